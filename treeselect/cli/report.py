from pathlib import Path
from typing import Annotated

from typer import Option

from treeselect.cli import options
from treeselect.cli.given import Given
from treeselect.core import notes
from treeselect.core.errors import blaming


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
    column: options.Column = None,
    tree_index: options.TreeIndex = None,
    unit_lengths: options.UnitLengths = False,
) -> None:
    """Write the tree, its rankings and how far to trust them as one HTML page."""
    from treeselect.plots.report import check_page, read_truth, write_page
    from treeselect.plots.report_findings import examine

    check_page(output)
    with notes.collected() as said:
        simulation = read_truth(truth)
        given = Given(
            file, outgroup, dates, metadata, since, until, where, tree_index, unit_lengths
        )
        carried, subject = given.columns(column), given.subject(correction)
        with blaming(file):
            findings = examine(subject, said, simulation, random_seed)
    write_page(findings, output, file, carried)
    notes.note(f"wrote {output}")
