"""Everything that a report says about one subject, worked out."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

import numpy as np
import pandas as pd
import tskit

from treeselect.core import metadata, notes, seeds
from treeselect.core.alignment import MISSING, Alignment
from treeselect.core.errors import InputError
from treeselect.evaluation.accuracy import evaluate, with_truth
from treeselect.plots.tree_layout import Layout, lay_out
from treeselect.workflows.markers import markers_of
from treeselect.workflows.methods import METHODS, Method
from treeselect.workflows.neutrality import NeutralityTest, neutrality_of
from treeselect.workflows.rank import ranking_of
from treeselect.workflows.subject import Subject

Result = TypeVar("Result")

REPLICATES = 199  # of the neutrality test: enough for a p-value of 0.005, in a second or two
_MARKED = ("fps", "lbi")  # the methods that score ancestors, and so can tell a rise along a branch


@dataclass(frozen=True)
class Part(Generic[Result]):
    """A result and the notes given on the way to it, or else why there is none."""

    result: Result | None
    notes: list[str]
    why_not: str = ""


@dataclass(frozen=True)
class Findings:
    subject: Subject
    layout: Layout
    dates: np.ndarray | None
    notes: list[str]  # on reading the input and making its tree
    attempts: dict[str, Part[pd.DataFrame]]  # by method, as are the others
    rankings: dict[str, pd.DataFrame]  # those of the attempts that succeeded
    markers: dict[str, Part[pd.DataFrame]]
    neutrality: Part[NeutralityTest]
    truth: tskit.TreeSequence | None
    fitness: pd.Series | None  # by name, in units of sigma
    accuracy: dict[str, pd.DataFrame]


def examine(
    subject: Subject, said: list[str], truth: tskit.TreeSequence | None, random_seed: int | None
) -> Findings:
    """`said` is the list that has been collecting notes since the input was read."""
    seed = seeds.resolve_seed(random_seed)
    # The dates come before any method, which would otherwise get the blame for their faults.
    layout, dates = lay_out(subject.ts), subject.dates
    if truth is not None:
        _check_origin(subject, truth)
    on_input = list(said)
    attempts = {name: _attempt(partial(_ranking, subject, name)) for name in METHODS}
    rankings = {name: part.result for name, part in attempts.items() if part.result is not None}
    if "fps" not in rankings:
        raise InputError(attempts["fps"].why_not)
    if truth is None and metadata.info(subject.ts).get("kind") == "simulated":
        truth = subject.ts
    fitness, accuracy = None, {}
    if truth is not None:
        fitness = with_truth(rankings["fps"], truth).set_index("name")["fitness"]
        fitness /= metadata.info(truth).get("fitness_sd") or fitness.std() or 1
        accuracy = {name: evaluate(ranking, truth) for name, ranking in rankings.items()}
    with notes.silenced():  # Their scores have been commented on already.
        markers = {name: _attempt(partial(markers_of, subject, Method(name))) for name in _MARKED}
    return Findings(
        subject=subject,
        layout=layout,
        dates=dates,
        notes=on_input,
        attempts=attempts,
        rankings=rankings,
        markers=markers,
        neutrality=_attempt(
            partial(neutrality_of, subject, replicates=REPLICATES, random_seed=seed)
        ),
        truth=truth,
        fitness=fitness,
        accuracy=accuracy,
    )


def _ranking(subject: Subject, method: str) -> pd.DataFrame:
    return pd.DataFrame(ranking_of(subject, Method(method)))


def _check_origin(subject: Subject, truth: tskit.TreeSequence) -> None:
    """All simulations name their genomes alike, so only the variants can tell a wrong one."""
    genomes = pd.Index(metadata.sample_names(truth)).get_indexer(subject.names)
    if not subject.has_sequences or (genomes < 0).any():  # which `with_truth` refuses
        return
    seen = _splits(subject.alignment)
    if len(seen & _splits(Alignment.from_tskit(truth).take_genomes(genomes))) < len(seen) / 2:
        notes.warn(
            "most variants of these genomes are not in the simulation given as their truth; if "
            "they are from another, the comparison with true fitness means nothing"
        )


def _splits(alignment: Alignment) -> set[bytes]:
    """The ways in which fully called sites divide the genomes, with at least two on each side."""
    calls = alignment.genotypes[(alignment.genotypes != MISSING).all(axis=1)]
    differs = calls != calls[:, :1]
    count = differs.sum(axis=1)
    shared = differs[(count > 1) & (count < len(alignment.names) - 1)]
    return {split.tobytes() for split in np.packbits(shared, axis=1)}


def _attempt(work: Callable[[], Result]) -> Part[Result]:
    with notes.collected() as said:
        try:
            return Part(work(), said)
        except InputError as error:
            return Part(None, [], str(error))
