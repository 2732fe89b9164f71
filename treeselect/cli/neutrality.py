from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import treeselect
from treeselect.cli import options
from treeselect.cli.given import Given
from treeselect.core.errors import blaming

if TYPE_CHECKING:
    import msprime


def command(
    file: options.File,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Also write the curves, as .tsv or .csv.")
    ] = None,
    plot: options.Plot = None,
    outgroup: options.Outgroup = None,
    dates: options.Dates = None,
    correction: options.Correction = None,
    demography: Annotated[
        Path | None, Option(help="The null's demography, as a Demes YAML file in genomes.")
    ] = None,
    replicates: Annotated[int, Option(help="The number of neutral trees to simulate.")] = 999,
    random_seed: options.RandomSeed = None,
    metadata: options.Metadata = None,
    since: options.Since = None,
    until: options.Until = None,
    where: options.Where = None,
    tree_index: options.TreeIndex = None,
    unit_lengths: options.UnitLengths = False,
) -> None:
    """Test whether the shape of a sample's tree could be neutral."""
    import pandas as pd

    from treeselect import formats
    from treeselect.workflows.neutrality import neutrality_of

    formats.check_output(output or "-", "table")
    if plot:
        from treeselect.plots.saving import check_picture, save

        check_picture(plot)
    null = None if demography is None else _read_demography(demography)
    given = Given(file, outgroup, dates, metadata, since, until, where, tree_index, unit_lengths)
    subject = given.subject(correction)
    with blaming(file):
        test = neutrality_of(subject, null, replicates, random_seed)
    if output:
        treeselect.write(test.curves, output)
    if plot:
        save(treeselect.plots.neutrality(test), plot)
    if str(output) == "-":  # The curves have taken standard output.
        return
    row = {"p_value": test.p_value, "statistic": test.statistic, "null_mean": test.null.mean()}
    treeselect.write(pd.DataFrame([row | {"random_seed": test.random_seed}]), "-")


def _read_demography(path: Path) -> "msprime.Demography":
    import demes
    import msprime

    try:
        return msprime.Demography.from_demes(demes.load(path))
    except Exception as error:  # The file system, YAML and Demes each have errors of their own.
        raise treeselect.InputError(f"{path}: cannot read it as a Demes model: {error}") from error
