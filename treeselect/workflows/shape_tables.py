"""The statistics of `treeselect.shape` as tables, with names and with Kingman's expectations."""

import numpy as np
import pandas as pd
import tskit

from treeselect import shape
from treeselect.core import metadata
from treeselect.core.errors import InputError, check_choice
from treeselect.shape import kingman
from treeselect.workflows.inputs import subset
from treeselect.workflows.subject import Subject


def shape_table(
    subject: Subject, table: str, time: float | None, lineages: int | None
) -> pd.DataFrame:
    check_choice("the table", table, ["weights", *_TABLES])
    is_whole = len(subject.tree.samples) == len(subject.names)
    ts = subject.ts if is_whole else subset(subject.ts, np.flatnonzero(subject.placed))
    if table == "weights":
        return _weights(ts, time, lineages)
    if time is not None or lineages is not None:
        raise InputError("--time and --lineages go with --table weights")
    return _TABLES[table](ts)


def _weights(ts: tskit.TreeSequence, time: float | None, lineages: int | None) -> pd.DataFrame:
    weights = shape.weights(ts, time=time, lineages=lineages)
    table = _named(ts, weights.index.to_numpy()).assign(weight=weights.to_numpy())
    if (time is not None or lineages is not None) and len(table) > 1:
        table["kingman"] = kingman.weights(ts.num_samples, lineages=len(table))[table["weight"]]
    return table


def _lineages(ts: tskit.TreeSequence) -> pd.DataFrame:
    table = shape.lineages(ts)
    expected = kingman.lineages(ts.num_samples, table["time"] / shape.t2(ts))
    return table.join(expected.drop(columns="time").add_prefix("kingman_"))


def _pairwise_times(ts: tskit.TreeSequence) -> pd.DataFrame:
    times, names = shape.pairwise_times(ts), np.array(metadata.sample_names(ts), dtype=object)
    first, second = np.triu_indices(len(names), 1)
    return pd.DataFrame(
        {"first": names[first], "second": names[second], "time": times[first, second]}
    )


def _frequency_spectrum(ts: tskit.TreeSequence) -> pd.DataFrame:
    table = {
        "weight": np.arange(ts.num_samples + 1),
        "sites": shape.frequency_spectrum(ts),
        "length": shape.frequency_spectrum(ts, mode="branch"),
        "kingman_length": kingman.frequency_spectrum(ts.num_samples) * shape.t2(ts),
    }
    return pd.DataFrame(table).iloc[1:-1]


def _named(ts: tskit.TreeSequence, nodes: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame({"name": metadata.node_names(ts, nodes), "node": nodes})


_TABLES = {
    "summary": shape.summary,
    "lineages": _lineages,
    "coalescence-rate": lambda ts: shape.coalescence_rate(ts).assign(kingman=1 / shape.t2(ts)),
    "last-singleton": lambda ts: _named(ts, shape.last_singleton(ts)),
    "pairwise-times": _pairwise_times,
    "frequency-spectrum": _frequency_spectrum,
}
