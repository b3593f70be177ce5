"""The card "News and open questions": what changed since yesterday, whom to call, and the survey.

It appears only for a network with times, so three plain columns never see it.
"""

from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from typing import NamedTuple

from nicegui import events, ui

from rss.analysis.status import Status, StatusDetails, status_of
from rss.errors import UsageError
from rss.graph.graph import Graph
from rss.loading import Load
from rss.messages import page as messages
from rss.model.network import SupplyNetwork, has_calendar, today_of
from rss.model.objective import Objective
from rss.progress import Progress
from rss.report.survey import write_survey
from rss.views.calendar import changes_blocks
from rss.views.uncertainty import calls_table
from rss.web.answers import with_answers
from rss.web.downloads import download
from rss.web.jobs import PageJob
from rss.web.tab import BrowserTab, PageNotice
from rss.web.uploads import Upload, choose_file_button, file_receiver
from rss.web.what_if import PageWhatIf
from rss.web.widgets import ClickHandler, TemplatePanel, button, card, confirm

_FIRST_ROWS = 5
_MORE_ROWS = 4  # the factor by which "Show more" multiplies them
_SURVEY = "survey.xlsx"


class _NewsQuestion(NamedTuple):
    """All that the changes since yesterday depend on."""

    saved: SupplyNetwork
    objective: Objective
    today: date


class OpenQuestionsCard:
    """Works out the calls and the news once the plan is there, and sends and takes the survey."""

    def __init__(self, tab: BrowserTab, on_click: ClickHandler) -> None:
        """Put the hidden card on the page. `on_click` gets the clicks on suppliers."""
        self._tab = tab
        self._on_click = on_click
        self._rows = _FIRST_ROWS
        self._calls: Status | None = None
        self._news: Status | None = None
        self._news_of: _NewsQuestion | None = None
        with (
            ui.element().classes("optional") as self._frame,
            card("News and open questions", "questions"),
        ):
            self._job = PageJob("the calls")
            self._panel = TemplatePanel("answers.html", self._clicked)
            with ui.element().classes("line"):
                button("Download the survey", self._start_download, "download")
                choose_file_button("Take back the survey", "upload_file", "survey-receiver")
            file_receiver("survey-receiver hidden", self._survey_arrived)
            self._survey_job = PageJob("the survey")
        self._frame.set_visibility(False)
        tab.on(self._start_over, "plan", "saved")

    def _start_over(self) -> None:
        """Grey out the old calls, and start on the new ones once the search has ended."""
        tab = self._tab
        what_if = tab.what_if
        has_days = what_if.question.objective.horizon is not None
        self._frame.set_visibility(has_days and bool(what_if.stopped))
        self._job.cancel()
        self._panel.outdate()
        if tab.is_searching:
            return
        if self._frame.visible and not tab.has_quick_plan:
            self._job.start(partial(self._work_out, what_if), "Ranking the calls")
        else:
            self._panel.show_nothing()

    async def _work_out(self, what_if: PageWhatIf) -> None:
        """Find and show the calls of a what-if, and the news of what is saved."""
        details = StatusDetails(spread=what_if.question.spread, has_chains=False)
        graph = self._tab.stored.graph if self._tab.stored else None
        try:
            self._calls = await self._job.call(
                lambda _: status_of(what_if.network, what_if.objective, details)
            )
            # The news is about what is saved, so most clicks leave it as it is.
            asked = _NewsQuestion(what_if.saved, what_if.objective, today_of(what_if.saved))
            if asked != self._news_of:
                self._news = await self._job.call(lambda _: _since_yesterday(what_if, graph))
                self._news_of = asked
        except Exception:
            self._panel.show_nothing()
            raise
        self._show()

    def _show(self) -> None:
        """Draw the news and the first calls."""
        if self._calls is not None:
            news = list(changes_blocks(self._news, self._rows)) if self._news else []
            calls = calls_table(self._calls, self._rows)
            self._panel.show("open_questions", news, bool(self._tab.what_if.edits), calls)

    def _clicked(self, action: str, key: str) -> None:
        """Show more rows, or pass the click on."""
        if action == "more":
            self._rows *= _MORE_ROWS
            self._show()
        else:
            self._on_click(action, key)

    def _start_download(self) -> None:
        """Start to write the survey of the suppliers that are stopped on the screen."""
        what_if = self._tab.what_if

        def write(path: Path, progress: Progress) -> None:
            """Write the workbook. It reports no progress."""
            write_survey(what_if.network, path, horizon=what_if.question.objective.horizon)

        job = self._survey_job
        job.start(partial(download, job, _SURVEY, write), "Writing the survey")

    def _survey_arrived(self, event: events.MultiUploadEventArguments) -> None:
        """Start to take a survey's answers into the what-if."""
        self._survey_job.start(partial(self._take_back, event), "Reading the survey")

    async def _take_back(self, event: events.MultiUploadEventArguments) -> None:
        """Stop, restart and edit the suppliers as the survey says, in one step of Undo."""
        upload = Upload()
        await upload.add_all(event)
        tab = self._tab
        old = tab.what_if
        reading = await self._survey_job.call(partial(upload.read, Load(None), {}))
        new, warnings = await self._survey_job.call(lambda _: with_answers(old, reading))
        if tab.what_if.saved is not old.saved:
            raise UsageError(messages.page_changed_while_reading())
        tab.change(replace(tab.what_if, values=new.values).stopping(new.stopped))
        edited = [key for key, own in new.values.items() if own != old.values.get(key)]
        done = messages.survey_was_taken_back(
            ", ".join(upload.names),
            len(new.stopped - old.stopped),
            len(old.stopped - new.stopped),
            len(edited),
        )
        doubts = [PageNotice(warning) for warning in warnings]
        tab.notify("selection", [PageNotice(done, is_warning=False), *doubts])
        # The user is at this card, and the notices are at the head of the page.
        confirm(messages.survey_has_notices(len(warnings)))


def _since_yesterday(what_if: PageWhatIf, graph: Graph | None) -> Status | None:
    """Return the saved network's status with its changes, or None if the event has no dates."""
    saved = what_if.saved
    if not has_calendar(saved):
        return None
    objective = what_if.objective
    yesterday = today_of(saved) - timedelta(days=1)
    if graph is not None:  # it has kept yesterday's state
        return graph.status(horizon=objective.horizon, cascade=objective.cascade, since=yesterday)
    return status_of(saved, objective, StatusDetails(since=yesterday, has_calls=False))
