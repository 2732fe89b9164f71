"""Reproduce every figure of results of Dayarian and Shraiman, and judge each of their claims.

Runs are cached, so a second call resumes or only redraws. Delete the cache when the code changes.
"""

import re
import time
import warnings
from pathlib import Path

import numpy as np
from PIL import Image

import treeselect
from treeselect.core import notes, seeds
from treeselect.core.files import replacing
from treeselect.core.threads import num_cores
from treeselect.plots import style
from treeselect.shape import kingman
from treeselect.simulation.engine import probe
from treeselect.simulation.tables import finished_tables, samples_first
from validation.checks import Checks, parser
from validation.paper import (
    cases,
    claims,
    fitness_figures,
    measures,
    quantities,
    ranking_figures,
    scores,
    shape_figures,
    tables,
)
from validation.paper.runs import Cache

# By the paper's numbers. Its figures 1 and 7 are diagrams.
FIGURES = {
    2: shape_figures.populations_and_trees,
    3: shape_figures.distortion,
    4: fitness_figures.weight_and_fitness,
    5: ranking_figures.examples,
    6: ranking_figures.performance,
    8: shape_figures.more_populations,
    9: shape_figures.clones_and_speed,
    10: shape_figures.reconstruction,
    11: shape_figures.lineages,
    12: fitness_figures.last_singleton,
    13: shape_figures.spectrum,
    14: shape_figures.depth_variance,
    15: shape_figures.singleton_envelopes,
    16: shape_figures.lineage_envelopes,
    17: fitness_figures.ancestor_slope,
    18: fitness_figures.descendants,
    19: ranking_figures.step_function,
    20: ranking_figures.threshold,
    21: ranking_figures.sample_size,
    22: ranking_figures.purifying,
    23: ranking_figures.purifying_failure,
    24: ranking_figures.sweep_failure,
    25: ranking_figures.future_correlation,
}
QUICK_FIGURES = (6,)

# The beginnings of the claims that docs/paper.md reports as not holding.
KNOWN_TO_FAIL = (
    "P20 is above 0.7",
    "Weight and fitness correlate",
    "d' / Δ' of the first",
    "The correlation of rank and d'",
)


def main():
    flags = parser(__doc__)
    flags.add_argument("--samples", type=int, default=1000, help="for each set; the paper has 8000")
    flags.add_argument("--workers", type=int, default=num_cores())
    flags.add_argument("--scheduler", help="the address of a Dask scheduler")
    flags.add_argument("--docs", action="store_true", help="update docs/paper.md and its figures")
    arguments = flags.parse_args()
    if arguments.quick:  # So few samples leave many a ratio undefined.
        warnings.simplefilter("ignore", RuntimeWarning)
    folder = arguments.output / ("paper-quick" if arguments.quick else "paper")
    num_runs = 2 if arguments.quick else max(2, -(-arguments.samples // 100))
    cache = Cache(folder / "cache", arguments.seed, num_runs, arguments.quick)
    checks = Checks()
    with notes.silenced():
        check_shortcuts(checks, arguments.seed)
    cache.fill(cases.ALL, arguments.workers, arguments.scheduler)

    start = time.process_time()
    draw_figures(cache.records, folder, QUICK_FIGURES if arguments.quick else FIGURES)
    judged = list(claims.claims(cache.records))
    named_tables = all_tables(cache.records, judged)
    write_text(folder / "tables.md", "\n".join(named_tables.values()))
    if arguments.docs and not arguments.quick:
        update_docs(named_tables, folder)
    print(f"{named_tables['size']}Filling {folder} took {time.process_time() - start:.0f} s more.")

    check_better_than_chance(checks, cache.records)
    if not arguments.quick:
        check_neutral(checks, cache.records(cases.NEUTRAL))
        for claim in judged:
            is_known = claim.text.startswith(KNOWN_TO_FAIL)
            name = f"{'known not to hold: ' * is_known}{claim.text}"
            checks.that(name, claim.holds != is_known, claim.ours)
    checks.finish()


def draw_figures(records, folder, saved):
    """All are built. Rendering takes most of the time, so `--quick` saves only some."""
    for number, build in FIGURES.items():
        with style.styled():
            figure = build(records)
            if number in saved:
                with replacing(folder / f"figure-{number:02}.png") as draft:
                    figure.savefig(draft)


def all_tables(records, judged):
    rows = [(*claim[:3], "yes" if claim.holds else "**no**") for claim in judged]
    others = (tables.size, tables.accuracy, tables.search_for_the_cause, tables.open_questions)
    return {
        "claims": tables.markdown(["Figure", "The paper", "Here", "Holds"], rows),
        **{table.__name__: table(records) for table in others},
    }


def update_docs(named_tables, folder):
    """Replace the tables between their marks in the page, and the figures that it shows."""
    page = Path("docs/paper.md")
    text = page.read_text(encoding="utf-8")
    for name, table in named_tables.items():
        before, rest = text.split(start := f"<!-- {name} -->\n")
        text = f"{before}{start}\n{table}\n{rest[rest.index('<!-- end -->') :]}"
    write_text(page, text)
    for number in re.findall(r"images/paper-(\d+)\.png", text):
        with replacing(page.parent / "images" / f"paper-{number}.png") as draft:
            picture = Image.open(folder / f"figure-{number}.png").convert("RGB")
            picture.quantize(128, Image.Quantize.FASTOCTREE).save(draft, optimize=True)


def write_text(path, text):
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def check_shortcuts(checks, seed):
    """The runs work on arrays for speed, and must give what the public functions give."""
    population = treeselect.Population(cases.model(), engine="classes", random_seed=seed)
    ts = population.sample(look_ahead=measures.SOON)
    difference = scores.public_difference(ts, scores.score_sample(ts)[0])
    checks.between("scores and distances differ from the public ones by", difference, 0, 1e-3)
    selected = [mutation.metadata["effect"] != 0 for mutation in ts.mutations()]
    checks.that("the selected mutations are found", (measures.is_selected(ts) == selected).all())

    rng = seeds.stream(seed)
    genealogy = samples_first(probe(population._engine, 200, rng))
    info = {
        "mean_fitness": genealogy.mean_fitness[0],
        "past_mean_fitness": {"500": genealogy.mean_fitness[500]},
        "root_fitness": genealogy.fitness[-1],
    }
    ts = finished_tables(genealogy, [], info, rng).tree_sequence()
    public = treeselect.ancestors(ts, 500).sort_values("node")[["weight", "fitness"]].T
    (ours,) = measures.ancestors_of(genealogy, [500])
    checks.that("ancestors are the public ones", np.allclose(ours, public))


def check_better_than_chance(checks, records):
    gains = [
        quantities.top(r, 50)[0] - quantities.random_top(r, 50)[0]
        for r in map(records, cases.GRID.values())
    ]
    checks.between("P50 of FPS less that of a random pick, over the grid", np.mean(gains), 0.05)


def check_neutral(checks, neutral):
    slope = neutral.statistic(claims.spectrum_slope)
    depths = neutral.mean(neutral["depth_variance_100"])
    for name, ours, theory in (
        ("pairs that join before T2 / 2", claims.early_pairs(neutral), 1 - np.exp(-0.5)),
        ("lopsided roots", claims.lopsided(neutral), 10 / 99),
        ("the late coalescence rate", claims.late_rate(neutral), 1),
        ("the spectrum's exponent", slope, -1),
        ("the depth variance", depths, kingman.depth_variance(100)),
    ):
        checks.agree(f"neutral, {name}", ours, (theory, 0))


if __name__ == "__main__":
    main()
