import numpy as np
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st

from treeselect.core.jit import jit
from treeselect.simulation import births, draws

# The parts of kernels run as plain Python unless a kernel calls them.
next_words = jit(lambda lanes, words: draws.next_words(lanes, words))
share_uniformly = jit(lambda *arguments: draws.share_uniformly(*arguments))


def test_the_lanes_are_numpys_generators():
    lanes, words = draws.new_lanes(np.random.default_rng(1)), np.empty(draws.LANES, np.uint64)
    seeds = np.random.default_rng(1).integers(2**63, size=draws.LANES)
    for expected in np.column_stack([np.random.SFC64(seed).random_raw(20) for seed in seeds]):
        next_words(lanes, words)
        assert np.array_equal(words, expected)


@pytest.mark.parametrize(("size", "total"), [(5, 5), (40, 38), (3000, 3100), (700, 5000)])
def test_uniform_parents_have_binomial_families(size, total):
    rng = np.random.default_rng(1)
    lanes, counts = draws.new_lanes(rng), np.empty((max(200_000 // size, 100), size), np.int32)
    for row in counts:
        share_uniformly(row, total, rng, lanes)
    assert (counts.sum(axis=1) == total).all()
    law = scipy.stats.binom(total, 1 / size)
    top = int(law.isf(1e-4))
    expected = np.append(law.pmf(range(top)), law.sf(top - 1)) * counts.size
    assert scipy.stats.chisquare(np.bincount(counts.ravel().clip(0, top)), expected).pvalue > 1e-3
    assert 1e-3 < scipy.stats.chisquare(counts.sum(axis=0)).pvalue < 1 - 1e-3


@pytest.mark.parametrize("chance", [0.02, 0.7])
def test_binomial(chance):
    rng = np.random.default_rng(1)
    found = [draws.binomial(20, chance, rng) for _ in range(3000)]
    assert scipy.stats.binomtest(sum(found), 60_000, chance).pvalue > 1e-3
    assert np.var(found) == pytest.approx(20 * chance * (1 - chance), rel=0.12)


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 3)), min_size=1, max_size=12))
def test_neighbours_split_when_their_parents_did(individuals):
    split, offspring = np.array(individuals, dtype=np.int32).T
    parent = np.repeat(np.arange(len(split)), offspring)
    expected = [
        min(split[left + 1 : right + 1], default=10)
        for left, right in zip([-1, *parent], parent, strict=False)
    ]
    inherited = births._inherit_splits(split, np.append(offspring, 0), len(parent), 10)
    assert inherited.tolist() == expected
