"""The parameter sets of the reproduction. What is not given is the paper's default."""

from dataclasses import dataclass, replace

import treeselect

RATES = (1e-4, 5e-4, 1e-3, 5e-3, 1e-2)
EFFECTS = (1e-3, 2e-3, 8e-3)


@dataclass(frozen=True)
class Case:
    measure: str  # the function of `measures` that makes one run
    model: treeselect.Model
    samples: int | str = 200
    extras: tuple[str, ...] = ()  # costly quantities that only some figures need
    per_run: int = 100  # the number of samples; 1 is a single example, of a single run

    @property
    def label(self):
        if self.model.mutation_rate == 0:
            return "neutral"
        return f"μ = {self.model.mutation_rate:g}, s = {self.model.selection:g}"

    def shrunk(self):
        """For `--quick`: a small population, and two small samples of it."""
        model = replace(self.model, population_size=min(self.model.population_size, 1000))
        model = replace(model, selection=4 * model.selection)
        samples = self.samples if self.samples == "all" else min(self.samples, 50)
        return replace(self, model=model, samples=samples, per_run=min(self.per_run, 2))


def model(mu=1e-3, s=2e-3, **more):
    return treeselect.Model(mutation_rate=mu, selection=s, **more)


def _purifying(mu, s):
    return Case("ranking", model(mu, s, population_size=32_000, beneficial_fraction=0))


GRID = {(mu, s): Case("ranking", model(mu, s), extras=("clones",)) for s in EFFECTS for mu in RATES}
AHEAD = {mu: replace(GRID[mu, 2e-3], extras=("clones", "future", "times")) for mu in RATES[1:]}
GRID |= {(mu, 2e-3): case for mu, case in AHEAD.items()}
NEAR_FUTURE = Case("ranking", model(), extras=("future", "soon"), per_run=20)
SIZES = {n: Case("ranking", model(5e-3), n, ("fittest",)) for n in (30, 50, 100, 200, 500)}
FEW_NEUTRAL = Case("ranking", model(5e-3, neutral_rate=5e-3), extras=("times",))
PURIFYING = {s: _purifying(5e-3, s) for s in (5e-4, 1e-3, 2e-3)}
PURIFYING_FAILURE = _purifying(1e-3, 2e-3)
SWEEPS = {
    mu: Case("ranking", model(mu, population_size=16_000), extras=("future",))
    for mu in (1e-5, 3e-5, 1e-4)
}

_SHAPE_SETS = ((1e-4, 1e-3), (1e-3, 2e-3), (1e-2, 2e-3), (1e-3, 8e-3))
SHAPES = {key: Case("shape", model(*key, neutral_rate=0)) for key in _SHAPE_SETS}
NEUTRAL = Case("shape", model(0, 0))
ANCESTRY = {key: Case("ancestry", model(*key), 100) for key in _SHAPE_SETS}
WHOLE_ANCESTRY = {s: Case("ancestry", model(1e-3, s), "all") for s in (2e-3, 8e-3)}

_PROFILE_SETS = ((1e-3, 2e-3), (1e-2, 2e-3), (1e-4, 1e-3), (1e-4, 8e-3), (1e-2, 1e-3), (1e-2, 8e-3))
SNAPSHOTS = {key: Case("snapshot", model(*key), per_run=1) for key in (*_PROFILE_SETS, (0, 0))}
RECONSTRUCTIONS = {mu: Case("reconstruction", model(mu), 100, per_run=1) for mu in RATES[1:]}

# What the paper left open. Where each sample needs a run of its own, or every birth, fewer do.
OPEN = {
    **{
        f"N = 1e{power}": Case("ranking", model(population_size=10**power), per_run=30)
        for power in (6, 7, 8, 9)
    },
    "exponential effects": Case("ranking", model(effects="exponential"), per_run=20),
    **{f"epistasis {e}": Case("ranking", model(epistasis=e), per_run=15) for e in (10, 100)},
    "N = 1,000": Case("ranking", model(population_size=1000), per_run=30),
    **{
        f"1,000 to 1e6 in {time:,} generations": Case(
            "ranking", model(population_size=1000, size_changes=[(time, 10**6)]), per_run=30
        )
        for time in (200, 1000, 5000)
    },
}

_GROUPS = (
    *(GRID, SHAPES, ANCESTRY, WHOLE_ANCESTRY, SNAPSHOTS, RECONSTRUCTIONS),
    *(SIZES, PURIFYING, SWEEPS, OPEN),
)
ALL = [NEUTRAL, FEW_NEUTRAL, NEAR_FUTURE, PURIFYING_FAILURE]
ALL += [case for group in _GROUPS for case in group.values()]
