"""Keep each load's count of stock and list of shipments, and give them to a network that is pulled.

Each is one `RssHistory` node. Those about the same stock form a *series*. An event needs the
records since its first stop, and of each series the last one before. So a newer count changes only
what is still to come.
"""

import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from rss.graph.connection import Transaction
from rss.graph.history import packing
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord, Properties
from rss.model.dates import date_of
from rss.model.history import ShipmentList, StockCount
from rss.model.network import SupplyNetwork, today_of
from rss.model.result import JsonObject

_KEPT_FOR = timedelta(days=366)


def with_counts(
    network: SupplyNetwork, store: NetworkStore, tx: Transaction, record: NetworkRecord
) -> SupplyNetwork:
    """Return a pulled network with the counts and the lists of shipments that its event needs."""
    if "has_counts" not in record and "has_shipment_lists" not in record:
        return network
    counts = []
    lists = []
    for row in store.run(tx, "internal/kept_records", first_day=_first_day(network)):
        facts = packing.unpacked(row["data"])
        if row["kind"] == "stock":
            counts.append(packing.count_of(facts))
        else:
            lists.append(packing.list_of(facts))
    history = replace(network.history, counts=tuple(counts), shipment_lists=tuple(lists))
    return network.replace(history=history)


def last_counts(store: NetworkStore, tx: Transaction) -> list[StockCount]:
    """Return the last count of each series, the oldest first."""
    rows = store.run(tx, "internal/kept_records", first_day=date.max)
    return [
        packing.count_of(packing.unpacked(row["data"])) for row in rows if row["kind"] == "stock"
    ]


def _first_day(network: SupplyNetwork) -> date:
    """Return the day of the event's first stop, or today."""
    starts = [span.start for spans in network.history.stops.values() for span in spans]
    starts += network.stopped_on[network.is_given("stopped_on")].tolist()
    return date_of(np.min([*starts, today_of(network).toordinal()]))


def records_of(counts: Sequence[StockCount], listed: ShipmentList | None) -> Iterator[Properties]:
    """Yield the properties of a node for each count, and for a list of shipments."""
    for count in counts:
        facts = packing.facts_of_count(count)
        series = _hash_of([count.column, list(dict.fromkeys(count.keys))])
        yield _record("stock", series, date_of(count.days.min()), date_of(count.days.max()), facts)
    if listed is not None:
        yield _record(
            "shipments", "shipments", listed.day, listed.day, packing.facts_of_list(listed)
        )


def _record(kind: str, series: str, first_day: date, day: date, facts: JsonObject) -> Properties:
    """Return the properties of one node."""
    return {
        "kind": kind,
        "series": series,
        "first_day": first_day,
        "day": day,
        "fingerprint": _hash_of(facts),
        "data": packing.packed(facts),
    }


def _hash_of(values: object) -> str:
    """Return a text that is equal for equal plain values."""
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:32]


def are_kept(store: NetworkStore, tx: Transaction, records: Sequence[Properties]) -> bool:
    """Tell whether these are the very records that the last load of their kind has kept."""
    if not records:
        return True
    latest = {row["fingerprint"] for row in store.run(tx, "internal/latest_records")}
    return latest.issuperset(properties["fingerprint"] for properties in records)


def keep_records(store: NetworkStore, tx: Transaction, records: Sequence[Properties]) -> None:
    """Store some records, and drop those of their series that are over a year older."""
    for properties in records:
        kept_from = max(properties["day"], date.min + _KEPT_FOR) - _KEPT_FOR
        store.run(tx, "internal/keep_record", properties=properties, kept_from=kept_from)
        entry = "has_counts" if properties["kind"] == "stock" else "has_shipment_lists"
        store.update_record(tx, {entry: True})
