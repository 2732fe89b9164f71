"""What a simulation knows of its samples' past and future, beside the shape of their tree."""

import numpy as np
import pandas as pd
import tskit

from treeselect.core import metadata
from treeselect.core.errors import InputError, check_integer
from treeselect.core.tree import TreeArrays


def ancestors(ts: tskit.TreeSequence, time: int) -> pd.DataFrame:
    """The ancestors of a simulation's samples, `time` generations before the last.

    Each row has the `node` at or below the ancestor, its `weight`, its true `fitness` relative to
    the mean of its own generation, and the mean and standard deviation of its sampled descendants'
    fitness. The time must be one of the `ancestor_times` given to `simulate`.
    """
    time = check_integer("time", time, 0)
    table, info = descendants(ts, time), metadata.info(ts)
    means = {"0": info["mean_fitness"], **info["past_mean_fitness"]}
    if str(time) not in means:
        raise InputError(
            f"the mean fitness at time {time} was not recorded; list it in ancestor_times"
        )
    if means[str(time)] is None:  # before the root
        return table.iloc[:0].assign(fitness=np.nan)
    tree = TreeArrays.from_tskit(ts)
    effect = np.array([row["effect"] for row in metadata.get_rows(ts.tables.mutations)])
    older = effect * (ts.mutations_time >= time)
    gained = np.bincount(ts.mutations_node, older, ts.num_nodes).astype(float)
    gained[tree.nodes] = tree.sum_down(gained[tree.nodes])
    table.insert(2, "fitness", info["root_fitness"] + gained[table["node"]] - means[str(time)])
    return table


def descendants(ts: tskit.TreeSequence, time: float) -> pd.DataFrame:
    """For each lineage at any `time`: its `node`, its `weight`, and the `descendant_mean` and
    `descendant_sd` of its samples' true fitness.
    """
    fitness, tree = metadata.fitness(ts), TreeArrays.from_tskit(ts)
    born = ts.nodes_time[tree.nodes]
    alive = (born <= time) & (np.append(born[tree.parent[:-1]], np.inf) > time)
    mean = tree.sum_up(tree.at_nodes(fitness)) / tree.weight
    variance = tree.sum_up(tree.at_nodes(fitness**2)) / tree.weight - mean**2
    table = {
        "node": tree.nodes,
        "weight": tree.weight.astype(int),
        "descendant_mean": mean,
        "descendant_sd": np.sqrt(variance.clip(0)),
    }
    return pd.DataFrame(table)[alive].reset_index(drop=True)


def future(ts: tskit.TreeSequence) -> pd.DataFrame:
    """For each sample of a simulation with `look_ahead`: whether it `survives`, that is, has
    descendants then, and its `future_distance` d', the mean Hamming distance to all of today's
    individuals that do.
    """
    if "look_ahead" not in metadata.info(ts):
        raise InputError("the future is known only for a simulation with look_ahead")
    table = pd.DataFrame(metadata.get_rows(ts.tables.nodes, ts.samples()))
    return table.assign(node=ts.samples())[["name", "node", "survives", "future_distance"]]
