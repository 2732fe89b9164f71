from typing import Annotated

from typer import Option

import treeselect
from treeselect.cli import options
from treeselect.cli.given import Given
from treeselect.core.errors import blaming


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
    tree_index: options.TreeIndex = None,
) -> None:
    """List the mutations that mark the fit lineages."""
    from treeselect import formats
    from treeselect.workflows.markers import markers_of
    from treeselect.workflows.methods import Method

    formats.check_output(output or "-", "table")
    subject = Given(file, outgroup, dates, metadata, since, until, where, tree_index).subject(
        correction
    )
    with blaming(file):
        markers = markers_of(subject, Method(method))
    treeselect.write(markers, output or "-")
