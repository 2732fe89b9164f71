"""The calibrated method, applied to a subject."""

import numpy as np

from treeselect.core.tree import TreeArrays
from treeselect.ranking.calibrated import shipped_model
from treeselect.ranking.forks import describe
from treeselect.workflows.subject import Subject


def calibrated_columns(tree: TreeArrays, subject: Subject) -> dict[str, np.ndarray]:
    mutations = None
    if subject.has_sequences:
        mutations = np.bincount(subject.ts.mutations_node, minlength=subject.ts.num_nodes)[
            tree.nodes
        ]
    estimate = shipped_model().estimate(describe(tree, mutations))
    columns = {name: np.full(len(tree.parent), np.nan) for name in estimate.columns}
    for name, values in estimate.columns.items():
        columns[name][tree.samples] = values
    return columns
