"""What has changed since a plan was made, in sentences."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from rss.graph.sync.difference import inverse
from rss.graph.sync.snapshot import Snapshot
from rss.model.columns import COLUMNS, Entity
from rss.model.damage import direct_damage
from rss.model.network import NetworkPart, SupplyNetwork
from rss.model.objective import Objective
from rss.model.plan import Plan, Schedule
from rss.wording import counted, labelled

_NAMED = 5


def changes_since(
    plan: Plan, then: NetworkPart | None, now: Snapshot, suppliers: SupplyNetwork
) -> tuple[str, ...]:
    """`now` may hold only what the disruption hits; `suppliers` are those down then or now."""
    picks = {pick.id: pick.name for pick in plan.suppliers}
    was_down = _down(then) if then else picks
    found = list(_of_suppliers(was_down, picks, suppliers, knows_all=then is not None))
    if then is None:
        found.append("The network of that time was not kept, so more may have changed.")
    else:
        found += [*_of_needs(then, now), *_of_values(then, now.network, plan)]
    return (*(found or ["Names or supply edges have changed."]), *_effect(plan, now.network))


def _down(network: SupplyNetwork) -> dict[str, str]:
    stopped = np.flatnonzero(network.disrupted).tolist()
    return {network.suppliers[s]: network.supplier_names[s] for s in stopped}


def _said(title: str, names: Iterable[str]) -> Iterator[str]:
    if listed := list(names):
        more = f" and {len(listed) - _NAMED:,} more" * (len(listed) > _NAMED)
        yield f"{title}: {'; '.join(listed[:_NAMED])}{more}."


def _of_suppliers(
    then: dict[str, str], picks: dict[str, str], now: SupplyNetwork, knows_all: bool
) -> Iterator[str]:
    def named(key: str) -> str:
        return labelled(key, then[key]) + " (a pick)" * (key in picks)

    down, present = _down(now), set(now.suppliers)
    order = sorted(then, key=lambda key: key not in picks)
    merged = {key: now.aliases[key] for key in order if key not in present and key in now.aliases}
    if knows_all:
        old = {*then, *merged.values()}
        yield from _said("Newly disrupted", (labelled(*s) for s in down.items() if s[0] not in old))
    operating = present.difference(down)
    back = (key for key in order if merged.get(key, key) in operating)
    yield from _said("Operating again", map(named, back))
    yield from _said("Merged", (f"{named(key)} into {into}" for key, into in merged.items()))
    gone = (key for key in order if merged.get(key, key) not in present)
    yield from _said("No longer in the network", map(named, gone))


def _keys(network: SupplyNetwork, entity: Entity) -> Sequence[Any]:
    if entity in ("supplier", "manufacturer"):
        return getattr(network, f"{entity}s")
    owners = (network.manufacturers[m] for m in network.required_by.tolist())
    return list(map("{} for {}".format, network.products, owners))


def _of_needs(then: NetworkPart, now: Snapshot) -> Iterator[str]:
    def orphans(network: SupplyNetwork) -> dict[str, set[str]]:
        starts, sources = network.sources.indptr, network.sources.indices
        ids = [now.network.aliases.get(key, key) for key in network.suppliers]
        return {
            f"{network.products[p]} for {network.manufacturers[network.required_by[p]]}": {
                ids[s] for s in sources[starts[p] : starts[p + 1]].tolist()
            }
            for p in np.flatnonzero(direct_damage(network).orphaned).tolist()
        }

    old, new = orphans(then), orphans(now.network)
    yield from _said("Newly orphaned", (key for key in new if key not in old))
    yield from _said("No longer orphaned", (key for key in old if key not in new))
    changed = (key for key in new if old.get(key, new[key]) != new[key])
    yield from _said("Orphaned, with other suppliers than before", changed)
    sizes = (
        f"{counted(now.totals[key], key[:-1].replace('_', ' '))}, not {count:,}"
        for key, count in then.totals.counts().items()
        if now.totals[key] != count
    )
    yield from _said("The network now has", sizes)


def _of_values(then: SupplyNetwork, now: SupplyNetwork, plan: Plan) -> Iterator[str]:
    pairs: dict[Entity, tuple[list[Any], Any]] = {}
    for name, column in COLUMNS.items():
        counts = column.in_format_1 or isinstance(plan, Schedule)
        if column.kind == "flag" or not counts or name not in {*then.given, *now.given}:
            continue
        if column.of not in pairs:
            pairs[column.of] = _in_both(then, now, column.of)
        keys, (at_then, at_now) = pairs[column.of]
        old, new = getattr(then, name)[at_then], getattr(now, name)[at_now]
        differ = np.flatnonzero((old != new) & ~(np.isnan(old) & np.isnan(new)))
        said = (f"{keys[n]} from {_shown(old[n])} to {_shown(new[n])}" for n in differ.tolist())
        yield from _said(f"Changed {name}", said)


def _shown(value: float) -> str:
    return f"{value:,.10g}" if np.isfinite(value) else "not given"


def _in_both(then: SupplyNetwork, now: SupplyNetwork, entity: Entity) -> tuple[Any, Any]:
    """What both networks have: its names, and its positions in each."""
    if entity == "supply edge":
        return _edges_in_both(then, now)
    old = {key: n for n, key in enumerate(_keys(then, entity))}
    new = {key: n for n, key in enumerate(_keys(now, entity)) if key in old}
    return list(new), [np.array(at, np.int64) for at in ([old[k] for k in new], [*new.values()])]


def _edges_in_both(then: SupplyNetwork, now: SupplyNetwork) -> tuple[Any, Any]:
    (suppliers, s_at), (products, p_at) = (_in_both(then, now, e) for e in ("supplier", "product"))
    codes: list[Any] = []
    for network, s, p in zip((then, now), s_at, p_at, strict=True):
        edges = network.supplies.tocoo()
        row, col = inverse(s, edges.shape[0])[edges.row], inverse(p, edges.shape[1])[edges.col]
        codes.append(np.where((row >= 0) & (col >= 0), row * len(products) + col, -1 - len(codes)))
    shared, *at = np.intersect1d(codes[0], codes[1], return_indices=True)

    class Names:
        def __getitem__(self, n: int) -> str:
            supplier, product = divmod(int(shared[n]), len(products))
            return f"{products[product]} ({suppliers[supplier]})"

    return Names(), at


def _effect(plan: Plan, now: SupplyNetwork) -> Iterator[str]:
    """What the same picks would do today."""
    picks = {now.aliases.get(pick.id, pick.id) for pick in plan.suppliers}
    if isinstance(plan, Schedule):
        return
    objective = Objective.of_plan(plan)
    helped = np.array([key in picks for key in now.suppliers], bool)
    before, after = (objective.assess(now, d)[1] for d in (now.disrupted, now.disrupted & ~helped))
    yield (
        f"Its picks would now take the objective from {before.objective:.6f} to "
        f"{after.objective:.6f}; it was {plan.before.objective:.6f} to {plan.after.objective:.6f}."
    )
