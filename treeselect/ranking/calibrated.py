"""Fitness in units of sigma, with its uncertainty, from a model fitted to simulations."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Self

import numpy as np

from treeselect.core.errors import InputError
from treeselect.core.tree import TreeArrays
from treeselect.ranking.forks import TREE_FEATURES, Forks, describe
from treeselect.ranking.network import outputs

MODEL_FILE = Path(__file__).with_name("calibrated.npz")
FORMAT_VERSION = 1
FEATURES = ("features", "tree_features", "sample_features")

SAMPLE_SIZES = range(30, 5001)  # those of training

# Beyond these digits lies rounding, which depends on the order of the input.
_DECIMALS = 7
# Tips are far from level if their distances from the root have this standard deviation, in T2.
_UNEVEN_DEPTH = 0.25
# In genomes of one date, the number of mutations has a variance of about T2, in mutations.
_UNEVEN_MUTATIONS = 4
# How far a tree's features, which are logarithms, may lie outside those of training.
_LEEWAY = 0.05


@dataclass(frozen=True)
class Estimate:
    columns: dict[str, np.ndarray]  # score, low, high and p_top20 of each sample
    doubts: dict[str, str]  # a warning for each of "size", "level", "shape", "neutral" that applies


@dataclass(frozen=True)
class FittedModel:
    """Named arrays: the network's weights, and what the fit recorded about its training data.

    For each of `FEATURES` there are four rows: the least and the largest value, the mean and the
    standard deviation. `selection_threshold` is the log odds that 95% of neutral trees stay under.
    """

    arrays: dict[str, np.ndarray]

    @classmethod
    def read(cls, path: Path) -> Self:
        with np.load(path, allow_pickle=False) as stored:
            arrays = {name: stored[name].astype(float) for name in stored}
        if arrays.get("format_version") != FORMAT_VERSION:
            raise InputError(f"{path} is not a calibrated model of format {FORMAT_VERSION}")
        return cls(arrays)

    def standardised(self, forks: Forks) -> Forks:
        """Features are held to the range of training, beyond which a network may do anything."""
        scaled = {}
        for name in FEATURES:
            least, largest, mean, deviation = self.arrays[name]
            scaled[name] = (getattr(forks, name).clip(least, largest) - mean) / deviation
        return forks._replace(**scaled)

    def estimate(self, tree: TreeArrays, mutations: np.ndarray | None = None) -> Estimate:
        """`mutations` counts those on each branch, for a tree whose times are mutations too."""
        doubts = _unusual_sampling(tree, mutations)
        forks = describe(tree, None if "level" in doubts else mutations)
        score, to_low, to_high, top, selection = outputs(self.arrays, self.standardised(forks)).T
        if "size" not in doubts:
            doubts |= self._unusual_shape(forks)
        if selection.mean() < self.arrays["selection_threshold"]:
            doubts["neutral"] = (
                "the tree shows no sign of selection: a neutral population could well have made "
                "it, and then sigma is 0 and the ranking means nothing"
            )
        columns = {
            "score": score,
            "low": score - np.exp(to_low),
            "high": score + np.exp(to_high),
            "p_top20": np.exp(-np.logaddexp(0, -top)),
        }
        return Estimate({name: x.round(_DECIMALS) for name, x in columns.items()}, doubts)

    def _unusual_shape(self, forks: Forks) -> dict[str, str]:
        least, largest = self.arrays["tree_features"][:2]
        excess = np.abs(forks.tree_features[0].clip(least, largest) - forks.tree_features[0])
        outside = [TREE_FEATURES[index] for index in np.flatnonzero(excess > _LEEWAY)]
        return {"shape": _unlike(f"it is extreme in {', '.join(outside)}")} if outside else {}


@cache
def shipped_model() -> FittedModel:
    return FittedModel.read(MODEL_FILE)


def _unusual_sampling(tree: TreeArrays, mutations: np.ndarray | None) -> dict[str, str]:
    doubts, count = {}, len(tree.samples)
    if count not in SAMPLE_SIZES:
        least, most = SAMPLE_SIZES[0], SAMPLE_SIZES[-1]
        doubts["size"] = _unlike(f"it has {count:,} samples, not {least:,} to {most:,}")
    if mutations is None:
        is_uneven = tree.depth[tree.samples].std() > _UNEVEN_DEPTH * tree.t2
    else:
        # Without an ancestral sequence, it is arbitrary which side of the root has its mutations.
        load = tree.sum_down(np.where(tree.parent == len(tree.parent) - 1, tree.length, mutations))
        is_uneven = load[tree.samples].var() > _UNEVEN_MUTATIONS * tree.t2
    if is_uneven:
        doubts["level"] = _unlike("its tips are far from level, as if sampled at different times")
    return doubts


def _unlike(reason: str) -> str:
    return (
        f"the tree is unlike those that the calibrated model learned from: {reason}; "
        "its intervals and probabilities may be wrong"
    )
