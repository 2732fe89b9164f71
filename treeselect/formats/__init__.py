"""Files in and out (see docs/formats.md)."""

from treeselect.formats.dates import parse_date
from treeselect.formats.dendropy_objects import to_dendropy
from treeselect.formats.node_values import with_node_values
from treeselect.formats.output import check_output
from treeselect.formats.rankings import read_ranking, write_node_data, write_table
from treeselect.formats.reading import read
from treeselect.formats.sample_dates import read_dates
from treeselect.formats.sample_metadata import read_metadata
from treeselect.formats.writing import write

__all__ = [
    "check_output",
    "parse_date",
    "read",
    "read_dates",
    "read_metadata",
    "read_ranking",
    "to_dendropy",
    "with_node_values",
    "write",
    "write_node_data",
    "write_table",
]
