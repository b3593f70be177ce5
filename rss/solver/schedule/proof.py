"""Prove the best schedule of a small case, by branch and bound over the orders of the jobs.

The search goes depth first. A branch gives one more job to the team that is free first. It is cut
off if either of two bounds shows that it cannot beat the best schedule so far:

- the loss if every job that is left started as soon as any team is free;
- the Lagrangian bound, plus the regrets (see `bound.py`) that the branch can no longer avoid.

Of orders that give the same days, only one is tried. `model.py` explains jobs, needs and lines.
"""

from typing import NamedTuple

import numpy as np

from rss.model.network import Flags, Indices, Numbers
from rss.solver.jit import Records, helper, kernel, row_entries
from rss.solver.schedule.bound import Regrets, regret_of
from rss.solver.schedule.state import (
    LOSS,
    ScheduleArrays,
    ScheduleState,
    keep,
    set_day_unpaid,
    set_finish,
    settle,
    unaided_state,
)

_NONE = -1

_CONTROL = np.dtype(
    [
        ("depth", "i8"),
        ("budget_left", "i8"),
        ("cutoff", "f8"),  # Only a schedule with a lower loss is of interest.
        ("best_length", "i8"),  # Of the order in `best`, or `_NONE` until one beats the cutoff.
    ]
)


class OrderTree(NamedTuple):
    """Where the depth-first search stands, so that it can be paused and resumed.

    Attributes:
        order: For each depth, the job that is being tried, or `_NONE` before the first.
        team: For each depth, the team that is free first.
        start: For each depth, the day on which that team is free.
        free_from: For each team, the day on which it is free.
        is_used: For each job, whether it is in the order.
        best: The best order so far.
        control: One record, with the fields of `_CONTROL`.
        placed: The state with only the jobs of the order.
        hoped: The state with all the other jobs too, each at its earliest, and with no prices.
    """

    order: Indices
    team: Indices
    start: Numbers
    free_from: Numbers
    is_used: Flags
    best: Indices
    control: Records
    placed: ScheduleState
    hoped: ScheduleState


def new_tree(arrays: ScheduleArrays, teams: int, budget: int, cutoff: float) -> OrderTree:
    """Start a search for an order whose loss is under the cutoff."""
    job_count = len(arrays.days)
    control = np.zeros(1, _CONTROL)
    control["budget_left"] = budget
    control["cutoff"] = cutoff
    control["best_length"] = _NONE
    return OrderTree(
        order=np.full(job_count + 1, _NONE),
        team=np.zeros(job_count + 1, np.int64),
        start=np.zeros(job_count + 1),
        free_from=np.zeros(min(teams, job_count)),
        is_used=np.zeros(job_count, bool),
        best=np.zeros(job_count, np.int64),
        control=control,
        placed=unaided_state(arrays),
        hoped=unaided_state(arrays),
    )


def cutoff_of(tree: OrderTree) -> float:
    """Return the loss that is yet to be beaten. Once no branch is left, it is a proven bound."""
    return float(tree.control[0]["cutoff"])


def found_order(tree: OrderTree) -> Indices | None:
    """Return the best order that has beaten the cutoff, or None if none has."""
    length = tree.control[0]["best_length"]
    return None if length == _NONE else tree.best[:length].copy()


@kernel
def try_branches(
    arrays: ScheduleArrays, regrets: Regrets, tree: OrderTree, count: int, margin: float
) -> bool:
    """Try this many branches, and return whether none is left.

    An order that beats the cutoff becomes the best. Its loss less `margin` is the new cutoff.
    """
    control = tree.control[0]
    for _ in range(count):
        depth = control.depth
        job = _next_job(arrays, tree, depth)
        tree.order[depth] = job
        if job != _NONE:
            _place_or_remove(arrays, tree, depth, True)
            if tree.placed.values[LOSS] < control.cutoff:
                control.cutoff = tree.placed.values[LOSS] - margin
                control.best_length = depth + 1
                for place in range(depth + 1):
                    tree.best[place] = tree.order[place]
            if _is_promising(arrays, regrets, tree, depth + 1):
                control.depth += 1
                continue
        elif depth == 0:
            return True
        else:  # Every job has been tried at this depth, so go back up.
            control.depth -= 1
        _place_or_remove(arrays, tree, control.depth, False)
    return False


@helper
def _may_follow(arrays: ScheduleArrays, tree: OrderTree, depth: int, job: int) -> bool:
    """Tell whether a job could still come at this depth or later: unused, in time, affordable."""
    is_in_time = tree.start[depth] + arrays.days[job] < arrays.deadline[job]
    return is_in_time and not tree.is_used[job] and arrays.cost[job] <= tree.control[0].budget_left


@helper
def _next_job(arrays: ScheduleArrays, tree: OrderTree, depth: int) -> int:
    """Return the next job to try at this depth, or `_NONE`. It must bring a late need forward."""
    start = tree.start[depth]
    first_job = tree.order[depth] + 1
    if depth and start == tree.start[depth - 1]:
        # Jobs that start together are only tried in rising order.
        first_job = max(first_job, tree.order[depth - 1] + 1)
    for job in range(first_job, len(arrays.days)):
        if _may_follow(arrays, tree, depth, job):
            for entry in row_entries(arrays.feeds, job):
                need = arrays.feeds.to[entry]
                is_sooner = start + arrays.days[job] < tree.placed.gap_days[need]
                if tree.placed.late[need] > 0 and (is_sooner or arrays.is_shared[need]):
                    return job
    return _NONE


@helper
def _place_or_remove(arrays: ScheduleArrays, tree: OrderTree, depth: int, places: bool) -> None:
    """Add the job of this depth to the schedule, or take it back. Then find the next free team."""
    job = tree.order[depth]
    start = tree.start[depth]
    finish = start + arrays.days[job]
    tree.is_used[job] = places
    tree.control[0].budget_left += -arrays.cost[job] if places else arrays.cost[job]
    tree.free_from[tree.team[depth]] = finish if places else start
    set_finish(arrays, tree.placed, job, finish if places else np.inf)
    settle(arrays, tree.placed)
    keep(tree.placed)

    first_free = 0
    for team in range(len(tree.free_from)):
        if tree.free_from[team] < tree.free_from[first_free]:
            first_free = team
    tree.team[depth + 1] = first_free
    tree.start[depth + 1] = tree.free_from[first_free]


@helper
def _is_promising(arrays: ScheduleArrays, regrets: Regrets, tree: OrderTree, depth: int) -> bool:
    """Tell whether the jobs before this depth, with any that follow, might beat the cutoff."""
    cutoff = tree.control[0].cutoff
    job_count = len(arrays.days)
    hoped = tree.hoped
    least_loss = regrets.value
    paid = 0.0
    for job in range(job_count):
        finish = tree.placed.out[job]
        if _may_follow(arrays, tree, depth, job):
            finish = tree.start[depth] + arrays.days[job]
            least_loss += min(regret_of(regrets, job, finish, True), regrets.undone[job])
        elif tree.is_used[job]:
            least_loss += regret_of(regrets, job, finish, False)
        else:
            least_loss += regrets.undone[job]
        set_day_unpaid(arrays, hoped, job, finish)
        paid += tree.placed.paid[job]
    settle(arrays, hoped)
    keep(hoped)
    if max(least_loss, hoped.values[LOSS] + paid) >= cutoff:
        return False

    # No line, and no need of some worth, can do better than it does in the hoped state.
    first_line = len(arrays.back)
    for line in range(len(arrays.floor)):
        least_loss += regret_of(regrets, job_count + line, hoped.out[first_line + line], True)
    chooser = job_count + len(arrays.floor)
    for need in range(len(arrays.line)):
        if arrays.need_worth[need] > 0:
            least_loss += regret_of(regrets, chooser, hoped.late[need], True)
            chooser += 1
    return least_loss < cutoff
