"""The report: one HTML file that holds its data, its style sheet and its scripts."""

import json
import os
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import pandas as pd
import tskit

from treeselect.core import metadata, notes
from treeselect.core.errors import InputError, blaming
from treeselect.core.files import PathLike, replacing
from treeselect.core.version import __version__
from treeselect.plots.report_data import page_data
from treeselect.plots.report_findings import Findings, examine
from treeselect.plots.report_words import page_words
from treeselect.plots.saving import check_target
from treeselect.workflows.inputs import read
from treeselect.workflows.subject import Subject

# They share one scope, in this order.
_SCRIPTS = ("state.js", "canvas.js", "tree.js", "table.js", "charts.js", "main.js")


def report(
    source: Any,
    path: PathLike,
    *,
    outgroup: str | None = None,
    dates: Any = None,
    correction: str | None = None,
    truth: Any = None,
    random_seed: int | None = None,
) -> None:
    """Write one HTML page that works offline: the tree, its ranking by every method, the
    neutrality test, the mutations of the top lineages, and how far to trust them.

    `source`, `outgroup`, `dates` and `correction` are those of `rank`, and `random_seed` is that of
    `neutrality_test`. If `source` is a simulation, or `truth` is the simulation that it came from,
    the page also compares the rankings with the true fitness.
    """
    check_page(path)
    with notes.collected() as said:
        simulation = read_truth(truth)
        subject = Subject(source, outgroup=outgroup, dates=dates, correction=correction)
        with blaming(source):
            findings = examine(subject, said, simulation, random_seed)
    write_page(findings, path, source)


def check_page(path: PathLike) -> None:
    check_target(path, "a report", (".html", ".htm"))


def read_truth(truth: Any) -> tskit.TreeSequence | None:
    if truth is None:
        return None
    with blaming(truth):
        ts = read(truth)
        if not isinstance(ts, tskit.TreeSequence):
            raise InputError("the truth must be a simulation's tree sequence, not its sequences")
        metadata.fitness(ts)  # refuses any other tree sequence
    return ts


def write_page(
    findings: Findings, path: PathLike, source: Any, carried: pd.DataFrame | None = None
) -> None:
    """`carried` has columns of metadata, by name. Of the source's path only the end is shown."""
    is_file = isinstance(source, str | os.PathLike) and str(source) != "-"
    data = json.dumps(page_data(findings, carried), allow_nan=False, separators=(",", ":"))
    page = Template(_part("report.html")).substitute(
        page_words(findings, Path(source).name if is_file else None),
        # With no "<" in it, nothing in the data can end its script element or open a comment.
        data=data.replace("<", "\\u003c"),
        script="\n".join(map(_part, _SCRIPTS)),
        style=_part("report.css"),
        version=__version__,
    )
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8", errors="replace")


def _part(name: str) -> str:
    return (files("treeselect.plots") / "page" / name).read_text(encoding="utf-8")
