"""The damage to a stored network: its status, the figures for its log, and Browser's labels."""

from dataclasses import replace
from datetime import date
from typing import TypedDict

import numpy as np

from rss.analysis.status import Status, StatusDetails, figures, status_of
from rss.errors import DatabaseError, InputError
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import STANDARD
from rss.graph.events.flags import warn_of_what_flags_miss
from rss.graph.history.counts import with_counts
from rss.graph.history.states import read_state
from rss.graph.pull.affected_part import pull_affected_part, unsupplied_products
from rss.graph.pull.answer_part import part_is_cheaper, part_reader
from rss.graph.pull.counts import NetworkCounts, count_network, supplier_nodes
from rss.graph.pull.network import pull_network
from rss.graph.pull.units import has_units
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord
from rss.model.damage import cascaded_damage
from rss.model.network import SupplyNetwork, as_of, has_calendar
from rss.model.objective import Objective


class DamageFigures(TypedDict):
    """The damage in short, as `Graph.disrupt` gives it under `before` and `after`."""

    orphaned_products: int
    unfilled_manufacturers: int
    availability: float
    filling: float
    objective: float


class NetworkState(DamageFigures):
    """The number of disrupted suppliers, and the damage at theta 0.5.

    It follows the tiers only if the network has units.
    """

    disrupted: int


def read_status(
    store: NetworkStore, objective: Objective, details: StatusDetails, today: date | str | None
) -> Status:
    """Return the status of a stored network, and pull no more of it than that needs."""

    def read(tx: Transaction, record: NetworkRecord) -> Status:
        """Pull the network or its affected part, and describe it."""
        network = _pull_for_status(store, tx, record, objective, details)
        warn_of_what_flags_miss(store, tx, record, network)
        if details.part is not None and network.unusable:  # its working would lack that value
            raise DatabaseError(next(iter(network.unusable.values())))
        if details.since and not has_calendar(network):  # the earlier state may have had one
            network = with_counts(network, store, tx, record)
        network = as_of(network, today)
        earlier = read_state(store, tx, details.since) if details.since else None
        return status_of(network, objective.for_network(network), replace(details, earlier=earlier))

    return store.read(read)


def _pull_for_status(
    store: NetworkStore,
    tx: Transaction,
    record: NetworkRecord,
    objective: Objective,
    details: StatusDetails,
) -> SupplyNetwork:
    """Pull the affected part, or the whole network for details that tell of the rest too."""
    with_times = objective.horizon is not None or details != StatusDetails()
    part = None
    has_details = details != StatusDetails(spread=details.spread)
    if not has_details and part_is_cheaper(store, tx, record, with_times=with_times):
        # With tiers, a status gives the figures of the cascade too, even if it was not asked for.
        part = part_reader(store, tx, record).pull(cascade=True, with_times=with_times)
    return part or pull_network(store, tx, record, with_attributes=False, all_columns=with_times)


def damage_of(network: SupplyNetwork, objective: Objective) -> DamageFigures:
    """Return the figures of a network's disruption, as its status has them."""
    found = figures(network, objective.for_network(network))
    return DamageFigures(
        orphaned_products=found.orphaned_products,
        unfilled_manufacturers=found.unfilled_manufacturers,
        availability=found.availability,
        filling=found.filling,
        objective=found.objective,
    )


def measure_state(
    store: NetworkStore, tx: Transaction, record: NetworkRecord
) -> NetworkState | None:
    """Return a standard graph's state as `tx` sees it, or None if a stored value is unusable."""
    store = replace(store, layout=STANDARD)  # a load's layout would hide the user's own nodes
    try:
        whole = _pull_if_it_has_units(store, tx, record)
        return _state_of(whole or _pull_direct_damage(store, tx, record, counts=None))
    except (DatabaseError, InputError):  # the latter for a bill that contains itself
        return None


def label_and_measure(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, whole: SupplyNetwork | None = None
) -> NetworkState | None:
    """Bring Browser's labels up to date after a change, and return what `measure_state` would.

    `whole` is the network as `tx` sees it, if that is at hand.
    """
    if store.is_mapped:
        return None
    standard = replace(store, layout=STANDARD)
    try:
        whole = whole or _pull_if_it_has_units(standard, tx, record)
        # A load's layout keeps the labels off the user's own nodes.
        counts = count_and_label(store, tx, record, whole)
        return _state_of(whole or _pull_direct_damage(standard, tx, record, counts))
    except (DatabaseError, InputError):
        return None


def _pull_if_it_has_units(
    store: NetworkStore, tx: Transaction, record: NetworkRecord
) -> SupplyNetwork | None:
    """Pull the whole network if it has units, for which no part of it will do."""
    if not has_units(store, tx, record):
        return None
    return pull_network(store, tx, record, with_attributes=False)


def _pull_direct_damage(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, counts: NetworkCounts | None
) -> SupplyNetwork:
    """Pull the disrupted suppliers and their orphans, in a transaction that has changed them."""
    counts = counts or count_network(store, tx, record, has_changed_it=True)
    return pull_affected_part(store, tx, record, cascade=False, counts=counts)


def _state_of(network: SupplyNetwork) -> NetworkState:
    """Return the figures that the log keeps of a network."""
    return {"disrupted": int(network.disrupted.sum()), **damage_of(network, Objective())}


def count_and_label(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, network: SupplyNetwork | None
) -> NetworkCounts | None:
    """Bring Browser's labels up to date after a change, and return the count that this took.

    Nothing is done to a mapped graph, or if a weight is unusable. The next reader is told of that.

    Args:
        store: The network.
        tx: The transaction that has changed it.
        record: The network's record.
        network: The whole network as `tx` sees it. It is needed only if it has units, since a
            product is then orphaned also where its suppliers lack their own parts.
    """
    if store.is_mapped:
        return None
    try:
        counts = count_network(store, tx, record, has_changed_it=True)
    except DatabaseError:
        return None
    orphans = counts.orphans
    if network is not None and network.has_units:
        stops_too = ~cascaded_damage(network).operating & ~network.disrupted
        ids = [network.suppliers[supplier] for supplier in np.flatnonzero(stops_too).tolist()]
        stopping = supplier_nodes(store, tx, ids)
        orphans = orphans + unsupplied_products(replace(store, events=()), tx, stopping=stopping)
    label_damage(store, tx, counts.down, orphans)
    return counts


def label_damage(store: NetworkStore, tx: Transaction, down: list[str], orphans: list[str]) -> None:
    """Label exactly these element ids as :DisruptedSupplier and as :OrphanedProduct."""
    # The query gets maps, in which a look-up is fast.
    down_map = dict.fromkeys(down, True)
    store.run(tx, "internal/label_event", down=down_map, orphans=dict.fromkeys(orphans, True))
