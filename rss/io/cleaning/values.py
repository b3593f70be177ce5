"""The repair that reads a table's value columns, each as its declaration says.

Numbers, durations and shares become floats. An optional column that the user did not name
may be somebody else's, so if it cannot be read it is left out, and the reading goes on.
"""

import datetime
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import polars as pl

from rss.errors import AnswerError, InputError, UsageError, message_of
from rss.io.cells.amounts import AmountReader, has_digits
from rss.io.cells.placeholders import is_no_owner
from rss.io.cells.text import BadValueError, as_attribute, as_flag, as_name, text_of
from rss.io.cleaning.currencies import in_one_currency, money_column
from rss.io.cleaning.table_rows import TableRows, UnconvertedAmounts
from rss.io.detect.column_roles import EXACT_NAMES, ROW_KIND
from rss.io.detect.headers import header_key
from rss.io.detect.units import unit_of
from rss.io.findings import ColumnLeftOut, Finding, Remark, WithFindings
from rss.io.options import NAME_ROLES, attribute_name, is_optional
from rss.io.rows import LINE, PLACE, converted, distinct_values, emptied, place_of, where
from rss.messages import input_cells as cell_messages
from rss.messages import input_rows as messages
from rss.messages.uncertainty import cell_is_no_share
from rss.model.columns import COLUMNS, DATE_COLUMNS, STATUS_COLUMNS
from rss.model.durations import parse_days

# Reads one cell: None for a blank, and BadValueError for a cell that does not fit.
ReadCell = Callable[[object], float | None]

_DIGITS = re.compile(r"[0-9][0-9.,]*[0-9]")
_OWNER = re.compile(
    r"supplier_(ultimate_)?(parent|owner|holding|group|konzern|muttergesellschaft|親会社|母公司)"
    r"(_(company|group|name|id))?"
)
_PERCENT = re.compile(r"\s*[%％]\s*$|^\s*%")


def read_values(rows: TableRows) -> WithFindings[TableRows]:
    """Read every column that holds no names, dates, statuses or evidence."""
    others = {PLACE, LINE, *NAME_ROLES, *rows.supplier_columns, *rows.item_columns}
    others.update(rows.evidence(), DATE_COLUMNS, ["disrupted"])
    findings: list[Finding] = []
    for role in sorted(set(rows.frame.columns) - others):
        if role in COLUMNS or role == "spend":
            rows = _NumberColumn(rows, role).read().into(findings)
        else:
            rows = rows.with_frame(rows.frame.with_columns(_other_column(rows.frame, role)))
    return WithFindings(rows, findings)


def empty_placeholders_of_owners(rows: TableRows) -> WithFindings[TableRows]:
    """Empty an "Independent" or "N/A" as a supplier's parent, which would group strangers."""
    findings: list[Finding] = []
    frame = rows.frame
    for role in filter(is_owner_role, frame.columns):
        placeholders = list(filter(is_no_owner, distinct_values(frame[role])))
        if placeholders and ROW_KIND not in frame:
            frame = frame.with_columns(emptied(frame[role], placeholders))
            texts = [text_of(cell) for cell in placeholders]
            warning = messages.owners_are_no_firms(rows.place.label, attribute_name(role), texts)
            findings.append(Remark(warning))
    return WithFindings(rows.with_frame(frame), findings)


def is_owner_role(role: str) -> bool:
    """Tell whether a role is like supplier_parent or supplier_group."""
    return bool(_OWNER.fullmatch(role))


def _other_column(frame: pl.DataFrame, role: str) -> pl.Series:
    """Read a column of shown names or of attributes, or one that `rss export` adds."""
    if role == EXACT_NAMES:
        return converted(frame, role, as_flag, pl.Boolean)
    if role in ("supplier_name", "manufacturer_name"):
        return converted(frame, role, as_name, keep_plain=True)
    read_attribute = partial(as_attribute, verbatim=ROW_KIND in frame)
    return converted(frame, role, read_attribute, keep_plain=True)


class _NumberColumn:
    """Reads one column of a table into floats."""

    def __init__(self, rows: TableRows, role: str) -> None:
        """Take the rows, and the role of the column: a declared one, or "spend"."""
        layout = rows.table.layout
        self._rows = rows
        self._role = role
        self._cells = distinct_values(rows.frame[role])
        is_constant = role not in layout.columns
        self._header = "" if is_constant else layout.headers[layout.columns[role]]
        self._may_be_left_out = is_optional(role) and not is_constant and role not in layout.named
        self._amounts: AmountReader | None = None  # set by the kinds that hold numbers
        self._findings: list[Finding] = []

    def read(self) -> WithFindings[TableRows]:
        """Return the rows with the column read, or without it if it may be left out."""
        frame = self._rows.frame
        read_cell = None
        try:
            read_cell = self._cell_reader()
            values = converted(frame, self._role, read_cell, pl.Float64)
        except InputError as error:
            is_ours = read_cell is None or self._is_mostly_readable(read_cell)
            if self._role in STATUS_COLUMNS:
                if read_cell and self._holds_answers(read_cell):
                    raise AnswerError(message_of(error)) from None
                is_ours = False
            if not self._may_be_left_out:
                raise
            self._findings.append(ColumnLeftOut(self._role, message_of(error), is_ours))
            return WithFindings(self._rows.with_frame(frame.drop(self._role)), self._findings)
        if self._amounts:
            self._findings += report_assumed_point(self._amounts, frame, self._role, self._role)
        unconverted: list[UnconvertedAmounts] = []
        money = money_column(self._rows, self._role)
        if money:
            values, unconverted = in_one_currency(values, self._rows, money)
        rows = replace(
            self._rows,
            frame=frame.with_columns(values),
            unconverted=(*self._rows.unconverted, *unconverted),
        )
        return WithFindings(rows, self._findings)

    def _cell_reader(self) -> ReadCell:
        """Return the function that reads one cell, for this kind of column and its unit."""
        if self._role == "spend":
            return self._amount_reader(self._cells)
        column = COLUMNS[self._role]
        unit = self._unit()
        if column.kind == "flag":
            return partial(as_flag, role=self._role)
        if column.kind == "days":
            texts = [cell for cell in self._cells if isinstance(cell, str)]
            numbers = [number for text in texts for number in _DIGITS.findall(text)]
            return partial(_as_days, self._role, self._amount_reader(numbers), unit)
        if column.kind == "share":
            amounts = self._amount_reader([_without_percent_sign(cell) for cell in self._cells])
            in_percent = unit != 1 and not self._holds_fractions(amounts)
            return partial(_as_share, self._role, amounts, in_percent)
        return partial(_as_multiple, self._amount_reader(self._cells), unit)

    def _unit(self) -> float:
        """Return the unit that the header states, such as 7 for "Cover (weeks)"."""
        layout = self._rows.table.layout
        try:
            return unit_of(COLUMNS[self._role], self._header)
        except BadValueError as error:
            place = layout.place.label
            if layout.header_line:
                place = layout.place.at(layout.header_line)
            raise error.at(place) from None

    def _amount_reader(self, cells: Iterable[object]) -> AmountReader:
        """Make the reader of this column's numbers, given the cells that show its decimal mark."""
        options = self._rows.options
        self._amounts = AmountReader(
            cells,
            self._role,
            options.decimal,
            signed=self._role == "spend",  # a ledger has credit notes
            any_currency=bool(options.rates),
            # Where commas separate the cells, points are nearly always decimal marks.
            assume_point=self._rows.table.separator == ",",
        )
        return self._amounts

    def _holds_fractions(self, amounts: AmountReader) -> bool:
        """Tell whether a column headed as percentages has no number above 1, and warn if so.

        A sheet shows 50% and holds 0.5, whatever its header says.
        """
        bare = [cell for cell in self._cells if _without_percent_sign(cell) == cell]
        try:
            largest = max((amounts(cell) or 0 for cell in bare), default=0)
        except BadValueError:
            return False  # the bad cell is reported with its line when the column is read
        if not 0 < largest <= 1:
            return False
        label = self._rows.place.label
        self._findings.append(Remark(messages.percentages_read_as_fractions(label, self._header)))
        return True

    def _holds_answers(self, read_cell: ReadCell) -> bool:
        """Tell a survey's chances or shares with a mistake from a column that holds other things.

        In a survey half of the cells fit, or the column has its exact name and only one value.
        """

        def fits(cell: object) -> bool:
            """Tell whether one cell is a share."""
            with suppress(BadValueError):
                return read_cell(cell) is not None
            return False

        cells = self._rows.frame[self._role]
        filled = [cell for cell in self._cells if text_of(cell).strip()]
        is_one_number = len(filled) == 1 and has_digits(text_of(filled[0]))
        if is_one_number and header_key(self._header) == header_key(self._role):
            return True
        return 2 * where(cells, fits).sum() >= where(cells, lambda cell: cell in filled).sum()

    def _is_mostly_readable(self, read_cell: ReadCell) -> bool:
        """Tell whether at least half of the filled cells fit, or are numbers out of range."""
        any_number = AmountReader((), self._role, ".", signed=True)

        def is_readable(cell: object) -> bool:
            """Tell whether one cell has a value, in this column or in any column of numbers."""
            for read in (read_cell, any_number):
                with suppress(BadValueError):
                    return read(cell) is not None
            return False

        cells = self._rows.frame[self._role]
        filled = where(cells, lambda cell: text_of(cell).strip())
        return 2 * where(cells, is_readable).sum() >= filled.sum()


def report_assumed_point(
    amounts: AmountReader, frame: pl.DataFrame, name: str, role: str
) -> Iterator[Finding]:
    """Warn of the first number in the column `name` whose point may as well separate thousands."""
    number = amounts.first_assumed
    if number is not None:
        row = where(frame[name], lambda cell: number in text_of(cell)).arg_max() or 0
        yield Remark(messages.point_read_as_decimal_mark(place_of(frame, row), role, number))


def _as_multiple(amounts: AmountReader, unit: float, cell: object) -> float | None:
    """Read a number in a unit, such as 1000 under the header "Cost (k€)"."""
    value = amounts(cell)
    return None if value is None else value * unit


def _as_days(role: str, amounts: AmountReader, unit: float, cell: object) -> float | None:
    """Read a duration in days. A bare number counts in the header's unit."""
    if isinstance(cell, datetime.timedelta):
        return amounts(cell / datetime.timedelta(days=1))
    if not isinstance(cell, str):
        return _as_multiple(amounts, unit, cell)
    if not cell.strip():
        return None
    try:
        return parse_days(cell, unit, lambda digits: amounts(digits) or 0.0)
    except UsageError as error:
        problem = cell_messages.cell_is_no_duration(role, message_of(error), not has_digits(cell))
        raise BadValueError(problem) from None


def _as_share(role: str, amounts: AmountReader, in_percent: bool, cell: object) -> float | None:
    """Read a share from 0 to 1. With `in_percent`, a bare 50 means 50%."""
    number = _without_percent_sign(cell)
    value = amounts(number)
    if value is None:
        return None
    if in_percent or number != cell:
        value /= 100
    if value > 1 and role in STATUS_COLUMNS:
        raise BadValueError(cell_is_no_share(role, text_of(cell)))
    if value > 1:
        raise BadValueError(cell_messages.share_above_the_whole_need(role, text_of(cell)))
    return value


def _without_percent_sign(cell: object) -> object:
    """Return "50" for "50 %". A cell that is no text stays as it is."""
    return _PERCENT.sub("", cell) if isinstance(cell, str) else cell
