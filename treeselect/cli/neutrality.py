from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import treeselect
from treeselect.cli import options

if TYPE_CHECKING:
    import msprime


def command(
    file: options.File,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Also write the curves, as .tsv or .csv.")
    ] = None,
    plot: Annotated[
        Path | None, Option(help="Draw the curves in a .png, .svg or .pdf file.")
    ] = None,
    outgroup: options.Outgroup = None,
    dates: options.Dates = None,
    correction: options.Correction = None,
    demography: Annotated[
        Path | None, Option(help="The null's demography, as a Demes YAML file in genomes.")
    ] = None,
    replicates: Annotated[int, Option(help="The number of neutral trees to simulate.")] = 999,
    random_seed: options.RandomSeed = None,
    tree_index: options.TreeIndex = None,
    unit_lengths: options.UnitLengths = False,
) -> None:
    """Test whether the shape of a sample's tree could be neutral."""
    import pandas as pd

    from treeselect import formats
    from treeselect.workflows.inputs import blaming

    formats.check_output(output or "-", "table")
    if plot:
        from treeselect.plots.saving import check_picture, save

        check_picture(plot)
    null = None if demography is None else _read_demography(demography)
    data = treeselect.read(file, tree_index=tree_index, unit_lengths=unit_lengths)
    sampled = None if dates is None else formats.read_dates(dates)["date"]
    with blaming(file):
        test = treeselect.neutrality_test(
            data,
            outgroup=outgroup,
            dates=sampled,
            correction=correction,
            demography=null,
            replicates=replicates,
            random_seed=random_seed,
        )
    if output:
        treeselect.write(test.curves, output)
    if plot:
        save(treeselect.plots.neutrality(test), plot)
    row = {"p_value": test.p_value, "statistic": test.statistic, "null_mean": test.null.mean()}
    treeselect.write(pd.DataFrame([row | {"random_seed": test.random_seed}]), "-")


def _read_demography(path: Path) -> "msprime.Demography":
    import demes
    import msprime

    try:
        return msprime.Demography.from_demes(demes.load(path))
    except Exception as error:  # The file system, YAML and Demes each have errors of their own.
        raise treeselect.InputError(f"{path}: cannot read it as a Demes model: {error}") from error
