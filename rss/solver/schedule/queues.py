"""The teams' queues of jobs, which the annealing edits, and its random draws.

A *job* is the help for one supplier: it takes some days of one team, and costs a whole number of
the budget's units. Jobs are numbered from the shortest to the longest. The *loss* is what the
search makes small. The functions marked `@helper` are compiled by numba, so they allocate nothing.

All queues lie in one table with a row for each team. A row begins with the length of its queue, so
the *places* of its jobs count from 1. Two teams with the jobs 7, 4 and with the job 9 look like

    [[2, 7, 4, ...],
     [1, 9, ...]]

A move edits some queues with `take`, `put` and `exchange`. Then `retime` writes the new days into
the `ScheduleState`, which knows the loss, and `close_move` keeps the edits or takes them back.
"""

from typing import NamedTuple, Protocol

import numpy as np

from rss.model.network import Flags, Indices
from rss.solver.jit import Records, helper, next_random, signed
from rss.solver.schedule.model import timetable
from rss.solver.schedule.state import LOSS, ScheduleArrays, ScheduleState, set_finish

LENGTH = 0  # The column of a queue's length.
NONE = -1  # In place of a number, such as the team of a job that is in no queue.

_CONTROL = np.dtype(
    [
        ("budget", "i8"),
        ("spent", "i8"),
        ("kept_spent", "i8"),  # Before the present move.
        ("edited", "i8"),  # The length of the list `edited`.
        # Not 0 if every job that the budget pays for can have a team of its own. Each queue then
        # holds at most one job, and only the choice of jobs matters.
        ("all_at_once", "i8"),
        ("best_loss", "f8"),
        ("random", "u8"),  # The state of the random generator.
    ]
)


class Randomised(Protocol):
    """A search whose `control` has the field "random"."""

    @property
    def control(self) -> Records:
        """Its one record."""


class TeamQueues(NamedTuple):
    """The schedule under search, the one before the present move, and the best so far.

    Attributes:
        jobs: The table of the queues.
        kept: That table before the present move.
        best: That table at the least loss so far.
        team_of: For each job, its team, or `NONE` while it is in no queue.
        is_edited: For each team, whether it is in the list `edited`.
        edited: The teams whose queues the present move has edited.
        control: One record, with the fields of `_CONTROL`.
    """

    jobs: Indices
    kept: Indices
    best: Indices
    team_of: Indices
    is_edited: Flags
    edited: Indices
    control: Records


def queues_of(
    arrays: ScheduleArrays, state: ScheduleState, order: Indices, teams: int, budget: int, seed: int
) -> TeamQueues:
    """Share an order among the teams' queues. `state` must be the state after that order."""
    team = timetable(arrays.days[order], teams).team
    cheapest_first = np.cumsum(np.sort(arrays.cost), dtype=float)
    # The sums are floats, so that they cannot overflow. The margin covers their rounding.
    most_picks = int((cheapest_first <= budget * (1 + 1e-9)).sum())
    all_at_once = teams >= most_picks
    queue_count = max(min(teams, most_picks), 1)

    # `arrays.days` rises, so no team can finish more than this many jobs in time.
    most_in_time = int(np.searchsorted(np.cumsum(arrays.days), arrays.deadline.max())) + 1
    longest_now = int(np.bincount(team, minlength=1).max())
    longest = max(1 if all_at_once else most_in_time, longest_now)
    # In the middle of a move, a queue may hold the jobs of two. Its length takes a column too.
    jobs = np.zeros((queue_count, 2 * longest + 4), np.int64)
    team_of = np.full(len(arrays.days), NONE)
    team_of[order] = np.arange(len(order)) if all_at_once else team
    for job in order:
        queue = jobs[team_of[job]]
        queue[LENGTH] += 1
        queue[queue[LENGTH]] = job

    control = np.zeros(1, _CONTROL)
    control["budget"] = budget
    control["spent"] = control["kept_spent"] = sum(arrays.cost[order].tolist())
    control["all_at_once"] = all_at_once
    control["best_loss"] = state.values[LOSS]
    control["random"] = seed
    return TeamQueues(
        jobs=jobs,
        kept=jobs.copy(),
        best=jobs.copy(),
        team_of=team_of,
        is_edited=np.zeros(queue_count, bool),
        edited=np.zeros(queue_count, np.int64),
        control=control,
    )


def best_order(arrays: ScheduleArrays, queues: TeamQueues) -> Indices:
    """Return the jobs of the best queues so far, by their starts and then the shortest first."""
    lengths = queues.best[:, :1]
    jobs = queues.best[:, 1:]
    is_queued = np.arange(jobs.shape[1]) < lengths
    finish = np.cumsum(np.where(is_queued, arrays.days[jobs], 0.0), axis=1)
    start = np.c_[np.zeros(len(jobs)), finish[:, :-1]]
    queued_jobs = jobs[is_queued]
    return queued_jobs[np.lexsort((arrays.days[queued_jobs], start[is_queued]))]


@helper
def place_at(arrays: ScheduleArrays, queues: TeamQueues, team: int, day: float) -> int:
    """Return the place of the job that a team works on just before a day, or the first free one."""
    days_left = day
    for place in range(1, queues.jobs[team, LENGTH] + 1):
        days_left -= arrays.days[queues.jobs[team, place]]
        if days_left <= 0:
            return place
    return queues.jobs[team, LENGTH] + 1


@helper
def _mark_edited(queues: TeamQueues, team: int) -> None:
    """Note that the present move edits this team's queue."""
    control = queues.control[0]
    if not queues.is_edited[team]:
        queues.is_edited[team] = True
        queues.edited[control.edited] = team
        control.edited += 1


@helper
def take(arrays: ScheduleArrays, queues: TeamQueues, job: int) -> int:
    """Take a job out of its queue, and return the place that it had."""
    jobs = queues.jobs
    team = queues.team_of[job]
    _mark_edited(queues, team)
    # Go from the end to the job, and move each job on the way one place forward.
    place = jobs[team, LENGTH]
    in_hand = jobs[team, place]
    while in_hand != job:
        place -= 1
        in_hand, jobs[team, place] = jobs[team, place], in_hand
    jobs[team, LENGTH] -= 1
    queues.team_of[job] = NONE
    queues.control[0].spent -= arrays.cost[job]
    return place


@helper
def put(arrays: ScheduleArrays, queues: TeamQueues, job: int, team: int, place: int) -> None:
    """Insert a job into a team's queue at this place, or at its end if the queue is shorter."""
    jobs = queues.jobs
    _mark_edited(queues, team)
    jobs[team, LENGTH] += 1
    place = min(place, jobs[team, LENGTH])
    for later_place in range(jobs[team, LENGTH], place, -1):
        jobs[team, later_place] = jobs[team, later_place - 1]
    jobs[team, place] = job
    queues.team_of[job] = team
    queues.control[0].spent += arrays.cost[job]


@helper
def exchange(
    queues: TeamQueues, team: int, place: int, other_team: int, other_place: int, most: int
) -> None:
    """Swap the jobs at two places, or all the jobs from those places on.

    `most` is 1 for the first, and at least the longest queue's length for the second.
    It must be the only edit of its move, because it reads the queues as they were before.
    """
    jobs = queues.jobs
    _mark_edited(queues, team)
    _mark_edited(queues, other_team)
    given = min(jobs[team, LENGTH] + 1 - place, most)
    taken = min(jobs[other_team, LENGTH] + 1 - other_place, most)
    for offset in range(max(given, taken)):
        if offset < given:
            job = queues.kept[team, place + offset]
            jobs[other_team, other_place + offset] = job
            queues.team_of[job] = other_team
        if offset < taken:
            job = queues.kept[other_team, other_place + offset]
            jobs[team, place + offset] = job
            queues.team_of[job] = team
    jobs[team, LENGTH] += taken - given
    jobs[other_team, LENGTH] += given - taken


@helper
def retime(arrays: ScheduleArrays, state: ScheduleState, queues: TeamQueues) -> bool:
    """Write the finish of each job in the edited queues into `state`, and drop those that are late.

    From its deadline on, a job's help changes nothing, so it must finish before that day.

    Returns:
        False, with nothing done, if the queues cost more than the budget.
    """
    control = queues.control[0]
    if control.spent > control.budget:
        return False
    jobs = queues.jobs
    for position in range(control.edited):
        team = queues.edited[position]
        day = 0.0
        length = 0
        for place in range(1, jobs[team, LENGTH] + 1):
            job = jobs[team, place]
            finish = day + arrays.days[job]
            if finish < arrays.deadline[job]:
                day = finish
                length += 1
                jobs[team, length] = job
            else:
                finish = np.inf
                queues.team_of[job] = NONE
                control.spent -= arrays.cost[job]
            set_finish(arrays, state, job, finish)
        jobs[team, LENGTH] = length

        # The jobs that the move took out get no help any more.
        for place in range(1, queues.kept[team, LENGTH] + 1):
            job = queues.kept[team, place]
            if queues.team_of[job] == NONE:
                set_finish(arrays, state, job, np.inf)
    return True


@helper
def close_move(queues: TeamQueues, accepted: bool) -> None:
    """Keep the edits of the present move, or take them back."""
    control = queues.control[0]
    jobs = queues.jobs
    if not accepted:
        for position in range(control.edited):
            team = queues.edited[position]
            for place in range(1, jobs[team, LENGTH] + 1):
                queues.team_of[jobs[team, place]] = NONE
    for position in range(control.edited):
        team = queues.edited[position]
        queues.is_edited[team] = False
        if accepted:
            copy_queue(jobs, queues.kept, team)
        else:
            copy_queue(queues.kept, jobs, team)
            for place in range(1, jobs[team, LENGTH] + 1):
                queues.team_of[jobs[team, place]] = team
    if accepted:
        control.kept_spent = control.spent
    else:
        control.spent = control.kept_spent
    control.edited = 0


@helper
def copy_queue(source: Indices, target: Indices, team: int) -> None:
    """Copy one team's queue, with its length, from one table to another."""
    for place in range(source[team, LENGTH] + 1):
        target[team, place] = source[team, place]


@helper
def _random_bits(search: Randomised) -> int:
    """Return a random number of 31 bits."""
    control = search.control[0]
    control.random = next_random(control.random)
    return signed(control.random >> np.uint64(33))


@helper
def random_below(search: Randomised, count: int) -> int:
    """Return a random whole number from 0 to `count` - 1."""
    return (_random_bits(search) * count) >> 31


@helper
def random_share(search: Randomised) -> float:
    """Return a random number that lies strictly between 0 and 1."""
    return (_random_bits(search) + 0.5) / 2**31
