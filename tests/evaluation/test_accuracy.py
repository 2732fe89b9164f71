import itertools

import dendropy
import numpy as np
import pandas as pd
import pytest
import scipy.stats
from dendropy.calculate import treecompare
from hypothesis import given
from hypothesis import strategies as st

import treeselect
from tests.examples import naive_distances, neutral, newick
from treeselect.evaluation.accuracy import top_weights


@pytest.fixture(scope="module")
def truth():
    return treeselect.simulate(
        population_size=500, mutation_rate=0.02, selection=0.02, samples=50, random_seed=1
    )


def test_the_measures_are_their_definitions(truth):
    fitness, score = treeselect.fitness(truth), np.random.default_rng(1).random(50)
    ranking = pd.DataFrame({"name": [f"n{i}" for i in range(50)], "score": score})
    result = treeselect.evaluate(ranking.sample(frac=1, random_state=1), truth)
    top = np.argsort(-score)[:5]
    assert result.loc["spearman", "value"] == pytest.approx(
        scipy.stats.spearmanr(score, fitness)[0]
    )
    for percent in (10, 20, 50):
        fit = fitness >= sorted(fitness, reverse=True)[percent // 2 - 1]
        assert result.loc[f"top_{percent}"].tolist() == pytest.approx([fit[top].mean(), fit.mean()])
    fittest = fitness >= sorted(fitness)[-5]
    d = naive_distances(truth.genotype_matrix())[:, fittest].mean(axis=1)
    expected = np.array([d[top].mean(), d.mean()]) / d[fittest].mean()
    assert result.loc["distance"].tolist() == pytest.approx(expected)


def test_a_ranking_of_ties_is_a_random_pick(truth):
    result = treeselect.evaluate(treeselect.rank(truth).assign(score=1.0), truth).drop("spearman")
    assert result["value"].to_numpy() == pytest.approx(result["random"])


@given(st.lists(st.integers(0, 2), min_size=5, max_size=5))
def test_ties_are_averaged_over_every_order(score):
    picked = np.zeros(5)
    for order in itertools.permutations(range(5)):
        picked[sorted(order, key=lambda genome: -score[genome])[:2]] += 1
    assert top_weights(np.array(score), 0.4) == pytest.approx(picked / picked.sum())


def test_names_that_do_not_match(truth):
    with pytest.raises(treeselect.InputError, match="not in the simulation: 'x'"):
        treeselect.evaluate(pd.DataFrame({"name": ["n0", "x"], "score": [1, 2]}), truth)


@given(st.integers(1, 1000))
def test_robinson_foulds_equals_dendropys(seed):
    first, second = neutral(7, seed=seed), treeselect.reconstruct(neutral(7, 15, seed + seed % 2))
    options = {
        "schema": "newick",
        "taxon_namespace": dendropy.TaxonNamespace(),
        "rooting": "force-rooted",
    }
    theirs = [dendropy.Tree.get(data=ts.first().as_newick(), **options) for ts in (first, second)]
    expected = treecompare.symmetric_difference(*theirs)
    assert treeselect.compare(first, second)["robinson_foulds"] == expected


def test_trees_are_compared_by_name():
    result = treeselect.compare(newick("((a:1,b:1):2,c:3);"), newick("(c:9,(b:2,a:2):7);"))
    assert result.tolist() == pytest.approx([0, 0, 1])
    result = treeselect.compare(newick("((a:1,b:1):2,c:3);"), newick("((a:1,c:1):2,b:3);"))
    assert result.tolist() == pytest.approx([2, 1, -0.5])
    with pytest.raises(treeselect.InputError, match="only one of the two trees has 'b', 'x'"):
        treeselect.compare(newick("(a:1,b:1);"), newick("(a:1,x:1);"))


def test_a_part_of_a_ranking_or_scores_as_text_are_not_taken_silently(truth):
    ranking = treeselect.rank(truth)
    with pytest.warns(treeselect.TreeselectWarning, match="only 30 samples"):
        treeselect.evaluate(ranking.tail(30), truth)
    with pytest.raises(treeselect.InputError, match="must be numbers"):
        treeselect.evaluate(ranking.astype({"score": str}), truth)
