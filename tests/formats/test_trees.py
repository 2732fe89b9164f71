"""Newick, NEXUS trees, Auspice JSON and DendroPy's trees."""

import json

import dendropy
import msprime
import numpy as np
import pytest
import tskit
from hypothesis import given
from hypothesis import strategies as st

from treeselect import formats
from treeselect.core import metadata
from treeselect.core.errors import InputError
from treeselect.core.notes import TreeselectWarning

EXPECTED = {"a": 1, "b": 2, "a+b": 0.5, "c": 3}
TREES = "#NEXUS\nBegin trees;\n{}\nEnd;"


def names(ts):
    return [node.metadata.get("name") for node in ts.nodes()]


@pytest.mark.parametrize(
    "text",
    [
        "((a:1,b:2):0.5,c:3);",
        "((a:1,b:2):0.5,c:3)",
        " 3  1\n\n((a:1,b:2):0.5,c:3);",
        "(\n( a : 1.0 ,\nb:2E0\n)\n:.5,\nc:+3.):7;\n\n",
        "((a:1,b:2)87.5/100:0.5,c:3)1.000;",
        "((a:1,b:2):0.5[100],c:3):0.0;",
        '[first (of; two)] ((a[&h={1,2},s="it\'s"]:[&r=1]1,\'b\':2[[x]]):5e-1,"c":3); [end]',
        TREES.format("Translate 1 a, 2 'b',\n3 c\n;tree * S_0 [&p=-1] = [&R] ((1:1,2:2)1:.5,3:3);"),
        "#NEXUS\nbegin taxa; taxlabels a b[&!color=#f00] c; end;\n"
        "begin trees; tree 'x=y'=((1:1,b:2):0.5,3:3);",
    ],
)
def test_ways_to_write_one_tree(read, clades, text):
    ts = read(text)
    assert clades(ts) == EXPECTED
    assert names(ts) == ["a", "b", "c", None, None]
    assert metadata.info(ts)["kind"] == "imported"
    tskit.validate_provenance(json.loads(ts.provenance(0).record))


def test_names_are_kept_exactly(read):
    ts = read(r"(a_b:1,A_B:1,'it''s (x):1;':1,d'Ivoire:1,New York:1,'o\'k':1,007:1,'[x]':1)r;")
    expected = ["a_b", "A_B", "it's (x):1;", "d'Ivoire", "New York", "o'k", "007", "[x]", "r"]
    assert names(ts) == expected


def test_repeated_internal_labels_are_not_names(read):
    ts = read("(((a:1,b:1)x:1,c:1)x:1,((d:1,e:1)a:1,f:1)E1:1);")
    assert names(ts)[6:] == [None, None, None, "E1", None]


def test_a_default_name_never_repeats_a_given_one(read):
    assert metadata.node_names(read("(n2:1,b:1);"), np.arange(3)) == ["n2", "b", "n2_"]


@pytest.mark.parametrize(("mark", "rooted"), [("[&R]", True), ("[&u] ", False), ("", None)])
def test_rooting_marks(read, mark, rooted):
    for text in (f"{mark}(a:1,b:1);", TREES.format(f"tree t = {mark}(a:1,b:1);")):
        assert metadata.info(read(text)).get("rooted") is rooted


def test_dates_in_comments(read):
    ts = read('(a:1[&mutations="A1G,C2T",date=2001.00],b[&num_date=2002.5]:2.5)[&date=2000];')
    assert [node.metadata["date"] for node in ts.nodes()] == [2001, 2002.5, 2000]
    assert ts.time_units == "years"
    ts = read('(a[&date="2001-07-02"]:0.1,b[&date=soon]:0.2);')
    assert [node.metadata.get("date") for node in ts.nodes()] == [2001.5, None, None]
    assert ts.time_units == "unknown"


def test_zero_and_negative_lengths(read, clades, said):
    assert clades(read("((a:0,b:-1e-6):0,c:1);")) == {"a": 0, "b": 0, "a+b": 0, "c": 1}
    assert "1 negative" in said()
    with pytest.warns(TreeselectWarning, match="-0.2, above 'b'"):
        read("((a:0,b:-0.2):0,c:1);")


@pytest.mark.parametrize("text", ["((a,b),c);", "((a:0,b:0):0,c:0);", "((a:1,b:1),c:1);"])
def test_a_tree_without_lengths_says_what_to_pass(read, clades, text):
    with pytest.raises(InputError, match="--unit-lengths"):
        read(text)
    assert clades(read(text, unit_lengths=True)) == dict.fromkeys(EXPECTED, 1)


@pytest.mark.parametrize(
    "text", ["(a:1,b:1);\n('x;':1,y:1);", TREES.format("tree s=(a:1,b:1); tree t=('x;':1,y:1);")]
)
def test_several_trees_say_what_to_pass(read, text):
    with pytest.raises(InputError, match=r"2 trees.*--tree-index"):
        read(text)
    assert [names(read(text, tree_index=index))[0] for index in (0, 1, -1)] == ["a", "x;", "x;"]
    with pytest.raises(InputError, match="from -2 to 1"):
        read(text, tree_index=2)


def test_nexus_with_a_matrix_gives_its_tree_if_that_has_lengths(read):
    text = "#NEXUS\nbegin data; dimensions nchar=1; matrix\na A\nb C; end; begin trees; tree t={};"
    assert read(text.format("(a:1,b:1)")).num_samples == 2
    assert read(text.format("(a,b)")).names == ["a", "b"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("((a:1,b:1):1,\nc:1", "line 2, column 4: 1 bracket"),
        ("(a:1,b:1)):1;", r"column 10: '\):1;' is outside"),
        ("(a:1,b:1),c:1;", "column 10.*outside"),
        ("((a:1,b:1)(c:1,d:1));", "column 11: a comma is missing"),
        ("(a:1,b:nan);", "column 8.*'nan"),
        ("(a:1 b:1);", "column 6"),
        ("('a:1,b:1);", "column 2"),
        ("(a:1[x,b:1);", "column 5: this comment is never closed"),
        ("(a:1,b:1);\nDone.", "line 2, column 1: expected a tree"),
        ("(a:1,b:1e999);", "infinite"),
        ("(a:1,b:-1);", "too large to repair: -1, above 'b'"),
        ("(a:1,a:1);", "duplicate names: 'a'"),
        ("(a:1);", "at least 2"),
        (TREES.format("translate 1 a; tree t=(1:1,2:1);"), "tip 2"),
        ('{"tree": {"name": "r",\n"children": [}}', "line 2, column 14"),
        ('{"tree": {"name": "r", "children": [1]}}', "below 'r'"),
        ('{"nodes": {}}', "--dates"),
    ],
)
def test_faults_are_placed(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def auspice_node(name, div, date, *children):
    attributes = {"div": div} | ({"num_date": {"value": date}} if date else {})
    return {"name": name, "node_attrs": attributes, "children": list(children)}


@pytest.mark.parametrize(("last_date", "scale"), [(2003, 1), (None, 0.01)])
def test_auspice_uses_dates_only_if_every_node_has_one(read, clades, said, last_date, scale):
    a, b = auspice_node("a", 0.015, 2001.5), auspice_node("b", 0.025, 2002.5)
    ab, c = auspice_node("12", 0.005, 2000.5, a, b), auspice_node("c", 0.03, last_date)
    ts = read(json.dumps({"version": "v2", "tree": auspice_node("r", 0, 2000, ab, c)}))
    assert clades(ts) == {clade: length * scale for clade, length in EXPECTED.items()}
    assert names(ts) == ["a", "b", "c", "12", "r"]
    assert (ts.node(0).metadata["date"], metadata.info(ts)["rooted"]) == (2001.5, True)
    assert ("num_date" in said()) == (ts.time_units == "years") == (scale == 1)


def test_combs_deeper_than_python_recurses(read, tmp_path):
    size = 3000
    newick = "(" * size + "x:1" + "".join(f",t{i}:1):1" for i in range(size)) + ";"
    opening = '{"node_attrs":{"div":%d},"children":[{"name":"t%d","node_attrs":{"div":%d}},'
    nodes = "".join(opening % (i, i, i + 1) for i in range(size))
    auspice = f'{{"tree":{nodes}{{"name":"x","node_attrs":{{"div":{size}}}}}{"]}" * size}}}'
    formats.write(read(newick), tmp_path / "comb.nex")
    written = (tmp_path / "comb.nex").read_text()
    for ts in (
        *map(read, (newick, auspice, written)),
        formats.read(formats.to_dendropy(read(newick))),
    ):
        assert (ts.num_samples, ts.max_root_time) == (size + 1, size)
    with pytest.raises(InputError, match="not valid JSON"):
        read(auspice[:-1])


@given(st.integers(2, 30), st.integers(1, 10**6))
def test_against_tskit_and_dendropy(read, clades, size, seed):
    model = msprime.BetaCoalescent(alpha=1.3)  # which makes polytomies
    ts = msprime.sim_ancestry(size, ploidy=1, population_size=9, model=model, random_seed=seed)
    expected = {clade: length.expected for clade, length in clades(ts).items()}
    newick = ts.first().as_newick()
    assert clades(read(newick)) == expected
    tree = dendropy.Tree.get(data=newick, schema="newick")
    assert clades(formats.read(tree)) == expected
    for schema in ("nexus", "nexml"):
        assert clades(read(tree.as_string(schema))) == expected


def test_dendropy_lists_and_conversion(read):
    trees = dendropy.TreeList.get(data="(a:1,b:1);[&R]((a:1,b:2)x:.5,c:3);", schema="newick")
    with pytest.raises(InputError, match="there are 2 trees"):
        formats.read(trees)
    back = formats.to_dendropy(formats.read(trees, tree_index=1))
    assert back.as_string("newick") == "[&R] ((a:1.0,b:2.0)x:0.5,c:3.0)n4;\n"


def test_nexml_taxa_with_an_id_and_no_label(read):
    ts = read(
        '<?xml version="1.0"?><nexml xmlns="http://www.nexml.org/2009" version="0.9">'
        '<otus id="t"><otu id="a"/><otu id="o2" label="b"/></otus><trees id="s" otus="t">'
        '<tree id="x"><node id="r"/><node id="u" otu="a"/><node id="v" otu="o2"/>'
        '<edge id="e" source="r" target="u" length="1"/>'
        '<edge id="f" source="r" target="v" length="2"/></tree></trees></nexml>'
    )
    assert sorted(names(ts)[:2]) == ["a", "b"]
