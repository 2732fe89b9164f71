"""The arguments and flags that several commands share, so that each means one thing."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

File = Annotated[
    str, Argument(metavar="FILE", help="An alignment, variants or a tree; - for standard input.")
]
Table = Annotated[
    Path | None,
    Option("--output", "-o", help="A .tsv or .csv file, in place of standard output."),
]
Outgroup = Annotated[
    str | None, Option(metavar="NAME", help="The genome that roots the tree, and is left out.")
]
Dates = Annotated[
    Path | None, Option(help="Sampling dates: a CSV or TSV file, or augur's node data.")
]
Correction = Annotated[
    str | None, Option(metavar="NAME", help="Correct distances: jukes-cantor or tamura-nei.")
]
Method = Annotated[str, Option(metavar="NAME", help="fps, lbi, consensus or calibrated.")]
TreeIndex = Annotated[
    int | None, Option(help="Which of a file's trees: 0 is the first, -1 the last.")
]
UnitLengths = Annotated[
    bool, Option("--unit-lengths", help="Give every branch of the tree the length 1.")
]
Metadata = Annotated[
    Path | None, Option(help="A CSV or TSV file about the samples. Its dates are used too.")
]
Since = Annotated[str | None, Option(metavar="DATE", help="Only samples from this date on.")]
Until = Annotated[str | None, Option(metavar="DATE", help="Only samples up to this date.")]
Where = Annotated[
    list[str] | None,
    Option(metavar="COLUMN=VALUE", help="Only samples with this in the metadata. Repeatable."),
]
RandomSeed = Annotated[int | None, Option(help="Drawn, and reported, if not given.")]
Column = Annotated[
    list[str] | None, Option(help="A column of the metadata to carry through. Repeatable.")
]
Plot = Annotated[Path | None, Option(help="Draw it in a .png, .svg or .pdf file.")]
