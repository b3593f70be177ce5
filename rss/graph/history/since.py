"""Say what has changed since a plan was made, and what its picks would do today.

Both networks, `then` and `now`, may be only the part that their disruption hits.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rss.errors import InputError
from rss.graph.sync.difference import inverse
from rss.messages import calendar as calendar_messages
from rss.messages import stored_items as item_messages
from rss.messages import stored_plans as messages
from rss.model.columns import COLUMNS, ITEM_COLUMNS, UNCERTAIN_COLUMNS, Column, Entity
from rss.model.damage import direct_damage
from rss.model.dated_answer import days_passed
from rss.model.dates import date_of
from rss.model.evaluation import days_after, evaluate
from rss.model.items import Items
from rss.model.network import Indices, SupplyNetwork, has_calendar, today_of
from rss.model.objective import Objective
from rss.model.plan import OVERDUE_DAYS, Metrics, Plan
from rss.wording import duration, money, units


def changes_since(
    plan: Plan, then: SupplyNetwork | None, now: SupplyNetwork, suppliers: SupplyNetwork
) -> tuple[str, ...]:
    """Return the messages for a stale plan's `changes`.

    Args:
        plan: The plan.
        then: The network that it was made for, or None if that was not kept.
        now: As much of today's network as the plan's fingerprint covers.
        suppliers: Today's suppliers, at least those that are down now or were down then.
    """
    picks = {pick.id: pick.name for pick in plan.suppliers}
    changes = list(_supplier_changes(picks, then, suppliers))
    if then is None:
        changes.append(messages.past_network_was_not_kept())
    else:
        changes += _network_changes(then, now, with_times=plan.horizon is not None)
    changes += currency_changes(plan, now)
    if not changes:
        changes.append(messages.names_or_edges_have_changed())
    return (*changes, *_effect_today(plan, now))


def changes_between(then: SupplyNetwork, now: SupplyNetwork, *, with_times: bool) -> list[str]:
    """Say in what two states of a network differ: who is down, the sources and the values."""
    return [*_supplier_changes({}, then, now), *_network_changes(then, now, with_times=with_times)]


def _network_changes(then: SupplyNetwork, now: SupplyNetwork, *, with_times: bool) -> list[str]:
    """Say what has changed beside who is down. The times count only `with_times`."""
    changes = [*_orphan_changes(then, now), *_size_changes(then, now)]
    changes += _value_changes(then, now, with_times)
    changes += _unit_changes(then, now, with_times)
    if with_times and has_calendar(then) and _last_count(then) != _last_count(now):
        changes.append(calendar_messages.stock_was_counted_since())
    return changes


def currency_changes(plan: Plan, now: SupplyNetwork) -> list[str]:
    """Say so if the plan's money is in another currency than the network's.

    No fingerprint covers currencies, so that learning one leaves the stored plans fresh.
    """
    pairs = [
        (plan.currency, now.currency),
        (plan.cost_currency, now.currencies.get("recovery_cost")),
    ]
    return [
        item_messages.currency_changed_since(old, new)
        for old, new in dict.fromkeys(pairs)
        if old and new and old != new
    ]


def _disrupted_names(network: SupplyNetwork) -> dict[str, str]:
    """Map the id of each disrupted supplier to its name."""
    positions = np.flatnonzero(network.disrupted).tolist()
    return {network.suppliers[index]: network.supplier_names[index] for index in positions}


def _supplier_changes(
    picks: Mapping[str, str], then: SupplyNetwork | None, now: SupplyNetwork
) -> Iterator[str]:
    """Say who has gone down, and what has become of those that were down, the picks first."""
    was_down = picks if then is None else _disrupted_names(then)
    is_down = _disrupted_names(now)
    present = set(now.suppliers)
    earlier = [
        messages.ListedSupplier(key, name, is_pick=key in picks) for key, name in was_down.items()
    ]
    earlier.sort(key=lambda supplier: not supplier.is_pick)

    merged = []
    operating = []
    gone = []
    ids_today = set()
    for supplier in earlier:
        id_today = supplier.id
        if supplier.id not in present and supplier.id in now.aliases:
            id_today = now.aliases[supplier.id]
            merged.append((supplier, id_today))
        ids_today.add(id_today)
        if id_today not in present:
            gone.append(supplier)
        elif id_today not in is_down:
            operating.append(supplier)

    newly_down = [
        messages.ListedSupplier(key, name) for key, name in is_down.items() if key not in ids_today
    ]
    if newly_down and then is not None:  # otherwise only the picks are known to have been down
        yield messages.suppliers_newly_disrupted(newly_down)
    if operating:
        yield messages.suppliers_operating_again(operating)
    if merged:
        yield messages.suppliers_merged_since(merged)
    if gone:
        yield messages.suppliers_gone_since(gone)


def _product_labels(network: SupplyNetwork, products: Sequence[int]) -> list[str]:
    """Name products as in "seat for Car", by which they are known in both networks."""
    owners = network.required_by[products].tolist()
    return [
        f"{network.products[product]} for {network.manufacturers[owner]}"
        for product, owner in zip(products, owners, strict=True)
    ]


def _orphans(network: SupplyNetwork, aliases: Mapping[str, str]) -> dict[str, set[str]]:
    """Map each orphaned product's label to the ids that its suppliers have today."""
    ids = [aliases.get(key, key) for key in network.suppliers]
    starts = network.sources.indptr
    orphaned = np.flatnonzero(direct_damage(network).orphaned).tolist()
    suppliers_of = {}
    for product, label in zip(orphaned, _product_labels(network, orphaned), strict=True):
        sources = network.sources.indices[starts[product] : starts[product + 1]]
        suppliers_of[label] = {ids[supplier] for supplier in sources.tolist()}
    return suppliers_of


def _orphan_changes(then: SupplyNetwork, now: SupplyNetwork) -> Iterator[str]:
    """Say which products have lost their supply, have got it back, or have other suppliers."""
    old = _orphans(then, now.aliases)
    new = _orphans(now, now.aliases)
    orphaned = [label for label in new if label not in old]
    if orphaned:
        yield messages.products_newly_orphaned(orphaned)
    supplied = [label for label in old if label not in new]
    if supplied:
        yield messages.products_no_longer_orphaned(supplied)
    changed = [label for label in new if label in old and old[label] != new[label]]
    if changed:
        yield messages.orphans_have_other_suppliers(changed)


def _size_changes(then: SupplyNetwork, now: SupplyNetwork) -> Iterator[str]:
    """Say which of the whole network's four counts have changed."""
    old = then.totals.counts()
    new = now.totals.counts()
    changed = [(kind, old[kind], new[kind]) for kind in old if old[kind] != new[kind]]
    if changed:
        yield messages.network_has_another_size(changed)


class _InBoth(NamedTuple):
    """The nodes or edges of one kind that both networks have."""

    then: Indices  # their positions in the earlier network
    now: Indices  # and in today's
    label: Callable[[int], str]  # names the one at an index of those arrays


def _value_changes(then: SupplyNetwork, now: SupplyNetwork, with_times: bool) -> Iterator[str]:
    """Say which of the values that an answer depends on have changed, column by column."""
    in_both: dict[Entity, _InBoth] = {}
    for column in COLUMNS.values():
        matters = column.strict or with_times
        has_values = column.name in then.given or column.name in now.given
        if column.kind == "flag" or not matters or not has_values:
            continue
        if column.of not in in_both:
            in_both[column.of] = _in_both(then, now, column.of)
        changed = _changed_values(column, then, now, in_both[column.of])
        if column.name == "stopped_on":  # a stop that is new or gone is named as such
            changed = [(label, old, new) for label, old, new in changed if not np.isnan(old + new)]
        if changed and column.kind == "date":
            dates = [(label, _written(old), _written(new)) for label, old, new in changed]
            yield calendar_messages.dates_changed_since(column.name, dates)
        elif changed:
            yield messages.values_changed_since(column.name, changed)


def _written(day_number: float) -> str:
    """Write a supplier's date, which may not be given."""
    return "none" if np.isnan(day_number) else str(date_of(day_number))


def _last_count(network: SupplyNetwork) -> int | None:
    """Return the day number of a network's latest count, if any is kept."""
    return max((int(count.days.max()) for count in network.history.counts), default=None)


def _changed_values(
    column: Column, then: SupplyNetwork, now: SupplyNetwork, shared: _InBoth
) -> list[tuple[str, float, float]]:
    """Return (label, old value, new value) for each value of a column that differs."""
    old = getattr(then, column.name)[shared.then]
    new = getattr(now, column.name)[shared.now]
    differs = (old != new) & ~(np.isnan(old) & np.isnan(new))
    if column.name in UNCERTAIN_COLUMNS:  # these end with a stop, which is named as such
        differs &= now.disrupted[shared.now]
    indices = np.flatnonzero(differs).tolist()
    return [(shared.label(index), float(old[index]), float(new[index])) for index in indices]


def _unit_changes(then: SupplyNetwork, now: SupplyNetwork, with_times: bool) -> Iterator[str]:
    """Say whether there are units now, and for a schedule which items and shipments differ."""
    if then.has_units != now.has_units:
        yield item_messages.network_has_units_since(now.has_units)
    if not with_times:
        return
    for column in ITEM_COLUMNS.values():
        old = _values_by_item(then.items, column)
        new = _values_by_item(now.items, column)
        changed = [
            (item, old.get(item, np.nan), new.get(item, np.nan))
            for item in sorted(old.keys() | new.keys())
            if old.get(item) != new.get(item)
        ]
        if changed:
            yield messages.values_changed_since(column.name, changed)
    old_shipments = Counter(then.shipments)
    new_shipments = Counter(now.shipments)
    differing = (old_shipments - new_shipments) + (new_shipments - old_shipments)
    if differing:
        parts = sorted({shipment.part for shipment in differing})
        yield item_messages.shipments_changed_since(len(then.shipments), len(now.shipments), parts)


def _values_by_item(items: Items, column: Column) -> dict[str, float]:
    """Map the id of each item that has a value in a column to that value."""
    values = items.values(column.name)
    return {items.ids[row]: values.item(row) for row in np.flatnonzero(~np.isnan(values)).tolist()}


def _labels(network: SupplyNetwork, entity: Entity) -> Sequence[str]:
    """Return the texts by which a network's suppliers, manufacturers or products are known."""
    if entity == "supplier":
        return network.suppliers
    if entity == "manufacturer":
        return network.manufacturers
    return _product_labels(network, range(len(network.products)))


def _in_both(then: SupplyNetwork, now: SupplyNetwork, entity: Entity) -> _InBoth:
    """Find the nodes or edges of one kind that both networks have."""
    if entity == "supply edge":
        return _edges_in_both(then, now)
    old = {label: index for index, label in enumerate(_labels(then, entity))}
    new = {label: index for index, label in enumerate(_labels(now, entity)) if label in old}
    labels = list(new)
    at_then = np.array([old[label] for label in labels], np.int64)
    return _InBoth(at_then, np.array(list(new.values()), np.int64), labels.__getitem__)


def _edges_in_both(then: SupplyNetwork, now: SupplyNetwork) -> _InBoth:
    """Find the supply edges that both networks have, by giving each pair of ends one number."""
    suppliers = _in_both(then, now, "supplier")
    products = _in_both(then, now, "product")
    width = len(products.now)

    def numbers(network: SupplyNetwork, rows: Indices, columns: Indices, other: int) -> Indices:
        """Return each edge's number, or `other` if one of its ends is not in both networks."""
        edges = network.supplies.tocoo()
        supplier = inverse(rows, len(network.suppliers))[edges.row]
        product = inverse(columns, len(network.products))[edges.col]
        return np.where((supplier >= 0) & (product >= 0), supplier * width + product, other)

    old = numbers(then, suppliers.then, products.then, other=-1)
    new = numbers(now, suppliers.now, products.now, other=-2)
    shared, at_then, at_now = np.intersect1d(old, new, return_indices=True)

    def label(index: int) -> str:
        """Name an edge as in "seat for Car (Acme)"."""
        supplier, product = divmod(int(shared[index]), width)
        return f"{products.label(product)} ({suppliers.label(supplier)})"

    return _InBoth(at_then, at_now, label)


def _effect_today(plan: Plan, now: SupplyNetwork) -> list[str]:
    """Say what the same picks would do today.

    A schedule's visits end on the same dates or, if it has none, on the same days from now.
    """
    if plan.until is not None:
        return _effect_from_today(plan, plan.until, now)
    try:
        objective = Objective.of_plan(plan).for_network(now)
        now = objective.network_for(now)
        before = evaluate(now, objective).metrics
        after = evaluate(now, objective, days_after(now, plan)).metrics
    except InputError:  # a time cannot be read
        return []
    if now.has_units and plan.horizon is not None:
        loss = _loss_today(plan, now, before, after)
        if loss:
            return [loss]
    return [
        messages.effect_of_the_picks_today(
            before.objective, after.objective, plan.before.objective, plan.after.objective
        )
    ]


def _effect_from_today(plan: Plan, until: str, now: SupplyNetwork) -> list[str]:
    """Say what the visits of a schedule with dates would save in the days that it has left."""
    passed = days_passed(plan, today_of(now))
    days_left = (plan.horizon or 0) - passed
    if days_left <= 0:
        return []
    visits = []
    for visit in plan.suppliers:
        left = (visit.finish or 0.0) - passed
        visits.append(replace(visit, finish=left if left >= 0 else OVERDUE_DAYS))
    rest = replace(plan, horizon=days_left, suppliers=tuple(visits))
    try:
        objective = Objective.of_plan(rest).for_network(now)
        now = objective.network_for(now)
        both = [evaluate(now, objective, days).metrics for days in (None, days_after(now, rest))]
    except InputError:
        return []
    before, after = (_loss_in_words(metrics, now.currency) for metrics in both)
    return [calendar_messages.loss_with_the_picks_from_today(until, before, after)]


def _loss_in_words(metrics: Metrics, currency: str | None) -> str:
    """Write a loss in money, or else in units, or else in days."""
    if metrics.lost_value is not None:
        return money(metrics.lost_value, currency)
    if metrics.lost_units is not None:
        return units(metrics.lost_units)
    return duration(metrics.lost_days or 0)


def _loss_today(plan: Plan, now: SupplyNetwork, before: Metrics, after: Metrics) -> str | None:
    """Say what a schedule's picks would save today, in money or else in units, if either counts.

    Args:
        plan: The schedule. Its own figures are added if they are of the same kind.
        now: Today's network.
        before: Today's figures with no help.
        after: Today's figures with the picks.
    """
    if before.lost_value is not None and after.lost_value is not None:
        was = plan.before.lost_value, plan.after.lost_value
        if plan.currency != now.currency:
            was = None, None
        return item_messages.loss_with_the_picks_today(
            before.lost_value, after.lost_value, *was, now.currency
        )
    if before.lost_units is not None and after.lost_units is not None:
        was = plan.before.lost_units, plan.after.lost_units
        return item_messages.loss_with_the_picks_today(
            before.lost_units, after.lost_units, *was, "units"
        )
    return None
