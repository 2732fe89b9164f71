import numpy as np
import pytest

import treeselect
from treeselect.core import notes
from treeselect.studies.replicates import mean_and_error, populations, rooted_sample

MODEL = {"population_size": 300, "mutation_rate": 0.05, "selection": 0.02}


def test_equal_runs_give_the_error_of_their_means():
    values = np.random.default_rng(1).normal(size=(5, 7))
    mean, error = mean_and_error(values.ravel(), np.repeat([9, 3, 4, 0, 1], 7))
    assert mean == pytest.approx(values.mean())
    assert error == pytest.approx(values.mean(axis=1).std(ddof=1) / np.sqrt(5))


def test_undefined_values_do_not_count():
    run = np.array([0, 0, 1, 2])
    assert mean_and_error(np.array([1, np.nan, 3, np.nan]), run) == (2, 1)
    assert np.isnan(mean_and_error(np.array([1, 2, np.nan, np.nan]), run)[1])
    assert np.isnan(mean_and_error(np.full(4, np.nan), run)).all()


def test_errors_match_the_scatter_of_means_when_samples_are_correlated():
    """Each run is a random walk, for which the usual error is over three times too small."""
    walks = np.random.default_rng(1).normal(size=(400, 10, 20)).cumsum(axis=2).reshape(400, -1)
    means, errors = np.transpose([mean_and_error(w, np.repeat(range(10), 20)) for w in walks])
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(means.std(), rel=0.15)
    assert walks.std(axis=1).mean() / np.sqrt(200) < means.std() / 3


def test_moments_are_an_interval_apart_or_about_t2():
    model = treeselect.Model(**MODEL)
    assert set(np.diff([p.generation for p in populations(model, "classes", 3, 1, 7)])) == {7}
    (step,) = set(np.diff([p.generation for p in populations(model, "classes", 3, 1)]))
    assert 20 < step < 400


@pytest.mark.parametrize(
    ("change", "size"), [({"size_changes": [(9, 900)]}, 900), ({"epistasis": 1}, 300)]
)
def test_a_changing_model_starts_again_for_each_replicate(change, size):
    model = treeselect.Model(**MODEL, **change, fixed_size=True)
    first, second = populations(model, "classes", 2, 1)
    assert first is not second
    assert first.fitness_classes()["size"].sum() == size
    assert not first.fitness_classes().equals(second.fitness_classes())


def test_a_sample_waits_for_one_root():
    young = treeselect.Population(treeselect.Model(**MODEL), burn_in=False, random_seed=1)
    young.run(30)
    with notes.silenced():
        assert young.sample(20).first().num_roots > 1
        assert rooted_sample(young, 20).first().num_roots == 1
