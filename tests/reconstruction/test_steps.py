import io
import itertools

import dendropy
import numpy as np
import pytest
from dendropy.calculate import treecompare
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist, squareform

from tests.examples import matrices, newick, path, trees
from treeselect.core.alignment import Alignment
from treeselect.core.haplotypes import Haplotypes
from treeselect.core.tree import TreeArrays
from treeselect.reconstruction import rooting
from treeselect.reconstruction.joining import neighbour_joining


def join(square):
    return neighbour_joining(square[np.tril_indices_from(square, -1)], len(square))


def below(tree):
    clades = [
        {s for s, node in enumerate(tree.samples) if node == u} for u in range(len(tree.parent))
    ]
    for node, parent in enumerate(tree.parent[:-1]):
        clades[parent] |= clades[node]
    return clades


def splits(clades, size):
    everyone = frozenset(range(size))
    sides = {frozenset(c) if 0 in c else everyone - c for c in map(frozenset, clades)}
    return {side for side in sides if 1 < len(side) < size - 1}


def naive_joining(square):
    clusters, clades = [{i} for i in range(len(square))], []
    while len(square) > 3:
        total = square.sum(axis=1)
        criterion = (len(square) - 2) * square - total - total[:, None]
        np.fill_diagonal(criterion, np.inf)
        i, j = sorted(np.unravel_index(criterion.argmin(), criterion.shape))
        square[i] = square[:, i] = (square[i] + square[j] - square[i, j]) / 2
        square = np.delete(np.delete(square, j, 0), j, 1)
        clusters[i] = clusters[i] | clusters.pop(j)
        clades.append(clusters[i])
    return clades


@given(st.integers(0, 2**32), st.integers(2, 150), st.booleans())
def test_joining_skips_nothing_that_matters(seed, size, is_metric):
    rng = np.random.default_rng(seed)
    pairs = pdist(rng.normal(size=(size, 5))) if is_metric else rng.random(size * (size - 1) // 2)
    found = splits(below(join(squareform(pairs))), size)
    assert found == splits(naive_joining(squareform(pairs)), size)


@pytest.mark.parametrize("seed", range(3))
def test_joining_equals_dendropys(seed):
    square = squareform(pdist(np.random.default_rng(seed).normal(size=(30, 8))))
    names = [f"n{i}" for i in range(30)]
    rows = [
        ["", *names],
        *([name, *map(str, row)] for name, row in zip(names, square, strict=True)),
    ]
    text = io.StringIO("\n".join(map(",".join, rows)))
    theirs = dendropy.PhylogeneticDistanceMatrix.from_csv(text).nj_tree()
    ts = join(square).to_tables("unknown").tree_sequence()
    ours = dendropy.Tree.get(
        data=ts.first().as_newick(precision=12),
        schema="newick",
        taxon_namespace=theirs.taxon_namespace,
        rooting="force-unrooted",
    )
    assert treecompare.symmetric_difference(ours, theirs) == 0
    assert ours.length() == pytest.approx(theirs.length())


@given(matrices())
def test_shared_mutations_are_counted_on_every_branch(matrix):
    haplotypes = Haplotypes.of(Alignment.from_matrix(matrix))
    genomes = np.unique(haplotypes.index, return_index=True)[1]
    states = np.array([haplotypes.as_states(matrix[:, genome]) for genome in genomes])
    tree = join(squareform(pdist(states, "hamming")))
    ancestral = np.resize(np.int8([0, 1, -1, 3]), states.shape[1])

    def derived(genomes):
        found = {(site, s) for genome in genomes for site, s in enumerate(states[genome])}
        return {(site, s) for site, s in found if s != -1 and ancestral[site] not in (-1, s)}

    everyone = set(range(len(states)))
    expected = [len(derived(clade) & derived(everyone - clade)) for clade in below(tree)[:-1]]
    assert rooting.shared_mutations(tree, haplotypes, ancestral).tolist() == expected


def misfit(tree, dates):
    depth = tree.depth[tree.samples]
    if dates is None:
        return depth.var()
    depth, dates = depth[~np.isnan(dates)], dates[~np.isnan(dates)]
    return np.var(depth - max(np.polyfit(dates, depth, 1)[0], 0) * dates)


@given(trees(), st.booleans())
@example(newick("((a:2,b:4):2,(c:4,d:2):1,e:4);").first(), True)  # The best line is flat.
def test_no_other_root_is_more_clock_like(tree, is_dated):
    arrays, dates = TreeArrays.from_tskit(tree), None
    if is_dated and len(arrays.samples) > 4:
        dates = np.random.default_rng(1).random(len(arrays.samples))
        dates[0] = np.nan
    rooted, _ = rooting.root_without_outgroup(arrays, dates)
    others = [
        misfit(rooting.rerooted(arrays, node, share * arrays.length[node]), dates)
        for node in range(len(arrays.parent) - 1)
        for share in np.linspace(0, 1, 6)
    ]
    assert misfit(rooted, dates) <= min(others) + 1e-9


@given(trees(), st.integers(0, 100))
def test_rerooting_keeps_every_path(tree, pick):
    arrays = TreeArrays.from_tskit(tree)
    node = pick % (len(arrays.parent) - 1)
    moved = rooting.rerooted(arrays, node, arrays.length[node] / 3)
    after = moved.to_tables("unknown").tree_sequence().first()
    for (i, u), (j, v) in itertools.combinations(enumerate(tree.tree_sequence.samples()), 2):
        assert path(after, i, j) == pytest.approx(path(tree, u, v))
