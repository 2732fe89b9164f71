"""The local branching index of Neher, Russell and Shraiman (2014)."""

import numpy as np
import tskit

from treeselect.core.errors import check_number, check_positive
from treeselect.core.jit import tree_pass
from treeselect.core.tree import TreeArrays, in_sample_order


def lbi(tree: tskit.Tree, tau: float | None = None, *, window: float | None = None) -> np.ndarray:
    """The local branching index of each sample, in the order of `ts.samples()`.

    It is the integral of exp(-d / tau) over the tree, where d is the distance from the sample.
    `tau` is in the tree's units; the default is 1/16 of the mean path between two samples. With
    `window`, only the ancestry of the samples within that time of the latest one adds length.
    """
    arrays = TreeArrays.of_placed(tree)
    living = None if window is None else within_window(arrays.depth[arrays.samples], window)
    return in_sample_order(tree, node_lbi(arrays, tau, living)[arrays.samples])


def default_tau(tree: TreeArrays) -> float:
    count = len(tree.samples)
    pairs_across = tree.weight * (count - tree.weight)
    return float((tree.length * pairs_across).sum() / (count * (count - 1) / 2) / 16)


def within_window(dates: np.ndarray, window: float) -> np.ndarray:
    """Which dates are the latest, or less than `window` before it, as in augur. NaN is not."""
    latest = np.nanmax(dates)
    return (dates > latest - check_number("window", window, 0)) | (dates == latest)


def node_lbi(
    tree: TreeArrays, tau: float | None = None, living: np.ndarray | None = None
) -> np.ndarray:
    """LBI of every node. With `living`, only the branches above those samples add length."""
    tau = default_tau(tree) if tau is None else check_positive("tau", tau)
    mass = -tau * np.expm1(-tree.length / tau)
    if living is not None:
        mass *= tree.max_up(tree.at_nodes(living)) > 0
    return spread(tree.parent, mass, np.exp(-tree.length / tau))


def spread(parent: np.ndarray, mass: np.ndarray, decay: np.ndarray) -> np.ndarray:
    """For each node, the sum of all branches' `mass`, times the `decay` of those on the way."""
    return _spread(parent, mass, decay, np.zeros(len(parent)))


@tree_pass
def _spread(
    parent: np.ndarray, mass: np.ndarray, decay: np.ndarray, total: np.ndarray
) -> np.ndarray:
    sent_up = total.copy()
    for node in range(len(parent) - 1):
        sent_up[node] = mass[node] + decay[node] * total[node]
        total[parent[node]] += sent_up[node]
    for node in range(len(parent) - 2, -1, -1):
        total[node] += mass[node] + decay[node] * (total[parent[node]] - sent_up[node])
    return total
