"""Whole commands: LBI beside `augur lbi`, a million tips, real influenza, the help and the demo."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import msprime
import numpy as np

import treeselect
from validation.benchmarks.measure import command, seconds
from validation.checks import Checks, parser


def write_tree(folder, tips, seed):
    """A Newick file, and the dates that augur takes its branch lengths from."""
    ts = msprime.sim_ancestry(tips, ploidy=1, population_size=10, random_seed=seed)
    treeselect.write(ts, folder / "tree.nwk")
    nodes = {
        f"n{node}": {"numdate": 2000 - time} for node, time in enumerate(ts.nodes_time.tolist())
    }
    (folder / "dates.json").write_text(json.dumps({"nodes": nodes}))


def beside_augur(checks, folder, quick, seed):
    write_tree(folder, 2000 if quick else 100_000, seed)
    augur = "lbi --tree tree.nwk --branch-lengths dates.json --output augur.json --tau 0.5"
    augur = [sys.executable, "-m", "augur", *augur.split(), "--window=1", "--attribute-names=lbi"]
    options = {"cwd": folder, "check": True, "capture_output": True}
    ours = ["rank", "tree.nwk", "--method=lbi", "--tau=0.5", "--output=ours.tsv"]
    command(*ours, cwd=folder)  # compiles
    own = seconds(lambda: command(*ours, cwd=folder), 1 if quick else 5)
    theirs = seconds(lambda: subprocess.run(augur, **options), 1 if quick else 3)
    print("LBI: ours {:.2f} ± {:.2f} s, augur {:.1f} ± {:.1f} s".format(*own, *theirs))
    as_json = seconds(lambda: command(*ours[:-1], "-o", "ours.json", cwd=folder), 1 if quick else 3)
    print("  ours as node data, with the ancestors' scores: {:.2f} ± {:.2f} s".format(*as_json))
    if not quick:
        checks.between("times augur's speed", theirs[0] / own[0], 10)
    scores = treeselect.read_metadata(folder / "ours.tsv")["score"].astype(float)
    nodes = json.loads((folder / "augur.json").read_text())["nodes"]
    ratio = scores / [nodes[name]["lbi"] for name in scores.index]
    checks.between("the spread of our LBI over augur's", np.ptp(ratio) / ratio.mean(), high=1e-6)


def alone(checks, folder, seed):
    checks.between("seconds for --help", seconds(lambda: command("--help"), 5)[0], high=0.5)
    write_tree(folder, 10**6, seed)
    time, memory = command("rank", folder / "tree.nwk", "--method=lbi")
    checks.between("seconds for a million tips", time, high=30)
    checks.between("megabytes for a million tips", memory, high=2000)
    cold = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    for name in ("with its first compilation", "compiled"):
        checks.between(
            f"seconds for the demo, {name}", command("demo", cwd=folder, env=cold)[0], high=60
        )
    if "TREESELECT_DATA" in os.environ:
        season = Path(os.environ["TREESELECT_DATA"], "h3n2", "season_2007.fasta")
        line = "rank", season, "--outgroup", treeselect.read(season).names[-1]
        checks.between(
            "seconds for 473 influenza genomes", seconds(lambda: command(*line), 5)[0], high=3
        )
        time, _ = seconds(lambda: command("rank", season.with_name("ha1.fasta.gz")), 3)
        checks.between("seconds for 7,934 influenza genomes", time, high=20)


def main():
    flags, checks = parser(__doc__).parse_args(), Checks()
    with tempfile.TemporaryDirectory() as folder:
        beside_augur(checks, Path(folder), flags.quick, flags.seed)
        if not flags.quick:
            alone(checks, Path(folder), flags.seed)
    checks.finish()


if __name__ == "__main__":
    main()
