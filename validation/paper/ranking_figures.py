"""The figures of the ranking's performance. `records` looks up a case."""

from functools import partial

import numpy as np

from treeselect import plots
from treeselect.plots import style
from treeselect.ranking.fps import BETA
from validation.paper import cases, quantities
from validation.paper.panels import FITNESS, dashed, draw, estimates, page, shared_legend, title
from validation.paper.quantities import ONE_GENOME
from validation.paper.scores import X_STARS
from validation.paper.shape_figures import draw_grid


def examples(records):
    figure, axes = page(2, 2, 2.5)
    rng = np.random.default_rng(1)
    for column, mu in enumerate((1e-3, 1e-2)):
        snapshot = records(cases.SNAPSHOTS[mu, 2e-3])
        (table,), (sigma,) = snapshot.items("ranking"), snapshot["sigma"]
        table[FITNESS] = table["fitness"] / sigma
        table["Distance d / mean d"] = table["distance"] / table["distance"].mean()
        # As in the paper, a little noise keeps the genomes of one class from hiding each other.
        noise = rng.uniform(-0.2, 0.2, len(table)) * snapshot.case.model.selection / sigma
        table = table.rename(columns={"rank": "Rank"})
        top, bottom = axes[column::2]
        jittered = table.assign(**{FITNESS: table[FITNESS] + noise})
        plots.scatter(jittered, FITNESS, "Distance d / mean d", colour="Rank", ax=top)
        plots.scatter(table, "Rank", "Distance d / mean d", colour=FITNESS, ax=bottom)
        title(top, snapshot.label)
    return figure


def performance(records):
    figure, axes = page(3, 2, 2.3)
    sets = {f"μ = {mu:g}": records(cases.GRID[mu, 2e-3]) for mu in (5e-4, 1e-2, 1e-3, 5e-3)}
    _draw_profiles(axes[0], axes[1], dict(list(sets.items())[:2]))
    tables = {label: quantities.by_rank(r) for label, r in sets.items()}
    draw(axes[2], tables, "rank", "distance", xlabel="Rank", ylabel="d / Δ, to the fittest 10%")
    label = "d' / Δ', to the future"
    draw(axes[3], tables, "rank", "future_distance", xlabel="Rank", ylabel=label, legend=False)
    draw_grid(axes[4], records, partial(quantities.top, percent=50), ylabel=_in_top(50))
    axes[4].set_ylim(0.5, 1)
    measure = partial(quantities.top, percent=20)
    draw_grid(axes[5], records, measure, ylabel=_in_top(20), ylim=(0.2, 1), legend=False)
    chance = [
        [quantities.random_top(records(cases.GRID[mu, s]), 20)[0] for mu in cases.RATES]
        for s in cases.EFFECTS
    ]
    dashed(axes[5], [(cases.RATES, row) for row in chance])
    axes[5].axhline(0.7, color=style.BLACK, linestyle=":", linewidth=1)
    title(axes[5], "dashed: a random pick; dotted: the paper's 0.7")
    return figure


def step_function(records):
    figure, (ax,) = page(1, 1, 2.4, 4)
    time = np.linspace(0, 3, 100)
    table = {"Θ": {"x": time, "y": 1 / (1 + np.exp(BETA * (time - 1)))}}
    draw(ax, table, "x", "y", xlabel="Time t / t*", ylabel="Θ(t)", legend=False)
    return figure


def threshold(records):
    figure, axes = page(1, 2, 2.6)
    for ax, percent in zip(axes, (50, 20), strict=True):
        tables = {}
        for mu in (1e-3, 1e-2):
            values = quantities.top_by_x_star(records(cases.GRID[mu, 2e-3]), percent)
            tables[f"μ = {mu:g}"] = estimates(dict(zip(X_STARS, values, strict=True)))
        draw(ax, tables, "x", "y", error="error", xlabel="x* = t* / T₂", ylabel=_in_top(percent))
    shared_legend(figure, axes[0])
    return figure


def sample_size(records):
    figure, axes = page(1, 3, 2.5)
    sets = {n: records(case) for n, case in cases.SIZES.items()}
    scale = {"error": "error", "xlabel": "Sample size n"}
    for ax, percent in zip(axes, (50, 20), strict=False):
        tables = {
            label: estimates({n: quantities.top(r, percent, "fps", top) for n, r in sets.items()})
            for label, top in (("The top 10% by rank", 0.1), ("The first by rank", ONE_GENOME))
        }
        draw(ax, tables, "x", "y", ylabel=f"Chance to be in the fittest {percent}%", **scale)
    table = {"": estimates({n: quantities.share_of_fittest(r) for n, r in sets.items()})}
    draw(axes[2], table, "x", "y", ylabel="Largest f: sample / population", legend=False, **scale)
    shared_legend(figure, axes[0])
    return figure


def purifying(records):
    figure, axes = page(2, 3, 2.4)
    sets = {s: records(case) for s, case in cases.PURIFYING.items()}
    for ax, percent in zip(axes, (50, 20, 10), strict=False):
        table = {"FPS": estimates({s: quantities.top(r, percent) for s, r in sets.items()})}
        settings = {"xlabel": "Selection s", "ylabel": _in_top(percent), "ylim": (0, 1)}
        draw(
            ax, table, "x", "y", error="error", legend=False, xticks=[5e-4, 1e-3, 2e-3], **settings
        )
        ax.set_xticklabels([f"{s:g}" for s in sets], rotation=30)
        dashed(ax, [(list(sets), [quantities.random_top(r, percent)[0] for r in sets.values()])])
        title(ax, "dashed: a random pick")
    _draw_profiles(axes[3], axes[4], {sets[1e-3].label: sets[1e-3]})
    axes[5].remove()
    return figure


def purifying_failure(records):
    figure, axes = page(1, 2, 2.6)
    sets = [records(case) for case in (cases.PURIFYING_FAILURE, cases.PURIFYING[1e-3])]
    _draw_profiles(*axes, {r.label: r for r in sets})
    return figure


def sweep_failure(records):
    figure, axes = page(1, 2, 2.6)
    _draw_profiles(*axes, {f"μ = {mu:g}": records(cases.SWEEPS[mu]) for mu in (1e-5, 1e-4)})
    return figure


def future_correlation(records):
    figure, (ax,) = page(1, 1, 2.8, 4.8)
    groups = {16_000: cases.SWEEPS, 64_000: cases.AHEAD}
    tables = {
        f"N = {size:,}": estimates(
            {size * mu: quantities.future_correlation(records(c)) for mu, c in group.items()}
        )
        for size, group in groups.items()
    }
    labels = {"xlabel": "N μ", "ylabel": "Correlation of rank and d'"}
    draw(ax, tables, "x", "y", error="error", xscale="log", ylim=(0, 1), **labels)
    return figure


def _draw_profiles(fitness_ax, rank_ax, sets):
    """The mean fitness by rank and the mean rank by fitness, each within a standard deviation."""
    tables = {label: quantities.by_rank(r) for label, r in sets.items()}
    draw(fitness_ax, tables, "rank", "fitness", band="fitness_sd", xlabel="Rank", ylabel=FITNESS)
    tables = {label: quantities.by_fitness(r) for label, r in sets.items()}
    labels = {"xlabel": FITNESS, "ylabel": "Rank"}
    draw(rank_ax, tables, "fitness", "rank", band="rank_sd", legend=False, **labels)


def _in_top(percent):
    return f"P(fittest {percent}% | top 10%)"
