"""Which mutations mark the fit lineages: the score as a phenotype."""

from typing import Any

import numpy as np
import pandas as pd
import tskit

from treeselect.core.alignment import MISSING, Alignment
from treeselect.core.errors import InputError, blaming, check_choice
from treeselect.ranking.table import merge_ties
from treeselect.workflows.methods import Method, node_scores
from treeselect.workflows.subject import Subject


def marker_mutations(
    source: Any,
    *,
    method: str = "lbi",
    outgroup: str | None = None,
    dates: Any = None,
    correction: str | None = None,
) -> pd.DataFrame:
    """Mutations, by how much the score ("lbi" or "fps") rises across the branches that carry them.

    Fully linked ones share a row. `mutations` lists them as A123G, with positions counted from 1;
    `rise` is the mean over their independent `origins`; `frequency` is among the samples with a
    call; `node` lies below the origin with most samples. The other arguments are those of `rank`.
    """
    subject = Subject(source, outgroup=outgroup, dates=dates, correction=correction)
    with blaming(source):
        return markers_of(subject, Method(method))


def markers_of(subject: Subject, method: Method) -> pd.DataFrame:
    check_choice("the method for mutations", method.name, ("lbi", "fps"))
    ts, tree = subject.ts, subject.tree
    if ts.num_mutations == 0:
        raise InputError("the tree carries no mutations; give its alignment instead")
    score = node_scores(tree, subject, method)["score"]
    rise, weight = np.full(ts.num_nodes, np.nan), np.zeros(ts.num_nodes)
    rise[tree.nodes[:-1]], weight[tree.nodes] = (score - score[tree.parent])[:-1], tree.weight
    alignment = Alignment.from_tskit(ts).take_genomes(np.flatnonzero(subject.placed))

    linked: dict[tuple[int, ...], list[tuple[str, float]]] = {}
    for (site, allele), origins in _origins(ts, ~np.isnan(rise)).items():
        calls = alignment.genotypes[site]
        carriers = np.count_nonzero(calls == alignment.alleles[site].index(allele))
        frequency = carriers / max(int(np.count_nonzero(calls != MISSING)), 1)
        nodes = tuple(sorted(origins, key=lambda node: (-weight[node], node)))
        label = _label(alignment, site, origins[nodes[0]], allele)
        linked.setdefault(nodes, []).append((label, frequency))
    rows = [
        {
            "mutations": ",".join(label for label, _ in group),
            "rise": rise[list(nodes)].mean(),
            "frequency": np.mean([frequency for _, frequency in group]),
            "origins": len(nodes),
            "node": nodes[0],
        }
        for nodes, group in linked.items()
    ]
    table = pd.DataFrame(rows, columns=["mutations", "rise", "frequency", "origins", "node"])
    if len(table):
        table["rise"] = merge_ties(table["rise"].to_numpy())
    return table.sort_values("rise", ascending=False, kind="stable", ignore_index=True)


def _origins(ts: tskit.TreeSequence, on_tree: np.ndarray) -> dict[tuple[int, str], dict[int, str]]:
    """For each site and allele, the nodes above which it arose, and the allele that it replaced."""
    origins: dict[tuple[int, str], dict[int, str]] = {}
    columns = (
        ts.mutations_site,
        ts.mutations_node,
        ts.mutations_inherited_state,
        ts.mutations_derived_state,
    )
    for site, node, before, after in zip(*(column.tolist() for column in columns), strict=True):
        if on_tree[node] and before != after:
            origins.setdefault((site, after), {})[node] = before
    return origins


def _label(alignment: Alignment, site: int, before: str, after: str) -> str:
    position = alignment.positions[site] + 1
    place = f"{position:.15g}" if alignment.site_names is None else alignment.site_names[site]
    if alignment.site_names is None and (before + after).isalpha():
        return f"{before}{place}{after}"
    return f"{place}:{before}>{after}"
