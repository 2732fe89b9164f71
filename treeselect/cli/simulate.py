from pathlib import Path
from typing import Annotated, Any

from typer import Option

import treeselect
from treeselect.cli import options
from treeselect.core import notes


def command(
    output: Annotated[
        Path, Option("--output", "-o", help="A .trees file; other formats lose the true fitness.")
    ],
    population_size: Annotated[str, Option(metavar="N", help="Such as 64000 or 1e9.")] = "64000",
    mutation_rate: Annotated[
        float, Option(help="Selected mutations per genome and generation (mu).")
    ] = 1e-3,
    selection: Annotated[float, Option(help="The mean size of their effect (s).")] = 2e-3,
    beneficial_fraction: Annotated[float, Option(help="The beneficial share (epsilon).")] = 0.1,
    neutral_rate: Annotated[
        float | None, Option(help="Neutral mutations per genome; 10 mu by default.")
    ] = None,
    deleterious_selection: Annotated[
        float | None, Option(help="The mean size of deleterious effects, if not s.")
    ] = None,
    effects: Annotated[str, Option(metavar="NAME", help="fixed, exponential or gamma.")] = "fixed",
    gamma_shape: Annotated[float | None, Option(help="The shape of gamma effects.")] = None,
    epistasis: Annotated[float, Option(help="The strength of diminishing returns.")] = 0.0,
    size_changes: Annotated[
        str | None,
        Option(metavar="GENERATION:SIZE,...", help="Sizes to move through, after the burn-in."),
    ] = None,
    fixed_size: Annotated[bool, Option("--fixed-size", help="Keep the size exact.")] = False,
    samples: Annotated[
        str, Option(metavar="COUNT", help="A number, all, or GENERATIONS_AGO:COUNT,...")
    ] = "200",
    generations: Annotated[
        str | None, Option(metavar="COUNT", help="By default, until the start is forgotten.")
    ] = None,
    engine: Annotated[
        str, Option(metavar="NAME", help="individuals, or classes for any size.")
    ] = "individuals",
    random_seed: options.RandomSeed = None,
    ancestor_times: Annotated[
        str | None, Option(metavar="TIME,...", help="Record the mean fitness at these times ago.")
    ] = None,
    look_ahead: Annotated[
        str | None, Option(metavar="GENERATIONS", help="Record d' for so far ahead, or for t2.")
    ] = None,
    recapitate: Annotated[
        bool, Option("--recapitate", help="Join any roots that are left, neutrally.")
    ] = False,
) -> None:
    """Simulate a population under selection, and write the genealogy of a sample."""
    from treeselect import formats

    formats.check_output(output, "data")
    model = treeselect.Model(
        population_size=_number(population_size),
        mutation_rate=mutation_rate,
        selection=selection,
        beneficial_fraction=beneficial_fraction,
        neutral_rate=neutral_rate,
        deleterious_selection=deleterious_selection,
        effects=effects,
        gamma_shape=gamma_shape,
        epistasis=epistasis,
        size_changes=_pairs(size_changes) if size_changes else (),
        fixed_size=fixed_size,
    )
    ts = treeselect.simulate(
        model,
        samples=dict(_pairs(samples)) if ":" in samples else _number(samples),
        generations=None if generations is None else _number(generations),
        engine=engine,
        random_seed=random_seed,
        ancestor_times=[*map(_number, ancestor_times.split(","))] if ancestor_times else (),
        look_ahead=look_ahead is not None and (look_ahead.lower() == "t2" or _number(look_ahead)),
        recapitate=recapitate,
    )
    treeselect.write(ts, output)
    info = ts.metadata["treeselect"]
    notes.note(
        f"{ts.num_samples:,} samples with {ts.num_sites:,} sites after {info['generations']:,} "
        f"generations; sigma = {info['fitness_sd']:.3g}; {model.regime().name}; "
        f"random seed {info['random_seed']}"
    )


def _number(text: str) -> Any:
    """A number if the text is one. What is not, the library refuses by name."""
    try:
        value = float(text)
    except ValueError:
        return text.strip()
    return int(value) if value.is_integer() else value


def _pairs(text: str) -> list[tuple[Any, Any]]:
    pairs = [item.split(":") for item in text.split(",")]
    if any(len(pair) != 2 for pair in pairs) or len(dict(pairs)) < len(pairs):
        raise treeselect.InputError(
            f"expected pairs like 100:50,200:80 at distinct times, not {text!r}"
        )
    return [(_number(time), _number(value)) for time, value in pairs]
