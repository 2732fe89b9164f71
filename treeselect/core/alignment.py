"""Genomes with no genealogy: what every reader of sequences produces."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import tskit

from treeselect.core import metadata
from treeselect.core.errors import InputError, check_unique
from treeselect.core.jit import jit
from treeselect.core.threads import in_slices, slice_size

MISSING = tskit.MISSING_DATA
MAX_ALLELES = 127


@dataclass(frozen=True)
class Alignment:
    """Genomes with no genealogy, as `read` gives them. Of its attributes, `names` is public."""

    # The sites are the positions that vary or lack a call; every other one is `reference`.
    names: Sequence[str]
    genotypes: np.ndarray  # int8, sites by genomes as in tskit: an index into `alleles`, or MISSING
    alleles: Sequence[tuple[str, ...]]  # of each site
    positions: np.ndarray  # of each site, increasing and counted from 0
    length: float  # of the whole genome
    reference: str | None = None  # a character for every position, where that is known
    ancestral: np.ndarray | None = None  # int8: each site's ancestral allele, or MISSING
    site_names: Sequence[str] | None = None  # where the source names its sites

    def __post_init__(self) -> None:
        check_unique(self.names)

    @classmethod
    def from_codes(cls, names: Sequence[str], codes: np.ndarray, alphabet: str) -> "Alignment":
        """From whole sequences: int8, genomes by positions, an index into `alphabet` or MISSING."""
        low, high = codes.min(axis=0), codes.max(axis=0)
        sites = np.flatnonzero((low != high) | (low == MISSING))
        reference = np.frombuffer(alphabet.encode(), np.uint8)[np.maximum(high, 0)]
        return cls(
            names=names,
            genotypes=transposed(codes, np.arange(len(names)), sites),
            alleles=[tuple(alphabet)] * len(sites),
            positions=sites,
            length=codes.shape[1],
            reference=reference.tobytes().decode(),
        )

    @classmethod
    def from_matrix(
        cls,
        matrix: np.ndarray,
        names: Sequence[str] | None = None,
        site_names: Sequence[str] | None = None,
    ) -> "Alignment":
        """From integers, sites by genomes: 0 is ancestral, and -1 or NaN is missing."""
        genotypes = _as_genotypes(matrix)
        num_sites, num_genomes = genotypes.shape
        if names is not None and len(names) != num_genomes:
            raise InputError(
                f"{len(names)} names for a genotype matrix of {num_sites} sites by {num_genomes} "
                "genomes; rows are sites and columns are genomes, as in ts.genotype_matrix()"
            )
        return cls(
            names=[f"n{i}" for i in range(num_genomes)] if names is None else [*map(str, names)],
            genotypes=genotypes,
            alleles=[tuple(map(str, range(genotypes.max(initial=1) + 1)))] * num_sites,
            positions=np.arange(num_sites),
            length=max(num_sites, 1),
            ancestral=np.zeros(num_sites, dtype=np.int8),
            site_names=site_names,
        )

    @classmethod
    def from_tskit(cls, ts: tskit.TreeSequence) -> "Alignment":
        """The samples' names and genotypes, and nothing of their genealogy or fitness."""
        genotypes = np.empty((ts.num_sites, ts.num_samples), dtype=np.int8)
        alleles = []
        variant = tskit.Variant(ts)
        for site in range(ts.num_sites):
            variant.decode(site)
            genotypes[site] = variant.genotypes
            found = variant.alleles
            alleles.append(found[:-1] if found[-1] is None else found)  # None is for missing calls.
        if max(map(len, alleles), default=0) > MAX_ALLELES:
            raise InputError(f"a site has more than {MAX_ALLELES} alleles")
        # A tree sequence imputes missing calls, so the reconstruction lists them beside it.
        for genome, row in enumerate(metadata.get_rows(ts.tables.nodes, ts.samples())):
            if "missing" in row:
                for start, stop in np.searchsorted(ts.sites_position, row["missing"]):
                    genotypes[start:stop, genome] = MISSING
        site_names = [row.get("name") for row in metadata.get_rows(ts.tables.sites)]
        is_polarised = metadata.info(ts).get("ancestral_states_known", True)
        return cls(
            names=metadata.sample_names(ts),
            genotypes=genotypes,
            alleles=alleles,
            positions=ts.sites_position,
            length=ts.sequence_length,
            reference=(ts.reference_sequence.data or None) if ts.has_reference_sequence() else None,
            ancestral=np.zeros(ts.num_sites, dtype=np.int8) if is_polarised else None,
            site_names=[*map(str, site_names)] if site_names and all(site_names) else None,
        )

    def num_calls(self) -> np.ndarray:
        """The number of positions at which each genome has a call."""
        missing = np.zeros(len(self.names), dtype=np.int32)
        for site in np.flatnonzero(self.genotypes.min(axis=1, initial=0) == MISSING):
            missing += self.genotypes[site] == MISSING
        return max(self.length, len(self.positions)) - missing

    def take_genomes(self, genomes: Sequence[int] | np.ndarray) -> "Alignment":
        names = [self.names[genome] for genome in genomes]
        return replace(self, names=names, genotypes=self.genotypes.take(genomes, axis=1))

    def take_sites(self, sites: np.ndarray) -> "Alignment":
        """A genome that starts with these sites, which may repeat, and is constant after them."""
        return Alignment(
            names=self.names,
            genotypes=self.genotypes[sites],
            alleles=[self.alleles[site] for site in sites],
            positions=np.arange(len(sites)),
            length=max(self.length, len(sites)),
            reference=self.reference,  # for the frequencies of the bases
            ancestral=None if self.ancestral is None else self.ancestral[sites],
        )


def transposed(matrix: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """`matrix[rows][:, columns].T` as a new array, several times faster than numpy makes it."""
    matrix = np.ascontiguousarray(matrix)
    result = np.empty((len(columns), len(rows)), dtype=matrix.dtype)

    def fill(start: int, stop: int) -> None:
        _transpose(matrix, rows, columns[start:stop], result[start:stop])

    in_slices(fill, len(columns), slice_size(len(rows)))
    return result


@jit
def _transpose(matrix: np.ndarray, rows: np.ndarray, columns: np.ndarray, out: np.ndarray) -> None:
    for start in range(0, len(rows), 64):  # So many rows stay in the cache together.
        band = rows[start : start + 64]
        for i in range(len(columns)):
            column, target = np.uint64(columns[i]), out[i, start : start + 64]
            for j in range(len(band)):
                target[j] = matrix[np.uint64(band[j]), column]


def _as_genotypes(matrix: np.ndarray) -> np.ndarray:
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise InputError(
            "a genotype matrix holds integers, sites by genomes; this one has "
            f"{matrix.ndim} dimension(s) and holds {matrix.dtype}"
        )
    if isinstance(matrix, np.ma.MaskedArray):
        matrix = np.ma.filled(matrix.astype(float), np.nan)
    matrix = np.asarray(matrix)  # A np.matrix has other arithmetic.
    is_ready = matrix.dtype == np.int8 and matrix.flags.c_contiguous
    genotypes = matrix if is_ready else np.empty(matrix.shape, dtype=np.int8)

    def convert(start: int, stop: int) -> None:
        calls = matrix[start:stop]
        if calls.dtype.kind == "f":
            calls = np.where(np.isnan(calls), MISSING, calls)
        is_whole = calls.dtype.kind != "f" or (calls == calls.round()).all()
        if not is_whole or calls.min(initial=0) < MISSING or calls.max(initial=0) >= MAX_ALLELES:
            raise InputError(
                f"genotypes must be whole numbers from 0 to {MAX_ALLELES - 1}, or -1 where missing"
            )
        if not is_ready:
            genotypes[start:stop] = calls

    in_slices(convert, len(matrix), slice_size(matrix.shape[1]))
    return genotypes
