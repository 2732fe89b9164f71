"""A tskit tree as plain arrays for the kernels, and back."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import tskit

from treeselect.core import metadata
from treeselect.core.errors import InputError
from treeselect.core.jit import tree_pass

Tree: TypeAlias = tskit.Tree | tskit.TreeSequence  # the latter with one tree

ROUNDING = 1e-10  # Times or scores that differ by a smaller share than this are equal.


@dataclass(frozen=True)
class TreeArrays:
    """A rooted tree whose nodes are numbered so that children come first and the root last."""

    parent: np.ndarray  # int32; -1 for the root
    length: np.ndarray  # of the branch above each node; 0 for the root
    samples: np.ndarray  # where each sample is: any node, and one node may hold several
    nodes: np.ndarray  # each node's id in the tree that this one was made from

    @classmethod
    def from_tskit(cls, tree: Tree) -> "TreeArrays":
        """The genealogy of the samples: no stem above their ancestor, no branch without one."""
        tree = single_tree(tree)
        ts = tree.tree_sequence
        if ts.num_samples < 2:
            raise InputError(f"a tree needs at least 2 samples, and this has {ts.num_samples}")
        if tree.num_roots > 1:
            raise InputError(
                f"the tree has several roots ({tree.num_roots}), so its samples have no common "
                "ancestor; simulate more generations, or recapitate it"
            )
        nodes = tree.postorder()
        index = np.full(ts.num_nodes + 1, -1, dtype=np.int32)
        index[nodes] = np.arange(len(nodes))
        parent = index[tree.parent_array[nodes]]
        time = ts.nodes_time[nodes]
        return cls(parent, time[parent] - time, index[ts.samples()], nodes).pruned()

    @classmethod
    def of_placed(cls, tree: Tree) -> "TreeArrays":
        """The same, without the genomes that a reconstruction could not place."""
        arrays, placed = cls.from_tskit(tree), metadata.placed(single_tree(tree).tree_sequence)
        return arrays if placed.all() else replace(arrays, samples=arrays.samples[placed]).pruned()

    def pruned(self) -> "TreeArrays":
        """Only the nodes from the samples up to their most recent common ancestor."""
        num_children = np.bincount(self.parent[:-1], minlength=len(self.parent))
        if self.is_sample[num_children == 0].all() and num_children[-1] > 1:
            return self
        root = int(np.argmax(self.weight == len(self.samples)))
        keep = (self.weight > 0) & (np.arange(len(self.parent)) <= root)
        index = (np.cumsum(keep) - 1).astype(np.int32)
        parent, length = index[self.parent[keep]], self.length[keep]
        parent[-1], length[-1] = -1, 0
        return TreeArrays(parent, length, index[self.samples], self.nodes[keep])

    @cached_property
    def is_sample(self) -> np.ndarray:
        return self.at_nodes() > 0

    @cached_property
    def weight(self) -> np.ndarray:
        """The number of samples at or below each node."""
        return self.sum_up(self.at_nodes())

    @cached_property
    def depth(self) -> np.ndarray:
        """The distance of each node from the root."""
        return self.sum_down(self.length)

    @cached_property
    def time(self) -> np.ndarray:
        """Times for tskit: the deepest node is at 0, and each parent is older than its child.

        For that a branch of no length gets the least that floating point allows.
        """
        time = self.depth.max() - self.depth
        is_ready = (time[self.parent[:-1]] > time[:-1]).all()
        return time if is_ready else _strictly_older(self.parent, time)

    @cached_property
    def mean_path(self) -> np.ndarray:
        """The mean distance from each node to the samples."""
        return self.mean_path_to(np.ones(len(self.samples)))

    def mean_path_to(self, weights: np.ndarray) -> np.ndarray:
        """The same, with a weight for each sample."""
        share_below = self.sum_up(self.at_nodes(weights)) / weights.sum()
        from_root = np.average(self.depth[self.samples], weights=weights)
        return from_root + self.sum_down(self.length * (1 - 2 * share_below))

    @cached_property
    def start(self) -> np.ndarray:
        """Where each node's `weight` samples begin in an order that keeps every clade together."""
        return _starts(self.parent, self.weight.astype(np.int64), self.at_nodes())

    @cached_property
    def pairs(self) -> np.ndarray:
        """The number of pairs of samples whose most recent common ancestor is each node."""
        below = self.weight * (self.weight - 1) / 2
        return below - self.sum_children(below)

    @cached_property
    def is_fork(self) -> np.ndarray:
        """The nodes at which samples meet, counting those of one polytomy once."""
        return self._in_polytomies(self.pairs) > 0

    @cached_property
    def height(self) -> np.ndarray:
        """The paper's heights: half the mean path between the samples that meet at each node,
        and never below a child. When the tips are level this is the time above them.
        """
        paths_down = self.sum_up(self.weight * self.length)  # from each node's parent
        outside = self.weight[self.parent] - self.weight
        paths = self._in_polytomies(self.sum_children(paths_down * outside))
        mean_path = paths / np.maximum(self._in_polytomies(self.pairs), 1)
        return self.max_up(mean_path / 2)[self._polytomy]

    @cached_property
    def _polytomy(self) -> np.ndarray:
        """The top node of each node's polytomy. Inner branches of no length are part of one:
        programs that write only binary trees make them up.
        """
        is_tip = self.weight == self.at_nodes()
        return self.nearest(is_tip | (self.length > ROUNDING * self.depth.max()))

    def _in_polytomies(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self._polytomy, values, len(self.parent))

    @cached_property
    def t2(self) -> float:
        """The mean pairwise coalescence time, by `height`."""
        return float(np.average(self.height, weights=self.pairs))

    @property
    def is_level(self) -> bool:
        """Whether all samples lie equally far from the root, up to a file's rounding."""
        depth = self.depth[self.samples]
        return bool(np.ptp(depth) <= 1e-4 * depth.max())

    def pairwise_heights(self) -> np.ndarray:
        """The height at which each two samples meet, as a matrix."""
        if len(self.samples) > 20_000:
            raise InputError(f"a matrix of all pairs of {len(self.samples):,} samples is too large")
        start, stop = self.start, self.start + self.weight.astype(int)
        heights = np.zeros((len(self.samples),) * 2)
        for node, parent in enumerate(self.parent[:-1].tolist()):
            heights[start[node] : stop[node], start[parent] : start[node]] = self.height[parent]
        return (heights + heights.T)[np.ix_(start[self.samples], start[self.samples])]

    def at_nodes(self, values: np.ndarray | None = None) -> np.ndarray:
        """For each node, the number of samples there, or the sum of their `values`."""
        return np.bincount(self.samples, values, len(self.parent))

    def sum_up(self, values: np.ndarray) -> np.ndarray:
        """For each node, the sum of `values` over its subtree."""
        return _sum_up(self.parent, values.astype(np.float64))

    def sum_down(self, values: np.ndarray) -> np.ndarray:
        """For each node, the sum of `values` over itself and its ancestors."""
        return _sum_down(self.parent, values.astype(np.float64))

    def max_up(self, values: np.ndarray) -> np.ndarray:
        """For each node, the largest of `values` in its subtree."""
        return _max_up(self.parent, values.astype(np.float64))

    def nearest(self, kept: np.ndarray) -> np.ndarray:
        """For each node, the first on its way up that is `kept`, or else the root."""
        return _nearest(self.parent, kept, np.arange(len(self.parent)))

    def sum_children(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.parent[:-1], values[:-1], len(self.parent))

    def to_tables(self, time_units: str, **info: Any) -> tskit.TableCollection:
        """Tables of the tree alone, in which the samples are numbered first and in order."""
        order = np.concatenate([self.samples, np.flatnonzero(~self.is_sample)])
        node_id = np.append(np.argsort(order), -1)
        tables = metadata.new_tables(1, time_units, **info)
        add_genealogy(tables, node_id[self.parent[order]], self.time[order], len(self.samples))
        return tables


def single_tree(tree: Tree) -> tskit.Tree:
    if isinstance(tree, tskit.Tree):
        return tree
    if not isinstance(tree, tskit.TreeSequence):
        raise InputError(f"expected a tskit.Tree or TreeSequence, not {type(tree).__name__}")
    if tree.num_trees > 1:
        raise InputError(
            f"this needs one tree, and the tree sequence has {tree.num_trees} (recombination); "
            "choose one with --tree-index, or pass ts.at(position)"
        )
    return tree.first()


def in_sample_order(tree: Tree, values: np.ndarray) -> np.ndarray:
    """From a row for each placed sample, one for every sample, with NaN for the others."""
    placed = metadata.placed(single_tree(tree).tree_sequence)
    result = np.full((len(placed), *values.shape[1:]), np.nan)
    result[placed] = values
    return result


def add_genealogy(
    tables: tskit.TableCollection, parent: np.ndarray, time: np.ndarray, num_samples: int
) -> None:
    """Fill empty tables with one tree or forest, whose first nodes are the samples."""
    flags = np.where(np.arange(len(parent)) < num_samples, tskit.NODE_IS_SAMPLE, 0)
    tables.nodes.append_columns(flags=flags.astype(np.uint32), time=time.astype(np.float64))
    set_edges(tables, parent)


def set_edges(tables: tskit.TableCollection, parent: np.ndarray) -> None:
    child, time = np.flatnonzero(parent >= 0), tables.nodes.time
    child = child[np.lexsort((parent[child], time[parent[child]]))]
    tables.edges.set_columns(
        left=np.zeros(len(child)),
        right=np.full(len(child), tables.sequence_length),
        parent=parent[child].astype(np.int32),
        child=child.astype(np.int32),
    )
    order = np.arange(len(child), dtype=np.int32)  # One tree's edges need no second sorting.
    tables.indexes = tskit.TableCollectionIndexes(order, order[::-1])


@tree_pass
def _sum_up(parent: np.ndarray, values: np.ndarray) -> np.ndarray:
    for node in range(len(parent) - 1):
        values[parent[node]] += values[node]
    return values


@tree_pass
def _sum_down(parent: np.ndarray, values: np.ndarray) -> np.ndarray:
    for node in range(len(parent) - 2, -1, -1):
        values[node] += values[parent[node]]
    return values


@tree_pass
def _max_up(parent: np.ndarray, values: np.ndarray) -> np.ndarray:
    for node in range(len(parent) - 1):
        values[parent[node]] = max(values[parent[node]], values[node])
    return values


@tree_pass
def _nearest(parent: np.ndarray, kept: np.ndarray, nearest: np.ndarray) -> np.ndarray:
    for node in range(len(parent) - 2, -1, -1):
        if not kept[node]:
            nearest[node] = nearest[parent[node]]
    return nearest


@tree_pass
def _starts(parent: np.ndarray, weight: np.ndarray, own: np.ndarray) -> np.ndarray:
    start, used = own.copy(), own.copy()
    start[-1] = 0
    for node in range(len(parent) - 2, -1, -1):
        start[node] = start[parent[node]] + used[parent[node]]
        used[parent[node]] += weight[node]
    return start


@tree_pass
def _strictly_older(parent: np.ndarray, time: np.ndarray) -> np.ndarray:
    step = np.spacing(time[-1] if time[-1] > 0 else 1.0)
    for node in range(len(parent) - 1):
        if time[parent[node]] <= time[node]:
            time[parent[node]] = time[node] + max(step, np.spacing(time[node]))
    return time
