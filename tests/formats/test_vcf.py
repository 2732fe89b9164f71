import cyvcf2
import msprime
import numpy as np
import pytest

from treeselect import formats
from treeselect.core.errors import InputError
from treeselect.core.notes import TreeselectWarning

HEADER = """##fileformat=VCFv4.2
##contig=<ID=x,length=20>
##contig=<ID=y,length=10>
##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">
#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ta\tb 2\tc
"""


def vcf(*records, keys="GT", verdict="PASS"):
    """From records written as "contig position REF ALT call call call"."""
    rows = [record.split() for record in records]
    fields = ([*row[:2], ".", *row[2:4], ".", verdict, ".", keys, *row[4:]] for row in rows)
    return HEADER + "".join("\t".join(row) + "\n" for row in fields)


@pytest.mark.parametrize(
    ("records", "expected"),
    [
        (["x 3 A C 0 1 ."], ["A", "C", "?"]),
        (["x 3 a c 0/0:9 1|1:7,2 |1"], ["A", "C", "C"]),
        (["x 3 A C,T 2/2 1/1/1 0/1"], ["T", "C", "?"]),
        (["x 3 A C ./1 ./. 1"], ["?", "?", "C"]),
        (["x 3 A *,N,<DEL> 1 2 3"], ["?", "?", "?"]),
        (["x 3 A . 0 0 ."], ["A", "A", "?"]),
        (["x 3 ACG TCA 0 1 ."], ["AG", "TA", "??"]),  # two substitutions in one record
        (["x 3 AC TC,A 0 1 2"], ["AC", "TC", "A?"]),  # a deletion is a gap
        (["x 3 ACG A 1 0 0", "x 4 C T 0 1 0"], ["??", "TG", "CG"]),  # also under a substitution
        (["x 3 AC A . 0/1 0", "x 4 C T 0 0 1"], ["C", "C", "T"]),
        (["x 3 ATAT AAT,A 1 2 0"], ["?AT", "???", "TAT"]),
        (["x 1 AC C 1 0 0"], ["?", "A", "A"]),  # At the start, the anchor follows.
        (["x 3 A AT,G 1 2 0"], ["A", "G", "A"]),  # An insertion keeps its anchor.
        (["x 3 ACGT ACGTT,ATGT,ACG 1 2 3"], ["CT", "TT", "C?"]),  # padded on both sides
        (["x 3 A AT 1 . 0", "x 5 A <DUP> 1 0 0", "x 7 A A[y:5[ 1 0 0"], ["", "", ""]),
        (["x 3 A C 1 0 0", "x 3 A G 0 1 ."], ["C", "G", "?"]),  # split by bcftools norm
        (["x 3 A C 1 1 0", "x 3 A G . 1 0"], ["C", "?", "A"]),
        (["x 9 A C 1 0 0", "x 3 G T 0 1 0", "x 5 A T 1 1 1"], ["GC", "TA", "GA"]),
        (["x 0 0 1 0 1 1"], ["0", "1", "1"]),  # as tskit writes a binary model
    ],
)
def test_calls(read, spelled, records, expected):
    assert spelled(read(vcf(*records))) == dict(zip(["a", "b 2", "c"], expected, strict=True))


def test_the_same_genomes_as_fasta(read):
    from_vcf = read(vcf("x 1 A T 0 1 1", "x 2 CCC C 1 0 0", "x 20 G C,A 2 . 1"))
    middle = "C" * 15
    from_fasta = read(f">a\nAC--{middle}A\n>b 2\nTCCC{middle}N\n>c\nTCCC{middle}C")
    for part in ("names", "genotypes", "alleles", "positions", "length", "ancestral"):
        np.testing.assert_array_equal(getattr(from_vcf, part), getattr(from_fasta, part))


def test_contigs_lie_end_to_end_and_are_written_apart(read, tmp_path):
    alignment = read(vcf("x 3 A C 0 1 0", "y 2 G T 0 0 1"))
    assert (alignment.positions.tolist(), alignment.length) == ([2, 21], 30)
    assert alignment.site_names == ["x:3", "y:2"]
    formats.write(alignment, tmp_path / "out.vcf")
    written = cyvcf2.VCF(tmp_path / "out.vcf")
    assert list(written.seqlens) == [20, 10]
    assert [(record.CHROM, record.POS) for record in written] == [("x", 3), ("y", 2)]


def test_what_is_left_out_is_reported(read, said):
    failed = vcf("x 9 A C 0 1 1", verdict="LowQual").removeprefix(HEADER)
    assert read(vcf("x 3 A C 0 1 0", "x 5 A AT 0 1 0") + failed).positions.tolist() == [2]
    assert "1 indel" in said() and "1 record(s) whose FILTER" in said()


def test_a_call_that_fails_its_own_filter_is_missing(read, spelled):
    text = vcf("x 3 A C 0:9:PASS 1:2:lowDP 1", keys="GT:DP:FT")
    assert spelled(read(text)) == {"a": "A", "b 2": "?", "c": "C"}


def test_true_diploids_are_warned_of(read):
    with pytest.warns(TreeselectWarning, match="heterozygous"):
        read(vcf("x 3 A C 0|1 1|0 1|1"))


def test_gubbins_writes_bases_and_trailing_tabs(read, spelled):
    text = vcf("x 3 T -,G T - G", "x 4 T C N C T", keys="AB").replace("\n", "\t\n")
    assert spelled(read(text)) == {"a": "T?", "b 2": "?C", "c": "GT"}


def test_bcf(spelled, tmp_path):
    (tmp_path / "in.vcf").write_text(vcf("x 3 A C,G 2/2 1 .", "y 2 G T 0 0 1"))
    records = cyvcf2.VCF(tmp_path / "in.vcf")
    writer = cyvcf2.Writer(str(tmp_path / "in.bcf"), records, mode="wb")
    for record in records:
        writer.write_record(record)
    writer.close()
    assert spelled(formats.read(tmp_path / "in.bcf")) == {"a": "GG", "b 2": "CG", "c": "?T"}


def test_against_tskit(read, spelled):
    ts = msprime.sim_ancestry(20, ploidy=1, sequence_length=60, random_seed=1)
    ts = msprime.sim_mutations(ts, rate=0.3, random_seed=1)
    varying = [column for column in zip(*ts.haplotypes(), strict=True) if len(set(column)) > 1]
    expected = ["".join(genome) for genome in zip(*varying, strict=True)]
    assert list(spelled(read(ts.as_vcf(allow_position_zero=True))).values()) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (vcf("x 3 A C 0 1"), "line 6: 11 columns"),
        (vcf("x 3 A C 0 2 1"), "line 6: the call '2' of 'b 2'"),
        (vcf("x 3 A . 0 1 0"), "the call '1'"),
        (vcf("x 3 A C 0 1/ 1"), "the call '1/'"),
        (vcf("x 3.5 A C 0 1 1"), "POS"),
        (vcf("x 3 A ! 0 1 1"), "'!' in REF or ALT"),
        (vcf("x 3 A C 0 1 1", keys="PL"), "GT"),
        (vcf(), "no records"),
        (HEADER.replace("\t", " "), "tabs"),
        (HEADER.partition("\tFORMAT\t")[0], "no samples"),
        (vcf("x 3 A C 0 1 1").replace("\tc\n", "\ta\n"), "duplicate"),
    ],
)
def test_faults_are_placed(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
