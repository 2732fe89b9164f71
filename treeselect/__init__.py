"""Rank genomes by fitness from the shape of their genealogy.

The public surface is the names in `__all__`, with those of `treeselect.shape` and
`treeselect.plots`. Each is imported when it is first used, so that commands start fast.
"""

import importlib
from typing import Any

from treeselect.core.errors import ExtinctionError, InputError
from treeselect.core.notes import TreeselectWarning
from treeselect.core.version import __version__

_HOMES = {
    "Alignment": "core.alignment",
    "Model": "simulation.model",
    "Population": "simulation.population",
    "ancestors": "evaluation.truth",
    "backtest": "studies.backtest",
    "compare": "evaluation.comparison",
    "descendants": "evaluation.truth",
    "evaluate": "evaluation.accuracy",
    "fitness": "core.metadata",
    "forecast": "workflows.forecast",
    "fps": "ranking.fps",
    "future": "evaluation.truth",
    "lbi": "ranking.lbi",
    "marker_mutations": "workflows.markers",
    "neutrality_test": "workflows.neutrality",
    "rank": "workflows.rank",
    "read": "workflows.inputs",
    "read_metadata": "formats",
    "reconstruct": "workflows.subject",
    "report": "plots.report",
    "select": "workflows.inputs",
    "simulate": "simulation.simulate",
    "study": "studies.study",
    "to_dendropy": "formats",
    "with_truth": "evaluation.accuracy",
    "write": "workflows.outputs",
}

__all__ = ["ExtinctionError", "InputError", "TreeselectWarning", "__version__", "plots", "shape"]
__all__ += _HOMES


def __getattr__(name: str) -> Any:
    if name in ("plots", "shape"):
        return importlib.import_module(f"treeselect.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'treeselect' has no attribute {name!r}")
    return getattr(importlib.import_module(f"treeselect.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
