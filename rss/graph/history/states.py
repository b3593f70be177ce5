"""Keep each day's last state of an event that has dates, for `rss status --since`.

A state is the whole network with its event, packed as for a plan. It is kept after each command
that writes, in a transaction of its own, so that it can never undo or hold up that command.
"""

from contextlib import suppress
from dataclasses import replace
from datetime import date

from rss.errors import RssError
from rss.graph.connection import Transaction
from rss.graph.events.nodes import open_event_names
from rss.graph.history.past_networks import MOST_BYTES_IN_ALL, pack_if_it_fits, unpack
from rss.graph.pull.network import pull_network
from rss.graph.pull.snapshot import digest
from rss.graph.pull.times import may_have_dates
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord
from rss.model.network import SupplyNetwork, has_calendar


def keep_state(store: NetworkStore, today: date) -> None:
    """Keep the state of the store's event as today's, if it has dates and has changed."""
    store = replace(store, today=today, warnings=[])

    def read(tx: Transaction, record: NetworkRecord) -> tuple[str, bytes | None] | None:
        """Return the state's fingerprint and its bytes, or None if there is nothing to keep."""
        if not may_have_dates(store, tx, record):
            return None
        network = pull_network(store, tx, record, with_attributes=False)
        if not has_calendar(network) or network.unusable:
            return None
        if network.history.is_live:  # tomorrow this will be the stock of a day gone by
            network = network.replace(
                history=replace(network.history, is_live=False, undated_on=today)
            )
        fingerprint = digest(network)
        kept = store.run(tx, "internal/kept_state", day=today, with_data=False)
        if kept and kept[0]["fingerprint"] == fingerprint:
            return None
        return fingerprint, pack_if_it_fits(network, network.counts())

    def write(tx: Transaction, record: NetworkRecord) -> None:
        """Store the state."""
        store.run(
            tx,
            "internal/keep_state",
            day=today,
            fingerprint=fingerprint,
            data=data,
            bytes=len(data or b""),
            most=MOST_BYTES_IN_ALL,
        )

    # The next reader is told of a network that cannot be pulled, and of a state that is not kept.
    with suppress(RssError):
        fingerprint, data = store.read(read) or ("", None)
        if data:
            store.write(write, repeatable=True)


def keep_all_states(store: NetworkStore, today: date) -> None:
    """Do `keep_state` for the unnamed event and each open one, after a change of the network."""
    names: list[str] = []
    with suppress(RssError):
        names = store.read(lambda tx, record: open_event_names(store, tx, record))
    for events in [(), *((name,) for name in names)]:
        keep_state(replace(store, events=events), today)


def read_state(store: NetworkStore, tx: Transaction, day: date) -> SupplyNetwork | None:
    """Return the last state that was kept on or before a day, or None if there is none."""
    rows = store.run(tx, "internal/kept_state", day=day, with_data=True)
    return unpack(rows[0]["data"]) if rows else None
