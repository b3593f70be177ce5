"""The time limit, Ctrl-C and progress of one search."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from time import perf_counter

from rss.progress import Progress

_REPORT_EVERY = 0.1  # seconds
_LOADING_ALLOWANCE = 0.15  # seconds of loading cached kernels that the time limit overlooks


class Clock:
    """The search writes `status` and polls `is_up`; the caller's thread does the rest."""

    def __init__(self, time_limit: float | None, progress: Progress) -> None:
        self.started = perf_counter()
        self.deadline = math.inf if time_limit is None else self.started + time_limit
        self.progress = progress
        self.interrupted = False
        self.status: tuple[str, float | None] = ("Preparing the search", None)

    @property
    def is_timed(self) -> bool:
        return self.deadline < math.inf

    def left(self) -> float:
        return self.deadline - perf_counter()

    def is_up(self, grace: float = 0.0) -> bool:
        return self.interrupted or self.left() + grace <= 0

    def wait_for(self, load_kernels: Callable[[], bool]) -> None:
        """Loading is no part of `solve_seconds`, and compiling no part of the time limit.

        `load_kernels` returns whether it compiled.
        """
        began = perf_counter()
        try:
            compiled = load_kernels()
        except KeyboardInterrupt:
            self.interrupted = compiled = True
        seconds = perf_counter() - began
        self.started += seconds
        self.deadline += seconds if compiled else min(seconds, _LOADING_ALLOWANCE)

    def watch(self, work: Callable[[], None]) -> None:
        """Run `work` in another thread, so that Ctrl-C never finds it halfway through a move."""
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(work)
            while not running.done():
                try:
                    if not self.interrupted:
                        self.progress(*self.status)
                    wait([running], _REPORT_EVERY)
                except KeyboardInterrupt:
                    self.interrupted = True
                except BaseException:
                    self.interrupted = True
                    raise
            running.result()
