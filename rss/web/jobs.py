"""Work in threads, with a line of progress on the page and a way to stop it."""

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

import rss
from rss.arguments import as_flags
from rss.errors import RssError
from rss.progress import Progress
from rss.views.phrases import printable
from rss.web.labels import in_page_words

T = TypeVar("T")
_SECONDS_BETWEEN_UPDATES = 0.3  # each makes the browser draw the page anew
_WRITES: WeakSet[Future[Any]] = WeakSet()


class _Stopped(BaseException):
    """Raised in a thread at its next word of progress, once nobody waits for its result."""


class Job(ui.element):
    """One task at a time. A new one ends the one before, whose result is then never shown."""

    def __init__(
        self, name: str, on_cancel: Callable[[], object] | None = None, loading: bool = False
    ) -> None:
        """With no `on_cancel`, it has no button to cancel it."""
        super().__init__()
        self._is_loading = loading
        self._task: asyncio.Task[None] | None = None
        with self.classes("job").props(f'data-job="{name}"'):
            with ui.element().classes("running") as self._running:
                self._message = ui.label().props("role=status")
                self._bar = ui.element("progress").props(f'aria-label="Progress of {name}"')
                if on_cancel:
                    button = ui.button("Cancel", on_click=self.cancel).on_click(on_cancel)
                    button.props(f'flat dense no-caps aria-label="Cancel {name}"')
            self._error = ui.label().classes("caution").props("role=alert")
        self.cancel()
        self.client.on_delete(self._end_task)

    @property
    def is_running(self) -> bool:
        return self._running.visible

    def start(self, steps: Callable[[], Awaitable[None]], message: str) -> None:
        async def run() -> None:
            try:
                with self.client:
                    await steps()
            except Exception as error:
                self._error.set_text(in_page_words(explained(error), self._is_loading))
                self._error.set_visibility(True)
            if self._task is asyncio.current_task():  # the steps may have started the next task
                self._running.set_visibility(False)

        self.cancel()
        self._show(message, None)
        self._running.set_visibility(True)
        self._task = background_tasks.create(run())

    def cancel(self) -> None:
        self._end_task()
        self._running.set_visibility(False)
        self._error.set_visibility(False)

    def _end_task(self) -> None:
        if self._task:
            self._task.cancel()

    async def call(self, work: Callable[[Progress], T], *, writes: bool = False) -> T:
        return await watched(work, self._show, writes=writes)

    async def wait_for_search(self, timed: bool) -> None:
        """Compiling the search has a thread of its own, as it must not be interrupted."""
        if not (loading := load_search(timed)).done():
            self._show("Preparing the search. Only the very first time takes a minute.", None)
            await asyncio.wait([asyncio.wrap_future(loading)])

    def _show(self, message: str, done: float | None) -> None:
        self._message.set_text(printable(message))
        if done is None:
            self._bar.props(remove="value")
        else:
            self._bar.props(f"value={done:.2f}")


async def watched(work: Callable[[Progress], T], watch: Progress, *, writes: bool = False) -> T:
    """Run in a thread, which stops when this is cancelled, unless it `writes` to the graph."""
    abandoned = threading.Event()
    latest: deque[tuple[str, float | None]] = deque(maxlen=1)

    def progress(message: str, done: float | None) -> None:
        if abandoned.is_set() and not writes:
            raise _Stopped
        latest.append((message, done))

    running = _in_thread(lambda: work(progress))
    if writes:
        _WRITES.add(running)
    result = asyncio.wrap_future(running)
    try:
        while not (await asyncio.wait([result], timeout=_SECONDS_BETWEEN_UPDATES))[0]:
            if latest:
                watch(*latest.pop())
        return result.result()
    finally:
        abandoned.set()
        result.cancel()


def finish_writes() -> None:
    wait(list(_WRITES))


def explained(error: Exception) -> str:
    """Only our own messages are known to hold no secret."""
    if isinstance(error, RssError):
        return printable(error)
    logging.getLogger(__name__).error("The page met an unexpected error.", exc_info=error)
    return "Something unexpected went wrong. The terminal that runs the page has the details."


@cache
def load_search(timed: bool) -> Future[object]:
    """Load the compiled search by solving a tiny case."""

    def solve() -> object:
        rows = [("M", f"P{number}", f"S{number}") for number in range(3)]
        network = rss.SupplyNetwork.from_rows(rows).with_disruption(["S0", "S1", "S2"])
        if timed:
            return rss.solve(network, horizon=9, teams=1, help_days=1)
        return rss.solve(network, 2)

    return _in_thread(solve)


def _in_thread(work: Callable[[], T]) -> Future[T]:
    future: Future[T] = Future()
    future.set_running_or_notify_cancel()

    def run() -> None:
        try:
            with as_flags():
                future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future
