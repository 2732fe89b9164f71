"""A tree as a file gave it, checked and made into a tree sequence."""

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import tskit

from treeselect.core import provenance
from treeselect.core.errors import InputError, check_integer, check_unique
from treeselect.core.notes import note, warn
from treeselect.core.tree import TreeArrays

_SUPPORT = re.compile(r"[-+\d.eE/%|_ ]*\d[-+\d.eE/%|_ ]*")  # 98, 0.95, 87.5/100
_DATE_ROUNDING = 0.02  # years; TreeTime writes two decimals


@dataclass
class ImportedTree:
    """Nodes in postorder: children first and the root last."""

    parent: list[int] = field(default_factory=list)
    length: list[float] = field(default_factory=list)  # NaN where the file gives none
    label: list[str] = field(default_factory=list)
    date: dict[int, float] = field(default_factory=dict)
    rooted: bool | None = None
    time_units: str = tskit.TIME_UNITS_UNKNOWN
    labels_are_names: bool = False  # The format has another place for support values.


def choose_tree(num_trees: int, tree_index: int | None) -> int:
    if num_trees == 0:
        raise InputError("there is no tree")
    if tree_index is not None:
        return check_integer("--tree-index", tree_index, -num_trees, num_trees - 1)
    if num_trees > 1:
        raise InputError(
            f"there are {num_trees:,} trees; choose one with --tree-index (tree_index= in "
            "Python), where 0 is the first and -1 the last"
        )
    return 0


def to_tree_sequence(tree: ImportedTree, unit_lengths: bool) -> tskit.TreeSequence:
    parent = np.array(tree.parent, dtype=np.int32)
    nodes = np.arange(len(parent))
    is_tip = np.bincount(parent[:-1], minlength=len(parent)) == 0
    if is_tip.sum() < 2:
        raise InputError("a tree needs at least 2 tips, and this has 1")
    length = np.ones(len(parent)) if unit_lengths else _given_lengths(tree)
    length[-1] = 0
    arrays = TreeArrays(parent, np.maximum(length, 0), nodes[is_tip], nodes)
    if not arrays.depth.max() < 1e100:
        raise InputError("the branch lengths are infinite or too large to compute with")
    _report_negative(tree, length, arrays.depth.max())

    rows: list[dict] = [{"name": name} if name else {} for name in _names(tree, is_tip)]
    for node, date in tree.date.items():
        rows[node]["date"] = date
    if unit_lengths:
        note("gave every branch the length 1")
        time_units = "branches"
    else:
        time_units = "years" if _is_in_years(tree, arrays) else tree.time_units
    marked = {} if tree.rooted is None else {"rooted": tree.rooted}
    tables = arrays.to_tables(rows, time_units, kind="imported", **marked)
    provenance.record(tables, "read", unit_lengths=bool(unit_lengths))
    return tables.tree_sequence()


def _given_lengths(tree: ImportedTree) -> np.ndarray:
    length = np.array(tree.length, dtype=np.float64)
    absent = np.flatnonzero(np.isnan(length[:-1]))
    advice = "pass --unit-lengths (unit_lengths=True in Python) to give every branch the length 1"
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
    if node not in tree.parent:
        return repr(tree.label[node]) if tree.label[node] else "a tip with no name"
    parents = set(tree.parent)
    while node in parents:
        node -= 1  # In postorder a node's last child comes just before it.
    return f"an ancestor of {tree.label[node]!r}"


def _names(tree: ImportedTree, is_tip: np.ndarray) -> list[str]:
    """The labels that are names. Support values and repeated internal labels are not."""
    names = list(tree.label)
    tips = [names[node] for node in np.flatnonzero(is_tip).tolist()]
    check_unique([name for name in tips if name])
    if "" in tips:
        note(f"{tips.count(''):,} tip(s) have no name, and are called n<id>")
    counts, dropped = Counter(names), 0
    internal = np.flatnonzero(~is_tip).tolist()
    for node in internal:
        if (label := names[node]) and (
            counts[label] > 1 or (not tree.labels_are_names and _SUPPORT.fullmatch(label))
        ):
            names[node], dropped = "", dropped + 1
    if dropped:
        note(f"{dropped:,} internal label(s) are support values or repeated, and so not names")
    # A node with no name is called n<id>, which the file may have given to another.
    for node_id, node in enumerate(np.flatnonzero(is_tip).tolist() + internal):
        if not names[node] and (name := f"n{node_id}") in counts:
            while name in counts:
                name += "_"
            names[node] = name
    return names


def _is_in_years(tree: ImportedTree, arrays: TreeArrays) -> bool:
    """Whether every node is dated, and the branch lengths are the time between the dates."""
    if len(tree.date) < len(tree.parent):
        return False
    dates = np.array([tree.date[node] for node in range(len(tree.parent))])
    return bool(np.ptp(dates - arrays.depth) <= _DATE_ROUNDING < np.ptp(dates))
