from typing import Annotated

from typer import Option

import treeselect
from treeselect.cli import options
from treeselect.cli.selection import Selection


def command(
    file: options.File,
    output: options.Table = None,
    method: Annotated[str, Option(metavar="NAME", help="The score: lbi or fps.")] = "lbi",
    outgroup: options.Outgroup = None,
    dates: options.Dates = None,
    correction: options.Correction = None,
    metadata: options.Metadata = None,
    since: options.Since = None,
    until: options.Until = None,
    where: options.Where = None,
) -> None:
    """List the mutations that mark the fit lineages."""
    from treeselect import formats
    from treeselect.workflows.inputs import blaming

    formats.check_output(output or "-", "table")
    selection = Selection(metadata, since, until, where)
    data, sampled = selection.applied(treeselect.read(file), outgroup), selection.dates(dates)
    with blaming(file):
        markers = treeselect.marker_mutations(
            data, method=method, outgroup=outgroup, dates=sampled, correction=correction
        )
    treeselect.write(markers, output or "-")
