from pathlib import Path
from typing import Annotated

from typer import Option

import treeselect
from treeselect.cli import options
from treeselect.cli.selection import Selection


def command(
    file: options.File,
    output: Annotated[Path, Option("--output", "-o", help="A .trees, Newick or NEXUS file.")],
    outgroup: options.Outgroup = None,
    dates: options.Dates = None,
    correction: options.Correction = None,
    metadata: options.Metadata = None,
    since: options.Since = None,
    until: options.Until = None,
    where: options.Where = None,
) -> None:
    """Reconstruct the genealogy of some genomes from their genotypes."""
    from treeselect import formats
    from treeselect.workflows.inputs import blaming

    formats.check_output(output, "data")
    selection = Selection(metadata, since, until, where)
    data, sampled = selection.applied(treeselect.read(file), outgroup), selection.dates(dates)
    with blaming(file):
        ts = treeselect.reconstruct(data, outgroup=outgroup, dates=sampled, correction=correction)
    treeselect.write(ts, output)
