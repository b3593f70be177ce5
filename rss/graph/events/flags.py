"""Warn whoever asks about the unnamed event, which is the suppliers' `disrupted` flags.

Its answer leaves out the named events. And a job that rewrites the suppliers takes the flags with
it. To notice that, the latest entry of the log has `flags_set`: the id of each supplier that rss
has flagged and has not been told to restore. An entry of a load, of a merge or of an earlier
release has only the number of those that were down.
"""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import among
from rss.graph.events.entries import Values
from rss.graph.events.nodes import open_event_names
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord
from rss.messages import events as messages
from rss.model.event import disrupted_positions
from rss.model.network import SupplyNetwork


class LoggedFlags(NamedTuple):
    """What the latest entry of the unnamed event's log says of the flags.

    Attributes:
        ids: The suppliers that should be flagged. None if the entry does not name them.
        number: How many suppliers were down, or 0 if that is not known.
    """

    ids: list[str] | None
    number: int

    def vanished(self, down: Collection[str]) -> tuple[int, list[str]]:
        """Count the flags that are certainly gone, and return the ids that are known of them."""
        if self.ids is None:
            return max(self.number - len(down), 0), []
        ids = [key for key in self.ids if key not in down]
        return len(ids), ids


def logged_flags(store: NetworkStore, tx: Transaction, record: NetworkRecord) -> LoggedFlags:
    """Read what the log says of the flags. With no log, no flag was set."""
    rows = store.run(tx, "internal/logged_flags") if record else []
    if not rows:
        return LoggedFlags([], 0)
    return LoggedFlags(rows[0]["flags_set"], rows[0]["disrupted"] or 0)


def warn_of_what_flags_miss(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, network: SupplyNetwork
) -> None:
    """Name the open events and the vanished flags, unless the store is about a named event.

    `network` must hold every disrupted supplier, as the affected part does.
    """
    if store.events:
        return
    warn_of_open_events(store, tx, record)
    warn_of_vanished_flags(store, logged_flags(store, tx, record), disrupted_positions(network))


def warn_of_open_events(store: NetworkStore, tx: Transaction, record: NetworkRecord) -> None:
    """Name the open events, which an answer about the flags leaves out."""
    names = open_event_names(store, tx, record)
    if names:
        store.warn(messages.open_events_are_left_out(names))


def warn_of_vanished_flags(store: NetworkStore, logged: LoggedFlags, down: Collection[str]) -> None:
    """Warn if suppliers that the log has as disrupted are not among those that are `down`."""
    count, ids = logged.vanished(down)
    if count:
        store.warn(messages.flags_have_vanished(count, ids))


def warn_of_overwritten_values(
    store: NetworkStore, tx: Transaction, values: Mapping[str, Values], nodes: list[str] | None
) -> None:
    """Give the old values that these new ones replace, on a graph that rss did not load.

    Args:
        store: The network.
        tx: A transaction that has not written them yet.
        values: The new values, by the supplier's id.
        nodes: The element ids among which the suppliers are, or None for all.
    """
    columns = sorted({name for new in values.values() for name in new})
    keys = [store.layout.properties[name] for name in columns]
    query = "internal/supplier_values"
    rows = store.run(tx, query, among(nodes), nodes=nodes, ids=list(values), keys=keys)
    for position, (column, key) in enumerate(zip(columns, keys, strict=True)):
        old = [
            (row["id"], str(row["values"][position]))
            for row in rows
            if row["values"][position] not in (None, values[row["id"]].get(column))
            and column in values[row["id"]]
        ]
        if old:
            store.warn(messages.days_overwrite_own_values(column, key, sorted(old)))
