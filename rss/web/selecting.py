"""Stopping many suppliers at once: those in a circle, or those on a pasted list."""

from __future__ import annotations

from nicegui import ui

import rss
from rss.errors import UsageError
from rss.views.phrases import printable
from rss.views.suppliers import matches_heading
from rss.web.jobs import Job
from rss.web.what_if import Tab
from rss.web.widgets import Panel, button, dialog
from rss.wording import counted

_MATCHES_SHOWN = 300
_MOST_CHARACTERS = 200_000  # the socket takes a megabyte at a time


class AreaDialog:
    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        with dialog("Stop the suppliers around a town") as self._dialog:
            near = ui.input(
                "Town and country, or latitude and longitude", placeholder="Osaka, Japan"
            )
            near.props("outlined dense autofocus")
            km = ui.number("Radius in km", value=100, min=0).props("outlined dense")

            def submit() -> None:
                self.stop_around(near.value or "", km.value)

            for field in (near, km):
                field.on("keydown.enter", submit)
            self._job = Job("the search by place")
            button("Stop them", submit, main=True).classes("last")

    def open(self) -> None:
        self._dialog.open()

    def stop_around(self, near: str | tuple[float, float], km: float | None) -> None:
        async def find() -> None:
            # With the places that the map shows, no town is looked up again.
            listed = self._tab.suppliers.suppliers
            places = {key: [getattr(s, key) for s in listed] for key in ("latitude", "longitude")}
            network = self._tab.what_if.saved.replace(attributes=places)
            if not (near and km):
                raise UsageError("Give a place and a radius above 0.")
            found = await self._job.call(lambda _: rss.suppliers(network, near=near, km=km))
            self._tab.mark((supplier.id for supplier in found.suppliers), True)
            self._dialog.close()
            stopped = f"{counted(len(found.suppliers), 'supplier')} {found.selected_by}"
            ui.notify(printable(f"Stopped {stopped}."))
            if found.unplaced:
                unknown = counted(found.unplaced, "supplier has", "suppliers have")
                ui.notify(f"{unknown} no known place, and may be there too.", type="warning")

        self._job.start(find, "Finding the suppliers")


class NamesDialog:
    """Safe matches are chosen at once. Loose ones count only after a click."""

    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        self._matches = rss.Matches([])
        self._chosen: set[str] = set()
        with dialog("Paste the names of stopped suppliers") as self._dialog:
            self._text = ui.textarea("One name or number on each line", on_change=self._match)
            self._text.props(f"outlined autofocus debounce=300 maxlength={_MOST_CHARACTERS}")
            self._job = Job("the matching", lambda: None)
            self._panel = Panel("suppliers.html", self._choose).classes("matches")
            self._stop = button("", self._submit, main=True).classes("last")
        self._show()

    def open(self) -> None:
        self._dialog.open()

    def _match(self) -> None:
        async def match() -> None:
            network = self._tab.what_if.saved
            self._matches = await self._job.call(lambda _: rss.match_names(network, names))
            self._chosen = set(self._matches.accepted)
            self._show()

        lines = map(str.strip, (self._text.value or "").splitlines())
        names = list(dict.fromkeys(filter(None, lines)))
        self._matches, self._chosen = rss.Matches([]), set()
        self._show()
        if names:
            self._job.start(match, "Matching the names")
        else:
            self._job.cancel()

    def _choose(self, row: str, supplier: str) -> None:
        self._chosen ^= {supplier}
        self._show()

    def _show(self) -> None:
        matches = sorted(self._matches.matches, key=lambda m: (bool(m.id), not m.candidates))
        summary = [matches_heading(self._matches)] if matches else []
        self._panel.show("matches", summary, matches[:_MATCHES_SHOWN], self._chosen)
        self._stop.set_text(f"Stop {counted(len(self._chosen), 'supplier')}")
        self._stop.set_enabled(bool(self._chosen))

    def _submit(self) -> None:
        self._tab.mark(self._chosen, True)
        self._dialog.close()
        self._text.set_value("")
