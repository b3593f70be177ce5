"""Leaving out the rows of a list whose stop is over or has not begun, for `name_lists.py`.

A table of incidents keeps the old ones, and a plan of shutdowns holds those to come. A row is left
out only if its dates show this however they are read, and if no status says that it is down.
"""

import datetime
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from rss.errors import UsageError
from rss.io.cells.dates import TypedDateReader, days_meant
from rss.io.cells.text import BadValueError, cell_key, text_of
from rss.io.detect.column_roles import ColumnRoles
from rss.io.detect.units import unit_of
from rss.io.findings import Finding, WithFindings
from rss.io.list_columns import TimeMeaning
from rss.io.list_status import ListedRow, doubt_about_rows, says_down, values_at
from rss.messages import name_lists as messages
from rss.messages.findings import AllNames
from rss.model.columns import COLUMNS
from rss.model.dates import days_typed, ends_of_dates
from rss.model.durations import parse_days, range_of_days
from rss.model.today import current_day

# A return that is more recent may be one that is overdue.
_LONG_AGO = datetime.timedelta(days=90)


class DaySpan(NamedTuple):
    """The first and the last day that a cell may mean."""

    first: datetime.date
    last: datetime.date
    is_clear: bool = True  # False for 3/4/2027, which is one of the two


def spans_in(rows: list[ListedRow], position: int) -> list[DaySpan | None]:
    """Return the days in each row's cell of one column, and None where it holds no date."""
    today = current_day()
    cells = {cell_key(row.cell(position)): row.cell(position) for row in rows}
    reader = TypedDateReader(cells.values(), "date", today)
    spans = {key: _span_of(cell, reader, today) for key, cell in cells.items()}
    return [spans[cell_key(row.cell(position))] for row in rows]


def _span_of(cell: object, reader: TypedDateReader, today: datetime.date) -> DaySpan | None:
    """Read one cell that holds a date, a month or a range of dates."""
    try:
        days = reader.possible_days(cell)
    except BadValueError:
        ends = ends_of_dates(text_of(cell), today)
        if ends:
            firsts, lasts = (days_typed(end, today) for end in ends)
            is_clear = len(firsts) == len(lasts) == 1 and firsts <= lasts
            return DaySpan(min(firsts + lasts), max(firsts + lasts), is_clear)
        # A short year that is not near today, as in 6-Mar-19, is still good enough to be past.
        days = [day for day in days_meant(cell) if day < today - _LONG_AGO]
        if days_meant(f"20{cell_key(cell)}") > [today - _LONG_AGO]:  # the year may stand first
            days = []
    return DaySpan(min(days), max(days), len(days) == 1) if days else None


def current_rows(
    rows: list[ListedRow],
    layout: ColumnRoles,
    meanings: Mapping[int, TimeMeaning],
    may_leave_out: bool,
) -> WithFindings[list[ListedRow]]:
    """Return the rows whose stop goes on today. Unless `may_leave_out`, the others are only named.

    `meanings` gives by position what each column says about the time of a stop.
    """
    findings: list[Finding] = []
    for position, meaning in meanings.items():
        starts = starts_of(rows, meanings)
        ended = _ended(rows, layout, position, meaning, starts)
        to_come = _to_come(rows, layout, position, meaning)
        for outside, has_ended in ((ended, True), (to_come, False)):
            gone = [row for row in outside if may_leave_out and not says_down(row, layout)]
            gone_lines = {row.line for row in gone}
            staying = [row for row in outside if row.line not in gone_lines]
            findings += _report(gone, layout, position, has_ended, were_left_out=True)
            if meaning is not TimeMeaning.RETURN:  # an answer says by itself that one is overdue
                findings += _report(staying, layout, position, has_ended, were_left_out=False)
            rows = [row for row in rows if row.line not in gone_lines]
    return WithFindings(rows, findings)


def starts_of(rows: list[ListedRow], meanings: Mapping[int, TimeMeaning]) -> list[DaySpan | None]:
    """Return the start of each row's stop, and None where the list gives none."""
    for position, meaning in meanings.items():
        if meaning is TimeMeaning.START:
            return spans_in(rows, position)
    return [None] * len(rows)


def _ended(
    rows: list[ListedRow],
    layout: ColumnRoles,
    position: int,
    meaning: TimeMeaning,
    starts: list[DaySpan | None],
) -> list[ListedRow]:
    """Return the rows whose stop is over, by what one column says. An estimate ends no stop."""
    today = current_day()
    ended = []
    if meaning is TimeMeaning.DURATION:
        for row, start in zip(rows, starts, strict=True):
            days = _longest(row.cell(position), layout.headers[position])
            if start and days is not None and days < (today - start.last).days:
                ended.append(row)
    elif meaning in (TimeMeaning.END, TimeMeaning.PERIOD, TimeMeaning.RETURN):
        is_own_column = layout.headers[position] == "back_on"  # the graph may know the start
        for row, start, end in zip(rows, starts, spans_in(rows, position), strict=True):
            may_be_overdue = meaning is TimeMeaning.RETURN and (start or is_own_column)
            is_just_one_day = meaning is TimeMeaning.PERIOD and end and end.first == end.last
            limit = today - _LONG_AGO if may_be_overdue or is_just_one_day else today
            if end and end.last < limit:
                ended.append(row)
    return ended


def _to_come(
    rows: list[ListedRow], layout: ColumnRoles, position: int, meaning: TimeMeaning
) -> list[ListedRow]:
    """Return the rows whose stop has not begun, by what one column says."""
    if meaning not in (TimeMeaning.START, TimeMeaning.PERIOD):
        return []
    if layout.headers[position] == "stopped_on":  # a future day there is a slip, and is refused
        return []
    today = current_day()
    starts = spans_in(rows, position)
    return [row for row, start in zip(rows, starts, strict=True) if start and start.first > today]


def _longest(cell: object, header: str) -> float | None:
    """Return the days of a duration, or the most of a range, and None for any other cell."""
    if isinstance(cell, datetime.timedelta):
        return cell / datetime.timedelta(days=1)
    with suppress(UsageError, BadValueError):
        unit = unit_of(COLUMNS["recovery_days"], header)
        ends = range_of_days(text_of(cell), unit)
        return max(ends) if ends else parse_days(text_of(cell), unit)
    return None


def _report(
    rows: list[ListedRow], layout: ColumnRoles, position: int, has_ended: bool, were_left_out: bool
) -> Iterator[Finding]:
    """Report the rows whose stop is over or has not begun, if there are any."""
    if not rows:
        return
    header = layout.title(position)
    values = values_at(rows, position)
    seen = messages.listed_stops_are_not_today(header, values, AllNames(), has_ended)
    if were_left_out:
        assumed = messages.rows_of_other_days_were_left_out()
    else:
        assumed = messages.all_rows_count_as_listed()
    yield doubt_about_rows(rows, layout, header, kind="list_dates", seen=seen, assumed=assumed)
