"""The accuracy of rankings over a grid of parameters."""

from collections.abc import Mapping
from contextlib import closing
from typing import Any

import pandas as pd

from treeselect import formats
from treeselect.core import notes
from treeselect.core.errors import InputError, check_integer
from treeselect.core.files import PathLike
from treeselect.core.progress import progress
from treeselect.core.threads import num_cores
from treeselect.core.version import __version__
from treeselect.studies.folder import REPLICATES, RESULTS, Folder, opened
from treeselect.studies.grid import Grid, ParameterSet
from treeselect.studies.parallel import as_finished
from treeselect.studies.replicates import mean_and_error
from treeselect.studies.run import Run, carry_out, plan


def study(
    grid: PathLike | Mapping[str, Any],
    folder: PathLike,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Simulate, rank and evaluate replicates for each parameter set of a grid.

    `grid` is a TOML file or a mapping, with the keys in docs/studies.md. Finished runs are kept in
    `folder`, and a second call does only what is left. The work goes to `workers` processes, by
    default one for each core, or to the Dask `scheduler` at an address; the result is the same.

    There is a row for each parameter set, `tree`, `method` and `measure`, with its mean `value`,
    the `standard_error`, what a `random` pick gets, and the numbers of `replicates` and `runs`.
    """
    if scheduler is not None and workers is not None:
        raise InputError("give workers or a scheduler, not both; a cluster has its own workers")
    if not isinstance(scheduler, str | None):
        raise InputError("scheduler is an address, such as 'tcp://127.0.0.1:8786'")
    workers = num_cores() if workers is None else check_integer("workers", workers, 1)
    checked = Grid.read(grid)
    with opened(folder, checked) as stored:
        runs = plan(checked, stored.seed)
        _finish(runs, stored, workers, scheduler)
        replicates, results = [], []
        for one in checked.sets:
            table = _replicates([run for run in runs if run.parameters is one], stored)
            replicates.append(_with_parameters(table, one, checked.named))
            results.append(_with_parameters(summarise(table), one, checked.named))
        result = pd.concat(results, ignore_index=True)
        formats.write_table(pd.concat(replicates, ignore_index=True), stored.path / REPLICATES)
        formats.write_table(result, stored.path / RESULTS)
    return result


def summarise(replicates: pd.DataFrame) -> pd.DataFrame:
    """The means of one parameter set. Replicates in which a measure is undefined do not count."""
    rows = []
    for key, group in replicates.groupby(["tree", "method", "measure"]):
        known = group.dropna(subset="value")
        value, error = mean_and_error(known["value"].to_numpy(), known["run"].to_numpy())
        rows.append(
            (*key, value, error, known["random"].mean(), len(known), known["run"].nunique())
        )
    names = "tree method measure value standard_error random replicates runs"
    return pd.DataFrame(rows, columns=names.split())


def _finish(runs: list[Run], folder: Folder, workers: int, scheduler: str | None) -> None:
    left = [run for run in runs if not folder.has(run)]
    if len(left) < len(runs):
        notes.note(f"{len(runs) - len(left):,} of {len(runs):,} runs are in {folder.path} already")
    if left and folder.begun_by != __version__:
        notes.warn(
            f"treeselect {folder.begun_by} began this study and {__version__} is finishing it, so "
            "its runs may not all be made alike"
        )
    with (
        progress("Runs", len(left)) as advance,
        closing(as_finished(carry_out, left, workers, scheduler)) as finished,
    ):
        for run, rows in finished:
            folder.store(run, rows)
            advance(1)


def _replicates(runs: list[Run], folder: Folder) -> pd.DataFrame:
    table = pd.concat([pd.DataFrame(folder.load(run)).assign(run=run.number) for run in runs])
    table = table.sort_values(["replicate", "tree", "method", "measure"], ignore_index=True)
    return table[["run", *table.columns[:-1]]]


def _with_parameters(table: pd.DataFrame, one: ParameterSet, names: list[str]) -> pd.DataFrame:
    values = one.values()
    values["size_changes"] = ",".join(f"{time}:{size}" for time, size in values["size_changes"])
    return table.assign(**{name: values[name] for name in names})[[*names, *table.columns]]
