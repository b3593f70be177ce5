"""Which of the tables that were found make up the network, and why the others cannot."""

import numpy as np

from rss.errors import InputError
from rss.io.detect.column_roles import (
    ColumnRoles,
    TableKind,
    column_specs,
    columns_of,
    flag_for,
    lacks,
)
from rss.io.detect.headers import describes_a_firm, hints_at_product, is_ranked_supplier
from rss.io.notes import Notes, quoted, some_quoted
from rss.io.options import ATTRIBUTE, NAME_ROLES, ReadOptions
from rss.io.table import Table

_VALUES_PER_SUPPLIER = 1.25  # more, on average, and a column is not about the supplier


def select_tables(tables: list[Table], options: ReadOptions, notes: Notes) -> list[Table]:
    """The tables to use. One that the user gave by name must be usable."""
    _check_named_columns(tables, column_specs(options))
    kinds = {table.layout.kind for table in tables}
    usable = {TableKind.SUPPLY, TableKind.SUPPLIERS}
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
    has_supply = any(table.layout.kind != TableKind.SUPPLIERS for table in used)
    if not has_supply and options.columns.keys() & {"manufacturer", "product"}:
        raise InputError(_unusable((others or used)[0].layout))
    for table in others:
        half_fits = table.layout.kind != TableKind.OTHER
        # A sheet that half fits is mostly a summary; a file that half fits is mostly a fault.
        excused = table.incidental and (not half_fits or (table.is_sheet and has_supply))
        if not used or not excused or not table.layout.headers:
            raise InputError(_unusable(table.layout))
        notes.warn(f"Left out {table.layout.place.label}: it has {_lacking(table.layout)}.")
    for table in used:
        _check(table, notes)
    return used


def _check_named_columns(tables: list[Table], named: list[str]) -> None:
    for spec in named:
        if all(spec in table.layout.absent for table in tables):
            closest = max(tables, key=lambda t: (-len(t.layout.absent), len(t.layout.columns)))
            raise InputError(lacks(closest.layout, spec))


def _is_ledger(table: Table, options: ReadOptions) -> bool:
    """Whether what passed for a supplier table is rather a supply table with unknown headers."""
    layout = table.layout
    if layout.kind != TableKind.SUPPLIERS or "supplier" not in layout.columns:
        return False
    others = {role: i for role, i in layout.columns.items() if role != "supplier"}
    if options.columns.keys() - set(NAME_ROLES):
        return False
    if len(others) < 2:
        return not others
    if not any(describes_a_firm(layout.headers[position]) for position in others.values()):
        return True
    suppliers = table.cells[layout.columns["supplier"]]
    attributes = [table.cells[i] for role, i in others.items() if role.startswith(ATTRIBUTE)]
    pairs = (suppliers.codes.astype(np.int64) * len(c.values) + c.codes for c in attributes)
    return any(len(np.unique(p)) > _VALUES_PER_SUPPLIER * len(suppliers.values) for p in pairs)


def _lacking(layout: ColumnRoles) -> str:
    return "no column for the " + " or ".join(r for r in NAME_ROLES if not layout.has(r))


def _unusable(layout: ColumnRoles) -> str:
    if not layout.headers:
        return f"{layout.place.label} is empty. Export it again."
    flags = " ".join(flag_for(role) for role in NAME_ROLES if not layout.has(role))
    hints = {
        TableKind.BILL: " If it is a bill of materials, give a vendor list with it.",
        TableKind.VENDORS: " If one firm buys it all: --manufacturer '=Its name'.",
        TableKind.EDGES: " If each seller is its own product: --product @supplier.",
        TableKind.SUPPLIERS: " If it only describes suppliers: --column supplier_<attribute>=COL.",
        TableKind.OTHER: " Without a header row: --no-header, and '#1' for the first column.",
    }
    return (
        f"{layout.place.label} has {_lacking(layout)}. {columns_of(layout)} "
        f"Choose with {flags}.{hints.get(layout.kind, '')}"
    )


def _check(table: Table, notes: Notes) -> None:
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
            f"{some_quoted(unused)} is the product, name it with --product."
        )
    if further := [header for header in unused if is_ranked_supplier(header)]:
        notes.warn(
            f"{label}: {some_quoted(further)} may hold further suppliers, but was not read. "
            "Give --supplier once for each column of suppliers."
        )
    for spec in sorted(layout.absent) if layout.kind == TableKind.SUPPLY else ():
        notes.warn(f"{label} has no column {quoted(spec)}, unlike the other tables.")
    if not len(table.lines):
        notes.warn(f"{label} has a header but no rows.")
    notes.tables.append(_describe(table))


def _describe(table: Table) -> dict[str, object]:
    layout = table.layout
    columns = {role: layout.title(position) for role, position in layout.columns.items()}
    if more := layout.more_suppliers or layout.supplier_columns:
        first = [columns["supplier"]] if "supplier" in columns else []
        columns["supplier"] = ", ".join([*first, *map(layout.title, more)])
    if layout.kind == TableKind.SUPPLY:
        columns |= {role: f"={value}" for role, value in layout.constants.items()}
    if layout.own_products or layout.kind == TableKind.EDGES:
        columns["product"] = "@supplier"
    return {
        "source": layout.place.label,
        "kind": layout.kind.value,
        "header_line": layout.header_line,
        "rows": len(table.lines),
        "columns": {role: columns[role] for role in NAME_ROLES if role in columns} | columns,
    }
