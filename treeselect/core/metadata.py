"""The metadata of our tree sequences, which is JSON throughout (see docs/metadata.md)."""

import json
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import tskit

from treeselect.core.errors import InputError, check_unique, listed

FORMAT_VERSION = 1
MOSTLY_MISSING = "mostly missing"  # the flag of a genome that could not be placed in the tree
JSON_SCHEMA = tskit.MetadataSchema.permissive_json()

_encode = json.JSONEncoder(allow_nan=False, separators=(",", ":")).encode


def new_tables(sequence_length: float, time_units: str, **info: Any) -> tskit.TableCollection:
    """Empty tables with our schemas, and `info` under "treeselect" in the top-level metadata."""
    tables = tskit.TableCollection(sequence_length)
    tables.time_units = time_units
    tables.metadata_schema = tables.nodes.metadata_schema = JSON_SCHEMA
    tables.metadata = {"treeselect": {"format_version": FORMAT_VERSION, **info}}
    return tables


def info(ts: tskit.TreeSequence) -> dict[str, Any]:
    """What we stored in the top-level metadata; empty for another program's tree sequence."""
    top = ts.metadata
    ours = top.get("treeselect") if isinstance(top, dict) else None
    if not isinstance(ours, dict):
        return {}
    version = ours.get("format_version", FORMAT_VERSION)
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"the tree sequence has format version {version!r}, and this treeselect reads up to "
            f"version {FORMAT_VERSION}; upgrade treeselect"
        )
    return ours


def set_rows(table: Any, rows: Iterable[dict[str, Any]], which: np.ndarray | None = None) -> None:
    """Set the metadata of a whole table, to `rows` or `rows[which]`. Values are plain Python."""
    encoded = [_encode(row).encode() if row else b"{}" for row in rows]
    if which is not None:
        encoded = [encoded[row] for row in which.tolist()]
    set_column(table, *pack(encoded))


def set_names(table: Any, names: Sequence[str]) -> None:
    """As `set_rows` with a name in each row, or none for "", but encoded all at once."""
    # JSON escapes every line break and quotation mark within a name.
    lines = json.dumps(list(names), separators=('}\n{"name":', ":"))[1:-1]
    raw = f'{{"name":{lines}}}\n'.replace('{"name":""}', "{}").encode()
    ends = np.flatnonzero(np.frombuffer(raw, np.int8) == ord("\n"))
    offsets = np.append(0, ends - np.arange(len(ends))).astype(np.uint64)
    set_column(table, np.frombuffer(raw.replace(b"\n", b""), np.int8), offsets)


def set_column(
    table: Any, data: np.ndarray, offsets: np.ndarray, schema: tskit.MetadataSchema = JSON_SCHEMA
) -> None:
    """Set the metadata of a whole table to rows that are encoded and packed already."""
    column = {"metadata": data, "metadata_offset": offsets, "metadata_schema": repr(schema)}
    table.set_columns(**table.asdict() | column)


def pack(items: list[bytes]) -> tuple[np.ndarray, np.ndarray]:
    """A ragged column and its offsets, as `tskit.pack_bytes` gives them but without its loop."""
    offsets = np.zeros(len(items) + 1, dtype=np.uint64)
    offsets[1:] = np.cumsum(np.fromiter(map(len, items), np.uint64, len(items)))
    return np.frombuffer(b"".join(items), dtype=np.int8), offsets


def get_rows(table: Any, ids: np.ndarray | None = None) -> list[dict[str, Any]]:
    """The metadata of some rows of a table, or of all, with {} where it is not a mapping."""
    if len(table.metadata) == 0:
        return [{} for _ in range(len(table) if ids is None else len(ids))]
    raw, offsets = table.metadata.tobytes(), table.metadata_offset
    wanted = slice(None) if ids is None else ids
    spans = zip(offsets[:-1][wanted].tolist(), offsets[1:][wanted].tolist(), strict=True)
    encoded = [raw[start:stop] for start, stop in spans]
    schema = table.metadata_schema
    if schema.schema is None:
        rows = [_decode_without_schema(row) for row in encoded]
    elif schema.schema["codec"] == "json":
        rows = json.loads(b"[" + b",".join(row or b"{}" for row in encoded) + b"]")
    else:
        rows = [schema.decode_row(row) if row else {} for row in encoded]
    return [row if isinstance(row, dict) else {} for row in rows]


def node_names(ts: tskit.TreeSequence, nodes: np.ndarray) -> list[str]:
    """Each node's `name` in its metadata. Without one it is n<id>, or n<id>_ if that is taken."""
    table = ts.tables.nodes
    given = [row.get("name") for row in get_rows(table, nodes)]
    if all(given):
        return [*map(str, given)]
    taken = set()
    if re.search(rb'"n\d+_*"', table.metadata.tobytes()):
        taken = {str(row.get("name")) for row in get_rows(table)}

    def made_up(node: int) -> str:
        name = f"n{node}"
        while name in taken:
            name += "_"
        return name

    return [
        made_up(node) if name in (None, "") else str(name)
        for node, name in zip(nodes.tolist(), given, strict=True)
    ]


def sample_names(ts: tskit.TreeSequence) -> list[str]:
    names = node_names(ts, ts.samples())
    check_unique(names)
    return names


def placed(ts: tskit.TreeSequence) -> np.ndarray:
    """Which samples have a place in the tree; those flagged as mostly missing do not."""
    if MOSTLY_MISSING.encode() not in ts.tables.nodes.metadata.tobytes():
        return np.ones(ts.num_samples, dtype=bool)
    rows = get_rows(ts.tables.nodes, ts.samples())
    return np.array([row.get("flag") != MOSTLY_MISSING for row in rows])


def fitness(ts: tskit.TreeSequence, *, nodes: Iterable[int] | None = None) -> np.ndarray:
    """True fitness f = F - mean F of a simulation's samples, in the order of `ts.samples()`.

    With `nodes`, that of any nodes. Each is relative to the mean of its own generation.
    """
    if not isinstance(ts, tskit.TreeSequence):
        raise InputError("true fitness is known only in the tree sequence of a simulation")
    ids = ts.samples() if nodes is None else np.fromiter(listed(nodes), dtype=np.int64)
    if ((ids < 0) | (ids >= ts.num_nodes)).any():
        raise InputError(f"nodes must lie from 0 to {ts.num_nodes - 1}")
    values = np.array([row.get("fitness", np.nan) for row in get_rows(ts.tables.nodes, ids)])
    if np.isnan(values).all():
        raise InputError("the tree sequence holds no true fitness; only a simulated one does")
    return values


def _decode_without_schema(row: bytes) -> Any:
    try:
        return json.loads(row) if row.startswith(b"{") else {}
    except ValueError:
        return {}
