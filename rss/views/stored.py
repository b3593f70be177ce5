"""What a database holds: its networks, their plans, and the rows of a query."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Any

from rss.arguments import either
from rss.views import conditions, shares
from rss.views.blocks import GAP, Caution, Options, Table, Text, View
from rss.views.phrases import limit, percent
from rss.views.timed.words import days, money
from rss.wording import amount, labelled

if TYPE_CHECKING:
    from rss.model.plan import Plan

COUNTS = ("manufacturers", "products", "suppliers", "supply_edges", "disrupted", "plans")
_ITEMS_SHOWN = 3
_TIMED_COLUMNS = {
    "Horizon": "Horizon",
    "Money lost after": "Money lost",
    "Days lost after": "Days lost",
}


def networks_view(found: Sequence[dict[str, Any]], options: Options) -> View:
    if not found:
        how = either("'rss load FILE', or try 'rss demo'", "Graph.load()")
        yield Text(f"There is no network yet. Load one with {how}.")
        return
    yield Table(
        ["Network", *(column.replace("_", " ").capitalize() for column in COUNTS)],
        [[entry["name"], *(f"{entry[column]:,}" for column in COUNTS)] for entry in found],
    )
    for entry in found:
        if entry["unfinished"]:
            yield Caution(
                f"{entry['name']} is incomplete. To finish it, run: {entry['unfinished']}"
            )


def changes_view(changes: dict[str, Any], options: Options) -> View:
    facts = [(key, _cell(value)) for key, value in changes.items() if key != "warnings"]
    yield Table(("Key", "Value"), facts)
    yield from map(Caution, changes.get("warnings", ()))


def rows_view(rows: Sequence[dict[str, Any]], options: Options) -> View:
    if rows:
        yield Table(list(rows[0]), [[_cell(value) for value in row.values()] for row in rows])
    else:
        yield Text("The query returned no rows.")


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.6f}"
    if isinstance(value, dict):
        return ", ".join(f"{key} {_cell(item)}" for key, item in value.items())
    if isinstance(value, list):
        more = [f"+{len(value) - _ITEMS_SHOWN} more"] if len(value) > _ITEMS_SHOWN else []
        return "; ".join([*map(str, value[:_ITEMS_SHOWN]), *more])
    return "" if value is None else str(value)


def plans_view(plans: Sequence[Plan], options: Options) -> View:
    if not plans:
        subject = f"Network {options.name}" if options.name else "The network"
        how = either("'rss optimize -k 5'", "Graph.optimize(k=5)")
        yield Text(f"{subject} has no stored plan. {how} makes one.")
        return
    columns = {
        "Plan": [str(plan.id) for plan in plans],
        "Made": [made(plan) for plan in plans],
        "Limit": [limit(plan) for plan in plans],
        "Method": [plan.method for plan in plans],
        "Picks": [str(len(plan.suppliers)) for plan in plans],
    }
    if any(timed := [_timed_facts(plan) for plan in plans]):
        keys = (key for key in _TIMED_COLUMNS if any(key in facts for facts in timed))
        columns |= {_TIMED_COLUMNS[key]: [f.get(key, "-") for f in timed] for key in keys}
    columns["Objective"] = [f"{plan.after.objective:.6f}" for plan in plans]
    if bound := any(map(conditions.is_bound, plans)):
        columns["Conditions"] = list(map(conditions.in_short, plans))
        columns["They cost"] = list(map(conditions.price, plans))
    marks = [", ".join(word for word in ("current", "stale") if getattr(p, word)) for p in plans]
    yield Table.of(columns | {"": marks})
    if bound:
        yield Text("The cost of conditions counts against the best plan found with a free choice.")
    yield from _unlike(plans)
    if any(plan.stale for plan in plans):
        yield Text("stale: the network or its disruption has changed since the plan was made.")
    if plans[-1].changes:
        yield Text(f"Since plan {plans[-1].id}:")
        yield from (Text(change, indent=1) for change in plans[-1].changes)


def made(plan: Plan) -> str:
    return datetime.fromisoformat(plan.created or "").astimezone().strftime("%Y-%m-%d %H:%M")


def staleness(*plans: Plan) -> Iterator[Caution]:
    for plan in plans:
        if plan.stale:
            yield Caution(
                f"The network or its disruption has changed since plan {plan.id} was made. "
                + " ".join(plan.changes or ())
            )


def comparison(first: Plan, second: Plan) -> View:
    titles = (f"Plan {first.id}", f"Plan {second.id}")
    one, two = _facts(first), _facts(second)
    yield Table(("", *titles), [(key, one.get(key, "-"), two.get(key, "-")) for key in one | two])
    yield from _unlike((first, second))
    for title, plan in zip(titles, (first, second), strict=True):
        about = conditions.sentences(plan, "objective") + [s.text for s in shares.of_plan(plan)]
        if about:
            yield Text(f"{title}: {' '.join(about)}")
    ranks = [{pick.id: _place(pick) for pick in plan.suppliers} for plan in (first, second)]
    names = {pick.id: pick.name for pick in (*first.suppliers, *second.suppliers)}
    yield GAP
    yield Table(
        ("Rank of supplier", *titles),
        [(labelled(s, name), *(each.get(s, "-") for each in ranks)) for s, name in names.items()],
    )


def are_unlike(plans: Sequence[Plan]) -> bool:
    """Whether they answer different questions, so that their outcomes cannot be compared."""
    questions = {
        (plan.theta, plan.cascade, getattr(plan, "horizon", None), round(plan.before.objective, 9))
        for plan in plans
    }
    return len(questions) > 1


def _unlike(plans: Sequence[Plan]) -> View:
    if are_unlike(plans):
        yield Text(
            "These plans differ in the damage, theta, cascade or horizon, so a higher objective "
            "does not mean a better plan."
        )


def differences(first: Plan, second: Plan) -> dict[str, Any]:
    """The comparison's JSON."""
    one, two = ([pick.id for pick in plan.suppliers] for plan in (first, second))
    shared = set(one) & set(two)
    return {
        "in_both": [supplier for supplier in one if supplier in shared],
        "only_in_first": [supplier for supplier in one if supplier not in shared],
        "only_in_second": [supplier for supplier in two if supplier not in shared],
        "objective_change": second.after.objective - first.after.objective,
    }


def _facts(plan: Plan) -> dict[str, str]:
    return {
        "Made": made(plan),
        "Limit": limit(plan),
        "Method": plan.method + (", cascade" if plan.cascade else ""),
        "Theta": str(plan.theta),
        "Cost": amount(plan.cost),
        **({"Conditions": conditions.in_short(plan)} if conditions.is_bound(plan) else {}),
        **_timed_facts(plan),
        "Objective before": f"{plan.before.objective:.6f}",
        "Objective after": f"{plan.after.objective:.6f}",
        "Availability after": percent(plan.after.availability),
        "Filling after": percent(plan.after.filling),
    }


def _timed_facts(plan: Any) -> dict[str, str]:
    """Nothing for a plan without a horizon."""
    if plan.horizon is None:
        return {}
    facts, moments = {"Horizon": days(plan.horizon)}, {"before": plan.before, "after": plan.after}
    if plan.after.lost_value is not None:
        facts |= {f"Money lost {when}": money(m.lost_value) for when, m in moments.items()}
    return facts | {f"Days lost {when}": days(m.lost_days) for when, m in moments.items()}


def _place(pick: Any) -> str:
    if pick.team is None:
        return str(pick.rank)
    return f"{pick.rank} (team {pick.team}, day {days(pick.start)} to {days(pick.finish)})"
