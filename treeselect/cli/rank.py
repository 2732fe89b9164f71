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
        Option("--output", "-o", help="A .tsv, .csv, .json (augur's node data) or .trees file."),
    ] = None,
    plot: options.Plot = None,
    method: options.Method = "fps",
    outgroup: options.Outgroup = None,
    dates: options.Dates = None,
    correction: options.Correction = None,
    x_star: Annotated[float, Option(help="FPS: where the step lies, in units of T2.")] = 0.5,
    beta: Annotated[float, Option(help="FPS: how steep the step is.")] = 5.0,
    tau: Annotated[float | None, Option(help="LBI: its reach, in the tree's units.")] = None,
    window: Annotated[
        float | None, Option(help="LBI: count only samples this near in time to the latest.")
    ] = None,
    genome_windows: Annotated[
        int | None, Option(help="With recombination, rank in so many windows.")
    ] = None,
    bootstrap: Annotated[
        int, Option(help="Resample the sites so often, for a 90% interval of each rank.")
    ] = 0,
    random_seed: options.RandomSeed = None,
    metadata: options.Metadata = None,
    since: options.Since = None,
    until: options.Until = None,
    where: options.Where = None,
    column: options.Column = None,
    tree_index: options.TreeIndex = None,
    unit_lengths: options.UnitLengths = False,
) -> None:
    """Rank the genomes of an alignment or a tree, fittest first."""
    from treeselect import formats
    from treeselect.core.columns import as_frame
    from treeselect.workflows.methods import Method
    from treeselect.workflows.outputs import write_results
    from treeselect.workflows.rank import ranking_of, with_ancestors, with_metadata

    is_table = formats.check_output(output or "-", "ranking") in ("tsv", "csv")
    if genome_windows is not None and (plot or not is_table):
        raise treeselect.InputError("a ranking by --genome-windows can be written only as a table")
    if plot:
        from treeselect.plots.saving import check_picture, save

        check_picture(plot)
    scoring = Method(method, x_star, beta, tau, window)
    given = Given(file, outgroup, dates, metadata, since, until, where, tree_index, unit_lengths)
    carried, subject = given.columns(column), given.subject(correction)
    with blaming(file):
        ranking = ranking_of(subject, scoring, genome_windows, bootstrap, random_seed)
        figure = treeselect.plots.tree(subject.ts, as_frame(ranking)) if plot else None
        if carried is not None:
            ranking = with_metadata(ranking, carried)
        if not is_table:
            ranking = with_ancestors(ranking, subject, scoring)
    if plot and figure:
        save(figure, plot)
    write_results(ranking, output or "-", None if is_table else subject.ts)
