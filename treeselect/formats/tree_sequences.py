"""Reading tskit's own files, plain or packed by tszip."""

from typing import Any

import numpy as np
import tskit

from treeselect.core import metadata
from treeselect.core.errors import InputError
from treeselect.core.notes import note
from treeselect.formats.source import Source

_VACANT_SAMPLE = 1 << 16  # the flag by which pyslim.restore_vacant makes them samples again


def read_trees(source: Source) -> tskit.TreeSequence:
    with source.as_file() as path:
        try:
            ts = tskit.load(path)
        except Exception as error:  # tskit's errors have no common base.
            raise InputError(f"tskit cannot load this tree sequence: {error}") from error
    return _without_vacant_samples(ts)


def read_tszip(source: Source) -> tskit.TreeSequence:
    if b"zarr" not in source.head:  # in the names of its members, .zarray or zarr.json
        raise InputError("this is a zip archive or a workbook; unpack it, or save it as text")
    tszip = import_tszip()
    with source.as_file() as path:
        try:
            ts = tszip.decompress(path)
        except Exception as error:  # Any of zipfile, zarr, its codecs and tskit may object.
            raise InputError(f"tszip cannot load this tree sequence: {error}") from error
    return _without_vacant_samples(ts)


def import_tszip() -> Any:
    try:
        import tszip
    except ImportError as error:
        raise InputError("tszip's files need tszip: pip install 'treeselect[tszip]'") from error
    return tszip


def _without_vacant_samples(ts: tskit.TreeSequence) -> tskit.TreeSequence:
    """SLiM keeps two nodes for each individual, even where it has one copy or none."""
    try:
        metadata.info(ts)
        slim = ts.metadata.get("SLiM") if isinstance(ts.metadata, dict) else None
        if not isinstance(slim, dict):
            return ts
        byte, bit = divmod(slim.get("this_chromosome", {}).get("index", 0), 8)
        is_vacant = [
            bool(row["is_vacant"][byte] >> bit & 1 if "is_vacant" in row else row.get("is_null"))
            for row in metadata.get_rows(ts.tables.nodes, ts.samples())
        ]
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"the metadata do not fit their schema: {error}") from error
    if not any(is_vacant):
        return ts
    note(f"left out {sum(is_vacant):,} samples that SLiM marks as null or vacant genomes")
    tables, flags, vacant = ts.dump_tables(), ts.nodes_flags.copy(), ts.samples()[is_vacant]
    flags[vacant] ^= np.uint32(tskit.NODE_IS_SAMPLE | _VACANT_SAMPLE)
    tables.nodes.flags = flags
    return tables.tree_sequence()
