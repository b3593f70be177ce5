"""One run of a search: its random numbers, its clock and the best plan so far."""

import math
import time
from collections.abc import Iterable, Iterator
from itertools import count
from typing import Self

import numpy as np

from rss.progress import Progress, silent

_SECONDS_BETWEEN_REPORTS = 0.1


class _Stop(Exception):
    """Ends the search from however deep in it."""


class Run:
    """Search inside `with Run(...) as run`; the time limit and Ctrl-C leave the block quietly."""

    def __init__(
        self, rng: np.random.Generator, time_limit: float | None, progress: Progress = silent
    ) -> None:
        self.rng = rng
        self.best: list[int] = []
        self.fitness = -1
        self.history: list[tuple[float, int]] = []  # (seconds, fitness) at each improvement
        self.stop_reason = "finished"
        self._time_limit = time_limit
        self._progress = progress
        self._start = time.perf_counter()
        self._last_report = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> bool:
        if kind is KeyboardInterrupt:
            self.stop_reason = "interrupted"
        return kind in (KeyboardInterrupt, _Stop)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    def offer(self, plan: Iterable[int], fitness: int, ceiling: int) -> bool:
        """Keep a feasible plan if it is better, and say whether it was. None beats `ceiling`."""
        if fitness <= self.fitness:
            return False
        self.best, self.fitness = list(plan), fitness
        self.history.append((self.seconds, fitness))
        if fitness == ceiling:
            self.stop_reason = "optimal"
            raise _Stop
        return True

    def check_clock(self, needed: float = 0.0) -> None:
        """End the search unless `needed` seconds are left."""
        if self.seconds + needed > (self._time_limit or math.inf):
            self.stop_reason = "time_limit"
            raise _Stop

    def report(self, message: str, done: float) -> None:
        if self.seconds - self._last_report >= _SECONDS_BETWEEN_REPORTS:
            self._last_report = self.seconds
            self._progress(message, done)

    def generations(self, without_time_limit: int) -> Iterator[int]:
        """Count up until the time limit or, where there is none, to a fixed number."""
        limit = self._time_limit
        for generation in count() if limit else range(without_time_limit):
            self.check_clock()
            done = self.seconds / limit if limit else generation / without_time_limit
            self.report(f"Searching: generation {generation + 1:,}", min(done, 1.0))
            yield generation
        self.stop_reason = "work_limit"
