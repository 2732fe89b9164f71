# ruff: noqa: RUF001 (the Greek letters are meant)
"""Laying out a figure of several panels. The curves in them are drawn by `treeselect.plots`."""

import string

import pandas as pd

from treeselect import plots
from treeselect.plots import style

FITNESS = "Fitness f / σ"


def page(rows, columns, height=2.3, width=style.PAGE_WIDTH):
    """A figure and its axes, lettered if there are several."""
    figure = style.new_figure(width, rows * height + 0.3)
    axes = figure.subplots(rows, columns, squeeze=False).ravel()
    for letter, ax in zip(string.ascii_uppercase, axes if len(axes) > 1 else (), strict=False):
        ax.set_title(letter, fontweight="bold")
    return figure, axes


def title(ax, text):
    ax.set_title(text, loc="right", fontsize=8)


def draw(ax, tables, x, y, *, legend=True, error=None, band=None, **settings):
    """A curve for each of `tables`, which maps labels to columns. `settings` are the axes'."""
    table = pd.concat(
        pd.DataFrame(columns).assign(curve=label) for label, columns in tables.items()
    )
    plots.curves(table, x, y, by="curve", error=error, band=band, ax=ax)
    ax.get_legend().set_title(None)
    if not legend:
        ax.get_legend().remove()
    ax.set(**settings)


def estimates(pairs):
    """{x: (value, error)} as the columns x, y and error."""
    return pd.DataFrame([(x, *pair) for x, pair in pairs.items()], columns=["x", "y", "error"])


def dashed(ax, curves):
    """A dashed companion for each curve that is there, in its colour."""
    for line, (x, y) in zip(list(ax.lines), curves, strict=False):
        ax.plot(x, y, "--", color=line.get_color(), linewidth=1)


def shared_legend(figure, ax, columns=3):
    """The legend of one panel, moved below them all."""
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=columns)
    for other in figure.axes:
        if other.get_legend():
            other.get_legend().remove()
