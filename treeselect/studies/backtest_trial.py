"""Letting each method choose a genome from a season's past, and scoring it by the future."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from treeselect.core import notes, seeds
from treeselect.core.alignment import Alignment
from treeselect.core.distances import Distances
from treeselect.core.errors import InputError, some_of
from treeselect.core.haplotypes import usable_haplotypes, well_called
from treeselect.core.progress import progress
from treeselect.ranking.table import merge_ties
from treeselect.studies.backtest_seasons import Season
from treeselect.workflows.sampling_times import SamplingTimes
from treeselect.workflows.subject import Subject

# A method: from the genomes in view and their dates, a score for each.
Scorer = Callable[[Subject, SamplingTimes], np.ndarray]


def choice_score(score: np.ndarray, distance: np.ndarray) -> float:
    """(d - best d) / (mean d - best d) for the genome of highest score, averaged over ties."""
    score, distance = merge_ties(score), merge_ties(distance)
    excess = distance - distance.min()
    return float(excess[score == score.max()].mean() / excess.mean())


@dataclass(frozen=True)
class Trial:
    methods: Mapping[str, Scorer]
    fraction: float
    max_genomes: int
    draws: int
    seed: int

    def run(self, genomes: Subject, times: SamplingTimes, seasons: list[Season]) -> pd.DataFrame:
        """A row for each season, with each method's mean score over the draws."""
        rows, undecided = [], []
        with progress("Seasons", len(seasons)) as advance:
            for season in seasons:
                with notes.silenced():
                    scores = self._season(genomes, times, season)
                if scores:
                    sizes = {"num_past": len(season.past), "num_future": len(season.future)}
                    means = dict(zip(self.methods, np.mean(scores, axis=0), strict=True))
                    rows.append({"season": season.label, **sizes, **means})
                else:
                    undecided.append(season.label)
                advance(1)
        if not rows:
            raise InputError("no variation: in every season, each choice is as good as any other")
        if undecided:
            notes.note(f"left out seasons in which all choices are equal: {some_of(undecided)}")
        return pd.DataFrame(rows)

    def _season(self, genomes: Subject, times: SamplingTimes, season: Season) -> list[list[float]]:
        """The methods' scores in each draw that offers a real choice."""
        # Draws depend on the seed, the season and the names in its past, and on nothing else.
        past = np.array(sorted(season.past, key=genomes.names.__getitem__))
        rng = seeds.stream(self.seed, season.number % 2**64)
        size = min(max(int(self.fraction * len(past)), 3), self.max_genomes)
        distance = _distance_to_future(genomes.alignment, season)
        results = []
        for _ in range(self.draws):
            drawn = np.sort(rng.choice(past, size, replace=False))
            in_view, sampled = genomes.with_genomes(drawn), times.take(drawn)
            in_view.dates = sampled.best_guess
            candidates = _candidates(in_view) & ~np.isnan(distance[drawn])
            outcome = distance[drawn][candidates]
            if len(outcome) and np.ptp(merge_ties(outcome)) > 0:
                scores = [score(in_view, sampled) for score in self.methods.values()]
                results.append([choice_score(score[candidates], outcome) for score in scores])
        return results


def _candidates(in_view: Subject) -> np.ndarray:
    """The genomes that every method scores: none, if nothing tells them apart."""
    try:
        return usable_haplotypes(in_view.alignment)[0]
    except InputError:
        return np.zeros(len(in_view.names), dtype=bool)


def _distance_to_future(alignment: Alignment, season: Season) -> np.ndarray:
    """For the genomes of the season's past, and NaN for the rest. The mostly missing are out."""
    both = np.append(season.past, season.future)
    genomes = alignment.take_genomes(both)
    usable, haplotypes = well_called(genomes)
    is_future = np.isin(both[usable], season.future)
    distance = np.full(len(alignment.names), np.nan)
    if is_future.any() and len(haplotypes.sites):
        distance[both[usable]] = Distances(genomes, haplotypes).mean_to(is_future.astype(float))
    return distance
