"""When each genome was sampled, from dates that may be vague or missing, or from a tree's times."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import tskit

from treeselect.core import metadata
from treeselect.core.tree import ROUNDING
from treeselect.workflows.subject import Subject


@dataclass(frozen=True)
class SamplingTimes:
    """The bounds of each genome's date, which are NaN where nothing is known."""

    earliest: np.ndarray
    latest: np.ndarray
    units: str = "years"
    outgroup: float = np.nan  # the earliest that it can have been sampled

    def take(self, genomes: np.ndarray) -> "SamplingTimes":
        return replace(self, earliest=self.earliest[genomes], latest=self.latest[genomes])

    @property
    def best_guess(self) -> np.ndarray:
        """The middle of each range, which ends no later than that of the surely latest genome.

        Otherwise "2007" would lie months after a sample that ends in February 2007, and lead it.
        """
        if np.isnan(self.earliest).all():
            return self.earliest
        end = self.latest[self.earliest == np.nanmax(self.earliest)].min()
        return (self.earliest + np.minimum(self.latest, end)) / 2


def dated_subject(source: Any, dates: Any, outgroup: str | None) -> tuple[Subject, SamplingTimes]:
    """The times are the `dates` if given, else the file's, else those of the sample nodes."""
    subject = Subject(source, outgroup=outgroup, dates=dates)
    table = subject.given_dates
    if table is not None and subject.dates is not None:  # which reports the undated
        earliest, latest = table.reindex(subject.names)[["earliest", "latest"]].to_numpy().T
        return subject, SamplingTimes(
            earliest, latest, "years", table["earliest"].get(outgroup, np.nan)
        )
    whole = subject if outgroup is None else Subject(subject.data)
    times, units = _own_times(whole)
    is_outgroup = np.array([name == outgroup for name in whole.names])
    inside = times[~is_outgroup]
    return subject, SamplingTimes(inside, inside, units, next(iter(times[is_outgroup]), np.nan))


def _own_times(subject: Subject) -> tuple[np.ndarray, str]:
    if subject.dates is not None:
        return subject.dates, "years"
    data = subject.data
    if isinstance(data, tskit.TreeSequence) and _has_times(data):
        age = data.nodes_time[subject.nodes]
        age[np.abs(age) <= ROUNDING * data.max_time] = 0  # as from summing the branch lengths
        return -age, data.time_units.replace("unknown", "units of time")
    return np.full(len(subject.names), np.nan), "years"


def _has_times(ts: tskit.TreeSequence) -> bool:
    """In a tree file or a reconstruction, a tip's height says how far it diverged, not when."""
    if metadata.info(ts).get("kind") in ("imported", "reconstructed"):
        return ts.time_units == "years"
    return ts.time_units not in ("mutations", tskit.TIME_UNITS_UNCALIBRATED)
