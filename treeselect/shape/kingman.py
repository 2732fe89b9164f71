"""What Kingman's coalescent expects of a sample. Times are in units of N, which is also T2.

In those units the rate of coalescence is 1 at all times.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from treeselect.core.errors import check_integer
from treeselect.shape.through_time import checked_times

__all__ = ["depth_variance", "frequency_spectrum", "lineages", "pairwise_times", "weights"]


def weights(samples: int, *, lineages: int) -> np.ndarray:
    """P(w | a, n) = C(n - w - 1, a - 2) / C(n - 1, a - 1), for w from 0 to n."""
    n = check_integer("samples", samples, 2)
    a = check_integer("lineages", lineages, 2, n)
    w = np.arange(1, n - a + 1)
    chance = np.zeros(n + 1)
    chance[1 : n - a + 2] = np.cumprod(np.append((a - 1) / (n - 1), (n - w - a + 1) / (n - w - 1)))
    return chance


def pairwise_times(times: Sequence[float]) -> np.ndarray:
    """The density of the coalescence time of two samples."""
    return np.exp(-checked_times(times))


def lineages(samples: int, times: Sequence[float]) -> pd.DataFrame:
    """The mean number of `lineages` and of `singletons` at each `time` (Tavare 1984).

    Given a lineages, a (a - 1) / (n - 1) of them are singletons on average.
    """
    n, at = check_integer("samples", samples, 2), checked_times(times)
    k = np.arange(1, n + 1)
    coefficient = (2 * k - 1) * np.cumprod((n - k + 1) / (n + k - 1))
    terms = np.exp(-np.outer(at, k * (k - 1) / 2)) * coefficient
    singletons = terms @ (k * (k - 1)) / (n - 1)
    return pd.DataFrame({"time": at, "lineages": terms.sum(axis=1), "singletons": singletons})


def frequency_spectrum(samples: int) -> np.ndarray:
    """The mean length of the branches of weight w, 2 / w, for w from 0 to n."""
    return np.pad(2 / np.arange(1, check_integer("samples", samples, 2)), 1)


def depth_variance(samples: int) -> float:
    """The mean of sigma_n^2: 2 (1 + 1/n) H_n + 1/n - 5, for the harmonic number H_n."""
    n = check_integer("samples", samples, 2)
    return float(2 * (1 + 1 / n) * np.sum(1 / np.arange(1, n + 1)) + 1 / n - 5)
