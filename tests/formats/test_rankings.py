import csv
import gzip
import io
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from treeselect import formats
from treeselect.core.errors import InputError

NAMES = st.text("ab07 ,;'\"=+-@\t\né", min_size=1) | st.sampled_from(["NA", "nan", "1e3", "-1"])


@given(st.dictionaries(NAMES, st.floats(allow_nan=False), min_size=1))
def test_tables_read_back_exactly(tmp_path_factory, scores):
    frame = pd.DataFrame({"name": list(scores), "rank": 1, "score": list(scores.values())})
    for name in ("out.tsv", "out.CSV", "out.csv.gz"):
        path = tmp_path_factory.getbasetemp() / name
        formats.write_table(frame, path)
        assert formats.read_ranking(path).to_dict("list") == frame.to_dict("list")


def test_standard_output(capsys):
    frame = pd.DataFrame({"name": ["=a", "b"], "rank": pd.array([1, None]), "score": [0.1, np.nan]})
    formats.write_table(frame, None)
    assert capsys.readouterr().out == "name\trank\tscore\n=a\t1\t0.1\nb\t\t\n"


def test_csv_holds_no_formula(tmp_path):
    frame = pd.DataFrame({"name": ["=1+1", " @x", "-2+3", "é"], "+x": "-0.5", "score": -1.0})
    formats.write_table(frame, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_bytes().startswith(b"\xef\xbb\xbf")  # for Excel
    rows = list(csv.reader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert rows[:2] == [["name", "'+x", "score"], ["'=1+1", "-0.5", "-1.0"]]
    assert [row[0] for row in rows[2:]] == ["' @x", "'-2+3", "é"]


def test_a_ranking_saved_by_a_spreadsheet():
    frame = formats.read_ranking(io.StringIO("Name; Score\r\n007;1.5\r\n;\r\n"))
    assert frame.to_dict("list") == {"name": ["007"], "score": [1.5]}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n1,2", "`name` column"),
        ("name,score\na,x", "score of 'a'"),
        ("name,score\n,1", "line 2"),
    ],
)
def test_faulty_rankings(text, cause):
    with pytest.raises(InputError, match=cause):
        formats.read_ranking(io.StringIO(text))


def test_node_data(tmp_path):
    frame = pd.DataFrame({"name": ["a", "n2"], "lbi": [0.5, np.nan], "rank": np.int32([1, 2])})
    formats.write_node_data(frame, tmp_path / "out.json.gz")
    document = json.loads(gzip.decompress((tmp_path / "out.json.gz").read_bytes()))
    assert document["nodes"] == {"a": {"lbi": 0.5, "rank": 1}, "n2": {"rank": 2}}
    assert document["generated_by"]["program"] == "treeselect"


def test_outputs_are_checked_before_any_work(tmp_path):
    assert formats.check_output(tmp_path / "a.b.JSON", "ranking") == "json"
    assert formats.check_output(tmp_path / "a.vcf.gz", "data") == "vcf"
    assert formats.check_output("-", "table") == "tsv"
    for path, cause in (("a.xlsx", r"\.tsv, \.csv"), ("no/a.tsv", "no folder"), ("", "a folder")):
        with pytest.raises(InputError, match=cause):
            formats.check_output(tmp_path / path, "table")
