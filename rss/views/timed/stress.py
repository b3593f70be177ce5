"""The spread of the money and the days lost over many scenarios."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from rss.views.blocks import GAP, Options, Text, View
from rss.views.stress import ROWS, heading, recovery, spread_table, stopped
from rss.views.timed.words import days, duration, loss, money, small_print
from rss.wording import counted

if TYPE_CHECKING:
    from rss.analysis.stress_test import TimedStress


def view(result: TimedStress, options: Options) -> View:
    plans: Any = result.recovery
    spreads = {
        "Money lost": (result.lost_value, money),
        "Money lost with a plan": (plans and plans.lost_value, money),
        "Days lost": (result.lost_days, days),
        "Days lost with a plan": (plans and plans.lost_days, days),
    }
    # Of a loss, the high end is the bad one.
    rows = {title: (replace(s, p5=s.p95), form) for title, (s, form) in spreads.items() if s}
    yield from (heading(result, options), GAP, spread_table(rows), GAP)
    value, worst = result.lost_value, result.worst
    yield Text(
        f"Lost within {duration(result.horizon)}: "
        f"{loss(value.mean if value else None, result.lost_days.mean)} on average, "
        f"against {loss(result.lost_value_now, result.lost_days_now)} as things stand."
    )
    group = "" if worst.group is None else f" ({worst.group})"
    yield Text(
        f"Worst scenario{group}: {counted(len(worst.suppliers), 'supplier')} failed, "
        f"{counted(worst.unfilled_manufacturers, 'manufacturer')} stopped."
    )
    top = options.top or ROWS
    yield from stopped(result, "Stops in", top)
    if plans:
        saved = value.mean - plans.lost_value.mean if value else None
        yield from recovery(plans, loss(saved, result.lost_days.mean - plans.lost_days.mean), top)
    yield from small_print(result.missing, result.notes)
