"""Reading the tree of an Auspice JSON, as `augur export` writes it."""

import math
from typing import Any

import numpy as np

from treeselect.core.errors import InputError
from treeselect.core.notes import note
from treeselect.formats.deep_json import load_json
from treeselect.formats.imported import ImportedTree, choose_tree


def read_auspice(text: str, tree_index: int | None) -> ImportedTree:
    document = load_json(text)
    top = document.get("tree", document if "children" in document else None)  # Version 1 is bare.
    if top is None:
        hint = "; node data go with --dates" if "nodes" in document else ""
        raise InputError(f"this JSON has no 'tree', so it is not an Auspice dataset{hint}")
    roots = top if isinstance(top, list) else [top]
    nodes, parent = _postorder(roots[choose_tree(len(roots), tree_index)])
    dates = [_number(node, "num_date") for node in nodes]
    is_dated = not any(map(math.isnan, dates))
    depth = dates if is_dated else [_number(node, "div") for node in nodes]
    if not is_dated and math.isnan(depth[-1]):
        depth[-1] = 0
    note(f"took the branch lengths from {'num_date, in years' if is_dated else 'div'}")
    return ImportedTree(
        parent=np.array(parent),
        length=np.array(depth) - np.array(depth)[parent],
        label=[_name(node) for node in nodes],
        date={node: date for node, date in enumerate(dates) if not math.isnan(date)},
        rooted=True,
        time_units="years" if is_dated else "divergence",
        labels_are_names=True,
    )


def _postorder(root: Any) -> tuple[list[dict[str, Any]], list[int]]:
    nodes: list[dict[str, Any]] = []
    parent: list[int] = []
    stack = [(root, -1)]
    while stack:
        node, above = stack.pop()
        if not isinstance(node, dict) or not isinstance(node.get("children") or [], list):
            where = f"below {_name(nodes[above])!r}" if nodes else "at the root"
            raise InputError(f"{where}: a node must be an object, and its 'children' a list")
        stack += [(child, len(nodes)) for child in node.get("children") or []]
        nodes.append(node)
        parent.append(above)
    last = len(nodes) - 1
    return nodes[::-1], [last - above if above >= 0 else -1 for above in reversed(parent)]


def _name(node: dict[str, Any]) -> str:
    name = node.get("name", node.get("strain"))
    # JSON can spell half a character, which no file that we write could hold.
    return str(name).encode(errors="replace").decode() if isinstance(name, str | int) else ""


def _number(node: dict[str, Any], key: str) -> float:
    attributes = node.get("node_attrs", node.get("attr"))
    value = attributes.get(key) if isinstance(attributes, dict) else None
    value = value.get("value") if isinstance(value, dict) else value
    if value is None:
        return math.nan
    if type(value) not in (int, float) or not abs(value) < 1e100:
        raise InputError(f"the {key} of {_name(node)!r} is not a number")
    return float(value)
