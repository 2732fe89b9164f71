"""Neighbour joining (Saitou and Nei 1987), exact, with most of the search skipped.

Each step joins the pair with the least d(i, j) - u(i) - u(j), where u(i) is the sum of i's
distances over (size - 2). Every row of the triangle keeps a lower bound on d(i, j) - u(j), which
a step lowers by the most that any u(j) rose. Only rows whose bound could win are searched.
"""

from typing import NamedTuple

import numpy as np

from treeselect.core.jit import finite_part, jit, part
from treeselect.core.progress import progress
from treeselect.core.tree import TreeArrays

_JOINS_AT_ONCE = 128


class _Clusters(NamedTuple):
    """The clusters still to be joined, which fill the first slots of each array."""

    distance: np.ndarray  # the lower triangle
    total: np.ndarray  # the sum of each cluster's distances
    remoteness: np.ndarray  # u
    bound: np.ndarray
    node: np.ndarray
    to_newest: np.ndarray  # the newest cluster's distances, which lie scattered in the triangle


def neighbour_joining(triangle: np.ndarray, size: int) -> TreeArrays:
    """The tree of `size` tips, rooted at its last join. Negative branch lengths become 0."""
    distance = triangle.astype(np.float64)
    total = _totals(distance, size)
    remoteness, bound = total / max(size - 2, 1), np.full(size, -np.inf)
    clusters = _Clusters(distance, total, remoteness, bound, np.arange(size), np.zeros(size))
    parent, length = np.full(2 * size - 1, -1, dtype=np.int32), np.zeros(2 * size - 1)
    with progress("Joining neighbours", size - 2) as advance:
        for left in range(size, 2, -_JOINS_AT_ONCE):
            until = max(left - _JOINS_AT_ONCE, 2)
            _join_down_to(clusters, left, until, parent, length)
            advance(left - until)
    parent[clusters.node[:2]] = len(parent) - 1
    length[clusters.node[:2]] = clusters.distance[0] / 2
    return TreeArrays(parent, np.maximum(length, 0), np.arange(size), np.arange(len(parent)))


@jit
def _join_down_to(
    clusters: _Clusters, size: int, until: int, parent: np.ndarray, length: np.ndarray
) -> None:
    for left in range(size, until, -1):
        high, low = _closest_pair(clusters, left)
        between = clusters.distance[_at(high, low)]
        skew = clusters.remoteness[high] - clusters.remoteness[low]
        joined = 2 * len(clusters.node) - left
        for slot, branch in ((high, between + skew), (low, between - skew)):
            parent[clusters.node[slot]] = joined
            length[clusters.node[slot]] = branch / 2
        clusters.node[low] = joined
        _merge(clusters, left, high, low)
        _renew_bounds(clusters, left - 1, high, low)


@part
def _closest_pair(clusters: _Clusters, size: int) -> tuple[int, int]:
    distance, _, remoteness, bound, _, _ = clusters
    best = 1  # The most promising row is searched first, so that it rules out the others.
    for row in range(2, size):
        if bound[row] - remoteness[row] < bound[best] - remoteness[best]:
            best = row
    bound[best] = _row_minimum(distance[_at(best, 0) :], remoteness[:best])
    least = bound[best] - remoteness[best]
    for row in range(1, size):
        if bound[row] - remoteness[row] < least:
            bound[row] = _row_minimum(distance[_at(row, 0) :], remoteness[:row])
            if bound[row] - remoteness[row] < least:
                best, least = row, bound[row] - remoteness[row]
    column = 0
    while distance[_at(best, column)] - remoteness[column] > bound[best]:
        column += 1
    return best, column


@finite_part
def _row_minimum(row: np.ndarray, remoteness: np.ndarray) -> float:
    least = np.inf
    for column in range(len(remoteness)):
        value = row[column] - remoteness[column]
        least = value if value < least else least
    return least


@part
def _merge(clusters: _Clusters, size: int, high: int, low: int) -> None:
    """Put the join of two clusters in the slot `low`, and move the last cluster to `high`.

    It is one pass, because going down a column misses the cache at every step.
    """
    distance, total, remoteness, _, node, to_newest = clusters
    between, joined_total, last = distance[_at(high, low)], 0.0, size - 1
    row, high_row, low_row, last_row = 0, _at(high, 0), _at(low, 0), _at(last, 0)
    for other in range(size):
        # The fewer instructions, the more misses overlap. numba checks a signed index for < 0.
        at_high = np.uint64(row + high if other > high else high_row + other)
        at_low = np.uint64(row + low if other > low else low_row + other)
        row += other
        if other != high and other != low:
            both = distance[at_high] + distance[at_low]
            joined = (both - between) / 2
            distance[at_low] = to_newest[other] = joined
            total[other] += joined - both
            joined_total += joined
            if other != last:
                distance[at_high] = distance[np.uint64(last_row + other)]
    total[low] = joined_total
    distance[_at(high, low)] = to_newest[high] = distance[_at(last, low)]
    total[high], remoteness[high], node[high] = total[last], remoteness[last], node[last]


@part
def _renew_bounds(clusters: _Clusters, size: int, high: int, low: int) -> None:
    distance, total, remoteness, bound, _, to_newest = clusters
    scale, rise = 1 / max(size - 2, 1), -np.inf
    remoteness[low] = np.inf  # The new cluster is no rise: its column is read afresh below.
    for row in range(size):
        rise = max(rise, total[row] * scale - remoteness[row])
        remoteness[row] = total[row] * scale
    for row in range(size):
        bound[row] -= rise
    to_moved = distance[_at(size, 0) :]  # Its old row is still there.
    for slot, column in ((low, to_newest), (high, to_moved)):
        for row in range(slot + 1, size):
            bound[row] = min(bound[row], column[row] - remoteness[slot])
        if 0 < slot < size:
            bound[slot] = _row_minimum(distance[_at(slot, 0) :], remoteness[:slot])


@jit
def _totals(triangle: np.ndarray, size: int) -> np.ndarray:
    total = np.zeros(size)
    for i in range(1, size):
        row, own = triangle[_at(i, 0) : _at(i, 0) + i], 0.0
        for j in range(i):
            own += row[j]
            total[j] += row[j]
        total[i] = own
    return total


@part
def _at(i: int, j: int) -> int:
    row = max(i, j)
    return (row * (row - 1) >> 1) + min(i, j)
