"""The dialog "Load data": drop files, see what was read and the doubts, mend them, and load.

The steps themselves are those of `rss load`, in `rss.loading`. After each change in the form, the
dialog reads the files again and previews the load. The files and the form stay until they are
loaded, also while the dialog is closed. `after_load.py` says what a load has done.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from nicegui import events

from rss.errors import DatabaseError, RssError
from rss.graph.graph import Graph
from rss.loading import Load, LoadResult, OpenGraph
from rss.messages import page as messages
from rss.messages.audiences import LOADING_PAGE
from rss.model.network import SupplyNetwork
from rss.model.reading import Reading, is_a_survey
from rss.progress import Progress
from rss.views import load_dialog
from rss.views.blocks import Caution
from rss.web.after_load import AfterLoad, NameDoubt, WayBack, name_doubts
from rss.web.jobs import PageJob
from rss.web.load_form import LoadChoices, LoadForm
from rss.web.tab import BrowserTab
from rss.web.uploads import Upload, file_receiver
from rss.web.widgets import TEMPLATES, TemplatePanel, confirm_button, dialog, warn

# What readers of the network are told to run, should a load be cut short.
_COMMAND_TO_FINISH = "rss ui (then load the same files again)"


@dataclass(frozen=True)
class _CheckedUpload:
    """What loading the files would do, with the form as it stood."""

    choices: LoadChoices
    headers: list[str]
    result: LoadResult


class LoadDialog:
    """Takes dropped files into the graph or, where there is no database, straight onto the page."""

    def __init__(
        self,
        tab: BrowserTab,
        graph: Graph | None,
        show_network: Callable[[Graph | SupplyNetwork, str], object],
    ) -> None:
        """Put the closed dialog on the page.

        Args:
            tab: Its network is the one that is loaded into, unless the user names another.
            graph: The connection, or None if the page works from a file.
            show_network: Called after a load with the graph, or else the network, and its name.
        """
        self._tab = tab
        self._graph = graph
        self._show_network = show_network
        self._upload: Upload | None = None
        self._is_loaded = False  # the files are then kept only so that a doubt can be mended
        self._shown: _CheckedUpload | None = None  # the last one that the user has seen
        self._remembered_buyer = ""
        self.after_load = AfterLoad(tab, show_network, self._load_again_mended)
        file_receiver("page-receiver hidden", self._files_arrived)  # for a drop anywhere
        with dialog("Load data", wide=True) as self._dialog:
            zone = file_receiver("drop", self._files_arrived).props("flat")
            zone.add_slot("header", (TEMPLATES / "drop.html").read_text("utf-8"))
            self._files = self._add_panel("files")
            self._read_job = PageJob("the reading", can_cancel=True, audience=LOADING_PAGE)
            self._write_job = PageJob("the load", audience=LOADING_PAGE)
            self._doubts = self._add_panel("reading")
            self._form = LoadForm(has_database=graph is not None, on_change=self._start_preview)
            self._summary = self._add_panel("reading")
            self._load_button = confirm_button("Load" if graph else "Use it", self._start_load)

    def _add_panel(self, css_class: str) -> TemplatePanel:
        """Add a panel whose buttons change how the files are read."""
        panel = TemplatePanel("loading.html", self._clicked, audience=LOADING_PAGE)
        return panel.classes(css_class)

    def open(self) -> None:
        """Show the dialog, with the files that are not loaded yet."""
        if self._upload is None or self._is_loaded:
            self._reset()
            # One's own data does not belong among the demo's invented firms.
            self._form.set_network("default" if self._tab.name == "demo" else self._tab.name)
        self._dialog.open()

    def _reset(self) -> None:
        """Forget the files, and all that was chosen or found for them."""
        self._upload = None  # first, so that emptying the form starts no preview
        self._is_loaded = False
        self._shown = None
        self._remembered_buyer = ""
        self._read_job.cancel()
        self._write_job.cancel()
        self._form.clear()
        self._form.set_visibility(False)
        for panel in (self._files, self._doubts, self._summary):
            panel.show_nothing()
        self._load_button.disable()

    def _files_arrived(self, event: events.MultiUploadEventArguments) -> None:
        """Add the dropped files to those that are there, unless a load is being written."""
        if self._write_job.is_running:
            warn(messages.upload_came_during_a_load())
            return
        if not self._dialog.value:
            self.open()
        self._read_job.start(partial(self._keep_files, event), "Receiving the files")

    async def _keep_files(self, event: events.MultiUploadEventArguments) -> None:
        """Keep the dropped files, show the form, and start a preview."""
        upload = self._upload or Upload()
        await upload.add_all(event)
        self._upload = upload
        self._form.set_visibility(True)
        self._form.take_back_force()
        self._start_preview()

    def _clicked(self, action: str, key: str) -> None:
        """Take out a file, leave a column out or take it back, or mend a doubt by its number."""
        upload = self._upload
        if upload is None or self._write_job.is_running:
            return
        if action == "remove" and upload.names == [key]:
            self._reset()
        elif action == "remove" and key in upload.names:
            upload.remove(key)
            self._form.take_back_force()
            self._start_preview()
        elif action == "use":
            self._form.toggle_use(key)
        elif action == "mend" and self._shown:
            self._mend(name_doubts(self._shown.result.reading)[int(key)])

    def _mend(self, doubt: NameDoubt) -> None:
        """Change the form so that a doubt about some names goes."""
        if doubt.kept is None:
            self._form.read_as_empty(doubt.names[0])
        else:
            self._form.merge_names(doubt.role, doubt.kept, doubt.names)

    def _load_again_mended(self, upload: Upload, doubt: NameDoubt) -> None:
        """Open the files of the last load with a doubt mended, to replace what they have stored."""
        if upload is not self._upload:
            warn(messages.upload_is_no_longer_kept())
            return
        self._is_loaded = False
        self._dialog.open()
        self._form.set_replacing()
        self._mend(doubt)

    def _start_preview(self) -> None:
        """Grey out the last preview, and start to read the files as the form says."""
        if self._upload is None or self._write_job.is_running:
            return
        self._write_job.cancel()  # its error was about other choices
        self._files.show("files", self._upload.names)
        self._form.forget_columns_used()
        self._load_button.enable()  # a click waits for the reading
        self._doubts.outdate()
        self._summary.outdate()
        self._read_job.start(partial(self._preview, self._read_job, self._upload), "Reading")

    async def _preview(self, job: PageJob, upload: Upload) -> _CheckedUpload:
        """Show what loading the files would do, and allow the load unless it would be refused."""
        try:
            choices = self._form.choices()
            # The headers come first, so that a column can be chosen if the reading fails.
            headers = await job.call(partial(upload.headers, choices.arguments))
            self._form.offer_headers(headers)
            result = await job.call(partial(self._read_and_compare, upload, choices))
        except Exception as error:
            self._doubts.show_nothing()
            self._summary.show("columns", [], self._form.unused)
            self._load_button.set_enabled(isinstance(error, DatabaseError))  # that may pass
            raise
        self._shown = _CheckedUpload(choices, headers, result)
        self._show(self._shown)
        return self._shown

    def _show(self, preview: _CheckedUpload) -> None:
        """Draw a preview, with what must not be missed above the form."""
        result = preview.result
        reading = result.reading
        alarms = load_dialog.alarms(result, replaces=preview.choices.replace)
        buyer = _constant_buyer(reading)
        if buyer and not self._form.only_buyer:
            self._remembered_buyer = buyer
        if buyer and buyer == self._remembered_buyer:
            alarms.insert(0, Caution(messages.buyer_is_remembered(buyer)))
        self._doubts.show("doubts", alarms + load_dialog.doubts(result), name_doubts(reading))
        used = load_dialog.used_columns(reading, preview.headers)
        self._summary.show("summary", load_dialog.load_summary(result), used, self._form.unused)
        self._form.show_columns_used(reading)
        self._form.offer_force(is_refused=bool(result.refusal))
        self._load_button.set_enabled(not result.refusal)
        if buyer and not self._form.only_buyer:
            self._form.set_only_buyer(buyer)

    def _read_and_compare(
        self, upload: Upload, choices: LoadChoices, progress: Progress
    ) -> LoadResult:
        """Read the files, and compare them with the network. This runs in a thread."""
        reading = upload.read(self._load_for(choices), choices.arguments, progress)
        if reading.attributes_only and not self._holds_network(choices.network):
            raise RssError(messages.upload_has_no_supply_rows(self._graph is not None))
        return self._load_for(choices, reading).preview(reading, progress)

    def _holds_network(self, name: str) -> bool:
        """Tell whether the database has a network of this name, for side tables to add to."""
        if self._graph is None:
            return False
        return any(network["name"] == name for network in self._graph.networks())

    def _graph_shown(self, network: str) -> Graph:
        """Return a network's graph, with the event on the screen if that is its network."""
        assert self._graph is not None
        stored = self._tab.stored
        return (stored.graph if stored else self._graph).switch(network)

    def _load_for(self, choices: LoadChoices, reading: Reading | None = None) -> Load:
        """Make the load that the form asks for. Only a survey goes into a named event."""
        if self._graph is None:
            return Load(None)
        graph = self._graph_shown(choices.network)
        if reading is not None and not is_a_survey(reading):
            graph = graph.switch(choices.network, event=[])
        return Load(
            OpenGraph(graph),
            replace=choices.replace,
            force=choices.force,
            forget=choices.forget,
            command=_COMMAND_TO_FINISH,
        )

    def _start_load(self) -> None:
        """Start to load the files, unless that is under way."""
        if self._upload is not None and not self._write_job.is_running:
            self._read_job.cancel()
            self._write_job.start(partial(self._load, self._upload), "Loading")

    async def _load(self, upload: Upload) -> None:
        """Preview the load once more, and carry it out unless it does harm that was not shown."""
        seen = self._shown
        preview = await self._preview(self._write_job, upload)
        result = preview.result
        if result.refusal:
            return
        if not _harm_of(preview) <= (_harm_of(seen) if seen else set()):
            raise RssError(messages.load_would_now_do_more())
        if self._graph is None:
            self._finish(result.reading.network, upload.names[0])
            self.after_load.tell_doubts(upload, result, graph=None)
            return
        graph = self._graph_shown(preview.choices.network)
        way_back = await self._write_job.call(lambda _: WayBack.of(graph, preview.choices.network))
        store = partial(self._load_for(preview.choices, result.reading).store, result.reading)
        done = await self._write_job.call(store, writes=True)
        if way_back:
            await self._write_job.call(lambda _: way_back.mark_load_as_done())
        self._finish(graph, preview.choices.network)
        self.after_load.tell_load(upload, done, graph, way_back)
        self.after_load.tell_doubts(upload, done, graph)

    def _finish(self, source: Graph | SupplyNetwork, name: str) -> None:
        """Close the dialog, and let the page show what was loaded."""
        self._is_loaded = True
        self._dialog.close()
        self._show_network(source, name)


def _constant_buyer(reading: Reading) -> str:
    """Return the one name that all rows were given as their buyer, or "" if there is none."""
    columns = reading.recipe["options"].get("columns", {}) if reading.recipe else {}
    spec, *others = columns.get("manufacturer") or [""]
    return spec[1:] if spec.startswith("=") and not others else ""


def _harm_of(preview: _CheckedUpload) -> set[str]:
    """Return a text for each thing that a load would remove or overwrite, and for each alarm."""
    result = preview.result
    if result.preview is None or result.stops is None:
        return set()
    entries = [*result.preview["removed"].values(), *result.preview["changed"].values()]
    harm = {repr(entry) for of_one_kind in entries for entry in of_one_kind}
    harm.update(map(repr, result.stops["ended"]))
    harm.update(map(repr, load_dialog.alarms(result, replaces=preview.choices.replace)))
    return harm
