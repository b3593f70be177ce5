"""List the named events of a network, and close one."""

from dataclasses import replace
from datetime import datetime
from typing import TypedDict

from rss.graph.connection import Transaction
from rss.graph.events.changing import event_to_change
from rss.graph.events.nodes import StoredEvent, read_events, write_event
from rss.graph.history.log import write_log_entry
from rss.graph.history.plan_nodes import read_plan_nodes
from rss.graph.store.network_store import NetworkStore, checked_events
from rss.graph.store.schema import NetworkRecord
from rss.model.result import Changes, Events


class EventRow(TypedDict):
    """One row of `Graph.events`."""

    name: str
    opened: str | None  # ISO 8601
    closed: str | None
    disrupted: int  # the suppliers that it stops, also those that the network no longer has
    plan: str | None  # the id of its current plan


def list_events(store: NetworkStore) -> Events:
    """Return a row for each event, the oldest first. A store with events lists only those."""

    def read(tx: Transaction, record: NetworkRecord) -> list[EventRow]:
        """Read the events, each with its latest plan."""
        events = read_events(store, tx, record, store.events or None)
        return [_row_of(store, tx, event) for event in events]

    rows = Events(dict(row) for row in store.read(read))
    rows.columns = tuple(EventRow.__annotations__)
    return rows


def close_event(store: NetworkStore, name: str) -> Changes:
    """Close an event for good, and return its row. It stays on record with its plans and log."""
    store = replace(store, events=checked_events(name))

    def write(tx: Transaction, record: NetworkRecord) -> EventRow:
        """Store the event as it stands, and mark it as closed."""
        event = event_to_change(store, tx, record)
        write_event(store, tx, event)
        store.run(tx, "internal/close_event")
        state = {"disrupted": len(event.stops)}
        write_log_entry(store, tx, "close", f"Closed event {event.name}", state)
        (closed,) = read_events(store, tx, record, store.events)
        return _row_of(store, tx, closed)

    return Changes(store.write(write))


def _row_of(store: NetworkStore, tx: Transaction, event: StoredEvent) -> EventRow:
    """Describe one event."""
    plans = read_plan_nodes(replace(store, events=(event.name,)), tx)
    return EventRow(
        name=event.name,
        opened=_as_text(event.opened),
        closed=_as_text(event.closed),
        disrupted=len(event.stops),
        plan=plans[-1]["id"] if plans else None,
    )


def _as_text(time: datetime | None) -> str | None:
    """Write a time as the log does."""
    return time.isoformat(timespec="seconds") if time else None
