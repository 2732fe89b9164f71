import io
import json
import platform
from dataclasses import replace

import numpy as np
import pytest
import tskit

import treeselect
from tests.examples import naive_distances
from treeselect import InputError, Model, Population, TreeselectWarning, simulate
from treeselect.simulation import classes

MODEL = Model(population_size=200, mutation_rate=0.05, selection=0.02, beneficial_fraction=0.3)


@pytest.fixture(params=["individuals", "classes"])
def engine(request):
    return request.param


def summed_effects(ts):
    return np.array([m.metadata["effect"] for m in ts.mutations()]) @ ts.genotype_matrix()


def test_the_tree_sequence(engine):
    ts = simulate(MODEL, samples=30, engine=engine, random_seed=1)
    info = ts.metadata["treeselect"]
    assert (ts.num_samples, ts.first().num_roots, ts.time_units) == (30, 1, "generations")
    assert ts.num_sites == ts.num_mutations > 100
    assert ts.first().root not in ts.mutations_node
    assert ts.simplify().num_nodes == ts.num_nodes
    assert {m.metadata["effect"] for m in ts.mutations()} == {0, 0.02, -0.02}
    assert Model(**info["model"]) == replace(MODEL, neutral_rate=0.5)
    assert (info["format_version"], info["random_seed"]) == (1, 1)
    assert set("".join(ts.alignments())) == set("ACGT")
    ts.write_vcf(io.StringIO())
    for row in ts.provenances():
        tskit.validate_provenance(json.loads(row.record))
        assert platform.node() not in row.record


@pytest.mark.parametrize(
    "changes",
    [{}, {"deleterious_selection": 0.05, "epistasis": 3, "mutation_rate": 1}, {"fixed_size": True}],
)
def test_fitness_is_the_sum_of_the_mutations(engine, changes):
    ts = simulate(
        replace(MODEL, neutral_rate=0, **changes), samples="all", engine=engine, random_seed=2
    )
    info, fitness = ts.metadata["treeselect"], treeselect.fitness(ts)
    assert fitness + info["mean_fitness"] == pytest.approx(
        info["root_fitness"] + summed_effects(ts)
    )
    assert (fitness.mean(), fitness.std()) == pytest.approx((0, info["fitness_sd"]), abs=1e-9)
    assert ts.num_samples == info["size"]


def test_a_class_has_exactly_one_fitness(engine):
    model = replace(MODEL, selection=0.03, deleterious_selection=0.01)
    fitness = treeselect.fitness(simulate(model, samples="all", engine=engine, random_seed=1))
    assert np.diff(np.unique(fitness)).min() == pytest.approx(0.01)


def test_neutral_mutations_come_at_their_rate():
    ts = simulate(replace(MODEL, neutral_rate=5), samples=30, random_seed=1)
    count = sum(mutation.metadata["effect"] == 0 for mutation in ts.mutations())
    assert count == pytest.approx(5 * ts.first().total_branch_length, abs=4 * count**0.5)


def test_the_seed_decides_everything_and_is_recorded(engine):
    first = simulate(MODEL, samples=10, engine=engine)
    seed = first.metadata["treeselect"]["random_seed"]
    again, other = (
        simulate(MODEL, samples=10, engine=engine, random_seed=seed + i) for i in (0, 1)
    )
    first.tables.assert_equals(again.tables, ignore_timestamps=True)
    assert first.tables.edges != other.tables.edges


def test_watching_and_sampling_do_not_change_the_course(engine):
    left, watched = (Population(MODEL, engine=engine, burn_in=False, random_seed=1) for _ in "ab")
    left.run(5000)
    watched.history(1500, interval=499)
    watched.sample({0: 5, 40: "all", 100: 3}, look_ahead=30)
    watched.run(3400)
    assert left.fitness_classes().equals(watched.fitness_classes())
    if engine == "individuals":
        times = [np.sort(p.sample("all").nodes_time) for p in (left, watched)]
        assert np.array_equal(*times)


def test_samples_are_in_random_order():
    tree = simulate(MODEL, samples=100, random_seed=1).first()
    neighbours = np.mean([tree.tmrca(u, u + 1) for u in range(99)])
    assert neighbours > 0.7 * treeselect.shape.t2(tree)


def test_too_short_a_run_warns_and_can_be_recapitated(engine):
    options = {"samples": 20, "generations": 5, "engine": engine, "random_seed": 1}
    with pytest.warns(TreeselectWarning, match="roots"):
        forest = simulate(MODEL, **options)
    assert {forest.node(root).time for root in forest.first().roots} == {5}
    whole = simulate(MODEL, recapitate=True, **options)
    assert whole.first().num_roots == 1
    assert 50 < whole.max_root_time < 2000
    assert treeselect.fitness(whole).tolist() == treeselect.fitness(forest).tolist()


def test_whole_generations_give_the_pedigree(engine):
    model = replace(MODEL, population_size=20, fixed_size=True, mutation_rate=0.6)
    ts = simulate(model, samples=dict.fromkeys(range(4), "all"), engine=engine, random_seed=1)
    tree, fitness = ts.first(), treeselect.fitness(ts)
    assert ts.nodes_time[:80].tolist() == np.repeat(range(4), 20).tolist()
    assert all(tree.parent(u) // 20 == u // 20 + 1 for u in range(60))
    for own, summed in zip(fitness.reshape(4, 20), summed_effects(ts).reshape(4, 20), strict=True):
        assert own == pytest.approx(summed - summed.mean(), abs=1e-9)


def test_the_fitness_of_ancestors(engine):
    """The whole generation is sampled too, so each ancestor's fitness is known outright."""
    ts = simulate(
        MODEL,
        samples={0: 30, 25: "all"},
        ancestor_times=[10, 25, 10**6],
        engine=engine,
        random_seed=1,
    )
    table = treeselect.ancestors(ts, 25)
    assert table["fitness"].to_numpy() == pytest.approx(
        treeselect.fitness(ts, nodes=table["node"]), abs=1e-9
    )
    recent, fitness = treeselect.ancestors(ts, 10), treeselect.fitness(ts)
    assert recent["weight"].sum() == 30
    for row in recent.itertuples():
        below = fitness[list(ts.first().samples(row.node))]
        assert (row.descendant_mean, row.descendant_sd) == pytest.approx(
            (below.mean(), below.std()), abs=1e-8
        )
    assert treeselect.ancestors(ts, 10**6).empty
    with pytest.raises(InputError, match="ancestor_times"):
        treeselect.ancestors(ts, 7)


def test_the_distance_to_the_ancestors_of_the_future(engine):
    ts = simulate(MODEL, samples="all", look_ahead=20, engine=engine, random_seed=1)
    future = treeselect.future(ts)
    expected = naive_distances(ts.genotype_matrix())[:, future["survives"]].mean(axis=1)
    assert future["future_distance"].to_numpy() == pytest.approx(expected)
    assert future["survives"].sum() == ts.metadata["treeselect"]["look_ahead"]["num_ancestors"]


def test_the_look_ahead_sees_the_future_that_comes():
    seer, twin = (Population(MODEL, random_seed=1) for _ in "ab")
    present = seer.sample("all", look_ahead=15)
    both = twin.sample({15: "all", 0: "all"})
    past = both.samples(time=15)
    survivors = [u for u in past if both.first().num_children(u)]
    expected = treeselect.fitness(present)[treeselect.future(present)["survives"]]
    assert sorted(treeselect.fitness(both, nodes=survivors)) == pytest.approx(sorted(expected))


def test_the_future_leaves_no_trace_in_the_tree(engine):
    ts = simulate(MODEL, samples=5, look_ahead=True, engine=engine, random_seed=1)
    assert (ts.simplify().num_nodes, ts.simplify().num_sites) == (ts.num_nodes, ts.num_sites)
    assert ts.first().root not in ts.mutations_node
    assert "future_distance" in treeselect.evaluate(treeselect.rank(ts), ts).index


def test_history_follows_the_size_changes(engine):
    model = replace(MODEL, fixed_size=True, size_changes=[(10, 20), (20, 20), (40, 2000)])
    population = Population(model, engine=engine, random_seed=1)
    history = population.history(50, interval=10)
    assert history["size"].tolist() == [200, 20, 20, 200, 2000, 2000]
    assert history["speed"].sum() * 10 == pytest.approx(np.diff(history["mean_fitness"]).sum())
    assert population.fitness_classes()["size"].sum() == 2000
    assert simulate(model, engine=engine, random_seed=1).metadata["treeselect"]["size"] == 2000


def test_clones_are_the_distinct_sets_of_selected_mutations():
    population = Population(replace(MODEL, neutral_rate=0, mutation_rate=0.5), random_seed=1)
    counts = np.unique(population.sample("all").genotype_matrix(), axis=1, return_counts=True)[1]
    assert population.clones()["size"].tolist() == sorted(counts, reverse=True)


def test_effects_of_the_users_own():
    model = replace(MODEL, effects=lambda rng, count: rng.choice([1, 3], count), neutral_rate=0)
    ts = simulate(model, samples="all", random_seed=1)
    assert {abs(m.metadata["effect"]) for m in ts.mutations()} == {0.02, 0.06}
    with pytest.raises(InputError, match="none negative"):
        simulate(replace(MODEL, effects=lambda rng, count: rng.normal(size=count)))


def test_ten_billion():
    ts = simulate(population_size=1e10, samples=20, engine="classes", random_seed=1)
    assert ts.metadata["treeselect"]["size"] == pytest.approx(1e10, rel=1e-3)
    assert ts.first().num_roots == 1


def test_individuals_keep_no_more_as_the_run_goes_on():
    population = Population(MODEL, random_seed=1)
    population.run(30_000)  # 300,000 mutations
    assert len(population._engine._clones.parent) < 40_000
    assert len(population._engine._past_means) < 2000


def test_classes_replay_what_they_have_forgotten(monkeypatch):
    options = {
        "mutation_rate": 1e-4,
        "population_size": 20_000,
        "beneficial_fraction": 0,
        "engine": "classes",
        "random_seed": 1,
    }
    with pytest.warns(TreeselectWarning, match="not expected to work"):
        remembered = simulate(samples=10, **options)
        monkeypatch.setattr(classes, "MAX_CHECKPOINTS", 8)
        monkeypatch.setattr(classes, "MAX_CACHED_ROWS", 1)
        replayed = simulate(samples=10, **options)
    remembered.tables.assert_equals(replayed.tables, ignore_timestamps=True)


@pytest.mark.filterwarnings("ignore::treeselect.TreeselectWarning")
def test_extinction_is_an_error(engine):
    with pytest.raises(treeselect.ExtinctionError, match="died out in generation"):
        simulate(population_size=2, samples=1, generations=10_000, engine=engine, random_seed=1)


@pytest.mark.filterwarnings("ignore::treeselect.TreeselectWarning")
def test_a_population_of_one(engine):
    model = Model(population_size=1, mutation_rate=1, fixed_size=True)
    assert simulate(model, samples=1, engine=engine, random_seed=1).num_nodes == 1


@pytest.mark.parametrize(
    ("parameters", "name"),
    [
        ({}, "clonal interference"),
        ({"mutation_rate": 1e-6}, "selective sweeps"),
        ({"population_size": 32_000, "beneficial_fraction": 0}, "background selection"),
        (
            {
                "population_size": 32_000,
                "beneficial_fraction": 0,
                "mutation_rate": 5e-3,
                "selection": 1e-3,
            },
            "interfering deleterious mutations",
        ),
        ({"selection": 1e-7}, "nearly neutral"),
        ({"selection": 1e-8, "deleterious_selection": 0.1}, "background selection"),
        ({"selection": 0}, "neutral"),
    ],
)
def test_regimes(parameters, name):
    regime = Model(**parameters).regime()
    assert (regime.name, regime.ranking_expected) == (name, "interfer" in name)


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"population_size": 0}, "population_size"),
        ({"population_size": 10.5}, "population_size"),
        ({"population_size": 100}, r"samples \(200\) cannot be more"),
        ({"population_size": 10**9}, "use the classes engine"),
        ({"mutation_rate": -1}, "mutation_rate"),
        ({"selection": float("nan")}, "selection"),
        ({"beneficial_fraction": 1.5}, "beneficial_fraction"),
        ({"neutral_rate": -1}, "neutral_rate"),
        ({"samples": 0}, "samples"),
        ({"samples": {50: 5}, "generations": 10}, "generations"),
        ({"random_seed": -1}, "random_seed"),
        ({"engine": "fast"}, "individuals, classes"),
        ({"model": MODEL, "population_size": 64_000}, "not both"),
        ({"recapitate": "no"}, "true or false"),
        ({"model": replace(MODEL, effects="exponential"), "engine": "classes"}, "fixed effects"),
        ({"model": replace(MODEL, deleterious_selection=0.0314159), "engine": "classes"}, "ratio"),
        ({"population_size": 10**9, "mutation_rate": 0, "engine": "classes"}, "give generations"),
    ],
)
def test_impossible_parameters(parameters, cause):
    with pytest.raises(InputError, match=cause):
        simulate(**parameters)


@pytest.mark.parametrize(
    "parameters",
    [
        {"effects": "gamma"},
        {"gamma_shape": 2},
        {"size_changes": [(5, 9), (5, 8)]},
        {"size_changes": 3},
        {"epistasis": -1},
    ],
)
def test_impossible_models(parameters):
    with pytest.raises(InputError, match=r"gamma_shape|size_changes|epistasis"):
        Model(**parameters)
