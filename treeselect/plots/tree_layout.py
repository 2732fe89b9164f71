"""Where each node of a tree is drawn, in the picture and in the report alike."""

from dataclasses import dataclass

import numpy as np
import tskit

from treeselect.core.tree import Tree, TreeArrays, single_tree


@dataclass(frozen=True)
class Layout:
    """The root is on the left. Each leaf has a row, and larger clades come first."""

    tree: TreeArrays
    time: np.ndarray  # before the latest sample
    first: np.ndarray  # the first row of each node's clade
    rows: np.ndarray  # how many rows the clade takes
    time_label: str
    caption: str  # which of several local trees this is; empty if there is only one

    @property
    def middle(self) -> np.ndarray:
        """The middle of each clade's rows, which always lies between those of its children."""
        return self.first + self.rows / 2

    def clade_means(self, values: np.ndarray) -> np.ndarray:
        """For each node, the mean of the samples' `values` at and below it, without the NaNs."""
        known = ~np.isnan(values)
        total = self.tree.sum_up(self.tree.at_nodes(np.where(known, values, 0)))
        count = self.tree.sum_up(self.tree.at_nodes(known))
        return total / np.where(count > 0, count, np.nan)


def lay_out(source: Tree) -> Layout:
    """Of many local trees the first is taken, past any stretch that has no genealogy."""
    local, caption = _first_tree(source)
    tree = TreeArrays.from_tskit(local)
    is_leaf = tree.sum_children(np.ones(len(tree.parent))) == 0
    rows = tree.sum_up(is_leaf)
    return Layout(
        tree=tree,
        time=tree.depth.max() - tree.depth,
        first=tree.sum_down(_rows_of_earlier_siblings(tree, rows)),
        rows=rows,
        time_label=_time_label(local.tree_sequence, tree),
        caption=caption,
    )


def _first_tree(source: Tree) -> tuple[tskit.Tree, str]:
    if not (isinstance(source, tskit.TreeSequence) and source.num_trees > 1):
        return single_tree(source), ""
    local = next((tree for tree in source.trees() if tree.num_edges), None) or source.first()
    left, right = local.interval
    return (
        local,
        f"The first of {source.num_trees:,} local trees, from {left:,.10g} to {right:,.10g}",
    )


def _rows_of_earlier_siblings(tree: TreeArrays, rows: np.ndarray) -> np.ndarray:
    order = np.lexsort((-tree.depth, -rows, tree.parent))
    before = np.cumsum(rows[order]) - rows[order]
    eldest = np.searchsorted(tree.parent[order], tree.parent[order])
    earlier = np.empty(len(rows))
    earlier[order] = before - before[eldest]
    return earlier


def _time_label(ts: tskit.TreeSequence, tree: TreeArrays) -> str:
    has_units = ts.time_units not in (tskit.TIME_UNITS_UNKNOWN, tskit.TIME_UNITS_UNCALIBRATED)
    units = ts.time_units if has_units else "branch length"
    return f"Time before the {'samples' if tree.is_level else 'latest sample'} ({units})"
