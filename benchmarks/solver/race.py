"""Time to find the optimum and time to prove it, for the default and for each peer."""

import time
from statistics import median
from typing import NamedTuple
from unittest.mock import patch

from instances import EQUAL, Instance
from peers import SETTINGS, Peers, Result
from printing import table

from rss.solver.selection.search import SelectionSearch

LIMIT = 15.0  # seconds for a peer; a run that has not found or proven by then counts as this
SEEDS = range(3)


class Times(NamedTuple):
    find: float
    prove: float

    def __str__(self) -> str:
        return " / ".join(f"{t:.2f}" if t < LIMIT else f"over {LIMIT:g}" for t in self)


def race(instances: list[Instance], peers: Peers) -> str:
    """The summary leaves out random disruptions, which all solve at once."""
    rows, hard, runs, proven = [], [], 0, 0
    for instance in instances:
        ours = [_default_run(instance, seed) for seed in SEEDS]
        theirs = [peers.run(setting, instance, LIMIT) for setting in SETTINGS]
        best = max(instance.best_known or 0, *(run.objective for run in ours + theirs))
        if any(run.proven and run.objective < best - EQUAL for run in ours + theirs):
            raise AssertionError(f"{instance.name}: a proof is false")
        runs, proven = runs + len(ours), proven + sum(run.proven for run in ours)
        times = [_medians([_times(run, best) for run in ours])]
        times += [_times(run, best) for run in theirs]
        rows.append([instance.name, *times])
        if "targeted" in instance.name:
            hard.append(times)
    rows.append(["**Median, targeted**", *map(_medians, zip(*hard, strict=True))])
    find, prove = (
        [own[kind] / min(other[kind] for other in others) for own, *others in hard]
        for kind in range(2)
    )
    return (
        f"The default proved the optimum in {proven} of {runs} runs. On the {len(hard)} targeted "
        "cases, its time over that of the fastest peer on each case was:\n\n"
        + table(
            "Until the optimum is | Median | Worst",
            [
                [label, f"{median(ratios):.2f}", f"{max(ratios):.2f}"]
                for label, ratios in (("found", find), ("proven", prove))
            ],
        )
        + f"\n\nSeconds to find / to prove. Ours are medians of {len(SEEDS)} seeds.\n\n"
        + table(" | ".join(["Case", "`evns`", *SETTINGS]), rows)
    )


def _times(run: Result, best: float) -> Times:
    found = run.found_after if run.objective > best - EQUAL else LIMIT
    return Times(min(found, LIMIT), min(run.seconds, LIMIT) if run.proven else LIMIT)


def _medians(times: list[Times]) -> Times:
    return Times(*map(median, zip(*times, strict=True)))


def _default_run(instance: Instance, seed: int) -> Result:
    """A plan counts as found when the search takes it over, at the end of a turn of annealing."""
    offer, found_at = SelectionSearch._offer, {}

    def timed_offer(search, plan):
        offer(search, plan)
        found_at.setdefault(round(search.value, 10), time.perf_counter())

    with patch.object(SelectionSearch, "_offer", timed_offer):
        plan = instance.solve(seed=seed)
    since = time.perf_counter() - found_at[max(found_at)]
    return Result(
        plan.after.objective, plan.solve_seconds - since, plan.solve_seconds, plan.optimal
    )
