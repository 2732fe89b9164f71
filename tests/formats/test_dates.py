"""Dates, and the metadata that hold them."""

import datetime
import gzip
import io
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from treeselect.core.errors import InputError
from treeselect.core.notes import TreeselectWarning
from treeselect.formats import parse_date, read_dates, read_metadata

MARCH_27 = 2016 + 86.5 / 366


def day_of(decimal_year):
    """The day in which a decimal year falls, as YYYY-MM-DD."""
    year = int(decimal_year)
    days = (decimal_year - year) * datetime.date(year, 12, 31).timetuple().tm_yday
    return str(datetime.date(year, 1, 1) + datetime.timedelta(int(days)))


@pytest.mark.parametrize(
    "value",
    [
        *("2016-03-27", " 2016/3/27", "2016.03.27", "20160327", "2016-03-27T23:10:00Z", 20160327),
        *("27/03/2016", "3/27/2016 0:00", "27.03.16", "27-Mar-2016", "27-MAR-16", MARCH_27),
        *("March 27th, 2016", "2016 Mar 27", str(MARCH_27), str(MARCH_27).replace(".", ",")),
        datetime.date(2016, 3, 27),
        pd.Timestamp("2016-03-27"),
        np.datetime64("2016-03-27T10:00"),
    ],
)
def test_one_day(value):
    assert parse_date(value) == (MARCH_27, MARCH_27)


@pytest.mark.parametrize(
    ("values", "first", "last"),
    [
        (
            ["2016", 2016, "2016-XX-XX", "2016-00-00", "2016 (Month and day unknown)"],
            "01-01",
            "12-31",
        ),
        (["2016-02", "2016-02-xx", "Feb-2016", "02/2016", "XX/02/2016"], "02-01", "02-29"),
        (["2016-02-03/2016-04", "[2016.092:2016.329]"], "02-03", "04-30"),
    ],
)
def test_intervals(values, first, last):
    for value in values:
        earliest, latest = parse_date(value)
        assert (day_of(earliest + 1e-9), day_of(latest - 1e-9)) == (f"2016-{first}", f"2016-{last}")


def test_a_year_holds_its_first_moment_and_not_the_next_years():
    earliest, latest = parse_date("2016")
    assert earliest == parse_date(2016.0)[1] and latest < parse_date("2017.0")[0]
    assert day_of(parse_date("201X")[1] - 1e-9) == "2019-12-31"


@given(st.dates())
def test_a_day_comes_back(day):
    assert day_of(parse_date(day)[0]) == day.isoformat()


@pytest.mark.parametrize(
    "value",
    ["2015-02-29", "2016-13", "soon", "", None, True, "42456", "16-03-27", "Mar-16", np.inf],
)
def test_not_a_date(value):
    with pytest.raises(InputError, match="not a date"):
        parse_date(value)


@pytest.mark.parametrize(("other", "day"), [("13/01/2016", "02-01"), ("01/13/2016", "01-02")])
def test_the_column_decides_the_order(other, day):
    assert day_of(read_dates({"a": "01/02/2016", "b": other}).date["a"]) == f"2016-{day}"


@pytest.mark.parametrize(
    ("dates", "cause"),
    [
        ({"a": "01/02/2016", "b": "2016-01-13"}, "'01/02/2016' is ambiguous"),
        ({"a": "13/01/2016", "b": "01/13/2016"}, "day first and '01/13/2016' the month"),
        ({"a": "2016", "b": "2016-02-30"}, "the date of 'b'"),
        ({"a": "?"}, "no sample has a date"),
        (pd.Series(["2016", "2017"], index=["a", "a"]), "duplicate"),
    ],
)
def test_faulty_columns(dates, cause):
    with pytest.raises(InputError, match=cause):
        read_dates(dates)


def test_every_source_of_dates():
    dates = {
        "007": "2016-03-27",
        "NA": "2016-XX-XX",
        "c": None,
        "d": "XXXX-XX-XX",
        "e": "0000-00-00",
    }
    frame = pd.DataFrame({"strain": list(dates), "Collection date": list(dates.values())})
    node_data = f'{{"nodes":{{"007":{{"numdate":{MARCH_27}}},"NA":{{"date":"2016"}},"c":{{}}}}}}'
    files = [io.BytesIO(gzip.compress(frame.to_csv().encode())), io.StringIO(node_data)]
    for source in (dates, pd.Series(dates), frame, frame.set_index("strain"), *files):
        found = read_dates(source)
        assert list(found.columns) == ["earliest", "latest", "date"]
        assert found.date.to_dict() == pytest.approx({"007": MARCH_27, "NA": 2016.5}, abs=1e-9)


@pytest.mark.parametrize(
    "text",
    [
        'name,place,n\n007,"Korea, South",1.50\nNA,,2\n',
        "n\tStrain\tplace\t\n1.50\t007\tKorea, South\t\n\n2\tNA\n",
        "sep=;\nsample_id;place;n\n 007 ;Korea, South;1.50\nNA;;2\n;;\n",
        '# Exported today\nReport,,\n,,\n#id, place, n\n007, "Korea, South", 1.50\nNA,,2\nNA,,2',
        '"place"\t"n"\n"007"\t"Korea, South"\t1.50\n"NA"\t""\t2\n',
    ],
)
def test_metadata_stay_text(text):
    assert read_metadata(io.StringIO(text)).to_dict("index") == {
        "007": {"place": "Korea, South", "n": "1.50"},
        "NA": {"place": "", "n": "2"},
    }


def test_a_dataframe_is_indexed_by_its_names():
    frame = read_metadata(pd.DataFrame({"place": ["Peru"], "Sample": [7]}))
    assert (
        frame.to_dict("index") == read_metadata(frame).to_dict("index") == {"7": {"place": "Peru"}}
    )


def test_known_names_find_their_place_in_a_dataframe():
    frame = pd.DataFrame({"date": ["2016", "2017"], "key": ["K1", "K2"]}, index=[10, 11])
    for names in (["K1", "K2"], ["10", "11"]):
        assert list(read_dates(frame, names=names).index) == names


@pytest.mark.parametrize(
    "text",
    [
        "a\t2016-03-27\nb\t2017\n",  # BEAST
        f"2\na {MARCH_27}\nb  2017\n",  # LSD
        "name date\na 2016-03-27\nb 2017\n",
        "name,year,month,day\na,2016,3,27\nb,2017,,4\nc,NA,1,1\n",
        "name,Day,Month,Year\na,27.0,Mar,2016.0\nb,,,2017.0\n",
    ],
)
def test_other_layouts_of_dates(text):
    found = read_dates(io.StringIO(text)).date.to_dict()
    assert found == pytest.approx({"a": MARCH_27, "b": 2017.5}, abs=1e-9)


def test_a_column_of_years_is_whole_unless_one_has_a_fraction():
    for years, expected in (([2016, None], [2016.5]), ([2016, 2017.25], [2016, 2017.25])):
        frame = pd.DataFrame({"name": ["a", "b"], "year": years})
        assert read_dates(frame).date.tolist() == pytest.approx(expected, abs=1e-9)


def test_a_column_that_may_hold_other_dates_is_warned_of():
    with pytest.warns(TreeselectWarning, match="'Release_Date'"):
        read_dates(io.StringIO("name,candidate,Release_Date\na,1,2020\n"))


def test_a_small_number_among_calendar_dates_is_warned_of():
    with pytest.warns(TreeselectWarning, match="'16', the date of 'a'"):
        read_dates({"a": "16", "b": "2016-03-27"})
    with warnings.catch_warnings(action="error"):
        read_dates({"a": 0, "b": "2500"})  # generations


def test_a_stray_quotation_mark_swallows_no_rows():
    frame = read_metadata(io.StringIO('name\ttitle\na\t"Flu\nb\tin Peru"\nc\t\n'))
    assert frame.title.to_dict() == {"a": '"Flu', "b": 'in Peru"', "c": ""}
    frame = read_metadata(io.StringIO('name\ttitle\na\t"Flu\nin Peru"\n'))
    assert frame.title.to_dict() == {"a": "Flu\nin Peru"}
    frame = read_metadata(io.StringIO('name\ttitle\na\t"Flu\nb\tin "Peru"\n'))
    assert frame.title.to_dict() == {"a": '"Flu', "b": 'in "Peru"'}


def test_known_names_find_their_column():
    text = "strain,accession,date\nx,K1,2016\nx,K2,2017\n"
    assert list(read_dates(io.StringIO(text), names=["K2", "K3"]).index) == ["K1", "K2"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,date\na,2016\na,2017\n", "lines 2 and 3: duplicate name 'a'"),
        ("name,date\na,2016\nb,2017,x\n", "line 3: 3 cells"),
        ('name,date\na,"2016\nb,2017\n', "quotation"),
        ("name,date,date\na,2016,2017\n", "'date' more than once"),
        ("name,place\na,Peru\n", "call it 'date'.*'place'"),
        ("name,date\n", "one line"),
        (">a\nACGT\n", "not a table"),
    ],
)
def test_faulty_tables(text, cause):
    with pytest.raises(InputError, match=cause):
        read_dates(io.StringIO(text))
