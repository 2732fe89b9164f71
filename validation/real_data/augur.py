"""With the real augur: our windowed LBI equals `augur lbi`'s, and `augur export` takes our files.

The tree is a coalescent whose samples are spread over six years. As in a Nextstrain build, its
Newick has divergence for branch lengths, and the dates of all nodes are in a node-data JSON.

    python -m validation.real_data.augur [--quick]
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import msprime
import numpy as np

from validation import checks

# augur adds up in another order, and nothing else should differ.
TOLERANCE = 1e-9
SETTINGS = [(0.3, 0.5), (0.05, 2.0), (2.0, 100.0)]  # tau and window, in years


def write_dated_tree(folder, size, rng):
    samples = [msprime.SampleSet(1, time=age, ploidy=1) for age in rng.uniform(0, 6, size)]
    ts = msprime.sim_ancestry(
        samples, population_size=2, ploidy=1, random_seed=rng.integers(1, 2**32)
    )
    tree, text = ts.first(), {}
    names = [f"{'A/tip' if node.is_sample() else 'NODE'}_{node.id}" for node in ts.nodes()]
    for node in tree.nodes(order="postorder"):
        below = ",".join(text.pop(child) for child in tree.children(node))
        divergence = tree.branch_length(node) * rng.uniform(0.001, 0.005)
        text[node] = (f"({below})" if below else "") + f"{names[node]}:{divergence:.10f}"
    (folder / "tree.nwk").write_text(text[tree.root] + ";\n")
    nodes = {name: {"numdate": 2020 - age} for name, age in zip(names, ts.nodes_time, strict=True)}
    (folder / "dates.json").write_text(json.dumps({"nodes": nodes}))


def run(folder, program, arguments):
    done = subprocess.run(
        [*program, *arguments.split()], cwd=folder, capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(f"{program[-1]} {arguments} failed:\n{done.stdout}{done.stderr}")


def node_values(path, attribute):
    return {name: node[attribute] for name, node in json.loads(path.read_text())["nodes"].items()}


def exported_scores(path):
    scores, stack = {}, [json.loads(path.read_text())["tree"]]
    while stack:
        node = stack.pop()
        scores[node["name"]] = node["node_attrs"].get("score", {}).get("value", np.nan)
        stack += node.get("children", [])
    return scores


def check_lbi(verdicts, folder, augur, treeselect, tau, window):
    options = f"--tau {tau} --window {window}"
    run(folder, treeselect, f"rank tree.nwk --method lbi {options} --dates dates.json -o ours.json")
    inputs = "--tree tree.nwk --branch-lengths dates.json"
    run(folder, augur, f"lbi {inputs} {options} --attribute-names lbi --output theirs.json")
    ours, theirs = (
        node_values(folder / "ours.json", "score"),
        node_values(folder / "theirs.json", "lbi"),
    )
    verdicts.that("the same nodes", ours.keys() == theirs.keys(), f"{len(theirs)}, internal too")
    largest = max(ours.values())  # augur divides by it.
    worst = max(abs(ours.get(name, np.inf) / largest - theirs[name]) for name in theirs)
    verdicts.between(f"largest difference with {options}", worst, high=TOLERANCE)


def check_export(verdicts, folder, augur, treeselect):
    """On a tree with no internal names and awkward tip names, so that we must name and quote."""
    (folder / "bare.nwk").write_text("((a_1:1,'Cote d''Ivoire':2)98:1,(c:1,'d (x)':3):2,e:1);")
    run(folder, treeselect, "convert bare.nwk -o named.nwk")
    run(folder, treeselect, "rank bare.nwk --method lbi -o scores.json")
    run(folder, augur, "export v2 --tree named.nwk --node-data scores.json --output auspice.json")
    ours = node_values(folder / "scores.json", "score")
    shown = exported_scores(folder / "auspice.json")
    verdicts.that("augur export has all 8 nodes", len(shown) == 8 and shown.keys() <= ours.keys())
    worst = np.max([abs(score / ours.get(name, np.nan) - 1) for name, score in shown.items()])
    # augur keeps three significant digits.
    verdicts.between("largest relative change of a score", worst, high=5e-3)


def main():
    flags = checks.parser(__doc__).parse_args()
    if not (augur := shutil.which("augur")):
        print("skipped: augur is not on the PATH; pip install nextstrain-augur")
        return
    treeselect = [sys.executable, "-c", "from treeselect.cli import main; main()"]
    verdicts = checks.Checks()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_dated_tree(folder, 100 if flags.quick else 2000, np.random.default_rng(flags.seed))
        for tau, window in SETTINGS[: 1 if flags.quick else None]:
            check_lbi(verdicts, folder, [augur], treeselect, tau, window)
        check_export(verdicts, folder, [augur], treeselect)
    verdicts.finish()


if __name__ == "__main__":
    main()
