"""The child process that reads a workbook or a Parquet file. `workbook.py` says why there is one.

The two processes send each other pickled values:

1. The parent sends a `ReadingTask`.
2. For a workbook, the child sends a `SheetList`, and the parent answers with the names to read.
3. For each table the child sends a `TableStart`. Unless the table is empty, a `TableShape` follows,
   then for a sheet its `SheetExtras`, and then `RowBatch`es.
4. The child ends with `EndOfFile`, or at any point with a `ReadFailure`.

Import nothing here but the other modules of the child, so that the process starts at once.
"""

from __future__ import annotations

import contextlib
import pickle
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import narwhals as nw
    import polars as pl
    from python_calamine import CalamineSheet

    from rss.io.formats.workbook_display import CellDisplay

# What stands in a cell for an object, or for a list of lists. No column's role accepts it.
NESTED_DATA = (("nested data",),)

_PYTHON_DAYS = (-719_162, 2_932_896)  # 0001-01-01 and 9999-12-31, counted from 1970
_TICKS_PER_DAY = {"ms": 86_400 * 10**3, "us": 86_400 * 10**6, "ns": 86_400 * 10**9}


class ReadingTask(NamedTuple):
    """The file to read, and what the child may spend on it."""

    path: str
    is_parquet: bool
    memory_bytes: int
    processor_seconds: int
    chunk_rows: int


class SheetList(NamedTuple):
    """The names of a workbook's sheets, each with whether it is visible."""

    visible: dict[str, bool]


class TableStart(NamedTuple):
    """The start of a table. A sheet has a name, and a Parquet file has headers."""

    sheet: str | None
    headers: list[str] | None


class TableShape(NamedTuple):
    """A table's size, sent before its rows so that the parent can refuse it in time."""

    rows: int
    columns: int


class SheetExtras(NamedTuple):
    """What a sheet shows beside its values. `Grid` explains the fields."""

    currencies: dict[int, dict[int, str]]
    error_rows: list[int]
    hidden_rows: set[int]
    struck_cells: dict[int, list[int]]


class RowBatch(NamedTuple):
    """Some rows of a table, and the number of each, counted from 1."""

    rows: Sequence[Sequence[object]]
    numbers: Sequence[int]


class ReadFailure(NamedTuple):
    """The text of the error with which a library refused the file."""

    cause: str


class EndOfFile(NamedTuple):
    """The last reply of a child that has read everything."""


ChildReply = SheetList | TableStart | TableShape | SheetExtras | RowBatch | ReadFailure | EndOfFile


def main() -> None:
    """Take a task from standard input, and write the replies to standard output."""
    task: ReadingTask = pickle.load(sys.stdin.buffer)
    _cap_resources(task)
    try:
        replies = _parquet_replies(task) if task.is_parquet else _workbook_replies(task)
        for reply in replies:
            _send(reply)
        _send(EndOfFile())
    except MemoryError:
        raise  # the parent words this as it does a death in native code
    except Exception as error:
        _send(ReadFailure(str(error)))


def _cap_resources(task: ReadingTask) -> None:
    """Limit this process's memory and processor time, where the system can do that."""
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (task.processor_seconds, task.processor_seconds))
        resource.setrlimit(resource.RLIMIT_DATA, (task.memory_bytes, task.memory_bytes))


def _send(reply: ChildReply) -> None:
    """Send one reply to the parent at once."""
    pickle.dump(reply, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def _workbook_replies(task: ReadingTask) -> Iterator[ChildReply]:
    """List a workbook's sheets, wait for the parent's choice, and read those."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    from rss.io.formats.workbook_display import WorkbookDisplay

    with Path(task.path).open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    yield SheetList({sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets})
    display = WorkbookDisplay(task.path)
    chosen: list[str] = pickle.load(sys.stdin.buffer)
    for name in chosen:
        yield TableStart(name, None)
        yield from _sheet_replies(book.get_sheet_by_name(name), display.cells(name), task)


def _sheet_replies(
    sheet: CalamineSheet, displays: Iterable[CellDisplay], task: ReadingTask
) -> Iterator[ChildReply]:
    """Read one sheet as a spreadsheet program would show it."""
    if sheet.start is None:
        return
    yield TableShape(sheet.height, sheet.width)
    cells = _SheetCells(sheet, top=sheet.start[0], left=sheet.start[1])
    for display in displays:
        cells.apply(display)
    yield cells.extras()
    cells.fill_merged_cells()
    yield from cells.batches(task.chunk_rows)


class _VerticalMerge(NamedTuple):
    """A cell that is merged downwards."""

    column: int
    first_row: int
    last_row: int


def _merged_ranges(sheet: CalamineSheet) -> list[tuple[tuple[int, int], tuple[int, int]]]:
    """Return the corners of a sheet's merged cells, or none where calamine cannot tell them."""
    from python_calamine import CalamineError

    try:
        return sheet.merged_cell_ranges or []
    except CalamineError:  # for such a format, older releases give None
        return []


class _SheetCells:
    """The values of one sheet, while they are corrected to what the sheet shows.

    Calamine gives only the rectangle that holds values, whose corner is at `top` and `left`. The
    methods take rows and columns of the whole sheet, counted from 0.
    """

    def __init__(self, sheet: CalamineSheet, top: int, left: int) -> None:
        """Load the sheet's values, and the merged cells that calamine knows of."""
        self._top = top
        self._left = left
        self._width = sheet.width
        self._rows: list[list[Any]] = sheet.to_python()
        self._currencies: dict[int, dict[int, str]] = {}
        self._rows_with_errors: set[int] = set()
        self._hidden_rows: set[int] = set()
        self._struck_cells: dict[int, list[int]] = {}
        self._merges = [
            _VerticalMerge(column, first_row, last_row)
            for (first_row, column), (last_row, _) in _merged_ranges(sheet)
        ]

    def _row(self, number: int) -> list[Any]:
        """Return the cells of a row, or none if it lies outside the rectangle."""
        index = number - self._top
        return self._rows[index] if 0 <= index < len(self._rows) else []

    def apply(self, display: CellDisplay) -> None:
        """Change one cell to what it shows, or note what else its display says."""
        row = self._row(display.row)
        index = display.column - self._left
        if display.hidden_rows:
            end = min(display.row + display.hidden_rows, self._top + len(self._rows))
            self._hidden_rows.update(range(display.row + 1, end + 1))
        elif display.merged_rows > 1:
            last_row = display.row + display.merged_rows - 1
            self._merges.append(_VerticalMerge(display.column, display.row, last_row))
        elif (display.text == "#N/A" and _is_blank(row)) or (display.text and not row):
            # Such a row is no data: mostly a look-up was filled down past the table's end.
            self._rows_with_errors.add(display.row)
        elif 0 <= index < len(row):
            value = row[index]
            row[index] = display.shown(value)
            if display.currency and type(value) in (int, float):
                by_row = self._currencies.setdefault(display.column, {})
                by_row[display.row + 1] = display.currency
            if display.is_struck and value != "":
                self._struck_cells.setdefault(display.column, []).append(display.row + 1)

    def extras(self) -> SheetExtras:
        """Return what the displays have shown beside the cells' values."""
        with_errors = sorted(self._rows_with_errors)
        only_errors = [number + 1 for number in with_errors if _is_blank(self._row(number))]
        return SheetExtras(self._currencies, only_errors, self._hidden_rows, self._struck_cells)

    def fill_merged_cells(self) -> None:
        """Copy the value of each cell that is merged downwards to all of its rows."""
        for merge in self._merges:
            first = merge.first_row - self._top
            last = merge.last_row - self._top
            index = merge.column - self._left
            if 0 <= first < len(self._rows) and 0 <= index < self._width:
                for row in self._rows[first + 1 : last + 1]:
                    row[index] = self._rows[first][index]

    def batches(self, size: int) -> Iterator[RowBatch]:
        """Yield the rows that are not blank, each starting at the sheet's first column."""
        margin = [""] * self._left
        for start in range(0, len(self._rows), size):
            rows = []
            numbers = []
            for number, row in enumerate(self._rows[start : start + size], self._top + start + 1):
                if not _is_blank(row):
                    rows.append(margin + row)
                    numbers.append(number)
            yield RowBatch(rows, numbers)


def _is_blank(row: list[Any]) -> bool:
    """Tell whether a row holds only white space. Counting is the quick way for an empty one."""
    return row.count("") == len(row) or not any(str(cell).strip() for cell in row)


def _parquet_replies(task: ReadingTask) -> Iterator[ChildReply]:
    """Read a Parquet file in batches."""
    import polars as pl

    frame = pl.scan_parquet(task.path, glob=False)
    headers = frame.collect_schema().names()
    height = frame.select(pl.len()).collect().item()
    yield TableStart(None, headers)
    yield TableShape(height, 1)  # only the columns in use count, and those are not yet known
    # The shortest text of a 32-bit number is what was meant: 0.1, not 0.10000000149.
    frame = frame.with_columns(pl.col(pl.Float32).cast(pl.String).cast(pl.Float64))
    # Polars decodes only the rows of a slice. Each has a fixed cost, so it holds several batches.
    slice_rows = 10 * task.chunk_rows
    first_row = 1
    for start in range(0, height, slice_rows):
        for batch in frame.slice(start, slice_rows).collect().iter_slices(task.chunk_rows):
            columns = [_hashable_values(column) for column in batch]
            rows = list(zip(*columns, strict=True))
            yield RowBatch(rows, range(first_row, first_row + batch.height))
            first_row += batch.height


def _hashable_values(column: pl.Series) -> list[object]:
    """Return a column's values, with tuples in place of its lists and objects."""
    values = python_values(column)
    if column.dtype.is_nested():
        return [_without_lists(value) for value in values]
    return values


def _without_lists(value: object) -> object:
    """Turn a list into a tuple, and an object into `NESTED_DATA`."""
    if isinstance(value, dict):
        return NESTED_DATA
    if isinstance(value, list):
        return tuple(map(_without_lists, value))
    return value


def python_values(column: pl.Series | nw.Series[Any]) -> list[object]:
    """Return a column's values, with a ValueError in place of each that Python cannot hold."""
    import polars as pl

    # Polars would panic over each date that is out of range, which is slow and prints.
    if isinstance(column, pl.Series) and column.dtype in (pl.Date, pl.Datetime):
        far_rows = _rows_with_far_dates(column)
        if len(far_rows):
            values = python_values(column.clone().scatter(far_rows, None))
            for row in far_rows:
                values[row] = ValueError("a date outside the years 1 to 9999")
            return values
    try:
        return column.to_list()
    except (ArithmeticError, ValueError, pl.exceptions.PanicException) as error:
        if len(column) == 1:
            return [ValueError(str(error))]
    # Halving finds the few bad values without converting each value on its own.
    half = len(column) // 2
    return python_values(column[:half]) + python_values(column[half:])


def _rows_with_far_dates(column: pl.Series) -> pl.Series:
    """Return the positions of the dates or times that lie outside Python's years."""
    import polars as pl

    days = column.to_physical()
    if isinstance(column.dtype, pl.Datetime):
        days = days // _TICKS_PER_DAY[column.dtype.time_unit]
    is_far = ~days.is_between(*_PYTHON_DAYS)
    return is_far.arg_true()
