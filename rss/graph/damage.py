"""The damage to a stored network: its status, the figures for its log, and Browser's labels."""

from dataclasses import replace
from typing import TypedDict

from rss.analysis.status import Status, StatusDetails, status_of
from rss.errors import DatabaseError
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import STANDARD
from rss.graph.pull.affected_part import pull_affected_part
from rss.graph.pull.counts import NetworkCounts, count_network
from rss.graph.pull.network import pull_network
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord
from rss.model.evaluation import evaluate
from rss.model.network import SupplyNetwork
from rss.model.objective import Objective


class DamageFigures(TypedDict):
    """The damage in short, as `Graph.disrupt` gives it under `before` and `after`."""

    orphaned_products: int
    unfilled_manufacturers: int
    availability: float
    filling: float
    objective: float


class NetworkState(DamageFigures):
    """The damage without a cascade and at theta 0.5, with the number of disrupted suppliers."""

    disrupted: int


def read_status(store: NetworkStore, objective: Objective, manufacturer: str | None) -> Status:
    """Return the status of a stored network, and pull no more of it than that needs."""

    def read(tx: Transaction, record: NetworkRecord) -> Status:
        """Pull the network or its affected part, and describe it."""
        needs_times = objective.horizon is not None or manufacturer is not None
        if needs_times or store.is_mapped:
            whole = pull_network(store, tx, record, with_attributes=False, all_columns=needs_times)
            return status_of(whole, objective.for_network(whole), StatusDetails(manufacturer))
        # With tiers, a status gives the figures of the cascade too, even if it was not asked for.
        part = pull_affected_part(store, tx, record, cascade=True)
        return status_of(part, objective)

    return store.read(read)


def damage_of(network: SupplyNetwork, objective: Objective) -> DamageFigures:
    """Return the figures of a network's disruption."""
    evaluation = evaluate(network, objective)
    return DamageFigures(
        orphaned_products=int(evaluation.hit.orphaned.sum()),
        unfilled_manufacturers=int(evaluation.hit.unfilled.sum()),
        availability=evaluation.metrics.availability,
        filling=evaluation.metrics.filling,
        objective=evaluation.metrics.objective,
    )


def state_of(network: SupplyNetwork) -> NetworkState:
    """Return the figures that the log keeps of a network."""
    return {"disrupted": int(network.disrupted.sum()), **damage_of(network, Objective())}


def measure_state(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, counts: NetworkCounts | None = None
) -> NetworkState | None:
    """Return a standard graph's state as `tx` sees it, or None if a stored value is unusable.

    The network is counted first, unless its `counts` are given.
    """
    store = replace(store, layout=STANDARD)  # a load's layout would hide the user's own nodes
    try:
        counts = counts or count_network(store, tx, record, has_changed_it=True)
        return state_of(pull_affected_part(store, tx, record, cascade=False, counts=counts))
    except DatabaseError:
        return None


def count_and_label(
    store: NetworkStore, tx: Transaction, record: NetworkRecord
) -> NetworkCounts | None:
    """Bring Browser's labels up to date after a change, and return the count that this took.

    Nothing is done to a mapped graph, or if a weight is unusable. The next reader is told of that.
    """
    if store.is_mapped:
        return None
    try:
        counts = count_network(store, tx, record, has_changed_it=True)
    except DatabaseError:
        return None
    label_damage(store, tx, counts.down, counts.orphans)
    return counts


def label_damage(store: NetworkStore, tx: Transaction, down: list[str], orphans: list[str]) -> None:
    """Label exactly these element ids as :DisruptedSupplier and as :OrphanedProduct."""
    # The query gets maps, in which a look-up is fast.
    down_map = dict.fromkeys(down, True)
    store.run(tx, "internal/label_event", down=down_map, orphans=dict.fromkeys(orphans, True))
