import warnings

import msprime
import numpy as np
import pandas as pd
import pytest

import treeselect
from treeselect.core.notes import TreeselectWarning
from treeselect.workflows.calibration import calibrated_columns
from treeselect.workflows.subject import Subject

COLUMNS = ["score", "low", "high", "p_top20"]

pytestmark = pytest.mark.filterwarnings("ignore::treeselect.core.notes.TreeselectWarning")


@pytest.fixture(scope="module")
def ts():
    return treeselect.simulate(engine="classes", neutral_rate=1e-3, random_seed=1)


def by_name(source):
    return treeselect.rank(source, method="calibrated").set_index("name")[COLUMNS].sort_index()


def as_fasta(path, genotypes, order):
    rows = np.array(list("ACGT"))[genotypes.T]
    path.write_text("".join(f">g{genome}\n{''.join(rows[genome])}\n" for genome in order))
    return path


def test_only_samples_have_values(ts):
    subject = Subject(ts)
    columns = calibrated_columns(subject.tree, subject)
    assert list(columns) == COLUMNS
    for values in columns.values():
        np.testing.assert_array_equal(np.isfinite(values), subject.tree.is_sample)


def test_an_ordinary_population_gets_no_warning(ts):
    with warnings.catch_warnings():
        warnings.simplefilter("error", TreeselectWarning)
        for source in (ts, treeselect.reconstruct(ts)):
            ranking = treeselect.rank(source, method="calibrated")
            assert list(ranking.columns) == ["name", "node", "rank", *COLUMNS]


def test_identical_genomes_get_identical_values(ts):
    haplotype = np.unique(ts.genotype_matrix().T, axis=0, return_inverse=True)[1].ravel()
    ranking = treeselect.rank(treeselect.reconstruct(ts), method="calibrated").sort_values("node")
    assert haplotype.max() < ts.num_samples - 10
    assert (ranking.groupby(haplotype)[COLUMNS].nunique() == 1).all(axis=None)


def test_the_order_of_the_input_changes_nothing(ts, tmp_path):
    rng, genotypes = np.random.default_rng(1), ts.genotype_matrix()
    genotypes[rng.random(genotypes.shape) < 0.001] = 2  # so that parsimony has choices to make
    first = as_fasta(tmp_path / "first.fasta", genotypes, range(200))
    second = as_fasta(tmp_path / "second.fasta", genotypes, rng.permutation(200))
    pd.testing.assert_frame_equal(by_name(first), by_name(second), check_exact=True)
    reordered = ts.simplify(rng.permutation(200))
    pd.testing.assert_frame_equal(by_name(ts), by_name(reordered), check_exact=True)


def without_sites(ts):
    return ts.delete_sites(np.arange(ts.num_sites))


def test_a_simulation_is_ranked_by_its_tree_alone(ts):
    pd.testing.assert_frame_equal(by_name(ts), by_name(without_sites(ts)))


def test_mutations_help_under_purifying_selection():
    model = treeselect.Model(
        population_size=5000,
        mutation_rate=0.05,
        selection=0.01,
        beneficial_fraction=0,
        neutral_rate=0,
    )
    population, gains = treeselect.Population(model, engine="classes", random_seed=1), []
    for ts in population.samples(15, interval=500, samples=100):
        inferred = treeselect.reconstruct(ts)
        rankings = (
            treeselect.rank(x, method="calibrated") for x in (inferred, without_sites(inferred))
        )
        with_them, without = (treeselect.evaluate(r, ts).loc["spearman", "value"] for r in rankings)
        gains.append(with_them - without)
    assert np.mean(gains) > 0.1


def test_doubts_become_warnings_and_notes():
    ts = msprime.sim_ancestry(20, ploidy=1, random_seed=1)
    with pytest.warns(TreeselectWarning) as caught:
        said = treeselect.rank(ts, method="calibrated").attrs["notes"]
    assert said == [str(warning.message) for warning in caught]
    assert "it has 20 samples, not 30 to 5,000" in said[0]
    assert "no sign of selection" in said[1]


def test_samples_of_different_dates_get_a_warning(ts):
    dates = {f"n{node}": 2000.5 + node % 2 for node in ts.samples()}
    with pytest.warns(treeselect.TreeselectWarning, match="their dates differ"):
        treeselect.rank(ts, method="calibrated", dates=dates)


@pytest.mark.parametrize("date", ["2007-03-11", "2007-07-04", 2007.1, 1999.9])
def test_samples_of_one_date_get_no_warning(ts, date):
    dates = {f"n{node}": date for node in ts.samples()[1:]}
    said = treeselect.rank(ts, method="calibrated", dates=dates).attrs["notes"]
    assert not any("their dates differ" in note for note in said)
