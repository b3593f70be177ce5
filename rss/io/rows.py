"""Rows as Polars frames, and running Python code once for each distinct cell of a column.

A frame has a column for each role, and `PLACE` and `LINE`, which say where each row came from.
Cells are packed into text (`formats.grid.pack`) and held as categories, so that a cell takes four
bytes and a check costs for each distinct value, not for each row.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from types import NoneType
from typing import Any, TypeAlias

import numpy as np
import polars as pl

from rss.io import limits
from rss.io.cells.text import BadValueError, tidy_name
from rss.io.formats.grid import TYPED, pack, unpack
from rss.model.names import fold

# An unpacked cell. Its type depends on the source, and on how far its column has been read.
CellValue: TypeAlias = Any

PLACE = "place"  # such as "orders.csv, line"
LINE = "line"
# A column with no role of its own is named by one of these tags, and its position or its header.
ALSO = "also "  # a further column of suppliers
MARK = "mark "  # a column whose header is a supplier, and whose cells are ticks
EVIDENCE = "evidence "  # a column that only checks look at
FILTER = "filter "  # a column that `keep` or `drop` names
ITEM = "item "  # a column that `items/` reads, whose cells stay as they were written
UNASSIGNED = "column "  # a column of a table that a loader's SQL will read

CELLS = pl.Categorical()
# Printable ASCII with single spaces. Tidying leaves it alone, and folding only lowers its case.
_PLAIN = r"^[!-<>-~][!-~]*(?: [!-~]+)*$"


def packed(cells: Sequence[object]) -> pl.Series:
    """Turn Python values into a column of text, from which `unpacked` gets them back."""
    if set(map(type, cells)) <= {str, NoneType}:  # ordinary text needs no packing
        with suppress(UnicodeError):
            texts = pl.Series(cells, dtype=pl.String)
            if not texts.str.starts_with(TYPED).any():
                return texts
    return pl.Series([pack(cell) for cell in cells], dtype=pl.String)


def unpacked(column: pl.Series) -> list[CellValue]:
    """Return the Python values of a column of packed cells."""
    texts = column.cast(pl.String)
    cells = texts.to_list()
    if texts.str.starts_with(TYPED).any():
        return [unpack(cell) for cell in cells]
    return cells


def constant(cell: object, height: int) -> pl.Series:
    """Return a column that holds one cell in every row."""
    return packed([cell]).cast(CELLS).new_from_index(0, height)


def no_rows(rows: pl.DataFrame) -> pl.Series:
    """Return a mask that chooses none of the rows."""
    return pl.repeat(False, len(rows), eager=True)


def column(rows: pl.DataFrame, role: str) -> pl.Series:
    """Return the column of a role, or empty cells if the rows lack it."""
    if role in rows:
        return rows[role]
    return constant(None, len(rows))


def only(rows: pl.DataFrame, roles: Iterable[str]) -> pl.DataFrame:
    """Keep the place, the line and those of the roles that the rows have."""
    wanted = dict.fromkeys([PLACE, LINE, *roles])
    return rows.select(role for role in wanted if role in rows)


def stacked(frames: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """Put frames below each other. A frame that lacks a column has empty cells there."""
    return pl.concat(frames, how="diagonal")


def place_of(rows: pl.DataFrame, row: int) -> str:
    """Say where a row came from, as in "orders.csv, line 7"."""
    return f"{unpack(rows[PLACE][row])} {rows[LINE][row]}"


def distinct(cells: pl.Series) -> pl.Series:
    """Return the packed cells that are not null, each once, in the order of their first rows."""
    return cells.unique(maintain_order=True).drop_nulls().cast(pl.String)


def distinct_values(cells: pl.Series) -> list[CellValue]:
    """Return the distinct cells of a column as Python values, in the order of their first rows."""
    return unpacked(distinct(cells))


def is_plain(names: pl.Series) -> pl.Series:
    """Tell for each name whether tidying would leave it alone, so that Python need not see it."""
    is_short = names.str.len_bytes() <= limits.NAME_CHARACTERS
    return names.str.contains(_PLAIN) & is_short & ~names.str.ends_with(".0")


def name_keys(names: pl.Series) -> pl.Series:
    """Return what each of a column's texts is compared by, which is `fold(tidy_name(text))`."""
    odd_rows = (~is_plain(names)).arg_true()
    odd_keys = [fold(tidy_name(name)) for name in unpacked(names[odd_rows])]
    return names.str.to_lowercase().scatter(odd_rows, packed(odd_keys))


def looked_up(cells: pl.Series, old: pl.Series, new: pl.Series) -> pl.Series:
    """Translate each cell that is in `old` to the value beside it in `new`, and others to null.

    It indexes an array by the cells' category codes, which is faster than a join.
    """
    codes = cells.to_physical()
    old_codes = old.cast(CELLS).to_physical()
    size = 1 + max(_largest(codes), _largest(old_codes))
    position_by_code = pl.repeat(None, size, dtype=pl.UInt32, eager=True)
    position_by_code = position_by_code.scatter(old_codes, np.arange(len(old), dtype=np.uint32))
    return new.gather(position_by_code.gather(codes))


def _largest(codes: pl.Series) -> int:
    """Return the largest of some category codes, or 0 if there is none."""
    largest = codes.max()
    return largest if isinstance(largest, int) else 0


def renamed(cells: pl.Series, changes: Mapping[CellValue, object]) -> pl.Series:
    """Return a column in which each cell that is a key of `changes` has its new value."""
    if not changes:
        return cells
    old = packed(list(changes))
    new = packed(list(changes.values())).cast(CELLS)
    changed = looked_up(cells, old, new)
    return changed.zip_with(among(cells, old), cells).alias(cells.name)


def emptied(cells: pl.Series, values: Iterable[object]) -> pl.Series:
    """Return a column in which the cells with one of these values are empty."""
    return renamed(cells, dict.fromkeys(values))


def among(cells: pl.Series, texts: pl.Series) -> pl.Series:
    """Tell for each cell whether it is one of the packed texts."""
    return looked_up(cells, texts, texts.is_not_null()).fill_null(False)


def where(cells: pl.Series, test: Callable[[CellValue], object]) -> pl.Series:
    """Tell for each cell whether it passes a test. A null does not."""
    values = distinct(cells)
    passed = pl.Series([bool(test(cell)) for cell in unpacked(values)], dtype=pl.Boolean)
    return among(cells, values.filter(passed))


def converted(
    rows: pl.DataFrame,
    role: str,
    convert: Callable[[CellValue], object],
    dtype: type[pl.DataType] | None = None,
    *,
    keep_plain: bool = False,
) -> pl.Series:
    """Return a column with each cell converted. A bad cell is an InputError at its first row.

    Args:
        rows: The frame.
        role: The name of the column.
        convert: Is called once for each distinct cell, and may raise BadValueError.
        dtype: The type of the results. By default they are packed cells.
        keep_plain: `convert` returns a plain name as it is, so it need not see one.
    """
    cells = rows[role]
    old = distinct(cells)
    if keep_plain:
        old = old.filter(~is_plain(old))
        if old.is_empty():
            return cells
    results = []
    try:
        for cell in unpacked(old):
            results.append(convert(cell))
    except BadValueError as error:
        bad_cell = old.slice(len(results), 1)
        first_row = among(cells, bad_cell).arg_true()[0]
        raise error.at(place_of(rows, first_row)) from None
    new = packed(results).cast(CELLS) if dtype is None else pl.Series(results, dtype=dtype)
    changed = looked_up(cells, old, new)
    if keep_plain:
        changed = changed.zip_with(among(cells, old), cells)
    return changed.alias(role)


def one_row_each(
    rows: pl.DataFrame,
    role: str,
    names_of: Callable[[CellValue], Sequence[str]],
    into: str = "supplier",
) -> pl.DataFrame:
    """Repeat each row for each name that its cell in `role` stands for, in the column `into`.

    A row that stands for no name stays, with none.
    """
    cells = distinct(rows[role])
    lists = []
    for cell in unpacked(cells):
        names = [pack(name) for name in names_of(cell)]
        lists.append(names or [None])
    lengths = pl.Series([len(names) for names in lists], dtype=pl.Int64)
    row_count = looked_up(rows[role], cells, lengths).fill_null(1).sum()
    limits.check_shape(f"The input, with one row for each {into},", int(row_count), 1)

    lists_by_row = looked_up(rows[role], cells, pl.Series(lists, dtype=pl.List(pl.String)))
    rows = rows.with_columns(lists_by_row.alias(into)).with_row_index("row").explode(into)
    if "spend" in rows:  # it was spent once
        rows = rows.with_columns(pl.when(pl.col("row").is_first_distinct()).then("spend"))
    return rows.drop("row").cast({into: CELLS})
