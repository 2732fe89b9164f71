"""The paper's three steps, from an alignment to a tree sequence: join, root, set the heights."""

import numpy as np
import tskit

from treeselect.core import metadata, notes, provenance
from treeselect.core.alignment import MISSING, Alignment
from treeselect.core.distances import Distances
from treeselect.core.errors import InputError
from treeselect.core.haplotypes import Haplotypes
from treeselect.core.tree import TreeArrays, add_genealogy
from treeselect.reconstruction import rooting
from treeselect.reconstruction.heights import heights, with_genomes_as_tips
from treeselect.reconstruction.joining import neighbour_joining
from treeselect.reconstruction.parsimony import place_mutations
from treeselect.reconstruction.tables import add_genotypes, name_genomes

# Two triangles of distances for so many take 7.2 GB. Rooting counts them in 16 bits.
MAX_HAPLOTYPES = 30_000


def reconstruct_alignment(
    alignment: Alignment,
    *,
    outgroup: np.ndarray | None = None,
    dates: np.ndarray | None = None,
    correction: str | None = None,
) -> tskit.TreeSequence:
    """`outgroup` is the outgroup's allele at each site, and `dates` has one for each genome."""
    haplotypes = Haplotypes.of(alignment)
    placed = haplotypes.usable(alignment.names)
    distinct = haplotypes.take_genomes(placed)
    _check_size(len(distinct.states))
    triangle = Distances(alignment, distinct, correction).triangle()

    tree = neighbour_joining(triangle, len(distinct.states))
    tree = TreeArrays(tree.parent, tree.length, distinct.index, tree.nodes)
    alleles = alignment.ancestral if outgroup is None else outgroup
    ancestral = np.full(len(haplotypes.sites), MISSING, dtype=np.int8)
    if alleles is None:
        tree, rooted_by = rooting.root_without_outgroup(
            tree, None if dates is None else dates[placed]
        )
    else:
        ancestral = haplotypes.as_states(alleles)
        if (ancestral == MISSING).all():
            raise InputError("the outgroup has no call at any variable site, so it cannot root")
        if (ancestral == MISSING).mean() > 0.5:
            notes.warn("the outgroup lacks most of the variable sites, so the root is uncertain")
        tree = rooting.root_by_mutations(tree, distinct, ancestral)
        rooted_by = "ancestral states" if outgroup is None else "outgroup"
    parent, time = with_genomes_as_tips(tree, heights(tree, triangle), placed)
    del triangle

    tables = metadata.new_tables(
        alignment.length,
        "mutations",
        kind="reconstructed",
        rooted_by=rooted_by,
        correction=correction,
        ancestral_states_known=alleles is not None,
    )
    add_genealogy(tables, parent, time, len(placed))
    name_genomes(tables, alignment, ~placed)
    add_genotypes(tables, alignment, haplotypes, place_mutations(parent, haplotypes, ancestral))
    provenance.record(tables, "reconstruct", rooted_by=rooted_by, correction=correction)
    return tables.tree_sequence()


def _check_size(num_haplotypes: int) -> None:
    if num_haplotypes > MAX_HAPLOTYPES:
        raise InputError(
            f"{num_haplotypes:,} distinct genomes are more than the {MAX_HAPLOTYPES:,} that "
            f"treeselect will join (it would need {8e-9 * num_haplotypes**2:,.0f} GB); build a "
            "tree with FastTree, IQ-TREE or UShER and pass its Newick file instead"
        )
