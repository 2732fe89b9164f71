"""Both engines against figures from SLiM 5.2, and against fwdpy11 run here."""

import numpy as np

import treeselect
from treeselect import Model
from validation.checks import Checks, mean_and_error, parser

# Haploid and clonal at a fixed size: mean and standard error of 81 points over 40,000 generations.
SLIM = {
    (2000, 0.02, 0.1): {"v": (8.7e-5, 0.3e-5), "sigma": (0.0154, 0.0003), "T2": (322, 9)},
    (1000, 0.05, 0.0): {"v": (-9.0e-5, 0.3e-5), "sigma": (0.0202, 0.0002), "T2": (244, 8)},
}
TOLERANCE = {"v": 0.15, "sigma": 0.05, "T2": 0.15}


def model_of(size, mutation_rate, beneficial_fraction):
    return Model(
        population_size=size,
        mutation_rate=mutation_rate,
        selection=0.01,
        beneficial_fraction=beneficial_fraction,
        neutral_rate=0,
        fixed_size=True,
    )


def against_slim(checks, engine, points, seed):
    for parameters, expected in SLIM.items():
        population = treeselect.Population(model_of(*parameters), engine=engine, random_seed=seed)
        series = list(population.samples(points + 1, interval=500, samples=50))
        info = [ts.metadata["treeselect"] for ts in series]
        found = {
            "v": np.diff([row["mean_fitness"] for row in info]) / 500,
            "sigma": [row["fitness_sd"] for row in info[1:]],
            "T2": [treeselect.shape.t2(ts) for ts in series[1:]],
        }
        for name, values in found.items():
            batches = mean_and_error(np.reshape(values, (20, -1)).mean(axis=1))
            label = f"{engine} and SLiM, N = {parameters[0]}, {name}"
            checks.agree(label, batches, expected[name], errors=0, slack=TOLERANCE[name])


def against_fwdpy11(checks, replicates, seed):
    from validation.fwdpy11_model import evolve, genomes

    model, generations = model_of(1000, 0.05, 0.1), 1500
    seeds = range(seed * 10_000, seed * 10_000 + replicates)
    theirs = []
    for ts, fitness in (genomes(evolve(model, generations, one)) for one in seeds):
        theirs.append(
            [fitness.mean() / generations, fitness.std(), ts.diversity(mode="branch") / 2]
        )
    for engine in ("individuals", "classes"):
        ours = []
        for one in range(seeds.start, seeds.start + 4 * replicates):
            ts = treeselect.simulate(model, generations=generations, engine=engine, random_seed=one)
            info = ts.metadata["treeselect"]
            ours.append(
                [info["mean_fitness"] / generations, info["fitness_sd"], treeselect.shape.t2(ts)]
            )
        for name, own, other in zip(
            TOLERANCE, np.transpose(ours), np.transpose(theirs), strict=True
        ):
            checks.agree(
                f"{engine} and fwdpy11, {name}", mean_and_error(own), mean_and_error(other)
            )


def main():
    flags, checks = parser(__doc__).parse_args(), Checks()
    for engine in ("individuals", "classes"):
        against_slim(checks, engine, 100 if flags.quick else 800, flags.seed)
    against_fwdpy11(checks, 6 if flags.quick else 60, flags.seed)
    checks.finish()


if __name__ == "__main__":
    main()
