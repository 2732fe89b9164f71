import logging
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

import treeselect
from treeselect.core import notes
from treeselect.core.files import make_folder


def command(
    output: Annotated[
        Path, Option("--output", "-o", help="The folder for the files that it writes.")
    ] = Path("treeselect-demo"),
    random_seed: Annotated[int, Option(help="Another seed gives another population.")] = 1,
) -> None:
    """Simulate one of the paper's populations, rank a sample, and check the ranking."""
    from treeselect.plots.saving import save
    from treeselect.plots.tree_plot import truth_beside_score

    # The library's notes are about a user's own data. The report keeps them all the same.
    notes.logger.setLevel(logging.WARNING)
    folder = make_folder(output)
    _say("Simulating 64,000 genomes with mu = 0.001 and s = 0.002 (the first run compiles)")
    truth = treeselect.simulate(random_seed=random_seed)
    _say("Reconstructing the tree of 200 of them from their genotypes, and ranking it")
    inferred = treeselect.reconstruct(truth)
    ranking = treeselect.rank(inferred)

    _say("Writing the trees, the ranking, a picture and a report")
    treeselect.write(truth, folder / "true.trees")
    treeselect.write(inferred, folder / "reconstructed.trees")
    treeselect.write(truth, folder / "sample.fasta")
    treeselect.write(ranking, folder / "ranking.tsv")
    save(truth_beside_score(inferred, ranking, truth), folder / "tree.png")
    treeselect.report(inferred, folder / "report.html", truth=truth, random_seed=random_seed)

    sigma = truth.metadata["treeselect"]["fitness_sd"]
    top = treeselect.with_truth(ranking, truth).head(10)
    top = top[["name", "rank", "score"]].assign(true_fitness=top["fitness"] / sigma)
    print("The top genomes, with their true fitness in units of sigma:")
    print(top.to_string(index=False, float_format="{:.2f}".format))
    print("\nAccuracy (top_20: the chance that the top 10% ranked are among the fittest 20%):")
    accuracy = treeselect.evaluate(ranking, truth).reset_index()
    print(accuracy.to_string(index=False, float_format="{:.2f}".format))
    print(f"\nThe files are in {folder}; open report.html in a browser.")


def _say(step: str) -> None:
    print(step, file=sys.stderr)
