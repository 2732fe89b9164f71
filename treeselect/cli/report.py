from pathlib import Path
from typing import Annotated

from typer import Option

import treeselect
from treeselect.cli import options
from treeselect.cli.selection import Selection
from treeselect.core import notes


def command(
    file: options.File,
    output: Annotated[Path, Option("--output", "-o", help="The .html file.")] = Path("report.html"),
    outgroup: options.Outgroup = None,
    dates: options.Dates = None,
    correction: options.Correction = None,
    truth: Annotated[
        Path | None, Option(help="The simulation's .trees file, if FILE came from one.")
    ] = None,
    random_seed: options.RandomSeed = None,
    metadata: options.Metadata = None,
    since: options.Since = None,
    until: options.Until = None,
    where: options.Where = None,
    column: Annotated[
        list[str] | None, Option(help="A column of the metadata to show. Repeatable.")
    ] = None,
    tree_index: options.TreeIndex = None,
    unit_lengths: options.UnitLengths = False,
) -> None:
    """Write the tree, its rankings and how far to trust them as one HTML page."""
    from treeselect.plots.report import check_page, read_truth, write_page
    from treeselect.plots.report_findings import examine
    from treeselect.workflows.inputs import blaming, columns_of
    from treeselect.workflows.subject import Subject

    check_page(output)
    with notes.collected() as said:
        simulation = read_truth(truth)
        selection = Selection(metadata, since, until, where)
        carried = columns_of(selection.table, list(dict.fromkeys(column))) if column else None
        data = treeselect.read(file, tree_index=tree_index, unit_lengths=unit_lengths)
        data = selection.applied(data, outgroup)
        sampled = selection.dates(dates)
        with blaming(file):
            subject = Subject(data, outgroup=outgroup, dates=sampled, correction=correction)
            findings = examine(subject, said, simulation, random_seed)
    write_page(findings, output, file, carried)
    notes.note(f"wrote {output}")
