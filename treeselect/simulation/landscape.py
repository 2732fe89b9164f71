"""How mutations add up to fitness.

A genome's *level* is the sum of its mutations' steps. With fixed effects the steps are whole
numbers of one unit, so that genomes of one fitness class are exactly equal in floating point.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from treeselect.core.errors import InputError
from treeselect.core.jit import part
from treeselect.simulation.model import Model, cost

MAX_STEP = 50


class Landscape(NamedTuple):
    unit: float  # the effect of a step of 1
    up: float  # the mean step of a beneficial mutation
    down: float  # and the mean size of a deleterious one
    epistasis: float

    @classmethod
    def of(cls, model: Model) -> "Landscape":
        effects = np.array([model.selection, cost(model)])
        effects *= [model.beneficial_fraction > 0, model.beneficial_fraction < 1]
        larger = effects.max() or 1.0
        unit = larger / Fraction(effects.min() / larger).limit_denominator(MAX_STEP).denominator
        steps = effects / unit
        if np.allclose(steps, steps.round(), rtol=1e-12, atol=0):
            steps = steps.round()
        return cls(float(unit), float(steps[0]), float(steps[1]), model.epistasis)


def draw_steps(model: Model, rng: np.random.Generator, count: int) -> np.ndarray:
    """The signed steps of the next `count` selected mutations."""
    landscape = Landscape.of(model)
    steps = np.where(rng.random(count) < model.beneficial_fraction, landscape.up, -landscape.down)
    if model.effects == "fixed":
        return steps
    if not callable(model.effects):
        shape = model.gamma_shape or 1.0
        return steps * rng.gamma(shape, 1 / shape, count)
    sizes = np.asarray(model.effects(rng, count), dtype=float)
    if sizes.shape != (count,) or not (np.isfinite(sizes) & (sizes >= 0)).all():
        raise InputError("effects(rng, count) must return `count` finite numbers, none negative")
    return steps * sizes


@part
def fitness_at(level: float, landscape: Landscape) -> float:
    summed = level * landscape.unit
    if landscape.epistasis == 0 or summed <= 0:
        return summed
    return math.log1p(landscape.epistasis * summed) / landscape.epistasis


@part
def fertility(
    fitness: np.ndarray, counts: np.ndarray, target: int, next_target: int, fixed_size: bool
) -> tuple[np.ndarray, float, float]:
    """The expected offspring of an individual of each group and of all, and the mean fitness.

    The paper's mean is exp(f - alpha) with alpha = (N(t) - N) / N, here times the change in N.
    """
    size, summed, best = 0, 0.0, -np.inf
    for group in range(len(counts)):
        size += counts[group]
        summed += counts[group] * fitness[group]
        best = max(best, fitness[group] if counts[group] > 0 else -np.inf)
    relative, total = np.zeros(len(counts)), 0.0
    for group in range(len(counts)):
        if counts[group] > 0:
            relative[group] = math.exp(fitness[group] - best)
            total += counts[group] * relative[group]
    alpha = (size - target) / target
    scale = 1 / total if fixed_size else math.exp(best - summed / size - alpha) / target
    for group in range(len(counts)):
        relative[group] *= scale * next_target
    return relative, total * scale * next_target, summed / size
