from pathlib import Path
from typing import Annotated

from typer import Option

import treeselect
from treeselect.cli import options
from treeselect.cli.given import Given


def command(
    file: options.File,
    output: Annotated[
        Path, Option("--output", "-o", help="A .nwk, .nex, .fasta, .vcf, .trees or .tsz file.")
    ],
    metadata: options.Metadata = None,
    since: options.Since = None,
    until: options.Until = None,
    where: options.Where = None,
    tree_index: options.TreeIndex = None,
    unit_lengths: options.UnitLengths = False,
) -> None:
    """Write a tree or sequences in another format, with the same names."""
    from treeselect import formats

    formats.check_output(output, "data")
    given = Given(file, None, None, metadata, since, until, where, tree_index, unit_lengths)
    treeselect.write(given.data(), output)
