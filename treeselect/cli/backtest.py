from pathlib import Path
from typing import Annotated

from typer import Option

import treeselect
from treeselect.cli import options
from treeselect.cli.given import Given
from treeselect.core.errors import blaming

_WINDOW = "START END"


def command(
    file: options.File,
    output: options.Table = None,
    seasons: Annotated[
        Path | None, Option(help="Write each season's scores to a .tsv or .csv file.")
    ] = None,
    dates: options.Dates = None,
    method: Annotated[
        list[str] | None,
        Option(
            metavar="NAME", help="forecast, fps, lbi or calibrated. Repeatable; all by default."
        ),
    ] = None,
    outgroup: options.Outgroup = None,
    period: Annotated[float, Option(help="The time between seasons, in years.")] = 1,
    past: Annotated[
        tuple[float, float],
        Option(metavar=_WINDOW, help="What the methods see, in periods from the season."),
    ] = (-0.67, 0.162),
    future: Annotated[
        tuple[float, float], Option(metavar=_WINDOW, help="What they are scored against.")
    ] = (0.748, 1.2475),
    first_season: Annotated[float | None, Option(help="Start with this season.")] = None,
    last_season: Annotated[float | None, Option(help="End with this season.")] = None,
    vague_dates: Annotated[
        bool, Option("--vague-dates", help="Use vague dates that lie wholly in a window.")
    ] = False,
    min_genomes: Annotated[int, Option(help="A season needs so many in both windows.")] = 20,
    max_genomes: Annotated[int, Option(help="The most genomes in one draw.")] = 200,
    fraction: Annotated[float, Option(help="The share of the past in one draw.")] = 0.8,
    draws: Annotated[int, Option(help="Random draws from each season's past.")] = 10,
    random_seed: options.RandomSeed = None,
    metadata: options.Metadata = None,
    where: options.Where = None,
) -> None:
    """Score each method against what came next, season by season: 0 is best, 1 is random."""
    from treeselect import formats
    from treeselect.studies.backtest import METHODS

    for path in filter(None, (output, seasons)):
        formats.check_output(path, "table")
    given = Given(file, outgroup, dates, metadata, None, None, where)
    data, sampled = given.data(), given.sampling_dates()
    with blaming(file):
        result = treeselect.backtest(
            data,
            dates=sampled,
            methods=method or METHODS,
            outgroup=outgroup,
            period=period,
            past=past,
            future=future,
            first_season=first_season,
            last_season=last_season,
            vague_dates=vague_dates,
            min_genomes=min_genomes,
            max_genomes=max_genomes,
            fraction=fraction,
            draws=draws,
            random_seed=random_seed,
        )
    if seasons:
        treeselect.write(result.seasons, seasons)
    treeselect.write(result.summary, output or "-")
