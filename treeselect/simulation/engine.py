"""What the two engines have in common."""

from typing import NamedTuple, Protocol, Self

import numpy as np

from treeselect.core.errors import ExtinctionError, InputError

# Poisson offspring can overshoot when selection is very strong. So many times N is the end.
MAX_OVERSHOOT = 1000


class Genealogy(NamedTuple):
    """The ancestry of some individuals, with the selected mutations on it.

    Times count back from the latest generation. A forest's roots lie in generation 0.
    """

    parent: np.ndarray  # for each node; -1 for a root
    time: np.ndarray
    fitness: np.ndarray  # F
    samples: np.ndarray  # the node of each individual
    mutation_node: np.ndarray
    mutation_time: np.ndarray
    mutation_effect: np.ndarray  # the change in F
    mean_fitness: np.ndarray  # of the population, at each whole time back to the root

    @property
    def num_roots(self) -> int:
        return int(np.count_nonzero(self.parent < 0))


class Engine(Protocol):
    """A population that runs forward. Individuals are known by their index in a generation."""

    generation: int
    origin: float  # the generation from which the model's size changes count

    def advance(self, most: int) -> int:
        """Run a slice of at most this many generations, and say how many."""

    def census(self) -> tuple[np.ndarray, np.ndarray]:
        """The fitness and size of groups of equally fit individuals."""

    def has_coalesced(self, rng: np.random.Generator) -> bool:
        """Whether a sample will have a common ancestor since the start."""

    def hold(self) -> None:
        """Keep this generation within reach of `genealogy` and `ancestors`, until `release`."""

    def release(self) -> None: ...

    def genealogy(self, chosen: dict[int, np.ndarray], rng: np.random.Generator) -> Genealogy:
        """The ancestry of the individuals chosen from the present and from held generations."""

    def ancestors(self, generation: int, rng: np.random.Generator) -> np.ndarray:
        """The individuals of the generation last held that have descendants now."""

    def fork(self) -> Self:
        """A copy that will have the same future."""


def probe(engine: Engine, count: int, rng: np.random.Generator) -> Genealogy:
    """The genealogy of up to `count` random individuals."""
    size = int(engine.census()[1].sum())
    return engine.genealogy({engine.generation: rng.choice(size, min(size, count), False)}, rng)


def check_alive(size: int, generation: int) -> None:
    """Kernels stop at a size of 0 for extinction, and give -1 for an overshoot."""
    if size == 0:
        raise ExtinctionError(
            f"the population died out in generation {generation:,}; make it larger, or keep its "
            "size exact with fixed_size"
        )
    if size < 0:
        raise InputError(
            f"in generation {generation:,} selection was so strong that the population overshot "
            f"its size {MAX_OVERSHOOT} times; keep its size exact with fixed_size"
        )
