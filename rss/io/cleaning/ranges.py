"""The repair that turns a range of days or dates into its middle, with its spread beside it."""

import datetime
from contextlib import suppress
from functools import partial

import polars as pl

from rss.errors import AnswerError, InputError, message_of
from rss.io.cells.amounts import has_digits
from rss.io.cells.dates import TypedDateReader
from rss.io.cells.placeholders import says_nothing
from rss.io.cells.text import BadValueError
from rss.io.cleaning.table_rows import TableRows
from rss.io.detect.units import unit_of
from rss.io.findings import WithFindings
from rss.io.rows import converted, distinct_values, emptied
from rss.messages import uncertainty as messages
from rss.model.columns import COLUMNS, SPREAD_OF
from rss.model.dates import date_of, ends_of_dates
from rss.model.durations import range_of_days
from rss.model.ranges import range_as_values
from rss.model.today import day_or_today


def read_ranges(rows: TableRows) -> WithFindings[TableRows]:
    """Put single cells in the place of ranges, for the repairs that follow to read."""
    for role in SPREAD_OF:
        if role in rows.frame:
            try:
                rows = rows.with_frame(_RangeColumn(rows, role).read())
            except InputError as error:
                raise AnswerError(message_of(error)) from None
    return WithFindings(rows)


class _RangeColumn:
    """Reads the ranges in one column of times. Those among `recovery_days` may be of dates."""

    def __init__(self, rows: TableRows, role: str) -> None:
        """Find the cells that are ranges."""
        self._frame = rows.frame
        self._role = role
        today = day_or_today(rows.options.today)
        self._texts = [cell for cell in distinct_values(rows.frame[role]) if isinstance(cell, str)]
        self._of_days = {}
        self._of_dates = {}
        unit = _unit_of_header(rows, role)
        for text in self._texts:
            dates = ends_of_dates(text, today) if role != "help_days" else None
            days = range_of_days(text, unit) if unit else None
            if dates:
                self._of_dates[text] = dates
            elif days:
                self._of_days[text] = days
        ends = [end for dates in self._of_dates.values() for end in dates]
        self._read_date = TypedDateReader([*ends, *self._texts] if ends else [], role, today)

    def read(self) -> pl.DataFrame:
        """Return the frame with the middles in the column, and with the spreads."""
        frame = self._frame
        role = self._role
        if role == "recovery_days":  # "TBD" is an answer that gives no time
            fillers = [text for text in self._texts if says_nothing(text) and not has_digits(text)]
            frame = frame.with_columns(emptied(frame[role], fillers))
        if not (self._of_days or self._of_dates):
            return frame
        columns = [converted(frame, role, self._middle)]
        for time, ranges in ((role, self._of_days), ("back_on", self._of_dates)):
            if ranges:
                spread = converted(frame, role, partial(self._spread, SPREAD_OF[time]))
                name = SPREAD_OF[time]
                columns.append(spread.fill_null(frame.get_column(name, default=spread)).alias(name))
        return frame.with_columns(columns)

    def _values(self, cell: object) -> dict[str, float]:
        """Return what `range_as_values` does for a cell, or nothing if it is no range."""
        if cell in self._of_dates:
            first, last = (self._day_number(end) for end in self._of_dates[str(cell)])
            column = "back_on"
        elif cell in self._of_days:
            first, last = self._of_days[str(cell)]
            column = self._role
        else:
            return {}
        if first > last:
            raise BadValueError(messages.cell_range_is_reversed(self._role, str(cell)))
        return range_as_values(column, first, last)

    def _day_number(self, text: str) -> float:
        """Read one end of a range of dates."""
        return (self._read_date(text) or datetime.date.min).toordinal()

    def _middle(self, cell: object) -> object:
        """Return a range's middle as a cell. Any other cell stays."""
        values = self._values(cell)
        if "back_on" in values:
            return date_of(values["back_on"]).isoformat()
        return _as_cell(values[self._role]) if values else cell

    def _spread(self, column: str, cell: object) -> object:
        """Return a range's spread as a cell of one column of spreads, or None."""
        spread = self._values(cell).get(column)
        return _as_cell(spread) if spread else None


def _as_cell(days: float) -> datetime.timedelta:
    """Return days as a cell to which no header's unit and no decimal mark applies."""
    return datetime.timedelta(days=min(days, datetime.timedelta.max.days))


def _unit_of_header(rows: TableRows, role: str) -> float | None:
    """Return the days that a bare number counts in a column, or None if it holds no days."""
    layout = rows.table.layout
    header = layout.headers[layout.columns[role]] if role in layout.columns else ""
    if COLUMNS[role].kind == "days":
        with suppress(BadValueError):  # `read_values` reports it
            return unit_of(COLUMNS[role], header)
    return None
