import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.examples import alignment, path, trees
from treeselect.core.tree import TreeArrays
from treeselect.ranking.forecast import apparent_lateness, project, recency, weighted_consensus


@given(st.lists(st.integers(0, 20), min_size=1, max_size=12), st.floats(0, 5))
def test_recency_is_the_best_linear_estimate_of_a_random_walk(dates, drift):
    age = max(dates) - np.array(dates, dtype=float)
    covariance = np.eye(len(age)) + drift * np.minimum.outer(age, age)
    best = np.linalg.solve(covariance, np.ones(len(age)))
    assert recency(-age, drift) == pytest.approx(best / best.sum(), abs=1e-9)


@given(trees(), st.integers(0, 100))
def test_mean_path_is_the_weighted_mean_of_the_paths(tree, seed):
    samples = tree.tree_sequence.samples()
    weights = np.random.default_rng(seed).dirichlet(np.ones(len(samples)))
    paths = np.array([[path(tree, u, v) for v in samples] for u in samples])
    arrays = TreeArrays.from_tskit(tree)
    assert arrays.mean_path_to(3 * weights)[arrays.samples] == pytest.approx(paths @ weights)


def test_lateness_is_the_fitted_standardised_date():
    divergence, dates = np.array([1.0, 2, 4, 3, 6]), np.array([0.0, 2, 1, 3, 4])
    fitted = np.polyval(np.polyfit(divergence, dates, 1), divergence)
    assert apparent_lateness(divergence, dates) == pytest.approx((fitted - 2) / dates.std())
    assert not apparent_lateness(divergence, -dates).any()
    assert not apparent_lateness(np.full(5, 0.1), dates).any()


def test_lateness_of_a_far_outlier_is_capped():
    divergence = np.append(np.zeros(50), 100)
    assert apparent_lateness(divergence, divergence).max() == pytest.approx(2)


def test_the_rate_of_a_steady_clock_is_found():
    # Each genome has 2 mutations of its own, on a trunk that gains 3 in a unit of time.
    dates = np.repeat(np.arange(5.0), 100)
    distances = 3 * np.abs(dates[:, None] - dates) + 4 * (1 - np.eye(500))
    future = project(dates, distances.__matmul__, horizon=2)
    assert future.rate == pytest.approx(3, rel=0.03)
    assert future.new_distance == pytest.approx(6, rel=0.03)
    assert future.weights[dates == 4].sum() > 0.99
    assert project(dates, distances.__matmul__, None).horizon == pytest.approx(4 / 3, rel=0.1)


def test_a_population_that_stands_still_is_weighted_evenly():
    kind, dates = np.tile([0, 1], 20), np.repeat(np.arange(20.0), 2)
    future = project(dates, (kind[:, None] != kind).__matmul__, None)
    assert future.weights == pytest.approx(1 / 40, rel=0.02)
    assert future.rate == 0


def test_consensus_follows_the_weights_and_skips_missing_calls():
    genomes = alignment(a="ATNN", b="CGNN", c="CNGN")
    calls = weighted_consensus(genomes, np.array([0.6, 0.3, 0.1]))
    assert calls.tolist() == [0, 3, 2, -1]
    assert weighted_consensus(genomes, np.array([0.5, 0.5, 0])).tolist() == [0, 2, -1, -1]
