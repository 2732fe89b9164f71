"""Driving an engine: in slices, with progress, and for long enough."""

import math

import numpy as np

from treeselect.core.errors import InputError, check_integer
from treeselect.core.progress import progress
from treeselect.simulation.engine import Engine
from treeselect.simulation.model import Model, cost

MAX_GENERATIONS = 2 * 10**9  # They are counted in 32 bits.
_MAX_BURN_IN = 10**7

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
    hopeless = _neutral_size(model) > _MAX_BURN_IN
    with progress("Waiting for a common ancestor", None) as advance:
        check_at = 16
        while not hopeless:
            advance(engine.advance(check_at - engine.generation))
            if engine.generation == check_at:
                if engine.has_coalesced(rng):
                    break
                check_at, hopeless = check_at + check_at // 4, check_at > 10 * _MAX_BURN_IN
    if hopeless:
        raise InputError(
            "with so little selection this population takes tens of millions of generations to "
            "forget its start; give generations, and recapitate for a neutral past"
        )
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


def _neutral_size(model: Model) -> float:
    """With no beneficial mutations, the size of the fittest class, in which lineages drift."""
    if model.mutation_rate * model.beneficial_fraction * model.selection > 0:
        return 0
    load = model.mutation_rate * (1 - model.beneficial_fraction) / (cost(model) or math.inf)
    return model.population_size * math.exp(-load)
