"""What may change in a tree that the user brings: its root, and its lengths if it has dates."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import tskit

from treeselect.core import metadata, notes, provenance
from treeselect.core.errors import InputError
from treeselect.core.tree import TreeArrays, set_edges
from treeselect.reconstruction import rooting

if TYPE_CHECKING:
    import pandas as pd


def in_years(ts: tskit.TreeSequence, dates: "pd.Series") -> tskit.TreeSequence:
    """If every node of a tree from a file has a date, as in augur's node data, go by those."""
    if metadata.info(ts).get("kind") != "imported" or len(dates) <= ts.num_samples:
        return ts
    tree = TreeArrays.from_tskit(ts)
    date = dates.reindex(metadata.node_names(ts, tree.nodes)).to_numpy()
    if np.isnan(date).any():
        return ts
    notes.note("every node has a date, so branch lengths are the years between them")
    years = np.append(date[:-1] - date[tree.parent[:-1]], 0).clip(0)
    return _reshaped(ts, replace(tree, length=years), "dates", "years")


def rooted_on(ts: tskit.TreeSequence, outgroup: int) -> tskit.TreeSequence:
    """With the root on the branch above a sample, which is given by its place among them."""
    if ts.num_trees > 1:
        notes.note("the local trees keep their roots, and the outgroup is only left out")
        return ts
    tree = TreeArrays.from_tskit(ts)
    tip = tree.samples[outgroup]
    if tree.weight[tip] > 1:
        raise InputError("the outgroup is an ancestor of other samples; it must be a tip")
    if tree.weight[tree.parent[tip]] == len(tree.samples):
        return ts
    return _reshaped(ts, rooting.rerooted(tree, tip, tree.length[tip] / 2), "outgroup")


def rooted(
    ts: tskit.TreeSequence, names: list[str], dates: np.ndarray | None
) -> tskit.TreeSequence:
    """An unrooted tree, given a root. The names decide between equally good ones."""
    notes.note("the tree is unrooted")
    order = np.argsort(sorted(range(len(names)), key=names.__getitem__))
    return _reshaped(ts, *rooting.root_without_outgroup(TreeArrays.from_tskit(ts), dates, order))


def _reshaped(
    ts: tskit.TreeSequence, tree: TreeArrays, rooted_by: str, time_units: str | None = None
) -> tskit.TreeSequence:
    """The nodes of `ts` joined as in `tree`, in which -1 is a new node, with the same genotypes."""
    tables = ts.dump_tables()
    for table in (tables.sites, tables.mutations, tables.migrations, tables.edges):
        table.clear()
    nodes = tree.nodes.copy()
    if (nodes < 0).any():
        nodes[nodes < 0] = tables.nodes.add_row()
    parent, time = np.full(len(tables.nodes), -1), np.zeros(len(tables.nodes))
    parent[nodes[:-1]], time[nodes] = nodes[tree.parent[:-1]], tree.time
    tables.nodes.time = time
    set_edges(tables, parent)
    _place_mutations(tables, ts)
    tables.time_units = time_units or ts.time_units
    if ours := metadata.info(ts):
        ours = ours | {"rooted": True, "rooted_by": rooted_by}
        tables.metadata = ts.metadata | {"treeselect": ours}
    provenance.record(tables, "root", rooted_by=rooted_by)
    return tables.tree_sequence()


def _place_mutations(tables: tskit.TableCollection, ts: tskit.TreeSequence) -> None:
    """By parsimony, because a new root turns some of the old mutations round."""
    if ts.num_sites == 0:
        return
    tree = tables.tree_sequence().first()
    tables.mutations.metadata_schema = tskit.MetadataSchema(None)
    for variant in ts.variants():
        ancestral, mutations = tree.map_mutations(variant.genotypes, variant.alleles)
        site = tables.sites.append(variant.site.replace(ancestral_state=ancestral))
        for mutation in mutations:
            tables.mutations.add_row(site, mutation.node, mutation.derived_state)
    tables.compute_mutation_parents()
