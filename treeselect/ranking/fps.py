"""The fitness proxy score of Dayarian and Shraiman."""

import numpy as np
import tskit

from treeselect.core.errors import check_positive
from treeselect.core.tree import TreeArrays, in_sample_order

X_STAR = 0.5
BETA = 5.0


def fps(tree: tskit.Tree, *, x_star: float = X_STAR, beta: float = BETA) -> np.ndarray:
    """The fitness proxy score of each sample, in the order of `ts.samples()`.

    A lineage gains the weight that joins it at each ancestor a_k, less the older that is:

        phi = sum_k Theta(t(a_k) / T2) * (w(a_k) - w(a_k-1))
        Theta(x) = 1 / (1 + exp(beta * (x / x_star - 1)))

    Times come from the paper's height rule, which changes nothing if the tips are level.
    """
    arrays = TreeArrays.of_placed(tree)
    return in_sample_order(tree, node_fps(arrays, x_star, beta)[arrays.samples])


def node_fps(tree: TreeArrays, x_star: float = X_STAR, beta: float = BETA) -> np.ndarray:
    """FPS of every node. An ancestor is scored as a genome that is sampled there."""
    x_star, beta = check_positive("x_star", x_star), check_positive("beta", beta)
    theta = np.exp(-np.logaddexp(0, beta * (tree.height / (x_star * tree.t2) - 1)))
    gain = theta[tree.parent] * (tree.weight[tree.parent] - tree.weight)
    return theta * (tree.weight - 1) + tree.sum_down(gain)
