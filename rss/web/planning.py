"""The limits on help, and the plan, the schedule and the curve that follow from them."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from nicegui import ui

import rss
from rss.errors import UsageError
from rss.progress import Progress, silent
from rss.report.charts import teams_drawing
from rss.views.dashboard import plan_panel
from rss.views.weights import score_mix
from rss.web.curve import CurvePanel
from rss.web.jobs import Job, watched
from rss.web.labels import LIMITS
from rss.web.what_if import Tab, WhatIf
from rss.web.widgets import Panel, button, card

_ROWS = 10
_SECONDS_TO_QUICK_PLAN = 0.6


class Limits:
    """An empty field sets no limit."""

    def __init__(self, tab: Tab, act: Callable[[str, str], object]) -> None:
        self._tab, self._is_showing = tab, False
        self._fields: dict[str, Any] = {}
        with ui.element().classes("limits"):
            for name, label in LIMITS.items():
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
        names = dict(zip(network.suppliers, network.supplier_names, strict=True))
        mix = None if asked.theta is None else score_mix(asked.theta)
        self._forced.show("forced", asked, names, mix)
        self._notice.set_text("Each supplier costs 1 until you load the column recovery_cost.")
        self._notice.set_visibility(
            asked.budget is not None and "recovery_cost" not in network.given
        )


class Planning:
    """A search that takes long shows a quick plan first, which stays if it is cancelled."""

    def __init__(self, tab: Tab, act: Callable[[str, str], object]) -> None:
        self._tab, self._act, self._rows = tab, act, _ROWS
        with card("Whom to help", "plan"):
            Limits(tab, act)
            self._job = Job("the search", self._cancelled)
            self._panel = Panel("answers.html", self._clicked).classes("answer")
            self._again = button("Search again", self._start)
            CurvePanel(tab)
        tab.on(self._start, "what-if")

    def _start(self) -> None:
        tab = self._tab
        self._again.set_visibility(False)
        if tab.what_if.stopped:
            tab.plan, tab.searching = None, True
            self._panel.outdate()
            tab.tell("plan")
            self._job.start(partial(self._search, tab.what_if), "Searching for the best plan")
        else:
            self._job.cancel()
            self._answer(None)
            advice = "Once a supplier is stopped, the best use of your help appears here."
            self._panel.show("empty", "Nobody needs help", advice)

    async def _search(self, what_if: WhatIf) -> None:
        async def quick_plan() -> None:
            await asyncio.sleep(_SECONDS_TO_QUICK_PLAN)
            with suppress(rss.RssError):  # the full search says what is wrong
                found = await watched(partial(_solve, what_if, None, "greedy"), silent)
                if search and not search.cancelling():
                    self._answer(*found, searching=True)

        await self._tab.measured.wait()  # or the two would share the interpreter
        await self._job.wait_for_search(what_if.question.horizon is not None)
        search, stored = asyncio.current_task(), self._tab.stored_plan()
        quick = None if stored else asyncio.create_task(quick_plan())
        try:
            self._answer(*await self._job.call(partial(_solve, what_if, stored, "evns")))
        except Exception:
            self._answer(None)
            raise
        finally:
            if quick:
                quick.cancel()

    def _cancelled(self) -> None:
        tab = self._tab
        if tab.searching:
            self._answer(tab.plan, tab.reasons)
            if tab.plan is None:
                self._panel.show("empty", "The search was cancelled", "There is no plan for this.")
            self._again.set_visibility(True)

    def _answer(self, plan: rss.Plan | None, reasons: Any = None, searching: bool = False) -> None:
        self._tab.plan, self._tab.reasons, self._tab.searching = plan, reasons, searching
        self._show()
        self._tab.tell("plan")

    def _show(self) -> None:
        plan, reasons, what_if = self._tab.plan, self._tab.reasons, self._tab.what_if
        if plan is None:
            self._panel.show(None)
            return
        content = plan_panel(what_if.network, plan, reasons, self._rows)
        self._panel.show("plan", content, plan, what_if.question, teams_drawing(plan))

    def _clicked(self, act: str, key: str) -> None:
        if act != "more":
            self._act(act, key)
        elif self._tab.plan:
            self._rows *= 4
            self._show()


def _solve(
    what_if: WhatIf, stored: rss.Plan | None, method: str, progress: Progress
) -> tuple[rss.Plan, Any]:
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
    plan = stored or rss.solve(network, **asked.arguments, method=method, progress=progress)
    progress("Finding the reasons", None)
    return plan, rss.explain(network, plan)
