"""Writing genomes as FASTA, NEXUS or VCF. Each function yields the file piece by piece."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from treeselect.core.alignment import MISSING, Alignment
from treeselect.core.errors import InputError
from treeselect.core.notes import note
from treeselect.core.version import __version__
from treeselect.formats.characters import AMINO_ACIDS, DIGITS, NUCLEOTIDES
from treeselect.formats.tree_text import nexus_word

# Each site's contig, position from 1 and ID, and the length of each contig.
Places = tuple[list[tuple[str, int, str]], dict[str, int]]

_ALPHABETS = {"DNA": NUCLEOTIDES + "N", "STANDARD": DIGITS, "PROTEIN": AMINO_ACIDS}
_UNKNOWN = {"DNA": "N", "PROTEIN": "X", "STANDARD": "?"}


def fasta_text(alignment: Alignment) -> Iterator[str]:
    _check_names(alignment, "\n\r", "FASTA")
    for name, sequence in zip(alignment.names, _sequences(alignment), strict=True):
        yield f">{name}\n{sequence}\n"


def nexus_matrix_text(alignment: Alignment) -> Iterator[str]:
    _check_names(alignment, "\n\r", "NEXUS")
    kind, sequences = _symbols(alignment)[0], _sequences(alignment)
    first = next(sequences)
    symbols = f' SYMBOLS="{DIGITS}"' if kind == "STANDARD" else ""
    yield (
        f"#NEXUS\nBEGIN DATA;\n  DIMENSIONS NTAX={len(alignment.names)} NCHAR={len(first)};\n"
        f"  FORMAT DATATYPE={kind}{symbols} MISSING=? GAP=-;\n  MATRIX\n"
    )
    for name, sequence in zip(alignment.names, chain([first], sequences), strict=True):
        yield f"    {nexus_word(name)} {sequence}\n"
    yield "  ;\nEND;\n"


def vcf_text(alignment: Alignment) -> Iterator[str]:
    _check_names(alignment, "\t\n\r", "VCF")
    kind, alleles = _symbols(alignment)
    if kind == "PROTEIN":
        raise InputError("VCF holds nucleotides, and these are proteins; write FASTA or NEXUS")
    places, lengths = _places(alignment)
    yield f"##fileformat=VCFv4.2\n##source=treeselect {__version__}\n"
    yield from (f"##contig=<ID={contig},length={length}>\n" for contig, length in lengths.items())
    yield '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">\n'
    yield "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t" + "\t".join(alignment.names)
    cells = np.full(2 * len(alignment.names), ord("\t"), dtype=np.uint8)
    for site, (contig, position, label) in enumerate(places):
        genotypes = alignment.genotypes[site]
        first = MISSING if alignment.ancestral is None else alignment.ancestral[site]
        order = _reference_first(genotypes, first)
        calls = np.full(len(alleles[site]) + 1, ord("."), dtype=np.uint8)
        calls[order] = ord("0") + np.arange(len(order))
        cells[1::2] = calls[genotypes]
        reference, *others = (alleles[site][allele] for allele in order)
        fields = (contig, str(position), label, reference, ",".join(others) or ".")
        yield "\n" + "\t".join(fields) + "\t.\tPASS\t.\tGT" + cells.tobytes().decode()
    yield "\n"


def _reference_first(genotypes: np.ndarray, ancestral: int) -> list[int]:
    """The alleles in use, led by the ancestral one or else by the commonest."""
    counts = np.bincount(genotypes[genotypes != MISSING], minlength=1)
    first = int(counts.argmax() if ancestral == MISSING else ancestral)
    return [first, *(allele for allele in np.flatnonzero(counts).tolist() if allele != first)]


def _places(alignment: Alignment) -> Places:
    if named := _places_by_name(alignment):
        return named
    steps = np.arange(len(alignment.positions))
    whole = np.maximum.accumulate(np.floor(alignment.positions).astype(np.int64) - steps) + steps
    if (whole != alignment.positions).any():
        note("moved the sites to distinct whole positions, as VCF needs")
    labels = alignment.site_names or ["."] * len(whole)
    ids = ["_".join(label.replace(";", " ").split()) or "." for label in labels]
    places = [("1", at + 1, label) for at, label in zip(whole.tolist(), ids, strict=True)]
    return places, {"1": max(math.ceil(alignment.length), whole.max(initial=0) + 1)}


def _places_by_name(alignment: Alignment) -> Places | None:
    """The contigs of a VCF again, if the sites' names show that they were laid end to end."""
    places = []
    starts: dict[str, int] = {}
    for name, at in zip(alignment.site_names or [], alignment.positions.tolist(), strict=False):
        match = re.fullmatch(r"([^\s,<>]+):([0-9]{1,15})", name)
        start = int(at) + 1 - int(match[2]) if match else -1
        if not match or start < 0 or starts.setdefault(match[1], start) != start:
            return None
        places.append((match[1], int(match[2]), "."))
    bounds = [0, *list(starts.values())[1:], math.ceil(alignment.length)]
    return (places, dict(zip(starts, np.diff(bounds).tolist(), strict=True))) if places else None


def _sequences(alignment: Alignment) -> Iterator[str]:
    kind, alleles = _symbols(alignment)
    positions = alignment.positions.astype(np.int64)
    reference = (alignment.reference or "").encode("ascii", "replace")
    if len(reference) == alignment.length and (positions == alignment.positions).all():
        sequence = np.frombuffer(reference, np.uint8).copy()
    elif len(positions):
        if len(positions) < alignment.length:
            note(f"wrote the {len(positions):,} sites alone, as the rest of the genome is unknown")
        sequence, positions = np.empty(len(positions), np.uint8), np.arange(len(positions))
    else:
        raise InputError("there are no sequences to write: the source has no sites")
    # MISSING is -1, so it picks the last column.
    width = max(map(len, alleles), default=0) + 1
    padded = "".join("".join(found).ljust(width, _UNKNOWN[kind]) for found in alleles)
    table = np.frombuffer(padded.encode(), np.uint8).reshape(len(alleles), width)
    sites = np.arange(len(alleles))
    for start in range(0, len(alignment.names), 64):  # So many columns are read as fast as one.
        for genotypes in alignment.genotypes[:, start : start + 64].copy().T:
            sequence[positions] = table[sites, genotypes]
            yield sequence.tobytes().decode()


def _symbols(alignment: Alignment) -> tuple[str, Sequence[tuple[str, ...]]]:
    """The kind of data, in NEXUS's words, and one character for each allele of each site."""
    used = set(chain.from_iterable(set(alignment.alleles)))
    used |= {telling for telling in "01EFILPQ" if telling in (alignment.reference or "")}
    for kind, alphabet in _ALPHABETS.items():
        if used <= set(alphabet):
            return kind, alignment.alleles
    if max(map(len, alignment.alleles), default=0) > len(DIGITS):
        raise InputError("a site has more than 10 alleles that are not letters; write .trees")
    note("the alleles are not single letters, so they are written as 0, 1, 2 and so on")
    return "STANDARD", [tuple(DIGITS[: len(found)]) for found in alignment.alleles]


def _check_names(alignment: Alignment, forbidden: str, format_name: str) -> None:
    for name in alignment.names:
        if not name.strip() or any(character in name for character in forbidden):
            raise InputError(f"{format_name} cannot hold the name {name!r}")
