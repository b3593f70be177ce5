"""The status of a stored network."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from rss.analysis.status import Status, status_of
from rss.errors import DatabaseError
from rss.graph.connection import Transaction
from rss.graph.event.census import keep_census, take_census
from rss.graph.event.reach import pull_reach
from rss.graph.store.network_store import NetworkStore, Record
from rss.graph.sync.pull import pull_network
from rss.model.objective import Objective

_SLOW_TO_COUNT = 500_000  # supply edges; about half a second


def read_status(
    store: NetworkStore, theta: float, cascade: bool, horizon: float | None, firm: str | None
) -> Status:
    def measure(tx: Transaction, record: Record) -> tuple[Status, bool]:
        """And whether a long count was made, which the next command could be spared."""
        in_days = horizon is not None or firm is not None
        if in_days or store.layout.mapped_as:
            whole = pull_network(
                store, tx, record, with_attributes=False, with_later_columns=in_days
            )
            return status_of(whole, Objective.of(whole, theta, cascade, horizon), firm), False
        census = take_census(store, tx, record)
        totals: dict[str, Any] = census.totals
        # With tiers, a status gives the figures of the cascade too.
        result = status_of(pull_reach(store, tx, record, census, cascade=True), stated)
        is_slow = "loaded_by" in record and totals["supply_edges"] >= _SLOW_TO_COUNT
        return replace(result, **totals), is_slow and bool(census.others) and not census.is_stored

    def keep(tx: Transaction, record: Record) -> None:
        keep_census(store, tx, take_census(store, tx, record), labels=False)

    stated = Objective(theta, cascade, horizon)
    result, is_worth_keeping = store.read(measure)
    if is_worth_keeping:
        with suppress(DatabaseError):  # a user who may only read counts again next time
            store.write(keep)
    return result
