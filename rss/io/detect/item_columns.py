"""Finding a table's columns about items: quantities, stock, sales and shipments.

They go into the layout's `item_columns`, beside the roles that say who supplies what. A table that
holds nothing else gets a kind of its own here, so that a stock report is never taken for a bill.
What depends on the other tables is settled in `items/kinds.py`.
"""

from collections import defaultdict

from rss.io.cells.amounts import currency_in, is_currency, parse_amount
from rss.io.detect.column_roles import ITEM_TABLES, ROW_KIND, ColumnRoles, TableKind
from rss.io.detect.headers import header_key, is_description, role_of
from rss.io.detect.item_headers import STOCKS, is_nested, meaning_of, means
from rss.io.detect.item_tables import (
    AMOUNTS,
    Topic,
    buyers_may_be_items,
    holds_numbers,
    lists_assemblies,
    make_item_table,
    names_a_plant,
    topic_by_name,
)
from rss.io.options import ATTRIBUTE, ITEM_ATTRIBUTE, NAME_ROLES
from rss.messages import input_items as item_messages
from rss.messages import table_headers as messages
from rss.model.names import fold

_AMOUNT_BY_TOPIC = {"bill": "quantity", "stock": "on_hand", "sales": "order_quantity"}
_SALES_DOCUMENTS = frozenset(("sales order", "sale", "invoice", "sales invoice", "cash sale"))
_MOST_ATTRIBUTES = 30  # columns of one table that are kept to describe its items
# Of several headers that may name an item, the first of these wins.
_ITEM_STEMS = ("material", "matnr", "part", "sku", "product", "item")


def assign_item_roles(layout: ColumnRoles, incidental: bool) -> None:
    """Fill in a layout's `item_columns`, and change its kind if it is only about items.

    Args:
        layout: Its other roles are assigned, and `item_columns` holds those that the user named.
        incidental: The user did not name this table, so a header counts only above numbers.
    """
    finder = _ItemColumns(layout)
    finder.find_parent()
    finder.find_all()
    kind = _kind_by_amounts(layout, incidental)
    if kind and finder.find_item_and_plant():
        make_item_table(layout, kind)
        layout.problems |= finder.ties
    elif finder.may_be_item_master():
        layout.kind = TableKind.ITEMS
    has_item_values = bool(layout.item_columns.keys() - {"counted_on"})
    if not layout.has("product") or layout.own_products or _lacks_names(layout):
        layout.item_columns.clear()
    elif ROW_KIND in layout.columns:
        finder.find_exported()
    elif layout.kind in ITEM_TABLES or (layout.kind == TableKind.PRODUCTS and has_item_values):
        finder.find_attributes()
    if "order_quantity" in layout.item_columns and not layout.has_item("due_on"):
        layout.problems["due_on"] = item_messages.orders_lack_dates(layout.place.label)


def _lacks_names(layout: ColumnRoles) -> bool:
    """Tell whether a table names no buyer and part, and has no levels that could yet do so."""
    return layout.kind == TableKind.OTHER and not layout.levels


def _kind_by_amounts(layout: ColumnRoles, incidental: bool) -> TableKind | None:
    """Return the kind of a table that gives amounts of items, and says nothing of supply."""
    if layout.kind == TableKind.PRODUCTS or layout.optional() or lists_assemblies(layout):
        return None
    if layout.has("supplier") or "quantity" in layout.item_columns:
        return None
    if layout.levels and layout.levels.notation != "indent":
        return None
    # A table that would be refused anyway had better be refused for the line that is wrong.
    trusts_headers = not layout.sample or (layout.kind == TableKind.OTHER and not incidental)
    roles = {
        role
        for role, position in layout.item_columns.items()
        if role in AMOUNTS
        and (trusts_headers or role in layout.named_items or holds_numbers(layout, position))
    }
    if roles & {"on_hand", "use_per_day"}:
        return TableKind.STOCK
    if "in_transit" in roles:
        return TableKind.SHIPMENTS
    return TableKind.SALES if roles else None


class _ItemColumns:
    """Gives the item roles of one table to its free columns.

    Attributes:
        ties: For each role that several columns fit equally well, the message to say so.
    """

    def __init__(self, layout: ColumnRoles) -> None:
        """Sort the columns that have no role yet by their meaning, the best header first."""
        self._layout = layout
        self._roles = layout.item_columns
        self.ties: dict[str, str] = {}
        taken = {at for role, at in layout.columns.items() if not role.startswith(ATTRIBUTE)}
        taken -= {layout.columns.get("manufacturer")}
        # The lines of a bill win over its head, which may have a quantity and a unit too.
        self._ranks: dict[int, tuple[bool, int]] = {}
        self._by_meaning: dict[str, list[int]] = defaultdict(list)
        for position, header in enumerate(layout.headers):
            meaning = meaning_of(header)
            if meaning and position not in taken:
                self._ranks[position] = (not is_nested(header), meaning.rank)
                self._by_meaning[meaning.name].append(position)
        for positions in self._by_meaning.values():
            positions.sort(key=self._ranks.__getitem__)

    def _with(self, *meanings: str) -> list[int]:
        """Return the columns that have any of these meanings, those of the first meaning first."""
        return [position for name in meanings for position in self._by_meaning.get(name, ())]

    def _exact(self, role: str) -> list[int]:
        """Return the position of the column that is headed by a role's own name, if one is."""
        key = header_key(role)
        return [at for at, header in enumerate(self._layout.headers) if header_key(header) == key]

    def _give(self, role: str, positions: list[int]) -> None:
        """Give a role that has no column yet the first free one of these, and note a tie."""
        layout = self._layout
        free = [at for at in positions if at not in self._roles.values()]
        if layout.has_item(role) or not free:
            return
        best = meaning_of(layout.headers[free[0]])
        equals = [at for at in dict.fromkeys(free) if meaning_of(layout.headers[at]) == best]
        equals = [at for at in equals if self._ranks.get(at) == self._ranks.get(free[0])]
        if len(equals) > 1 and role in AMOUNTS:
            headers = {at: layout.headers[at] for at in equals}
            self.ties[role] = messages.several_columns_fit_role(layout.place.label, role, headers)
        self._roles[role] = free[0]

    def _give_each(self, role: str, positions: list[int]) -> None:
        """Give a role that may have several columns all of those that are still free."""
        for position in positions:
            if position not in self._roles.values():
                self._roles[f"{role} {position}"] = position

    def find_parent(self) -> None:
        """Find a bill's parent and part where they are headed like "Material" and "Component"."""
        layout = self._layout
        has_quantity = self._with("quantity", "amount") or "quantity" in self._roles
        is_settled = layout.kind == TableKind.SUPPLY and not layout.problems
        if not has_quantity or is_settled or lists_assemblies(layout) or layout.levels:
            return
        if layout.named.intersection(NAME_ROLES[:2]) or "manufacturer" in layout.constants:
            return
        components = self._columns_meaning("component")
        others = [at for at in self._item_names() if at not in components]
        parents = self._columns_meaning("parent")
        if not components and parents:
            components = others or self._with("part")
        parents = parents or others or self._with("part")
        if not components or not parents:
            return
        self._give_each("version", self._plants())
        layout.columns |= {"manufacturer": parents[0], "product": components[0]}
        layout.columns.pop("manufacturer_name", None)
        layout.problems.pop("manufacturer", None)
        layout.problems.pop("product", None)
        layout.has_parents = True
        layout.kind = TableKind.SUPPLY if layout.has("supplier") else TableKind.BILL

    def _columns_meaning(self, name: str) -> list[int]:
        """Return all columns with a meaning, even if they have a role already."""
        return [at for at, header in enumerate(self._layout.headers) if means(header, name)]

    def _item_names(self) -> list[int]:
        """Return the columns whose header is that of a part, the likeliest to be its id first."""

        def rank(position: int) -> tuple[bool, int]:
            """Put descriptions last, and an "Item", which may count lines, after a "Material"."""
            key = header_key(headers[position])
            stems = [number for number, stem in enumerate(_ITEM_STEMS) if stem in key]
            return is_description(headers[position]), min(stems, default=0)

        headers = self._layout.headers
        last_parts = [header.rpartition("/")[2] for header in headers]
        fits = [at for at, header in enumerate(last_parts) if role_of(header) == "product"]
        return sorted(fits, key=rank)

    def _plants(self) -> list[int]:
        """Return the columns that may name a plant."""
        return [at for at, header in enumerate(self._layout.headers) if names_a_plant(header)]

    def may_be_item_master(self) -> bool:
        """Tell whether a table has a row for each part, and no other name and no amount."""
        layout = self._layout
        has_other_names = "manufacturer" in layout.columns or layout.has("supplier")
        if layout.kind != TableKind.OTHER or has_other_names or layout.problems or layout.levels:
            return False
        if self._with("amount", "order_quantity", "open_quantity", "purchase", "quantity"):
            return False
        is_plainly_one = self._with("family") or "unit_value" in self._roles
        if "product" not in layout.columns and not (is_plainly_one and self.find_item_and_plant()):
            return False
        parts = [cell for cell in layout.cells(layout.columns["product"]) if cell]
        return len(set(parts)) == len(parts) or "unit_value" in self._roles

    def find_item_and_plant(self) -> bool:
        """Settle the columns of the item and the plant, and tell whether there is an item."""
        layout = self._layout
        if "manufacturer" in layout.problems:
            del layout.problems["manufacturer"]
            plants = self._plants()
            if plants:
                layout.columns["manufacturer"] = plants[0]
        if "product" in layout.columns:
            return True
        buyer = layout.columns.get("manufacturer")
        made = [buyer] if buyer is not None and buyers_may_be_items(layout) else []
        fits = self._item_names() or self._with("component", "parent", "part") or made
        if not fits:
            return False
        if fits[0] == buyer:
            del layout.columns["manufacturer"]
        layout.columns["product"] = fits[0]
        layout.problems.pop("product", None)
        return True

    def find_all(self) -> None:
        """Give the roles that fit what the table is about."""
        layout = self._layout
        topic = self._topic()
        self._drop_named_for_other_tables(topic)
        if topic == "bill":
            self._find_bill()
        self._find_shipments()
        self._find_stock(topic)
        self._find_sales(topic)
        has_values = any(role in self._roles for role in (*AMOUNTS, "quantity", "unit_value"))
        if has_values or ROW_KIND in layout.columns or layout.kind == TableKind.OTHER:
            self._give("unit", self._with("unit"))
        if layout.has_item("unit_value"):
            self._give("currency", self._with("currency") or self._columns_of_currencies())

    def _columns_of_currencies(self) -> list[int]:
        """Return the columns that hold nothing but codes such as EUR, whatever their header.

        The one with most codes comes first. A column with just one may be the company's own.
        """
        layout = self._layout
        counts = {}
        for position in range(len(layout.headers)):
            codes = {cell for cell in layout.cells(position) if cell}
            are_codes = all(len(code) == 3 and is_currency(code) for code in codes)
            if codes and are_codes and position not in layout.positions():
                counts[position] = len(codes)
        return sorted(counts, key=lambda position: -counts[position])

    def _topic(self) -> Topic | None:
        """Tell what a table lists, which decides what a bare "Quantity" is."""
        layout = self._layout
        is_tree = layout.levels is not None and layout.levels.notation != "indent"
        if lists_assemblies(layout) or is_tree:
            return "bill"
        if self._with("purchase"):
            return "purchases"
        if layout.has("supplier"):
            return "bill" if self._may_be_bill() else None
        return self._topic_without_suppliers()

    def _topic_without_suppliers(self) -> Topic | None:
        """Tell what a table lists that names no supplier, by the surest sign that it has."""
        layout = self._layout
        by_name = topic_by_name(layout)
        types = {fold(cell) for at in self._with("document_type") for cell in layout.cells(at)}
        if (self._with("customer") or types & _SALES_DOCUMENTS) and not self._with(*STOCKS):
            return "sales"
        if by_name or self._with(*STOCKS, "place", "batch", "counted_on", "snapshot"):
            return by_name or "stock"
        if self._with("order_quantity", "due_on"):
            return "sales"
        if self._may_be_bill():
            return "bill"
        if self._with("warehouse"):
            return "stock"
        return "sales" if self._with("date") and not layout.has("manufacturer") else None

    def _may_be_bill(self) -> bool:
        """Tell whether a table whose buyers may be plants has a quantity as a bill has."""
        layout = self._layout
        if layout.levels:
            return True
        if "manufacturer" not in layout.columns or not layout.has("product"):
            return False
        is_stated = bool(self._with("quantity")) or "quantity" in layout.named_items
        return is_stated or buyers_may_be_items(layout)

    def _drop_named_for_other_tables(self, topic: Topic | None) -> None:
        """Ignore a named column that is plainly meant for another table with the same header.

        With on_hand named as "Qty", a bill's "Qty" is still its quantity.
        """
        own_role = _AMOUNT_BY_TOPIC.get(topic or "")
        own_columns = self._with("amount", "quantity", "order_quantity")
        is_sure = lists_assemblies(self._layout) or topic == topic_by_name(self._layout)
        is_sure |= topic == "sales" and bool(self._with("customer"))
        for role in (*AMOUNTS, "quantity"):
            position = self._roles.get(role)
            is_rate_of_sales = topic == "sales" and role == "demand_per_day"
            is_use_of_stock = topic == "stock" and role == "use_per_day"
            if position is None or role == own_role or is_rate_of_sales or is_use_of_stock:
                continue
            if role == "quantity" or (own_role and is_sure and position in own_columns):
                del self._roles[role]
        if topic != "bill":
            self._layout.constants.pop("quantity", None)

    def _find_bill(self) -> None:
        """Find a bill's quantities, and the days on which its lines hold."""
        layout = self._layout
        amounts = self._with("quantity", "amount")
        self._give("quantity", amounts)
        self._give("base_quantity", self._with("base_quantity"))
        quantity = self._roles.get("quantity")
        if quantity is not None and is_nested(layout.title(quantity)):
            self._give("base_quantity", [at for at in amounts if not is_nested(layout.title(at))])
        if not layout.has("supplier"):  # else it may be a source's
            self._give_each("active", self._with("active"))
        if quantity is not None and not layout.has("supplier"):
            # A "Lifecycle status" is the part's, and says nothing of the line.
            self._give_each("status", self._exact("status") + self._exact("line_status"))
            if not self._with("price", "line_total"):
                bases = [at for at in self._with("price_base") if holds_numbers(layout, at)]
                self._give("base_quantity", bases)  # a column "Per"
        self._give("valid_from", self._with("valid_from"))
        self._give("valid_to", self._with("valid_to"))
        versions = self._with("version", "parent") + self._plants()
        self._give_each("version", [at for at in versions if at not in layout.columns.values()])

    def _find_shipments(self) -> None:
        """Find the goods on their way. Beside a stock, "In transit" may be between own plants."""
        headers = self._layout.headers
        exact = self._exact("in_transit")
        if self._with(*STOCKS):
            exact = [at for at in exact if fold(headers[at]) == "in_transit"]
        self._give("in_transit", exact)
        if "in_transit" in self._roles:
            self._give("arrives_on", self._with("arrives_on"))
            if not self._with(*STOCKS):
                self._give_each("status", self._with("status"))

    def _find_stock(self, topic: Topic | None) -> None:
        """Find the stock, where it lies and whether it can be used, and the use."""
        layout = self._layout
        self._give("on_hand", self._with(*STOCKS))
        if topic == "stock" and "use_per_day" not in self._roles:
            self._give("on_hand", self._with("amount"))
        self._give("use_per_day", self._with("use"))
        if "on_hand" not in self._roles:
            if layout.has("stock_days"):
                self._give("counted_on", self._with("counted_on", "snapshot"))
            if "use_per_day" in self._roles and not layout.has("supplier"):
                self._give_each("period", self._with("period", "date"))
                self._give("warehouse", self._with("warehouse"))
            return
        if layout.has("supplier") or topic == "bill":  # its buyer's demand for a part
            exact = self._exact("demand_per_day")
            self._give("use_per_day", [at for at in self._with("demand") if at not in exact])
        self._give("counted_on", self._with("counted_on", "snapshot"))
        self._give_each("place", self._with("place"))
        self._give_each("batch", self._with("batch"))
        self._give_each("unusable", self._with("unusable"))
        if not layout.has("supplier") and topic != "bill":
            self._give("counted_on", self._with("date"))
            self._give_each("stock_period", self._with("period"))
            self._give("warehouse", self._with("warehouse"))
            self._give_each("unusable", self._with("transfer"))
            self._give_each("status", self._with("stock_type", "status"))
        self._give_each("place", self._with("warehouse"))

    def _find_sales(self, topic: Topic | None) -> None:
        """Find the demand or the orders, and what a unit is worth."""
        layout = self._layout
        self._give("demand_per_day", self._exact("demand_per_day"))
        self._give("unit_value", self._exact("unit_value"))
        if topic in ("bill", "purchases") or layout.kind == TableKind.SUPPLY:
            return
        self._give("demand_per_day", self._with("sales"))
        if not layout.has("supplier"):
            self._give("demand_per_day", self._with("demand", "volume"))
            if not any(role in self._roles for role in AMOUNTS if role != "order_quantity"):
                self._find_orders(topic)
        if "demand_per_day" in self._roles:
            self._give_each("period", self._with("period", "date"))
        is_sold = "demand_per_day" in self._roles or "order_quantity" in self._roles
        if is_sold or not layout.has("supplier"):
            self._find_unit_value(is_sold)
        if is_sold and "on_hand" not in self._roles:
            self._give_each("status", self._with("status"))
            self._give_each("cancelled", self._with("cancelled"))
        if "order_quantity" in self._roles:
            self._give_each("document_type", self._with("document_type"))

    def _find_orders(self, topic: Topic | None) -> None:
        """Find the units and the dates of orders."""
        dates = self._with("due_on", "date")
        if dates or self._layout.has_item("due_on"):
            self._give("order_quantity", self._with("order_quantity"))
            if topic == "sales":
                self._give("order_quantity", self._with("amount"))
        if "order_quantity" in self._roles:
            self._give("due_on", dates)

    def _find_unit_value(self, is_sold: bool) -> None:
        """Find a margin for each unit, or else a price. A line's total is neither."""
        layout = self._layout
        margins = self._with("margin")
        prices = self._with("sales_price")
        if is_sold or "on_hand" not in self._roles:
            prices += self._with("price")
        if "order_quantity" not in self._roles:
            bare = self._with("bare_margin")
            margins += [at for at in bare if not self._holds_shares(at, bool(prices))]
        self._give("unit_value", margins + prices)
        if self._roles.get("unit_value") in prices:
            bases = [at for at in self._with("price_base") if holds_numbers(layout, at)]
            self._give("price_base", bases)

    def _holds_shares(self, position: int, is_beside_a_price: bool) -> bool:
        """Tell whether a "Margin" is a share of the price. A sheet stores 30% as 0.3."""
        cells = self._layout.cells(position)
        if any("%" in cell for cell in cells):
            return True
        amounts = [parse_amount(cell) for cell in cells]
        sizes = [min(map(abs, amount.by_mark.values()), default=0) for amount in amounts]
        is_money = any(amount.currency for amount in amounts)
        is_money |= bool(currency_in(self._layout.headers[position]))
        return is_beside_a_price and not is_money and max(sizes, default=0) <= 1

    def find_exported(self) -> None:
        """Find what only the item rows of an export have."""
        headers = self._layout.headers
        own = [at for at, header in enumerate(headers) if header.startswith(ITEM_ATTRIBUTE)]
        self._give_each("attribute", own)
        self._give("stock_days", self._exact("stock_days"))

    def find_attributes(self) -> None:
        """Take the remaining columns as what may describe the items."""
        layout = self._layout
        is_stock = "on_hand" in self._roles
        if layout.kind == TableKind.SHIPMENTS:
            return
        taken = {*layout.positions(), *self._roles.values()}
        free = [at for at, header in enumerate(layout.headers) if header and at not in taken]
        if is_stock:  # its other numbers are about the stock, and not about the item
            own = [at for at in free if layout.headers[at].startswith(ITEM_ATTRIBUTE)]
            free = [at for at in free if at in own or not holds_numbers(layout, at)]
        self._give_each("attribute", free[:_MOST_ATTRIBUTES])
