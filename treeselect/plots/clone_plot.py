"""The fitness distribution of a population, clone by clone."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from treeselect.core.errors import InputError
from treeselect.plots import style
from treeselect.plots.tidy import drawable

_MOST_BARS = 60
_THINNEST = 1 / 100  # of the tallest bar


def clones(table: pd.DataFrame, *, ax: Axes | None = None) -> Figure:
    """Draw a bar for each class of `fitness`, in which clones are stacked by falling `size`.

    `table` is what `Population.clones` gives. Clones too small to be drawn one by one make the
    dark top of a bar. Values of fitness that would need more than 60 bars are put into bins.
    """
    table = drawable(table, ["fitness", "size"])
    if not (table["fitness"].notna() & (table["size"] > 0)).all():
        raise InputError("every clone needs a fitness, and a size above 0")
    fitness, width = _classes(table["fitness"].to_numpy())
    boxes = pd.DataFrame({"fitness": fitness, "share": table["size"] / table["size"].sum()})
    boxes = boxes.sort_values("share", ascending=False, ignore_index=True)
    boxes["top"] = boxes.groupby("fitness")["share"].cumsum()
    bars = boxes.groupby("fitness")["share"].sum()
    large = boxes[boxes["share"] >= _THINNEST * bars.max()]
    with style.drawing(ax) as ax:
        ax.bar(bars.index, bars, 0.85 * width, color=style.BLUE)
        ax.bar(
            large["fitness"],
            large["share"],
            0.85 * width,
            large["top"] - large["share"],
            color=style.SKY,
            edgecolor=style.BLUE,
            linewidth=0.4,
        )
        ax.set(xlabel="Fitness, relative to the mean", ylabel="Share of the population")
        ax.set_ylim(0, 1.05 * bars.max())
    return style.figure_of(ax)


def _classes(fitness: np.ndarray) -> tuple[np.ndarray, float]:
    """Where each clone's bar stands, and the room that a bar has."""
    fitness = fitness.round(12)
    distinct = np.unique(fitness)
    if len(distinct) == 1:
        return fitness, 1.0
    width = np.ptp(distinct) / _MOST_BARS
    if np.diff(distinct).min() >= width:
        return fitness, np.diff(distinct).min()
    return np.rint(fitness / width) * width, width
