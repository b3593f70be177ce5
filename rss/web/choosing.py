"""The header's choice of network and event, and the menu that opens, closes and deletes them."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from nicegui import ui

from rss.errors import RssError, UsageError, message_of
from rss.graph.graph import Graph
from rss.messages import page as messages
from rss.messages.audiences import PAGE
from rss.messages.message import worded
from rss.web.jobs import PageJob
from rss.web.tab import BrowserTab
from rss.web.widgets import confirm_button, dialog, icon_button, on_enter, text_field, warn

_FLAGS = ""  # among the events, it stands for the suppliers' own flags


class NetworkChooser:
    """Lets the user go to another network or event. It is hidden where there is no database."""

    def __init__(
        self, tab: BrowserTab, graph: Graph | None, show: Callable[[Graph, str], object]
    ) -> None:
        """Put the controls on the page. `show` reads and shows a graph under its network's name."""
        self._tab = tab
        self._graph = graph
        self._show = show
        self._name = ""  # of the network that is shown, or is being read
        self._event = _FLAGS
        self._mappings: Mapping[str, Path] = {}
        self._networks = _choice("Network", self._network_chosen)
        with ui.element().classes("on-network"):
            self._events = _choice("Event", self._event_chosen)
            with icon_button("Events and network", None, "more_vert") as self._menu, ui.menu():
                ui.menu_item("Open a new event", self._ask_for_a_name)
                self._close = ui.menu_item("Close this event", self._ask_to_close)
                ui.menu_item("Delete this network", self._ask_to_delete)
        self._menu.set_visibility(graph is not None)
        with dialog("Open a new event") as self._naming:
            self._new_name = text_field("Name of the event").props("autofocus")
            self._naming_job = PageJob("opening the event")
            confirm_button("Open it", self._start_opening)
        on_enter(self._new_name, self._start_opening)
        with dialog("Are you sure?") as self._question:
            self._consequence = ui.label()
            self._job = PageJob("the change")
            self._yes = confirm_button("", lambda: self._confirmed())
        self._confirmed: Callable[[], object] = lambda: None
        tab.on(self._offer_events, "network")

    def offer_networks(self, names: list[str], mappings: Mapping[str, Path], chosen: str) -> None:
        """List some networks and mapping files in the header, with the present one chosen."""
        self._name = chosen
        self._mappings = {name: path for name, path in mappings.items() if name not in names}
        labels = {name: name for name in names}
        labels |= {name: f"{name} ({path.name})" for name, path in self._mappings.items()}
        self._networks.set_options(labels, value=chosen if chosen in labels else None)
        self._networks.set_visibility(bool(labels))

    def _offer_events(self) -> None:
        """List the events of the network on the screen, if it has any."""
        stored = self._tab.stored
        if stored is None:
            return
        self._event = stored.graph.event or _FLAGS
        labels = {_FLAGS: "No named event"}
        for event in stored.events:
            name = str(event["name"])
            labels[name] = f"{name} (closed)" if event["closed"] else name
        self._close.set_visibility(bool(self._event) and labels.get(self._event) == self._event)
        labels.setdefault(self._event, self._event)  # several events at once
        self._events.set_options(labels, value=self._event)
        self._events.set_visibility(len(labels) > 1)

    def _network_chosen(self) -> None:
        """Open the chosen network, unless it is the one on the screen."""
        name = self._networks.value
        if not (self._graph and name) or name == self._name:
            return
        try:
            graph = self._graph.switch(name, mapping=self._mappings.get(name))
        except RssError as error:  # the mapping file has a fault
            warn(message_of(error))
            self._networks.set_value(self._name if self._name in self._networks.options else None)
            return
        self._name = name
        self._show(graph, name)

    def _event_chosen(self) -> None:
        """Open the chosen event, unless it is the one on the screen."""
        event = self._events.value
        if event is not None and event != self._event:
            self._event = event
            self._show(self._graph_for(event), self._tab.name)

    def _graph_for(self, event: str) -> Graph:
        """Return the network on the screen, as one event sees it."""
        assert self._tab.stored is not None
        return self._tab.stored.graph.switch(self._tab.name, event=[event] if event else [])

    def _ask_for_a_name(self) -> None:
        """Show the empty dialog for a new event."""
        self._naming_job.cancel()
        self._new_name.set_value("")
        self._naming.open()

    def _start_opening(self) -> None:
        """Start to open the event that the dialog names."""

        async def open_event() -> None:
            """Store the event with nobody stopped, and show it."""
            name = (self._new_name.value or "").strip()
            events = self._graph_for(_FLAGS)
            taken = await self._naming_job.call(lambda _: [row["name"] for row in events.events()])
            if not name or name in taken:
                raise UsageError(messages.page_event_needs_a_name())
            graph = self._graph_for(name)
            await self._naming_job.call(lambda _: graph.disrupt(clear=True), writes=True)
            self._naming.close()
            self._show(graph, self._tab.name)

        if not self._naming_job.is_running:
            self._naming_job.start(open_event, "Opening the event")

    def _ask_to_close(self) -> None:
        """Ask whether the event on the screen is to be closed."""
        graph = self._graph_for(self._event)
        close = partial(graph.close_event, self._event)
        self._ask(messages.closing_is_for_good(self._event), "Close the event", close, graph)

    def _ask_to_delete(self) -> None:
        """Ask whether the network on the screen is to be deleted."""
        graph = self._graph_for(_FLAGS)
        delete = partial(graph.delete, command="rss networks delete")
        self._ask(messages.deleting_takes_everything(graph.name), "Delete it", delete, graph)

    def _ask(self, consequence: str, yes: str, change: Callable[[], object], graph: Graph) -> None:
        """Show what a change does. After a yes, make it and read `graph` again."""
        name = self._tab.name

        async def carry_out() -> None:
            """Make the change, and show what is left."""
            await self._job.call(lambda _: change(), writes=True)
            self._question.close()
            self._show(graph.switch(name), name)

        self._job.cancel()
        self._consequence.set_text(worded(consequence, PAGE))
        self._yes.set_text(yes)
        self._confirmed = partial(self._job.start, carry_out, "Writing")
        self._question.open()


def _choice(label: str, on_change: Callable[[], object]) -> ui.select:
    """Add a hidden list for the header."""
    choice = ui.select([], label=label, on_change=on_change)
    choice.props("dense borderless options-dense").set_visibility(False)
    return choice
