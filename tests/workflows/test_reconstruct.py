import json
import warnings

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import tskit
from hypothesis import given

import treeselect
from tests.examples import (
    alignment,
    matrices,
    naive_distances,
    naive_heights,
    neutral,
    newick,
    scores,
)
from treeselect.core import threads
from treeselect.core.alignment import Alignment
from treeselect.core.metadata import sample_names
from treeselect.reconstruction import steps


def letters(genomes):
    rows = zip(genomes.alleles, genomes.genotypes, strict=True)
    return [[(*alleles, None)[genotype] for genotype in row] for alleles, row in rows]


def clades(ts):
    tree, names = ts.first(), dict(zip(ts.samples(), sample_names(ts), strict=True))
    return {"".join(sorted(names[u] for u in tree.samples(node))) for node in tree.nodes()}


def test_plenty_of_mutations_give_the_true_tree():
    truth = neutral(12, sites=30_000)
    inferred = treeselect.reconstruct(truth)
    agreement = treeselect.compare(truth, inferred)
    assert agreement["robinson_foulds"] == 0
    assert agreement["time_correlation"] > 0.999
    assert np.array_equal(inferred.genotype_matrix(), truth.genotype_matrix())
    assert inferred.time_units == "mutations"
    tskit.validate_provenance(json.loads(inferred.provenance(-1).record))


@given(matrices())
def test_genotypes_come_back_with_their_gaps_and_the_fewest_mutations(matrix):
    with warnings.catch_warnings(action="ignore"):
        ts = treeselect.reconstruct(matrix)
    assert letters(Alignment.from_tskit(ts)) == letters(Alignment.from_matrix(matrix))
    tree = ts.first()
    for site, row in zip(ts.sites(), matrix, strict=True):
        on_branches = [mutation for mutation in site.mutations if mutation.node != tree.root]
        if row.max() >= 0:
            assert len(on_branches) == len(tree.map_mutations(row, [*"0123"])[1])


def test_the_work_may_be_cut_into_slices_anywhere(monkeypatch):
    rng = np.random.default_rng(1)
    matrix = neutral(300, sites=1500).genotype_matrix()
    matrix[::50] = rng.integers(-1, 30, matrix[::50].shape)
    whole = treeselect.reconstruct(matrix)
    assert letters(Alignment.from_tskit(whole)) == letters(Alignment.from_matrix(matrix))
    monkeypatch.setattr(threads, "_CELLS", 1)
    sliced = treeselect.reconstruct(matrix)
    assert sliced.tables.edges == whole.tables.edges
    assert sliced.tables.mutations == whole.tables.mutations
    assert sliced.nodes_time == pytest.approx(whole.nodes_time)


def test_heights_follow_the_papers_rule():
    # a, b and c are alike; d differs from them at 2 sites; e at 6, and from d at 8.
    genomes = alignment(
        a="CCAAAAAA", b="CCAAAAAA", c="CCAAAAAA", d="CCCCAAAA", e="AAAACCCC", out="AAAAAAAA"
    )
    ts = treeselect.reconstruct(genomes, outgroup="out")
    assert clades(ts) == {*"abcde", "abc", "abcd", "abcde"}
    assert ts.nodes_time[5:] == pytest.approx([0, 1, (3 * 6 + 8) / 4 / 2], abs=1e-9)


@pytest.mark.parametrize("seed", range(1, 6))
def test_heights_where_nothing_collapses(seed):
    truth = neutral(8, sites=20_000, seed=seed)
    square, tree = naive_distances(truth.genotype_matrix()), treeselect.reconstruct(truth).first()
    expected = naive_heights(tree, lambda _, u, v: square[u, v])
    assert {node: tree.time(node) for node in tree.nodes()} == pytest.approx(expected, abs=1e-9)


def test_the_outgroup_decides_the_root_against_the_clock():
    # a and b are close, but b shares its first mutation with the distant c and d.
    genomes = alignment(
        a="ACAAAAAAAA", b="CAAAAAAAAA", c="CACCCCCCCA", d="CACCCCCCAC", out="AAAAAAAAAA"
    )
    assert "ab" not in clades(treeselect.reconstruct(genomes, outgroup="out"))
    assert "ab" in clades(treeselect.reconstruct(genomes.take_genomes([0, 1, 2, 3])))


def test_dates_root_by_the_clock():
    ladder = {
        name: "C" * 3 * i + "A" * (12 - 3 * i) + "A" * i + "G" + "A" * (4 - i)
        for i, name in enumerate("abcde")
    }
    dates = {name: 2000.5 + i for i, name in enumerate("abcde")}
    ts = treeselect.reconstruct(alignment(**ladder), dates=dates)
    assert "bcde" in clades(ts)
    assert ts.metadata["treeselect"]["rooted_by"] == "clock"
    assert "bcde" not in clades(treeselect.reconstruct(alignment(**ladder)))


@given(matrices())
@pytest.mark.parametrize("method", ["fps", "lbi", "consensus"])
def test_the_order_of_the_input_changes_nothing(method, matrix):
    table = pd.DataFrame(matrix.T, index=[f"g{i}" for i in range(matrix.shape[1])])
    with warnings.catch_warnings(action="ignore"):
        first, second = (treeselect.rank(rows, method=method) for rows in (table, table[::-1]))
    pd.testing.assert_frame_equal(first.drop(columns="node"), second.drop(columns="node"))
    for _, alike in table.groupby(list(table)):
        assert first.set_index("name")["score"][alike.index].nunique(dropna=False) == 1


def test_rounding_does_not_choose_between_two_roots():
    rows = "1111-1010010-31- 000011012-301-00 0000021-00100111 0000021-0010-11- 00000-12001-1-10"
    matrix = np.array(
        [[-1 if call == "-" else int(call) for call in row] for row in rows.split()]
    ).T
    found = [treeselect.rank(np.roll(matrix, shift, axis=1))["score"] for shift in range(5)]
    assert np.ptp(found, axis=0).max() < 1e-9


@pytest.mark.parametrize("method", ["fps", "lbi", "consensus"])
@pytest.mark.parametrize("constant", ["G", "G" * 30])  # flagged by its length, or by the sites
def test_a_flagged_genome_changes_nothing_for_the_others(method, constant):
    good = {"a": "AAACCCCCCCC", "b": "AAACCCCCCCA", "c": "NNNCCCCANNN", "d": "AAAAAAAAAAA"}
    good = {name: genome + constant for name, genome in good.items()}
    junk = "TTTNNNNNNNN" + constant
    with pytest.warns(treeselect.TreeselectWarning, match="no score: 'junk'$"):
        found = treeselect.rank(alignment(**good, junk=junk), method=method)
    assert found["score"][:4].equals(treeselect.rank(alignment(**good), method=method)["score"])


def test_the_bootstrap_draws_no_site_that_only_a_flagged_genome_varies_at(monkeypatch):
    drawn, take = set(), Alignment.take_sites
    monkeypatch.setattr(Alignment, "take_sites", lambda a, s: drawn.update(s) or take(a, s))
    genomes = alignment(a="AAACCCCC", b="AAACCCCA", c="AAAAAAAA", junk="TTNNNNNN")
    with pytest.warns(treeselect.TreeselectWarning, match="no score: 'junk'$"):
        treeselect.rank(genomes, bootstrap=20, random_seed=1)
    assert genomes.positions[sorted(drawn)].tolist() == [3, 4, 5, 6, 7]


def test_only_genotypes_are_seen():
    truth = treeselect.simulate(
        population_size=300, mutation_rate=0.05, samples=20, random_seed=1, look_ahead=50
    )
    from_matrix = treeselect.reconstruct(truth.genotype_matrix())
    inferred = treeselect.reconstruct(truth)
    assert np.sort(inferred.nodes_time) == pytest.approx(np.sort(from_matrix.nodes_time))
    assert {key for node in inferred.nodes() for key in node.metadata} == {"name"}
    assert len(inferred.tables.mutations.metadata) == 0
    with pytest.raises(treeselect.InputError, match="no true fitness"):
        treeselect.fitness(inferred)


def test_two_genomes_make_a_tree():
    assert treeselect.reconstruct(alignment(a="AAT", b="ACG")).nodes_time.tolist() == [0, 0, 1]


@pytest.mark.parametrize("method", ["fps", "lbi", "consensus"])
def test_a_mostly_missing_genome_is_flagged_and_last(method):
    matrix = neutral(15).genotype_matrix()
    junk = np.where(np.arange(len(matrix)) < 10, matrix[:, 0], -1)
    with pytest.warns(treeselect.TreeselectWarning, match="'n15'"):
        ranking = treeselect.rank(np.column_stack([matrix, junk]), method=method)
        stored = treeselect.reconstruct(np.column_stack([matrix, junk]))
        again = treeselect.rank(stored, method=method)
    assert ranking.iloc[-1][["name", "rank", "flag"]].tolist() == ["n15", 16, "mostly missing"]
    assert scores(again) == pytest.approx(scores(ranking), nan_ok=True)


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        (alignment(a="ACGT", b="ACGT", c="ANGT"), {}, "no variation"),
        (alignment(a="ACGT", b="ACGT", c="TTTT"), {"outgroup": "c"}, "no variation"),
        (alignment(a="ACGT"), {}, "at least 2 genomes"),
        (alignment(alpha="AC", b="AA"), {"outgroup": "alp"}, "did you mean 'alpha'"),
        (alignment(a="AC", b="AA", c="AN"), {"outgroup": "c"}, "outgroup has no call"),
        (alignment(a="AC", b="AA"), {"correction": "k2p"}, "jukes-cantor, tamura-nei"),
        (alignment(a="AC", b="AA"), {"dates": {"x": "2020-01-01"}}, "none of the samples"),
        (newick("(a:1,b:1);"), {}, "needs genotypes"),
        (np.array([[0, 0.5]]), {}, "whole numbers"),
        (np.array([0, 1]), {}, "sites by genomes"),
        (pd.DataFrame([[0], [1]], index=["a", "a"]), {}, "duplicate names: 'a'"),
    ],
)
def test_bad_input_names_its_cause(source, options, cause):
    with pytest.raises(treeselect.InputError, match=cause):
        treeselect.reconstruct(source, **options)


def test_too_many_genomes_are_refused_with_a_way_out(monkeypatch):
    monkeypatch.setattr(steps, "MAX_HAPLOTYPES", 5)
    with pytest.raises(treeselect.InputError, match="Newick file instead"):
        treeselect.reconstruct(np.eye(6, dtype=int))


@pytest.mark.filterwarnings("ignore::treeselect.TreeselectWarning")
def test_a_genome_that_is_missing_where_the_others_agree_is_flagged_everywhere(tmp_path):
    same = "ACGT" * 50
    genomes = alignment(a=same + "AAA", b=same + "CCA", c=same + "CCT", d="N" * 200 + "CCN")
    ts, whole = (
        treeselect.reconstruct(genomes),
        treeselect.reconstruct(genomes.take_genomes([0, 1, 2])),
    )
    assert treeselect.fps(ts.first()) == pytest.approx(
        [*treeselect.fps(whole), np.nan], nan_ok=True
    )
    assert treeselect.shape.t2(ts) == pytest.approx(treeselect.shape.t2(whole))
    treeselect.write(ts, tmp_path / "a.nwk")
    assert sample_names(treeselect.read(tmp_path / "a.nwk")) == [*"abc"]


def test_masked_and_nullable_genotypes_are_missing():
    masked = np.ma.masked_equal([[0, 1, 9], [1, 0, 0]], 9)
    nullable = pd.DataFrame([[0, 1], [1, 0], [None, 0]], dtype="Int64")
    for source in (masked, nullable):
        assert treeselect.read(source).genotypes.tolist() == [[0, 1, -1], [1, 0, 0]]


def test_sparse_matrices_are_genotypes_too():
    matrix = np.tri(4, dtype=int)
    for source in (scipy.sparse.csr_array(matrix), scipy.sparse.csr_matrix(matrix).todense()):
        assert treeselect.rank(source).equals(treeselect.rank(matrix))
