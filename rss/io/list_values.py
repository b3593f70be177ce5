"""Taking the columns of values out of a list, for `surveys.py` to read as side tables.

A side table's column is read whole or not at all. In a list, each time is somebody's answer. So one
that cannot be read is named and left out here, and the others count.
"""

import datetime
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from rss.errors import UsageError, message_of
from rss.io.cells.dates import looks_like_a_date
from rss.io.cells.placeholders import says_nothing
from rss.io.cells.text import cell_key, text_of
from rss.io.detect.column_roles import ColumnRoles
from rss.io.detect.headers import role_meant_by
from rss.io.detect.time_units import find_time_units, names_a_time_unit
from rss.io.findings import Finding, Remark, WithFindings
from rss.io.formats.grid import HEAD_ROWS, Cell, Grid, Row, in_chunks
from rss.io.list_columns import TimeMeaning, declared_column, is_vague
from rss.io.list_periods import DaySpan, spans_in, starts_of
from rss.io.list_status import ListedRow, shown_name
from rss.messages import name_lists as messages
from rss.model.dates import ends_of_dates
from rss.model.durations import parse_days, range_of_days
from rss.model.names import NumberAndName
from rss.model.survey import value_columns
from rss.model.today import current_day
from rss.wording import labelled

_DURATIONS = ("recovery_days", "help_days")
# The column that each meaning gives, if no header of that column is there. The best is first.
_COLUMN_OF_MEANING = {
    TimeMeaning.EXPECTED_DURATION: "recovery_days",
    TimeMeaning.DURATION: "recovery_days",
    TimeMeaning.EXPECTED_END: "back_on",
    TimeMeaning.RETURN: "back_on",
    TimeMeaning.END: "back_on",
    TimeMeaning.PERIOD: "back_on",
    TimeMeaning.START: "stopped_on",
}
_LABEL = re.compile(r"^[^\d:]{3,40}: +")  # as in "Estimated recovery: December 2026"
_NEVER = datetime.timedelta(days=30 * 365)  # systems write 9999-12-31 for an open end


class ListedValues(NamedTuple):
    """One column of values in a list, as a table of two columns: the supplier, and that one."""

    column: str  # such as "recovery_days"
    grid: Grid
    lines: Mapping[str, int]  # of each name
    labels: Mapping[str, str]  # what the grid calls each name
    misspelt: str | None = None  # its header, if that only resembles one of the column's


def columns_of_values(
    rows: list[ListedRow], layout: ColumnRoles, meanings: Mapping[int, TimeMeaning]
) -> dict[int, str]:
    """Return by position the column of a supplier's values that each column of a list gives."""
    declared = {at: declared_column(header) for at, header in enumerate(layout.headers)}
    columns = {at: column for at, column in declared.items() if column}
    for at, column in columns.items():
        may_give_days = column == "back_on" and "recovery_days" not in columns.values()
        if may_give_days and _holds_durations(rows, layout, at):
            columns[at] = "recovery_days"  # which takes dates too
    for meaning, usual in _COLUMN_OF_MEANING.items():
        for at in [at for at in meanings if meanings[at] is meaning and at not in columns]:
            holds_durations = usual != "stopped_on" and _holds_durations(rows, layout, at)
            column = "recovery_days" if holds_durations else usual
            has_dates = column == "recovery_days" or any(spans_in(rows, at))
            # A start alone may be that of anything, and no other time would count from it.
            is_idle = column == "stopped_on" and {"recovery_days", "back_on"}.isdisjoint(
                columns.values()
            )
            if has_dates and not is_idle and column not in columns.values():
                columns[at] = column
    return columns


def may_hold_durations(layout: ColumnRoles, meanings: Mapping[int, TimeMeaning]) -> list[int]:
    """Return the positions of the columns in which a bare number would be a duration."""
    return [
        at
        for at, header in enumerate(layout.headers)
        if declared_column(header) in _DURATIONS
        or meanings.get(at)
        in (
            TimeMeaning.DURATION,
            TimeMeaning.EXPECTED_DURATION,
            TimeMeaning.EXPECTED_END,
            TimeMeaning.RETURN,
        )
    ]


def _holds_durations(rows: list[ListedRow], layout: ColumnRoles, position: int) -> bool:
    """Tell whether a column's header has a unit of time, or one of its cells is like "3 weeks"."""
    if names_a_time_unit(layout.headers[position]) and not any(spans_in(rows, position)):
        return True
    texts = {cell_key(row.cell(position)) for row in rows}
    return any(re.search(r"[^\W\d_]", text) and not _problem_of_duration(text) for text in texts)


def _problem_of_duration(text: str) -> str | None:
    """Say why a text is no duration and no range of durations, or return None if it is one."""
    if range_of_days(text):
        return None
    try:
        parse_days(text, number=lambda digits: 1.0)  # the whole column decides what 1,500 means
    except UsageError as error:
        return message_of(error)
    return None


class ValueColumns:
    """Makes a small table of each column of values in the rows of a list that count."""

    def __init__(
        self,
        layout: ColumnRoles,
        rows: list[ListedRow],
        meanings: Mapping[int, TimeMeaning],
        are_down: bool,
    ) -> None:
        """Take the rows, and what each column says about the time of a stop.

        Unless the suppliers `are_down`, a day of return may lie in the past.
        """
        self._layout = layout
        self._rows = rows
        self._meanings = meanings
        self._are_down = are_down
        self._today = current_day()
        self._columns = columns_of_values(rows, layout, meanings)
        self._starts = [
            start if start and start.is_clear and start.last <= self._today else None
            for start in starts_of(rows, meanings)
        ]
        self._findings: list[Finding] = []

    def tables(self, grid: Grid, names: list[str]) -> WithFindings[list[ListedValues]]:
        """Return the tables, given the list's grid and each row's supplier."""
        labels = _labels_of(names)
        lines = {name: row.line for row, name in zip(self._rows, names, strict=True)}
        tables = []
        for position, header in enumerate(self._layout.headers):
            is_known = position in self._columns
            column = self._columns.get(position)
            if column is None and position not in self._meanings:
                column = role_meant_by(header)
            if column not in value_columns():
                continue
            cells = self._cells(position) if is_known else []
            numbered = [
                ([labels[name], cell], row.line)
                for row, name, cell in zip(self._rows, names, cells, strict=False)
            ]
            currencies = {1: grid.currencies[position]} if position in grid.currencies else {}
            table = Grid(
                grid.place, in_chunks(numbered), ["supplier", header], currencies=currencies
            )
            tables.append(
                ListedValues(str(column), table, lines, labels, None if is_known else header)
            )
        return WithFindings(tables, self._findings)

    def _cells(self, position: int) -> list[Cell]:
        """Return the cells of one column, with None for each time that cannot count."""
        column = self._columns[position]
        header = self._layout.headers[position]
        cells = [row.cell(position) for row in self._rows]
        if column not in (*_DURATIONS, "back_on", "stopped_on"):
            return cells
        cells = [_LABEL.sub("", cell) if isinstance(cell, str) else cell for cell in cells]
        if column in _DURATIONS or declared_column(header):
            cells = list(self._readable(column, position, cells))
        else:
            cells = list(self._plain_dates(column, position))
        is_own_column = header == "back_on"  # it may be about a stop whose day the graph knows
        if column in ("recovery_days", "back_on") and self._are_down and not is_own_column:
            cells = list(self._still_to_come(position, cells))
        if is_vague(header) and any(map(cell_key, cells)):
            label = self._layout.place.label
            self._findings.append(Remark(messages.list_column_was_taken_for(label, header, column)))
        return cells

    def _readable(self, column: str, position: int, cells: list[Cell]) -> Iterator[Cell]:
        """Yield the cells, with None for each that is no time. A wrong date is refused later."""
        problems = {key: self._problem(column, key) for key in set(map(cell_key, cells))}
        unreadable = []
        for row, cell in zip(self._rows, cells, strict=True):
            key = cell_key(cell)
            problem = None if isinstance(cell, datetime.timedelta) else problems[key]
            if problem:
                unreadable.append((row, problem))
            yield None if problem or _is_filler(key) else cell
        self._report_unreadable(position, unreadable)

    def _problem(self, column: str, key: str) -> str | None:
        """Say why a cell is no value of a column of times, or return None if it may be one."""
        if _is_filler(key):
            return None
        may_be_a_date = looks_like_a_date(key, self._today) or ends_of_dates(key, self._today)
        if may_be_a_date and column != "help_days":
            return None
        if column in _DURATIONS:
            return _problem_of_duration(key)
        return messages.listed_time_is_no_date(key)

    def _plain_dates(self, column: str, position: int) -> Iterator[Cell]:
        """Yield the dates under a header like "End date", written so that they have one meaning."""
        if column == "stopped_on":
            yield from (start and str(start.first) for start in self._starts)
            return
        days_at = [at for at, other in self._columns.items() if other == "recovery_days"]
        yields_to_days = is_vague(self._layout.headers[position])
        unreadable = []
        for row, span in zip(self._rows, spans_in(self._rows, position), strict=True):
            key = cell_key(row.cell(position))
            has_days = yields_to_days and any(cell_key(row.cell(at)) for at in days_at)
            if span and span.is_clear and span.last - self._today < _NEVER and not has_days:
                is_period = self._meanings[position] is TimeMeaning.PERIOD
                yield _written(DaySpan(span.last, span.last) if is_period else span)
                continue
            if not (span and span.is_clear) and re.search("[1-9]", key):
                unreadable.append((row, messages.listed_time_is_no_date(key)))
            yield None
        self._report_unreadable(position, unreadable)

    def _still_to_come(self, position: int, cells: list[Cell]) -> Iterator[Cell]:
        """Yield the cells, but None for a return that has passed in a row with no day of its stop.

        Such a stop counts from today, and cannot have ended before. Of a range, the rest counts.
        """
        dated = [row.with_cell(position, cell) for row, cell in zip(self._rows, cells, strict=True)]
        has_starts = "stopped_on" in self._columns.values()
        passed = []
        for row, span, start in zip(dated, spans_in(dated, position), self._starts, strict=True):
            if not span or not span.is_clear or span.first >= self._today or (has_starts and start):
                yield row.cell(position)
            elif span.last >= self._today:
                yield _written(DaySpan(self._today, span.last))
            else:
                passed.append(shown_name(row, self._layout))
                yield None
        if passed:
            label, header = self._layout.place.label, self._layout.title(position)
            self._findings.append(
                Remark(messages.listed_returns_have_passed(label, header, passed))
            )

    def _report_unreadable(
        self, position: int, unreadable: Sequence[tuple[ListedRow, str]]
    ) -> None:
        """Name the rows whose time was left out, with what is wrong in the first of them."""
        if not unreadable:
            return
        place = self._layout.place
        warning = messages.listed_times_are_unreadable(
            label=place.label,
            unit=place.unit,
            lines=[row.line for row, _ in unreadable],
            header=self._layout.title(position),
            suppliers=[shown_name(row, self._layout) for row, _ in unreadable],
            problem=unreadable[0][1],
        )
        self._findings.append(Remark(warning))


def _is_filler(key: str) -> bool:
    """Tell whether a cell is empty, or like "TBD"."""
    return says_nothing(key) and not re.search("[0-9]", key)


def _written(span: DaySpan) -> str:
    """Write one day, or a range of days."""
    return " to ".join(map(str, dict.fromkeys((span.first, span.last))))


def _labels_of(names: list[str]) -> dict[str, str]:
    """Give each supplier a text of its own. One number may stand beside several names."""
    distinct = list(dict.fromkeys(names))
    counts = Counter(map(str, distinct))
    return {
        name: labelled(name, name.name)
        if isinstance(name, NumberAndName) and counts[str(name)] > 1
        else str(name)
        for name in distinct
    }


def with_units(
    rows: list[ListedRow], layout: ColumnRoles, durations: Sequence[int], above: Sequence[Row]
) -> WithFindings[list[ListedRow]]:
    """Return the rows with a unit in each bare duration that has one elsewhere.

    Args:
        rows: The list's rows. One that holds only units is left out.
        layout: Its columns.
        durations: The positions of the columns that may hold durations.
        above: The rows above the header.
    """
    width = range(len(layout.headers))
    texts = [[text_of(row.cell(position)) for position in width] for row in rows[:HEAD_ROWS]]
    titles = [list(map(text_of, row)) for row in above]
    units = find_time_units(layout.headers, texts, titles, durations, [*layout.columns.values()])
    if units.under_header:
        rows = rows[1:]
    for position in units.positions():
        beside = units.columns.get(position)
        times = [
            units.applied(position, row.cell(position), "" if beside is None else row.cell(beside))
            for row in rows
        ]
        rows = [row.with_cell(position, time) for row, time in zip(rows, times, strict=True)]
    findings = [
        Remark(messages.title_gives_the_unit(layout.place.label, layout.headers[position], unit))
        for position, unit in units.in_title.items()
    ]
    return WithFindings(rows, findings)
