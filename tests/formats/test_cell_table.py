import warnings

import pytest

from treeselect.core.errors import InputError
from treeselect.core.notes import TreeselectWarning

EXPECTED = {"a": "01?", "b": "110"}


@pytest.mark.parametrize(
    "text",
    [
        "cell,TP53,KRAS,NF1\na,0,1,NA\nb,1,1,0\n",
        "cellIDxmutID\tTP53\tKRAS\tNF1\na\t0\t1\t?\nb\t1\t1\t0\n",
        "Patient 4;;;\n;;;\nsample;TP53;KRAS;NF1\na;0,0;1,0;\nb;1,0;2,0;0,0\n",
        "barcode TP53 KRAS NF1\na  FALSE TRUE -\nb  TRUE TRUE FALSE \n",
        "mutation,a,b\nTP53,0,2\nKRAS,1,1\nNF1,3,0\n",
        '"","cell","TP53","KRAS","NF1"\n"1","a",0,1,NA\n"2","b",1,1,0\n',
        "variant,a,b\nTP53,0/0,0/1\nKRAS,1/1,0/1\nNF1,./.,0/0\n",
    ],
)
def test_a_labelled_corner_leaves_no_doubt(read, spelled, text):
    with warnings.catch_warnings(action="error"):
        alignment = read(text)
    assert spelled(alignment) == EXPECTED
    assert alignment.site_names == ["TP53", "KRAS", "NF1"]
    assert alignment.ancestral.tolist() == [0, 0, 0]


@pytest.mark.parametrize("top", [",a,b", '"a","b"'])
def test_labels_that_look_like_mutations(read, spelled, top):
    with warnings.catch_warnings(action="error"):
        assert spelled(read(f"{top}\nchr1:5,0,1\n2:77,1,1\n35G>A,NA,0\n")) == EXPECTED


def test_columns_that_place_a_mutation_make_its_name(read, spelled):
    alignment = read("CHROM,POS,REF,ALT,a,b\n1,50,A,C,0,1\n1,70,G,T,1,1\nX,9,C,T,NA,0\n")
    assert spelled(alignment) == EXPECTED
    assert alignment.site_names == ["1:50:A:C", "1:70:G:T", "X:9:C:T"]


def test_a_column_of_depths_is_not_lineage_tracing(read):
    with pytest.raises(InputError, match="31 is not a genotype"):
        read("cell,depth,x\na,31,0\nb,45,1\nc,27,1\nd,60,0\n")


def test_labels_that_say_nothing(read, spelled):
    with pytest.warns(TreeselectWarning, match="each row for a cell"):
        assert spelled(read(",x,y,z\na,0,1,NA\nb,1,1,0\n")) == EXPECTED


@pytest.mark.parametrize(
    "text", ["0 2\n1 1\n3 0\n", "0.0e+00 1.0e+00\n1.0e+00 1.0e+00\n-1.0e+00 0.0e+00\n"]
)
def test_no_labels_is_scite(read, spelled, text):
    with pytest.warns(TreeselectWarning, match="as SCITE does"):
        assert spelled(read(text)) == {"n0": "01?", "n1": "110"}


def test_sifit_numbers_its_rows(read, spelled):
    with pytest.warns(TreeselectWarning, match="as SCITE does"):
        alignment = read("".join(f"{row} 0 {row % 2} 3\n" for row in range(6)))
    assert spelled(alignment) == {"n0": "000000", "n1": "010101", "n2": "??????"}


def test_a_header_longer_than_the_look_ahead(read):
    header = ",".join(f"chr1:{position}" for position in range(10_000))
    assert read(f"cell,{header}\na{',0' * 10_000}\nb{',1' * 10_000}").names == ["a", "b"]


def test_sphyr_says_its_shape(read, spelled):
    assert spelled(read("2 #cells\n3 #SNVs\n0 1 -1\n1 1 0\n")) == {"n0": "01?", "n1": "110"}


def test_a_2_with_no_other_sign_of_missing_data(read, spelled):
    with pytest.warns(TreeselectWarning, match="2 as missing"):
        assert spelled(read("cell,x,y,z\na,0,1,2\nb,1,1,0\n")) == EXPECTED


def test_lineage_tracing_states_stay_apart(read, spelled):
    with pytest.warns(TreeselectWarning, match="state of its own"):
        assert spelled(read("cellBC,r1,r2,r3\na,3,-,9\nb,512,0,2\n")) == {"a": "1?2", "b": "201"}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("b,0,0.5,1", "line 3, column 'y': '0.5'"),
        ("b,0,7,1", "mutation 2 of cell 2: 7"),
        ("b,0,1", "line 3: 3 columns"),
        ("a,0,1,1", "duplicate names"),
        (",0,1,1", "number 2 has no name"),
        ("Total,0,1,1", "'Total'"),
    ],
)
def test_faults_are_placed(read, rows, cause):
    with pytest.raises(InputError, match=cause):
        read(f"cell,x,y,z\na,0,1,1\n{rows}\n")
