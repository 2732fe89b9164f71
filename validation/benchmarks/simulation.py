"""The engines beside fwdpy11 on one core, and how their time and memory grow."""

import treeselect
from validation.benchmarks.measure import process, seconds
from validation.checks import Checks, parser
from validation.fwdpy11_model import evolve

SIZE = 64_000
STEADY = {"recapitate": True, "random_seed": 1}


def per_birth(work, generations, repeats):
    return tuple(1e9 * value / generations / SIZE for value in seconds(work, repeats))


def beside_fwdpy11(checks, quick):
    """Ours include the sample's tree sequence and its neutral mutations; fwdpy11's do not."""
    runs = {"fwdpy11": 500, "individuals": 10_000, "classes": 200_000}
    cost, repeats = {}, 1 if quick else 3
    for name, length in runs.items():
        generations = length // 20 if quick else length

        def work(name=name, generations=generations):
            if name == "fwdpy11":
                evolve(treeselect.Model(), generations, 1)
            else:
                treeselect.simulate(engine=name, generations=generations, **STEADY)

        cost[name], spread = per_birth(work, generations, repeats)
        print(f"{name}, {generations:,} generations: {cost[name]:.3g} ± {spread:.1g} ns a birth")
    # The quick size only shows that the script runs: it is too short, and CI too busy, for more.
    for name, target in {"individuals": 50, "classes": 5000}.items():
        checks.between(
            f"{name}, times fwdpy11's speed", cost["fwdpy11"] / cost[name], 1 if quick else target
        )


def measured(**options):
    """The seconds of `simulate` in a fresh process that has warmed up, and its megabytes."""
    options = STEADY | options
    warm_up = options | {"generations": 1, "population_size": 1000, "samples": 200}
    return process(
        f"treeselect.simulate(**{options})",
        setup=f"import treeselect; treeselect.simulate(**{warm_up})",
    )


def growth(checks):
    found = {}
    changes = [{}, {"mutation_rate": 1e-2}, {"mutation_rate": 1e-1}, {"samples": 2000}]
    for engine, generations, more in [
        ("individuals", 10_000, [{"population_size": 640_000}, {"population_size": 10**6}]),
        ("classes", 200_000, [{"population_size": 10**9}, {"population_size": 10**10}]),
    ]:
        for change in [*changes, *more, {"generations": 10 * generations}]:
            key = engine, *change.items()
            found[key] = measured(**{"engine": engine, "generations": generations, **change})
            print(engine, change, "{:.2f} s, {:.0f} MB".format(*found[key]), flush=True)
    million = found["individuals", ("population_size", 10**6)]
    checks.between("megabytes for a million individuals", million[1], high=500)
    ratio = found["classes", ("population_size", 10**9)][0] / found["classes",][0]
    checks.between("classes, the time of N = 1e9 over that of 64,000", ratio, high=3)
    for engine, longer in [("individuals", 100_000), ("classes", 2_000_000)]:
        extra = found[engine, ("generations", longer)][1] - found[engine,][1]
        checks.between(f"{engine}, extra megabytes for ten times as long", extra, high=60)


def main():
    flags, checks = parser(__doc__).parse_args(), Checks()
    for engine in ("individuals", "classes"):
        treeselect.simulate(engine=engine, generations=10, **STEADY)  # compiles
    beside_fwdpy11(checks, flags.quick)
    if not flags.quick:
        growth(checks)
    checks.finish()


if __name__ == "__main__":
    main()
