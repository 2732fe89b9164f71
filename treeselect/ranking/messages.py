"""Sums along a tree that fade with distance, in many channels at once.

`values` and `decay` have a row for each node, and `decay` belongs to the branch above it. Nodes
come before their parents, and a root's parent is -1. Each sum is the transpose of the other.
"""

import numpy as np

from treeselect.core.jit import jit


@jit
def pass_up(parent: np.ndarray, values: np.ndarray, decay: np.ndarray) -> np.ndarray:
    """For each node, the sum of `values` over its subtree, times the `decay` on the way."""
    total = values.copy()
    for node in range(len(parent)):
        above = parent[node]
        if above >= 0:
            for channel in range(total.shape[1]):
                total[above, channel] += decay[node, channel] * total[node, channel]
    return total


@jit
def pass_down(parent: np.ndarray, values: np.ndarray, decay: np.ndarray) -> np.ndarray:
    """For each node, the sum of `values` over it and its ancestors, times the same."""
    total = values.copy()
    for node in range(len(parent) - 1, -1, -1):
        above = parent[node]
        if above >= 0:
            for channel in range(total.shape[1]):
                total[node, channel] += decay[node, channel] * total[above, channel]
    return total
