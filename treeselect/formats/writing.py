"""`write`: a tree sequence or an alignment to the format that a file's ending names."""

import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path

import tskit

from treeselect.core.alignment import Alignment
from treeselect.core.errors import InputError, blaming
from treeselect.core.files import PathLike
from treeselect.formats import sequence_text, tree_text
from treeselect.formats.output import check_output, writing
from treeselect.formats.tree_sequences import import_tszip


def write(data: Alignment | tskit.TreeSequence, path: PathLike) -> None:
    """Write .trees, .tsz, Newick, NEXUS, FASTA or VCF; add .gz, .xz, .bz2 or .zst to compress."""
    kind = check_output(path, "data")
    with writing(path) as file, blaming(path):
        if kind not in ("trees", "tszip"):
            for piece in _text(data, kind):
                file.write(piece.encode())
            return
        ts = _tree(data)
        with tempfile.TemporaryDirectory() as folder:  # Both libraries want a real file.
            plain = Path(folder, "plain")
            if kind == "tszip":
                import_tszip().compress(ts, plain)
            else:
                ts.dump(plain)
            with plain.open("rb") as dumped:
                shutil.copyfileobj(dumped, file)


def _text(data: Alignment | tskit.TreeSequence, kind: str) -> Iterable[str]:
    if kind == "newick":
        return [tree_text.newick_text(_tree(data))]
    if kind == "nexus" and isinstance(data, Alignment):
        return sequence_text.nexus_matrix_text(data)
    if kind == "nexus":
        return [tree_text.nexus_text(_tree(data))]
    writer = sequence_text.fasta_text if kind == "fasta" else sequence_text.vcf_text
    return writer(_alignment(data))


def _tree(data: Alignment | tskit.TreeSequence) -> tskit.TreeSequence:
    if isinstance(data, Alignment):
        raise InputError(
            "this format holds a tree, and the source has only sequences; build the tree with "
            "`treeselect reconstruct`"
        )
    return data


def _alignment(data: Alignment | tskit.TreeSequence) -> Alignment:
    if isinstance(data, Alignment):
        return data
    if data.num_sites == 0 and not data.has_reference_sequence():
        raise InputError("this format holds sequences, and the source is a tree with no sites")
    return Alignment.from_tskit(data)
