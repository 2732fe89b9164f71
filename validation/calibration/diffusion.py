"""Compare the calibrated model with pycea's diffusion model, on trees of the paper's parameters.

It needs the `peers` extra. pycea takes 12 s or more for a tree, so its scores are cached.
"""

import time
from dataclasses import replace

import numpy as np
import pandas as pd

import treeselect
from treeselect.core import files, notes
from treeselect.ranking.calibrated import shipped_model
from validation import checks
from validation.calibration import examples, measures, parameters


def main():
    flags = checks.parser(__doc__)
    flags.add_argument("--trees", type=int, default=40)
    options = flags.parse_args()
    folder = options.output / "calibration"
    # The last row has no signal for any method.
    num_rows = 1 if options.quick else len(parameters.PAPER_ROWS) - 1
    paper = examples.load("paper", num_rows, options.seed, folder)
    rows = [
        [each for each in paper if each.family == f] for f in dict.fromkeys(e.family for e in paper)
    ]
    # Each true tree is followed by its reconstruction: a step of 3 takes the two kinds in turn.
    chosen = [row[3 * turn] for turn in range(10) for row in rows][
        : 1 if options.quick else options.trees
    ]

    diffusion, seconds = [], []
    for index, example in enumerate(chosen):
        path = folder / f"pycea-{options.seed}-{num_rows}-{index}.npz"
        if not path.exists():
            score, taken = pycea_scores(replace(example.tree), options.seed)
            with files.replacing(path) as draft:
                np.savez(draft, score=score, seconds=taken)
        with np.load(path) as stored:
            diffusion.append(measures.rho(stored["score"], example.fitness))
            seconds.append(float(stored["seconds"]))

    trees = measures.measure(shipped_model(), chosen)[0].assign(diffusion=diffusion)
    table = trees.groupby("tree")[["fps", "lbi", "diffusion", "calibrated"]].mean()
    print(pd.concat([table, trees[table.columns].mean().to_frame("all").T]).round(3))
    verdicts = checks.Checks()
    if not options.quick:
        gain, error = checks.mean_and_error(trees["calibrated"] - trees["diffusion"])
        verdicts.that("rho beats pycea's", gain > 2 * error, f"by {gain:.3f} ± {error:.3f}")
    ours = np.mean([our_seconds(example.tree) for example in chosen])
    print(f"processor time for a tree: {1000 * ours:.1f} ms against {np.mean(seconds):.1f} s")
    verdicts.between("share of pycea's time", ours / np.mean(seconds), high=0.001)
    verdicts.finish()


def pycea_scores(tree, seed):
    """The posterior mean fitness of each sample with pycea's defaults, and the time it took."""
    import networkx
    import pycea
    import treedata

    graph = networkx.DiGraph((f"n{up}", f"n{node}") for node, up in enumerate(tree.parent[:-1]))
    networkx.set_node_attributes(graph, {f"n{i}": d for i, d in enumerate(tree.depth)}, "depth")
    data = treedata.TreeData(obst={"tree": graph})
    start = time.process_time()
    pycea.tl.fitness(data, depth_key="depth", method="sbd", random_state=seed)
    taken = time.process_time() - start
    return data.obs["fitness"][[f"n{node}" for node in tree.samples]].to_numpy(float), taken


def our_seconds(tree):
    """Through `treeselect.rank`, from a tree sequence to the sorted table."""
    ts = tree.to_tables("generations").tree_sequence()
    with notes.silenced():
        treeselect.rank(ts, method="calibrated")  # loads the kernels
        start = time.process_time()
        treeselect.rank(ts, method="calibrated")
    return time.process_time() - start


if __name__ == "__main__":
    main()
