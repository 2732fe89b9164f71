"""Rows of CSV and TSV, as programs and spreadsheets write them."""

import csv
import io
import re
from collections import Counter

from treeselect.core.errors import InputError
from treeselect.core.notes import note

Row = tuple[int, list[str]]  # a line's number and its cells

_DELIMITERS = "\t,;|"
_EXCEL_HINT = re.compile(r'\s*"?sep=([\t,;|])"?[,;\t]*\n')


def read_rows(text: str, or_spaces: bool = False) -> list[Row]:
    """The rows that hold anything, from the header on, with the blanks around cells removed."""
    if hint := _EXCEL_HINT.match(text):
        delimiter, text = hint[1], "\n" * hint[0].count("\n") + text[hint.end() :]
    else:
        delimiter = _find_delimiter(text, or_spaces)
    rows = split_rows(text, delimiter, trim=True)
    if delimiter == "\t" and any("\n" in cell for _, cells in rows for cell in cells):
        # Two stray quotation marks swallow the rows between them, each of which is whole.
        plain = _filled(_unquoted(text), trim=True)
        rows = plain if len({len(cells) for _, cells in plain}) == 1 else rows
    if not rows:
        raise InputError("the table is empty")
    return _without_empty_columns(_without_preamble(rows))


def _find_delimiter(text: str, or_spaces: bool) -> str:
    """The first that most lines hold equally often. Names hold commas and bars, and rarely tabs."""
    lines = [re.sub(r'"[^"]*"', "", line) for line in text[: 2**20].split("\n", 200)[:200]]
    lines = [line for line in lines if line.strip()]
    lines = [line for line in lines if not line.startswith("#")] or lines
    if not lines:
        return "\t"

    def evenness(delimiter: str) -> float:
        counts = Counter(line.count(delimiter) for line in lines)
        if counts.pop(0, 0) > len(lines) / 2 or not counts:
            return 0
        # A delimiter is in the header too, which a decimal comma is not.
        in_header = delimiter in lines[0]
        return in_header + (1 if delimiter == "\t" else max(counts.values()) / len(lines))

    best = max(_DELIMITERS, key=evenness)
    return best if evenness(best) else " " if or_spaces else "\t"


def split_rows(text: str, delimiter: str, trim: bool = False) -> list[Row]:
    """The rows that hold anything."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=trim, strict=True)
    try:
        rows = [(reader.line_num, cells) for cells in reader]
    except csv.Error as error:
        if delimiter != "\t":
            raise InputError(f"line {reader.line_num}: faulty quotation marks ({error})") from error
        rows = _unquoted(text)
    return _filled(rows, trim)


def _unquoted(text: str) -> list[Row]:
    """Many programs write TSV with no quoting, so that a quotation mark is only a character."""
    return [(number, line.split("\t")) for number, line in enumerate(text.split("\n"), 1)]


def _filled(rows: list[Row], trim: bool) -> list[Row]:
    return [
        (line, [cell.strip() for cell in cells] if trim else cells)
        for line, cells in rows
        if any(cell.strip() for cell in cells)
    ]


def _without_preamble(rows: list[Row]) -> list[Row]:
    """Skip titles and comments, which have one cell or begin with '#', above a wider table."""
    width = Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
    for start, (line, cells) in enumerate(rows[:-1]):
        is_title = (
            not any(cells[1:]) and width > 1 and (len(cells) == 1 or any(rows[start + 1][1][1:]))
        )
        is_comment = cells[0].startswith("#") and len(cells) != width
        if not (is_title or is_comment):
            if start:
                note(f"skipped the text above the table, which begins on line {line}")
            return rows[start:]
    return rows


def _without_empty_columns(rows: list[Row]) -> list[Row]:
    used = {column for _, cells in rows for column, cell in enumerate(cells) if cell}
    first, last = min(used), max(used)
    return [(line, cells[first : last + 1]) for line, cells in rows]
