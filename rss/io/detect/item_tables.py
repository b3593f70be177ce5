"""What a table says about items, once its columns have roles.

`item_columns.py` asks this of one table, and `items/kinds.py` of each table beside the others.
"""

import re
from typing import Literal

from rss.io.cells.amounts import parse_amount
from rss.io.detect.column_roles import ITEM_TABLES, ROW_KIND, ColumnRoles, TableKind
from rss.io.detect.headers import (
    is_assembly,
    is_maker,
    is_number,
    role_of,
    words,
)
from rss.io.detect.item_headers import means
from rss.model.columns import ITEM_ROLES

Topic = Literal["bill", "stock", "sales", "purchases"]

# The roles that make a table one about items. The others only qualify these.
AMOUNTS = ("on_hand", "use_per_day", "demand_per_day", "order_quantity", "in_transit")
_TOPIC_BY_NAME: dict[Topic, re.Pattern[str]] = {
    "purchases": re.compile(r"purchas|\bpos?\b|bestellung|einkauf|ekpo|shipment|発注|采购"),
    "stock": re.compile(r"stock|inventor|on ?hand|\bquants?\b|bestand|mb52|mard|在庫|库存"),
    "sales": re.compile(r"sale|order|demand|auftr[aä]g|absatz|vbap|受注|販売|销售|订单"),
}


def buyers_may_be_items(layout: ColumnRoles) -> bool:
    """Tell whether a table has a column of buyers whose header names neither plant nor customer."""
    buyer = layout.columns.get("manufacturer")
    if buyer is None:
        return False
    header = layout.title(buyer)
    return not names_a_plant(header) and not means(header, "customer")


def names_a_plant(header: str) -> bool:
    """Tell whether a header is like "Plant" or "Site"."""
    is_other_buyer = is_assembly(header) or is_maker(header) or means(header, "customer")
    return role_of(header) == "manufacturer" and not is_other_buyer


def lists_assemblies(layout: ColumnRoles) -> bool:
    """Tell whether a table's buyers are items that are made of its parts, and are not plants."""
    buyer = layout.columns.get("manufacturer")
    if buyer is None or not layout.has("product"):
        return False
    header = layout.title(buyer)
    return layout.has_parents or is_assembly(header) or means(header, "parent")


def gives_sales(layout: ColumnRoles) -> bool:
    """Tell whether a table gives a demand, or orders."""
    return gives(layout, "demand_per_day") or gives(layout, "order_quantity")


def gives(layout: ColumnRoles, role: str) -> bool:
    """Tell whether a table has a column for an item role, with numbers or other sure signs."""
    position = layout.item_columns.get(role)
    if position is None:
        return False
    is_sure = layout.kind in ITEM_TABLES or role in layout.named_items or ROW_KIND in layout.columns
    return is_sure or holds_numbers(layout, position)


def holds_numbers(layout: ColumnRoles, position: int) -> bool:
    """Tell whether there is a number among the first cells of a column."""
    return any(parse_amount(cell).by_mark for cell in layout.cells(position) if cell)


def unread_numbers(layout: ColumnRoles) -> list[str]:
    """Return the headers of the columns of numbers that have no role, and are no ids."""
    taken = {*layout.positions(), *layout.item_columns.values()}
    return [
        header
        for position, header in enumerate(layout.headers)
        if position not in taken and holds_numbers(layout, position) and not is_number(header)
    ]


def topic_by_name(layout: ColumnRoles) -> Topic | None:
    """Return what the name of a table's sheet or file says that it lists."""
    for name in (layout.names.get("@sheet"), layout.names.get("@file")):
        text = " ".join(words(name or ""))
        for topic, pattern in _TOPIC_BY_NAME.items():
            if pattern.search(text):
                return topic
    return None


def make_item_table(layout: ColumnRoles, kind: TableKind) -> None:
    """Give a table a kind of `ITEM_TABLES`, and keep only the names that such a table has."""
    kept = {"product", ROW_KIND}
    buyer = layout.columns.get("manufacturer")
    is_plant = buyer is not None and not means(layout.title(buyer), "customer")
    if kind != TableKind.ITEMS and (is_plant or "manufacturer" in layout.named):
        kept.add("manufacturer")
    if kind == TableKind.SHIPMENTS:
        kept.add("supplier")
    layout.kind = kind
    layout.columns = {role: at for role, at in layout.columns.items() if role in kept}
    layout.joined = {key: at for key, at in layout.joined.items() if key.split()[0] in kept}
    layout.constants = {role: text for role, text in layout.constants.items() if role in ITEM_ROLES}
    layout.problems = {role: text for role, text in layout.problems.items() if role in kept}
    layout.choices = [choice for choice in layout.choices if choice.role in kept]
    layout.more_suppliers = []
    layout.supplier_columns = []
    layout.levels = None
    layout.own_products = False
