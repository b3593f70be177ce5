"""Keeping a what-if, in the graph or as a file, and comparing it with the plans that were kept."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple

from nicegui import ui

from rss.errors import DatabaseError, message_of
from rss.graph.draft import ChangedError
from rss.graph.graph import Graph
from rss.graph.history.since import changes_between
from rss.messages import page as messages
from rss.messages.audiences import PAGE
from rss.messages.message import worded
from rss.model.plan import Plan
from rss.progress import Progress
from rss.report.exporting import export
from rss.report.page import write_report
from rss.views.blocks import texts
from rss.views.dashboard import plan_comparison, saved_plans_table
from rss.web.downloads import download
from rss.web.jobs import PageJob
from rss.web.tab import BrowserTab, ExplainedPlan, GraphContents
from rss.web.what_if import PageWhatIf
from rss.web.widgets import (
    TemplatePanel,
    button,
    card,
    confirm,
    confirm_button,
    dialog,
    icon_button,
)

_FIRST_ROWS = 5
_MORE_ROWS = 4  # the factor by which "Show more" multiplies them
_SECONDS_BETWEEN_LOOKS = 0.05
_REPORT = "report.html"
_WORKBOOK = "plan.xlsx"


class _SaveState(NamedTuple):
    """What the header says about the screen, and whether it is marked as a warning."""

    text: str
    is_unsaved: bool


class SaveBar:
    """Says whether the page shows what is saved, and offers to save, discard or download it."""

    def __init__(
        self,
        tab: BrowserTab,
        notices: ui.element,
        read_again: Callable[[], object],
        read_again_with_question: Callable[[], object],
    ) -> None:
        """Put the controls on the page.

        Args:
            tab: The tab that they are about.
            notices: The element in which progress and errors appear.
            read_again: Reads the network anew, and keeps the what-if.
            read_again_with_question: The same, but no newer plan's question takes over.
        """
        self._tab = tab
        self._is_saving = False
        self._refresh = icon_button("Read the graph again", read_again, "refresh")
        self._state = ui.label().classes("state").props("role=status")
        self._undo = icon_button("Undo", tab.undo, "undo")
        self._discard = button("Discard", tab.discard_edits)
        self._save = button("Save", self._start_saving, "save", main=True)
        with button("Download", None, "download") as self._download, ui.menu():
            ui.menu_item("Report (HTML)", partial(self._start_download, _REPORT))
            ui.menu_item("Workbook (Excel)", partial(self._start_download, _WORKBOOK))
        self._browser = button("Neo4j Browser", None, "open_in_new")
        self._browser.props('target=_blank rel=noreferrer title="Shows what is saved"')
        with notices:
            self._save_job = PageJob("saving", floats=True)
            self._download_job = PageJob("the download", can_cancel=True, floats=True)
        with dialog("The graph has changed") as self._conflict:
            self._conflict_reason = ui.label().props("role=alert")
            self._conflict_changes = TemplatePanel("answers.html")
            ui.label("Your what-if is still here. Read the graph again, check it, and save.")
            way_out = confirm_button("Read again, and keep my what-if", read_again_with_question)
            way_out.on_click(self._conflict.close)
        tab.on(self._show, "what-if", "plan", "saved")
        tab.on(self._clear_errors, "what-if")

    def _clear_errors(self) -> None:
        """Hide the error of an earlier save or download, which was about another what-if."""
        for job in (self._save_job, self._download_job):
            if not job.is_running:
                job.cancel()

    def _show(self) -> None:
        """Say what is unsaved, and offer only the controls that can be used."""
        tab = self._tab
        state = _save_state(tab)
        self._state.set_text(state.text)
        self._state.classes(replace="state unsaved" if state.is_unsaved else "state")

        self._undo.set_enabled(tab.can_undo)
        self._discard.set_visibility(bool(tab.what_if.edits))
        # A click may come just after a key, before the page has learnt that there is news to save.
        self._save.set_enabled(not self._is_saving)
        self._download.set_enabled(tab.plan is not None)

        stored = tab.stored
        for control in (self._save, self._browser, self._refresh):
            control.set_visibility(stored is not None)
        if stored is not None:
            link = stored.link_to_plan if stored.plans else stored.link_to_damage
            self._browser.props["href"] = link

    def _start_saving(self) -> None:
        """Start to save what is on the screen, unless a save is under way."""
        if self._tab.stored is None or self._is_saving:
            return
        self._is_saving = True
        self._show()
        self._save_job.start(partial(self._save_once_planned, self._tab.stored), "Saving")

    async def _save_once_planned(self, stored: GraphContents) -> None:
        """Wait until the search has ended, and save. Explain it if the graph has changed."""
        tab = self._tab
        try:
            while tab.is_searching:
                await asyncio.sleep(_SECONDS_BETWEEN_LOOKS)
            if tab.stored is stored:
                await self._write(stored, tab.what_if, tab.answer)
        except ChangedError as error:
            changes = await self._save_job.call(lambda _: _changes_in_the_graph(stored))
            self._conflict_reason.set_text(worded(message_of(error), PAGE))
            self._conflict_changes.show("blocks", texts(changes, indent=1))
            self._conflict.open()
        finally:
            self._is_saving = False
            self._show()

    async def _write(
        self, stored: GraphContents, what_if: PageWhatIf, shown: ExplainedPlan | None
    ) -> None:
        """Store the stopped suppliers and the plan, and say which of them that was."""
        lacks_plan = shown is None and bool(what_if.stopped)
        plan = shown.plan if shown and shown.plan.id is None else None
        if plan is None and not what_if.edits:
            confirm(messages.page_has_saved("", None, lacks_plan))
            return
        draft, saved_plan = await self._save_job.call(
            lambda _: stored.draft.save(what_if.survey, plan), writes=True
        )
        plans = await self._save_job.call(lambda _: list(stored.graph.plans()))
        plan_id = saved_plan.id if saved_plan else None
        confirm(messages.page_has_saved(what_if.edits.in_words(), plan_id, lacks_plan))

        # The user may have gone on meanwhile, to another network or to another what-if.
        tab = self._tab
        if tab.stored is not stored:
            return
        if saved_plan and shown and tab.answer is shown:
            tab.answer = shown._replace(plan=saved_plan)
        tab.take_as_saved(replace(stored, draft=draft, plans=plans), what_if)

    def _start_download(self, filename: str) -> None:
        """Start to write the plan on the screen as the report or as the workbook."""
        tab = self._tab
        if tab.plan is None:
            return
        title = f"{tab.name} (what-if)" if tab.what_if.edits else tab.name
        event = tab.stored.graph.event if tab.stored else None
        write = partial(_write_plan, tab.what_if, replace(tab.plan, event=event), title)
        job = self._download_job
        job.start(partial(download, job, filename, write), "Writing the file")


def _has_new_plan(tab: BrowserTab) -> bool:
    """Tell whether the screen shows a plan that is not stored."""
    return tab.plan is not None and tab.plan.id is None


def _save_state(tab: BrowserTab) -> _SaveState:
    """Say how the screen differs from the graph, or from the file."""
    if tab.what_if.edits:
        return _SaveState(f"What-if, not saved: {tab.what_if.edits.in_words()}", is_unsaved=True)
    if tab.stored is None:
        return _SaveState("As in the file", is_unsaved=False)
    if _has_new_plan(tab) or tab.is_searching:
        return _SaveState("Plan not saved", is_unsaved=True)
    if tab.plan is None and tab.what_if.stopped:
        return _SaveState("The stops are saved, but no plan", is_unsaved=True)
    return _SaveState("As saved in the graph", is_unsaved=False)


def _changes_in_the_graph(stored: GraphContents) -> list[str]:
    """Say what others have changed since a tab read the graph."""
    known = {plan.id for plan in stored.plans}
    new_plans = [str(plan.id) for plan in stored.graph.plans() if plan.id not in known]
    changes = changes_between(stored.draft.network, stored.graph.pull(), with_times=True)
    if new_plans:
        changes.append(messages.plans_were_stored_meanwhile(new_plans))
    return changes


def _write_plan(
    what_if: PageWhatIf, plan: Plan, title: str, path: Path, progress: Progress
) -> None:
    """Write the report or the workbook of a plan, whichever the file's name asks for."""
    if path.name == _REPORT:
        write_report(what_if.network, plan, path, name=title, progress=progress)
    else:
        export(plan, path, network=what_if.network, name=title)


class SavedPlansCard:
    """Lists the stored plans, and compares any of them with the plan on the screen."""

    def __init__(self, tab: BrowserTab) -> None:
        """Put the card on the page, and the closed dialog for a comparison."""
        self._tab = tab
        self._rows = _FIRST_ROWS
        with card("Saved plans", "stored"):
            self._panel = TemplatePanel("answers.html", self._clicked)
        with dialog("Two plans compared") as self._dialog:
            self._job = PageJob("the comparison")
            self._comparison = TemplatePanel("answers.html").classes("comparison")
        tab.on(self._show, "network", "plan", "saved")

    def _show(self) -> None:
        """List the newest plans, or say why there are none."""
        stored = self._tab.stored
        if stored is None:
            advice = (
                "To keep plans and compare them, load the file with 'rss load', then run 'rss ui'."
            )
            self._panel.show_advice("This page works from a file", advice)
        elif not stored.plans:
            advice = "Save one to compare later plans with it."
            self._panel.show_advice("No plan is saved yet", advice)
        else:
            can_compare = self._tab.plan is not None
            self._panel.show("stored", saved_plans_table(stored.plans, self._rows), can_compare)

    def _clicked(self, action: str, plan_id: str) -> None:
        """Show more plans, or compare one."""
        if action == "more":
            self._rows *= _MORE_ROWS
            self._show()
        else:
            self._compare_with(plan_id)

    def _compare_with(self, plan_id: str) -> None:
        """Open the dialog with a stored plan beside the one on the screen."""
        tab = self._tab
        if tab.stored is None or tab.plan is None:
            return
        earlier = next(plan for plan in tab.stored.plans if plan.id == plan_id)
        # A comparison heads each plan with its id and its time, which an unsaved plan lacks.
        created = tab.plan.created or datetime.now().isoformat()
        shown = replace(tab.plan, id="on screen", created=created)
        graph, what_if = tab.stored.graph, tab.what_if

        async def compare() -> None:
            """Find out how the two networks differ, and show that above the two plans."""
            differences = await self._job.call(lambda _: _differences(graph, earlier, what_if))
            comparison = plan_comparison(what_if.network, earlier, shown, differences)
            self._comparison.show("compared", comparison)

        self._comparison.show_nothing()
        self._dialog.open()
        self._job.start(compare, "Comparing")


def _differences(graph: Graph, earlier: Plan, what_if: PageWhatIf) -> list[str]:
    """Say how a what-if differs from the network that a stored plan was made for."""
    try:
        then = graph.pull(earlier) if earlier.stale else what_if.saved
    except DatabaseError as error:  # that network was too large to keep
        return [message_of(error)]
    return changes_between(then, what_if.network, with_times=earlier.horizon is not None)
