from dataclasses import replace

import msprime
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import treeselect
from treeselect.core.tree import TreeArrays
from treeselect.evaluation.accuracy import is_fittest, spearman
from treeselect.ranking.calibrated import MODEL_FILE, FittedModel, shipped_model
from treeselect.ranking.fps import node_fps
from treeselect.ranking.lbi import node_lbi
from treeselect.ranking.messages import pass_down, pass_up


def tree_of(parent, length, samples):
    parent = np.array(parent, dtype=np.int32)
    return TreeArrays(parent, np.array(length, float), np.array(samples), np.arange(len(parent)))


def comb(count):
    """Tips 0 and 1 meet at time 1, tip 2 joins them at time 2, and so on."""
    forks = count + np.arange(count - 1)
    parent = np.concatenate([[count], forks, forks[1:], [-1]])
    length = np.concatenate([[1], np.arange(1, count), np.ones(count - 2), [0]])
    return tree_of(parent, length, np.arange(count))


def star(count):
    return tree_of([count] * count + [-1], [1] * count + [0], np.arange(count))


def kingman(count, seed):
    return TreeArrays.from_tskit(msprime.sim_ancestry(count, ploidy=1, random_seed=seed))


def table(tree, mutations=None):
    return np.array(list(shipped_model().estimate(tree, mutations).columns.values()))


@st.composite
def any_tree(draw):
    """With polytomies, unary nodes, branches of no length, and samples at inner nodes."""
    size = draw(st.integers(3, 25))
    parent = [draw(st.integers(node + 1, size - 1)) for node in range(size - 1)] + [-1]
    length = [1.0] + [draw(st.sampled_from([0, 0.01, 1, 2.5])) for _ in range(size - 2)] + [0]
    others = [node for node in range(1, size - 1) if node not in parent or draw(st.booleans())]
    return tree_of(parent, length, [0, *others, size - 1])


@pytest.fixture(scope="module")
def adapting():
    """40 trees of the paper's default model, each with its samples' fitness in sigmas."""
    population = treeselect.Population(
        treeselect.Model(neutral_rate=0), engine="classes", random_seed=1
    )
    return [
        (
            TreeArrays.from_tskit(ts),
            treeselect.fitness(ts) / ts.metadata["treeselect"]["fitness_sd"],
        )
        for ts in population.samples(40, interval=4000)
    ]


@given(any_tree(), st.integers(0, 100))
def test_messages_are_sums_over_paths(tree, seed):
    size = len(tree.parent)
    values, decay = np.random.default_rng(seed).random((2, size, 3))
    up, down = np.zeros((2, size, 3))
    for node in range(size):
        above, factor = node, np.ones(3)
        while above >= 0:
            up[above] += factor * values[node]
            down[node] += factor * values[above]
            above, factor = tree.parent[above], factor * decay[above]
    np.testing.assert_allclose(pass_up(tree.parent, values, decay), up)
    np.testing.assert_allclose(pass_down(tree.parent, values, decay), down)


@given(any_tree())
def test_any_tree_gets_finite_and_ordered_values(tree):
    score, low, high, chance = values = table(tree)
    assert np.isfinite(values).all()
    assert ((low < score) & (score < high) & (chance >= 0) & (chance <= 1)).all()


@given(any_tree(), st.sampled_from([1e-9, 3.0, 1e12]))
def test_units_change_nothing(tree, unit):
    scaled = replace(tree, length=tree.length * unit)
    np.testing.assert_allclose(table(scaled), table(tree), atol=1e-6)


def test_unary_nodes_and_the_resolution_of_a_polytomy_change_nothing():
    # ((0, 1, 2):2, 3), then with a fork above 0 and 1 at no distance and a node on two branches
    plain = tree_of([4, 4, 4, 5, 5, -1], [1, 1, 1, 3, 2, 0], range(4))
    padded = tree_of([4, 4, 5, 7, 5, 6, 8, 8, -1], [1, 1, 1, 2, 0, 0.5, 1.5, 1, 0], range(4))
    np.testing.assert_allclose(table(padded), table(plain), atol=1e-6)


@pytest.mark.parametrize(
    "tree", [comb(100_000), star(2), star(100_000)], ids=["comb", "two", "star"]
)
def test_extreme_trees_get_moderate_values_and_a_doubt(tree):
    estimate = shipped_model().estimate(tree)
    assert np.abs(list(estimate.columns.values())).max() < 20
    assert f"it has {len(tree.samples):,} samples" in estimate.doubts["size"]


@pytest.mark.parametrize("tree", [comb(500), star(200)], ids=["comb", "star"])
def test_an_unusual_shape_is_named(tree):
    assert "imbalance" in shipped_model().estimate(tree).doubts["shape"]


def test_tips_far_from_level_are_doubted():
    samples = [msprime.SampleSet(1, time=time, ploidy=1) for time in np.linspace(0, 5, 100)]
    tree = TreeArrays.from_tskit(msprime.sim_ancestry(samples, ploidy=1, random_seed=1))
    assert "level" in shipped_model().estimate(tree).doubts


def test_mutations_are_ignored_if_they_vary_too_much_for_one_date():
    tree = kingman(100, 1)
    tree = replace(tree, length=50 * tree.length)
    clocklike = np.random.default_rng(1).poisson(tree.length)
    uneven = clocklike + tree.at_nodes(np.arange(100) * 5)
    assert "level" not in shipped_model().estimate(tree, clocklike).doubts
    assert not np.allclose(table(tree, clocklike), table(tree))
    assert "level" in shipped_model().estimate(tree, uneven).doubts
    np.testing.assert_array_equal(table(tree, uneven), table(tree))


def test_mutations_on_one_side_of_the_root_are_no_sign_of_uneven_dates():
    tree = kingman(100, 2)
    sides = tree.parent == len(tree.parent) - 1
    tree = replace(tree, length=100 * tree.length + 500 * sides)
    mutations = np.random.default_rng(1).poisson(tree.length)
    mutations[sides] = mutations[sides].sum(), 0
    assert tree.sum_down(mutations)[tree.samples].var() > 4 * tree.t2
    assert "level" not in shipped_model().estimate(tree, mutations).doubts


def test_neutral_trees_are_told_from_selected_ones(adapting):
    def share_doubted(trees):
        return np.mean(["neutral" in shipped_model().estimate(tree).doubts for tree in trees])

    assert share_doubted(kingman(200, seed) for seed in range(1, 61)) > 0.85
    assert share_doubted(tree for tree, _ in adapting) < 0.15


def test_it_ranks_better_than_fps_and_lbi(adapting):
    rho = [
        [
            spearman(s, fitness)
            for s in (table(tree)[0], node_fps(tree)[tree.samples], node_lbi(tree)[tree.samples])
        ]
        for tree, fitness in adapting
    ]
    ours, fps, lbi = np.mean(rho, axis=0)
    assert ours > max(fps, lbi) + 0.01


def test_the_values_are_calibrated(adapting):
    score, low, high, chance = np.hstack([table(tree) for tree, _ in adapting])
    fitness = np.concatenate([fitness for _, fitness in adapting])
    is_top = np.concatenate([is_fittest(fitness, 0.2) for _, fitness in adapting])
    assert 0.86 < np.mean((low <= fitness) & (fitness <= high)) < 0.95
    assert 0.8 < np.polyfit(score, fitness, 1)[0] < 1.25
    # Chances are reliable over many models. This one has more ties than most, which adds about
    # 0.1 to the share that is in the top 20%.
    for group in (chance < 0.2, chance > 0.6):
        assert -0.05 < is_top[group].mean() - chance[group].mean() < 0.15


def test_a_model_of_another_format_is_refused(tmp_path):
    with np.load(MODEL_FILE, allow_pickle=False) as stored:
        np.savez(tmp_path / "later.npz", **{**stored, "format_version": 2})
    with pytest.raises(treeselect.InputError, match=r"later\.npz is not a calibrated model"):
        FittedModel.read(tmp_path / "later.npz")
