"""Ranking genomes by their expected closeness to the population some time ahead."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from treeselect.core import notes
from treeselect.core.alignment import Alignment
from treeselect.core.distances import Distances
from treeselect.core.errors import InputError, blaming, check_number
from treeselect.core.haplotypes import usable_haplotypes
from treeselect.formats.sequence_text import fasta_text
from treeselect.ranking.calibrated import SAMPLE_SIZES
from treeselect.ranking.forecast import MeanDistance, Projection, project, weighted_consensus
from treeselect.workflows.methods import Method, sample_scores
from treeselect.workflows.rank import named_ranking
from treeselect.workflows.sampling_times import SamplingTimes, dated_subject
from treeselect.workflows.subject import Subject

# Undated genomes get no weight, so the dated must be half of all, or at least so many.
_ENOUGH_DATES = 30
# Per standard deviation of fitness. In simulations 1 gains no more, and loses in some regimes.
_FITNESS_WEIGHT = 0.5


def forecast(
    source: Any, *, dates: Any = None, horizon: float | None = None, outgroup: str | None = None
) -> pd.DataFrame:
    """Rank genomes by closeness to the future: `name`, `node`, `rank` and `score`, best first.

    The score is minus the expected distance to a genome of the future population, in mutations,
    or along the branches of a tree that has no sequences.

    - `dates`: {name: date} or a metadata file; some may be vague or missing. A tree sequence
      has the times of its samples. With no dates the shape of the tree stands in for them.
    - `horizon`: how long after the latest sample, in years or in a tree sequence's units. The
      default is about as long as the sampling went on, or the population's turnover if shorter.
    - `outgroup`: the genome that roots the tree, and is left out.

    `attrs["consensus"]` is the predicted consensus sequence, or None without sequences, and
    `attrs["notes"]` has what was assumed on the way.
    """
    with notes.collected() as said:
        subject, times = dated_subject(source, dates, outgroup)
        with blaming(source):
            result = forecast_of(subject, times, horizon)
    table = result.ranking
    table.attrs.update(notes=said, consensus=_as_text(result.consensus))
    return table


@dataclass(frozen=True)
class Forecast:
    subject: Subject
    score: np.ndarray  # of each of the subject's genomes; NaN for the mostly missing
    weights: np.ndarray

    @property
    def ranking(self) -> pd.DataFrame:
        return pd.DataFrame(
            named_ranking(self.subject, {"node": self.subject.nodes, "score": self.score})
        )

    @property
    def consensus(self) -> Alignment | None:
        if not _has_sites(self.subject):
            return None
        alleles = weighted_consensus(self.subject.alignment, self.weights)
        return replace(self.subject.alignment, names=["consensus"], genotypes=alleles[:, None])


def forecast_of(subject: Subject, times: SamplingTimes, horizon: float | None) -> Forecast:
    if horizon is not None:
        horizon = check_number("horizon", horizon, 0)
    usable, mean_to = _distances(subject)
    times = times.take(usable)
    if obstacle := _why_dates_are_no_use(times.best_guess):
        notes.note(f"{obstacle}, so there is no clock, and distances leave out future mutations")
        future = _by_fitness(subject, usable, horizon)
    else:
        future = _by_dates(times, mean_to, horizon)
    score, weights = np.full(len(usable), np.nan), np.zeros(len(usable))
    score[usable], weights[usable] = -mean_to(future.weights) - future.new_distance, future.weights
    return Forecast(subject, score, weights)


def _has_sites(subject: Subject) -> bool:
    return isinstance(subject.data, Alignment) or subject.data.num_sites > 0


def _distances(subject: Subject) -> tuple[np.ndarray, MeanDistance]:
    """Which genomes can be scored, and the distances among those."""
    if _has_sites(subject):
        usable, haplotypes = usable_haplotypes(subject.alignment)
        return usable, Distances(subject.alignment, haplotypes).mean_to
    notes.note("the tree has no sequences, so distances are measured along its branches")
    tree = subject.tree
    return subject.placed, lambda weights: tree.mean_path_to(weights)[tree.samples].clip(0)


def _by_fitness(subject: Subject, usable: np.ndarray, horizon: float | None) -> Projection:
    """With no time to go by, the tree says which genomes are likely to leave more offspring."""
    data, count = subject.data, int(usable.sum())
    has_one_tree = isinstance(data, Alignment) or (data.num_trees == data.first().num_roots == 1)
    if horizon == 0 or not has_one_tree or count not in SAMPLE_SIZES:
        notes.note("all genomes have equal weight, so the ranking is that of the consensus")
        return Projection(np.full(count, 1 / count))
    notes.note("weighted the genomes by their calibrated fitness, from the shape of the tree")
    with notes.silenced():
        fitness = sample_scores(subject, Method("calibrated"))["score"][usable]
    weights = np.exp(_FITNESS_WEIGHT * np.nan_to_num(fitness))
    return Projection(weights / weights.sum())


def _by_dates(times: SamplingTimes, mean_to: MeanDistance, horizon: float | None) -> Projection:
    dates = times.best_guess
    if vague := np.count_nonzero(times.latest > times.earliest):
        notes.note(f"took the middle of what each of {vague:,} vague date(s) can mean")
    future = project(dates, mean_to, horizon)
    effective = 1 / (future.weights @ future.weights)
    notes.note(
        f"forecast for {future.horizon:,.5g} {times.units} after the latest sample, by when new "
        f"mutations add {future.new_distance:.3g} to each distance; the weights amount to "
        f"{effective:,.0f} of the {len(dates):,} genomes"
    )
    if future.weights.max() > 0.5 and np.count_nonzero(future.weights) >= 10:
        notes.warn("the forecast rests mostly on one late genome; check its date and its sequence")
    return future


def _why_dates_are_no_use(dates: np.ndarray) -> str | None:
    known, num_genomes = dates[~np.isnan(dates)], len(dates)
    if len(known) == 0:
        return "there are no dates"
    if len(known) < min(num_genomes / 2, _ENOUGH_DATES):
        return f"only {len(known):,} of the {num_genomes:,} genomes have a date"
    return "all samples are of one date" if np.ptp(known) == 0 else None


def _as_text(consensus: Alignment | None) -> str | None:
    """As FASTA has it, if it can: a site may have more alleles than there are symbols."""
    try:
        with notes.silenced():
            return None if consensus is None else next(fasta_text(consensus)).split()[1]
    except InputError:
        return None
