import json

import msprime
import numpy as np
import pandas as pd
import pytest
import tskit

from treeselect import formats
from treeselect.core.errors import InputError

SCORES = pd.DataFrame(
    {"name": ["n1", "n0"], "node": [1, 0], "score": [0.5, np.nan], "rank": [1, 2]}
)


def with_rows(schema, rows, top=None):
    tables = tskit.Tree.generate_star(len(rows) - 1).tree_sequence.dump_tables()
    tables.metadata_schema = tskit.MetadataSchema.permissive_json()
    tables.metadata = top or {}
    tables.nodes.metadata_schema = codec = tskit.MetadataSchema(schema)
    tables.nodes.packset_metadata([codec.validate_and_encode_row(row) for row in rows])
    return tables.tree_sequence()


def struct(**properties):
    return {"codec": "struct", "type": ["object", "null"], "properties": properties}


def rows_of(ts):
    return [node.metadata for node in ts.nodes()]


@pytest.mark.parametrize("name", ["a.trees", "a.trees.gz", "a.trees.tsz"])
def test_tree_sequences_come_back_as_they_were(tmp_path, name):
    ts = msprime.sim_ancestry(4, sequence_length=9, recombination_rate=1, random_seed=1)
    formats.write(ts, tmp_path / name)
    assert formats.read(tmp_path / name).equals(ts)


def test_null_genomes_of_slim_4_are_not_samples(tmp_path):
    schema = struct(is_null={"type": "boolean", "binaryFormat": "?"})
    rows = [{"is_null": value} for value in (False, True, False)]
    with_rows(schema, [*rows, None], {"SLiM": {}}).dump(tmp_path / "slim.trees")
    assert formats.read(tmp_path / "slim.trees").samples().tolist() == [0, 2]


def test_vacant_genomes_of_slim_5_are_a_bit_for_each_chromosome(tmp_path):
    byte = {"type": "integer", "binaryFormat": "B"}
    schema = struct(is_vacant={"type": "array", "length": 2, "items": byte})
    rows = [{"is_vacant": bits} for bits in ([255, 1], [0, 2], [0, 0])]
    top = {"SLiM": {"this_chromosome": {"index": 9}}}
    with_rows(schema, [*rows, None], top).dump(tmp_path / "slim.trees")
    assert formats.read(tmp_path / "slim.trees").samples().tolist() == [0, 2]


STRICT = {"codec": "json", "properties": {"id": {"type": "integer"}}, "additionalProperties": False}


@pytest.mark.parametrize("schema", [struct(id={"type": "integer", "binaryFormat": "q"}), STRICT])
def test_values_join_another_programs(schema):
    ts = with_rows(schema, [{"id": 7}, {"id": 8}, {"id": 9}])
    scored = formats.with_node_values(ts, SCORES)
    assert rows_of(scored) == [{"id": 7, "rank": 2}, {"id": 8, "score": 0.5, "rank": 1}, {"id": 9}]
    assert scored.equals(ts, ignore_metadata=True, ignore_provenance=True)
    scored.dump_tables().nodes.append(scored.node(1))  # The schema allows the new keys.
    tskit.validate_provenance(json.loads(scored.provenance(-1).record))


def test_raw_bytes_are_kept():
    scored = formats.with_node_values(with_rows(None, [b"\xff\0", b'{"id":8}', b""]), SCORES)
    assert scored.node(0).metadata["original_metadata"].encode("latin-1") == b"\xff\0"
    assert scored.node(1).metadata["id"] == 8


def test_our_old_values_are_replaced_and_no_others():
    ts = with_rows({"codec": "json"}, [{"score": "theirs"}, {}, {}])
    twice = formats.with_node_values(
        formats.with_node_values(ts, SCORES), SCORES[:1].assign(node=2, name="n2")
    )
    assert rows_of(twice) == [{"score": "theirs"}, {}, {"treeselect_score": 0.5, "rank": 1}]


def test_nodes_must_exist():
    with pytest.raises(InputError, match="`node` column"):
        formats.with_node_values(with_rows(None, [b""] * 3), SCORES.assign(node=[0, -1]))
