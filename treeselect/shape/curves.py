"""The paper's two curves, and the one number that the neutrality test makes of them."""

import numpy as np

from treeselect.core.tree import TreeArrays
from treeselect.shape.through_time import branch_heights, count_lineages

CURVES = ("lineages", "singletons")

# From the present to the root. Most joins are early, so the steps are shortest there.
TIMES = np.linspace(0, 1, 101) ** 2


def curves(tree: TreeArrays) -> np.ndarray:
    """The numbers of lineages and of singletons at `TIMES`, as two rows."""
    return np.array(count_lineages(tree, TIMES * tree.height[-1]))


def curve_area(tree: TreeArrays) -> float:
    """The geometric mean of the areas under the two curves, with the root at time 1.

    Selection delays joins and keeps singletons apart, which makes both larger.
    """
    length = branch_heights(tree) / tree.height[-1]
    return float(np.sqrt(length.sum() * length[tree.weight == 1].sum()))
