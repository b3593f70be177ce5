"""Compare an input with the stored network, so that a load writes only what differs."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rss.graph.store.network_store import Record
from rss.graph.sync.properties import as_properties, given_values
from rss.model.columns import Entity, columns_of
from rss.model.names import fold
from rss.model.network import Indices, SupplyNetwork

_LONGEST_ID = 1_500  # characters; an index key ends at about 8 kB


@dataclass(frozen=True)
class Updates:
    """Both are keyed by position in the stored network."""

    properties: dict[int, dict[str, Any]]  # what to write
    # The new values for people to see. A default that is now stated is written, but is no change.
    changed: dict[int, dict[str, Any]]


@dataclass(frozen=True)
class Matched:
    """The input's nodes of one label, or its supply edges, beside the stored ones."""

    stored_at: Indices  # each one's position in the stored network, or -1
    updates: Updates
    gone: Indices  # stored positions that the input lacks
    ids: Sequence[str] = ()  # each node's id in the graph, which keeps a stored spelling

    @property
    def new(self) -> Indices:
        return np.flatnonzero(self.stored_at < 0)


@dataclass(frozen=True)
class Difference:
    network: SupplyNetwork
    stored: SupplyNetwork  # pulled with the LOADED layout, so its `products` are ids
    suppliers: Matched
    manufacturers: Matched
    products: Matched
    edges: Matched

    @property
    def by_label(self) -> dict[str, Matched]:
        return {
            "Supplier": self.suppliers,
            "Product": self.products,
            "Manufacturer": self.manufacturers,
        }


def product_id(manufacturer: str, product: str) -> str:
    """Part of the stored format. Escaping keeps ("a | b", "c") apart from ("a", "b | c")."""
    joined = manufacturer.replace("\\", "\\\\").replace("|", "\\|") + " | " + product
    if len(joined) <= _LONGEST_ID:
        return joined
    return "sha256:" + hashlib.sha256(joined.encode()).hexdigest()


def part_names(stored: SupplyNetwork) -> list[str]:
    """The parts in the ids of a LOADED pull's products."""
    prefixes = [product_id(manufacturer, "") for manufacturer in stored.manufacturers]
    needs = zip(stored.required_by.tolist(), stored.products, strict=True)
    return [product.removeprefix(prefixes[owner]) for owner, product in needs]


def match(ids: Sequence[str], stored: Sequence[str], exact: bool) -> Indices:
    """Each id's position among the stored ones, or -1."""
    if tuple(ids) == tuple(stored):
        return np.arange(len(ids))
    position = {name: index for index, name in enumerate(stored)}
    found = np.array([position.pop(name, -1) for name in ids], np.int64)
    if position and not exact:
        folded = {fold(name): index for name, index in position.items()}
        for index in np.flatnonzero(found < 0).tolist():
            found[index] = folded.pop(fold(ids[index]), -1)
    return found


def compare(
    network: SupplyNetwork, stored: SupplyNetwork, record: Record, *, by_name: bool = False
) -> Difference:
    """With `by_name`, a firm whose id is unknown may be a stored firm's name."""
    exact = network.exact_names

    def matched(entity: Entity, at: Indices, ids: Sequence[str], have: Sequence[str]) -> Matched:
        spelt = [have[n] if n >= 0 else name for name, n in zip(ids, at.tolist(), strict=True)]
        source = inverse(at, len(have))
        updates = find_updates(network, stored, entity, [source], record)
        return Matched(at, updates, np.flatnonzero(source < 0), spelt)

    def firms(entity: Entity) -> Matched:
        ids, have = getattr(network, f"{entity}s"), getattr(stored, f"{entity}s")
        at = match(ids, have, exact)
        if by_name:
            at = np.where(at >= 0, at, match(ids, getattr(stored, f"{entity}_names"), exact))
        return matched(entity, at, ids, have)

    suppliers, manufacturers = firms("supplier"), firms("manufacturer")
    owners = (manufacturers.ids[m] for m in network.required_by.tolist())
    ids = list(map(product_id, owners, network.products))
    needs = _needs(manufacturers.stored_at[network.required_by], ids)
    found = match(needs, _needs(stored.required_by, stored.products), exact)
    products = matched("product", found, ids, stored.products)
    at = match_edges(network, stored, suppliers.stored_at, found)
    source = inverse(at, stored.supplies.nnz)
    updates = find_updates(network, stored, "supply edge", [source], record)
    edges = Matched(at, updates, np.flatnonzero(source < 0))
    return Difference(network, stored, suppliers, manufacturers, products, edges)


def find_updates(
    network: SupplyNetwork,
    stored: SupplyNetwork,
    entity: Entity,
    sources: Sequence[Indices],
    record: Record,
) -> Updates:
    """Each of `sources` gives every stored entity a position in the input, or -1.

    The first that leads to a given value counts.
    """
    updates = Updates(defaultdict(dict), defaultdict(dict))
    if not len(sources[0]):
        return updates
    for key, given, have in _texts(network, stored, entity):
        for at, n in enumerate(sources[0].tolist()):
            if n >= 0 and given[n] is not None and given[n] != have[at]:
                updates.properties[at][key] = updates.changed[at][key] = given[n]
    for column in (column for column in columns_of(entity) if column.name in network.given):
        key, values = column.graph_property, np.append(network.given[column.name], np.nan)
        wanted = np.full(len(sources[0]), np.nan)
        for source in sources:
            wanted = np.where(np.isnan(wanted), values[source], wanted)
        if entity == "supplier" and key in network.attributes:  # the column's number beats it
            for at in np.flatnonzero(~np.isnan(wanted)).tolist():
                _discard(updates, at, key)
        differs = np.flatnonzero(~np.isnan(wanted) & (wanted != given_values(stored, column)))
        is_same = column.in_format_1 & (wanted == getattr(stored, column.name))
        for name, cells in as_properties(column, wanted[differs], record).items():
            for at, cell in zip(differs.tolist(), cells, strict=True):
                updates.properties[at][name] = cell
                if name == key and not is_same[at]:
                    updates.changed[at][column.name] = cell
    return updates


def _discard(updates: Updates, at: int, key: str) -> None:
    for changes in (updates.properties, updates.changed):
        if changes.get(at, {}).pop(key, None) is not None and not changes[at]:
            del changes[at]


def _texts(
    network: SupplyNetwork, stored: SupplyNetwork, entity: Entity
) -> Iterable[tuple[str, Sequence[Any], Sequence[Any]]]:
    """(property, given values, stored values) for the name and each attribute."""
    if entity in ("supplier", "manufacturer"):
        ids, names = getattr(network, f"{entity}s"), getattr(network, f"{entity}_names")
        own = [None if name == key else name for name, key in zip(names, ids, strict=True)]
        yield "name", own, getattr(stored, f"{entity}_names")
    if entity == "supplier":
        unset = (None,) * len(stored.suppliers)
        for key, values in network.attributes.items():
            yield key, values, stored.attributes.get(key, unset)


def inverse(at: Indices, count: int) -> Indices:
    """For each of `count` positions, the entry of `at` that points to it, or -1."""
    source = np.full(count, -1)
    source[at[at >= 0]] = np.flatnonzero(at >= 0)
    return source


def _needs(owners: Indices, ids: Sequence[str]) -> list[str]:
    """A product matches only under its own manufacturer, whatever edges a user has added."""
    return [f"{owner} {key}" for owner, key in zip(owners.tolist(), ids, strict=True)]


def match_edges(
    network: SupplyNetwork, stored: SupplyNetwork, supplier_at: Indices, product_at: Indices
) -> Indices:
    """Each edge's position in `stored`, or -1, given those of the suppliers and products."""
    given, have, width = network.supplies.tocoo(), stored.supplies.tocoo(), len(stored.products)
    supplier, product = supplier_at[given.row], product_at[given.col]
    keys = np.where((supplier >= 0) & (product >= 0), supplier * width + product, -1)
    # The entries of `supplies` are in order, so these keys rise.
    have_keys = np.append(have.row.astype(np.int64) * width + have.col, np.iinfo(np.int64).max)
    at = np.searchsorted(have_keys, keys)
    return np.where(have_keys[at] == keys, at, -1)


def edge_ends(
    network: SupplyNetwork, edges: Indices, starts: Sequence[Any], ends: Sequence[Any]
) -> list[tuple[Any, Any]]:
    """For the chosen edges, their suppliers' entries in `starts` and their products' in `ends`."""
    entries = network.supplies.tocoo()
    pairs = zip(entries.row[edges].tolist(), entries.col[edges].tolist(), strict=True)
    return [(starts[s], ends[p]) for s, p in pairs]


def update_rows(difference: Difference) -> Iterable[tuple[str, dict[str, str], list[Any]]]:
    """(query, slots, rows) that write the updates."""
    stored = difference.stored
    for label, nodes in difference.by_label.items():
        ids = getattr(stored, f"{label.lower()}s")
        rows = [(ids[at], change) for at, change in nodes.updates.properties.items()]
        yield "internal/update_nodes", {"label": label}, rows
    changes = difference.edges.updates.properties
    ends = edge_ends(stored, np.array(list(changes), np.int64), stored.suppliers, stored.products)
    yield (
        "internal/update_edges",
        {},
        [(*e, c) for e, c in zip(ends, changes.values(), strict=True)],
    )


def count_changed(difference: Difference) -> int:
    groups = (*difference.by_label.values(), difference.edges)
    return sum(len(group.updates.changed) for group in groups)
