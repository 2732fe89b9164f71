"""Distances between genomes, in mutations.

The Hamming distance counts the variable sites at which both genomes have a call and differ,
rescaled to all variable sites. Constant sites take no part in that rescaling: a VCF says nothing
of the calls there, and counting them as present would make its patchy genomes look central.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from treeselect.core import notes
from treeselect.core.alignment import MISSING, Alignment, transposed
from treeselect.core.errors import InputError, check_choice
from treeselect.core.haplotypes import Haplotypes
from treeselect.core.jit import jit, part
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
        self._absent = None
        if haplotypes.missing.any():
            self._absent = _mismatch_rows((haplotypes.states == MISSING).view(np.int8))
        if correction is not None:
            check_choice("correction", correction, CORRECTIONS)
        self._correction = correction
        self._alignment = alignment

    def triangle(self) -> np.ndarray:
        """The lower triangle, row by row: d(i, j) for j < i is at i (i - 1) / 2 + j."""
        size = len(self._haplotypes.states)
        result = np.empty(size * (size - 1) // 2)

        def store(start: int, block: np.ndarray) -> None:
            for i, row in enumerate(block, start):
                result[i * (i - 1) // 2 : i * (i + 1) // 2] = row[:i]

        self._each_block(store)
        return result

    def mean_to(self, weights: np.ndarray) -> np.ndarray:
        """Each genome's mean distance to all genomes, itself included, under these weights."""
        states, index = self._haplotypes.states, self._haplotypes.index
        share = np.bincount(index, weights / weights.sum(), len(states))
        if self._is_plain:
            return _mean_by_frequency(states, share, self._haplotypes.allele.shape[1])[index].clip(
                0
            )

        def sums(start: int, block: np.ndarray) -> np.ndarray:
            stop = block.shape[1]
            total = np.zeros(len(states))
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
            rows = self._hamming(self._haplotypes.states)
        size = len(self._haplotypes.states)
        results = in_slices(lambda start, stop: use(start, rows(start, stop)), size, _ROWS_AT_ONCE)
        if self._saturated:
            notes.warn(
                f"some genomes differ too much for the {self._correction} correction, so their "
                "distance is capped; the correction needs the constant sites as well"
            )
        return results

    def _hamming(self, states: np.ndarray) -> Rows:
        mismatches, absent = _mismatch_rows(states), self._absent
        if absent is None:
            return mismatches
        missing, num_sites = self._haplotypes.missing, states.shape[1]

        def rescaled(start: int, stop: int) -> np.ndarray:
            lacking = (missing[start:stop, None] + missing[:stop] + absent(start, stop)) // 2
            shared = num_sites - lacking
            # Genomes with no site in common get the largest distance, never the smallest.
            unknown = np.where(shared == 0, num_sites, 0)
            return mismatches(start, stop) * num_sites / np.maximum(shared, 1) + unknown

        return rescaled

    def _jukes_cantor(self) -> Rows:
        hamming = self._hamming(self._haplotypes.states)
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
        columns = np.arange(len(base))
        kinds = [
            self._hamming(np.array(code, np.int8)[base][columns, self._haplotypes.states])
            for code in ([0, 1, -1, -1, -1], [-1, -1, 0, 1, -1], [0, 0, 1, 1, -1])
        ]

        def corrected(start: int, stop: int) -> np.ndarray:
            ag, ct, across = (kind(start, stop) / self._length for kind in kinds)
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
    """The base (A, G, C, T, or -1) of each column and state, and the bases' frequencies.

    A last column of -1 stands for the state MISSING.
    """
    base = np.full((len(haplotypes.sites), haplotypes.allele.shape[1] + 1), -1)
    for column, state in zip(*np.nonzero(haplotypes.state_counts), strict=True):
        allele = alignment.alleles[haplotypes.sites[column]][haplotypes.allele[column, state]]
        if allele.upper() not in _BASES:
            raise InputError(f"the tamura-nei correction needs nucleotides, and found {allele!r}")
        base[column, state] = _BASES[allele.upper()]
    share = haplotypes.state_counts / haplotypes.state_counts.sum(axis=1, keepdims=True)
    counts = np.array([share[base[:, :-1] == code].sum() for code in range(4)])
    if alignment.reference is not None:
        letters = np.frombuffer(alignment.reference.upper().encode(), np.uint8)
        constant = np.delete(letters, alignment.positions[haplotypes.sites].astype(np.int64))
        for letter, code in _BASES.items():
            counts[code] += np.count_nonzero(constant == ord(letter))
    if not counts.all():
        raise InputError("the tamura-nei correction needs all four bases in the alignment")
    return base, counts / counts.sum()


def _mismatch_rows(states: np.ndarray) -> Rows:
    states = np.ascontiguousarray(states)
    columns = transposed(states, np.arange(len(states)), np.arange(states.shape[1]))
    return partial(_mismatches, states, columns, _variants(states))


@jit
def _variants(states: np.ndarray) -> np.ndarray:
    counts = np.zeros(len(states), dtype=np.int32)
    for genome in range(len(states)):
        row, count = states[genome], np.int32(0)
        for site in range(len(row)):
            count = np.int32(count + (row[site] > 0))
        counts[genome] = count
    return counts


@jit
def _mismatches(
    states: np.ndarray, columns: np.ndarray, variants: np.ndarray, start: int, stop: int
) -> np.ndarray:
    """The number of sites at which two haplotypes are called and differ.

    Each row is the row before it, updated at the few sites where these two neighbours differ.
    The first is made from a genome of zeros, whose distances are `variants`.
    """
    block = np.empty((stop - start, stop), dtype=np.int32)
    running = variants[:stop].copy()
    previous = np.zeros(states.shape[1], dtype=np.int8)
    for haplotype in range(start, stop):
        current = states[haplotype]
        for site in range(len(current)):
            if current[site] != previous[site]:
                _change_state(running, columns[site], previous[site], current[site])
        row = block[haplotype - start]
        for other in range(stop):
            row[other] = running[other]
        previous = current
    return block


@part
def _change_state(running: np.ndarray, column: np.ndarray, old: int, new: int) -> None:
    for other in range(len(running)):
        state = column[other]
        now = (state != new) & (new != MISSING) & (state != MISSING)
        before = (state != old) & (old != MISSING) & (state != MISSING)
        running[other] += np.int32(now) - np.int32(before)


@jit
def _mean_by_frequency(states: np.ndarray, share: np.ndarray, num_states: int) -> np.ndarray:
    """With every site called, the mean distance follows from the allele frequencies."""
    frequency = np.zeros((states.shape[1], num_states))
    for haplotype in range(len(states)):
        for site in range(states.shape[1]):
            frequency[site, states[haplotype, site]] += share[haplotype]
    mean = np.zeros(len(states))
    for haplotype in range(len(states)):
        for site in range(states.shape[1]):
            mean[haplotype] += 1 - frequency[site, states[haplotype, site]]
    return mean
