from typing import Annotated

from typer import Argument

import treeselect
from treeselect.cli import options
from treeselect.core.errors import blaming


def command(
    ranking: Annotated[str, Argument(help="A table that `rank` wrote; - for standard input.")],
    truth: Annotated[str, Argument(help="The .trees file that `simulate` wrote.")],
    output: options.Table = None,
) -> None:
    """Measure a ranking against a simulation's true fitness."""
    from treeselect import formats

    formats.check_output(output or "-", "table")
    table, ts = formats.read_ranking(ranking), treeselect.read(truth)
    with blaming(truth):
        accuracy = treeselect.evaluate(table, ts)
    treeselect.write(accuracy, output or "-")
