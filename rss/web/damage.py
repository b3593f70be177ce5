"""The totals at the head of the page, and who stops."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice

import rss
from rss.report.template import render
from rss.report.time_charts import loss_chart
from rss.views import view_of
from rss.views.blocks import Block, Caution, Table, Text
from rss.views.decision import weights
from rss.views.phrases import percent
from rss.views.shares import BY_WEIGHT
from rss.views.status import worst_first
from rss.views.timed.words import assumptions, days, duration, money, small_print, stops_table
from rss.web.jobs import Job
from rss.web.what_if import Tab, has_times
from rss.web.widgets import Panel, card
from rss.wording import counted, labelled

_ROWS = 8
_FOR_MONEY = "Load value_per_day to see it"
_FOR_DAYS = (
    "To see when each one stops and what that costs, load the columns stock_days, value_per_day "
    "and recovery_days."
)
_FOR_HORIZON = "To see when each one stops, set the days to look ahead."
_SPREADS = (
    "Some suppliers are manufacturers too, so the real damage is larger. "
    "Turn on “Follow knock-on stops” to count it."
)


@dataclass(frozen=True)
class Total:
    title: str
    value: str
    of: str
    hit: bool
    with_plan: str | None
    after: str = "with the plan"
    instead: str = "with no help"
    by_weight: str = ""


def totals(tab: Tab, status: rss.Status) -> list[Total]:
    plan, reasons = tab.plan if status.disrupted else None, tab.reasons

    def count(title: str, hit: int, among: int, left: int | None, **words: str) -> Total:
        after = None if left is None else f"{left:,}"
        return Total(title, f"{hit:,}", f"of {among:,}", hit > 0, after, **words)

    def by_weight(figure: str) -> str:
        if not (total := weights(tab.what_if.saved).get(figure)):
            return ""
        lost = 1 - getattr(status, figure)
        left = f"; {percent(1 - getattr(plan.after, figure))} with the plan" if plan else ""
        return f"{percent(lost)} {BY_WEIGHT}: {money(lost * total)} of {money(total)}{left}"

    helped = len(plan.suppliers) if plan else None
    words = {"after": "to be helped", "instead": "mark them on the map or in the list"}
    first = count("Suppliers stopped", status.disrupted, status.suppliers, helped, **words)
    if not isinstance(status, rss.TimedStatus):
        short = len(reasons.still_orphaned) if plan else None
        lacking = sum(len(firm.products) for firm in reasons.still_orphaned) if plan else None
        has_money = "value_per_day" in tab.what_if.saved.given
        advice = "Set the days to look ahead to see it" if has_money else _FOR_MONEY
        return [
            first,
            count(
                "Products without supply",
                status.orphaned_products,
                status.products,
                lacking,
                by_weight=by_weight("availability"),
            ),
            count(
                "Manufacturers left short",
                status.unfilled_manufacturers,
                status.manufacturers,
                short,
                by_weight=by_weight("filling"),
            ),
            Total("Money lost", "–", "", False, None, instead=advice),
        ]
    after = plan.after if isinstance(plan, rss.Schedule) else None
    stopping = len(reasons.outlook) if plan else None
    within, value = f"in {duration(status.horizon)}", status.lost_value
    return [
        first,
        count("Manufacturers that stop", len(status.outlook), status.manufacturers, stopping),
        Total(
            "Days of standstill",
            days(status.lost_days),
            "in all",
            status.lost_days > 0,
            days(after.lost_days) if after else None,
        ),
        Total("Money lost", "–", "", False, None, instead=_FOR_MONEY)
        if value is None
        else Total(
            "Money lost",
            money(value),
            within,
            value > 0,
            money(after.lost_value or 0) if after else None,
        ),
    ]


class Totals:
    def __init__(self, tab: Tab) -> None:
        self._tab, self._panel = tab, Panel("answers.html").classes("summary")
        tab.on(self._show, "what-if", "damage", "plan")

    def _show(self) -> None:
        if self._tab.status is None:
            self._panel.outdate()
        else:
            self._panel.show("figures", totals(self._tab, self._tab.status))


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
            chart = loss_chart(self._tab.reasons.timeline) if timed else None
            self._over_time.show("drawing", render("drawings.html", {"gantt": None, "loss": chart}))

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
        view: list[Block]
        if isinstance(status, rss.TimedStatus):
            view = list(islice(view_of(status), 2))
            ids = [stop.id for stop in status.outlook]
            table = stops_table(status.outlook, self._rows)
            notes = list(small_print(status.missing, status.notes))
            # Hardly anyone has capacities, but the other gaps shape the answer.
            gaps = [entry for entry in status.missing if entry.column != "capacity_share"]
            advice = list(assumptions(gaps)) if gaps else []
        else:
            view, table, ids = _without_days(status, self._rows)
            notes, advice = (
                [],
                [Text(_FOR_HORIZON if has_times(self._tab.what_if.saved) else _FOR_DAYS)],
            )
        if (spread := status.with_cascade) and spread.objective < status.objective:
            view.append(Caution(_SPREADS))
        self._panel.show("damage", view, table, ids, advice, notes)

    def _clicked(self, act: str, key: str) -> None:
        if act == "more":
            self._rows *= 4
            self._show()
        else:
            self._act(act, key)


def _without_days(status: rss.Status, rows: int) -> tuple[list[Block], Table, list[str]]:
    firms = worst_first(status.unfilled)[:rows]
    columns = {
        "Manufacturer": [labelled(firm["id"], firm["name"]) for firm in firms],
        "Products without supply": [f"{firm['orphaned']:,}" for firm in firms],
    }
    short = counted(len(status.unfilled), "manufacturer lacks", "manufacturers lack")
    headline = f"{short} at least one product" if firms else "Every product still has a supplier"
    table = Table.of(columns, len(status.unfilled))
    return [Text(headline, strong=True)], table, [firm["id"] for firm in firms]
