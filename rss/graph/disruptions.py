"""Mark a disruption in the graph, and say what that changes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rss.analysis.find.selector import Selector
from rss.arguments import argument, checked_number, checked_whole
from rss.errors import DatabaseError, InputError, UsageError
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import among
from rss.graph.event.census import Census, keep_census, take_census
from rss.graph.history.log import damage_of, write_event
from rss.graph.places import store_places
from rss.graph.pull.affected_part import at_risk, nodes_meant, reach_of
from rss.graph.pull.network import Part, pull_network, pull_suppliers
from rss.graph.store.network_store import NetworkStore, Record
from rss.graph.suppliers import count_products, pull_candidates
from rss.graph.sync.properties import later_columns
from rss.model.disruptions import at_random
from rss.model.disruptions import targeted as largest_first
from rss.model.durations import days_of
from rss.model.network import Flags, SupplyNetwork
from rss.model.objective import Objective
from rss.model.result import Changes
from rss.wording import counted

_NAMED = 3  # suppliers in the log's summary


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


@dataclass(frozen=True)
class _View:
    """As much of the network as a change needs, and whom the order means in it."""

    network: SupplyNetwork
    chosen: Flags
    near: tuple[Census, Part] | None = None  # None if the network has all suppliers
    problem: str = ""  # why it has nothing but them


def change(
    store: NetworkStore, order: Order, times: Mapping[str, float | str | None], dry_run: bool
) -> Disruption:
    def apply(tx: Transaction, record: Record) -> Disruption:
        selected, facts = _select(store, tx, record, order.selector)
        view = _near_view(store, tx, record, order, names, selected) or _whole_view(
            store, tx, record, order, names, selected
        )
        network, chosen = view.network, view.chosen
        before = network.disrupted
        after = chosen | (before & (not order.clear)) if order.stop else before & ~chosen
        ids = [network.suppliers[s] for s in np.flatnonzero(chosen)]
        result = Disruption(_outcome(store, tx, view, after))
        if days:
            result["timed"] = len(ids)
        if view.problem:
            facts["warnings"].append(f"The damage could not be measured. {view.problem}")
        result.update(facts, dry_run=dry_run)
        if not dry_run:
            census = _write(store, tx, record, order, view, ids, days)
            _log(store, tx, result, ids, order, census)
        return result

    order = replace(order, seed=checked_whole("seed", order.seed))
    days = {name: _days(name, value) for name, value in times.items() if value is not None}
    # A retry reads the names again.
    names = [order.names] if isinstance(order.names, str) else list(order.names)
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


def _near_view(
    store: NetworkStore,
    tx: Transaction,
    record: Record,
    order: Order,
    names: list[str],
    selected: list[str],
) -> _View | None:
    """What the disruption reaches, before and after. None where only the whole will do."""
    if store.layout.mapped_as or order.targeted:
        return None
    if order.random:
        everyone = pull_suppliers(store, tx, record, with_attributes=False)
        drawn = np.flatnonzero(_chosen(everyone, order, names, selected))
        order, names, selected = (
            replace(order, random=0),
            [],
            [everyone.suppliers[s] for s in drawn],
        )
    try:
        census = take_census(store, tx, record)
        if census.has_twins:  # the index may find just one of the two, and a whole pull refuses
            return None
        meant = nodes_meant(store, tx, record, [*names, *selected])
        part = reach_of(store, tx, census, [*meant, *census.linked])
        network = pull_network(store, tx, record, part=part, with_attributes=False)
    except DatabaseError:
        return None
    try:
        return _View(network, _chosen(network, order, names, selected), (census, part))
    except InputError:  # for a hint that knows all names
        pull_suppliers(store, tx, record, with_attributes=False).flags_for(names)
        raise


def _whole_view(
    store: NetworkStore,
    tx: Transaction,
    record: Record,
    order: Order,
    names: list[str],
    selected: list[str],
) -> _View:
    problem = ""
    try:
        network = pull_network(store, tx, record, with_attributes=False, with_later_columns=False)
    except DatabaseError as error:
        if order.targeted:
            raise
        # A bad weight somewhere must not keep anyone from recording an event.
        network, problem = pull_suppliers(store, tx, record, with_attributes=False), str(error)
    return _View(network, _chosen(network, order, names, selected), problem=problem)


def _chosen(network: SupplyNetwork, order: Order, names: list[str], selected: list[str]) -> Flags:
    chosen = network.flags_for(names) | network.flags_for(selected)
    rng = np.random.default_rng(order.seed)
    for draw, count in ((largest_first, order.targeted), (at_random, order.random)):
        down = chosen if order.clear else chosen | network.disrupted
        chosen |= draw(network.replace(disrupted=down), count, rng)
    return chosen


def _write(
    store: NetworkStore,
    tx: Transaction,
    record: Record,
    order: Order,
    view: _View,
    ids: list[str],
    days: Mapping[str, float],
) -> Census | None:
    """Returns the census after it, where that follows from the one before."""
    if order.clear:
        store.run(tx, "internal/clear_former")
    nodes = view.near[1].suppliers if view.near else None
    stop, restore = (ids, []) if order.stop else ([], ids)
    flags = {"stop": stop, "restore": restore, "clear": order.clear}
    ((down,),) = store.run(tx, "internal/set_disrupted", among(nodes), nodes=nodes, **flags)
    if view.near is None:
        store.label_disrupted(tx)
    if days:
        values = {store.layout.properties[name]: value for name, value in days.items()}
        query = "internal/set_supplier_values"
        store.run(tx, query, among(nodes), nodes=nodes, ids=ids, values=values)
        store.run(tx, "internal/update_record", changes=later_columns(record, days))
    if view.near is None:
        return None
    census, part = view.near
    return replace(census, down=down, orphans=at_risk(store, tx, list({*part.products})))


def _outcome(store: NetworkStore, tx: Transaction, view: _View, after: Flags) -> dict[str, Any]:
    def damage(objective: Objective) -> dict[str, Any]:
        states = {"before": network, "after": network.replace(disrupted=after)}
        return {key: damage_of(state, objective) for key, state in states.items()}

    network = view.network
    before, ids, names = network.disrupted, network.suppliers, network.supplier_names
    changed = np.flatnonzero(before != after)
    suppliers, sizes = len(ids), np.diff(network.supplies.indptr)[changed]
    if view.near:
        census, part = view.near
        suppliers = census.totals["suppliers"]
        sizes[:] = count_products(store, tx, [ids[s] for s in changed], part.suppliers)
    largest = changed[np.argsort(-sizes, kind="stable")]
    return {
        "newly_disrupted": int((after & ~before).sum()),
        "restored": int((before & ~after).sum()),
        "disrupted": int(after.sum()),
        "suppliers": suppliers,
        "changed": [
            {"id": ids[s], "name": names[s], "disrupted": bool(after[s])} for s in largest.tolist()
        ],
        **({"before": None, "after": None} if view.problem else damage(Objective(0.5, False))),
        "cascade": damage(Objective(0.5, True)) if network.has_tiers else None,
    }


def _log(
    store: NetworkStore,
    tx: Transaction,
    result: Disruption,
    ids: list[str],
    order: Order,
    census: Census | None,
) -> None:
    verbs = {"newly_disrupted": "disrupted", "restored": "restored", "timed": "set the days of"}
    done = [
        f"{v} {counted(result[key], 'supplier')}" for key, v in verbs.items() if result.get(key)
    ]
    if not done:
        if not store.layout.mapped_as:
            keep_census(store, tx, census)
        return
    named = [entry["name"] for entry in result["changed"]] or ids
    whom = "; ".join(named[:_NAMED]) + "; ..." * (len(named) > _NAMED)
    summary = f"{', '.join(done).capitalize()}: {whom}"
    summary += f" ({result['selected_by']})" if result.get("selected_by") else ""
    only_restores = result["restored"] and len(done) == 1
    kind = "disrupt" if order.stop and not only_restores else "restore"
    state = {"disrupted": result["disrupted"], **(result["after"] or {})}
    changed = [entry["id"] for entry in result["changed"]]
    write_event(store, tx, kind, summary, state, changed or ids, census)


def _days(name: str, value: float | str) -> float:
    if not isinstance(value, str):
        return checked_number(name, value, "a number of days that is 0 or more")
    try:
        return days_of(value)
    except UsageError as error:
        raise UsageError(f"{argument(name)}: {error}") from None
