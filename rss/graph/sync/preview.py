"""List by name what a load would add, change and remove, with each value before and after."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from rss.graph.store.schema import Properties, StoredValue
from rss.graph.sync.difference import Difference, edge_ends, part_names
from rss.graph.sync.joined import LoadKind
from rss.model.columns import COLUMNS, Entity, columns_of
from rss.model.dates import date_of
from rss.model.network import SupplyNetwork
from rss.wording import labelled

# The keys of a preview, in the order in which they are listed.
_ENTITY_OF_KIND: dict[str, Entity] = {
    "suppliers": "supplier",
    "manufacturers": "manufacturer",
    "products": "product",
    "supply_edges": "supply edge",
}


class PreviewEntry(TypedDict, total=False):
    """One node, supply edge or shipment in a preview. Each kind has the keys that name it."""

    id: str  # of a supplier, a manufacturer or an item
    name: str
    supplier: str  # of a supply edge or a shipment
    manufacturer: str | None  # of a product, a supply edge, or a shipment that is for one plant
    product: str
    disrupted: bool  # of a supplier, or of an edge's supplier
    values: Properties  # the new ones, of what is changed; None for one that is removed
    old: Properties  # the stored ones that are changed or removed; None for one that was not given


class LoadPreview(TypedDict):
    """What a load would do. Each field lists its entries by the keys of `SupplyNetwork.counts`.

    Where items or shipments change, there are also the keys "items" and "shipments".
    """

    added: dict[str, list[PreviewEntry]]
    changed: dict[str, list[PreviewEntry]]
    removed: dict[str, list[PreviewEntry]]


def preview(difference: Difference, load_kind: LoadKind) -> LoadPreview:
    """List what would be added, changed and removed, with disrupted suppliers first."""
    stored = _EntryNamer(difference.stored, part_names(difference.stored))
    given = _EntryNamer(difference.network, difference.network.products)
    listed = LoadPreview(added={}, changed={}, removed={})
    for kind, entity in _ENTITY_OF_KIND.items():
        matched = difference.by_kind[kind]
        updates = matched.updates.changed
        positions = sorted(updates)
        changed = stored.entries(kind, positions)
        for entry, position in zip(changed, positions, strict=True):
            entry["values"] = updates[position]
            entry["old"] = {
                key: _stored_value(difference.stored, entity, key, position)
                for key in updates[position]
            }
        gone = matched.gone.tolist() if load_kind is LoadKind.REPLACING else []
        removed = stored.entries(kind, gone)
        for entry, position in zip(removed, gone, strict=True):
            lost = _all_stored_values(difference.stored, entity, position)
            if lost:
                entry["old"] = lost
        new = [] if load_kind is LoadKind.SIDE_TABLE else matched.new.tolist()
        listed["added"][kind] = sorted(given.entries(kind, new), key=_operates)
        listed["changed"][kind] = sorted(changed, key=_operates)
        listed["removed"][kind] = sorted(removed, key=_operates)
    return listed


def preview_of_suppliers(stored: SupplyNetwork, news: dict[int, Properties]) -> LoadPreview:
    """Make the preview of a load that only gives some suppliers values, by their position.

    A value that a supplier has already is left out.
    """
    changed = []
    for position in sorted(news):
        old = {key: _stored_value(stored, "supplier", key, position) for key in news[position]}
        values = {key: value for key, value in news[position].items() if value != old[key]}
        if values:
            (entry,) = _EntryNamer(stored, ()).entries("suppliers", [position])
            entry["values"] = values
            entry["old"] = {key: old[key] for key in values}
            changed.append(entry)
    listed = LoadPreview(added={}, changed={}, removed={})
    for kind in _ENTITY_OF_KIND:
        listed["added"][kind] = []
        listed["changed"][kind] = sorted(changed, key=_operates) if kind == "suppliers" else []
        listed["removed"][kind] = []
    return listed


def as_shown(column: str, value: float | None) -> StoredValue:
    """Return a column's value as a preview holds it: a date as a text, and None if not given."""
    if value is None or math.isnan(value):
        return None
    return str(date_of(value)) if COLUMNS[column].kind == "date" else value


def _stored_value(stored: SupplyNetwork, entity: Entity, key: str, position: int) -> StoredValue:
    """Return the name, a column's value or an attribute of one node or edge, or None for none."""
    if key == "name":
        names = stored.supplier_names if entity == "supplier" else stored.manufacturer_names
        return names[position]
    if key == "disrupted":
        return bool(stored.disrupted[position])
    if key in stored.given and COLUMNS[key].of == entity:
        value = as_shown(key, stored.given[key].item(position))
        if value is not None:
            return value
    if entity == "supplier" and key in stored.attributes:
        return stored.attributes[key][position]
    return None


def _all_stored_values(stored: SupplyNetwork, entity: Entity, position: int) -> Properties:
    """Return all that was given for one node or edge, but for the name and the flag."""
    keys = [column.name for column in columns_of(entity) if column.name in stored.given]
    if entity == "supplier":
        keys += stored.attributes
    values = {key: _stored_value(stored, entity, key, position) for key in keys}
    return {key: value for key, value in values.items() if value is not None and key != "disrupted"}


def _operates(entry: PreviewEntry) -> bool:
    """Tell whether an entry concerns no supplier that is disrupted, or is about to be."""
    return not (entry.get("disrupted") or entry.get("values", {}).get("disrupted"))


@dataclass(frozen=True)
class _EntryNamer:
    """Names the nodes and edges of one network, whose products have the names in `parts`."""

    network: SupplyNetwork
    parts: Sequence[str]

    def entries(self, kind: str, positions: list[int]) -> list[PreviewEntry]:
        """Return the entries for some positions of one kind, such as "supply_edges"."""
        if kind == "suppliers":
            return [self._supplier(position) for position in positions]
        if kind == "manufacturers":
            return [self._manufacturer(position) for position in positions]
        if kind == "products":
            return [self._product(position) for position in positions]
        # `edge_ends` looks the ends up in two lists. These give back the positions themselves.
        suppliers = range(len(self.network.suppliers))
        products = range(len(self.network.products))
        ends = edge_ends(self.network, np.array(positions, np.int64), suppliers, products)
        return [self._edge(supplier, product) for supplier, product in ends]

    def _supplier(self, supplier: int) -> PreviewEntry:
        """Name a supplier."""
        return PreviewEntry(
            id=self.network.suppliers[supplier],
            name=self.network.supplier_names[supplier],
            disrupted=bool(self.network.disrupted[supplier]),
        )

    def _manufacturer(self, manufacturer: int) -> PreviewEntry:
        """Name a manufacturer."""
        return PreviewEntry(
            id=self.network.manufacturers[manufacturer],
            name=self.network.manufacturer_names[manufacturer],
        )

    def _product(self, product: int) -> PreviewEntry:
        """Name a product, with its manufacturer."""
        owner = self._manufacturer(self.network.required_by[product])
        label = labelled(owner["id"], owner["name"])
        return PreviewEntry(manufacturer=label, product=self.parts[product])

    def _edge(self, supplier: int, product: int) -> PreviewEntry:
        """Name a supply edge by its two ends."""
        seller = self._supplier(supplier)
        label = labelled(seller["id"], seller["name"])
        return {"supplier": label, **self._product(product), "disrupted": seller["disrupted"]}
