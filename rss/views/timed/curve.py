"""What each further team, supplier or step of budget saves."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from rss.views.blocks import GAP, Options, Table, Text, View
from rss.views.curve import bars, conclusions
from rss.views.timed.words import day_cells, duration, money_column, small_print
from rss.wording import amount

if TYPE_CHECKING:
    from rss.analysis.horizon.loss_curve import TimedCurve

_STEPS = {
    "teams": ("Teams", "team"),
    "k": ("K", "supplier"),
    "budget": ("Budget", "step of budget"),
}


def view(result: TimedCurve, options: Options) -> View:
    points: list[Any] = result.points
    header, step = _STEPS[result.over]
    within = f"within {duration(result.horizon)}"
    yield Text(f"What each further {step} saves in {options.subject} {within}", strong=True)
    columns = {
        header: [amount(point.limit) for point in points],
        "Helped": [f"{len(point.suppliers):,}" for point in points],
        **money_column("Money lost", (point.lost_value for point in points)),
        **money_column("Money saved", (point.saved_value for point in points)),
        "Days lost": day_cells(point.lost_days for point in points),
        "Days saved": day_cells(point.saved_days for point in points),
    }
    if result.target is not None:
        columns["Objective"] = [f"{point.objective:.6f}" for point in points]
    yield from (GAP, Table.of(columns | {"": bars(result)}), GAP)
    yield Text("Savings count against the row above.")
    yield from conclusions(result, result.over)
    yield from small_print(result.missing, result.notes)
