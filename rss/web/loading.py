"""Drop files, see what was read and the doubts, choose the columns, and load."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from nicegui import events, ui

import rss
from rss.errors import RssError
from rss.loading import Load, LoadResult, OpenGraph
from rss.model.columns import COLUMNS
from rss.progress import Progress
from rss.views.blocks import Block
from rss.views.dashboard import load_summary
from rss.views.tables import TypedTable
from rss.web import labels
from rss.web.guard import TOO_LARGE, UPLOAD_BYTES
from rss.web.jobs import Job
from rss.web.uploads import Upload
from rss.web.what_if import Tab
from rss.web.widgets import TEMPLATES, Panel, button, dialog

_FURTHER = (
    *COLUMNS,
    "spend",
    *(f"supplier_{key}" for key in ("city", "country", "latitude", "longitude")),
)
_AGAIN = "rss ui (then load the same files again)"  # what finishes a load that was cut short
_FORM_BYTES = 2**16  # what an upload adds to its files


class LoadDialog:
    def __init__(
        self, tab: Tab, graph: rss.Graph | None, show: Callable[[Any, str], object]
    ) -> None:
        """`show` gets the graph that was loaded into, or else the network, and its name."""
        self._tab, self._graph, self._show_network = tab, graph, show
        self._upload: Upload | None = None
        self._reading: rss.Reading | None = None
        with dialog("Load data", wide=True) as self._dialog:
            self._drop = ui.upload(
                multiple=True,
                auto_upload=True,
                max_total_size=UPLOAD_BYTES - _FORM_BYTES,
                on_multi_upload=self._receive,
                on_rejected=lambda: ui.notify(TOO_LARGE, type="warning"),
            )
            self._drop.props("flat").classes("drop").add_slot(
                "header", (TEMPLATES / "drop.html").read_text("utf-8")
            )
            self._drop.on("failed", self._failed, [])
            with ui.element().classes("stack") as self._form:
                self._roles = self._choices(labels.ROLES)
                with ui.element().classes("fields"):
                    self._buyer = _text(labels.ONE_BUYER)
                with ui.expansion(labels.FURTHER).props("dense"):
                    self._roles |= self._choices({role: role for role in _FURTHER})
                    for name, column in COLUMNS.items():
                        self._roles[name].props["hint"] = f"Per {column.of}: {column.meaning}"
                        self._roles[name].props("hide-bottom-space")
                    with ui.element().classes("fields"):
                        self._settings: dict[str, Any] = {
                            key: _text(label) for key, label in labels.SETTINGS.items()
                        }
                    loaders = [name for name in rss.shipped_loaders() if name != "template"]
                    self._settings["loader"] = self._choices({"": "Known layout"})[""]
                    self._settings["loader"].set_options(loaders)
                with ui.element().classes("fields") as where:
                    self._network = _text(labels.NETWORK)
                    self._replace = ui.checkbox(labels.REPLACE).props("dense")
                where.set_visibility(graph is not None)
            self._job = Job("the reading", lambda: None, loading=True)
            self._writing = Job("the load", loading=True)
            self._panel = Panel("answers.html").classes("reading")
            self._load = button("Load" if graph else "Use it", self._start_load, main=True).classes(
                "last"
            )
        for field in (
            *self._roles.values(),
            *self._settings.values(),
            self._buyer,
            self._network,
            self._replace,
        ):
            field.on_value_change(self._read)

    @staticmethod
    def _choices(titles: dict[str, str]) -> dict[str, ui.select]:
        with ui.element().classes("fields"):
            style = "dense outlined stack-label options-dense transition-duration=0"
            return {
                role: ui.select([], label=label, clearable=True).props(style)
                for role, label in titles.items()
            }

    def open(self) -> None:
        if not self._writing.is_running:
            self._reset(None)
            # One's own data does not belong among the demo's invented firms.
            self._network.set_value("default" if self._tab.name == "demo" else self._tab.name)
        self._dialog.open()

    def _reset(self, upload: Upload | None) -> None:
        self._upload = self._reading = None
        self._job.cancel()
        self._writing.cancel()
        for select in self._roles.values():
            select.set_options([], value=None).props(remove="display-value")
        for field in self._settings.values():
            field.set_value(None)
        self._buyer.set_value("")
        self._replace.set_value(False)
        self._panel.show(None)
        self._load.disable()
        self._form.set_visibility(upload is not None)
        self._upload = upload

    def _failed(self) -> None:
        self._drop.reset()
        ui.notify("The upload failed. Try again.", type="warning")

    def _receive(self, event: events.MultiUploadEventArguments) -> None:
        async def keep() -> None:
            upload = Upload()
            for file in event.files:
                await upload.add(file.name, file.iterate())
            self._reset(upload)
            self._read()

        self._drop.reset()
        if not self._writing.is_running:
            self._reset(None)
            self._job.start(keep, "Receiving the files")

    def _target_name(self) -> str:
        return (self._network.value or "").strip() or "default"

    def _target(self) -> rss.Graph | None:
        return self._graph and self._graph.switch(self._target_name())

    def _read(self) -> None:
        if self._upload is None:
            return
        upload, graph, replacing = self._upload, self._target(), bool(self._replace.value)
        name = self._target_name()
        settings = {key: field.value for key, field in self._settings.items() if field.value}
        columns = {role: select.value for role, select in self._roles.items() if select.value}
        if buyer := (self._buyer.value or "").strip():
            columns["manufacturer"] = f"={buyer}"

        def rehearse(progress: Progress) -> LoadResult:
            load = Load(OpenGraph(graph) if graph else None, replace=replacing)
            reading = upload.read(load, settings | {"columns": columns}, progress)
            if reading.attributes_only and not (graph and _exists(graph, name)):
                other = ", or name a network that is loaded" * bool(graph)
                raise RssError(
                    f"The files have no supply rows. Drop the supply table with them{other}."
                )
            return load.preview(reading, progress)

        async def read() -> None:
            try:
                headers = await self._job.call(lambda progress: upload.headers(settings, progress))
                for select in self._roles.values():
                    select.set_options(headers)
                result = await self._job.call(rehearse)
            except Exception:
                self._panel.show(None)
                raise
            tables = result.reading.details["tables"]
            for role, select in self._roles.items():
                found = (table["columns"][role] for table in tables if role in table["columns"])
                select.props["display-value"] = select.value or next(found, "not in the files")
            self._panel.show("blocks", _described(upload, result, replacing))
            self._reading = result.reading
            self._load.set_enabled(not result.refusal)

        for select in self._roles.values():
            select.props(remove="display-value")
        self._reading = None
        self._load.disable()
        self._panel.outdate()
        self._job.start(read, "Reading")

    def _start_load(self) -> None:
        if self._reading is None or self._upload is None or self._writing.is_running:
            return
        reading, graph, name = self._reading, self._target(), self._upload.names[0]
        replacing = bool(self._replace.value)

        async def load(graph: rss.Graph) -> None:
            steps = Load(OpenGraph(graph), replace=replacing, command=_AGAIN)
            await self._writing.call(partial(steps.store, reading), writes=True)
            self._finish(graph, graph.name)

        self._load.disable()
        if graph:
            self._writing.start(partial(load, graph), "Loading")
        else:
            self._finish(reading.network, name)

    def _finish(self, source: rss.Graph | rss.SupplyNetwork, name: str) -> None:
        self._dialog.close()
        self._show_network(source, name)


def _exists(graph: rss.Graph, name: str) -> bool:
    return any(entry["name"] == name for entry in graph.networks())


def _text(label: str) -> ui.input:
    return ui.input(label).props("dense outlined stack-label debounce=400")


def _described(upload: Upload, result: LoadResult, replacing: bool) -> list[Block]:
    """The totals first, then the doubts. Which column has which role is in the form above."""
    view = load_summary(result, replacing)
    return [
        b
        if isinstance(b, TypedTable)
        else replace(b, text=labels.in_page_words(upload.shown(b.text), loading=True))
        for b in view
    ]
