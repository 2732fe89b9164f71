"""Ranking, from any source, in one call."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from treeselect.core import metadata, notes, seeds
from treeselect.core.columns import Columns, as_frame, stacked
from treeselect.core.errors import InputError, blaming, check_integer
from treeselect.core.haplotypes import well_called
from treeselect.core.progress import progress
from treeselect.ranking import fps
from treeselect.ranking.table import merge_ties, ranked, ranks_of
from treeselect.workflows.methods import Method, ancestor_scores, sample_scores, window_scores
from treeselect.workflows.subject import Subject

if TYPE_CHECKING:
    import pandas as pd

_MAX_DRAWS = 20


def rank(
    source: Any,
    *,
    method: str = "fps",
    outgroup: str | None = None,
    dates: Any = None,
    correction: str | None = None,
    x_star: float = fps.X_STAR,
    beta: float = fps.BETA,
    tau: float | None = None,
    window: float | None = None,
    genome_windows: int | Sequence[float] | None = None,
    bootstrap: int = 0,
    random_seed: int | None = None,
) -> "pd.DataFrame":
    """Rank genomes by inferred fitness: `name`, `node`, `rank` and `score`, best first.

    `source` is anything that `read` takes. A tree is ranked as it is, and sequences are
    reconstructed first; `outgroup`, `dates` and `correction` are those of `reconstruct`.

    - `method`: "fps" (with `x_star` and `beta`), "lbi" (with `tau` and `window`), "consensus"
      or "calibrated".
    - `genome_windows`: with recombination, rank in so many windows, or between these positions.
    - `bootstrap`: resample the sites so many times, for a 90% interval of each rank.

    What was assumed on the way is in `attrs["notes"]` of the result.
    """
    scoring = Method(method, x_star, beta, tau, window)
    with notes.collected() as said:
        subject = Subject(source, outgroup=outgroup, dates=dates, correction=correction)
        with blaming(source):
            table = as_frame(ranking_of(subject, scoring, genome_windows, bootstrap, random_seed))
    table.attrs["notes"] = said
    return table


def ranking_of(
    subject: Subject,
    method: Method,
    genome_windows: int | Sequence[float] | None = None,
    bootstrap: int = 0,
    random_seed: int | None = None,
) -> Columns:
    replicates = check_integer("bootstrap", bootstrap, 0)
    if genome_windows is not None:
        if replicates or subject.is_reconstructed:
            raise InputError("genome_windows needs a sequence of local trees, and no bootstrap")
        windows = window_scores(subject, method, genome_windows)
        return stacked([named_ranking(subject, scores) for scores in windows])
    scores = sample_scores(subject, method)
    if replicates:
        scores |= _rank_intervals(subject, method, replicates, random_seed)
    return named_ranking(subject, scores)


def with_ancestors(ranking: Columns, subject: Subject, method: Method) -> Columns:
    """The ranking, followed by the scores of the tree's other nodes, which have no rank."""
    others = ancestor_scores(subject, method)
    names = np.array(metadata.node_names(subject.ts, others["node"]), dtype=object)
    return stacked([ranking, others | {"name": names}])


def with_metadata(ranking: Columns, table: "pd.DataFrame") -> Columns:
    """The ranking, with the columns of a table that is indexed by name."""
    carried = table.reindex(ranking["name"])
    return ranking | {
        f"{title}_metadata" if title in ranking else title: column.to_numpy(object, na_value=None)
        for title, column in carried.items()
    }


def named_ranking(subject: Subject, scores: Columns) -> Columns:
    table = scores | {"name": np.array(subject.names, dtype=object)}
    if (unscored := np.isnan(table["score"])).any():
        table["flag"] = np.where(unscored, metadata.MOSTLY_MISSING, "")
    return ranked(table)


def _rank_intervals(
    subject: Subject, method: Method, replicates: int, random_seed: int | None
) -> Columns:
    """The 5th and 95th percentile of each genome's rank, over resamplings of the variable sites."""
    seed = seeds.resolve_seed(random_seed)
    notes.note(f"bootstrap: {replicates:,} resamplings of the sites, with random seed {seed}")
    sites, rng = np.sort(well_called(subject.alignment)[1].sites), seeds.stream(seed)
    if not subject.is_reconstructed:
        if method.tau is not None or (method.window is not None and subject.dates is None):
            raise InputError(
                "a bootstrap builds trees in mutations, where tau and window do not fit"
            )
        notes.warn(
            "the intervals are those of trees reconstructed from the sites, not of this tree"
        )
    if len(sites) == 0:
        raise InputError("no variation: there are no variable sites to resample")
    ranks = np.empty((replicates, len(subject.names)))
    with progress("Resampling sites", replicates) as advance, notes.silenced():
        for replicate in range(replicates):
            scores = _resampled_scores(subject, method, sites, rng)
            ranks[replicate] = ranks_of(merge_ties(scores["score"]))
            advance(1)
    return {
        "rank_low": np.quantile(ranks, 0.05, axis=0, method="lower").astype(int),
        "rank_high": np.quantile(ranks, 0.95, axis=0, method="higher").astype(int),
    }


def _resampled_scores(
    subject: Subject, method: Method, sites: np.ndarray, rng: np.random.Generator
) -> Columns:
    """Of a few sites, a draw may miss all that the outgroup or the usable genomes have."""
    for _ in range(_MAX_DRAWS):
        try:
            return sample_scores(subject.with_sites(rng.choice(sites, len(sites))), method)
        except InputError as error:
            cause = error
    raise InputError(f"{_MAX_DRAWS} resamplings in a row could not be ranked: {cause}")
