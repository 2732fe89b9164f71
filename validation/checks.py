"""What every validation script shares: its flags, and thresholds that decide its exit status."""

import argparse
import os
import sys
from pathlib import Path

import numpy as np


def parser(description):
    """`--quick`, `--seed` and `--output`. A script adds flags of its own."""
    flags = argparse.ArgumentParser(description=description)
    flags.add_argument("--quick", action="store_true", help="the small size that CI runs")
    flags.add_argument("--seed", type=int, default=1)
    flags.add_argument("--output", type=Path, default=Path("validation/output"))
    return flags


def real_data():
    """The folder of real data. Without it the script says so, and ends with no verdict."""
    if not os.environ.get("TREESELECT_DATA"):
        print("skipped: set TREESELECT_DATA to the folder of real data")
        sys.exit(0)
    return Path(os.environ["TREESELECT_DATA"])


def mean_and_error(values):
    """The mean of independent values, and its standard error."""
    values = np.asarray(values, dtype=float)
    return values.mean(axis=0), values.std(axis=0, ddof=1) / np.sqrt(len(values))


class Checks:
    """Prints each verdict as it comes. `finish` exits with status 1 if any failed."""

    def __init__(self):
        self.verdicts = []

    def that(self, name, holds, detail=""):
        self.verdicts.append(bool(holds))
        print(f"{'ok  ' if holds else 'FAIL'} {name}{': ' if detail else ''}{detail}", flush=True)

    def between(self, name, value, low=-np.inf, high=np.inf):
        self.that(name, low <= value <= high, f"{value:.4g} (allowed {low:.4g} to {high:.4g})")

    def agree(self, name, ours, theirs, *, errors=4.0, slack=0.0):
        """Two (mean, standard error) pairs, within so many errors plus a relative slack."""
        allowed = errors * np.hypot(ours[1], theirs[1]) + slack * abs(theirs[0])
        detail = f"{ours[0]:.4g} ± {ours[1]:.2g} against {theirs[0]:.4g} ± {theirs[1]:.2g}"
        self.that(name, abs(ours[0] - theirs[0]) <= allowed, detail)

    def finish(self):
        failed = self.verdicts.count(False)
        print(f"{len(self.verdicts) - failed} checks hold, {failed} do not")
        sys.exit(1 if failed or not self.verdicts else 0)
