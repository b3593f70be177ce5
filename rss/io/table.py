"""The columns in use of one grid, collected into a frame."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from rss.io.checks.cells import unguard_formula
from rss.io.checks.row_lengths import checked_chunks
from rss.io.detect.column_roles import ColumnRoles
from rss.io.formats.grid import Block, Grid
from rss.io.notes import Notes
from rss.io.options import ReadOptions
from rss.io.rows import CELLS, packed


@dataclass(frozen=True)
class Table:
    layout: ColumnRoles
    cells: dict[int, pl.Series]  # by position, as the source has them
    lines: pl.Series
    separator: str | None
    incidental: bool
    is_sheet: bool
    currencies: dict[int, set[str]]  # see `Grid.currencies`


def collect(grid: Grid, layout: ColumnRoles, options: ReadOptions, notes: Notes) -> Table:
    positions = layout.positions()
    cells = {position: pl.Series(dtype=CELLS) for position in positions}
    lines = pl.Series(dtype=pl.Int32)
    for rows, numbers in checked_chunks(grid, layout, options, notes):
        if isinstance(rows, Block):
            columns = rows.columns(positions)
        else:
            columns = [packed([row[position] for row in rows]) for position in positions]
        for position, texts in zip(positions, columns, strict=True):
            cells[position].append((_unguarded(texts) if grid.separator else texts).cast(CELLS))
        if isinstance(numbers, range):
            lines.append(pl.Series(np.arange(numbers.start, numbers.stop, dtype=np.int32)))
        else:
            lines.append(pl.Series(numbers, dtype=pl.Int32))
    cells = {position: cells.pop(position).rechunk() for position in positions}
    is_sheet = grid.sheet is not None
    return Table(
        layout, cells, lines.rechunk(), grid.separator, grid.incidental, is_sheet, grid.currencies
    )


def _unguarded(texts: pl.Series) -> pl.Series:
    guarded = texts.str.starts_with("'").arg_true()
    if guarded.is_empty():
        return texts
    return texts.scatter(guarded, [unguard_formula(text) for text in texts[guarded]])
