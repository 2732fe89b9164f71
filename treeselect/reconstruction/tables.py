"""The tree sequence of a reconstruction: its tree, with the alignment's names and genotypes."""

from typing import Any

import numpy as np
import tskit

from treeselect.core import metadata
from treeselect.core.alignment import MISSING, Alignment
from treeselect.core.haplotypes import Haplotypes
from treeselect.reconstruction.parsimony import Placement


def name_genomes(tables: tskit.TableCollection, alignment: Alignment, unplaced: np.ndarray) -> None:
    rows: list[dict[str, Any]] = [{"name": name} for name in alignment.names]
    for genome in np.flatnonzero(unplaced):
        rows[genome]["flag"] = metadata.MOSTLY_MISSING
    # tskit has no missing call at a tip of a tree, so the gaps are listed as [left, right).
    edges = np.append(alignment.positions, alignment.length).astype(float)
    for genome in np.flatnonzero(alignment.genotypes.min(axis=0) == MISSING):
        absent = alignment.genotypes[:, genome] == MISSING
        runs = np.flatnonzero(np.diff(absent, prepend=False, append=False))
        rows[genome]["missing"] = edges[runs].reshape(-1, 2).tolist()
    metadata.set_rows(tables.nodes, rows + [{}] * (len(tables.nodes) - len(rows)))


def add_genotypes(
    tables: tskit.TableCollection,
    alignment: Alignment,
    haplotypes: Haplotypes,
    placement: Placement,
) -> None:
    """Add the sites and mutations. Known ancestral states stay, with a mutation above the root
    where it has another.
    """
    root_allele = np.zeros(len(alignment.positions), dtype=np.int64)
    constant = np.setdiff1d(np.arange(len(root_allele)), haplotypes.sites)
    root_allele[constant] = alignment.genotypes[constant].max(axis=1, initial=0)
    columns = np.arange(len(haplotypes.sites))
    root_allele[haplotypes.sites] = haplotypes.allele[columns, placement.root_state]
    ancestral = root_allele
    if alignment.ancestral is not None:
        ancestral = np.where(alignment.ancestral == MISSING, root_allele, alignment.ancestral)

    states, offsets = _allele_column(alignment, np.arange(len(ancestral)), ancestral)
    tables.sites.set_columns(alignment.positions.astype(float), states, offsets)
    if alignment.site_names is not None:
        metadata.set_rows(tables.sites, ({"name": name} for name in alignment.site_names))
    if alignment.reference is not None:
        tables.reference_sequence.data = alignment.reference

    above_root = np.flatnonzero(ancestral != root_allele)
    site = np.concatenate([above_root, haplotypes.sites[placement.column]])
    node = np.concatenate([np.full(len(above_root), len(tables.nodes) - 1), placement.node])
    derived = haplotypes.allele[placement.column, placement.state]
    allele = np.concatenate([root_allele[above_root], derived])
    order = np.lexsort((-node, site))
    states, offsets = _allele_column(alignment, site[order], allele[order])
    tables.mutations.set_columns(
        site=site[order].astype(np.int32),
        node=node[order].astype(np.int32),
        derived_state=states,
        derived_state_offset=offsets,
    )
    tables.compute_mutation_parents()


def _allele_column(
    alignment: Alignment, sites: np.ndarray, alleles: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    pairs = zip(sites.tolist(), alleles.tolist(), strict=True)
    return metadata.pack([alignment.alleles[site][allele].encode() for site, allele in pairs])
