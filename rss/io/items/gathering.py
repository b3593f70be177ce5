"""The repair that reads the item columns of all clean tables, and takes them out of those.

What is left builds the network as any other input does. `joining.py` then adds the facts to it.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import polars as pl

from rss.errors import AnswerError, InputError, message_of
from rss.io.cleaning.table_rows import TableRows
from rss.io.detect.column_roles import ITEM_TABLES, TableKind
from rss.io.detect.item_headers import means
from rss.io.detect.item_tables import buyers_may_be_items, gives, lists_assemblies
from rss.io.findings import ColumnLeftOut, Finding, WithFindings
from rss.io.items import bills, sales, stock
from rss.io.items.attributes import read_attributes
from rss.io.items.facts import ItemFacts, stacked_facts
from rss.io.items.kinds import has_units
from rss.io.items.names import NameMatcher
from rss.io.items.shipments import read_shipments
from rss.io.items.subtotals import without_subtotals
from rss.io.items.table import ItemTable
from rss.io.join.clean_tables import SUPPLY_KINDS, CleanTable, CleanTables
from rss.io.rows import CELLS, LINE, PLACE, distinct_values
from rss.messages import input_items as messages
from rss.model.items import CUSTOMERS
from rss.model.today import current_day

_OF_LINES = ("quantity", "valid_from", "valid_to")
Value = TypeVar("Value")


def gather_item_facts(source: CleanTables) -> WithFindings[CleanTables]:
    """Return the tables that build the network, with the `item_facts` of all."""
    tables = _item_tables(source)
    if not any(table.is_bill or table.rows.item_columns for table in tables):
        return WithFindings(source)
    gatherer = _Gatherer(tables)
    facts = gatherer.facts()
    remaining = [
        clean.with_rows(table.frame.drop(table.rows.item_columns))
        for clean, table in zip(source.tables, gatherer.tables, strict=True)
        if clean.kind not in ITEM_TABLES
    ]
    remaining += _needs_of_customers(gatherer.tables, facts)
    source = replace(source, tables=remaining, item_facts=facts)
    if source.only_side_tables:
        if source.of_kind(TableKind.VENDORS):
            label = source.of_kind(TableKind.VENDORS)[0].label
            raise InputError(messages.vendors_supply_no_sold_item(label))
        source = source.with_tables([*remaining, *_products_of_plants(facts)])
    return WithFindings(source, gatherer.findings)


def _item_tables(source: CleanTables) -> list[ItemTable]:
    """Return each clean table with its source, and tell the bills among them."""
    tables = []
    for clean in source.tables:
        assert clean.source is not None
        tables.append(ItemTable(TableRows(clean.rows, clean.source, source.options)))
    return [replace(table, is_bill=_is_bill(table, tables)) for table in tables]


def _is_bill(table: ItemTable, tables: Sequence[ItemTable]) -> bool:
    """Tell whether a table's manufacturers are items: by its header, or else by their names."""
    layout = table.layout
    if layout.kind not in SUPPLY_KINDS or table.is_exported or layout.own_products:
        return False
    keys = table.rows.options.keys
    if keys and keys.are_items:
        return True
    if lists_assemblies(layout) or (layout.kind == TableKind.BILL and buyers_may_be_items(layout)):
        return True
    if keys or not table.has("quantity"):
        return False
    items = pl.concat([bills.keys_of(other, "product") for other in tables]).unique()
    return bills.keys_of(table, "manufacturer").is_in(items.implode()).any()


class _Gatherer:
    """Reads the item columns of all tables.

    Attributes:
        tables: The tables, less the lines of bills that do not count once `facts` has run.
        findings: What was noticed.
    """

    def __init__(self, tables: list[ItemTable]) -> None:
        """Take all the tables of the input."""
        self.tables = tables
        self.findings: list[Finding] = []
        self._has_units = has_units([table.layout for table in tables])

    def facts(self) -> ItemFacts:
        """Read everything."""
        self._keep_lines_that_count()
        self.tables = [self._rows_that_count(table) for table in self.tables]
        quantities = self._facts_of("quantity", bills.read_quantities)
        on_hand = self._facts_of("on_hand", stock.read_stock)
        use = self._facts_of("use_per_day", stock.read_use)
        rates = self._facts_of("demand_per_day", sales.read_rates)
        orders = self._facts_of("order_quantity", sales.read_orders)
        orders = sales.as_demand(orders).into(self.findings)
        values = list(self._read_each("unit_value", sales.read_unit_values))
        self.findings += sales.check_line_totals(self.tables)
        exported = [table for table in self.tables if _lists_exported_items(table)]
        return ItemFacts(
            quantity=quantities,
            on_hand=on_hand,
            use_per_day=use,
            stock_days=stacked_facts([*self._days_of_finished_items(), *map(_days_of, exported)]),
            days_counted=self._facts_of("counted_on", stock.read_days_counted),
            demand_per_day=sales.combined_demand(rates, orders).into(self.findings),
            unit_value=stacked_facts([own.facts for own in values]),
            in_transit=self._facts_of("in_transit", read_shipments),
            units=stacked_facts(
                [_units_of(t) for t in self.tables if t.layout.kind == TableKind.ITEMS]
            ),
            attributes=self._attributes(),
            exported=[
                name for table in exported for name in distinct_values(table.frame["product"])
            ],
            unconverted=[amounts for own in values for amounts in own.unconverted],
            lists_shipments=any(table.layout.kind == TableKind.SHIPMENTS for table in self.tables),
        )

    def _rows_that_count(self, table: ItemTable) -> ItemTable:
        """Leave out the totals and the cancelled rows of a table of sales, use or shipments."""
        if table.layout.kind not in ITEM_TABLES or table.has("on_hand"):
            return table
        for role in ("order_quantity", "demand_per_day", "use_per_day", "in_transit"):
            if table.has(role):
                table = without_subtotals(table, role).into(self.findings)
                table = sales.without_cancelled(table, role).into(self.findings)
        if table.has("order_quantity"):
            table = sales.without_other_documents(table).into(self.findings)
        return table

    def _facts_of(
        self, role: str, read: Callable[[ItemTable], WithFindings[pl.DataFrame]]
    ) -> pl.DataFrame:
        """Return the facts of all tables that have a role."""
        return stacked_facts(list(self._read_each(role, read)))

    def _read_each(
        self, role: str, read: Callable[[ItemTable], WithFindings[Value]]
    ) -> Iterator[Value]:
        """Read each table that has a role. One that may hold something else may be left out."""
        for table in self.tables:
            if table.has(role) and (role != "quantity" or _gives_quantities(table)):
                yield from self._attempt(table, role, read)

    def _attempt(
        self, table: ItemTable, role: str, read: Callable[[ItemTable], WithFindings[Value]]
    ) -> Iterator[Value]:
        """Yield what is read of one table, or nothing if that fails and the role is not needed."""
        try:
            value = read(table).into(self.findings)
        except InputError as error:
            layout = table.layout
            is_ours = table.is_bill if role in _OF_LINES else gives(layout, role)
            is_asked_for = role in layout.named_items or layout.kind in ITEM_TABLES
            if is_asked_for or (self._has_units and is_ours) or isinstance(error, AnswerError):
                raise
            self.findings.append(ColumnLeftOut(role, message_of(error), meant_for_us=False))
        else:
            yield value

    def _keep_lines_that_count(self) -> None:
        """Leave out the lines of bills that do not count, and check that the rest has no circle."""
        positions = [number for number, table in enumerate(self.tables) if table.is_bill]
        if not positions:
            return
        before = [self.tables[number] for number in positions]
        keys = before[0].rows.options.keys
        has_one_series = keys is None or keys.are_items  # else part 4 is not parent 4
        kept = []
        for bill in before:
            valid = self._valid_today(bill)
            if has_one_series:
                valid = bills.without_own_parts(valid).into(self.findings)
            kept.append(valid)
        kept = [bills.without_inactive_lines(bill).into(self.findings) for bill in kept]
        if not self._has_units:  # with units, a quantity of 0 needs nothing
            for bill in kept:
                self.findings += bills.check_quantities_of_zero(bill)
        pairs = zip(before, kept, strict=True)
        has_lost_lines = any(len(old.frame) > len(new.frame) for old, new in pairs)
        if has_lost_lines and keys is None:  # a query names no assembly as its own supplier
            kept = bills.without_phantom_sources(kept)
        if self._has_units and has_one_series:
            bills.check_for_circles(kept)
        if self._has_units:
            for bill in kept:
                self.findings += bills.check_missing_quantities(bill)
        for number, bill in zip(positions, kept, strict=True):
            self.tables[number] = bill

    def _valid_today(self, bill: ItemTable) -> ItemTable:
        """Leave out the lines that do not hold today.

        Beside a supplier the dates may be those of the source, and with no quantities an old line
        does not count twice. Such a bill stays whole, unless the input has units.
        """
        has_dates = bill.has("valid_from") or bill.has("valid_to")
        is_named = not bill.layout.named_items.isdisjoint(["valid_from", "valid_to"])
        lists_lines = bill.has("quantity") and "supplier" not in bill.frame
        if not has_dates or not (self._has_units or is_named or lists_lines):
            return bill
        today = bill.rows.options.today or current_day()
        role = "valid_to" if bill.has("valid_to") else "valid_from"
        valid = self._attempt(bill, role, lambda own: bills.without_lines_of_other_days(own, today))
        return next(valid, bill)

    def _days_of_finished_items(self) -> Iterator[pl.DataFrame]:
        """Move out of the product tables the rows of finished items, which are no products."""
        supply = [table for table in self.tables if table.layout.kind in SUPPLY_KINDS]
        if not self._has_units or not supply:
            return
        parts = pl.concat([bills.keys_of(table, "product") for table in supply]).unique()
        makers = pl.concat([bills.keys_of(table, "manufacturer") for table in supply]).unique()
        for number, table in enumerate(self.tables):
            if table.layout.kind != TableKind.PRODUCTS or "stock_days" not in table.frame:
                continue
            keys = bills.keys_of(table, "product")
            is_finished = keys.is_in(makers.implode()) & ~keys.is_in(parts.implode())
            finished = table.only(is_finished)
            days = finished.facts("stock_days", finished.frame["stock_days"]).drop_nulls("value")
            yield table.each_once(days, "stock_days", ["item"])
            self.tables[number] = table.only(~is_finished)

    def _attributes(self) -> dict[str, pl.DataFrame]:
        """Return the cells of each attribute, from all tables that have it."""
        attributes: dict[str, pl.DataFrame] = {}
        for table in self.tables:
            if table.layout.kind in ITEM_TABLES or self._has_units:
                for name, cells in read_attributes(table):
                    attributes[name] = pl.concat([attributes.get(name, cells.clear()), cells])
        return attributes


def _gives_quantities(table: ItemTable) -> bool:
    """Tell whether a table's "Quantity" is that of a bill, and not what was once ordered."""
    header = table.header("quantity")
    is_named = "quantity" in table.layout.named_items or header == "quantity"
    return table.layout.kind in SUPPLY_KINDS and (
        table.is_bill or is_named or means(header, "quantity")
    )


def _lists_exported_items(table: ItemTable) -> bool:
    """Tell whether a table holds the items of a network that `rss export` wrote."""
    return table.is_exported and table.layout.kind == TableKind.ITEMS


def _days_of(exported: ItemTable) -> pl.DataFrame:
    """Return the `stock_days` of an export's items."""
    if not exported.has("stock_days"):
        return stacked_facts([])
    return exported.facts("stock_days", exported.numbers("stock_days").value).drop_nulls("value")


def _units_of(table: ItemTable) -> pl.DataFrame:
    """Return the units of measure in a table of items, as facts with no value."""
    nothing = pl.repeat(None, len(table.frame), dtype=pl.Float64, eager=True)
    return table.facts("unit", nothing).drop_nulls(["item", "unit"])


def _needs_of_customers(tables: Sequence[ItemTable], facts: ItemFacts) -> list[CleanTable]:
    """Return a need for each sold item that has vendors but goes into nothing.

    Only a need has supply edges. If the item is made too, it is a further source of itself.
    """
    vendor_lists = [table for table in tables if table.layout.kind == TableKind.VENDORS]
    if not vendor_lists or facts.demand_per_day.is_empty():
        return []
    options = tables[0].rows.options
    offers = pl.concat([table.frame.select("product", PLACE, LINE) for table in vendor_lists])
    has_vendor = pl.concat([table.frame["supplier"].is_not_null() for table in vendor_lists])
    keys = pl.concat([bills.keys_of(table, "product") for table in vendor_lists])
    supply = [table for table in tables if table.layout.kind in SUPPLY_KINDS]
    needed = pl.concat([keys.clear(), *(bills.keys_of(table, "product") for table in supply)])
    offers = offers.with_columns(key=keys).filter(
        has_vendor & ~keys.is_in(needed.unique().implode())
    )
    if offers.is_empty():
        return []
    offered = offers["product"].cast(pl.String)
    matcher = NameMatcher(
        offered.unique(), {}, options.aliases.get("product", {}), options.exact_names
    )
    sold = matcher.ids_of(facts.demand_per_day["item"].unique())
    needs = offers.filter(offered.is_in(sold.implode())).unique("product", maintain_order=True)
    if needs.is_empty():
        return []
    needs = needs.with_columns(manufacturer=pl.lit(CUSTOMERS, CELLS))
    label = vendor_lists[0].label
    added = [CleanTable(TableKind.BILL, label, needs.drop("key"))]
    if options.keys:  # all own assemblies are added when the tables are joined
        return added
    for table in supply:
        if table.layout.kind == TableKind.SUPPLY:  # joining the vendors covers the other bills
            makers = {
                "key": bills.keys_of(table, "manufacturer"),
                "supplier": table.frame["manufacturer"],
            }
            made = needs.join(pl.DataFrame(makers).unique(), "key").drop("key")
            added.append(CleanTable(TableKind.SUPPLY, label, made))
    return added


def _products_of_plants(facts: ItemFacts) -> list[CleanTable]:
    """Return a side table that names each plant's parts, for an input that only updates values."""
    rows = pl.concat([facts.on_hand, facts.use_per_day]).drop_nulls("plant")
    if rows.is_empty():
        return []
    products = rows.select(
        pl.col("plant").cast(CELLS).alias("manufacturer"),
        pl.col("item").cast(CELLS).alias("product"),
        pl.col("source").cast(CELLS).alias(PLACE),
        pl.col("line").alias(LINE),
    )
    return [CleanTable(TableKind.PRODUCTS, rows["source"][0], products)]
