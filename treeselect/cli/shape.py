from typing import Annotated

from typer import Option

import treeselect
from treeselect.cli import options
from treeselect.cli.given import Given
from treeselect.core.errors import blaming


def command(
    file: options.File,
    output: options.Table = None,
    table: Annotated[
        str,
        Option(
            metavar="NAME",
            help="summary, weights, lineages, coalescence-rate, last-singleton, pairwise-times "
            "or frequency-spectrum.",
        ),
    ] = "summary",
    time: Annotated[float | None, Option(help="Weights: of the lineages at this time.")] = None,
    lineages: Annotated[int | None, Option(help="Weights: when so many lineages are left.")] = None,
    outgroup: options.Outgroup = None,
    dates: options.Dates = None,
    correction: options.Correction = None,
    metadata: options.Metadata = None,
    since: options.Since = None,
    until: options.Until = None,
    where: options.Where = None,
    tree_index: options.TreeIndex = None,
    unit_lengths: options.UnitLengths = False,
) -> None:
    """Describe the shape of a tree, beside what Kingman's coalescent expects."""
    from treeselect import formats
    from treeselect.workflows.shape_tables import shape_table

    formats.check_output(output or "-", "table")
    given = Given(file, outgroup, dates, metadata, since, until, where, tree_index, unit_lengths)
    subject = given.subject(correction)
    with blaming(file):
        result = shape_table(subject, table, time, lineages)
    treeselect.write(result, output or "-")
