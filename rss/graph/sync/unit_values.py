"""Lay the stored and the given numbers in units out alike, so that they can be compared.

Both go by the items and the products of the `JoinedNetwork`.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rss.graph.pull.items import as_attribute
from rss.graph.store.schema import StoredValue
from rss.model.bill import index_of
from rss.model.columns import ITEM_COLUMNS
from rss.model.items import Items, Shipment
from rss.model.names import spelling_key
from rss.model.network import Indices, Numbers, SupplyNetwork

# The values of a product that are counted in its item's unit of measure.
PRODUCT_COLUMNS = ("quantity", "on_hand", "use_per_day")
# Two rows that mean one item add up in these columns.
ADDED_UP = ("on_hand", "use_per_day", "demand_per_day")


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
        self._key = spelling_key(network.exact_names)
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
class ItemValues:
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


def laid_out(
    table: Items, item_at: Indices, item_count: int, network: SupplyNetwork, product_at: Indices
) -> ItemValues:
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
        put(of_items[name], item_at, table.values(name), adding=name in ADDED_UP)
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
    return ItemValues(of_items, of_products, by_item(table.units), attributes, shipments=None)


def put(column: Numbers, items: Indices, values: Numbers, *, adding: bool) -> None:
    """Set some items' values in a column, or add to them. An item of -1 and a NaN are skipped."""
    is_given = (items >= 0) & ~np.isnan(values)
    items, values = items[is_given], values[is_given]
    if adding:
        column[items] = np.nan_to_num(column[items])
        np.add.at(column, items, values)
    else:
        column[items] = values
