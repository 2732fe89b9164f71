# ruff: noqa: RUF001 (the Greek letters are meant)
"""The figures of true fitness on the true tree. `records` looks up a case."""

import numpy as np

from treeselect import plots
from treeselect.evaluation.profiles import MIN_ANCESTORS
from validation.paper import cases, quantities
from validation.paper.measures import PAST, SIGMA_EDGES, WEIGHT_SHARES
from validation.paper.panels import FITNESS, draw, page, shared_legend, title

WEIGHT_EDGES = [1, 2, 3, 5, 8, 12, 16, 22, 30, 41, 55, 70, 85]
_SIGMA_CENTRES = (SIGMA_EDGES[1:] + SIGMA_EDGES[:-1]) / 2
_DEFAULT = (1e-3, 2e-3)


def weight_and_fitness(records):
    figure, (past, weights, key, early, late, pairs) = page(2, 3, 2.4)
    for ax, letter in ((early, "C"), (late, "C"), (pairs, "D"), (key, "")):  # as in the paper
        ax.set_title(letter, fontweight="bold")
    whole = records(cases.WHOLE_ANCESTRY[2e-3])
    counts, sigma = whole["histogram"].sum(axis=0), whole["sigma"].mean()
    tables = {
        f"t = {time:,} = {time * sigma:.1f} / σ": _density(counts[PAST.index(time)])
        for time in (0, 100, 500, 2000)
    }
    draw(past, tables, "x", "y", xlabel="Ancestors' f / σ", ylabel="Density", xlim=(-4, 5))
    example = whole.items("example")[0]
    noise = np.random.default_rng(1).uniform(-0.3, 0.3, len(example)) * whole.case.model.selection
    example = example.assign(fitness=(example["fitness"] + noise) / sigma)
    plots.scatter(example, "fitness", "weight", ax=weights)
    weights.set(xlabel="Ancestor's f / σ", ylabel="Weight at t = 100", yscale="log")

    table = quantities.pair_times(records(cases.SHAPES[_DEFAULT]))
    table = table[table[["fitness_1", "fitness_2"]].abs().max(axis=1) <= 2.5]
    plots.heat_map(table, "fitness_1", "fitness_2", "time", ax=pairs)
    pairs.set(xlabel="f₁ / σ", ylabel="f₂ / σ")
    figure.axes[-1].set_ylabel("t₂(f₁, f₂) / T₂")

    sets = [records(cases.SHAPES[mu, 2e-3]) for mu in (1e-3, 1e-2)]
    for ax, share in zip((early, late), WEIGHT_SHARES, strict=True):
        _draw_descendants(ax, sets, share, "mean", band="sd", ylabel="Descendants' f / σ")
    key.axis("off")
    key.add_artist(key.legend(*past.get_legend_handles_labels(), title="In A", loc="upper left"))
    key.legend(*early.get_legend_handles_labels(), title="In C", loc="lower left")
    for ax in (past, early, late):
        ax.get_legend().remove()
    return figure


def last_singleton(records):
    figure, (ax,) = page(1, 1, 2.8, 4.8)
    shape = records(cases.SHAPES[_DEFAULT])
    names = {"All sampled genomes": "fitness", "The last singleton": "last_singleton"}
    tables = {
        label: _density(np.histogram(shape[name], SIGMA_EDGES)[0]) for label, name in names.items()
    }
    draw(ax, tables, "x", "y", xlabel=FITNESS, ylabel="Density", xlim=(-5, 5))
    return figure


def ancestor_slope(records):
    figure, (lines, whole_slopes, slopes) = page(1, 3, 2.9)
    whole = records(cases.WHOLE_ANCESTRY[8e-3])
    tables = {}
    for time in (100, 500):
        sums = whole["sums"].sum(axis=0)[PAST.index(time)]
        count, weight, fitness = sums[:, (sums[0] >= MIN_ANCESTORS) & (sums[2] > 0)]
        tables[f"t = {time}"] = {
            "x": weight / count / whole.case.model.population_size,
            "y": fitness / count / whole["sigma"].mean(),
        }
    labels = {"xlabel": "Weight w / N", "ylabel": "Ancestors' mean f / σ"}
    draw(lines, tables, "x", "y", xscale="log", yscale="log", **labels)
    title(lines, whole.label)
    for ax, group, name in (
        (whole_slopes, cases.WHOLE_ANCESTRY, "Whole population"),
        (slopes, cases.ANCESTRY, "n = 100"),
    ):
        tables = {}
        for r in map(records, group.values()):
            times = np.array(PAST) * r["sigma"].mean()
            # Before that the ancestors' mean fitness is near 0, and its logarithm is noise.
            late = times > 0.4
            tables[r.label] = {"x": times[late], "y": quantities.slopes(r)[late]}
        draw(ax, tables, "x", "y", xlabel="Time t σ", ylabel="Slope m(t)", yscale="log")
        ax.set(xlim=(0, 6), ylim=(0.02, 5))
        title(ax, name)
    return figure


def descendants(records):
    figure, axes = page(2, 2)
    sets = [records(case) for case in cases.SHAPES.values()]
    for column, share in enumerate(WEIGHT_SHARES):
        _draw_descendants(axes[column], sets, share, "mean", ylabel="Descendants' mean f / σ")
        _draw_descendants(axes[column + 2], sets, share, "variance", ylabel="Their variance / σ²")
    shared_legend(figure, axes[0], 4)
    return figure


def _draw_descendants(ax, sets, share, column, **settings):
    tables = {
        r.label: quantities.descendants(r, share, WEIGHT_EDGES).eval("variance = sd**2")
        for r in sets
    }
    draw(ax, tables, "weight", column, xlabel="Ancestor's weight w", **settings)
    title(ax, f"first w > {share}")


def _density(counts):
    return {"x": _SIGMA_CENTRES, "y": counts / max(counts.sum(), 1) / np.diff(SIGMA_EDGES)}
