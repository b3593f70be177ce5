"""The limits on help, and the plan, the schedule and the curve that follow from them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from nicegui import ui

import rss
from rss.errors import UsageError
from rss.model.objective import Objective
from rss.progress import Progress
from rss.report.axes import brief, ticks
from rss.report.states import tallies
from rss.report.template import render
from rss.report.time_charts import gantt
from rss.views import decision
from rss.views.blocks import Block, Table, Text
from rss.views.timed import schedule
from rss.web.jobs import Job
from rss.web.what_if import LABELS, Question, Tab, WhatIf, in_page_words
from rss.web.widgets import Panel, button, card
from rss.wording import amount, labelled

_ROWS, _STEPS = 10, 8
_WHOLE = ("k", "teams")


class Limits:
    """An empty field sets no limit."""

    def __init__(self, tab: Tab, act: Callable[[str, str], object]) -> None:
        self._tab, self._is_showing = tab, False
        self._fields: dict[str, Any] = {}
        with ui.element().classes("limits"):
            for name, label in LABELS.items():
                field = self._fields[name] = ui.number(label, min=int(name in ("teams", "horizon")))
                hint = "not set" if name in ("horizon", "help_days") else "no limit"
                field.props(f'dense outlined stack-label debounce=250 placeholder="{hint}"')
        self._fields["cascade"] = ui.checkbox("Follow knock-on stops").props("dense")
        for name, field in self._fields.items():
            field.on_value_change(partial(self._set, name))
        self._forced = Panel("answers.html", act)
        self._notice = ui.label().classes("quiet")
        tab.on(self._show, "what-if")

    def _set(self, name: str) -> None:
        if not self._is_showing:
            value = self._fields[name].value
            if name in _WHOLE and value is not None and float(value).is_integer():
                value = int(value)
            self._tab.change(question=self._tab.what_if.question.changed(name, value))

    def _show(self) -> None:
        what_if, asked = self._tab.what_if, self._tab.what_if.question
        network, self._is_showing = what_if.saved, True
        for name, field in self._fields.items():
            field.set_value(getattr(asked, name))
        self._is_showing = False
        self._fields["cascade"].set_visibility(network.has_tiers or asked.cascade)
        lacks_days = not network.is_given("help_days").all() or asked.help_days is not None
        self._fields["help_days"].set_visibility(asked.horizon is not None and lacks_days)
        self._forced.show(
            "forced", asked, dict(zip(network.suppliers, network.supplier_names, strict=True))
        )
        self._notice.set_text("Each supplier costs 1 until you load the column recovery_cost.")
        self._notice.set_visibility(
            asked.budget is not None and "recovery_cost" not in network.given
        )


class Planning:
    def __init__(self, tab: Tab, act: Callable[[str, str], object]) -> None:
        self._tab, self._act, self._rows = tab, act, _ROWS
        with card("Whom to help", "plan"):
            Limits(tab, act)
            self._job = Job("the search", self._cancelled)
            self._panel = Panel("answers.html", self._clicked).classes("answer")
            self._again = button("Search again", self._search)
            self._curve = Panel("answers.html", self._clicked).classes("curve")
            self._curve_job = Job("the curve", lambda: self._curve.show(None))
        tab.on(self._search, "what-if")

    def _search(self) -> None:
        async def search() -> None:
            try:
                work = partial(_solve, what_if, tab.stored_plan())
                plan, reasons = await self._job.search(work, what_if.question.horizon is not None)
            except Exception:
                self._end(None)
                raise
            self._end(plan, reasons)
            if plan.suppliers or plan.before.objective < 1:
                self._curve_job.start(
                    partial(self._draw_curve, what_if, plan), "Trying other limits"
                )

        tab, what_if = self._tab, self._tab.what_if
        self._curve_job.cancel()
        self._again.set_visibility(False)
        if not what_if.stopped:
            self._job.cancel()
            self._end(None)
            advice = "Once a supplier is stopped, the best use of your help appears here."
            self._panel.show("empty", "Nobody needs help", advice)
            return
        self._panel.outdate()
        self._curve.outdate()
        tab.searching = True
        tab.tell("plan")
        self._job.start(search, "Searching for the best plan")

    def _cancelled(self) -> None:
        if self._tab.plan is None:
            self._end(None)
            self._panel.show("empty", "The search was cancelled", "There is no plan for this yet.")
            self._again.set_visibility(True)

    def _end(self, plan: rss.Plan | None, reasons: Any = None) -> None:
        self._tab.plan, self._tab.reasons, self._tab.searching = plan, reasons, False
        if plan is None or not (plan.suppliers or plan.before.objective < 1):
            self._curve.show(None)
        self._show()
        self._tab.tell("plan")

    def _show(self) -> None:
        plan, reasons, what_if = self._tab.plan, self._tab.reasons, self._tab.what_if
        if plan is None:
            self._panel.show(None)
            return
        drawings = ""
        if isinstance(plan, rss.Schedule):
            view: list[Block] = [Text(schedule.headline(plan), strong=True)]
            table = schedule.visits_table(plan, reasons, self._rows)
            notes = [Text(f"{schedule.how_to_read(table)} {schedule.quality(plan)}.")] * bool(
                plan.suppliers
            )
            notes += (Text(in_page_words(note)) for note in plan.notes)
            drawings = render("drawings.html", {"gantt": gantt(plan), "loss": None})
        else:
            view, notes = _sentences(what_if.network, plan)
            table = _picks(what_if.network, plan, reasons, self._rows)
        self._panel.show("plan", view, plan, table, what_if.question, drawings, notes)

    async def _draw_curve(self, what_if: WhatIf, plan: rss.Plan) -> None:
        self._curve.outdate()
        try:
            title, columns = await self._curve_job.call(partial(_curve, what_if, plan))
        except Exception:
            self._curve.show(None)
            raise
        self._curve.show("curve", title, LABELS[_varied(what_if.question)], columns)

    def _clicked(self, act: str, key: str) -> None:
        asked = self._tab.what_if.question
        if act == "more":
            self._rows *= 4
            self._show()
        elif act == "limit":
            name = _varied(asked)
            limit = int(float(key)) if name in _WHOLE else float(key)
            self._tab.change(question=asked.changed(name, limit))
        else:
            self._act(act, key)


def _solve(what_if: WhatIf, stored: rss.Plan | None, progress: Progress) -> tuple[rss.Plan, Any]:
    network, asked = what_if.network, what_if.question
    if asked.k is asked.budget is asked.horizon is None:
        raise UsageError("Say how much help there is: a number of suppliers, a budget or teams.")
    if (
        asked.teams
        and asked.help_days is None
        and not network.is_given("help_days")[network.disrupted].all()
    ):
        raise UsageError(
            "Say how many days a team needs for a visit, or load the column help_days."
        )
    plan = stored or rss.solve(network, **vars(asked), progress=progress)
    progress("Finding the reasons", None)
    return plan, rss.explain(network, plan)


def _sentences(network: rss.SupplyNetwork, plan: rss.Plan) -> tuple[list[Block], list[Any]]:
    down = network.disrupted & ~network.flags_for(pick.id for pick in plan.suppliers)
    objective = Objective.of_plan(plan)
    states = objective.damage(network), objective.damage(network, down)
    counts = tallies(*states, objective.direct.damage(network))
    notes = [
        Text(in_page_words(block.text))
        for block in decision.situation(network, plan, *counts)
        if isinstance(block, Text)
    ]
    return [Text(decision.headline(network, plan, *counts), strong=True)], notes


def _picks(network: rss.SupplyNetwork, plan: rss.Plan, reasons: rss.Reasons, rows: int) -> Table:
    picks, why = plan.suppliers[:rows], reasons.suppliers[:rows]
    columns = {
        "Rank": [str(pick.rank) for pick in picks],
        "Supplier": [labelled(pick.id, pick.name) for pick in picks],
        "Products restored": [f"{reason.restored_products:,}" for reason in why],
        "Manufacturers fully supplied": [f"{len(reason.fills):,}" for reason in why],
    }
    if decision.has_costs(network, plan):
        columns["Cost"] = [amount(pick.cost) for pick in picks]
    return Table.of(columns, len(plan.suppliers))


@dataclass(frozen=True)
class Column:
    limit: float
    tick: str
    label: str
    share: float  # of the tallest
    is_current: bool


def _varied(asked: Question) -> str:
    return "teams" if asked.teams else "k" if asked.budget is None else "budget"


def _curve(what_if: WhatIf, plan: rss.Plan, progress: Progress) -> tuple[str, list[Column]]:
    """Up to about twice the present limit. At that limit, the column is the plan's own."""
    asked, name = what_if.question, _varied(what_if.question)
    own = getattr(asked, name)
    now = len(plan.suppliers) if own is None else own
    least = (plan.cost or 1) if name == "budget" else 6
    levels = ticks(0, max(2 * now, least), _STEPS + 2, name in _WHOLE)
    limits: dict[str, Any] = vars(asked) | {name: levels[-1]}
    varied = {"k", "budget", name}
    options = {f"max_{key}" if key in varied else key: value for key, value in limits.items()}
    points: list[Any] = rss.curve(
        what_if.network, **options, steps=len(levels) - 1, progress=progress
    ).points
    after: Any = plan.after
    figures = {point.limit: point for point in points} | {now: after}
    if not isinstance(plan, rss.Schedule):
        title = "Share of products and manufacturers that still lack supply"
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
            brief(limit),
            brief(float(f"{round(value, 9):.3g}")) + unit,
            value / tallest,
            limit == now,
        )
        for limit, value in sorted(values.items())
    ]
