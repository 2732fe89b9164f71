"""The ranking methods, and scoring a subject's tree or trees by one of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields

import numpy as np

from treeselect.core import notes
from treeselect.core.columns import Columns, take_rows
from treeselect.core.errors import InputError, check_choice, check_integer, check_positive
from treeselect.core.progress import progress
from treeselect.core.tree import TreeArrays
from treeselect.ranking import consensus, fps, lbi
from treeselect.workflows.calibration import calibrated_columns
from treeselect.workflows.subject import Subject


@dataclass(frozen=True)
class Method:
    name: str = "fps"
    x_star: float = fps.X_STAR
    beta: float = fps.BETA
    tau: float | None = None
    window: float | None = None

    def __post_init__(self) -> None:
        check_choice("method", self.name, METHODS)
        for name in ("x_star", "beta") if self.tau is None else ("x_star", "beta", "tau"):
            check_positive(name, getattr(self, name))
        for field, owner in zip(fields(self)[1:], ("fps", "fps", "lbi", "lbi"), strict=True):
            if self.name != owner and getattr(self, field.name) != field.default:
                raise InputError(f"{field.name} belongs to the method {owner}, not to {self.name}")


def sample_scores(subject: Subject, method: Method) -> Columns:
    """`node` and the method's columns for each sample, with NaN for those not placed.

    Over many local trees, each column is the mean weighted by their spans.
    """
    if method.name == "consensus" and subject.has_sequences:
        score = consensus.genome_consensus(subject.alignment, subject.correction)
        return {"node": subject.nodes, "score": score}
    if subject.ts.num_trees > 1:
        (whole,) = window_scores(subject, method, 1)
        return {title: whole[title] for title in whole if title not in ("left", "right")}
    columns = node_scores(subject.tree, subject, method)
    return _for_samples(subject, take_rows(columns, subject.tree.samples))


def ancestor_scores(subject: Subject, method: Method) -> Columns:
    """The same for the other nodes, if there is one tree and the method scores them."""
    if subject.ts.num_trees > 1 or (method.name == "consensus" and subject.has_sequences):
        return {"node": np.zeros(0, dtype=int)}
    with notes.silenced():
        table = {"node": subject.tree.nodes, **node_scores(subject.tree, subject, method)}
    return take_rows(table, ~subject.tree.is_sample & ~np.isnan(table["score"]))


def window_scores(
    subject: Subject, method: Method, windows: int | Sequence[float]
) -> list[Columns]:
    """Span-weighted means in windows along the genome: so many equal ones, or their edges."""
    ts, edges = subject.ts, _window_edges(windows, subject.ts.sequence_length)
    sums: dict[str, np.ndarray] = {}
    covered = np.zeros(len(edges) - 1)
    if method.name == "calibrated" and ts.num_trees > 1:
        notes.warn(
            "the calibrated model knows no recombination, so its intervals may not hold; rank one "
            "local tree to see whether the model suits it"
        )
    with progress("Scoring local trees", ts.num_trees) as advance, notes.silenced():
        for tree in ts.trees():
            advance(1)
            overlap = np.diff(edges.clip(*tree.interval))
            within = np.flatnonzero(overlap)
            if tree.num_edges == 0 or len(within) == 0:  # as beyond the ends of an inferred one
                continue
            arrays = subject.arrays(tree)
            for key, values in node_scores(arrays, subject, method).items():
                total = sums.setdefault(key, np.zeros((len(covered), len(arrays.samples))))
                total[within] += np.outer(overlap[within], values[arrays.samples])
            covered += overlap
    if not covered.any():
        raise InputError("the samples have no tree in these windows")
    notes.note(f"scored {ts.num_trees:,} local tree(s) one by one, and weighted them by span")
    return [
        _for_samples(subject, {key: total[i] / covered[i] for key, total in sums.items()})
        | {
            "left": np.full(ts.num_samples, edges[i]),
            "right": np.full(ts.num_samples, edges[i + 1]),
        }
        for i in np.flatnonzero(covered)
    ]


def node_scores(tree: TreeArrays, subject: Subject, method: Method) -> Columns:
    """The method's results, "score" first, each with a value for every node."""
    return METHODS[method.name](tree, subject, method)


def _fps(tree: TreeArrays, subject: Subject, method: Method) -> Columns:
    if not tree.is_level:
        notes.note("the tips are not level, so FPS takes its heights from mean path lengths")
    return {"score": fps.node_fps(tree, method.x_star, method.beta)}


def _lbi(tree: TreeArrays, subject: Subject, method: Method) -> Columns:
    units = subject.ts.time_units.replace("unknown", "units of branch length")
    tau, living = method.tau, None
    if tau is None:
        tau = lbi.default_tau(tree)
        notes.note(f"tau = {tau:.4g} {units}, 1/16 of the mean path between two samples")
    if method.window is not None:
        if subject.dates is not None:
            dates, units = subject.dates[subject.placed], "years"
        elif tree.is_level:
            raise InputError("a window needs samples of different dates; give their dates")
        else:
            dates = tree.depth[tree.samples]
        living = lbi.within_window(dates, method.window)
        notes.note(f"{living.sum():,} samples lie within {method.window:g} {units} of the latest")
    return {"score": lbi.node_lbi(tree, tau, living)}


METHODS: dict[str, Callable[[TreeArrays, Subject, Method], Columns]] = {
    "fps": _fps,
    "lbi": _lbi,
    "consensus": lambda tree, subject, method: {"score": consensus.node_consensus(tree)},
    "calibrated": lambda tree, subject, method: calibrated_columns(tree, subject),
}


def _for_samples(subject: Subject, of_placed: Columns) -> Columns:
    table = {title: np.full(len(subject.placed), np.nan) for title in of_placed}
    for title, column in table.items():
        column[subject.placed] = of_placed[title]
    return {"node": subject.nodes} | table


def _window_edges(windows: int | Sequence[float], length: float) -> np.ndarray:
    if np.ndim(windows) == 0:
        return np.linspace(0, length, check_integer("genome_windows", windows, 1) + 1)
    edges = np.asarray(windows, dtype=float)
    if not (len(edges) > 1 and edges[0] >= 0 and edges[-1] <= length and all(np.diff(edges) > 0)):
        raise InputError(f"genome_windows must be rising positions from 0 to at most {length:g}")
    return edges
