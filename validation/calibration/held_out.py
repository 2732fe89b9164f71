"""Test the shipped calibrated model on parameter sets that played no part in making it."""

import matplotlib.pyplot as plt
import msprime
import numpy as np
import pandas as pd

from treeselect.core import files
from treeselect.core.tree import TreeArrays
from treeselect.ranking.calibrated import shipped_model
from validation import checks
from validation.calibration import examples, measures, parameters

SIGNAL = 0.2  # A regime has a signal if FPS or LBI reaches this rho in it.
KINDS = ["true", "reconstructed"]


def main():
    options = checks.parser(__doc__).parse_args()
    folder, seed, quick = options.output / "calibration", options.seed, options.quick
    sizes = (5, 2, 30) if quick else (120, 2 * len(parameters.PAPER_ROWS), 300)
    model = shipped_model()
    trees, genomes = measures.measure(model, examples.load("test", sizes[0], seed, folder))
    paper, _ = measures.measure(model, examples.load("paper", sizes[1], seed, folder))
    neutral = [
        model.estimate(e.tree, e.mutations).doubts for e in examples.neutral("test", sizes[2], seed)
    ]

    regimes = by_regime(trees)
    rows = paper.groupby(["tree", "family"]).apply(measures.summary, include_groups=False)
    for table in (regimes, rows, paper.groupby(["tree", "family"]).mean().filter(like="top20")):
        print(table.round(3).to_string(), end="\n\n")
    verdicts = checks.Checks()
    check_ranking(verdicts, pd.concat([regimes, rows]), quick)
    check_calibration(verdicts, trees, genomes, quick)
    check_warnings(verdicts, trees, paper, neutral, quick)
    check_other_histories(verdicts, model, seed, 20 if quick else 100)
    with files.replacing(folder / "calibrated-reliability.png") as draft:
        reliability_figure(genomes).savefig(draft, dpi=90)
    verdicts.finish()


def by_regime(trees):
    selected = trees[trees["family"] != "nearly neutral"]
    built = selected[selected["tree"] == "reconstructed"]
    sizes = [
        "30 to 99 samples",
        "100 to 499 samples",
        "500 to 1,499 samples",
        "1,500 to 5,000 samples",
    ]
    ratios = ["no neutral mutations", "mu_0 under 5 mu", "mu_0 5 to 20 mu", "mu_0 over 20 mu"]
    groupings = [
        (selected, pd.Series("all under selection", selected.index)),
        (trees, trees["family"]),
        (selected, pd.cut(selected["samples"], [0, 99, 499, 1499, 5000], labels=sizes)),
        (built, pd.cut(built["neutral_ratio"], [-1, 0, 5, 20, np.inf], labels=ratios)),
        (built, built["is_polarised"].map({True: "ancestor known", False: "ancestor unknown"})),
    ]
    tables = [
        table.groupby(["tree", labels.rename("regime")], observed=True).apply(
            measures.summary, include_groups=False
        )
        for table, labels in groupings
    ]
    return pd.concat(tables).sort_index(level="tree", sort_remaining=False, kind="stable")


def check_ranking(verdicts, regimes, quick):
    signal = regimes[regimes[["fps", "lbi"]].max(axis=1) > SIGNAL]
    verdicts.between(
        "mean gain in rho over the regimes", signal["gain"].mean(), 0 if quick else 0.03
    )
    if not quick:
        worst = signal["gain"].idxmin()
        verdicts.between(f"least gain, in {' / '.join(worst)}", signal["gain"].min(), 0)


def check_calibration(verdicts, trees, genomes, quick):
    slack = 3 if quick else 1
    for kind in KINDS:
        coverage = trees.loc[trees["tree"] == kind, "coverage"].mean()
        verdicts.between(f"coverage, {kind}", coverage, 0.9 - 0.03 * slack, 0.9 + 0.03 * slack)
        for estimate, truth, allowed in (("p_top20", "is_top", 0.03), ("score", "fitness", 0.06)):
            bins = binned(genomes[genomes["tree"] == kind], estimate, truth)
            gap = (bins[estimate] - bins[truth]).abs().mean()
            verdicts.between(
                f"mean miscalibration of {estimate}, {kind}", gap, high=allowed * slack**1.5
            )


def check_warnings(verdicts, trees, paper, neutral, quick):
    print(trees.groupby(["tree", "family"])[measures.DOUBTS].mean().round(3).to_string())
    print(paper.groupby(["tree", "family"])[measures.DOUBTS].mean().round(3).to_string())
    selected = trees[trees["drift_ratio"] > 30]
    by_size = selected.groupby(pd.cut(selected["samples"], [0, 99, 499, 5000]), observed=True)
    print("taken for neutral, with N sigma > 30:", by_size["neutral"].mean().round(3).to_dict())
    rates = {doubt: np.mean([doubt in doubts for doubts in neutral]) for doubt in measures.DOUBTS}
    print(f"warnings on {len(neutral)} Kingman trees:", {k: f"{v:.3f}" for k, v in rates.items()})
    verdicts.between("Kingman trees taken for neutral", rates["neutral"], 0.8 if quick else 0.91)
    verdicts.between(
        "N sigma > 30 taken for neutral", selected["neutral"].mean(), high=0.6 if quick else 0.4
    )
    unlike = (trees["level"] | trees["shape"]).mean()
    verdicts.between("test trees taken for unlike training", unlike, high=0.1 if quick else 0.03)


def check_other_histories(verdicts, model, seed, count):
    """Neutral populations of size 1 that break the assumptions, with 200 samples each."""

    def dated(span):
        return [msprime.SampleSet(1, time=time, ploidy=1) for time in np.linspace(0, span, 200)]

    histories = {
        "sampled over 0.3 N generations": (dated(0.3), 0),
        "sampled over N generations": (dated(1), 0),
        "sampled over 3 N generations": (dated(3), 0),
        "growing at the rate 10 / N": (200, 10),
    }
    rates = {}
    for name, (samples, growth) in histories.items():
        demography = msprime.Demography.isolated_model([1], growth_rate=[growth])
        runs = msprime.sim_ancestry(
            samples, demography=demography, ploidy=1, num_replicates=count, random_seed=seed
        )
        said = [model.estimate(TreeArrays.from_tskit(ts)).doubts for ts in runs]
        rates[name] = {doubt: np.mean([doubt in s for s in said]) for doubt in measures.DOUBTS}
    print(pd.DataFrame(rates).T.round(2))
    verdicts.between("uneven dates noticed", rates["sampled over 3 N generations"]["level"], 0.8)


def binned(genomes, estimate, truth):
    """The mean estimate and truth in 20 equally full bins of the estimate."""
    bins = pd.qcut(genomes[estimate], 20, labels=False, duplicates="drop")
    return genomes.groupby(bins)[[estimate, truth]].mean().rename_axis("bin")


def reliability_figure(genomes):
    figure, axes = plt.subplots(1, 2, figsize=(8, 3.9), layout="constrained")
    panels = [
        ("p_top20", "is_top", "share that is among the fittest 20%"),
        ("score", "fitness", "mean true fitness, in units of sigma"),
    ]
    for axis, (estimate, truth, label) in zip(axes, panels, strict=True):
        for kind, marker in zip(KINDS, "os", strict=True):
            bins = binned(genomes[genomes["tree"] == kind], estimate, truth)
            axis.plot(bins[estimate], bins[truth], marker, markersize=4, label=f"{kind} trees")
        axis.axline((0, 0), slope=1, color="grey", linewidth=1, zorder=0)
        axis.set(xlabel=estimate, ylabel=label)
    axes[0].legend(frameon=False)
    return figure


if __name__ == "__main__":
    main()
