"""Runs, each simulated once and then kept in a cache under its parameters."""

import hashlib
import pickle
import time
from contextlib import closing
from functools import cache
from typing import NamedTuple

import numpy as np

from treeselect.core import notes
from treeselect.core.files import make_folder, replacing
from treeselect.studies.parallel import as_finished
from treeselect.studies.replicates import mean_and_error
from validation.paper.cases import Case
from validation.paper.measures import MEASURES


class Run(NamedTuple):
    case: Case
    seed: int
    number: int

    @property
    def key(self):
        return hashlib.sha256(repr(self).encode()).hexdigest()[:15]


class Records:
    """All the samples of one case. `records[name]` has a row for each."""

    def __init__(self, case, runs):
        self.case, self.label, self.runs = case, case.label, runs
        self.run = np.repeat(np.arange(len(runs)), case.per_run)

    def __getitem__(self, name):
        return np.array(self.items(name))

    def items(self, name):
        return [item for run in self.runs for item in run[name]]

    def mean(self, values):
        """The mean of a value for each sample, with a standard error from the runs."""
        return mean_and_error(np.asarray(values, dtype=float), self.run)

    def statistic(self, function):
        """Any function of records, with the standard error of a jackknife over the runs."""
        count = len(self.runs)
        without = [
            function(Records(self.case, self.runs[:run] + self.runs[run + 1 :]))
            for run in range(count)
        ]
        return function(self), np.sqrt((count - 1) * np.var(without, axis=0))


class Cache:
    def __init__(self, folder, seed, num_runs, quick):
        self._folder = make_folder(folder)
        self._seed, self._num_runs, self._quick = seed, num_runs, quick
        self.records = cache(self._records)

    def fill(self, cases, workers, scheduler):
        """Simulate what is missing: the first run of every case, then the second, and so on."""
        runs = [run for case in cases for run in self._runs(case) if not self._path(run).exists()]
        runs.sort(key=lambda run: run.number)
        with closing(as_finished(_simulate, runs, workers, scheduler)) as finished:
            for done, (run, records) in enumerate(finished, 1):
                with replacing(self._path(run)) as draft:
                    draft.write_bytes(pickle.dumps(records))
                if not self._quick:
                    what = f"{run.case.measure}, {run.case.label}, {records['seconds'][0]:.1f} s"
                    print(f"run {done} of {len(runs)}: {what}", flush=True)

    def _records(self, case):
        runs = self._runs(case)
        return Records(runs[0].case, [pickle.loads(self._path(run).read_bytes()) for run in runs])

    def _runs(self, case):
        count = 1 if case.per_run == 1 else self._num_runs
        return [Run(case.shrunk() if self._quick else case, self._seed, k) for k in range(count)]

    def _path(self, run):
        return self._folder / f"{run.case.measure}-{run.key}.pickle"


def _simulate(run):
    start = time.process_time()
    with notes.silenced():
        records = MEASURES[run.case.measure](run.case, int(run.key, 16))
    return records | {"seconds": [time.process_time() - start]}
