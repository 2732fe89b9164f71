"""One sample's scores and distances, without the tables that the public functions build.

That makes it several times faster. `public_difference` shows that the result is the same.
"""

from dataclasses import replace

import numpy as np

import treeselect
from treeselect.core import metadata
from treeselect.core.haplotypes import Haplotypes
from treeselect.core.tree import TreeArrays
from treeselect.evaluation.accuracy import TOP, is_fittest, top_weights
from treeselect.ranking.fps import node_fps
from treeselect.ranking.lbi import node_lbi
from treeselect.ranking.table import merge_ties
from treeselect.reconstruction.steps import skeleton

X_STARS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0, 1.25, 1.5, 2.0)
BETAS = (1, 2, 10, 50)


def score_sample(ts):
    """A value for each genome under each name, and the reconstructed tree if there is variation."""
    true, fitness = TreeArrays.from_tskit(ts), treeselect.fitness(ts)
    branch = np.argsort(true.nodes)[ts.mutations_node]
    # With infinite sites the Hamming distance is a path length, counted in mutations.
    mutated = replace(true, length=np.bincount(branch, minlength=len(true.parent)).astype(float))
    inferred = _reconstructed(true, branch) if ts.num_sites else None
    scores = {
        "fps": _scores(inferred, node_fps, len(fitness)),
        "lbi": _scores(inferred, node_lbi, len(fitness)),
        "consensus": _places(-mutated.mean_path[true.samples]),
        "true_fps": _scores(true, node_fps, len(fitness)),
        "true_lbi": _scores(true, node_lbi, len(fitness)),
        "fps_by_x_star": np.array([_scores(inferred, node_fps, len(fitness), x) for x in X_STARS]),
        "fps_by_beta": np.array([_scores(inferred, node_fps, len(fitness), 0.5, b) for b in BETAS]),
    }
    fittest = is_fittest(fitness, TOP)
    distance = mutated.mean_path_to(fittest)[true.samples]
    truth = {"fitness": fitness, "distance": distance, "distance_unit": distance[fittest].mean()}
    if "look_ahead" in metadata.info(ts):
        rows = metadata.get_rows(ts.tables.nodes, ts.samples())
        ahead = np.array([row["future_distance"] for row in rows])
        truth["future_distance"] = ahead
        truth["future_distance_unit"] = top_weights(-ahead, TOP) @ ahead
    return scores | truth, inferred


def public_difference(ts, record):
    """How far `record` is from what `rank` and `with_truth` give, at the worst: 1 - r for the
    order of the scores, and the difference itself for a distance.
    """
    inferred, differences = treeselect.reconstruct(ts), []
    for method in ("fps", "lbi", "consensus"):
        ranking = treeselect.rank(inferred, method=method).sort_values("node")
        places = _places(ranking["score"].to_numpy())
        differences.append(1 - np.corrcoef(places, record[method])[0, 1])
    truth = treeselect.with_truth(ranking, ts)
    for name in ("distance", "future_distance"):
        differences.extend(np.abs(truth[name] - record[name] / record[f"{name}_unit"]))
    return np.max(differences)  # Unlike the builtin, this lets no NaN pass.


def _reconstructed(true, branch):
    place = true.start[true.samples] - true.start[:, None]
    carriers = ((place >= 0) & (place < true.weight[:, None])).view(np.int8)
    alignment = treeselect.Alignment.from_matrix(carriers[branch])
    return skeleton(alignment, Haplotypes.of(alignment), alignment.ancestral, None, None).tree()


def _scores(tree, method, count, *options):
    return _places(np.zeros(count) if tree is None else method(tree, *options)[tree.samples])


def _places(score):
    """Small whole numbers in the order of the scores, with the same ties."""
    score = merge_ties(score)
    return np.searchsorted(np.sort(score), score).astype(np.int16)
