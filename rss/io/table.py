"""The columns in use of one grid, collected into a frame."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import polars as pl

from rss.io.checks.cells import unguard_formula
from rss.io.checks.raw_cells import plain_cells
from rss.io.checks.row_lengths import checked_chunks
from rss.io.detect.column_roles import ColumnRoles
from rss.io.formats.grid import Block, Grid, as_rows
from rss.io.notes import Notes
from rss.io.options import ReadOptions
from rss.io.rows import CELLS, packed

Use = Literal["status", "currency", "amount"]


@dataclass(frozen=True)
class Table:
    layout: ColumnRoles
    cells: dict[int, pl.Series]  # by position, as the source has them
    lines: pl.Series
    separator: str | None
    incidental: bool
    is_sheet: bool
    currencies: dict[int, dict[int, str]]  # see `Grid.currencies`
    evidence: dict[int, Use]  # further columns among `cells`, which only checks look at


def collect(grid: Grid, layout: ColumnRoles, options: ReadOptions, notes: Notes) -> Table:
    from rss.io.doubts.error_cells import report_error_rows  # these work on tables
    from rss.io.doubts.evidence import evidence_columns

    positions = layout.collected()
    evidence: dict[int, Use] = {}
    cells = {position: pl.Series(dtype=CELLS) for position in positions}
    lines = pl.Series(dtype=pl.Int32)
    for rows, numbers in checked_chunks(grid, layout, options, notes):
        if not len(lines) and len(numbers):
            evidence = evidence_columns(layout, (rows, numbers))
            positions = sorted({*positions, *evidence})
            cells = {position: pl.Series(dtype=CELLS) for position in positions}
        width = max(positions, default=-1) + 1
        if isinstance(rows, Block) and rows.width >= width:
            columns = rows.columns(positions)
        else:
            if min(map(len, rows := as_rows(rows)), default=width) < width:
                rows = [[*row, *[None] * (width - len(row))] for row in rows]
            columns = [packed([row[position] for row in rows]) for position in positions]
        for position, texts in zip(positions, columns, strict=True):
            cells[position].append((_unguarded(texts) if grid.separator else texts).cast(CELLS))
        if isinstance(numbers, range):
            lines.append(pl.Series(np.arange(numbers.start, numbers.stop, dtype=np.int32)))
        else:
            lines.append(pl.Series(numbers, dtype=pl.Int32))
    cells = {position: cells.pop(position).rechunk() for position in positions}
    if grid.separator is None:
        cells = {at: plain_cells(column, at, layout, lines) for at, column in cells.items()}
    if len(lines) and grid.error_rows:
        report_error_rows(grid, layout.header_line or 0, lines[-1], options, notes)
    is_sheet = grid.sheet is not None
    return Table(
        layout,
        cells,
        lines.rechunk(),
        grid.separator,
        grid.incidental,
        is_sheet,
        grid.currencies,
        evidence,
    )


def _unguarded(texts: pl.Series) -> pl.Series:
    guarded = texts.str.starts_with("'").arg_true()
    if guarded.is_empty():
        return texts
    return texts.scatter(guarded, [unguard_formula(text) for text in texts[guarded]])
