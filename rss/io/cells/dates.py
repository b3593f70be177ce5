"""Dates as exports write them, and the values of a row filter, which may be dates.

All of 2019-03-31, 31.03.2019, 3/31/19, 20190331, 31-Mar-19 and a spreadsheet's 43555 are one day.
"""

import datetime
import re
from collections.abc import Callable, Iterable
from contextlib import suppress

from rss.io.cells.placeholders import says_nothing
from rss.io.cells.text import BadValueError, cell_key, text_of
from rss.messages import calendar as calendar_messages
from rss.messages import input_items as messages
from rss.model.dates import days_typed
from rss.model.today import current_day

# How each month's name starts, in English, German, French, Spanish and Italian.
_MONTHS = (
    "jan|jän|ener|genn feb|fév mar|mär|mrz apr|avr|abr may|mai|magg jun|juin|giug jul|juil|lugl "
    "aug|aoû|agos sep|sett oct|okt|otto nov dec|dez|déc|dic"
)
_MONTH = {
    name: number
    for number, names in enumerate(_MONTHS.split(), start=1)
    for name in names.split("|")
}
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)")
_COMPACT_MONTH = re.compile(r"(\d{4})(\d\d)")
_PART = re.compile(r"\d+|[a-zäéû]{3,}")  # a number, or a month's name
_SERIALS = range(20_000, 80_000)  # a spreadsheet's days, from 1954 to 2119
_SERIAL_ZERO = datetime.date(1899, 12, 30)
_DAY_OR_MONTH_FIRST = re.compile(r"([0-9]{1,2})[-/ ][0-9]{1,2}[-/ ]")
# What systems write for "no date": nothing, zeros, or the first day that they can store.
_NO_DATE = re.compile(
    r"[-0./: ]*|null|false|(0001|1753|1899|1900)-.*|0?1[./]0?1[./](0001|1753|1900)"
)
# Japan counts the years of an era, as in 令和8年3月1日 and R8.3.1. Its first year may be 元.
_OF_AN_ERA = re.compile(r"(令和|平成|昭和|r|h|s)\.? ?([0-9]{1,2}|元)(?=[-./年])")
_YEAR_BEFORE_ERA = {"令和": 2018, "r": 2018, "平成": 1988, "h": 1988, "昭和": 1925, "s": 1925}
_SHORT_YEAR_FIRST = re.compile(r"[0-9]{2}年")
_THREE_PAIRS = re.compile(r"([0-9]{2})[-/.]([0-9]{2})[-/.]([0-9]{2})(?![0-9])")
_JAPANESE = re.compile(r"(令和|r)?\.? ?([0-9]{1,4}|元)年 ?[0-9]{1,2}月 ?[0-9]{1,2}日.{0,3}")
_SERIAL = re.compile(r"[0-9]{5}(\.[0-9]+)?")
_THREE_NUMBERS = re.compile(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{1,4}")
_TEN_YEARS = 3_650  # days
_FIRST_OLD_YEAR = 2069  # as in POSIX, a year written 69 to 99 is in the 20th century
_LONG_SPAN = datetime.timedelta(days=3 * 365)
_LONGEST = 40  # characters that are looked at
_NO_DATE_UNTIL = 1900  # systems write this year, or an earlier one, for "no date"


def days_meant(cell: object) -> list[datetime.date]:
    """Return each day that a cell may stand for: two for 3/4/2020, and none for other texts."""
    text = cell_key(cell)[:_LONGEST]
    if text.isdecimal() and int(text) in _SERIALS:
        return [_SERIAL_ZERO + datetime.timedelta(int(text))]
    compact = _COMPACT.fullmatch(text)
    parts = list(compact.groups()) if compact else _PART.findall(text)[:3]
    if len(parts) < 3:
        return []
    days = []
    for year, month, day in _possible_orders(parts, has_points="." in text):
        if year < 100:
            year += 2000
        with suppress(ValueError, OverflowError):
            days.append(datetime.date(year, month, day))
    return [day for day in days if day.year > _NO_DATE_UNTIL]


def month_meant(cell: object) -> datetime.date | None:
    """Return the first day of a month such as 2026-11 or Nov 2026, a date's own day, or None."""
    text = cell_key(cell)[:_LONGEST]
    compact = _COMPACT_MONTH.fullmatch(text)
    parts = list(compact.groups()) if compact else _PART.findall(text)
    if len(parts) != 2:
        days = set(days_meant(cell))
        return days.pop() if len(days) == 1 else None
    month, year = sorted(map(_number_of, parts))
    is_month = 1 <= month <= 12 and _NO_DATE_UNTIL < year <= datetime.MAXYEAR
    return datetime.date(year, month, 1) if is_month else None


def _possible_orders(parts: list[str], has_points: bool) -> list[tuple[int, int, int]]:
    """Return (year, month, day) for each way in which the three parts of a date may be meant."""
    first, second, third = map(_number_of, parts)
    if not parts[0].isdecimal():  # Mar 31, 2019
        return [(third, first, second)]
    if len(parts[0]) == 4:  # 2019-03-31
        return [(first, second, third)]
    orders = [(third, second, first)]
    if parts[1].isdecimal() and not has_points:  # 3/31/19; nobody writes that with points
        orders.append((third, first, second))
    return orders


def _number_of(part: str) -> int:
    """Return the number that digits or a month's name stand for, and 0 for another word."""
    if part.isdecimal():
        return int(part)
    return _MONTH.get(part[:4]) or _MONTH.get(part[:3], 0)


def _with_whole_year(text: str) -> str | None:
    """Return a Japanese date with the year in four digits, or None if it needs no change."""
    era = _OF_AN_ERA.match(text)
    if era:
        year = _YEAR_BEFORE_ERA[era[1]] + (1 if era[2] == "元" else int(era[2]))
        return f"{year}{text[era.end() :]}"
    return f"20{text}" if _SHORT_YEAR_FIRST.match(text) else None


def _year_may_be_first(cells: list[object]) -> bool:
    """Tell whether dates such as 26/03/01 and 26/03/20 lie far apart only if the year is last."""
    year_first = []
    year_last = []
    for text in filter(None, map(cell_key, cells)):
        pairs = _THREE_PAIRS.match(text)
        if not pairs or not days_meant(f"20{text}"):
            return False
        year_first += days_meant(f"20{text}")
        year_last += days_meant(text)
    if not year_last:
        return False
    span = max(year_last) - min(year_last)
    return span > max(_LONG_SPAN, max(year_first) - min(year_first))


class DateReader:
    """Reads the dates of one column, whose other cells may settle what 3/4/2027 means."""

    def __init__(self, cells: Iterable[object], role: str) -> None:
        """Look through a column's distinct cells for the order of day and month.

        Args:
            cells: The cells.
            role: What errors call the column, such as "due_on".
        """
        self._role = role
        cells = list(cells)
        self._year_may_be_first = self._is_unclear_which_is_the_year(cells)
        orders_shown = set()
        for cell in cells:
            written = _DAY_OR_MONTH_FIRST.match(cell_key(cell))
            days = days_meant(cell)
            if written and len(days) == 1:
                orders_shown.add(days[0].day == int(written[1]))
        self._is_day_first = orders_shown.pop() if len(orders_shown) == 1 else None

    def _is_unclear_which_is_the_year(self, cells: list[object]) -> bool:
        """Tell whether the column's dates may start with a year of two digits."""
        return not self._role.startswith("valid") and _year_may_be_first(cells)

    def possible_days(self, cell: object) -> list[datetime.date]:
        """Return the one or two days that a cell may mean in this column, and none for a blank."""
        key = cell_key(cell)
        if _NO_DATE.fullmatch(key):
            return []
        if isinstance(cell, float) and _SERIALS.start <= cell < _SERIALS.stop:  # with a time of day
            cell = int(cell)
        days = list(dict.fromkeys(days_meant(_with_whole_year(key) or cell)))
        if not days:
            raise BadValueError(messages.cell_is_no_date(self._role, text_of(cell)))
        if self._year_may_be_first:
            raise BadValueError(messages.year_may_be_first(self._role, text_of(cell)))
        days = [self._in_its_century(day, key) for day in days]
        if len(days) == 2 and self._is_day_first is not None:
            return days[:1] if self._is_day_first else days[1:]
        return days

    def _in_its_century(self, day: datetime.date, text: str) -> datetime.date:
        """Return 1998 for a year written 98. A line that is valid to 99 has no end, though."""
        is_endless = self._role == "valid_to" and day.year == 2099
        is_written_whole = str(day.year) in text or text.replace(".", "", 1).isdecimal()
        if day.year < _FIRST_OLD_YEAR or is_endless or is_written_whole:
            return day
        return day.replace(year=day.year - 100)

    def __call__(self, cell: object) -> datetime.date | None:
        """Return a cell's day, or None for a blank. Raise BadValueError for anything else."""
        days = self.possible_days(cell)
        if len(days) > 1:
            one, other = map(str, days)
            problem = messages.day_and_month_are_unclear(self._role, text_of(cell), one, other)
            raise BadValueError(problem)
        return days[0] if days else None


class TypedDateReader(DateReader):
    """Reads a column that people have typed, such as a survey's. A cell is just one whole date."""

    def __init__(self, cells: Iterable[object], role: str, today: datetime.date) -> None:
        """Take what `DateReader` does, and the day near which a short year must lie."""
        self._today = today
        super().__init__(cells, role)

    def _is_unclear_which_is_the_year(self, cells: list[object]) -> bool:
        """Return False, since `days_typed` judges each short year by itself."""
        return False

    def possible_days(self, cell: object) -> list[datetime.date]:
        """Return the one or two days that a cell may mean in this column, and none for a blank."""
        key = cell_key(cell)
        if _NO_DATE.fullmatch(key) or says_nothing(key):
            return []
        if is_serial_date(cell, self._today) or _JAPANESE.fullmatch(key):
            return super().possible_days(int(float(key)) if _SERIAL.fullmatch(key) else cell)
        days = days_typed(key, self._today)
        if not days:
            raise BadValueError(calendar_messages.cell_is_no_whole_date(self._role, text_of(cell)))
        if len(days) == 2 and self._is_day_first is not None:
            return days[:1] if self._is_day_first else days[1:]
        return days


def is_serial_date(cell: object, today: datetime.date) -> bool:
    """Tell whether a cell is a spreadsheet's number for a day within ten years of today."""
    key = cell_key(cell)
    if not _SERIAL.fullmatch(key):
        return False
    return abs(float(key) - (today - _SERIAL_ZERO).days) <= _TEN_YEARS


def looks_like_a_date(cell: object, today: datetime.date) -> bool:
    """Tell whether a cell is meant as one date, even if it is a day that does not exist."""
    key = cell_key(cell)
    if is_serial_date(cell, today) or _JAPANESE.fullmatch(key) or _THREE_NUMBERS.fullmatch(key):
        return True
    days = days_typed(key, today)
    if key.isdecimal():  # such as 20270415
        return any(abs((day - today).days) <= _TEN_YEARS for day in days)
    return bool(days)


def is_part_of_a_date(cell: object, today: datetime.date) -> bool:
    """Tell whether a cell is a date that lacks its day or its year, such as "15 April"."""
    key = cell_key(cell)
    return bool(days_typed(f"{key} {today.year}", today) or days_typed(f"1 {key}", today))


def matcher(values: Iterable[str], today: datetime.date | None = None) -> Callable[[object], bool]:
    """Return the test of a row filter: whether a cell is one of the values.

    A value such as "<today" or ">2026-01-31" also matches dates. A cell that may stand for two
    days matches only if both do.
    """
    keys = {cell_key(value) for value in values}
    before = _days_after_sign("<", keys, today)
    after = _days_after_sign(">", keys, today)

    def matches(cell: object) -> bool:
        """Tell whether a cell is one of the texts, or a date beyond one of the days."""
        if cell_key(cell) in keys:
            return True
        days = days_meant(cell) if before or after else []
        if not days:
            return False
        is_before = any(max(days) < day for day in before)
        is_after = any(min(days) > day for day in after)
        return is_before or is_after

    return matches


def _days_after_sign(
    sign: str, keys: Iterable[str], today: datetime.date | None
) -> list[datetime.date]:
    """Return the days of those values of a filter that start with "<", or with ">"."""
    days = []
    for key in keys:
        if not key.startswith(sign):
            continue
        written = key.removeprefix(sign)
        if written.strip() == "today":
            days.append(today or current_day())
        else:
            days += days_meant(written)
    return days
