import msprime
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import treeselect
from tests.examples import alignment, matrices, naive_distances, neutral, newick, scores
from treeselect.core.metadata import sample_names

# The commoner kind is on its way out.
OLD, NEW = "AAAAGGTT", "CCCCGGTT"
SEQUENCES = {f"old{i}": OLD for i in range(8)} | {f"new{i}": NEW for i in range(4)}
DATES = {name: 2007 + (i + 0.5) / 100 for i, name in enumerate(SEQUENCES)}
GENOMES = alignment(**SEQUENCES)


def test_a_rising_minority_comes_first():
    table = treeselect.forecast(GENOMES, dates=DATES)
    assert list(table) == ["name", "node", "rank", "score"]
    assert table["name"].tolist()[:5] == ["new0", "new1", "new2", "new3", "old0"]
    assert table["rank"].tolist() == [1] * 4 + [5] * 8
    assert table.attrs["consensus"] == NEW
    assert "after the latest sample" in table.attrs["notes"][-1]


@pytest.mark.parametrize(
    ("dates", "reason"),
    [
        (None, "there are no dates"),
        (dict.fromkeys(SEQUENCES, "2007"), "of one date"),
        ({"old0": 2007.1, "new0": 2007.2}, "only 2 of the 12"),
    ],
)
def test_a_small_sample_without_useful_dates_gets_the_consensus(dates, reason):
    table = treeselect.forecast(GENOMES, dates=dates, horizon=1)
    assert scores(table)["old0"] == pytest.approx(-4 * 4 / 12)
    assert table.attrs["consensus"] == OLD
    assert reason in table.attrs["notes"][-2]


@pytest.mark.filterwarnings("ignore::treeselect.TreeselectWarning")
def test_without_dates_the_fitter_have_more_weight():
    matrix = neutral(40).genotype_matrix()
    fitness = treeselect.rank(matrix, method="calibrated").sort_values("node")["score"]
    distances = naive_distances(matrix)
    later, now = (treeselect.forecast(matrix, horizon=h).sort_values("node") for h in (None, 0))
    expected = np.average(distances, axis=1, weights=np.exp(fitness / 2))
    assert later["score"].to_numpy() == pytest.approx(-expected)
    assert now["score"].to_numpy() == pytest.approx(-distances.mean(axis=1))


@pytest.mark.parametrize("options", [{"recombination_rate": 1}, {"end_time": 0.2}])
def test_without_dates_or_a_single_tree_it_is_the_consensus(options):
    ts = msprime.sim_ancestry(40, ploidy=1, sequence_length=5, random_seed=1, **options)
    ts = msprime.sim_mutations(ts, 2, discrete_genome=False, random_seed=1)
    score = treeselect.forecast(ts).sort_values("node")["score"].to_numpy()
    assert score == pytest.approx(-naive_distances(ts.genotype_matrix()).mean(axis=1))


@given(matrices())
def test_undated_scores_are_mean_distances(matrix):
    score = treeselect.forecast(matrix).sort_values("node")["score"].to_numpy()
    assert score == pytest.approx(-naive_distances(matrix).mean(axis=1))


@given(matrices(missing=False), st.integers(0, 100))
@pytest.mark.filterwarnings("ignore:the forecast rests")
def test_neither_the_order_of_the_input_nor_the_unit_of_time_matters(matrix, seed):
    rng, genomes = np.random.default_rng(seed), treeselect.read(matrix)
    dates = pd.Series(rng.integers(4, size=len(genomes.names)) + 0.5, genomes.names)
    first = treeselect.forecast(genomes, dates=dates)
    shuffled = genomes.take_genomes(rng.permutation(len(dates)))
    second = treeselect.forecast(shuffled, dates=dates * 8 - 100)
    pd.testing.assert_frame_equal(first.drop(columns="node"), second.drop(columns="node"))
    assert first.attrs["consensus"] == second.attrs["consensus"]
    assert (first["score"] <= 0).all()


def test_a_longer_horizon_favours_the_new_kind_and_is_further_from_all():
    now, soon, far = (
        scores(treeselect.forecast(GENOMES, dates=DATES, horizon=h)) for h in (0, 1, 2)
    )
    assert soon["new0"] - soon["old0"] > now["new0"] - now["old0"] > 0
    assert far["new0"] < soon["new0"] < now["new0"]


@pytest.mark.filterwarnings("ignore:the forecast rests")
def test_a_vague_date_does_not_lead_the_sample():
    table = treeselect.forecast(GENOMES, dates=DATES | {"old0": "2007-XX-XX", "old1": "2007"})
    assert table.attrs["consensus"] == NEW
    assert any("2 vague" in note for note in table.attrs["notes"])


def test_an_undated_genome_is_scored_and_has_no_weight():
    table = treeselect.forecast(alignment(**SEQUENCES, twin=NEW), dates=DATES | {"twin": "?"})
    expected = scores(treeselect.forecast(GENOMES, dates=DATES))
    assert scores(table) == pytest.approx(expected | {"twin": expected["new0"]})


def test_the_outgroup_and_the_mostly_missing_take_no_part():
    genomes = alignment(**SEQUENCES, root="TTTTTTTT", patchy="ANNNGGTT")
    with pytest.warns(treeselect.TreeselectWarning, match="patchy"):
        table = treeselect.forecast(genomes, dates=DATES | {"patchy": 2009.5}, outgroup="root")
    assert table.iloc[-1][["name", "flag"]].tolist() == ["patchy", "mostly missing"]
    assert scores(table[:-1]) == pytest.approx(scores(treeselect.forecast(GENOMES, dates=DATES)))


def test_one_stray_late_date_is_warned_of():
    genomes = alignment(**SEQUENCES, stray="GGGGAAAA")
    with pytest.warns(treeselect.TreeselectWarning, match="one late genome"):
        treeselect.forecast(genomes, dates=DATES | {"stray": 2070.5})


def test_a_tree_alone_is_measured_along_its_branches():
    old, new = (",".join(f"{n}:0" for n in SEQUENCES if kind in n) for kind in ("old", "new"))
    tree = newick(f"(({old}):1,({new}):3);")
    table = treeselect.forecast(tree, dates=DATES)
    assert scores(table) == pytest.approx(scores(treeselect.forecast(GENOMES, dates=DATES)))
    assert table.attrs["consensus"] is None
    assert "there are no dates" in treeselect.forecast(tree).attrs["notes"][-2]


def test_a_tree_sequence_has_the_times_of_its_samples():
    groups = [msprime.SampleSet(10, time=time) for time in (0, 50, 100)]
    ts = msprime.sim_ancestry(groups, ploidy=1, population_size=50, random_seed=1)
    ts = msprime.sim_mutations(ts, 0.1, discrete_genome=False, random_seed=1)
    dates = dict(zip(sample_names(ts), -ts.nodes_time[ts.samples()], strict=True))
    table = treeselect.forecast(ts, horizon=20)
    given = treeselect.forecast(treeselect.Alignment.from_tskit(ts), dates=dates, horizon=20)
    pd.testing.assert_frame_equal(table, given)
    assert "20 generations" in table.attrs["notes"][-1]


def test_rounding_in_the_times_of_level_tips_is_no_clock():
    ts = msprime.sim_ancestry(20, ploidy=1, random_seed=1)
    tables = ts.dump_tables()
    tables.nodes.time += np.random.default_rng(1).integers(3, size=ts.num_nodes) * 1e-16
    table = treeselect.forecast(tables.tree_sequence())
    assert scores(table) == pytest.approx(scores(treeselect.forecast(ts)))
    assert "of one date" in table.attrs["notes"][-2]


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (GENOMES, {"horizon": -1}, "horizon must be"),
        (GENOMES, {"dates": {"x": 2000.5}}, "none of the samples"),
        (alignment(a="AC", b="AC"), {}, "no variation"),
        (newick("((a:0,b:0):1,c:1);"), {"outgroup": "c"}, "no variation"),
    ],
)
def test_bad_input(source, options, message):
    with pytest.raises(treeselect.InputError, match=message):
        treeselect.forecast(source, **options)
