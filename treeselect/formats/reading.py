"""`read`: tell a file's format from how it begins, and hand it to that format's reader."""

import re
from typing import Any

import tskit

from treeselect.core.alignment import Alignment
from treeselect.core.errors import InputError
from treeselect.formats.auspice import read_auspice
from treeselect.formats.fasta import read_fasta
from treeselect.formats.imported import ImportedTree, to_tree_sequence
from treeselect.formats.newick import read_newick
from treeselect.formats.source import Source, opened
from treeselect.formats.tree_sequences import read_trees, read_tszip


def read(
    source: Any, *, tree_index: int | None = None, unit_lengths: bool = False
) -> Alignment | tskit.TreeSequence:
    with opened(source) as found:
        data = _parse(found, tree_index)
        return to_tree_sequence(data, unit_lengths) if isinstance(data, ImportedTree) else data


def _parse(source: Source, tree_index: int | None) -> Alignment | ImportedTree | tskit.TreeSequence:
    if source.head.startswith(b"\x89KAS"):
        return read_trees(source)
    if source.head.startswith(b"PK\x03\x04"):
        return read_tszip(source)
    if re.match(r"(?:[;#].*\s*)*>", source.start):
        return read_fasta(source)
    if source.start.startswith("{"):
        return read_auspice(source.text(), tree_index)
    if source.start.startswith(("(", "[")):
        return read_newick(source.text(), tree_index)
    raise InputError("the format is not one that treeselect reads")
