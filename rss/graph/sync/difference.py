"""Compare an input with the stored network, so that a load writes only what differs."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rss.model.names import fold
from rss.model.network import Indices, SupplyNetwork
from rss.model.reading import Reading

_LONGEST_ID = 1_500  # characters; an index key ends at about 8 kB


@dataclass(frozen=True)
class NodeDifference:
    ids: list[str]  # per input node: its id in the graph, which keeps a stored spelling
    stored_at: Indices  # per input node: its position in the stored network, or -1
    updates: list[tuple[str, dict[str, Any]]]
    gone: Indices  # stored positions that the input lacks

    @property
    def new(self) -> Indices:
        return np.flatnonzero(self.stored_at < 0)


@dataclass(frozen=True)
class Difference:
    suppliers: NodeDifference
    manufacturers: NodeDifference
    products: NodeDifference
    new_edges: list[tuple[str, str]]  # (supplier id, product id), to stored products only
    gone_edges: list[tuple[str, str]]  # likewise, from products that stay

    @property
    def by_label(self) -> dict[str, NodeDifference]:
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


def compare(reading: Reading, stored: SupplyNetwork) -> Difference:
    """`stored` is pulled with the LOADED layout, so its `products` are ids."""
    network, exact = reading.network, reading.network.exact_names

    def stated(name: str) -> tuple[list[Any], list[Any]]:
        return _stated(reading, name), getattr(stored, name).tolist()

    suppliers = compare_suppliers(
        reading, stored, match(network.suppliers, stored.suppliers, exact)
    )
    manufacturers = _compare_nodes(
        network.manufacturers,
        stored.manufacturers,
        match(network.manufacturers, stored.manufacturers, exact),
        {
            "weight": stated("manufacturer_weight"),
            "name": (
                _own_names(network.manufacturer_names, network.manufacturers),
                stored.manufacturer_names,
            ),
        },
    )
    owners = (manufacturers.ids[m] for m in network.required_by.tolist())
    ids = list(map(product_id, owners, network.products))
    needs = _needs(manufacturers.stored_at[network.required_by], ids)
    found = match(needs, _needs(stored.required_by, stored.products), exact)
    products = _compare_nodes(ids, stored.products, found, {"weight": stated("product_weight")})
    edges = _compare_edges(network, stored, suppliers, products)
    return Difference(suppliers, manufacturers, products, *edges)


def _needs(owners: Indices, ids: Sequence[str]) -> list[str]:
    """A product matches only under its own manufacturer, whatever edges a user has added."""
    return [f"{owner} {key}" for owner, key in zip(owners.tolist(), ids, strict=True)]


def compare_suppliers(reading: Reading, stored: SupplyNetwork, at: Indices) -> NodeDifference:
    network, unset = reading.network, (None,) * len(stored.suppliers)
    columns: dict[str, tuple[Sequence[Any], Sequence[Any]]] = {
        key: (values, stored.attributes.get(key, unset))
        for key, values in network.attributes.items()
    }
    columns["name"] = (_own_names(network.supplier_names, network.suppliers), stored.supplier_names)
    for name in ("disrupted", "recovery_cost"):
        columns[name] = (_stated(reading, name), getattr(stored, name).tolist())
    return _compare_nodes(network.suppliers, stored.suppliers, at, columns)


def _stated(reading: Reading, name: str) -> list[Any]:
    """A column's values, None where the input gave none."""
    values = getattr(reading.network, name).astype(object)
    return np.where(reading.stated.get(name, False), values, np.array(None)).tolist()


def _own_names(names: Sequence[str], ids: Sequence[str]) -> list[str | None]:
    return [None if name == key else name for name, key in zip(names, ids, strict=True)]


def _compare_nodes(
    ids: Sequence[str],
    stored_ids: Sequence[str],
    stored_at: Indices,
    columns: Mapping[str, tuple[Sequence[Any], Sequence[Any]]],
) -> NodeDifference:
    """`columns` maps a property to its given and its stored values."""
    positions = stored_at.tolist()
    changes: dict[int, dict[str, Any]] = {}
    for key, (given, have) in columns.items():
        for value, at in zip(given, positions, strict=True):
            if value is not None and at >= 0 and value != have[at]:
                changes.setdefault(at, {})[key] = value
    kept = np.zeros(len(stored_ids), bool)
    kept[stored_at[stored_at >= 0]] = True
    return NodeDifference(
        [stored_ids[at] if at >= 0 else name for name, at in zip(ids, positions, strict=True)],
        stored_at,
        [(stored_ids[at], change) for at, change in changes.items()],
        np.flatnonzero(~kept),
    )


def _compare_edges(
    network: SupplyNetwork,
    stored: SupplyNetwork,
    suppliers: NodeDifference,
    products: NodeDifference,
) -> tuple[list[tuple[str, str]], list[tuple[str, str]]]:
    given, have = network.supplies.tocoo(), stored.supplies.tocoo()
    width = len(stored.products)
    supplier_at, product_at = suppliers.stored_at[given.row], products.stored_at[given.col]
    given_keys = np.where(
        (supplier_at >= 0) & (product_at >= 0), supplier_at * width + product_at, -1
    )
    have_keys = have.row.astype(np.int64) * width + have.col
    new = (product_at >= 0) & ~_among(given_keys, have_keys)
    gone = ~_among(have_keys, given_keys) & ~np.isin(have.col, products.gone)

    def pairs(edges: Any, chosen: Any, starts: Sequence[str], ends: Sequence[str]) -> list[Any]:
        ends_of = zip(edges.row[chosen].tolist(), edges.col[chosen].tolist(), strict=True)
        return [(starts[s], ends[p]) for s, p in ends_of]

    return (
        pairs(given, new, suppliers.ids, products.ids),
        pairs(have, gone, stored.suppliers, stored.products),
    )


def _among(keys: Indices, others: Indices) -> Any:
    """As np.isin, which is many times slower on keys that are nearly sorted."""
    ordered = np.append(np.sort(others, kind="stable"), np.iinfo(np.int64).max)
    return ordered[np.searchsorted(ordered, keys)] == keys
