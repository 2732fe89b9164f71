"""The picture of a tree, with its samples coloured."""

from collections.abc import Mapping
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
import tskit
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from treeselect.core import metadata, notes
from treeselect.core.errors import InputError, check_unique, some_of
from treeselect.core.tree import Tree
from treeselect.plots import style
from treeselect.plots.tree_layout import Layout, lay_out

_MOST_NAMES = 60
_LONGEST_NAME = 40
_MOST_VECTOR_ROWS = 5_000  # Beyond that, an SVG or PDF holds the branches as an image.
_NO_VALUE = "#b8b8b8"


def tree(
    tree: Tree, values: Any = None, *, label: str | None = None, ax: Axes | None = None
) -> Figure:
    """Draw a tree, with its samples coloured by `values` and `label` beside the colour bar.

    `values` is a ranking, a Series or a mapping, which are matched by name, or else an array in
    the order of `ts.samples()`. A branch has the mean of the samples below it, and grey means no
    value. Up to 60 samples are named. Of a tree sequence, the first tree is drawn.
    """
    layout = lay_out(tree)
    ts = tree.tree_sequence if isinstance(tree, tskit.Tree) else tree
    if label is None:
        label = "Score" if isinstance(values, pd.DataFrame) else "Value"
    numbers = None if values is None else _in_sample_order(ts, values)
    is_named = ts.num_samples <= _MOST_NAMES
    height = max(2.8, 0.9 + 0.125 * ts.num_samples) if is_named else 5.5
    with style.drawing(ax, 6.4, height) as ax:
        _draw_frame(ax, layout)
        if numbers is None:
            _draw_branches(ax, layout, colors=style.GREY)
        else:
            _draw_coloured(ax, layout, numbers, label)
        if is_named:
            _draw_names(ax, layout, metadata.node_names(ts, ts.samples()))
    return style.figure_of(ax)


def truth_beside_score(
    ts: tskit.TreeSequence, ranking: pd.DataFrame, truth: tskit.TreeSequence
) -> Figure:
    """One tree twice: coloured by a ranking, and by the fitness in the simulation `truth`."""
    fitness = pd.Series(metadata.fitness(truth), metadata.sample_names(truth))
    with style.styled():
        figure = style.new_figure(style.PAGE_WIDTH * 1.15, 4.2)
        left, right = figure.subplots(1, 2)
        tree(ts, ranking, ax=left)
        tree(ts, fitness, label="Fitness, relative to the mean", ax=right)
        left.set_title("Inferred from the shape of the tree")
        right.set_title("True fitness")
    return figure


def _in_sample_order(ts: tskit.TreeSequence, values: Any) -> np.ndarray:
    if isinstance(values, pd.DataFrame):
        if not {"name", "score"} <= set(values.columns):
            raise InputError("a ranking is a table with the columns name and score")
        values = values["score"].set_axis(values["name"].astype(str))
    if isinstance(values, pd.Series | Mapping):
        values = _matched(pd.Series(values), metadata.sample_names(ts))
    try:
        numbers = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"the values must be numbers: {error}") from error
    if numbers.shape != (ts.num_samples,):
        raise InputError(
            f"values must be a ranking, or one number for each of the {ts.num_samples:,} samples; "
            f"these have the shape {numbers.shape}"
        )
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _matched(values: pd.Series, names: list[str]) -> pd.Series:
    """Labels are not made text: row numbers would then pass for the names "0", "1" and so on."""
    values = values[values.index.isin(names)]
    if len(values) == 0:
        raise InputError(
            f"the values are matched by name, and have none of the tree's samples, such as "
            f"{names[0]!r}"
        )
    check_unique(values.index.tolist())
    if len(values) < len(names):
        notes.note(f"no value, so grey: {some_of(pd.Index(names).drop(values.index))}")
    return values.reindex(names)


def _draw_frame(ax: Axes, layout: Layout) -> None:
    span, rows = layout.time[-1] or 1, layout.rows[-1]
    ax.set(xlim=(1.02 * span, -0.03 * span), ylim=(1.015 * rows, -0.015 * rows), yticks=[])
    ax.set_xlabel(style.plain(layout.time_label))
    ax.spines["left"].set_visible(False)
    if layout.caption:
        ax.set_title(layout.caption)


def _draw_branches(ax: Axes, layout: Layout, **colouring: Any) -> None:
    time, middle, parent = layout.time[:-1], layout.middle[:-1], layout.tree.parent[:-1]
    x = np.column_stack([layout.time[parent], layout.time[parent], time])
    y = np.column_stack([layout.middle[parent], middle, middle])
    elbows: Any = np.stack([x, y], axis=-1)
    lines = LineCollection(
        elbows,
        linewidths=np.clip(200 / layout.rows[-1], 0.4, 1.4),
        rasterized=layout.rows[-1] > _MOST_VECTOR_ROWS,
        **colouring,
    )
    ax.add_collection(lines, autolim=False)


def _draw_coloured(ax: Axes, layout: Layout, values: np.ndarray, label: str) -> None:
    known = values[~np.isnan(values)]
    colouring: dict[str, Any] = {
        "cmap": matplotlib.colormaps[style.COLOUR_MAP].with_extremes(bad=_NO_VALUE),
        "norm": Normalize(known.min(), known.max()) if len(known) else Normalize(0, 1),
    }
    _draw_branches(ax, layout, array=layout.clade_means(values)[:-1], **colouring)
    samples = layout.tree.samples
    dots = ax.scatter(
        layout.time[samples],
        layout.middle[samples],
        c=values,
        s=np.clip(2_400 / len(samples), 3, 36),
        linewidths=0,
        plotnonfinite=True,
        rasterized=layout.rows[-1] > _MOST_VECTOR_ROWS,
        zorder=3,
        **colouring,
    )
    bar = ax.figure.colorbar(dots, ax=ax, label=style.plain(label), shrink=0.7, aspect=25)
    bar.outline.set_visible(False)


def _draw_names(ax: Axes, layout: Layout, names: list[str]) -> None:
    for node, name in zip(layout.tree.samples, names, strict=True):
        has_children = layout.tree.weight[node] > 1
        ax.annotate(
            style.plain(name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"),
            (layout.time[node], layout.middle[node]),
            xytext=(6, 6 if has_children else 0),
            textcoords="offset points",
            verticalalignment="center",
            fontsize=7.5,
        )
