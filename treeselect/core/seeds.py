"""Random seeds: drawn when not given, and split so that each stage has a stream of its own."""

import secrets

import numpy as np

from treeselect.core.errors import check_integer

_MSPRIME_SEED_LIMIT = 2**32


def resolve_seed(random_seed: int | None) -> int:
    if random_seed is None:
        return 1 + secrets.randbelow(_MSPRIME_SEED_LIMIT - 1)
    return check_integer("random_seed", random_seed, 0)


def stream(seed: int, *key: int) -> np.random.Generator:
    """A generator that is independent of those with any other key."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def msprime_seed(rng: np.random.Generator) -> int:
    return int(rng.integers(1, _MSPRIME_SEED_LIMIT))
