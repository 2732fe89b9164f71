"""Whatever the user has, as an alignment or a tree sequence."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import tskit

from treeselect import formats
from treeselect.core import notes, provenance
from treeselect.core.alignment import Alignment
from treeselect.core.columns import is_frame
from treeselect.core.errors import InputError, check_integer
from treeselect.core.metadata import info, sample_names

if TYPE_CHECKING:
    import pandas as pd

Data: TypeAlias = Alignment | tskit.TreeSequence


def read(
    source: Any,
    *,
    names: Sequence[str] | None = None,
    tree_index: int | None = None,
    unit_lengths: bool = False,
) -> Data:
    """A tree as a `tskit.TreeSequence`, or sequences as an `Alignment`.

    `source` is a file in any format that treeselect reads (a path, "-" or an open file), a tskit
    or DendroPy object, or a genotype matrix with 0 for ancestral and -1 for missing. A numpy
    matrix is sites by genomes, as tskit gives it, and takes `names`. A DataFrame has a row for
    each genome. `tree_index` picks one of several trees, and `unit_lengths` makes every branch of
    a tree 1 long.
    """
    if hasattr(source, "toarray"):  # scipy's sparse matrices
        source = source.toarray()
    if isinstance(source, np.ndarray):
        return Alignment.from_matrix(source, names)
    if names is not None:
        raise InputError("names go with a numpy genotype matrix; other sources have their own")
    if is_frame(source):
        return _from_frame(source)
    if isinstance(source, tskit.Tree):
        source, tree_index = source.tree_sequence, source.index
    if isinstance(source, tskit.TreeSequence) and tree_index is not None:
        check_integer("tree_index", tree_index, -source.num_trees, source.num_trees - 1)
    if not isinstance(source, Alignment | tskit.TreeSequence):
        source = formats.read(source, tree_index=tree_index, unit_lengths=unit_lengths)
    if isinstance(source, Alignment):
        return source
    info(source)  # refuses a later format
    if tree_index is None or source.num_trees == 1:
        return source
    return _local_tree(source, int(tree_index))


def subset(data: Data, genomes: np.ndarray) -> Data:
    """Only these genomes, by their place among the samples. Nodes keep their ids."""
    if isinstance(data, Alignment):
        return data.take_genomes(genomes)
    tables = data.dump_tables()
    tables.edges.drop_metadata()  # which `simplify` refuses, as it does migrations
    tables.migrations.clear()
    tables.simplify(
        data.samples()[genomes],
        filter_nodes=False,
        filter_sites=False,
        filter_individuals=False,
        filter_populations=False,
        record_provenance=False,
    )
    provenance.record(tables, "select", num_samples=len(genomes))
    return tables.tree_sequence()


def names_of(data: Data) -> Sequence[str]:
    return data.names if isinstance(data, Alignment) else sample_names(data)


def genotypes_of(data: Data) -> Alignment:
    if isinstance(data, Alignment):
        return data
    if data.num_sites == 0:
        raise InputError(
            "this needs genotypes, and the tree has no variation at any site; give an alignment"
        )
    return Alignment.from_tskit(data)


def _from_frame(frame: "pd.DataFrame") -> Alignment:
    if not all(dtype.kind in "biuf" for dtype in frame.dtypes):
        raise InputError("a table of genotypes holds only numbers, with the names in its index")
    matrix = frame.to_numpy(dtype=np.float32, na_value=np.nan).T
    if (matrix > 1).any():
        notes.note("took each number above 1 for an allele of its own; missing is -1 or NaN")
    return Alignment.from_matrix(matrix, frame.index, [*map(str, frame.columns)])


def _local_tree(ts: tskit.TreeSequence, index: int) -> tskit.TreeSequence:
    """One tree with its own sites. It is stretched over the genome, so they keep their places."""
    tables = ts.keep_intervals([ts.at_index(index).interval], simplify=False).dump_tables()
    tables.edges.left = np.zeros(len(tables.edges))
    tables.edges.right = np.full(len(tables.edges), ts.sequence_length)
    tables.drop_index()
    return tables.tree_sequence()
