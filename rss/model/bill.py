"""Which item each product and manufacturer is, and which suppliers are the company itself.

A network holds a bill of materials like any other supply. The parent of a line is a manufacturer,
and the line is one of its products. An assembly that goes into another item is also a supplier, of
nothing but itself. This module finds the items again in that form.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rss.model.names import spelling_key
from rss.model.network import Flags, Indices, SupplyNetwork, once_for_all_stops, rows_of


@dataclass(frozen=True, eq=False)
class ItemIndex:
    """Every item of a network, numbered: first the parts, and then the other manufacturers."""

    ids: tuple[str, ...]
    of_product: Indices  # the item that each product is a need for
    of_manufacturer: Indices  # the item that each manufacturer makes; a plant is an item too
    maker: Indices  # per item: the manufacturer that makes it, or -1
    parts: int  # how many items some manufacturer needs
    _position: dict[str, int]  # by `_key` of the id
    _key: Callable[[str], str]

    def find(self, name: str) -> int:
        """Return the item of this name, or -1. A part wins over a plant of the same name."""
        return self._position.get(self._key(name), -1)


@once_for_all_stops
def index_of(network: SupplyNetwork) -> ItemIndex:
    """Give each item of a network its number."""
    key = spelling_key(network.exact_names)
    ids: list[str] = []
    position: dict[str, int] = {}
    part_named: dict[str, int] = {}
    for name in dict.fromkeys(network.products):
        part_named[name] = position.setdefault(key(name), len(ids))
        if part_named[name] == len(ids):
            ids.append(name)
    of_product = np.array([part_named[name] for name in network.products], np.int64)
    parts = len(ids)

    # A plant may have the number of a part by chance. So only a supply edge proves who makes what.
    of_manufacturer = np.full(len(network.manufacturers), -1)
    own = np.flatnonzero(own_assemblies(network))
    first_products = network.supplies.indices[network.supplies.indptr[own]]
    of_manufacturer[network.same_firm[own]] = of_product[first_products]
    others = np.flatnonzero(of_manufacturer < 0)
    of_manufacturer[others] = parts + np.arange(len(others))
    for manufacturer in others.tolist():
        position.setdefault(key(network.manufacturers[manufacturer]), len(ids))
        ids.append(network.manufacturers[manufacturer])

    maker = np.full(len(ids), -1)
    maker[of_manufacturer] = np.arange(len(of_manufacturer))
    return ItemIndex(tuple(ids), of_product, of_manufacturer, maker, parts, position, key)


@once_for_all_stops
def own_assemblies(network: SupplyNetwork) -> Flags:
    """Flag the suppliers that are the company's own assemblies.

    Such a supplier is a manufacturer too, and all that it supplies has its own name.
    """
    key = spelling_key(network.exact_names)
    supplies = network.supplies
    is_own = (network.same_firm >= 0) & (np.diff(supplies.indptr) > 0)
    edge_supplier = rows_of(supplies)
    edges = np.flatnonzero(is_own[edge_supplier])
    parts = [network.products[product] for product in supplies.indices[edges].tolist()]
    for supplier, part in set(zip(edge_supplier[edges].tolist(), parts, strict=True)):
        if is_own[supplier]:
            names = (key(network.suppliers[supplier]), key(network.supplier_names[supplier]))
            is_own[supplier] = key(part) in names
    is_own.setflags(write=False)
    return is_own


def outside_suppliers(network: SupplyNetwork) -> Flags:
    """Flag the suppliers that an event may hit, and that a company may help or buy more from.

    With units, those are all but the company's own assemblies. Without, they are all.
    """
    if network.has_units:
        return ~own_assemblies(network)
    return np.ones(len(network.suppliers), bool)
