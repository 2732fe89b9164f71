"""To and from DendroPy's objects, and through them NeXML."""

import math
import re
from typing import TYPE_CHECKING, Any

import numpy as np
import tskit

from treeselect.core.alignment import Alignment
from treeselect.core.errors import InputError
from treeselect.formats.characters import ALPHABETS, to_alignment
from treeselect.formats.imported import ImportedTree, choose_tree
from treeselect.formats.tree_text import children_of, is_rooted, named_tree

if TYPE_CHECKING:
    import dendropy

# Biopython keeps a name in the id alone, which DendroPy does not pass on.
_UNLABELLED = re.compile(r'<otu(?![^<>]*\slabel=)(?=\s)[^<>]*?\sid=("[^"]*")')


def is_dendropy(source: Any) -> bool:
    return any(kind.__module__.startswith("dendropy.") for kind in type(source).__mro__)


def from_dendropy(source: Any, tree_index: int | None) -> Alignment | ImportedTree:
    import dendropy

    if isinstance(source, dendropy.DataSet):
        trees = [tree for tree_list in source.tree_lists for tree in tree_list]
        if not trees and len(source.char_matrices) == 1:
            return from_dendropy(source.char_matrices[0], tree_index)
    elif isinstance(source, dendropy.Tree | dendropy.TreeList):
        trees = [source] if isinstance(source, dendropy.Tree) else list(source)
    elif isinstance(source, dendropy.CharacterMatrix) and source.data_type != "continuous":
        records = ((str(taxon.label), _characters(source[taxon])) for taxon in source)
        return to_alignment(records, ALPHABETS.get(source.data_type))
    else:
        raise InputError("expected a DendroPy Tree, TreeList or matrix of discrete characters")
    return _tree(trees[choose_tree(len(trees), tree_index)])


def read_nexml(text: str, tree_index: int | None) -> Alignment | ImportedTree:
    import dendropy

    text = _UNLABELLED.sub(r"\g<0> label=\1", text)
    try:
        data = dendropy.DataSet.get(data=text, schema="nexml", case_sensitive_taxon_labels=True)
    except Exception as error:  # DendroPy lets the XML parser's errors through, among others.
        raise InputError(f"DendroPy cannot read this NeXML: {error}") from error
    return from_dendropy(data, tree_index)


def to_dendropy(ts: tskit.TreeSequence) -> "dendropy.Tree":
    """The one tree of `ts`, with a taxon for each sample and a label for each internal node."""
    import dendropy

    if not isinstance(ts, tskit.TreeSequence):
        raise InputError(f"to_dendropy needs a tskit.TreeSequence, not {type(ts).__name__}")
    tree, names = named_tree(ts)
    taxa = dendropy.TaxonNamespace(is_case_sensitive=True)
    nodes = [dendropy.Node() for _ in names]
    for sample in tree.samples.tolist():
        nodes[sample].taxon = taxa.new_taxon(names[sample])
    for node, name, children in zip(nodes, names, children_of(tree), strict=True):
        node.label = name if children else None
        for child in children:
            node.add_child(nodes[child]).edge.length = float(tree.length[child])
    return dendropy.Tree(seed_node=nodes[-1], taxon_namespace=taxa, is_rooted=is_rooted(ts))


def _characters(sequence: Any) -> str:
    """A state that stands for several, such as {01}, has no symbol of its own."""
    return "".join(str(state) if len(str(state)) == 1 else "?" for state in sequence)


def _tree(source: "dendropy.Tree") -> ImportedTree:
    nodes = list(source.postorder_node_iter())
    index = {id(node): number for number, node in enumerate(nodes)}
    labels = [node.taxon.label if node.taxon else node.label for node in nodes]
    try:
        lengths = [math.nan if x.edge.length is None else float(x.edge.length) for x in nodes]
    except (TypeError, ValueError) as error:
        raise InputError(f"a branch length is not a number ({error})") from error
    return ImportedTree(
        parent=np.array([index.get(id(node.parent_node), -1) for node in nodes]),
        length=np.array(lengths),
        label=["" if label is None else str(label) for label in labels],
        rooted=source.is_rooted,
    )
