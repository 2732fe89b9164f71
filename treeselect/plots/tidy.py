"""Curves, points and heat maps from tidy tables. The axes are labelled by the columns' names."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from treeselect.core.errors import InputError, listed, some_of
from treeselect.plots import style

_MOST_MARKERS = 15
_MOST_VECTOR_POINTS = 5_000
_DASHES = ("-", "--", ":", "-.")


def curves(
    table: pd.DataFrame,
    x: str,
    y: str,
    *,
    by: str | Sequence[str] | None = None,
    error: str | None = None,
    band: str | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw the column `y` against `x`, as one curve for each value of the columns `by`.

    `error` names the half-lengths of error bars, and `band` the half-width of a shaded band.
    """
    by = [] if by is None else listed(by)
    table = drawable(table, [x, y, *(name for name in (error, band) if name is not None)], by)
    if table.duplicated([*by, x]).any():
        raise InputError(
            f"a curve has several rows for one {x}; select some rows, or name in `by` the columns "
            "that tell them apart"
        )
    groups = table.groupby(by, sort=False, dropna=False) if by else [((), table)]
    with style.drawing(ax) as ax:
        for number, (key, rows) in enumerate(groups, len(ax.lines)):
            rows, look = rows.sort_values(x), _look(number, len(rows))
            ax.plot(rows[x], rows[y], label=style.plain(", ".join(map(str, key))), **look)
            if error is not None:
                low, high = rows[y] - rows[error], rows[y] + rows[error]
                ax.vlines(rows[x], low, high, color=look["color"], linewidth=1)
            if band is not None:
                low, high = rows[y] - rows[band], rows[y] + rows[band]
                ax.fill_between(rows[x], low, high, color=look["color"], alpha=0.15, linewidth=0)
        if by:
            # Left to itself, a legend drops the labels that begin with an underscore.
            named = [line for line in ax.lines if not str(line.get_label()).startswith("_child")]
            title = style.plain(", ".join(map(str, by)))
            ax.legend(named, [str(line.get_label()) for line in named], title=title)
        ax.set(xlabel=style.plain(x), ylabel=style.plain(y))
    return style.figure_of(ax)


def scatter(
    table: pd.DataFrame, x: str, y: str, *, colour: str | None = None, ax: Axes | None = None
) -> Figure:
    """Draw a point for each row, at the columns `x` and `y` and coloured by the column `colour`."""
    table = drawable(table, [x, y] if colour is None else [x, y, colour])
    with style.drawing(ax) as ax:
        points = ax.scatter(
            table[x],
            table[y],
            c=style.BLUE if colour is None else table[colour],
            s=np.clip(3_000 / len(table), 3, 20),
            linewidths=0,
            rasterized=len(table) > _MOST_VECTOR_POINTS,
        )
        if colour is not None:
            ax.figure.colorbar(points, ax=ax, label=style.plain(colour))
        ax.set(xlabel=style.plain(x), ylabel=style.plain(y))
    return style.figure_of(ax)


def heat_map(table: pd.DataFrame, x: str, y: str, colour: str, *, ax: Axes | None = None) -> Figure:
    """Draw a cell for each row, at the columns `x` and `y` and coloured by the column `colour`."""
    table = drawable(table, [x, y, colour]).dropna(subset=[x, y])
    if x == y or len(table) == 0:
        raise InputError(f"a heat map needs two columns with finite numbers, not {x} and {y}")
    if table.duplicated([x, y]).any():
        raise InputError(f"a cell has several rows for one {x} and {y}; select some rows")
    cells = table.set_index([y, x], drop=False)[colour].unstack()
    with style.drawing(ax, 4.4, 3.4) as ax:
        mesh = ax.pcolormesh(_edges(cells.columns), _edges(cells.index), cells.to_numpy())
        ax.figure.colorbar(mesh, ax=ax, label=style.plain(colour))
        ax.set(xlabel=style.plain(x), ylabel=style.plain(y))
    return style.figure_of(ax)


def drawable(
    table: pd.DataFrame, numbers: Sequence[str], others: Sequence[str] = ()
) -> pd.DataFrame:
    """The table, checked, with the columns `numbers` as floats that are finite or NaN."""
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"expected a pandas DataFrame, not {type(table).__name__}")
    if len(table) == 0:
        raise InputError("the table has no rows to draw")
    for name in (*numbers, *others):
        if name not in list(table.columns):
            raise InputError(f"no column {name!r}; the table has {some_of(table.columns, 20)}")
    for name in numbers:
        if not pd.api.types.is_numeric_dtype(table[name]):
            raise InputError(f"the column {name!r} must hold numbers")
    floats = table.astype(dict.fromkeys(numbers, float))
    return floats.replace({name: [np.inf, -np.inf] for name in numbers}, np.nan)


def _look(number: int, points: int) -> dict[str, Any]:
    """Markers and dashes tell the curves apart where colours run out or cannot be seen."""
    turn, place = divmod(number, len(style.COLOURS))
    return {
        "color": style.COLOURS[place],
        "linestyle": _DASHES[turn % len(_DASHES)],
        "marker": style.MARKERS[place] if points <= _MOST_MARKERS else "",
    }


def _edges(centres: pd.Index) -> np.ndarray:
    """Halfway between the centres, and as far beyond the outer ones."""
    at = centres.to_numpy(float)
    steps = np.diff(at) if len(at) > 1 else np.ones(1)
    return np.concatenate([at[:1] - steps[0] / 2, (at[1:] + at[:-1]) / 2, at[-1:] + steps[-1] / 2])
