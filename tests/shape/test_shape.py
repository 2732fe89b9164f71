import itertools
import math

import msprime
import numpy as np
import pytest
import tskit
from hypothesis import given

import treeselect
from tests.examples import PAPER_TREE, naive_heights, neutral, newick, trees
from treeselect import shape
from treeselect.shape import kingman

PAPER = newick(PAPER_TREE)


def crossing(tree, time):
    nodes = [u for u in tree.nodes() if tree.time(u) <= time]
    return [u for u in nodes if u == tree.root or tree.time(tree.parent(u)) > time]


def test_the_papers_example():
    assert shape.t2(PAPER) == pytest.approx(3.8)
    assert sorted(shape.weights(PAPER, time=3.5)) == [1, 2, 3]
    assert sorted(shape.weights(PAPER, lineages=2)) == [1, 5]
    assert shape.lineages(PAPER)["lineages"].tolist() == [6, 5, 4, 3, 2, 1]
    assert shape.lineages(PAPER)["singletons"].tolist() == [6, 4, 3, 1, 1, 0]
    assert shape.last_singleton(PAPER).tolist() == [0]
    assert shape.depth_variance(PAPER) == pytest.approx(np.var([1, 3, 3, 3, 4, 4]))
    assert shape.frequency_spectrum(PAPER, mode="branch").tolist() == [0, 15, 2, 2, 0, 1, 0]
    rate = shape.coalescence_rate(PAPER, [0, 2.5, 5])
    assert rate["rate"].tolist() == pytest.approx([2 / (15 + 10 + 3), 3 / (3 + 3 + 1)])


@given(trees(level=True))
def test_lineages_and_weights_at_any_time(tree):
    times = [*np.linspace(0, 1.1, 4) * tree.time(tree.root), *map(tree.time, tree.postorder()[-4:])]
    for row in shape.lineages(tree, times).itertuples():
        expected = sorted(tree.num_samples(u) for u in crossing(tree, row.time))
        assert sorted(shape.weights(tree, time=row.time)) == expected
        assert (row.lineages, row.singletons) == (len(expected), expected.count(1))


@given(trees())
def test_pairwise_times(tree):
    height, samples = naive_heights(tree), tree.tree_sequence.samples()
    expected = [height[tree.mrca(u, v)] for u, v in itertools.combinations(samples, 2)]
    assert shape.pairwise_times(tree)[np.triu_indices(len(samples), 1)] == pytest.approx(expected)
    assert shape.t2(tree) == pytest.approx(np.mean(expected))


def test_a_polytomy_skips_a_number_of_lineages():
    assert shape.weights(tskit.Tree.generate_star(4), lineages=2).empty


def test_the_spectrum_of_sites():
    ts = neutral(9)
    expected = np.bincount(ts.genotype_matrix().sum(axis=1), minlength=10)
    assert shape.frequency_spectrum(ts).tolist() == expected.tolist()


def test_many_trees_are_refused_and_one_of_them_is_not():
    ts = msprime.sim_ancestry(3, sequence_length=100, recombination_rate=0.02, random_seed=2)
    with pytest.raises(treeselect.InputError, match="needs one tree"):
        shape.t2(ts)
    tree = ts.at_index(1)
    assert shape.frequency_spectrum(tree, mode="branch").sum() == pytest.approx(
        tree.total_branch_length
    )


@pytest.mark.parametrize("lineages", [2, 3, 9, 10])
def test_kingmans_weights(lineages):
    ways = [math.comb(10 - w - 1, lineages - 2) for w in range(1, 10)]
    expected = np.pad(ways, 1) / math.comb(9, lineages - 1)
    assert kingman.weights(10, lineages=lineages) == pytest.approx(expected)


def test_kingmans_expectations_are_msprimes_means():
    times, found = [0.05, 0.3, 1], []
    for ts in msprime.sim_ancestry(12, ploidy=1, num_replicates=600, random_seed=1):
        curves = shape.lineages(ts, times).to_numpy()[:, 1:].ravel()
        found.append(
            [*curves, shape.depth_variance(ts), *shape.frequency_spectrum(ts, mode="branch")[1:4]]
        )
    expected = [
        *kingman.lineages(12, times).to_numpy()[:, 1:].ravel(),
        kingman.depth_variance(12),
        *kingman.frequency_spectrum(12)[1:4],
    ]
    errors = np.std(found, axis=0) / np.sqrt(len(found))
    assert np.abs((np.mean(found, axis=0) - expected) / errors).max() < 3.5


def test_kingmans_depth_variance_of_small_samples():
    # Four tips make a comb with chance 2/3, and a balanced tree, of no variance, otherwise.
    expected = [0, np.var([1, 2, 2]), 2 / 3 * np.var([1, 2, 3, 3])]
    assert [kingman.depth_variance(n) for n in (2, 3, 4)] == pytest.approx(expected)
