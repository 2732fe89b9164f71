"""Dates as people write them, to decimal years."""

import calendar
import datetime
import math
import numbers
import re
from collections.abc import Iterable
from typing import Any

from treeselect.core.errors import InputError
from treeselect.core.notes import collected, note, warn

Interval = tuple[float, float]

_UNDATED = re.compile(
    r"[-?x./ ]*|xxxx-.*|0000-00-00|#?n/?a|na[nt]|<na>|none|null|unknown|undated"
    r"|(missing|restricted access).*|not (available|applicable|collected|provided|known)"
)
_TIME_OF_DAY = re.compile(r"(?:t|,? )\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m|z|utc|[-+][\d:]+)?$")
_NUMBER = re.compile(r"-?\d+(?:[.,]\d*)?")
_ISO = r"\d{4}(?:-[\dx]{2}){0,2}"
# TreeTime's [2016.1:2016.9], and GenBank's and augur's 2015-10-01/2016-02-01.
_RANGE = re.compile(rf"\[([^:]+):([^:]+)\]|({_ISO})/({_ISO})")
# A short year is taken only after / or ., since 16-03-27 may begin with its year.
_DAY_AND_MONTH = re.compile(r"(\d\d?|xx)[-/. ]+(\d\d?|xx)[-/. ]+(\d{4}|(?<!-)\d\d)")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/. ]+(\d\d?|xx|\?\?)(?:[-/. ]+(\d\d?|xx|\?\?))?)?[-/]*")
_MONTH_AND_YEAR = re.compile(r"(\d\d?)[-/](\d{4})")
_VAGUE_YEAR = re.compile(r"(\d\d[\dx]x)(?:-xx){0,2}")
_MONTH_NAMES = (  # The calendar module's names follow the locale.
    "january february march april may june july august september october november december"
)


def parse_date(value: Any) -> Interval:
    """The earliest and the latest that one date can mean, in decimal years.

    A day stands for its noon, as in augur and TreeTime, and a month or a year for all of it.
    """
    if is_undated(value):
        raise InputError(f"{value!r} is not a date")
    return _parse(value, _is_day_first([value]))


def parse_dates(values: dict[str, Any]) -> dict[str, Interval]:
    """A column of dates by name, which decides whether days or months come first."""
    # A million samples have only some thousands of dates, so each is parsed once.
    distinct = {repr(value): (name, value) for name, value in reversed(values.items())}
    day_first = _is_day_first(value for _, value in reversed(distinct.values()))
    known: dict[str, Interval] = {}
    with collected():  # which gives each note once
        for key, (name, value) in reversed(distinct.items()):
            try:
                if not is_undated(value):
                    known[key] = _parse(value, day_first)
            except InputError as error:
                raise InputError(f"the date of {name!r}: {error}") from error
    small = [distinct[key] for key, (first, _) in known.items() if 0 <= first < 100]
    if small and any(not _NUMBER.fullmatch(_tidy(distinct[key][1])) for key in known):
        name, value = small[0]
        warn(f"read {str(value)!r}, the date of {name!r}, as that year AD, among calendar dates")
    return {name: known[repr(value)] for name, value in values.items() if repr(value) in known}


def is_undated(value: Any) -> bool:
    return _UNDATED.fullmatch(_tidy(value)) is not None


def _tidy(value: Any) -> str:
    text = " ".join(str(value).lower().split()).replace("\u2013", "-").replace("\u2212", "-")
    # GISAID follows a date with "(Month and day unknown)".
    return _TIME_OF_DAY.sub("", re.sub(r" ?\([a-z ]*unknown\)$", "", text[:100]))


def _is_day_first(values: Iterable[Any]) -> bool:
    texts = dict.fromkeys(_tidy(value) for value in values)
    found = [match for text in texts if (match := _DAY_AND_MONTH.fullmatch(text))]
    day_first = [m[0] for m in found if m[2] != "xx" and (m[1] == "xx" or int(m[1]) > 12)]
    month_first = [m[0] for m in found if m[1] != "xx" and (m[2] == "xx" or int(m[2]) > 12)]
    if day_first and month_first:
        raise InputError(
            f"{day_first[0]!r} has the day first and {month_first[0]!r} the month; write the "
            "dates as YYYY-MM-DD"
        )
    if day_first or month_first:
        first, example = ("day", day_first[0]) if day_first else ("month", month_first[0])
        note(f"read the dates with the {first} first, as {example!r} has it")
    elif unclear := [m[0] for m in found if m[1].lstrip("0") != m[2].lstrip("0")]:
        raise InputError(
            f"the date {unclear[0]!r} is ambiguous: either the day or the month may come first; "
            "write it as YYYY-MM-DD"
        )
    return bool(day_first)


def _parse(value: Any, day_first: bool) -> Interval:
    try:
        if isinstance(value, numbers.Real) and not isinstance(value, bool):
            return _from_number(float(value), is_whole=isinstance(value, numbers.Integral))
        return _from_text(_tidy(value), day_first)
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"{str(value)!r} is not a date ({error}); write 2016-03-27, 2016-03-XX or 2016.23"
        ) from error


def _from_number(number: float, is_whole: bool) -> Interval:
    if is_whole and 10**7 <= number < 10**8:
        return _from_text(str(int(number)), day_first=False)
    if not -math.inf < number < 10_000:
        raise ValueError("too large for a year; a spreadsheet may have made it a count of days")
    return _span(int(number)) if is_whole and number >= 1000 else (number, number)


def _from_text(text: str, day_first: bool) -> Interval:
    if match := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        return _span(*map(int, match.groups()))
    if _NUMBER.fullmatch(text):
        return _from_number(float(text.replace(",", ".")), is_whole=text.isdigit())
    if match := _RANGE.fullmatch(text):
        first, last = (_from_text(end.strip(), day_first) for end in match.groups() if end)
        if first[0] > last[1]:
            raise ValueError("the range ends before it begins")
        return first[0], last[1]
    if match := _YEAR_FIRST.fullmatch(text):
        return _span(*map(_known, match.groups()))
    if match := _DAY_AND_MONTH.fullmatch(text):
        day, month = (match[1], match[2]) if day_first else (match[2], match[1])
        return _span(_full_year(match[3]), _known(month), _known(day))
    if match := _MONTH_AND_YEAR.fullmatch(text):
        return _span(int(match[2]), int(match[1]))
    if match := _VAGUE_YEAR.fullmatch(text):
        first, last = (_span(int(match[1].replace("x", digit))) for digit in "09")
        return first[0], last[1]
    return _with_month_name(text)


def _with_month_name(text: str) -> Interval:
    """27-Mar-2016 and Mar-2016 as GenBank has them, March 27th, 2016, and the like."""
    words = re.findall(r"[a-z]+|\d+|[^-/., ]", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    figures = [word for word in words if word.isdecimal()]
    months = [
        number
        for number, name in enumerate(_MONTH_NAMES.split(), 1)
        for word in words
        if len(word) >= 3 and name.startswith(word)
    ]
    if len(months) == 1 and len(words) == len(figures) + 1:
        if len(figures) == 1 and len(figures[0]) == 4:
            return _span(int(figures[0]), months[0])
        if len(figures) == 2:
            day, year = sorted(figures, key=lambda figure: len(figure) == 4)
            if len(year) in (2, 4):
                return _span(_full_year(year), months[0], int(day))
    raise ValueError("an unknown form")


def _full_year(digits: str) -> int:
    if len(digits) == 4:
        return int(digits)
    note("took each year of two digits for the latest such year that is not in the future")
    this_year = datetime.date.today().year
    return this_year - (this_year - int(digits)) % 100


def _known(field: str | None) -> int:
    return int(field) if field and field.isdecimal() else 0


def _span(year: int, month: int = 0, day: int = 0) -> Interval:
    """A day's noon, or all of a month or a year where 0 stands for what is not known."""
    if month and day:
        noon = _decimal(datetime.date(year, month, day), 0.5)
        return noon, noon
    first = datetime.date(year, month or 1, 1)
    last = datetime.date(year, month or 12, calendar.monthrange(year, month or 12)[1])
    return _decimal(first, 0), math.nextafter(_decimal(last, 1), 0)


def _decimal(day: datetime.date, time_of_day: float) -> float:
    return day.year + (day.timetuple().tm_yday - 1 + time_of_day) / _days_in(day.year)


def _days_in(year: int) -> int:
    return 366 if calendar.isleap(year) else 365
