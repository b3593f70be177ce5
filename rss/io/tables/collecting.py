"""Gathering the columns in use of one grid into a `SourceTable`.

A grid is read once, chunk by chunk, and only the columns that matter are kept. So a wide export
takes no more memory than a narrow one.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from rss.errors import InputError
from rss.io.cells.text import bytes_as_text, cell_key, unguard_formula
from rss.io.detect.column_roles import ColumnRoles
from rss.io.findings import Finding
from rss.io.formats.grid import BYTES, UNREADABLE, Block, Grid, Row, as_rows
from rss.io.options import ReadOptions, is_optional
from rss.io.rows import CELLS, among, distinct, packed, renamed, unpacked
from rss.io.table import EvidenceKind, SourceTable
from rss.io.tables.error_cells import check_error_rows
from rss.io.tables.evidence import evidence_columns
from rss.io.tables.row_lengths import checked_chunks, padded
from rss.messages import input_tables as messages
from rss.model.columns import COLUMNS
from rss.progress import Progress


def collect(
    grid: Grid, layout: ColumnRoles, options: ReadOptions, progress: Progress
) -> Iterator[SourceTable | Finding]:
    """Read a grid to its end. Yield what is noticed on the way, and last of all the table.

    Args:
        grid: Its chunks must start below the header.
        layout: It says which columns are in use.
        options: The options for this grid.
        progress: Is told how many rows have been read.
    """
    evidence: dict[int, EvidenceKind] = {}
    cells = _empty_columns(layout.collected())
    lines = pl.Series(dtype=pl.Int32)
    for chunk in checked_chunks(grid, layout, options, progress):
        if isinstance(chunk, Finding):
            yield chunk
            continue
        rows, numbers = chunk
        if lines.is_empty() and len(numbers) > 0:
            evidence = evidence_columns(layout, rows)
            cells = _empty_columns(sorted({*cells, *evidence}))
        for position, texts in zip(cells, _packed_columns(rows, list(cells)), strict=True):
            if grid.separator:
                texts = _unguarded(texts)
            cells[position].append(texts.cast(CELLS))
        lines.append(_line_numbers(numbers))

    for position in cells:  # one at a time, so that only one column is held twice
        cells[position] = cells[position].rechunk()
        if grid.separator is None:
            cells[position] = _without_raw_cells(cells[position], position, layout, lines)
    if not lines.is_empty():
        yield from check_error_rows(grid, layout.header_line or 0, lines[-1], options)
    yield SourceTable(
        layout=layout,
        cells=cells,
        lines=lines.rechunk(),
        separator=grid.separator,
        incidental=grid.incidental,
        is_sheet=grid.sheet is not None,
        currencies=grid.currencies,
        evidence=evidence,
    )


def _empty_columns(positions: Sequence[int]) -> dict[int, pl.Series]:
    """Return a column with no cells yet for each position."""
    return {position: pl.Series(dtype=CELLS) for position in positions}


def _packed_columns(rows: Sequence[Row] | Block, positions: list[int]) -> list[pl.Series]:
    """Return the packed cells of one chunk at each position. A short row has empty cells there."""
    width = max(positions, default=-1) + 1
    if isinstance(rows, Block) and rows.width >= width:
        return rows.columns(positions)
    rows = as_rows(rows)
    if min(map(len, rows), default=width) < width:
        rows = padded(rows, width)
    return [packed([row[position] for row in rows]) for position in positions]


def _line_numbers(numbers: Sequence[int]) -> pl.Series:
    """Return the lines of a chunk as a column, without walking through a range."""
    if isinstance(numbers, range):
        return pl.Series(np.arange(numbers.start, numbers.stop, dtype=np.int32))
    return pl.Series(numbers, dtype=pl.Int32)


def _unguarded(texts: pl.Series) -> pl.Series:
    """Take away the apostrophes that keep a text file's cells from running as formulas."""
    guarded = texts.str.starts_with("'").arg_true()
    if guarded.is_empty():
        return texts
    return texts.scatter(guarded, [unguard_formula(text) for text in texts[guarded]])


def _without_raw_cells(
    cells: pl.Series, position: int, layout: ColumnRoles, lines: pl.Series
) -> pl.Series:
    """Turn the cells that are bytes, or that their source could not give, into plain ones.

    A reader hands over a `ValueError` in place of a value that Python cannot hold, such as the
    date 'infinity'. That is an error only here, where its column has turned out to be needed.
    """
    known = distinct(cells)
    roles = {role for role, at in layout.columns.items() if at == position}
    unreadable = known.filter(known.str.starts_with(UNREADABLE))
    faults = unpacked(unreadable)
    if faults and _is_needed(position, roles, layout):
        first_row = among(cells, unreadable[:1]).arg_true()[0]
        place = layout.place.at(lines[first_row])
        raise InputError(
            messages.source_cannot_give_value(place, layout.title(position), str(faults[0]))
        )
    cells = renamed(cells, {fault: str(fault) for fault in faults})

    raw = unpacked(known.filter(known.str.starts_with(BYTES)))
    if any(role in COLUMNS or role == "spend" for role in roles):
        return renamed(cells, {cell: _bytes_as_value(cell) for cell in raw})
    return renamed(cells, _bytes_as_names(raw))


def _is_needed(position: int, roles: set[str], layout: ColumnRoles) -> bool:
    """Tell whether a column is in use, and is more than an optional one that nobody named."""
    if position not in layout.positions():
        return False
    is_dispensable = all(is_optional(role) and role not in layout.named for role in roles)
    return not roles or not is_dispensable  # a column in use with no role is a filter, say


def _bytes_as_value(cell: bytes) -> str | int:
    """Read a lone byte 0 or 1 as a flag. Other binary data must not pass for decimal digits."""
    if cell in (b"\0", b"\1"):
        return cell[0]
    text = bytes_as_text(cell)
    return f"0x{cell.hex()}" if text is None else text


def _bytes_as_names(raw: list[bytes]) -> dict[bytes, str]:
    """Read bytes as text where they are text, else in hexadecimal, so that ids stay different."""
    texts = {cell: bytes_as_text(cell) for cell in raw}
    names = {cell: cell.hex() if text is None else text for cell, text in texts.items()}
    keys = [cell_key(name) for name in names.values()]
    # Among binary ids some look like text by chance: 0x41 and 0x61 are not one firm 'A'.
    has_binary = None in texts.values() or keys.count("") > 1
    have_one_length = len({len(cell) for cell in raw}) == 1
    would_merge = len(set(keys)) < len(keys)
    if has_binary and (have_one_length or would_merge):
        return {cell: cell.hex() for cell in raw}
    return names
