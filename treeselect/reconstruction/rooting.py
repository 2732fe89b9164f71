"""Where an unrooted tree gets its root."""

from dataclasses import replace

import numpy as np

from treeselect.core import notes
from treeselect.core.alignment import MISSING
from treeselect.core.bits import BLOCK, count_bits, packed
from treeselect.core.errors import InputError
from treeselect.core.haplotypes import Haplotypes
from treeselect.core.jit import jit
from treeselect.core.threads import in_slices, slice_size
from treeselect.core.tree import ROUNDING, TreeArrays


def root_by_mutations(tree: TreeArrays, haplotypes: Haplotypes, alleles: np.ndarray) -> TreeArrays:
    """The paper's rule: on the branch with the fewest derived mutations on both of its sides.

    Ties go to the most clock-like. The tree's first nodes are the haplotypes, and `alleles`
    has the ancestral one for each of the alignment's sites.
    """
    ancestral = haplotypes.as_states(alleles)
    if (ancestral == MISSING).all():
        raise InputError(
            "the outgroup has no call at any variable site, so it cannot root the tree"
        )
    if (ancestral == MISSING).mean() > 0.5:
        notes.warn("the outgroup lacks most of the variable sites, so the root is uncertain")
    shared = shared_mutations(tree, haplotypes, ancestral)
    offset, misfit = _clock_fit(tree, None)
    node = _least(tree, np.where(shared == shared.min(), misfit, np.inf))[0]
    return rerooted(tree, node, offset[node])


def root_without_outgroup(
    tree: TreeArrays, dates: np.ndarray | None, order: np.ndarray | None = None
) -> tuple[TreeArrays, str]:
    """The tree rooted where the distances to the samples vary least, and the rule's name.

    With the samples' dates (NaN where unknown), it is their variance about a rising line.
    If the tree's own numbering is arbitrary, an `order` of the samples decides ties.
    """
    if dates is not None and len(np.unique(dates[~np.isnan(dates)])) < 2:
        dates = None
    if dates is not None and np.count_nonzero(~np.isnan(dates)) < max(3, len(dates) / 2):
        notes.note("too few of the genomes have a date to root the tree by the clock")
        dates = None
    if dates is None:
        notes.note("no outgroup: rooted at the point of least root-to-tip variance")
    else:
        notes.note("no outgroup: rooted by the clock, where distance best follows sampling date")
    offset, misfit = _clock_fit(tree, dates)
    tied = _least(tree, misfit)
    node = tied[0] if order is None else tied[np.argmin(_branch_keys(tree, order)[tied])]
    return rerooted(tree, node, offset[node]), "least variance" if dates is None else "clock"


def rerooted(tree: TreeArrays, node: int, offset: float) -> TreeArrays:
    """The tree with a new root, whose id in `nodes` is -1, at `offset` above `node`."""
    new_root = len(tree.parent)
    parent, length = np.append(tree.parent, -1), np.append(tree.length, 0)
    on_path = tree.sum_up(np.arange(new_root) == node) > 0
    path = np.flatnonzero(on_path)  # from `node` up to the old root
    parent[path[2:]], length[path[2:]] = path[1:-1], tree.length[path[1:-1]]
    parent[path[:2]], length[path[:2]] = new_root, (offset, tree.length[node] - offset)
    order = np.concatenate([np.flatnonzero(~on_path), path[::-1], [new_root]])
    index = np.append(np.argsort(order), -1).astype(np.int32)
    nodes = np.append(tree.nodes, -1)[order]
    return TreeArrays(index[parent[order]], length[order], index[tree.samples], nodes).pruned()


def shared_mutations(tree: TreeArrays, haplotypes: Haplotypes, ancestral: np.ndarray) -> np.ndarray:
    """For each branch, the number of derived alleles that occur on both of its sides."""
    derived = packed((ancestral != MISSING)[:, None]) & ~haplotypes.as_bits(ancestral)
    counts = in_slices(
        lambda a, b: _count_shared(tree.parent, haplotypes.bits[a:b], derived[a:b]),
        len(derived),
        slice_size(len(tree.parent)) // BLOCK,
    )
    return np.sum(counts, axis=0)


def _least(tree: TreeArrays, misfit: np.ndarray) -> np.ndarray:
    """The branches that tie for the best fit. Rounding depends on the order of the samples."""
    return np.flatnonzero(misfit <= misfit.min() + ROUNDING * tree.depth.max() ** 2)


def _branch_keys(tree: TreeArrays, order: np.ndarray) -> np.ndarray:
    """A number for each branch that depends only on how it divides the samples."""
    below = tree.sum_up(tree.at_nodes(np.sqrt(order + 1)))
    return np.minimum(below, below[-1] - below)


def _clock_fit(tree: TreeArrays, dates: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    """For each branch, the best height for a root on it and the variance that is left there.

    A root at height x above a node adds x to the distances below it and takes x from the rest,
    so their variance and their covariance with the dates are polynomials in x.
    """
    date = np.zeros(len(tree.samples))
    if dates is not None:
        dated = ~np.isnan(dates)
        tree = replace(tree, samples=tree.samples[dated])
        date = (dates[dated] - dates[dated].mean()) / dates[dated].std()
    count, length, mean = len(tree.samples), tree.length, tree.mean_path
    depth = tree.depth[tree.samples]
    below = tree.weight / count
    paths_below = tree.sum_up(tree.at_nodes(depth)) / count - below * tree.depth
    paths_above = mean - paths_below
    square = np.mean(depth**2) + tree.sum_down(length * (2 * (paths_above - paths_below) - length))
    tilt = 2 * tree.sum_up(tree.at_nodes(date)) / count
    covariance = np.mean(depth * date) - tree.sum_down(length * tilt)
    linear = paths_below - paths_above - mean * (2 * below - 1)
    quadratic = 4 * below * (1 - below)

    # The best line either rises, or is flat and leaves all the variance. Each has its own height.
    rising = (covariance * tilt - linear) / np.maximum(quadratic - tilt**2, 1e-12)
    offset = np.clip([rising, -linear / np.maximum(quadratic, 1e-12)], 0, length)
    variance = square - mean**2 + 2 * linear * offset + quadratic * offset**2
    misfit = variance - np.maximum(covariance + tilt * offset, 0) ** 2
    return np.choose(misfit.argmin(axis=0), offset)[:-1], misfit.min(axis=0)[:-1]


@jit
def _count_shared(parent: np.ndarray, bits: np.ndarray, derived: np.ndarray) -> np.ndarray:
    """An allele below a node is on its other side too if it is below a sibling, or if it is on
    both sides of the parent. `spread` holds the first kind, and gains the second on the way down.
    """
    shared = np.zeros(len(parent) - 1, dtype=np.int32)
    for block, state in np.ndindex(derived.shape):
        below, spread = np.zeros(len(parent), np.uint64), np.zeros(len(parent), np.uint64)
        for tip in range(bits.shape[2]):
            below[tip] = bits[block, state, tip] & derived[block, state]
        for node in range(len(parent) - 1):
            if below[node]:
                spread[parent[node]] |= below[parent[node]] & below[node]
                below[parent[node]] |= below[node]
        for node in range(len(parent) - 2, -1, -1):
            if below[node]:
                on_both_sides = below[node] & spread[parent[node]]
                spread[node] |= on_both_sides
                shared[node] += count_bits(on_both_sides)
    return shared
