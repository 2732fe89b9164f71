"""What is simulated: the paper's model and its extensions."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from treeselect.core.errors import (
    InputError,
    check_choice,
    check_flag,
    check_integer,
    check_number,
    check_positive,
)
from treeselect.simulation.regime import Regime, classify

MAX_POPULATION_SIZE = 10**10


@dataclass(frozen=True, kw_only=True)
class Model:
    """An asexual Wright-Fisher population under selection. The defaults are the paper's.

    - `population_size`: N, at the start.
    - `mutation_rate`: mu, selected mutations per genome and generation.
    - `selection`: s, the mean size of their effect on log fitness.
    - `beneficial_fraction`: epsilon, the share of them that is beneficial.
    - `neutral_rate`: neutral mutations per genome and generation; None means 10 mu.
    - `deleterious_selection`: the mean size of deleterious effects, if it is not s.
    - `effects`: how sizes vary about their mean: "fixed", "exponential", "gamma" (with
      `gamma_shape`), or a function `(rng, count)` that returns multiples of the mean.
    - `epistasis`: e; a summed effect x above 0 gives a fitness of only log(1 + e x) / e.
    - `size_changes`: (generation, size) pairs, counted from the end of any burn-in. The size
      changes exponentially from each to the next, and stays after the last.
    - `fixed_size`: exactly N individuals, in place of the paper's Poisson offspring.
    """

    population_size: int = 64_000
    mutation_rate: float = 1e-3
    selection: float = 2e-3
    beneficial_fraction: float = 0.1
    neutral_rate: float | None = None
    deleterious_selection: float | None = None
    effects: str | Callable[[np.random.Generator, int], np.ndarray] = "fixed"
    gamma_shape: float | None = None
    epistasis: float = 0.0
    size_changes: Sequence[tuple[int, int]] = ()
    fixed_size: bool = False

    def __post_init__(self) -> None:
        checked: dict[str, Any] = {
            "population_size": _check_size("population_size", self.population_size),
            "size_changes": _check_size_changes(self.size_changes),
        }
        for name, high in (
            ("mutation_rate", 100),
            ("selection", 10),
            ("beneficial_fraction", 1),
            ("neutral_rate", math.inf),
            ("deleterious_selection", 10),
            ("epistasis", math.inf),
        ):
            value = getattr(self, name)
            if value is not None or name not in ("neutral_rate", "deleterious_selection"):
                checked[name] = check_number(name, value, 0, high)
        if not callable(self.effects):
            check_choice("effects", self.effects, ("fixed", "exponential", "gamma"))
        if self.effects == "gamma":
            checked["gamma_shape"] = check_positive("gamma_shape", self.gamma_shape)
        elif self.gamma_shape is not None:
            raise InputError('gamma_shape goes with effects="gamma"')
        checked["fixed_size"] = check_flag("fixed_size", self.fixed_size)
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def regime(self) -> Regime:
        """Where the parameters lie by the paper's two inequalities, at the largest size.

        The result has the regime's `name`, `ranking_expected`, and each
        inequality as a ratio that is above 1 where it holds: `beneficial_interference` and
        `deleterious_interference`.
        """
        return classify(
            size=largest_size(self),
            beneficial_rate=self.mutation_rate * self.beneficial_fraction,
            benefit=self.selection,
            deleterious_rate=self.mutation_rate * (1 - self.beneficial_fraction),
            cost=cost(self),
        )


def cost(model: Model) -> float:
    """The mean size of a deleterious effect."""
    return model.selection if model.deleterious_selection is None else model.deleterious_selection


def neutral_rate(model: Model) -> float:
    return 10 * model.mutation_rate if model.neutral_rate is None else model.neutral_rate


def largest_size(model: Model) -> int:
    return max([model.population_size, *(size for _, size in model.size_changes)])


def duration(model: Model) -> int:
    """The generation of the last size change."""
    return model.size_changes[-1][0] if model.size_changes else 0


def target_sizes(model: Model, generation: int, count: int, origin: float) -> np.ndarray:
    """The size in a generation and the next `count`, if the changes count from `origin`."""
    if not model.size_changes:
        return np.full(count + 1, model.population_size)
    times, sizes = zip((0, model.population_size), *model.size_changes, strict=True)
    log_sizes = np.interp(generation + np.arange(count + 1) - origin, times, np.log(sizes))
    return np.rint(np.exp(log_sizes)).astype(np.int64)


def as_json(model: Model) -> dict[str, Any]:
    values = {field.name: getattr(model, field.name) for field in fields(model)}
    return values | {
        "neutral_rate": neutral_rate(model),
        "effects": "custom" if callable(model.effects) else model.effects,
        "size_changes": [list(change) for change in model.size_changes],
    }


def _check_size(name: str, size: Any) -> int:
    return check_integer(name, size, 1, MAX_POPULATION_SIZE)


def _check_size_changes(changes: Any) -> tuple[tuple[int, int], ...]:
    try:
        pairs = [(generation, size) for generation, size in changes]
    except (TypeError, ValueError):
        raise InputError("size_changes must be a list of (generation, size) pairs") from None
    checked, earliest = [], 1
    for generation, size in pairs:
        generation = check_integer("the next generation in size_changes", generation, earliest)
        checked.append((generation, _check_size("a size in size_changes", size)))
        earliest = generation + 1
    return tuple(checked)
