"""The forecast against the consensus in simulated populations, by the score of the backtest."""

import numpy as np
import pandas as pd

import treeselect
from treeselect.core import notes, seeds
from treeselect.core.distances import Distances
from treeselect.core.haplotypes import Haplotypes
from treeselect.core.tree import TreeArrays
from treeselect.studies.backtest_trial import choice_score
from validation import checks

# N, mu, s, epsilon and the neutral rate. None of these served to develop the forecast.
REGIMES = {
    "neutral": (1000, 0, 0, 0, 1e-2),
    "neutral, little variation": (1000, 0, 0, 0, 2e-3),
    "weakly purifying": (4000, 2e-3, 5e-3, 0, 2e-3),
    "purifying": (16_000, 1e-2, 2e-3, 0, 1e-3),
    "rare sweeps": (5000, 1e-4, 3e-2, 0.1, 1e-2),
    "adapting": (32_000, 5e-4, 4e-3, 0.1, 5e-3),
    "adapting, many mutations": (32_000, 5e-3, 4e-3, 0.1, 5e-3),
    "adapting, large": (10**8, 5e-4, 2e-2, 0.1, 1e-2),
}
# Time runs in steps of T2 / 40. Each design has so many genomes at each step before the present.
STEPS_IN_T2, HORIZON = 40, 20
DESIGNS = {
    "one generation": {0: 160},
    "false dates": {0: 160},
    "over T2 / 4": dict.fromkeys(range(10), 16),
    "over T2": dict.fromkeys(range(40), 4),
}


def mean_t2(population):
    first = TreeArrays.from_tskit(population.sample(30)).t2
    samples = population.samples(6, interval=round(first), samples=30)
    return np.mean([TreeArrays.from_tskit(ts).t2 for ts in samples])


def replicate(population, step, rng):
    """A row for each design, all from one stretch of the run."""
    counts = {0: 100}
    for design in DESIGNS.values():
        for age, count in design.items():
            counts[(HORIZON + age) * step] = max(count, counts.get((HORIZON + age) * step, 0))
    ts = population.sample(counts)
    genomes = treeselect.Alignment.from_tskit(ts)
    ages = ts.nodes_time[ts.samples()] / step - HORIZON
    distance = Distances(genomes, Haplotypes.of(genomes)).mean_to((ages < 0).astype(float))
    for name, design in DESIGNS.items():
        seen = np.concatenate([np.flatnonzero(ages == age)[:n] for age, n in design.items()])
        if np.ptp(distance[seen]) < 1e-9:  # Every choice is as good as any other.
            continue
        past = genomes.take_genomes(seen)
        dates = rng.uniform(-10, 0, len(seen)) if name == "false dates" else -ages[seen]
        by_name = dict(zip(past.names, dates.tolist(), strict=True))
        forecast = treeselect.forecast(past, dates=by_name, horizon=HORIZON).sort_values("node")
        consensus = treeselect.rank(past, method="consensus").sort_values("node")
        yield {
            "design": name,
            "forecast": choice_score(forecast["score"].to_numpy(), distance[seen]),
            "consensus": choice_score(consensus["score"].to_numpy(), distance[seen]),
            "distance ratio": -forecast["score"].mean() / distance[seen].mean(),
        }


def simulated(replicates, seed):
    for number, (regime, values) in enumerate(REGIMES.items()):
        names = "population_size mutation_rate selection beneficial_fraction neutral_rate"
        model = treeselect.Model(**dict(zip(names.split(), values, strict=True)))
        rng = seeds.stream(seed, number)
        population = treeselect.Population(
            model, engine="classes", random_seed=seeds.msprime_seed(rng)
        )
        step = max(round(mean_t2(population) / STEPS_IN_T2), 1)
        for _ in range(replicates):
            yield from ({"regime": regime, **row} for row in replicate(population, step, rng))


def main():
    flags = checks.parser(__doc__).parse_args()
    table = pd.DataFrame(simulated(6 if flags.quick else 150, flags.seed))
    table["difference"] = table["forecast"] - table["consensus"]
    flags.output.mkdir(parents=True, exist_ok=True)
    treeselect.write(table, flags.output / "forecast_simulations.tsv")
    cells = table.groupby(["regime", "design"], sort=False)["difference"].agg(["mean", "sem"])
    text = cells["mean"].map("{:+.3f}".format) + cells["sem"].map(" ± {:.3f}".format)
    print("forecast less consensus", text.unstack().loc[list(REGIMES), list(DESIGNS)].to_string())

    verdicts = checks.Checks()
    for design, rows in table.groupby("design", sort=False):
        mean, error = checks.mean_and_error(rows["difference"])
        ratio = rows["distance ratio"].median()
        print(
            f"{design}: forecast {rows['forecast'].mean():.3f}, consensus "
            f"{rows['consensus'].mean():.3f}, difference {mean:+.3f} ± {error:.3f}, "
            f"median forecast distance over the real one {ratio:.2f}"
        )
        if design == "over T2":
            verdicts.between(f"{design}, better than the consensus", mean, high=-2 * error)
            verdicts.between(f"{design}, distance ratio", ratio, 0.85, 1.15)
        else:
            verdicts.between(f"{design}, no worse than the consensus", mean, high=0.01 + 3 * error)
    excess = (cells["mean"] - 3 * cells["sem"]).max()
    verdicts.between("the worst loss in any regime, less three errors", excess, high=0.05)
    verdicts.finish()


if __name__ == "__main__":
    with notes.silenced():
        main()
