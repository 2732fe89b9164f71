"""Simulated trees with their true fitness. Each parameter set is cached in a file of its own."""

import pickle
from dataclasses import dataclass, replace

import msprime
import numpy as np

from treeselect import InputError, Model
from treeselect.core import files, notes, seeds
from treeselect.core.alignment import Alignment
from treeselect.core.haplotypes import Haplotypes
from treeselect.core.tree import TreeArrays
from treeselect.reconstruction.parsimony import place_mutations
from treeselect.reconstruction.steps import skeleton
from treeselect.simulation import running, tables
from treeselect.simulation.engine import probe
from treeselect.simulation.population import ENGINES
from validation.calibration import parameters

# Each split draws its parameter sets from a stream of its own, so no two share a population.
SPLITS = {"training": 0, "validation": 1, "test": 2, "paper": 3}

# Large alignments would take most of the time, so only the first training sets have them.
_UNLIMITED_SETS, _CALLS = 172, 4_000_000


@dataclass(frozen=True)
class Example:
    population: int  # examples with the same number are not independent
    family: str
    model: Model
    drift_ratio: float  # N sigma
    fitness: np.ndarray  # of the samples, in units of sigma about the population's mean
    tree: TreeArrays
    mutations: np.ndarray | None = None  # on each branch of a reconstructed tree
    is_polarised: bool = True  # whether the ancestral states were known


def load(split, count, seed, folder):
    """The examples of a split's first `count` parameter sets."""
    folder.mkdir(parents=True, exist_ok=True)
    examples = []
    for index in range(count):
        path = folder / f"{split}-{seed}-{index}.pickle"
        if not path.exists():
            with notes.silenced(), files.replacing(path) as partial:
                partial.write_bytes(pickle.dumps(list(_simulate(split, index, seed))))
        examples += pickle.loads(path.read_bytes())
    return examples


def neutral(split, count, seed):
    """Kingman trees, true and reconstructed, in which all are equally fit."""
    rng, examples = seeds.stream(seed, len(SPLITS) + SPLITS[split]), []
    model = Model(mutation_rate=0)
    for index in range(count):
        size = parameters.draw_sample_size(model, rng)
        ts = msprime.sim_ancestry(size, ploidy=1, random_seed=seeds.msprime_seed(rng))
        example = Example(index, "neutral", model, 0.0, np.zeros(size), TreeArrays.from_tskit(ts))
        mutations = rng.poisson(parameters.log_uniform(rng, 2, 200) * example.tree.length)
        with notes.silenced():
            examples += [example, reconstructed(example, mutations, rng.random() < 0.7)]
    return examples


def _simulate(split, index, seed):
    rng = seeds.stream(seed, SPLITS[split], index)
    if split == "paper":
        row = parameters.PAPER_ROWS[index % len(parameters.PAPER_ROWS)]
        family, model = "N={} mu={:g} s={:g} epsilon={:g}".format(*row), parameters.paper_model(row)
    else:
        family = parameters.draw_family(rng)
        model = parameters.draw_model(family, rng)
    kind = "classes" if model.effects == "fixed" else "individuals"
    engine = ENGINES[kind](model, int(rng.integers(2**63)))
    running.burn_in(engine, model, rng)
    t2 = engine.generation // 10  # The burn-in lasts five times the age of a root.
    for draw in range(20):
        # The paper's rows are single populations, sampled so far apart that each tree is new.
        running.run(engine, 2 * t2 if split == "paper" else t2 // 2)
        if split == "paper":
            count, rate, is_polarised = 200, 10 * model.mutation_rate, True
        else:
            count = parameters.draw_sample_size(model, rng)
            rate, is_polarised = parameters.draw_neutral_rate(model, t2, rng), rng.random() < 0.7
        genealogy = tables.samples_first(probe(engine, count, rng))
        fitness, now = genealogy.fitness[genealogy.samples], running.summary(engine)
        if genealogy.num_roots > 1 or np.ptp(fitness) == 0:
            continue
        tree = tables.as_tree(genealogy).pruned()
        example = Example(
            population=20 * index + draw if split == "paper" else index,
            family=family,
            model=replace(model, neutral_rate=rate),
            drift_ratio=model.population_size * now["fitness_sd"],
            fitness=(fitness - now["mean_fitness"]) / now["fitness_sd"],
            tree=replace(tree),  # without its cached arrays
        )
        yield example
        selected = np.bincount(genealogy.mutation_node, minlength=len(genealogy.parent))
        mutations = selected[tree.nodes] + rng.poisson(rate * tree.length)
        if split == "training" and index >= _UNLIMITED_SETS and count * mutations.sum() > _CALLS:
            continue
        try:
            yield reconstructed(example, mutations, is_polarised)
        except InputError:  # too little variation for a tree
            continue


def reconstructed(example, mutations, is_polarised):
    """The example with the tree that is built from so many mutations on each true branch."""
    tree = replace(example.tree)
    node = np.repeat(np.arange(len(mutations)), mutations)[:, None]
    place, start = tree.start[tree.samples], tree.start[node]
    carried = (start <= place) & (place < start + tree.weight.astype(int)[node])
    alignment = Alignment.from_matrix(carried.view(np.int8))
    haplotypes = Haplotypes.of(alignment)
    ancestral = alignment.ancestral if is_polarised else None
    built = skeleton(alignment, haplotypes, ancestral, None, None).tree()
    parent = built.parent
    placed = np.bincount(place_mutations(parent, haplotypes, ancestral).node, minlength=len(parent))
    return replace(example, tree=built, mutations=placed, is_polarised=is_polarised)
