"""From a table's raw cells to rows that each name one supplier and hold checked values."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from rss.errors import InputError
from rss.io.checks.amounts import amount_reader
from rss.io.checks.cells import as_attribute, as_flag, as_name, text_of, tidy_name
from rss.io.detect.column_roles import EXACT_NAMES, ROW_KIND, TableKind
from rss.io.notes import KEPT, Notes, numbered, quoted
from rss.io.options import NAME_ROLES, NUMBER_ROLES, ReadOptions
from rss.io.rows import Column, Rows
from rss.io.table import Table
from rss.model.names import fold
from rss.model.network import Flags
from rss.wording import counted

_REQUIRED = {
    TableKind.SUPPLY: ("manufacturer", "product"),
    TableKind.BILL: ("manufacturer", "product"),
    TableKind.EDGES: ("manufacturer", "supplier"),
    TableKind.VENDORS: ("product",),
    TableKind.SUPPLIERS: ("supplier",),
}
_TOTAL = re.compile(
    r"\W*((grand|sub)[ -]?)?(totals?|sum|summe|gesamt|zwischensumme|итого|合計|合计|小計|합계)\W*"
)


def cell_key(cell: Any) -> str:
    """What a cell is compared by in filters and in the spellings of "missing"."""
    return fold(tidy_name(text_of(cell)))


def clean_rows(table: Table, options: ReadOptions, notes: Notes) -> Rows:
    rows = _by_role(table, options)
    rows = _skip(rows, _repeats_header(table), "a repeat of the header", notes)
    rows = _with_names(rows, table, options)
    rows = _filtered(rows, options, notes)
    rows = _complete(rows, table, options, notes)
    rows = _with_values(rows, table, options, notes)
    rows = _one_supplier_each(rows, table, notes)
    if table.layout.own_products or table.layout.kind == TableKind.EDGES:
        rows = rows.with_columns(product=rows["supplier"])
    return rows


def _by_role(table: Table, options: ReadOptions) -> Rows:
    """Columns that have no role of their own go by a tag and their position or header."""
    layout, missing = table.layout, set(map(cell_key, options.missing))
    positions = layout.columns | {f"also {i}": i for i in layout.more_suppliers}
    positions |= {f"mark {i}": i for i in layout.supplier_columns}
    columns = {role: table.cells[position] for role, position in positions.items()}
    if missing:
        columns = {
            role: column.map(lambda cell: None if cell_key(cell) in missing else cell)
            for role, column in columns.items()
        }
    columns |= {f"filter {spec}": table.cells[i] for spec, i in layout.filters.items()}
    for role, value in layout.constants.items():
        if role not in NAME_ROLES or layout.kind == TableKind.SUPPLY:
            columns[role] = Column.constant(value, len(table.lines))
    return Rows.of(columns, layout.place, table.lines)


def _repeats_header(table: Table) -> Flags:
    """As in files that were pasted together, and in reports with a header on each page."""
    layout = table.layout
    repeats = np.full(len(table.lines), bool(layout.header_line) and ROW_KIND not in layout.columns)
    named = [layout.columns[role] for role in NAME_ROLES if role in layout.columns]
    headers = set(map(fold, layout.headers)) - {""}
    for position in named or table.cells:
        if repeats.any():
            repeats &= table.cells[position].where(lambda cell: cell_key(cell) in headers)
    for row in np.flatnonzero(repeats).tolist():
        if any(cell_key(table.cells[i][row]) != fold(layout.headers[i]) for i in named):
            if len(named) > 1:
                raise InputError(
                    f"{layout.place.at(table.lines[row])} is a second header, with the columns in "
                    "another order. Put the rows below it in a file of their own."
                )
            repeats[row] = False
    return repeats


def _skip(rows: Rows, skipped: Flags, reason: str, notes: Notes, hint: str = "") -> Rows:
    if skipped.any():
        place, lines = rows.places[0], rows.lines[skipped].tolist()
        notes.skipped.append(
            {"source": place.label, "reason": reason, "count": len(lines), "lines": lines[:KEPT]}
        )
        notes.warn(
            f"{place.label}: skipped {counted(len(lines), 'row')} with {reason} "
            f"({numbered(place.unit, lines)}).{hint}"
        )
    return rows.take(~skipped)


def _with_names(rows: Rows, table: Table, options: ReadOptions) -> Rows:
    """Manufacturers and products as text; suppliers too, or a tuple where a cell has several."""
    missing = set(map(cell_key, options.missing))

    def suppliers(cell: Any) -> str | tuple[str, ...] | None:
        if not isinstance(cell, tuple):
            if not (options.split and isinstance(cell, str) and options.split in cell):
                return as_name(cell)
            cell = [part.strip() for part in cell.split(options.split)]
        names = filter(None, map(as_name, cell))
        return tuple(name for name in names if cell_key(name) not in missing) or None

    def several(role: str) -> bool:
        return bool(options.split) or tuple in map(type, rows[role].values)

    names = {}
    for role in rows.columns:
        if role in ("manufacturer", "product"):
            names[role] = rows.convert(role, as_name)
            if options.fill_down:
                names[role] = _filled_down(names[role])
        elif role == "supplier" or role.startswith("also "):
            names[role] = rows.convert(role, suppliers if several(role) else as_name)
        elif role.startswith("mark "):
            header = table.layout.title(int(role.removeprefix("mark ")))
            names[role] = rows.convert(role, partial(_marked, header))
    return rows.with_columns(**names)


def _marked(supplier: str, cell: Any) -> str | None:
    """Any entry in a supplier's own column counts, unless it says no."""
    return None if cell_key(cell) in ("", "0", "no", "n", "false", "-") else as_name(supplier)


def _filled_down(column: Column) -> Column:
    return column.take(np.maximum.accumulate(np.arange(len(column.codes)) * column.filled()))


def _filtered(rows: Rows, options: ReadOptions, notes: Notes) -> Rows:
    kept = np.ones(len(rows), bool)
    for filters, wanted in ((options.keep, True), (options.drop, False)):
        for spec, values in filters.items():
            if (column := rows.columns.get(f"filter {spec}")) is not None:
                keys = set(map(cell_key, values))
                listed = np.array([cell_key(cell) in keys for cell in column.values], bool)
                kept &= listed[column.codes] == wanted
    if options.skip_unsupplied and _supplier_roles(rows):
        kept &= _supplied(rows)
    notes.filtered_rows += int((~kept).sum())
    return rows.select(r for r in rows.columns if not r.startswith("filter ")).take(kept)


def _supplier_roles(rows: Rows) -> list[str]:
    return [r for r in rows.columns if r == "supplier" or r.startswith(("also ", "mark "))]


def _supplied(rows: Rows) -> Flags:
    supplied = np.zeros(len(rows), bool)
    for role in _supplier_roles(rows):
        supplied |= rows[role].filled()
    return supplied


def _complete(rows: Rows, table: Table, options: ReadOptions, notes: Notes) -> Rows:
    kind = TableKind.EDGES if table.layout.own_products else table.layout.kind
    for role in _REQUIRED[kind]:
        filled = _supplied(rows) if role == "supplier" else rows[role].filled()
        lacking = ~filled & ~rows[ROW_KIND].where(lambda cell: cell in NAME_ROLES)
        ditto = role != "supplier" and not options.fill_down and lacking.sum() * 5 > len(rows) + 5
        hint = " If an empty cell means the same as above, add --fill-down." * bool(ditto)
        rows = _skip(rows, lacking, f"no {role}", notes, hint)
    if kind == TableKind.SUPPLY and ROW_KIND not in rows.columns and not _supplied(rows).all():
        total = rows["manufacturer"].where(is_total) | rows["product"].where(is_total)
        rows = _skip(rows, total & ~_supplied(rows), "a total", notes)
    return rows


def is_total(name: str) -> bool:
    return bool(_TOTAL.fullmatch(name.lower()))


def _with_values(rows: Rows, table: Table, options: ReadOptions, notes: Notes) -> Rows:
    verbatim = ROW_KIND in rows.columns

    def converter(role: str) -> Callable[[Any], Any]:
        if role in NUMBER_ROLES:
            # Where commas separate the cells, points are nearly always decimal marks.
            assume = partial(_assume_point, rows, role, notes) if table.separator == "," else None
            signed = role == "spend"  # a ledger has credit notes
            cells = rows[role].values
            return amount_reader(cells, role, options.decimal, signed=signed, assume_point=assume)
        if role in ("disrupted", EXACT_NAMES):
            return as_flag
        if role in ("supplier_name", "manufacturer_name"):
            return as_name
        return partial(as_attribute, verbatim=verbatim)

    others = rows.columns.keys() - {*NAME_ROLES, *_supplier_roles(rows)}
    return rows.with_columns(
        **{role: rows.convert(role, converter(role)) for role in sorted(others)}
    )


def _assume_point(rows: Rows, role: str, notes: Notes, text: str) -> None:
    if text == next(cell for cell in rows[role].values if "." in text_of(cell)):
        where = rows.at(np.argmax(rows[role].where(text.__eq__)))
        notes.warn(
            f"{where}: read the point in the {role} {quoted(text)} as a decimal mark. "
            "If it separates thousands, add --decimal ,"
        )


def _one_supplier_each(rows: Rows, table: Table, notes: Notes) -> Rows:
    roles = _supplier_roles(rows)
    if not roles:
        return rows
    unsupplied = ~_supplied(rows)
    if table.layout.kind == TableKind.SUPPLY:
        lines = rows.lines[unsupplied & rows["product"].filled()].tolist()
        notes.rows_without_supplier += len(lines)
        if lines:
            notes.warn(
                f"{table.layout.place.label}: {counted(len(lines), 'row')} with no supplier "
                f"({numbered(table.layout.place.unit, lines)}), read as a need. A need that no "
                "other row supplies is always orphaned."
            )
    parts = [
        rows.select(r for r in rows.columns if r not in roles).with_columns(
            supplier=rows["supplier"]
        )
    ]
    for role in roles:
        if role != "supplier":  # the row's cost and attributes are not about its other suppliers
            other = rows.select(("manufacturer", "product")).with_columns(supplier=rows[role])
            parts.append(other.take(rows[role].filled()))
    rows = Rows.concat(parts)
    if tuple in map(type, rows["supplier"].values):
        lists = rows["supplier"].map(lambda cell: cell if isinstance(cell, tuple) else (cell,))
        return rows.spread("supplier", lists)
    return rows
