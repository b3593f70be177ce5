"""A plan on one screen."""

from __future__ import annotations

from dataclasses import astuple
from typing import TYPE_CHECKING

from rss.cli.output import print_table, say
from rss.wording import amount, counted, labelled

if TYPE_CHECKING:
    from rss.plan import Plan

_PICKS_SHOWN = 20


def show_plan(plan: Plan, *, in_full: bool = False) -> None:
    say(_headline(plan), bold=True)
    if plan.suppliers:
        say()
        _show_picks(plan, len(plan.suppliers) if in_full else _PICKS_SHOWN)
    say()
    rows = [("Before", *astuple(plan.before)), ("After", *astuple(plan.after))]
    print_table(
        ("", "Availability", "Filling", "Objective"),
        [(when, f"{a:.1%}", f"{f:.1%}", f"{h:.6f}") for when, a, f, h in rows],
    )
    say()
    say(f"{quality(plan)} ({plan.method}, seed {plan.seed}, {plan.solve_seconds:.2f} s).")
    for note in plan.notes:
        say(note)


def quality(plan: Plan) -> str:
    if plan.optimal:
        return "Proven optimal"
    if plan.upper_bound is None:
        return "This method gives no bound on the best plan"
    return f"Within {plan.gap:.2%} of the best: no plan exceeds {plan.upper_bound:.6f}"


def limit(plan: Plan) -> str:
    return f"K = {plan.k:,}" if plan.budget is None else f"budget {amount(plan.budget)}"


def _headline(plan: Plan) -> str:
    if not plan.suppliers:
        return f"No supplier to help ({limit(plan)})"
    order = ", in this order" if len(plan.suppliers) > 1 else ""
    cost = "" if plan.budget is None else f", cost {amount(plan.cost)}"
    return f"Help {counted(len(plan.suppliers), 'supplier')}{order} ({limit(plan)}{cost})"


def _show_picks(plan: Plan, most: int) -> None:
    headers = ["Rank", "Supplier", "Gain", "Cost"]
    if plan.budget is None and all(pick.cost == 1 for pick in plan.suppliers):
        headers.pop()
    rows = [
        (pick.rank, labelled(pick.id, pick.name), f"{pick.gain:+.4f}", amount(pick.cost))
        for pick in plan.suppliers[:most]
    ]
    print_table(headers, [row[: len(headers)] for row in rows])
    if len(plan.suppliers) > most:
        say(f"... and {len(plan.suppliers) - most:,} more (--explain, or --json)")
