"""The `classes` engine, whose cost does not depend on the population's size.

It runs the counts of the fitness classes forward and traces samples back through them. History
is not stored: each block of generations has a random stream of its own, and is replayed from a
checkpoint when a lineage reaches it.
"""

import copy
import math
from typing import Self

import numpy as np

from treeselect.core import notes, seeds
from treeselect.simulation.class_counts import Block, Outcomes, run_block
from treeselect.simulation.engine import Genealogy, check_alive, probe
from treeselect.simulation.landscape import Landscape, fitness_at
from treeselect.simulation.model import Model, target_sizes
from treeselect.simulation.tracing import NOTHING, Lineages, Traced, assemble, trace

BLOCK = 1024  # generations
MAX_CHECKPOINTS = 4096
MAX_CACHED_ROWS = 2_000_000
MAX_TRACED = 2_000_000


class Classes:
    def __init__(self, model: Model, seed: int) -> None:
        self.generation, self.origin = 0, math.inf
        self._model, self._seed = model, seed
        self._outcomes, self._landscape = Outcomes.of(model), Landscape.of(model)
        self._checkpoints = {0: (0, np.array([model.population_size]))}
        self._cache: dict[int, Block] = {}

    def advance(self, most: int) -> int:
        steps = min(most, BLOCK - self.generation % BLOCK)
        self._cache.pop(self.generation // BLOCK, None)
        self.generation += steps
        self._block((self.generation - 1) // BLOCK)
        return steps

    def census(self) -> tuple[np.ndarray, np.ndarray]:
        """The fitness and size of each class."""
        lowest, counts = self._classes(self.generation)
        occupied = np.flatnonzero(counts)
        return self._fitness(lowest + occupied), counts[occupied]

    def has_coalesced(self, rng: np.random.Generator) -> bool:
        """Every trace draws its parents anew, so one that coalesces says little of the next."""
        return all(probe(self, 32, rng).num_roots == 1 for _ in range(12))

    def hold(self) -> None:
        """Every generation stays within reach."""

    def release(self) -> None:
        pass

    def fork(self) -> Self:
        fork = copy.copy(self)
        fork._checkpoints, fork._cache = dict(self._checkpoints), dict(self._cache)
        return fork

    def ancestors(self, generation: int, rng: np.random.Generator) -> np.ndarray:
        size = int(self._classes(self.generation)[1].sum())
        if size > MAX_TRACED:
            notes.warn(
                f"the look ahead traces a random {MAX_TRACED:,} of the future population, so it "
                "misses ancestors of very few descendants"
            )
        future = rng.choice(size, min(size, MAX_TRACED), replace=False, shuffle=False)
        lineages = Lineages(np.arange(len(future)), *self._locate(future, self.generation))
        lineages, _ = self._trace(lineages, self.generation, generation, len(future), False, rng)
        return self._individuals(lineages, generation)

    def genealogy(self, chosen: dict[int, np.ndarray], rng: np.random.Generator) -> Genealogy:
        count = sum(map(len, chosen.values()))
        sample_nodes = np.empty((count, 2))
        first = dict(zip(chosen, np.cumsum([0, *map(len, chosen.values())]), strict=False))
        lineages = Lineages(*np.zeros((3, 0), dtype=np.int64))
        parts, num_nodes = [NOTHING._replace(nodes=sample_nodes)], count
        times = sorted(chosen, reverse=True)
        for when, until in zip(times, [*times[1:], 0], strict=True):
            node = first[when] + np.arange(len(chosen[when]))
            added = Lineages(node, *self._locate(chosen[when], when))
            sample_nodes[node, 0], sample_nodes[node, 1] = when, added.level
            lineages, joined = self._add(lineages, added, when)
            lineages, traced = self._trace(lineages, when, until, num_nodes, when == times[-1], rng)
            parts += [joined, traced]
            num_nodes += len(traced.nodes)
        nodes, parent, mutations = assemble(parts, lineages.node)
        return Genealogy(
            parent=parent,
            time=self.generation - nodes[:, 0].astype(np.int64),
            fitness=self._fitness(nodes[:, 1]),
            samples=np.arange(count),
            mutation_node=mutations[:, 0].astype(np.int64),
            mutation_time=self.generation - mutations[:, 1],
            mutation_effect=mutations[:, 2],
            mean_fitness=self._mean_fitness(int(nodes[:, 0].min())),
        )

    def _add(self, lineages: Lineages, added: Lineages, when: int) -> tuple[Lineages, Traced]:
        """Add samples to the lineages. A sample that is one's ancestor takes that lineage over."""
        traced, sampled = (self._individuals(group, when) for group in (lineages, added))
        _, old, new = np.intersect1d(traced, sampled, return_indices=True)
        edges = np.column_stack([lineages.node[old], added.node[new]])
        merged = (np.append(np.delete(a, old), b) for a, b in zip(lineages, added, strict=True))
        return Lineages(*merged), NOTHING._replace(edges=edges)

    def _trace(
        self,
        lineages: Lineages,
        generation: int,
        until: int,
        num_nodes: int,
        stop_at_root: bool,
        rng: np.random.Generator,
    ) -> tuple[Lineages, Traced]:
        parts = [NOTHING]
        while generation > until and not (stop_at_root and len(lineages.node) == 1):
            index = (generation - 1) // BLOCK
            first = index * BLOCK
            steps = (generation - first, max(until - first, 0))
            lineages, traced = trace(
                lineages,
                self._block(index),
                first,
                steps,
                num_nodes,
                stop_at_root,
                self._outcomes,
                self._landscape,
                rng,
            )
            parts.append(traced)
            generation, num_nodes = first + steps[1], num_nodes + len(traced.nodes)
        return lineages, Traced(*map(np.concatenate, zip(*parts, strict=True)))

    def _locate(self, individuals: np.ndarray, generation: int) -> tuple[np.ndarray, np.ndarray]:
        """The level of each individual, and its place in that class."""
        lowest, counts = self._classes(generation)
        ends = np.cumsum(counts)
        own = np.searchsorted(ends, individuals, side="right")
        return lowest + own, individuals - (ends - counts)[own]

    def _individuals(self, lineages: Lineages, generation: int) -> np.ndarray:
        lowest, counts = self._classes(generation)
        return (np.cumsum(counts) - counts)[lineages.level - lowest] + lineages.member

    def _fitness(self, levels: np.ndarray) -> np.ndarray:
        distinct, which = np.unique(levels.astype(float), return_inverse=True)
        return np.array([fitness_at(level, self._landscape) for level in distinct])[which]

    def _mean_fitness(self, since: int) -> np.ndarray:
        """From the present back to a generation."""
        last = max(self.generation - 1, 0) // BLOCK
        indices = range(min(since // BLOCK, last), last + 1)
        means = [
            self._block(index).mean_fitness[: None if index == last else -1] for index in indices
        ]
        return np.concatenate(means)[::-1]

    def _classes(self, generation: int) -> tuple[int, np.ndarray]:
        index = max(generation - 1, 0) // BLOCK
        return self._block(index).classes(generation - index * BLOCK)

    def _block(self, index: int) -> Block:
        if index not in self._cache:
            start = (
                index
                if index in self._checkpoints
                else max(filter(index.__gt__, self._checkpoints))
            )
            for replayed in range(start, index + 1):
                self._replay(replayed)
        return self._cache[index]

    def _replay(self, index: int) -> None:
        """Run a block from its checkpoint into the cache, and leave a checkpoint for the next."""
        first = index * BLOCK
        steps = min(BLOCK, self.generation - first)
        block, size = run_block(
            *self._checkpoints[index],
            target_sizes(self._model, first, steps, self.origin),
            self._outcomes,
            self._landscape,
            self._model.fixed_size,
            seeds.stream(self._seed, index),
        )
        check_alive(size, first + len(block.start) - 1)
        if len(self._checkpoints) >= MAX_CHECKPOINTS:
            for dropped in sorted(self._checkpoints)[1:-2:2]:
                del self._checkpoints[dropped]
        if steps == BLOCK:
            self._checkpoints[index + 1] = block.classes(BLOCK)
        while self._cache and len(self._cache) * len(block.members) > MAX_CACHED_ROWS:
            del self._cache[next(iter(self._cache))]
        self._cache[index] = block
