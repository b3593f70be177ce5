"""A plan on one screen."""

from __future__ import annotations

import math
import shutil
import sys
from dataclasses import astuple
from itertools import accumulate
from typing import TYPE_CHECKING

from rss.analysis.phrases import limit, listed, width
from rss.cli.output import print_table, say, warn
from rss.cli.reasons import show_more, show_reasons, still_broken
from rss.wording import amount, counted, labelled

if TYPE_CHECKING:
    from rss.analysis.reasons import Reasons
    from rss.model.plan import Plan

_LINES_FOR_PICKS = 20
_PIPED_LINE = 120  # columns


def mention_staleness(plan: Plan) -> None:
    if plan.stale:
        warn(f"The network or its disruption has changed since plan {plan.id} was made.")


def show_plan(plan: Plan, reasons: Reasons | None = None, *, in_full: bool = False) -> None:
    say(_headline(plan), bold=True)
    if plan.suppliers:
        say()
        _show_picks(plan, reasons, in_full)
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


def _show_picks(plan: Plan, reasons: Reasons | None, in_full: bool) -> None:
    picks = plan.suppliers if in_full else plan.suppliers[:_LINES_FOR_PICKS]
    columns = {
        "Rank": [str(pick.rank) for pick in picks],
        "Supplier": [labelled(pick.id, pick.name) for pick in picks],
        "Gain": [f"{pick.gain:+.4f}" for pick in picks],
    }
    if plan.budget is not None or any(pick.cost != 1 for pick in plan.suppliers):
        columns["Cost"] = [amount(pick.cost) for pick in picks]
    shown = reasons.suppliers[: len(picks)] if reasons else []
    if shown:
        columns["Restores"] = [f"{reason.restored_products:,}" for reason in shown]
    widths = {key: max(map(width, [key, *cells])) + 2 for key, cells in columns.items()}
    line = shutil.get_terminal_size().columns if sys.stdout.isatty() else _PIPED_LINE
    room = line - sum(widths.values())
    if any(reason.fills for reason in shown):
        columns["Fills"] = [_within(room, [m.label for m in reason.fills]) for reason in shown]
        room -= max(map(width, ["Fills", *columns["Fills"]]))
    rows = list(zip(*columns.values(), strict=True))
    if room < 0 and not in_full:  # long names wrap, so fewer picks fit the screen
        for_name = max(widths["Supplier"] - 2 + room, 1)
        lines = accumulate(math.ceil(width(name) / for_name) for name in columns["Supplier"])
        rows = rows[: max(sum(used <= _LINES_FOR_PICKS for used in lines), 1)]
    print_table(list(columns), rows)
    show_more(len(plan.suppliers) - len(rows), "--explain, or --json")


def _within(room: int, names: list[str]) -> str:
    """As many names as keep a pick on one line, else their number."""
    texts = (listed(names, most) for most in (3, 2, 1))
    return next((text for text in texts if width(text) <= max(room, 0)), f"{len(names):,}")
