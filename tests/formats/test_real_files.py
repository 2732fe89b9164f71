"""Other people's files, against counts made with other programs."""

import cyvcf2
import dendropy
import numpy as np
import pytest

from treeselect import formats
from treeselect.core.errors import InputError


@pytest.mark.parametrize(
    ("name", "genomes", "length"),
    [
        ("zika_aligned.fasta", 11, 10_769),
        ("h3n2_HA1_protein.fasta", 119, 329),
        ("lowercase_aligned.fasta", 7, 468),
        ("iqtree_example.phy", 17, 1998),
        ("strict_interleaved_protein.phy", 3, 384),
        ("opuntia.aln", 7, 156),
        ("gubbins_no_GT.vcf", 14, 3_043_210),
    ],
)
def test_alignments(data, name, genomes, length):
    alignment = formats.read(data / "formats" / name)
    assert (len(alignment.names), alignment.length) == (genomes, length)


def test_unaligned_sequences_are_refused(data):
    with pytest.raises(InputError, match="not aligned"):
        formats.read(data / "formats/zika_unaligned_lowercase.fasta")


@pytest.mark.parametrize(
    ("name", "schema"),
    [
        ("beast_mcc.tree", "nexus"),
        ("fasttree_quoted.nwk", "newick"),
        ("raxml_bipartitions.nwk", "newick"),
    ],
)
def test_trees_as_dendropy_reads_them(data, name, schema):
    path = data / "formats" / name
    theirs = dendropy.Tree.get(path=path, schema=schema, preserve_underscores=True)
    ts = formats.read(path)
    depths = {ts.node(u).metadata["name"]: ts.max_root_time - ts.node(u).time for u in ts.samples()}
    theirs.seed_node.edge.length = None
    assert depths == pytest.approx(
        {x.taxon.label: x.distance_from_root() for x in theirs.leaf_nodes()}
    )


@pytest.mark.parametrize(
    ("name", "samples"),
    [("cassiopeia_tumour.tree", 226), ("zika_auspice_v2.json", 33), ("slim_WF_Y.v4.2.2.trees", 5)],
)
def test_other_genealogies(data, name, samples):
    assert formats.read(data / "formats" / name, unit_lengths=True).num_samples == samples


def test_vcf_as_htslib_reads_it(data):
    path = data / "formats/tb_diploid_coded.vcf.gz"
    alignment = formats.read(path)
    ours = dict(zip(alignment.positions + 1, alignment.genotypes, strict=True))
    records = list(cyvcf2.VCF(path))
    positions = np.array([record.POS for record in records])
    compared = 0
    for record in records:
        alleles = [record.REF, *record.ALT]
        if max(map(len, alleles)) == 1 and (positions == record.POS).sum() == 1:
            calls = ["ACGT".find(alleles[a]) if a == b >= 0 else -1 for a, b, _ in record.genotypes]
            if len(set(calls)) > 1:
                assert ours[record.POS].tolist() == calls
                compared += 1
    assert compared > 500


def test_metadata(data):
    assert len(formats.read_dates(data / "formats/tb_metadata.tsv")) == 165
    dates = formats.read_dates(data / "formats/zika_metadata.tsv")
    assert (dates.latest > dates.earliest).sum() == 4
