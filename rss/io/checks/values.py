"""The cells of a table's value columns, read as each column's kind says."""

import datetime
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import polars as pl

from rss.arguments import argument
from rss.errors import InputError, UsageError
from rss.io.checks.amounts import amount_reader
from rss.io.checks.cells import BadValueError, as_attribute, as_flag, as_name, text_of
from rss.io.detect.column_roles import EXACT_NAMES, ROW_KIND
from rss.io.detect.units import unit_of
from rss.io.doubts.currencies import in_one_currency
from rss.io.doubts.statuses import as_disrupted
from rss.io.notes import Notes
from rss.io.options import ReadOptions, is_optional
from rss.io.rows import converted, distinct, place_of, unpacked, where
from rss.io.table import Table
from rss.model.columns import COLUMNS
from rss.model.durations import days_of
from rss.wording import quoted

Convert = Callable[[Any], Any]

_DIGITS = re.compile(r"[0-9][0-9.,]*[0-9]")
_PERCENT = re.compile(r"\s*[%％]\s*$|^\s*%")


def with_values(
    rows: pl.DataFrame, roles: list[str], table: Table, options: ReadOptions, notes: Notes
) -> pl.DataFrame:
    """Numbers and flags become floats. An optional column that the user did not name may fail."""
    for role in sorted(roles):
        if role in COLUMNS or role == "spend":
            rows = _NumberColumn(rows, role, table, options, notes).read()
        elif role == EXACT_NAMES:
            rows = rows.with_columns(converted(rows, role, as_flag, pl.Boolean))
        else:
            is_name = role in ("supplier_name", "manufacturer_name")
            convert = as_name if is_name else partial(as_attribute, verbatim=ROW_KIND in rows)
            rows = rows.with_columns(converted(rows, role, convert, keep_plain=True))
    return rows


class _NumberColumn:
    def __init__(
        self, rows: pl.DataFrame, role: str, table: Table, options: ReadOptions, notes: Notes
    ) -> None:
        self.rows, self.role, self.table = rows, role, table
        self.decimal, self.rates, self.notes = options.decimal, options.rates, notes
        self.cells = unpacked(distinct(rows[role]))
        self.assumed: str | None = None  # the first number whose point may separate thousands
        layout = table.layout
        self.header = layout.headers[layout.columns[role]] if role in layout.columns else ""
        self.may_fail = is_optional(role) and role in layout.columns.keys() - layout.named

    def read(self) -> pl.DataFrame:
        rows, role, layout = self.rows, self.role, self.table.layout
        convert = None
        try:
            try:
                convert = self._converter()
            except BadValueError as error:
                at = layout.place.at(layout.header_line) if layout.header_line else None
                raise InputError(f"{at or layout.place.label}: {error}") from None
            values = converted(rows, role, convert, pl.Float64)
        except InputError as error:
            if not self.may_fail:
                raise
            self.notes.leave_out(role, str(error), meant=not convert or self._mostly(convert))
            return rows.drop(role)
        if assumed := self.assumed:
            row = where(rows[role], lambda cell: assumed in text_of(cell)).arg_max() or 0
            self.notes.warn(
                f"{place_of(rows, row)}: read the point in the {role} {quoted(assumed)} as a "
                f"decimal mark. If it separates thousands, add {argument('decimal', ',')}"
            )
        return rows.with_columns(in_one_currency(values, rows, self.table, self.rates, self.notes))

    def _mostly(self, convert: Convert) -> bool:
        """Whether at least half of the filled cells parse, or are numbers out of range."""

        def is_ours(cell: Any) -> bool:
            with suppress(BadValueError):
                return convert(cell) is not None
            with suppress(BadValueError):
                return amount_reader((), self.role, ".", signed=True)(cell) is not None
            return False

        cells = self.rows[self.role]
        filled = where(cells, lambda cell: text_of(cell).strip())
        return 2 * where(cells, is_ours).sum() >= filled.sum()

    def _numbers(self, cells: list[Any]) -> Convert:
        def assume(text: str) -> None:
            self.assumed = self.assumed or text

        return amount_reader(
            cells,
            self.role,
            self.decimal,
            signed=self.role == "spend",  # a ledger has credit notes
            any_currency=bool(self.rates),
            # Where commas separate the cells, points are nearly always decimal marks.
            assume_point=assume if self.table.separator == "," else None,
        )

    def _converter(self) -> Convert:
        if self.role == "spend":
            return self._numbers(self.cells)
        column = COLUMNS[self.role]
        unit = unit_of(column, self.header)
        if column.kind == "flag":
            return (
                as_disrupted if column.strict else partial(as_flag, question=f"{self.role} holds")
            )
        if column.kind == "days":
            texts = [cell for cell in self.cells if isinstance(cell, str)]
            numbers = self._numbers([found for text in texts for found in _DIGITS.findall(text)])
            return partial(self._days, numbers, unit)
        if column.kind == "share":
            return self._shares(unit)
        number = self._numbers(self.cells)
        return lambda cell: None if (value := number(cell)) is None else value * unit

    def _days(self, number: Convert, unit: float, cell: Any) -> float | None:
        if isinstance(cell, datetime.timedelta):
            return number(cell / datetime.timedelta(days=1))
        if not isinstance(cell, str):
            return number(cell) * unit
        try:
            return days_of(cell, unit, number) if cell.strip() else None
        except UsageError as error:
            empty = f" If it stands for an empty cell, say so with {argument('missing')}."
            hint = "" if any(map(str.isdigit, cell)) else empty
            raise BadValueError(f"the {self.role} {error}{hint}") from None

    def _shares(self, unit: float) -> Convert:
        def digits(cell: Any) -> Any:
            return _PERCENT.sub("", cell) if isinstance(cell, str) else cell

        number = self._numbers(list(map(digits, self.cells)))
        bare = [cell for cell in self.cells if digits(cell) == cell]
        with suppress(BadValueError):
            # A sheet shows 50% and holds 0.5, whatever its header says.
            if unit != 1 and 0 < max((number(cell) or 0 for cell in bare), default=0) <= 1:
                unit = 1
                self.notes.warn(
                    f"{self.table.layout.place.label}: no number under {quoted(self.header)} is "
                    "above 1, so 1 was read as 100%. If it means 1%, write the sign in each cell."
                )

        def share(cell: Any) -> float | None:
            value = number(digits(cell))
            if value is not None and (unit != 1 or digits(cell) != cell):
                value /= 100
            if value is not None and value > 1:
                raise BadValueError(
                    f"the {self.role} {quoted(text_of(cell))} is more than the whole need. Write "
                    f"half as 0.5 or 50%, or head a column of percentages '{self.role} (%)'."
                )
            return value

        return share
