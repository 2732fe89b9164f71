"""Tables about the samples, and the dates in them."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from treeselect.core.errors import InputError, check_unique, some_of
from treeselect.core.notes import note
from treeselect.formats.auspice import load_json
from treeselect.formats.dates import parse_dates
from treeselect.formats.delimited import Row, read_rows
from treeselect.formats.source import Source, opened

if TYPE_CHECKING:
    import pandas as pd

# In order of preference, with neither case nor punctuation.
_NAME_COLUMNS = (
    "strain name samplename sampleid sample sequencename seqname taxon taxa tip tiplabel label "
    "cell cellid cellbarcode barcode virusname isolatename id accession isolate"
)
_DATE_COLUMNS = (
    "date collectiondate samplecollectiondate isolatecollectiondate sampledate samplingdate "
    "datecollected dateofcollection isolationdate numdate decimaldate year collectionyear"
)
_DATE_KEYS = ("numdate", "num_date", "date")


def read_metadata(source: Any, *, names: Collection[str] = ()) -> "pd.DataFrame":
    """A CSV or TSV file as text, or a DataFrame as it is, indexed by the samples' names.

    They are in the column that holds most of `names`, or else in one with a usual heading.
    """
    import pandas as pd

    if isinstance(source, pd.DataFrame):
        return _indexed(source)
    with opened(source) as found:
        return _table(found, names)


def read_dates(source: Any, *, names: Collection[str] = ()) -> "pd.DataFrame":
    """Decimal years by name: `earliest`, `latest` and their middle, `date`.

    From a mapping, a Series, a metadata table or file, or augur's node data. Names with no date
    are left out. `names` helps to find a file's column of names, as in `read_metadata`.
    """
    import pandas as pd

    if isinstance(source, pd.DataFrame):
        if list(source) == ["earliest", "latest", "date"]:  # read before
            return source
        return _intervals(_date_column(_indexed(source)))
    if isinstance(source, Mapping | pd.Series):
        return _intervals(source)
    with opened(source) as found:
        if found.start.startswith("{"):
            return _intervals(_node_dates(load_json(found.text())))
        return _intervals(_date_column(_table(found, names)))


def _table(source: Source, names: Collection[str]) -> "pd.DataFrame":
    import pandas as pd

    if source.head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a workbook or an archive; save the table as CSV or TSV")
    if source.start.startswith((">", "{", "(")):
        raise InputError("this is not a table; metadata are CSV or TSV with a header")
    (_, header), *rows = read_rows(source.text())
    if not rows:
        raise InputError("the table has one line; it needs a header and a row for each sample")
    if all(len(cells) == len(header) + 1 for _, cells in rows):
        header = ["", *header]  # R writes no heading above the row names.
    header = [title or f"column_{number}" for number, title in enumerate(header, 1)]
    if repeated := [title for title, count in Counter(header).items() if count > 1]:
        raise InputError(f"the header has {some_of(repeated)} more than once")
    key = _name_column(header, rows, set(names))
    if len(header) > 1 and _plain(header[key]) not in ("strain", "name"):
        note(f"took the samples' names from the column {header[key]!r}")
    frame = pd.DataFrame(_by_name(rows, len(header), key), columns=header, dtype=str)
    return frame.set_index(header[key]).rename_axis("name")


def _name_column(header: list[str], rows: list[Row], names: set[str]) -> int:
    usual = header.index(_find(header, _NAME_COLUMNS) or header[0])

    def num_matches(column: int) -> int:
        return len(names.intersection(cells[column] for _, cells in rows if column < len(cells)))

    if num_matches(usual) == len(names):
        return usual
    return max([usual, *range(len(header))], key=num_matches)


def _by_name(rows: list[Row], width: int, key: int) -> list[list[str]]:
    """One full row for each name. A row that is given twice counts once."""
    seen: dict[str, Row] = {}
    for line, cells in rows:
        if any(cells[width:]):
            raise InputError(f"line {line}: {len(cells)} cells under a header of {width}")
        cells = cells[:width] + [""] * (width - len(cells))
        first_line, first = seen.setdefault(cells[key], (line, cells))
        if cells[key] and first != cells:
            raise InputError(f"lines {first_line} and {line}: duplicate name {cells[key]!r}")
    if nameless := seen.pop("", None):
        note(f"left out rows with no name, the first on line {nameless[0]}")
    return [cells for _, cells in seen.values()]


def _indexed(frame: "pd.DataFrame") -> "pd.DataFrame":
    """A user's DataFrame has the names in its index, unless that only counts the rows."""
    if frame.index.name is None and frame.index.dtype.kind == "i" and len(frame.columns) > 1:
        frame = frame.set_index(_find(frame.columns, _NAME_COLUMNS) or frame.columns[0])
    frame = frame.rename(index=str).rename_axis("name")
    check_unique(frame.index.tolist())
    return frame


def _date_column(frame: "pd.DataFrame") -> "pd.Series":
    column = _find(frame.columns, _DATE_COLUMNS)
    if column is None:
        likely = [title for title in frame.columns if re.search("(?<!up)date", _plain(title))]
        if len(likely) != 1:
            raise InputError(
                "cannot tell which column holds the dates; call it 'date'. The columns are "
                f"{some_of([*frame.columns], 12)}"
            )
        column = likely[0]
    if _plain(column) != "date":
        note(f"took the dates from the column {column!r}")
    return frame[column]


def _find(columns: Sequence[Any], wanted: str) -> Any:
    by_plain_name = {_plain(title): title for title in reversed(columns)}
    return next((by_plain_name[name] for name in wanted.split() if name in by_plain_name), None)


def _plain(title: Any) -> str:
    return re.sub(r"[\W_]", "", str(title).lower())


def _node_dates(document: Any) -> dict[str, Any]:
    nodes = document.get("nodes")
    if not isinstance(nodes, dict):
        raise InputError("expected augur's node data, with 'numdate' under 'nodes'")
    dates: dict[str, Any] = {}
    for name, node in nodes.items():
        found = [node[key] for key in _DATE_KEYS if key in node] if isinstance(node, dict) else []
        if found and isinstance(found[0], int | float | str):
            # JSON may drop the .0 of a decimal year, which is still one moment.
            dates[name] = f"{found[0]}.0" if isinstance(found[0], int) else found[0]
    return dates


def _intervals(dates: Any) -> "pd.DataFrame":
    import pandas as pd

    check_unique([str(name) for name, _ in dates.items()])
    parsed = parse_dates({str(name): value for name, value in dates.items()})
    if not parsed:
        raise InputError("no sample has a date")
    names = pd.Index(list(parsed), name="name")
    frame = pd.DataFrame(list(parsed.values()), index=names, columns=["earliest", "latest"])
    return frame.assign(date=(frame["earliest"] + frame["latest"]) / 2)
