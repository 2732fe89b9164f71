"""The paper's three steps, from an alignment to a tree sequence: join, root, set the heights."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import tskit

from treeselect.core import metadata, provenance
from treeselect.core.alignment import Alignment
from treeselect.core.distances import Distances
from treeselect.core.errors import InputError
from treeselect.core.haplotypes import Haplotypes, usable_haplotypes
from treeselect.core.tree import TreeArrays, add_genealogy
from treeselect.reconstruction import rooting
from treeselect.reconstruction.heights import heights, with_genomes_as_tips
from treeselect.reconstruction.joining import neighbour_joining
from treeselect.reconstruction.parsimony import place_mutations
from treeselect.reconstruction.tables import add_genotypes, name_genomes

# Two triangles of distances for so many take 7.2 GB.
MAX_HAPLOTYPES = 30_000


class Skeleton(NamedTuple):
    """A reconstructed tree, before it has names and mutations. Its first nodes are the genomes."""

    parent: np.ndarray
    time: np.ndarray
    placed: np.ndarray  # which genomes had enough calls
    rooted_by: str

    def tree(self) -> TreeArrays:
        length = np.append(self.time[self.parent[:-1]] - self.time[:-1], 0)
        nodes = np.arange(len(self.parent))
        return TreeArrays(self.parent, length, np.flatnonzero(self.placed), nodes).pruned()


def reconstruct_alignment(
    alignment: Alignment,
    *,
    outgroup: np.ndarray | None = None,
    dates: np.ndarray | None = None,
    correction: str | None = None,
) -> tskit.TreeSequence:
    """`outgroup` is the outgroup's allele at each site, and `dates` has one for each genome."""
    haplotypes = Haplotypes.of(alignment)
    ancestral = alignment.ancestral if outgroup is None else outgroup
    parent, time, placed, rooted_by = skeleton(alignment, haplotypes, ancestral, dates, correction)
    settings = {
        "rooted_by": rooted_by if outgroup is None else "outgroup",
        "correction": correction,
    }
    tables = metadata.new_tables(
        alignment.length,
        "mutations",
        kind="reconstructed",
        ancestral_states_known=ancestral is not None,
        **settings,
    )
    add_genealogy(tables, parent, time, len(placed))
    name_genomes(tables, alignment, ~placed)
    add_genotypes(tables, alignment, haplotypes, place_mutations(parent, haplotypes, ancestral))
    provenance.record(tables, "reconstruct", **settings)
    return tables.tree_sequence()


def skeleton(
    alignment: Alignment,
    haplotypes: Haplotypes,
    ancestral: np.ndarray | None,
    dates: np.ndarray | None,
    correction: str | None,
) -> Skeleton:
    """`ancestral` has an allele for each of the alignment's sites."""
    placed, distinct = usable_haplotypes(alignment, haplotypes)
    _check_size(len(distinct))
    triangle = Distances(alignment, distinct, correction).triangle()
    tree = replace(neighbour_joining(triangle, len(distinct)), samples=distinct.index)
    if ancestral is None:
        dates = None if dates is None else dates[placed]
        tree, rooted_by = rooting.root_without_outgroup(tree, dates)
    else:
        tree, rooted_by = rooting.root_by_mutations(tree, distinct, ancestral), "ancestral states"
    parent, time = with_genomes_as_tips(tree, heights(tree, triangle), placed)
    return Skeleton(parent, time, placed, rooted_by)


def _check_size(num_haplotypes: int) -> None:
    if num_haplotypes > MAX_HAPLOTYPES:
        raise InputError(
            f"{num_haplotypes:,} distinct genomes are more than the {MAX_HAPLOTYPES:,} that "
            f"treeselect will join (it would need {8e-9 * num_haplotypes**2:,.0f} GB); build a "
            "tree with FastTree, IQ-TREE or UShER and pass its Newick file instead"
        )
