"""Figures. Each function returns a matplotlib Figure, and those of one panel take an `ax`.

None of them uses pyplot or changes your rcParams.
"""

from treeselect.plots.clone_plot import clones
from treeselect.plots.neutrality_plot import neutrality
from treeselect.plots.tidy import curves, heat_map, scatter
from treeselect.plots.tree_plot import tree

__all__ = ["clones", "curves", "heat_map", "neutrality", "scatter", "tree"]
