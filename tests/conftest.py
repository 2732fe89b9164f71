import os
import tempfile
from pathlib import Path

import hypothesis
import pytest

# Kernels check their bounds under test, so they are cached apart from the unchecked ones.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")
os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(tempfile.gettempdir(), "treeselect-tests")))
os.environ.setdefault("MPLBACKEND", "agg")

hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=50, database=None
)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of other people's real files, which are not part of this repository."""
    folder = os.environ.get("TREESELECT_DATA")
    if not folder:
        pytest.skip("set TREESELECT_DATA to the folder of real data to run this test")
    return Path(folder)
