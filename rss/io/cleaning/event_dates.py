"""The dates of an event in a table: `stopped_on`, `back_on`, and dates among the `recovery_days`.

A column of one of these names may hold something else, and is then left out. One that holds dates
must be right, since a forecast that went on without it would be wrong.
"""

from datetime import date

import polars as pl

from rss.errors import AnswerError, InputError, message_of
from rss.io.cells.dates import TypedDateReader, is_part_of_a_date, is_serial_date, looks_like_a_date
from rss.io.cells.text import text_of
from rss.io.cleaning.table_rows import TableRows
from rss.io.findings import ColumnLeftOut, Finding, Remark, WithFindings
from rss.io.rows import converted, distinct_values, place_of, unpacked, where
from rss.messages import calendar as messages
from rss.model.columns import DATE_COLUMNS
from rss.model.dates import date_of
from rss.model.stop_dates import Calendar, StopDates
from rss.model.today import day_or_today


def read_dates(rows: TableRows) -> WithFindings[TableRows]:
    """Turn the columns of dates into day numbers. A date in `recovery_days` is a `back_on`."""
    findings: list[Finding] = []
    today = day_or_today(rows.options.today)
    layout = rows.table.layout
    frame = rows.frame
    for role in DATE_COLUMNS:
        if role not in frame:
            continue
        try:
            frame = frame.with_columns(_day_numbers(frame, role, today))
        except InputError as error:
            if _has_dates(frame[role], today):
                raise AnswerError(message_of(error)) from None
            if role in layout.named or role not in layout.columns:
                raise
            findings.append(ColumnLeftOut(role, message_of(error), meant_for_us=False))
            frame = frame.drop(role)
    if "recovery_days" in frame:
        frame = _with_dates_as_back_on(frame, today).into(findings)
    return WithFindings(rows.with_frame(frame), findings)


def _day_numbers(frame: pl.DataFrame, role: str, today: date) -> pl.Series:
    """Read one column of dates, or raise InputError at the first cell that is none."""
    reader = TypedDateReader(distinct_values(frame[role]), role, today)

    def day_number(cell: object) -> float | None:
        """Read one cell."""
        day = reader(cell)
        return float(day.toordinal()) if day else None

    return converted(frame, role, day_number, pl.Float64)


def _has_dates(cells: pl.Series, today: date) -> bool:
    """Tell whether any of a column's cells is meant as a date."""
    return any(
        looks_like_a_date(cell, today) or is_part_of_a_date(cell, today)
        for cell in distinct_values(cells)
    )


def _with_dates_as_back_on(frame: pl.DataFrame, today: date) -> WithFindings[pl.DataFrame]:
    """Move the dates among the `recovery_days` to `back_on`, where that has none."""
    cells = frame["recovery_days"]
    is_date = where(cells, lambda cell: looks_like_a_date(cell, today))
    if not is_date.any():
        return WithFindings(frame)
    dates_alone = frame.with_columns(recovery_days=pl.when(is_date).then("recovery_days"))
    try:
        back_on = _day_numbers(dates_alone, "recovery_days", today)
    except InputError as error:
        raise AnswerError(message_of(error)) from None

    findings: list[Finding] = []
    for row in where(cells, lambda cell: is_serial_date(cell, today)).arg_true()[:1]:
        number = text_of(unpacked(cells.slice(row, 1))[0])
        day = str(date_of(back_on[row]))
        findings.append(
            Remark(messages.recovery_days_hold_dates(place_of(frame, row), number, day))
        )
    if "back_on" in frame:
        back_on = frame["back_on"].fill_null(back_on)
    moved = frame.with_columns(
        recovery_days=pl.when(~is_date).then("recovery_days"), back_on=back_on
    )
    return WithFindings(moved, findings)


def check_order_of_dates(rows: TableRows) -> list[Finding]:
    """Refuse a restart before its stop, and a stop in the future."""
    frame = rows.frame
    if "stopped_on" not in frame or "supplier" not in frame:
        return []
    today = day_or_today(rows.options.today).toordinal()
    unset = pl.repeat(None, len(frame), dtype=pl.Float64, eager=True)
    stopped_on = frame["stopped_on"]
    back_on = frame.get_column("back_on", default=unset)
    may_be_down = frame.get_column("disrupted", default=unset).fill_null(1) == 1
    is_wrong = (may_be_down & (stopped_on > today)) | (back_on < stopped_on)
    for row in is_wrong.fill_null(False).arg_true()[:1]:
        dates = StopDates(may_be_down[row], stopped_on[row], back_on[row])
        (supplier,) = unpacked(frame["supplier"].slice(row, 1))
        try:
            Calendar(today, is_in_use=True).check(text_of(supplier), dates)
        except InputError as error:
            place = place_of(frame, row)
            raise AnswerError(messages.row_has_impossible_dates(place, message_of(error))) from None
    return []
