"""The two engines against each other and against the plain edge-per-birth reference."""

import itertools
from dataclasses import replace

import numpy as np

from tests.simulation.reference import STATISTICS, statistics
from treeselect import Model
from treeselect.core import notes
from validation.checks import Checks, mean_and_error, parser

BASE = Model(population_size=300, mutation_rate=0.05, selection=0.02, neutral_rate=0)
MODELS = {
    "the paper's model": BASE,
    "s = 0.5": replace(BASE, selection=0.5, mutation_rate=0.02),
    "fixed size, two effects, epistasis, growth": replace(
        BASE,
        fixed_size=True,
        selection=0.05,
        deleterious_selection=0.02,
        epistasis=1,
        size_changes=[(300, 100), (400, 1000)],
    ),
    "exponential effects": replace(BASE, effects="exponential"),
}
GENERATIONS, SAMPLES = 400, 20


def main():
    flags, checks = parser(__doc__).parse_args(), Checks()
    replicates = 15 if flags.quick else 300

    def moments(engine, model, count):
        seeds = range(flags.seed * count, (flags.seed + 1) * count)
        with notes.silenced():
            return mean_and_error(
                [statistics(engine, model, GENERATIONS, SAMPLES, s) for s in seeds]
            )

    def z_scores(first, second):
        return np.abs(first[0] - second[0]) / (np.hypot(first[1], second[1]) + 1e-30)

    for name, model in MODELS.items():
        found = {"reference": moments("reference", model, replicates)}
        for engine in ["individuals", "classes"][: 2 if model.effects == "fixed" else 1]:
            found[engine] = moments(engine, model, 3 * replicates)
        for first, second in itertools.combinations(found, 2):
            z = z_scores(found[first], found[second])
            label = f"{name}: {first} and {second}, largest z ({STATISTICS[z.argmax()]})"
            checks.between(label, z.max(), high=5 if flags.quick else 4)
    wrong = replace(model, selection=model.selection * (3 if flags.quick else 1.2))
    z = z_scores(found["reference"], moments("individuals", wrong, 3 * replicates))
    checks.between("a wrong s is told apart, largest z", z.max(), low=4)
    checks.finish()


if __name__ == "__main__":
    main()
