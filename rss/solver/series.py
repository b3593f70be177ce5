"""Many independent searches, side by side, with one progress line and one way to stop."""

import os
from collections.abc import Callable, Sequence, Sized
from concurrent.futures import ThreadPoolExecutor

from rss.model.plan import Plan
from rss.progress import Progress
from rss.solver.clock import Clock

_MOST_THREADS = 4  # each holds a search in memory
_ALONE = 2  # the lowest limit is often 0, which needs no search


def numbered(progress: Progress, ended: Sized, count: int) -> Progress:
    """Tells how many of `count` plans have `ended`."""

    def report(message: str, done: float | None) -> None:
        progress(f"Plan {len(ended) + 1} of {count}. {message}", len(ended) / count)

    return report


def plans_side_by_side(
    searches: Sequence[Callable[[Progress], Plan]], progress: Progress
) -> list[Plan]:
    """The result of each search, in order. Ctrl-C raises KeyboardInterrupt.

    The first run alone, in the caller's thread, where Ctrl-C can end the compiling of kernels.
    """
    clock, ended = Clock(None, progress), list[Plan]()

    def run(search: Callable[[Progress], Plan], report: Progress) -> Plan:
        report = numbered(report, ended, len(searches))
        if clock.interrupted or (plan := search(report)).stop_reason == "interrupted":
            raise KeyboardInterrupt
        ended.append(plan)
        return plan

    def note(message: str, done: float | None) -> None:
        if clock.interrupted:
            raise KeyboardInterrupt
        clock.status = (message, done)

    def run_the_rest() -> None:
        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
            plans.extend(pool.map(lambda search: run(search, note), searches[_ALONE:]))

    plans = [run(search, progress) for search in searches[:_ALONE]]
    if searches[_ALONE:]:
        clock.status = (f"Plan {_ALONE + 1} of {len(searches)}", _ALONE / len(searches))
        clock.watch(run_the_rest)
    if clock.interrupted:
        raise KeyboardInterrupt
    return plans
