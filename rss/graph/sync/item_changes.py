"""The writes that take a network's items, their links and its shipments from one state to another.

    (:Item)-[:USED_AS]->(:Product)-[:REQUIRED_BY]->(:Manufacturer)-[:MAKES]->(:Item)
    (:Supplier)-[:SHIPPED {in_transit, arrives_on, plant}]->(:Item)

Every part has a node, and any other item has one if it has a value. rss itself finds an item's
products and its maker by name, and draws USED_AS and MAKES for users' queries.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rss.graph.connection import Transaction
from rss.graph.pull.items import StoredShipment, shipment_order
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import ITEM_LABELS, Properties, StoredValue, attribute_property
from rss.graph.sync.difference import UpdateQuery
from rss.graph.sync.joined import JoinedNetwork, LoadKind
from rss.graph.sync.preview import LoadPreview, PreviewEntry
from rss.graph.sync.unit_values import ItemList, ItemValues
from rss.model.items import Shipment
from rss.model.network import Numbers

# The slots of the queries for a link. The property tells ours from those that a user has drawn.
_USED_AS = {"start": "RssItem", "type": "USED_AS {by_name: true}", "end": "Product"}
_MAKES = {"start": "Manufacturer", "type": "MAKES {by_name: true}", "end": "RssItem"}


class ItemLinks(NamedTuple):
    """Links to items, each as the ids of its start and its end."""

    used_as: set[tuple[str, str]]
    makes: set[tuple[str, str]]


class ItemNode(NamedTuple):
    """An item whose node is created, changed or removed."""

    id: str
    name: str
    values: Properties  # those to write, with None for one that is removed
    old: Properties  # what is stored under the same keys


@dataclass(frozen=True)
class ItemChanges:
    """All that a load does to items and shipments. By default that is nothing."""

    new: list[ItemNode] = field(default_factory=list)
    changed: list[ItemNode] = field(default_factory=list)
    gone: list[ItemNode] = field(default_factory=list)
    new_shipments: list[Shipment] = field(default_factory=list)
    gone_shipments: list[StoredShipment] = field(default_factory=list)
    new_links: ItemLinks = field(default_factory=lambda: ItemLinks(set(), set()))
    gone_links: ItemLinks = field(default_factory=lambda: ItemLinks(set(), set()))

    @property
    def new_with_values(self) -> list[ItemNode]:
        """The new nodes that people would call a change. The others are there to be linked to."""
        return [node for node in self.new if node.values]

    @property
    def gone_with_values(self) -> list[ItemNode]:
        """The removed nodes that lose a value. A user's relationship may keep an empty one."""
        return [node for node in self.gone if node.values]

    def node_queries(self, network_name: str) -> Iterator[UpdateQuery]:
        """Yield the queries that create and update the items' nodes. They need no other node."""
        rows = [
            {**node.values, "network": network_name, "id": node.id, "name": node.name}
            for node in self.new
        ]
        yield UpdateQuery("internal/create_nodes", {"label": ITEM_LABELS}, rows)
        updates = [(node.id, node.values) for node in (*self.changed, *self.gone)]
        yield UpdateQuery("internal/update_nodes", {"label": "RssItem"}, updates)

    def edge_queries(self) -> Iterator[UpdateQuery]:
        """Yield the queries for shipments and links, and last the one that removes items."""
        gone = [shipment.element_id for shipment in self.gone_shipments]
        yield UpdateQuery("internal/delete_shipments", {}, gone)
        new = [(each.supplier, each.part, _shipment_values(each)) for each in self.new_shipments]
        yield UpdateQuery("internal/create_shipments", {}, new)
        for query, links in (("create_edges", self.new_links), ("delete_edges", self.gone_links)):
            yield UpdateQuery(f"internal/{query}", _USED_AS, sorted(links.used_as))
            yield UpdateQuery(f"internal/{query}", _MAKES, sorted(links.makes))
        yield UpdateQuery("internal/remove_items", {}, [node.id for node in self.gone])

    def add_to(self, preview: LoadPreview, kind: LoadKind) -> None:
        """List the items and the shipments in a preview, if any of them change."""
        added, changed = self.new_with_values, self.changed
        if kind is LoadKind.SIDE_TABLE:  # the items were there before, though they had no node
            added, changed = [], changed + added
        if added or changed or self.gone_with_values:
            preview["added"]["items"] = list(map(_item_entry, added))
            preview["changed"]["items"] = list(map(_item_entry, changed))
            preview["removed"]["items"] = [
                PreviewEntry(id=node.id, name=node.name, old=node.old)
                for node in self.gone_with_values
            ]
        if self.new_shipments or self.gone_shipments:
            preview["added"]["shipments"] = list(map(_shipment_entry, self.new_shipments))
            preview["removed"]["shipments"] = [
                _shipment_entry(each.shipment or Shipment(each.part, each.supplier, 0))
                for each in self.gone_shipments
            ]


def _shipment_values(shipment: Shipment) -> Properties:
    """Return the properties of a SHIPPED relationship."""
    return {
        "in_transit": shipment.in_transit,
        "arrives_on": shipment.arrives_on,
        "plant": shipment.plant,
    }


def _item_entry(node: ItemNode) -> PreviewEntry:
    """Name an item for a preview, with its new values and its old ones."""
    return PreviewEntry(id=node.id, name=node.name, values=node.values, old=node.old)


def _shipment_entry(shipment: Shipment) -> PreviewEntry:
    """Name a shipment for a preview."""
    values: Properties = {"in_transit": shipment.in_transit}
    if shipment.arrives_on is not None:
        values["arrives_on"] = shipment.arrives_on.isoformat()
    return PreviewEntry(
        supplier=shipment.supplier,
        manufacturer=shipment.plant,
        product=shipment.part,
        values=values,
    )


def changed_values(stored: ItemValues, wanted: ItemValues) -> dict[int, Properties]:
    """Return for each item whose values differ the properties to set, with None to remove one."""
    changed: dict[int, Properties] = defaultdict(dict)
    for name, values in wanted.of_items.items():
        for item, number in differing(stored.of_items[name], values):
            changed[item][name] = number

    def compare(key: str, old: Sequence[StoredValue], new: Sequence[StoredValue]) -> None:
        """Note each item for which one property's value differs."""
        for item, (then, now) in enumerate(zip(old, new, strict=True)):
            if then is not now and then != now:  # a user's NaN equals nothing
                changed[item][key] = now

    compare("unit", stored.units, wanted.units)
    unset = [None] * len(wanted.units)
    for name, cells in wanted.attributes.items():
        compare(attribute_property(name), stored.attributes.get(name, unset), cells)
    return changed


def differing(stored: Numbers, wanted: Numbers) -> Iterator[tuple[int, float | None]]:
    """Yield each position at which two columns differ, with the wanted value or None for NaN."""
    is_gap = np.isnan(wanted)
    differs = (stored != wanted) & ~(np.isnan(stored) & is_gap)
    for position in np.flatnonzero(differs).tolist():
        yield position, None if is_gap[position] else wanted.item(position)


def shipment_changes(
    stored: Sequence[StoredShipment], wanted: Sequence[Shipment], *, keeps_unusable: bool
) -> tuple[list[Shipment], list[StoredShipment]]:
    """Return the shipments to create, and those to delete. Two equal ones count as two."""
    lacking = Counter(wanted)
    gone = []
    for each in stored:
        if each.shipment is not None and lacking[each.shipment] > 0:
            lacking[each.shipment] -= 1
        elif each.shipment is not None or not keeps_unusable:
            gone.append(each)
    return sorted(lacking.elements(), key=shipment_order), gone


def wanted_links(joined: JoinedNetwork, items: ItemList, with_nodes: set[int]) -> ItemLinks:
    """Return the links that a network should have, if these items have a node."""
    index = items.index
    parts = [items.ids[item] for item in index.of_product.tolist()]
    makers = zip(joined.network.manufacturers, index.of_manufacturer.tolist(), strict=True)
    return ItemLinks(
        used_as=set(zip(parts, joined.product_ids, strict=True)),
        makes={(maker, items.ids[item]) for maker, item in makers if item in with_nodes},
    )


def read_links(store: NetworkStore, tx: Transaction) -> ItemLinks:
    """Read the links that rss has drawn."""
    links = ItemLinks(set(), set())
    for row in store.stream(tx, "internal/item_links"):
        for item, products, makers in zip(row["ids"], row["products"], row["makers"], strict=True):
            links.used_as.update((item, product) for product in products)
            links.makes.update((maker, item) for maker in makers)
    return links


def links_beyond(links: ItemLinks, others: ItemLinks) -> ItemLinks:
    """Return those of some links that are not among the others."""
    return ItemLinks(links.used_as - others.used_as, links.makes - others.makes)
