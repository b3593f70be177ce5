"""Keeping a what-if: in the graph, or as a file. And the plans that were kept before."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

from nicegui import ui

import rss
from rss.graph.draft import ChangedError, Draft
from rss.progress import Progress
from rss.views.dashboard import plan_comparison, saved_plans_table
from rss.web.jobs import Job
from rss.web.what_if import Tab, stopped_in
from rss.web.widgets import Panel, button, card, dialog, icon_button

_ROWS = 5


class Actions:
    """Says whether the page shows what is saved, and offers to save or to download it."""

    def __init__(self, tab: Tab, notices: ui.element, reread: Callable[[], object]) -> None:
        self._tab = tab
        self._reread = icon_button("Read the graph again", reread, "refresh")
        self._state = ui.label().classes("state").props("role=status")
        self._discard = button("Discard", lambda: tab.change(stopped_in(tab.what_if.saved)))
        self._save = button("Save", self._start_saving, "save", main=True)
        with button("Download", None, "download") as self._download, ui.menu():
            ui.menu_item("Report (HTML)", partial(self._export, "report.html"))
            ui.menu_item("Workbook (Excel)", partial(self._export, "plan.xlsx"))
        self._browser = button("Neo4j Browser", None, "open_in_new")
        self._browser.props('target=_blank rel=noreferrer title="Shows what is saved"')
        with notices:
            self._saving = Job("saving")
            self._exporting = Job("the download", lambda: None)
        with dialog("The graph has changed") as self._conflict:
            self._why = ui.label().props("role=alert")
            ui.label("Your what-if is still here. Read the graph again, check it, and save.")
            again = button("Read again, and keep my what-if", reread, main=True).classes("last")
            again.on_click(self._conflict.close)
        self._is_saving = False
        tab.on(self._show, "what-if", "plan", "saved")
        tab.on(self._clear_errors, "what-if")

    def _clear_errors(self) -> None:
        for job in (self._saving, self._exporting):
            if not job.is_running:
                job.cancel()

    def _show(self) -> None:
        tab, (stopped, restarted) = self._tab, self._tab.what_if.edits
        counts = {"more stopped": len(stopped), "restarted": len(restarted)}
        edits = ", ".join(f"{count:,} {verb}" for verb, count in counts.items() if count)
        is_new = tab.plan is not None and tab.plan.id is None
        if edits:
            state = f"What-if, not saved: {edits}"
        elif tab.draft is None:
            state = "As in the file"
        else:
            state = "Plan not saved" if is_new or tab.searching else "As saved in the graph"
        self._state.set_text(state)
        self._state.classes(replace="state" + " unsaved" * ("not saved" in state))
        self._discard.set_visibility(bool(edits))
        self._save.set_enabled(bool(edits or is_new) and not (tab.searching or self._is_saving))
        self._download.set_enabled(tab.plan is not None)
        self._browser.props["href"] = tab.browser_links[bool(tab.plans)] if tab.draft else None
        for element in (self._save, self._browser, self._reread):
            element.set_visibility(tab.draft is not None)

    def _start_saving(self) -> None:
        async def save(graph: rss.Graph, draft: Draft) -> None:
            try:
                new, stored = await self._saving.call(
                    lambda _: draft.save(what_if.stopped, plan), writes=True
                )
                plans = await self._saving.call(lambda _: list(graph.plans()))
            except ChangedError as error:
                self._why.set_text(str(error))
                self._conflict.open()
                return
            finally:
                self._is_saving = False
                self._show()
            ui.notify(f"Saved as plan {stored.id}." if stored else "Saved.")
            if tab.draft is not draft:  # another network is shown by now
                return
            if stored and tab.plan is plan:
                tab.plan = stored
            tab.what_if = replace(tab.what_if, saved=new.network)
            tab.plans, tab.draft = plans, new
            tab.tell("saved")

        tab = self._tab
        what_if, plan = tab.what_if, tab.plan
        if tab.graph and tab.draft and not self._is_saving:
            self._is_saving = True
            self._show()
            self._saving.start(partial(save, tab.graph, tab.draft), "Saving")

    def _export(self, filename: str) -> None:
        def write(progress: Progress) -> bytes:
            assert plan
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder) / filename
                if path.suffix == ".html":
                    rss.write_report(what_if.network, plan, path, name=name, progress=progress)
                else:
                    rss.export(plan, path, network=what_if.network)
                return path.read_bytes()

        async def export() -> None:
            ui.download.content(await self._exporting.call(write), filename)

        what_if, plan = self._tab.what_if, self._tab.plan
        name = self._tab.name + " (what-if)" * any(what_if.edits)
        if plan:
            self._exporting.start(export, "Writing the file")


class StoredPlans:
    def __init__(self, tab: Tab) -> None:
        self._tab, self._rows = tab, _ROWS
        with card("Saved plans", "stored"):
            self._panel = Panel("answers.html", self._clicked)
        with dialog("Two plans compared") as self._dialog:
            self._comparison = Panel("answers.html").classes("comparison")
        tab.on(self._show, "network", "plan", "saved")

    def _show(self) -> None:
        tab = self._tab
        if tab.draft is None:
            advice = (
                "To keep plans and compare them, load the file with 'rss load', then run 'rss ui'."
            )
            self._panel.show("empty", "This page works from a file", advice)
        elif not tab.plans:
            self._panel.show(
                "empty", "No plan is saved yet", "Save one to compare later plans with it."
            )
        else:
            table = saved_plans_table(tab.plans, self._rows)
            self._panel.show("stored", table, tab.plan is not None)

    def _clicked(self, act: str, key: str) -> None:
        if act == "more":
            self._rows *= 4
            self._show()
        elif plan := self._tab.plan:
            earlier = next(stored for stored in self._tab.plans if stored.id == key)
            shown = replace(
                plan, id="on screen", created=plan.created or datetime.now().isoformat()
            )
            compared = plan_comparison(self._tab.what_if.network, earlier, shown)
            self._comparison.show("compared", compared.blocks, compared.small_print)
            self._dialog.open()
