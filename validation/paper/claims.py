# ruff: noqa: RUF001 (the Greek letters are meant)
"""Each quantitative claim of the paper, with our value and whether it holds.

Where the paper gives an order of magnitude, a factor of 3 either way is allowed.
"""

from typing import NamedTuple

import numpy as np

from validation.checks import mean_and_error
from validation.paper import cases, quantities
from validation.paper.measures import PAST, SIGMA_EDGES, SOON, T2_EDGES
from validation.paper.quantities import ONE_GENOME
from validation.paper.scores import X_STARS
from validation.paper.tables import shown


class Claim(NamedTuple):
    figure: str
    text: str
    ours: str
    holds: bool


def claims(records):
    for group in (_populations, _shape, _tests, _ancestors, _descendants, _ranking, _limits):
        yield from group(records)


def _populations(records):
    grid = [records(case) for case in cases.GRID.values()]
    rare = [r for r in grid if r.case.model.mutation_rate == 1e-4]
    values = [r.statistic(quantities.sigma) for r in grid]
    yield Claim("2", "σ is about 0.001 to 0.01", _span(values), _about(values, 1e-3, 1e-2))
    values = [r.mean(r["selected_sites"]) for r in grid]
    text = "About 10 to 1,000 selected sites segregate (here: in a sample of 200)"
    yield Claim("2", text, _span(values), _about(values, 10, 1000))
    values = [r.mean(r["participation"]) for r in grid if r not in rare]
    holds = min(values)[0] < 1e-3 and 0.1 / 3 < max(values)[0] < 0.3
    yield Claim("9A", "Y runs from below 0.001 to about 0.1 (μ > 0.0001)", _span(values), holds)
    values = [r.mean(r["participation"]) for r in rare]
    holds = any(round(value, 1) == 0.4 for value, _ in values)
    yield Claim("9A", "Y is about 0.4 at μ = 0.0001 (s is not given)", _span(values), holds)
    values = [quantities.relative_speed(r) for r in grid]
    text = "The speed is 0.01 to 0.25 of that of sweeps"
    yield Claim("9B", text, _span(values), _about(values, 0.01, 0.25))
    r = records(cases.GRID[1e-3, 2e-3])
    one, two = (r.mean((r["fitness"] > k * quantities.sigma(r)).mean(axis=1)) for k in (1, 2))
    text = "About 0.1 of the genomes lie above 1 σ, and under 0.05 above 2 σ"
    yield Claim("8", text, f"{shown(one)}; {shown(two)}", 0.05 < one[0] < 0.2 and two[0] < 0.05)
    values = [r.mean(r["time_correlation"]) for r in map(records, cases.AHEAD.values())]
    text = "Reconstructed times are linear in the true ones (here: r above 0.8)"
    yield Claim("10", text, f"r = {_span(values)}", min(values)[0] > 0.8)
    few, many = (quantities.top(records(c), 20) for c in (cases.FEW_NEUTRAL, cases.AHEAD[5e-3]))
    ours = f"P20 = {shown(few)}, against {shown(many)} with 10 μ"
    text = "At μ = 0.005 a neutral rate of μ is enough (here: P20 within 0.03)"
    yield Claim("10", text, ours, few[0] > many[0] - 0.03)


def _shape(records):
    sets, neutral = [records(case) for case in cases.SHAPES.values()], records(cases.NEUTRAL)

    def against_neutral(figure, text, what, measure, sign):
        values, null = [measure(r) for r in sets], measure(neutral)
        holds = all(_exceeds(*(value, null)[::sign]) for value in values)
        return Claim(figure, text, f"{what}: {_span(values)}; neutral {shown(null)}", holds)

    text = "Selection delays coalescence"
    yield against_neutral("3A", text, "pairs that join before T₂ / 2", early_pairs, -1)
    text = "The last two lineages have extreme weights"
    yield against_neutral("3B", text, "one has w ≤ 5 of 100", lopsided, 1)
    text = "The coalescence rate rises into the past"
    yield against_neutral("11C", text, "rate at T₂ over that at 0", late_rate, 1)
    values = [r.statistic(spectrum_slope) for r in sets]
    holds = all(abs(value + 2) < 0.5 for value, _ in values)
    text = "The spectrum falls as 1 / w² (here: an exponent within 0.5)"
    yield Claim("13", text, f"exponent, w ≤ 10: {_span(values)}", holds)
    text = "The spectrum bends up above w = n / 2"
    values = [r.statistic(_upturn) for r in sets]
    holds = all(_exceeds(value, (1, 0)) for value in values)
    yield Claim("13", text, f"w ≥ 90 over w = 50 to 59: {_span(values)}", holds)
    values = [r.mean(r["last_singleton"]) for r in sets]
    holds = all(_exceeds((0, 0), value) for value in values)
    yield Claim("12", "The last singleton is unfit", f"f / σ = {_span(values)}", holds)


def _tests(records):
    sets, neutral = [records(case) for case in cases.SHAPES.values()], records(cases.NEUTRAL)
    limit = np.quantile(neutral["depth_variance_200"], 0.95)
    values = [r.mean(r["depth_variance_200"] > limit) for r in sets]
    text = "σₙ² overlaps its neutral distribution, even at n = 200 (here: power under 0.95)"
    yield Claim("14", text, f"power at 5%: {_span(values)}", max(values)[0] < 0.95)
    for figure, name in (("15", "singletons"), ("16", "lineages")):
        apart = [
            (quantities.envelope(r, key)[0] > quantities.envelope(neutral, key)[1]).any()
            for r in sets
            for key in (f"{name}_100", f"{name}_200")
        ]
        text = f"The 95% bounds on the number of {name} part from the neutral ones, n ≥ 100"
        yield Claim(
            figure, text, f"at some time, in {sum(apart)} of {len(apart)} cases", all(apart)
        )


def _ancestors(records):
    whole = records(cases.WHOLE_ANCESTRY[2e-3])
    value = whole.mean(whole["sums"][:, PAST.index(100), 0].sum(axis=1))
    text = "The population has about 1,000 ancestors at t = 100"
    yield Claim("4B", text, shown(value), _about([value], 1000, 1000))
    value = mean_and_error(
        [table["weight"].corr(table["fitness"]) for table in whole.items("example")]
    )
    text = "Weight and fitness correlate strongly at t = 100 (here: r above 0.3)"
    yield Claim("4B", text, f"r = {shown(value)}", value[0] > 0.3)
    times = (100, 500, 2000)
    values = [whole.statistic(lambda r, time=time: _ancestral_fitness(r, time)) for time in times]
    ours = "f / σ at t = 100, 500, 2,000: " + ", ".join(map(shown, values))
    yield Claim("4A", "Earlier ancestors were fitter", ours, all(map(_exceeds, values[1:], values)))
    slopes, errors = records(cases.WHOLE_ANCESTRY[8e-3]).statistic(quantities.slopes)
    early, late = ((slopes[PAST.index(t)], errors[PAST.index(t)]) for t in (100, 500))
    ours = f"m(100) = {shown(early)}, m(500) = {shown(late)}"
    holds = _exceeds(early, late) and _exceeds(late, (0, 0))
    yield Claim("17", "The slope m(t) is positive and falls with time", ours, holds)


def _descendants(records):
    r = records(cases.SHAPES[1e-3, 2e-3])

    def descendants(share, edges, column):
        def first(part):
            return quantities.descendants(part, share, edges).reindex([0])[column].item()

        return r.statistic(first)

    light, heavy = descendants(15, [1, 2], "mean"), descendants(15, [16], "mean")
    ours = f"f / σ = {shown(light)} for w = 1, {shown(heavy)} for w > 15"
    yield Claim("4C", "Heavier ancestors have fitter descendants", ours, _exceeds(heavy, light))
    light, spread = descendants(40, [1, 2], "mean"), descendants(40, [55], "sd")
    text = "Late on, light lineages are unfit, and the heaviest have a spread near σ (here: ± 25%)"
    ours = f"f / σ = {shown(light)} for w = 1; spread / σ = {shown(spread)} for w ≥ 55"
    yield Claim("4C, 18", text, ours, _exceeds((0, 0), light) and abs(spread[0] - 1) < 0.25)
    value = r.statistic(_time_of_fit_pairs)
    ours = f"t₂ / T₂ = {shown(value)} if both have f > 0.75 σ"
    yield Claim("4D", "Two fit genomes coalesce before T₂", ours, _exceeds((1, 0), value))


def _ranking(records):
    grid = [records(case) for case in cases.GRID.values()]
    values = [quantities.top(r, 50) for r in grid]
    yield Claim("6E", "P50 is about 0.9 (here: above 0.85)", _span(values), min(values)[0] > 0.85)
    values = [quantities.top(r, 20) for r in grid]
    above = sum(value > 0.7 for value, _ in values)
    text = "P20 is above 0.7: a false discovery rate of 0.1 to 0.3"
    ours = f"{_span(values)}; above 0.7 in {above} of {len(values)} sets"
    yield Claim("6F", text, ours, above == len(values))
    ahead, near = [records(case) for case in cases.AHEAD.values()], records(cases.NEAR_FUTURE)
    values = [_of_the_first(r, "distance") for r in ahead]
    text = "d / Δ of the first by rank is close to 1 (here: under 1.25)"
    yield Claim("6C", text, _span(values), max(values)[0] < 1.25)
    *values, soon = (_of_the_first(r, "future_distance") for r in (*ahead, near))
    text = "d' / Δ' of the first by rank is close to 1 (here: under 1.25)"
    ours = f"T₂ ahead: {_span(values)}; {SOON:,} generations ahead: {shown(soon)}"
    yield Claim("6D", text, ours, max(values)[0] < 1.25)
    *values, soon = (r.mean(r["num_ancestors"]) for r in (*ahead, near))
    text = "Fewer than 100 genomes have descendants a turnover time later"
    ours = f"T₂ ahead: {_span(values)}; {SOON:,} generations ahead: {shown(soon)}"
    yield Claim("6D", text, ours, max(values)[0] < 100)
    within = (np.array(X_STARS) >= 0.4) & (np.array(X_STARS) <= 1)
    values = [
        r.statistic(lambda part: np.ptp(quantities.top_by_x_star(part, 50)[within, 0]))
        for r in (records(cases.AHEAD[mu]) for mu in (1e-3, 1e-2))
    ]
    ours = f"P50 varies by {_span(values)}"
    yield Claim(
        "20",
        "Any x* from 0.4 to 1 does about as well (here: within 0.03)",
        ours,
        max(values)[0] < 0.03,
    )


def _limits(records):
    sizes = {n: records(case) for n, case in cases.SIZES.items()}
    small, large = (quantities.top(sizes[n], 50, "fps", ONE_GENOME) for n in (30, 200))
    text = "The first by rank is in the fittest 50% with chance 0.84 at n = 30, and 0.9 at n = 200"
    text += " (here: within 0.04 and two errors)"
    holds = all(abs(x - paper) < 0.04 + 2 * e for (x, e), paper in ((small, 0.84), (large, 0.9)))
    yield Claim("21", text, f"{shown(small)}; {shown(large)}", holds)
    values = [quantities.top(r, 50) for r in sizes.values()]
    # The paper contrasts samples of under 100 with those of 200 and more.
    rises = _exceeds(_pooled(values[-2:]), _pooled(values[:2]))
    never_falls = not any(map(_exceeds, values, values[1:]))
    holds = rises and never_falls and values[-1][0] - values[-2][0] < 0.03
    ours = "P50 at n = 30, 50, 100, 200, 500: " + ", ".join(map(shown, values))
    yield Claim("21", "Accuracy rises with n, and nearly saturates at 200", ours, holds)
    small, large = (quantities.share_of_fittest(sizes[n]) for n in (30, 500))
    text = "A larger sample's fittest genome is nearer the population's"
    ours = f"{shown(small)} of it at n = 30, {shown(large)} at n = 500"
    yield Claim("21C", text, ours, _exceeds(large, small))
    values = [quantities.top(records(case), 50) for case in cases.PURIFYING.values()]
    text = "Ranking does about as well under purifying selection (here: P50 above 0.8)"
    yield Claim("22", text, f"P50 = {_span(values)}", min(values)[0] > 0.8)
    weak, good = (
        quantities.spearman(records(c)) for c in (cases.PURIFYING_FAILURE, cases.PURIFYING[1e-3])
    )
    ours = f"Spearman {shown(weak)} at μ / s = 0.5, {shown(good)} at 5"
    text = "It fails when μ / s is small (here: under half the correlation)"
    yield Claim("23", text, ours, weak[0] < good[0] / 2)
    sets = [records(case) for case in (*cases.SWEEPS.values(), cases.AHEAD[1e-3])]
    values = [quantities.spearman(r) for r in sets]
    ours = "Spearman at N μ = 0.16, 0.48, 1.6, 64: " + ", ".join(map(shown, values))
    yield Claim("24", "It does worse among sweeps", ours, _exceeds(values[-1], values[0]))
    values = [quantities.future_correlation(r) for r in sets]
    ours = "at N μ = 0.16, 0.48, 1.6, 64: " + ", ".join(map(shown, values))
    holds = all(_exceeds(above, below) for above in values[2:] for below in values[:2])
    yield Claim("25", "The correlation of rank and d' drops for N μ < 1", ours, holds)


def early_pairs(records):
    return records.mean(records["pair_share"][:, T2_EDGES[1:] < 0.51].sum(axis=1))


def lopsided(records):
    return records.statistic(lambda r: 2 * r["last_two"][:, :6].sum() / r["last_two"].sum())


def late_rate(records):
    return records.statistic(lambda r: quantities.coalescence_rates(r)[9:11].mean())


def spectrum_slope(records):
    lengths = records["spectrum"].mean(axis=0)[1:11]
    return np.polyfit(np.log(np.arange(1, 11)), np.log(lengths), 1)[0]


def _of_the_first(records, distance):
    relative = quantities.relative(records, distance)
    return records.mean(quantities.picked(records["fps"], relative, ONE_GENOME))


def _upturn(records):
    return records["spectrum"][:, 90:100].sum() / records["spectrum"][:, 50:60].sum()


def _ancestral_fitness(records, time):
    counts = records["histogram"].sum(axis=0)[PAST.index(time)]
    return counts @ (SIGMA_EDGES[1:] + SIGMA_EDGES[:-1]) / 2 / counts.sum()


def _time_of_fit_pairs(records):
    fit = quantities.pair_times(records).query("fitness_1 >= 1 and fitness_2 >= 1")
    return (fit["time"] * fit["pairs"]).sum() / fit["pairs"].sum()


def _span(values):
    return f"{shown(min(values))} to {shown(max(values))}"


def _pooled(values):
    means, errors = np.transpose(values)
    return means.mean(), np.linalg.norm(errors) / len(errors)


def _about(values, low, high):
    return low / 3 < min(values)[0] < low * 3 and high / 3 < max(values)[0] < high * 3


def _exceeds(one, other):
    """By more than three standard errors."""
    return one[0] - other[0] > 3 * np.hypot(one[1], other[1])
