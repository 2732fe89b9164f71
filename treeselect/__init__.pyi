# The public surface. `__init__.py` reads this file, and imports each name on first use.

from . import plots, shape
from .core.alignment import Alignment
from .core.errors import ExtinctionError, InputError
from .core.metadata import fitness
from .core.notes import TreeselectWarning
from .core.version import __version__
from .evaluation.accuracy import evaluate, with_truth
from .evaluation.comparison import compare
from .evaluation.profiles import ancestor_slope, rank_profile, t2_by_fitness
from .evaluation.truth import ancestors, descendants, future
from .formats import read_metadata, to_dendropy
from .plots.report import report
from .ranking.fps import fps
from .ranking.lbi import lbi
from .simulation.model import Model
from .simulation.population import Population
from .simulation.simulate import simulate
from .studies.backtest import backtest
from .studies.study import study
from .workflows.forecast import forecast
from .workflows.inputs import read
from .workflows.markers import marker_mutations
from .workflows.neutrality import neutrality_test
from .workflows.outputs import write
from .workflows.rank import rank
from .workflows.selection import select
from .workflows.subject import reconstruct

__all__ = [
    "Alignment",
    "ExtinctionError",
    "InputError",
    "Model",
    "Population",
    "TreeselectWarning",
    "__version__",
    "ancestor_slope",
    "ancestors",
    "backtest",
    "compare",
    "descendants",
    "evaluate",
    "fitness",
    "forecast",
    "fps",
    "future",
    "lbi",
    "marker_mutations",
    "neutrality_test",
    "plots",
    "rank",
    "rank_profile",
    "read",
    "read_metadata",
    "reconstruct",
    "report",
    "select",
    "shape",
    "simulate",
    "study",
    "t2_by_fitness",
    "to_dendropy",
    "with_truth",
    "write",
]
