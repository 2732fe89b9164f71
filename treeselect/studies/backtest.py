"""Stepping through the seasons with only the past in view, to score each method's choice."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from treeselect.core import notes, seeds
from treeselect.core.errors import (
    InputError,
    blaming,
    check_choice,
    check_integer,
    check_number,
    check_positive,
    listed,
)
from treeselect.studies.backtest_seasons import FUTURE, PAST, Calendar, Window
from treeselect.studies.backtest_trial import Scorer, Trial
from treeselect.workflows.forecast import forecast_of
from treeselect.workflows.inputs import genotypes_of
from treeselect.workflows.methods import Method, sample_scores
from treeselect.workflows.sampling_times import dated_subject
from treeselect.workflows.subject import Subject

METHODS = ("forecast", "fps", "lbi", "consensus", "calibrated")


@dataclass(frozen=True)
class Backtest:
    """`summary` has a row for each method, and `seasons` a row for each season."""

    summary: pd.DataFrame
    seasons: pd.DataFrame
    notes: list[str]


def backtest(
    source: Any,
    *,
    dates: Any = None,
    methods: Sequence[str] = METHODS,
    outgroup: str | None = None,
    period: float = 1,
    past: Window = PAST,
    future: Window = FUTURE,
    first_season: float | None = None,
    last_season: float | None = None,
    vague_dates: bool = False,
    min_genomes: int = 20,
    max_genomes: int = 200,
    fraction: float = 0.8,
    draws: int = 10,
    random_seed: int | None = None,
) -> Backtest:
    """Score each method's choice of a genome against what came next, season by season.

    With d a genome's mean distance to the future window, the score is (d - best d) / (mean d -
    best d): 0 for the best choice and 1 for a random one. The summary has its mean over the
    seasons and its difference from the consensus, which is always among the `methods`, each with
    a 95% interval. The result has that `summary`, the scores of all `seasons`, and `notes`.

    - `period`: the time between seasons, in years or in a tree sequence's units.
    - `past`, `future`: the start and end of each window, in periods from the season. The
      defaults are 1 May to 28 February, and the next 1 October to 31 March.
    - `vague_dates`: also use genomes whose range of dates lies wholly in a window.
    - `min_genomes`: a season needs so many in both windows.
    - `draws`: a season's score is the mean over so many random draws from its past, each a
      `fraction` of it and at most `max_genomes`.
    """
    calendar = Calendar(period, past, future, first_season, last_season, min_genomes, vague_dates)
    trial = Trial(
        methods={name: scorer(name, calendar.horizon) for name in _checked(methods)},
        fraction=check_number("fraction", check_positive("fraction", fraction), 0, 1),
        max_genomes=check_integer("max_genomes", max_genomes, 3),
        draws=check_integer("draws", draws, 1),
        seed=seeds.resolve_seed(random_seed),
    )
    with notes.collected() as said:
        subject, times = dated_subject(source, dates, outgroup)
        with blaming(source):
            seasons = calendar.seasons(times)
            if times.outgroup >= calendar.end_of_past(seasons[0]):
                raise InputError(
                    f"the outgroup is later than the past of the season {seasons[0].label}, and "
                    "would give the future away; choose an older one, or a later first_season"
                )
            notes.note(f"{trial.draws:,} draw(s) a season, with random seed {trial.seed}")
            genomes = Subject(genotypes_of(subject.data), outgroup=outgroup)
            scores = trial.run(genomes, times, seasons)
    return Backtest(summarised(scores[list(trial.methods)]), scores, said)


def scorer(method: str, horizon: float) -> Scorer:
    if method == "forecast":
        return lambda genomes, times: forecast_of(genomes, times, horizon).score
    return lambda genomes, times: sample_scores(genomes, Method(method))["score"]


def summarised(scores: pd.DataFrame) -> pd.DataFrame:
    """From a column for each method, means with Student's intervals; one season gives none."""
    from scipy.stats import t

    columns: dict[str, pd.Series] = {}
    differences = scores.sub(scores["consensus"], axis=0)
    for name, values in (("score", scores), ("difference", differences)):
        mean, margin = values.mean(), t.ppf(0.975, len(scores) - 1) * values.sem()
        columns |= {name: mean, f"{name}_low": mean - margin, f"{name}_high": mean + margin}
    summary = pd.DataFrame(columns).assign(num_seasons=len(scores))
    return summary.rename_axis("method").reset_index()


def _checked(methods: Sequence[str]) -> tuple[str, ...]:
    names = listed(methods)
    for name in names:
        check_choice("each of methods", name, METHODS)
    return tuple(dict.fromkeys([*names, "consensus"]))
