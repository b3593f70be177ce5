"""Rows as Polars frames, and running Python code once for each distinct cell of a column.

A frame has a column for each role, and `PLACE` and `LINE`, which say where each row came from.
Cells are packed into text (`formats.grid.pack`) and held as categories, so that a cell takes four
bytes and a check costs for each distinct value, not for each row.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from types import NoneType
from typing import Any

import numpy as np
import polars as pl

from rss.errors import InputError
from rss.io import limits
from rss.io.checks.cells import BadValueError, tidy_name
from rss.io.formats.grid import TYPED, pack, unpack
from rss.model.names import fold

PLACE, LINE = "place", "line"
CELLS = pl.Categorical()
# Printable ASCII with single spaces. Tidying leaves it alone, and folding only lowers its case.
_PLAIN = r"^[!-<>-~][!-~]*(?: [!-~]+)*$"


def packed(cells: Sequence[Any]) -> pl.Series:
    """Python values as a column of text."""
    if set(map(type, cells)) <= {str, NoneType}:
        with suppress(UnicodeError):
            texts = pl.Series(cells, dtype=pl.String)
            if not texts.str.starts_with(TYPED).any():
                return texts
    return pl.Series(list(map(pack, cells)), dtype=pl.String)


def unpacked(column: pl.Series) -> list[Any]:
    texts = column.cast(pl.String)
    cells = texts.to_list()
    return list(map(unpack, cells)) if texts.str.starts_with(TYPED).any() else cells


def constant(cell: Any, height: int) -> pl.Series:
    return packed([cell]).cast(CELLS).new_from_index(0, height)


def column(rows: pl.DataFrame, role: str) -> pl.Series:
    """Empty cells where the rows lack the role."""
    return rows[role] if role in rows else constant(None, len(rows))


def only(rows: pl.DataFrame, roles: Iterable[str]) -> pl.DataFrame:
    return rows.select(r for r in dict.fromkeys([PLACE, LINE, *roles]) if r in rows)


def stacked(frames: Sequence[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat(frames, how="diagonal")


def place_of(rows: pl.DataFrame, row: int) -> str:
    """'orders.csv, line 7'."""
    return f"{unpack(rows[PLACE][row])} {rows[LINE][row]}"


def distinct(cells: pl.Series) -> pl.Series:
    """The cells that are not null, each once, in the order of their first rows."""
    return cells.unique(maintain_order=True).drop_nulls().cast(pl.String)


def is_plain(names: pl.Series) -> pl.Series:
    short = names.str.len_bytes() <= limits.NAME_CHARACTERS
    return names.str.contains(_PLAIN) & short & ~names.str.ends_with(".0")


def name_keys(names: pl.Series) -> pl.Series:
    """What each of a column's texts is compared by: `fold(tidy_name(text))`."""
    odd = (~is_plain(names)).arg_true()
    keys = packed([fold(tidy_name(name)) for name in unpacked(names[odd])])
    return names.str.to_lowercase().scatter(odd, keys)


def looked_up(cells: pl.Series, old: pl.Series, new: pl.Series) -> pl.Series:
    """`new` for each cell that is in `old`, else null. An array by category beats a join."""
    codes, known = cells.to_physical(), old.cast(CELLS).to_physical()
    size = 1 + max(int(c.max() or 0) for c in (codes, known))  # type: ignore[arg-type]
    position = pl.repeat(None, size, dtype=pl.UInt32, eager=True)
    position = position.scatter(known, np.arange(len(known), dtype=np.uint32))
    return new.gather(position.gather(codes))


def renamed(cells: pl.Series, changes: dict[Any, Any]) -> pl.Series:
    """The same column, but for the cells that are keys of `changes`."""
    if not changes:
        return cells
    old = packed(list(changes))
    new = looked_up(cells, old, packed(list(changes.values())).cast(CELLS))
    return new.zip_with(among(cells, old), cells)


def among(cells: pl.Series, texts: pl.Series) -> pl.Series:
    return looked_up(cells, texts, texts.is_not_null()).fill_null(False)


def where(cells: pl.Series, test: Callable[[Any], Any]) -> pl.Series:
    """Whether each cell passes the test. A null does not."""
    values = distinct(cells)
    passed = pl.Series([bool(test(cell)) for cell in unpacked(values)], dtype=pl.Boolean)
    return among(cells, values.filter(passed))


def converted(
    rows: pl.DataFrame,
    role: str,
    convert: Callable[[Any], Any],
    dtype: Any = CELLS,
    *,
    keep_plain: bool = False,
) -> pl.Series:
    """A column with each cell converted; a bad one is reported at its first row.

    `keep_plain` says that `convert` returns a plain name as it is, so that it need not see it.
    """
    cells, old, new = rows[role], distinct(rows[role]), []
    if keep_plain and (old := old.filter(~is_plain(old))).is_empty():
        return cells
    try:
        for cell in unpacked(old):
            new.append(convert(cell))
    except BadValueError as error:
        row = among(cells, old[len(new) : len(new) + 1]).arg_true()[0]
        raise InputError(f"{place_of(rows, row)}: {error}") from None
    values = packed(new).cast(CELLS) if dtype is CELLS else pl.Series(new, dtype=dtype)
    changed = looked_up(cells, old, values)
    return (changed.zip_with(among(cells, old), cells) if keep_plain else changed).alias(role)


def one_row_each(
    rows: pl.DataFrame, role: str, suppliers_of: Callable[[Any], Sequence[str]]
) -> pl.DataFrame:
    """Each row once for each supplier that its cell in `role` stands for, or once with none."""
    cells = distinct(rows[role])
    lists = [[pack(name) for name in suppliers_of(cell)] or [None] for cell in unpacked(cells)]
    sizes = looked_up(rows[role], cells, pl.Series(map(len, lists), dtype=pl.Int64)).fill_null(1)
    limits.check_shape("The input, with one row for each supplier,", int(sizes.sum()), 1)
    suppliers = looked_up(rows[role], cells, pl.Series(lists, dtype=pl.List(pl.String)))
    rows = rows.with_columns(supplier=suppliers).with_row_index("row").explode("supplier")
    if "spend" in rows:  # it was spent once
        rows = rows.with_columns(pl.when(pl.col("row").is_first_distinct()).then("spend"))
    return rows.drop("row").cast({"supplier": CELLS})
