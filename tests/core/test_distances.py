import numpy as np
import pytest
from hypothesis import given
from scipy.spatial.distance import pdist, squareform

import treeselect
from tests.examples import alignment, matrices, naive_distances
from treeselect.core.alignment import Alignment, transposed
from treeselect.core.distances import Distances
from treeselect.core.haplotypes import Haplotypes


def distances(genomes, correction=None):
    haplotypes = Haplotypes.of(genomes)
    square = np.zeros((len(haplotypes),) * 2)
    square[np.tril_indices_from(square, -1)] = Distances(genomes, haplotypes, correction).triangle()
    return (square + square.T)[np.ix_(haplotypes.index, haplotypes.index)]


@given(matrices())
def test_distances_are_their_definition(matrix):
    genomes, expected = Alignment.from_matrix(matrix), naive_distances(matrix)
    assert distances(genomes) == pytest.approx(expected)
    weights = np.arange(matrix.shape[1]) % 3
    mean = Distances(genomes, Haplotypes.of(genomes)).mean_to(weights)
    assert mean == pytest.approx(expected @ weights / weights.sum())


def test_many_blocks_of_rows():
    matrix = np.random.default_rng(1).integers(3, size=(40, 700))
    assert np.allclose(
        distances(Alignment.from_matrix(matrix)), squareform(pdist(matrix.T, "hamming")) * 40
    )
    matrix[0, ::7] = -1
    genomes = Alignment.from_matrix(matrix)
    mean = Distances(genomes, Haplotypes.of(genomes)).mean_to(np.ones(700))
    assert mean == pytest.approx(naive_distances(matrix).mean(axis=1))


def test_a_missing_call_is_not_the_reference():
    assert distances(alignment(a="AAAAG", b="CCCCG", c="NNCAG"))[2].tolist() == [2, 2, 0]


def test_jukes_cantor():
    result = distances(alignment(a="AC" * 50, b="GT" * 10 + "AC" * 40), "jukes-cantor")
    assert result[0, 1] == pytest.approx(-75 * np.log(1 - 4 / 3 * 0.2))


def test_tamura_nei_undoes_the_saturation_of_its_own_model():
    from scipy.linalg import expm

    frequency = np.array([0.4, 0.1, 0.2, 0.3])  # A, C, G, T
    rates = np.array([[0, 1, 6, 1], [1, 0, 1, 11], [6, 1, 0, 1], [1, 11, 1, 0]]) * frequency
    rates -= np.diag(rates.sum(axis=1))
    pairs = frequency[:, None] * expm(0.5 * rates / -(frequency @ np.diag(rates)))
    kinds = np.repeat(np.arange(16), np.rint(pairs.ravel() * 100_000).astype(int))
    genomes = Alignment.from_codes("ab", np.array(np.divmod(kinds, 4), dtype=np.int8), "ACGT")
    assert distances(genomes, "tamura-nei")[0, 1] / len(kinds) == pytest.approx(0.5, rel=1e-3)
    assert distances(genomes, "jukes-cantor")[0, 1] / len(kinds) < 0.46


def test_tamura_nei_counts_each_kind_of_difference_among_the_shared_calls():
    whole = alignment(a="AAGCCTAC" * 2 + "ACGT" * 20, b="GAGTCTCA" * 2 + "ACGT" * 20)
    patchy = alignment(
        a="AAGCCTAC" * 2 + "ACGT" * 20,
        b="GAGTCTCA" * 2 + "ACGT" * 20,
        c="GAGTCTCA" + "N" * 8 + "ACGT" * 20,
    )
    expected, found = distances(whole, "tamura-nei")[0, 1], distances(patchy, "tamura-nei")
    assert found[0, 2] == pytest.approx(found[0, 1]) == pytest.approx(expected, rel=1e-3)
    assert found[1, 2] == 0


def test_saturation_is_capped_with_a_warning():
    with pytest.warns(treeselect.TreeselectWarning, match="differ too much"):
        assert np.isfinite(distances(alignment(a="ACGT", b="CATG"), "jukes-cantor")).all()


def test_tamura_nei_needs_nucleotides():
    with pytest.raises(treeselect.InputError, match="needs nucleotides"):
        distances(Alignment.from_matrix(np.eye(3, dtype=int)), "tamura-nei")


def test_transposing():
    rng = np.random.default_rng(1)
    matrix = rng.integers(100, size=(5000, 700), dtype=np.int8)
    rows, columns = rng.permutation(5000)[:4500], rng.permutation(700)
    assert np.array_equal(transposed(matrix, rows, columns), matrix[rows][:, columns].T)
