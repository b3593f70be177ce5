"""From a table's raw cells to rows that each name one supplier and hold checked values."""

import re
from functools import partial
from typing import Any

import polars as pl

from rss.arguments import argument
from rss.errors import InputError
from rss.io.checks.cells import as_name, cell_key, is_error
from rss.io.checks.filters import matcher
from rss.io.checks.values import with_values
from rss.io.detect.column_roles import ROW_KIND, VALUE_TABLES, TableKind
from rss.io.doubts.dead_sources import report_dead_sources, report_lost_needs
from rss.io.doubts.error_cells import without_errors
from rss.io.doubts.totals import total_rows
from rss.io.formats.grid import TYPED, pack, unpack
from rss.io.notes import KEPT, Notes
from rss.io.options import NAME_ROLES, ReadOptions
from rss.io.rows import (
    CELLS,
    LINE,
    PLACE,
    column,
    constant,
    converted,
    distinct,
    one_row_each,
    only,
    renamed,
    stacked,
    unpacked,
    where,
)
from rss.io.shapes.joined_names import whole_names
from rss.io.table import Table, Use
from rss.model.names import fold

_REQUIRED = {
    TableKind.SUPPLY: ("manufacturer", "product"),
    TableKind.BILL: ("manufacturer", "product"),
    TableKind.EDGES: ("manufacturer", "supplier"),
    TableKind.VENDORS: ("product",),
    TableKind.SUPPLIERS: ("supplier",),
}


def clean_rows(table: Table, options: ReadOptions, notes: Notes) -> pl.DataFrame:
    """A broken side table that came unasked gives no rows, and does not stop the load."""
    layout = table.layout
    try:
        return _cleaned(table, options, notes)
    except InputError as error:
        named = layout.named & set(layout.optional())
        if layout.kind not in VALUE_TABLES or named or not table.incidental:
            raise
        for role in layout.optional():
            notes.leave_out(role, str(error))
        return only(_by_role(table, options), NAME_ROLES).clear()


def _cleaned(table: Table, options: ReadOptions, notes: Notes) -> pl.DataFrame:
    rows = _by_role(table, options)
    rows = _skip(rows, _repeats_header(table), "a repeat of the header", table, notes)
    if ROW_KIND not in rows:
        amounts = [*_evidence(table, "amount"), *{"spend"} & {*rows.columns}]
        rows = _skip(
            rows, total_rows(rows, amounts, table, options, notes), "a total", table, notes
        )
    rows = _with_names(rows, table, options)
    rows = _filtered(rows, table, options, notes)
    rows = _complete(rows, table, options, notes)
    others = {*rows.columns} - {PLACE, LINE, *NAME_ROLES, *_supplier_roles(rows), *_evidence(table)}
    rows = with_values(rows, list(others), table, options, notes)
    rows = _one_supplier_each(rows, table, notes)
    report_dead_sources(rows, _evidence(table, "status"), table, notes)
    rows = rows.drop(_evidence(table))
    if table.layout.own_products or table.layout.kind == TableKind.EDGES:
        rows = rows.with_columns(product=column(rows, "supplier"))
    return rows


def _by_role(table: Table, options: ReadOptions) -> pl.DataFrame:
    """Columns that have no role of their own go by a tag and their position."""
    layout, missing = table.layout, set(map(cell_key, options.missing))
    positions = layout.columns | layout.joined | {f"also {i}": i for i in layout.more_suppliers}
    positions |= {f"mark {i}": i for i in layout.supplier_columns}
    columns = {role: table.cells[position] for role, position in positions.items()}
    for role, cells in columns.items() if missing else ():
        blanks = [cell for cell in unpacked(distinct(cells)) if cell_key(cell) in missing]
        columns[role] = renamed(cells, dict.fromkeys(blanks))
    columns |= {f"evidence {i}": table.cells[i] for i in table.evidence}
    columns |= {f"filter {spec}": table.cells[i] for spec, i in layout.filters.items()}
    for role, value in layout.constants.items():
        if role not in NAME_ROLES or layout.kind in (TableKind.SUPPLY, *VALUE_TABLES):
            columns[role] = constant(value, len(table.lines))
    place = pl.lit(pack(f"{layout.place.label}, {layout.place.unit}"), CELLS)  # held once
    return pl.DataFrame({LINE: table.lines, **columns}).with_columns(place.alias(PLACE))


def _repeats_header(table: Table) -> pl.Series:
    """As in files that were pasted together, and in reports with a header on each page."""
    layout = table.layout
    possible = bool(layout.header_line) and ROW_KIND not in layout.columns
    repeats = pl.repeat(possible, len(table.lines), eager=True)
    named = [layout.columns[role] for role in NAME_ROLES if role in layout.columns]
    headers = set(map(fold, layout.headers)) - {""}
    for position in named or table.cells:
        if repeats.any():
            repeats &= where(table.cells[position], lambda cell: cell_key(cell) in headers)
    for row in repeats.arg_true():
        if any(cell_key(unpack(table.cells[i][row])) != fold(layout.headers[i]) for i in named):
            if len(named) > 1:
                raise InputError(
                    f"{layout.place.at(table.lines[row])} is a second header, with the columns in "
                    "another order. Put the rows below it in a file of their own."
                )
            repeats[row] = False
    return repeats


def _skip(
    rows: pl.DataFrame, skipped: pl.Series, reason: str, table: Table, notes: Notes, hint: str = ""
) -> pl.DataFrame:
    if not skipped.any():
        return rows
    place, lines = table.layout.place, rows[LINE].filter(skipped).to_list()
    notes.skipped.append(
        {"source": place.label, "reason": reason, "count": len(lines), "lines": lines[:KEPT]}
    )
    notes.doubt(
        "skipped_rows",
        f"skipped {{rows}} with {reason} ({{lines}}).",
        fix=hint.strip(),
        effect="rows" if reason.startswith("no ") else "none",
        source=place.label,
        unit=place.unit,
        lines=lines,
    )
    return rows.filter(~skipped)


def _with_names(rows: pl.DataFrame, table: Table, options: ReadOptions) -> pl.DataFrame:
    """Manufacturers and products as text; suppliers too, or a tuple where a cell has several."""
    missing = set(map(cell_key, options.missing))
    marks = sorted(options.split, key=len, reverse=True)
    gap = re.compile("|".join("[\r\n]" if m in ("\\n", "\n") else re.escape(m) for m in marks))

    def suppliers(cell: Any) -> str | tuple[str, ...] | None:
        if not isinstance(cell, tuple):
            if not (options.split and isinstance(cell, str) and gap.search(cell)) or is_error(cell):
                return as_name(cell)
            cell = tuple(part.strip() for part in gap.split(cell))
        names = filter(None, map(as_name, cell))
        return tuple(name for name in names if cell_key(name) not in missing) or None

    names = []
    for role in rows.columns:
        if role == "supplier" or role.startswith("also "):
            names.append(converted(rows, role, suppliers, keep_plain=not options.split))
        elif role.startswith("mark "):
            header = table.layout.title(int(role.removeprefix("mark ")))
            names.append(converted(rows, role, partial(_marked, header, table.is_sheet)))
    return whole_names(rows.with_columns(names), table.layout, options.fill_down)


def _marked(supplier: str, is_sheet: bool, cell: Any) -> str | None:
    """Any entry in a supplier's own column counts, unless it says no."""
    if is_error(cell):
        return cell if is_sheet else None
    return None if cell_key(cell) in ("", "0", "no", "n", "false", "-") else as_name(supplier)


def _filtered(rows: pl.DataFrame, table: Table, options: ReadOptions, notes: Notes) -> pl.DataFrame:
    count = len(rows)
    for filters, wanted in ((options.keep, True), (options.drop, False)):
        for spec, values in filters.items():
            if (role := f"filter {spec}") in rows:
                rows = without_errors(rows, [role], table, notes)
                kept = rows.filter(where(rows[role].fill_null(""), matcher(values)) == wanted)
                report_lost_needs(rows, kept, spec, table, notes)
                rows = kept
    rows = only(rows, (role for role in rows.columns if not role.startswith("filter ")))
    in_use = [role for role in rows.columns if role not in (PLACE, LINE, *_evidence(table))]
    rows = without_errors(rows, in_use, table, notes)
    if options.skip_unsupplied and _supplier_roles(rows):
        rows = rows.filter(_supplied(rows))
    notes.filtered_rows += count - len(rows)
    return rows


def _evidence(table: Table, use: Use | None = None) -> dict[str, str]:
    """The columns that only checks look at, with their headers."""
    chosen = (i for i, own in table.evidence.items() if use in (None, own))
    return {f"evidence {i}": table.layout.title(i) for i in chosen}


def _supplier_roles(rows: pl.DataFrame) -> list[str]:
    return [r for r in rows.columns if r == "supplier" or r.startswith(("also ", "mark "))]


def _supplied(rows: pl.DataFrame) -> pl.Series:
    supplied = pl.repeat(False, len(rows), eager=True)
    for role in _supplier_roles(rows):
        supplied |= rows[role].is_not_null()
    return supplied


def _complete(rows: pl.DataFrame, table: Table, options: ReadOptions, notes: Notes) -> pl.DataFrame:
    kind = TableKind.EDGES if table.layout.own_products else table.layout.kind
    for role in _REQUIRED.get(kind) or filter(rows.__contains__, NAME_ROLES):
        lacking = ~_supplied(rows) if role == "supplier" else column(rows, role).is_null()
        if ROW_KIND in rows:
            lacking &= ~where(rows[ROW_KIND], lambda cell: cell in NAME_ROLES)
        ditto = role != "supplier" and not options.fill_down and lacking.sum() * 5 > len(rows) + 5
        hint = f" If an empty cell means the same as above, add {argument('fill_down', True)}."
        if lacking.any() and kind not in (TableKind.SUPPLIERS, *VALUE_TABLES):
            notes.not_read(table.layout.place.label, f"rows with no {role}")
        rows = _skip(rows, lacking, f"no {role}", table, notes, hint * bool(ditto))
    return rows


def _one_supplier_each(rows: pl.DataFrame, table: Table, notes: Notes) -> pl.DataFrame:
    roles, place = _supplier_roles(rows), table.layout.place
    if not roles:
        return rows
    if table.layout.kind == TableKind.SUPPLY:
        lines = rows[LINE].filter(~_supplied(rows) & column(rows, "product").is_not_null())
        notes.rows_without_supplier += len(lines)
        if len(lines):
            notes.doubt(
                "no_supplier",
                "{rows} with no supplier ({lines}), read as a need.",
                "A need that no other row supplies is always orphaned.",
                effect="none",
                source=place.label,
                unit=place.unit,
                lines=lines.to_list(),
            )
    parts = [rows.drop(roles).with_columns(supplier=column(rows, "supplier"))]
    for role in roles:
        if role != "supplier":  # the row's cost and attributes are not about its other suppliers
            other = only(rows, ("manufacturer", "product")).with_columns(supplier=rows[role])
            parts.append(other.drop_nulls("supplier"))
    rows = stacked(parts)
    if rows["supplier"].cat.starts_with(f"{TYPED}l").any():
        return one_row_each(rows, "supplier", lambda c: c if isinstance(c, tuple) else (c,))
    return rows
