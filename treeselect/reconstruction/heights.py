"""Heights by the paper's UPGMA-like rule, and the polytomies that follow from them."""

from dataclasses import replace

import numpy as np

from treeselect.core.jit import jit
from treeselect.core.tree import ROUNDING, TreeArrays

# Identical genomes hang this far below their node: above zero for tskit, too little for a score.
LEAST_HEIGHT = 1e-12


def heights(tree: TreeArrays, triangle: np.ndarray) -> np.ndarray:
    """Half the mean distance between the genomes that meet at each node, and never below a child.

    The tips of `tree` are haplotypes, with their row of `triangle` in `tree.nodes`.
    """
    tips = np.unique(tree.samples)
    distinct = replace(tree, samples=tips)
    tips = tips[np.argsort(distinct.start[tips])]
    total = _distances_across(
        tree.parent,
        distinct.start,
        distinct.start + distinct.weight.astype(np.int64),
        tree.nodes[tips],
        tree.weight[tips],
        triangle,
    )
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
    parent: np.ndarray,
    start: np.ndarray,
    stop: np.ndarray,
    haplotype: np.ndarray,
    copies: np.ndarray,
    triangle: np.ndarray,
) -> np.ndarray:
    total = np.zeros(len(parent))
    for node in range(len(parent) - 1):
        for own in range(start[node], stop[node]):
            to_siblings = 0.0
            for other in range(start[parent[node]], start[node]):
                i, j = max(haplotype[own], haplotype[other]), min(haplotype[own], haplotype[other])
                to_siblings += copies[other] * triangle[(i * (i - 1) >> 1) + j]
            total[parent[node]] += copies[own] * to_siblings
    return total
