"""Without selection, both engines against msprime and against theory. Nothing is recapitated."""

import msprime
import numpy as np
from matplotlib.figure import Figure
from scipy.stats import ks_2samp, ttest_ind

import treeselect
from treeselect import shape
from treeselect.plots import style
from treeselect.shape import kingman
from validation.checks import Checks, mean_and_error, parser

SIZE, SAMPLES = 500, 10
CHANGES = [(150, 100), (200, 100), (400, 2000)]
SCALARS = ("time to the root", "total length", "pairwise time", "T2")
# The coalescent is the limit of large N; the discrete model differs by about SAMPLES / SIZE.
SLACK = 0.02


def describe(trees):
    rows = []
    for number, ts in enumerate(trees):
        tree = ts.first()
        below_root = tree.num_samples(tree.children(tree.root)[number % 2])
        scalars = tree.time(tree.root), tree.total_branch_length, tree.tmrca(0, 1), shape.t2(tree)
        spectrum = shape.frequency_spectrum(ts)[1:-1] * SIZE
        rows.append([*scalars, *spectrum, min(below_root, SAMPLES - below_root)])
    table = np.array(rows) / SIZE
    return dict(zip(SCALARS, table.T, strict=False)) | {
        "sites": table[:, 4:-1],
        "lighter weight below the root": table[:, -1] * SIZE,
    }


def ours(replicates, seed, size_changes=(), fixed_size=False, **options):
    model = treeselect.Model(
        population_size=SIZE,
        mutation_rate=0,
        neutral_rate=10 / SIZE,
        size_changes=size_changes,
        fixed_size=fixed_size,
    )
    seeds = range(seed * replicates, (seed + 1) * replicates)
    return describe(
        treeselect.simulate(model, samples=SAMPLES, random_seed=one, **options) for one in seeds
    )


def msprimes(replicates, seed, demography):
    trees = msprime.sim_ancestry(
        SAMPLES, demography=demography, ploidy=1, num_replicates=replicates, random_seed=seed
    )
    return describe(
        msprime.sim_mutations(ts, 10 / SIZE, discrete_genome=False, random_seed=seed + number)
        for number, ts in enumerate(trees, 1)
    )


def changing_demography():
    """`CHANGES`, backwards from the end of the run."""
    demography = msprime.Demography.isolated_model([2000], growth_rate=[np.log(20) / 200])
    demography.add_population_parameters_change(200, initial_size=100, growth_rate=0)
    demography.add_population_parameters_change(250, growth_rate=-np.log(5) / 150)
    demography.add_population_parameters_change(400, initial_size=SIZE, growth_rate=0)
    return demography


def against_msprime(checks, label, found, expected):
    for name in [*SCALARS, "lighter weight below the root"]:
        means = mean_and_error(found[name]), mean_and_error(expected[name])
        checks.agree(f"{label}, {name}", *means, slack=SLACK)
        checks.between("  Kolmogorov-Smirnov p", ks_2samp(found[name], expected[name]).pvalue, 1e-4)
    # The counts are skewed, and a small sample's own variance is too unsure to divide by.
    worst = np.abs(ttest_ind(found["sites"], expected["sites"], equal_var=True).statistic).max()
    checks.between(f"{label}, frequency spectrum, largest z", worst, high=4)


def against_theory(checks, label, found):
    spectrum, weights = kingman.frequency_spectrum(SAMPLES)[1:-1], np.arange(1, SAMPLES)
    for name, expected in {
        "time to the root": 2 * (1 - 1 / SAMPLES),
        "total length": spectrum.sum(),
        "pairwise time": 1,
        "T2": 1,
        "lighter weight below the root": np.minimum(weights, weights[::-1]).mean(),
    }.items():
        checks.agree(
            f"{label}, {name}, theory", mean_and_error(found[name]), (expected, 0), slack=SLACK
        )
    mean, error = mean_and_error(found["sites"])
    checks.between(
        f"{label}, spectrum, theory, largest z", np.max(abs(mean - 10 * spectrum) / error), high=4
    )


def draw(results, path):
    with style.styled():
        figure = Figure(figsize=(9, 5.5), layout="constrained")
        axes = figure.subplots(2, 3).ravel()
        for label, found in results.items():
            for ax, name in zip(axes, [*SCALARS, "lighter weight below the root"], strict=False):
                ax.ecdf(found[name], label=label)
                ax.set(
                    xlabel=name + (" / N" if name in SCALARS else ""), ylabel="Share at or below"
                )
            axes[-1].errorbar(range(1, SAMPLES), *mean_and_error(found["sites"]))
        axes[-1].set(xlabel="Carriers", ylabel="Sites", xscale="log", yscale="log")
        axes[0].legend()
        figure.savefig(path, dpi=110)


def main():
    flags, checks = parser(__doc__).parse_args(), Checks()
    replicates = 100 if flags.quick else 2000
    constant = msprimes(2 * replicates, flags.seed, msprime.Demography.isolated_model([SIZE]))
    results = {
        "individuals": ours(replicates, flags.seed),
        "classes": ours(replicates, flags.seed + 1, engine="classes"),
        "fixed size, 20 N generations": ours(
            replicates // 2, flags.seed + 2, fixed_size=True, generations=20 * SIZE
        ),
    }
    for label, found in results.items():
        against_msprime(checks, label, found, constant)
        against_theory(checks, label, found)
    changing = msprimes(2 * replicates, flags.seed, changing_demography())
    for engine in ("individuals", "classes"):
        found = ours(replicates // 2, flags.seed + 3, CHANGES, engine=engine)
        against_msprime(checks, f"{engine}, changing size", found, changing)
    wrong = ks_2samp(found["T2"], constant["T2"]).pvalue
    checks.between("a wrong null (constant for changing size) is rejected, p", wrong, high=1e-4)
    flags.output.mkdir(parents=True, exist_ok=True)
    draw(results | {"msprime": constant}, flags.output / "neutral.png")
    checks.finish()


if __name__ == "__main__":
    main()
