"""Collecting the columns in use from a grid's rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from rss.errors import InputError
from rss.io import limits
from rss.io.checks.cells import text_of, unguard_formula
from rss.io.detect.column_roles import ColumnRoles
from rss.io.formats.grid import Grid, Row
from rss.io.notes import Notes, numbered
from rss.io.options import ReadOptions
from rss.io.rows import Codes, Column, Encoder


@dataclass(frozen=True)
class Table:
    layout: ColumnRoles
    cells: dict[int, Column]  # by position, as the source has them
    lines: Codes
    separator: str | None
    incidental: bool
    is_sheet: bool


def collect(grid: Grid, layout: ColumnRoles, options: ReadOptions, notes: Notes) -> Table:
    encoders = {position: Encoder() for position in layout.positions()}
    shape = _Shape(grid, layout, options)
    lines, count = [np.empty(0, np.int32)], 0
    for rows, numbers in grid.chunks:
        count += len(rows)
        limits.check_shape(grid.place.label, count, len(encoders))
        shortest = shape.check(rows, numbers)
        for position, encoder in encoders.items():
            if position < shortest:
                encoder.add(map(itemgetter(position), rows))
            else:
                encoder.add(row[position] if position < len(row) else None for row in rows)
        lines.append(np.fromiter(numbers, np.int32))
        if grid.separator is None:
            notes.progress(f"Reading {grid.place.label}: {count:,} rows", None)
    shape.report(notes)
    cells = {position: encoder.column() for position, encoder in encoders.items()}
    if grid.separator:
        cells = {position: column.map(unguard_formula) for position, column in cells.items()}
    is_sheet = grid.sheet is not None
    return Table(layout, cells, np.concatenate(lines), grid.separator, grid.incidental, is_sheet)


class _Shape:
    """Watches the length of rows: a separator inside a name moves every later cell."""

    def __init__(self, grid: Grid, layout: ColumnRoles, options: ReadOptions) -> None:
        self.grid, self.lenient = grid, options.ignore_extra_cells
        self.width = self.named = len(layout.headers)
        self.needed = max(layout.positions(), default=-1) + 1
        while (
            layout.header_line and self.named > self.needed and not layout.headers[self.named - 1]
        ):
            self.named -= 1
        self.short: list[int] = []
        self.padded: list[int] = []
        self.regular = False

    def check(self, rows: Sequence[Row], numbers: Sequence[int]) -> int:
        """The length of the shortest row."""
        lengths = set(map(len, rows))
        if self.grid.separator is None or not rows:
            return min(lengths, default=0)
        self.regular |= self.width in lengths
        if min(lengths) < self.needed or (max(lengths) > self.width and not self.lenient):
            for row, number in zip(rows, numbers, strict=True):
                if 1 < len(row) < self.needed:
                    self.short.append(number)
                elif len(row) > self.width and not self.lenient:
                    self._long(row, number)
        return min(lengths)

    def _long(self, row: Row, number: int) -> None:
        if any(text_of(cell).strip() for cell in row[self.named :]):
            raise InputError(
                f"{self.grid.place.at(number)} has {len(row):,} cells, too many for the table's "
                f"{self.width:,} columns. Put quotes around the cell that holds a "
                f"{self.grid.separator!r}, or add --ignore-extra-cells if that cell comes after "
                "the columns in use."
            )
        self.padded.append(number)

    def report(self, notes: Notes) -> None:
        label = self.grid.place.label
        if self.short:
            notes.warn(
                f"{label}, {numbered('line', self.short)}: fewer cells than the header, so the "
                "last columns count as empty. Check that the file is whole."
            )
        if self.padded and self.regular:
            notes.warn(
                f"{label}, {numbered('line', self.padded)}: more cells than the header, the last "
                f"ones empty. Check that no name there holds an unquoted {self.grid.separator!r}."
            )
