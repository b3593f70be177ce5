"""Mark a disruption in the graph, and measure it with the analysis queries."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from rss.analysis.find.selector import Selector
from rss.analysis.status import Status, status_of
from rss.arguments import argument, checked_number, checked_whole
from rss.errors import DatabaseError, UsageError
from rss.graph.connection import Transaction
from rss.graph.history.log import damage_of, write_event
from rss.graph.places import store_places
from rss.graph.store.network_store import NetworkStore, Record
from rss.graph.suppliers import pull_candidates
from rss.graph.sync.properties import later_columns
from rss.graph.sync.pull import pull_network, pull_suppliers
from rss.model.disruptions import at_random
from rss.model.disruptions import targeted as largest_first
from rss.model.durations import days_of
from rss.model.network import Flags, SupplyNetwork
from rss.model.objective import Objective
from rss.model.result import Changes
from rss.wording import counted

_NAMED = 3  # suppliers in the log's summary


def read_status(
    store: NetworkStore, theta: float, cascade: bool, horizon: float | None, firm: str | None
) -> Status:
    stated, timed = Objective(theta, cascade, horizon), horizon is not None

    def measure(tx: Transaction, record: Record) -> Status:
        # The analysis queries know the standard labels only, and no cascade.
        in_cypher = not (cascade or timed or firm is not None or store.layout.mapped_as)
        if not in_cypher or (counts := store.run(tx, "counts")[0])["linked_suppliers"]:
            lean = {"with_attributes": False, "with_later_columns": timed or firm is not None}
            network = pull_network(store, tx, record, **lean)
            return status_of(network, Objective.of(network, theta, cascade, horizon), firm)
        # This refuses the weights and flags that Cypher would silently take for unset.
        pull_network(store, tx, record, damage_only=True, with_attributes=False)
        unfilled = [dict(row) for row in store.run(tx, "unfilled_manufacturers")]
        return Status(
            **counts,
            **store.run(tx, "metrics", theta=stated.theta)[0],
            orphaned_products=sum(row["orphaned"] for row in unfilled),
            unfilled_manufacturers=len(unfilled),
            recovery_degrees=[dict(row) for row in store.run(tx, "recovery_degrees")],
            unfilled=unfilled,
        )

    return store.read(measure)


class Disruption(Changes):
    """What `disrupt` or `restore` did: the counts, who changed, and the damage before and after."""


@dataclass(frozen=True)
class Order:
    """Whom to disrupt or restore."""

    stop: bool  # else restore
    names: Iterable[str]
    selector: Selector
    random: int = 0
    targeted: int = 0
    clear: bool = False
    seed: int = 0


def change(
    store: NetworkStore, order: Order, times: Mapping[str, float | str | None], dry_run: bool
) -> Disruption:
    def apply(tx: Transaction, record: Record) -> Disruption:
        selected, facts = _select(store, tx, record, order.selector)
        network, problem = _network(store, tx, record, order)
        chosen = network.flags_for(names) | network.flags_for(selected)
        rng = np.random.default_rng(seed)
        for draw, count in ((largest_first, order.targeted), (at_random, order.random)):
            down = chosen if order.clear else chosen | network.disrupted
            chosen |= draw(network.replace(disrupted=down), count, rng)
        before = network.disrupted
        after = chosen | (before & (not order.clear)) if order.stop else before & ~chosen
        ids = [network.suppliers[s] for s in np.flatnonzero(chosen)]
        if not dry_run:
            _write(store, tx, record, order, ids, days)
        result = Disruption(_outcome(network, after, measurable=not problem))
        if days:
            result["timed"] = len(ids)
        if problem:
            facts["warnings"].append(f"The damage could not be measured. {problem}")
        result.update(facts, dry_run=dry_run)
        if not dry_run:
            _log(store, tx, result, ids, order)
        return result

    seed = checked_whole("seed", order.seed)
    days = {name: _days(name, value) for name, value in times.items() if value is not None}
    # A retry reads the names again.
    names = order.names if isinstance(order.names, str) else list(order.names)
    if days and not (names or order.selector or order.random or order.targeted):
        raise UsageError(
            f"{argument(next(iter(days)))} is set on the suppliers that you select. Name them, or "
            f"give {argument('where')}."
        )
    if dry_run:
        return store.read(apply)
    result = store.write(apply)
    if order.selector.area:
        store_places(store)
    return result


def _select(
    store: NetworkStore, tx: Transaction, record: Record, selector: Selector
) -> tuple[list[str], dict[str, Any]]:
    """The ids, and the keys of the result that describe the selection."""
    if not selector:
        return [], {"warnings": []}
    network, elsewhere = pull_candidates(store, tx, record, selector)
    chosen = selector.select(network, strict=True, elsewhere=elsewhere)
    ids = [network.suppliers[s] for s in np.flatnonzero(chosen.flags)]
    facts: dict[str, Any] = {"selected": len(ids), "selected_by": ", ".join(chosen.words)}
    if chosen.unplaced is not None:
        facts["unplaced"] = int(chosen.unplaced.sum())
    return ids, facts | {"unknown": chosen.unknown, "warnings": chosen.warnings}


def _network(
    store: NetworkStore, tx: Transaction, record: Record, order: Order
) -> tuple[SupplyNetwork, str]:
    """The whole network; or its suppliers alone, and what is wrong with the rest."""
    try:
        return pull_network(store, tx, record, with_attributes=False, with_later_columns=False), ""
    except DatabaseError as error:
        if order.targeted:
            raise
        # A bad weight somewhere must not keep anyone from recording an event.
        return pull_suppliers(store, tx, record, with_attributes=False), str(error)


def _write(
    store: NetworkStore,
    tx: Transaction,
    record: Record,
    order: Order,
    ids: list[str],
    days: Mapping[str, float],
) -> None:
    if order.clear:
        store.run(tx, "internal/clear_former")
    stop, restore = (ids, []) if order.stop else ([], ids)
    store.run(tx, "internal/set_disrupted", stop=stop, restore=restore, clear=order.clear)
    store.label_disrupted(tx)
    if days:
        values = {store.layout.properties[name]: value for name, value in days.items()}
        store.run(tx, "internal/set_supplier_values", ids=ids, values=values)
        store.run(tx, "internal/update_record", changes=later_columns(record, days))


def _outcome(network: SupplyNetwork, after: Flags, measurable: bool) -> dict[str, Any]:
    def damage(objective: Objective) -> dict[str, Any]:
        states = {"before": network, "after": network.replace(disrupted=after)}
        return {key: damage_of(state, objective) for key, state in states.items()}

    before, ids, names = network.disrupted, network.suppliers, network.supplier_names
    changed = np.flatnonzero(before != after)
    largest = changed[np.argsort(-np.diff(network.supplies.indptr)[changed], kind="stable")]
    return {
        "newly_disrupted": int((after & ~before).sum()),
        "restored": int((before & ~after).sum()),
        "disrupted": int(after.sum()),
        "suppliers": len(ids),
        "changed": [
            {"id": ids[s], "name": names[s], "disrupted": bool(after[s])} for s in largest.tolist()
        ],
        **(damage(Objective(0.5, False)) if measurable else {"before": None, "after": None}),
        "cascade": damage(Objective(0.5, True)) if network.has_tiers else None,
    }


def _log(
    store: NetworkStore, tx: Transaction, result: Disruption, ids: list[str], order: Order
) -> None:
    verbs = {"newly_disrupted": "disrupted", "restored": "restored", "timed": "set the days of"}
    done = [
        f"{v} {counted(result[key], 'supplier')}" for key, v in verbs.items() if result.get(key)
    ]
    if not done:
        return
    named = [entry["name"] for entry in result["changed"]] or ids
    whom = "; ".join(named[:_NAMED]) + "; ..." * (len(named) > _NAMED)
    summary = f"{', '.join(done).capitalize()}: {whom}"
    summary += f" ({result['selected_by']})" if result.get("selected_by") else ""
    only_restores = result["restored"] and len(done) == 1
    kind = "disrupt" if order.stop and not only_restores else "restore"
    state = {"disrupted": result["disrupted"], **(result["after"] or {})}
    write_event(store, tx, kind, summary, state, [e["id"] for e in result["changed"]] or ids)


def _days(name: str, value: float | str) -> float:
    if not isinstance(value, str):
        return checked_number(name, value, "a number of days that is 0 or more")
    try:
        return days_of(value)
    except UsageError as error:
        raise UsageError(f"{argument(name)}: {error}") from None
