"""The totals at the head of the page, and who stops."""

from __future__ import annotations

from collections.abc import Callable

import rss
from rss.report.charts import loss_drawing
from rss.views.dashboard import damage_panel, total_cards
from rss.web.jobs import Job
from rss.web.what_if import Tab, has_times
from rss.web.widgets import Panel, card

_ROWS = 8


class Totals:
    def __init__(self, tab: Tab) -> None:
        self._tab, self._panel = tab, Panel("answers.html").classes("summary")
        tab.on(self._show, "what-if", "damage", "plan")

    def _show(self) -> None:
        if self._tab.status is None:
            self._panel.outdate()
        else:
            tab = self._tab
            cards = total_cards(tab.what_if.saved, self._tab.status, tab.plan, tab.reasons)
            self._panel.show("figures", cards)


class Damage:
    def __init__(self, tab: Tab, act: Callable[[str, str], object]) -> None:
        self._tab, self._act, self._rows = tab, act, _ROWS
        with card("The damage", "damage"):
            self._job = Job("the damage")
            self._panel = Panel("answers.html", self._clicked)
            self._over_time = Panel("answers.html")
        tab.on(self._measure, "what-if")
        tab.on(self._draw_loss, "plan")

    def _draw_loss(self) -> None:
        if self._tab.searching and self._tab.plan is None:
            self._over_time.outdate()
        else:
            timed = isinstance(self._tab.plan, rss.Schedule)
            timeline = self._tab.reasons.timeline if timed else []
            self._over_time.show("drawing", loss_drawing(timeline))

    def _measure(self) -> None:
        async def measure() -> None:
            try:
                self._tab.status = await self._job.call(
                    lambda _: rss.status(
                        what_if.network, cascade=asked.cascade, horizon=asked.horizon
                    )
                )
            except Exception:
                self._panel.show(None)
                raise
            finally:
                measured.set()
            self._show()
            self._tab.tell("damage")

        measured = self._tab.measured
        what_if, asked = self._tab.what_if, self._tab.what_if.question
        self._panel.outdate()
        self._job.start(measure, "Working out the damage")

    def _show(self) -> None:
        if (status := self._tab.status) is None:
            return
        if not (status.disrupted or status.orphaned_products):
            how = "Throw a switch in the list, draw a circle on the map, or paste names."
            self._panel.show("empty", "No supplier is stopped", how)
            return
        content = damage_panel(status, self._rows, has_times(self._tab.what_if.saved))
        self._panel.show("damage", content)

    def _clicked(self, act: str, key: str) -> None:
        if act == "more":
            self._rows *= 4
            self._show()
        else:
            self._act(act, key)
