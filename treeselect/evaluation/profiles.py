"""True fitness against rank, against coalescence time and against weight, over many samples.

Fitness is in units of sigma, the root mean square of the populations' `fitness_sd`.
"""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import tskit

from treeselect.core import metadata
from treeselect.core.errors import InputError, check_choice, check_positive
from treeselect.core.tree import TreeArrays
from treeselect.evaluation.accuracy import with_truth
from treeselect.evaluation.truth import ancestors

Simulations: TypeAlias = tskit.TreeSequence | Iterable[tskit.TreeSequence]

BIN_WIDTH = 0.5
MIN_ANCESTORS = 10


def rank_profile(
    rankings: pd.DataFrame | Iterable[pd.DataFrame], simulations: Simulations, *, by: str = "rank"
) -> pd.DataFrame:
    """How the truth goes with the rank, over rankings of equal length and their simulations.

    For each `rank`: the mean `fitness` in units of sigma, its `fitness_sd`, and the mean
    `distance` and, after a look ahead, `future_distance`, in the units of `evaluate`. With
    `by="fitness"`, for each bin of half a sigma: the mean `rank`, its `rank_sd`, and the number of
    `genomes`. Genomes of equal score share their places evenly.
    """
    check_choice("by", by, ("rank", "fitness"))
    tables = [rankings] if isinstance(rankings, pd.DataFrame) else list(rankings)
    simulations = _as_list(simulations)
    if len(tables) != len(simulations):
        raise InputError(f"there are {len(tables)} rankings for {len(simulations)} simulations")
    truths = [with_truth(table, ts) for table, ts in zip(tables, simulations, strict=True)]
    if len({len(truth) for truth in truths}) > 1:
        raise InputError("the rankings differ in length, so their ranks cannot be pooled")
    score, fitness, *distances = (
        np.array([truth[column] for truth in truths], dtype=float)
        for column in ("score", "fitness", "distance", "future_distance")
        if all(column in truth for truth in truths)
    )
    score, fitness = np.where(np.isnan(score), -np.inf, score), fitness / sigma(simulations)
    if by == "fitness":
        return by_fitness(score, fitness)
    named = dict(zip(("distance", "future_distance"), distances, strict=False))
    return by_rank(score, fitness, named)


def t2_by_fitness(simulations: Simulations, *, bin_width: float = BIN_WIDTH) -> pd.DataFrame:
    """t2(f1, f2): the mean coalescence `time` of two genomes over T2, given their fitness.

    `fitness_1` and `fitness_2` are the centres of bins, in units of sigma. `pairs` counts the
    ordered pairs in each.
    """
    simulations = _as_list(simulations)
    unit = check_positive("bin_width", bin_width) * sigma(simulations)
    sums = pd.concat(_pair_sums(ts, np.rint(metadata.fitness(ts) / unit)) for ts in simulations)
    sums = sums[sums["pairs"] > 0].groupby(["fitness_1", "fitness_2"], as_index=False).sum()
    sums[["fitness_1", "fitness_2"]] = sums[["fitness_1", "fitness_2"]] * bin_width + 0.0  # no -0
    t2 = sums["time"].sum() / sums["pairs"].sum()
    return sums.assign(time=sums["time"] / sums["pairs"] / t2)


def ancestor_slope(simulations: Simulations, time: int) -> float:
    """m(t): the slope of the log of ancestors' mean fitness against the log of their weight.

    The time must be one of the `ancestor_times` given to `simulate`. Weights are pooled in bins
    that double, and the line is fitted to those with at least 10 ancestors and a mean fitness
    above 0. With fewer than two such bins the slope is NaN.
    """
    table = pd.concat(ancestors(ts, time) for ts in _as_list(simulations))
    return log_slope(weight_sums(table["weight"].to_numpy(), table["fitness"].to_numpy()))


def by_rank(
    score: np.ndarray, fitness: np.ndarray, distances: Mapping[str, np.ndarray]
) -> pd.DataFrame:
    """`rank_profile` of arrays with a row for each sample."""
    columns = {"fitness": fitness, "fitness_sd": fitness**2, **distances}
    table = pd.DataFrame(
        {
            name: pd.DataFrame(np.array([*map(_at_places, score, values)])).mean()
            for name, values in columns.items()
        }
    )
    table["fitness_sd"] = np.sqrt((table["fitness_sd"] - table["fitness"] ** 2).clip(lower=0))
    table.insert(0, "rank", np.arange(1, len(table) + 1))
    return table


def by_fitness(score: np.ndarray, fitness: np.ndarray) -> pd.DataFrame:
    """`rank_profile(by="fitness")` of arrays with a row for each sample."""
    first, last = (
        pd.DataFrame(score).rank(axis=1, ascending=False, method=end).to_numpy().ravel()
        for end in ("min", "max")
    )
    genomes = pd.DataFrame(
        {
            "fitness": np.rint(fitness.ravel() / BIN_WIDTH) * BIN_WIDTH + 0.0,  # no -0
            "rank": (first + last) / 2,
            "within_ties": ((last - first + 1) ** 2 - 1) / 12,  # the variance of a uniform place
        }
    ).groupby("fitness")
    spread = np.sqrt(genomes["rank"].var(ddof=0) + genomes["within_ties"].mean())
    table = {"rank": genomes["rank"].mean(), "rank_sd": spread, "genomes": genomes.size()}
    return pd.DataFrame(table).reset_index()


def weight_sums(weight: np.ndarray, fitness: np.ndarray) -> np.ndarray:
    """For the weights 1, 2 to 3, 4 to 7 and so on: the ancestors' number, weight and fitness."""
    bins = np.log2(weight.astype(float)).astype(int)
    return np.array([np.bincount(bins, values, 32) for values in (None, weight, fitness)])


def log_slope(sums: np.ndarray) -> float:
    count, weight, fitness = sums[:, (sums[0] >= MIN_ANCESTORS) & (sums[2] > 0)]
    if len(count) < 2:
        return np.nan
    return float(np.polyfit(np.log(weight / count), np.log(fitness / count), 1)[0])


def sigma(simulations: list[tskit.TreeSequence]) -> float:
    value = np.sqrt(np.mean([metadata.info(ts)["fitness_sd"] ** 2 for ts in simulations]))
    if value == 0:
        raise InputError("all the genomes are equally fit, so fitness has no unit sigma")
    return float(value)


def _at_places(score: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The value to expect at each place, best first, if ties are broken at random."""
    _, group, sizes = np.unique(-score, return_inverse=True, return_counts=True)
    return np.repeat(np.bincount(group, values) / sizes, sizes)


def _pair_sums(ts: tskit.TreeSequence, fitness_bin: np.ndarray) -> pd.DataFrame:
    """The number of pairs from each two bins, and their summed time, with no matrix of samples."""
    tree = TreeArrays.from_tskit(ts)
    bins, which = np.unique(fitness_bin, return_inverse=True)
    below = np.array([tree.sum_up(tree.at_nodes(which == own)) for own in range(len(bins))])
    # A pair is together on every branch from its ancestor up to the root.
    times = tree.height[-1] - tree.height
    shared = (below * (times - times[tree.parent])) @ below.T
    counts = below[:, -1]
    to_self = np.diag(np.bincount(which, tree.height[tree.samples]))
    total = tree.height[-1] * np.outer(counts, counts) - shared - to_self
    return pd.DataFrame(
        {
            "fitness_1": np.repeat(bins, len(bins)),
            "fitness_2": np.tile(bins, len(bins)),
            "time": total.ravel(),
            "pairs": (np.outer(counts, counts) - np.diag(counts)).ravel().astype(int),
        }
    )


def _as_list(simulations: Any) -> list[tskit.TreeSequence]:
    listed = list(simulations) if isinstance(simulations, Iterable) else [simulations]
    if not listed:
        raise InputError("there are no simulations")
    for ts in listed:
        if not isinstance(ts, tskit.TreeSequence):
            raise InputError(f"simulations are tree sequences, not {type(ts).__name__}")
        if "fitness_sd" not in metadata.info(ts):
            raise InputError("the tree sequence holds no true fitness; only a simulated one does")
    return listed
