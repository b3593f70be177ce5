"""Lay the store's named events over a network that was pulled.

The event's stops take the place of the flags, and its values win over the suppliers' own. All that
follows a pull, such as an analysis or a fingerprint, therefore needs to know nothing of events.
"""

from dataclasses import replace

import numpy as np

from rss.graph.connection import Transaction
from rss.graph.events.entries import Entries, EventEntry, after_merges
from rss.graph.events.nodes import asked_events, gone_suppliers
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord
from rss.messages import events as messages
from rss.model.columns import COLUMNS, DATE_COLUMNS, SPREAD_OF
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork, given_with
from rss.model.stop_dates import StopDates
from rss.model.survey import value_columns
from rss.model.today import current_day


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
        is_whole: Whether every stopped supplier was looked for, so that one which it lacks is gone.
    """
    if not store.events:
        return network
    events = asked_events(store, tx, record)
    if is_whole:
        for event in events:
            warn_of_gone_suppliers(store, event.name, gone_suppliers(event, network.suppliers))
    columns = [name for name in value_columns() if all_columns or COLUMNS[name].strict]
    entries = [after_merges(each.entries, each.aliases) for each in events]
    network = _under(network, entries, [name for name in columns if name not in DATE_COLUMNS])
    return _with_dates(network, entries) if all_columns else network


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
        if np.isnan(values).all() or name in SPREAD_OF.values():
            continue
        own = network.given.get(name, np.full(count, np.nan))
        worst = _worst_event(name, own, values, stopped)
        given[name] = _values_in(worst, values, own)
        if name in SPREAD_OF:  # a spread goes with its time
            spread = SPREAD_OF[name]
            own_spread = network.given.get(spread, np.full(count, np.nan))
            is_own = np.isnan(_values_in(worst, values, np.full(count, np.nan)))
            given[spread] = _values_in(worst, said[spread], np.where(is_own, own_spread, np.nan))
        if name not in network.unusable:  # such an attribute would show the supplier's own values
            attributes.pop(name, None)
    if "back_on_spread" in said:
        given["back_on_spread"] = np.fmax.reduce(np.where(stopped, said["back_on_spread"], np.nan))
    return network.replace(given=given, attributes=attributes)


def _with_dates(network: SupplyNetwork, events: list[Entries]) -> SupplyNetwork:
    """Return a network, which has some events' stops and values already, with their dates too."""
    dated = {
        key
        for entries in events
        for key, entry in entries.items()
        if entry.earlier or entry.values.keys() & DATE_COLUMNS
    }
    if not dated:
        return network
    values = {}
    stops = {}
    for position, key in enumerate(network.suppliers):
        if key in dated:
            own = [entries[key] for entries in events if key in entries]
            dates = _joined_dates(own, network.recovery_days.item(position))
            values[position] = dates.values
            if dates.earlier:
                stops[key] = dates.earlier
    history = replace(network.history, stops=stops)
    return network.replace(given=given_with(network, values), history=history)


def _joined_dates(entries: list[EventEntry], recovery_days: float) -> StopDates:
    """Return one supplier's dates in one event, or in several that are asked together.

    It is then down from the first of its stops until the last of its returns.
    """
    each = [
        StopDates(
            entry.stopped,
            entry.values.get("stopped_on"),
            entry.values.get("back_on"),
            entry.earlier,
        )
        for entry in entries
    ]
    if len(each) == 1:
        return each[0]
    over = [span for dates in each for span in (*dates.earlier, dates.ended_stop) if span]
    starts = []
    returns = []
    for entry, dates in zip(entries, each, strict=True):
        if dates.is_down:
            starts.append(dates.stopped_on or current_day().toordinal())
            returns.append(
                dates.back_on or starts[-1] + entry.values.get("recovery_days", recovery_days)
            )
    if not starts:
        return StopDates(earlier=tuple(sorted(over)))
    back_on = max(returns) if max(returns) <= COLUMNS["back_on"].most else None
    return StopDates(True, min(starts), back_on, tuple(sorted(over)))


def _worst_event(column: str, own: Numbers, said: Numbers, stopped: Flags) -> Indices:
    """Return for each supplier the event that counts and has the worst value, or -1 if none does.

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
    if column == "output_share":  # of this, less is worse
        ranks = -ranks
    return np.where(counts.any(axis=0), np.where(counts, ranks, -np.inf).argmax(axis=0), -1)


def _values_in(events: Indices, said: Numbers, own: Numbers) -> Numbers:
    """Return each supplier's value in one event, or its own where that gives none."""
    in_event = said[events, np.arange(len(own))]
    return np.where((events < 0) | np.isnan(in_event), own, in_event)
