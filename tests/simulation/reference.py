"""The model in its plainest form, an edge for every birth: what the engines are checked against."""

import numpy as np
import tskit

import treeselect


def reference_run(model, generations, samples, seed):
    """A sample's tree sequence, its true f, and the last generation's F."""
    rng, tables = np.random.default_rng(seed), tskit.TableCollection(1)
    cost = model.selection if model.deleterious_selection is None else model.deleterious_selection
    times, sizes = zip((0, model.population_size), *model.size_changes, strict=True)
    target = np.rint(np.exp(np.interp(range(generations + 1), times, np.log(sizes)))).astype(int)

    def add_nodes(count, generation):
        tables.nodes.append_columns(
            np.zeros(count, np.uint32), np.full(count, generations - generation)
        )
        return np.arange(len(tables.nodes) - count, len(tables.nodes), dtype=np.int32)

    def summed_effects(count, rate):
        mutations = rng.poisson(rate, count)
        if model.effects == "fixed":
            return mutations
        shape = model.gamma_shape or 1
        return rng.gamma(shape * mutations, 1 / shape)

    def fitness_of(x):
        e = model.epistasis
        return np.where(x > 0, np.log1p(e * x.clip(0)) / e, x) if e else x

    nodes, summed = add_nodes(target[0], 0), np.zeros(target[0])
    for t in range(generations):
        weight = np.exp(fitness_of(summed) - fitness_of(summed).mean())
        if model.fixed_size:
            offspring = rng.multinomial(target[t + 1], weight / weight.sum())
        else:
            alpha = (len(nodes) - target[t]) / target[t]
            offspring = rng.poisson(weight * np.exp(-alpha) * target[t + 1] / target[t])
        parents = np.repeat(np.arange(len(nodes)), offspring)
        count, share = len(parents), model.beneficial_fraction
        children = add_nodes(count, t + 1)
        tables.edges.append_columns(np.zeros(count), np.ones(count), nodes[parents], children)
        summed = summed[parents] + model.selection * summed_effects(
            count, model.mutation_rate * share
        )
        summed -= cost * summed_effects(count, model.mutation_rate * (1 - share))
        nodes = children
        if t % 100 == 99:
            tables.sort()
            nodes = tables.simplify(nodes, record_provenance=False)[nodes]
    chosen, fitness = rng.choice(len(nodes), samples, replace=False), fitness_of(summed)
    tables.sort()
    tables.simplify(nodes[chosen])
    return tables.tree_sequence(), fitness[chosen] - fitness.mean(), fitness


STATISTICS = ("mean F", "sigma", "size", "T2", "length", "singletons", "doubletons", "f by branch")


def statistics(engine, model, generations, samples, seed):
    """The `STATISTICS` of a run of an engine, or of "reference". A forest is cut at the start."""
    if engine == "reference":
        ts, f, fitness = reference_run(model, generations, samples, seed)
        population = fitness.mean(), fitness.std(), len(fitness)
    else:
        ts = treeselect.simulate(
            model, generations=generations, samples=samples, engine=engine, random_seed=seed
        )
        f, info = treeselect.fitness(ts), ts.metadata["treeselect"]
        population = info["mean_fitness"], info["fitness_sd"], info["size"]
    tree = ts.first()
    top = np.append(ts.nodes_time, generations)[tree.parent_array[:-1]]
    length, weight = (
        top - ts.nodes_time,
        np.array([tree.num_samples(u) for u in range(ts.num_nodes)]),
    )
    length[weight == samples] = 0
    t2 = (length * weight * (samples - weight)).sum() / (samples * (samples - 1))
    spectrum = np.bincount(weight, length, 3)
    return [*population, t2, length.sum(), *spectrum[1:3], np.mean(f * length[:samples])]
