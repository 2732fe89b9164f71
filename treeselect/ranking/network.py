"""The calibrated model: a small neural network that passes messages along the tree.

Each fork has a state. In every round it sends out messages that fade along the branches, as in
LBI, but their size and their range are learned functions of the states. The fork then updates its
state from what reaches it and from the mean state of the whole tree.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from treeselect.ranking.forks import Forks
from treeselect.ranking.messages import pass_down, pass_up

Weights = Mapping[str, np.ndarray]


class Operations(NamedTuple):
    """What the network needs beyond arithmetic. Fitting swaps in ones that have gradients."""

    exp: Callable = np.exp
    log: Callable = np.log
    tanh: Callable = np.tanh
    rectify: Callable = lambda values: np.maximum(values, 0)
    take: Callable = lambda values, rows: values[rows]
    pass_up: Callable = pass_up
    pass_down: Callable = pass_down


def outputs(weights: Weights, forks: Forks, do: Operations = Operations()) -> np.ndarray:  # noqa: B008
    """For each sample: its expected fitness, the logarithms of the distances from there to the
    5% and the 95% quantile, and the log odds of the top 20% and of selection in the population.
    """
    context = forks.tree_features @ weights["tree"] + weights["bias"]
    state = do.rectify(forks.features @ weights["fork"] + forks.tree @ context)
    for index in range(sum(name.endswith(".mass") for name in weights)):
        prefix = f"{index}."
        own = {
            name.removeprefix(prefix): weights[name] for name in weights if name.startswith(prefix)
        }
        state = state + _update(own, state, forks, do)
    hidden = do.take(_with_context(weights, "last", state, forks), forks.sample_fork)
    hidden = do.rectify(hidden + forks.sample_features @ weights["sample"])
    return hidden @ weights["output"] + weights["output_bias"]


def _update(weights: Weights, state: np.ndarray, forks: Forks, do: Operations) -> np.ndarray:
    mass = do.exp(3 * do.tanh(state @ weights["mass"]))
    rate = do.exp(3 * do.tanh(state @ weights["rate"]) + weights["rate_bias"])
    # Nothing comes from above a root. The floor keeps the arithmetic clear of denormal numbers.
    decay = (do.exp(-forks.length * rate) + 1e-4) / (1 + 1e-4) * (forks.parent >= 0)[:, None]
    below = do.pass_up(forks.parent, mass, decay)
    # Of a fork's own subtree, a share decay^2 comes back to it by way of its parent.
    around = do.pass_down(forks.parent, (1 - decay * decay) * below, decay)
    inherited = do.pass_down(forks.parent, do.tanh(state @ weights["change"]) * (1 - decay), decay)
    hidden = (
        _with_context(weights, "state", state, forks)
        + do.log(below) @ weights["below"]
        + do.log(around) @ weights["around"]
        + inherited @ weights["inherited"]
    )
    return do.rectify(hidden) @ weights["update"]


def _with_context(weights: Weights, name: str, state: np.ndarray, forks: Forks) -> np.ndarray:
    """A linear function of each fork's state and of the mean state over its tree's samples."""
    context = (forks.share.T @ state) @ weights[f"{name}_mean"] + weights[f"{name}_bias"]
    return state @ weights[name] + forks.tree @ context
