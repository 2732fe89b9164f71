"""Quantities that both the figures and the claims draw from the records."""

import numpy as np
import pandas as pd

from treeselect.evaluation import profiles
from treeselect.evaluation.accuracy import TOP, is_fittest, top_weights

ONE_GENOME = 1e-6  # A fraction so small that it is rounded up to the first place.


def sigma(records):
    return np.sqrt(np.mean(records["fitness_sd"] ** 2))


def picked(score, outcome, fraction=TOP):
    """For each sample, the mean outcome of the genomes that rank in the top `fraction`."""
    return np.array([top_weights(s, fraction) @ o for s, o in zip(score, outcome, strict=True)])


def fittest(records, percent):
    return np.array([is_fittest(fitness, percent / 100) for fitness in records["fitness"]])


def top(records, percent, method="fps", fraction=TOP):
    """The chance that a genome ranked in the top is in the top `percent` by fitness."""
    return records.mean(picked(records[method], fittest(records, percent), fraction))


def top_by_x_star(records, percent):
    outcome, scores = fittest(records, percent), records["fps_by_x_star"].swapaxes(0, 1)
    return np.array([records.mean(picked(score, outcome)) for score in scores])


def random_top(records, percent):
    return records.mean(fittest(records, percent).mean(axis=1))


def ranks(values):
    return pd.DataFrame(values).rank(axis=1).to_numpy()


def correlations(first, second):
    """Pearson's, row by row; NaN where a row is constant."""
    return pd.DataFrame(first).corrwith(pd.DataFrame(second), axis=1).to_numpy()


def spearman(records, method="fps"):
    return records.mean(correlations(ranks(records[method]), ranks(records["fitness"])))


def future_correlation(records):
    return records.mean(correlations(ranks(-records["fps"]), records["future_distance"]))


def relative(records, name):
    """d or d' in the paper's unit. The samples in which that unit is 0 get NaN."""
    unit = records[f"{name}_unit"]
    return records[name] / np.where(unit > 1e-9, unit, np.nan)[:, None]


def by_rank(records):
    names = [name for name in ("distance", "future_distance") if name in records.runs[0]]
    distances = {name: relative(records, name) for name in names}
    return profiles.by_rank(records["fps"], records["fitness"] / sigma(records), distances)


def by_fitness(records):
    """Without the bins in the tails that hold fewer than 1 genome in 1,000."""
    table = profiles.by_fitness(records["fps"], records["fitness"] / sigma(records))
    return table[table["genomes"] >= table["genomes"].sum() / 1000]


def relative_speed(records):
    """The speed of adaptation over 2 N mu epsilon s^2, that of successive sweeps."""
    model = records.case.model
    sweeps = 2 * model.population_size * model.mutation_rate * model.beneficial_fraction

    def speed(part):
        gained, elapsed = (
            sum(run[name][-1] - run[name][0] for run in part.runs)
            for name in ("mean_fitness", "generations")
        )
        return gained / elapsed / (sweeps * model.selection**2)

    return records.statistic(speed)


def share_of_fittest(records):
    """The fitness of the sample's fittest genome, over that of the population's."""
    return records.statistic(lambda r: r["fitness"].max(axis=1).mean() / r["fittest"].mean())


def coalescence_rates(records):
    """In each window of time, over the rate in the first."""
    with np.errstate(invalid="ignore"):
        rate = records["joins"].sum(axis=0) / records["pair_time"].sum(axis=0)
    return rate / rate[0]


def envelope(records, name):
    return np.quantile(records[name], [0.025, 0.975], axis=0)


def slopes(records):
    """m(t) at each of the recorded times."""
    return np.array([profiles.log_slope(sums) for sums in records["sums"].sum(axis=0)])


def descendants(records, share, edges):
    """The mean and spread of descendants' fitness, for ancestral weights between the edges."""
    count, mean, variance = records[f"descendants_{share}"].sum(axis=0)
    sums = np.add.reduceat([count, count * np.arange(101), mean, variance], edges, axis=1)
    count, weight, mean, variance = sums[:, sums[0] >= len(records.run) / 100]
    return pd.DataFrame(
        {"weight": weight / count, "mean": mean / count, "sd": np.sqrt(variance / count)}
    )


def pair_times(records):
    """The runs' tables of t2(f1, f2), pooled."""
    table = pd.concat(records.items("pair_times"))
    table = table.assign(time=table["time"] * table["pairs"])
    table = table.groupby(["fitness_1", "fitness_2"], as_index=False).sum()
    return table.assign(time=table["time"] / table["pairs"])
