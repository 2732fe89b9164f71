"""How well the calibrated model, FPS and LBI do on simulated examples."""

from dataclasses import replace

import numpy as np
import pandas as pd

from treeselect.evaluation.accuracy import TOP, is_fittest, spearman, top_weights
from treeselect.ranking.fps import node_fps
from treeselect.ranking.lbi import node_lbi
from treeselect.ranking.table import merge_ties

DOUBTS = ["neutral", "level", "shape"]


def rho(score, fitness):
    """A score that ties all genomes has found nothing."""
    return np.nan_to_num(spearman(merge_ties(score), fitness))


def measure(model, examples):
    """A row for each tree, and one for each genome with its estimates beside the truth."""
    rows, genomes = [], []
    for example in examples:
        tree, fitness = replace(example.tree), example.fitness
        estimate = model.estimate(tree, example.mutations)
        score, low, high, chance = estimate.columns.values()
        scores = {
            "fps": node_fps(tree)[tree.samples],
            "lbi": node_lbi(tree)[tree.samples],
            "calibrated": score,
        }
        is_top = is_fittest(fitness, 0.2)
        row = {
            "population": example.population,
            "family": example.family,
            "tree": "true" if example.mutations is None else "reconstructed",
            "samples": len(fitness),
            "neutral_ratio": example.model.neutral_rate / example.model.mutation_rate,
            "is_polarised": example.is_polarised,
            "drift_ratio": example.drift_ratio,
            "mean_p_top20": chance.mean(),
            "random_top20": is_top.mean(),
            "coverage": np.mean((low <= fitness) & (fitness <= high)),
            "squared_error": np.mean((score - fitness) ** 2),
        }
        for name, values in scores.items():
            row[name] = rho(values, fitness)
            row[f"{name}_top20"] = top_weights(merge_ties(values), TOP) @ is_top
        rows.append(row | {doubt: doubt in estimate.doubts for doubt in DOUBTS})
        truth = {"tree": row["tree"], "fitness": fitness, "is_top": is_top}
        genomes.append(pd.DataFrame({"score": score, "p_top20": chance, **truth}))
    return pd.DataFrame(rows), pd.concat(genomes)


def clustered_mean(values, population):
    """The mean and its standard error, given that the trees of one population are alike."""
    sums = (values - values.mean()).groupby(population).sum()
    variance = (sums**2).sum() * len(sums) / (len(sums) - 1) if len(sums) > 1 else np.nan
    return values.mean(), np.sqrt(variance) / len(values)


def summary(trees):
    """Spearman's rho of each method, and the gain over whichever of FPS and LBI has more."""
    means = trees[["fps", "lbi", "calibrated"]].mean()
    better = means[["fps", "lbi"]].idxmax()
    gain, error = clustered_mean(trees["calibrated"] - trees[better], trees["population"])
    coverage, coverage_error = clustered_mean(trees["coverage"], trees["population"])
    others = {"gain": gain, "error": error, "coverage": coverage, "coverage_error": coverage_error}
    return pd.Series({"trees": len(trees), **means, **others})
