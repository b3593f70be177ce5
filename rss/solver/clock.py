"""The time limit, Ctrl-C and progress of one search.

A search runs in a thread of its own, so that Ctrl-C never finds it halfway through a move. It
tells the `Clock` what it is doing, and asks it often whether to stop. The caller's thread waits in
`Clock.watch`, where it passes the progress on and catches Ctrl-C.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from time import perf_counter

from rss.progress import Progress

_SECONDS_BETWEEN_REPORTS = 0.1
# Loading kernels that are already compiled extends a time limit by at most this many seconds.
_LOADING_ALLOWANCE = 0.15


class Clock:
    """What a search and its caller's thread share.

    Attributes:
        started: The moment from which a plan's `solve_seconds` count, by `perf_counter`.
        deadline: The moment at which the time is up. It is infinite if there is no time limit.
        progress: The caller's function for progress. Only the caller's thread may call it.
        interrupted: Whether the user has pressed Ctrl-C.
    """

    def __init__(self, time_limit: float | None, progress: Progress) -> None:
        """Start the clock. The time limit is in seconds."""
        self.started = perf_counter()
        self.deadline = math.inf if time_limit is None else self.started + time_limit
        self.progress = progress
        self.interrupted = False
        self._status: tuple[str, float | None] = ("Preparing the search", None)

    @property
    def is_timed(self) -> bool:
        """Whether there is a time limit."""
        return self.deadline < math.inf

    def left(self) -> float:
        """Return the seconds until the deadline, which are negative once it has passed."""
        return self.deadline - perf_counter()

    def elapsed(self) -> float:
        """Return the seconds since the start, without those spent on loading kernels."""
        return perf_counter() - self.started

    def is_up(self, grace: float = 0.0) -> bool:
        """Tell whether to stop: on Ctrl-C, or `grace` seconds after the deadline."""
        return self.interrupted or self.left() + grace <= 0

    def stop_reason(self, otherwise: str) -> str:
        """Return "interrupted" or "time_limit" if one of those holds, and else `otherwise`."""
        if self.interrupted:
            return "interrupted"
        return "time_limit" if self.is_up() else otherwise

    def report(self, message: str, done: float | None = None) -> None:
        """Note what the search is doing, and the share of that which is done, from any thread."""
        self._status = (message, done)

    def wait_for(self, load_kernels: Callable[[], bool]) -> None:
        """Load compiled code while the clock stands still.

        Loading is no part of `solve_seconds`, and compiling is no part of the time limit.

        Args:
            load_kernels: Loads the code, and returns whether it had to be compiled.
        """
        began = perf_counter()
        try:
            compiled = load_kernels()
        except KeyboardInterrupt:
            self.interrupted = True
            compiled = True
        seconds = perf_counter() - began
        self.started += seconds
        self.deadline += seconds if compiled else min(seconds, _LOADING_ALLOWANCE)

    def watch(self, work: Callable[[], None]) -> None:
        """Run `work` in another thread, and report its progress until it ends.

        Ctrl-C only sets `interrupted`, on which the work is expected to end soon. Any other
        exception, such as one from the progress function, stops the work too and is then raised.
        """
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(work)
            while not running.done():
                try:
                    if not self.interrupted:
                        self.progress(*self._status)
                    wait([running], _SECONDS_BETWEEN_REPORTS)
                except KeyboardInterrupt:
                    self.interrupted = True
                except BaseException:
                    self.interrupted = True
                    raise
            running.result()
