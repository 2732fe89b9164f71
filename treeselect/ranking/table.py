"""From scores to the table of a ranking."""

import numpy as np

from treeselect.core.columns import Columns, take_rows
from treeselect.core.tree import ROUNDING


def ranked(table: Columns) -> Columns:
    """A table with `name`, `node` and `score`, given a `rank` column and sorted best first.

    Equal scores share the best of their ranks and are listed by name. No score comes last.
    """
    score, names = merge_ties(table["score"]), table["name"].tolist()
    rank = ranks_of(score)
    by_name = np.array(sorted(range(len(names)), key=names.__getitem__))
    table = {"name": table["name"], "node": table["node"], "rank": rank} | table | {"score": score}
    return take_rows(table, by_name[np.argsort(rank[by_name], kind="stable")])


def ranks_of(score: np.ndarray) -> np.ndarray:
    return np.searchsorted(np.sort(-score), -score) + 1


def merge_ties(score: np.ndarray) -> np.ndarray:
    """Make scores equal that differ by rounding alone, which depends on the order of the input."""
    order = np.argsort(score)
    rising = score[order]
    is_new = np.append(True, ~(np.diff(rising) <= ROUNDING * np.abs(rising[1:])))
    merged = np.empty(len(score))
    merged[order] = rising[is_new][np.cumsum(is_new) - 1]
    return merged
