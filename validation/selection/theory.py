"""Both engines against theory: the fixation of rare mutations, and mutation-selection balance."""

import numpy as np
from scipy.optimize import brentq
from scipy.stats import poisson

from treeselect import Model, Population
from treeselect.core import notes
from validation.checks import Checks, mean_and_error, parser


def branching_process(s):
    """The chance that a line with Poisson offspring of mean exp(s) never dies out."""
    return brentq(lambda chance: 1 - np.exp(-np.exp(s) * chance) - chance, 1e-9, 1)


def kimura(s, size):
    return np.expm1(-2 * s) / np.expm1(-2 * size * s)


def fixation(checks, engine, generations, seed):
    """Mutations are so rare that each is lost or fixed alone, so the mean fitness counts them."""
    for s, size, rate, expected in [
        (0.1, 200, 5e-6, branching_process(0.1)),
        (0.5, 200, 5e-6, branching_process(0.5)),
        (-0.005, 100, 1e-4, kimura(-0.005, 100)),
    ]:
        model = Model(
            population_size=size,
            mutation_rate=rate,
            selection=abs(s),
            beneficial_fraction=float(s > 0),
            fixed_size=True,
        )
        population = Population(model, engine=engine, burn_in=False, random_seed=seed)
        fixed = population.history(generations, interval=generations)["mean_fitness"].iloc[-1] / s
        arisen = size * rate * generations
        found = fixed / arisen, np.sqrt(expected / arisen)
        checks.agree(f"{engine}, chance of fixation at s = {s}", found, (expected, 0), slack=0.02)


def balance(checks, engine, censuses, seed):
    """The number of deleterious mutations in a newborn is Poisson, of mean mu / (1 - exp(-s))."""
    model = Model(population_size=50_000, mutation_rate=0.2, selection=0.1, beneficial_fraction=0)
    population, shares = Population(model, engine=engine, burn_in=False, random_seed=seed), []
    for _ in range(censuses):
        population.run(100)
        sizes = population.fitness_classes()["size"].to_numpy()[::-1]
        shares.append(sizes[:6] / sizes.sum())
    expected = poisson.pmf(range(6), 0.2 / -np.expm1(-0.1))
    for load, found in enumerate(zip(*mean_and_error(shares), strict=True)):
        checks.agree(f"{engine}, share with {load} mutations", found, (expected[load], 0))


def main():
    flags, checks = parser(__doc__).parse_args(), Checks()
    with notes.silenced():
        for engine in ("individuals", "classes"):
            fixation(checks, engine, 300_000 if flags.quick else 5_000_000, flags.seed)
            balance(checks, engine, 20 if flags.quick else 200, flags.seed)
    checks.finish()


if __name__ == "__main__":
    main()
