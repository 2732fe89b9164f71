"""A table as a dict of arrays. Rankings are made as such, and become a DataFrame only for the
Python API, because importing pandas would be up to a fifth of the time of ranking a large tree.
"""

import math
import sys
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

Columns: TypeAlias = dict[str, np.ndarray]
Table: TypeAlias = "Columns | pd.DataFrame"


def as_frame(columns: Columns) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(columns)


def is_frame(thing: Any) -> "TypeGuard[pd.DataFrame]":
    return "pandas" in sys.modules and isinstance(thing, sys.modules["pandas"].DataFrame)


def take_rows(columns: Columns, rows: np.ndarray) -> Columns:
    return {title: column[rows] for title, column in columns.items()}


def stacked(tables: list[Columns]) -> Columns:
    """One below the other, with the columns of the first, and None where a later one lacks one."""
    blanks = [np.full(len(next(iter(table.values()))), None) for table in tables]
    return {
        title: np.concatenate([t.get(title, b) for t, b in zip(tables, blanks, strict=True)])
        for title in tables[0]
    }


def plain_values(column: "np.ndarray | pd.Series") -> list[Any]:
    """As a list, with None for what is missing."""
    if not isinstance(column, np.ndarray):
        return column.astype(object).where(column.notna(), None).tolist()
    if column.dtype.kind == "f" and np.isnan(column).any():
        return [None if math.isnan(value) else value for value in column.tolist()]
    return column.tolist()
