"""What the page says after a load: what it has done, how to undo it, and the open doubts."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from rss.errors import RssError
from rss.graph.graph import Graph
from rss.loading import LoadResult
from rss.messages import page as messages
from rss.messages.audiences import LOADING_PAGE
from rss.messages.message import worded
from rss.model.network import SupplyNetwork
from rss.model.reading import Reading
from rss.web.jobs import PageJob
from rss.web.tab import BrowserTab, NoticeFix, PageNotice
from rss.web.uploads import Upload
from rss.web.widgets import confirm
from rss.wording import some_quoted

_COMMAND_TO_FINISH = "rss networks delete"


class NameDoubt(NamedTuple):
    """A doubt about names that one click mends.

    Attributes:
        role: "supplier", "manufacturer" or "product".
        names: Those that are to go: a placeholder, or the other spellings of `kept`.
        kept: The name that stays in their place, or None for an empty cell.
    """

    role: str
    names: list[str]
    kept: str | None

    @property
    def label(self) -> str:
        """The words on its button."""
        if self.kept is None:
            return f"Read {some_quoted(self.names)} as an empty cell"
        return f"Merge {some_quoted(self.names)} into {self.kept!r}"


def name_doubts(reading: Reading) -> list[NameDoubt]:
    """List a reading's likely twins and placeholders. Of twins, the first name is kept."""
    doubts = [
        NameDoubt(twins["role"], twins["names"][1:], kept=twins["names"][0])
        for twins in reading.details.get("likely_twins", ())
    ]
    for placeholder in reading.details.get("placeholders", ()):
        doubts.append(NameDoubt(placeholder["role"], [placeholder["name"]], kept=None))
    return doubts


class WayBack:
    """A network as it was before a load. Its backup is deleted when this object is."""

    def __init__(self, graph: Graph, existed: bool) -> None:
        """Back the network up, if it existed."""
        self._graph = graph
        self._folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self._backup = Path(self._folder.name) / "before.rss" if existed else None
        self._entries_after_load = 0  # of the log
        if self._backup:
            graph.backup(self._backup)

    @classmethod
    def of(cls, graph: Graph, name: str) -> WayBack | None:
        """Keep the way back, or return None for a network that rss has not loaded itself."""
        found = [network for network in graph.networks() if network["name"] == name]
        if found and (found[0]["mapped"] or found[0]["unfinished"]):
            return None
        try:
            return cls(graph.switch(name, event=[]), existed=bool(found))
        except RssError:  # a load may be the very way to mend what cannot be backed up
            return None

    def mark_load_as_done(self) -> None:
        """Note how far the network's log goes, so that later changes can be told."""
        self._entries_after_load = len(self._graph.log())

    def is_last_change(self) -> bool:
        """Tell whether nothing has been written since the load."""
        return len(self._graph.log()) == self._entries_after_load

    def take(self) -> None:
        """Put the network back as it was, or delete it if the load has made it."""
        if self._backup:
            self._graph.load_backup(self._backup, replace=True, command=_COMMAND_TO_FINISH)
        else:
            self._graph.delete(command=_COMMAND_TO_FINISH)


class AfterLoad:
    """Puts the notices about a load on the page, and carries out their fixes."""

    def __init__(
        self,
        tab: BrowserTab,
        show_network: Callable[[Graph | SupplyNetwork, str], object],
        load_again: Callable[[Upload, NameDoubt], object],
    ) -> None:
        """Put the hidden line of progress on the page.

        Args:
            tab: The tab that shows the notices.
            show_network: Reads a network anew, once a fix has changed it.
            load_again: Opens the same files in the dialog, with a doubt mended.
        """
        self._tab = tab
        self._show_network = show_network
        self._load_again = load_again
        self._job = PageJob("the change to the network", floats=True)

    def tell_load(
        self, upload: Upload, done: LoadResult, graph: Graph, way_back: WayBack | None
    ) -> None:
        """Say what a load has changed, and which stops it has ended or may have lost."""
        counts = (done.changes or {}).items()
        changes = ", ".join(f"{count:,} {verb}" for verb, count in counts if count)
        loaded = messages.page_has_loaded(upload.names, done.network, changes or "nothing changed")
        fixes = []
        if way_back:
            fixes.append(NoticeFix("Undo the load", partial(self._undo, graph, done, way_back)))
        notices = [PageNotice(loaded, fixes, is_warning=False)]
        if done.stops and done.stops["ended"]:
            ended = [stop["name"] for stop in done.stops["ended"]]
            notices.append(PageNotice(messages.load_has_ended_stops(ended)))
        for takeover in done.takeovers or ():
            renamed = NameDoubt("supplier", [takeover["stopped"]], kept=takeover["new"])
            text = messages.stop_may_be_lost_by_a_new_name(takeover["stopped"], takeover["new"])
            notices.append(PageNotice(text, [self.merging(graph, done.network, renamed)]))
        self._tab.notify("load", notices)

    def tell_doubts(self, upload: Upload, done: LoadResult, graph: Graph | None) -> None:
        """Keep the doubts that may change an answer in view, with the buttons that mend them."""
        fixes_by_kind: dict[str, list[NoticeFix]] = {"twins": [], "placeholder": []}
        for doubt in name_doubts(done.reading):
            fix = NoticeFix(doubt.label, partial(self._load_again, upload, doubt))
            if graph is not None and doubt.role == "supplier" and doubt.kept is not None:
                fix = self.merging(graph, done.network, doubt)
            fixes_by_kind["placeholder" if doubt.kept is None else "twins"].append(fix)
        notices = [
            PageNotice(worded(doubt.message, LOADING_PAGE), fixes_by_kind.pop(doubt.kind, []))
            for doubt in done.reading.doubts
            if doubt.effect != "none"
        ]
        self._tab.notify("doubts", notices)

    def merging(self, graph: Graph, network: str, doubt: NameDoubt) -> NoticeFix:
        """Return the button that merges suppliers in the graph. It goes once that is done."""

        async def merge() -> None:
            """Merge them, and read the network again."""
            whole = graph.switch(network, event=[])
            await self._job.call(lambda _: whole.merge(doubt.kept or "", doubt.names), writes=True)
            self._tab.take_off(fix)
            confirm(messages.page_has_merged(doubt.names, doubt.kept or ""))
            self._show_network(graph, network)

        fix = NoticeFix(doubt.label, partial(self._job.start, merge, "Merging"))
        return fix

    def _undo(
        self, graph: Graph, done: LoadResult, way_back: WayBack, *, is_confirmed: bool = False
    ) -> None:
        """Start to undo a load. If more has been written since, ask first."""

        async def undo() -> None:
            """Take the way back, and read the network again."""
            if not is_confirmed and not await self._job.call(lambda _: way_back.is_last_change()):
                anyway = partial(self._undo, graph, done, way_back, is_confirmed=True)
                fixes = [NoticeFix("Undo all of it", anyway)]
                question = PageNotice(messages.load_is_no_longer_the_last_change(), fixes)
                self._tab.notify("load", [question])
                return
            await self._job.call(lambda _: way_back.take(), writes=True)
            self._tab.notify("load", [])
            self._tab.notify("doubts", [])
            confirm(messages.load_was_undone(done.network))
            self._show_network(graph, done.network)

        if not self._job.is_running:
            self._job.start(undo, "Undoing the load")
