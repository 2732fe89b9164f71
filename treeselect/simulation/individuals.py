"""The `individuals` engine, in which every birth happens.

The genealogy of the living is recorded as the run goes (see `births`), in four bytes for each of
them. Nodes and edges are only written out for a sample, so nothing has to be simplified away.
"""

import copy
import math
from typing import Self

import numpy as np

from treeselect.core import seeds
from treeselect.core.errors import InputError
from treeselect.core.jit import jit
from treeselect.simulation import births
from treeselect.simulation.births import Clones, Generation, Rules
from treeselect.simulation.draws import new_lanes
from treeselect.simulation.engine import Genealogy, check_alive
from treeselect.simulation.landscape import Landscape, draw_steps
from treeselect.simulation.model import Model, largest_size, target_sizes

MAX_SIZE = 10**8
_BIRTHS_AT_ONCE = 30_000_000


class Individuals:
    def __init__(self, model: Model, seed: int) -> None:
        if largest_size(model) > MAX_SIZE:
            raise InputError(
                f"the individuals engine holds up to {MAX_SIZE:,} genomes; for "
                f"{largest_size(model):,} use the classes engine"
            )
        self.generation, self.origin = 0, math.inf
        self._model = model
        self._rules = Rules(model.mutation_rate, model.fixed_size, Landscape.of(model))
        self._rng, self._effects_rng = seeds.stream(seed, 0), seeds.stream(seed, 1)
        self._lanes = new_lanes(self._rng)
        size = model.population_size
        self._now = Generation(_marks(size), np.array([0, size], np.int32), np.zeros(1, np.int32))
        self._held: dict[int, Generation] = {}
        self._clones = Clones(
            np.full(1, -1, np.int32), np.zeros(1, np.int32), np.zeros(1), np.zeros(1)
        )
        self._num_clones = 1
        self._past_means = np.zeros(0)  # up to the last generation but one, from the root on

    def advance(self, most: int) -> int:
        most = min(most, math.ceil(_BIRTHS_AT_ONCE / (largest_size(self._model) + 1000)))
        targets = target_sizes(self._model, self.generation, most, self.origin)
        self._now, self._num_clones, means, rows_lacking = births.run(
            self._now,
            self._clones,
            self._num_clones,
            self.generation,
            targets,
            self._rules,
            self._rng,
            self._lanes,
        )
        self.generation += len(means)
        check_alive(-1 if rows_lacking < 0 else len(self._now.split), self.generation)
        if rows_lacking:
            self._make_room(rows_lacking)
        self._past_means = np.append(self._past_means, means)
        if not self._held:
            root = self._now.split[1:].min(initial=self.generation)
            self._past_means = self._past_means[-(self.generation - max(root, 0) + 1) :]
        return len(means)

    def census(self) -> tuple[np.ndarray, np.ndarray]:
        """The fitness and size of each clone."""
        clones, run = np.unique(self._now.run_clone, return_inverse=True)
        sizes = np.bincount(run, np.diff(self._now.run_start)).astype(np.int64)
        return self._clones.fitness[clones], sizes

    def has_coalesced(self, rng: np.random.Generator) -> bool:
        return bool(self._now.split[1:].min(initial=0) >= 0)

    def hold(self) -> None:
        if self.generation not in self._held:
            self._held[self.generation] = self._now
            self._now = self._now._replace(split=_marks(len(self._now.split)))

    def release(self) -> None:
        split = self._now.split
        for held in reversed(self._held.values()):
            firsts = np.flatnonzero(split < 0)
            split[firsts] = _splits_between(held.split, -1 - split[firsts])
        self._held = {}

    def ancestors(self, generation: int, rng: np.random.Generator) -> np.ndarray:
        return -1 - self._now.split[self._now.split < 0]

    def fork(self) -> Self:
        return copy.deepcopy(self, {id(self._model): self._model})

    def genealogy(self, chosen: dict[int, np.ndarray], rng: np.random.Generator) -> Genealogy:
        sample, born, clone, split = self._in_order(chosen)
        born, clone = np.resize(born, 3 * len(born)), np.resize(clone, 3 * len(born))
        parent, born, clone = _join_neighbours(born, clone, split.copy(), (split[1:] < 0).any())
        mutations, own_clone = _read_clones(parent, born, clone, self._clones)
        node, mutation = mutations.T
        fitness = self._clones.fitness
        present, sizes = self.census()
        means = np.append(self._past_means, np.average(present, weights=sizes))
        return Genealogy(
            parent=parent,
            time=self.generation - born,
            fitness=fitness[own_clone],
            samples=np.argsort(sample),
            mutation_node=node,
            mutation_time=self.generation - self._clones.born[mutation],
            mutation_effect=fitness[mutation] - fitness[self._clones.parent[mutation]],
            mean_fitness=means[::-1],
        )

    def _in_order(self, chosen: dict[int, np.ndarray]) -> np.ndarray:
        """Four rows on the chosen, left to right: their number, generation, clone and split.

        Going back through the held generations, each one's chosen are put just before the
        families that descend from them.
        """
        first = dict(zip(chosen, np.cumsum([0, *map(len, chosen.values())]), strict=False))
        rows, waiting = np.zeros((4, 0), dtype=np.int64), dict(chosen)
        for when, then in [(self.generation, self._now), *reversed(self._held.items())]:
            picked = waiting.pop(when, np.zeros(0, dtype=np.int64))
            ancestor = -1 - np.minimum.accumulate(rows[3])
            clone = then.run_clone[np.searchsorted(then.run_start, picked, side="right") - 1]
            number = first.get(when, 0) + np.arange(len(picked))
            rows[3, rows[3] < 0] = when
            added = np.broadcast_arrays(number, when, clone, when)
            individual = np.concatenate([picked, ancestor])
            order = np.argsort(individual, kind="stable")
            rows = np.hstack([added, rows])[:, order]
            distinct, firsts = np.unique(individual[order], return_index=True)
            rows[3, firsts] = _splits_between(then.split, distinct)
        return rows

    def _make_room(self, rows: int) -> None:
        """Drop the clones that are extinct or fixed, and draw the steps of many new ones."""
        generations = [self._now, *self._held.values()]
        runs = np.concatenate([generation.run_clone for generation in generations])
        living = np.bincount(runs, minlength=self._num_clones)
        keep = _segregating(self._clones.parent, living, len(runs)) > 0
        new_id = (np.cumsum(keep) - 1).astype(np.int32)
        for generation in generations:
            generation.run_clone[:] = new_id[generation.run_clone]
        parent, born, level, fitness = (column[: len(keep)][keep] for column in self._clones)
        parent[0], parent[1:] = -1, new_id[parent[1:]]
        self._num_clones = len(parent)
        spare = 2 * (rows + len(parent)) + 30_000
        level = np.append(level, draw_steps(self._model, self._effects_rng, spare))
        parent, born, fitness = (np.pad(column, (0, spare)) for column in (parent, born, fitness))
        self._clones = Clones(parent, born, level, fitness)


def _marks(size: int) -> np.ndarray:
    """Splits that tell, in any later generation, who of these each family descends from."""
    return -1 - np.arange(size, dtype=np.int32)


def _splits_between(split: np.ndarray, individuals: np.ndarray) -> np.ndarray:
    """The splits of some sorted individuals, with everyone else left out."""
    if len(individuals) == 0:
        return split[:0]
    return np.minimum.reduceat(split[: individuals[-1] + 1], np.append(0, individuals[:-1] + 1))


@jit
def _segregating(parent: np.ndarray, below: np.ndarray, total: int) -> np.ndarray:
    """Sum the living runs of each clone into its ancestors, back to the last that has them all."""
    is_fixed = False
    for clone in range(len(below) - 1, -1, -1):
        if is_fixed:
            below[clone] = 0
        elif below[clone] == total:
            is_fixed = True
        else:
            below[parent[clone]] += below[clone]
    return below


@jit
def _join_neighbours(
    born: np.ndarray, clone: np.ndarray, split: np.ndarray, is_forest: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The tree of a row of individuals: each node's parent, generation and a descendant's clone.

    `born` and `clone` have room for the ancestors. `path` is the lineage of the individual last
    added, oldest first.
    """
    count = num_nodes = len(split)
    parent = np.full(len(born), -1, dtype=np.int32)
    path, depth = np.empty(count + 2, dtype=np.int32), 0
    for individual in range(count):
        shared, younger = max(split[individual], 0), -1
        if split[individual] < 0:
            depth, needs_ancestor = 0, is_forest and born[individual] > 0
        else:
            while depth > 0 and born[path[depth - 1]] > shared:
                depth -= 1
                younger = path[depth]
            needs_ancestor = depth == 0 or born[path[depth - 1]] < shared
        if needs_ancestor:
            born[num_nodes], clone[num_nodes] = shared, clone[individual]
            if younger >= 0:
                parent[num_nodes], parent[younger] = parent[younger], num_nodes
            path[depth] = num_nodes
            depth, num_nodes = depth + 1, num_nodes + 1
        if depth > 0:
            parent[individual] = path[depth - 1]
        path[depth] = individual
        depth += 1
    return parent[:num_nodes], born[:num_nodes], clone[:num_nodes]


@jit
def _read_clones(
    parent: np.ndarray, born: np.ndarray, descendant_clone: np.ndarray, clones: Clones
) -> tuple[np.ndarray, np.ndarray]:
    """Rows of (node, clone) for the mutations above each node, and each node's own clone."""
    own, mutations = descendant_clone.copy(), [(0, 0)]  # numba needs a row
    for node in range(len(parent)):
        while clones.born[own[node]] > born[node]:
            own[node] = clones.parent[own[node]]
        clone = own[node]
        while parent[node] >= 0 and clones.born[clone] > born[parent[node]]:
            mutations.append((node, int(clone)))
            clone = clones.parent[clone]
    return np.array(mutations)[1:], own
