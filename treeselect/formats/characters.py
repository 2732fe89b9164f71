"""Aligned characters to an Alignment: what FASTA, PHYLIP, NEXUS and Clustal have in common."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from treeselect.core.alignment import MISSING, Alignment
from treeselect.core.errors import InputError
from treeselect.core.notes import note

NUCLEOTIDES = "ACGT"
AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWYUO*"
DIGITS = "0123456789"
ALPHABETS = {"dna": NUCLEOTIDES, "rna": NUCLEOTIDES, "protein": AMINO_ACIDS, "standard": DIGITS}
GAPS = "-?.~!"
_UNKNOWN = {NUCLEOTIDES: "NXRYSWKMBDHV*", AMINO_ACIDS: "XBZJ", DIGITS: "NX"}
_PLAIN = b"ACGTUacgtu"
_INVALID = -2
_BLOCK = 2**22


def to_alignment(
    records: Iterable[tuple[str, str]], alphabet: str | None = None, dots_match: bool = False
) -> Alignment:
    """From (name, sequence) pairs. Without an `alphabet`, the characters decide it."""
    names, characters = _stack(records)
    counts = _count(characters)
    dots_match = dots_match or counts["."] > characters[1:].size / 2
    if counts["."] and dots_match and b"." not in characters[0].tobytes():
        note("read '.' as the character of the first sequence")
        np.copyto(characters, characters[0].copy(), where=characters == ord("."))
        counts = _count(characters)
    alphabet = alphabet or _guess_alphabet(counts)
    codes = _encode(names, characters, alphabet)
    if unknown := sum(counts[symbol] for symbol in GAPS + _UNKNOWN[alphabet]):
        note(f"{unknown:,} of {codes.size:,} characters are gaps or ambiguous, and so missing")
    if alphabet == DIGITS:
        alphabet = DIGITS[: max(codes.max() + 1, 2)]
    return Alignment.from_codes(names, codes, alphabet)


def _stack(records: Iterable[tuple[str, str]]) -> tuple[list[str], np.ndarray]:
    """The names, and the sequences as the rows of one array of bytes."""
    names, lengths, data = [], [], bytearray()
    for name, sequence in records:
        if not sequence.isascii():
            sequence = "".join(sequence.split())
            for position, symbol in enumerate(sequence):
                if not symbol.isascii():
                    raise InputError(f"{name!r}, position {position + 1}: unknown {symbol!r}")
        row = sequence.encode().translate(None, b" \t\n\v\f")
        names.append(name)
        lengths.append(len(row))
        data += row
    if not data:
        raise InputError("there are no sequences")
    usual = Counter(filter(None, lengths)).most_common(1)[0][0]
    for name, length in zip(names, lengths, strict=True):
        if length != usual:
            raise InputError(
                f"the sequences differ in length: {name!r} has {length:,} characters and "
                f"{names[lengths.index(usual)]!r} has {usual:,}. They are not aligned, or the "
                "file is cut short; align them first, for example with MAFFT or Nextclade"
            )
    return names, np.frombuffer(data, np.uint8).reshape(len(names), usual)


def _count(characters: np.ndarray) -> Counter[str]:
    """How often each character occurs, in capitals, with all of ACGTU counted under A."""
    flat, found = characters.ravel(), np.zeros(256, dtype=np.int64)
    for start in range(0, len(flat), _BLOCK):
        rest = flat[start : start + _BLOCK].tobytes().translate(None, _PLAIN).upper()
        found += np.bincount(np.frombuffer(rest, np.uint8), minlength=256)
    found[ord("A")] = len(flat) - found.sum()
    return Counter({chr(code): int(found[code]) for code in np.flatnonzero(found)})


def _guess_alphabet(counts: Counter[str]) -> str:
    letters = sum(n for symbol, n in counts.items() if symbol.isalpha() and symbol not in "NX")
    if sum(counts[digit] for digit in DIGITS) > letters:
        return DIGITS
    # Proteins have about a quarter of their letters in ACGT. DNA with a stray letter stays DNA,
    # so that the letter is reported.
    has_other_letters = any(counts[letter] for letter in "EFIJLOPQZ")
    if counts["A"] >= (0.9 if has_other_letters else 0.6) * letters:
        return NUCLEOTIDES
    note("read the sequences as protein")
    return AMINO_ACIDS


def _encode(names: list[str], characters: np.ndarray, alphabet: str) -> np.ndarray:
    """Turn the characters into indices of `alphabet`, in place."""
    meaning = dict.fromkeys(GAPS + _UNKNOWN[alphabet], MISSING)
    meaning |= {symbol: code for code, symbol in enumerate(alphabet)}
    if alphabet == NUCLEOTIDES:
        meaning["U"] = meaning["T"]
    table = bytes(meaning.get(chr(code).upper(), _INVALID) % 256 for code in range(256))
    flat = characters.ravel()
    for start in range(0, len(flat), _BLOCK):
        block = flat[start : start + _BLOCK]
        codes = block.tobytes().translate(table)
        if (bad := codes.find(_INVALID % 256)) >= 0:
            row, position = divmod(start + bad, characters.shape[1])
            kind = {NUCLEOTIDES: "a nucleotide", AMINO_ACIDS: "an amino acid", DIGITS: "a digit"}
            raise InputError(
                f"{names[row]!r}, position {position + 1}: {chr(block[bad])!r} is not "
                f"{kind[alphabet]} or a gap"
            )
        block[:] = np.frombuffer(codes, np.uint8)
    return characters.view(np.int8)
