"""Writing any result, in the format that the file's ending asks for."""

from typing import TYPE_CHECKING

import tskit

from treeselect import formats
from treeselect.core.columns import Table
from treeselect.core.errors import InputError
from treeselect.core.files import PathLike
from treeselect.workflows.inputs import Data, read

if TYPE_CHECKING:
    import pandas as pd


def write(
    result: "Data | pd.DataFrame", path: PathLike, *, ts: tskit.TreeSequence | None = None
) -> None:
    """Write a file, whole or not at all.

    A tree sequence or an alignment goes to .trees, .tsz, Newick, NEXUS, FASTA or VCF. A ranking
    goes to TSV, CSV or augur's node-data JSON, or to .trees as the node metadata of the `ts`
    that was ranked. Add .gz, .xz, .bz2 or .zst to compress.
    """
    import pandas as pd

    if isinstance(result, pd.Series):
        result = result.to_frame(result.name or "value").rename_axis(result.index.name or "measure")
    if not isinstance(result, pd.DataFrame):
        return formats.write(read(result), path)
    write_results(result.reset_index(drop=result.index.name in (None, *result)), path, ts)


def write_results(table: Table, path: PathLike, ts: tskit.TreeSequence | None) -> None:
    kind = formats.check_output(path, "ranking" if "name" in table else "table")
    if kind == "json":
        formats.write_node_data(table, path)
    elif kind in ("tsv", "csv"):
        formats.write_table(table, path)
    elif ts is None:
        raise InputError("a ranking can go into a tree sequence only with the ts that was ranked")
    else:
        formats.write(formats.with_node_values(read(ts), table), path)
