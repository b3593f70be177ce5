"""Pull just the part of a network that its event affects.

That is the suppliers that are down or may stop, and the products that only these supply. The other
products stay supplied whatever is asked, so only their number and their weight are needed.
`answer_part.py` adds what named events, days and units need beside that.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from rss.graph.connection import Transaction
from rss.graph.events.nodes import asked_events
from rss.graph.pull.counts import NetworkCounts, count_network, supplier_nodes
from rss.graph.pull.network import PartNodes, pull_nodes
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord
from rss.model.network import NetworkPart, SupplyNetwork


def pull_affected_part(
    store: NetworkStore,
    tx: Transaction,
    record: NetworkRecord,
    *,
    cascade: bool,
    counts: NetworkCounts | None = None,
) -> NetworkPart:
    """Pull what the flags of a standard graph hit, without times or units.

    Args:
        store: The network.
        tx: The transaction to read in.
        record: The network's record.
        cascade: Whether to add all that a cascade could hit. It spreads only through suppliers
            that are manufacturers too, so it is enough to suppose that all of these stop.
        counts: The network's counts, if they are at hand. Otherwise it is counted here.
    """
    store = replace(store, events=())
    counts = counts or count_network(store, tx, record)
    nodes = affected_nodes(store, tx, counts, may_stop=counts.linked if cascade else ())
    return pull_part(store, tx, record, counts, nodes)


def counts_under_events(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, counts: NetworkCounts
) -> NetworkCounts:
    """Return counts whose `down` and `orphans` are those of the store's named events, if any."""
    if not store.events:
        return counts
    stopped = {key for event in asked_events(store, tx, record) for key in event.stops}
    down = supplier_nodes(store, tx, stopped)
    # Those that have no supplier at all are among the orphans of any event.
    orphans = unsupplied_products(store, tx, counts.orphans, stopping=down)
    return replace(counts, down=down, orphans=orphans)


def affected_nodes(
    store: NetworkStore, tx: Transaction, counts: NetworkCounts, may_stop: Iterable[str]
) -> PartNodes:
    """Find what is hit if the suppliers with the element ids in `may_stop` go down too."""
    further = set(may_stop).difference(counts.down)
    if not further:
        return PartNodes(counts.down, counts.orphans)
    suppliers = [*counts.down, *further]
    at_risk = unsupplied_products(store, tx, stopping=suppliers if store.events else further)
    return PartNodes(suppliers, [*counts.orphans, *at_risk])


def pull_part(
    store: NetworkStore,
    tx: Transaction,
    record: NetworkRecord,
    counts: NetworkCounts,
    nodes: PartNodes,
) -> NetworkPart:
    """Pull these nodes, without their times, as a part of the network that was counted."""
    return as_part(pull_nodes(store, tx, record, nodes), counts, {})


def as_part(
    network: SupplyNetwork, counts: NetworkCounts, whole_given: dict[str, int]
) -> NetworkPart:
    """Mark what was pulled as a part of the network that was counted."""
    # A plan's fingerprint holds this weight to the last bit, so the sum is rounded only once.
    omitted_weight = math.fsum([*counts.weights, *(-network.product_weight).tolist()])
    return NetworkPart.of(network.replace(omitted_weight=omitted_weight), counts.sizes, whole_given)


def unsupplied_products(
    store: NetworkStore, tx: Transaction, products: Sequence[str] = (), stopping: Iterable[str] = ()
) -> list[str]:
    """Return the products that have no operating supplier, once those in `stopping` are down.

    Only `products` and the products of the stopping suppliers are looked at. All are element ids.
    The flags count too, unless the store is about named events.
    """
    row = store.one_row(
        tx,
        "internal/products_at_risk",
        products=products,
        suppliers=dict.fromkeys(stopping, True),
        by_flags=not store.events,
    )
    return row["products"]
