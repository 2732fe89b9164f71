"""Random parameter sets for training and testing, and the paper's, which training never sees."""

import itertools
import math

import numpy as np

from treeselect import Model
from treeselect.simulation.model import cost

FAMILIES = {
    "adapting": 0.42,
    "purifying": 0.14,
    "varied effects": 0.23,
    "varied effects, purifying": 0.08,
    "nearly neutral": 0.13,
}

# The paper's parameters that are tested: (N, mu, s, epsilon).
PAPER_ROWS = [
    *((64_000, mu, 1e-3, 0.1) for mu in (1e-4, 1e-3, 1e-2)),
    *((64_000, mu, 2e-3, 0.1) for mu in (5e-4, 1e-3, 5e-3, 1e-2)),
    *((64_000, mu, 8e-3, 0.1) for mu in (1e-3, 1e-2)),
    (32_000, 5e-3, 1e-3, 0.0),
    (32_000, 1e-3, 2e-3, 0.0),
]
_PAPER_GRID = itertools.product(
    (32_000, 64_000), (1e-4, 5e-4, 1e-3, 5e-3, 1e-2), (1e-3, 2e-3, 4e-3, 8e-3), (0.0, 0.1)
)
# A population's genealogy depends on N s and N mu, so rescaled copies of the grid are out too.
_KEPT_OUT = np.array([(n * s, n * mu, epsilon) for n, mu, s, epsilon in _PAPER_GRID])
_MARGIN = 1.25
_LONGEST_T2 = 20_000  # generations; slower populations cost too much to simulate


def log_uniform(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def paper_model(row):
    size, mu, s, epsilon = row
    return Model(population_size=size, mutation_rate=mu, selection=s, beneficial_fraction=epsilon)


def draw_family(rng):
    return str(rng.choice(list(FAMILIES), p=list(FAMILIES.values())))


def draw_model(family, rng):
    while True:
        model = _nearly_neutral(rng) if family == "nearly neutral" else _selected(family, rng)
        if model.mutation_rate <= 0.3 and _is_affordable(model) and not is_near_paper(model):
            return model


def draw_sample_size(model, rng):
    """Mostly up to 500, since a large sample costs much and tells little more."""
    low, high = (500, 5000) if rng.random() < 0.06 else (30, 500)
    return round(min(log_uniform(rng, low, high), model.population_size / 4))


def draw_neutral_rate(model, t2, rng):
    """None at all, or up to 100 mu, but no more than 600 differences between two genomes."""
    if rng.random() < 0.08:
        return 0.0
    return min(model.mutation_rate * log_uniform(rng, 0.5, 100), log_uniform(rng, 100, 300) / t2)


def is_near_paper(model):
    size = model.population_size
    ours = np.array([size * model.selection, size * model.mutation_rate, model.beneficial_fraction])
    return bool(((ours <= _KEPT_OUT * _MARGIN) & (ours >= _KEPT_OUT / _MARGIN)).all(axis=1).any())


def _selected(family, rng):
    is_varied, is_purifying = "varied" in family, "purifying" in family
    selection = log_uniform(rng, 5e-3 if is_varied else 1e-3, 3e-2)
    largest = 3e4 if is_varied else 1e6 if is_purifying else 1e8 if rng.random() < 0.3 else 1e6
    effects = str(rng.choice(["exponential", "gamma"])) if is_varied else "fixed"
    harm = float(rng.choice([1, 1, 1, 1, 0.5, 2, 4]))
    return Model(
        population_size=round(log_uniform(rng, 2e3, largest)),
        mutation_rate=selection * log_uniform(rng, 0.5 if is_purifying else 0.03, 20),
        selection=selection,
        beneficial_fraction=0.0 if is_purifying else log_uniform(rng, 0.003, 1),
        deleterious_selection=selection * harm,
        effects=effects,
        gamma_shape=log_uniform(rng, 0.3, 5) if effects == "gamma" else None,
    )


def _nearly_neutral(rng):
    """N sigma would lie between 0.03 and 3 under drift alone."""
    size, mutations = round(log_uniform(rng, 1e3, 1e4)), log_uniform(rng, 1, 30)
    return Model(
        population_size=size,
        mutation_rate=mutations / size,
        selection=log_uniform(rng, 0.03, 3) / size / math.sqrt(mutations),
        beneficial_fraction=float(rng.choice([0, 0.1, 0.5])),
    )


def _is_affordable(model):
    """By a rough T2: the fittest class's size, or the wait for a sweep."""
    size, mu, epsilon = model.population_size, model.mutation_rate, model.beneficial_fraction
    drift = size * math.exp(-mu * (1 - epsilon) / cost(model))
    sweeps = 2 * size * mu * epsilon * model.selection
    t2 = drift / (1 + drift * sweeps)
    if model.effects == "fixed":
        return t2 < _LONGEST_T2
    return t2 * size < 2e7 and size * mu < 600  # Every birth and mutation is simulated.
