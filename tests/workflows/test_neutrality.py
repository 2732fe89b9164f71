import msprime
import numpy as np
import pytest

import treeselect
from tests.examples import neutral, newick
from treeselect.workflows import neutrality

GROWTH = msprime.Demography.isolated_model([1], growth_rate=[200])


def p_values(sources, **options):
    tests = (
        treeselect.neutrality_test(source, replicates=19, random_seed=seed, **options)
        for seed, source in enumerate(sources)
    )
    return np.array([test.p_value for test in tests])


def test_p_values_of_neutral_trees_are_uniform():
    trees = msprime.sim_ancestry(20, ploidy=1, num_replicates=60, random_seed=1)
    assert p_values(trees).mean() == pytest.approx(0.525, abs=0.11)


def test_the_null_of_a_reconstruction_has_its_errors():
    """Few mutations make a tree look different, so a null of true trees fails this."""
    matrices = [neutral(25, sites=12, seed=seed).genotype_matrix() for seed in range(1, 41)]
    assert p_values(matrices).mean() == pytest.approx(0.525, abs=0.13)


def test_selection_is_found():
    ts = treeselect.simulate(mutation_rate=5e-3, samples=60, engine="classes", random_seed=1)
    for source in (ts, treeselect.reconstruct(ts)):
        test = treeselect.neutrality_test(source, replicates=99, random_seed=1)
        assert test.p_value == 0.01
        assert (test.curves["observed"] > test.curves["high"]).mean() > 0.3
        assert "growth" in " ".join(test.notes)


def test_growth_is_rejected_unless_it_is_the_null():
    trees = list(
        msprime.sim_ancestry(30, demography=GROWTH, ploidy=1, num_replicates=30, random_seed=1)
    )
    assert np.mean(p_values(trees) <= 0.05) > 0.9
    assert np.mean(p_values(trees, demography=GROWTH) <= 0.05) < 0.2


def test_a_large_sample_is_thinned_whatever_its_order(monkeypatch):
    monkeypatch.setattr(neutrality, "MAX_SAMPLES", 10)
    genomes = treeselect.read(neutral(30).genotype_matrix())
    first, second = (
        treeselect.neutrality_test(source, replicates=19, random_seed=1)
        for source in (genomes, genomes.take_genomes(np.arange(30)[::-1]))
    )
    assert first.curves["observed"].max() == 10
    assert (first.statistic, first.p_value) == pytest.approx((second.statistic, second.p_value))


def test_gaps_are_copied_into_the_null():
    matrix = neutral(20, sites=40).genotype_matrix()
    gappy = np.where(np.random.default_rng(1).random(matrix.shape) < 0.2, -1, matrix)
    whole, holed = (
        treeselect.neutrality_test(m, replicates=99, random_seed=1) for m in (matrix, gappy)
    )
    assert abs(np.mean(whole.null) - np.mean(holed.null)) > 0.02


def test_one_date_for_all_is_one_time():
    ts = neutral(7)
    dates = {f"n{node}": 2007.1 for node in ts.samples()}
    assert np.std([*dates.values()]) > 0  # by rounding
    said = treeselect.neutrality_test(ts, dates=dates, replicates=19).notes
    assert not any("from one time" in note for note in said)


def test_limits_are_stated():
    with pytest.warns(treeselect.TreeselectWarning) as caught:
        treeselect.neutrality_test(newick("((a:1,b:3):1,(c:1,d:2):1);"), replicates=19)
    assert "from one time" in str(caught[0].message)
    assert "taken as true" in str(caught[1].message)
    with pytest.raises(treeselect.InputError, match="at least 4"):
        treeselect.neutrality_test(newick("(a:1,b:1);"))
