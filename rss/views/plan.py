"""A plan on one screen."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import TYPE_CHECKING, Any

from rss.arguments import either
from rss.views import conditions, shares
from rss.views.alternatives import after_plan
from rss.views.blocks import GAP, Cell, Options, Table, Text, View
from rss.views.phrases import limit, listed, percents, width
from rss.views.reasons import in_detail, still_broken
from rss.views.timed.words import duration
from rss.wording import amount, counted, labelled

if TYPE_CHECKING:
    from rss.model.plan import Plan

_LINES_FOR_PICKS = 20
_CELL = 32_000  # characters that a spreadsheet's cell holds, less room for "and N more"


def view(plan: Plan, options: Options) -> View:
    yield Text(_headline(plan), strong=True)
    if plan.suppliers:
        yield from (GAP, _picks(plan, options))
    moments = plan.before, plan.after
    columns = {
        "": ["Before", "After"],
        "Availability": percents(*(each.availability for each in moments)),
        "Filling": percents(*(each.filling for each in moments)),
        "Objective": [f"{each.objective:.6f}" for each in moments],
    }
    yield from (GAP, Table.of(columns))
    yield from (*shares.of_plan(plan), GAP)
    yield from map(Text, conditions.sentences(plan, "objective"))
    yield Text(f"{_quality(plan)} ({plan.method}, seed {plan.seed}, {plan.solve_seconds:.2f} s).")
    yield from map(Text, conditions.notes(plan))
    reasons = options.reasons
    if reasons and options.in_full:
        yield from (*in_detail(plan, reasons), *after_plan(options.leads), GAP)
    elif reasons and (reasons.suppliers or reasons.still_orphaned):
        hint = either(" --explain gives the reasons.", "")
        yield Text(still_broken(reasons) + hint)


def with_reasons(plan: Plan, reasons: Any, leads: Any = None) -> dict[str, Any]:
    """The plan's JSON, with each pick's reasons among its keys."""
    result = plan.to_dict()
    if reasons is None:
        return result
    more = reasons.to_dict() | ({"leads": leads.to_dict()["products"]} if leads else {})
    pairs = zip(result["suppliers"], more.pop("suppliers"), strict=True)
    return result | {"suppliers": [pick | reason for pick, reason in pairs]} | more


def reason_columns(reasons: Any) -> dict[str, Sequence[Any]]:
    """What each pick restores, as further columns of an exported plan."""
    if reasons is None:
        return {}
    picks = reasons.suppliers
    if reasons.horizon is not None:
        saves = ([f"{m.label}: {duration(m.days)}" for m in pick.saves] for pick in picks)
        return {"restores": list(map(_in_a_cell, saves))}
    needs = (
        [f"{part} for {m.label}" for m in pick.restores for part in m.products] for pick in picks
    )
    return {
        "restored_products": [pick.restored_products for pick in picks],
        "restores": list(map(_in_a_cell, needs)),
        "fills": [_in_a_cell([m.label for m in pick.fills]) for pick in picks],
    }


def _in_a_cell(texts: list[str]) -> str | None:
    fitting = sum(used <= _CELL for used in accumulate(len(text) + 2 for text in texts))
    return listed(texts, fitting) or None


def _quality(plan: Plan) -> str:
    if plan.upper_bound is None:
        return "This method gives no bound on the best plan"
    if plan.optimal:
        return (
            conditions.proof(plan) if conditions.is_bound(plan) or plan.stale else "Proven optimal"
        )
    within = f"Within {math.ceil((plan.gap or 0) * 1e4 - 1e-7) / 1e4 or 1e-4:.2%} of the best"
    if conditions.is_bound(plan):
        return f"{within} that meets these conditions, which is at most {plan.upper_bound:.6f}"
    return f"{within}: no plan exceeds {plan.upper_bound:.6f}"


def _headline(plan: Plan) -> str:
    if not plan.suppliers:
        return f"No supplier to help ({limit(plan)})"
    order = ", in this order" if len(plan.suppliers) > 1 else ""
    cost = "" if plan.budget is None else f", cost {amount(plan.cost)}"
    return f"Help {counted(len(plan.suppliers), 'supplier')}{order} ({limit(plan)}{cost})"


def _picks(plan: Plan, options: Options) -> Table:
    picks = plan.suppliers if options.in_full else plan.suppliers[:_LINES_FOR_PICKS]
    columns: dict[str, list[str]] = {
        "Rank": [str(pick.rank) for pick in picks],
        "Supplier": [
            Cell(labelled(p.id, p.name), notes=[conditions.mark(plan, p.id)]) for p in picks
        ],
        "Gain": [f"{pick.gain:+.4f}" for pick in picks],
    }
    if plan.budget is not None or any(pick.cost != 1 for pick in plan.suppliers):
        columns["Cost"] = [amount(pick.cost) for pick in picks]
    shown = options.reasons.suppliers[: len(picks)] if options.reasons else []
    if shown:
        columns["Restores"] = [f"{reason.restored_products:,}" for reason in shown]
    widths = {key: max(map(width, [key, *cells])) + 2 for key, cells in columns.items()}
    room = options.line - sum(widths.values())
    if any(reason.fills for reason in shown):
        columns["Fills"] = [_within(room, [m.label for m in reason.fills]) for reason in shown]
        room -= max(map(width, ["Fills", *columns["Fills"]]))
    if room < 0 and not options.in_full:  # long names wrap, so fewer picks fit the screen
        for_name = max(widths["Supplier"] - 2 + room, 1)
        lines = accumulate(math.ceil(width(name) / for_name) for name in columns["Supplier"])
        fitting = max(sum(used <= _LINES_FOR_PICKS for used in lines), 1)
        columns = {header: cells[:fitting] for header, cells in columns.items()}
    return Table.of(columns, len(plan.suppliers), flags="--explain, or --json")


def _within(room: int, names: list[str]) -> str:
    """As many names as keep a pick on one line, else their number."""
    texts = (listed(names, most) for most in (3, 2, 1))
    return next((text for text in texts if width(text) <= max(room, 0)), f"{len(names):,}")
