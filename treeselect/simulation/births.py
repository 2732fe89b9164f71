"""One generation of the `individuals` engine.

Offspring are kept in their parents' order. Then the whole genealogy is one array, `split`: the
generation in which each individual last shared an ancestor with its left neighbour. Clones are
runs of neighbours, so fitness costs nothing per individual.
"""

from typing import NamedTuple

import numpy as np

from treeselect.core.jit import jit, part
from treeselect.simulation.draws import binomial, share_uniformly, sorted_uniforms
from treeselect.simulation.engine import MAX_OVERSHOOT
from treeselect.simulation.landscape import Landscape, fertility, fitness_at


class Generation(NamedTuple):
    split: np.ndarray  # int32; -1 - i marks the first descendant of a founder or held individual i
    run_start: np.ndarray  # int32, with the population's size at the end
    run_clone: np.ndarray  # int32


class Clones(NamedTuple):
    """One row for each selected mutation. Rows not yet used hold their step in `level`."""

    parent: np.ndarray
    born: np.ndarray
    level: np.ndarray
    fitness: np.ndarray


class Rules(NamedTuple):
    mutation_rate: float
    fixed_size: bool
    landscape: Landscape


@jit
def run(
    now: Generation,
    clones: Clones,
    num_clones: int,
    generation: int,
    targets: np.ndarray,
    rules: Rules,
    rng: np.random.Generator,
    lanes: np.ndarray,
) -> tuple[Generation, int, np.ndarray, int]:
    """Run through the `targets` for the size, or until the clones' table may be too small.

    Returns the last generation, the number of clones, each parent generation's mean fitness, and
    the rows that the table lacks: 0 if none, -1 if the population overshot.
    """
    means = np.empty(len(targets) - 1)
    for step in range(len(means)):
        if len(now.split) == 0:
            return now, num_clones, means[:step], 0
        fitness, run_size = _describe_runs(now, clones)
        per_head, expected, means[step] = fertility(
            fitness, run_size, targets[step], targets[step + 1], rules.fixed_size
        )
        if not expected <= MAX_OVERSHOOT * targets[step + 1]:
            return now, num_clones, means[:step], -1
        room = _far_above(_far_above(expected) * rules.mutation_rate)
        if num_clones + room > len(clones.parent):
            return now, num_clones, means[:step], room

        births = targets[step + 1] if rules.fixed_size else rng.poisson(expected)
        offspring = _choose_parents(now.run_start, per_head, expected, births, rng, lanes)
        split = _inherit_splits(now.split, offspring, births, generation + step)
        mutants = sorted_uniforms(rng.poisson(births * rules.mutation_rate), float(births), rng)
        if len(mutants) > room:
            raise OverflowError("more mutations than were thought possible")
        for clone in range(num_clones, num_clones + len(mutants)):
            clones.born[clone] = generation + step + 1
        run_start, run_clone = _inherit_runs(
            now, offspring, mutants, clones, num_clones, rules.landscape
        )
        num_clones += len(mutants)
        now = Generation(split, run_start, run_clone)
    return now, num_clones, means, 0


@part
def _describe_runs(now: Generation, clones: Clones) -> tuple[np.ndarray, np.ndarray]:
    fitness, size = np.empty(len(now.run_clone)), np.empty(len(now.run_clone), dtype=np.int32)
    for run in range(len(size)):
        fitness[run] = clones.fitness[now.run_clone[run]]
        size[run] = now.run_start[run + 1] - now.run_start[run]
    return fitness, size


@part
def _far_above(mean: float) -> int:
    """A count that a Poisson variable exceeds with a chance below 1e-25."""
    return int(mean + 12 * np.sqrt(mean) + 40)


@part
def _choose_parents(
    run_start: np.ndarray,
    per_head: np.ndarray,
    expected: float,
    births: int,
    rng: np.random.Generator,
    lanes: np.ndarray,
) -> np.ndarray:
    """Each individual's number of offspring, when every birth picks a parent by fertility.

    Given a Poisson total, that is the same as a Poisson number for each parent. The fertility
    that everyone has accounts for most births, and those need only a uniform parent.
    """
    size, least = run_start[-1], np.inf
    for run in range(len(per_head)):
        least = min(least, per_head[run])
    edge = np.zeros(len(run_start))  # the fertility above the least, summed over the runs
    for run in range(len(per_head)):
        edge[run + 1] = edge[run] + (per_head[run] - least) * (run_start[run + 1] - run_start[run])
    points = sorted_uniforms(binomial(births, edge[-1] / expected, rng), edge[-1], rng)
    offspring = np.empty(size + 1, dtype=np.int32)
    share_uniformly(offspring[:size], births - len(points), rng, lanes)
    run = 0
    for point in points:
        while edge[run + 1] <= point:
            run += 1
        parent = run_start[run] + int((point - edge[run]) / (per_head[run] - least))
        offspring[min(parent, run_start[run + 1] - 1)] += 1
    return offspring


@part
def _inherit_splits(
    split: np.ndarray, offspring: np.ndarray, births: int, generation: int
) -> np.ndarray:
    """The offspring's splits. Turns `offspring` into the index of each parent's first child.

    Siblings split in this generation. A first child gets the least split since the last parent
    with children. A childless parent leaves its split where the next child goes: no branch.
    """
    inherited = np.full(births + 1, generation, dtype=np.int32)
    child = np.uint64(0)
    for parent in range(len(split)):
        count = np.uint32(offspring[parent])
        offspring[parent] = child
        inherited[child] = min(inherited[child], split[parent])
        child += count
    offspring[len(split)] = births
    return inherited[:births]


@part
def _inherit_runs(
    parents: Generation,
    first_child: np.ndarray,
    mutants: np.ndarray,
    clones: Clones,
    num_clones: int,
    landscape: Landscape,
) -> tuple[np.ndarray, np.ndarray]:
    """The offspring's runs: their parents', less the empty ones, and split at each mutant.

    `mutants` has a sorted point for each mutation, whose whole part is the individual.
    """
    _, start, clone = parents
    new_start = np.empty(len(clone) + 2 * len(mutants) + 1, dtype=np.int32)
    new_clone = np.empty(len(new_start), dtype=np.int32)
    count, mutation, last_clone = 0, 0, -1
    for run in range(len(clone)):
        left, right, own = first_child[start[run]], first_child[start[run + 1]], clone[run]
        while mutation < len(mutants) and mutants[mutation] < right:
            mutant, carried = int(mutants[mutation]), own
            new_start[count], new_clone[count] = left, own
            count += (left < mutant) & (own != last_clone)
            while mutation < len(mutants) and mutants[mutation] < mutant + 1:
                new = num_clones + mutation
                clones.parent[new] = carried
                clones.level[new] += clones.level[carried]
                clones.fitness[new] = fitness_at(clones.level[new], landscape)
                carried, mutation = new, mutation + 1
            new_start[count], new_clone[count] = mutant, carried
            count, left, last_clone = count + 1, mutant + 1, carried
        new_start[count], new_clone[count] = left, own
        count += (left < right) & (own != last_clone)
        last_clone = own if left < right else last_clone
    new_start[count] = first_child[-1]
    return new_start[: count + 1], new_clone[:count]
