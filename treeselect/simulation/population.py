"""A simulated population, which can be run on, watched and sampled."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import tskit

from treeselect.core import notes, seeds
from treeselect.core.errors import InputError, check_choice, check_integer
from treeselect.simulation import running
from treeselect.simulation.classes import Classes
from treeselect.simulation.engine import Engine
from treeselect.simulation.individuals import Individuals
from treeselect.simulation.model import Model, as_json
from treeselect.simulation.sampling import Samples, Sampling, participation, take_sample

if TYPE_CHECKING:
    import pandas as pd

ENGINES: dict[str, Callable[[Model, int], Engine]] = {
    "individuals": Individuals,
    "classes": Classes,
}


class Population:
    """A run of a `Model`, from identical genomes.

    With `burn_in` it first runs until that start is forgotten. Watching and sampling it never
    change its course, which depends on the model, the engine and the seed alone.
    """

    def __init__(
        self,
        model: Model,
        *,
        engine: str = "individuals",
        burn_in: bool = True,
        random_seed: int | None = None,
    ) -> None:
        if not isinstance(model, Model):
            raise InputError(f"model must be a treeselect.Model, not {type(model).__name__}")
        check_choice("engine", engine, ENGINES)
        seed = seeds.resolve_seed(random_seed)
        self._model = model
        self._info = {"model": as_json(model), "engine": engine, "random_seed": seed}
        self._engine = ENGINES[engine](model, int(seeds.stream(seed, 0).integers(2**63)))
        self._sampling_rng, self._watching_rng = seeds.stream(seed, 1), seeds.stream(seed, 2)
        _tell_regime(model)
        if burn_in:
            running.burn_in(self._engine, model, self._watching_rng)
        self._engine.origin = self._engine.generation

    @property
    def generation(self) -> int:
        """The number of generations run, the burn-in included."""
        return self._engine.generation

    def run(self, generations: int) -> None:
        """Go on for so many generations."""
        running.run(self._engine, generations)

    def sample(
        self,
        samples: Samples = 200,
        *,
        ancestor_times: Sequence[int] = (),
        look_ahead: int | bool = False,
        recapitate: bool = False,
    ) -> tskit.TreeSequence:
        """The tree sequence of random genomes. The options are those of `simulate`.

        For samples from several generations, the oldest are taken now and the run goes on.
        """
        sampling = Sampling.checked(samples, ancestor_times, look_ahead, recapitate)
        return take_sample(self._engine, self._model, sampling, self._info, self._sampling_rng)

    def samples(
        self, count: int, *, interval: int, samples: Samples = 200, **options: Any
    ) -> Iterator[tskit.TreeSequence]:
        """`count` times: run for `interval` generations, then `sample(samples, **options)`.

        Samples that are closer than about T2 share much of their genealogy.
        """
        interval = check_integer("interval", interval, 0)

        def next_sample() -> tskit.TreeSequence:
            self.run(interval)
            return self.sample(samples, **options)

        return (next_sample() for _ in range(check_integer("count", count, 0)))

    def history(self, generations: int, *, interval: int = 1) -> "pd.DataFrame":
        """Run on, and describe the population now and then every `interval` generations.

        The columns are `generation`, `size`, `mean_fitness`, `fitness_sd`, `participation` (Y,
        the chance that two genomes are of one clone, which the classes engine estimates from a
        sample) and `speed` (the rise in mean fitness per generation since the row before).
        """
        import pandas as pd

        end = self.generation + check_integer("generations", generations, 0)
        interval = check_integer("interval", interval, 1)
        rows = [self._describe()]
        while self.generation < end:
            self.run(min(interval, end - self.generation))
            rows.append(self._describe())
        table = pd.DataFrame(rows)
        return table.assign(speed=table["mean_fitness"].diff() / table["generation"].diff())

    def fitness_classes(self) -> "pd.DataFrame":
        """The `size` of each class of equal `fitness`, which is relative to the mean."""
        return self._census().groupby("fitness", as_index=False).sum()

    def clones(self) -> "pd.DataFrame":
        """The `fitness` and `size` of each set of genomes with the same selected mutations."""
        if not isinstance(self._engine, Individuals):
            raise InputError("only the individuals engine knows the clones; classes has no genomes")
        return self._census().sort_values("size", ascending=False, ignore_index=True)

    def _census(self) -> "pd.DataFrame":
        import pandas as pd

        fitness, sizes = self._engine.census()
        return pd.DataFrame(
            {"fitness": fitness - np.average(fitness, weights=sizes), "size": sizes}
        )

    def _describe(self) -> Mapping[str, float]:
        if isinstance(self._engine, Individuals):
            sizes = self._engine.census()[1]
            same_clone = float(np.sum((sizes / sizes.sum()) ** 2))
        else:
            same_clone = participation(self._engine, self._watching_rng)
        summary = running.summary(self._engine)
        return {"generation": self.generation, **summary, "participation": same_clone}


def _tell_regime(model: Model) -> None:
    regime = model.regime()
    if regime.name == "neutral":
        notes.note("the model is neutral: all genomes are equally fit")
    elif not regime.ranking_expected:
        notes.warn(
            f"ranking is not expected to work for these parameters ({regime.name}): selected "
            "mutations are too few or too weak to interfere"
        )
