"""Tables of results: TSV, CSV and augur's node data."""

import json
import math
import re
import sys
from itertools import chain
from types import NoneType
from typing import TYPE_CHECKING, Any

import numpy as np

from treeselect.core.columns import Table, plain_values
from treeselect.core.errors import InputError, check_unique
from treeselect.core.files import PathLike
from treeselect.core.version import __version__
from treeselect.formats.delimited import split_rows
from treeselect.formats.output import check_output, writing
from treeselect.formats.source import opened

if TYPE_CHECKING:
    import pandas as pd

# What a spreadsheet would run. Apostrophes before it count too, so that the guard can be undone.
_FORMULA = re.compile(r"'*\s*[-=+@]|'*[\t\r]")
_NUMBER = re.compile(r"[-+]?[0-9]++(\.[0-9]*+)?([eE][-+]?[0-9]+)?")
_WHOLE = re.compile(r"-?[0-9]{1,18}")
_OURS = ("name", "node", "rank", "score")


def write_table(table: Table, path: PathLike | None) -> None:
    """TSV on standard output for None or "-", and otherwise TSV or CSV by the ending.

    Floats keep all their digits. In CSV, text that a spreadsheet would take for a formula gets
    an apostrophe before it, which `read_ranking` removes.
    """
    if path is None or str(path) == "-":
        text = _table_text(table, is_csv=False)
        # An unbuffered pipe may take only part of a long write, and one for each line is slow.
        sys.stdout.writelines(text[start : start + 1024] for start in range(0, len(text), 1024))
        return
    is_csv = check_output(path, "table") == "csv"
    text = _table_text(table, is_csv)
    with writing(path) as file:
        # Excel takes a CSV for UTF-8 only if it has a byte-order mark.
        file.write(text.encode("utf-8-sig" if is_csv and not text.isascii() else "utf-8"))


def _table_text(table: Table, is_csv: bool) -> str:
    header = [str(title) for title in table]
    columns = [plain_values(column) for _, column in table.items()]
    if is_csv:
        header, *columns = ([*map(_guarded, cells)] for cells in (header, *columns))
    delimiter = "," if is_csv else "\t"
    rows = zip(*(_cells(column, delimiter) for column in columns), strict=True)
    lines = map(delimiter.join, chain([_cells(header, delimiter)], rows))
    return "\n".join([line or '""' for line in lines]) + "\n"


def _cells(values: list[Any], delimiter: str) -> list[str]:
    """As the csv module writes them, but faster: most columns need no quotes at all."""
    cells = ["" if value is None else str(value) for value in values]
    together = "".join(cells)
    marks = [mark for mark in (delimiter, '"', "\r", "\n") if mark in together]
    if not marks:
        return cells
    return ['"' + c.replace('"', '""') + '"' if any(m in c for m in marks) else c for c in cells]


def _guarded(cell: Any) -> Any:
    is_formula = isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if is_formula else cell


def _unguarded(cell: str) -> str:
    return cell[1:] if _guarded(cell[1:]) == cell else cell


def read_ranking(path: Any) -> "pd.DataFrame":
    """A table that `write_table` wrote. Names stay text, even "007" and "NA"."""
    import pandas as pd

    with opened(path) as source:
        if source.head.startswith(b"\x89KAS"):
            raise InputError("this is a tree sequence, and a ranking was expected here")
        delimiter = max("\t,;", key=source.start.partition("\n")[0].count)
        (_, header), *rows = split_rows(source.text(), delimiter) or [(1, [])]
        restore = str if delimiter == "\t" else _unguarded
        titles = [restore(title).strip() for title in header]
        titles = [title.lower() if title.lower() in _OURS else title for title in titles]
        if titles.count("name") != 1:
            raise InputError("not a ranking, which has a header with one `name` column")
        for line, cells in rows:
            if len(cells) != len(titles) or not cells[titles.index("name")]:
                raise InputError(f"line {line}: expected {len(titles)} cells, a name among them")
        columns = {t: [restore(cells[i]) for _, cells in rows] for i, t in enumerate(titles) if t}
        return pd.DataFrame({t: _typed(t, cells, columns["name"]) for t, cells in columns.items()})


def _typed(title: str, cells: list[str], names: list[str]) -> Any:
    """A column as numbers if it has only numbers, which `node`, `rank` and `score` must."""
    if title == "name":
        return cells
    words = [word.strip() or "nan" for word in cells]
    if all(_WHOLE.fullmatch(word) for word in words):
        return np.array(words, dtype=np.int64)
    for name, word in zip(names, words, strict=True):
        if not (_NUMBER.fullmatch(word) or word.lower() in ("nan", "na", "inf", "-inf")):
            if title in _OURS:
                raise InputError(f"the {title} of {name!r} is {word!r}, which is not a number")
            return cells
    return np.array([math.nan if word.lower() == "na" else float(word) for word in words])


def write_node_data(table: Table, path: PathLike) -> None:
    """augur's node-data JSON: each column but `name` and `node` is an attribute, unless NaN."""
    names = [str(name) for name in table["name"].tolist()]
    check_unique(names)
    document = {
        "generated_by": {"program": "treeselect", "version": __version__},
        "nodes": dict(zip(names, plain_rows(table), strict=True)),
    }
    with writing(path) as file:
        file.write(json.dumps(document, allow_nan=False, check_circular=False).encode() + b"\n")


def plain_rows(table: Table) -> list[dict[str, Any]]:
    """Each row's values as JSON can hold them: Python's own types, with no NaN or infinity."""
    rows: list[dict[str, Any]] = [{} for _ in table[next(iter(table))]]
    for title, column in table.items():
        if title in ("name", "node"):
            continue
        for row, value in zip(rows, plain_values(column), strict=True):
            if type(value) not in (int, float, str, bool, NoneType):
                value = value.item() if hasattr(value, "item") else value
                value = value if isinstance(value, int | float) else str(value)
            if value is not None and (type(value) is not float or math.isfinite(value)):
                row[str(title)] = value
    return rows
