"""The random draws of the `individuals` engine, which are most of its cost."""

import math

import numpy as np

from treeselect.core.jit import part

LANES = 256
_MOST_OFFSPRING = 13  # A Poisson variable of mean 1 exceeds this with a chance below 2^-32.


def new_lanes(rng: np.random.Generator) -> np.ndarray:
    """The states of many of numpy's SFC64 generators, one to a column."""
    generators = [np.random.SFC64(seed) for seed in rng.integers(2**63, size=LANES)]
    return np.column_stack([generator.state["state"]["state"] for generator in generators])


@part
def next_words(lanes: np.ndarray, words: np.ndarray) -> None:
    """One step of every generator, which the compiler does several at a time."""
    a, b, c, counter = lanes[0], lanes[1], lanes[2], lanes[3]
    for lane in range(LANES):
        old_b, old_c = b[lane], c[lane]
        word = a[lane] + old_b + counter[lane]
        a[lane] = old_b ^ (old_b >> np.uint64(11))
        b[lane] = old_c + (old_c << np.uint64(3))
        c[lane] = ((old_c << np.uint64(24)) | (old_c >> np.uint64(40))) + word
        counter[lane] += np.uint64(1)
        words[lane] = word


@part
def share_uniformly(
    offspring: np.ndarray, births: int, rng: np.random.Generator, lanes: np.ndarray
) -> None:
    """Fill `offspring` with the counts that result if each birth picks a uniform parent.

    Poisson counts are just that, given their total, and can be drawn in vector registers. Their
    mean is set a little low, and the births that are left pick a parent one by one.
    """
    mean = min(max(births - 3 * math.sqrt(births), 0) / len(offspring), 1.0)
    total = births + 1
    while total > births:
        total = _fill_poisson(offspring, mean, lanes)
    for _ in range(births - total):
        offspring[int(rng.random() * len(offspring))] += 1


@part
def _fill_poisson(counts: np.ndarray, mean: float, lanes: np.ndarray) -> int:
    """By inversion of 32 random bits each. The mean is at most 1. Returns their sum."""
    threshold = np.empty(_MOST_OFFSPRING, dtype=np.int32)
    chance, cumulative = math.exp(-mean), 0.0
    for count in range(_MOST_OFFSPRING):
        cumulative += chance
        threshold[count] = min(int(cumulative * 2.0**32 + 0.5), 2**32) - 1 - 2**31
        chance *= mean / (count + 1)
    words, total = np.empty(LANES, dtype=np.uint64), np.int32(0)
    bits = words.view(np.int32)
    for start in range(0, len(counts), len(bits)):
        next_words(lanes, words)
        chunk = counts[start : start + len(bits)]
        for parent in range(len(chunk)):
            drawn = np.int32(0)
            for count in range(_MOST_OFFSPRING):
                drawn = np.int32(drawn + (bits[parent] > threshold[count]))
            chunk[parent] = drawn
            total = np.int32(total + drawn)
    return int(total)


@part
def binomial(trials: int, chance: float, rng: np.random.Generator) -> int:
    """By the gaps between successes, which are few. numba's own takes seconds to compile."""
    if not 0 < chance < 1:
        return trials if chance >= 1 else 0
    mean_gap, successes, trial = -1 / math.log1p(-chance), -1, 0.0
    while trial <= trials:
        trial += np.floor(rng.standard_exponential() * mean_gap) + 1
        successes += 1
    return successes


@part
def sorted_uniforms(count: int, limit: float, rng: np.random.Generator) -> np.ndarray:
    points, total = np.empty(count), rng.standard_exponential()
    for point in range(count):
        points[point] = total
        total += rng.standard_exponential()
    for point in range(count):
        points[point] *= limit / total * (1 - 1e-15)  # Rounding must not reach the limit.
    return points
