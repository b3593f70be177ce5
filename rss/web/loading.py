"""The dialog "Load data": drop files, see what was read and the doubts, choose columns, and load.

The steps themselves are those of `rss load`, in `rss.loading`. After each change in the form, the
dialog reads the files again and previews the load. A click on Load stores that very reading.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import cast

from nicegui import events, ui

from rss.errors import RssError
from rss.graph.graph import Graph
from rss.io.loader_file import shipped_loaders
from rss.io.options import NAME_ROLES
from rss.loading import Load, LoadResult, OpenGraph, ReadArguments
from rss.messages import page as messages
from rss.messages.audiences import (
    FIELD_LABELS,
    FURTHER_FIELD_LABELS,
    FURTHER_SETTINGS,
    LOADING_PAGE,
    ONLY_BUYER_LABEL,
)
from rss.model.columns import COLUMNS, ITEM_COLUMNS, ITEM_ROLES
from rss.model.network import SupplyNetwork
from rss.model.reading import Reading
from rss.progress import Progress
from rss.views.dashboard import load_summary
from rss.web.guard import UPLOAD_BYTES
from rss.web.jobs import PageJob
from rss.web.tab import BrowserTab
from rss.web.uploads import Upload
from rss.web.widgets import TEMPLATES, TemplatePanel, confirm_button, dialog, warn

# The roles that a column can be given, beside those of the three names.
_FURTHER_ROLES = (
    *dict.fromkeys([*COLUMNS, *ITEM_ROLES]),
    "spend",
    "supplier_city",
    "supplier_country",
    "supplier_latitude",
    "supplier_longitude",
)
# What readers of the network are told to run, should a load be cut short.
_COMMAND_TO_FINISH = "rss ui (then load the same files again)"
_FORM_BYTES = 2**16  # what a request adds to the size of its files


@dataclass(frozen=True)
class _LoadChoices:
    """What the form says at one moment."""

    arguments: ReadArguments
    network: str
    replace: bool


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
        self._reading: Reading | None = None  # of the upload, with the form as it stands
        with dialog("Load data", wide=True) as self._dialog:
            self._drop_zone = self._add_drop_zone()
            self._form = _LoadForm(has_database=graph is not None, on_change=self._start_preview)
            self._read_job = PageJob("the reading", can_cancel=True, audience=LOADING_PAGE)
            self._write_job = PageJob("the load", audience=LOADING_PAGE)
            self._panel = TemplatePanel("answers.html", audience=LOADING_PAGE).classes("reading")
            self._load_button = confirm_button("Load" if graph else "Use it", self._start_load)

    def _add_drop_zone(self) -> ui.upload:
        """Add the area that takes files. The browser itself refuses those that are too large."""
        zone = ui.upload(
            multiple=True,
            auto_upload=True,
            max_total_size=UPLOAD_BYTES - _FORM_BYTES,
            on_multi_upload=self._files_arrived,
            on_rejected=lambda: warn(messages.upload_is_too_large(UPLOAD_BYTES)),
        )
        zone.props("flat").classes("drop")
        zone.add_slot("header", (TEMPLATES / "drop.html").read_text("utf-8"))
        zone.on("failed", self._upload_failed, args=[])
        return zone

    def open(self) -> None:
        """Show the dialog. It starts empty, unless a load is still being written."""
        if not self._write_job.is_running:
            self._reset()
            # One's own data does not belong among the demo's invented firms.
            self._form.set_network("default" if self._tab.name == "demo" else self._tab.name)
        self._dialog.open()

    def _reset(self) -> None:
        """Forget the files, and all that was chosen or found for them."""
        self._upload = None  # first, so that emptying the form starts no preview
        self._reading = None
        self._read_job.cancel()
        self._write_job.cancel()
        self._form.clear()
        self._form.set_visibility(False)
        self._panel.show_nothing()
        self._load_button.disable()

    def _upload_failed(self) -> None:
        """Say that the files did not arrive, and make the drop zone ready for another try."""
        self._drop_zone.reset()
        warn(messages.upload_failed())

    def _files_arrived(self, event: events.MultiUploadEventArguments) -> None:
        """Start over with the dropped files, unless a load is being written."""
        self._drop_zone.reset()
        if not self._write_job.is_running:
            self._reset()
            self._read_job.start(partial(self._keep_files, event), "Receiving the files")

    async def _keep_files(self, event: events.MultiUploadEventArguments) -> None:
        """Keep the dropped files, show the form, and start the first preview."""
        upload = Upload()
        for file in event.files:
            await upload.add(file.name, file.iterate())
        self._upload = upload
        self._form.set_visibility(True)
        self._start_preview()

    def _start_preview(self) -> None:
        """Void the last reading, and start to read the files as the form says."""
        if self._upload is None:
            return
        self._reading = None
        self._form.forget_columns_used()
        self._load_button.disable()
        self._panel.outdate()
        self._read_job.start(partial(self._preview, self._upload, self._form.choices()), "Reading")

    async def _preview(self, upload: Upload, choices: _LoadChoices) -> None:
        """Show what loading the files would do, and allow the load unless it would be refused."""
        try:
            # The headers come first, so that a column can be chosen if the reading fails.
            headers = await self._read_job.call(partial(upload.headers, choices.arguments))
            self._form.offer_headers(headers)
            preview = await self._read_job.call(partial(self._read_and_compare, upload, choices))
        except Exception:
            self._panel.show_nothing()
            raise
        self._form.show_columns_used(preview.reading)
        self._panel.show("blocks", load_summary(preview))
        self._reading = preview.reading
        self._load_button.set_enabled(not preview.refusal)

    def _read_and_compare(
        self, upload: Upload, choices: _LoadChoices, progress: Progress
    ) -> LoadResult:
        """Read the files, and compare them with the network. This runs in a thread."""
        load = self._load_for(choices)
        reading = upload.read(load, choices.arguments, progress)
        if reading.attributes_only and not self._holds_network(choices.network):
            raise RssError(messages.upload_has_no_supply_rows(self._graph is not None))
        return load.preview(reading, progress)

    def _holds_network(self, name: str) -> bool:
        """Tell whether the database has a network of this name, for side tables to add to."""
        if self._graph is None:
            return False
        return any(network["name"] == name for network in self._graph.networks())

    def _load_for(self, choices: _LoadChoices) -> Load:
        """Make the load that the form asks for."""
        if self._graph is None:
            return Load(None)
        destination = OpenGraph(self._graph.switch(choices.network))
        return Load(destination, replace=choices.replace, command=_COMMAND_TO_FINISH)

    def _start_load(self) -> None:
        """Start to store the previewed reading. With no database, show its network at once."""
        if self._reading is None or self._upload is None or self._write_job.is_running:
            return
        self._load_button.disable()
        if self._graph is None:
            self._finish(self._reading.network, self._upload.names[0])
        else:
            steps = partial(self._store, self._graph, self._reading, self._form.choices())
            self._write_job.start(steps, "Loading")

    async def _store(self, graph: Graph, reading: Reading, choices: _LoadChoices) -> None:
        """Write a reading to the graph, and show the network that it went into."""
        store = partial(self._load_for(choices).store, reading)
        done = await self._write_job.call(store, writes=True)
        if done.stops and done.stops["ended"]:
            warn(messages.load_has_ended_stops([stop["name"] for stop in done.stops["ended"]]))
        loaded = graph.switch(choices.network)
        self._finish(loaded, loaded.name)

    def _finish(self, source: Graph | SupplyNetwork, name: str) -> None:
        """Close the dialog, and let the page show what was loaded."""
        self._dialog.close()
        self._show_network(source, name)


class _LoadForm:
    """The fields that say how to read the files, and where to load them.

    No field names a file, an address or a query, so nothing typed here can reach beyond the upload.
    """

    def __init__(self, has_database: bool, on_change: Callable[[], object]) -> None:
        """Put the form on the page. `on_change` is called after a change in any field."""
        with ui.element().classes("stack") as self._frame:
            with ui.element().classes("fields"):
                self._columns = {role: _list_field(FIELD_LABELS[role]) for role in NAME_ROLES}
            with ui.element().classes("fields"):
                self._only_buyer = _text_field(ONLY_BUYER_LABEL)
            with ui.expansion(FURTHER_SETTINGS).props("dense"):
                self._add_further_fields()
            with ui.element().classes("fields") as destination_fields:
                self._network = _text_field(FIELD_LABELS["network"])
                self._replace = ui.checkbox(FIELD_LABELS["replace"]).props("dense")
        destination_fields.set_visibility(has_database)
        for field in self._all_fields():
            field.on_value_change(on_change)

    def _add_further_fields(self) -> None:
        """Add the fields that are folded away: further columns, settings, and a shipped loader."""
        with ui.element().classes("fields"):
            for role in _FURTHER_ROLES:
                self._columns[role] = _list_field(role)
        for role, column in (ITEM_COLUMNS | COLUMNS).items():
            self._columns[role].props["hint"] = f"Per {column.of}: {column.meaning}"
            self._columns[role].props("hide-bottom-space")
        with ui.element().classes("fields"):
            self._settings = {
                name: _text_field(label) for name, label in FURTHER_FIELD_LABELS.items()
            }
        with ui.element().classes("fields"):
            self._loader = _list_field("Known layout")
        self._loader.set_options([name for name in shipped_loaders() if name != "template"])

    def _all_fields(self) -> Iterator[ui.input | ui.select | ui.checkbox]:
        """Yield every field of the form."""
        yield from self._columns.values()
        yield from self._settings.values()
        yield from (self._loader, self._only_buyer, self._network, self._replace)

    def choices(self) -> _LoadChoices:
        """Return what the fields say. An empty one is left to detection."""
        columns = {role: field.value for role, field in self._columns.items() if field.value}
        only_buyer = (self._only_buyer.value or "").strip()
        if only_buyer:
            columns["manufacturer"] = f"={only_buyer}"
        settings = {name: field.value for name, field in self._settings.items() if field.value}
        arguments = cast(ReadArguments, settings)  # each setting is named after its argument
        arguments["columns"] = columns
        if self._loader.value:
            arguments["loader"] = self._loader.value
        network = (self._network.value or "").strip() or "default"
        return _LoadChoices(arguments, network, bool(self._replace.value))

    def set_visibility(self, is_visible: bool) -> None:
        """Show or hide the whole form."""
        self._frame.set_visibility(is_visible)

    def set_network(self, name: str) -> None:
        """Fill in the name of the network to load into."""
        self._network.set_value(name)

    def clear(self) -> None:
        """Empty every field but the network's name."""
        for column_field in self._columns.values():
            column_field.set_options([], value=None)
        self.forget_columns_used()
        for setting_field in self._settings.values():
            setting_field.set_value("")
        self._loader.set_value(None)
        self._only_buyer.set_value("")
        self._replace.set_value(False)

    def offer_headers(self, headers: list[str]) -> None:
        """Let each role be given to any of these headers."""
        for field in self._columns.values():
            field.set_options(headers)

    def show_columns_used(self, reading: Reading) -> None:
        """Show the column that each role was read from. That does not count as choosing it."""
        tables = reading.details["tables"]
        for role, field in self._columns.items():
            detected = [table["columns"][role] for table in tables if role in table["columns"]]
            fallback = detected[0] if detected else "not in the files"
            field.props["display-value"] = field.value or fallback

    def forget_columns_used(self) -> None:
        """Show only the columns that the user has chosen."""
        for field in self._columns.values():
            field.props(remove="display-value")


def _list_field(label: str) -> ui.select:
    """Add a field in which one entry of a list is chosen, or none."""
    field = ui.select([], label=label, clearable=True)
    return field.props("dense outlined stack-label options-dense transition-duration=0")


def _text_field(label: str) -> ui.input:
    """Add a field for a text. It reports a change once the typing pauses."""
    return ui.input(label).props("dense outlined stack-label debounce=400")
