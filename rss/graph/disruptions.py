"""Mark a disruption in the graph, and measure it with the analysis queries."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from rss.analysis.status import Status, status_of
from rss.errors import UsageError
from rss.graph.connection import Transaction
from rss.graph.store.network_store import NetworkStore, Record
from rss.graph.sync.pull import pull_network, pull_suppliers
from rss.metrics import check_theta
from rss.model.disruptions import at_random, matching_all
from rss.model.disruptions import targeted as largest_first
from rss.model.network import Flags, SupplyNetwork
from rss.model.objective import Objective


def read_status(store: NetworkStore, theta: float, cascade: bool) -> Status:
    check_theta(theta)

    def measure(tx: Transaction, record: Record) -> Status:
        # The analysis queries know the standard labels only, and no cascade.
        if cascade or store.layout.mapped_as:
            network = pull_network(store, tx, record, with_attributes=False)
            return status_of(network, Objective(theta, cascade))
        # This refuses the weights and flags that Cypher would silently take for unset.
        pull_network(store, tx, record, damage_only=True, with_attributes=False)
        unfilled = [dict(row) for row in store.run(tx, "unfilled_manufacturers")]
        return Status(
            **store.run(tx, "counts")[0],
            **store.run(tx, "metrics", theta=theta)[0],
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
) -> dict[str, int]:
    def choose_and_mark(tx: Transaction, record: Record) -> dict[str, int]:
        if targeted:
            network = pull_network(store, tx, record, with_attributes=bool(where))
        else:
            network = pull_suppliers(store, tx, with_attributes=bool(where))
        chosen = network.flags_for(wanted)
        if where:
            chosen |= matching_all(network, where)
        rng = np.random.default_rng(seed)
        for draw, count in ((largest_first, targeted), (at_random, random)):
            down = chosen if clear else chosen | network.disrupted
            chosen |= draw(network.replace(disrupted=down), count, rng)
        if clear:
            store.run(tx, "internal/clear_former")
        return _mark(store, tx, stop=_ids(network, chosen), restore=[], clear=clear)

    if seed < 0:
        raise UsageError(f"The seed must be 0 or more, not {seed}.")
    wanted = names if isinstance(names, str) else list(names)  # a retry reads them again
    return store.write(choose_and_mark)


def restore(store: NetworkStore, names: Iterable[str]) -> dict[str, int]:
    def unmark(tx: Transaction, record: Record) -> dict[str, int]:
        network = pull_suppliers(store, tx, with_attributes=False)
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
