"""The calibrated method, applied to a subject."""

import numpy as np

from treeselect.core import notes
from treeselect.core.tree import TreeArrays
from treeselect.ranking.calibrated import shipped_model
from treeselect.workflows.subject import Subject


def calibrated_columns(tree: TreeArrays, subject: Subject) -> dict[str, np.ndarray]:
    """`score`, `low`, `high` and `p_top20` for every node, with NaN where there is no sample."""
    mutations = None
    if subject.has_sequences:
        ts = subject.ts
        mutations = np.bincount(ts.mutations_node, minlength=ts.num_nodes)[tree.nodes]
    estimate = shipped_model().estimate(tree, mutations if np.any(mutations) else None)
    for doubt in estimate.doubts.values():
        notes.warn(doubt)
    if subject.dates_differ:
        notes.warn("the calibrated model expects samples of one time, and their dates differ")
    columns = {name: np.full(len(tree.parent), np.nan) for name in estimate.columns}
    for name, values in estimate.columns.items():
        columns[name][tree.samples] = values
    return columns
