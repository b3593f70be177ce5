"""The tables of a plan for a director: whom to help, what stays broken, and whom to ask."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from rss.views import conditions
from rss.views.blocks import Cell, Table, Text, View
from rss.views.decision import has_costs, weights
from rss.views.phrases import listed, lost, points, substitute
from rss.views.reasons import beyond_help
from rss.views.timed.words import money
from rss.wording import amount, counted, labelled

if TYPE_CHECKING:
    from collections.abc import Sequence

    from rss.analysis.reasons import Reason, Reasons
    from rss.analysis.sourcing.leads import ProductLeads
    from rss.model.network import SupplyNetwork
    from rss.model.plan import Pick, Plan

HOW_TO_READ = (
    "Points, Restores and Fully supplies count what a supplier adds after those above it. "
    "The last two columns drop or swap that supplier alone."
)
_NAMES_SHOWN, _NEAREST_SHOWN = 3, 5


def gains(plan: Plan) -> list[str]:
    largest = max((pick.gain for pick in plan.suppliers if pick.gain > 0), default=1)
    return [points(pick.gain, largest) for pick in plan.suppliers]


def picks_table(network: SupplyNetwork, plan: Plan, reasons: Reasons, top: int | None) -> Table:
    picks, why = plan.suppliers[:top], reasons.suppliers[:top]
    rank_of = {pick.id: pick.rank for pick in plan.suppliers}
    priced, weighted = has_costs(network, plan), "availability" in weights(network)

    def supplier(pick: Pick, reason: Reason) -> Cell:
        notes = [f"cost {amount(pick.cost)}" * priced, conditions.mark(plan, pick.id)]
        return Cell(reason.label, notes=notes)

    def restores(reason: Reason) -> Cell:
        parts = Counter(part for entry in reason.restores for part in entry.products)
        notes = [f"weight {money(restored_weight(network, reason))}"] if weighted else []
        notes.append(listed([part for part, _ in parts.most_common()], _NAMES_SHOWN))
        return Cell(counted(reason.restored_products, "product"), notes=notes)

    def fills(reason: Reason) -> Cell:
        if not reason.fills:
            later = listed([firm.label for firm in reason.without.manufacturers], 2)
            return Cell("none yet", notes=[f"needed for {later}"]) if later else Cell("none")
        lines: list[str] = []
        for firm in reason.fills[:_NAMES_SHOWN]:
            others = listed([f"#{rank_of[other]}" for other in firm.with_picks], _NAMES_SHOWN)
            how = ["knock-on"] * firm.knock_on + [f"with {others}"] * bool(others)
            lines.append(Cell(firm.label, notes=[", ".join(how)]))
        return _lines(lines, len(reason.fills))

    def swap(reason: Reason) -> Cell:
        if not (other := reason.substitute):
            return Cell("none")
        change = f"{points(-other.loss)} points if swapped"
        return Cell(other.label, notes=[substitute(reason), change])

    columns: dict[str, list[str]] = {
        "Rank": [str(pick.rank) for pick in picks],
        "Supplier": list(map(supplier, picks, why)),
        "Points": gains(plan)[:top],
        "Restores": list(map(restores, why)),
        "Fully supplies": list(map(fills, why)),
        "Lost without it": [
            Cell(f"{points(-r.without.loss)} points", notes=lost(r.without)) for r in why
        ],
        "Best substitute": list(map(swap, why)),
    }
    return Table.of(columns, len(plan.suppliers))


def restored_weight(network: SupplyNetwork, reason: Reason) -> float:
    total = 0.0
    for entry in reason.restores:
        owner, parts = network.manufacturers.index(entry.id), set(entry.products)
        own = range(*network.required_by.searchsorted([owner, owner + 1]))
        total += sum(network.product_weight[p] for p in own if network.products[p] in parts)
    return float(total)


def _lines(names: Sequence[str], total: int = 0) -> Cell:
    hidden = (total or len(names)) - _NAMES_SHOWN
    return Cell(*names[:_NAMES_SHOWN], notes=[f"and {hidden:,} more" * (hidden > 0)])


def left_broken(reasons: Reasons) -> View:
    left = reasons.still_orphaned
    count, least, worst = sum(len(entry.products) for entry in left), left[0], left[-1]
    yield Text(
        f"{counted(count, 'product')} of {counted(len(left), 'manufacturer')} "
        f"{'stays' if count == 1 else 'stay'} without supply."
    )
    if len(worst.products) > len(least.products):
        yield Text(f"{worst.label} lacks most, with {len(worst.products):,}.")
    if reasons.beyond_help:
        yield Text(beyond_help(reasons))


def nearest_table(network: SupplyNetwork, plan: Plan, reasons: Reasons) -> Table:
    shown = reasons.nearest[:_NEAREST_SHOWN]
    lacks = {entry.id: entry.products for entry in reasons.still_orphaned}
    columns: dict[str, list[str]] = {
        "Manufacturer": [entry.label for entry in shown],
        "Still lacks": [_lines(lacks[entry.id]) for entry in shown],
        "Further suppliers to help": [_lines([s.label for s in e.suppliers]) for e in shown],
    }
    if has_costs(network, plan):
        columns["Cost"] = [amount(entry.cost) for entry in shown]
    return Table.of(columns)


def leads_table(found: Sequence[ProductLeads]) -> Table:
    """One row for each product that has any, and one column for each rank."""
    shown = [entry for entry in found if entry.candidates]
    columns = {
        "Product": [
            Cell(e.product, notes=[f"for {labelled(e.manufacturer, e.manufacturer_name)}"])
            for e in shown
        ]
    }
    for rank, title in enumerate(("Ask first", "Ask second", "Ask third")):
        leads = [entry.candidates[rank : rank + 1] for entry in shown]
        if any(leads):
            columns[title] = [
                Cell(c[0].label, notes=[c[0].reason]) if c else Cell("-") for c in leads
            ]
    return Table.of(columns)
