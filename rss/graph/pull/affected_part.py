"""Pull just the part of a network that its disruption affects.

That is the suppliers that are down or may stop, and the products that only these supply. The other
products stay supplied whatever is asked, so only their number and their weight are needed.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rss.graph.connection import Transaction
from rss.graph.pull.counts import NetworkCounts, count_network
from rss.graph.pull.network import pull_nodes
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord
from rss.model.network import NetworkPart


class AffectedNodes(NamedTuple):
    """The element ids of some suppliers, and of the products that nobody else supplies."""

    suppliers: list[str]
    products: list[str]


def pull_affected_part(
    store: NetworkStore,
    tx: Transaction,
    record: NetworkRecord,
    *,
    cascade: bool,
    counts: NetworkCounts | None = None,
) -> NetworkPart:
    """Pull what the disruption of a standard graph hits.

    Args:
        store: The network.
        tx: The transaction to read in.
        record: The network's record.
        cascade: Whether to add all that a cascade could hit. It spreads only through suppliers
            that are manufacturers too, so it is enough to suppose that all of these stop.
        counts: The network's counts, if they are at hand. Otherwise it is counted here.
    """
    counts = counts or count_network(store, tx, record)
    nodes = affected_nodes(store, tx, counts, may_stop=counts.linked if cascade else ())
    return pull_part(store, tx, record, counts, nodes)


def affected_nodes(
    store: NetworkStore, tx: Transaction, counts: NetworkCounts, may_stop: Iterable[str]
) -> AffectedNodes:
    """Find what is hit if the suppliers with the element ids in `may_stop` go down too."""
    further = set(may_stop).difference(counts.down)
    at_risk = unsupplied_products(store, tx, stopping=further) if further else []
    return AffectedNodes([*counts.down, *further], [*counts.orphans, *at_risk])


def pull_part(
    store: NetworkStore,
    tx: Transaction,
    record: NetworkRecord,
    counts: NetworkCounts,
    nodes: AffectedNodes,
) -> NetworkPart:
    """Pull these nodes as a part of the network that was counted."""
    network = pull_nodes(store, tx, record, nodes.suppliers, nodes.products)
    # A plan's fingerprint holds this weight to the last bit, so the sum is rounded only once.
    omitted_weight = math.fsum([*counts.weights, *(-network.product_weight).tolist()])
    return NetworkPart.of(network.replace(omitted_weight=omitted_weight), counts.sizes)


def unsupplied_products(
    store: NetworkStore, tx: Transaction, products: Sequence[str] = (), stopping: Iterable[str] = ()
) -> list[str]:
    """Return the products that have no operating supplier, once those in `stopping` are down.

    Only `products` and the products of the stopping suppliers are looked at. All are element ids.
    """
    suppliers = dict.fromkeys(stopping, True)
    row = store.one_row(tx, "internal/products_at_risk", products=products, suppliers=suppliers)
    return row["products"]
