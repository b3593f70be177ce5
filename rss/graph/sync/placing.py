"""Find the items, plants and shipments that an input names in the network that it is loaded onto.

A side table was read without that network, so it has its names as they were written. They are
matched here as `rss.read` would match them if it were given all tables together.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from rss.graph.sync.difference import inverse
from rss.graph.sync.joined import JoinedNetwork
from rss.graph.sync.unit_values import (
    ADDED_UP,
    PRODUCT_COLUMNS,
    ItemList,
    ItemValues,
    laid_out,
    put,
)
from rss.model.bill import own_assemblies
from rss.model.columns import columns_of
from rss.model.items import Shipment
from rss.model.names import fold, spelling_key
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork, rows_of
from rss.model.reading import EVERY_MANUFACTURER


@dataclass
class NameMatches:
    """What became of the names in an input.

    Attributes:
        known_count: How many of its items and shipments were found.
        unknown_items: The names of a side table's items that the network lacks.
        unknown_shipments: (supplier, part) of each shipment that has no source in it.
        pooled_products: The positions of a side table's products that the network lacks, and all of
            whose values have found a place.
        from_warehouses: The items whose shared stock was given with a place that is no plant.
    """

    known_count: int = 0
    unknown_items: list[str] = field(default_factory=list)
    unknown_shipments: list[tuple[str, str]] = field(default_factory=list)
    pooled_products: set[int] = field(default_factory=set)
    from_warehouses: set[int] = field(default_factory=set)


class _WrittenNames:
    """Finds a position by an id, by a name that only one has, or by a number with other zeros."""

    def __init__(self, ids: Sequence[str], names: Sequence[str], exact: bool) -> None:
        """Take the ids, and the name of each. Of two that are spelt alike, the first wins."""
        self._ids = ids
        self._names = names
        self._exact = exact
        self._key = spelling_key(exact)

    def find(self, name: str) -> int:
        """Return the position that a name means, or -1."""
        key = self._key(name)
        if key in self._by_key or self._exact or not key.isdecimal():
            return self._by_key.get(key, -1)
        return self._by_number.get(key.lstrip("0"), -1)

    @cached_property
    def _by_key(self) -> dict[str, int]:
        """The position for each id and name. An id wins over another one's name."""
        pairs = enumerate(zip(self._ids, self._names, strict=True))
        shown = {position: self._key(name) for position, (own, name) in pairs if own != name}
        by_id = {self._key(own): position for position, own in reversed(list(enumerate(self._ids)))}
        return _unmistakable(shown) | by_id

    @cached_property
    def _by_number(self) -> dict[str, int]:
        """The position for each number without its leading zeros, which a spreadsheet drops."""
        numbers = {at: own.lstrip("0") for at, own in enumerate(self._ids) if own.isdecimal()}
        return _unmistakable(numbers)


def _unmistakable(keys: dict[int, str]) -> dict[str, int]:
    """Map each key that only one position has to that position."""
    counts = Counter(keys.values())
    return {key: position for position, key in keys.items() if counts[key] == 1}


class InputPlacer:
    """Lays one input's values out by the joined network.

    Attributes:
        matches: What it has found, and what not.
    """

    def __init__(self, joined: JoinedNetwork, items: ItemList, *, is_side_table: bool) -> None:
        """Prepare to find names. Unless the input is a side table, its items may be new ones."""
        network = joined.network
        exact = network.exact_names
        self.matches = NameMatches()
        self._joined = joined
        self._network = network
        self._items = items
        self._is_side_table = is_side_table
        self._parts = _WrittenNames(items.index.ids, items.index.ids, exact)
        self._plants = _WrittenNames(network.manufacturers, network.manufacturer_names, exact)
        self._suppliers = _WrittenNames(network.suppliers, network.supplier_names, exact)
        self._aliases = _WrittenNames(list(network.aliases), list(network.aliases), exact)

    def values(self, given: SupplyNetwork, lists_shipments: bool) -> ItemValues:
        """Return an input's values."""
        item_at = np.array([self._item(name) for name in given.items.ids], np.int64)
        self.matches.known_count += int((item_at >= 0).sum())
        self.matches.unknown_items += [given.items.ids[row] for row in np.flatnonzero(item_at < 0)]
        shipments = self._shipments(given.shipments) if lists_shipments else None
        product_at = self._joined.products.input_at
        values = laid_out(given.items, item_at, len(self._items.ids), given, product_at)
        if self._is_side_table:
            self._place_other_products(given, values)
        return replace(values, shipments=shipments)

    def _item(self, name: str) -> int:
        """Return the item that a name means, or -1."""
        if not self._is_side_table:
            return self._items.add(name)
        item = self._items.find(name)
        if item < 0:
            item = self._parts.find(name)
        if item < 0 and self._plants.find(name) >= 0:
            item = int(self._items.index.of_manufacturer[self._plants.find(name)])
        return item

    @cached_property
    def _product_of(self) -> dict[tuple[int, int], int]:
        """The product for each pair of a manufacturer and an item that it needs."""
        owners = self._network.required_by.tolist()
        needs = zip(owners, self._items.index.of_product.tolist(), strict=True)
        return {need: product for product, need in enumerate(needs)}

    def _place_other_products(self, table: SupplyNetwork, values: ItemValues) -> None:
        """Enter what a side table says of the products that the network lacks under that name.

        Stock at a place that does not need the item lies in a warehouse, so all users share it.
        """
        rows = np.flatnonzero(inverse(self._joined.products.input_at, len(table.products)) < 0)
        if not len(rows):
            return
        owners = [table.manufacturers[owner] for owner in table.required_by[rows].tolist()]
        is_unowned = np.array([owner == EVERY_MANUFACTURER for owner in owners], bool)
        items = np.array([self._item(table.products[row]) for row in rows.tolist()], np.int64)
        needs = zip(map(self._plants.find, owners), items.tolist(), strict=True)
        products = np.array([self._product_of.get(need, -1) for need in needs], np.int64)
        pooled_into = np.where(products >= 0, -1, items)

        in_warehouse = pooled_into[
            (pooled_into >= 0) & ~is_unowned & table.is_given("on_hand")[rows]
        ]
        has_total = ~np.isnan(values.of_items["on_hand"][in_warehouse])
        self.matches.from_warehouses = set(in_warehouse[~has_total].tolist())

        has_placed_value = np.zeros(len(rows), bool)
        has_other_value = np.zeros(len(rows), bool)
        for column in columns_of("product"):
            if column.name in table.given:
                numbers = table.given[column.name][rows]
                if column.name in PRODUCT_COLUMNS:
                    put(values.of_products[column.name], products, numbers, adding=False)
                is_placed = (products >= 0) & (column.name in PRODUCT_COLUMNS)
                is_placed |= self._pool(values, column.name, pooled_into, numbers, is_unowned)
                has_placed_value |= is_placed & ~np.isnan(numbers)
                has_other_value |= ~is_placed & ~np.isnan(numbers)
        self.matches.pooled_products = set(rows[has_placed_value & ~has_other_value].tolist())

    def _pool(
        self, values: ItemValues, column: str, items: Indices, numbers: Numbers, is_unowned: Flags
    ) -> Flags:
        """Give items the numbers of some rows in one column, and flag the rows that this suits."""
        index = self._items.index
        suits = np.zeros(len(items), bool)
        if column in ADDED_UP:
            suits = items >= 0
            put(values.of_items[column], items, numbers, adding=True)
        elif column == "stock_days":  # of a finished item, which is nobody's product
            suits = is_unowned & (items >= index.parts)
            put(values.of_items[column], items[suits], numbers[suits], adding=False)
        elif column == "quantity":  # with no parent, it stands for each line of its part
            suits = is_unowned & (items >= 0)
            of_item = np.full(len(self._items.ids), np.nan)
            put(of_item, items[suits], numbers[suits], adding=False)
            is_open = np.isnan(values.of_products[column])
            values.of_products[column][is_open] = of_item[index.of_product[is_open]]
        return suits

    def _shipments(self, shipments: Sequence[Shipment]) -> list[Shipment]:
        """Give shipments the ids that the graph has, and leave out those that have no source."""
        network = self._network
        placed = []
        for shipment in shipments:
            item = self._item(shipment.part)
            supplier = self._supplier(shipment.supplier)
            plant = -1 if shipment.plant is None else self._plants.find(shipment.plant)
            plant_id = network.manufacturers[plant] if plant >= 0 else shipment.plant
            if self._is_side_table:
                supplier, is_for_one = self._source(item, supplier, plant, shipment.supplier)
                plant_id = plant_id if is_for_one else None
            if item < 0 or supplier < 0:
                self.matches.unknown_shipments.append((shipment.supplier, shipment.part))
                continue
            part, units = self._items.ids[item], float(shipment.in_transit)
            vendor = network.suppliers[supplier]
            placed.append(Shipment(part, vendor, units, shipment.arrives_on, plant_id))
        self.matches.known_count += len(placed)
        return placed

    def _supplier(self, name: str) -> int:
        """Return the supplier that a name means, also that of a merged one, or -1."""
        supplier = self._suppliers.find(name)
        if supplier < 0 and self._aliases.find(name) >= 0:
            kept = list(self._network.aliases.values())[self._aliases.find(name)]
            return self._suppliers.find(kept)
        return supplier

    def _source(self, item: int, supplier: int, plant: int, written: str) -> tuple[int, bool]:
        """Return the one source that fits a shipment or else -1, and whether it is for one plant.

        Args:
            item: What is shipped.
            supplier: The supplier that `written` means, or -1.
            plant: The manufacturer that it goes to, or -1. It counts only if it buys the item.
            written: The supplier's name in the table. It may be that of a firm with several sites,
                or "" for the item's only vendor.
        """
        buyers_of = self._buyers.get(item, {})
        vendors = [vendor for vendor, buyers in buyers_of.items() if plant in buyers]
        is_for_one = bool(vendors)
        vendors = vendors or list(buyers_of)
        if supplier in vendors:
            return supplier, is_for_one
        if written:
            firms = self._network.attributes.get("parent") or self._network.suppliers
            fits = [vendor for vendor in vendors if fold(str(firms[vendor])) == fold(written)]
        else:
            fits = [vendor for vendor in vendors if not own_assemblies(self._network)[vendor]]
        return fits[0] if len(fits) == 1 else -1, is_for_one

    @cached_property
    def _buyers(self) -> dict[int, dict[int, set[int]]]:
        """For each item and each of its suppliers, the manufacturers that get it from there."""
        network = self._network
        products = network.supplies.indices
        edges = zip(
            self._items.index.of_product[products].tolist(),
            rows_of(network.supplies).tolist(),
            network.required_by[products].tolist(),
            strict=True,
        )
        buyers: dict[int, dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
        for item, supplier, manufacturer in edges:
            buyers[item][supplier].add(manufacturer)
        return buyers
