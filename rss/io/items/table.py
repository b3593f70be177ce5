"""One clean table's item columns, read as numbers, dates, texts and units of measure."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import polars as pl

from rss.errors import AnswerError, InputError
from rss.io.cells.amounts import AmountReader, mark_shown, parse_amount
from rss.io.cells.dates import DateReader
from rss.io.cells.text import BadValueError, cell_key, text_of, tidy_name
from rss.io.cleaning.table_rows import TableRows
from rss.io.cleaning.values import report_assumed_point
from rss.io.detect.column_roles import ROW_KIND, ColumnRoles
from rss.io.detect.item_headers import days_in_period, multiple_in, unit_in
from rss.io.findings import Finding, LeftOutOfItems, Remark, WithFindings
from rss.io.formats.grid import unpack
from rss.io.rows import (
    ITEM,
    LINE,
    column,
    converted,
    distinct_values,
    name_keys,
    no_rows,
    place_of,
    where,
)
from rss.messages import calendar as calendar_messages
from rss.messages import input_items as messages
from rss.model.durations import WORKING_TIME
from rss.model.names import fold
from rss.model.today import day_or_today

_RATES = ("use_per_day", "demand_per_day")


@dataclass(frozen=True)
class ItemTable:
    """The clean rows of one table, whose item columns are still as they were written.

    Attributes:
        rows: The rows, with the table that they came from and the options.
        is_bill: Its manufacturers are items that are made of its products.
    """

    rows: TableRows
    is_bill: bool = False

    @property
    def frame(self) -> pl.DataFrame:
        """The rows themselves."""
        return self.rows.frame

    @property
    def layout(self) -> ColumnRoles:
        """The table's headers and roles."""
        return self.rows.table.layout

    @property
    def label(self) -> str:
        """The name of its file or sheet."""
        return self.layout.place.label

    @property
    def is_exported(self) -> bool:
        """Whether `rss export` wrote it, so that it is taken as it stands."""
        return ROW_KIND in self.frame

    @property
    def repeats_items(self) -> bool:
        """Whether an item has a row for each supplier or parent, so that rows do not add up."""
        return self.is_bill or self.is_exported or "supplier" in self.frame

    def has(self, role: str) -> bool:
        """Tell whether the table has a column for an item role."""
        return ITEM + role in self.frame

    def each(self, role: str) -> list[str]:
        """Return the keys of a role that may have several columns, such as "place 3"."""
        keys = [name.removeprefix(ITEM) for name in self.rows.item_columns]
        return [key for key in keys if key.split()[0] == role]

    def header(self, role: str) -> str:
        """Return the header of a role's column, or nothing for a constant."""
        position = self.layout.item_columns.get(role)
        return "" if position is None else self.layout.title(position)

    def cells(self, role: str) -> pl.Series:
        """Return the packed cells of a role, or empty ones if the table lacks it."""
        return column(self.frame, ITEM + role)

    def only(self, kept: pl.Series) -> ItemTable:
        """Return the table with only some of its rows."""
        return replace(self, rows=self.rows.with_frame(self.frame.filter(kept)))

    def any_cell(self, keys: list[str], test: Callable[[object], object]) -> pl.Series:
        """Tell for each row whether its cell in any of some columns passes a test."""
        found = no_rows(self.frame)
        for key in keys:
            found |= where(self.cells(key), test)
        return found

    def error_at(self, is_wrong: pl.Series, problem: str) -> InputError:
        """Return the error for the first of some rows."""
        return BadValueError(problem).at(place_of(self.frame, is_wrong.arg_true()[0]))

    def numbers(self, role: str) -> WithFindings[pl.Series]:
        """Read a column of units. A rate becomes units for each day."""
        header = self.header(role)
        if role in _RATES and WORKING_TIME.search(fold(header)):
            raise InputError(messages.rate_is_per_working_time(self.label, header))
        reader = self.amount_reader(role)
        read_cell = partial(_as_units, role, reader)
        values = converted(self.frame, ITEM + role, read_cell, pl.Float64) * multiple_in(header)
        if role in _RATES:  # Polars would multiply by the inverse, which is not exact
            values = pl.Series(values.to_numpy() / days_in_period(header), nan_to_null=True)
        warnings = report_assumed_point(reader, self.frame, ITEM + role, role)
        return WithFindings(values, list(warnings))

    def amount_reader(self, role: str, *, signed: bool = False) -> AmountReader:
        """Make the reader of a column's numbers."""
        options = self.rows.options
        return AmountReader(
            distinct_values(self.cells(role)),
            role.split()[0],
            options.decimal,
            signed=signed,
            any_currency=bool(options.rates),
            assume_point=self.rows.table.separator == ",",
            mark_of_table=mark_shown(cell for row in self.layout.sample for cell in row),
        )

    def total(self, role: str, chosen: pl.Series | None = None) -> float:
        """Add up a column that is left out, only to say how much it held. A text counts as 0."""
        values = self.readable_numbers(role)
        return float((values if chosen is None else values.filter(chosen)).sum())

    def readable_numbers(self, role: str) -> pl.Series:
        """Read a column's numbers as they stand, with null for each cell that is none."""
        reader = self.amount_reader(role, signed=True)

        def read_cell(cell: object) -> float | None:
            """Read one cell, if it can be read."""
            try:
                return reader(cell)
            except BadValueError:
                return None

        return converted(self.frame, ITEM + role, read_cell, pl.Float64)

    def date_reader(self, role: str) -> DateReader:
        """Make the reader of a column's dates."""
        return DateReader(distinct_values(self.cells(role)), role)

    def dates(self, role: str) -> pl.Series:
        """Read a column of dates. All are null if the table lacks it."""
        if not self.has(role):
            return pl.repeat(None, len(self.frame), dtype=pl.Date, eager=True)
        return converted(self.frame, ITEM + role, self.date_reader(role), pl.Date)

    def days_of_counts(self) -> pl.Series:
        """Read the column `counted_on`, and refuse a day after today."""
        days = self.dates("counted_on")
        today = day_or_today(self.rows.options.today)
        for row in (days > today).fill_null(False).arg_true()[:1]:
            problem = calendar_messages.count_is_in_the_future(str(days[row]), str(today))
            place = place_of(self.frame, row)
            raise AnswerError(calendar_messages.row_has_impossible_dates(place, problem))
        return days

    def texts(self, role: str, tidy: Callable[[object], str] | None = None) -> pl.Series:
        """Read a column as tidy texts. An empty cell is null, and so are all if it is lacking."""
        if not self.has(role):
            return self.cells(role).cast(pl.String)
        as_text = tidy or _tidy_cell
        return converted(self.frame, ITEM + role, lambda cell: as_text(cell) or None).cast(
            pl.String
        )

    def groups(self, keys: list[str]) -> pl.Series:
        """Return a text for each row, which is equal where the cells of some columns are."""
        texts = [self.texts(key, cell_key).fill_null("") for key in keys]
        empty = pl.repeat("", len(self.frame), eager=True)
        return pl.select(pl.concat_str([empty, *texts], separator="\t")).to_series()

    def names(self, role: str) -> pl.Series:
        """Return the column of the "product", "manufacturer" or "supplier" as packed texts."""
        return column(self.frame, role).cast(pl.String)

    def plants(self) -> pl.Series:
        """Return each row's plant. A warehouse stands in for it, and a bill has none."""
        if self.is_bill or "manufacturer" not in self.frame:
            return self.texts("warehouse")
        return self.names("manufacturer")

    def facts(self, role: str, values: pl.Series, **further: pl.Series) -> pl.DataFrame:
        """Return a frame of facts with a row for each of the table's. See `facts.py`."""
        columns = {"item": self.names("product"), "plant": self.plants(), "value": values}
        columns |= {"unit": self.texts("unit"), "line": self.frame[LINE]}
        in_header = unit_in(self.header(role))
        return pl.DataFrame(columns | further).with_columns(
            unit=pl.coalesce(pl.lit(in_header, pl.String), "unit"),
            source=pl.lit(self.label.encode(errors="replace").decode()),
            is_aside=self.repeats_items,
        )

    def rates_to_add(self, rates: pl.DataFrame, role: str) -> pl.DataFrame:
        """Return a table's facts of use or demand, so that their sum is the whole rate.

        A supply table repeats a rate for each supplier, and a stock report may for each bin. A
        table with a rate for each month gives their mean.
        """
        keys = ["item", "plant"]
        if self.repeats_items:
            return self.each_once(rates, role, keys)
        if self.has("on_hand"):
            group = self._group_of(rates, keys)
            is_one_rate = pl.col("value").n_unique().over(group) == 1
            return rates.filter(~is_one_rate | group.is_first_distinct())
        named = self.groups(self.each("period"))
        periods = max(named.filter(named.str.strip_chars() != "").n_unique(), 1)
        return rates.with_columns(pl.col("value") / periods)

    def each_once(self, facts: pl.DataFrame, role: str, keys: list[str]) -> pl.DataFrame:
        """Keep one of the facts that repeat a value, and refuse two values for the same keys."""
        facts = facts.filter(self._group_of(facts, [*keys, "value"]).is_first_distinct())
        group = self._group_of(facts, keys)
        repeated = group.filter(group.is_duplicated())
        if repeated.is_empty():
            return facts
        rivals = facts.filter(group == repeated[0]).head(2)
        item = unpack(rivals["item"][0])
        unit = self.layout.place.unit
        lines = rivals["line"].to_list()
        raise InputError(messages.item_has_two_values(self.label, unit, lines, role, item))

    def _group_of(self, facts: pl.DataFrame, keys: list[str]) -> pl.Series:
        """Return a text for each fact, which is equal where these columns are in any spelling."""
        texts = [facts[key].cast(pl.String).fill_null("") for key in keys]
        if not self.rows.options.exact_names and not self.is_exported:
            texts = [name_keys(text) if text.name in ("item", "plant") else text for text in texts]
        return pl.select(pl.concat_str(texts, separator="\t")).to_series()

    def left_out(self, chosen: pl.Series, reason: str, role: str | None = None) -> list[Finding]:
        """Report some rows that do not count, with the sum of one of their columns."""
        if not chosen.any():
            return []
        lines = self.frame[LINE].filter(chosen).unique(maintain_order=True).to_list()
        units = self.total(role, chosen) if role else None
        return left_out(self.label, reason, lines, units, self.layout.place.unit)


def left_out(
    label: str, reason: str, lines: list[int], units: float | None, line_unit: str = "line"
) -> list[Finding]:
    """Return the findings about rows that do not count: one for the summary, and a warning.

    Args:
        label: Their table.
        reason: A key of `messages.REASONS`.
        lines: Their numbers.
        units: The stock or the units of orders on them, if that is worth saying.
        line_unit: What the table calls its rows.
    """
    warning = messages.item_rows_left_out(label, reason, line_unit, lines, units)
    return [LeftOutOfItems(label, reason, len(lines), units), Remark(warning)]


def _tidy_cell(cell: object) -> str:
    """Return a cell as a tidy text."""
    return tidy_name(text_of(cell))


def _as_units(role: str, reader: AmountReader, cell: object) -> float | None:
    """Read a number of units, and refuse money."""
    value = reader(cell)
    if isinstance(cell, str) and parse_amount(cell).currency:
        raise BadValueError(messages.units_are_money(role, cell))
    return value
