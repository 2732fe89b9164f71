from dataclasses import replace

import msprime
import numpy as np
import pandas as pd
import pytest
import scipy.stats

import treeselect
from tests.examples import alignment, naive_distances
from treeselect.core import notes
from treeselect.formats import read_dates
from treeselect.studies import backtest
from treeselect.studies.backtest_seasons import FUTURE, PAST, Calendar
from treeselect.studies.backtest_trial import choice_score
from treeselect.workflows.sampling_times import SamplingTimes

pytestmark = pytest.mark.filterwarnings("error::treeselect.TreeselectWarning")

QUICK = {"methods": ["forecast"], "draws": 2, "min_genomes": 5, "random_seed": 1}


@pytest.fixture(scope="module")
def serial():
    """Three genomes every 10 generations, for five periods of 100."""
    groups = [msprime.SampleSet(3, time=time) for time in range(5, 500, 10)]
    ts = msprime.sim_ancestry(groups, ploidy=1, population_size=100, random_seed=1)
    return msprime.sim_mutations(ts, 0.05, discrete_genome=False, random_seed=1)


@pytest.fixture(scope="module")
def genomes(serial):
    return treeselect.Alignment.from_tskit(serial)


@pytest.fixture(scope="module")
def dates(serial, genomes):
    return pd.Series(2005 - serial.nodes_time[serial.samples()] / 100, genomes.names)


def test_choice_score():
    distance = np.array([2.0, 4, 9])
    assert choice_score(np.array([1.0, 0, 0]), distance) == 0
    assert choice_score(np.array([0.0, 0, 1]), distance) == pytest.approx(7 / 3)
    assert choice_score(np.array([1.0, 1, 0]), distance) == pytest.approx(1 / 3)
    assert choice_score(np.zeros(3), distance) == pytest.approx(1)


def test_every_method_against_the_protocol_by_hand(genomes, dates):
    result = treeselect.backtest(genomes, dates=dates, fraction=1, draws=1, min_genomes=5)
    assert result.seasons["season"].tolist() == [2000, 2001, 2002, 2003, 2004]
    distances = naive_distances(genomes.genotypes)
    for row in result.seasons.to_dict("records"):
        past = np.flatnonzero(dates.between(row["season"] - 8 / 12, row["season"] + 2 / 12))
        future = np.flatnonzero(dates.between(row["season"] + 0.749, row["season"] + 1.249))
        assert (row["num_past"], row["num_future"]) == (len(past), len(future))
        d, seen = distances[past][:, future].mean(axis=1), genomes.take_genomes(past)
        for method in backtest.METHODS:
            if method == "forecast":
                ranking = treeselect.forecast(seen, dates=dates, horizon=0.83575)
            else:
                with notes.silenced():  # as in the backtest, where each draw would warn again
                    ranking = treeselect.rank(seen, dates=dates, method=method)
            chosen = d[ranking["node"][ranking["rank"] == 1]].mean()
            assert row[method] == pytest.approx((chosen - d.min()) / (d.mean() - d.min()))


def test_intervals_are_over_seasons_and_differences_are_paired(genomes, dates):
    result = treeselect.backtest(genomes, dates=dates, **QUICK)
    row, seasons = result.summary.set_index("method").loc["forecast"], result.seasons
    alone = scipy.stats.ttest_1samp(seasons["forecast"], 0).confidence_interval()
    paired = scipy.stats.ttest_rel(seasons["forecast"], seasons["consensus"]).confidence_interval()
    assert row[["score_low", "score_high"]].tolist() == pytest.approx(list(alone))
    assert row[["difference_low", "difference_high"]].tolist() == pytest.approx(list(paired))


def test_the_future_cannot_leak(genomes, dates, monkeypatch):
    """Whatever comes after the past window, each method is shown and says exactly the same."""
    real_scorer, heard = backtest.scorer, []

    def overheard(method, horizon):
        def score(in_view, times):
            scores = real_scorer(method, horizon)(in_view, times)
            heard.append((list(in_view.names), times.latest.tolist(), scores.tolist()))
            return scores

        return score

    monkeypatch.setattr(backtest, "scorer", overheard)
    later, rng = (dates > 2002.162).to_numpy(), np.random.default_rng(1)
    scrambled = genomes.genotypes.copy()
    scrambled[:, later] = rng.integers(-1, 2, (len(scrambled), later.sum()))
    fewer = np.flatnonzero(~later | (np.arange(len(later)) % 3 > 0))
    other = replace(genomes, genotypes=scrambled).take_genomes(fewer)
    options = QUICK | {"methods": backtest.METHODS, "first_season": 2002, "last_season": 2002}
    first = treeselect.backtest(genomes, dates=dates, **options)
    second = treeselect.backtest(other, dates=dates + 0.1 * later, **options)
    assert len(heard) == 20
    assert heard[:10] == heard[10:]
    assert max(max(seen) for _, seen, _ in heard) < 2002.162
    assert not first.summary["score"].equals(second.summary["score"])


def test_a_season_depends_on_neither_the_input_order_nor_the_other_seasons(genomes, dates):
    whole = treeselect.backtest(genomes, dates=dates, **QUICK).seasons
    backwards = genomes.take_genomes(np.arange(len(dates))[::-1])
    part = treeselect.backtest(backwards, dates=dates, first_season=2003, **QUICK).seasons
    pd.testing.assert_frame_equal(part, whole[-2:].reset_index(drop=True))


def test_other_time_scales(serial, genomes, dates):
    options = QUICK | {"fraction": 1}
    in_years = treeselect.backtest(genomes, dates=dates, **options)
    in_generations = treeselect.backtest(serial, period=100, **options)
    assert in_generations.seasons["season"].tolist() == [-500, -400, -300, -200, -100]
    pd.testing.assert_frame_equal(in_generations.summary, in_years.summary)


def test_seasons_are_named_without_rounding_errors():
    dates = np.arange(2001.005, 2002, 0.01)
    seasons = Calendar(0.1, (-1, 0), (0, 1), None, None, 3, False).seasons(
        SamplingTimes(dates, dates)
    )
    assert [str(season.label) for season in seasons] == [f"2001.{tenth}" for tenth in range(1, 10)]


@pytest.mark.parametrize("year", [2003, 2004, 2005, 2006])
@pytest.mark.parametrize("vague_dates", [False, True])
def test_the_default_windows_to_the_day(year, vague_dates):
    days = [*pd.date_range(f"{year - 1}", f"{year + 2}").strftime("%Y-%m-%d")]
    days += [f"{year}-01-XX", f"{year}-XX-XX"]
    table = read_dates({day: day for day in days})
    times = SamplingTimes(table["earliest"].to_numpy(), table["latest"].to_numpy())
    [season] = Calendar(1, PAST, FUTURE, year, year, 3, vague_dates).seasons(times)
    past, future = sorted(table.index[season.past]), sorted(table.index[season.future])
    assert (past[0], past[-1]) == (f"{year - 1}-05-01", f"{year}-02-28")
    assert (future[0], future[-1]) == (f"{year}-10-01", f"{year + 1}-03-31")
    assert [day for day in past + future if "X" in day] == [f"{year}-01-XX"] * vague_dates


def test_seasons_with_no_real_choice_and_mostly_missing_genomes_are_left_out():
    by_year = {
        2000: ["AAAA"] * 4,
        2001: ["AAAA", "AAAA", "CCCC", "NNNC"],
        2002: ["CCCC", "CCCC", "CCCA", "ANNN"],
    }
    genomes = alignment(**{f"{y}/{i}": s for y in by_year for i, s in enumerate(by_year[y])})
    dates = {name: name[:4] for name in genomes.names}
    options = QUICK | {"past": (0, 1), "future": (1, 2), "min_genomes": 3, "fraction": 1}
    result = treeselect.backtest(genomes, dates=dates, vague_dates=True, **options)
    assert result.seasons[["season", "consensus"]].to_numpy().tolist() == [[2001, 1.5]]
    assert "all choices are equal: '2000'" in result.notes[-1]
    assert result.summary["score_low"].isna().all()
    with pytest.raises(treeselect.InputError, match="set vague_dates"):
        treeselect.backtest(genomes, dates=dates, **options)


def test_an_outgroup_must_be_from_the_past(genomes, dates):
    result = treeselect.backtest(genomes, dates=dates, outgroup=dates.idxmin(), **QUICK)
    assert result.seasons["num_past"][0] == 5
    with pytest.raises(treeselect.InputError, match="give the future away"):
        treeselect.backtest(genomes, dates=dates, outgroup=dates.idxmax(), **QUICK)


def test_overlapping_futures_are_warned_of(genomes, dates):
    with pytest.warns(treeselect.TreeselectWarning, match="too narrow"):
        treeselect.backtest(genomes, dates=dates, future=(0.5, 2), **QUICK)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dates": None}, "needs the dates"),
        ({"future": (0, 1)}, "must not start before"),
        ({"past": (0, -1)}, "past must be a start and a later end"),
        ({"past": 1}, "past must be a start"),
        ({"past": (0, (1, 2))}, "each end of past must be a number"),
        ({"past": (-1e11, 0)}, "each end of past must be a number from -10,000"),
        ({"vague_dates": "no"}, "vague_dates must be true or false"),
        ({"methods": None}, "must be one of"),
        ({"first_season": 2050}, "no season from first_season to last_season has"),
        ({"period": 1e-320}, "period must be"),
        ({"period": 0}, "period must be"),
        ({"fraction": 0}, "fraction must be"),
        ({"methods": ["oracle"]}, "must be one of"),
        ({"min_genomes": 100}, "no season has 100 genomes"),
    ],
)
def test_bad_input(genomes, dates, options, message):
    with pytest.raises(treeselect.InputError, match=message):
        treeselect.backtest(genomes, **{"dates": dates, **QUICK, **options})
