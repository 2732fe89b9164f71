"""A tree as a file gave it, checked and made into a tree sequence."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import tskit

from treeselect.core import metadata, provenance
from treeselect.core.errors import InputError, check_integer, check_unique
from treeselect.core.notes import note, warn
from treeselect.core.tree import TreeArrays

_SUPPORT = re.compile(r"(?=\D*\d)[-+\d./][-+\d.eE/%| ]*")  # 98, 0.95, 87.5/100
_DATE_ROUNDING = 0.02  # years; TreeTime writes two decimals


@dataclass
class ImportedTree:
    """Nodes in postorder: children first and the root last."""

    parent: np.ndarray  # -1 for the root
    length: np.ndarray  # NaN where the file gives none
    label: list[str]
    date: dict[int, float] = field(default_factory=dict)
    rooted: bool | None = None
    time_units: str = tskit.TIME_UNITS_UNKNOWN
    labels_are_names: bool = False  # The format has another place for support values.

    @cached_property
    def is_tip(self) -> np.ndarray:
        return np.bincount(self.parent[:-1], minlength=len(self.parent)) == 0


def choose_tree(num_trees: int, tree_index: int | None) -> int:
    if num_trees == 0:
        raise InputError("there is no tree")
    if tree_index is not None:
        return check_integer("--tree-index", tree_index, -num_trees, num_trees - 1)
    if num_trees > 1:
        raise InputError(
            f"there are {num_trees:,} trees; choose one with --tree-index (in Python, "
            "treeselect.read's tree_index), where 0 is the first and -1 the last"
        )
    return 0


def to_tree_sequence(tree: ImportedTree, unit_lengths: bool) -> tskit.TreeSequence:
    nodes = np.arange(len(tree.parent))
    if tree.is_tip.sum() < 2:
        raise InputError("a tree needs at least 2 tips, and this has 1")
    length = np.ones(len(nodes)) if unit_lengths else _given_lengths(tree)
    length[-1] = 0
    arrays = TreeArrays(
        tree.parent.astype(np.int32), np.maximum(length, 0), nodes[tree.is_tip], nodes
    )
    if not arrays.depth.max() < 1e100:
        raise InputError("the branch lengths are infinite or too large to compute with")
    _report_negative(tree, length, arrays.depth.max())
    if unit_lengths:
        note("gave every branch the length 1")
        time_units = "branches"
    else:
        time_units = "years" if _is_in_years(tree, arrays) else tree.time_units
    rooted = tree.rooted
    has_three_at_top = np.count_nonzero(tree.parent == nodes[-1]) == 3
    is_uneven = time_units not in ("years", "branches") and not arrays.is_level
    if rooted is None and has_three_at_top and is_uneven:
        rooted = False  # as programs that know no root write their trees
    marked = {} if rooted is None else {"rooted": rooted}
    tables = arrays.to_tables(time_units, kind="imported", **marked)
    _label_nodes(tables.nodes, tree)
    provenance.record(tables, "read", unit_lengths=bool(unit_lengths))
    return tables.tree_sequence()


def _label_nodes(table: tskit.NodeTable, tree: ImportedTree) -> None:
    """Give each node its name and date. The table has the tips first."""
    names = _names(tree)
    if not tree.date:
        return metadata.set_names(table, names)
    rows: list[dict[str, Any]] = [{"name": name} if name else {} for name in names]
    for row, node in zip(rows, np.argsort(~tree.is_tip, kind="stable").tolist(), strict=True):
        if node in tree.date:
            row["date"] = float(tree.date[node])
    metadata.set_rows(table, rows)


def _given_lengths(tree: ImportedTree) -> np.ndarray:
    length = tree.length.copy()
    absent = np.flatnonzero(np.isnan(length[:-1]))
    advice = (
        "pass --unit-lengths (treeselect.read's unit_lengths) to give every branch the length 1"
    )
    if not np.nan_to_num(length[:-1]).any():
        raise InputError(f"the tree has no branch lengths, or only zeros; {advice}")
    if len(absent):
        raise InputError(
            f"{len(absent):,} of {len(length) - 1:,} branch lengths are missing, the first "
            f"above {_describe(tree, absent[0])}; add them, or {advice}"
        )
    return length


def _report_negative(tree: ImportedTree, length: np.ndarray, depth: float) -> None:
    """Neighbour joining and summary trees leave small negative lengths; a large one is a fault."""
    worst = int(length.argmin())
    if length[worst] >= 0:
        return
    where = f"{length[worst]:g}, above {_describe(tree, worst)}"
    if -length[worst] >= depth / 2:
        raise InputError(f"a negative branch length is too large to repair: {where}")
    report = warn if -length[worst] > depth / 20 else note
    report(f"set {(length < 0).sum():,} negative branch length(s) to 0; the lowest was {where}")


def _describe(tree: ImportedTree, node: int) -> str:
    tip = np.flatnonzero(tree.is_tip[: node + 1])[-1]  # In postorder it lies below the node.
    name = repr(tree.label[tip]) if tree.label[tip] else "a tip with no name"
    return name if tip == node else f"an ancestor of {name}"


def _names(tree: ImportedTree) -> list[str]:
    """The labels that are names, tips first. Support values and repeated inner labels are not."""
    labels, used = tree.label, set(tree.label)
    tips, internal = ([*compress(labels, kind.tolist())] for kind in (tree.is_tip, ~tree.is_tip))
    if unnamed := tips.count(""):
        note(f"{unnamed:,} tip(s) have no name, and are called n<id>")
    num_empty = unnamed + internal.count("")
    if len(used) - ("" in used) < len(labels) - num_empty:
        check_unique([name for name in tips if name])
        counts = Counter(labels)
        internal = [label if counts[label] == 1 else "" for label in internal]
    if not tree.labels_are_names:  # Letters sort after digits, which saves most matches.
        internal = ["" if x < "A" and _SUPPORT.fullmatch(x) else x for x in internal]
    names = tips + internal
    if dropped := names.count("") - num_empty:
        note(f"{dropped:,} internal label(s) are support values or repeated, and so not names")
    return names


def _is_in_years(tree: ImportedTree, arrays: TreeArrays) -> bool:
    """Whether every node is dated, and the branch lengths are the time between the dates."""
    if len(tree.date) < len(tree.parent):
        return False
    dates = np.array([tree.date[node] for node in range(len(tree.parent))])
    return bool(np.ptp(dates - arrays.depth) <= _DATE_ROUNDING < np.ptp(dates))
