"""Our model in fwdpy11: N / 2 diploids whose two genomes' fitnesses multiply.

Each genome is then selected as a haploid would be, beside a partner that is random.
"""

import fwdpy11
import numpy as np


def evolve(model, generations, seed, recombination_rate=0):
    share, s, diploids = model.beneficial_fraction, model.selection, model.population_size // 2
    effects = [(share, np.expm1(s)), (1 - share, np.expm1(-s))]
    parameters = fwdpy11.ModelParams(
        nregions=[],
        sregions=[
            fwdpy11.ConstantS(0, 1, weight, effect, 1) for weight, effect in effects if weight
        ],
        recregions=[fwdpy11.PoissonInterval(0, 1, recombination_rate)]
        if recombination_rate
        else [],
        rates=(0, model.mutation_rate, None),
        gvalue=fwdpy11.Multiplicative(2.0),
        demography=fwdpy11.ForwardDemesGraph.tubes([diploids], generations, burnin_is_exact=True),
        simlen=generations,
        prune_selected=False,  # Otherwise the genomes' F would lose the mutations that fixed.
    )
    population = fwdpy11.DiploidPopulation(diploids, 1.0)
    fwdpy11.evolvets(
        fwdpy11.GSLrng(seed), population, parameters, 100, suppress_table_indexing=True
    )
    return population


def genomes(population):
    """The tree sequence, and the F of each of its samples."""
    effect = np.log1p([mutation.s for mutation in population.mutations])
    fitness = np.empty(2 * population.N)
    for diploid, record in zip(population.diploids, population.diploid_metadata, strict=True):
        for node, genome in zip(record.nodes, (diploid.first, diploid.second), strict=True):
            fitness[node] = effect[population.haploid_genomes[genome].smutations].sum()
    return population.dump_tables_to_tskit(), fitness
