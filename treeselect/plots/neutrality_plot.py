"""The picture of a neutrality test."""

from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from treeselect.core.errors import InputError
from treeselect.plots import style

if TYPE_CHECKING:
    from treeselect.workflows.neutrality import NeutralityTest


def neutrality(result: "NeutralityTest") -> Figure:
    """The lineages and singletons through time of a `neutrality_test`, against their envelopes."""
    if not hasattr(result, "curves"):
        raise InputError(f"expected the result of neutrality_test, not {type(result).__name__}")
    with style.styled():
        figure = style.new_figure(style.PAGE_WIDTH, 3.2)
        curves = result.curves.groupby("curve", sort=False)
        axes = figure.subplots(1, len(curves), sharey=True)
        for ax, (name, curve) in zip(axes, curves, strict=True):
            time = curve["time"]
            ax.plot(time, curve["observed"], color=style.VERMILION, label="Observed", zorder=3)
            ax.plot(time, curve["median"], "--", color=style.BLUE, label="Neutral: median")
            envelope = curve["low"], curve["high"]
            ax.fill_between(time, *envelope, color=style.SKY, alpha=0.3, lw=0, label="Neutral: 95%")
            ax.set(title=name.capitalize(), xlim=(0, 1), xlabel="Time (the root is at 1)")
        # Counts fall to 0, which a plain logarithmic axis cannot show.
        axes[0].set_yscale("symlog", linthresh=1, linscale=0.3)
        axes[0].yaxis.set_major_formatter("{x:g}")
        axes[0].set(ylabel="Number", ylim=(0, 1.3 * result.curves["observed"].max()))
        axes[-1].legend(title=f"p = {result.p_value:.3g}")
    return figure
