import json
import os

import cyvcf2
import dendropy
import msprime
import numpy as np
import pandas as pd
import pytest
import tskit
from hypothesis import given
from hypothesis import strategies as st

from treeselect import formats
from treeselect.core import metadata
from treeselect.core.errors import InputError

NAMES = st.lists(st.text("aB1_ '\"\\()[]:;,=é", min_size=1), min_size=3, max_size=3, unique=True)
FASTA = ">it's\nACGTNA\n>b_c d\nAC-TNC\n>007\nTCGTNG\n"


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    def written(data, ending):
        path = tmp_path_factory.getbasetemp() / f"written{ending}"
        formats.write(data, path)
        return path

    return written


def star(names, lengths):
    tips = [{"name": n, "node_attrs": {"div": x}} for n, x in zip(names, lengths, strict=True)]
    return json.dumps({"tree": {"name": "root", "children": tips}})


@given(NAMES, st.lists(st.floats(1e-12, 1e6), min_size=3, max_size=3))
def test_names_and_lengths_read_back(read, written, names, lengths):
    ts = read(star(names, lengths))
    for ending in (".nwk", ".nex"):
        back = formats.read(written(ts, ending))
        assert [node.metadata["name"] for node in back.nodes()] == [*names, "root"]
        np.testing.assert_allclose(back.nodes_time, ts.nodes_time, atol=1e-15 * max(lengths))


@pytest.mark.parametrize(("ending", "schema"), [(".nwk", "newick"), (".nex", "nexus")])
def test_dendropy_reads_our_trees(read, written, ending, schema):
    names = ["it's", "a_b", "x (y):[z]"]
    tree = dendropy.Tree.get(path=written(read(star(names, [1, 2, 3])), ending), schema=schema)
    found = {tip.taxon.label: tip.edge.length for tip in tree.leaf_nodes()}
    assert (found, tree.is_rooted) == (dict(zip(names, [1, 2, 3], strict=True)), True)


def test_every_internal_node_is_named(read, written):
    text = written(read("((a:1,b:2)99:0.5,c:3)top;"), ".nwk").read_text()
    assert text == "((a:1.0,b:2.0)n3:0.5,c:3.0)top:0.0;\n"


def test_nexus_keeps_dates(read, written):
    back = formats.read(written(read("(a[&date=2001.5]:1,b:2);"), ".nex"))
    assert back.node(0).metadata == {"name": "a", "date": 2001.5}


def test_a_sampled_ancestor_becomes_a_tip(written, clades):
    tables = tskit.Tree.generate_comb(3).tree_sequence.dump_tables()
    tables.nodes[3] = tables.nodes[3].replace(flags=tskit.NODE_IS_SAMPLE)
    back = formats.read(written(tables.tree_sequence(), ".nwk"))
    assert clades(back) == {"n0": 2, "n1": 1, "n2": 1, "n3": 0, "n1+n2+n3": 1}


@pytest.mark.parametrize("ending", [".fa", ".nex.xz", ".vcf.gz", ".fasta.zst", ".vcf.bz2"])
@pytest.mark.parametrize("fasta", [FASTA, ">a\n010?\n>b\n0111\n"])
def test_genomes_read_back_with_their_missing_calls(read, written, spelled, ending, fasta):
    alignment = read(fasta)
    back = formats.read(written(alignment, ending))
    assert (spelled(back), back.length) == (spelled(alignment), alignment.length)
    assert back.positions.tolist() == alignment.positions.tolist()


def test_fasta_has_the_positions_that_do_not_vary(read, written):
    assert written(read(FASTA), ".fa").read_text() == FASTA.replace("-", "N")
    assert written(read(">a\nMEN-\n>b\nMEQL"), ".fa").read_text() == ">a\nMENX\n>b\nMEQL\n"


def test_htslib_reads_our_vcf(written):
    ts = msprime.sim_ancestry(9, ploidy=1, sequence_length=9, random_seed=1)
    ts = msprime.sim_mutations(ts, rate=1, random_seed=1)
    path = written(ts, ".vcf.gz")
    assert path.read_bytes()[12:14] == b"BC"  # bgzip's blocks, which can be indexed
    records = cyvcf2.VCF(path)
    assert records.samples == metadata.sample_names(ts)
    for record, variant in zip(records, ts.variants(), strict=True):
        assert (variant.site.position + 1, variant.alleles[0]) == (record.POS, record.REF)
        alleles = [record.REF, *record.ALT]
        assert [alleles[call[0]] for call in record.genotypes] == variant.states().tolist()


def test_slim_alleles_at_fractional_positions(written):
    ts = msprime.sim_ancestry(5, ploidy=1, random_seed=1)
    model = msprime.SLiMMutationModel(type=1)
    ts = msprime.sim_mutations(ts, rate=3, model=model, discrete_genome=False, random_seed=1)
    for ending in (".fa", ".vcf"):
        back = formats.read(written(ts, ending))
        np.testing.assert_array_equal(back.genotypes, ts.genotype_matrix())


def test_impossible_conversions_leave_no_file(read, tmp_path):
    recombining = msprime.sim_ancestry(4, sequence_length=9, recombination_rate=1, random_seed=1)
    for data, name, cause in [
        (read(FASTA), "a.nwk", "treeselect reconstruct"),
        (read(FASTA), "a.trees", "treeselect reconstruct"),
        (read("(a:1,b:1);"), "a.fasta", "no sites"),
        (recombining, "a.nex", "local trees"),
        (read(">a\nMEN\n>b\nMEQ"), "a.vcf", "proteins"),
        (read(">a\tb\nA\n>c\nC"), "a.vcf", "cannot hold the name"),
        (read(FASTA), "a.doc", "ending"),
    ]:
        with pytest.raises(InputError, match=cause):
            formats.write(data, tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="needs /dev/fd")  # noqa: PTH112
def test_a_descriptor_that_points_at_a_file_is_added_to(tmp_path):
    log = tmp_path / "log"
    log.write_text("before\n")
    with log.open("a") as file:
        formats.write_table(pd.DataFrame({"name": ["a"]}), f"/dev/fd/{file.fileno()}")
    assert log.read_text() == "before\nname\na\n"


def test_a_read_only_folder_is_refused_before_any_work(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode: False)  # Root may write anywhere.
    assert formats.check_output("-", "table") == "tsv"
    with pytest.raises(InputError, match="read-only"):
        formats.check_output(tmp_path / "a.tsv", "table")
