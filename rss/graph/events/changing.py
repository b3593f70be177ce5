"""Open a named event, and change who is down in it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher

from rss.errors import InputError, UsageError
from rss.graph.connection import Transaction
from rss.graph.events.entries import Entries, EventEntry, ValueChanges, without_dates
from rss.graph.events.nodes import StoredEvent, asked_events, write_event
from rss.graph.history.log import write_log_entry
from rss.graph.store.network_store import FORMAT_VERSION, NetworkStore
from rss.graph.store.schema import NetworkRecord
from rss.messages import events as messages
from rss.model.names import find_suppliers, fold
from rss.model.network import SupplyNetwork
from rss.model.stop_dates import StopDates

_LEAST_LIKENESS = 0.85


@dataclass(frozen=True)
class EventUpdate:
    """What changes in an event. Suppliers go by the keys that they have today.

    Attributes:
        stop: Those that are down from now on.
        restore: Those that operate again.
        values: The values to set, or with None to remove. Dates are not among them.
        dates: The dates that take the place of those that it has.
    """

    stop: Collection[str] = ()
    restore: Collection[str] = ()
    values: Mapping[str, ValueChanges] = field(default_factory=dict)
    dates: Mapping[str, StopDates] = field(default_factory=dict)


def event_to_change(store: NetworkStore, tx: Transaction, record: NetworkRecord) -> StoredEvent:
    """Read the store's one event, and refuse several of them or a closed one."""
    if len(store.events) > 1:
        raise UsageError(messages.several_events_cannot_change(store.events))
    (event,) = asked_events(store, tx, record)
    if event.closed:
        raise InputError(messages.closed_event_takes_no_change(event.name))
    if not event.opened:
        alike = [name for name in store.event_states(tx) if _are_alike(name, event.name)]
        if alike:  # a slip of the keyboard would else split one event in two, unnoticed
            store.warn(messages.new_event_is_named_like_another(event.name, alike))
    return event


def _are_alike(first: str, second: str) -> bool:
    """Tell whether two names are nearly the same. Those with other numbers are meant to differ."""
    digits = [[sign for sign in name if sign.isdigit()] for name in (first, second)]
    likeness = SequenceMatcher(None, fold(first), fold(second)).ratio()
    return digits[0] == digits[1] and likeness >= _LEAST_LIKENESS


def update_event(
    store: NetworkStore,
    tx: Transaction,
    event: StoredEvent,
    update: EventUpdate,
    network: SupplyNetwork,
) -> None:
    """Write an update, and open the event first if it is new. `network` gives suppliers' names."""
    if not event.opened:
        store.run(tx, "internal/open_event")
        # An older rss would overlook the event, and take its plans for those of the flags.
        store.update_record(tx, {"has_events": True, "format_version": FORMAT_VERSION})
        write_log_entry(store, tx, "open", f"Opened event {event.name}", None)
    write_event(store, tx, replace(event, entries=updated_entries(event, update, network)))


def updated_entries(event: StoredEvent, update: EventUpdate, network: SupplyNetwork) -> Entries:
    """Return an event's entries after an update, without those that say nothing any more."""
    names = dict(zip(network.suppliers, network.supplier_names, strict=True))
    entries = {}
    restored = set(update.restore)
    for key, entry in event.entries.items():
        is_restored = event.aliases.get(key, key) in restored
        stopped = entry.stopped and not is_restored
        entries[key] = EventEntry(names.get(key, entry.name), stopped, entry.values, entry.earlier)
        if event.aliases.get(key, key) in update.dates:
            entries[key] = EventEntry(entries[key].name, stopped, without_dates(entry.values))
    stopping = set(update.stop)
    for key in stopping | update.values.keys() | update.dates.keys():
        entry = entries.get(key, EventEntry(names[key]))
        changed = {**entry.values, **update.values.get(key, {})}
        values = {column: value for column, value in changed.items() if value is not None}
        earlier = entry.earlier
        if key in update.dates:
            dates = update.dates[key]
            values |= {column: day for column, day in dates.values.items() if day is not None}
            earlier = dates.earlier
        entries[key] = EventEntry(entry.name, entry.stopped or key in stopping, values, earlier)
    return {
        key: each for key, each in entries.items() if each.stopped or each.values or each.earlier
    }


def split_off_gone(
    names: Sequence[str], gone: Mapping[str, str], network: SupplyNetwork
) -> tuple[list[str], list[str]]:
    """Part the names of present suppliers from those that mean one which is gone.

    Args:
        names: Ids or names, as a user gave them.
        gone: The name of each supplier that is gone, by its key.
        network: The suppliers that are present.

    Returns:
        The names that are left to look up in the network, and the keys of the gone ones.
    """
    present = []
    keys = []
    ids = [*network.suppliers, *gone]
    all_names = [*network.supplier_names, *gone.values()]
    for name in names:
        try:
            find_suppliers([name], list(gone), list(gone.values()))
        except InputError:
            present.append(name)
            continue
        (position,) = find_suppliers([name], ids, all_names, network.aliases)
        if ids[position] in gone:
            keys.append(ids[position])
        else:
            present.append(name)
    return present, list(dict.fromkeys(keys))
