"""Writing any result, in the format that the file's ending asks for."""

import pandas as pd
import tskit

from treeselect import formats
from treeselect.core.errors import InputError
from treeselect.core.files import PathLike
from treeselect.workflows.inputs import Data, read


def write(
    result: Data | pd.DataFrame, path: PathLike, *, ts: tskit.TreeSequence | None = None
) -> None:
    """Write a file, whole or not at all.

    A tree sequence or an alignment goes to .trees, .tsz, Newick, NEXUS, FASTA or VCF. A ranking
    goes to TSV, CSV or augur's node-data JSON, or to .trees as the node metadata of the `ts`
    that was ranked. Add .gz, .xz, .bz2 or .zst to compress.
    """
    if isinstance(result, pd.Series):
        result = result.to_frame(result.name or "value").rename_axis(result.index.name or "measure")
    if not isinstance(result, pd.DataFrame):
        return formats.write(read(result), path)
    kind = formats.check_output(path, "ranking" if "name" in result else "table")
    if kind == "json":
        formats.write_node_data(result.drop(columns="node", errors="ignore"), path)
    elif kind in ("tsv", "csv"):
        formats.write_table(result.reset_index(drop=result.index.name is None), path)
    elif ts is None:
        raise InputError("a ranking can go into a tree sequence only with the ts that was ranked")
    else:
        formats.write(formats.with_node_values(read(ts), result), path)
