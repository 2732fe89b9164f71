"""Lineages and their weights through time."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from treeselect.core.errors import InputError, check_integer, check_number, listed
from treeselect.core.tree import ROUNDING, Tree, TreeArrays


def weights(tree: Tree, *, time: float | None = None, lineages: int | None = None) -> pd.Series:
    """Ancestral weights, the numbers of samples that descend from ancestors, indexed by node.

    Of every node; or of the lineages at a `time`; or of those when so many `lineages` are left.
    If a polytomy or simultaneous joins skip that number, the result is empty.
    """
    arrays = TreeArrays.of_placed(tree)
    chosen = np.ones(len(arrays.parent), dtype=bool)
    if time is not None and lineages is not None:
        raise InputError("give a time or a number of lineages, not both")
    if lineages is not None:
        wanted = check_integer("lineages", lineages, 1, len(arrays.samples))
        times = np.unique(arrays.height)
        times = times[count_lineages(arrays, times)[0] == wanted]
        time = times[0] if len(times) else None
        chosen[:] = False
    if time is not None:
        time = check_number("time", time, 0) * (1 + ROUNDING)
        chosen = (arrays.height <= time) & (time < _top(arrays))
    index = pd.Index(arrays.nodes[chosen], name="node")
    return pd.Series(arrays.weight[chosen].astype(int), index, name="weight").sort_index()


def lineages(tree: Tree, times: Sequence[float] | None = None) -> pd.DataFrame:
    """The number of `lineages` and of `singletons`, those of weight 1, at each `time`.

    By default the times are 0 and those of the joins; a join has happened at its own time.
    """
    arrays = TreeArrays.of_placed(tree)
    at = np.unique(np.append(0, arrays.height)) if times is None else checked_times(times)
    total, singletons = count_lineages(arrays, at)
    return pd.DataFrame({"time": at, "lineages": total, "singletons": singletons})


def coalescence_rate(tree: Tree, windows: int | Sequence[float] = 10) -> pd.DataFrame:
    """The `rate` at which a pair of lineages joins, from `start` to `stop` of each time window.

    It is the number of `joins` over the `pair_time`, the integral of a (a - 1) / 2 for a lineages.
    To pool trees, sum these two. `windows` is a number of equal ones up to the root, or edges.
    """
    arrays = TreeArrays.of_placed(tree)
    if np.ndim(windows) == 0:
        edges = np.linspace(0, arrays.height[-1], check_integer("windows", windows, 1) + 1)
    else:
        edges = np.asarray(windows, dtype=float)
    if not (len(edges) > 1 and edges[0] >= 0 and all(np.diff(edges) > 0)):
        raise InputError("windows must be rising times, from 0 on")
    times = np.union1d(np.append(0, arrays.height), edges)
    count = count_lineages(arrays, times)[0]
    exposure = np.append(0, np.cumsum(np.diff(times) * count[:-1] * (count[:-1] - 1) / 2))
    at_edges = np.searchsorted(times, edges)
    table = pd.DataFrame({"start": edges[:-1], "stop": edges[1:]})
    table = table.assign(joins=-np.diff(count[at_edges]), pair_time=np.diff(exposure[at_edges]))
    return table.assign(rate=table["joins"] / table["pair_time"])


def last_singleton(tree: Tree) -> np.ndarray:
    """The sample that is the last to join any other, or all that tie for it, as node ids."""
    arrays = TreeArrays.of_placed(tree)
    joins = _joining_times(arrays)
    return arrays.nodes[arrays.samples[joins >= joins.max() * (1 - ROUNDING)]]


def checked_times(times: Sequence[float]) -> np.ndarray:
    return np.array([check_number("a time", time, 0) for time in listed(times)])


def branch_heights(tree: TreeArrays) -> np.ndarray:
    """The time that the branch above each node spans; 0 for the root."""
    return tree.height[tree.parent] - tree.height


def count_lineages(tree: TreeArrays, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The numbers of lineages and of singletons. A sample that is an ancestor counts as a tip."""
    times = times * (1 + ROUNDING)
    merging = tree.sum_children(np.ones(len(tree.parent))) + tree.at_nodes() - 1
    order = np.argsort(tree.height)
    merged = np.append(0, np.cumsum(merging[order]))[
        np.searchsorted(tree.height[order], times, side="right")
    ]
    joined = np.searchsorted(np.sort(_joining_times(tree)), times, side="right")
    return len(tree.samples) - merged.astype(int), len(tree.samples) - joined


def _joining_times(tree: TreeArrays) -> np.ndarray:
    """When each sample first shares an ancestor with another."""
    first_join = (tree.weight == 1) & (tree.weight[tree.parent] > 1)
    through_unary = tree.sum_down(np.where(first_join, tree.height[tree.parent], 0))
    return np.where(tree.weight > 1, tree.height, through_unary)[tree.samples]


def _top(tree: TreeArrays) -> np.ndarray:
    """The time at which the branch above each node ends."""
    return np.append(tree.height[tree.parent[:-1]], np.inf)
