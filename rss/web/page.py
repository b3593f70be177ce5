"""The page's layout, and reading the network that a tab shows."""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import cache
from typing import Any

from fastapi import FastAPI, Response
from nicegui import app, html, ui

import rss
from rss.places.outlines import outlines
from rss.progress import Progress
from rss.report.template import style_sheet
from rss.views.blocks import Text
from rss.web.chain import ChainDialog
from rss.web.damage import Damage, Totals
from rss.web.jobs import Job, load_search
from rss.web.labels import in_page_words
from rss.web.loading import LoadDialog
from rss.web.planning import Planning
from rss.web.saving import Actions, StoredPlans
from rss.web.suppliers import SupplierList, SupplierMap
from rss.web.what_if import Question, Tab, WhatIf, stopped_in
from rss.web.widgets import TEMPLATES, Panel, button

Source = rss.Graph | rss.SupplyNetwork
_TITLE = "Supply recovery"
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8">'
    '<circle cx="4" cy="4" r="3.5" fill="#0a5a96"/></svg>'
)
_SECONDS_TO_RECONNECT = 30


def application(source: Source, name: str, stopped: frozenset[str] | None) -> FastAPI:
    """`stopped` stands in for the network's own disruption when a tab opens."""

    @ui.page("/")
    async def index() -> None:
        page = Page(source, name, stopped)
        await ui.context.client.connected()
        page.start()

    return _application()


@cache
def _application() -> FastAPI:
    outer = FastAPI(openapi_url=None)
    app.get("/outlines.json")(lambda: Response(_outlines(), media_type="application/json"))
    app.get("/page.css")(lambda: Response(_styles(), media_type="text/css"))
    app.colors(primary="#0a5a96", warning="#ffe2b8")
    ui.run_with(
        outer,
        title=_TITLE,
        favicon=_ICON,
        language="en-US",
        tailwind=False,
        binding_refresh_interval=None,
        reconnect_timeout=_SECONDS_TO_RECONNECT,
        gzip_middleware_factory=None,
        show_welcome_message=False,
    )
    return outer


@cache
def _outlines() -> str:
    return json.dumps(outlines(), separators=(",", ":"))


def _styles() -> str:
    """The report's rules hold only within its drawings."""
    report = style_sheet()
    return f".drawing {{ {report.replace(':root', '&')} }}\n" + (TEMPLATES / "page.css").read_text(
        "utf-8"
    )


@dataclass(frozen=True)
class _Kept:
    """What outlasts reading the network again, and reloading the tab."""

    stopped: frozenset[str]
    restarted: frozenset[str]
    question: Question | None  # None if untouched: it then follows new columns and plans


class Page:
    def __init__(self, source: Source, name: str, stopped: frozenset[str] | None) -> None:
        self._graph = source.switch(None) if isinstance(source, rss.Graph) else None
        self._source, self._name, self._stopped = self._graph or source, name, stopped
        self._kept: dict[str, _Kept] = {}  # by network, the one on show last
        self._tab = tab = Tab()
        ui.add_head_html('<link rel="stylesheet" href="page.css">')
        header, notices = html.header(), ui.element().classes("notices")
        self._loading = LoadDialog(tab, self._graph, self._open)
        self._chain = ChainDialog(tab, self._act)
        with header:
            html.h1(_TITLE)
            self._networks = ui.select([], label="Network", on_change=self._switch)
            self._networks.props("dense borderless options-dense").set_visibility(False)
            with ui.element().classes("line actions"):
                with ui.element().classes("on-network"):
                    Actions(tab, notices, self._read_again)
                button("Load data", self._loading.open, "upload_file")
        with notices:
            self._job = Job("reading the network")
        with ui.element().classes("box welcome") as self._welcome:
            self._advice = Panel("answers.html")
            button("Load your data", self._loading.open, "upload_file", main=True)
            button("Try again", self._read_again, "refresh")
        with ui.element().classes("desk") as self._desk:
            Totals(tab)
            with ui.element().classes("upper"):
                atlas = SupplierMap(tab)
                atlas.list_place = SupplierList(tab, self._act).list_place
            with ui.element().classes("lower"):
                Damage(tab, self._act)
                Planning(tab, self._act)
                StoredPlans(tab)
        self._welcome.set_visibility(False)
        self._desk.set_visibility(False)
        tab.on(self._keep, "what-if", "saved")

    def start(self) -> None:
        self._kept = app.storage.tab.setdefault("kept", {})  # a duplicated tab gets a copy
        if self._graph and self._kept:
            name = list(self._kept)[-1]
            self._open(self._graph.switch(name), name)
        else:
            self._read_again()

    def _act(self, act: str, key: str) -> None:
        if act in ("supplier", "manufacturer"):
            self._chain.open(act, key)
        else:
            self._tab.toggle(act, key)

    def _keep(self) -> None:
        what_if = self._tab.what_if
        self._kept.pop(self._tab.name, None)
        question = None if self._tab.is_untouched() else what_if.question
        self._kept[self._tab.name] = _Kept(*what_if.edits, question)

    def _switch(self) -> None:
        if self._graph and (name := self._networks.value) and name != self._name:
            self._open(self._graph.switch(name), name)

    def _read_again(self) -> None:
        self._open(self._source, self._name)

    def _open(self, source: Source, name: str) -> None:
        async def read() -> None:
            names = None
            try:
                if isinstance(source, rss.Graph):
                    listed = await self._job.call(lambda _: source.networks())
                    self._offer(names := [entry["name"] for entry in listed])
                found = await self._job.call(lambda progress: _read(source, name, progress))
            except rss.RssError as error:
                self._without_network(names, error)
                return
            self._name = found["name"]
            self._offer(list(dict.fromkeys([*(names or ()), self._name])))
            vars(self._tab).update(found["fields"], name=self._name)
            what_if = self._what_if(found["network"])
            load_search(what_if.question.horizon is not None)
            self._desk.set_visibility(True)
            self._tab.ask(what_if, "network", "what-if")

        self._source, self._name = source, name
        self._welcome.set_visibility(False)
        self._desk.set_visibility(False)
        self._job.start(read, "Reading the network")

    def _offer(self, names: list[str]) -> None:
        self._networks.set_options(names, value=self._name if self._name in names else None)
        self._networks.set_visibility(bool(names))

    def _without_network(self, names: list[str] | None, error: rss.RssError) -> None:
        """`names` is None if not even they could be read."""
        why = in_page_words(str(error))
        if names is None:
            self._advice.show("empty", "The network cannot be read", why)
        elif names:
            self._advice.show("empty", "Choose a network above, or load one", why)
        else:
            advice = (
                "Load a table with one row for each manufacturer, product and supplier. "
                "To look around first, run 'rss demo' and try again."
            )
            self._advice.show(
                "no_network", "There is no supply network yet", advice, Text(str(error))
            )
        self._welcome.set_visibility(True)

    def _what_if(self, network: rss.SupplyNetwork) -> WhatIf:
        stopped, first = stopped_in(network), self._tab.first_question(network)
        if kept := self._kept.get(self._name):
            stopped = (stopped | kept.stopped) - kept.restarted
            return WhatIf.of(network, stopped, kept.question or first)
        if not self._kept and self._stopped is not None:
            stopped = self._stopped
        return WhatIf.of(network, stopped, first)


def _read(source: Source, name: str, progress: Progress) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    if isinstance(source, rss.Graph):
        draft = source.draft()
        progress("Reading the saved plans", None)
        fields = {
            "graph": source,
            "draft": draft,
            "plans": list(source.plans()),
            "browser_links": [source.browser_link(query) for query in ("orphans", "plan")],
        }
        name, source = source.name, draft.network
    progress("Placing the suppliers", None)
    return {
        "name": name,
        "network": source,
        "fields": fields | {"suppliers": rss.suppliers(source)},
    }
