import itertools

import numpy as np
import pytest
import tskit
from hypothesis import given

import treeselect
from tests.examples import PAPER_TREE, naive_heights, newick, path, trees
from treeselect.core.tree import TreeArrays
from treeselect.ranking.consensus import node_consensus
from treeselect.ranking.lbi import node_lbi
from treeselect.ranking.table import ranked


def naive_fps(tree, x_star, beta):
    height = naive_heights(tree)
    t2 = np.mean([height[tree.mrca(*pair)] for pair in itertools.combinations(tree.samples(), 2)])
    scores = []
    for node in tree.tree_sequence.samples():
        score, weight = 0, 1
        while node != tskit.NULL:
            theta = 1 / (1 + np.exp(beta * (height[node] / t2 / x_star - 1)))
            score += theta * (tree.num_samples(node) - weight)
            node, weight = tree.parent(node), tree.num_samples(node)
        scores.append(score)
    return scores


def integrated_lbi(tree, sample, tau, branches):
    total = 0
    for node in branches:
        near = min(path(tree, sample, node), path(tree, sample, tree.parent(node)))
        along = (np.arange(2000) + 0.5) / 2000 * tree.branch_length(node)
        total += np.exp(-(near + along) / tau).mean() * tree.branch_length(node)
    return total


def test_the_papers_example():
    expected = [0.001432, 0.064595, 0.064595, 0.877391, 1.357191, 1.357191]
    assert treeselect.fps(newick(PAPER_TREE).first()) == pytest.approx(expected, abs=1e-6)


def test_lbi_of_every_node_of_a_small_tree():
    tree = TreeArrays.from_tskit(newick("((A:1,B:1)X:1,C:2)R;"))
    expected = [1.214229, 1.214229, 1.013156, 2.214454, 1.961874]
    assert node_lbi(tree, 1)[np.argsort(tree.nodes)] == pytest.approx(expected, abs=1e-6)


@given(trees())
def test_fps_is_its_definition(tree):
    assert treeselect.fps(tree) == pytest.approx(naive_fps(tree, 0.5, 5))
    assert treeselect.fps(tree, x_star=0.9, beta=2) == pytest.approx(naive_fps(tree, 0.9, 2))


@given(trees())
def test_lbi_is_the_integral_over_the_tree(tree):
    samples, branches = tree.tree_sequence.samples(), tree.postorder()[:-1]
    tau = np.mean([path(tree, *pair) for pair in itertools.combinations(samples, 2)]) / 16
    expected = [integrated_lbi(tree, sample, tau, branches) for sample in samples]
    assert treeselect.lbi(tree) == pytest.approx(expected, rel=1e-4)


@given(trees())
def test_lbi_with_a_window_counts_only_the_ancestry_of_recent_samples(tree):
    samples = tree.tree_sequence.samples()
    recent = {u for u in samples if tree.time(u) <= min(map(tree.time, samples)) + 0.3}
    living = [node for node in tree.postorder()[:-1] if recent & set(tree.samples(node))]
    expected = [integrated_lbi(tree, sample, 2, living) for sample in samples]
    assert treeselect.lbi(tree, 2, window=0.3) == pytest.approx(expected, rel=1e-4)


@given(trees())
def test_consensus_is_minus_the_mean_path(tree):
    samples, arrays = tree.tree_sequence.samples(), TreeArrays.from_tskit(tree)
    expected = [-np.mean([path(tree, u, v) for v in samples if v != u]) for u in samples]
    assert node_consensus(arrays)[arrays.samples] == pytest.approx(expected)


def test_a_stem_and_branches_without_samples_change_nothing():
    plain = tskit.Tree.generate_comb(4)
    tables = plain.tree_sequence.dump_tables()
    stem = tables.nodes.add_row(time=9)
    tables.edges.add_row(0, 1, stem, plain.root)
    tables.edges.add_row(0, 1, plain.root, tables.nodes.add_row(time=0))
    tables.sort()
    assert treeselect.lbi(tables.tree_sequence().first(), 1) == pytest.approx(
        treeselect.lbi(plain, 1)
    )


@pytest.mark.parametrize("method", ["fps", "lbi", "consensus"])
def test_a_comb_of_100_000_tips(method):
    count = 100_000
    comb = newick("(" * count + "t:1" + "".join(f",t{i}:{i + 1}):1" for i in range(count)) + ";")
    ranking = treeselect.rank(comb, method=method)
    assert np.isfinite(ranking["score"]).all()
    assert ranking["name"].iloc[-1] in (f"t{count - 1}", f"t{count - 2}")


def test_a_steep_step_counts_the_relatives_within_it():
    scores = treeselect.fps(newick(PAPER_TREE).first(), x_star=2.5 / 3.8, beta=1e6)
    assert scores.tolist() == [0, 0, 0, 2, 2, 2]


@pytest.mark.parametrize("score", [treeselect.fps, treeselect.lbi])
def test_several_roots_are_refused(score):
    forest = tskit.Tree.generate_balanced(4).tree_sequence.decapitate(1.5)
    with pytest.raises(treeselect.InputError, match="several roots"):
        score(forest.first())


@pytest.mark.parametrize("bad", [0, -1, np.nan, "1"])
def test_impossible_parameters(bad):
    tree = newick(PAPER_TREE).first()
    with pytest.raises(treeselect.InputError, match="x_star"):
        treeselect.fps(tree, x_star=bad)
    with pytest.raises(treeselect.InputError, match="tau"):
        treeselect.lbi(tree, bad)


def test_scores_that_differ_by_rounding_share_a_rank():
    score = np.array([0.1 + 0.2, 0.3, 1, np.nan, 0.2])
    result = ranked({"name": np.array([*"dcbae"]), "node": np.arange(5), "score": score})
    assert result["name"].tolist() == [*"bcdea"]
    assert result["rank"].tolist() == [1, 2, 2, 4, 5]
    assert result["score"][1] == result["score"][2]
