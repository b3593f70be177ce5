"""The parts that show what a what-if breaks: the totals, and who stops."""

import asyncio
from functools import partial

from rss.analysis.status import Status, StatusDetails, status_of
from rss.report.charts import loss_drawing
from rss.views.dashboard import damage_panel, total_cards
from rss.web.jobs import PageJob
from rss.web.tab import BrowserTab
from rss.web.what_if import PageWhatIf
from rss.web.widgets import ClickHandler, TemplatePanel, card

# How much is shown at first, and by what factor "Show more" multiplies that.
_FIRST_ROWS = 8
_MORE_ROWS = 4


class TotalsRow:
    """The four figures at the head of the page, each with no help and with the plan."""

    def __init__(self, tab: BrowserTab) -> None:
        """Put the row on the page."""
        self._tab = tab
        self._panel = TemplatePanel("answers.html").classes("summary")
        tab.on(self._show, "what-if", "damage", "plan")

    def _show(self) -> None:
        """Draw the figures, or grey them out while the damage is not known."""
        tab = self._tab
        if tab.status is None:
            self._panel.outdate()
            return
        cards = total_cards(tab.what_if.network, tab.status, tab.plan, tab.reasons)
        self._panel.show("figures", cards)


class DamageCard:
    """Works out the status of each what-if, and shows who is hit worst and the loss over time."""

    def __init__(self, tab: BrowserTab, on_click: ClickHandler) -> None:
        """Put the card on the page. `on_click` gets the clicks on firms."""
        self._tab = tab
        self._on_click = on_click
        self._rows = _FIRST_ROWS
        with card("The damage", "damage"):
            self._job = PageJob("the damage")
            self._panel = TemplatePanel("answers.html", self._clicked)
            self._loss_over_time = TemplatePanel("answers.html")
        tab.on(self._start_measuring, "what-if")
        tab.on(self._draw_loss, "plan")

    def _start_measuring(self) -> None:
        """Grey out the old damage, and start to work out the new."""
        self._panel.outdate()
        steps = partial(self._measure, self._tab.what_if, self._tab.damage_settled)
        self._job.start(steps, "Working out the damage")

    async def _measure(self, what_if: PageWhatIf, settled: asyncio.Event) -> None:
        """Find the status of a what-if, and tell the tab. `settled` is set whatever happens."""
        try:
            self._tab.status = await self._job.call(lambda _: _status_of(what_if))
        except Exception:
            self._panel.show_nothing()
            raise
        finally:
            settled.set()
        self._show()
        self._tab.tell("damage")

    def _show(self) -> None:
        """Draw the status, if it is known."""
        found = self._tab.status
        if found is None:
            return
        if found.disrupted or found.orphaned_products:
            content = damage_panel(found, self._rows, self._tab.what_if.saved.has_times)
            self._panel.show("damage", content)
        else:
            how = "Throw a switch in the list, draw a circle on the map, or paste names."
            self._panel.show_advice("No supplier is stopped", how)

    def _draw_loss(self) -> None:
        """Draw the loss over time. A plan with no horizon has no timeline, so it draws nothing."""
        if self._tab.answer is not None:
            _, reasons, band = self._tab.answer
            drawing = loss_drawing(reasons.timeline, reasons.currency, band)
            self._loss_over_time.show("drawing", drawing)
        elif self._tab.is_searching:
            self._loss_over_time.outdate()
        else:
            self._loss_over_time.show_nothing()

    def _clicked(self, action: str, key: str) -> None:
        """Show more rows, or pass the click on."""
        if action == "more":
            self._rows *= _MORE_ROWS
            self._show()
        else:
            self._on_click(action, key)


def _status_of(what_if: PageWhatIf) -> Status:
    """Return the damage of a what-if, with the theta that suits it, but no calls or chains."""
    details = StatusDetails(spread=what_if.question.spread, has_calls=False, has_chains=False)
    return status_of(what_if.network, what_if.objective, details)
