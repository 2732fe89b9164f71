"""The shape of a tree, and what Kingman's coalescent expects of it.

Every function takes a `tskit.Tree`, or a tree sequence of one tree. Times are the paper's heights,
which for level tips are the tree's own times.
"""

from treeselect.shape import kingman
from treeselect.shape.statistics import (
    depth_variance,
    frequency_spectrum,
    pairwise_times,
    summary,
    t2,
)
from treeselect.shape.through_time import coalescence_rate, last_singleton, lineages, weights

__all__ = [
    "coalescence_rate",
    "depth_variance",
    "frequency_spectrum",
    "kingman",
    "last_singleton",
    "lineages",
    "pairwise_times",
    "summary",
    "t2",
    "weights",
]
