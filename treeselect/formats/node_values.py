"""Storing a ranking in the metadata of a tree sequence's nodes."""

import json
from typing import Any

import numpy as np
import tskit

from treeselect.core import metadata, provenance
from treeselect.core.columns import Table
from treeselect.core.errors import InputError
from treeselect.formats.rankings import plain_rows

_COMMAND = "with_node_values"


def with_node_values(ts: tskit.TreeSequence, ranking: Table) -> tskit.TreeSequence:
    """A copy of `ts` with the columns of `ranking` in the metadata of the nodes in its `node`.

    Values of an earlier call are replaced. Where a column would overwrite anything else, it is
    stored as treeselect_<column>. Binary metadata become JSON with the same keys and values.
    """
    nodes = np.asarray(ranking["node"])
    if len(set(nodes)) < len(nodes) or not np.isin(nodes, np.arange(ts.num_nodes)).all():
        raise InputError("the `node` column must hold nodes of the tree sequence, each once")
    if "name" in ranking and ranking["name"].tolist() != metadata.node_names(ts, nodes):
        raise InputError("the ranking is not of this tree sequence: its nodes have other names")
    stale = _keys_written(ts)
    rows = [{key: row[key] for key in row if key not in stale} for row in _node_rows(ts)]
    values = plain_rows(ranking)
    taken = set().union(*rows)
    keys = {c: f"treeselect_{c}" if c in taken else c for c in set().union(*values)}
    for node, added in zip(nodes.tolist(), values, strict=True):
        rows[int(node)] |= {keys[column]: value for column, value in added.items()}

    tables = ts.dump_tables()
    before = tables.nodes.metadata_schema.schema
    encoded = [json.dumps(row, separators=(",", ":")).encode() for row in rows]
    metadata.set_column(tables.nodes, *metadata.pack(encoded), _widened(before))
    provenance.record(tables, _COMMAND, keys=sorted(keys.values()), node_schema_before=before)
    return tables.tree_sequence()


def _node_rows(ts: tskit.TreeSequence) -> list[dict[str, Any]]:
    """Every node's metadata as a mapping. What is not one goes under a key of its own."""
    table = ts.tables.nodes
    rows = metadata.get_rows(table)
    for node in np.flatnonzero(np.diff(table.metadata_offset)).tolist():
        if not rows[node] and (other := ts.node(node).metadata) not in (None, {}, b"{}"):
            is_raw = isinstance(other, bytes)  # Latin-1 gives every byte a character.
            rows[node] = {"original_metadata": other.decode("latin-1") if is_raw else other}
    return rows


def _keys_written(ts: tskit.TreeSequence) -> set[str]:
    """The keys that the last call of `with_node_values` added, by its provenance record."""
    for row in reversed(ts.provenances()):
        if f'"command": "{_COMMAND}"' in row.record:
            return set(json.loads(row.record)["parameters"]["keys"])
    return set()


def _widened(schema: dict[str, Any] | None) -> tskit.MetadataSchema:
    """A JSON schema that allows more keys. Another program's keeps its descriptions."""
    if schema is None or schema["codec"] != "json" or "properties" not in schema:
        return metadata.JSON_SCHEMA
    return tskit.MetadataSchema({**schema, "additionalProperties": True})
