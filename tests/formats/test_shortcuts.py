"""The quick ways through large trees and tables, each beside the general way."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
import tskit
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.examples import trees
from treeselect import formats
from treeselect.core import metadata
from treeselect.core.tree import TreeArrays
from treeselect.formats.newick import bare_tree, parse_newick

labels = st.text("ab1_/|.-e", max_size=3)
branches = st.recursive(
    st.builds("{}:{}".format, labels, st.floats(-1, 10)),
    lambda branch: st.builds(
        "({}){}:{}".format, st.lists(branch, min_size=1).map(",".join), labels, st.integers(0, 9)
    ),
)
bare_trees = st.builds(
    "({},{}){}{};".format, branches, branches, labels, st.sampled_from(["", ":0"])
)


def assert_parsed_alike(text):
    quick, general = bare_tree(text), parse_newick(text, 0, len(text))
    assert (quick.label, quick.date, quick.rooted) == (general.label, general.date, general.rooted)
    np.testing.assert_array_equal(quick.parent, general.parent)
    np.testing.assert_array_equal(quick.length, general.length)


@given(bare_trees)
def test_a_bare_tree_takes_the_quick_way(text):
    assert_parsed_alike(text)


@settings(max_examples=300)
@given(bare_trees, st.integers(0, 999), st.integers(0, 1), st.text("(),:;[]' \n_ea1é", max_size=2))
def test_the_quick_way_takes_nothing_that_it_would_misread(text, at, removed, added):
    at %= len(text) + 1
    text = text[:at] + added + text[at + removed :]
    if bare_tree(text):
        assert_parsed_alike(text)


@pytest.mark.parametrize(
    "text",
    [
        "(a:1,b:nan);",
        "(a:1,b:1_0);",
        "(a:1,b:);",
        "(a:1,x(b:1,c:1):1);",
        "x(a:1,b:1);",
        "((a:1,b:1)(c:1,d:1):1);",
        "(a:1,b:1);x",
        "(a:1,b:1)):1;",
        "((a:1,b:1):1;",
    ],
)
def test_faults_go_the_general_way(text):
    assert bare_tree(text) is None


@given(st.lists(st.text() | st.just('{"name":""}'), min_size=1))
def test_names_encoded_at_once(names):
    table = tskit.NodeTable()
    table.set_columns(flags=[0] * len(names), time=[0] * len(names))
    metadata.set_names(table, names)
    assert [row.metadata for row in table] == [{"name": name} if name else {} for name in names]


@given(trees())
def test_the_edges_of_one_tree_get_the_index_that_tskit_would_build(tree):
    tables = TreeArrays.from_tskit(tree).to_tables("unknown")
    built = tables.copy()
    built.build_index()
    for order, edges in built.indexes.asdict().items():
        assert getattr(tables.indexes, order).tolist() == edges.tolist()


@given(st.lists(st.text('ab \t\r\n",'), min_size=1), st.integers(1, 2))
def test_the_csv_module_reads_our_cells(tmp_path_factory, cells, num_columns):
    path = tmp_path_factory.mktemp("cells") / "table.tsv"
    formats.write_table(pd.DataFrame(dict.fromkeys("xy"[:num_columns], cells)), path)
    rows = csv.reader(io.StringIO(path.read_bytes().decode(), newline=""), delimiter="\t")
    assert list(rows)[1:] == [[cell] * num_columns for cell in cells]
