"""The seasons of a backtest: which genomes are in view, and which come next."""

import math
from dataclasses import dataclass

import numpy as np

from treeselect.core import notes
from treeselect.core.errors import (
    InputError,
    check_flag,
    check_integer,
    check_number,
    check_positive,
    listed,
    some_of,
)
from treeselect.workflows.sampling_times import SamplingTimes

Window = tuple[float, float]

# Northern influenza seasons, in years from 1 January. The bounds hold in leap years too.
PAST = (-0.67, 0.162)  # 1 May of the year before to 28 February
FUTURE = (0.748, 1.2475)  # 1 October to 31 March of the year after


@dataclass(frozen=True)
class Season:
    number: int  # of periods since time 0
    label: float
    past: np.ndarray
    future: np.ndarray


@dataclass(frozen=True)
class Calendar:
    """A season lies at each multiple of `period`, and the windows are in periods from there."""

    period: float
    past: Window
    future: Window
    first_season: float | None
    last_season: float | None
    min_genomes: int
    vague_dates: bool

    def __post_init__(self) -> None:
        check_number("period", check_positive("period", self.period), 1e-9)
        check_flag("vague_dates", self.vague_dates)
        check_integer("min_genomes", self.min_genomes, 3)
        for name in ("first_season", "last_season"):
            if getattr(self, name) is not None:
                check_number(name, getattr(self, name), -(10**12), 10**12)
        for name in ("past", "future"):
            object.__setattr__(self, name, _check_window(name, getattr(self, name)))
        if self.future[0] < self.past[1]:
            raise InputError("the future window must not start before the past window ends")

    @property
    def horizon(self) -> float:
        """From the end of the past to the middle of the future."""
        return (sum(self.future) / 2 - self.past[1]) * self.period

    def end_of_past(self, season: Season) -> float:
        return (season.number + self.past[1]) * self.period

    def seasons(self, times: SamplingTimes) -> list[Season]:
        """Those with enough genomes in both windows."""
        earliest, latest = self._in_periods(times)
        seasons, sparse = [], []
        for number in self._numbers(earliest):
            past, future = (
                np.flatnonzero((earliest >= number + start) & (latest < number + end))
                for start, end in (self.past, self.future)
            )
            label = round(number * (int(self.period) if self.period % 1 == 0 else self.period), 9)
            if min(len(past), len(future)) >= self.min_genomes:
                seasons.append(Season(number, label, past, future))
            elif len(past) and len(future):
                sparse.append(label)
        if not seasons:
            is_limited = (self.first_season, self.last_season) != (None, None)
            which = "season from first_season to last_season" if is_limited else "season"
            raise InputError(
                f"no {which} has {self.min_genomes} genomes in both of its windows; the dates run "
                f"from {np.nanmin(earliest) * self.period:g} to {np.nanmax(latest) * self.period:g}"
                f" {times.units}. Adjust period, past, future, min_genomes or vague_dates"
            )
        if sparse:
            notes.note(f"left out seasons with too few genomes in a window: {some_of(sparse)}")
        if self.future[1] - self.future[0] > 1:
            notes.warn("the future windows overlap, so the intervals are too narrow")
        return seasons

    def _in_periods(self, times: SamplingTimes) -> tuple[np.ndarray, np.ndarray]:
        if np.isnan(times.earliest).all():
            raise InputError("a backtest needs the dates of the samples")
        unused = (times.latest > times.earliest) & (not self.vague_dates)
        if (unused | np.isnan(times.earliest)).all():
            raise InputError("no genome is dated to the day; set vague_dates to use the others")
        if unused.any():
            notes.note(f"left out {unused.sum():,} genomes with vague dates")
        earliest, latest = np.where(unused, np.nan, [times.earliest, times.latest]) / self.period
        return earliest, latest

    def _numbers(self, earliest: np.ndarray) -> list[int]:
        """The seasons asked for whose past may hold a genome. Empty stretches cost nothing."""
        after_first = np.unique(np.floor(earliest[~np.isnan(earliest)] - self.past[1]))
        numbers = np.unique(after_first[:, None] + np.arange(np.ptp(self.past) + 2))
        first = -math.inf if self.first_season is None else self.first_season / self.period
        last = math.inf if self.last_season is None else self.last_season / self.period
        return [int(number) for number in numbers if first - 1e-6 <= number <= last + 1e-6]


def _check_window(name: str, window: Window) -> Window:
    ends = [check_number(f"each end of {name}", end, -10_000, 10_000) for end in listed(window)]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise InputError(f"{name} must be a start and a later end, not {window!r}")
    return ends[0], ends[1]
