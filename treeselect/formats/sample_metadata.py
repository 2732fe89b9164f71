"""Tables about the samples."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from treeselect.core.errors import InputError, check_unique, some_of
from treeselect.core.notes import note
from treeselect.formats.delimited import Row, read_rows
from treeselect.formats.source import Source, opened

if TYPE_CHECKING:
    import pandas as pd

# In order of preference, with neither case nor punctuation.
_NAME_COLUMNS = (
    "strain name samplename sampleid sample sequencename seqname taxon taxa tip tiplabel label "
    "cell cellid cellbarcode barcode virusname isolatename id accession isolate"
)


def read_metadata(source: Any, *, names: Collection[str] = ()) -> "pd.DataFrame":
    """A CSV or TSV file as text, or a DataFrame as it is, indexed by the samples' names.

    They are in the column that holds most of `names`, or else in one with a usual heading.
    """
    import pandas as pd

    if isinstance(source, pd.DataFrame):
        return _indexed(source, set(names))
    with opened(source) as found:
        return table_of(table_rows(found), names)


def table_rows(source: Source, or_spaces: bool = False) -> list[Row]:
    if source.head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a workbook or an archive; save the table as CSV or TSV")
    if source.start.startswith((">", "{", "(")):
        raise InputError("this is not a table; metadata are CSV or TSV with a header")
    return read_rows(source.text(), or_spaces)


def table_of(header_and_rows: list[Row], names: Collection[str]) -> "pd.DataFrame":
    import pandas as pd

    (_, header), *rows = header_and_rows
    if not rows:
        raise InputError("the table has one line; it needs a header and a row for each sample")
    if all(len(cells) == len(header) + 1 for _, cells in rows):
        header = ["", *header]  # R writes no heading above the row names.
    header = [title or f"column_{number}" for number, title in enumerate(header, 1)]
    if repeated := [title for title, count in Counter(header).items() if count > 1]:
        raise InputError(f"the header has {some_of(repeated)} more than once")
    key = _name_column(
        header, lambda column: (cells[column] for _, cells in rows if column < len(cells)), names
    )
    if len(header) > 1 and plain_title(header[key]) not in ("strain", "name"):
        note(f"took the samples' names from the column {header[key]!r}")
    frame = pd.DataFrame(_by_name(rows, len(header), key), columns=header, dtype=str)
    return frame.set_index(header[key]).rename_axis("name")


def _name_column(
    header: list[Any], values_of: Callable[[int], Iterable[str]], names: Collection[str]
) -> int:
    usual, wanted = header.index(find_column(header, _NAME_COLUMNS) or header[0]), set(names)

    def num_matches(column: int) -> int:
        return len(wanted.intersection(values_of(column)))

    if not wanted or num_matches(usual) == len(wanted):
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


def _indexed(frame: "pd.DataFrame", names: set[str]) -> "pd.DataFrame":
    """A user's DataFrame has the names in its index, unless that only counts the rows."""
    is_counted = frame.index.name is None and frame.index.dtype.kind == "i"
    if is_counted and len(frame.columns) > 1:
        key = _name_column([*frame.columns], lambda column: map(str, frame.iloc[:, column]), names)
        by_column = frame.set_index(frame.columns[key])
        in_index, in_column = (len(names & {*map(str, x.index)}) for x in (frame, by_column))
        frame = frame if in_index > in_column else by_column
    frame = frame.rename(index=str).rename_axis("name")
    check_unique(frame.index.tolist())
    return frame


def find_column(columns: Sequence[Any], wanted: str) -> Any:
    by_plain_name = {plain_title(title): title for title in reversed(columns)}
    return next((by_plain_name[name] for name in wanted.split() if name in by_plain_name), None)


def plain_title(title: Any) -> str:
    return re.sub(r"[\W_]", "", str(title).lower())
