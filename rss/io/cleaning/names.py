"""Repairs that read a table's names, and give each supplier a row of its own.

A manufacturer or a product may be spread over several columns, or be written once for a group of
rows. A row may name several suppliers: in one cell, in several columns, or by ticks under their
names.
"""

import re
from functools import partial

import polars as pl

from rss.io.cells.placeholders import is_placeholder
from rss.io.cells.text import as_name, cell_key, is_error
from rss.io.cleaning.filling_down import fill_down_names, has_vendor_written_once
from rss.io.cleaning.table_rows import TableRows
from rss.io.detect.column_roles import TableKind
from rss.io.detect.item_tables import lists_assemblies
from rss.io.findings import Finding, RowsWithoutSupplier, Suspicion, WithFindings
from rss.io.formats.grid import TYPED
from rss.io.options import ReadOptions
from rss.io.rows import (
    ALSO,
    CELLS,
    LINE,
    MARK,
    among,
    column,
    converted,
    distinct,
    distinct_values,
    emptied,
    one_row_each,
    only,
    stacked,
)
from rss.messages import input_rows as messages
from rss.messages.findings import AllLines, AllRows

_JOINT = " / "  # between the pieces of a name
_NO_TICK = ("", "0", "no", "n", "false", "-")
_PACKED_LIST = f"{TYPED}l"


def read_suppliers(rows: TableRows) -> WithFindings[TableRows]:
    """Turn each cell of suppliers into a name, or into a tuple of names where it has several."""
    splitter = _SupplierSplitter(rows.options)
    columns = []
    for name in rows.supplier_columns:
        if name.startswith(MARK):
            supplier = rows.table.layout.title(int(name.removeprefix(MARK)))
            ticked = partial(_supplier_if_ticked, supplier, rows.table.is_sheet)
            columns.append(converted(rows.frame, name, ticked))
        elif name.startswith(ALSO) and "supplier" not in rows.table.layout.named:
            cells = converted(rows.frame, name, splitter.names_in)
            columns.append(emptied(cells, filter(_is_no_source, distinct_values(cells))))
        else:
            keep_plain = not rows.options.split
            columns.append(converted(rows.frame, name, splitter.names_in, keep_plain=keep_plain))
    return WithFindings(rows.with_frame(rows.frame.with_columns(columns)))


def _is_no_source(cell: object) -> bool:
    """Tell whether a cell under "Second source" says that there is none, as "N/A" and "No" do."""
    return isinstance(cell, str) and is_placeholder(cell, "supplier")


class _SupplierSplitter:
    """Finds the suppliers in one cell, which may be a list, or a text with `split` between them."""

    def __init__(self, options: ReadOptions) -> None:
        """Take what separates suppliers, and which texts stand for none."""
        self._missing = {cell_key(text) for text in options.missing}
        patterns = []
        for mark in sorted(options.split, key=len, reverse=True):
            is_line_break = mark in ("\\n", "\n")
            patterns.append("[\r\n]" if is_line_break else re.escape(mark))
        self._gap = re.compile("|".join(patterns)) if patterns else None

    def names_in(self, cell: object) -> str | tuple[str, ...] | None:
        """Return the one name in a cell, a tuple if the cell is a list, or None if it has none."""
        if isinstance(cell, tuple):
            items = cell
        elif self._gap and isinstance(cell, str) and self._gap.search(cell) and not is_error(cell):
            items = tuple(item.strip() for item in self._gap.split(cell))
        else:
            return as_name(cell)
        names = [as_name(item) for item in items]
        real = [name for name in names if name and cell_key(name) not in self._missing]
        return tuple(real) or None


def _supplier_if_ticked(supplier: str, is_sheet: bool, cell: object) -> object:
    """Return the supplier for any entry in its own column, unless that says no."""
    if is_error(cell):
        return cell if is_sheet else None  # a sheet's errors are reported by a later repair
    if cell_key(cell) in _NO_TICK:
        return None
    return as_name(supplier)


def read_buyers_and_parts(rows: TableRows) -> WithFindings[TableRows]:
    """Make one column of names for the manufacturer and one for the product, filled if asked."""
    frame = rows.frame
    roles = [role for role in ("manufacturer", "product") if role in frame]
    pieces_by_role = {role: _pieces_of(role, frame) for role in roles}
    all_pieces = [piece for pieces in pieces_by_role.values() for piece in pieces]
    frame = frame.with_columns(_as_names(frame, piece) for piece in all_pieces)
    findings: list[Finding] = []
    if rows.options.fill_down:
        frame = fill_down_names(rows.with_frame(frame), pieces_by_role).into(findings).frame
    for role, pieces in pieces_by_role.items():
        if len(pieces) > 1:
            frame = _joined(frame, role, pieces)
    further = [name for name in frame.columns if name.startswith(("manufacturer +", "product +"))]
    return WithFindings(rows.with_frame(frame.drop(further)), findings)


def _pieces_of(role: str, frame: pl.DataFrame) -> list[str]:
    """Return the columns that make up a name, such as "product" and "product +1"."""
    return sorted(name for name in frame.columns if name == role or name.startswith(f"{role} +"))


def _as_names(frame: pl.DataFrame, name: str) -> pl.Series:
    """Return a column with each cell read as a name."""
    return converted(frame, name, as_name, keep_plain=True)


def _joined(frame: pl.DataFrame, role: str, pieces: list[str]) -> pl.DataFrame:
    """Join the pieces of a name into the column of its role: "4711" and "B" give "4711 / B"."""
    # A gap keeps its place, so that part B is not revision B of no part.
    texts = pl.col(pieces).cast(pl.String).fill_null("")
    joined = pl.concat_str(texts, separator=_JOINT)
    trimmed = joined.str.replace(f"(?:{_JOINT})+$", "").replace("", None)
    frame = frame.with_columns(trimmed.cast(CELLS).alias(role))
    return frame.with_columns(_as_names(frame, role))  # the whole may be too long


def one_supplier_each(rows: TableRows) -> WithFindings[TableRows]:
    """Give each supplier of a row a row of its own. A row with no supplier stays, as a need."""
    if not rows.supplier_columns:
        return WithFindings(rows)
    frame = rows.frame
    frames = [frame.drop(rows.supplier_columns).with_columns(supplier=column(frame, "supplier"))]
    for name in rows.supplier_columns:
        if name != "supplier":  # the row's cost and attributes are not about its other suppliers
            further = only(frame, ("manufacturer", "product")).with_columns(supplier=frame[name])
            frames.append(further.drop_nulls("supplier"))
    frame = stacked(frames)
    if frame["supplier"].cat.starts_with(_PACKED_LIST).any():
        frame = one_row_each(frame, "supplier", _as_tuple)
    return WithFindings(rows.with_frame(frame), _needs_without_supplier(rows))


def _as_tuple(cell: str | tuple[str, ...]) -> tuple[str, ...]:
    """Return the suppliers of a cell that holds one, or several."""
    return cell if isinstance(cell, tuple) else (cell,)


def _needs_without_supplier(rows: TableRows) -> list[Finding]:
    """Report the rows of a supply table that name a product, but no supplier."""
    if rows.table.layout.kind != TableKind.SUPPLY:
        return []
    is_need = ~rows.has_supplier() & column(rows.frame, "product").is_not_null()
    keys = rows.options.keys
    if keys and keys.are_items:  # an assembly needs no supplier
        is_need &= ~among(rows.frame["product"], distinct(rows.frame["manufacturer"]))
    if lists_assemblies(rows.table.layout):  # an item that heads its own bill is left out later
        is_need &= column(rows.frame, "product").ne_missing(rows.frame["manufacturer"])
    lines = rows.frame[LINE].filter(is_need).to_list()
    if not lines:
        return []
    may_mean_ditto = not keys and not rows.options.fill_down and has_vendor_written_once(rows)
    doubt = Suspicion(
        kind="no_supplier",
        seen=messages.rows_name_no_supplier(AllRows(), AllLines()),
        assumed=messages.unsupplied_need_is_orphaned(),
        fix=messages.try_filling_down() if may_mean_ditto else "",
        effect="none",
        source=rows.place.label,
        unit=rows.place.unit,
        lines=lines,
    )
    return [RowsWithoutSupplier(len(lines)), doubt]
