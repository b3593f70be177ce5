"""Lay the stored and the given numbers in units out alike, so that they can be compared.

Both go by the items and the products of the `JoinedNetwork`. A side table has its names as they
were written, so here they are found in the network.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from rss.graph.pull.items import as_attribute
from rss.graph.store.schema import StoredValue
from rss.graph.sync.difference import inverse
from rss.graph.sync.joined import JoinedNetwork
from rss.model.bill import index_of, own_assemblies
from rss.model.columns import COLUMNS, ITEM_COLUMNS
from rss.model.items import Items, Shipment
from rss.model.names import fold
from rss.model.network import Indices, Numbers, SupplyNetwork, rows_of
from rss.model.reading import EVERY_MANUFACTURER

# The values of a product that are counted in its item's unit of measure.
PRODUCT_COLUMNS = ("quantity", "on_hand", "use_per_day")
# Two rows that mean one item add up in these columns.
_ADDED_UP = ("on_hand", "use_per_day", "demand_per_day")


class ItemList:
    """Numbers the items: first those of the network, and then any that only have values.

    Attributes:
        index: The items of the network.
        ids: Each item's id in the graph. A stored node keeps its spelling.
    """

    def __init__(self, network: SupplyNetwork, stored_ids: Iterable[str]) -> None:
        """List the items of a network, and those that have a node."""
        self.index = index_of(network)
        self.ids = list(self.index.ids)
        self._key = str if network.exact_names else fold
        self._others: dict[str, int] = {}
        for stored_id in stored_ids:
            self.ids[self.add(stored_id)] = stored_id

    def find(self, name: str) -> int:
        """Return the item of this name, or -1."""
        item = self.index.find(name)
        return item if item >= 0 else self._others.get(self._key(name), -1)

    def add(self, name: str) -> int:
        """Return the item of this name, which is added if there is none."""
        item = self.find(name)
        if item < 0:
            item = self._others[self._key(name)] = len(self.ids)
            self.ids.append(name)
        return item


@dataclass(frozen=True)
class UnitValues:
    """What the graph, or an input, says in units. NaN and None stand for no value."""

    of_items: Mapping[str, Numbers]  # each of ITEM_COLUMNS
    of_products: Mapping[str, Numbers]  # each of PRODUCT_COLUMNS
    units: Sequence[str | None]  # of measure, for each item
    attributes: Mapping[str, Sequence[StoredValue]]
    # By the ids in the graph. None for an input that has no table of shipments.
    shipments: Sequence[Shipment] | None

    def gives(self, column: str) -> bool:
        """Tell whether any item or product has a value in a column."""
        columns = [kind[column] for kind in (self.of_items, self.of_products) if column in kind]
        return any(not np.isnan(values).all() for values in columns)


@dataclass
class NameMatches:
    """What became of the names in an input.

    Attributes:
        known_count: How many of its items and shipments were found.
        unknown_items: The names of a side table's items that the network lacks.
        unknown_shipments: (supplier, part) of each shipment of which it lacks one.
        pooled_products: The positions of a side table's products that the network lacks, and all of
            whose values went to their item.
        from_warehouses: The items whose shared stock was given with a place that is no plant.
    """

    known_count: int = 0
    unknown_items: list[str] = field(default_factory=list)
    unknown_shipments: list[tuple[str, str]] = field(default_factory=list)
    pooled_products: set[int] = field(default_factory=set)
    from_warehouses: set[int] = field(default_factory=set)


def laid_out(
    table: Items, item_at: Indices, item_count: int, network: SupplyNetwork, product_at: Indices
) -> UnitValues:
    """Lay values out by the joined items and products, with no shipments.

    Args:
        table: The values of items.
        item_at: For each of its rows, the item, or -1 to leave the row out.
        item_count: How many items there are.
        network: It holds the values of products.
        product_at: For each joined product, its position in `network`, or -1.
    """
    of_items = {}
    for name in ITEM_COLUMNS:
        of_items[name] = np.full(item_count, np.nan)
        _put(of_items[name], item_at, table.values(name), adding=name in _ADDED_UP)
    of_products = {}
    for name in PRODUCT_COLUMNS:
        given = network.given.get(name, np.full(len(network.products), np.nan))
        of_products[name] = np.append(given, np.nan)[product_at]  # -1 picks the added NaN

    def by_item(values: Sequence[StoredValue]) -> list[StoredValue]:
        """Move the values of the table's rows to their items."""
        moved = [None] * item_count
        for item, value in zip(item_at.tolist(), values, strict=True):
            if item >= 0 and value is not None:
                moved[item] = as_attribute(value)
        return moved

    attributes = {name: by_item(values) for name, values in table.attributes.items()}
    return UnitValues(of_items, of_products, by_item(table.units), attributes, shipments=None)


def _put(column: Numbers, items: Indices, values: Numbers, *, adding: bool) -> None:
    """Set some items' values in a column, or add to them. An item of -1 and a NaN are skipped."""
    is_given = (items >= 0) & ~np.isnan(values)
    items, values = items[is_given], values[is_given]
    if adding:
        column[items] = np.nan_to_num(column[items])
        np.add.at(column, items, values)
    else:
        column[items] = values


class InputPlacer:
    """Finds an input's items and shipments in the joined network.

    Attributes:
        matches: What it has found, and what not.
    """

    def __init__(self, joined: JoinedNetwork, items: ItemList, *, is_side_table: bool) -> None:
        """Index the firms by their ids and names."""
        network = joined.network
        self.matches = NameMatches()
        self._joined = joined
        self._items = items
        self._is_side_table = is_side_table
        self._key = str if network.exact_names else fold
        self._manufacturers = self._positions(network.manufacturers, network.manufacturer_names)
        self._suppliers = self._positions(network.suppliers, network.supplier_names)
        for alias, kept in network.aliases.items():
            self._suppliers.setdefault(self._key(alias), self._suppliers.get(self._key(kept), -1))

    def _positions(self, ids: Sequence[str], names: Sequence[str]) -> dict[str, int]:
        """Map each firm's name and id to its position. An id wins over another firm's name."""
        by_id = {self._key(firm): position for position, firm in enumerate(ids)}
        if tuple(ids) == tuple(names):
            return by_id
        return {self._key(name): position for position, name in enumerate(names)} | by_id

    def values(self, given: SupplyNetwork, lists_shipments: bool) -> UnitValues:
        """Return an input's values. Unless it is a side table, its items may be new ones."""
        item_at = np.array([self._item(name) for name in given.items.ids], np.int64)
        self.matches.known_count += int((item_at >= 0).sum())
        self.matches.unknown_items += [given.items.ids[row] for row in np.flatnonzero(item_at < 0)]
        shipments = self._shipments(given.shipments) if lists_shipments else None
        product_at = self._joined.products.input_at
        values = laid_out(given.items, item_at, len(self._items.ids), given, product_at)
        if self._is_side_table:
            self._pool_unknown_products(given, values)
        return replace(values, shipments=shipments)

    def _item(self, name: str) -> int:
        """Return the item that a name means, or -1. A side table may give a maker's other name."""
        if not self._is_side_table:
            return self._items.add(name)
        item = self._items.find(name)
        if item < 0 and self._key(name) in self._manufacturers:
            return int(self._items.index.of_manufacturer[self._manufacturers[self._key(name)]])
        return item

    def _pool_unknown_products(self, table: SupplyNetwork, values: UnitValues) -> None:
        """Give an item what a side table says of it at a place that does not use it as a part.

        Such stock lies in a warehouse, so all users share it.
        """
        index = self._items.index
        is_known = inverse(self._joined.products.input_at, len(table.products)) >= 0
        rows = np.flatnonzero(~is_known)
        items = np.array([self._item(table.products[row]) for row in rows.tolist()], np.int64)
        owners = [table.manufacturers[owner] for owner in table.required_by[rows].tolist()]
        is_unowned = np.array([owner == EVERY_MANUFACTURER for owner in owners], bool)
        has_total = ~np.isnan(values.of_items["on_hand"])

        is_pooled = items >= 0
        for name, column in table.given.items():
            if COLUMNS[name].of != "product":
                continue
            is_taken = np.zeros(len(rows), bool)
            if name in _ADDED_UP:
                is_taken[:] = True
                _put(values.of_items[name], items, column[rows], adding=True)
            elif name == "stock_days":  # a finished item is nobody's product
                is_taken = is_unowned & (items >= index.parts)
                _put(values.of_items[name], items[is_taken], column[rows[is_taken]], adding=False)
            elif name == "quantity":
                is_taken = is_unowned
                self._spread_quantity(values, items[is_taken], column[rows[is_taken]])
            is_pooled &= is_taken | np.isnan(column[rows])

        has_value = np.zeros(len(rows), bool)
        for name in (*PRODUCT_COLUMNS, "stock_days"):
            has_value |= table.is_given(name)[rows]
        self.matches.pooled_products = set(rows[is_pooled & has_value].tolist())
        in_warehouse = items[(items >= 0) & ~is_unowned & table.is_given("on_hand")[rows]]
        self.matches.from_warehouses = set(in_warehouse[~has_total[in_warehouse]].tolist())

    def _spread_quantity(self, values: UnitValues, items: Indices, quantities: Numbers) -> None:
        """Let a quantity that is given with no parent stand for each line of its part."""
        of_item = np.full(len(self._items.ids), np.nan)
        _put(of_item, items, quantities, adding=False)
        of_product = values.of_products["quantity"]
        is_open = np.isnan(of_product)
        of_product[is_open] = of_item[self._items.index.of_product[is_open]]

    def _shipments(self, shipments: Sequence[Shipment]) -> list[Shipment]:
        """Give shipments the ids that the graph has, and leave out those that it cannot hold."""
        network = self._joined.network
        only_vendor = self._only_vendors() if any(not each.supplier for each in shipments) else {}
        placed = []
        for shipment in shipments:
            item = self._item(shipment.part)
            supplier = only_vendor.get(item, -1)
            if shipment.supplier:
                supplier = self._suppliers.get(self._key(shipment.supplier), -1)
            if item < 0 or supplier < 0:
                self.matches.unknown_shipments.append((shipment.supplier, shipment.part))
                continue
            placed.append(
                Shipment(
                    part=self._items.ids[item],
                    supplier=network.suppliers[supplier],
                    in_transit=float(shipment.in_transit),
                    arrives_on=shipment.arrives_on,
                    plant=self._plant(shipment.plant),
                )
            )
        self.matches.known_count += len(placed)
        return placed

    def _plant(self, name: str | None) -> str | None:
        """Return a plant's id. In a side table, any other place stands for all users."""
        if name is not None and self._key(name) in self._manufacturers:
            return self._joined.network.manufacturers[self._manufacturers[self._key(name)]]
        return None if self._is_side_table else name

    def _only_vendors(self) -> dict[int, int]:
        """Map each part that is bought from just one supplier to that supplier."""
        network = self._joined.network
        suppliers = rows_of(network.supplies)
        items = self._items.index.of_product[network.supplies.indices]
        is_bought = ~own_assemblies(network)[suppliers]
        vendor: dict[int, int] = {}
        pairs = set(zip(items[is_bought].tolist(), suppliers[is_bought].tolist(), strict=True))
        for item, supplier in pairs:
            vendor[item] = -1 if item in vendor else supplier
        return vendor
