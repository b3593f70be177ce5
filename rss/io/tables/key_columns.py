"""Columns of names that are found by their cells, where a header alone does not tell.

If a bill says "Component" and the vendor list "Our no.", one column of the list still holds the
bill's parts. In the same way a supplier table's "Name" holds the suppliers of the supply rows, and
a stock report's "Warehouse" may hold their plants.
"""

import re
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from rss.io.cells.text import cell_key
from rss.io.detect.assigning import assign_roles
from rss.io.detect.column_roles import ColumnRoles, TableKind
from rss.io.detect.headers import header_key, is_bare_name, role_of
from rss.io.detect.item_headers import means
from rss.io.detect.item_tables import holds_numbers
from rss.io.detect.samples import filled_cells, has_digit, share_of
from rss.io.findings import Finding, Suspicion, WithFindings
from rss.io.options import PARENT, ReadOptions
from rss.io.rows import distinct_values
from rss.io.table import SourceTable
from rss.messages import header_meanings as meaning_messages
from rss.messages import input_tables as messages

_LEAST_OVERLAP = 0.5
_STORE = re.compile("dc|distributioncent(er|re)|branch|filiale|entrepôt|magasin|almacén|magazzino")
_STATE_SUPPLY = (TableKind.SUPPLY, TableKind.EDGES, TableKind.BILL, TableKind.VENDORS)


class _Overlap(NamedTuple):
    """The values that a column shares with the known names, as two shares from 0 to 1.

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
    """Read a table whose "Manufacturer" may be the maker as the vendor list that a bill lacks."""
    layout = table.layout
    if layout.kind != TableKind.SUPPLY or not _is_settled(table) or not layout.doubted("maker"):
        return table
    return replace(table, layout=_as_vendor_list(layout))


def _as_vendor_list(layout: ColumnRoles) -> ColumnRoles:
    """Return a layout as that of a vendor list, which has no buyer."""
    columns = {role: at for role, at in layout.columns.items() if role != "manufacturer"}
    return replace(layout, kind=TableKind.VENDORS, columns=columns)


def _keys(cells: pl.Series) -> set[str]:
    """Return what the filled cells of a column are compared by."""
    keys = {cell_key(cell) for cell in distinct_values(cells)} - {""}
    return {key.lstrip("0") if key.isdecimal() else key for key in keys}  # as SAP pads numbers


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
    layout = _with_product_at(table, position, options)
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
    """Return the position of the column that holds the known parts, if there is one."""
    layout = table.layout
    party = "supplier" if layout.has("supplier") else "manufacturer"
    taken = {layout.columns.get(party), *layout.more_suppliers}
    return _column_like(parts, table, [at for at in sorted(table.cells) if at not in taken])


def _column_like(names: set[str], table: SourceTable, positions: list[int]) -> int | None:
    """Return the one of some columns that is most like the names, if it is like them enough."""
    overlaps = {}
    for position in positions:
        keys = _keys(table.cells[position])
        if keys:
            shared = len(keys & names)
            smaller = min(len(keys), len(names) or 1)
            overlaps[position] = _Overlap(shared / len(keys | names), shared / smaller)
    if not overlaps:
        return None
    best = max(overlaps, key=lambda position: overlaps[position])
    return best if overlaps[best].of_smaller >= _LEAST_OVERLAP else None


def _with_product_at(table: SourceTable, product: int, options: ReadOptions) -> ColumnRoles:
    """Return a table's layout as a bill or a vendor list, with the parts in a certain column."""
    if not table.layout.has("supplier"):
        return _reassigned(table, {"product": product}, options)
    # Beside a bill, a vendor list's buyer is none of the network's.
    columns = {role: specs for role, specs in options.columns.items() if role != "manufacturer"}
    layout = _reassigned(table, {"product": product}, replace(options, columns=columns))
    problems = {role: text for role, text in layout.problems.items() if role != "manufacturer"}
    return _as_vendor_list(replace(layout, problems=problems))


def _reassigned(table: SourceTable, positions: dict[str, int], options: ReadOptions) -> ColumnRoles:
    """Give a table's columns their roles again, as if the user had named some by position."""
    old = table.layout
    named = {role: (f"#{position + 1}",) for role, position in positions.items()}
    layout = ColumnRoles(old.place, old.headers, old.header_line, sample=old.sample)
    layout.own_name, layout.names, layout.titles = old.own_name, old.names, old.titles
    assign_roles(layout, replace(options, columns={**options.columns, **named}), table.incidental)
    # The source has been read by now, so a column that was not collected can have no role.
    units = layout.time_units
    has_its_units = table.cells.keys() >= {*units.positions(), *units.columns.values()}
    return replace(
        layout,
        absent=layout.absent | old.absent,
        columns={role: at for role, at in layout.columns.items() if at in table.cells},
        item_columns={role: at for role, at in layout.item_columns.items() if at in table.cells},
        more_suppliers=[at for at in layout.more_suppliers if at in table.cells],
        time_units=units if has_its_units else old.time_units,
    )


def _names_in(tables: list[SourceTable], role: str) -> set[str]:
    """Return what the suppliers, or the buyers, of the tables of supply are compared by."""
    names: set[str] = set()
    for table in tables:
        layout = table.layout
        if layout.kind not in _STATE_SUPPLY or layout.may_list_suppliers() or layout.problems:
            continue
        for key in (role, f"{role}_name"):
            if key in layout.columns:
                names |= _keys(table.cells[layout.columns[key]])
    return names


def _found_by_cells(table: SourceTable, seen: str, role: str) -> Suspicion:
    """Return the doubt that says which role a column got."""
    return Suspicion(
        kind="column_choice",
        seen=seen,
        assumed=meaning_messages.column_was_read_as(role),
        fix=messages.option_chooses_another_column(role),
        effect="none",
        source=table.layout.place.label,
    )


def find_supplier_tables(
    tables: list[SourceTable], options: ReadOptions
) -> WithFindings[list[SourceTable]]:
    """Find the tables that describe suppliers, under a header like "Name" or beside a "Parent"."""
    if not any(table.layout.may_list_suppliers() for table in tables):
        return WithFindings(tables)
    suppliers = _names_in(tables, "supplier")
    findings: list[Finding] = []
    repaired = []
    for table in tables:
        if table.layout.doubted("owner"):
            table = _with_owners(table, suppliers, options)
        elif table.layout.may_list_suppliers():
            table = _with_supplier_column(table, suppliers, options).into(findings)
        repaired.append(table)
    return WithFindings(repaired, findings)


def _with_owners(table: SourceTable, suppliers: set[str], options: ReadOptions) -> SourceTable:
    """Read a "Parent" as the owner, if the firms beside it supply parts in other tables."""
    doubt = table.layout.doubted("owner")
    supplier = table.layout.columns.get("supplier")
    if doubt is None or supplier is None or _column_like(suppliers, table, [supplier]) is None:
        return table
    layout = _reassigned(table, {"supplier": supplier, PARENT: doubt.position}, options)
    seen = meaning_messages.column_holds_owners(layout.title(doubt.position))
    layout.other_meanings = [doubt._replace(seen=seen, is_sure=True)]
    return replace(table, layout=layout)


def _with_supplier_column(
    table: SourceTable, suppliers: set[str], options: ReadOptions
) -> WithFindings[SourceTable]:
    """Give the role of the supplier to a column like "Name", if it holds the known suppliers.

    With none known, the table must have been asked for.
    """
    old = table.layout
    bare = [at for at in sorted(table.cells) if is_bare_name(old.headers[at])]
    names = [at for at in bare if share_of(filled_cells(old, at), has_digit) < 0.5]
    is_asked_for = not table.incidental or role_of(old.own_name) == "supplier"
    if suppliers:
        # The ids 1, 2, 3 of any other table would match too.
        position = _column_like(suppliers, table, bare if is_asked_for else names)
    else:
        is_plain = old.kind == TableKind.OTHER and not old.has("manufacturer")
        position = (names or bare)[0] if is_asked_for and is_plain else None
    if position is None:
        return WithFindings(table)
    if table.incidental and table.cells[position].is_duplicated().any():
        return WithFindings(table)  # it lists something else, such as each firm's contacts
    positions = {"supplier": position}
    if names and position not in names:
        positions["supplier_name"] = names[0]
    layout = _reassigned(table, positions, options)
    if layout.doubted("owner"):
        layout = _with_owners(replace(table, layout=layout), suppliers, options).layout
    if layout.kind != TableKind.SUPPLIERS:
        return WithFindings(table)
    if suppliers:
        seen = meaning_messages.column_holds_known_names(old.title(position), "supplier")
    else:
        seen = meaning_messages.column_is_a_bare_name(old.title(position))
    return WithFindings(replace(table, layout=layout), [_found_by_cells(table, seen, "supplier")])


def find_plant_columns(
    tables: list[SourceTable], options: ReadOptions
) -> WithFindings[list[SourceTable]]:
    """Find the plants of a stock report under any header. Else its values hold at every plant."""
    if not any(table.layout.may_hold_plants() for table in tables):
        return WithFindings(tables)
    plants = _names_in(tables, "manufacturer")
    findings: list[Finding] = []
    repaired = []
    for table in tables:
        if table.layout.may_hold_plants():
            table = _with_plant_column(table, plants).into(findings)
        repaired.append(table)
    return WithFindings(repaired, findings)


def _with_plant_column(table: SourceTable, plants: set[str]) -> WithFindings[SourceTable]:
    """Give the role of the buyer to the column that holds the plants, or doubt a "Warehouse"."""
    old = table.layout
    unread = [at for at in sorted(table.cells) if at not in old.positions()]
    stores = [at for at in unread if _is_a_store(old.headers[at])]
    # A column of counts may hold the numbers of plants by chance.
    texts = [at for at in unread if not holds_numbers(old, at)]
    position = _column_like(plants, table, sorted({*stores, *texts}))
    if position is not None:
        others = {role: at for role, at in old.item_columns.items() if at != position}
        columns = old.columns | {"manufacturer": position}
        layout = replace(old, columns=columns, item_columns=others)
        seen = meaning_messages.column_holds_known_names(old.title(position), "manufacturer")
        doubt = _found_by_cells(table, seen, "manufacturer")
        return WithFindings(replace(table, layout=layout), [doubt])
    if not stores or len(plants) == 1 or "on_hand" in old.item_columns:
        return WithFindings(table)
    doubt = Suspicion(
        kind="unused_column",
        seen=meaning_messages.column_may_hold_plants(old.title(stores[0])),
        assumed=meaning_messages.values_hold_at_every_plant(),
        fix=meaning_messages.name_the_column_of_plants(old.title(stores[0])),
        effect="values",
        source=old.place.label,
        unit=old.place.unit,
        lines=table.lines.to_list(),
    )
    return WithFindings(table, [doubt])


def _is_a_store(header: str) -> bool:
    """Tell whether a header is like "Warehouse", "Branch" or "DC"."""
    return means(header, "warehouse") or bool(_STORE.fullmatch(header_key(header)))
