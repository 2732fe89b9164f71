"""How rich in beneficial mutations the top of the list of markers is, on reconstructed trees.

The yardstick is the plainest other order: by frequency.
"""

import re

import numpy as np

import treeselect
from validation.checks import Checks, mean_and_error, parser

TOP = 0.05
MODELS = [(1e-4, 1e-3), (1e-3, 2e-3), (1e-3, 8e-3), (1e-2, 2e-3)]


def shares(ts):
    """The beneficial share of all mutations, and of the top by LBI, by FPS and by frequency."""
    effect = {ts.sites_position[m.site] + 1: m.metadata["effect"] for m in ts.mutations()}
    inferred, found = treeselect.reconstruct(ts), []
    for method, order in [("lbi", "rise"), ("fps", "rise"), ("lbi", "frequency")]:
        table = treeselect.marker_mutations(inferred, method=method)
        groups = table.sort_values(order, ascending=False)["mutations"]
        good = [[effect[int(place)] > 0 for place in re.findall(r"\d+", group)] for group in groups]
        # Linked mutations cannot be told apart, so each counts for its group's share.
        listed = np.repeat([np.mean(group) for group in good], [len(group) for group in good])
        found.append(listed[: round(TOP * len(listed))].mean())
    return [listed.mean(), *found]


def main():
    flags, checks = parser(__doc__).parse_args(), Checks()
    print("mu, s, beneficial share; its enrichment in the top 5% by LBI, FPS and frequency")
    for mu, s in MODELS[1:3] if flags.quick else MODELS:
        model = treeselect.Model(mutation_rate=mu, selection=s)
        population = treeselect.Population(model, engine="classes", random_seed=flags.seed)
        series = population.samples(15 if flags.quick else 100, interval=population.generation // 5)
        mean, error = mean_and_error([shares(ts) for ts in series])
        gains = [f"{a / mean[0]:.1f} ± {b / mean[0]:.1f}" for a, b in zip(mean, error, strict=True)]
        print(mu, s, f"{mean[0]:.3f}", *gains[1:], sep="\t")
        checks.between("  enrichment by LBI", mean[1] / mean[0], 1.2)
    checks.finish()


if __name__ == "__main__":
    main()
