"""From an engine's genealogy to a tree sequence, with msprime's neutral mutations.

What makes tables needs the nodes numbered by `samples_first`, and keeps them so.
"""

from dataclasses import replace
from typing import Any

import msprime
import numpy as np
import tskit

from treeselect.core import metadata, seeds
from treeselect.core.errors import InputError
from treeselect.core.tree import TreeArrays, add_genealogy
from treeselect.simulation.engine import Genealogy

MAX_SITES = 20_000_000
_BASES = np.frombuffer(b"ACGT", dtype=np.int8)


def with_neutral_mutations(
    genealogy: Genealogy, rate: float, rng: np.random.Generator
) -> Genealogy:
    """Add mutations of no effect, each at a site of its own."""
    branches = genealogy.parent >= 0
    expected = rate * (genealogy.time[genealogy.parent] - genealogy.time)[branches].sum()
    if expected > MAX_SITES:
        raise InputError(f"the sample would have {expected:,.0f} neutral sites; lower neutral_rate")
    if expected == 0:
        return genealogy
    mutated = msprime.sim_mutations(
        _bare_tables(genealogy).tree_sequence(),
        rate,
        discrete_genome=False,
        random_seed=seeds.msprime_seed(rng),
        record_provenance=False,
    )
    return genealogy._replace(
        mutation_node=np.append(genealogy.mutation_node, mutated.mutations_node),
        mutation_time=np.append(genealogy.mutation_time, mutated.mutations_time),
        mutation_effect=np.pad(genealogy.mutation_effect, (0, mutated.num_mutations)),
    )


def recapitated(genealogy: Genealogy, size: int, rng: np.random.Generator) -> Genealogy:
    """Join the roots by a neutral coalescent before generation 0, where every F is 0."""
    ts = msprime.sim_ancestry(
        initial_state=_bare_tables(genealogy),
        population_size=size,
        ploidy=1,
        random_seed=seeds.msprime_seed(rng),
    )
    return genealogy._replace(
        parent=ts.first().parent_array[:-1].copy(),
        time=ts.nodes_time,
        fitness=np.pad(genealogy.fitness, (0, ts.num_nodes - len(genealogy.fitness))),
    )


def as_tree(genealogy: Genealogy) -> TreeArrays:
    """With one more node on top, which joins the roots at no distance."""
    order = np.argsort(genealogy.time, kind="stable")
    index = np.append(np.argsort(order), len(order)).astype(np.int32)
    length = np.where(genealogy.parent < 0, 0.0, genealogy.time[genealogy.parent] - genealogy.time)
    parent = np.append(index[genealogy.parent[order]], np.int32(-1))
    return TreeArrays(
        parent, np.append(length[order], 0), index[genealogy.samples], np.append(order, -1)
    )


def mean_distances(genealogy: Genealogy, targets: np.ndarray) -> np.ndarray:
    """Each node's mean Hamming distance to the `targets`. Founders are all alike."""
    tree = as_tree(genealogy._replace(samples=targets))
    index = np.argsort(tree.nodes[:-1])
    mutations = np.bincount(index[genealogy.mutation_node], minlength=len(tree.parent))
    return replace(tree, length=mutations.astype(float)).mean_path[index]


def restricted(genealogy: Genealogy, count: int) -> Genealogy:
    """The genealogy of the first `count` samples alone, with no mutation above a root."""
    number = np.arange(len(genealogy.mutation_node))  # as a position, to know each again
    tables = _bare_tables(genealogy, len(number) + 1)
    _add_sites(tables, genealogy, number, np.repeat(_BASES[:2, None], len(number), axis=1))
    is_forest = tables.tree_sequence().simplify(np.arange(count)).first().num_roots > 1
    new_id = tables.simplify(np.arange(count), keep_input_roots=is_forest, record_provenance=False)
    old_id = np.argsort(new_id)[-len(tables.nodes) :]
    parent = np.full(len(old_id), -1, dtype=np.int32)
    parent[tables.edges.child] = tables.edges.parent
    on_branch = parent[tables.mutations.node] >= 0
    kept = tables.sites.position[on_branch].astype(np.int64)
    return genealogy._replace(
        parent=parent,
        time=genealogy.time[old_id],
        fitness=genealogy.fitness[old_id],
        samples=np.arange(count),
        mutation_node=tables.mutations.node[on_branch],
        mutation_time=genealogy.mutation_time[kept],
        mutation_effect=genealogy.mutation_effect[kept],
    )


def finished_tables(
    genealogy: Genealogy,
    sample_rows: list[dict[str, Any]],
    info: dict[str, Any],
    rng: np.random.Generator,
) -> tskit.TableCollection:
    """Mutations get random positions in a random genome, so a site tells nothing of its effect."""
    count = len(genealogy.mutation_node)
    length = max(1000, 4 * count)
    tables = _bare_tables(genealogy, length, **info)
    genome = rng.integers(4, size=length, dtype=np.int8)
    tables.reference_sequence.data = _BASES[genome].tobytes().decode()
    positions = 1 + rng.choice(length - 1, count, replace=False)  # VCF has no position 0.
    ancestral = genome[positions]
    derived = (ancestral + rng.integers(1, 4, count)) % 4
    order = _add_sites(tables, genealogy, positions, _BASES[np.array([ancestral, derived])])
    # Differences of F carry rounding in their last digits, which would make equal effects unequal.
    effects, which = np.unique(genealogy.mutation_effect[order], return_inverse=True)
    distinct = [{"effect": float(f"{effect:.10g}")} for effect in effects.tolist()]
    metadata.set_rows(tables.mutations, distinct, which)

    means = np.append(genealogy.mean_fitness, 0)  # 0 before the start, after recapitation
    mean = means[np.minimum(genealogy.time, len(means) - 1).astype(np.int64)]
    rows = [{"fitness": value} for value in (genealogy.fitness - mean).tolist()]
    for node, extra in enumerate(sample_rows):
        rows[node] = {"name": f"n{node}", **rows[node], **extra}
    metadata.set_rows(tables.nodes, rows)
    return tables


def samples_first(genealogy: Genealogy) -> Genealogy:
    """Renumbered with the samples in their order, and then the ancestors by age.

    The engines' own numbering would give away the samples' order in the population.
    """
    others = np.setdiff1d(np.arange(len(genealogy.parent)), genealogy.samples)
    order = np.append(genealogy.samples, others[np.argsort(genealogy.time[others], kind="stable")])
    new_id = np.append(np.argsort(order), -1).astype(np.int32)
    return genealogy._replace(
        parent=new_id[genealogy.parent[order]],
        time=genealogy.time[order],
        fitness=genealogy.fitness[order],
        samples=np.arange(len(genealogy.samples)),
        mutation_node=new_id[genealogy.mutation_node],
    )


def _bare_tables(genealogy: Genealogy, length: int = 1, **info: Any) -> tskit.TableCollection:
    tables = metadata.new_tables(length, "generations", **info)
    add_genealogy(tables, genealogy.parent, genealogy.time, len(genealogy.samples))
    tables.populations.metadata_schema = metadata.JSON_SCHEMA
    tables.populations.add_row({"name": "pop_0", "description": ""})  # what msprime expects
    tables.nodes.population = np.zeros(len(tables.nodes), dtype=np.int32)
    return tables


def _add_sites(
    tables: tskit.TableCollection, genealogy: Genealogy, positions: np.ndarray, alleles: np.ndarray
) -> np.ndarray:
    """One site for each mutation; `alleles` has a row of ancestral and of derived characters."""
    order = np.argsort(positions)
    offsets = np.arange(len(order) + 1, dtype=np.uint64)
    tables.sites.set_columns(positions[order].astype(float), alleles[0, order], offsets)
    tables.mutations.set_columns(
        site=np.arange(len(order), dtype=np.int32),
        node=genealogy.mutation_node[order].astype(np.int32),
        time=genealogy.mutation_time[order].astype(float),
        derived_state=alleles[1, order],
        derived_state_offset=offsets,
    )
    return order
