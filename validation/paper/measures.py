"""What is recorded of one run. Each function gives {name: a list with an item for each sample}."""

import numpy as np
import pandas as pd

import treeselect
from treeselect import shape
from treeselect.core import metadata
from treeselect.core.tree import TreeArrays
from treeselect.evaluation import profiles
from treeselect.simulation import running, tables
from treeselect.simulation.engine import probe
from treeselect.studies.replicates import populations, rooted_sample
from validation.paper.scores import score_sample

SAMPLE_SIZES = (50, 100, 200)
TO_ROOT = np.linspace(0, 1, 51)
T2_EDGES = np.linspace(0, 4, 41)
SIGMA_EDGES = np.linspace(-6.25, 8.25, 30)
PAST = (0, 25, 50, 100, 200, 350, 500, 750, 1000, 1500, 2000)
WEIGHT_SHARES = (15, 40)
SOON = 1000  # generations: by then somewhat fewer than the paper's 100 ancestors are left


def ranking(case, seed):
    records = []
    for population in _populations(case, seed):
        ahead = "future" in case.extras
        if ahead and records:  # T2 as far as it is known, which saves a sample to estimate it.
            ahead = max(1, round(np.mean([record["t2"] for record in records])))
        if "soon" in case.extras:
            ahead = SOON
        ts = rooted_sample(population, case.samples, look_ahead=ahead)
        records.append(_ranking(ts, case.extras))
        if "fittest" in case.extras:
            records[-1]["fittest"] = population.fitness_classes()["fitness"].max()
    return _by_name(records)


def tree_shape(case, seed):
    """Times are in units of the run's mean T2, and fitness in those of its sigma."""
    largest = [rooted_sample(population, 200) for population in _populations(case, seed)]
    trees = {
        n: [ts.simplify(np.arange(n), record_provenance=False) for ts in largest]
        for n in SAMPLE_SIZES
    }
    t2 = np.mean([shape.t2(ts) for ts in trees[100]])
    records = _by_name(_shape(ts.first(), t2) for ts in trees[100])
    for n in SAMPLE_SIZES:
        records |= _by_name(_curves(ts.first(), n) for ts in trees[n])
    if case.model.mutation_rate > 0:
        sigma = profiles.sigma(largest)
        records |= _by_name(_with_fitness(ts, sigma) for ts in trees[100])
        records["pair_times"] = [profiles.t2_by_fitness(trees[100])]
    return records


def ancestry(case, seed):
    """From the engine's arrays: a tree sequence of a whole population takes 20 times as long."""
    rng, records, example = np.random.default_rng(seed), [], None
    for population in _populations(case, seed):
        engine = population._engine
        genealogy = probe(engine, 10**9 if case.samples == "all" else case.samples, rng)
        sigma = running.summary(engine)["fitness_sd"]
        past = list(ancestors_of(genealogy, PAST))
        example = example or past[PAST.index(100)]
        records.append(
            {
                "sigma": sigma,
                "sums": [profiles.weight_sums(*ancestors) for ancestors in past],
                "histogram": [np.histogram(f / sigma, SIGMA_EDGES)[0] for _, f in past],
            }
        )
    return _by_name(records) | {"example": [pd.DataFrame(example, ["weight", "fitness"]).T]}


def ancestors_of(genealogy, times):
    """The weights and the fitness of the ancestors at each time; none from beyond the root."""
    time, parent = genealogy.time, genealogy.parent
    tree = tables.as_tree(genealogy)
    weight = tree.weight[np.argsort(tree.nodes[:-1])]
    for ago in times:
        alive = np.flatnonzero((time <= ago) & (time[parent] > ago) & (parent >= 0))
        since = genealogy.mutation_effect * (genealogy.mutation_time >= ago)
        gained = np.bincount(genealogy.mutation_node, since, len(parent))[alive]
        mean = genealogy.mean_fitness[ago] if len(alive) else 0
        yield weight[alive], genealogy.fitness[parent[alive]] + gained - mean


def snapshot(case, seed):
    is_neutral = case.model.mutation_rate == 0
    engine = "classes" if is_neutral else "individuals"
    population = treeselect.Population(case.model, engine=engine, random_seed=seed)
    record = {"tree": rooted_sample(population, 30)}
    record["clones"] = population.fitness_classes() if is_neutral else population.clones()
    if not is_neutral:
        ts = rooted_sample(population, case.samples)
        record["ranking"] = treeselect.with_truth(treeselect.rank(treeselect.reconstruct(ts)), ts)
        record["sigma"] = metadata.info(ts)["fitness_sd"]
    return _by_name([record])


def reconstruction(case, seed):
    ts = rooted_sample(next(_populations(case, seed)), case.samples)
    pairs = np.triu_indices(case.samples, 1)
    matrices = {
        "true": shape.pairwise_times(ts),
        "hamming": ts.divergence_matrix(mode="site", span_normalise=False),
        "reconstructed": shape.pairwise_times(treeselect.reconstruct(ts)),
    }
    return {name: [matrix[pairs]] for name, matrix in matrices.items()}


MEASURES = {
    "ranking": ranking,
    "shape": tree_shape,
    "ancestry": ancestry,
    "snapshot": snapshot,
    "reconstruction": reconstruction,
}


def _populations(case, seed):
    engine = "classes" if case.model.effects == "fixed" else "individuals"
    return populations(case.model, engine, case.per_run, seed)


def _by_name(records):
    records = list(records)
    return {name: [record[name] for record in records] for name in records[0]}


def _ranking(ts, extras):
    tree, info = TreeArrays.from_tskit(ts), metadata.info(ts)
    record, inferred = score_sample(ts)
    record |= {name: info[name] for name in ("generations", "mean_fitness", "fitness_sd")}
    record["t2"] = tree.t2
    if "future" in extras:
        record["num_ancestors"] = info["look_ahead"]["num_ancestors"]
    if "clones" in extras:
        record |= _clones(ts, tree)
    if "times" in extras:
        record["time_correlation"] = _time_correlation(ts, inferred)
    return record


def _clones(ts, tree):
    """The number of selected sites, and the share of pairs that none of them parts."""
    selected = ts.mutations_node[is_selected(ts)]
    is_founder = np.isin(tree.nodes, selected)
    clone = np.arange(len(tree.parent))
    for node in range(len(clone) - 2, -1, -1):
        clone[node] = node if is_founder[node] else clone[tree.parent[node]]
    sizes, n = np.bincount(clone[tree.samples]), ts.num_samples
    return {"selected_sites": len(selected), "participation": sizes @ (sizes - 1) / (n * (n - 1))}


def is_selected(ts):
    """A neutral mutation has the shortest metadata, which saves decoding thousands of rows."""
    return np.diff(ts.tables.mutations.metadata_offset) > len('{"effect":0.0}')


def _time_correlation(ts, inferred):
    if inferred is None:
        return np.nan
    other = inferred.to_tables("mutations").tree_sequence()
    pairs = np.triu_indices(ts.num_samples, 1)
    return np.corrcoef([shape.pairwise_times(tree)[pairs] for tree in (ts, other)])[0, 1]


def _shape(tree, t2):
    arrays = TreeArrays.from_tskit(tree)
    share = np.histogram(arrays.height / t2, T2_EDGES, weights=arrays.pairs / arrays.pairs.sum())[0]
    rate = shape.coalescence_rate(tree, T2_EDGES * t2)
    return {
        "pair_share": share,
        "last_two": np.bincount(shape.weights(tree, lineages=2), minlength=101),
        "joins": rate["joins"].to_numpy(),
        "pair_time": rate["pair_time"].to_numpy(),
        "spectrum": shape.frequency_spectrum(tree, mode="branch"),
    }


def _curves(tree, n):
    counts = shape.lineages(tree, TO_ROOT * tree.time(tree.root))
    return {
        f"lineages_{n}": counts["lineages"].to_numpy(),
        f"singletons_{n}": counts["singletons"].to_numpy(),
        f"depth_variance_{n}": shape.depth_variance(tree),
    }


def _with_fitness(ts, sigma):
    fitness, tree = treeselect.fitness(ts) / sigma, TreeArrays.from_tskit(ts)
    record = {"fitness": fitness, "last_singleton": fitness[shape.last_singleton(ts)[0]]}
    for share in WEIGHT_SHARES:
        first_time = ts.nodes_time[tree.nodes[tree.weight > share]].min()
        lineages = treeselect.descendants(ts, first_time)
        mean, spread = (lineages[f"descendant_{name}"] / sigma for name in ("mean", "sd"))
        record[f"descendants_{share}"] = np.array(
            [np.bincount(lineages["weight"], values, 101) for values in (None, mean, spread**2)]
        )
    return record
