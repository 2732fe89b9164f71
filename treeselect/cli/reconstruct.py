from pathlib import Path
from typing import Annotated

from typer import Option

import treeselect
from treeselect.cli import options
from treeselect.cli.given import Given
from treeselect.core.errors import blaming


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

    formats.check_output(output, "data")
    given = Given(file, outgroup, dates, metadata, since, until, where)
    data, sampled = given.data(), given.sampling_dates(optional=True)
    with blaming(file):
        ts = treeselect.reconstruct(data, outgroup=outgroup, dates=sampled, correction=correction)
    treeselect.write(ts, output)
