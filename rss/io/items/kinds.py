"""The repair that settles which tables are only about items, once all tables are known.

A table of parts, vendors and `in_transit` lists shipments if another table says who supplies what.
If none does, it must say that itself.
"""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from rss.errors import InputError
from rss.io.detect.column_roles import ITEM_TABLES, ROW_KIND, ColumnRoles, TableKind
from rss.io.detect.headers import is_number
from rss.io.detect.item_headers import STOCKS, is_lead_time, means
from rss.io.detect.item_tables import (
    buyers_may_be_items,
    gives,
    gives_sales,
    holds_numbers,
    lists_assemblies,
    make_item_table,
    topic_by_name,
)
from rss.io.findings import Finding, Remark, WithFindings
from rss.io.options import ITEM_ATTRIBUTE, ReadOptions
from rss.io.table import SourceTable
from rss.messages import input_items as messages
from rss.model.columns import ITEM_COLUMNS, ITEM_ROLES

_WITH_SOURCES = (TableKind.SUPPLY, TableKind.VENDORS)
_WITH_NEEDS = (TableKind.SUPPLY, TableKind.BILL)
_OF_PLANTS = (TableKind.SALES, TableKind.STOCK, TableKind.PRODUCTS)
# The rows of an export that are no supply, by their `ROW_KIND`, with the roles that they hold.
_EXPORTED_ROWS = {
    "item": (TableKind.ITEMS, {*ITEM_COLUMNS, "unit", "currency", "attribute"}),
    "shipment": (TableKind.SHIPMENTS, {"in_transit", "arrives_on"}),
}
_OF_EXPORTED_SUPPLY = ("quantity", "on_hand", "use_per_day")


def has_units(layouts: list[ColumnRoles]) -> bool:
    """Tell whether the input is meant to be counted in units.

    Only then is a bad quantity an error. A bill or a supply table alone may hold anything under
    such a header, and must still load.
    """

    def is_given(role: str) -> bool:
        """Tell whether any table gives a role."""
        return any(gives(layout, role) for layout in layouts)

    kinds = {layout.kind for layout in layouts}
    if kinds & {TableKind.STOCK, TableKind.SHIPMENTS} or any(map(gives_sales, layouts)):
        return True
    return is_given("on_hand") and is_given("use_per_day")


def settle_item_tables(
    tables: list[SourceTable], options: ReadOptions
) -> WithFindings[list[SourceTable]]:
    """Give the tables of shipments, stock and items their kinds, and hint at unused columns."""
    tables = [part for table in tables for part in _parts_of_export(table)]
    layouts = [table.layout for table in tables]
    _settle_tables_with_suppliers(layouts)
    _settle_demand_of_plants(layouts)
    with_units = has_units(layouts)
    is_update = all(layout.kind in ITEM_TABLES for layout in layouts)
    findings: list[Finding] = []
    for table in tables:
        if table.layout.kind == TableKind.ITEMS and ROW_KIND not in table.layout.columns:
            findings += _settle_item_master(table, with_units, is_update)
    _check_named_roles(layouts, options)
    findings += _hint_at_unread_stock(layouts)
    if with_units:
        findings += _hint_at_lead_times(layouts)
        findings += _hint_at_open_orders(layouts)
        findings += _hint_at_arrivals(layouts)
        findings += _hint_at_stock_of_no_item(layouts)
    return WithFindings(tables, findings)


def _parts_of_export(table: SourceTable) -> Iterator[SourceTable]:
    """Yield a table, or if `rss export` wrote it, one each for its supply, items and shipments."""
    layout = table.layout
    if ROW_KIND not in layout.columns or layout.kind != TableKind.SUPPLY or not layout.item_columns:
        yield table
        return
    row_kinds = table.cells[layout.columns[ROW_KIND]].cast(pl.String).fill_null("")
    of_supply = {
        role: at for role, at in layout.item_columns.items() if role in _OF_EXPORTED_SUPPLY
    }
    supply = replace(layout, item_columns=of_supply)
    yield _with_rows(table, supply, ~row_kinds.is_in(list(_EXPORTED_ROWS)))
    for row_kind, (kind, roles) in _EXPORTED_ROWS.items():
        own = {key: at for key, at in layout.item_columns.items() if key.split()[0] in roles}
        part = replace(layout, item_columns=own)
        make_item_table(part, kind)
        if (row_kinds == row_kind).any():
            yield _with_rows(table, part, row_kinds == row_kind)


def _with_rows(table: SourceTable, layout: ColumnRoles, kept: pl.Series) -> SourceTable:
    """Return a table with another layout, and only some of its rows."""
    cells = {position: column.filter(kept) for position, column in table.cells.items()}
    return replace(table, layout=layout, cells=cells, lines=table.lines.filter(kept))


def _settle_tables_with_suppliers(layouts: list[ColumnRoles]) -> None:
    """Tell the shipments and the stock reports that name a vendor from the tables of supply."""
    with_suppliers = [layout for layout in layouts if layout.kind in _WITH_SOURCES]
    kinds = [_kind_beside_supply(layout) for layout in with_suppliers]
    others_say_who_supplies = None in kinds
    has_bill = any(layout.kind == TableKind.BILL or layout.levels for layout in layouts)
    for layout, kind in zip(with_suppliers, kinds, strict=True):
        could_be_supply = has_bill or (
            layout.kind == TableKind.SUPPLY and "arrives_on" not in layout.item_columns
        )
        is_update = kind == TableKind.SHIPMENTS and not could_be_supply
        if kind and (others_say_who_supplies or is_update):
            make_item_table(layout, kind)


def _kind_beside_supply(layout: ColumnRoles) -> TableKind | None:
    """Return what a table with suppliers is if another one says who supplies what, or None."""
    if layout.optional() or layout.levels or lists_assemblies(layout) or layout.own_products:
        return None
    if ROW_KIND in layout.columns or "product" not in layout.columns:
        return None
    if gives(layout, "on_hand"):
        has_places = any(key.startswith(("place", "batch")) for key in layout.item_columns)
        is_stock_report = has_places or topic_by_name(layout) == "stock"
        return TableKind.STOCK if is_stock_report else None
    is_dated = "in_transit" in layout.item_columns and "arrives_on" in layout.item_columns
    is_empty = "in_transit" in layout.item_columns and not layout.sample
    if gives(layout, "in_transit") or is_dated or is_empty:
        return None if "use_per_day" in layout.item_columns else TableKind.SHIPMENTS
    return None


def _settle_demand_of_plants(layouts: list[ColumnRoles]) -> None:
    """Take a plant's demand for its use of a part, unless a bill says what it makes and sells."""
    if any(map(_is_bill_of_items, layouts)):
        return
    kinds = {layout.kind for layout in layouts}
    lacks_needs = TableKind.VENDORS in kinds and kinds.isdisjoint(_WITH_NEEDS)
    for layout in layouts:
        if layout.kind not in _OF_PLANTS or not layout.has("manufacturer"):
            continue
        has_customers = any(means(header, "customer") for header in layout.headers)
        are_sales = "unit_value" in layout.item_columns or layout.named_items
        if are_sales or (has_customers and "manufacturer" not in layout.named):
            continue
        is_update_of_sales = layout.kind == TableKind.SALES and kinds.isdisjoint(_WITH_SOURCES)
        if _gives_demand_of_plant(layout) and not is_update_of_sales:
            layout.item_columns["use_per_day"] = layout.item_columns.pop("demand_per_day")
            if layout.kind == TableKind.SALES:
                layout.kind = TableKind.STOCK
        elif (
            "order_quantity" in layout.item_columns and lacks_needs and TableKind.STOCK not in kinds
        ):
            layout.kind = TableKind.BILL  # what the plants have ordered is what they need
            layout.item_columns.clear()


def _is_bill_of_items(layout: ColumnRoles) -> bool:
    """Tell whether a table says which items are made of which."""
    is_flat_bill = layout.kind == TableKind.BILL and buyers_may_be_items(layout)
    return is_flat_bill or lists_assemblies(layout) or bool(layout.levels)


def _gives_demand_of_plant(layout: ColumnRoles) -> bool:
    """Tell whether a table's rate is headed like "Weekly demand", which need not be sales."""
    position = layout.item_columns.get("demand_per_day")
    if position is None or "use_per_day" in layout.item_columns:
        return False
    header = layout.title(position)
    return header != "demand_per_day" and means(header, "demand", "volume")


def _settle_item_master(table: SourceTable, with_units: bool, is_update: bool) -> Iterator[Finding]:
    """Keep a table of items and their attributes, unless it may well be something else.

    Args:
        table: Its only known name is the part.
        with_units: The input has stock or sales.
        is_update: The input has nothing but tables about items.
    """
    layout = table.layout
    attributes = [at for key, at in layout.item_columns.items() if key.startswith("attribute")]
    headers = [layout.title(position) for position in attributes]
    is_plainly_one = "unit_value" in layout.item_columns or any(
        means(header, "family") or header.startswith(ITEM_ATTRIBUTE) for header in headers
    )
    numbers = [layout.title(position) for position in attributes if holds_numbers(layout, position)]
    has_texts = len(numbers) < len(attributes) or "unit" in layout.item_columns
    if with_units:
        is_kept = is_plainly_one or has_texts
    else:
        is_kept = is_plainly_one and (is_update or not table.incidental)
    if not is_kept or table.lines.is_empty():
        layout.kind = TableKind.OTHER
        layout.item_columns.clear()
        return
    make_item_table(layout, TableKind.ITEMS)
    amounts = [header for header in numbers if not is_number(header)]
    if amounts:
        yield Remark(messages.numbers_read_as_attributes(layout.place.label, amounts))


def _check_named_roles(layouts: list[ColumnRoles], options: ReadOptions) -> None:
    """Check that each item role which the user named, and which a table has, is of use there."""
    for role in ITEM_ROLES:
        holders = [layout for layout in layouts if role in layout.named_items]
        is_used = any(role in layout.item_columns for layout in holders)
        if holders and not is_used and holders[0].kind != TableKind.OTHER:
            label = holders[0].place.label
            raise InputError(messages.named_role_fits_no_table(label, role))


def _hint_at_unread_stock(layouts: list[ColumnRoles]) -> Iterator[Finding]:
    """Say that a table of plants, parts and unknown numbers is read as a further bill."""
    if not any(map(_is_bill_of_items, layouts)):
        return
    for layout in layouts:
        if layout.kind != TableKind.BILL or _is_bill_of_items(layout) or layout.item_columns:
            continue
        unread = [at for at in range(len(layout.headers)) if at not in layout.positions()]
        numbers = [layout.title(position) for position in unread if holds_numbers(layout, position)]
        if numbers:
            yield Remark(messages.plants_read_as_a_bill(layout.place.label, numbers[-1]))


def _hint_at_lead_times(layouts: list[ColumnRoles]) -> Iterator[Finding]:
    """Say how to use a column of lead times, which is never guessed."""
    if any(layout.has("lead_days") for layout in layouts):
        return
    for layout in layouts:
        headers = list(filter(is_lead_time, layout.headers))
        if headers and layout.kind in _WITH_SOURCES:
            yield Remark(messages.lead_time_is_not_guessed(layout.place.label, headers[0]))


def _hint_at_open_orders(layouts: list[ColumnRoles]) -> Iterator[Finding]:
    """Say how to use a table of open purchase orders, which are never taken for shipments."""
    if any("in_transit" in layout.item_columns for layout in layouts):
        return
    for layout in layouts:
        headers = layout.headers
        is_bought = layout.has("supplier") or topic_by_name(layout) == "purchases"
        is_bought |= any(means(header, "purchase") for header in headers)
        amounts = [header for header in headers if means(header, "open_quantity", "transfer")]
        if any(means(header, "due_on", "arrival") for header in headers):
            amounts += [header for header in headers if means(header, "order_quantity", "amount")]
        if is_bought and amounts and not lists_assemblies(layout):
            yield Remark(messages.open_orders_are_not_guessed(layout.place.label, amounts[0]))


def _hint_at_arrivals(layouts: list[ColumnRoles]) -> Iterator[Finding]:
    """Say how to use a column such as "ETA" beside shipments, which else all arrive today."""
    for layout in layouts:
        if layout.kind != TableKind.SHIPMENTS or layout.has_item("arrives_on"):
            continue
        headers = [header for header in layout.headers if means(header, "arrival", "due_on")]
        if headers:
            yield Remark(messages.arrival_is_not_guessed(layout.place.label, headers[0]))


def _hint_at_stock_of_no_item(layouts: list[ColumnRoles]) -> Iterator[Finding]:
    """Say that a list of items with their stock and their vendor was taken for one of suppliers."""
    for layout in layouts:
        headers = [header for header in layout.headers if means(header, *STOCKS)]
        if headers and layout.kind == TableKind.SUPPLIERS:
            yield Remark(messages.stock_names_no_item(layout.place.label, headers[0]))
