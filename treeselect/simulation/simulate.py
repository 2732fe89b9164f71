"""One run, one sample."""

from collections.abc import Sequence
from typing import Any

import tskit

from treeselect.core import notes
from treeselect.core.errors import InputError, check_integer
from treeselect.simulation.model import Model, duration, largest_size
from treeselect.simulation.population import Population
from treeselect.simulation.sampling import Samples, Sampling


def simulate(
    model: Model | None = None,
    *,
    population_size: int = Model.population_size,
    mutation_rate: float = Model.mutation_rate,
    selection: float = Model.selection,
    beneficial_fraction: float = Model.beneficial_fraction,
    neutral_rate: float | None = None,
    samples: Samples = 200,
    generations: int | None = None,
    engine: str = "individuals",
    random_seed: int | None = None,
    ancestor_times: Sequence[int] = (),
    look_ahead: int | bool = False,
    recapitate: bool = False,
) -> tskit.TreeSequence:
    """Simulate a population, and return the genealogy and genotypes of a random sample.

    Give a `Model`, or for the paper's model its first five parameters.

    - `samples`: how many genomes of the last generation, or "all", or a mapping from
      generations before the last to either.
    - `generations`: by default, until the start is forgotten and any size changes are over.
    - `engine`: "individuals", or "classes" for any size if effects are fixed.
    - `random_seed`: drawn and recorded if not given.
    - `ancestor_times`: the times before the last generation that `ancestors` may be asked about.
    - `look_ahead`: generations to look ahead for `future`; True means T2.
    - `recapitate`: join any roots that are left by a neutral coalescent.
    """
    parameters: dict[str, Any] = {
        "population_size": population_size,
        "mutation_rate": mutation_rate,
        "selection": selection,
        "beneficial_fraction": beneficial_fraction,
        "neutral_rate": neutral_rate,
    }
    if model is None:
        model = Model(**parameters)
    elif not isinstance(model, Model):
        raise InputError("simulate takes a treeselect.Model, or its parameters by keyword")
    elif any(value is not getattr(Model, name) for name, value in parameters.items()):
        raise InputError("give either a model or its parameters, not both")
    sampling = Sampling.checked(samples, ancestor_times, look_ahead, recapitate)
    most = max((count for count in sampling.counts.values() if count != "all"), default=0)
    if most > largest_size(model):
        raise InputError(
            f"samples ({most:,}) cannot be more than the population_size ({largest_size(model):,})"
        )
    if generations is None:
        length = max(duration(model), sampling.span)
    else:
        length = check_integer("generations", generations, max(sampling.span, 1))
        if length < duration(model):
            notes.warn(
                f"the run ends before the last size change, in generation {duration(model):,}"
            )

    burn_in = generations is None
    population = Population(model, engine=engine, burn_in=burn_in, random_seed=random_seed)
    population.run(length - sampling.span)
    return population.sample(
        samples, ancestor_times=ancestor_times, look_ahead=look_ahead, recapitate=recapitate
    )
