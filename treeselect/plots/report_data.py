"""The findings as the JSON that the report's scripts draw from.

A genome is its index in the subject's names, and a node its index in the layout.
"""

import math
from collections.abc import Iterable
from typing import Any

import matplotlib
import numpy as np
import pandas as pd

from treeselect.evaluation.accuracy import spearman
from treeselect.plots import report_words as words
from treeselect.plots.report_findings import Findings, Part
from treeselect.plots.style import COLOUR_MAP
from treeselect.plots.tree_layout import Layout

_MOST_MARKERS = 10


def page_data(findings: Findings, carried: pd.DataFrame | None) -> dict[str, Any]:
    names, dates = findings.subject.names, findings.dates
    # The palest yellow is left off, because a thin line of it is lost on white.
    colours = matplotlib.colormaps[COLOUR_MAP](np.linspace(0, 0.96, 64))
    return {
        "names": names,
        "tree": _tree(findings.layout),
        "colours": [matplotlib.colors.to_hex(colour) for colour in colours],
        "methods": [_method(findings, method) for method in findings.rankings],
        "dates": None if dates is None else _numbers(dates),
        "metadata": [] if carried is None else _texts(carried, names),
        "fitness": None if findings.fitness is None else _numbers(findings.fitness.reindex(names)),
        "random": _accuracy(findings, "fps", "random"),
        "curves": _curves(findings),
        "markers": {
            method: _markers(part, method, findings.layout)
            for method, part in findings.markers.items()
        },
    }


def _tree(layout: Layout) -> dict[str, Any]:
    return {
        "parent": layout.tree.parent.tolist(),
        "time": _numbers(layout.time),
        "first": layout.first.astype(int).tolist(),
        "rows": layout.rows.astype(int).tolist(),
        "samples": layout.tree.samples.tolist(),
        "label": layout.time_label,
    }


def _method(findings: Findings, method: str) -> dict[str, Any]:
    names = pd.Index(findings.subject.names)
    ranking = findings.rankings[method]
    table = ranking.set_index("name").reindex(names)
    table["rank"] = table["rank"].where(table["score"].notna())
    columns = table.columns.intersection(["rank", "score", "low", "high", "p_top20"])
    return {
        **{column: _numbers(table[column]) for column in columns},
        "order": names.get_indexer(ranking["name"]).tolist(),
        "label": words.label(method),
        "about": words.about_method(method),
        "notes": [words.sentence(note) for note in findings.attempts[method].notes],
        "agreement": {
            words.label(other): _agreement(ranking, findings.rankings[other])
            for other in findings.rankings
            if other != method
        },
        "accuracy": _accuracy(findings, method, "value"),
        "markers": method if method in findings.markers else "lbi",
    }


def _agreement(first: pd.DataFrame, second: pd.DataFrame) -> float | None:
    both = first.merge(second, on="name").dropna(subset=["score_x", "score_y"])
    return _number(spearman(both["score_x"].to_numpy(), both["score_y"].to_numpy()))


def _accuracy(findings: Findings, method: str, column: str) -> dict[str, float | None] | None:
    if findings.truth is None:
        return None
    return {key: _number(value) for key, value in findings.accuracy[method][column].items()}


def _curves(findings: Findings) -> dict[str, Any]:
    if findings.neutrality.result is None:
        return {}
    return {
        name: {column: _numbers(curve[column]) for column in curve.columns.drop("curve")}
        for name, curve in findings.neutrality.result.curves.groupby("curve")
    }


def _markers(part: Part[pd.DataFrame], method: str, layout: Layout) -> dict[str, Any]:
    if part.result is None:
        return {"about": words.left_out("No mutations are listed", part.why_not), "lines": []}
    top = part.result[part.result["rise"] > 0].head(_MOST_MARKERS)
    clades = pd.Index(layout.tree.nodes).get_indexer(top["node"])
    lines = top.drop(columns="node").assign(mutations=top["mutations"].str.split(","), clade=clades)
    return {"about": words.about_markers(method, len(top)), "lines": lines.to_dict("records")}


def _texts(carried: pd.DataFrame, names: list[str]) -> list[dict[str, Any]]:
    table = carried.reindex(names).fillna("").astype(str)
    return [{"label": str(column), "values": table[column].tolist()} for column in table]


def _numbers(values: Iterable[float]) -> list[float | None]:
    return [_number(value) for value in values]


def _number(value: float) -> float | None:
    """Seven digits are more than the page shows, and keep it small. JSON has no NaN."""
    return float(f"{value:.7g}") if math.isfinite(value) else None
