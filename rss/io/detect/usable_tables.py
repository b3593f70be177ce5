"""Which of the tables that were found make up the network, and why the others cannot."""

import polars as pl

from rss.arguments import argument, either
from rss.errors import InputError
from rss.io.detect.column_roles import (
    VALUE_TABLES,
    ColumnRoles,
    TableKind,
    column_specs,
    flag_for,
    lacks,
    list_columns,
)
from rss.io.detect.headers import (
    describes_a_firm,
    hints_at_product,
    is_assembly,
    is_maker,
    is_ranked_supplier,
)
from rss.io.notes import Notes
from rss.io.options import ATTRIBUTE, NAME_ROLES, ReadOptions, is_optional
from rss.io.shapes.misleading_columns import doubt_columns
from rss.io.table import Table
from rss.model.columns import COLUMNS
from rss.wording import quoted, some_quoted

_ROWS_PER_KEY = 1.25  # more different ones, on average, and the rows are about something else


def select_tables(tables: list[Table], options: ReadOptions, notes: Notes) -> list[Table]:
    """The tables to use. One that the user gave by name must be usable."""
    _check_named_columns(tables, column_specs(options))
    _tell_bills_from_side_tables(tables, notes)
    kinds = {table.layout.kind for table in tables}
    usable = {TableKind.SUPPLY, TableKind.SUPPLIERS, *VALUE_TABLES}
    if {TableKind.BILL, TableKind.VENDORS} <= kinds:
        usable |= {TableKind.BILL, TableKind.VENDORS}
    elif (
        not kinds & {TableKind.SUPPLY, TableKind.BILL, TableKind.VENDORS}
        and "product" not in options.columns
    ):
        usable.add(TableKind.EDGES)
    used = [t for t in tables if t.layout.kind in usable and not _is_ledger(t, options)]
    others = [table for table in tables if not any(table is chosen for chosen in used)]
    others.sort(key=lambda table: -sum(map(table.layout.has, NAME_ROLES)))
    sides = {TableKind.SUPPLIERS, *VALUE_TABLES}
    has_supply = any(table.layout.kind not in sides for table in used)
    has_values = any(table.layout.kind in VALUE_TABLES for table in used)
    if not has_supply and not has_values and options.columns.keys() & {"manufacturer", "product"}:
        raise InputError(_unusable((others or used)[0].layout))
    for table in others:
        half_fits = table.layout.kind not in (TableKind.OTHER, *VALUE_TABLES)
        # A sheet that half fits is mostly a summary; a file that half fits is mostly a fault.
        excused = table.incidental and (not half_fits or (table.is_sheet and has_supply))
        if not used or not excused or not table.layout.headers:
            raise InputError(_unusable(table.layout))
        hint = _values_hint(table.layout)
        notes.warn(f"Left out {table.layout.place.label}: it has {_lacking(table.layout)}.{hint}")
        notes.not_read(table.layout.place.label, _lacking(table.layout))
        for role, problem in table.layout.undecided.items():
            notes.leave_out(role, problem)
    beside = {spec for t in used if t.layout.kind in sides for spec in _optional_specs(t, options)}
    for table in used:
        _check(table, beside, notes)
    doubt_columns([table.layout for table in used], notes)
    return used


def _optional_specs(table: Table, options: ReadOptions) -> list[str]:
    roles = [r for r in table.layout.named if is_optional(r) or table.layout.kind in VALUE_TABLES]
    return [spec for role in roles if role not in NAME_ROLES for spec in options.columns[role]]


def _tell_bills_from_side_tables(tables: list[Table], notes: Notes) -> None:
    """Plant, part and stock are a stock report, unless a vendor list has no other bill."""

    def of_kind(kind: TableKind) -> list[ColumnRoles]:
        return [table.layout for table in tables if table.layout.kind == kind]

    reports = [layout for layout in of_kind(TableKind.PRODUCTS) if "manufacturer" in layout.columns]
    for layout in reports if of_kind(TableKind.VENDORS) else ():
        if not layout.optional() or is_assembly(layout.headers[layout.columns["manufacturer"]]):
            layout.kind = TableKind.BILL
    if not of_kind(TableKind.BILL) and (of_kind(TableKind.SUPPLY) or not reports):
        for layout in of_kind(TableKind.VENDORS):
            if any(COLUMNS[role].of == "supply edge" for role in layout.optional()):
                layout.kind = TableKind.EDGE_VALUES
    if of_kind(TableKind.VENDORS) and not of_kind(TableKind.BILL):
        for layout in reports:
            layout.kind = TableKind.BILL
            notes.warn(
                f"{layout.place.label} was read as a bill of materials, because a vendor list "
                "came with it. If it only gives values, load it without that list."
            )
    for table in tables:
        if table.layout.kind in VALUE_TABLES:  # of a table that came unasked, only what is ours
            layout = table.layout
            kept = {*NAME_ROLES, *(layout.optional() if table.incidental else COLUMNS)}
            layout.columns = {role: i for role, i in layout.columns.items() if role in kept}
            layout.named &= kept


def _check_named_columns(tables: list[Table], named: list[str]) -> None:
    for spec in named:
        if all(spec in table.layout.absent for table in tables):
            closest = max(tables, key=lambda t: (-len(t.layout.absent), len(t.layout.columns)))
            raise InputError(lacks(closest.layout, spec))


def _is_ledger(table: Table, options: ReadOptions) -> bool:
    """Whether what passed for a side table is rather a supply table with unknown headers."""
    layout = table.layout

    def count(*positions: int) -> int:
        return pl.DataFrame({str(i): table.cells[i] for i in positions}).n_unique()

    if options.columns.keys() - set(NAME_ROLES):
        return False
    if layout.kind in VALUE_TABLES:
        keys = [layout.columns[role] for role in NAME_ROLES if role in layout.columns]
        unread = not layout.problems and sum(map(bool, layout.headers)) > len(layout.columns)
        return unread and bool(keys) and len(table.lines) > max(_ROWS_PER_KEY * count(*keys), 2)
    if layout.kind != TableKind.SUPPLIERS or "supplier" not in layout.columns:
        return False
    supplier = layout.columns["supplier"]
    others = set(layout.columns.values()) - {supplier}
    if len(others) < 2:
        return not others
    if not layout.optional() and not any(describes_a_firm(layout.headers[i]) for i in others):
        return True
    attributes = [i for role, i in layout.columns.items() if role.startswith(ATTRIBUTE)]
    return any(count(supplier, i) > _ROWS_PER_KEY * count(supplier) for i in attributes)


def _lacking(layout: ColumnRoles) -> str:
    return "no column for the " + " or ".join(r for r in NAME_ROLES if not layout.has(r))


def _values_hint(layout: ColumnRoles) -> str:
    if layout.kind not in VALUE_TABLES or not layout.optional():
        return ""
    return f" If it only gives values: {flag_for(layout.optional()[0])}."


def _unusable(layout: ColumnRoles) -> str:
    if not layout.headers:
        return f"{layout.place.label} is empty. Export it again."
    flags = either(" ", ", ").join(flag_for(role) for role in NAME_ROLES if not layout.has(role))
    one_buyer = either("--manufacturer '=Its name'", "manufacturer='=Its name'")
    hints = {
        TableKind.BILL: " If it is a bill of materials, give a vendor list with it.",
        TableKind.VENDORS: f" If one firm buys it all: {one_buyer}.",
        TableKind.EDGES: f" If each seller is its own product: {argument('product', '@supplier')}.",
        TableKind.SUPPLIERS: " If it only describes suppliers: "
        f"{flag_for('supplier_<attribute>')}.",
        TableKind.OTHER: f" Without a header row: {argument('no_header', True)}, and '#1' for the "
        "first column.",
    }
    if layout.kind == TableKind.BILL:
        hints[layout.kind] += (
            f" If that calls the part by another header, give {argument('product')} once for each "
            f"header, or name each table's columns in a {argument('loader')} file."
        )
        if is_maker(maker := layout.title(layout.columns.get("manufacturer", 0))):
            hints[layout.kind] += f" If {quoted(maker)} makes the parts, it is the supplier."
    elif layout.levels and not layout.has("supplier"):
        flags = flag_for("supplier")
        hints[layout.kind] = " It is an indented bill of materials, so a vendor list will do too."
    return (
        f"{layout.place.label} has {_lacking(layout)}. {list_columns(layout)} "
        f"Choose with {flags}.{hints.get(layout.kind) or _values_hint(layout)}"
    )


def _check(table: Table, beside: set[str], notes: Notes) -> None:
    """`beside` holds the named columns that belong to side tables, which others need not have."""
    layout, label = table.layout, table.layout.place.label
    if layout.problems:
        raise InputError(" ".join(layout.problems.values()))
    used = set(layout.positions())
    unused = [header for i, header in enumerate(layout.headers) if header and i not in used]
    if layout.kind == TableKind.EDGES and unused:
        if any(map(hints_at_product, unused)):
            raise InputError(_unusable(layout))
        notes.warn(
            f"{label} has no product column, so each seller is its own product. If one of "
            f"{some_quoted(unused)} is the product, name it with {argument('product')}."
        )
    if further := [header for header in unused if is_ranked_supplier(header)]:
        notes.warn(
            f"{label}: {some_quoted(further)} may hold further suppliers, but was not read. "
            + either(
                "Give --supplier once for each column of suppliers.",
                "Give supplier a list of all the columns of suppliers.",
            )
        )
    for spec in sorted(layout.absent - beside) if layout.kind == TableKind.SUPPLY else ():
        notes.warn(f"{label} has no column {quoted(spec)}, unlike the other tables.")
    for role, problem in layout.undecided.items():
        notes.leave_out(role, problem)
    if not len(table.lines):
        notes.warn(f"{label} has a header but no rows.")
        notes.not_read(label, "no rows")
    notes.tables.append(_describe(table))


def _describe(table: Table) -> dict[str, object]:
    layout = table.layout
    columns = {role: layout.title(position) for role, position in layout.columns.items()}
    if more := layout.more_suppliers or layout.supplier_columns:
        first = [columns["supplier"]] if "supplier" in columns else []
        columns["supplier"] = ", ".join([*first, *map(layout.title, more)])
    if layout.kind in (TableKind.SUPPLY, *VALUE_TABLES):
        columns |= {role: f"={value}" for role, value in layout.constants.items()}
    columns |= {piece: layout.title(position) for piece, position in layout.joined.items()}
    for piece in sorted(
        name for name in columns if name.startswith(("manufacturer +", "product +"))
    ):
        if (role := piece.split()[0]) in columns:
            columns[role] += f" / {columns.pop(piece)}"
    if layout.own_products or layout.kind == TableKind.EDGES:
        columns["product"] = "@supplier"
    return {
        "source": layout.place.label,
        "kind": layout.kind.value,
        "header_line": layout.header_line,
        "rows": len(table.lines),
        "columns": {role: columns[role] for role in NAME_ROLES if role in columns} | columns,
    }
