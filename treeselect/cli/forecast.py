from pathlib import Path
from typing import Annotated

from typer import Option

import treeselect
from treeselect.cli import options
from treeselect.cli.given import Given
from treeselect.core.errors import blaming


def command(
    file: options.File,
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="A .tsv, .csv or .json (augur's node data) file."),
    ] = None,
    consensus: Annotated[
        Path | None, Option(help="Write the predicted consensus to a .fasta file.")
    ] = None,
    dates: options.Dates = None,
    horizon: Annotated[
        float | None,
        Option(help="Years after the latest sample. The default follows from the dates."),
    ] = None,
    outgroup: options.Outgroup = None,
    metadata: options.Metadata = None,
    since: options.Since = None,
    until: options.Until = None,
    where: options.Where = None,
    tree_index: options.TreeIndex = None,
    unit_lengths: options.UnitLengths = False,
) -> None:
    """Rank genomes by their expected closeness to the future population."""
    from treeselect import formats
    from treeselect.workflows.forecast import forecast_of
    from treeselect.workflows.sampling_times import dated_subject

    if formats.check_output(output or "-", "ranking") not in ("tsv", "csv", "json"):
        raise treeselect.InputError(f"cannot write {output}: a forecast is .tsv, .csv or .json")
    if consensus and formats.check_output(consensus, "data") != "fasta":
        raise treeselect.InputError(f"cannot write {consensus}: the consensus is a .fasta file")
    given = Given(file, outgroup, dates, metadata, since, until, where, tree_index, unit_lengths)
    data, sampled = given.data(), given.sampling_dates()
    with blaming(file):
        result = forecast_of(*dated_subject(data, sampled, outgroup), horizon)
        sequence = result.consensus if consensus else None
        if consensus and sequence is None:
            raise treeselect.InputError("--consensus needs sequences, and this is a tree alone")
    if consensus and sequence:
        treeselect.write(sequence, consensus)
    treeselect.write(result.ranking, output or "-")
