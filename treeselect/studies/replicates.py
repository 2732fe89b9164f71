"""The replicates of one independent run, and the standard error of a mean over several runs."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import tskit

from treeselect.core import seeds
from treeselect.core.tree import TreeArrays
from treeselect.simulation.model import Model, duration
from treeselect.simulation.population import Population


def is_stationary(model: Model) -> bool:
    """Whether one time after the burn-in is like another. Epistasis weakens selection for ever."""
    return not model.size_changes and model.epistasis == 0


def populations(
    model: Model, engine: str, count: int, seed: int, interval: int | None = None
) -> Iterator[Population]:
    """A population at `count` moments, by default about T2 apart.

    If the model is not stationary, each is a new population, at the time `simulate` would stop.
    """
    if not is_stationary(model):
        for own_seed in seeds.stream(seed).integers(2**63, size=count).tolist():
            population = Population(model, engine=engine, random_seed=own_seed)
            population.run(duration(model))
            yield population
        return
    population = Population(model, engine=engine, random_seed=seed)
    if interval is None:
        pilot = rooted_sample(population, max(2, min(50, model.population_size // 4)))
        interval = max(1, round(TreeArrays.from_tskit(pilot).t2))
    for _ in range(count):
        population.run(interval)
        yield population


def rooted_sample(population: Population, samples: int, **options: Any) -> tskit.TreeSequence:
    """A sample with one root. Now and then a burn-in leaves two, and then the run goes on."""
    while (ts := population.sample(samples, **options)).first().num_roots > 1:
        population.run(population.generation // 4 + 1)
    return ts


def mean_and_error(values: np.ndarray, run: np.ndarray) -> tuple[float, float]:
    """The mean of the values that are not NaN, and its standard error.

    Samples along a run are correlated and runs are not, so the error comes from how the runs
    differ: it is the cluster-robust one, sqrt(R / (R - 1) * sum_r (sum_i (x_ri - mean))^2) / n.
    """
    known = ~np.isnan(values)
    if not known.any():
        return np.nan, np.nan
    mean = values[known].mean()
    excess = np.bincount(np.unique(run[known], return_inverse=True)[1], values[known] - mean)
    if len(excess) < 2:
        return float(mean), np.nan
    return float(mean), float(np.sqrt(len(excess) * excess.var(ddof=1)) / known.sum())
