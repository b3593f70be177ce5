"""Dates and their ranges as people type them, and the day numbers by which arrays hold them.

A *day number* is `date.toordinal()`. A date means the start of its day, and has no time zone.
"""

import calendar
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
# Two days beside a month, as in "20-27 March". The second is no year, as it is in "Mar-20-27".
_TWO_DAYS = re.compile(
    r"(^| )[0-9]{1,2}(\.|st|nd|rd|th)? ?(-|/|and) ?[0-9]{1,2}(\.|st|nd|rd|th)?( |$)"
)
_LONGEST = 60  # characters
# With two digits, the year may be mistaken for the day. So such a date must be near today.
_NEAR = timedelta(days=2 * 365)
# A text that gives two different dates with these two defaults lacks its day, month or year.
_DEFAULTS = (datetime(2000, 1, 1), datetime(2004, 3, 2))

_DAY = re.compile(r"[0-9]{1,2}(\.|st|nd|rd|th)?")
_WORD = r"[^\W\d_]{3,}\.?"
_YEAR = r"(?P<year>(19|20)[0-9]{2})"
# A range with no year has a month's name, or ends as "20.3." does. So "1.5-2.5" stays a number.
_SHOWS_A_MONTH = re.compile(rf"{_WORD}|[0-9]\.[0-9]{{1,2}}\.$")
_DAY_AND_MONTH = re.compile(r"[0-9]{1,2}\.([0-9]{1,2}\.)")
# With no year, a range must end this near today. Any other could be last year's or next year's.
_DAYS_BACK = 60
_DAYS_AHEAD = 240
_HALF_A_YEAR = timedelta(days=183)

# The words for a third of a month, by its first and its last day.
_THIRDS = {
    (1, 10): "early|beginning|start|anfang|début|principios|inizio",
    (11, 20): "mid|middle|mitte|mi|mediados|metà",
    (21, 31): "late|end|ende|fin|finales|fine",
}
_THIRD = rf"((?P<third>{'|'.join(_THIRDS.values())})( of| de)?[ -])?"
_NAMED_MONTH = re.compile(rf"(in |im |en )?{_THIRD}(?P<month>{_WORD})(,| de| of)?[ /-]{_YEAR}")
_NUMBERED_MONTHS = (
    re.compile(rf"{_YEAR}[-/年](?P<month>[0-9]{{1,2}})月?"),
    re.compile(rf"(?P<month>[0-9]{{1,2}})/{_YEAR}"),
)
_QUARTERS = (
    re.compile(rf"q(?P<number>[1-4])[ /-]{_YEAR}"),
    re.compile(rf"{_YEAR}[ /-]?q(?P<number>[1-4])"),
)
_WEEKS = (
    re.compile(rf"(kw|cw|week) ?(?P<number>[0-9]{{1,2}}),?[ /-]{_YEAR}"),
    re.compile(rf"{_YEAR}-?w(?P<number>[0-9]{{2}})"),
)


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
    if has_month_name and _TWO_DAYS.search(typed):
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

    One end may lend the other its month or its year, as in "10-20 March 2027". A range with no year
    lies around today. A month, a quarter or a week is the range of its days; if it has begun, that
    of the days which are left.
    """
    typed = " ".join(unicodedata.normalize("NFKC", text).lower().split())
    if len(typed) > 2 * _LONGEST or days_typed(typed, today):
        return None
    period = _period(typed, today) or _several_periods(typed, today)
    if period:
        first, last = period
        return str(today if first < today <= last else first), str(last)
    return _written_ends(typed, today) or _ends_with_no_year(typed, today)


def _written_ends(typed: str, today: date) -> tuple[str, str] | None:
    """Return the ends of a range in which the last one has its year."""
    for written in possible_ends(typed):
        for first, last in _completed_ends(*written, today):
            if days_typed(first, today) and days_typed(last, today):
                return first, last
    return None


def _completed_ends(first: str, last: str, today: date) -> Iterator[tuple[str, str]]:
    """Yield the ends of a range as they stand, and then with what each may borrow."""
    yield first, last
    day, _, month_and_year = last.partition(" ")
    if _DAY.fullmatch(first) and _DAY.fullmatch(day):  # 10-20 March 2027
        yield f"{first} {month_and_year}", last
    with_points = _DAY_AND_MONTH.match(last)
    if with_points and _DAY.fullmatch(first):  # 10.-20.3.2027
        yield f"{first.rstrip('.')}.{last[with_points.start(1) :]}", last
    year = re.search(rf"[ .]{_YEAR}$", last)
    if year and _SHOWS_A_MONTH.search(first):
        month = first.partition(" ")[0]
        yield (
            _in_year_before(first, last, int(year["year"]), today),
            last,
        )  # 10 March to 5 April 2027
        yield _with_year(first, int(year["year"])), f"{month} {last}"  # March 10-20, 2027


def _with_year(text: str, year: int) -> str:
    """Put a year after "10 March" or after "10.3."."""
    return f"{text}{year}" if _DAY_AND_MONTH.search(text) else f"{text} {year}"


def _in_year_before(first: str, last: str, year: int, today: date) -> str:
    """Give a range's first end the year of the last, or that before in "20 Dec - 10 Jan 2027"."""
    earlier = _with_year(first, year - 1)
    starts, ends = days_typed(earlier, today), days_typed(last, today)
    spans_new_year = bool(starts and ends) and ends[0] - starts[0] <= _HALF_A_YEAR
    return earlier if spans_new_year else _with_year(first, year)


def _ends_with_no_year(typed: str, today: date) -> tuple[str, str] | None:
    """Return the ends of a range such as "10-20 March", in the year that puts it near today."""
    if not _SHOWS_A_MONTH.search(typed) or re.search("[0-9]{3}", typed):
        return None
    for year in (today.year - 1, today.year, today.year + 1):
        ends = _written_ends(_with_year(typed, year), today)
        if ends and -_DAYS_BACK <= (days_typed(ends[1], today)[0] - today).days <= _DAYS_AHEAD:
            return ends
    return None


def _several_periods(typed: str, today: date) -> tuple[date, date] | None:
    """Return the first and the last day of a range such as "March-April 2027"."""
    for first, last in possible_ends(typed):
        end = _period(last, today)
        if end is None:
            continue
        start = _period(first, today) or _period(f"{first} {end[1].year}", today)
        if start and start[0] <= end[0]:
            return start[0], end[1]
    return None


def _period(typed: str, today: date) -> tuple[date, date] | None:
    """Return the first and the last day of a month or a third of it, a quarter or an ISO week."""
    named = _NAMED_MONTH.fullmatch(typed)
    if named:
        for first in days_typed(f"1 {named['month']} {named['year']}", today):
            return _days_of_month(first.year, first.month, named["third"])
    with suppress(ValueError):  # there is no such month or week
        for found in _matches(_NUMBERED_MONTHS, typed):
            return _days_of_month(int(found["year"]), int(found["month"]))
        for found in _matches(_QUARTERS, typed):
            year, last_month = int(found["year"]), 3 * int(found["number"])
            return date(year, last_month - 2, 1), _days_of_month(year, last_month)[1]
        for found in _matches(_WEEKS, typed):
            monday = date.fromisocalendar(int(found["year"]), int(found["number"]), 1)
            return monday, monday + timedelta(days=6)
    return None


def _matches(patterns: tuple[re.Pattern[str], ...], typed: str) -> list[re.Match[str]]:
    """Return the matches of those patterns that fit a whole text."""
    found = [pattern.fullmatch(typed) for pattern in patterns]
    return [match for match in found if match]


def _days_of_month(year: int, month: int, third: str | None = None) -> tuple[date, date]:
    """Return the first and the last day of a month, or of a third of it such as "mid"."""
    first, last = 1, 31
    for days, words in _THIRDS.items():
        if third in words.split("|"):
            first, last = days
    length = calendar.monthrange(year, month)[1]
    return date(year, month, first), date(year, month, min(last, length))


def _is_near(day: date, today: date) -> bool:
    """Tell whether a day lies within two years of today."""
    return abs(day - today) <= _NEAR


def _in_order_of_iso(typed: str) -> list[date]:
    """Return the day of a text that has the year, the month and the day in this order, or none."""
    day = _parsed(typed, is_day_first=False)
    return [day] if day else []


def _parsed(typed: str, *, is_day_first: bool) -> date | None:
    """Return the day that dateutil reads, or None if it reads none or would fill a part in."""
    with suppress(ValueError, ArithmeticError):  # dateutil reckons with any number that it meets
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
