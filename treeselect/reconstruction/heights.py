"""Heights by the paper's UPGMA-like rule, and the polytomies that follow from them."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from treeselect.core.jit import jit
from treeselect.core.threads import in_slices, slice_size
from treeselect.core.tree import ROUNDING, TreeArrays

# Identical genomes hang this far below their node: above zero for tskit, too little for a score.
LEAST_HEIGHT = 1e-12


class _TipOrder(NamedTuple):
    """The tips, in an order that keeps every clade together."""

    start: np.ndarray  # of each node's tips, as is `stop`
    stop: np.ndarray
    node: np.ndarray  # of each tip, as are the next two
    haplotype: np.ndarray
    copies: np.ndarray


def heights(tree: TreeArrays, triangle: np.ndarray) -> np.ndarray:
    """Half the mean distance between the genomes that meet at each node, and never below a child.

    The tips of `tree` are haplotypes, with their row of `triangle` in `tree.nodes`.
    """
    tips = np.unique(tree.samples)
    distinct = replace(tree, samples=tips)
    tips = tips[np.argsort(distinct.start[tips])]
    order = _TipOrder(
        distinct.start,
        distinct.start + distinct.weight.astype(np.int64),
        tips,
        tree.nodes[tips],
        tree.weight[tips],
    )
    across = partial(_distances_across, tree.parent, order, triangle)
    total = np.sum(in_slices(across, len(tips), slice_size(len(tips))), axis=0)
    return tree.max_up(total / np.maximum(tree.pairs, 1) / 2)


def with_genomes_as_tips(
    tree: TreeArrays, height: np.ndarray, placed: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The parent and time of every node of the final tree, whose first nodes are the genomes.

    Branches of no length collapse. Genomes that are not `placed` hang from the root.
    """
    height = np.maximum(height, LEAST_HEIGHT)
    keep = (height < height[tree.parent] * (1 - ROUNDING)) & (tree.weight > 1)
    keep[-1] = True
    node_id = (len(placed) + np.cumsum(keep) - 1)[tree.nearest(keep)]
    parent = np.concatenate([np.full(len(placed), node_id[-1]), node_id[tree.parent[keep]]])
    parent[np.flatnonzero(placed)] = node_id[tree.samples]
    parent[-1] = -1
    return parent.astype(np.int32), np.concatenate([np.zeros(len(placed)), height[keep]])


@jit
def _distances_across(
    parent: np.ndarray, order: _TipOrder, triangle: np.ndarray, first: int, last: int
) -> np.ndarray:
    """For each node, the sum of the distances from these tips to those of its other children.

    A pair counts at its later haplotype, whose row of the triangle is then read at one go.
    """
    start, stop, tips, haplotype, copies = order
    total = np.zeros(len(parent))
    for tip in range(first, last):
        node, own = tips[tip], haplotype[tip]
        row = triangle[own * (own - 1) // 2 :]
        while parent[node] >= 0:
            above, across = parent[node], 0.0
            for left, right in ((start[above], start[node]), (stop[node], stop[above])):
                for other in range(left, right):
                    if haplotype[other] < own:
                        across += copies[other] * row[haplotype[other]]
            total[above] += copies[tip] * across
            node = above
    return total
