"""Fitness in units of sigma, with its uncertainty, from a model fitted to simulations."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Self

import numpy as np

from treeselect.core.errors import InputError
from treeselect.ranking.forks import Forks
from treeselect.ranking.network import outputs

MODEL_FILE = Path(__file__).with_name("calibrated.npz")
FORMAT_VERSION = 1
FEATURES = ("features", "tree_features", "sample_features")

# Beyond these digits lies rounding, which depends on the order of the input.
_DECIMALS = 7


@dataclass(frozen=True)
class Estimate:
    columns: dict[str, np.ndarray]  # score, low, high and p_top20 of each sample
    selection: float  # the log odds that the population is under selection, less the threshold


@dataclass(frozen=True)
class FittedModel:
    """Named arrays: the network's weights, and what the fit recorded about its training data.

    For each of `FEATURES` there are four rows: the least and the largest usual value, the mean and
    the standard deviation.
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

    def estimate(self, forks: Forks) -> Estimate:
        score, to_low, to_high, top, selection = outputs(self.arrays, self.standardised(forks)).T
        columns = {
            "score": score,
            "low": score - np.exp(to_low),
            "high": score + np.exp(to_high),
            "p_top20": np.exp(-np.logaddexp(0, -top)),
        }
        rounded = {name: values.round(_DECIMALS) for name, values in columns.items()}
        return Estimate(rounded, float(selection.mean()))


@cache
def shipped_model() -> FittedModel:
    return FittedModel.read(MODEL_FILE)
