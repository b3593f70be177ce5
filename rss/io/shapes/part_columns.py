"""A bill and a vendor list that call the part by different headers are joined by their cells."""

from dataclasses import replace

import polars as pl

from rss.arguments import argument
from rss.io.checks.cells import cell_key
from rss.io.detect.assigning import assign_roles
from rss.io.detect.column_roles import ColumnRoles, TableKind
from rss.io.detect.headers import is_maker, is_makers_detail
from rss.io.notes import Notes
from rss.io.options import ReadOptions
from rss.io.rows import distinct, unpacked
from rss.io.table import Table
from rss.wording import quoted


def with_part_columns(tables: list[Table], options: ReadOptions, notes: Notes) -> list[Table]:
    """Where a bill lacks its vendor list, or the reverse, find the table that holds its parts."""
    sure = [table for table in tables if not table.layout.may_hold_parts()]
    bills = [t for t in sure if t.layout.kind == TableKind.BILL or _is_bare_tree(t.layout)]
    vendors = [table for table in sure if table.layout.kind == TableKind.VENDORS]
    for table in sure if bills and not vendors else ():
        _drop_maker(table.layout)
    if bool(bills) == bool(vendors) or any(t.layout.kind == TableKind.SUPPLY for t in sure):
        return tables
    known = [
        t.cells[t.layout.columns["product"]]
        for t in bills or vendors
        if "product" in t.layout.columns
    ]
    parts = {key for cells in known for key in _keys(cells)}
    return [
        _remapped(table, parts, options, notes)
        if table.layout.may_hold_parts() and table.layout.has("supplier") == bool(bills)
        else table
        for table in tables
    ]


def _drop_maker(layout: ColumnRoles) -> None:
    """Beside a bill, a table of part, maker, the maker's number and supplier is its vendor list."""
    buyer = layout.columns.get("manufacturer")
    is_guessed = layout.kind == TableKind.SUPPLY and "manufacturer" not in layout.named
    if (
        is_guessed
        and buyer is not None
        and is_maker(layout.headers[buyer])
        and any(map(is_makers_detail, layout.headers))
    ):
        del layout.columns["manufacturer"]
        layout.kind = TableKind.VENDORS


def _is_bare_tree(layout: ColumnRoles) -> bool:
    return bool(layout.levels) and not layout.has("supplier")


def _keys(cells: pl.Series) -> set[str]:
    return set(map(cell_key, unpacked(distinct(cells)))) - {""}


def _remapped(table: Table, parts: set[str], options: ReadOptions, notes: Notes) -> Table:
    old = table.layout
    party = "supplier" if old.has("supplier") else "manufacturer"
    taken = {old.columns.get(party), *old.more_suppliers}
    shares = {}
    for position in sorted(table.cells.keys() - taken):
        if keys := _keys(table.cells[position]):
            shares[position] = (
                len(keys & parts) / len(keys | parts),
                len(keys & parts) / min(len(keys), len(parts) or 1),
            )
    best = max(shares, key=shares.__getitem__, default=None)
    if best is None or shares[best][1] < 0.5:
        return table
    if old.kind == TableKind.VENDORS and best == old.columns.get("product"):
        return table
    columns = {**options.columns, "product": (f"#{best + 1}",)}
    layout = ColumnRoles(old.place, old.headers, old.header_line, sample=old.sample)
    layout.own_name, layout.names = old.own_name, old.names
    if party == "supplier":
        columns.pop("manufacturer", None)
    assign_roles(layout, replace(options, columns=columns), table.incidental)
    layout.absent |= old.absent
    if party == "supplier":  # beside a bill, its buyer is none of the network's
        layout.columns.pop("manufacturer", None)
        layout.problems.pop("manufacturer", None)
        layout.kind = TableKind.VENDORS
    notes.doubt(
        "part_column",
        f"The column {quoted(old.title(best))} holds the same parts as the other table.",
        f"It was read as the product of this {layout.kind.value}.",
        f"If that is wrong, give {argument('product')} once for each table's column, or name each "
        f"table's columns in a {argument('loader')} file.",
        effect="none",
        source=old.place.label,
    )
    return replace(table, layout=layout)
