"""Numbers that describe a whole tree."""

import numpy as np
import pandas as pd

from treeselect.core import metadata
from treeselect.core.errors import check_choice
from treeselect.core.tree import Tree, TreeArrays, in_sample_order, single_tree
from treeselect.shape import kingman
from treeselect.shape.through_time import branch_heights


def t2(tree: Tree) -> float:
    """The mean coalescence time of two samples."""
    return TreeArrays.of_placed(tree).t2


def pairwise_times(tree: Tree) -> np.ndarray:
    """The coalescence time of each two samples, as a matrix in the order of `ts.samples()`."""
    rows = in_sample_order(tree, TreeArrays.of_placed(tree).pairwise_heights())
    return in_sample_order(tree, rows.T)


def depth_variance(tree: Tree) -> float:
    """sigma_n^2: the variance, over the samples, of the number of forks on the way to the root."""
    return forks_variance(TreeArrays.of_placed(tree))


def frequency_spectrum(tree: Tree, *, mode: str = "site") -> np.ndarray:
    """Element w is the number of derived alleles that w samples carry, from 0 to all.

    With `mode="branch"` it is the length of the branches that have weight w.
    """
    check_choice("mode", mode, ("site", "branch"))
    if mode == "branch":
        arrays = TreeArrays.of_placed(tree)
        return np.bincount(arrays.weight.astype(int), branch_heights(arrays))
    one = single_tree(tree)
    ts = one.tree_sequence
    windows = np.unique([0, *one.interval, ts.sequence_length])
    spectra = ts.allele_frequency_spectrum(
        [ts.samples()[metadata.placed(ts)]], windows, polarised=True, span_normalise=False
    )
    return spectra[int(one.interval.left > 0)]


def summary(tree: Tree) -> pd.DataFrame:
    """Each statistic's `value`, beside what `kingman` expects for the same T2 and sample size."""
    arrays = TreeArrays.of_placed(tree)
    count, size = len(arrays.samples), arrays.t2
    length = branch_heights(arrays)
    below_root = arrays.weight[arrays.height < arrays.height[-1]]
    rows = {
        "samples": (count, count),
        "t2": (size, size),
        "root_time": (arrays.height[-1], size * 2 * (1 - 1 / count)),
        "total_length": (length.sum(), size * kingman.frequency_spectrum(count).sum()),
        "singleton_length": (length[arrays.weight == 1].sum(), size * 2),
        "heaviest_below_root": (
            below_root.max(initial=1),
            np.maximum(np.arange(1, count), np.arange(1, count)[::-1]).mean(),
        ),
        "depth_variance": (forks_variance(arrays), kingman.depth_variance(count)),
    }
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["value", "kingman"])
    return table.rename_axis("statistic")


def forks_variance(tree: TreeArrays) -> float:
    return float(np.var(tree.sum_down(tree.is_fork)[tree.samples]))
