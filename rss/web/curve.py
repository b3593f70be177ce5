"""What more or less help would bring, as columns that set the limit when clicked."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import rss
from rss.progress import Progress
from rss.report.charts import brief, ticks
from rss.views.weights import score_mix, total_weights
from rss.web.jobs import Job
from rss.web.labels import LIMITS
from rss.web.what_if import Question, Tab, WhatIf
from rss.web.widgets import Panel

_MOST_STEPS = 6  # each is a full search


class CurvePanel:
    def __init__(self, tab: Tab) -> None:
        self._tab, self._varied = tab, "k"
        self._panel = Panel("answers.html", self._clicked).classes("curve")
        self._job = Job("the curve", lambda: self._panel.show(None))
        tab.on(self._draw, "plan")

    def _draw(self) -> None:
        async def draw(what_if: WhatIf, plan: rss.Plan) -> None:
            try:
                title, columns = await self._job.call(partial(_curve, what_if, plan))
            except Exception:
                self._panel.show(None)
                raise
            self._varied = _varied(what_if.question)
            self._panel.show("curve", title, LIMITS[self._varied], columns)

        tab = self._tab
        self._job.cancel()
        self._panel.outdate()
        if tab.searching:
            return
        if tab.plan and tab.plan.before.objective < 1:
            self._job.start(partial(draw, tab.what_if, tab.plan), "Trying other limits")
        else:
            self._panel.show(None)

    def _clicked(self, act: str, limit: str) -> None:
        self._tab.change(question=self._tab.what_if.question.changed(self._varied, float(limit)))


@dataclass(frozen=True)
class Column:
    limit: float
    tick: str
    label: str
    share: float  # of the tallest
    is_current: bool
    can_be_set: bool  # a plan needs at least one team


def _varied(asked: Question) -> str:
    return "teams" if asked.teams else "k" if asked.budget is None else "budget"


def _curve(what_if: WhatIf, plan: rss.Plan, progress: Progress) -> tuple[str, list[Column]]:
    """Up to about twice the present limit, unless most of it goes unused."""
    asked, name = what_if.question, _varied(what_if.question)
    own = getattr(asked, name)
    now = len(plan.suppliers) if own is None else own
    used, least = float(len(plan.suppliers)), 6.0
    if name == "budget":
        costs = what_if.network.recovery_cost[what_if.network.disrupted]
        used, least = plan.cost, 3 * float(costs.mean()) or 1
    levels = ticks(0, max(2 * min(now, 2 * used), least), _MOST_STEPS, name != "budget")
    limits: dict[str, Any] = asked.arguments | {name: levels[-1]}
    varied = {"k", "budget", name}
    options = {f"max_{key}" if key in varied else key: value for key, value in limits.items()}
    points: list[Any] = rss.curve(
        what_if.network, **options, steps=len(levels) - 1, progress=progress
    ).points
    after: Any = plan.after
    figures = {point.limit: point for point in points} | {now: after}  # the plan on show
    if not isinstance(plan, rss.Schedule):
        title = f"Still without supply: {score_mix(plan.theta, total_weights(what_if.network))}"
        values = {limit: 100 * (1 - at.objective) for limit, at in figures.items()}
    elif after.lost_value is None:
        title = "Days of standstill with more or less help"
        values = {limit: at.lost_days for limit, at in figures.items()}
    else:
        title = "Money lost with more or less help"
        values = {limit: at.lost_value for limit, at in figures.items()}
    unit, tallest = "" if asked.horizon else "%", max(values.values()) or 1
    return title, [
        Column(
            limit,
            brief(limit) if limit < 1e15 else f"{limit:.3g}",
            brief(float(f"{round(value, 9):.3g}")) + unit,
            value / tallest,
            limit == now,
            name != "teams" or limit > 0,
        )
        for limit, value in sorted(values.items())
    ]
