import io

import numpy as np
import pytest
import tskit

from treeselect import formats
from treeselect.core import metadata, notes


@pytest.fixture(scope="session")
def read():
    """`formats.read` for the contents of a file."""

    def read(contents, **options):
        data = contents.encode() if isinstance(contents, str) else contents
        return formats.read(io.BytesIO(data), **options)

    return read


@pytest.fixture
def said():
    """The notes and warnings that the test has caused so far, as one text."""
    with notes.collected() as messages:
        yield lambda: "\n".join(messages)


@pytest.fixture(scope="session")
def spelled():
    """An alignment as {name: its alleles at the sites}, with ? for missing."""

    def spelled(alignment):
        return {
            name: "".join(
                "?" if call < 0 else alleles[call]
                for call, alleles in zip(calls, alignment.alleles, strict=True)
            )
            for name, calls in zip(alignment.names, alignment.genotypes.T, strict=True)
        }

    return spelled


@pytest.fixture(scope="session")
def clades():
    """A tree as {the names of the samples below a node, joined: the length above it}."""

    def clades(ts):
        tree = ts.first()
        names = metadata.node_names(ts, np.arange(ts.num_nodes))
        return {
            "+".join(sorted(names[tip] for tip in tree.samples(node))): pytest.approx(
                tree.branch_length(node), abs=1e-12
            )
            for node in tree.nodes()
            if tree.parent(node) != tskit.NULL
        }

    return clades
