"""The status of a stored network."""

from dataclasses import replace
from typing import Any

from rss.analysis.status import Status, status_of
from rss.graph.connection import Transaction
from rss.graph.event.census import take_census
from rss.graph.pull.affected_part import pull_reach
from rss.graph.pull.network import pull_network
from rss.graph.store.network_store import NetworkStore, Record
from rss.model.objective import Objective


def read_status(
    store: NetworkStore, theta: float, cascade: bool, horizon: float | None, firm: str | None
) -> Status:
    def measure(tx: Transaction, record: Record) -> Status:
        in_days = horizon is not None or firm is not None
        if in_days or store.layout.mapped_as:
            whole = pull_network(
                store, tx, record, with_attributes=False, with_later_columns=in_days
            )
            return status_of(whole, Objective.of(whole, theta, cascade, horizon), firm)
        census = take_census(store, tx, record)
        totals: dict[str, Any] = census.totals
        # With tiers, a status gives the figures of the cascade too.
        result = status_of(pull_reach(store, tx, record, census, cascade=True), stated)
        return replace(result, **totals)

    stated = Objective(theta, cascade, horizon)
    return store.read(measure)
