"""Taking a sample: who is in it, and what is recorded about its past and future."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import tskit

from treeselect.core import notes, provenance
from treeselect.core.errors import InputError, check_flag, check_integer, listed
from treeselect.simulation import running, tables
from treeselect.simulation.engine import Engine, Genealogy, probe
from treeselect.simulation.model import Model, neutral_rate

MAX_SAMPLES = 10**7

Count = int | Literal["all"]
Samples = Count | Mapping[int, Count]


@dataclass(frozen=True)
class Sampling:
    counts: dict[int, Count]  # by generations before the present, oldest first
    ancestor_times: list[int]
    look_ahead: int | bool
    recapitate: bool

    @classmethod
    def checked(
        cls, samples: Samples, ancestor_times: Sequence[int], look_ahead: int, recapitate: bool
    ) -> "Sampling":
        counts: dict[int, Count] = {}
        for time, count in samples.items() if isinstance(samples, Mapping) else [(0, samples)]:
            time = check_integer("a time in samples", time, 0)
            counts[time] = "all" if count == "all" else check_integer("samples", count, 1)
        if not counts:
            raise InputError("samples is empty")
        if not isinstance(look_ahead, bool):
            look_ahead = check_integer("look_ahead", look_ahead, 1)
        times = [
            check_integer("each of ancestor_times", time, 0) for time in listed(ancestor_times)
        ]
        recapitate = check_flag("recapitate", recapitate)
        return cls(dict(sorted(counts.items(), reverse=True)), times, look_ahead, recapitate)

    @property
    def span(self) -> int:
        return max(self.counts)


def take_sample(
    engine: Engine, model: Model, sampling: Sampling, run: dict[str, Any], rng: np.random.Generator
) -> tskit.TreeSequence:
    """`run` says what is being run, for the metadata and the provenance."""
    end = engine.generation + sampling.span
    try:
        chosen = _choose(engine, sampling.counts, rng)
        rows: list[dict[str, Any]] = [{} for _ in range(sum(map(len, chosen.values())))]
        info = {"kind": "simulated", **run, "generations": end, **running.summary(engine)}
        ancestors = np.zeros(0, dtype=np.int64)
        if sampling.look_ahead:
            ahead = (
                _turnover_time(engine, rng) if sampling.look_ahead is True else sampling.look_ahead
            )
            ancestors = _ancestors_of_future(engine, ahead, rng)
            info["look_ahead"] = {"generations": ahead, "num_ancestors": len(ancestors)}
        genealogy, ancestor_nodes = _joint_genealogy(engine, chosen, ancestors, rng)
    finally:
        engine.release()

    if sampling.recapitate and genealogy.num_roots > 1:
        genealogy = tables.recapitated(genealogy, model.population_size, rng)
    genealogy = tables.with_neutral_mutations(genealogy, neutral_rate(model), rng)
    if sampling.look_ahead:
        distance = tables.mean_distances(genealogy, ancestor_nodes).round(9).tolist()
        survives = np.isin(np.arange(len(rows)), ancestor_nodes).tolist()
        rows = [
            {"future_distance": d, "survives": s} for d, s in zip(distance, survives, strict=False)
        ]
        genealogy = tables.restricted(genealogy, len(rows))
    if genealogy.num_roots > 1:
        notes.warn(
            f"after {end:,} generations the sample still has {genealogy.num_roots} roots; run "
            "longer, leave generations at its default, or recapitate"
        )
    reach = min(genealogy.time.max(), len(genealogy.mean_fitness) - 1)
    info["root_fitness"] = float(genealogy.fitness[np.argmax(genealogy.time)])
    info["past_mean_fitness"] = {
        str(time): float(genealogy.mean_fitness[time]) if time <= reach else None
        for time in sampling.ancestor_times
    }
    result = tables.finished_tables(genealogy, rows, info, rng)
    provenance.record(result, "simulate", **run, generations=end, **vars(sampling))
    return result.tree_sequence()


def participation(engine: Engine, rng: np.random.Generator) -> float:
    """Y, estimated without bias from the pairs of a sample that no selected mutation parts."""
    size = engine.census()[1].sum()
    genealogy = probe(engine, 200, rng)
    clone = np.full(len(genealogy.parent) + 1, -1)
    clone[genealogy.mutation_node] = genealogy.mutation_node
    for node in np.argsort(-genealogy.time):
        if clone[node] < 0:
            clone[node] = clone[genealogy.parent[node]]
    counts = np.unique(clone[genealogy.samples], return_counts=True)[1]
    same = (counts * (counts - 1)).sum() / max(counts.sum() * (counts.sum() - 1), 1)
    return float(same + (1 - same) / size)


def _choose(
    engine: Engine, counts: dict[int, Count], rng: np.random.Generator
) -> dict[int, np.ndarray]:
    """Run through the sampling times. Gives the individuals by generation, the latest first."""
    end, chosen = engine.generation + max(counts), {}
    for time, wanted in counts.items():
        running.run(engine, end - time - engine.generation)
        size = int(engine.census()[1].sum())
        count = size if wanted == "all" else wanted
        if count > size:
            raise InputError(
                f"cannot take {count:,} samples from the {size:,} genomes of generation "
                f'{engine.generation:,}; ask for fewer, or for "all"'
            )
        if count > MAX_SAMPLES:
            raise InputError(f"cannot take {count:,} samples; the limit is {MAX_SAMPLES:,}")
        chosen[engine.generation] = rng.choice(size, count, replace=False)
        if time > 0:
            engine.hold()
    running.run(engine, end - engine.generation)
    return dict(reversed(chosen.items()))


def _turnover_time(engine: Engine, rng: np.random.Generator) -> int:
    """T2, from a sample of its own."""
    genealogy = probe(engine, 200, rng)
    if genealogy.num_roots > 1 or len(genealogy.samples) < 2:
        raise InputError("the population has no T2 to look ahead by; give look_ahead a number")
    return max(1, round(tables.as_tree(genealogy).t2))


def _ancestors_of_future(engine: Engine, generations: int, rng: np.random.Generator) -> np.ndarray:
    future = engine.fork()
    future.hold()
    running.run(future, generations, "Looking ahead")
    return future.ancestors(engine.generation, rng)


def _joint_genealogy(
    engine: Engine, chosen: dict[int, np.ndarray], extra: np.ndarray, rng: np.random.Generator
) -> tuple[Genealogy, np.ndarray]:
    """The genealogy of the chosen, and after them of `extra` individuals of the present.

    The chosen are its first nodes. Also gives the nodes of the extra ones.
    """
    now = chosen.get(engine.generation, extra[:0])
    outside = np.setdiff1d(extra, now)
    everyone = {engine.generation: np.append(now, outside)}
    everyone |= {when: group for when, group in chosen.items() if when != engine.generation}
    genealogy = engine.genealogy(
        {when: group for when, group in everyone.items() if len(group)}, rng
    )
    present, added, older = np.split(genealogy.samples, np.cumsum([len(now), len(outside)]))
    genealogy = tables.samples_first(
        genealogy._replace(samples=np.concatenate([present, older, added]))
    )
    count = len(present) + len(older)
    return genealogy, np.append(np.flatnonzero(np.isin(now, extra)), count + np.arange(len(added)))
