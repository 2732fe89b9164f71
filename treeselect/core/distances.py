"""Distances between genomes, in mutations.

The Hamming distance counts the variable sites at which both genomes have a call and differ,
rescaled to all variable sites. Constant sites take no part in that rescaling: a VCF says nothing
of the calls there, and counting them as present would make its patchy genomes look central.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from treeselect.core import notes
from treeselect.core.alignment import Alignment
from treeselect.core.bits import BLOCK, SITE_BIT, count_bits, packed
from treeselect.core.errors import InputError, check_choice
from treeselect.core.haplotypes import Haplotypes
from treeselect.core.jit import jit
from treeselect.core.threads import in_slices

CORRECTIONS = ("jukes-cantor", "tamura-nei")
_ROWS_AT_ONCE = 256
_BASES = {"A": 0, "G": 1, "C": 2, "T": 3, "U": 3}
_SATURATED = 0.01  # The argument of a correction's logarithm is kept above this.

# A function of (start, stop) that gives the block [start:stop, :stop] of a symmetric matrix.
Rows = Callable[[int, int], np.ndarray]


class Distances:
    """The distances between the haplotypes of an alignment, computed a block of rows at a time."""

    def __init__(self, alignment: Alignment, haplotypes: Haplotypes, correction: str | None = None):
        self._haplotypes = haplotypes
        self._is_plain = correction is None and not haplotypes.missing.any()
        self._length = max(alignment.length, len(alignment.positions))
        self._saturated = False
        if correction is not None:
            check_choice("correction", correction, CORRECTIONS)
        self._correction = correction
        self._alignment = alignment

    def triangle(self) -> np.ndarray:
        """The lower triangle, row by row: d(i, j) for j < i is at i (i - 1) / 2 + j."""
        size = len(self._haplotypes)
        result = np.empty(size * (size - 1) // 2, np.int32 if self._is_plain else np.float64)

        def store(start: int, block: np.ndarray) -> None:
            for i, row in enumerate(block, start):
                result[i * (i - 1) // 2 : i * (i + 1) // 2] = row[:i]

        self._each_block(store)
        return result

    def mean_to(self, weights: np.ndarray) -> np.ndarray:
        """Each genome's mean distance to all genomes, itself included, under these weights."""
        haplotypes, index = self._haplotypes, self._haplotypes.index
        share = np.bincount(index, weights / weights.sum(), len(haplotypes))
        if self._is_plain:
            agreement = _mean_agreement(_words(haplotypes.bits), share)
            return (len(haplotypes.sites) - agreement)[index].clip(0)

        def sums(start: int, block: np.ndarray) -> np.ndarray:
            stop = block.shape[1]
            total = np.zeros(len(share))
            total[start:stop] = block @ share[:stop]
            total[:start] = share[start:stop] @ block[:, :start]
            return total

        return np.sum(self._each_block(sums), axis=0)[index]

    def _each_block(self, use: Callable[[int, np.ndarray], np.ndarray | None]) -> list:
        if self._correction == "tamura-nei":
            rows = self._tamura_nei()
        elif self._correction == "jukes-cantor":
            rows = self._jukes_cantor()
        else:
            rows = self._hamming()
        size = len(self._haplotypes)
        results = in_slices(lambda start, stop: use(start, rows(start, stop)), size, _ROWS_AT_ONCE)
        if self._saturated:
            notes.warn(
                f"some genomes differ too much for the {self._correction} correction, so their "
                "distance is capped; the correction needs the constant sites as well"
            )
        return results

    def _hamming(self) -> Rows:
        same, shared = _overlap_rows(self._haplotypes.bits), self._shared_calls()

        def rescaled(start: int, stop: int) -> np.ndarray:
            calls = shared(start, stop)
            return self._rescaled(calls - same(start, stop), calls)

        return rescaled

    def _shared_calls(self) -> Rows:
        if self._haplotypes.missing.any():
            return _overlap_rows(np.bitwise_or.reduce(self._haplotypes.bits, axis=1))
        return lambda start, stop: np.array(len(self._haplotypes.sites), dtype=np.int32)

    def _rescaled(self, differences: np.ndarray, calls: np.ndarray) -> np.ndarray:
        """Genomes with no site in common get the largest distance, never the smallest."""
        if not self._haplotypes.missing.any():
            return differences
        num_sites = float(len(self._haplotypes.sites))
        return np.where(calls == 0, num_sites, differences * num_sites / np.maximum(calls, 1))

    def _jukes_cantor(self) -> Rows:
        hamming = self._hamming()
        symbols = {allele for alleles in set(self._alignment.alleles) for allele in alleles}
        symbols = {symbol.upper() for symbol in symbols if len(symbol) == 1}
        num_states = 4 if symbols <= set(_BASES) else 2 if symbols <= {"0", "1"} else 20
        ceiling = (1 - 1 / num_states) * self._length
        return lambda start, stop: -ceiling * self._log(1 - hamming(start, stop) / ceiling)

    def _tamura_nei(self) -> Rows:
        base, frequency = _nucleotides(self._alignment, self._haplotypes)
        a, g, c, t = frequency
        purines, pyrimidines = a + g, c + t
        purine_scale, pyrimidine_scale = 2 * a * g / purines, 2 * c * t / pyrimidines
        transversion_scale = (
            2 * purines * pyrimidines - purine_scale * pyrimidines - pyrimidine_scale * purines
        )
        bits, shared = self._haplotypes.bits, self._shared_calls()

        def same_in(*groups: list[int]) -> Rows:
            """At how many sites two haplotypes both have a base of one of these groups."""
            masks = (packed(np.isin(base, group))[:, : bits.shape[1], None] for group in groups)
            return _overlap_rows(np.stack([np.bitwise_or.reduce(bits & m, axis=1) for m in masks]))

        overlaps = same_in([0], [1]), same_in([0, 1]), same_in([2], [3]), same_in([2, 3])

        def corrected(start: int, stop: int) -> np.ndarray:
            calls = shared(start, stop)
            same_ag, both_ag, same_ct, both_ct = (rows(start, stop) for rows in overlaps)
            ag, ct, across = (
                self._rescaled(count, calls) / self._length
                for count in (both_ag - same_ag, both_ct - same_ct, calls - both_ag - both_ct)
            )
            return -self._length * (
                purine_scale * self._log(1 - ag / purine_scale - across / (2 * purines))
                + pyrimidine_scale
                * self._log(1 - ct / pyrimidine_scale - across / (2 * pyrimidines))
                + transversion_scale * self._log(1 - across / (2 * purines * pyrimidines))
            )

        return corrected

    def _log(self, values: np.ndarray) -> np.ndarray:
        if values.min() < _SATURATED:
            self._saturated = True
        return np.log(np.maximum(values, _SATURATED))


def _nucleotides(alignment: Alignment, haplotypes: Haplotypes) -> tuple[np.ndarray, np.ndarray]:
    """The base (A, G, C, T, or -1) of each column and state, and the bases' frequencies."""
    base = np.full(haplotypes.allele.shape, -1)
    for column, state in zip(*np.nonzero(haplotypes.state_counts), strict=True):
        allele = alignment.alleles[haplotypes.sites[column]][haplotypes.allele[column, state]]
        if allele.upper() not in _BASES:
            raise InputError(f"the tamura-nei correction needs nucleotides, and found {allele!r}")
        base[column, state] = _BASES[allele.upper()]
    share = haplotypes.state_counts / haplotypes.state_counts.sum(axis=1, keepdims=True)
    counts = np.array([share[base == code].sum() for code in range(4)])
    if alignment.reference is not None:
        letters = np.frombuffer(alignment.reference.upper().encode(), np.uint8)
        constant = np.delete(letters, alignment.positions[haplotypes.sites].astype(np.int64))
        for letter, code in _BASES.items():
            counts[code] += np.count_nonzero(constant == ord(letter))
    if not counts.all():
        raise InputError("the tamura-nei correction needs all four bases in the alignment")
    return base, counts / counts.sum()


def _words(bits: np.ndarray) -> np.ndarray:
    return bits.reshape(-1, bits.shape[-1])


def _overlap_rows(bits: np.ndarray) -> Rows:
    return partial(_overlaps, _words(bits))


@jit
def _overlaps(words: np.ndarray, start: int, stop: int) -> np.ndarray:
    """The number of bits that two haplotypes have in common.

    Each row is the row before it, updated at the few words where these two neighbours differ.
    """
    block = np.zeros((stop - start, stop), dtype=np.int32)
    for others in words:
        previous = np.uint64(0)
        for haplotype in range(start, stop):
            row, current = block[haplotype - start], others[haplotype]
            gained, lost = current & ~previous, previous & ~current
            if gained:
                for other in range(stop):
                    row[other] += np.int32(count_bits(others[other] & gained))
            if lost:
                for other in range(stop):
                    row[other] -= np.int32(count_bits(others[other] & lost))
            previous = current
    for haplotype in range(1, len(block)):
        row, before = block[haplotype], block[haplotype - 1]
        for other in range(stop):
            row[other] += before[other]
    return block


@jit
def _mean_agreement(words: np.ndarray, share: np.ndarray) -> np.ndarray:
    """The sum over sites of the frequency of each haplotype's own allele."""
    agreement, frequency = np.zeros(len(share)), np.zeros(BLOCK)
    for row in words:
        frequency[:] = 0
        for haplotype in range(len(row)):
            word = row[haplotype]
            if word:
                for site in range(BLOCK):
                    frequency[site] += share[haplotype] if word & SITE_BIT[site] else 0
        previous, total = np.uint64(0), 0.0
        for haplotype in range(len(row)):
            if row[haplotype] != previous:
                previous, total = row[haplotype], 0.0
                for site in range(BLOCK):
                    total += frequency[site] if previous & SITE_BIT[site] else 0
            agreement[haplotype] += total
    return agreement
