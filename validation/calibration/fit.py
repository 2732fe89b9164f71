"""Refit the calibrated model from new simulations, and report on the validation split.

The result goes to the output folder. To ship it, copy it over treeselect/ranking/calibrated.npz.
"""

from dataclasses import replace

import numpy as np

from treeselect.core import files, seeds
from treeselect.ranking.calibrated import FEATURES, FORMAT_VERSION, FittedModel
from treeselect.ranking.forks import describe
from treeselect.ranking.network import outputs
from validation import checks
from validation.calibration import examples, measures, training

MODEL_VERSION = 1  # Raise it with every new model that is shipped.


def main():
    flags = checks.parser(__doc__)
    for name, default in {"sets": 300, "epochs": 6, **training.Design()._asdict()}.items():
        flags.add_argument(f"--{name}", type=int, default=default)
    options = flags.parse_args()
    sets, validation_sets, neutral_trees = (4, 2, 20) if options.quick else (options.sets, 50, 300)
    folder, seed = options.output / "calibration", options.seed
    design = training.Design(options.rounds, options.width, options.channels)

    rng = seeds.stream(seed, 100)
    model, lessons = prepared(examples.load("training", sets, seed, folder), rng)
    model.arrays.update(training.train(lessons, design, options.epochs, rng))
    threshold = selection_threshold(model, examples.neutral("validation", neutral_trees, seed))
    model.arrays.update(
        selection_threshold=threshold, format_version=FORMAT_VERSION, model_version=MODEL_VERSION
    )
    with files.replacing(folder / "calibrated.npz") as draft:
        np.savez_compressed(draft, **model.arrays)

    model = FittedModel.read(folder / "calibrated.npz")
    trees, _ = measures.measure(model, examples.load("validation", validation_sets, seed, folder))
    print(trees.groupby(["tree", "family"]).apply(measures.summary).round(3).to_string())
    selected = trees[trees["family"] != "nearly neutral"]
    print(selected.groupby("tree").apply(measures.summary).round(4).to_string())
    verdicts = checks.Checks()
    verdicts.between(
        "squared error", trees["squared_error"].mean(), high=1.2 if options.quick else 0.9
    )
    verdicts.between("rho", selected["calibrated"].mean(), 0.2 if options.quick else 0.4)
    verdicts.finish()


def prepared(training_examples, rng):
    """A model that knows only the range of the features, and the lessons scaled by it."""
    described = []
    for example in training_examples:
        # A tree from a file may have been built from sequences too, and has no mutations.
        mutations = example.mutations if rng.random() < 0.88 else None
        described.append(describe(replace(example.tree), mutations))
    model = FittedModel({})
    for name in FEATURES:
        values = np.concatenate([getattr(forks, name) for forks in described])
        model.arrays[name] = np.array(
            [f(values, axis=0) for f in (np.min, np.max, np.mean, np.std)]
        )
    return model, [*map(training.lesson, map(model.standardised, described), training_examples)]


def selection_threshold(model, neutral):
    described = (describe(example.tree, example.mutations) for example in neutral)
    odds = [outputs(model.arrays, model.standardised(forks))[:, -1].mean() for forks in described]
    return np.quantile(odds, 0.95)


if __name__ == "__main__":
    main()
