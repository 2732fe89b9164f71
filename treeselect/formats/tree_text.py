"""Writing a tree as Newick or NEXUS, with no recursion and no rounding."""

import re

import numpy as np
import tskit

from treeselect.core import metadata
from treeselect.core.errors import InputError
from treeselect.core.notes import note
from treeselect.core.tree import TreeArrays

_NEEDS_QUOTES = re.compile(r"""[\s()\[\]{}'",:;=\\_]""")
_NEEDS_QUOTES_IN_NEXUS = re.compile(r"[^A-Za-z0-9.]|^[\d.]*$")


def named_tree(ts: tskit.TreeSequence) -> tuple[TreeArrays, list[str]]:
    """The one tree of `ts` with every sample at a tip, and the name of each of its nodes."""
    if ts.num_trees > 1:
        raise InputError(
            f"this format holds one tree, and the tree sequence has {ts.num_trees:,} local trees "
            "(recombination); write .trees, or choose one with --tree-index"
        )
    metadata.sample_names(ts)
    tree = TreeArrays.of_placed(ts)
    if left_out := ts.num_samples - len(tree.samples):
        note(f"left out {left_out:,} mostly missing genome(s), which have no place in the tree")
    names = metadata.node_names(ts, tree.nodes)
    for name in names:
        if "\n" in name or "\r" in name:
            raise InputError(f"the name {name!r} has a line break, which a tree file cannot hold")
    return _with_ancestors_as_tips(tree, names)


def _with_ancestors_as_tips(tree: TreeArrays, names: list[str]) -> tuple[TreeArrays, list[str]]:
    """Tree files know only tips as samples, so a sampled ancestor gets a branch of no length."""
    ancestors = tree.samples[tree.weight[tree.samples] > 1]
    shift = len(ancestors)
    tip_names = [names[node] for node in ancestors]
    for node in ancestors:
        names[node] += "_ancestor"
    parent = np.concatenate([ancestors, tree.parent]) + shift
    parent[-1] = -1
    length = np.concatenate([np.zeros(shift), tree.length])
    samples = tree.samples + shift
    samples[tree.weight[tree.samples] > 1] = np.arange(shift)
    nodes = np.concatenate([tree.nodes[ancestors], tree.nodes])
    return TreeArrays(parent, length, samples, nodes), tip_names + names


def children_of(tree: TreeArrays) -> list[list[int]]:
    """In the order of their samples, so that a tree from a file keeps the order of its tips."""
    last_sample = tree.max_up(tree.at_nodes(np.arange(len(tree.samples))))
    children: list[list[int]] = [[] for _ in tree.parent]
    nodes = np.argsort(last_sample[:-1], kind="stable")
    for node, parent in zip(nodes.tolist(), tree.parent[nodes].tolist(), strict=True):
        children[parent].append(node)
    return children


def is_rooted(ts: tskit.TreeSequence) -> bool | None:
    """A genealogy is rooted; a tree from a file is as the file marked it."""
    info = metadata.info(ts)
    return info.get("rooted", None if info.get("kind") == "imported" else True)


def newick_text(ts: tskit.TreeSequence) -> str:
    tree, names = named_tree(ts)
    # Not every program reads the mark, so it stands only where the tree's look would mislead.
    looks_unrooted = (tree.parent == len(names) - 1).sum() > 2 and not tree.is_level
    mark = _rooting_mark(ts) if is_rooted(ts) is looks_unrooted else ""
    return f"{mark}{_newick(tree, [_quoted(name, _NEEDS_QUOTES) for name in names])};\n"


def nexus_text(ts: tskit.TreeSequence) -> str:
    tree, names = named_tree(ts)
    labels = [nexus_word(name) for name in names]
    taxa = "".join(f"    {labels[node]}\n" for node in tree.samples.tolist())
    for node, row in enumerate(metadata.get_rows(ts.tables.nodes, tree.nodes)):
        if isinstance(row.get("date"), float):
            labels[node] += f"[&date={row['date']!r}]"
    return (
        f"#NEXUS\nBEGIN TAXA;\n  DIMENSIONS NTAX={len(tree.samples)};\n  TAXLABELS\n{taxa}  ;\n"
        f"END;\nBEGIN TREES;\n  TREE tree1 = {_rooting_mark(ts)}{_newick(tree, labels)};\nEND;\n"
    )


def nexus_word(name: str) -> str:
    return _quoted(name, _NEEDS_QUOTES_IN_NEXUS)


def _rooting_mark(ts: tskit.TreeSequence) -> str:
    return {True: "[&R] ", False: "[&U] ", None: ""}[is_rooted(ts)]


def _quoted(name: str, needs_quotes: re.Pattern[str]) -> str:
    return "'" + name.replace("'", "''") + "'" if needs_quotes.search(name) else name


def _newick(tree: TreeArrays, labels: list[str]) -> str:
    """The root has a length too, 0, without which `augur export` ignores all the others."""
    children = children_of(tree)
    ends = [
        f"{label}:{length!r}" for label, length in zip(labels, tree.length.tolist(), strict=True)
    ]
    parts: list[str] = []
    stack: list[int | str] = [len(labels) - 1]  # nodes to visit, and the text that follows them
    while stack:
        item = stack.pop()
        if isinstance(item, str):
            parts.append(item)
        elif children[item]:
            stack.append(")" + ends[item])
            for child in reversed(children[item]):
                stack += (child, ",")
            stack[-1] = "("
        else:
            parts.append(ends[item])
    return "".join(parts)
