"""Numbers that describe a whole tree."""

import numpy as np
import pandas as pd

from treeselect.core.errors import InputError, check_choice
from treeselect.core.tree import TreeArrays, single_tree
from treeselect.shape import kingman
from treeselect.shape.through_time import Tree


def t2(tree: Tree) -> float:
    """The mean coalescence time of two samples."""
    return TreeArrays.from_tskit(tree).t2


def pairwise_times(tree: Tree) -> np.ndarray:
    """The coalescence time of each two samples, as a matrix in the order of `ts.samples()`."""
    arrays = TreeArrays.from_tskit(tree)
    if len(arrays.samples) > 20_000:
        raise InputError(f"a matrix of {len(arrays.samples):,} samples is too large; t2 needs none")
    start, stop = arrays.start, arrays.start + arrays.weight.astype(int)
    times = np.zeros((len(arrays.samples),) * 2)
    for node, parent in enumerate(arrays.parent[:-1].tolist()):
        times[start[node] : stop[node], start[parent] : start[node]] = arrays.height[parent]
    place = start[arrays.samples]
    return (times + times.T)[np.ix_(place, place)]


def depth_variance(tree: Tree) -> float:
    """sigma_n^2: the variance, over the samples, of the number of forks on the way to the root."""
    return forks_variance(TreeArrays.from_tskit(tree))


def frequency_spectrum(tree: Tree, *, mode: str = "site") -> np.ndarray:
    """Element w is the number of derived alleles that w samples carry, from 0 to all.

    With `mode="branch"` it is the length of the branches that have weight w.
    """
    check_choice("mode", mode, ("site", "branch"))
    one = single_tree(tree)
    windows = np.unique([0, *one.interval, one.tree_sequence.sequence_length])
    spectra = one.tree_sequence.allele_frequency_spectrum(
        windows=windows, mode=mode, polarised=True, span_normalise=mode == "branch"
    )
    return spectra[int(one.interval.left > 0)]


def summary(tree: Tree) -> pd.DataFrame:
    """Each statistic's `value`, beside what `kingman` expects for the same T2 and sample size."""
    arrays = TreeArrays.from_tskit(tree)
    count, size = len(arrays.samples), arrays.t2
    length = (arrays.height[arrays.parent] - arrays.height)[:-1]
    below_root = arrays.weight[arrays.parent == len(arrays.parent) - 1]
    rows = {
        "samples": (count, count),
        "t2": (size, size),
        "root_time": (arrays.height[-1], size * 2 * (1 - 1 / count)),
        "total_length": (length.sum(), size * kingman.frequency_spectrum(count).sum()),
        "singleton_length": (length[arrays.weight[:-1] == 1].sum(), size * 2),
        "heaviest_below_root": (
            below_root.max(),
            np.maximum(np.arange(1, count), np.arange(1, count)[::-1]).mean(),
        ),
        "depth_variance": (forks_variance(arrays), kingman.depth_variance(count)),
    }
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["value", "kingman"])
    return table.rename_axis("statistic")


def forks_variance(tree: TreeArrays) -> float:
    return float(np.var(tree.sum_down(tree.pairs > 0)[tree.samples]))
