"""Whether selected mutations interfere, which is when a tree's shape tells of fitness."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Regime:
    """`name` is "clonal interference", "interfering deleterious mutations", "selective sweeps",
    "background selection", "nearly neutral" or "neutral". Ranking works in the first two.

    The two ratios are the paper's inequalities, each of which holds well above 1:

        beneficial_interference  = N mu_b (1 + log(N s_b))
        deleterious_interference = log(mu_d / s_d) / (N s_d exp(-mu_d / s_d))
    """

    name: str
    ranking_expected: bool
    beneficial_interference: float
    deleterious_interference: float


def classify(
    size: int, beneficial_rate: float, benefit: float, deleterious_rate: float, cost: float
) -> Regime:
    beneficial = deleterious = 0.0
    if benefit > 0:
        beneficial = size * beneficial_rate * (1 + math.log(max(size * benefit, 1)))
    if 0 < cost < deleterious_rate:
        load = deleterious_rate / cost
        deleterious = math.log(load) * math.exp(min(load, 500)) / (size * cost)
    # Under drift alone the variance in fitness would be N mu s^2; selection needs N sigma > 1.
    drift_variance = size * (beneficial_rate * benefit**2 + deleterious_rate * cost**2)
    if drift_variance == 0:
        name = "neutral"
    elif size**2 * drift_variance < 1:
        name = "nearly neutral"
    elif beneficial > 1 and size * benefit > 1:
        name = "clonal interference"
    elif deleterious > 1:
        name = "interfering deleterious mutations"
    else:
        name = (
            "selective sweeps" if beneficial > 0 and size * benefit > 1 else "background selection"
        )
    return Regime(name, "interfer" in name, beneficial, deleterious)
