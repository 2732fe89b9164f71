"""The neutrality test: its size, its power beside three other tests, and how growth misleads it."""

import msprime
import numpy as np
import pandas as pd
from scipy.stats import binom

import treeselect
from treeselect import shape
from treeselect.core import notes
from validation.checks import Checks, parser

SAMPLES, LEVEL = 50, 0.05
NULL_TREES = 19  # So few make a test of exactly 5%, and cost it a little power.
SELECTED = {
    "mu=1e-3 s=2e-3 N=64000": {},
    "mu=1e-4 s=1e-3 N=64000": {"mutation_rate": 1e-4, "selection": 1e-3},
    "mu=3e-5 s=2e-3 N=16000": {"mutation_rate": 3e-5, "population_size": 16_000},
    "mu=1e-3 s=1e-3 N=4000": {"selection": 1e-3, "population_size": 4000},
    "mu=5e-3 s=1e-3 N=32000 epsilon=0": {
        "mutation_rate": 5e-3,
        "selection": 1e-3,
        "population_size": 32_000,
        "beneficial_fraction": 0,
    },
}


def rejects(source, rng, **options):
    seed = int(rng.integers(2**32))
    test = treeselect.neutrality_test(source, replicates=NULL_TREES, random_seed=seed, **options)
    return test.p_value <= LEVEL


def other_tests(ts, neutral, rng):
    """By the same number of null trees. With the number of sites fixed, Tajima's D falls with the
    mean difference of pairs, and Fu and Li's D with the number of singletons.
    """
    null = [neutral[i] for i in rng.choice(len(neutral), NULL_TREES, replace=False)]
    spectra = np.array([rng.multinomial(ts.num_sites, share) for _, share in null])
    spectrum, carriers = shape.frequency_spectrum(ts), np.arange(SAMPLES + 1)
    pairs = carriers * (SAMPLES - carriers)
    return {
        "sigma_n^2, true tree": shape.depth_variance(ts) > max(variance for variance, _ in null),
        "Tajima's D": spectrum @ pairs < (spectra @ pairs).min(),
        "Fu and Li's D": spectrum[1] > spectra[:, 1].max(),
    }


def coalescent(count, rng, sites=None, demography=None):
    """Neutral samples with `sites` mutations on average, at one rate for all."""
    options = {"demography": demography, "ploidy": 1, "num_replicates": count}
    trees = list(msprime.sim_ancestry(SAMPLES, random_seed=rng.integers(1, 2**32), **options))
    if sites is None:
        return trees
    rate = sites / np.mean([ts.first().total_branch_length for ts in trees])
    return [
        msprime.sim_mutations(ts, rate, discrete_genome=False, random_seed=rng.integers(1, 2**32))
        for ts in trees
    ]


def size(checks, count, rng):
    low, high = np.array(binom.interval(0.999, count, LEVEL)) / count
    cases = {"true trees": coalescent(count, rng)}
    for sites in (15, 500):
        matrices = [ts.genotype_matrix() for ts in coalescent(count, rng, sites) if ts.num_sites]
        cases[f"about {sites} mutations"] = matrices
    cases["about 100 mutations, 20% missing, no outgroup"] = [
        treeselect.Alignment.from_codes(
            [*map(str, range(SAMPLES))],
            np.where(rng.random((SAMPLES, ts.num_sites)) < 0.2, -1, ts.genotype_matrix().T).astype(
                np.int8
            ),
            "AC",
        )
        for ts in coalescent(count, rng, 100)
    ]
    for name, sources in cases.items():
        share = np.mean([rejects(source, rng) for source in sources])
        checks.between(f"size of {count}, {name}", share, low, high)


def power(checks, count, rng):
    neutral = []
    for ts in coalescent(10 * count, rng):
        lengths = shape.frequency_spectrum(ts, mode="branch")
        neutral.append((shape.depth_variance(ts), lengths / lengths.sum()))
    table = {}
    for name, parameters in SELECTED.items():
        seed = int(rng.integers(2**32))
        population = treeselect.Population(
            treeselect.Model(**parameters), engine="classes", random_seed=seed
        )
        rows = [
            {
                "ours, true tree": rejects(ts, rng),
                "ours, sequences": rejects(ts.genotype_matrix(), rng),
            }
            | other_tests(ts, neutral, rng)
            for ts in population.samples(
                count, interval=population.generation // 5, samples=SAMPLES
            )
        ]
        table[name] = pd.DataFrame(rows).mean()
    table = pd.DataFrame(table).T
    print(f"Power, {count} samples each:\n{table.round(2).to_string()}")
    checks.between("power at the paper's main parameters", table["ours, sequences"].iloc[0], 0.8)


def growth(checks, count, rng):
    """Exponential growth up to the present size of 1, over the last 0.1 generations per genome."""
    for fold in (2, 10, 100):
        demography = msprime.Demography.isolated_model([1], growth_rate=[np.log(fold) / 0.1])
        demography.add_population_parameters_change(0.1, growth_rate=0)
        matrices = [ts.genotype_matrix() for ts in coalescent(count, rng, 100, demography)]
        naive = np.mean([rejects(matrix, rng) for matrix in matrices])
        informed = np.mean([rejects(matrix, rng, demography=demography) for matrix in matrices])
        print(f"{fold}-fold growth, {count} samples: {naive:.2f} rejected by a constant null")
        checks.between(
            "  with that growth as the null", informed, high=binom.isf(1e-3, count, LEVEL) / count
        )


def main():
    flags, checks = parser(__doc__).parse_args(), Checks()
    rng = np.random.default_rng(flags.seed)
    with notes.silenced():
        size(checks, 15 if flags.quick else 600, rng)
        power(checks, 8 if flags.quick else 150, rng)
        growth(checks, 8 if flags.quick else 150, rng)
    checks.finish()


if __name__ == "__main__":
    main()
