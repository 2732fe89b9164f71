"""The engines give the distribution of the plain reference, and a wrong model does not."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import treeselect
from tests.simulation.reference import statistics
from treeselect import Model

pytestmark = pytest.mark.filterwarnings("ignore::treeselect.TreeselectWarning")

BASE = Model(
    population_size=60, mutation_rate=0.2, selection=0.05, beneficial_fraction=0.3, neutral_rate=0
)
MODELS = {
    "paper": BASE,
    "strong": replace(BASE, selection=0.5, mutation_rate=0.05),
    "tiny and fixed": replace(BASE, population_size=8, selection=0.5, fixed_size=True),
    "many mutations": replace(BASE, mutation_rate=2, deleterious_selection=0.02, epistasis=2),
    "bottleneck": replace(BASE, size_changes=[(20, 60), (21, 25), (30, 25), (40, 300)]),
    "gamma": replace(BASE, effects="gamma", gamma_shape=0.3),
}


@cache
def moments(engine, model):
    values = np.array([statistics(engine, model, 40, 8, seed) for seed in range(150)])
    return values.mean(axis=0), values.var(axis=0) / len(values)


def largest_z(engine, model, reference):
    (ours, variance), (theirs, other) = moments(engine, model), moments("reference", reference)
    return np.max(np.abs(ours - theirs) / np.sqrt(variance + other + 1e-30))


@pytest.mark.parametrize("name", MODELS)
def test_the_engines_match_the_reference(name):
    for engine in ["individuals"] if name == "gamma" else ["individuals", "classes"]:
        assert largest_z(engine, MODELS[name], MODELS[name]) < 4


@pytest.mark.parametrize(
    "wrong", [{"selection": 0.06}, {"population_size": 50}, {"effects": "exponential"}]
)
def test_a_wrong_model_does_not(wrong):
    assert largest_z("individuals", replace(BASE, **wrong), BASE) > 4


@pytest.mark.parametrize("engine", ["individuals", "classes"])
def test_samples_from_two_generations_meet_as_in_wright_fisher(engine):
    """Past and present are one lineage with chance 1/N, and else wait N generations more."""
    model = Model(population_size=5, mutation_rate=0, fixed_size=True)
    population = treeselect.Population(model, engine=engine, random_seed=1)
    series = population.samples(400, interval=20, samples={0: 1, 3: 1})
    waits = np.array([ts.max_root_time - 3 for ts in series])
    assert np.mean(waits == 0) == pytest.approx(0.2, abs=0.06)
    assert waits.mean() == pytest.approx(4, abs=0.7)


@pytest.mark.parametrize("engine", ["individuals", "classes"])
def test_the_share_with_descendants_is_that_of_a_branching_process(engine):
    ts = treeselect.simulate(
        population_size=20_000,
        mutation_rate=0,
        samples="all",
        generations=1,
        look_ahead=3,
        engine=engine,
        random_seed=1,
    )
    extinct = np.exp(np.exp(np.exp(-1) - 1) - 1)
    assert treeselect.future(ts)["survives"].mean() == pytest.approx(1 - extinct, abs=0.012)


def test_the_engines_agree_on_participation():
    model = replace(BASE, population_size=300, mutation_rate=0.01)
    means = [
        treeselect.Population(model, engine=engine, random_seed=1)
        .history(30_000, interval=100)["participation"]
        .mean()
        for engine in ("individuals", "classes")
    ]
    assert means[0] == pytest.approx(means[1], abs=0.05)
