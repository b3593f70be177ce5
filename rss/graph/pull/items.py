"""Read a network's items and shipments.

Users may edit both in Cypher. A value that cannot be used is left out, and the network's `unusable`
names its node, so that it stops every answer that needs it. A load is the way to mend such a value,
so it reads the same lists without that complaint.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import neo4j.time
import numpy as np

from rss.graph.connection import Transaction
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import ITEM_PROPERTIES, StoredValue, attribute_in
from rss.messages import stored_items as messages
from rss.messages import stored_networks as network_messages
from rss.model.columns import ITEM_COLUMNS
from rss.model.items import Items, Shipment
from rss.model.network import Numbers, SupplyNetwork

_PLAIN_TYPES = (str, int, float)  # a bool is an int


class StoredItems(NamedTuple):
    """The item nodes of a network, in the order of their ids."""

    items: Items  # also those that hold no value
    unusable: dict[str, str]  # as in `SupplyNetwork.unusable`


class StoredShipment(NamedTuple):
    """One SHIPPED relationship."""

    element_id: str
    shipment: Shipment | None  # None if one of its values cannot be used
    supplier: str
    part: str


def with_items(network: SupplyNetwork, store: NetworkStore, tx: Transaction) -> SupplyNetwork:
    """Return a pulled network together with its items and shipments."""
    items, unusable = read_items(store, tx)
    stored = read_shipments(store, tx)
    wrong = [each for each in stored if each.shipment is None]
    if wrong:
        first = wrong[0]
        error = messages.stored_shipment_is_unusable(first.supplier, first.part, len(wrong))
        unusable["shipments"] = error
    shipments = [each.shipment for each in stored if each.shipment is not None]
    return network.replace(
        items=_only_with_values(items),
        shipments=sorted(shipments, key=shipment_order),
        unusable={**network.unusable, **unusable},
    )


def shipment_order(shipment: Shipment) -> tuple[date, str, str, str, float]:
    """Return the key that sorts shipments by their day of arrival, and equal ones together."""
    day = shipment.arrives_on or date.min
    return day, shipment.supplier, shipment.part, shipment.plant or "", shipment.in_transit


def read_items(store: NetworkStore, tx: Transaction) -> StoredItems:
    """Read every item node."""
    ids: list[str] = []
    cells: dict[str, dict[int, StoredValue]] = {}  # by property, and then by position in `ids`
    for row in store.stream(tx, "internal/pull_items"):
        for key, values in zip(row["keys"], row["values"], strict=True):
            present = enumerate(values, start=len(ids))
            cells.setdefault(key, {}).update(each for each in present if each[1] is not None)
        ids += row["ids"]
    order = sorted(range(len(ids)), key=ids.__getitem__)

    def column(key: str) -> list[StoredValue]:
        """List a property's values in the order of the ids, with None where it is absent."""
        return list(map(cells.get(key, {}).get, order))

    ids = [ids[position] for position in order]
    given = {}
    unusable: dict[str, str] = {}
    for name in ITEM_COLUMNS:
        if name in cells:
            given[name], problem = _checked_column(name, column(name), ids)
            if problem:
                unusable[f"item {name}"] = problem
    attributes = {
        attribute_in(key): tuple(map(as_attribute, column(key)))
        for key in sorted(cells.keys() - ITEM_PROPERTIES)
    }
    units = tuple(None if unit is None else str(unit) for unit in column("unit"))
    return StoredItems(Items(tuple(ids), given, units, attributes), unusable)


def as_attribute(value: StoredValue) -> StoredValue:
    """Return a value as an attribute holds it. Dates, points and lists become text."""
    if value is None or isinstance(value, _PLAIN_TYPES):
        return value
    return str(value)


def _checked_column(
    name: str, cells: list[StoredValue], ids: list[str]
) -> tuple[Numbers, str | None]:
    """Return a column's usable numbers with NaN in the gaps, and the error about the others."""
    numbers = np.array(list(map(_usable_number, cells)), np.float64)
    wrong = [at for at in np.flatnonzero(np.isnan(numbers)).tolist() if cells[at] is not None]
    if not wrong:
        return numbers, None
    return numbers, network_messages.stored_value_is_unusable(
        title=name,
        entity="item",
        names=[ids[wrong[0]]],
        allowed=ITEM_COLUMNS[name].allowed,
        count=len(wrong),
        may_be_twice=False,
    )


def _usable_number(value: StoredValue) -> float | None:
    """Return a value if it is a finite number that is 0 or more, also as text. Else None."""
    if value is None or isinstance(value, bool):
        return None
    try:
        number = float(value)
    except (TypeError, ValueError):
        return None
    return number if 0 <= number < math.inf else None


def _only_with_values(items: Items) -> Items:
    """Leave out the items whose nodes are there only to be linked to."""
    has_value = np.zeros(len(items), bool)
    for numbers in items.given.values():
        has_value |= ~np.isnan(numbers)
    for values in (items.units, *items.attributes.values()):
        has_value |= np.array([value is not None for value in values], bool)
    kept = np.flatnonzero(has_value).tolist()
    return Items(
        ids=tuple(items.ids[row] for row in kept),
        given={name: numbers[kept] for name, numbers in items.given.items()},
        units=tuple(items.units[row] for row in kept),
        attributes={
            name: tuple(values[row] for row in kept) for name, values in items.attributes.items()
        },
    )


def read_shipments(store: NetworkStore, tx: Transaction) -> list[StoredShipment]:
    """Read every shipment from one of the network's suppliers to one of its items."""
    shipments = []
    for element_id, supplier, part, in_transit, arrives_on, plant in _shipment_rows(store, tx):
        units = _usable_number(in_transit)
        day = _usable_date(arrives_on)
        shipment = None
        if units is not None and (day is not None or arrives_on is None):
            shipment = Shipment(part, supplier, units, day, None if plant is None else str(plant))
        shipments.append(StoredShipment(element_id, shipment, supplier, part))
    return shipments


def _shipment_rows(store: NetworkStore, tx: Transaction) -> Iterator[list[StoredValue]]:
    """Yield the values of each shipment, as pull_shipments.cypher lists them."""
    for row in store.stream(tx, "internal/pull_shipments"):
        yield from row["shipments"]


def _usable_date(value: StoredValue) -> date | None:
    """Return the day of a date, of a date with a time, or of a text such as 2027-03-01."""
    with suppress(ValueError):
        if isinstance(value, neo4j.time.Date | neo4j.time.DateTime):
            return date(value.year, value.month, value.day)
        if isinstance(value, str):
            return date.fromisoformat(value.strip())
    return None
