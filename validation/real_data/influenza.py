"""Every method on thirteen seasons of influenza A/H3N2, and the forecast's settings left out."""

import numpy as np

import treeselect
from treeselect.core import notes
from treeselect.core.distances import Distances
from treeselect.core.haplotypes import Haplotypes
from treeselect.ranking.forecast import project
from treeselect.studies.backtest import METHODS, scorer, summarised
from treeselect.studies.backtest_seasons import FUTURE, PAST, Calendar
from treeselect.studies.backtest_trial import Trial
from treeselect.workflows.sampling_times import dated_subject
from validation import checks

# From an independent program, by the same protocol. Its draws and its trees are not ours.
INDEPENDENT = {"lbi": 0.98, "fps": 0.81, "consensus": 0.69, "age 60 days": 0.53}
TARGET = 0.45


def by_weights(weigh):
    def score(genomes, times):
        mean_to = Distances(genomes.alignment, Haplotypes.of(genomes.alignment)).mean_to
        return -mean_to(weigh(times.best_guess, mean_to))

    return score


def by_age(days):
    return by_weights(lambda dates, _: np.exp((dates - dates.max()) * 365.25 / days))


def by_strength(strength, horizon):
    return by_weights(lambda dates, mean_to: project(dates, mean_to, horizon, strength).weights)


def without_dates(genomes, _):
    return treeselect.forecast(genomes.alignment).sort_values("node")["score"].to_numpy()


def left_out(scores):
    """Each season's score under the column that is best in all the other seasons."""
    chosen = (scores.sum() - scores).idxmin(axis=1)
    return np.array([scores.loc[season, column] for season, column in chosen.items()]), chosen


def calendar(shift=0.0):
    past, future = np.subtract([PAST, FUTURE], shift)
    return Calendar(1, tuple(past), tuple(future), 1995, 2007, 20, vague_dates=False)


def distance_errors(genomes, times):
    """The mean distance to the future, as forecast and as it came, in each season."""
    for season in calendar().seasons(times):
        past = genomes.alignment.take_genomes(season.past)
        dates = dict(zip(past.names, times.earliest[season.past].tolist(), strict=True))
        forecast = treeselect.forecast(past, dates=dates, horizon=calendar().horizon)
        both = genomes.alignment.take_genomes(np.append(season.past, season.future))
        is_future = np.arange(len(both.names)) >= len(season.past)
        distance = Distances(both, Haplotypes.of(both)).mean_to(is_future.astype(float))
        yield -forecast["score"].mean(), distance[~is_future].mean()


def main():
    flags = checks.parser(__doc__).parse_args()
    folder, verdicts = checks.real_data() / "h3n2", checks.Checks()
    genomes, times = dated_subject(folder / "ha1.fasta.gz", folder / "metadata.tsv", None)
    horizon, draws = calendar().horizon, 3 if flags.quick else 50
    methods = {name: scorer(name, horizon) for name in METHODS}
    settings = {f"strength {value}": by_strength(value, horizon) for value in (0, 0.5, 1, 2)}
    settings |= {f"age {days} days": by_age(days) for days in (15, 30, 60, 120)}

    def run(scorers, shift, draws):
        trial = Trial(scorers, fraction=0.8, max_genomes=200, draws=draws, seed=flags.seed)
        scores = trial.run(genomes, times, calendar(shift).seasons(times))
        return scores.set_index("season")[list(scorers)]

    undated = {"forecast, no dates": without_dates}
    scores = run(methods | undated | settings, 0, draws)
    scores["strength left out"], chosen = left_out(scores.filter(like="strength"))
    scores["any left out"] = left_out(scores[list(settings)])[0]
    print(scores[list(METHODS)].round(2), summarised(scores).round(3).to_string(), sep="\n\n")
    print("chosen with a season left out:", chosen.value_counts().to_dict())
    flags.output.mkdir(parents=True, exist_ok=True)
    treeselect.write(scores, flags.output / "influenza.tsv")

    mean, noise = scores.mean(), 0.08 if flags.quick else 0
    verdicts.that("thirteen seasons", len(scores) == 13)
    for name, figure in INDEPENDENT.items():
        verdicts.between(name, mean[name], figure - 0.06 - noise, figure + 0.06 + noise)
    verdicts.between("forecast", mean["forecast"], high=TARGET + noise)
    verdicts.between("forecast, left out", mean["strength left out"], high=mean["consensus"])

    forecast, came = np.transpose(list(distance_errors(genomes, times)))
    print(f"mean distance: forecast {forecast.mean():.1f}, came {came.mean():.1f}", end="; ")
    print(f"mean error {np.abs(forecast - came).mean():.1f}")
    verdicts.between("forecast distance over the real one", forecast.mean() / came.mean(), 0.7, 1.3)

    for months in () if flags.quick else (3, 6, 9):
        pair = {name: methods[name] for name in ("forecast", "consensus")}
        mean = run(pair, months / 12, draws // 2).mean()
        verdicts.between(f"{months} months earlier", mean["forecast"], high=mean["consensus"])
    verdicts.finish()


if __name__ == "__main__":
    with notes.silenced():
        main()
