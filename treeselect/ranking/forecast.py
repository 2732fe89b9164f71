"""The future population, as a weighted mixture of the sampled genomes (see docs/forecast.md).

    weight_i = recency_i * exp(reach * r * z_i)
    distance_i = sum_j weight_j * d(i, j) + rate * (the time from the weights' mean date to then)

`recency` is the best estimate of today's population if allele frequencies take a random walk.
z is a genome's standardised distance from the earliest samples, and r its correlation with the
date, so r * z is how late the genome looks. `reach` rises with the horizon from 0 to 1.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from treeselect.core.alignment import MISSING, Alignment
from treeselect.core.tree import ROUNDING

# From weights that sum to 1, each genome's mean distance to the genomes under them.
MeanDistance = Callable[[np.ndarray], np.ndarray]

# A genome that is further out than this is more likely misread than ahead of its time.
_MAX_STANDARD_DEVIATIONS = 2


@dataclass(frozen=True)
class Projection:
    weights: np.ndarray  # of each genome in the future population
    horizon: float = 0.0  # after the latest date
    rate: float = 0.0  # at which the population moves, in distance per unit of time
    new_distance: float = 0.0  # what mutations yet to come add to every distance


def project(
    dates: np.ndarray, mean_to: MeanDistance, horizon: float | None, strength: float = 1
) -> Projection:
    """At least two `dates` differ. A genome whose date is NaN gets no weight.

    `strength` multiplies the exponent, so that validation can try others.
    """
    dated = ~np.isnan(dates)
    age = dates[dated].max() - dates[dated]

    def with_undated(weights: np.ndarray) -> np.ndarray:
        return np.bincount(np.flatnonzero(dated), weights, len(dates))

    # The range, if the dates are spread evenly; but one stray date hardly moves it.
    span = 4 * float(np.mean(np.abs(age - np.median(age))))
    late, early = recency(-age, 1 / span), recency(age, 1 / span)
    to_late, to_early = (mean_to(with_undated(weights))[dated] for weights in (late, early))
    diversity = (_between(late, late, to_late) + _between(early, early, to_early)) / 2
    moved = max(_between(late, early, to_early) - diversity, 0)
    rate = moved / ((early - late) @ age)
    # A trend is trusted for as long as it was seen, and not beyond the population's turnover.
    trusted = min(span, diversity / rate) if moved else span
    horizon = trusted if horizon is None else horizon

    weights = recency(-age, 2 * rate / diversity if moved else 0)
    divergence = to_early / (1 - early)  # from the others, without the genome itself
    weights *= np.exp(strength * min(horizon / trusted, 1) * apparent_lateness(divergence, -age))
    weights /= weights.sum()
    return Projection(with_undated(weights), horizon, rate, rate * (horizon + weights @ age))


def recency(dates: np.ndarray, drift: float) -> np.ndarray:
    """Each genome's weight in a Kalman filter's estimate of the population at the latest date.

    `drift` is the variance that the population's mean gains in a unit of time, in units of the
    variance among its genomes.
    """
    times, group, counts = np.unique(dates, return_inverse=True, return_counts=True)
    gain, variance = np.ones(len(times)), 1 / counts[0]
    for step, waited in enumerate(np.diff(times), 1):
        variance += drift * waited
        gain[step] = variance / (variance + 1 / counts[step])
        variance *= 1 - gain[step]
    kept_by_later = np.append(np.cumprod(1 - gain[:0:-1])[::-1], 1)
    return (gain * kept_by_later / counts)[group]


def apparent_lateness(divergence: np.ndarray, dates: np.ndarray) -> np.ndarray:
    """The date that regression on its divergence gives each genome, in standard deviations."""
    if divergence.std() <= ROUNDING * divergence.mean():
        return np.zeros(len(dates))
    standardised = (divergence - divergence.mean()) / divergence.std()
    correlation = max(np.corrcoef(standardised, dates)[0, 1], 0)
    return correlation * standardised.clip(-_MAX_STANDARD_DEVIATIONS, _MAX_STANDARD_DEVIATIONS)


def weighted_consensus(alignment: Alignment, weights: np.ndarray) -> np.ndarray:
    """The allele with most weight at each site; of equals, the first in the alphabet."""
    consensus = np.full(len(alignment.alleles), MISSING, dtype=np.int8)
    for site, (calls, alleles) in enumerate(
        zip(alignment.genotypes, alignment.alleles, strict=True)
    ):
        share = np.bincount(calls - np.int64(MISSING), weights, len(alleles) + 1)[1:]
        if share.any():
            best = np.flatnonzero(share >= share.max() * (1 - ROUNDING))
            consensus[site] = min(best, key=alleles.__getitem__)
    return consensus


def _between(first: np.ndarray, second: np.ndarray, to_second: np.ndarray) -> float:
    """The mean distance between two different genomes, one drawn by each set of weights."""
    return float(first @ to_second / (1 - first @ second))
