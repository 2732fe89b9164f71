"""Reading a table of cells and mutations, for which each program has its own conventions."""

import re
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from treeselect.core.alignment import MAX_ALLELES, MISSING, Alignment
from treeselect.core.errors import InputError
from treeselect.core.notes import note, warn
from treeselect.formats.delimited import Row, read_rows

_CODES = "a table of cells and mutations holds 0 for absent, 1 for present and NA for unknown"
_WORDS = dict.fromkeys(("", "?", "-", ".", "na", "n/a", "#n/a", "nan"), MISSING)
_WORDS |= {"false": 0, "true": 1, "./.": MISSING, "0/0": 0, "0/1": 1, "1/0": 1, "1/1": 1}
_STATE = re.compile(r"(-1|0|[1-9][0-9]{0,8})(?:[.,]0+)?(?:[eE]\+00)?")  # numpy writes 1.000e+00
_FIELD = re.compile(r'[^\s,;|"]+')
_SPHYR_HEADER = re.compile(r"\s*\d+ #cells.*\n\d+ #\w+.*\n")
_CELL = re.compile(
    r"cell|sample|barcode|clone|taxon|sc[-_ ]?\d|(.*[._-])?[acgt]{12}", re.IGNORECASE
)
_MUTATION = re.compile(
    r"mut|sn[vp]|site|variant|gene|loc(us|i)|pos|chr|rs\d|.*(\w:\d+|[acgt]>[acgt])", re.IGNORECASE
)
_HEADING = re.compile(
    r"[\W_]*|(id|name|cell|sample|barcode|mut|sn[vp]|site|variant|gene|pos)\D*", re.IGNORECASE
)
_LOCUS = re.compile(r"#?chr(om(osome)?)?|pos(ition)?|start|end|id|ref|alt|gene", re.IGNORECASE)


class _Table(NamedTuple):
    corner: str
    row_names: list[str] | None
    column_names: list[str] | None
    values: np.ndarray


def looks_like_cell_table(start: str) -> bool:
    """Whether much of what follows the first line are genotypes, or that line is very wide."""
    header, _, body = start.partition("\n")
    if len(_FIELD.findall(header)) > 1000:
        return True
    words = _FIELD.findall(body or header)
    return sum(_value(word) is not None for word in words) > 0.4 * len(words)


def read_cell_table(text: str) -> Alignment:
    sphyr = _SPHYR_HEADER.match(text)
    if sphyr:
        text = "\n" * sphyr[0].count("\n") + text[sphyr.end() :]
    table = _split_labels(_with_one_label(read_rows(text, or_spaces=True)))
    cells, mutations, values = table.column_names, table.row_names, table.values
    if sphyr or _rows_are_cells(table):
        cells, mutations, values = mutations, cells, values.T
    if cells and "" in cells:
        raise InputError(f"cell number {cells.index('') + 1} has no name")
    for label in (cells or [])[-1:] + (mutations or [])[-1:]:
        if label.lower() in ("total", "sum"):
            raise InputError(f"{label!r} is neither a cell nor a mutation; remove it")
    note(f"read a table of {values.shape[1]:,} cells and {values.shape[0]:,} mutations")
    return Alignment.from_matrix(_genotypes(values), cells, mutations)


def _value(word: str) -> int | None:
    state = _STATE.fullmatch(word)
    return int(state[1]) if state else _WORDS.get(word.lower())


def _are_labels(words: list[str]) -> bool:
    """Mostly text, or numbers that cannot be genotypes as no two are alike."""
    is_text = [_value(word) is None for word in words]
    return sum(is_text) > len(words) / 2 or len(set(words)) == len(words) > 5


def _with_one_label(rows: list[Row]) -> list[Row]:
    """Without the row numbers of R and pandas, and with CHROM, POS and the like joined as one."""
    (top_line, top), *body = rows
    if any(len(cells) != len(top) or len(top) < 2 for _, cells in body):
        return rows
    is_counted = not top[0] and all(cells[0].isdigit() for _, cells in body)
    if is_counted and body and all(_value(cells[1]) is None for _, cells in body):
        return _with_one_label([(line, cells[1:]) for line, cells in rows])
    if (width := len(list(takewhile(_LOCUS.fullmatch, top)))) < 2:
        return rows
    joined = [(line, [":".join(cells[:width]), *cells[width:]]) for line, cells in body]
    return [(top_line, ["mutation", *top[width:]]), *joined]


def _split_labels(rows: list[Row]) -> _Table:
    top = rows[0][1]
    if len(rows) > 1 and all(len(cells) == len(top) + 1 for _, cells in rows[1:]):
        top = ["", *top]  # R writes no heading above the row names.
    has_corner = bool(_HEADING.fullmatch(top[0])) and len(set(top)) == len(top)
    has_header = has_corner or _are_labels(top[1:])
    body = rows[has_header:]
    left = [cells[0] for _, cells in body]
    has_names = _are_labels(left) or (has_corner and (len(set(left)) == len(left) or not any(left)))
    if not body or len(top) <= has_names:
        raise InputError("the table has no genotypes")
    meaning: dict[str, int | None] = {}
    values = np.empty((len(body), len(top) - has_names), dtype=np.int32)
    for row, (line, cells) in enumerate(body):
        if len(cells) != len(top):
            raise InputError(f"line {line}: {len(cells)} columns, and the first row has {len(top)}")
        words = cells[has_names:]
        meaning |= {word: _value(word) for word in set(words) - meaning.keys()}
        found = [meaning[word] for word in words]
        if None in found:
            column = found.index(None) + has_names
            title = repr(top[column]) if has_header else column + 1
            raise InputError(
                f"line {line}, column {title}: {cells[column]!r} is not a genotype; {_CODES}"
            )
        values[row] = np.array(found)
    return _Table(
        corner=top[0] if has_header and has_names else "",
        row_names=left if has_names else None,
        column_names=top[has_names:] if has_header else None,
        values=values,
    )


def _rows_are_cells(table: _Table) -> bool:
    evidence = _cell_likeness([table.corner]) or (
        _cell_likeness(table.row_names) - _cell_likeness(table.column_names)
    )
    if abs(evidence) > 0.5:
        note(f"the labels show that each row is a {'cell' if evidence > 0 else 'mutation'}")
        return evidence > 0
    # SCITE's tables have no labels, and SiFit's only a number for each mutation.
    as_scite = table.column_names is None and all(map(str.isdigit, table.row_names or []))
    warn(
        f"took each row for {'a mutation, as SCITE does' if as_scite else 'a cell'}; to say which "
        "it is, label rows and columns and write 'cell' or 'mutation' in the top left corner"
    )
    return not as_scite


def _cell_likeness(labels: list[str] | None) -> float:
    """From 1 when all labels look like those of cells, to -1 when all look like mutations."""
    votes = [
        1 if _CELL.match(x[:100]) else -1 if _MUTATION.match(x[:100]) else 0 for x in labels or []
    ]
    return sum(votes) / max(len(votes), 1)


def _genotypes(values: np.ndarray) -> np.ndarray:
    """Sites by cells, with the meaning that the codes in use most likely have."""
    used = set(np.unique(values).tolist())
    large = np.argwhere(values > 3)
    # Lineage tracing has many such states, all over the table. Depths fill one row or column.
    is_spread = len(large) and all(len(set(axis)) > 1 for axis in large.T.tolist())
    if len(large) and not (is_spread and 0 in used and len(used - {MISSING, 0, 1}) >= 4):
        site, cell = large[0]
        where = f"mutation {site + 1} of cell {cell + 1}"
        raise InputError(f"{where}: {values[site, cell]} is not a genotype; {_CODES}")
    if max(used) > 3 or {MISSING, 2, 3} <= used:
        warn("read each number as a state of its own and 0 as unedited, as in lineage tracing")
        return np.array([_renumbered(site) for site in values])
    if 3 in used:
        note("read 3 as missing" + (" and 2, homozygous, as present" if 2 in used else ""))
        return np.where(values == 3, MISSING, np.minimum(values, 1))
    if {MISSING, 2} <= used:
        note("read 2, homozygous, as present")
        return np.minimum(values, 1)
    if 2 in used:
        warn(
            "read 2 as missing, as SASC and PhISCS mean it; if it means homozygous, as for "
            "SCITE, write 1 in its place"
        )
    return np.where(values == 2, MISSING, values)


def _renumbered(site: np.ndarray) -> np.ndarray:
    states = np.union1d(site, [MISSING, 0])
    if len(states) > MAX_ALLELES:
        raise InputError(f"a site has over {MAX_ALLELES - 1} states, so these are not genotypes")
    return np.searchsorted(states, site) - 1
