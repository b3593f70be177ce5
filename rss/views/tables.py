"""Tables whose columns have types and whose rows have ids.

A view fills each column with values, and names their type:

    TypedTable(
        [
            TableColumn("Manufacturer", NAME, [stop.label for stop in shown]),
            TableColumn("Days lost", DAYS, [stop.lost_days for stop in shown]),
        ],
        row_ids=[stop.id for stop in shown],
        total=len(outlook),
    )

The type says how a value is written and aligned. A renderer reads the table's `headings` and
`rows`, which are already written, and only draws them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from rss import wording
from rss.views import phrases
from rss.wording import amount, counted

Value = TypeVar("Value")

# How a column is set. A "name" says whom the row is about, and a "rank" gives its place in a list.
# Ranks and numbers stand to the right.
Style = Literal["rank", "name", "number", "text"]

_ITEMS_SHOWN = 3


@dataclass(frozen=True)
class TableCell:
    """A value as it is written, for a renderer to draw.

    Attributes:
        text: The value, or nothing if the cell holds `items`.
        notes: Remarks on it, which a page sets in small print below the value.
        items: The entries of a list, which a page sets on lines of their own.
    """

    text: str = ""
    notes: tuple[str, ...] = ()
    items: tuple["TableCell", ...] = ()

    @property
    def on_one_line(self) -> str:
        """All of the cell as one text, as in "Acme (forced)"."""
        text = self.text or "; ".join(item.on_one_line for item in self.items)
        if self.notes:
            return f"{text} ({'; '.join(self.notes)})"
        return text


@dataclass(frozen=True)
class ColumnType(Generic[Value]):
    """One kind of value, such as money, and how a column of it is written and set.

    Attributes:
        style: How a renderer sets the column.
        write: Turns all the values of a column into cells. It gets them together, because some
            types give each cell the same number of decimals.
    """

    style: Style
    write: Callable[[Sequence[Value]], list[TableCell]]


def _one_by_one(style: Style, write_one: Callable[[Value], str]) -> ColumnType[Value]:
    """Make a type whose values are written without regard to each other."""
    return ColumnType(style, lambda values: [TableCell(write_one(value)) for value in values])


def formatted(number_format: str) -> ColumnType[float]:
    """Make a type of numbers that are written in one of Python's formats, such as ".2f"."""
    return _one_by_one("number", lambda number: format(number, number_format))


def count_of(noun: str) -> ColumnType[int]:
    """Make a type of counts that are written with their noun, as in "3 products"."""
    return _one_by_one("text", lambda count: counted(count, noun))


def names_up_to(most: int) -> ColumnType[Sequence[str]]:
    """Make a type of lists that are written on one line, as in "A; B and 3 more"."""
    return _one_by_one("text", lambda names: phrases.listed(names, most))


def points_beside(largest: float) -> ColumnType[float]:
    """Make a type of changes in percentage points, with the decimals that `largest` needs."""
    return _one_by_one("number", lambda change: phrases.points(change, largest))


class BeforeAndAfter(NamedTuple, Generic[Value]):
    """A value with no help, and with a plan. `after` is None if the plan does away with it."""

    before: Value
    after: Value | None


def change_in(kind: ColumnType[Value], gone: str = "") -> ColumnType[BeforeAndAfter[Value]]:
    """Make a type of changes, which are written as "18 → 2", or as "18" if nothing changes.

    Args:
        kind: The type of the two values.
        gone: What stands after the arrow if `after` is None. Without it there is no arrow.
    """

    def write_change(change: BeforeAndAfter[Value]) -> str:
        """Write one change."""
        before = kind.write([change.before])[0].text
        after = gone if change.after is None else kind.write([change.after])[0].text
        return before if after in ("", before) else f"{before} → {after}"

    return _one_by_one(kind.style, write_change)


class ListItem(NamedTuple):
    """An entry of a list in a cell, perhaps with a remark."""

    text: str
    note: str = ""


def _write_lists(lists: Sequence[Sequence[ListItem]]) -> list[TableCell]:
    """Write the first entries of each list, and count the others in a note."""
    cells = []
    for entries in lists:
        items = [TableCell(text, _not_empty([note])) for text, note in entries[:_ITEMS_SHOWN]]
        hidden = len(entries) - len(items)
        notes = (f"and {hidden:,} more",) if hidden else ()
        cells.append(TableCell(notes=notes, items=tuple(items)))
    return cells


def _write_days_lined_up(counts: Sequence[float]) -> list[TableCell]:
    """Write days so that their decimal points line up: beside 2.5, the 12 becomes "12.0"."""
    written = [wording.days(count) for count in counts]
    has_dates = any(isinstance(count, wording.DatedDay) for count in counts)
    if any("." in text for text in written) and not has_dates:
        written = [text if "." in text else f"{text}.0" for text in written]
    return [TableCell(text) for text in written]


def _write_shares_apart(shares: Sequence[float]) -> list[TableCell]:
    """Write shares with as many decimals as it takes to tell them apart."""
    return [TableCell(text) for text in phrases.percents(*shares)]


def _not_empty(notes: Sequence[str]) -> tuple[str, ...]:
    """Leave out the notes that say nothing."""
    return tuple(note for note in notes if note)


NAME: ColumnType[str] = _one_by_one("name", str)
TEXT: ColumnType[str] = _one_by_one("text", str)
LIST: ColumnType[Sequence[ListItem]] = ColumnType("text", _write_lists)
TIME: ColumnType[str] = _one_by_one("text", phrases.local_time)
RANK: ColumnType[int] = _one_by_one("rank", str)
# A number that is written as it is given, such as that of a team or of a stored plan.
NUMBER: ColumnType[object] = _one_by_one("number", str)
COUNT = formatted(",")
AMOUNT = _one_by_one("number", amount)  # a cost, in the unit of the budget
MONEY = _one_by_one("number", wording.money)
UNITS = _one_by_one("number", wording.quantity)
DAYS = ColumnType("number", _write_days_lined_up)
SHORT_DAYS = _one_by_one("number", wording.days)  # never padded with ".0"
SHARE: ColumnType[float] = _one_by_one("number", phrases.percent)
EXACT_SHARE = ColumnType("number", _write_shares_apart)
FREQUENCY = formatted(".1%")  # the share of the scenarios in which something happens
OBJECTIVE = formatted(".6f")
GAIN = formatted("+.4f")  # a change of the objective
POINTS_IN_WORDS: ColumnType[float] = _one_by_one(
    "text", lambda change: f"{phrases.points(change)} points"
)


@dataclass(frozen=True)
class TableColumn(Generic[Value]):
    """A header, and the values under it.

    Attributes:
        header: The column's title.
        kind: The type of its values.
        values: One for each row. If there are fewer, the last rows stay empty.
        notes: For each row, remarks on its value. Empty texts among them are dropped.
        missing: What is written where the value is None.
    """

    header: str
    kind: ColumnType[Value]
    values: Sequence[Value | None]
    notes: Sequence[Sequence[str]] = ()
    missing: str = "-"

    def cells(self) -> list[TableCell]:
        """Write the values, each with its notes."""
        known = [value for value in self.values if value is not None]
        written = iter(self.kind.write(known))
        unknown = TableCell(self.missing)
        cells = [unknown if value is None else next(written) for value in self.values]
        for row, notes in enumerate(self.notes):
            cells[row] = replace(cells[row], notes=cells[row].notes + _not_empty(notes))
        return cells


# The columns of one table hold values of different types.
AnyColumn = TableColumn[Any]


def if_known(column: AnyColumn) -> list[AnyColumn]:
    """Return a list of the column, or an empty list if it has no value at all.

    So `*if_known(money)` among a table's columns leaves out the money where the data has none.
    """
    if any(value is not None for value in column.values):
        return [column]
    return []


def with_currency(header: str, currency: str | None) -> str:
    """Name the currency in the header of a column of money, as in "Money lost (USD)"."""
    return f"{header} ({currency})" if currency else header


def money_column(
    header: str, values: Sequence[float | None], currency: str | None
) -> list[AnyColumn]:
    """Return a list of a column of money with its currency, or an empty list if none is known."""
    return if_known(TableColumn(with_currency(header, currency), MONEY, values))


def mixed_money_column(
    header: str, values: Sequence[float | None], currencies: Sequence[str | None]
) -> list[AnyColumn]:
    """Do as `money_column` for rows that each have a currency, such as plans of different days.

    If they differ, each currency stands beside its own figure.
    """
    in_use = {code for value, code in zip(values, currencies, strict=True) if value is not None}
    if len(in_use) <= 1:
        return money_column(header, values, next(iter(in_use), None))
    written = [
        None if value is None else wording.money(value, code)
        for value, code in zip(values, currencies, strict=True)
    ]
    return [TableColumn(header, NUMBER, written)]


def units_column(header: str, values: Sequence[float | None]) -> list[AnyColumn]:
    """Return a list of a column of units, or an empty list if none are counted."""
    return if_known(TableColumn(header, UNITS, values))


def cost_column(header: str, values: Sequence[float | None], currency: str | None) -> AnyColumn:
    """Return a column of costs or budgets, with their currency if that is known."""
    return TableColumn(with_currency(header, currency), AMOUNT, values)


def loss_columns(rows: Sequence[phrases.Losses], currency: str | None) -> list[AnyColumn]:
    """Give the money that each row loses, and then its units, or the days if nothing is sold.

    Days that are summed over thousands of finished items would tell a planner nothing.
    """
    in_money = money_column("Money lost", [row.lost_value for row in rows], currency)
    in_units = units_column("Units lost", [row.lost_units for row in rows])
    in_days = if_known(TableColumn("Days lost", DAYS, [row.lost_days for row in rows]))
    return in_money + (in_units or in_days)


class Heading(NamedTuple):
    """The title of a drawn column, and how its cells are set."""

    text: str
    style: Style

    @property
    def is_number(self) -> bool:
        """Whether the column stands to the right."""
        return self.style in ("rank", "number")


class TableRow(NamedTuple):
    """A drawn row: the id of what it is about, such as a supplier's, and its cells."""

    id: str | None
    cells: Sequence[TableCell]


@dataclass(frozen=True)
class TypedTable:
    """Columns of equal length, perhaps the first rows of a longer list.

    Attributes:
        columns: From left to right.
        row_ids: The id of the firm or plan in each row. Empty if the rows are about nothing with
            an id.
        total: How many rows the whole list has, if some may be left out.
        flags: The terminal's ways to see the rows that are left out.
        sideways: Whether each column is drawn as a row. The first one then gives the headings.
    """

    columns: Sequence[AnyColumn]
    row_ids: Sequence[str] = ()
    total: int = 0
    flags: str = "--top N, or --json"
    sideways: bool = False

    @property
    def length(self) -> int:
        """How many values the longest column has."""
        return max((len(column.values) for column in self.columns), default=0)

    @property
    def hidden(self) -> int:
        """How many rows are left out."""
        return max(self.total - self.length, 0)

    @cached_property
    def headings(self) -> list[Heading]:
        """The titles of the columns as they are drawn, with their styles."""
        if not self.sideways:
            return [Heading(column.header, column.kind.style) for column in self.columns]
        titles, *figures = self.columns
        only_numbers = all(column.kind.style == "number" for column in figures)
        style: Style = "number" if only_numbers else "text"
        headings = [Heading(cell.on_one_line, style) for cell in titles.cells()]
        return [Heading(titles.header, "text"), *headings]

    @cached_property
    def rows(self) -> list[TableRow]:
        """The rows as they are drawn, with each value written."""
        if self.sideways:
            return [
                TableRow(None, [TableCell(column.header), *self._padded_cells(column)])
                for column in self.columns[1:]
            ]
        cells_by_column = [self._padded_cells(column) for column in self.columns]
        rows = []
        for position, cells in enumerate(zip(*cells_by_column, strict=True)):
            row_id = self.row_ids[position] if self.row_ids else None
            rows.append(TableRow(row_id, cells))
        return rows

    def first(self, count: int) -> "TypedTable":
        """Return the table with only its first rows. It counts the others as left out."""
        if self.sideways or count >= self.length:
            return self
        columns = [
            replace(column, values=column.values[:count], notes=column.notes[:count])
            for column in self.columns
        ]
        total = max(self.total, self.length)
        return replace(self, columns=columns, row_ids=self.row_ids[:count], total=total)

    def _padded_cells(self, column: AnyColumn) -> list[TableCell]:
        """Write a column, with empty cells below its last value."""
        empty_rows = self.length - len(column.values)
        return column.cells() + [TableCell()] * empty_rows


def column_of_any(
    header: str, values: Sequence[object], write_one: Callable[[object], str]
) -> TableColumn[object]:
    """Make a column of values whose type is not known beforehand, such as those of a query.

    It is set as numbers if every value that it has is one.

    Args:
        header: The column's title.
        values: One for each row. None leaves its cell empty.
        write_one: Writes a value that is not None.
    """
    types = {type(value) for value in values if value is not None}
    style: Style = "number" if types <= {int, float} else "text"
    return TableColumn(header, _one_by_one(style, write_one), values, missing="")
