"""The page as a whole: its addresses, its layout, and reading the network that a tab shows.

Each browser tab that opens the link gets a `PageLayout`, with a `BrowserTab` of its own. The layout
puts the parts in their places, and hands the tab a network. From then on the parts follow the tab.
"""

import json
from dataclasses import dataclass
from functools import cache, partial

from fastapi import FastAPI, Response
from nicegui import app, html, ui

from rss.analysis.find.listing import Suppliers, suppliers
from rss.analysis.firm_chain import FirmInRole
from rss.errors import RssError, message_of
from rss.graph.graph import Graph
from rss.messages.message import is_message
from rss.messages.stored_networks import database_holds_no_network
from rss.model.network import SupplyNetwork
from rss.model.question import Question
from rss.places.outlines import outlines
from rss.progress import Progress
from rss.report.template import style_sheet
from rss.views.blocks import Text, cautions
from rss.web.damage import ChainDialog, DamageCard, TotalsRow
from rss.web.jobs import PageJob, load_search
from rss.web.loading import LoadDialog
from rss.web.planning import PlanCard
from rss.web.saving import SaveBar, SavedPlansCard
from rss.web.supplier_list import SupplierList
from rss.web.supplier_map import SupplierMap
from rss.web.tab import BrowserTab, GraphContents
from rss.web.what_if import (
    PageWhatIf,
    UnsavedEdits,
    stopped_in,
    with_bar_toggled,
    with_open_theta,
    with_pin_toggled,
)
from rss.web.widgets import TEMPLATES, TemplatePanel, button

# Where a tab's network comes from: the graph, or a file that has been read.
NetworkSource = Graph | SupplyNetwork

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


@dataclass(frozen=True)
class _KeptWhatIf:
    """The part of a what-if that outlasts reading the network again, and reloading the tab."""

    edits: UnsavedEdits
    # None if the user has changed nothing. New columns or a newer plan then set the question.
    question: Question | None


@dataclass(frozen=True)
class _OpenedNetwork:
    """All that is read when a tab opens a network."""

    name: str
    network: SupplyNetwork
    listing: Suppliers
    stored: GraphContents | None  # None for a network from a file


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
        # By the name of the network. The one that was shown most recently comes last.
        self._kept: dict[str, _KeptWhatIf] = {}
        self._tab = BrowserTab()

        ui.add_head_html('<link rel="stylesheet" href="page.css">')
        header = html.header()
        notices = ui.element().classes("notices")
        self._load_dialog = LoadDialog(self._tab, self._graph, self._open)
        self._chain_dialog = ChainDialog(self._tab, self._clicked)
        with header:
            self._fill_header(notices)
        with notices:
            self._job = PageJob("reading the network")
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
        self._network_choice = ui.select([], label="Network", on_change=self._network_chosen)
        self._network_choice.props("dense borderless options-dense").set_visibility(False)
        self._event = ui.label().classes("event")
        with ui.element().classes("line actions"):
            with ui.element().classes("on-network"):
                SaveBar(self._tab, notices, self._read_again)
            button("Load data", self._load_dialog.open, "upload_file")

    def _fill_desk(self) -> None:
        """Add the parts that show a network. Each stays alive as a listener of the tab."""
        tab = self._tab
        self._cautions = TemplatePanel("answers.html")
        TotalsRow(tab)
        with ui.element().classes("upper"):
            # The list stands after the map, so it exists only by the time that a dot is clicked.
            SupplierMap(tab, lambda at_dot: supplier_list.list_only(at_dot))
            supplier_list: SupplierList = SupplierList(tab, self._clicked)
        with ui.element().classes("lower"):
            DamageCard(tab, self._clicked)
            PlanCard(tab, self._clicked)
            SavedPlansCard(tab)

    def start(self) -> None:
        """Read the first network. After a reload, that is the one that the tab showed before."""
        # NiceGUI keeps this storage over a reload, and gives a duplicated tab a copy.
        self._kept = app.storage.tab.setdefault("kept", {})
        if self._graph and self._kept:
            last_shown = list(self._kept)[-1]
            self._open(self._graph.switch(last_shown), last_shown)
        else:
            self._read_again()

    def _clicked(self, action: str, key: str) -> None:
        """Handle a click on a firm, a switch or a chip in any panel. The key is the firm's id."""
        tab = self._tab
        question = tab.what_if.question
        match action:
            case "supplier" | "manufacturer":
                self._chain_dialog.open(FirmInRole(action, key))
            case "stop":
                tab.toggle_stop(key)
            case "pin":
                tab.ask(with_pin_toggled(question, key))
            case "bar":
                tab.ask(with_bar_toggled(question, key))
            case "usual-theta":
                tab.ask(with_open_theta(question))

    def _keep_what_if(self) -> None:
        """Keep the tab's edits and question, for when its network is opened again."""
        tab = self._tab
        question = None if tab.is_untouched() else tab.what_if.question
        self._kept.pop(tab.name, None)  # so that it moves to the end
        self._kept[tab.name] = _KeptWhatIf(tab.what_if.edits, question)

    def _network_chosen(self) -> None:
        """Open the network that is chosen in the header, unless it is the one on the screen."""
        name = self._network_choice.value
        if self._graph and name and name != self._name:
            self._open(self._graph.switch(name), name)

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
        try:
            if isinstance(source, Graph):
                networks = await self._job.call(lambda _: source.networks())
                # A mapped network opens only with its own mapping, and is then added below.
                names = [network["name"] for network in networks if not network["mapped"]]
                self._offer(names)
            opened = await self._job.call(partial(_open_network, source, name))
        except RssError as error:
            self._advise(names, message_of(error))
            return
        self._name = opened.name
        self._offer([*(names or []), opened.name])
        self._show(opened)

    def _offer(self, names: list[str]) -> None:
        """List networks in the header, each once, with the present one chosen."""
        chosen = self._name if self._name in names else None
        self._network_choice.set_options(list(dict.fromkeys(names)), value=chosen)
        self._network_choice.set_visibility(bool(names))

    def _advise(self, names: list[str] | None, reason: str) -> None:
        """Say why no network is shown. `names` is None if not even they could be read."""
        if names is None or not (names or is_message(reason, database_holds_no_network)):
            self._advice.show_advice("The network cannot be read", reason)
        elif names:
            self._advice.show_advice("Choose a network above, or load one", reason)
        else:
            advice = (
                "Load a table with one row for each manufacturer, product and supplier. "
                "To look around first, run 'rss demo' and try again."
            )
            self._advice.show("no_network", "There is no supply network yet", advice, Text(reason))
        self._welcome.set_visibility(True)

    def _show(self, opened: _OpenedNetwork) -> None:
        """Hand a network to the tab, which makes all the parts draw it."""
        tab = self._tab
        tab.name = opened.name
        tab.stored = opened.stored
        graph = opened.stored.graph if opened.stored else None
        self._event.set_text(f"Event: {graph.event}" if graph and graph.event else "")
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
        question = self._tab.first_question(network)
        kept = self._kept.get(self._name)
        if kept is not None:
            return PageWhatIf.of(network, kept.edits.applied_to(network), kept.question or question)
        is_first_network = not self._kept
        if is_first_network and self._stopped_at_start is not None:
            return PageWhatIf.of(network, self._stopped_at_start, question)
        return PageWhatIf.of(network, stopped_in(network), question)


def _open_network(source: NetworkSource, name: str, progress: Progress) -> _OpenedNetwork:
    """Read a network with its plans if it is in the graph, and place its suppliers."""
    stored = None
    if isinstance(source, Graph):
        stored = _read_graph(source, progress)
        name = source.name
        network = stored.draft.network
    else:
        network = source
    progress("Placing the suppliers", None)
    return _OpenedNetwork(name, network, suppliers(network), stored)


def _read_graph(graph: Graph, progress: Progress) -> GraphContents:
    """Read the whole network and its stored plans."""
    draft = graph.draft()
    progress("Reading the saved plans", None)
    return GraphContents(
        graph=graph,
        draft=draft,
        plans=list(graph.plans()),
        link_to_damage=graph.browser_link("orphans"),
        link_to_plan=graph.browser_link("plan"),
    )
