import re

import msprime
import numpy as np
import pytest

import treeselect
from tests.examples import alignment, newick
from treeselect.core.tree import TreeArrays
from treeselect.ranking.lbi import node_lbi

GENOMES = alignment(
    a="CCGAAAAAAAAA",
    b="CCAGAAAAAAAA",
    c="CCAAGAAAAAAA",
    d="CNAAAAAAAAAT",
    e="AAAAAGGGAAAT",
    f="AAAAAAAAGGGA",
    out="AAAAAAAAAAAA",
)


def test_linked_mutations_share_a_row_and_recurrent_ones_count_their_origins():
    table = treeselect.marker_mutations(GENOMES, outgroup="out").set_index("mutations")
    assert table.index[0] == "A1C,A2C"
    assert table.loc["A1C,A2C", "frequency"] == pytest.approx((4 / 6 + 3 / 5) / 2)
    assert table.loc["A12T", ["origins", "frequency"]].tolist() == [2, 2 / 6]
    assert "A9G,A10G,A11G" in table.index


def test_the_rise_is_the_change_in_score_along_the_branch():
    ts = treeselect.reconstruct(GENOMES, outgroup="out")
    tree = TreeArrays.from_tskit(ts)
    score = node_lbi(tree)[np.argsort(tree.nodes)]
    for row in treeselect.marker_mutations(ts).query("origins == 1").itertuples():
        assert row.rise == pytest.approx(score[row.node] - score[ts.first().parent(row.node)])


def test_a_bare_tree_has_none():
    with pytest.raises(treeselect.InputError, match="no mutations"):
        treeselect.marker_mutations(newick("(a:1,b:1);"))


def test_a_local_tree_keeps_the_positions_of_its_sites():
    ts = msprime.sim_ancestry(4, sequence_length=1000, recombination_rate=1e-3, random_seed=2)
    tree = msprime.sim_mutations(ts, 0.02, random_seed=1).last()
    listed = re.findall(r"\d+", " ".join(treeselect.marker_mutations(tree)["mutations"]))
    assert tree.interval.left > 0
    assert {int(place) - 1 for place in listed} == {site.position for site in tree.sites()}
