"""The distinct genomes of an alignment, in an order that depends on their content alone."""

from dataclasses import dataclass
from functools import cached_property
from itertools import compress, pairwise

import numpy as np

from treeselect.core import notes
from treeselect.core.alignment import MISSING, Alignment, transposed
from treeselect.core.bits import BLOCK, SITE_BIT, packed
from treeselect.core.errors import InputError, some_of
from treeselect.core.jit import jit
from treeselect.core.threads import in_slices, slice_size


@dataclass(frozen=True)
class Haplotypes:
    """Distinct genomes at the variable sites.

    States are numbered by frequency, sites are sorted by the frequency of their variants, and
    haplotypes by their states. So neither the order of the genomes nor the coding of alleles can
    decide a tie later on, and related genomes are neighbours, which makes distances cheap.
    """

    bits: np.ndarray  # blocks of columns by states by haplotypes; a missing call has no state
    index: np.ndarray  # the haplotype of each genome
    sites: np.ndarray  # the alignment's site for each column
    allele: np.ndarray  # the alignment's allele for each column and state
    state_counts: np.ndarray  # the number of genomes for each column and state

    @classmethod
    def of(cls, alignment: Alignment) -> "Haplotypes":
        genotypes = np.ascontiguousarray(alignment.genotypes)
        width, size = max(map(len, alignment.alleles), default=1), slice_size(len(alignment.names))
        counts = np.concatenate(
            in_slices(lambda a, b: _allele_counts(genotypes[a:b], width), len(genotypes), size)
        )
        variants = counts.sum(axis=1) - counts.max(axis=1)
        sites = np.argsort(-variants, kind="stable")[: np.count_nonzero(variants)]
        allele = np.lexsort((_alphabetical(alignment, width)[sites], -counts[sites]))
        counts = np.take_along_axis(counts[sites], allele, axis=1)
        found = np.count_nonzero(counts, axis=1)
        shape = -(-len(sites) // BLOCK), found.max(initial=1), len(alignment.names)
        bits = np.zeros(shape, dtype=np.uint64)
        in_slices(
            lambda a, b: _pack(genotypes, sites, allele, found, a, b, bits),
            len(bits),
            size // BLOCK,
        )
        return cls(*_distinct(bits), sites, allele, counts)

    def __len__(self) -> int:
        return self.bits.shape[2]

    @cached_property
    def missing(self) -> np.ndarray:
        """The number of variable sites at which each haplotype has no call."""
        return len(self.sites) - np.bitwise_count(self.bits).sum(axis=(0, 1), dtype=np.int32)

    def as_states(self, alleles: np.ndarray) -> np.ndarray:
        """One allele for each of the alignment's sites, as a state for each column."""
        wanted = alleles[self.sites]
        state = np.argmax(self.allele == wanted[:, None], axis=1)
        return np.where(wanted == MISSING, MISSING, state).astype(np.int8)

    def as_bits(self, states: np.ndarray) -> np.ndarray:
        """A state for each column, as one haplotype of `bits`."""
        return packed(states[:, None] == np.arange(self.bits.shape[1]))


def usable_haplotypes(
    alignment: Alignment, of_all: Haplotypes | None = None
) -> tuple[np.ndarray, Haplotypes]:
    """Which genomes can be ranked, and their haplotypes. Raises if they cannot be told apart."""
    names = alignment.names
    if len(names) < 2:
        raise InputError(f"at least 2 genomes are needed, and there are {len(names)}")
    usable, haplotypes = well_called(alignment, of_all)
    if not usable.all():
        notes.warn(
            "genomes that lack more than half of the variable sites, or of the others' length, "
            f"are flagged and get no score: {some_of(compress(names, ~usable))}"
        )
    if usable.sum() < 2:
        raise InputError("fewer than 2 genomes have calls at half of the variable sites")
    if len(haplotypes.sites) == 0:
        raise InputError(
            f"no variation: the {usable.sum():,} genomes are identical wherever they have calls, "
            "so nothing tells them apart"
        )
    return usable, haplotypes


def well_called(
    alignment: Alignment, of_all: Haplotypes | None = None
) -> tuple[np.ndarray, Haplotypes]:
    """Which genomes are not mostly missing, and their haplotypes as if there were no others.

    The worst go first, so that the sites at which only they vary count against no other genome.
    """
    calls = alignment.num_calls()
    kept = calls >= np.median(calls) / 2
    while True:
        genomes = np.flatnonzero(kept)
        if kept.all():
            haplotypes = of_all or Haplotypes.of(alignment)
        else:
            haplotypes = Haplotypes.of(alignment.take_genomes(genomes))
        missing = haplotypes.missing[haplotypes.index] / max(len(haplotypes.sites), 1)
        worst = missing > max(0.5, missing.max(initial=0) - 0.1)
        if not worst.any():
            return kept, haplotypes
        kept[genomes[worst]] = False


def _alphabetical(alignment: Alignment, width: int) -> np.ndarray:
    """The place of each allele in the alphabetical order of its site's alleles."""
    places = {
        alleles: [sorted(alleles).index(a) for a in alleles] + [width] * (width - len(alleles))
        for alleles in set(alignment.alleles)
    }
    return np.array([places[alleles] for alleles in alignment.alleles]).reshape(-1, width)


def _distinct(bits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As `np.unique(bits, axis=2, return_inverse=True)`, but faster and in falling order."""
    if len(bits) == 0:
        return bits[:, :, :1], np.zeros(bits.shape[2], dtype=np.int64)
    words = np.arange(bits.shape[0] * bits.shape[1])
    rows = transposed(bits.reshape(len(words), -1), words, np.arange(bits.shape[2]))
    order = np.argsort(rows.view(f"V{rows[0].nbytes}").ravel())[::-1]
    is_new = np.ones(len(rows), dtype=bool)
    is_new[1:] = [rows[i].tobytes() != rows[j].tobytes() for i, j in pairwise(order)]
    index = np.empty(len(rows), dtype=np.int64)
    index[order] = np.cumsum(is_new) - 1
    del rows  # whose memory the result can have
    return bits.take(order[is_new], axis=2), index


@jit
def _allele_counts(genotypes: np.ndarray, num_alleles: int) -> np.ndarray:
    counts = np.zeros((len(genotypes), num_alleles), dtype=np.int64)
    for site in range(len(genotypes)):
        row = genotypes[site]
        for allele in range(num_alleles):
            count, wanted = np.int32(0), np.int8(allele)
            for genome in range(len(row)):
                count = np.int32(count + (row[genome] == wanted))
            counts[site, allele] = count
    return counts


@jit
def _pack(
    genotypes: np.ndarray,
    sites: np.ndarray,
    allele: np.ndarray,
    num_states: np.ndarray,
    start: int,
    stop: int,
    bits: np.ndarray,
) -> None:
    for column in range(start * BLOCK, min(stop * BLOCK, len(sites))):
        row, bit = genotypes[sites[column]], SITE_BIT[column % BLOCK]
        for state in range(num_states[column]):
            wanted, words = np.int8(allele[column, state]), bits[column // BLOCK, state]
            for genome in range(len(row)):
                words[genome] |= bit * np.uint64(row[genome] == wanted)
