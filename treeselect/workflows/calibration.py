"""The calibrated method, applied to a subject."""

import numpy as np

from treeselect.core.tree import TreeArrays
from treeselect.workflows.subject import Subject


def calibrated_columns(tree: TreeArrays, subject: Subject) -> dict[str, np.ndarray]:
    raise NotImplementedError
