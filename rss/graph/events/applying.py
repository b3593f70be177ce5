"""Lay the store's named events over a network that was pulled.

The event's stops take the place of the flags, and its values win over the suppliers' own. All that
follows a pull, such as an analysis or a fingerprint, therefore needs to know nothing of events.
"""

import numpy as np

from rss.graph.connection import Transaction
from rss.graph.events.entries import Entries, after_merges
from rss.graph.events.nodes import asked_events, gone_suppliers
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord
from rss.messages import events as messages
from rss.model.columns import COLUMNS
from rss.model.network import Flags, Numbers, SupplyNetwork
from rss.model.survey import value_columns


def with_events(
    network: SupplyNetwork,
    store: NetworkStore,
    tx: Transaction,
    record: NetworkRecord,
    *,
    all_columns: bool,
    is_whole: bool,
) -> SupplyNetwork:
    """Return a pulled network as the store's events see it. With no event, it stays as it is.

    Args:
        network: What was pulled.
        store: The network, and the names of the events.
        tx: The transaction to read in.
        record: The network's record.
        all_columns: Whether the pull has the times too, and not only the strict columns.
        is_whole: Whether it has every supplier, so that a key which it lacks is gone.
    """
    if not store.events:
        return network
    events = asked_events(store, tx, record)
    if is_whole:
        for event in events:
            warn_of_gone_suppliers(store, event.name, gone_suppliers(event, network.suppliers))
    columns = [name for name in value_columns() if all_columns or COLUMNS[name].strict]
    return _under(network, [after_merges(each.entries, each.aliases) for each in events], columns)


def events_have_times(store: NetworkStore, tx: Transaction, record: NetworkRecord) -> bool:
    """Tell whether any of the store's events gives a supplier days."""
    events = asked_events(store, tx, record) if store.events else []
    entries = (entry for event in events for entry in event.entries.values())
    return any(COLUMNS[name].is_time for entry in entries for name in entry.values)


def warn_of_gone_suppliers(store: NetworkStore, event: str, gone: dict[str, str]) -> None:
    """Name the stopped suppliers that the network no longer has, if there are any."""
    if gone:
        store.warn(messages.event_stops_gone_suppliers(event, list(gone.items())))


def _under(network: SupplyNetwork, events: list[Entries], columns: list[str]) -> SupplyNetwork:
    """Return the network with the stops of some events, and with their values in these columns."""
    count = len(network.suppliers)
    position = {key: index for index, key in enumerate(network.suppliers)}
    stopped = np.zeros((len(events), count), bool)
    said = {name: np.full((len(events), count), np.nan) for name in columns}
    for row, entries in enumerate(events):
        for key in entries.keys() & position.keys():
            stopped[row, position[key]] = entries[key].stopped
            for name in entries[key].values.keys() & said.keys():
                said[name][row, position[key]] = entries[key].values[name]

    given = {**network.given, "disrupted": stopped.any(axis=0).astype(np.float64)}
    attributes = dict(network.attributes)
    for name, values in said.items():
        if np.isnan(values).all():
            continue
        own = network.given.get(name, np.full(count, np.nan))
        given[name] = _worst_values(name, own, values, stopped)
        if name not in network.unusable:  # such an attribute would show the supplier's own values
            attributes.pop(name, None)
    return network.replace(given=given, attributes=attributes)


def _worst_values(column: str, own: Numbers, said: Numbers, stopped: Flags) -> Numbers:
    """Return one column's value for each supplier: the greatest among the events that count.

    Those that stop the supplier count, each with its own value or else the supplier's. If none
    stops it, those that give it a value count.

    Args:
        column: The column's name.
        own: The suppliers' own values, with NaN for none.
        said: Events x suppliers: the events' values, with NaN for none.
        stopped: Events x suppliers: who is down in which.
    """
    counts = np.where(stopped.any(axis=0), stopped, ~np.isnan(said))
    in_event = np.where(np.isnan(said), own, said)
    # A value that is not known ranks as its default does, so an unknown return is the latest.
    default = COLUMNS[column].default
    ranks = np.where(np.isnan(in_event), -1.0 if np.isnan(default) else default, in_event)
    worst = np.where(counts, ranks, -np.inf).argmax(axis=0)
    return np.where(counts.any(axis=0), in_event[worst, np.arange(len(own))], own)
