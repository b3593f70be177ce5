"""What a load does to the calendar: it dates stops and restarts, and keeps its counts."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from rss.errors import DatabaseError
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import STANDARD
from rss.graph.dates import changed_properties
from rss.graph.history.counts import are_kept, last_counts, records_of
from rss.graph.pull.network import pull_network
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import EARLIER_STOPS, NetworkRecord, Properties
from rss.graph.sync.difference import Difference, part_names
from rss.model.columns import DATE_COLUMNS
from rss.model.counts import as_counted_in, present_stock, stock_left_out, stock_not_given_before
from rss.model.history import BEFORE_ANY_EVENT, STOCK_COLUMNS, ShipmentList, StockCount
from rss.model.network import SupplyNetwork, as_of, changed_dates, stop_dates_of, today_of
from rss.model.reading import Reading


def date_the_changes(difference: Difference) -> None:
    """Put the dates that `stop_dates.py` gives in the place of the stored suppliers' plain updates.

    So a supplier that the input lets operate is back today, and one that stops again keeps its
    earlier stop. Raises InputError if a date cannot be true.
    """
    network, stored = difference.network, difference.stored
    if {*network.given, *stored.given}.isdisjoint(DATE_COLUMNS):
        return
    down = stored.disrupted.copy()
    news = {}
    for index, at in enumerate(difference.suppliers.stored_at.tolist()):
        if at >= 0:
            down[at] = _value_of(network, "disrupted", index, default=down[at])
            news[at] = _news_of(network, index, stored, at)
    updates = difference.suppliers.updates
    for at, own in news.items():
        for column in own.keys() & DATE_COLUMNS:
            updates.discard(at, column)
    news = {at: own for at, own in news.items() if own}
    for at, dates in changed_dates(as_of(stored, network.today), down, news).items():
        properties = changed_properties(stop_dates_of(stored, at), dates)
        updates.properties[at].update(properties)
        shown = {
            name: day and str(day) for name, day in properties.items() if name != EARLIER_STOPS
        }
        updates.changed[at].update(shown)


def _value_of(network: SupplyNetwork, column: str, supplier: int, default: float) -> float:
    """Return a supplier's value in a column, or the default if it is not given."""
    value = network.given[column].item(supplier) if column in network.given else np.nan
    return default if np.isnan(value) else value


def _news_of(
    network: SupplyNetwork, index: int, stored: SupplyNetwork, at: int
) -> dict[str, float]:
    """Return an input's dates for a supplier, and its `recovery_days` if they are a new answer."""
    news = {
        column: _value_of(network, column, index, np.nan)
        for column in (*DATE_COLUMNS, "recovery_days")
    }
    if news["recovery_days"] == stored.recovery_days[at]:
        del news["recovery_days"]
    return {column: value for column, value in news.items() if not np.isnan(value)}


def has_stock(network: SupplyNetwork) -> bool:
    """Tell whether a network gives any stock."""
    return any(name in network.given or name in network.items.given for name in STOCK_COLUMNS)


def undated_records(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, reading: Reading
) -> list[Properties]:
    """Return the records for stock that an earlier release stored, before the first count.

    That stock counts as from before any event. Its values must be kept before they are overwritten.
    """
    if "has_counts" in record or "unfinished" in record or not has_stock(reading.network):
        return []
    stored = _pull(store, tx, record)
    return list(records_of(present_stock(stored, BEFORE_ANY_EVENT), None)) if stored else []


def new_records(
    store: NetworkStore,
    tx: Transaction,
    record: NetworkRecord,
    reading: Reading,
    before: SupplyNetwork,
) -> list[Properties]:
    """Return the records of an input's counts and shipments, once its values have been written.

    `before` is the load's own pull of what was stored. There are no records if the same input was
    loaded last, on the same day.
    """
    given = reading.network
    lists_shipments = reading.lists_shipments or bool(given.shipments)
    loaded = _pull(store, tx, record) if has_stock(given) or lists_shipments else None
    if loaded is None:
        return []
    history = given.history
    day = history.undated_on or today_of(given)
    listed = None
    if lists_shipments:
        listed_on = history.shipment_lists[-1].day if history.shipment_lists else day
        listed = ShipmentList(listed_on, loaded.shipments)
    stated = [*history.counts, *_without_a_date(given, day.toordinal())]
    counts = as_counted_in(loaded, stated)
    if counts:
        earlier = last_counts(store, tx)
        last_day = max(int(count.days.max()) for count in counts)
        left_out = stock_left_out(earlier, loaded, last_day)
        added = stock_not_given_before(earlier, counts, before.replace(products=part_names(before)))
        counts = [*added, *counts, *left_out]
    records = list(records_of(counts, listed))
    return [] if are_kept(store, tx, records) else records


def _without_a_date(network: SupplyNetwork, day: int) -> list[StockCount]:
    """Return the stock that none of a network's counts lists, as counts of one day."""
    dated = {(count.column, key) for count in network.history.counts for key in count.keys}
    return [
        count.only(np.array([(count.column, key) not in dated for key in count.keys], bool))
        for count in present_stock(network, day)
    ]


def _pull(store: NetworkStore, tx: Transaction, record: NetworkRecord) -> SupplyNetwork | None:
    """Pull the network as a question sees it, or return None if a stored value is unusable."""
    reader = replace(store, layout=STANDARD, warnings=[])
    with suppress(DatabaseError):
        return pull_network(reader, tx, record, with_attributes=False)
    return None
