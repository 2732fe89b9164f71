# ruff: noqa: RUF001 (the Greek letters are meant)
"""The tables of docs/paper.md, as Markdown. `records` looks up a case."""

import math

import numpy as np

from treeselect.evaluation.accuracy import top_weights
from validation.paper import cases, quantities
from validation.paper.quantities import ONE_GENOME, fittest, picked

METHODS = {"fps": "FPS", "lbi": "LBI", "consensus": "consensus"}


def shown(estimate):
    """A value to the first digit of its error, such as 0.61 ± 0.01."""
    value, error = estimate
    if not (error > 0 and math.isfinite(error)):
        return f"{value:.3g}"
    places = -math.floor(math.log10(float(f"{error:.0e}")))
    return " ± ".join(f"{round(x, places):,.{max(places, 0)}f}" for x in (value, error))


def markdown(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def size(records):
    """How large the reproduction was, and what it cost."""
    minutes = sum(records(case)["seconds"].sum() for case in cases.ALL) / 60
    runs = records(cases.NEUTRAL)
    return (
        f"These results have {len(runs.run):,} samples, from {len(runs.runs)} independent runs, "
        f"for each of the paper's sets. The runs took {minutes:.0f} minutes of CPU time.\n"
    )


def accuracy(records):
    sets = {(f"{mu:g}", f"{s:g}"): records(case) for (mu, s), case in cases.GRID.items()}
    return _accuracy(["μ", "s"], sets)


def open_questions(records):
    named = {"the defaults": cases.GRID[1e-3, 2e-3], **cases.OPEN}
    sets = {(name, f"{len(records(case).run):,}"): records(case) for name, case in named.items()}
    return _accuracy(["Model", "Samples"], sets)


def search_for_the_cause(records):
    """P20 where it is lowest, under each other reading of the paper that we could think of."""
    sets = [records(cases.GRID[key]) for key in ((5e-3, 2e-3), (1e-2, 2e-3), (1e-2, 1e-3))]
    readings = {
        "As defined here": lambda r: quantities.top(r, 20),
        "True trees": lambda r: quantities.top(r, 20, "true_fps"),
        "The best x*, from 0.1 to 2": lambda r: max(map(tuple, quantities.top_by_x_star(r, 20))),
        "The best β of 1, 2, 10 and 50": _best_beta,
        "Only the first by rank": lambda r: quantities.top(r, 20, "fps", ONE_GENOME),
        "Ties in score go to the fitter": lambda r: _p20(r, score=r["fps"] + r["fitness"]),
        "Ties in fitness broken at random": lambda r: _p20(r, outcome=_exactly_a_fifth(r)),
        "The tied fitness class left out": lambda r: _p20(r, outcome=_from_class(r, 1)),
        "One more fitness class let in": lambda r: _p20(r, outcome=_from_class(r, -1)),
        "LBI on true trees": lambda r: quantities.top(r, 20, "true_lbi"),
        "A random pick": lambda r: quantities.random_top(r, 20),
    }
    rows = [[name, *(shown(reading(r)) for r in sets)] for name, reading in readings.items()]
    return markdown(["P20", *(r.label for r in sets)], rows)


def _accuracy(names, sets):
    rows, errors = [], []
    for key, r in sets.items():
        values = [quantities.top(r, 50), quantities.random_top(r, 20)]
        values += [quantities.top(r, 20, method) for method in METHODS]
        values += [quantities.spearman(r, method) for method in METHODS]
        scales = f"{quantities.sigma(r):.4f}", f"{round(r['t2'].mean(), -1):,.0f}"
        rows.append([*key, *scales, *(f"{value:.2f}" for value, _ in values)])
        errors += [error for _, error in values]
    header = [*names, "σ", "T₂", "P50 FPS", "P20 random"]
    header += [f"{measure} {name}" for measure in ("P20", "ρ") for name in METHODS.values()]
    note = f"Standard errors of P50, P20 and ρ: {min(errors):.3f} to {max(errors):.3f}."
    return f"{markdown(header, rows)}\n{note}\n"


def _p20(records, score=None, outcome=None):
    score = records["fps"] if score is None else score
    return records.mean(picked(score, fittest(records, 20) if outcome is None else outcome))


def _best_beta(records):
    return max(_p20(records, score) for score in records["fps_by_beta"].swapaxes(0, 1))


def _exactly_a_fifth(records):
    return np.array([top_weights(f, 0.2) * len(f) / 5 for f in records["fitness"]])


def _from_class(records, shift):
    """Who is in the fitness class at the 20% mark, moved up by `shift` classes, or above it."""
    fitness = records["fitness"]
    mark = np.where(fittest(records, 20), fitness, np.inf).min(axis=1, keepdims=True)
    return fitness > mark + (shift - 0.5) * records.case.model.selection
