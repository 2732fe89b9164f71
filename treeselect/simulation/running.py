"""Driving an engine: in slices, with progress, and for long enough."""

import math

import numpy as np

from treeselect.core.errors import InputError, check_integer
from treeselect.core.progress import progress
from treeselect.simulation.engine import Engine
from treeselect.simulation.model import Model, cost

MAX_GENERATIONS = 2 * 10**9  # They are counted in 32 bits.
_MAX_BURN_IN = 10**7
_TOO_LONG = (
    "with so little selection this population's burn-in takes tens of millions of generations; "
    "give generations, and recapitate for a neutral past"
)

# A run that stopped as soon as it had one root would favour short trees. After running on to
# this many times as long, the tree seldom reaches back into the time that decided the length.
_BURN_IN_FACTOR = 5


def run(engine: Engine, generations: int, label: str = "Simulating") -> None:
    left = check_integer("generations", generations, 0, MAX_GENERATIONS - engine.generation)
    with progress(label, left) as advance:
        while left > 0:
            done = engine.advance(left)
            left -= done
            advance(done)


def burn_in(engine: Engine, model: Model, rng: np.random.Generator) -> None:
    """Run until the start is forgotten."""
    check_burn_in(model)
    with progress("Waiting for a common ancestor", None) as advance:
        check_at = 16
        while engine.generation < check_at or not engine.has_coalesced(rng):
            if engine.generation == check_at:
                check_at += check_at // 4
            if check_at > 10 * _MAX_BURN_IN:
                raise InputError(_TOO_LONG)
            advance(engine.advance(check_at - engine.generation))
    run(engine, (_BURN_IN_FACTOR - 1) * engine.generation)


def summary(engine: Engine) -> dict[str, float]:
    fitness, sizes = engine.census()
    mean = np.average(fitness, weights=sizes)
    variance = np.average((fitness - mean) ** 2, weights=sizes) if np.ptp(fitness) else 0
    return {
        "size": int(sizes.sum()),
        "mean_fitness": float(mean),
        "fitness_sd": math.sqrt(variance),
    }


def check_burn_in(model: Model) -> None:
    """With no beneficial mutations, lineages drift for as long as the fittest class is large."""
    load = model.mutation_rate * (1 - model.beneficial_fraction) / (cost(model) or math.inf)
    adapts = model.mutation_rate * model.beneficial_fraction * model.selection > 0
    if not adapts and model.population_size * math.exp(-load) > _MAX_BURN_IN:
        raise InputError(_TOO_LONG)
