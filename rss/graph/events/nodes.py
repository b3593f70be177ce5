"""Read and write the nodes of named events, and their STOPS links.

A node remembers every entry as JSON, so the event outlives a job that recreates the suppliers.
Where a link exists it wins over that memory, so an edit in Cypher counts. A link that is missing
says nothing, since a job may have cut it. The next write remembers the edits, and mends the links.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime

import msgspec

from rss.errors import DatabaseError
from rss.graph.aliases import read_aliases
from rss.graph.connection import Transaction
from rss.graph.dates import as_stored, day_number_of
from rss.graph.events.entries import Aliases, Entries, EventEntry, Values, after_merges, stops_of
from rss.graph.store.network_store import NetworkStore, Row
from rss.graph.store.schema import NetworkRecord, Properties
from rss.messages import events as messages
from rss.model.columns import COLUMNS
from rss.model.survey import value_columns


@dataclass(frozen=True)
class StoredEvent:
    """A named event, as one transaction has read it.

    Attributes:
        name: Its name.
        opened: When it was opened. None if it has no node yet.
        closed: When it was closed, if it was.
        entries: What it knows, with the edits of its links.
        aliases: The network's merges.
        remembered: The entries that its node holds.
        links: The values on its link to each supplier of the network, by that one's key.
        has_stray_links: Whether some link leads to a node that is no supplier of the network.
    """

    name: str
    opened: datetime | None
    closed: datetime | None
    entries: Entries
    aliases: Aliases
    remembered: Entries
    links: dict[str, Values]
    has_stray_links: bool = False

    @property
    def stops(self) -> dict[str, Values]:
        """The values of each supplier that is down, by the key that it has today."""
        return stops_of(self.entries, self.aliases)

    @property
    def is_stored_whole(self) -> bool:
        """Whether its node and its links say all that it knows, and nothing else."""
        is_linked = self.links == self.stops and not self.has_stray_links
        return is_linked and self.entries == self.remembered


def read_events(
    store: NetworkStore,
    tx: Transaction,
    record: NetworkRecord,
    names: Sequence[str] | None = None,
) -> list[StoredEvent]:
    """Read the network's events, or those of them that have these names. The oldest is first."""
    if "has_events" not in record:
        return []
    aliases = read_aliases(store, tx, record, with_names=False)
    rows = store.run(tx, "internal/named_events", names=names)
    return [_event_of(row, aliases) for row in rows]


def asked_events(store: NetworkStore, tx: Transaction, record: NetworkRecord) -> list[StoredEvent]:
    """Read the store's own events. One that is about to be opened comes with no entries."""
    found = read_events(store, tx, record, store.events)
    if found:
        return found
    aliases = read_aliases(store, tx, record, with_names=False)
    return [StoredEvent(name, None, None, {}, aliases, {}, {}) for name in store.events]


def _event_of(row: Row, aliases: Aliases) -> StoredEvent:
    """Make an event of a row of named_events.cypher."""
    name = row["name"]
    try:
        remembered = msgspec.json.decode(row["entries"], type=Entries)
    except (msgspec.DecodeError, TypeError):
        raise DatabaseError(messages.event_memory_is_damaged(name)) from None
    stops = stops_of(remembered, aliases)
    entries = dict(remembered)
    links = {}
    for key, supplier_name, properties in row["links"]:
        links[key] = _values_on_link(name, key, properties)
        if links[key] != stops.get(key):
            earlier = remembered[key].earlier if key in remembered else ()
            entries[key] = EventEntry(supplier_name, True, links[key], earlier)
    return StoredEvent(
        name=name,
        opened=row["opened"].to_native(),
        closed=row["closed"] and row["closed"].to_native(),
        entries=entries,
        aliases=aliases,
        remembered=remembered,
        links=links,
        has_stray_links=row["all_links"] > len(row["links"]),
    )


def _values_on_link(event: str, key: str, properties: Properties) -> Values:
    """Return the columns that a link holds, and refuse a value that is none of its column's."""
    values = {}
    for name in value_columns():
        value = properties.get(name)
        if value is None:
            continue
        column = COLUMNS[name]
        if column.kind == "date":
            value = day_number_of(value)
        if (
            value is None
            or type(value) not in (int, float)
            or not math.isfinite(value)
            or not 0 <= value <= column.most
        ):
            raise DatabaseError(messages.event_link_is_unusable(event, key, name, column.allowed))
        values[name] = float(value)
    return values


def write_event(store: NetworkStore, tx: Transaction, event: StoredEvent) -> None:
    """Let an event's node remember its entries, and give it a link to each stopped supplier."""
    stops = event.stops
    if event.entries != event.remembered or event.links != stops:
        memory = msgspec.json.encode(event.entries, order="sorted").decode()
        store.run(
            tx, "internal/remember_event", name=event.name, entries=memory, stops=sorted(stops)
        )

    def properties(key: str) -> Properties:
        """Return what to set on a link. A None removes the value, and users' own ones stay."""
        return {column: as_stored(column, stops[key].get(column)) for column in value_columns()}

    if event.has_stray_links or any(stops.get(key) != said for key, said in event.links.items()):
        staying = {key: properties(key) for key in event.links if key in stops}
        store.run(tx, "internal/update_stops", name=event.name, stops=staying)
    missing = {key: properties(key) for key in stops if key not in event.links}
    if missing:
        store.run(tx, "internal/create_stops", name=event.name, stops=missing)


def relink_events(store: NetworkStore, tx: Transaction, record: NetworkRecord) -> None:
    """Remember what was edited on the open events' links, and bring back those that were cut."""
    for event in readable_open_events(store, tx, record):
        if not event.is_stored_whole:
            write_event(store, tx, event)


def readable_open_events(
    store: NetworkStore, tx: Transaction, record: NetworkRecord
) -> Iterator[StoredEvent]:
    """Yield the open events, but none with a bad value: that must not hold up work on another."""
    for name in open_event_names(store, tx, record):
        try:
            yield from read_events(store, tx, record, [name])
        except DatabaseError:
            continue


def open_event_names(store: NetworkStore, tx: Transaction, record: NetworkRecord) -> list[str]:
    """Name the events that are open, in alphabetical order."""
    if "has_events" not in record:
        return []
    return [name for name, is_closed in store.event_states(tx).items() if not is_closed]


def relink_if_needed(store: NetworkStore) -> list[StoredEvent]:
    """Do `relink_events` in a transaction of its own, unless nothing is amiss.

    Returns the open events as they then are.
    """

    def read(tx: Transaction) -> list[StoredEvent]:
        """Read the open events, also of a network on which a job was cut short."""
        return list(readable_open_events(store, tx, store.record(tx)))

    events = store.connection.read(read)
    if all(event.is_stored_whole for event in events):
        return events
    writer = replace(store, takes_unfinished=True)
    writer.write(lambda tx, record: relink_events(store, tx, record), repeatable=True)
    return store.connection.read(read)


def relink_after_load(store: NetworkStore) -> list[str]:
    """Mend the links, and return a warning for each open event whose suppliers are gone."""
    warnings: list[str] = []
    for event in relink_if_needed(store):
        gone = gone_suppliers(event, list(event.links))
        if gone:
            warnings.append(messages.event_stops_gone_suppliers(event.name, list(gone.items())))
    return warnings


def gone_suppliers(event: StoredEvent, present: Sequence[str]) -> dict[str, str]:
    """Return the name of each supplier that an event stops and that is not present, by its key."""
    today = after_merges(event.entries, event.aliases)
    absent = sorted(today.keys() - set(present))
    return {key: today[key].name for key in absent if today[key].stopped}


@contextmanager
def links_following_merges(
    store: NetworkStore, tx: Transaction, record: NetworkRecord
) -> Iterator[None]:
    """Move the links of all events to where they belong after the merges or undos of a block."""
    before = read_events(store, tx, record)
    yield
    if not before:
        return
    after = read_events(store, tx, store.record(tx))
    # A link that is still where the merges had put it is no user's edit.
    for earlier, event in zip(before, after, strict=True):
        write_event(store, tx, replace(event, entries=earlier.entries))
