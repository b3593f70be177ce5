"""One run of one of the paper's methods: its random numbers, its clock and the best plan so far."""

import itertools
import math
import time
from collections.abc import Iterable, Iterator
from typing import Self

import numpy as np

from rss.progress import Progress, silent

_SECONDS_BETWEEN_REPORTS = 0.1


class _EndOfRunError(Exception):
    """Ends the search from however deep in it."""


class Run:
    """The state of a search that runs inside a `with` block of it.

    The time limit, a plan that cannot be beaten and Ctrl-C all leave that block quietly. `best`
    then holds the best plan so far, and `stop_reason` says what happened.
    """

    def __init__(
        self, rng: np.random.Generator, time_limit: float | None, progress: Progress = silent
    ) -> None:
        """Start the clock. `time_limit` is in seconds."""
        self.rng = rng
        self.best: list[int] = []  # positions in `Problem.suppliers`
        self.fitness = -1  # of the best plan; even an empty one has 0
        self.history: list[tuple[float, int]] = []  # (seconds, fitness) at each improvement
        self.stop_reason = "finished"
        self._time_limit = time_limit
        self._progress = progress
        self._start = time.perf_counter()
        self._last_report = 0.0

    def __enter__(self) -> Self:
        """Return the run itself."""
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> bool:
        """Swallow the two exceptions that only end the search."""
        if kind is KeyboardInterrupt:
            self.stop_reason = "interrupted"
        return kind in (KeyboardInterrupt, _EndOfRunError)

    @property
    def seconds(self) -> float:
        """The time since the start."""
        return time.perf_counter() - self._start

    def offer(self, plan: Iterable[int], fitness: int, ceiling: int) -> bool:
        """Keep a feasible plan if it is the best so far, and tell whether it was.

        `ceiling` is the fitness of helping everybody. A plan that reaches it ends the search.
        """
        if fitness <= self.fitness:
            return False
        self.best = list(plan)
        self.fitness = fitness
        self.history.append((self.seconds, fitness))
        if fitness == ceiling:
            self.stop_reason = "optimal"
            raise _EndOfRunError
        return True

    def check_clock(self, needed: float = 0.0) -> None:
        """End the search unless `needed` seconds are left."""
        if self.seconds + needed > (self._time_limit or math.inf):
            self.stop_reason = "time_limit"
            raise _EndOfRunError

    def report(self, message: str, done: float) -> None:
        """Pass on the progress, at most ten times a second."""
        if self.seconds - self._last_report >= _SECONDS_BETWEEN_REPORTS:
            self._last_report = self.seconds
            self._progress(message, done)

    def generations(self, without_time_limit: int) -> Iterator[int]:
        """Count up until the time limit or, where there is none, to a fixed number."""
        limit = self._time_limit
        numbers = itertools.count() if limit else range(without_time_limit)
        for generation in numbers:
            self.check_clock()
            done = self.seconds / limit if limit else generation / without_time_limit
            self.report(f"Searching: generation {generation + 1:,}", min(done, 1.0))
            yield generation
        self.stop_reason = "work_limit"
