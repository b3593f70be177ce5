"""The page as a whole: its addresses, its layout, and reading the network that a tab shows.

Each browser tab that opens the link gets a `PageLayout`, with a `BrowserTab` of its own. The layout
puts the parts in their places, and hands the tab a network. From then on the parts follow the tab.
"""

import json
from contextlib import suppress
from functools import cache, partial
from pathlib import Path

from fastapi import FastAPI, Response
from nicegui import app, html, ui

from rss.analysis.firm_chain import FirmInRole
from rss.errors import RssError, message_of
from rss.graph.graph import Graph
from rss.graph.mapping import mapping_files
from rss.messages import page as messages
from rss.model.network import SupplyNetwork
from rss.places.outlines import outlines
from rss.report.template import style_sheet
from rss.views.blocks import Text, cautions
from rss.web.after_load import NameDoubt
from rss.web.choosing import NetworkChooser
from rss.web.damage import DamageCard, TotalsRow
from rss.web.firm_dialog import FirmDialog
from rss.web.jobs import PageJob, load_search
from rss.web.loading import LoadDialog
from rss.web.notices import NoticeBoard
from rss.web.open_questions import OpenQuestionsCard
from rss.web.opening import (
    KeptWhatIf,
    LostStop,
    NetworkSource,
    OpenedNetwork,
    TabMemory,
    lost_stops,
    open_network,
)
from rss.web.planning import PlanCard
from rss.web.saving import SaveBar, SavedPlansCard
from rss.web.supplier_list import SupplierList
from rss.web.supplier_map import SupplierMap
from rss.web.tab import BrowserTab, NoticeFix, PageNotice
from rss.web.what_if import (
    PageWhatIf,
    stopped_in,
    with_bar_toggled,
    with_open_theta,
    with_pin_toggled,
)
from rss.web.widgets import TEMPLATES, TemplatePanel, button

_TITLE = "Supply recovery"
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8">'
    '<circle cx="4" cy="4" r="3.5" fill="#0a5a96"/></svg>'
)
_SECONDS_TO_RECONNECT = 30


def application(source: NetworkSource, name: str, stopped: frozenset[str] | None) -> FastAPI:
    """Return the web application, with its page set to show one source.

    Args:
        source: The graph or the network that a new tab shows.
        name: What the page calls a network. A graph knows its own name.
        stopped: The ids of the suppliers that a new tab shows as stopped. With None, those that
            the network has as disrupted.
    """

    @ui.page("/")
    async def index() -> None:
        """Lay out the page for a new tab, and read its network once the browser has connected."""
        layout = PageLayout(source, name, stopped)
        await ui.context.client.connected()
        layout.start()

    return _mounted_nicegui()


@cache
def _mounted_nicegui() -> FastAPI:
    """Set up NiceGUI with the page's own files. That can be done only once in a process."""
    app.get("/outlines.json")(lambda: Response(_outlines(), media_type="application/json"))
    app.get("/page.css")(lambda: Response(_styles(), media_type="text/css"))
    app.get("/map.js")(lambda: Response(_template_file("map.js"), media_type="text/javascript"))
    app.get("/drop.js")(lambda: Response(_template_file("drop.js"), media_type="text/javascript"))
    app.colors(primary="#0a5a96", warning="#ffe2b8")
    outer = FastAPI(openapi_url=None)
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
    """Return the outlines of the countries as GeoJSON."""
    return json.dumps(outlines(), separators=(",", ":"))


def _styles() -> str:
    """Return the page's CSS. It holds the report's rules too, which apply only to its drawings."""
    nested_rules = style_sheet().replace(":root", "&")
    return f".drawing {{ {nested_rules} }}\n{_template_file('page.css')}"


def _template_file(name: str) -> str:
    """Return the text of a file in `templates/`."""
    return (TEMPLATES / name).read_text("utf-8")


class PageLayout:
    """One tab's page: a header, and below it either the desk or advice on getting a network.

    The desk holds all the parts that show a network, from the totals to the saved plans.
    """

    def __init__(self, source: NetworkSource, name: str, stopped: frozenset[str] | None) -> None:
        """Lay out the page with nothing on it yet. `application` explains the arguments."""
        # A Graph remembers what it has read, so each tab has its own, on the shared connection.
        self._graph = source.switch(None) if isinstance(source, Graph) else None
        self._source = self._graph or source
        self._name = name
        self._stopped_at_start = stopped
        self._memory = TabMemory()
        self._tab = BrowserTab()

        ui.add_head_html('<link rel="stylesheet" href="page.css"><script src="drop.js"></script>')
        header = html.header()
        notices = ui.element().classes("notices")
        with notices:
            self._load_dialog = LoadDialog(self._tab, self._graph, self._open)
        self._firm_dialog = FirmDialog(self._tab, self._clicked)
        with header:
            self._fill_header(notices)
        with notices:
            self._job = PageJob("reading the network", floats=True)
        NoticeBoard(self._tab)
        with ui.element().classes("box welcome") as self._welcome:
            self._advice = TemplatePanel("answers.html")
            button("Load your data", self._load_dialog.open, "upload_file", main=True)
            button("Try again", self._read_again, "refresh")
        with ui.element().classes("desk") as self._desk:
            self._fill_desk()
        self._welcome.set_visibility(False)
        self._desk.set_visibility(False)
        self._tab.on(self._keep_what_if, "what-if", "saved")

    def _fill_header(self, notices: ui.element) -> None:
        """Add the title, the choice of network, and the buttons to save and to load."""
        html.h1(_TITLE)
        self._chooser = NetworkChooser(self._tab, self._graph, self._open)
        with ui.element().classes("line actions"):
            with ui.element().classes("on-network"):
                SaveBar(self._tab, notices, self._read_again, self._read_again_with_question)
            button("Load data", self._load_dialog.open, "upload_file")

    def _fill_desk(self) -> None:
        """Add the parts that show a network. Each stays alive as a listener of the tab."""
        tab = self._tab
        self._cautions = TemplatePanel("answers.html")
        TotalsRow(tab)
        with ui.element().classes("upper"):
            # The list stands after the map, so it exists only by the time that a dot is clicked.
            SupplierMap(tab, lambda at_dot, name: supplier_list.list_only(at_dot, name))
            supplier_list: SupplierList = SupplierList(tab, self._clicked)
        with ui.element().classes("lower"):
            DamageCard(tab, self._clicked)
            PlanCard(tab, self._clicked)
            with ui.element().classes("stack"):
                OpenQuestionsCard(tab, self._clicked)
                SavedPlansCard(tab)

    def start(self) -> None:
        """Read the first network. After a reload, that is the one that the tab showed before."""
        # NiceGUI keeps this storage over a reload, and gives a duplicated tab a copy.
        self._memory = app.storage.tab.setdefault("memory", self._memory)
        source, name = self._memory.last_shown or (self._source, self._name)
        self._open(source.switch(None) if isinstance(source, Graph) else source, name)

    def _clicked(self, action: str, key: str) -> None:
        """Handle a click on a firm, a switch or a chip in any panel. The key is the firm's id."""
        tab = self._tab
        question = tab.what_if.question
        match action:
            case "supplier" | "manufacturer":
                self._firm_dialog.open(FirmInRole(action, key))
            case "stop":
                tab.toggle_stop(key)
            case "pin":
                tab.ask(with_pin_toggled(question, key))
            case "bar":
                tab.ask(with_bar_toggled(question, key))
            case "usual-theta":
                tab.ask(with_open_theta(question))

    @property
    def _memory_key(self) -> tuple[str, str | None]:
        """The names of the network and of the event on the screen."""
        stored = self._tab.stored
        return self._tab.name, stored.graph.event if stored else None

    def _keep_what_if(self) -> None:
        """Keep the tab's edits and question, for when its network is opened again."""
        tab = self._tab
        self._memory.what_ifs[self._memory_key] = KeptWhatIf(tab.what_if, not tab.is_untouched())

    def _read_again_with_question(self) -> None:
        """Read the same network anew, and keep the question even if the user has not changed it."""
        self._memory.what_ifs[self._memory_key] = KeptWhatIf(self._tab.what_if, True)
        self._read_again()

    def _read_again(self) -> None:
        """Read the same network anew. The what-if is kept."""
        self._open(self._source, self._name)

    def _open(self, source: NetworkSource, name: str) -> None:
        """Hide what is on the page, and start to read a network."""
        self._source = source
        self._name = name
        self._welcome.set_visibility(False)
        self._desk.set_visibility(False)
        self._job.start(partial(self._read, source, name), "Reading the network")

    async def _read(self, source: NetworkSource, name: str) -> None:
        """Read a network and show it, or else advice on why that failed."""
        names = None
        mappings: dict[str, Path] = {}
        try:
            if isinstance(source, Graph):
                names = await self._job.call(lambda _: self._network_names(source))
                # The page takes no mapping by upload, since its Cypher could read all the database.
                mappings = await self._job.call(lambda _: mapping_files(Path()))
                self._chooser.offer_networks(names, mappings, name)
            opened = await self._job.call(partial(open_network, source, name))
        except RssError as error:
            self._advise(None if names is None else [*names, *mappings], message_of(error))
            return
        self._name = opened.name
        self._memory.last_shown = source, opened.name
        self._chooser.offer_networks(names or [], mappings, opened.name)
        self._show(opened)

    def _network_names(self, graph: Graph) -> list[str]:
        """List the loaded networks, and a mapped one that the page was started with."""
        names = [network["name"] for network in graph.networks() if not network["mapped"]]
        with suppress(RssError):  # it may have been started with no network at all
            first = (self._graph or graph).switch(None).name
            if first not in names:
                names.append(first)
        return names

    def _advise(self, names: list[str] | None, reason: str) -> None:
        """Say why no network is shown. `names` is None if not even they could be read."""
        if names is None:
            self._advice.show_advice("The network cannot be read", reason)
        elif names:
            self._advice.show_advice("Choose a network above, or load one", reason)
        else:
            advice = (
                "Load a table with one row for each manufacturer, product and supplier. "
                "If you have a graph already, run 'rss mapping -o FILE.toml' in the folder where "
                "you started this page. To look around first, run 'rss demo'. Then try again."
            )
            self._advice.show("no_network", "There is no supply network yet", advice, Text(reason))
        self._welcome.set_visibility(True)

    def _show(self, opened: OpenedNetwork) -> None:
        """Hand a network to the tab, which makes all the parts draw it."""
        tab = self._tab
        tab.name = opened.name
        tab.stored = opened.stored
        graph = opened.stored.graph if opened.stored else None
        warnings = graph.warnings if graph else ()
        self._cautions.show("cautions", cautions(warnings))
        self._cautions.set_visibility(bool(warnings))
        what_if = self._opening_what_if(opened.network)
        # The search loads while the user looks around.
        load_search(what_if.question.objective.horizon is not None)
        self._desk.set_visibility(True)
        tab.show_network(opened.listing, what_if)

    def _opening_what_if(self, network: SupplyNetwork) -> PageWhatIf:
        """Return the what-if that was kept for this network, or else that of a new tab."""
        tab = self._tab
        fresh = PageWhatIf.of(network, stopped_in(network), tab.first_question(network))
        tab.notify("selection", [])
        kept = self._memory.what_ifs.get(self._memory_key)
        if kept is None:
            is_first_network = not self._memory.what_ifs
            if is_first_network and self._stopped_at_start is not None:
                return fresh.stopping(self._stopped_at_start)
            return fresh
        if not kept.keeps_question:
            return fresh
        moved = kept.what_if.moved_to(network)
        tab.warn_of_dropped_pins(kept.what_if, moved)
        lost = lost_stops(kept.what_if, network)
        if lost:
            tab.notify("stops", map(self._notice_of_lost_stop, lost))
        return moved

    def _notice_of_lost_stop(self, lost: LostStop) -> PageNotice:
        """Say that an unsaved stop is gone, and offer to stop the firm that took its place."""
        tab = self._tab
        text = messages.unsaved_stop_is_gone(lost.label, lost.successor)
        successor = lost.successor
        if successor is None:
            return PageNotice(text)
        key = self._memory_key

        def stop_successor() -> None:
            """Stop it on the screen and, in a graph, make the two names one supplier."""
            if self._memory_key != key:
                return
            tab.stop([successor])
            tab.dismiss(notice)
            if tab.stored is not None:
                renamed = NameDoubt("supplier", [lost.id], kept=successor)
                self._load_dialog.after_load.merging(tab.stored.graph, tab.name, renamed).action()

        label = f"Merge it into {successor}" if tab.stored else f"Stop {successor}"
        notice = PageNotice(text, [NoticeFix(label, stop_successor)])
        return notice
