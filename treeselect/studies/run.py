"""One run of a study: a population, sampled time after time, with each sample ranked."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd
import tskit

from treeselect.core import metadata, notes, seeds
from treeselect.core.alignment import Alignment
from treeselect.core.errors import InputError
from treeselect.core.tree import TreeArrays
from treeselect.evaluation.accuracy import evaluate
from treeselect.studies.grid import Grid, ParameterSet, describe
from treeselect.studies.replicates import populations, rooted_sample
from treeselect.workflows.methods import Method
from treeselect.workflows.rank import ranking_of
from treeselect.workflows.subject import Subject


class Row(NamedTuple):
    replicate: int
    tree: str
    method: str
    measure: str
    value: float
    random: float


@dataclass(frozen=True)
class Run:
    parameters: ParameterSet
    label: str
    number: int
    replicates: range
    methods: list[str]
    trees: list[str]
    seed: int


def plan(grid: Grid, seed: int) -> list[Run]:
    """The first run of every parameter set comes first, so that a set that fails does so early."""
    runs = []
    for number in range(grid.runs):
        replicates = range(*(grid.replicates * end // grid.runs for end in (number, number + 1)))
        for one in grid.sets:
            label = describe({key: one.values()[key] for key in grid.named})
            own_seed = int(seeds.stream(seed, int(one.key, 16), number).integers(2**63))
            runs.append(Run(one, label, number, replicates, grid.methods, grid.trees, own_seed))
    return runs


def carry_out(run: Run) -> list[Row]:
    one, rows = run.parameters, list[Row]()
    moments = populations(one.model, one.engine, len(run.replicates), run.seed, one.interval)
    try:
        with notes.silenced():
            for replicate, population in zip(run.replicates, moments, strict=True):
                ts = rooted_sample(population, one.samples, look_ahead=one.look_ahead)
                rows += _measure(ts, replicate, run)
    except InputError as error:
        raise type(error)(f"{error} (with {run.label})") from error
    return rows


def _measure(ts: tskit.TreeSequence, replicate: int, run: Run) -> Iterator[Row]:
    facts = {"t2": TreeArrays.from_tskit(ts).t2, "fitness_sd": metadata.info(ts)["fitness_sd"]}
    for measure, value in facts.items():
        yield Row(replicate, "true", "simulation", measure, value, float("nan"))
    for tree in run.trees:
        subject = Subject(ts if tree == "true" else Alignment.from_tskit(ts))
        for method in run.methods:
            if tree == "true" or ts.num_sites > 0:
                ranking = pd.DataFrame(ranking_of(subject, Method(method)))
            else:  # Leaving out the samples of identical genomes would flatter the method.
                ranking = pd.DataFrame({"name": subject.names, "score": 0.0})
            for measure, value, random in evaluate(ranking, ts).itertuples():
                yield Row(replicate, tree, method, measure, value, random)
