"""The paper's measures of a ranking against the true fitness."""

import math

import numpy as np
import pandas as pd
import tskit

from treeselect.core import metadata, notes
from treeselect.core.alignment import Alignment
from treeselect.core.distances import Distances
from treeselect.core.errors import InputError, check_unique, some_of
from treeselect.core.haplotypes import Haplotypes

TOP = 0.1


def evaluate(ranking: pd.DataFrame, ts: tskit.TreeSequence) -> pd.DataFrame:
    """How well a ranking finds the fittest genomes of the simulation `ts`, matched by name.

    Each row is a measure, with its `value` and what a `random` pick would get:

    - `spearman`: the rank correlation of score and fitness;
    - `top_10`, `top_20`, `top_50`: the chance that a genome ranked in the top 10% is in the top
      10%, 20% or 50% by fitness, which means at least as fit as the genome at that position;
    - `distance`: their mean Hamming distance d to the fittest 10%, over the fittest's own;
    - `future_distance`, after a look ahead: their d', over the mean of the least 10% of d'.
    """
    truth = with_truth(ranking, ts)
    fitness, score = truth["fitness"].to_numpy(), truth["score"].fillna(-np.inf).to_numpy()
    if len(truth) < ts.num_samples - 1:  # One may have been the outgroup.
        notes.warn(f"only {len(truth):,} samples are ranked, so the fittest are those among them")
    if np.ptp(fitness) == 0:
        notes.warn("all the samples are equally fit, so there is nothing for a ranking to find")
    outcomes = {f"top_{top}": is_fittest(fitness, top / 100) for top in (10, 20, 50)}
    outcomes |= {name: truth[name] for name in ("distance", "future_distance") if name in truth}
    picked = top_weights(score, TOP)
    rows = {"spearman": (spearman(score, fitness), 0.0)}
    rows |= {name: (picked @ outcome, np.mean(outcome)) for name, outcome in outcomes.items()}
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["value", "random"])
    return table.rename_axis("measure")


def with_truth(ranking: pd.DataFrame, ts: tskit.TreeSequence) -> pd.DataFrame:
    """The ranking with each genome's true `fitness`, and `distance` and `future_distance` in
    the units of `evaluate`.
    """
    fitness = metadata.fitness(ts)
    genomes = _find_genomes(ranking, ts)
    fitness = fitness[genomes]
    alignment = Alignment.from_tskit(ts).take_genomes(genomes)
    fittest = is_fittest(fitness, TOP)
    distance = Distances(alignment, Haplotypes.of(alignment)).mean_to(fittest)
    truth = ranking.assign(fitness=fitness, distance=_relative(distance, distance[fittest].mean()))
    rows = metadata.get_rows(ts.tables.nodes, ts.samples()[genomes])
    if all("future_distance" in row for row in rows):
        ahead = np.array([row["future_distance"] for row in rows])
        truth["future_distance"] = _relative(ahead, top_weights(-ahead, TOP) @ ahead)
    return truth


def is_fittest(fitness: np.ndarray, fraction: float) -> np.ndarray:
    """Which genomes are at least as fit as the last one of the top `fraction`."""
    return fitness >= np.sort(fitness)[-_top_count(len(fitness), fraction)]


def top_weights(score: np.ndarray, fraction: float) -> np.ndarray:
    """The chance of picking each genome from the top `fraction`, with ties broken at random."""
    count = _top_count(len(score), fraction)
    last = np.sort(score)[-count]
    above, tied = score > last, score == last
    return (above + tied * (count - above.sum()) / tied.sum()) / count


def spearman(first: np.ndarray, second: np.ndarray) -> float:
    """Spearman's rho, with ties given their mean rank; NaN if either side is constant."""
    ranks = [pd.Series(values).rank().to_numpy() for values in (first, second)]
    return float(np.corrcoef(ranks)[0, 1]) if np.ptp(ranks, axis=1).all() else math.nan


def _top_count(total: int, fraction: float) -> int:
    return math.ceil(round(total * fraction, 9))


def _relative(distance: np.ndarray, unit: float) -> np.ndarray:
    return distance / (unit if unit > 1e-9 else math.nan)


def _find_genomes(ranking: pd.DataFrame, ts: tskit.TreeSequence) -> np.ndarray:
    if not (isinstance(ranking, pd.DataFrame) and {"name", "score"} <= set(ranking.columns)):
        raise InputError("a ranking is a table with the columns name and score")
    if not pd.api.types.is_numeric_dtype(ranking["score"]):
        raise InputError("the scores must be numbers")
    names = ranking["name"].astype(str)
    check_unique(names.tolist())
    if len(names) < 2:
        raise InputError("a ranking needs at least 2 genomes to be evaluated")
    genomes = pd.Index(metadata.sample_names(ts)).get_indexer(names)
    if (genomes < 0).any():
        raise InputError(f"ranked but not in the simulation: {some_of(names[genomes < 0])}")
    return genomes
