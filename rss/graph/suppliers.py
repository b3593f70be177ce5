"""List the suppliers of a stored network, without a pull of its products."""

import numpy as np

from rss.analysis.find.listing import Suppliers, listing
from rss.analysis.find.selector import Selector
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import among
from rss.graph.places import Candidates, pull_around
from rss.graph.pull.network import pull_network, pull_suppliers
from rss.graph.pull.units import has_units, pull_own_assemblies
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord
from rss.model.network import Indices


def list_suppliers(store: NetworkStore, selector: Selector, unplaced: bool) -> Suppliers:
    """List the suppliers that a selector finds, or with `unplaced` those that have no place."""

    def read_mapped(tx: Transaction, record: NetworkRecord) -> Suppliers:
        """Pull the whole network, since a mapping's own Cypher may be the only way to products."""
        network = pull_network(store, tx, record)
        products = np.diff(network.supplies.indptr)
        return listing(network, selector, unplaced, lambda positions: products[positions])

    def read_standard(tx: Transaction, record: NetworkRecord) -> Suppliers:
        """Pull the suppliers, and let Neo4j count the products of those that are listed."""
        network, elsewhere = pull_candidates(store, tx, record, selector)

        def products_of(positions: Indices) -> list[int]:
            """Count the products of the suppliers at these positions."""
            ids = [network.suppliers[index] for index in positions.tolist()]
            return count_products(store, tx, ids)

        own = pull_own_assemblies(store, tx, network)
        with_units = has_units(store, tx, record)
        return listing(
            network, selector, unplaced, products_of, elsewhere, own=own, has_units=with_units
        )

    return store.read(read_mapped if store.is_mapped else read_standard)


def count_products(
    store: NetworkStore, tx: Transaction, ids: list[str], nodes: list[str] | None = None
) -> list[int]:
    """Count the products of each of these suppliers.

    If `nodes` is given, it must hold their element ids, and no other supplier is looked at.
    """
    if not ids:
        return []
    counts: dict[str, int] = {}
    query = "internal/products_per_supplier"
    for row in store.stream(tx, query, among(nodes), ids=ids, nodes=nodes):
        counts.update(zip(row["ids"], row["products"], strict=True))
    return [counts.get(key, 0) for key in ids]


def pull_candidates(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, selector: Selector
) -> Candidates:
    """Pull the suppliers that a selector has to look at, with their attributes."""
    if selector.only_area and not store.is_mapped:
        return pull_around(store, tx, record, selector.only_area)
    return Candidates(pull_suppliers(store, tx, record, with_attributes=True), elsewhere=0)
