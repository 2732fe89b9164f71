"""`read`: tell a file's format from how it begins, and hand it to that format's reader."""

import re
from typing import Any, TypeAlias

import tskit

from treeselect.core.alignment import Alignment
from treeselect.core.errors import InputError, blaming
from treeselect.core.notes import note
from treeselect.formats import clustal, phylip
from treeselect.formats.auspice import read_auspice
from treeselect.formats.cell_table import looks_like_cell_table, read_cell_table
from treeselect.formats.dendropy_objects import from_dendropy, is_dendropy, read_nexml
from treeselect.formats.fasta import read_fasta
from treeselect.formats.imported import ImportedTree, choose_tree, to_tree_sequence
from treeselect.formats.newick import read_newick
from treeselect.formats.nexus import read_nexus
from treeselect.formats.source import Source, opened
from treeselect.formats.tree_sequences import read_trees, read_tszip
from treeselect.formats.vcf import read_bcf, read_vcf

Parsed: TypeAlias = Alignment | ImportedTree | tskit.TreeSequence

_VCF = re.compile(r"(?:##.*\s*)*+(?:#CHROM\s+POS|\Z)|##fileformat=VCF", re.IGNORECASE)
_FASTA = re.compile(r"(?:[;#].*\s*)*+>")
_NEWICK = re.compile(r"[0-9 \t\n]*\(|\[")
_OTHER_FORMATS = {
    r"@.*\n[A-Za-z]+\n\+": "FASTQ, which holds reads; assemble and align them first",
    r"BAM\x01|CRAM|@(HD|SQ)\t": "SAM, BAM or CRAM, which hold reads; call variants first",
    r"LOCUS .* (bp|aa) |ID   \w+; ": "GenBank or EMBL; write it as FASTA and align it",
    r">(P1|F1|DL|DC|RL|RC|N1|N3|XX);": "PIR, which has a title among its sequences; write FASTA",
    r"version https://git-lfs": "a Git LFS pointer; fetch the file itself with `git lfs pull`",
    r"(?i)<!doctype html|<html": "a web page; download the raw file instead",
    r"\{\\rtf": "rich text; save it as plain text",
    r"(?s).{257}ustar": "a tar archive; unpack it first",
}


def read(
    source: Any, *, tree_index: int | None = None, unit_lengths: bool = False
) -> Alignment | tskit.TreeSequence:
    """Sequences as an Alignment, or a genealogy as a tree sequence (see docs/formats.md).

    `source` is a path, "-" for standard input, an open file, or a DendroPy tree or matrix.
    `tree_index` picks one of several trees, and `unit_lengths` makes every branch 1 long.
    """
    if is_dendropy(source):
        with blaming(source):
            return _finished(from_dendropy(source, tree_index), tree_index, unit_lengths)
    with opened(source) as found:
        return _finished(_parse(found, tree_index, unit_lengths), tree_index, unit_lengths)


def _finished(
    data: Parsed, tree_index: int | None, unit_lengths: bool
) -> Alignment | tskit.TreeSequence:
    if isinstance(data, ImportedTree):
        return to_tree_sequence(data, unit_lengths)
    if isinstance(data, tskit.TreeSequence) and tree_index is not None:
        choose_tree(data.num_trees, tree_index)
    if unit_lengths or (tree_index is not None and isinstance(data, Alignment)):
        note("--tree-index and --unit-lengths apply only to tree files, and were not used")
    return data


def _parse(source: Source, tree_index: int | None, unit_lengths: bool) -> Parsed:
    head, start = source.head, source.start
    if head.startswith(b"\x89KAS"):
        return read_trees(source)
    if head.startswith(b"PK\x03\x04"):
        return read_tszip(source)
    if head.startswith(b"BCF\x02"):
        return read_bcf(source)
    for pattern, description in _OTHER_FORMATS.items():
        if re.match(pattern, start):
            raise InputError(f"this is {description}")
    if start[:6].upper() == "#NEXUS":
        return read_nexus(source.text(), tree_index, unit_lengths)
    if start.startswith("#") and _VCF.match(start):
        return read_vcf(source)
    if _FASTA.match(start):
        return read_fasta(source)
    if _NEWICK.match(start):
        return read_newick(source.text(), tree_index)
    if start.startswith("{"):
        return read_auspice(source.text(), tree_index)
    if start.startswith("<") and "nexml" in start:
        return read_nexml(source.text().lstrip(), tree_index)
    if clustal.HEADER.match(start):
        return clustal.read_clustal(source)
    if phylip.HEADER.match(start):
        return phylip.read_phylip(source)
    if looks_like_cell_table(start):
        return read_cell_table(source.text())
    raise InputError(
        f"the format is not recognised; it begins {start[:30]!r}. treeselect reads FASTA, PHYLIP, "
        "NEXUS, Clustal, VCF, BCF, a table of cells and mutations, Newick, Auspice JSON and .trees"
    )
