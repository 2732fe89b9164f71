import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import treeselect
from treeselect.evaluation import profiles

MODEL = treeselect.Model(population_size=500, mutation_rate=0.1, selection=0.02)


@pytest.fixture(scope="module")
def population():
    return treeselect.Population(MODEL, engine="classes", random_seed=1)


@pytest.fixture(scope="module")
def simulations(population):
    return list(population.samples(4, interval=100, samples=15, look_ahead=50))


def sigma_of(simulations):
    return np.sqrt(np.mean([ts.metadata["treeselect"]["fitness_sd"] ** 2 for ts in simulations]))


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(-2, 2)), min_size=2, max_size=5))
def test_ties_are_the_mean_over_every_order(genomes):
    score, fitness = np.array(genomes, dtype=float).T
    orders = [
        order
        for order in map(list, itertools.permutations(range(len(score))))
        if (np.diff(score[order]) <= 0).all()
    ]
    at_places = np.array([fitness[order] for order in orders])
    table = profiles.by_rank(score[None], fitness[None], {})
    np.testing.assert_allclose(table["fitness"], at_places.mean(axis=0), atol=1e-9)
    np.testing.assert_allclose(table["fitness_sd"], at_places.std(axis=0), atol=1e-6)
    for row in profiles.by_fitness(score[None], fitness[None]).itertuples():
        places = np.nonzero(at_places == row.fitness)[1] + 1
        assert (row.rank, row.rank_sd) == pytest.approx((places.mean(), places.std()))
        assert row.genomes == np.sum(fitness == row.fitness)


def test_the_profile_is_the_mean_of_the_truth_at_each_rank(simulations):
    names = [f"n{node}" for node in range(15)]
    ranking = pd.DataFrame({"name": names, "score": np.arange(15.0)})
    table = profiles.rank_profile([ranking] * 4, iter(simulations))
    truth = sum(treeselect.with_truth(ranking, ts).iloc[::-1, 2:] for ts in simulations) / 4
    truth["fitness"] /= sigma_of(simulations)
    np.testing.assert_allclose(table[["fitness", "distance", "future_distance"]], truth)
    assert table["rank"].tolist() == list(range(1, 16))
    ranking.loc[14, "score"] = np.nan
    last = profiles.rank_profile(ranking, simulations[0])["fitness"].iloc[-1]
    assert last == pytest.approx(treeselect.fitness(simulations[0])[14] / sigma_of(simulations[:1]))
    assert profiles.rank_profile(ranking, simulations[0], by="fitness")["genomes"].sum() == 15


def test_pair_times_against_every_pair(simulations):
    rows, unit = [], 0.7 * sigma_of(simulations)
    for ts in simulations:
        tree, centre = ts.first(), np.rint(treeselect.fitness(ts) / unit) * 0.7
        pairs = itertools.permutations(ts.samples(), 2)
        rows += [(centre[a], centre[b], tree.tmrca(a, b)) for a, b in pairs]
    pairs = pd.DataFrame(rows, columns=["fitness_1", "fitness_2", "time"])
    pairs["time"] /= pairs["time"].mean()
    expected = pairs.groupby(["fitness_1", "fitness_2"])["time"].agg(["mean", "size"]).reset_index()
    np.testing.assert_allclose(profiles.t2_by_fitness(simulations, bin_width=0.7), expected)


def test_the_slope_of_a_power_law_is_its_exponent():
    weight = np.repeat([1, 2, 4, 16, 64], [10, 10, 10, 10, 9])
    fitness = np.select([weight == 1, weight == 64], [-1, 100], 0.01 * weight**0.4)
    assert profiles.log_slope(profiles.weight_sums(weight, fitness)) == pytest.approx(0.4)
    assert np.isnan(profiles.log_slope(profiles.weight_sums(weight[:20], fitness[:20])))


def test_heavier_ancestors_are_fitter_and_less_so_further_back():
    population = treeselect.Population(MODEL, engine="classes", random_seed=2)
    runs = list(population.samples(30, interval=100, samples=400, ancestor_times=[10, 40, 10**6]))
    assert profiles.ancestor_slope(runs, 10) > profiles.ancestor_slope(runs, 40) > 0
    assert np.isnan(profiles.ancestor_slope(runs, 10**6))


def test_bad_input(simulations):
    ts, ranking = simulations[0], treeselect.rank(simulations[0])
    neutral = treeselect.simulate(population_size=50, mutation_rate=0, samples=5, random_seed=1)
    for call, message in [
        (lambda: profiles.rank_profile(ranking, simulations), "1 rankings for 4 simulations"),
        (lambda: profiles.rank_profile([ranking, ranking[:5]], [ts, ts]), "differ in length"),
        (lambda: profiles.rank_profile(ranking, ts, by="score"), "by must be one of"),
        (lambda: profiles.t2_by_fitness([]), "no simulations"),
        (lambda: profiles.t2_by_fitness(ts.first()), "are tree sequences, not Tree"),
        (lambda: profiles.t2_by_fitness(treeselect.reconstruct(ts)), "no true fitness"),
        (lambda: profiles.t2_by_fitness(neutral), "equally fit"),
        (lambda: profiles.t2_by_fitness(ts, bin_width=0), "bin_width must be"),
        (lambda: profiles.ancestor_slope(ts, 5), "list it in ancestor_times"),
    ]:
        with pytest.raises(treeselect.InputError, match=message):
            call()
