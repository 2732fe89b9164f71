"""A program written against a release keeps working, and what it stored keeps opening."""

from pathlib import Path

import pytest
import tskit

import treeselect
from tests import surface

STORED = Path(__file__).parent / "stored"


def test_no_promise_is_broken_and_none_is_made_by_accident():
    """Lines may be added to the record, and never changed or taken out."""
    recorded = set((STORED / "surface.txt").read_text().splitlines())
    assert recorded - set(surface.promises()) == set(), "these would break users' programs"
    assert set(surface.promises()) - recorded == set(), "if these are meant, record them"


@pytest.mark.parametrize("path", surface.PAGES, ids=lambda path: path.name)
def test_the_reference_pages_are_current(path):
    assert path.read_text(encoding="utf-8") == surface.PAGES[path](), "run python -m tests.surface"


def test_a_simulation_of_version_1():
    ts = treeselect.read(STORED / "simulated-v1.trees")
    assert treeselect.Model(**ts.metadata["treeselect"]["model"]).population_size == 200
    assert treeselect.fitness(ts)[:3] == pytest.approx([-0.008930233, 0.021069767, 0.021069767])
    assert treeselect.ancestors(ts, 10)["fitness"][:2].tolist() == pytest.approx(
        [-0.03171875, 0.02828125]
    )
    assert treeselect.future(ts)["future_distance"][:2].tolist() == pytest.approx(
        [7.590909091, 6.045454545]
    )
    assert treeselect.evaluate(treeselect.rank(ts), ts)["value"][
        "future_distance"
    ] == pytest.approx(1.135338)


@pytest.mark.filterwarnings("ignore::treeselect.TreeselectWarning")
def test_a_ranked_reconstruction_of_version_1(tmp_path):
    ts = treeselect.read(STORED / "ranked-v1.trees")
    treeselect.write(ts, tmp_path / "a.fasta")
    assert (tmp_path / "a.fasta").read_text().split()[1::2] == [
        "CCGAAAT",
        "CCAGNAT",
        "CAAAGAT",
        "AAAAAGT",
        "NNNNNGT",
    ]
    ranking = treeselect.rank(ts).set_index("name")
    assert ranking.loc["e", "flag"] == "mostly missing"
    for node in map(ts.node, ts.samples()[:4]):
        assert node.metadata["score"] == pytest.approx(ranking.loc[node.metadata["name"], "score"])


def test_an_imported_tree_of_version_1():
    ts = tskit.load(STORED / "imported-v1.trees")
    ranking = treeselect.rank(ts, method="lbi", tau=1, window=5)
    assert ranking["name"].tolist() == [*"ABC"]
    assert ranking["score"].tolist() == pytest.approx([1.214229, 1.214229, 1.013156], abs=1e-6)
