"""The length of a text file's rows: an unquoted separator inside a name moves every later cell.

A row that is longer than the header is refused. With `ignore_extra_cells` it is accepted, and
mended where its extra cells have moved the columns in use.
"""

from collections.abc import Iterator, Sequence

from rss.errors import InputError
from rss.io import limits
from rss.io.cells.amounts import has_digits
from rss.io.cells.text import text_of
from rss.io.detect.column_roles import ColumnRoles
from rss.io.findings import Finding, NotRead, Remark, Suspicion
from rss.io.formats.grid import Block, Grid, Row, RowChunk, as_rows
from rss.io.options import NAME_ROLES, ReadOptions
from rss.messages import input_tables as messages
from rss.progress import Progress

_ROWS_LEARNED_FROM = 100  # regular ones, in each chunk


def checked_chunks(
    grid: Grid, layout: ColumnRoles, options: ReadOptions, progress: Progress
) -> Iterator[RowChunk | Finding]:
    """Yield a grid's chunks with each row long enough for the columns in use, and the findings."""
    label = grid.place.label
    collected = layout.collected()
    width = max(collected, default=-1) + 1
    lengths = _RowLengths(layout, grid.separator, options.ignore_extra_cells)
    row_count = 0
    for chunk in grid.chunks:
        if isinstance(chunk, Finding):
            yield chunk
            continue
        rows, lines = chunk
        row_count += len(lines)
        limits.check_shape(label, row_count, len(collected))
        if isinstance(rows, Block) and width <= rows.width <= len(layout.headers):
            lengths.note_regular(rows.width)
        else:
            rows = lengths.checked(as_rows(rows), lines)
            if min(map(len, rows), default=0) < width:
                rows = padded(rows, width)
        yield RowChunk(rows, lines)
        if grid.separator is None:  # a text file's reader reports its own progress
            progress(f"Reading {label}: {row_count:,} rows", None)
    yield from lengths.findings()


def padded(rows: Sequence[Row], width: int) -> list[Row]:
    """Add empty cells to the rows that are shorter than a width."""
    return [[*row, *[None] * (width - len(row))] for row in rows]


class _RowLengths:
    """Compares the rows of one text file with its header, and keeps the lines that differ."""

    def __init__(self, layout: ColumnRoles, separator: str | None, allow_long: bool) -> None:
        """Take the table's layout. With no separator it is no text file, and nothing is checked."""
        self._place = layout.place
        self._separator = separator
        self._width = len(layout.headers)
        self._needed = max(layout.positions(), default=-1) + 1
        self._mender = _LongRowMender(layout, separator) if separator and allow_long else None
        # A header may end in separators. The columns that they make must stay empty.
        self._headed = self._width
        if layout.header_line:
            while self._headed > self._needed and not layout.headers[self._headed - 1]:
                self._headed -= 1
        self._has_regular_rows = False
        self._short_lines: list[int] = []
        self._lines_with_empty_extras: list[int] = []

    def note_regular(self, length: int) -> None:
        """Take note of rows that all have one length, and need no check."""
        self._has_regular_rows |= length == self._width

    def checked(self, rows: Sequence[Row], lines: Sequence[int]) -> Sequence[Row]:
        """Return the rows of one chunk, mended if long ones are allowed. Else refuse a long one."""
        if self._separator is None or not rows:
            return rows
        if self._mender:
            rows = self._mender.mended(rows, lines)
        lengths = set(map(len, rows))
        self._has_regular_rows |= self._width in lengths
        has_long_rows = max(lengths) > self._width and not self._mender
        if min(lengths) >= self._needed and not has_long_rows:
            return rows
        for row, line in zip(rows, lines, strict=True):
            if 1 < len(row) < self._needed:
                self._short_lines.append(line)
            elif len(row) > self._width and not self._mender:
                self._check_long_row(row, line, self._separator)
        return rows

    def _check_long_row(self, row: Row, line: int, separator: str) -> None:
        """Refuse a row that is longer than the header, unless its last cells are empty."""
        if any(text_of(cell).strip() for cell in row[self._headed :]):
            place = self._place.at(line)
            raise InputError(messages.row_has_extra_cells(place, len(row), self._width, separator))
        self._lines_with_empty_extras.append(line)

    def findings(self) -> Iterator[Finding]:
        """Yield what was noticed in all the chunks."""
        label = self._place.label
        if self._short_lines:
            yield NotRead(label, "lines that are cut short")
            yield Remark(messages.rows_have_fewer_cells(label, self._short_lines))
        # If every row ends in a separator, that is just how the file is written.
        if self._lines_with_empty_extras and self._has_regular_rows and self._separator:
            lines = self._lines_with_empty_extras
            yield Remark(messages.rows_have_empty_extra_cells(label, lines, self._separator))
        if self._mender:
            yield from self._mender.findings()


class _LongRowMender:
    """Mends rows that are longer than the header, by what the regular rows look like."""

    def __init__(self, layout: ColumnRoles, separator: str) -> None:
        """Take the layout of the table, and what separates its cells."""
        self._label = layout.place.label
        self._separator = separator
        self._width = len(layout.headers)
        self._used = layout.positions()
        self._name_positions = {layout.columns.get(role) for role in NAME_ROLES}
        # For each column in use, whether its regular cells have digits: True, False or both.
        self._has_digits: dict[int, set[bool]] = {position: set() for position in self._used}
        self._cells_start_with_spaces = False
        self._rejoined_lines: list[int] = []
        self._shifted_lines: list[int] = []

    def mended(self, rows: Sequence[Row], lines: Sequence[int]) -> list[Row]:
        """Return the rows of one chunk, with the long ones mended."""
        regular = [row for row in rows if len(row) == self._width]
        for row in regular[:_ROWS_LEARNED_FROM]:
            self._learn_from(row)
        return [
            self._mended(row, line) if any(row[self._width :]) else row
            for row, line in zip(rows, lines, strict=True)
        ]

    def _learn_from(self, row: Row) -> None:
        """Take note of what the cells of a regular row look like."""
        if any(cell.startswith(" ") and cell.strip() for cell in row):
            self._cells_start_with_spaces = True
        for position in self._used:
            if row[position]:
                self._has_digits[position].add(has_digits(row[position]))

    def _mended(self, row: Row, line: int) -> Row:
        """Join the pieces of a split cell, or else empty the values that seem to have moved."""
        pieces = self._later_pieces(row)
        if len(pieces) != len(row) - self._width:
            return self._without_moved_values(row, line)
        if pieces[0] > max(self._used, default=0):
            return row
        self._rejoined_lines.append(line)
        cells: list[str] = []
        for position, cell in enumerate(row):
            if position in pieces:
                cells[-1] += self._separator + cell
            else:
                cells.append(cell)
        return cells

    def _later_pieces(self, row: Row) -> list[int]:
        """Return the positions of the cells that seem to continue the cell before them.

        In running text a space follows the comma, and between cells none does.
        """
        if self._cells_start_with_spaces:
            return []
        return [position for position in range(1, len(row)) if row[position].startswith(" ")]

    def _without_moved_values(self, row: Row, line: int) -> Row:
        """Empty all but the names, from the first cell that is unlike those of its column."""
        for first in self._used:
            usual = self._has_digits[first]
            if usual and row[first] and has_digits(row[first]) not in usual:
                self._shifted_lines.append(line)
                return [
                    cell if position < first or position in self._name_positions else ""
                    for position, cell in enumerate(row)
                ]
        return row

    def findings(self) -> Iterator[Finding]:
        """Yield a doubt for each way in which rows were mended."""
        if self._rejoined_lines:
            yield Suspicion(
                kind="split_cells",
                seen=messages.separator_splits_a_cell(self._separator),
                assumed=messages.split_cell_was_joined(),
                fix=messages.quote_cells_with_separator(),
                effect="none",
                source=self._label,
                lines=self._rejoined_lines,
            )
        if self._shifted_lines:
            yield Suspicion(
                kind="shifted_cells",
                seen=messages.separator_moved_cells(self._separator),
                assumed=messages.moved_values_were_left_out(),
                fix=messages.quote_cells_with_separator(),
                effect="rows",
                source=self._label,
                lines=self._shifted_lines,
            )
