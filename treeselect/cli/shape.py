from typing import Annotated

from typer import Option

import treeselect
from treeselect.cli import options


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
    tree_index: options.TreeIndex = None,
    unit_lengths: options.UnitLengths = False,
) -> None:
    """Describe the shape of a tree, beside what Kingman's coalescent expects."""
    from treeselect import formats
    from treeselect.workflows.inputs import blaming
    from treeselect.workflows.shape_tables import shape_table
    from treeselect.workflows.subject import Subject

    formats.check_output(output or "-", "table")
    data = treeselect.read(file, tree_index=tree_index, unit_lengths=unit_lengths)
    sampled = None if dates is None else formats.read_dates(dates)["date"]
    with blaming(file):
        subject = Subject(data, outgroup=outgroup, dates=sampled, correction=correction)
        result = shape_table(subject, table, time, lineages)
    treeselect.write(result, output or "-")
