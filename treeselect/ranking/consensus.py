"""The baseline that every method must face: minus the mean distance to the other samples."""

import numpy as np

from treeselect.core.alignment import Alignment
from treeselect.core.distances import Distances
from treeselect.core.haplotypes import usable_haplotypes
from treeselect.core.tree import TreeArrays


def node_consensus(tree: TreeArrays) -> np.ndarray:
    """For every node of a tree, with distances measured along its branches."""
    count = len(tree.samples)
    return -tree.mean_path * count / (count - tree.is_sample)


def genome_consensus(alignment: Alignment, correction: str | None = None) -> np.ndarray:
    """For every genome of an alignment, with NaN for those that are mostly missing."""
    usable, haplotypes = usable_haplotypes(alignment)
    count = usable.sum()
    distances = Distances(alignment, haplotypes, correction)
    score = np.full(len(usable), np.nan)
    score[usable] = -distances.mean_to(np.ones(count)) * count / (count - 1)
    return score
