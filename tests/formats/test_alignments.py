"""FASTA, PHYLIP, NEXUS and Clustal."""

import dendropy
import pytest
from hypothesis import given
from hypothesis import strategies as st

from treeselect import formats
from treeselect.core.errors import InputError

# ACGTAC, AC-TTC and ACGTAG differ or lack a call at positions 2, 4 and 5.
EXPECTED = {"a": "GAC", "b_2": "?TC", "c": "GAG"}
NEXUS = "#nexus\n[a ; comment]\nBEGIN DATA;\nDIMENSIONS NTAX=3 NCHAR = 6;\n{};\nEND;"
LAYOUTS = {
    "fasta": ";old comment\n>a\nACG\nTAC\n>b_2\nac-ttc\n\n>c \nACG UAG",
    "fasta with dots": ">a\nACGTAC\n>b_2\n..N.T.\n>c\n.....G\n",
    "phylip relaxed": "3 6\na ACGTAC\nb_2\tAC?TTC\nc   ACG TAG\n",
    "phylip strict": "  3   6\na         ACGTAC\nb_2       AC-TTC\nc         ACGTAG\n",
    "phylip interleaved": "3 6 I\na  ACG\nb_2 ..-\nc  ...\n\n TAC\n .T.\n ..G\n",
    "phylip with names again": "3 6\na ACG\nb_2 AC-\nc ACG\na TAC\nb_2 TTC\nc TAG\n",
    "phylip sequential": "3 6\na ACG\nTAC\nb_2 AC-\nTTC\nc ACG\nTAG\n",
    "paml": "3 6\n\na\nACGTAC\nb_2\nAC-TTC\nc\nACG\nTAG\n",
    "clustal": "CLUSTAL W\n\na ACG 3\nb_2 AC- 2\nc ACG 3\n  ** \n\na TAC\nb_2 TTC\nc TAG\n  *.:\n",
    "muscle": "MUSCLE (3.8) multiple sequence alignment\n\na ACGTAC\nb_2 AC-TTC\nc ACGTAG\n",
    "kalign": "Kalign (2.0) alignment in ClustalW format\n\na ACGTAC\nb_2 AC-TTC\nc ACGTAG\n",
    "stockholm": "# STOCKHOLM 1.0\n#=GF SQ 3\na ACGTAC\nb_2 AC.TTC\nc ACGTAG\n//\n",
    "nexus": NEXUS.format(
        "FORMAT DATATYPE=DNA;\nMATRIX\na ACG\nTAC\n'b_2' AC{AG}TTC\nc[x]\nACGTAG"
    ),
    "nexus interleaved": NEXUS.format(
        "FORMAT interleave datatype=rna gap=Z matchchar=.;\n"
        "MATRIX [1\n2]\na ACG\nb_2 ..z\nc ...\n\na UAC\nb_2 .U.\nc ..G\n"
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_alignment(read, spelled, layout):
    alignment = read(LAYOUTS[layout])
    assert spelled(alignment) == EXPECTED
    assert (alignment.positions.tolist(), alignment.length) == ([2, 4, 5], 6)
    assert alignment.ancestral is None


def test_strict_phylip_names_may_hold_blanks_and_touch_the_sequence(read, spelled):
    assert spelled(read("2 2\nHomo sapieAC\nPan troglOAT")) == {
        "Homo sapie": "C",
        "Pan troglO": "T",
    }


def test_sequential_phylip_that_would_also_fit_as_interleaved(read):
    text = "2 30\n" + "".join(f"{name:10}{'A' * 10}\n{name[0] * 20}\n" for name in ("Cat", "Gnu"))
    assert read(text).names == ["Cat", "Gnu"]


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("ACGTACGTRN", "ACGTACGTAA", ["??", "AA"]),
        ("MKNRLE*X", "MKDYLEQB", ["NR*?", "DYQ?"]),
        ("0101?", "0110-", ["01?", "10?"]),
        ("AC.TACGT", "AC.TACGA", ["?T", "?A"]),
    ],
)
def test_the_alphabet_decides_what_is_missing(read, spelled, first, second, expected):
    assert list(spelled(read(f">a\n{first}\n>b\n{second}")).values()) == expected


@pytest.mark.parametrize(
    ("headers", "names"),
    [
        (["KX369547.1 Zika virus", "b"], ["KX369547.1", "b"]),
        (["hCoV-19/South Africa/1", "A/New York/2"], None),
        (["EPI1|South Africa|2020", "EPI2|Peru|2020"], None),
        (["gi|17|ref|NP_4.1| EGFR", "b <unknown description>"], ["gi|17|ref|NP_4.1|", "b"]),
        (["mouse1 day 3", "mouse1 day 5"], None),
        (["it's|x", "c.12A>G;#2"], None),
    ],
)
def test_a_description_is_cut_off_only_after_an_identifier(read, headers, names):
    assert read("".join(f">{header}\nAC\n" for header in headers)).names == (names or headers)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (">a\nACGT\n>b\nACG\n>c\nACGT", "'b' has 3 characters and 'a' has 4.*align"),
        (">a\nAC\n>a\nAC", "duplicate names: 'a'"),
        (">a\nAC\n>\nAC", "number 2 has no name"),
        (">a\n>b\n", "no sequences"),
        (">a\nACGTACGT\n>b\nACGTAC7T", "'b', position 7: '7'"),
        (">a\nACGTACGT\n>b\nACGTACET", "'b', position 7: 'E' is not a nucleotide"),
        (">a\nAC\n>b\nAé", "'b', position 2"),
        ("3 4\na ACGT\nb ACGT\n", "3 sequences of 4 characters, but there are 2"),
        ("2 4\na ACGT\nb ACG\n", "'b' has 3"),
        ("2 2\na AC\nb AT\n2 2\na CC\nb TT\n", "several alignments"),
        ("CLUSTAL\n\na AC\na AT\nb AC\n", "duplicate names"),
        (LAYOUTS["stockholm"] * 2, "line 7: a second alignment"),
        (">P1;a\ntitle\nMKLE*\n>P1;b\ntitle\nMKLF*\n", "PIR"),
        (NEXUS.format("MATRIX\na ACGTAC\nb ACGTAC"), "line 5.*NTAX is 3, but there are 2"),
        (NEXUS.format("MATRIX\na ACGTA\nb ACGTAC\nc ACGTAC"), "'a' has 5"),
        (NEXUS.format("FORMAT TRANSPOSE; MATRIX\n1 ACG"), "transposed"),
        (NEXUS.format("FORMAT DATATYPE=STANDARD; MATRIX\na AAAAAA\nb AAAAAB\nc AAAAAA"), "digit"),
        ("#NEXUS\nbegin paup; end;", "neither"),
    ],
)
def test_faults_are_named(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_fasta_longer_than_a_block(read):
    row = "ACGT" * 15 + "\n"
    alignment = read(f">a\n{row * 50_000}>b\n{row * 49_999}{row[:-2]}A\n")
    assert (alignment.length, alignment.positions.tolist()) == (3_000_000, [2_999_999])


@given(st.lists(st.text("ACGTN-", min_size=75, max_size=75), min_size=2, max_size=4))
def test_against_what_dendropy_writes(read, spelled, sequences):
    given_as = {f"taxon{number}": sequence for number, sequence in enumerate(sequences)}
    columns = [c for c in zip(*sequences, strict=True) if len(set(c)) > 1 or c[0] in "N-"]
    expected = {
        name: "".join(column[row] if column[row] in "ACGT" else "?" for column in columns)
        for row, name in enumerate(given_as)
    }
    matrix = dendropy.DnaCharacterMatrix.from_dict(given_as)
    assert spelled(formats.read(matrix)) == expected
    for schema in ("fasta", "phylip", "nexus"):
        assert spelled(read(matrix.as_string(schema))) == expected
