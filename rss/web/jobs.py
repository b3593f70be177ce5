"""Work in threads, with a line of progress on the page and a way to stop it.

One event loop serves all tabs, so anything slow must run in a thread. A part of the page has a
`PageJob`. It gives the job a coroutine, which calls the slow functions through the job:

    async def measure():
        status = await job.call(lambda progress: ...)  # in a thread
        panel.show(...)  # back in the event loop, and only if the job was not cancelled

    job.start(measure, "Working out the damage")
"""

import asyncio
import logging
import threading
from collections import deque
from collections.abc import Awaitable, Callable
from concurrent.futures import Future, wait
from functools import cache
from typing import Any, TypeVar
from weakref import WeakSet

from nicegui import background_tasks, ui

from rss.errors import RssError, message_of
from rss.messages import page as messages
from rss.messages.audiences import PAGE, TERMINAL, Audience, addressing
from rss.messages.message import worded
from rss.model.network import SupplyNetwork
from rss.model.plan import Plan
from rss.progress import Progress
from rss.solver.answer import solve
from rss.wording import printable

Outcome = TypeVar("Outcome")

_SECONDS_BETWEEN_UPDATES = 0.3  # each makes the browser draw the page anew
# The threads that write to the graph, whatever each returns. The server waits for them at its end.
_WRITES: WeakSet[Future[Any]] = WeakSet()


class _WorkAbandoned(BaseException):
    """Raised in a thread at its next report of progress, once nobody waits for its result."""


class PageJob:
    """One task at a time, with its line of progress and its last error.

    Starting a task ends the one before, whose result is then never shown.
    """

    def __init__(
        self,
        name: str,
        *,
        can_cancel: bool = False,
        floats: bool = False,
        on_cancel: Callable[[], object] | None = None,
        audience: Audience = PAGE,
    ) -> None:
        """Put the job's elements on the page, hidden until it runs.

        Args:
            name: What a screen reader calls it, as in "Cancel the search".
            can_cancel: Whether it has a Cancel button.
            floats: Whether it stands above the page. A click then takes its error away.
            on_cancel: Called after that button has ended the task.
            audience: Whose words its errors are put into.
        """
        self._audience = audience
        self._task: asyncio.Task[None] | None = None
        self._client = ui.context.client
        with ui.element().classes("job").props(f'data-job="{name}"'):
            with ui.element().classes("running") as self._running:
                self._phrase = ui.label().props("role=status")
                self._bar = ui.element("progress").props(f'aria-label="Progress of {name}"')
                if can_cancel:
                    button = ui.button("Cancel", on_click=self.cancel)
                    button.props(f'flat dense no-caps aria-label="Cancel {name}"')
                    if on_cancel:
                        button.on_click(on_cancel)
            self._error = ui.label().classes("caution").props("role=alert")
        if floats:
            self._error.on("click", lambda: self._error.set_visibility(False))
        self.cancel()
        self._client.on_delete(self._end_task)

    @property
    def is_running(self) -> bool:
        """Whether a task has started, and has neither ended nor been cancelled."""
        return self._running.visible

    def start(self, steps: Callable[[], Awaitable[object]], phrase: str) -> None:
        """Run a coroutine in place of any earlier one, and show a phrase until it reports."""
        self.cancel()
        self._show_progress(phrase, None)
        self._running.set_visibility(True)
        self._task = background_tasks.create(self._run(steps))

    async def _run(self, steps: Callable[[], Awaitable[object]]) -> None:
        """Run the steps for this job's tab, and show the error if they fail."""
        try:
            with self._client:
                await steps()
        except Exception as error:
            self._error.set_text(printable(worded(_safe_message(error), self._audience)))
            self._error.set_visibility(True)
        if self._task is asyncio.current_task():  # the steps may have started the next task
            self._running.set_visibility(False)

    def cancel(self) -> None:
        """End any task, and hide its progress and its error."""
        self._end_task()
        self._running.set_visibility(False)
        self._error.set_visibility(False)

    def _end_task(self) -> None:
        """End any task without touching the page, which may be gone."""
        if self._task:
            self._task.cancel()

    async def call(self, work: Callable[[Progress], Outcome], *, writes: bool = False) -> Outcome:
        """Run a function as `watched` does, and show its progress."""
        return await watched(work, self._show_progress, writes=writes)

    async def wait_for_search(self, has_horizon: bool) -> None:
        """Wait until the compiled search is loaded. Cancelling this does not stop the loading."""
        loading = load_search(has_horizon)
        if not loading.done():
            phrase = "Preparing the search. Only the very first time takes a minute."
            self._show_progress(phrase, None)
            await asyncio.wait([asyncio.wrap_future(loading)])

    def _show_progress(self, phrase: str, done: float | None) -> None:
        """Show what is happening. If the share done is None, the bar only shows activity."""
        self._phrase.set_text(printable(phrase))
        if done is None:
            self._bar.props(remove="value")
        else:
            self._bar.props(f"value={done:.2f}")


async def watched(
    work: Callable[[Progress], Outcome], watch: Progress, *, writes: bool = False
) -> Outcome:
    """Run a function in a thread, and return its result.

    Args:
        work: It gets a function to report its progress to. Once this coroutine is cancelled, the
            next report ends the thread.
        watch: Gets the latest report a few times a second, in the event loop.
        writes: Whether the work writes to the graph. Then it always runs to its end.
    """
    abandoned = threading.Event()
    latest_report: deque[tuple[str, float | None]] = deque(maxlen=1)

    def progress(phrase: str, done: float | None) -> None:
        """Leave a report for the event loop, or end the work if nobody waits for it."""
        if abandoned.is_set() and not writes:
            raise _WorkAbandoned
        latest_report.append((phrase, done))

    running = _in_thread(lambda: work(progress))
    if writes:
        _WRITES.add(running)
    outcome = asyncio.wrap_future(running)
    try:
        while True:
            await asyncio.wait([outcome], timeout=_SECONDS_BETWEEN_UPDATES)
            if outcome.done():
                return outcome.result()
            if latest_report:
                phrase, done = latest_report.pop()
                watch(phrase, done)
    finally:
        abandoned.set()
        outcome.cancel()


def finish_writes() -> None:
    """Wait until every write to the graph has ended."""
    wait(list(_WRITES))


def _safe_message(error: Exception) -> str:
    """Return what the page may say about an error, and log an unexpected one instead.

    Only our own messages are known to hold no secret, such as the password of Neo4j.
    """
    if isinstance(error, RssError):
        return message_of(error)
    logging.getLogger(__name__).error("The page met an unexpected error.", exc_info=error)
    return messages.page_met_unexpected_error()


@cache
def load_search(has_horizon: bool) -> Future[Plan]:
    """Start to load one of the two compiled searches, once for each process.

    This has a thread of its own that nothing cancels, because compiling must not be interrupted.
    """

    def solve_tiny_case() -> Plan:
        """Search a network of three suppliers, which runs all the compiled code."""
        rows = [("M", f"P{number}", f"S{number}") for number in range(3)]
        network = SupplyNetwork.from_rows(rows).with_disruption(["S0", "S1", "S2"])
        if has_horizon:
            return solve(network, horizon=9, teams=1, help_days=1)
        return solve(network, 2)

    return _in_thread(solve_tiny_case)


def _in_thread(work: Callable[[], Outcome]) -> Future[Outcome]:
    """Start a function in a thread that does not keep the process alive."""
    future: Future[Outcome] = Future()
    future.set_running_or_notify_cancel()

    def run() -> None:
        """Do the work, and hand its result or its error to the future."""
        try:
            # A plan's notes may go into the graph or into a file, where the terminal's words
            # belong. The page puts each message into its own words when it shows it.
            with addressing(TERMINAL):
                future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future
