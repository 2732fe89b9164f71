"""Trees and alignments that many tests share, and the naive definitions that they check against."""

import io
import itertools

import msprime
import numpy as np
import tskit
from hypothesis import strategies as st

import treeselect
from treeselect.core.alignment import Alignment

#  5 ┊ ┏━━━┻━━━┓
#  4 ┊ ┃   ┏━━━┻━━┓
#  3 ┊ ┃  ┏┻┓     ┃
#  2 ┊ ┃  ┃ ┃   ┏━┻┓
#  1 ┊ ┃  ┃ ┃   ┃ ┏┻┓
#  0 ┊ 1  2 3   4 5 6
PAPER_TREE = "(1:5,((2:3,3:3):1,(4:2,(5:1,6:1):1):2):1);"


def newick(text):
    return treeselect.read(io.StringIO(text))


def alignment(**sequences):
    """From short DNA sequences, with N for missing."""
    codes = [["ACGT".find(base) for base in sequence] for sequence in sequences.values()]
    return Alignment.from_codes(list(sequences), np.array(codes, dtype=np.int8), "ACGT")


def neutral(samples, sites=200, seed=1):
    """A coalescent tree with about so many mutations, each at a site of its own."""
    ts = msprime.sim_ancestry(samples, ploidy=1, random_seed=seed)
    rate = sites / ts.first().total_branch_length
    return msprime.sim_mutations(ts, rate, discrete_genome=False, random_seed=seed)


@st.composite
def trees(draw, level=False):
    """Trees with polytomies and unary nodes; unless `level`, also ancient and internal samples."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    tables = tskit.TableCollection(1)
    times = np.zeros(draw(st.integers(2, 12))) if level else rng.random(draw(st.integers(2, 12)))
    roots = [tables.nodes.add_row(tskit.NODE_IS_SAMPLE, time) for time in times]
    time = times.max()
    while len(roots) > 1:
        time += rng.exponential()
        parent = tables.nodes.add_row(int(not level and rng.random() < 0.15), time)
        rng.shuffle(roots)
        for _ in range(min(rng.choice([1, 2, 2, 2, 3, 4]), len(roots))):
            tables.edges.add_row(0, 1, parent, roots.pop())
        roots.append(parent)
    tables.sort()
    return tables.tree_sequence().first()


@st.composite
def matrices(draw, missing=True):
    """Genotypes, sites by genomes, with up to four alleles, repeated genomes and some gaps."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    num_sites = draw(st.integers(6, 30) | st.integers(60, 140))  # in one word of bits, or several
    shape = num_sites, draw(st.integers(3, 14))
    matrix = rng.choice(4, shape, p=[0.6, 0.25, 0.1, 0.05])
    matrix = matrix[:, np.append([0, 1], rng.integers(shape[1], size=shape[1] - 2))]
    if missing and draw(st.booleans()):
        matrix[rng.random(shape) < 0.1] = -1
    matrix[:4] = np.arange(shape[1]) == 0  # Never without variation.
    return matrix


def path(tree, u, v):
    return 2 * tree.time(tree.mrca(u, v)) - tree.time(u) - tree.time(v)


def naive_heights(tree, distance=path):
    heights, pairs = {}, list(itertools.combinations(tree.samples(), 2))
    for node in tree.postorder():
        across = [distance(tree, u, v) for u, v in pairs if tree.mrca(u, v) == node]
        own = np.mean(across) / 2 if across else 0
        heights[node] = max([own, *(heights[child] for child in tree.children(node))])
    return heights


def naive_distances(matrix):
    variable = matrix[[len(set(row) - {-1}) > 1 for row in matrix]]
    called = (variable[:, :, None] >= 0) & (variable[:, None, :] >= 0)
    differ = called & (variable[:, :, None] != variable[:, None, :])
    return differ.sum(axis=0) * len(variable) / called.sum(axis=0)


def scores(ranking):
    return dict(zip(ranking["name"], ranking["score"], strict=True))
