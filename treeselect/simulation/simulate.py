"""One run, one sample."""

from collections.abc import Sequence

import tskit

from treeselect.core.errors import InputError, check_integer
from treeselect.simulation.model import Model, duration, largest_size
from treeselect.simulation.population import Population
from treeselect.simulation.sampling import Samples, Sampling


def simulate(
    model: Model | None = None,
    *,
    population_size: int = 64_000,
    mutation_rate: float = 1e-3,
    selection: float = 2e-3,
    beneficial_fraction: float = 0.1,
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
    from_keywords = Model(
        population_size=population_size,
        mutation_rate=mutation_rate,
        selection=selection,
        beneficial_fraction=beneficial_fraction,
        neutral_rate=neutral_rate,
    )
    if model is None:
        model = from_keywords
    elif not isinstance(model, Model):
        raise InputError("simulate takes a treeselect.Model, or its parameters by keyword")
    elif from_keywords != Model():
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

    burn_in = generations is None
    population = Population(model, engine=engine, burn_in=burn_in, random_seed=random_seed)
    population.run(length - sampling.span)
    return population.sample(
        samples, ancestor_times=ancestor_times, look_ahead=look_ahead, recapitate=recapitate
    )
