"""Mark a disruption in the graph, and measure it with the analysis queries."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from rss.analysis.status import Status, status_of
from rss.arguments import argument, checked_number, checked_whole
from rss.errors import UsageError
from rss.graph.connection import Transaction
from rss.graph.store.network_store import NetworkStore, Record
from rss.graph.sync.properties import later_columns
from rss.graph.sync.pull import pull_network, pull_suppliers
from rss.model.disruptions import at_random, matching_all
from rss.model.disruptions import targeted as largest_first
from rss.model.durations import days_of
from rss.model.network import Flags, SupplyNetwork
from rss.model.objective import Objective


def read_status(store: NetworkStore, theta: float, cascade: bool, horizon: float | None) -> Status:
    stated, timed = Objective(theta, cascade, horizon), horizon is not None

    def measure(tx: Transaction, record: Record) -> Status:
        # The analysis queries know the standard labels only, and no cascade.
        if cascade or timed or store.layout.mapped_as:
            lean = {"with_attributes": False, "with_later_columns": timed}
            network = pull_network(store, tx, record, **lean)
            return status_of(network, Objective.of(network, theta, cascade, horizon))
        # This refuses the weights and flags that Cypher would silently take for unset.
        pull_network(store, tx, record, damage_only=True, with_attributes=False)
        unfilled = [dict(row) for row in store.run(tx, "unfilled_manufacturers")]
        return Status(
            **store.run(tx, "counts")[0],
            **store.run(tx, "metrics", theta=stated.theta)[0],
            orphaned_products=sum(row["orphaned"] for row in unfilled),
            unfilled_manufacturers=len(unfilled),
            recovery_degrees=[dict(row) for row in store.run(tx, "recovery_degrees")],
            unfilled=unfilled,
        )

    return store.read(measure)


def disrupt(
    store: NetworkStore,
    names: Iterable[str],
    where: Mapping[str, Any],
    random: int,
    targeted: int,
    clear: bool,
    seed: int,
    times: Mapping[str, float | str | None],
) -> dict[str, int]:
    def choose_and_mark(tx: Transaction, record: Record) -> dict[str, int]:
        if targeted:
            described = {"with_attributes": bool(where), "with_later_columns": bool(where)}
            network = pull_network(store, tx, record, **described)
        else:
            network = pull_suppliers(store, tx, record, with_attributes=bool(where))
        chosen = network.flags_for(wanted)
        if where:
            chosen |= matching_all(network, where)
        rng = np.random.default_rng(seed)
        for draw, count in ((largest_first, targeted), (at_random, random)):
            down = chosen if clear else chosen | network.disrupted
            chosen |= draw(network.replace(disrupted=down), count, rng)
        if clear:
            store.run(tx, "internal/clear_former")
        ids = _ids(network, chosen)
        counts = _mark(store, tx, stop=ids, restore=[], clear=clear)
        if days:
            values = {store.layout.properties[name]: value for name, value in days.items()}
            store.run(tx, "internal/set_supplier_values", ids=ids, values=values)
            store.run(tx, "internal/update_record", changes=later_columns(record, days))
            counts["timed"] = len(ids)
        return counts

    seed = checked_whole("seed", seed)
    days = {name: _days(name, value) for name, value in times.items() if value is not None}
    wanted = names if isinstance(names, str) else list(names)  # a retry reads them again
    if days and not (wanted or where or random or targeted):
        raise UsageError(
            f"{argument(next(iter(days)))} is set on the suppliers that you select. Name them, or "
            f"give {argument('where')}."
        )
    return store.write(choose_and_mark)


def _days(name: str, value: float | str) -> float:
    if not isinstance(value, str):
        return checked_number(name, value, "a number of days that is 0 or more")
    try:
        return days_of(value)
    except UsageError as error:
        raise UsageError(f"{argument(name)}: {error}") from None


def restore(store: NetworkStore, names: Iterable[str]) -> dict[str, int]:
    def unmark(tx: Transaction, record: Record) -> dict[str, int]:
        network = pull_suppliers(store, tx, record, with_attributes=False)
        chosen = _ids(network, network.flags_for(wanted))
        return _mark(store, tx, stop=[], restore=chosen, clear=False)

    wanted = names if isinstance(names, str) else list(names)
    return store.write(unmark)


def _ids(network: SupplyNetwork, flags: Flags) -> list[str]:
    return [network.suppliers[s] for s in np.flatnonzero(flags)]


def _mark(store: NetworkStore, tx: Transaction, **change: Any) -> dict[str, int]:
    counts = dict(store.run(tx, "internal/set_disrupted", **change)[0])
    store.label_disrupted(tx)
    return counts
