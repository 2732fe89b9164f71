import io
from xml.etree import ElementTree

import matplotlib
import msprime
import numpy as np
import pandas as pd
import pytest
import tskit
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

import treeselect
from treeselect.plots.saving import save
from treeselect.plots.tree_layout import lay_out
from treeselect.plots.tree_plot import tree, truth_beside_score


@pytest.fixture
def ts():
    return treeselect.read(io.StringIO("(('a$x^$':1,b:2):1,c:4);"))


def colours(ax):
    return ax.collections[1].get_array().filled(np.nan)


@given(st.integers(2, 30), st.integers(1, 1000))
def test_each_clade_takes_the_rows_of_its_leaves_and_no_others(size, seed):
    model = msprime.BetaCoalescent(alpha=1.1)  # which has polytomies
    ts = msprime.sim_ancestry(size, ploidy=1, model=model, random_seed=seed)
    layout, genealogy = lay_out(ts), ts.first()
    row = layout.first[layout.tree.samples]
    assert sorted(row) == list(range(size))
    values = np.arange(size) ** 2.0
    means = layout.clade_means(values)
    for index, node in enumerate(layout.tree.nodes):
        leaves, first = list(genealogy.samples(node)), int(layout.first[index])
        assert sorted(row[leaves]) == list(range(first, first + int(layout.rows[index])))
        assert layout.time[index] == pytest.approx(genealogy.time(node), abs=1e-9)
        assert means[index] == pytest.approx(values[leaves].mean())


def test_a_ranking_is_matched_by_name(ts):
    ranking = pd.DataFrame({"name": ["c", "other", "a$x^$"], "score": [3, 9, 1]})
    ax, bar = tree(ts, ranking).axes
    np.testing.assert_array_equal(colours(ax), [1, np.nan, 3])
    assert (bar.get_ylabel(), bar.get_ylim()) == ("Score", (1, 3))


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_labelled_values_are_matched_by_name_and_never_by_place(ts, kind):
    ax = tree(ts, kind({"c": 3, "b": 2, "a$x^$": 1})).axes[0]
    assert colours(ax).tolist() == [1, 2, 3]


def test_a_rankings_row_numbers_are_not_taken_for_names():
    numbered = treeselect.read(io.StringIO("((0:1,1:1):1,2:2);"))
    with pytest.raises(treeselect.InputError, match=r"matched by name.*such as '0'"):
        tree(numbered, treeselect.rank(numbered)["score"])


def test_a_name_that_no_font_can_draw_leaves_a_valid_file(tmp_path):
    genomes = treeselect.read(np.tri(3, dtype=int), names=["a\x01", "b\udc80", "<&-->"])
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        save(tree(treeselect.reconstruct(genomes)), tmp_path / "tree.svg")
    texts = set(ElementTree.parse(tmp_path / "tree.svg").getroot().itertext())
    assert {"a\ufffd", "b\ufffd", "<&-->"} <= texts


def test_tips_that_are_not_level_keep_their_times_and_names(ts):
    ax = tree(ts, [1, 2, 3]).axes[0]
    assert ax.collections[1].get_offsets()[:, 0].tolist() == [2, 1, 0]
    assert {text.get_text(): text.xy[0] for text in ax.texts} == {r"a\$x^\$": 2, "b": 1, "c": 0}
    assert ax.get_xlabel() == "Time before the latest sample (branch length)"


@pytest.mark.parametrize("values", [None, [np.nan] * 3, [1, 1, 1], [0, np.inf, 1]])
def test_odd_values_and_dollar_signs_are_drawn(ts, values, tmp_path):
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        save(tree(ts, values, label="$y^$"), tmp_path / "tree.svg")
    picture = (tmp_path / "tree.svg").read_text()
    assert ">a$x^$<" in picture
    assert (">$y^$<" in picture) == (values is not None)


def test_a_sample_may_be_an_ancestor():
    tables = tskit.Tree.generate_comb(3).tree_sequence.dump_tables()
    tables.nodes.flags = np.ones(5, dtype=np.uint32)
    ax = tree(tables.tree_sequence(), range(5)).axes[0]
    assert ax.collections[1].get_offsets()[3:].tolist() == [[1, 1], [2, 1.5]]


def test_a_deep_comb_is_drawn_without_names():
    ax = tree(tskit.Tree.generate_comb(5_000).tree_sequence, np.arange(5_000)).axes[0]
    assert (len(ax.collections[0].get_paths()), len(ax.texts)) == (9_998, 0)


def test_of_many_local_trees_the_first_with_a_genealogy_is_drawn():
    ts = msprime.sim_ancestry(5, sequence_length=10, recombination_rate=1, random_seed=1)
    ts = ts.delete_intervals([[0, 2]])
    title = tree(ts).axes[0].get_title("left")
    assert title.startswith(f"The first of {ts.num_trees} local trees, from 2 to")


def test_any_local_tree_can_be_given():
    ts = msprime.sim_ancestry(5, sequence_length=10, recombination_rate=1, random_seed=1)
    first, last = (ts.at_index(index) for index in (0, -1))
    oldest = tree(last, range(10)).axes[0].get_xlim()[0] / 1.02
    assert oldest == pytest.approx(last.time(last.root))
    assert oldest != pytest.approx(first.time(first.root))
    with pytest.raises(treeselect.InputError, match="TreeSequence, not str"):
        tree("tree.nwk")


def test_it_draws_on_given_axes_and_leaves_the_settings(ts):
    figure, before = Figure(), matplotlib.rcParams.copy()
    assert tree(ts, [1, 2, 3], ax=figure.add_subplot()) is figure
    assert matplotlib.rcParams == before


def test_the_truth_is_matched_by_name():
    truth = treeselect.simulate(
        population_size=200, mutation_rate=0.05, selection=0.02, samples=12, random_seed=1
    )
    inferred = treeselect.reconstruct(
        treeselect.Alignment.from_tskit(truth).take_genomes([5, 2, 9])
    )
    right = truth_beside_score(inferred, treeselect.rank(inferred), truth).axes[1]
    np.testing.assert_array_equal(colours(right), treeselect.fitness(truth)[[5, 2, 9]])


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ([1, 2], "each of the 3 samples"),
        (["x", "y", "z"], "must be numbers"),
        (pd.DataFrame({"name": ["b"]}), "columns name and score"),
        (pd.DataFrame({"name": ["z"], "score": [1]}), "none of the tree's samples"),
        (pd.DataFrame({"name": ["b", "b"], "score": [1, 2]}), "duplicate names"),
    ],
)
def test_bad_values_are_refused(ts, values, cause):
    with pytest.raises(treeselect.InputError, match=cause):
        tree(ts, values)
