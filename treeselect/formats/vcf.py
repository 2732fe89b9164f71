"""Reading VCF and BCF as haploid genomes, with the meaning that their FASTA would have.

Text is parsed here and not by htslib, which refuses Gubbins's files and other encodings, names
no line in its errors, and does not install on Windows.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile

import numpy as np

from treeselect.core.alignment import MISSING, Alignment
from treeselect.core.errors import InputError
from treeselect.core.jit import jit, part
from treeselect.core.notes import note, warn
from treeselect.formats.characters import DIGITS, NUCLEOTIDES
from treeselect.formats.source import Source

_NUM_FIXED = 9  # columns before the samples'
_HETEROZYGOUS, _MALFORMED = -2, -3
_CONTIG = re.compile(r"##contig=<(?=(?:.*,)?ID=([^,>]+))(?:.*,)?length=([0-9]{1,15})[,>]")
_POSITION = re.compile(r"[0-9]{1,15}")
_SYMBOLIC = re.compile(r"[<\[\]]")  # <DEL>, or a breakend
_PASSED = ("PASS", ".", "")
_NO_BASE = (".", "*", "-", "<*>", "<NON_REF>", "<X>")  # alleles that are not indels either
# tskit writes the alleles of a binary model as they are, 0 and 1.
_CODES = {symbol: code for symbols in (NUCLEOTIDES, DIGITS) for code, symbol in enumerate(symbols)}
_CODES |= {"U": _CODES["T"]} | dict.fromkeys("NXRYSWKMBDHV.*-?", MISSING)


@dataclass
class _Sites:
    """The calls at each base that varies or lacks a call, gathered record by record."""

    names: list[str]
    lengths: dict[str, int]  # of the contigs, by the header
    rows: dict[str, dict[int, np.ndarray]] = field(default_factory=dict)  # by contig and position
    counts: Counter[str] = field(default_factory=Counter)


def read_vcf(source: Source) -> Alignment:
    return _read_lines(source.lines())


def read_bcf(source: Source) -> Alignment:
    try:
        import cyvcf2
    except ImportError as error:
        raise InputError("BCF needs cyvcf2; or convert it to VCF with `bcftools view`") from error

    def lines(path: str) -> Iterator[str]:
        try:
            records = cyvcf2.VCF(path)
            yield from records.raw_header.splitlines()
            yield from map(str, records)
        except Exception as error:  # cyvcf2 raises Exception itself.
            raise InputError(f"htslib cannot read this BCF: {error}") from error

    with source.as_file() as path:
        return _read_lines(lines(path))


def _read_lines(lines: Iterator[str]) -> Alignment:
    sites, lengths = None, {}
    for number, line in enumerate(lines, 1):
        try:
            if not (line := line.strip()):
                continue
            if contig := _CONTIG.match(line):
                lengths[contig[1]] = int(contig[2])
            elif line[:6].upper() == "#CHROM":
                names = _sample_names(line)
                if sites and names != sites.names:
                    raise InputError("a second header, with other samples; use `bcftools merge`")
                sites = sites or _Sites(names, lengths)
            elif not line.startswith("#"):
                if sites is None:
                    raise InputError("a record comes before the #CHROM line")
                _add_record(sites, line)
        except InputError as error:
            raise InputError(f"line {number}: {error}") from error
    if sites is None:
        raise InputError("the #CHROM line is missing")
    _report(sites.counts)
    return _alignment(sites)


def _sample_names(line: str) -> list[str]:
    if "\t" not in line:
        raise InputError("the columns of a VCF must be separated by tabs")
    if not (names := line.split("\t")[_NUM_FIXED:]):
        raise InputError("the VCF has no samples, only sites")
    return names


def _add_record(sites: _Sites, line: str) -> None:
    fields = line.split("\t", _NUM_FIXED)
    if (found := line.count("\t") + 1) != _NUM_FIXED + len(sites.names):
        raise InputError(f"{found} columns, and the header has {_NUM_FIXED + len(sites.names)}")
    contig, position, _, reference, others, _, verdict, _, keys, samples = fields
    if not _POSITION.fullmatch(position):
        raise InputError(f"POS is {position!r}, which is not a position")
    alleles = [reference.upper(), *others.upper().split(",")]
    calls = _calls(keys, samples, alleles, sites.names)
    if verdict.upper() not in _PASSED:
        sites.counts["filtered"] += 1
        return
    rows = sites.rows.setdefault(contig, {})
    is_indel = not any(len(other) == len(reference) or other in _NO_BASE for other in alleles[1:])
    sites.counts["indels"] += is_indel
    if not calls.any() or (is_indel and len(reference) == 1):
        return
    if is_indel:
        calls = np.maximum(calls, 0)  # Doubt about an indel does not undo other records' calls.
    else:
        sites.counts["heterozygous"] += int(np.count_nonzero(calls == _HETEROZYGOUS))
        sites.counts["uncalled"] += int(np.count_nonzero(calls == MISSING))
        sites.counts["alternative"] += int(np.count_nonzero(calls > 0))
        sites.counts["digits"] += reference.isdigit()
    for offset, codes in _bases(alleles):
        # The two extra codes are those that the calls -2 and -1 pick.
        row, at = np.array([*codes, MISSING, MISSING], np.int8)[calls], int(position) + offset
        rows[at] = _merged(rows[at], row, codes[0]) if at in rows else row


def _calls(keys: str, samples: str, alleles: list[str], names: list[str]) -> np.ndarray:
    """Each sample's allele. Gubbins writes the base itself, which may extend `alleles`."""
    if keys == "AB":
        bases = samples.upper().split("\t")
        alleles += sorted(set(bases) - set(alleles))
        return np.array([alleles.index(base) for base in bases])
    if keys.partition(":")[0] != "GT":
        raise InputError(f"FORMAT is {keys!r}, and must begin with the genotype, GT")
    calls = _parse_genotypes(np.frombuffer(samples.encode() + b"\t", np.uint8), len(names))
    is_bad = (calls == _MALFORMED) | (calls >= (1 if alleles[1:] == ["."] else len(alleles)))
    if is_bad.any():
        sample = int(is_bad.argmax())
        call = samples.split("\t")[sample].partition(":")[0]
        raise InputError(f"the call {call!r} of {names[sample]!r} is no allele of this record")
    if "FT" in (order := keys.split(":")):  # each call's own filter; trailing fields may be absent
        at = order.index("FT")
        verdicts = ("".join(cell.split(":")[at : at + 1]) for cell in samples.upper().split("\t"))
        calls[[verdict not in _PASSED for verdict in verdicts]] = MISSING
    return calls


def _bases(alleles: list[str]) -> Iterator[tuple[int, list[int]]]:
    """The offset and the alleles' codes for each base that a record replaces or deletes."""
    reference = alleles[0]
    aligned = [_aligned(reference, allele) for allele in alleles]
    if not reference or (unknown := set("".join(aligned)) - set(_CODES)):
        raise InputError(f"{min(unknown) if reference else ''!r} in REF or ALT is not a nucleotide")
    for offset, bases in enumerate(zip(*aligned, strict=True)):
        if len(reference) == 1 or len(set(bases) - {"."}) > 1:
            yield offset, [_CODES[base] for base in bases]


def _aligned(reference: str, allele: str) -> str:
    """What an allele has at each base of REF: "-" where it is deleted, and "." if it is silent."""
    if len(allele) == len(reference) and not _SYMBOLIC.search(allele):
        return allele
    if not allele.isalpha():
        return "." * len(reference)
    # An indel follows a base that anchors it, and is padded on both sides if it shares its record.
    shorter = min(len(reference), len(allele))
    start = _num_alike(reference, allele)
    padding = min(_num_alike(reference[::-1], allele[::-1]), shorter - min(start, 1))
    kept = reference[: min(start, shorter - padding)]
    return kept.ljust(len(reference) - padding, "-") + reference[len(reference) - padding :]


def _num_alike(first: str, second: str) -> int:
    """How many bases the two have in common at their start."""
    return len([*takewhile(bool, map(str.__eq__, first, second))])


def _merged(first: np.ndarray, second: np.ndarray, reference: int) -> np.ndarray:
    """Two records of one base, as when a site with several alleles has been split."""
    says_first, says_second = ((row != reference) & (row != MISSING) for row in (first, second))
    merged = np.where(says_first, first, np.where(says_second, second, np.minimum(first, second)))
    merged[says_first & says_second & (first != second)] = MISSING
    return merged


def _report(counts: Counter[str]) -> None:
    if counts["filtered"]:
        note(f"left out {counts['filtered']:,} record(s) whose FILTER is not PASS")
    if counts["indels"]:
        note(
            f"{counts['indels']:,} indel(s) are not differences: as in an alignment, deleted bases "
            "are missing, and inserted ones are left out"
        )
    if counts["uncalled"] or counts["heterozygous"]:
        note(
            f"{counts['uncalled']:,} uncalled and {counts['heterozygous']:,} heterozygous "
            "genotypes are missing"
        )
    if counts["heterozygous"] > counts["alternative"] / 2:
        warn(
            "many calls are heterozygous, and each sample is read as one haploid genome; give "
            "diploids as one column for each haplotype, and tumour cells as a table of mutations"
        )


def _alignment(sites: _Sites) -> Alignment:
    """The contigs end to end."""
    if not sites.rows:
        raise InputError("the VCF has no records that pass its filters")
    rows, positions, site_names, length = [], [], [], 0
    for contig, by_position in sites.rows.items():
        first = 0 if 0 in by_position else 1  # tskit may count from 0.
        for position, row in sorted(by_position.items()):
            if not MISSING < row.min() == row.max():
                rows.append(row)
                positions.append(length + position - first)
                site_names.append(f"{contig}:{position}")
        length += max(sites.lengths.get(contig, 1), max(by_position, default=0) + 1 - first)
    if undeclared := [contig for contig in sites.rows if contig not in sites.lengths]:
        note(f"the header gives no length for {undeclared[0]!r}, so it ends at its last variant")
    genotypes = np.array(rows, dtype=np.int8).reshape(len(rows), len(sites.names))
    largest = genotypes.max(initial=1)
    alphabet = DIGITS[: largest + 1] if sites.counts["digits"] or largest > 3 else NUCLEOTIDES
    return Alignment(
        names=sites.names,
        genotypes=genotypes,
        alleles=[tuple(alphabet)] * len(rows),
        positions=np.array(positions, dtype=np.int64),
        length=length,
        site_names=site_names if len(sites.rows) > 1 else None,
    )


@jit
def _parse_genotypes(text: np.ndarray, num_samples: int) -> np.ndarray:
    """The allele of each GT in `text`, where every sample's field ends with a tab."""
    calls = np.empty(num_samples, np.int32)
    at = 0
    for sample in range(num_samples):
        if _is_separator(text[at]):  # VCF 4.4 may mark the first allele's phase.
            at += 1
        call, at = _parse_allele(text, at)
        while _is_separator(text[at]):
            other, at = _parse_allele(text, at + 1)
            if other != call:
                call = _HETEROZYGOUS if min(call, other) >= 0 else min(call, other)
        calls[sample] = call if text[at] == ord("\t") or text[at] == ord(":") else _MALFORMED
        while text[at] != ord("\t"):
            at += 1
        at += 1
    return calls


@part
def _parse_allele(text: np.ndarray, at: int) -> tuple[int, int]:
    if text[at] == ord("."):
        return MISSING, at + 1
    allele, start = 0, at
    while ord("0") <= text[at] <= ord("9") and at < start + 6:
        allele, at = 10 * allele + (int(text[at]) - ord("0")), at + 1
    return (allele if at > start else _MALFORMED), at


@part
def _is_separator(character: int) -> bool:
    return character == ord("/") or character == ord("|")
