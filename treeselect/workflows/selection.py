"""Choosing samples by their metadata."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from treeselect import formats
from treeselect.core import notes
from treeselect.core.errors import InputError, listed, some_of
from treeselect.workflows.inputs import Data, names_of, read, subset


def select(
    source: Any,
    metadata: Any,
    *,
    since: Any = None,
    until: Any = None,
    where: Mapping[str, str | Collection[str]] | None = None,
    keep: Collection[str] = (),
) -> Data:
    """The samples that a table of `metadata` (a CSV or TSV file, or a DataFrame) picks.

    A sample stays if its date is surely from `since` to `until`, both included, and each column
    of `where` has the value, or one of the values, given there. Those in `keep`, such as an
    outgroup, stay in any case.
    """
    data = read(source)
    names, keep = pd.Index(names_of(data)), listed(keep)
    table = whole = formats.read_metadata(metadata, names=names.tolist())
    if (unknown := ~names.isin(table.index) & ~names.isin(keep)).any():
        if unknown.sum() == len(names.difference(keep)):
            raise InputError(f"the metadata have none of the samples, such as {names[0]!r}")
        notes.warn(f"left out samples that are not in the metadata: {some_of(names[unknown])}")
    table = table[table.index.isin(names)]
    for column, values in (where or {}).items():
        wanted = listed(values)
        table = table[columns_of(table, [column])[column].astype(str).isin([*map(str, wanted)])]
    if since is not None or until is not None:
        dates = formats.read_dates(whole)  # Any row may be the one that says days come first.
        table = table.loc[_between(dates[dates.index.isin(table.index)], since, until)]
    chosen = names.isin(table.index)
    if chosen.sum() < 2:
        raise InputError(f"the selection leaves {chosen.sum()} of the {len(names):,} samples")
    notes.note(f"selected {chosen.sum():,} of the {len(names):,} samples")
    return subset(data, np.flatnonzero(chosen | names.isin(keep)))


def columns_of(table: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    if absent := [column for column in columns if column not in table]:
        raise InputError(
            f"the metadata have no column {some_of(absent)}; they have {some_of(table.columns, 20)}"
        )
    return table[list(columns)]


def _whole_days(date: Any) -> tuple[float, float]:
    """A single day is read as its noon, and as a limit it means all of that day."""
    first, last = formats.parse_date(date)
    margin = 0.6 / 365 if first == last else 0
    return first - margin, last + margin


def _between(dates: pd.DataFrame, since: Any, until: Any) -> pd.Index:
    first = -np.inf if since is None else _whole_days(since)[0]
    last = np.inf if until is None else _whole_days(until)[1]
    surely = (dates["earliest"] >= first) & (dates["latest"] <= last)
    perhaps = (dates["latest"] >= first) & (dates["earliest"] <= last) & ~surely
    if perhaps.any():
        notes.note(f"left out {perhaps.sum():,} samples whose dates are too vague to be sure of")
    return dates.index[surely]
