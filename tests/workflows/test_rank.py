import io

import msprime
import numpy as np
import pandas as pd
import pytest

import treeselect
from tests.examples import PAPER_TREE, alignment, naive_distances, neutral, newick, scores
from treeselect.core.metadata import sample_names
from treeselect.workflows.subject import Subject

UNROOTED = "(a:1,b:1,(c:1,(d:1,e:9):1):1);"


def test_the_table():
    ranking = treeselect.rank(newick(PAPER_TREE))
    assert list(ranking) == ["name", "node", "rank", "score"]
    assert ranking["name"].tolist() == [*"564231"]
    assert ranking["rank"].tolist() == [1, 1, 3, 4, 4, 6]
    assert ranking["node"].tolist() == [4, 5, 3, 1, 2, 0]


@pytest.mark.parametrize("method", ["fps", "lbi", "consensus"])
def test_sequences_rank_as_their_reconstruction_does(method):
    matrix = neutral(30).genotype_matrix()
    direct = treeselect.rank(matrix, method=method)
    pd.testing.assert_frame_equal(
        direct, treeselect.rank(treeselect.reconstruct(matrix), method=method)
    )


def test_consensus_of_sequences_is_by_hamming_distance():
    matrix = neutral(10).genotype_matrix()
    ranking = treeselect.rank(matrix, method="consensus").sort_values("node")
    assert ranking["score"].to_numpy() == pytest.approx(-naive_distances(matrix).sum(axis=1) / 9)


def test_a_tree_keeps_its_root_unless_it_is_plainly_unrooted():
    by_hand = treeselect.rank(newick("(e:5.75,(d:1,(c:1,(a:1,b:1):1):1):3.25);"))
    assert scores(treeselect.rank(newick(UNROOTED))) == pytest.approx(scores(by_hand))
    for kept in ("[&R]" + UNROOTED, "(a:2,b:2,(c:1,d:1):1);", "(a:1,(b:1,c:9):1);"):
        ranking = treeselect.rank(newick(kept)).sort_values("node")
        assert ranking["score"].to_numpy() == pytest.approx(treeselect.fps(newick(kept).first()))


def test_an_outgroup_roots_a_tree_and_leaves_it():
    ranking = treeselect.rank(newick(UNROOTED), outgroup="d", method="lbi", tau=1)
    by_hand = treeselect.rank(newick("(e:9,(c:1,(a:1,b:1):1):1);"), method="lbi", tau=1)
    assert scores(ranking) == pytest.approx(scores(by_hand))
    assert dict(zip(ranking["name"], ranking["node"], strict=True))["e"] == 4


def test_dates_for_every_node_become_the_branch_lengths():
    dates = {"a": 2003.5, "b": 2004.5, "c": 2001.5, "x": 2002.5, "r": 2000.5}
    ranking = treeselect.rank(newick("((a:1,b:1)x:1,c:1)r;"), method="lbi", tau=1, dates=dates)
    dated = treeselect.rank(newick("((a:1,b:2):2,c:1);"), method="lbi", tau=1)
    assert scores(ranking) == pytest.approx(scores(dated))


def test_a_window_by_sampling_dates():
    tree = newick("((a:1,b:1):1,(c:1,d:1):1);")
    dates = {"a": "2020-01-01", "b": "2020-02-01", "c": "2021-06-01", "d": "2021-07-01"}
    ranking = treeselect.rank(tree, method="lbi", window=0.5, dates=dates)
    assert ranking["name"].tolist() == [*"cdab"]
    with pytest.raises(treeselect.InputError, match="give their dates"):
        treeselect.rank(tree, method="lbi", window=0.5)


def test_what_was_assumed_is_kept_with_the_ranking():
    said = " ".join(treeselect.rank(alignment(a="AA", b="AC", c="GG"), method="lbi").attrs["notes"])
    assert "least root-to-tip variance" in said
    assert "tau = 0.1042 mutations" in said


def test_the_calibrated_method_warns_of_recombination():
    ts = msprime.sim_ancestry(5, sequence_length=100, recombination_rate=0.01, random_seed=2)
    with pytest.warns(treeselect.TreeselectWarning, match="knows no recombination"):
        treeselect.rank(ts, method="calibrated")


def test_local_trees_are_weighted_by_span():
    ts = msprime.sim_ancestry(5, sequence_length=100, recombination_rate=0.01, random_seed=2)
    assert ts.num_trees > 3

    def mean(part):
        return sum(tree.span * treeselect.fps(tree) for tree in part.trees()) / part.sequence_length

    assert treeselect.rank(ts).sort_values("node")["score"].to_numpy() == pytest.approx(mean(ts))
    windows = treeselect.rank(ts, genome_windows=[10, 35, 100])
    for (left, right), table in windows.groupby(["left", "right"]):
        expected = mean(ts.keep_intervals([(left, right)]).trim())
        assert table.sort_values("node")["score"].to_numpy() == pytest.approx(expected)
    assert windows["left"].unique().tolist() == [10, 35]
    one = treeselect.rank(ts.at(50)).sort_values("node")
    assert one["score"].to_numpy() == pytest.approx(treeselect.fps(ts.at(50)))
    flanked = ts.keep_intervals([(10, 35)])
    assert scores(treeselect.rank(flanked)) == pytest.approx(scores(windows[windows["left"] == 10]))


def test_bootstrap_intervals_narrow_as_sites_grow():
    widths = []
    for sites in (30, 5000):
        matrix = neutral(20, sites).genotype_matrix()
        ranking = treeselect.rank(matrix, method="lbi", bootstrap=40, random_seed=1)
        assert ranking["rank"].between(ranking["rank_low"], ranking["rank_high"]).mean() >= 0.9
        widths.append((ranking["rank_high"] - ranking["rank_low"]).mean())
    assert widths[1] < widths[0] / 2
    again = treeselect.rank(matrix, method="lbi", bootstrap=40, random_seed=1)
    pd.testing.assert_frame_equal(ranking, again)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "best"}, "fps, lbi, consensus, calibrated"),
        ({"tau": 1}, "tau belongs to the method lbi"),
        ({"method": "lbi", "beta": 1}, "beta belongs to the method fps"),
        ({"bootstrap": 10}, "needs genotypes"),
        ({"correction": "jukes-cantor"}, "applies to sequences"),
        ({"genome_windows": [0.5, 0.2]}, "rising positions"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, cause):
    with pytest.raises(treeselect.InputError, match=cause):
        treeselect.rank(newick(PAPER_TREE), **options)


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "metadata.csv"
    path.write_text(
        "strain,date,country\n1,2019-12-31,UK\n2,2020-01-01,UK\n3,2020-XX-XX,UK\n"
        "4,2020-06-30,Peru\n5,2020-03-XX,UK\n6,2020-07-01,Chad\n"
    )
    return path


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"since": "2020-01-01", "until": "2020-06"}, "245"),
        ({"since": "2020"}, "23456"),
        ({"where": {"country": ["Peru", "Chad"]}, "keep": ["1"]}, "146"),
        ({"where": {"country": "UK"}, "until": "2020-03-31"}, "125"),
    ],
)
def test_selecting_samples(table, options, expected):
    assert sample_names(treeselect.select(newick(PAPER_TREE), table, **options)) == [*expected]


def test_a_selection_that_cannot_work(table):
    with pytest.raises(treeselect.InputError, match="no column 'land'"):
        treeselect.select(newick(PAPER_TREE), table, where={"land": "UK"})
    with pytest.raises(treeselect.InputError, match="leaves 0 of the 6"):
        treeselect.select(newick(PAPER_TREE), table, since="2030")


def test_a_real_influenza_season(data):
    path = data / "h3n2" / "season_2007.fasta"
    ranking = treeselect.rank(path, outgroup=treeselect.read(path).names[-1])
    assert len(ranking) == 473
    assert np.isfinite(ranking["score"]).all()


def test_a_row_that_is_not_selected_still_says_that_days_come_first():
    days = ["01/02/2020", "02/02/2020", "01/03/2020", "25/01/2020"]
    table = pd.DataFrame({"name": [*"123x"], "date": days})
    assert sample_names(treeselect.select(newick("(1:1,2:1,3:1);"), table, until="2020-02")) == [
        *"12"
    ]


def test_an_unrooted_tree_stays_unrooted_when_a_selection_drops_a_top_branch():
    chosen = treeselect.select(
        newick(UNROOTED),
        pd.DataFrame({"name": [*"abcde"], "kept": ["no", *["yes"] * 4]}),
        where={"kept": "yes"},
    )
    assert "the tree is unrooted" in treeselect.rank(chosen).attrs["notes"]


def test_branches_of_no_length_are_a_polytomy():
    binary, polytomy = (
        newick(f"({clade}:1,(c:2,d:2):1);")
        for clade in ("((a:0,x:1):0,(b:0,y:9):0)", "(a:0,x:1,b:0,y:9)")
    )
    assert scores(treeselect.rank(binary)) == pytest.approx(scores(treeselect.rank(polytomy)))
    assert treeselect.compare(binary.first(), polytomy).tolist() == pytest.approx([0, 0, 1])
    pd.testing.assert_frame_equal(*map(treeselect.shape.summary, (binary, polytomy)))


def test_equally_good_roots_are_decided_by_the_names():
    texts = "((t4:2,t2:1):2,t0:2,(t3:2,t1:1):2);", "((t1:1,t3:2):2,t0:2,(t4:2,t2:1):2);"
    first, second = (scores(treeselect.rank(newick(text))) for text in texts)
    assert first == pytest.approx(second)


def test_an_outgroup_does_not_turn_the_dates_off():
    dates = {
        "a": 2003.5,
        "b": 2004.5,
        "c": 2001.5,
        "x": 2002.5,
        "r": 2000.5,
        "o": 2000.5,
        "t": 1999.5,
    }
    tree = newick("(((a:1,b:1)x:1,c:1)r:1,o:1)t;")
    ranking = treeselect.rank(tree, method="lbi", dates=dates, outgroup="o")
    assert scores(ranking) == pytest.approx(
        scores(treeselect.rank(newick("((a:1,b:2):2,c:1);"), method="lbi"))
    )


def test_a_new_root_keeps_the_genotypes():
    ts = neutral(8)
    deepest = max(ts.samples(), key=ts.first().depth)
    rooted = Subject(ts, outgroup=f"n{deepest}").ts
    assert rooted.num_nodes == ts.num_nodes + 1
    expected = naive_distances(np.delete(ts.genotype_matrix(), deepest, axis=1))
    assert naive_distances(rooted.genotype_matrix()) == pytest.approx(expected)


@pytest.mark.parametrize("work", [treeselect.rank, treeselect.neutrality_test, treeselect.forecast])
def test_a_tree_of_no_length_is_refused(work):
    with pytest.raises(treeselect.InputError, match="no variation"):
        work(newick("((((a:0,b:0):0,c:0):0,d:0):5,o:9);"), outgroup="o")


def test_a_ranking_is_not_written_into_another_tree(tmp_path):
    ranking = treeselect.rank(newick("((a:1,b:1):1,c:2);"))
    with pytest.raises(treeselect.InputError, match="other names"):
        treeselect.write(ranking, tmp_path / "a.trees", ts=newick("(c:2,(a:1,b:1):1);"))


def test_a_draw_of_sites_that_cannot_be_rooted_is_made_again():
    genomes = alignment(o="NAAA", a="AAAA", b="CAAA", c="CCAA", d="CCAA")
    ranking = treeselect.rank(genomes, outgroup="o", bootstrap=20, random_seed=1)
    assert ranking["rank_low"].tolist()[:2] == [1, 1]


def test_a_sample_on_the_edge_of_the_window_is_outside_it():
    tree = newick("((a:1,b:2):1,(c:1,d:2):1);")
    found = {w: treeselect.lbi(tree, 1, window=w).tolist() for w in (0, 0.9, 1, 1.1)}
    assert found[0] == found[0.9] == found[1] != found[1.1]


def test_unit_lengths_do_not_make_a_tree_look_unrooted():
    tree = treeselect.read(io.StringIO("((a,b),(c,d),e);"), unit_lengths=True)
    assert treeselect.rank(tree)["rank"].tolist() == [1, 1, 1, 1, 5]
