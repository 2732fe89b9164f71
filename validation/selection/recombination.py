"""How span-weighted scores lose accuracy as recombination rises, on fwdpy11's true trees."""

import msprime
import numpy as np
from scipy.stats import spearmanr

import treeselect
from validation.checks import Checks, mean_and_error, parser
from validation.fwdpy11_model import evolve, genomes

MODEL = treeselect.Model(population_size=2000, mutation_rate=0.02, selection=0.01)
GENERATIONS, SAMPLES = 1500, 100


def accuracy(rate, seed):
    ts, fitness = genomes(evolve(MODEL, GENERATIONS, seed, rate))
    chosen = np.random.default_rng(seed).choice(ts.num_samples, SAMPLES, replace=False)
    ts = ts.delete_sites(range(ts.num_sites))  # Only the trees are ranked.
    demography = msprime.Demography.from_tree_sequence(ts, initial_size=MODEL.population_size)
    ts = msprime.sim_ancestry(  # neutrally, for the stretches that have no root yet
        initial_state=ts.simplify(chosen, keep_input_roots=True),
        demography=demography,
        ploidy=1,
        random_seed=seed,
    )
    rankings = [treeselect.rank(ts, method=method).sort_values("node") for method in ("fps", "lbi")]
    return [spearmanr(ranking["score"], fitness[chosen])[0] for ranking in rankings] + [
        ts.num_trees
    ]


def main():
    flags, checks = parser(__doc__).parse_args(), Checks()
    replicates, rates = (3, [0, 1e-3]) if flags.quick else (16, [0, 1e-3, 1e-2, 3e-2, 1e-1, 1])
    print("crossovers per genome, then Spearman's rho of FPS and LBI, and local trees")
    found = {}
    for rate in rates:
        seeds = range(flags.seed * 100, flags.seed * 100 + replicates)
        found[rate], error = mean_and_error([accuracy(rate, seed) for seed in seeds])
        print(
            rate, *(f"{a:.2f} ± {b:.2f}" for a, b in zip(found[rate], error, strict=True)), sep="\t"
        )
    checks.between("rho of LBI with no recombination", found[0][1], 0.15)
    checks.between("rho of LBI when r is far below sigma", found[1e-3][1], 0.15)
    checks.finish()


if __name__ == "__main__":
    main()
