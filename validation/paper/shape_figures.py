# ruff: noqa: RUF001 (the Greek letters are meant)
"""The figures of populations and of the shape of their trees. `records` looks up a case."""

import numpy as np
import pandas as pd

import treeselect
from treeselect import plots
from treeselect.plots import style
from treeselect.shape import kingman
from validation.paper import cases, quantities
from validation.paper.measures import SAMPLE_SIZES, T2_EDGES, TO_ROOT
from validation.paper.panels import draw, estimates, page, shared_legend, title

_T2_CENTRES = (T2_EDGES[1:] + T2_EDGES[:-1]) / 2
_TO_ROOT = "Time / time of the root"


def populations_and_trees(records):
    figure, axes = page(2, 3, 2.5)
    for key, top, bottom in zip(((1e-3, 2e-3), (1e-2, 2e-3), (0, 0)), axes, axes[3:], strict=False):
        snapshot = records(cases.SNAPSHOTS[key])
        _draw_clones(top, snapshot)
        (ts,) = snapshot.items("tree")
        sigma = ts.metadata["treeselect"]["fitness_sd"]
        plots.tree(ts, treeselect.fitness(ts) / sigma if sigma else None, label="f / σ", ax=bottom)
        for name in list(bottom.texts):
            name.remove()
        bottom.set_xlabel("Generations ago")
    axes[2].set(xlim=(-4, 4), xticks=[0], xlabel="Fitness f")
    return figure


def more_populations(records):
    figure, axes = page(2, 2)
    for ax, case in zip(axes, list(cases.SNAPSHOTS.values())[2:], strict=False):
        _draw_clones(ax, records(case))
    return figure


def distortion(records):
    figure, (times, weights) = page(1, 2, 2.7)
    sets = _with_neutral(records)
    density = {
        r.label: {"x": _T2_CENTRES, "y": r["pair_share"].mean(axis=0) / T2_EDGES[1]} for r in sets
    }
    draw(times, density, "x", "y", xlabel="Pairwise coalescence time / T₂", ylabel="Density")
    _theory(times, _T2_CENTRES, kingman.pairwise_times(_T2_CENTRES), "Kingman")
    edges = np.array([1, 2, 4, 8, 16, 30, 50, 71, 85, 93, 97, 99, 100])
    chance = {r.label: _binned(r["last_two"].sum(axis=0), edges) for r in sets}
    labels = {"xlabel": "Weight w of one of the last two lineages", "ylabel": "Probability"}
    draw(weights, chance, "x", "y", yscale="log", **labels)
    _theory(weights, np.arange(1, 100), kingman.weights(100, lineages=2)[1:100], "Kingman")
    shared_legend(figure, times)
    return figure


def clones_and_speed(records):
    figure, axes = page(1, 2, 2.6)
    measures = {
        "Participation fraction Y": lambda r: r.mean(r["participation"]),
        "Speed of adaptation / 2Nμεs²": quantities.relative_speed,
    }
    for ax, (label, measure) in zip(axes, measures.items(), strict=True):
        draw_grid(ax, records, measure, ylabel=label, yscale="log")
    shared_legend(figure, axes[0])
    return figure


def draw_grid(ax, records, measure, **settings):
    """A measure against the mutation rate, with a curve for each selection coefficient."""
    tables = {
        f"s = {s:g}": estimates({mu: measure(records(cases.GRID[mu, s])) for mu in cases.RATES})
        for s in cases.EFFECTS
    }
    draw(ax, tables, "x", "y", error="error", xscale="log", xlabel="Mutation rate μ", **settings)


def reconstruction(records):
    figure, axes = page(2, 4, 1.9)
    for column, (mu, case) in enumerate(cases.RECONSTRUCTIONS.items()):
        names = {"hamming": "Hamming distance", "reconstructed": "Reconstructed time\n(mutations)"}
        table = pd.DataFrame({name: records(case)[name][0] for name in ("true", *names)})
        for ax, (name, label) in zip(axes[column::4], names.items(), strict=True):
            plots.scatter(table, "true", name, ax=ax)
            ax.set(xlabel="", ylabel="" if column else label)
            title(ax, f"μ = {mu:g}")
    figure.supxlabel("True coalescence time of a pair (generations)", fontsize=9)
    return figure


def lineages(records):
    figure, (singletons, counts, rates) = page(1, 3, 2.5)
    sets = _with_neutral(records)
    shares = {
        r.label: {"x": TO_ROOT, "y": (r["singletons_100"] / r["lineages_100"]).mean(axis=0)}
        for r in sets
    }
    draw(singletons, shares, "x", "y", xlabel=_TO_ROOT, ylabel="Share of singleton lineages")
    _draw_means(counts, sets, "lineages_100", ylabel="Lineages", yscale="log")
    tables = {}
    for r in sets:
        enough = r["joins"].sum(axis=0) >= len(r.run) / 20
        tables[r.label] = {"x": _T2_CENTRES[enough], "y": quantities.coalescence_rates(r)[enough]}
    labels = {"xlabel": "Time / T₂", "ylabel": "Coalescence rate / its first value"}
    draw(rates, tables, "x", "y", yscale="log", **labels)
    shared_legend(figure, singletons)
    return figure


def spectrum(records):
    figure, (ax,) = page(1, 1, 3.2, 5.4)
    weight = np.arange(1, 100)
    edges = np.array([*range(1, 10), 10, 12, 15, 20, 26, 33, 42, 52, 62, 72, 82, 90, 96, 100])
    tables = {r.label: _binned(r["spectrum"].sum(axis=0), edges) for r in _with_neutral(records)}
    labels = {"xlabel": "Carriers w among 100 genomes", "ylabel": "Share of neutral polymorphisms"}
    draw(ax, tables, "x", "y", xscale="log", yscale="log", **labels)
    _theory(ax, weight, 1 / weight / np.sum(1 / weight), "1 / w")
    ax.plot(weight, weight**-2.0 / np.sum(weight**-2.0), "--", color=style.GREY, label="1 / w²")
    ax.legend()
    return figure


def depth_variance(records):
    figure, axes = page(1, 3, 2.4)
    edges = np.geomspace(0.5, 200, 25)
    for ax, n in zip(axes, SAMPLE_SIZES, strict=True):
        tables = {
            r.label: {
                "x": np.sqrt(edges[1:] * edges[:-1]),
                "y": np.histogram(r[f"depth_variance_{n}"], edges)[0] / len(r.run),
            }
            for r in _with_neutral(records)
        }
        draw(ax, tables, "x", "y", xscale="log", xlabel="Depth variance", ylabel="Share of trees")
        title(ax, f"n = {n}")
    shared_legend(figure, axes[0])
    return figure


def singleton_envelopes(records):
    return _envelopes(records, "singletons")


def lineage_envelopes(records):
    return _envelopes(records, "lineages")


def _envelopes(records, name):
    figure, axes = page(2, 3)
    *selected, neutral = sets = _with_neutral(records)
    for n, means, bounds in zip(SAMPLE_SIZES, axes, axes[3:], strict=False):
        _draw_means(means, sets, f"{name}_{n}", ylabel=f"Mean number of {name}")
        curves = {r.label: quantities.envelope(r, f"{name}_{n}")[0] for r in selected}
        curves[neutral.label] = quantities.envelope(neutral, f"{name}_{n}")[1]
        tables = {label: {"x": TO_ROOT, "y": curve} for label, curve in curves.items()}
        label = "95% bound: lower,\nand upper for neutral"
        draw(bounds, tables, "x", "y", xlabel=_TO_ROOT, ylabel=label, xlim=(0, 0.4))
        title(means, f"n = {n}")
        title(bounds, f"n = {n}")
    shared_legend(figure, axes[0])
    return figure


def _with_neutral(records):
    return [records(case) for case in (*cases.SHAPES.values(), cases.NEUTRAL)]


def _binned(counts, edges):
    """The share of one weight, averaged over those from each edge up to the next."""
    shares = np.add.reduceat(counts, edges)[:-1] / np.diff(edges) / counts.sum()
    return {"x": (edges[1:] + edges[:-1] - 1) / 2, "y": shares}


def _draw_means(ax, sets, name, **settings):
    tables = {r.label: {"x": TO_ROOT, "y": r[name].mean(axis=0)} for r in sets}
    draw(ax, tables, "x", "y", xlabel=_TO_ROOT, **settings)


def _draw_clones(ax, snapshot):
    (clones,) = snapshot.items("clones")
    plots.clones(
        clones.assign(fitness=clones["fitness"] / (snapshot.case.model.selection or 1)), ax=ax
    )
    ax.set_xlabel("Fitness f / s")
    title(ax, snapshot.label)


def _theory(ax, x, y, label):
    ax.plot(x, y, ":", color=style.BLACK, label=label)
