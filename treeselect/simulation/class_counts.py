"""The forward half of the `classes` engine: how many individuals each fitness class has."""

from typing import NamedTuple

import numpy as np

from treeselect.core.errors import InputError
from treeselect.core.jit import jit, part
from treeselect.simulation.engine import MAX_OVERSHOOT
from treeselect.simulation.landscape import MAX_STEP, Landscape, fertility, fitness_at
from treeselect.simulation.model import Model

# Less likely outcomes of a birth are left out. 10^10 genomes meet one in 10^12 generations.
_NEVER = 1e-22


class Outcomes(NamedTuple):
    """The numbers of beneficial and deleterious mutations of a birth, likeliest first."""

    beneficial: np.ndarray
    deleterious: np.ndarray
    jump: np.ndarray  # the change in level
    chance: np.ndarray

    @classmethod
    def of(cls, model: Model) -> "Outcomes":
        landscape = Landscape.of(model)
        if model.effects != "fixed":
            raise InputError(
                "the classes engine needs fixed effects: with effects from a distribution every "
                "clone is a class of its own; use the individuals engine"
            )
        if not (landscape.up.is_integer() and landscape.down.is_integer()):
            raise InputError(
                "the classes engine needs selection and deleterious_selection in a ratio of whole "
                f"numbers up to {MAX_STEP}, such as 5 to 2; use the individuals engine"
            )
        share = model.beneficial_fraction
        chance = np.outer(*(_poisson(model.mutation_rate * part) for part in (share, 1 - share)))
        order = np.argsort(-chance, axis=None, kind="stable")[: np.count_nonzero(chance > _NEVER)]
        beneficial, deleterious = map(np.ascontiguousarray, np.unravel_index(order, chance.shape))
        jump = beneficial * int(landscape.up) - deleterious * int(landscape.down)
        return cls(beneficial, deleterious, jump, chance.ravel()[order])


class Block(NamedTuple):
    """A stretch of generations. Row `start[t] + k` is the class of level `lowest[t] + k`."""

    start: np.ndarray
    lowest: np.ndarray
    mean_fitness: np.ndarray
    members: np.ndarray
    expected: np.ndarray  # the mean of `members`, given the generation before
    offspring: np.ndarray  # the expected number of the class's offspring

    def classes(self, step: int) -> tuple[int, np.ndarray]:
        """The lowest level, and the counts from there up."""
        return int(self.lowest[step]), self.members[self.start[step] : self.start[step + 1]].copy()


@jit
def run_block(
    lowest_level: int,
    counts: np.ndarray,
    targets: np.ndarray,
    outcomes: Outcomes,
    landscape: Landscape,
    fixed_size: bool,
    rng: np.random.Generator,
) -> tuple[Block, int]:
    """The generations of `targets`, of which the first is given, and the last one's size.

    Offspring are Poisson and mutate independently, so each class of the next generation is one
    Poisson draw; with a fixed size they are multinomial. It stops early as `check_alive` says.
    """
    least_jump = outcomes.jump.min()
    chance_of_jump = np.bincount(outcomes.jump - least_jump, outcomes.chance)
    start, lowest = np.zeros(len(targets) + 1, np.int64), np.zeros(len(targets), np.int64)
    means = np.zeros(len(targets))
    rows = np.zeros((3, (len(counts) + 2) * len(targets)))  # members, expected, offspring
    expected, size = np.zeros(len(counts)), counts.sum()
    for step in range(len(targets)):
        fitness = np.empty(len(counts))
        for k in range(len(counts)):
            fitness[k] = fitness_at(lowest_level + k, landscape)
        next_target = targets[min(step + 1, len(targets) - 1)]
        offspring, births, means[step] = fertility(
            fitness, counts, targets[step], next_target, fixed_size
        )
        start[step + 1], lowest[step] = start[step] + len(counts), lowest_level
        if start[step + 1] > rows.shape[1]:
            rows = _widened(rows, start[step + 1])
        for k in range(len(counts)):
            offspring[k] *= counts[k]
            row = start[step] + k
            rows[0, row], rows[1, row], rows[2, row] = counts[k], expected[k], offspring[k]
        if step + 1 == len(targets):
            break
        if not births <= MAX_OVERSHOOT * next_target:
            size = -1
            break
        expected = _after_mutation(offspring, chance_of_jump)
        counts = (
            _multinomial(next_target, expected, rng) if fixed_size else _poissons(expected, rng)
        )
        size = counts.sum()
        if size == 0:
            break
        first, stop = _occupied(counts)
        counts, expected = counts[first:stop], expected[first:stop]
        lowest_level += least_jump + first
    members = rows[0].astype(np.int64)
    return Block(start[: step + 2], lowest, means, members, rows[1].copy(), rows[2].copy()), size


@part
def _widened(rows: np.ndarray, extra: int) -> np.ndarray:
    wider = np.zeros((len(rows), rows.shape[1] + extra))
    for row, column in np.ndindex(rows.shape):
        wider[row, column] = rows[row, column]
    return wider


@part
def _after_mutation(offspring: np.ndarray, chance_of_jump: np.ndarray) -> np.ndarray:
    expected = np.zeros(len(offspring) + len(chance_of_jump) - 1)
    for jump in range(len(chance_of_jump)):
        if chance_of_jump[jump] > 0:
            for k in range(len(offspring)):
                expected[np.uint64(k + jump)] += offspring[k] * chance_of_jump[jump]
    return expected


@part
def _poissons(expected: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    counts = np.empty(len(expected), dtype=np.int64)
    for k in range(len(expected)):
        counts[k] = rng.poisson(expected[k])
    return counts


@part
def _multinomial(total: int, weight: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Binomials from the lightest class up, so that no small chance is the rest of a large one."""
    order = np.argsort(weight)
    left = np.cumsum(weight[order][::-1])[::-1]
    counts = np.zeros(len(weight), dtype=np.int64)
    for place, k in enumerate(order[:-1]):
        counts[k] = rng.binomial(total, weight[k] / left[place])
        total -= counts[k]
    counts[order[-1]] = total
    return counts


@part
def _occupied(counts: np.ndarray) -> tuple[int, int]:
    first, stop = 0, len(counts)
    while counts[first] == 0:
        first += 1
    while counts[stop - 1] == 0:
        stop -= 1
    return first, stop


def _poisson(mean: float) -> np.ndarray:
    counts = np.arange(1, int(mean + 12 * np.sqrt(mean) + 40))
    return np.exp(-mean) * np.cumprod(np.append(1, mean / counts))
