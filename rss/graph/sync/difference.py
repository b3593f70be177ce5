"""Compare an input with the stored network, so that a load writes only what differs.

Nodes and edges are matched by position: an array such as `stored_at` gives, for each one of the
input, its position in the stored network, or -1 if it has none.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

import numpy as np

from rss.graph.store.network_store import Slots
from rss.graph.store.schema import (
    NetworkRecord,
    Properties,
    StoredValue,
    is_always_stored,
    stored_property,
)
from rss.graph.sync.properties import as_properties, given_values
from rss.model.columns import Column, Entity, columns_of
from rss.model.names import fold
from rss.model.network import Indices, Numbers, SupplyNetwork

Start = TypeVar("Start")
End = TypeVar("End")

_LONGEST_ID = 1_500  # characters; an index key ends at about 8 kB


@dataclass(frozen=True)
class Updates:
    """The new values for stored nodes or edges, by their position in the stored network.

    Attributes:
        properties: What to write.
        changed: What people would call a change, by column or attribute. A default that the input
            states for the first time is written, but is no change.
    """

    properties: dict[int, Properties] = field(default_factory=lambda: defaultdict(dict))
    changed: dict[int, Properties] = field(default_factory=lambda: defaultdict(dict))

    def discard(self, position: int, key: str) -> None:
        """Drop the update of one property of one node, if there is any."""
        for updates in (self.properties, self.changed):
            own = updates.get(position, {})
            if key in own:
                del own[key]
                if not own:
                    del updates[position]


@dataclass(frozen=True)
class Matched:
    """The input's nodes of one label, or its supply edges, beside the stored ones.

    Attributes:
        stored_at: Each one's position in the stored network, or -1.
        updates: What differs in those that are stored.
        gone: The stored positions that the input lacks.
        ids: Each node's id in the graph. A stored node keeps its spelling.
    """

    stored_at: Indices
    updates: Updates
    gone: Indices
    ids: Sequence[str] = ()

    @property
    def new(self) -> Indices:
        """The input's positions of those that are not stored."""
        return np.flatnonzero(self.stored_at < 0)


@dataclass(frozen=True)
class Difference:
    """All that differs between an input and the stored network.

    Attributes:
        network: The input.
        stored: The stored network. It is pulled with the LOADED layout, so its `products` are ids.
    """

    network: SupplyNetwork
    stored: SupplyNetwork
    suppliers: Matched
    manufacturers: Matched
    products: Matched
    edges: Matched

    @property
    def by_label(self) -> dict[str, Matched]:
        """The three kinds of node, by their label in the graph."""
        return {
            "Supplier": self.suppliers,
            "Product": self.products,
            "Manufacturer": self.manufacturers,
        }

    @property
    def by_kind(self) -> dict[str, Matched]:
        """The nodes and the edges, by the keys of `SupplyNetwork.counts`."""
        return {
            "manufacturers": self.manufacturers,
            "products": self.products,
            "suppliers": self.suppliers,
            "supply_edges": self.edges,
        }

    @property
    def changed_count(self) -> int:
        """The number of stored nodes and edges of which some value changes."""
        return sum(len(matched.updates.changed) for matched in self.by_kind.values())


def product_id(manufacturer: str, product: str) -> str:
    """Return a product's id in the graph, such as "Car | seat". It is part of the stored format.

    Escaping keeps ("a | b", "c") apart from ("a", "b | c").
    """
    escaped = manufacturer.replace("\\", "\\\\").replace("|", "\\|")
    joined = f"{escaped} | {product}"
    if len(joined) <= _LONGEST_ID:
        return joined
    return "sha256:" + hashlib.sha256(joined.encode()).hexdigest()


def part_names(stored: SupplyNetwork) -> list[str]:
    """Return the name of each product of a LOADED pull: its id without the manufacturer."""
    prefixes = [product_id(manufacturer, "") for manufacturer in stored.manufacturers]
    needs = zip(stored.required_by.tolist(), stored.products, strict=True)
    return [product.removeprefix(prefixes[owner]) for owner, product in needs]


def match(ids: Sequence[str], stored: Sequence[str], exact: bool) -> Indices:
    """Return each id's position among the stored ones, or -1. No stored one is matched twice.

    An equal id wins. Unless `exact`, the ids that are left may then differ in case or spacing.
    """
    if tuple(ids) == tuple(stored):
        return np.arange(len(ids))
    unmatched = {key: position for position, key in enumerate(stored)}
    stored_at = np.array([unmatched.pop(key, -1) for key in ids], np.int64)
    if unmatched and not exact:
        folded = {fold(key): position for key, position in unmatched.items()}
        for index in np.flatnonzero(stored_at < 0).tolist():
            stored_at[index] = folded.pop(fold(ids[index]), -1)
    return stored_at


def match_edges(
    network: SupplyNetwork, stored: SupplyNetwork, supplier_at: Indices, product_at: Indices
) -> Indices:
    """Return each edge's position in `stored`, or -1, given those of the suppliers and products."""
    # An edge's key is supplier x width + product, with the positions of the stored network.
    width = len(stored.products)
    edges = network.supplies.tocoo()
    supplier = supplier_at[edges.row]
    product = product_at[edges.col]
    keys = np.where((supplier >= 0) & (product >= 0), supplier * width + product, -1)
    # The entries of `supplies` are in order, so their keys rise. The last one ends every search.
    stored_edges = stored.supplies.tocoo()
    stored_keys = stored_edges.row.astype(np.int64) * width + stored_edges.col
    stored_keys = np.append(stored_keys, np.iinfo(np.int64).max)
    positions = np.searchsorted(stored_keys, keys)
    return np.where(stored_keys[positions] == keys, positions, -1)


def inverse(positions: Indices, count: int) -> Indices:
    """Return for each of `count` positions the entry that points to it, or -1.

    For example, `inverse([2, -1, 0], 3)` is [2, -1, 0], and `inverse([1], 3)` is [-1, 0, -1].
    """
    entries = np.full(count, -1)
    points = positions >= 0
    entries[positions[points]] = np.flatnonzero(points)
    return entries


def compare(
    network: SupplyNetwork, stored: SupplyNetwork, entries: NetworkRecord, *, by_name: bool = False
) -> Difference:
    """Find all that differs between an input and the stored network.

    Args:
        network: The input.
        stored: The stored network, pulled with the LOADED layout.
        entries: The record's entries about columns, which say where a default needs a marker.
        by_name: Whether a firm whose id is unknown may be matched to a stored firm's name.
    """
    exact = network.exact_names

    def matched(entity: Entity, stored_at: Indices, count: int, ids: Sequence[str] = ()) -> Matched:
        """Find the updates and the losses of one kind of node or edge, with `count` stored."""
        input_at = inverse(stored_at, count)
        updates = find_updates(network, stored, entity, [input_at], entries)
        return Matched(stored_at, updates, np.flatnonzero(input_at < 0), ids)

    def matched_firms(entity: Entity) -> Matched:
        """Match the suppliers or the manufacturers."""
        ids, _ = _ids_and_names(network, entity)
        stored_ids, stored_names = _ids_and_names(stored, entity)
        stored_at = match(ids, stored_ids, exact)
        if by_name:
            stored_at = np.where(stored_at >= 0, stored_at, match(ids, stored_names, exact))
        return matched(entity, stored_at, len(stored_ids), _spelt(ids, stored_at, stored_ids))

    suppliers = matched_firms("supplier")
    manufacturers = matched_firms("manufacturer")

    owner_ids = [manufacturers.ids[owner] for owner in network.required_by.tolist()]
    product_ids = list(map(product_id, owner_ids, network.products))
    needs = _need_keys(manufacturers.stored_at[network.required_by], product_ids)
    product_at = match(needs, _need_keys(stored.required_by, stored.products), exact)
    product_ids = _spelt(product_ids, product_at, stored.products)
    products = matched("product", product_at, len(stored.products), product_ids)

    edge_at = match_edges(network, stored, suppliers.stored_at, product_at)
    edges = matched("supply edge", edge_at, stored.supplies.nnz)
    return Difference(network, stored, suppliers, manufacturers, products, edges)


def _ids_and_names(network: SupplyNetwork, entity: Entity) -> tuple[Sequence[str], Sequence[str]]:
    """Return the ids and the names of a network's suppliers, or else of its manufacturers."""
    if entity == "supplier":
        return network.suppliers, network.supplier_names
    return network.manufacturers, network.manufacturer_names


def _spelt(ids: Sequence[str], stored_at: Indices, stored_ids: Sequence[str]) -> list[str]:
    """Return the input's ids, in the stored spelling where there is one."""
    pairs = zip(ids, stored_at.tolist(), strict=True)
    return [stored_ids[position] if position >= 0 else key for key, position in pairs]


def _need_keys(owners: Indices, product_ids: Sequence[str]) -> list[str]:
    """Return keys by which a product matches only under its own manufacturer.

    Its id alone would not do, since a user may have joined it to another manufacturer.
    """
    return [f"{owner} {key}" for owner, key in zip(owners.tolist(), product_ids, strict=True)]


def find_updates(
    network: SupplyNetwork,
    stored: SupplyNetwork,
    entity: Entity,
    matches: Sequence[Indices],
    entries: NetworkRecord,
) -> Updates:
    """Find the values that an input changes in the stored nodes or edges of one kind.

    Args:
        network: The input.
        stored: The stored network.
        entity: Which kind to compare.
        matches: Arrays that give each stored node or edge its position in the input, or -1. A
            later array fills in only where the earlier ones lead to no value. Names and
            attributes go by the first array alone.
        entries: The record's entries about columns, which say where a default needs a marker.
    """
    updates = Updates()
    if not len(matches[0]):
        return updates
    for key, given, present in _texts(network, stored, entity):
        for position, index in enumerate(matches[0].tolist()):
            if index >= 0 and given[index] is not None and given[index] != present[position]:
                updates.properties[position][key] = given[index]
                updates.changed[position][key] = given[index]
    for column in columns_of(entity):
        if column.name not in network.given:
            continue
        wanted = _wanted_values(network.given[column.name], matches)
        if entity == "supplier" and column.graph_property in network.attributes:
            # The column's number beats the attribute of the same name.
            for position in np.flatnonzero(~np.isnan(wanted)).tolist():
                updates.discard(position, column.graph_property)
        _add_column_updates(updates, column, wanted, stored, entries)
    return updates


def _texts(
    network: SupplyNetwork, stored: SupplyNetwork, entity: Entity
) -> Iterator[tuple[str, Sequence[StoredValue], Sequence[StoredValue]]]:
    """Yield (property, the input's values, the stored values) for the name and each attribute."""
    if entity in ("supplier", "manufacturer"):
        ids, names = _ids_and_names(network, entity)
        # A name that only repeats the id was not given, and leaves the stored name alone.
        given = [None if name == key else name for name, key in zip(names, ids, strict=True)]
        _, stored_names = _ids_and_names(stored, entity)
        yield "name", given, stored_names
    if entity == "supplier":
        unset = (None,) * len(stored.suppliers)
        for key, values in network.attributes.items():
            yield key, values, stored.attributes.get(key, unset)


def _wanted_values(given: Numbers, matches: Sequence[Indices]) -> Numbers:
    """Return the input's value for each stored node or edge, or NaN if it gives none."""
    padded = np.append(given, np.nan)  # so that the position -1 gives NaN
    wanted = np.full(len(matches[0]), np.nan)
    for input_at in matches:
        wanted = np.where(np.isnan(wanted), padded[input_at], wanted)
    return wanted


def _add_column_updates(
    updates: Updates, column: Column, wanted: Numbers, stored: SupplyNetwork, entries: NetworkRecord
) -> None:
    """Add an update wherever the wanted value is given, and is not the stored given value."""
    differing = np.flatnonzero(~np.isnan(wanted) & (wanted != given_values(stored, column)))
    # Where the input states the default that is stored already, only the marker changes.
    looks_the_same = is_always_stored(column.name) & (wanted == getattr(stored, column.name))
    for key, cells in as_properties(column, wanted[differing], entries).items():
        for position, cell in zip(differing.tolist(), cells, strict=True):
            updates.properties[position][key] = cell
            if key == stored_property(entries, column) and not looks_the_same[position]:
                updates.changed[position][column.name] = cell


def edge_ends(
    network: SupplyNetwork, edges: Indices, starts: Sequence[Start], ends: Sequence[End]
) -> list[tuple[Start, End]]:
    """Return for each edge its supplier's entry in `starts`, and its product's in `ends`."""
    entries = network.supplies.tocoo()
    pairs = zip(entries.row[edges].tolist(), entries.col[edges].tolist(), strict=True)
    return [(starts[supplier], ends[product]) for supplier, product in pairs]


class UpdateQuery(NamedTuple):
    """A query that writes updates, with its slots and its rows."""

    query: str
    slots: Slots
    rows: Sequence[object]


def update_queries(difference: Difference) -> Iterator[UpdateQuery]:
    """Yield the queries that write the new values of stored nodes and edges."""
    stored = difference.stored
    stored_ids = {
        "Supplier": stored.suppliers,
        "Product": stored.products,
        "Manufacturer": stored.manufacturers,
    }
    for label, nodes in difference.by_label.items():
        updates = nodes.updates.properties
        node_rows = [(stored_ids[label][position], values) for position, values in updates.items()]
        yield UpdateQuery("internal/update_nodes", {"label": label}, node_rows)
    updates = difference.edges.updates.properties
    ends = edge_ends(stored, np.array(list(updates), np.int64), stored.suppliers, stored.products)
    edge_rows = [(*pair, values) for pair, values in zip(ends, updates.values(), strict=True)]
    yield UpdateQuery("internal/update_edges", {}, edge_rows)
