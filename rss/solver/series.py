"""Run many independent searches side by side, with one progress line and one way to stop.

The points of a curve are such a series: the same question, asked for one limit after another.
"""

import os
from collections.abc import Callable, Sequence, Sized
from concurrent.futures import ThreadPoolExecutor

from rss.model.plan import Plan
from rss.progress import Progress
from rss.solver.clock import Clock

# One search of a series. It is given the function to which it reports its progress.
PlanMaker = Callable[[Progress], Plan]

_MOST_THREADS = 4  # Each holds a search in memory.
# So many searches run first and alone, in the caller's thread, where Ctrl-C can end the compiling
# of kernels. One would not do: the lowest limit is often 0, which needs no search.
_RUN_ALONE = 2


def numbered(progress: Progress, finished: Sized, count: int) -> Progress:
    """Wrap a progress function so that each message begins with, say, "Plan 3 of 10.".

    Args:
        progress: The function to wrap.
        finished: The plans that are finished. The caller goes on adding to it.
        count: How many plans there will be.
    """

    def report(message: str, done: float | None) -> None:
        """Pass the message on, with the share of the series that is done in place of its own."""
        progress(f"Plan {len(finished) + 1} of {count}. {message}", len(finished) / count)

    return report


def plans_side_by_side(searches: Sequence[PlanMaker], progress: Progress) -> list[Plan]:
    """Run the searches in several threads, and return their plans in the order given.

    Raises:
        KeyboardInterrupt: On Ctrl-C, once every thread has stopped.
    """
    clock = Clock(None, progress)
    finished: list[Plan] = []

    def run(search: PlanMaker, report: Progress) -> Plan:
        """Run one search to its end. Half a search is of no use in a series."""
        if clock.interrupted:
            raise KeyboardInterrupt
        plan = search(numbered(report, finished, len(searches)))
        if plan.stop_reason == "interrupted":
            raise KeyboardInterrupt
        finished.append(plan)
        return plan

    def report_from_a_thread(message: str, done: float | None) -> None:
        """Leave the progress for the caller's thread, or pass its Ctrl-C on to this search."""
        if clock.interrupted:
            raise KeyboardInterrupt
        clock.report(message, done)

    plans = [run(search, progress) for search in searches[:_RUN_ALONE]]
    others = searches[_RUN_ALONE:]

    def run_the_others() -> None:
        """Share the remaining searches among the cores."""
        threads = min(os.cpu_count() or 1, _MOST_THREADS)
        with ThreadPoolExecutor(threads) as pool:
            plans.extend(pool.map(lambda search: run(search, report_from_a_thread), others))

    if others:
        clock.report(f"Plan {_RUN_ALONE + 1} of {len(searches)}", _RUN_ALONE / len(searches))
        clock.watch(run_the_others)
    if clock.interrupted:
        raise KeyboardInterrupt
    return plans


def never_falling(plans: Sequence[Plan], redo: Callable[[int, Plan], Plan]) -> list[Plan]:
    """Make sure that no plan of a series with rising limits is worse than the one before it.

    Searches that run apart can be unlucky. But the picks for a lower limit fit a higher one too.

    Args:
        plans: The plans, from the lowest limit to the highest.
        redo: Is given the position of a plan that is worse, and the plan before it. It returns the
            plan for that position with the other one's picks.
    """
    mended: list[Plan] = []
    for position, plan in enumerate(plans):
        if mended and plan.after.objective < mended[-1].after.objective:
            mended.append(redo(position, mended[-1]))
        else:
            mended.append(plan)
    return mended
