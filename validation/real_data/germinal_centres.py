"""Every method against the affinity of B cells in germinal centres. A test: nothing is fitted."""

import numpy as np
import pandas as pd
from scipy.stats import bootstrap

import treeselect
from treeselect.core import notes
from validation import checks

METHODS = ("fps", "lbi", "consensus", "calibrated")
AUTHORS = "authors' LBI"


def scores_of(path):
    genomes = treeselect.read(path)
    rankings = {name: treeselect.rank(genomes, method=name, outgroup="naive") for name in METHODS}
    rankings["forecast"] = treeselect.forecast(genomes, outgroup="naive")
    scores = {name: table.set_index("name")["score"] for name, table in rankings.items()}
    naive = genomes.genotypes[:, [genomes.names.index("naive")]]
    mutations = ((genomes.genotypes != naive) & (genomes.genotypes >= 0)).sum(axis=0)
    return pd.DataFrame(scores).assign(mutations=pd.Series(mutations, genomes.names))


def correlations(folder, step):
    """Spearman's rho with the affinity, by centre and method."""
    cells = pd.read_csv(folder / "cells.tsv", sep="\t", index_col="cell")
    rows = {}
    for centre, known in list(cells.groupby("GC"))[::step]:
        scores = scores_of(folder / f"{centre}.fasta.gz").assign(**{AUTHORS: known["LBI"]})
        rows[centre] = scores.corrwith(known["delta_bind"], method="spearman")
    return pd.DataFrame(rows).T


def median_with_interval(values, seed):
    low, high = bootstrap(
        (values,), np.median, method="percentile", random_state=np.random.default_rng(seed)
    ).confidence_interval
    return f"{np.median(values):.3f} ({low:.3f} to {high:.3f})"


def main():
    flags = checks.parser(__doc__).parse_args()
    rho = correlations(checks.real_data() / "germinal_centres", 3 if flags.quick else 1)
    flags.output.mkdir(parents=True, exist_ok=True)
    treeselect.write(rho.rename_axis("centre"), flags.output / "germinal_centres.tsv")
    print(f"{len(rho)} centres: median rho, share above 0, median difference from the {AUTHORS}")
    for name, values in rho.items():
        median = median_with_interval(values.dropna(), flags.seed)
        difference = median_with_interval((values - rho[AUTHORS]).dropna(), flags.seed)
        print(f"{name:14}{median:28}{(values > 0).mean():<6.0%}{difference}")

    # How well a method does is reported, and is no threshold, lest it become something to fit.
    verdicts, slack = checks.Checks(), 0.1 if flags.quick else 0.005
    verdicts.that("every method scores every centre", rho.notna().all(axis=None))
    verdicts.between(f"{AUTHORS}, as known", rho[AUTHORS].median(), 0.134 - slack, 0.134 + slack)
    verdicts.between("our LBI follows theirs over centres", rho["lbi"].corr(rho[AUTHORS]), 0.5)
    verdicts.finish()


if __name__ == "__main__":
    with notes.silenced():
        main()
