"""A bill and a vendor list that call the part by different headers are joined by their cells.

If the bill says "Component" and the vendor list "Our no.", the headers alone make no vendor list
of it. But one of its columns holds the same parts as the bill, and that is its product.
"""

from dataclasses import replace
from typing import NamedTuple

import polars as pl

from rss.io.cells.text import cell_key
from rss.io.detect.assigning import assign_roles
from rss.io.detect.column_roles import ColumnRoles, TableKind
from rss.io.detect.headers import is_maker, is_makers_detail
from rss.io.findings import Finding, Suspicion, WithFindings
from rss.io.options import ReadOptions
from rss.io.rows import distinct_values
from rss.io.table import SourceTable
from rss.messages import input_tables as messages

_LEAST_OVERLAP = 0.5


class _Overlap(NamedTuple):
    """The values that a column shares with the known parts, as two shares from 0 to 1.

    Attributes:
        of_both: Of all values in either. The column with the highest share is the best.
        of_smaller: Of whichever has fewer values. A long vendor list may hold a short bill whole.
    """

    of_both: float
    of_smaller: float


def find_part_columns(
    tables: list[SourceTable], options: ReadOptions
) -> WithFindings[list[SourceTable]]:
    """Where a bill lacks its vendor list, or the reverse, find the table that holds its parts."""
    settled = [table for table in tables if _is_settled(table)]
    bills = [table for table in settled if _is_bill(table.layout)]
    vendor_lists = [table for table in settled if table.layout.kind == TableKind.VENDORS]
    if bool(bills) == bool(vendor_lists):
        return WithFindings(tables)
    if bills:
        tables = [_makers_list_as_vendor_list(table) for table in tables]
    if any(_is_settled(table) and table.layout.kind == TableKind.SUPPLY for table in tables):
        return WithFindings(tables)

    parts: set[str] = set()
    for table in bills or vendor_lists:
        if "product" in table.layout.columns:
            parts |= _keys(table.cells[table.layout.columns["product"]])
    findings: list[Finding] = []
    repaired = []
    for table in tables:
        is_other_half = table.layout.has("supplier") == bool(bills)
        if is_other_half and not _is_settled(table):
            table = _with_part_column(table, parts, options).into(findings)
        repaired.append(table)
    return WithFindings(repaired, findings)


def _is_settled(table: SourceTable) -> bool:
    """Tell whether a table is not waiting for its column of parts to be found."""
    return not table.layout.may_hold_parts()


def _is_bill(layout: ColumnRoles) -> bool:
    """Tell whether a table is a bill of materials, or an indented one with no suppliers."""
    return layout.kind == TableKind.BILL or (bool(layout.levels) and not layout.has("supplier"))


def _makers_list_as_vendor_list(table: SourceTable) -> SourceTable:
    """Read a table of part, maker, the maker's number and supplier as a bill's vendor list.

    Its "Manufacturer" is who makes the part, and not who buys it. Other tables stay as they are.
    """
    layout = table.layout
    buyer = layout.columns.get("manufacturer")
    if layout.kind != TableKind.SUPPLY or not _is_settled(table):
        return table
    if buyer is None or "manufacturer" in layout.named:
        return table
    if not is_maker(layout.headers[buyer]) or not any(map(is_makers_detail, layout.headers)):
        return table
    return replace(table, layout=_as_vendor_list(layout))


def _as_vendor_list(layout: ColumnRoles) -> ColumnRoles:
    """Return a layout as that of a vendor list, which has no buyer."""
    columns = {role: at for role, at in layout.columns.items() if role != "manufacturer"}
    return replace(layout, kind=TableKind.VENDORS, columns=columns)


def _keys(cells: pl.Series) -> set[str]:
    """Return what the filled cells of a column are compared by."""
    return {cell_key(cell) for cell in distinct_values(cells)} - {""}


def _with_part_column(
    table: SourceTable, parts: set[str], options: ReadOptions
) -> WithFindings[SourceTable]:
    """Give the role of the product to the column that holds the known parts, if there is one."""
    old = table.layout
    position = _column_of_parts(table, parts)
    if position is None:
        return WithFindings(table)
    if old.kind == TableKind.VENDORS and position == old.columns.get("product"):
        return WithFindings(table)
    layout = _reassigned(table, position, options)
    doubt = Suspicion(
        kind="part_column",
        seen=messages.column_holds_the_same_parts(old.title(position)),
        assumed=messages.column_was_read_as_product(layout.kind.value),
        fix=messages.name_each_product_column(),
        effect="none",
        source=old.place.label,
    )
    return WithFindings(replace(table, layout=layout), [doubt])


def _column_of_parts(table: SourceTable, parts: set[str]) -> int | None:
    """Return the position of the column that is most like the parts, if it is like them enough."""
    layout = table.layout
    party = "supplier" if layout.has("supplier") else "manufacturer"
    taken = {layout.columns.get(party), *layout.more_suppliers}
    overlaps = {}
    for position in sorted(table.cells.keys() - taken):
        keys = _keys(table.cells[position])
        if keys:
            shared = len(keys & parts)
            smaller = min(len(keys), len(parts) or 1)
            overlaps[position] = _Overlap(shared / len(keys | parts), shared / smaller)
    if not overlaps:
        return None
    best = max(overlaps, key=lambda position: overlaps[position])
    return best if overlaps[best].of_smaller >= _LEAST_OVERLAP else None


def _reassigned(table: SourceTable, product: int, options: ReadOptions) -> ColumnRoles:
    """Give a table's columns their roles again, as if the user had named the product's position."""
    old = table.layout
    is_vendor_list = old.has("supplier")
    columns = {**options.columns, "product": (f"#{product + 1}",)}
    if is_vendor_list:  # beside a bill, its buyer is none of the network's
        columns.pop("manufacturer", None)
    layout = ColumnRoles(old.place, old.headers, old.header_line, sample=old.sample)
    layout.own_name, layout.names = old.own_name, old.names
    assign_roles(layout, replace(options, columns=columns), table.incidental)
    collected = {role: at for role, at in layout.item_columns.items() if at in table.cells}
    layout = replace(layout, absent=layout.absent | old.absent, item_columns=collected)
    if not is_vendor_list:
        return layout
    problems = {role: text for role, text in layout.problems.items() if role != "manufacturer"}
    return _as_vendor_list(replace(layout, problems=problems))
