"""A plan on one screen."""

from __future__ import annotations

from dataclasses import astuple
from typing import TYPE_CHECKING

from rss.analysis.phrases import limit, listed, shortened
from rss.cli.output import print_table, say
from rss.cli.reasons import show_more, show_reasons, still_broken
from rss.wording import amount, counted, labelled

if TYPE_CHECKING:
    from rss.analysis.reasons import Reasons
    from rss.plan import Plan

_PICKS_SHOWN = 20
_LINE, _LEAST_NAME = 80, 16  # columns


def show_plan(plan: Plan, reasons: Reasons | None = None, *, in_full: bool = False) -> None:
    say(_headline(plan), bold=True)
    if plan.suppliers:
        say()
        _show_picks(plan, reasons, len(plan.suppliers) if in_full else _PICKS_SHOWN)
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
    if reasons and in_full:
        show_reasons(plan, reasons)
        say()
    elif reasons and (reasons.suppliers or reasons.still_orphaned):
        say(f"{still_broken(reasons)} --explain gives the reasons.")


def quality(plan: Plan) -> str:
    if plan.optimal:
        return "Proven optimal"
    if plan.upper_bound is None:
        return "This method gives no bound on the best plan"
    return f"Within {plan.gap:.2%} of the best: no plan exceeds {plan.upper_bound:.6f}"


def _headline(plan: Plan) -> str:
    if not plan.suppliers:
        return f"No supplier to help ({limit(plan)})"
    order = ", in this order" if len(plan.suppliers) > 1 else ""
    cost = "" if plan.budget is None else f", cost {amount(plan.cost)}"
    return f"Help {counted(len(plan.suppliers), 'supplier')}{order} ({limit(plan)}{cost})"


def _show_picks(plan: Plan, reasons: Reasons | None, most: int) -> None:
    picks = plan.suppliers[:most]
    columns = {
        "Rank": [str(pick.rank) for pick in picks],
        "Supplier": [labelled(pick.id, pick.name) for pick in picks],
        "Gain": [f"{pick.gain:+.4f}" for pick in picks],
    }
    if plan.budget is not None or any(pick.cost != 1 for pick in plan.suppliers):
        columns["Cost"] = [amount(pick.cost) for pick in picks]
    if reasons:
        shown = reasons.suppliers[:most]
        columns["Restores"] = [f"{reason.restored_products:,}" for reason in shown]
        room = _LINE - sum(max(map(len, [key, *cells])) + 2 for key, cells in columns.items())
        columns["Fills"] = [_within(room, [m.label for m in reason.fills]) for reason in shown]
    print_table(list(columns), zip(*columns.values(), strict=True))
    show_more(len(plan.suppliers) - most, "--explain, or --json")


def _within(room: int, names: list[str]) -> str:
    """As many names as keep a pick on one line, else their number."""
    for most in (3, 2, 1):
        text = listed(names, most)
        if shortened(text, max(room, _LEAST_NAME)) == text:
            return text
    return counted(len(names), "manufacturer")
