"""From scores to the table of a ranking."""

import numpy as np
import pandas as pd

from treeselect.core.tree import ROUNDING


def ranked(table: pd.DataFrame) -> pd.DataFrame:
    """A table with `name`, `node` and `score`, given a `rank` column and sorted best first.

    Equal scores share the best of their ranks and are listed by name. No score comes last.
    """
    score = merge_ties(table["score"].to_numpy())
    table = table.assign(score=score)
    rank = np.searchsorted(np.sort(-score), -score) + 1
    table.insert(2, "rank", rank)
    names = table["name"].tolist()
    by_name = np.array(sorted(range(len(names)), key=names.__getitem__))
    return table.take(by_name[np.argsort(rank[by_name], kind="stable")]).reset_index(drop=True)


def merge_ties(score: np.ndarray) -> np.ndarray:
    """Make scores equal that differ by rounding alone, which depends on the order of the input."""
    order = np.argsort(score)
    rising = score[order]
    is_new = np.append(True, ~(np.diff(rising) <= ROUNDING * np.abs(rising[1:])))
    merged = np.empty(len(score))
    merged[order] = rising[is_new][np.cumsum(is_new) - 1]
    return merged
