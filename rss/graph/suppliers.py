"""List the suppliers of a stored network, without a pull of its products."""

import numpy as np

from rss.analysis.find.listing import Suppliers, listing
from rss.analysis.find.selector import Selector
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import among
from rss.graph.places import pull_around
from rss.graph.pull.network import pull_network, pull_suppliers
from rss.graph.store.network_store import NetworkStore, Record
from rss.model.network import Indices, SupplyNetwork


def list_suppliers(store: NetworkStore, selector: Selector, unplaced: bool) -> Suppliers:
    def read(tx: Transaction, record: Record) -> Suppliers:
        def products_of(rows: Indices) -> list[int]:
            return count_products(store, tx, [network.suppliers[s] for s in rows.tolist()])

        if store.layout.mapped_as:
            network = pull_network(store, tx, record)
            return listing(
                network, selector, unplaced, lambda s: np.diff(network.supplies.indptr)[s]
            )
        network, elsewhere = pull_candidates(store, tx, record, selector)
        return listing(network, selector, unplaced, products_of, elsewhere)

    return store.read(read)


def count_products(
    store: NetworkStore, tx: Transaction, ids: list[str], nodes: list[str] | None = None
) -> list[int]:
    """For each of these suppliers. `nodes`, if given, holds their element ids."""
    query = "internal/count_products"
    found = store.stream(tx, query, among(nodes), ids=ids, nodes=nodes) if ids else ()
    counts = {key: count for part in found for key, count in zip(*part, strict=True)}
    return [counts.get(key, 0) for key in ids]


def pull_candidates(
    store: NetworkStore, tx: Transaction, record: Record, selector: Selector
) -> tuple[SupplyNetwork, int]:
    """The suppliers that a selector has to look at, and how many others there are."""
    if selector.only_area and not store.layout.mapped_as:
        return pull_around(store, tx, record, selector.only_area)
    return pull_suppliers(store, tx, record, with_attributes=True), 0
