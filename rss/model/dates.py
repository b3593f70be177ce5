"""Dates as people type them, and the day numbers by which arrays hold them.

A *day number* is `date.toordinal()`. A date means the start of its day, and has no time zone.
"""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import cache
from typing import TYPE_CHECKING

from rss.errors import UsageError
from rss.messages import calendar as messages
from rss.model.durations import possible_ends

if TYPE_CHECKING:
    from dateutil.parser import parser

_DAYS_FROM_TODAY = {"yesterday": -1, "today": 0, "tomorrow": 1}
# Beside the English ones, which dateutil knows: German, French, Spanish and Italian.
_MORE_MONTH_NAMES = (
    "januar jänner janvier janv enero gennaio",
    "februar février févr febrero febbraio",
    "märz mär mrz mars marzo",
    "avril avr abril aprile",
    "mai mayo maggio",
    "juni juin junio giugno",
    "juli juillet juil julio luglio",
    "août agosto",
    "septembre septiembre settembre",
    "oktober okt octobre octubre ottobre",
    "novembre noviembre",
    "dezember dez décembre déc diciembre dicembre",
)
_TIME_OF_DAY = re.compile(r"[ t]\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|[-+]\d\d:?\d\d)?$")
_NUMBER = re.compile(r"[0-9]+")
_DAY = re.compile(r"[0-9]{1,2}(\.|st|nd|rd|th)?")
_LONGEST = 60  # characters
# With two digits, the year may be mistaken for the day. So such a date must be near today.
_NEAR = timedelta(days=2 * 365)
# A text that gives two different dates with these two defaults lacks its day, month or year.
_DEFAULTS = (datetime(2000, 1, 1), datetime(2004, 3, 2))


def date_of(day_number: float) -> date:
    """Return the date in which a day number lies."""
    return date.fromordinal(max(int(day_number), 1))


def days_typed(text: str, today: date) -> list[date]:
    """Return each day that a text may stand for.

    "Monday, 15th March 2027" gives one day. "3/4/2027" gives two, the 3rd of April first. A range,
    or a date without its day or its year, gives none.
    """
    typed = _TIME_OF_DAY.sub("", unicodedata.normalize("NFKC", text).lower().strip())
    numbers = _NUMBER.findall(typed)
    is_compact = typed.isdecimal() and len(typed) == 8
    has_month_name = len(numbers) == 2
    if len(typed) > _LONGEST or not (is_compact or has_month_name or len(numbers) == 3):
        return []
    if is_compact or (len(numbers[0]) == 4 and not has_month_name):
        return _in_order_of_iso(typed)
    # Nobody writes the month first with points.
    may_be_month_first = not has_month_name and "." not in typed
    orders = (True, False) if may_be_month_first else (True,)
    found = [_parsed(typed, is_day_first=order) for order in orders]
    days = list(dict.fromkeys(day for day in found if day))
    if any(len(number) == 4 for number in numbers):
        return days
    if may_be_month_first and any(_is_near(day, today) for day in _in_order_of_iso(f"20{typed}")):
        return []
    return [day for day in days if _is_near(day, today)]


def ends_of_dates(text: str, today: date) -> tuple[str, str] | None:
    """Return the two whole dates of a range as texts, or None if it is no range of dates.

    One end may lend the other its month or its year, as in "10-20 March 2027".
    """
    if days_typed(text, today):
        return None
    for written in possible_ends(text):
        for first, last in _completed_ends(*written):
            if days_typed(first, today) and days_typed(last, today):
                return first, last
    return None


def _completed_ends(first: str, last: str) -> Iterator[tuple[str, str]]:
    """Yield the ends of a range as they stand, and then with what each may borrow."""
    yield first, last
    day, _, month_and_year = last.partition(" ")
    if _DAY.fullmatch(first) and _DAY.fullmatch(day):  # 10-20 March 2027
        yield f"{first} {month_and_year}", last
    year = last.rpartition(" ")[2]
    month = first.partition(" ")[0]
    if len(year) == 4 and any(map(str.isalpha, first)):
        yield f"{first} {year}", last  # 10 March to 5 April 2027
        yield f"{first} {year}", f"{month} {last}"  # March 10-20, 2027


def _is_near(day: date, today: date) -> bool:
    """Tell whether a day lies within two years of today."""
    return abs(day - today) <= _NEAR


def _in_order_of_iso(typed: str) -> list[date]:
    """Return the day of a text that has the year, the month and the day in this order, or none."""
    day = _parsed(typed, is_day_first=False)
    return [day] if day else []


def _parsed(typed: str, *, is_day_first: bool) -> date | None:
    """Return the day that dateutil reads, or None if it reads none or would fill a part in."""
    with suppress(ValueError, OverflowError):
        one, other = (
            _parser().parse(typed, default, ignoretz=True, dayfirst=is_day_first)
            for default in _DEFAULTS
        )
        if one == other and one.time() == datetime.min.time():
            return one.date()
    return None


@cache
def _parser() -> "parser":
    """Make dateutil's parser, with the months' names in more languages."""
    from dateutil.parser import parser, parserinfo

    class Words(parserinfo):
        """The words that may stand in a date."""

        MONTHS = [  # noqa: RUF012 (dateutil declares it)
            (*english, *others.split())  # type: ignore[misc]  # it takes any number of names
            for english, others in zip(parserinfo.MONTHS, _MORE_MONTH_NAMES, strict=True)
        ]
        JUMP = [*parserinfo.JUMP, "de", "er"]  # noqa: RUF012

    return parser(Words())


def typed_day(option: str, given: date | str, today: date) -> date:
    """Return the one day that the value of an option means, or raise UsageError.

    Args:
        option: Its name in Python, for the error.
        given: A date, or a text such as "2027-03-15", "15 March 2027" or "yesterday".
        today: The day from which "yesterday" counts.
    """
    if isinstance(given, datetime):
        return given.date()
    if isinstance(given, date):
        return given
    text = str(given).strip()
    if text.lower() in _DAYS_FROM_TODAY:
        return today + timedelta(days=_DAYS_FROM_TODAY[text.lower()])
    days = days_typed(text, today)
    if not days:
        raise UsageError(messages.option_is_no_date(option, text[:_LONGEST]))
    if len(days) > 1:
        raise UsageError(messages.option_may_be_two_dates(option, text, *map(str, days)))
    return days[0]


def past_day(option: str, given: date | str, today: date) -> date:
    """Return what `typed_day` does, and refuse a day after today."""
    day = typed_day(option, given, today)
    if day > today:
        raise UsageError(messages.option_is_in_the_future(option, str(day), str(today)))
    return day


class DaysUntil(float):
    """A horizon that was given as a date. Its answer shows dates, even if the event has none."""


def horizon_of(horizon: float | None, until: date | str | None, today: date) -> float | None:
    """Return the days to look ahead, given at most one of `horizon` and `until`."""
    if until is None:
        return horizon
    if horizon is not None:
        raise UsageError(messages.both_horizon_and_until())
    end = typed_day("until", until, today)
    if end <= today:
        raise UsageError(messages.until_has_passed(str(end), str(today)))
    return DaysUntil((end - today).days)
