"""A tree as the calibrated model sees it: its forks, in units of T2, and what describes them.

The shipped weights were fitted to exactly these features: after any change here, refit them.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from treeselect.core.tree import TreeArrays
from treeselect.ranking.fps import node_fps
from treeselect.ranking.lbi import node_lbi

# In units of T2. Shorter branches collapse, so it does not matter how a polytomy was resolved.
_NO_LENGTH = 1e-9
# Logarithms of times level off here, also in units of T2.
_SHORT = 0.005

# What each of `Forks.tree_features` measures.
TREE_FEATURES = (
    "sample size",
    "number of forks",
    "length of the terminal branches",
    "total length",
    "height",
    "imbalance",
    "use of mutations",
    "number of mutations",
    "spread in the number of mutations",
)


class Forks(NamedTuple):
    """Forks come before their parents. Several trees can be joined into one `Forks`."""

    parent: np.ndarray  # -1 for a root
    length: np.ndarray  # a column, in units of T2
    features: np.ndarray
    tree: np.ndarray  # forks by trees: 1 where the fork is in the tree
    share: np.ndarray  # forks by trees: the share of the tree's samples that hang from the fork
    tree_features: np.ndarray
    sample_fork: np.ndarray
    sample_features: np.ndarray


def describe(tree: TreeArrays, mutations: np.ndarray | None = None) -> Forks:
    """`mutations` counts those on each branch, for a tree whose times are mutations too."""
    forks, height = _collapsed(tree)
    count, own = len(tree.samples), forks.at_nodes()
    # A node's load is its number of mutations since the root, less what its age leads to expect.
    load = np.zeros(len(tree.parent))
    if mutations is not None:
        load = tree.sum_down(mutations) + tree.height
        load = (load - load[tree.samples].mean()) / np.sqrt(tree.t2)
    sample_load, fork_load = load[tree.samples], load[forks.nodes]
    gained = (sample_load - fork_load[forks.samples]) / np.sqrt(height[forks.samples] + 0.02)
    counted = (
        [0, 0, 0] if mutations is None else [1, np.log1p(tree.t2), np.log1p(sample_load.var())]
    )
    return Forks(
        parent=forks.parent,
        length=forks.length[:, None],
        features=np.column_stack(
            _shape(forks, height) + _scores(tree, forks) + _loads(forks, fork_load, sample_load)
        ),
        tree=np.ones((len(own), 1)),
        share=own[:, None] / count,
        tree_features=np.array([_whole(forks, height) + counted]),
        sample_fork=forks.samples,
        sample_features=np.column_stack([sample_load, gained]),
    )


def _collapsed(tree: TreeArrays) -> tuple[TreeArrays, np.ndarray]:
    """The tree of the nodes where samples meet, each sample at the first above it; and heights."""
    height = tree.height / tree.t2
    # The paper's rule gives a node with one child that child's height, so the upper one stays.
    keep = (tree.weight > 1) & (height[tree.parent] - height > _NO_LENGTH)
    keep[-1] = True
    nearest = (np.cumsum(keep) - 1).astype(np.int32)[tree.nearest(keep)]
    parent = nearest[tree.parent[keep]]
    height = height[keep]
    length = height[parent] - height
    parent[-1], length[-1] = -1, 0
    return TreeArrays(parent, length, nearest[tree.samples], np.flatnonzero(keep)), height


def _whole(forks: TreeArrays, height: np.ndarray) -> list[float]:
    count, tip_length = len(forks.samples), height[forks.samples]
    return [
        np.log(count),
        np.log(len(height) / count),
        np.log(tip_length.mean() + _SHORT),
        np.log(forks.length.sum() + tip_length.sum()),
        np.log(height[-1]),
        np.log(forks.weight.sum() / count / np.log2(count)),
    ]


def _shape(forks: TreeArrays, height: np.ndarray) -> list[np.ndarray]:
    weight, own = forks.weight, forks.at_nodes()
    children = forks.sum_children(np.ones(len(own)))
    return [
        np.log(height + _SHORT),
        np.minimum(height, 2),
        np.log(forks.length + _SHORT),
        np.minimum(forks.length, 1),
        np.log(weight),
        weight / weight[-1],
        np.log(weight[forks.parent] / weight),
        np.log1p(own),
        np.log(own + children),
        forks.parent < 0,
    ]


def _scores(tree: TreeArrays, forks: TreeArrays) -> list[np.ndarray]:
    """Logarithms of LBI and FPS on several time scales, less their mean over the samples."""
    length = tree.height[tree.parent] - tree.height
    level = replace(tree, length=length / tree.t2)
    scores = [node_lbi(level, tau) / tau for tau in (0.03, 0.12, 0.5)]
    scores += [node_fps(tree, x_star) for x_star in (0.2, 0.5)]
    logarithms = [np.log(score[forks.nodes] + 0.5) for score in scores]
    return [values - values[forks.samples].mean() for values in logarithms]


def _loads(forks: TreeArrays, fork_load: np.ndarray, sample_load: np.ndarray) -> list[np.ndarray]:
    at_fork = forks.at_nodes(sample_load)
    return [
        fork_load,
        (fork_load - fork_load[forks.parent]) / np.sqrt(forks.length + 0.02),
        forks.sum_up(at_fork) / forks.weight,
        at_fork / np.maximum(forks.at_nodes(), 1),
    ]
