"""The distinct genomes of an alignment, in an order that depends on their content alone."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, pairwise

import numpy as np

from treeselect.core import notes
from treeselect.core.alignment import MISSING, Alignment, transposed
from treeselect.core.errors import InputError, some_of
from treeselect.core.jit import jit
from treeselect.core.threads import in_slices, slice_size


@dataclass(frozen=True)
class Haplotypes:
    """Distinct genomes at the variable sites.

    States are numbered by frequency, sites are sorted by the frequency of their variants, and
    rows are sorted by their states. So neither the order of the input nor the coding of alleles
    can decide a tie later on, and related genomes are neighbours, which makes distances cheap.
    """

    states: np.ndarray  # int8, haplotypes by variable sites: 0 for the commonest allele, or MISSING
    index: np.ndarray  # the haplotype of each genome
    sites: np.ndarray  # the alignment's site for each column
    allele: np.ndarray  # the alignment's allele for each column and state
    state_counts: np.ndarray  # the number of genomes for each column and state

    @classmethod
    def of(cls, alignment: Alignment) -> "Haplotypes":
        genotypes = np.ascontiguousarray(alignment.genotypes)
        counts = _allele_counts(genotypes, max(map(len, alignment.alleles), default=1))
        variants = counts.sum(axis=1) - counts.max(axis=1)
        sites = np.argsort(-variants, kind="stable")[: np.count_nonzero(variants)]
        allele = np.lexsort((_alphabetical(alignment, counts.shape[1])[sites], -counts[sites]))
        counts = np.take_along_axis(counts[sites], allele, axis=1)
        found = np.count_nonzero(counts, axis=1)
        recoded = np.full((len(sites), genotypes.shape[1]), MISSING, dtype=np.int8)
        in_slices(
            lambda a, b: _recode(genotypes, sites[a:b], allele[a:b], found[a:b], recoded[a:b]),
            len(sites),
            slice_size(genotypes.shape[1]),
        )
        states, index = _distinct_rows(
            transposed(recoded, np.arange(len(sites)), np.arange(genotypes.shape[1]))
        )
        return cls(states, index, sites, allele, counts)

    @cached_property
    def missing(self) -> np.ndarray:
        """The number of variable sites at which each haplotype has no call."""
        if self.states.min(initial=0) != MISSING:
            return np.zeros(len(self.states), dtype=np.int64)
        return np.array([np.count_nonzero(row == MISSING) for row in self.states])

    def usable(self, alignment: Alignment) -> np.ndarray:
        """Which genomes have enough calls to be ranked. Raises if these cannot be told apart."""
        names = alignment.names
        if len(names) < 2:
            raise InputError(f"at least 2 genomes are needed, and there are {len(names)}")
        calls = alignment.num_calls()
        usable = (self.missing[self.index] <= len(self.sites) / 2) & (calls >= np.median(calls) / 2)
        if not usable.all():
            notes.warn(
                "genomes that lack more than half of the variable sites, or of the others' length, "
                f"are flagged and get no score: {some_of(compress(names, ~usable))}"
            )
        if usable.sum() < 2:
            raise InputError("fewer than 2 genomes have calls at half of the variable sites")
        rows = np.unique(self.index[usable])
        called = self.states[rows[0]]
        for row in rows[1:]:
            if ((called != self.states[row]) & (np.minimum(called, self.states[row]) >= 0)).any():
                return usable
            called = np.maximum(called, self.states[row])
        raise InputError(
            f"no variation: the {usable.sum():,} genomes are identical wherever they have calls, "
            "so nothing tells them apart"
        )

    def take_genomes(self, chosen: np.ndarray) -> "Haplotypes":
        if chosen.all():
            return self
        rows, index = np.unique(self.index[chosen], return_inverse=True)
        return replace(self, states=self.states[rows], index=index)

    def as_states(self, alleles: np.ndarray) -> np.ndarray:
        """One allele for each of the alignment's sites, as a row of `states`."""
        wanted = alleles[self.sites]
        state = np.argmax(self.allele == wanted[:, None], axis=1)
        return np.where(wanted == MISSING, MISSING, state).astype(np.int8)


def _alphabetical(alignment: Alignment, width: int) -> np.ndarray:
    """The place of each allele in the alphabetical order of its site's alleles."""
    places = {
        alleles: [sorted(alleles).index(a) for a in alleles] + [width] * (width - len(alleles))
        for alleles in set(alignment.alleles)
    }
    return np.array([places[alleles] for alleles in alignment.alleles]).reshape(-1, width)


def _distinct_rows(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As `np.unique(rows, axis=0, return_inverse=True)`, with one copy in place of three."""
    if rows.shape[1] == 0:
        return rows[:1], np.zeros(len(rows), dtype=np.int64)
    order = np.argsort(rows.view(f"V{rows.shape[1]}").ravel())
    is_new = np.ones(len(rows), dtype=bool)
    is_new[1:] = [rows[i].tobytes() != rows[j].tobytes() for i, j in pairwise(order)]
    index = np.empty(len(rows), dtype=np.int64)
    index[order] = np.cumsum(is_new) - 1
    return rows[order[is_new]], index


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
def _recode(
    genotypes: np.ndarray,
    sites: np.ndarray,
    allele: np.ndarray,
    num_states: np.ndarray,
    out: np.ndarray,
) -> None:
    for column in range(len(sites)):
        row, target = genotypes[sites[column]], out[column]
        for state in range(num_states[column]):
            wanted, code = np.int8(allele[column, state]), np.int8(state)
            for genome in range(len(row)):
                target[genome] = code if row[genome] == wanted else target[genome]
