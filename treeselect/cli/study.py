from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import treeselect


def command(
    grid: Annotated[Path, Argument(metavar="GRID.toml", help="The parameters and replicates.")],
    output: Annotated[
        Path,
        Option("--output", "-o", metavar="DIR", help="The study's folder. Run again to resume."),
    ],
    workers: Annotated[int | None, Option(help="Processes; one for each core by default.")] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Use the Dask cluster of this scheduler.")
    ] = None,
) -> None:
    """Measure the accuracy of rankings over a grid of simulations."""
    treeselect.write(treeselect.study(grid, output, workers=workers, scheduler=scheduler), "-")
