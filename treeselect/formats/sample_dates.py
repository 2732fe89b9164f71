"""The samples' dates, from metadata, a list of names and dates, or augur's node data."""

import re
from collections.abc import Collection, Mapping
from itertools import takewhile
from typing import TYPE_CHECKING, Any

from treeselect.core.errors import InputError, check_unique, some_of
from treeselect.core.notes import note, warn
from treeselect.formats.dates import is_undated, parse_dates
from treeselect.formats.deep_json import load_json
from treeselect.formats.sample_metadata import (
    find_column,
    plain_title,
    read_metadata,
    table_of,
    table_rows,
)
from treeselect.formats.source import opened

if TYPE_CHECKING:
    import pandas as pd

_DATE_COLUMNS = (
    "date collectiondate samplecollectiondate isolatecollectiondate sampledate samplingdate "
    "datecollected dateofcollection isolationdate numdate decimaldate year collectionyear"
)
_DATE_KEYS = ("numdate", "num_date", "date")


def read_dates(source: Any, *, names: Collection[str] = ()) -> "pd.DataFrame":
    """Decimal years by name: `earliest`, `latest` and their middle, `date`.

    From a mapping, a Series, a metadata table or file, or augur's node data. Names with no date
    are left out. `names` helps to find a table's column of names, as in `read_metadata`.
    """
    import pandas as pd

    if isinstance(source, pd.DataFrame):
        if list(source) == ["earliest", "latest", "date"]:  # read before
            return source
        return _intervals(_date_column(read_metadata(source, names=names)))
    if isinstance(source, Mapping | pd.Series):
        return _intervals(source)
    with opened(source) as found:
        if found.start.startswith("{"):
            return _intervals(_node_dates(load_json(found.text())))
        rows = table_rows(found, or_spaces=True)
        # BEAST, IQ-TREE and LSD take a name and a date on each line, with no header.
        if len(top := rows[0][1]) == 2 and re.search(r"^[-+]?\d|[ -]\d{4}$|^NA$", top[1]):
            rows.insert(0, (0, ["name", "date"]))
        return _intervals(_date_column(table_of(rows, names)))


def _date_column(frame: "pd.DataFrame") -> Any:
    column = find_column(frame.columns, _DATE_COLUMNS)
    if column is None:
        likely = [x for x in frame.columns if re.search("(?<!up)(?<!candi)date", plain_title(x))]
        if len(likely) != 1:
            raise InputError(
                "cannot tell which column holds the dates; call it 'date'. The columns are "
                f"{some_of(frame.columns, 12)}"
            )
        warn(f"took the column {likely[0]!r} for the dates of sampling, as none is called 'date'")
        return frame[likely[0]]
    if plain_title(column).endswith("year"):
        return _from_parts(frame, column)
    if plain_title(column) != "date":
        note(f"took the dates from the column {column!r}")
    return frame[column]


def _from_parts(frame: "pd.DataFrame", year: Any) -> Any:
    """A column of years, with those of months and days where the table has them."""
    prefix = plain_title(year).removesuffix("year")
    others = (find_column(frame.columns, prefix + part) for part in ("month", "day"))
    columns = [year, *takewhile(lambda column: column is not None, others)]
    note(f"took the dates from the column(s) {some_of(columns)}")
    if frame[year].astype(str).str.contains(r"[.,]0*[1-9]").any():  # decimal years
        return frame[year]
    # pandas makes floats of whole numbers where a column has a gap.
    words = ([str(part).removesuffix(".0") for part in frame[column]] for column in columns)
    rows = list(zip(*words, strict=True))
    joined = {row: "-".join(takewhile(lambda x: not is_undated(x), row)) for row in set(rows)}
    return dict(zip(frame.index, map(joined.get, rows), strict=True))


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
