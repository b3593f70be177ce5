"""Count a standard graph's network inside Neo4j, and find where its disruption lies.

Users may change the graph in Cypher at any time, and Neo4j has no documented way to tell whether
they did. So nothing is cached, and each command counts once. That takes one pass over the
suppliers and one over the products, which send back only what is hit.

Nodes are named by their element ids. Neo4j may give a deleted node's id to a new one, so each
query that takes such ids checks again that the nodes are in the network.
"""

import math
from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, TypeVar

from rss.errors import DatabaseError
from rss.graph.aliases import read_aliases
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import LOADED, STANDARD
from rss.graph.pull.merged_links import link_merged_firms, merges_of
from rss.graph.pull.network import pull_network
from rss.graph.store.network_store import NetworkStore, Slots
from rss.graph.store.schema import NetworkRecord, is_loaded
from rss.messages import stored_networks as messages
from rss.model.names import NumberAndName, fold, unpadded
from rss.model.network import SupplyNetwork

OfSuppliers = TypeVar("OfSuppliers")

_PLAIN_WORDS = "[!-~]++(?: [!-~]++)*+"  # printable ASCII, with single spaces between the words
_PADDED_WIDTHS = range(2, 19)  # SAP fills vendor numbers up to 10 digits, and materials to 18
_WORTH_TWO_CORES = 20_000  # suppliers in the database
# Slots that say which suppliers a query looks at. A keyed supplier has both `network` and `id`, so
# it is in the index that a load makes. Neo4j reads those two several times faster from there.
_KEYED_SUPPLIERS = {"which": LOADED.fragments["supplier_scope"], "id": "toStringOrNull(s.id)"}
_ALL_SUPPLIERS = {
    "which": "coalesce(s.network, 'default') = $network",
    "id": STANDARD.fragments["supplier_id"],
}
_UNKEYED_SUPPLIERS = {
    "which": f"(s.network IS NULL OR s.id IS NULL) AND {_ALL_SUPPLIERS['which']}",
    "id": _ALL_SUPPLIERS["id"],
}


class DatabaseSizes(NamedTuple):
    """The numbers of nodes and relationships in all networks, which cost nothing to read."""

    suppliers: int
    products: int
    manufacturers: int
    needs: int
    supply_edges: int
    edges_from_suppliers: int  # the supply edges that start at a node with the label Supplier


@dataclass(frozen=True)
class NetworkCounts:
    """The size of a network, and the element ids of what its disruption hits.

    Attributes:
        sizes: The counts of the whole network, as `SupplyNetwork.counts` gives them.
        weights: Numbers whose exact sum is the weight of all products.
        with_stock_days: How many products have days of stock.
        down: The disrupted suppliers, and any whose flag is unreadable, so that a pull refuses it.
        orphans: The products that have no operating supplier.
        linked: The suppliers that are manufacturers too.
        named: The suppliers that the names which were asked for may mean.
        database: The database's sizes just before the count.
    """

    sizes: dict[str, int]
    weights: list[float]
    with_stock_days: int
    down: list[str]
    orphans: list[str]
    linked: list[str]
    named: list[str]
    database: DatabaseSizes


class _FoundSupplier(NamedTuple):
    """A supplier that is flagged, or whose name has to be looked at in Python."""

    node: str
    id: str
    name: str


class _SupplierScan(NamedTuple):
    """What the pass over the suppliers finds."""

    suppliers: int
    down: list[str]
    found: list[_FoundSupplier]


class _ProductScan(NamedTuple):
    """What the pass over the products finds."""

    products: int
    edges: int
    with_stock_days: int
    weights: list[float]
    orphans: list[str]


def count_network(
    store: NetworkStore,
    tx: Transaction,
    record: NetworkRecord,
    *,
    names: Collection[str] = (),
    has_changed_it: bool = False,
) -> NetworkCounts:
    """Count a network, and find its disrupted suppliers, its orphans and its tiers.

    Args:
        store: The network.
        tx: The transaction to read in.
        record: The network's record.
        names: Ids or names of suppliers to look for in the same pass, in any case or spacing.
        has_changed_it: Whether `tx` has changed the network. A second transaction would not see
            that, so it cannot take half of the work.
    """
    store = replace(store, layout=STANDARD)
    database = database_sizes(store, tx)
    manufacturers = store.one_row(tx, "internal/manufacturer_names")["firms"]
    asked = _folded_with_aliases(store, tx, record, names)
    sought = _with_any_padding(asked) | {
        fold(text) for id_and_name in manufacturers for text in id_and_name
    }
    merged = merges_of(store, tx, record)
    sought |= {fold(supplier.into_name) for supplier in merged}
    suppliers, products = _scan_both(
        store,
        tx,
        partial(_scan_suppliers, store, record, database, sought),
        partial(_scan_products, store, record, _distinct_edges(database)),
        side_by_side=database.suppliers >= _WORTH_TWO_CORES and not has_changed_it,
    )
    found = suppliers.found
    ids_and_names = [(supplier.id, supplier.name) for supplier in found]
    exact_names = record.get("exact_names", False)
    same_firm = link_merged_firms(ids_and_names, manufacturers, merged, exact_names)
    return NetworkCounts(
        sizes={
            "manufacturers": len(manufacturers),
            "products": products.products,
            "suppliers": suppliers.suppliers,
            "supply_edges": products.edges,
        },
        weights=products.weights,
        with_stock_days=products.with_stock_days,
        down=suppliers.down,
        orphans=products.orphans,
        linked=[each.node for each, firm in zip(found, same_firm, strict=True) if firm >= 0],
        named=_with_a_name_in(asked, found),
        database=database,
    )


def renew_counts(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, earlier: NetworkCounts
) -> NetworkCounts:
    """Bring a count up to date in all that a plan without a cascade depends on.

    Every flag, every weight and the orphans are read again. The slow parts are skipped unless the
    database has gained or lost a node or an edge: counting the suppliers and the supply edges, and
    comparing names to find the tiers. `tx` must not have changed the network.
    """
    if database_sizes(store, tx) != earlier.database:
        return count_network(store, tx, record)
    down, products = _scan_both(
        store,
        tx,
        lambda own_tx: store.one_row(own_tx, "internal/flagged_suppliers")["down"],
        partial(_scan_products, store, record, {"edges": "0"}),
        side_by_side=earlier.database.suppliers >= _WORTH_TWO_CORES,
    )
    sizes = earlier.sizes | {"products": products.products}
    return replace(
        earlier,
        sizes=sizes,
        weights=products.weights,
        with_stock_days=products.with_stock_days,
        down=down,
        orphans=products.orphans,
    )


def supplier_nodes(store: NetworkStore, tx: Transaction, ids: Collection[str]) -> list[str]:
    """Return the element ids of the suppliers that have exactly these ids."""
    query = "internal/supplier_nodes"
    indexed = {"which": "s.network = $network", "id": "s.id"}
    found = store.one_row(tx, query, indexed, ids=list(ids))["found"]
    missing = set(ids).difference(key for key, _ in found)
    if missing:
        found += store.one_row(tx, query, _ALL_SUPPLIERS, ids=sorted(missing))["found"]
    return [node for _, node in found]


def database_sizes(store: NetworkStore, tx: Transaction) -> DatabaseSizes:
    """Read the sizes of the whole database from Neo4j's count store."""
    return DatabaseSizes._make(store.one_row(tx, "internal/database_sizes"))


def _scan_both(
    store: NetworkStore,
    tx: Transaction,
    scan_suppliers: Callable[[Transaction], OfSuppliers],
    scan_products: Callable[[Transaction], _ProductScan],
    *,
    side_by_side: bool,
) -> tuple[OfSuppliers, _ProductScan]:
    """Run both passes. A query uses one core, so it takes a second transaction to use two."""
    if not side_by_side:
        return scan_suppliers(tx), scan_products(tx)
    with ThreadPoolExecutor(1) as pool:
        suppliers = pool.submit(store.connection.read, scan_suppliers)
        products = scan_products(tx)
        return suppliers.result(), products


def _scan_suppliers(
    store: NetworkStore,
    record: NetworkRecord,
    database: DatabaseSizes,
    sought: set[str],
    tx: Transaction,
) -> _SupplierScan:
    """Count the suppliers, and find the flagged ones and those that may have a sought name."""
    # The query returns every supplier whose name is not plain ASCII anyway.
    folded = {name: True for name in sought if name.isascii()}

    def scan(which: Slots) -> _SupplierScan:
        """Pass over one kind of supplier."""
        query = "internal/scan_suppliers"
        row = store.one_row(tx, query, which, folded=folded, plain=_PLAIN_WORDS)
        found = [_FoundSupplier._make(entry) for entry in row["named"]]
        return _SupplierScan(row["suppliers"], row["down"], found)

    if not is_loaded(record):
        return scan(_ALL_SUPPLIERS)
    keyed = scan(_KEYED_SUPPLIERS)
    if keyed.suppliers == database.suppliers:
        return keyed  # the database has no others
    if store.one_row(tx, "internal/count_keyed_suppliers")["suppliers"] == database.suppliers:
        return keyed  # all the others are of other networks
    unkeyed = scan(_UNKEYED_SUPPLIERS)  # somebody made these in Cypher
    return _SupplierScan(
        keyed.suppliers + unkeyed.suppliers, keyed.down + unkeyed.down, keyed.found + unkeyed.found
    )


def _distinct_edges(database: DatabaseSizes) -> Slots:
    """Return the slot that counts a product's suppliers. Two edges from one supplier count once."""
    # If only suppliers supply, a look at the label of each edge's start can be saved.
    label = "" if database.supply_edges == database.edges_from_suppliers else ":Supplier"
    return {"edges": f"COUNT {{ MATCH (p)<-[:SUPPLIES]-(s{label}) RETURN DISTINCT s }}"}


def _scan_products(
    store: NetworkStore, record: NetworkRecord, edges: Slots, tx: Transaction
) -> _ProductScan:
    """Count and weigh the products, and find the orphans. Refuse a weight that cannot be used."""
    row = store.one_row(tx, "internal/scan_products", edges)
    other_weights = row["other_weights"]
    if not all(0 <= weight < math.inf for weight in other_weights):
        pull_network(store, tx, record, with_attributes=False)  # its refusal names the product
        raise DatabaseError(messages.some_product_weight_is_unusable())
    weight_of_ones = float(row["products"] - len(other_weights))
    # A product that several manufacturers require comes once for each.
    orphans = list(dict.fromkeys(row["orphans"]))
    weights = [weight_of_ones, *other_weights]
    return _ProductScan(row["products"], row["edges"], row["with_stock_days"], weights, orphans)


def _folded_with_aliases(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, names: Collection[str]
) -> set[str]:
    """Return the folded names that a supplier which is meant by one of `names` may have."""
    if not names:
        return set()
    folded = {unpadded(str(name)) for name in names}
    folded |= {unpadded(name.name) for name in names if isinstance(name, NumberAndName)}
    aliases = read_aliases(store, tx, record)
    return folded | {unpadded(kept) for old, kept in aliases.items() if unpadded(old) in folded}


def _with_any_padding(folded: set[str]) -> set[str]:
    """Return some folded names, and each number among them with leading zeros as well."""
    numbers = [name for name in folded if name.isdecimal()]
    return folded | {number.zfill(width) for number in numbers for width in _PADDED_WIDTHS}


def _with_a_name_in(folded: set[str], suppliers: list[_FoundSupplier]) -> list[str]:
    """Return the element ids of the suppliers whose id or name folds to one of these."""
    if not folded:
        return []
    return [
        each.node
        for each in suppliers
        if unpadded(each.id) in folded or unpadded(each.name) in folded
    ]


def counts_of(network: SupplyNetwork) -> dict[str, int]:
    """Count a pulled network, as cypher/counts.cypher counts a stored one."""
    disrupted = int(network.disrupted.sum())
    linked = int((network.same_firm >= 0).sum())
    return {**network.counts(), "disrupted": disrupted, "linked_suppliers": linked}
