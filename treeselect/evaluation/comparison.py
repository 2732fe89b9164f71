"""How far two genealogies of the same genomes agree."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from treeselect.core import metadata
from treeselect.core.errors import InputError, check_unique, some_of
from treeselect.core.tree import Tree, TreeArrays, single_tree


def compare(first: Tree, second: Tree) -> pd.Series:
    """Compare two rooted trees whose samples have the same names.

    - `robinson_foulds`: the number of clades that only one of them has;
    - `normalised_robinson_foulds`: that, over the number of clades in the two;
    - `time_correlation`: Pearson's correlation of the pairwise coalescence times.
    """
    one, other = TreeArrays.of_placed(first), TreeArrays.of_placed(second)
    order = _matching_order(_names(first, one), _names(second, other))
    other = replace(other, samples=other.samples[order])
    place = one.start[one.samples]
    clades, other_clades = _clades(one, place), _clades(other, place)
    # Each clade of the first tree is a run of places, so its ends and its size identify it.
    shared = len(set(clades) & set(other_clades))
    different = len(clades) + len(other_clades) - 2 * shared
    times = [tree.pairwise_heights()[np.triu_indices(len(order), 1)] for tree in (one, other)]
    correlation = np.corrcoef(times)[0, 1] if np.ptp(times, axis=1).all() else math.nan
    return pd.Series(
        {
            "robinson_foulds": different,
            "normalised_robinson_foulds": different / max(len(clades) + len(other_clades), 1),
            "time_correlation": correlation,
        }
    )


def _names(tree: Tree, arrays: TreeArrays) -> list[str]:
    names = metadata.node_names(single_tree(tree).tree_sequence, arrays.nodes[arrays.samples])
    check_unique(names)
    return names


def _matching_order(names: list[str], other_names: list[str]) -> np.ndarray:
    if unmatched := set(names) ^ set(other_names):
        raise InputError(f"only one of the two trees has {some_of(sorted(unmatched))}")
    return pd.Index(other_names).get_indexer(names)


def _clades(tree: TreeArrays, place: np.ndarray) -> list[tuple[float, ...]]:
    """The first place, last place and size of each clade, apart from the tips and the whole."""
    count = len(place)
    last, first = tree.max_up(tree.at_nodes(place)), tree.max_up(tree.at_nodes(count - place))
    proper = tree.is_fork & (tree.weight < count)
    return list(zip(first[proper], last[proper], tree.weight[proper], strict=True))
