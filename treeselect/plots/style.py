"""The one style of all our figures. It is safe for colour-blind readers.

It is in force only inside `styled`, so the user's rcParams stay theirs, and pyplot is never used.
"""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from treeselect.core.errors import InputError

# The palette of Okabe and Ito.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, BLACK, GREY = "#CC79A7", "#56B4E9", "#000000", "#808080"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK, GREY)
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
COLOUR_MAP = "viridis"
PAGE_WIDTH = 7.2  # inches

# No font has these, and no SVG file may.
_UNDRAWABLE = re.compile(r"[\x00-\x09\x0b-\x1f\ud800-\udfff\ufffe\uffff]")

SETTINGS: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 9,
    "font.size": 9,
    "image.cmap": COLOUR_MAP,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.title_fontsize": 8,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "text.parse_math": True,  # which `plain` counts on
    "text.usetex": False,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
}


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows figures by itself only after pyplot has been used."""
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(SETTINGS):
        yield


def new_figure(width: float = 4.8, height: float = 3.4) -> Figure:
    """Call it inside `styled`. Sizes are in inches."""
    return _Figure(figsize=(width, height), dpi=130, layout="constrained")


@contextmanager
def drawing(ax: Axes | None, width: float = 4.8, height: float = 3.4) -> Iterator[Axes]:
    """The axes to draw on, in our style: the user's, or those of a new figure of this size."""
    if not (ax is None or isinstance(ax, Axes)):
        raise InputError(f"ax must be one matplotlib Axes, not {type(ax).__name__}")
    with styled():
        yield new_figure(width, height).add_subplot() if ax is None else ax


def figure_of(ax: Axes) -> Figure:
    """The whole figure, even if the axes lie in a subfigure."""
    return cast(Figure, ax.figure.figure)


def plain(text: object) -> str:
    """Users' text for a label. Between dollar signs matplotlib would read it as a formula."""
    return _UNDRAWABLE.sub("\N{REPLACEMENT CHARACTER}", str(text)).replace("$", r"\$")
