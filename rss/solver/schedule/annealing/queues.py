"""The teams' queues of jobs, and edits of them that can be kept or taken back."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rss.model.network import Flags, Indices, Numbers
from rss.solver.jit import helper, signed
from rss.solver.schedule.state import (
    LOSS,
    Arrays,
    State,
    set_back,
)

SPENT, _KEPT_SPENT, _EDITED, BUDGET, AT_ONCE = range(5)  # places in `Queues.counts`


class Queues(NamedTuple):
    jobs: Indices  # teams x places; a row's first entry is the length of the queue that follows
    kept: Indices  # `jobs` before the present move
    best: Indices  # `jobs` at the least loss so far
    best_loss: Numbers  # one number
    team_of: Indices  # per job; -1 while it is in no queue
    is_edited: Flags  # per team
    edited: Indices
    counts: Indices
    random: NDArray[np.uint64]  # the generator's state


def queues_of(
    model: Arrays, state: State, order: Indices, team: Indices, teams: int, budget: int, seed: int
) -> Queues:
    """`state` is that of the order, in which each job has the `team` given."""
    affordable = int((np.cumsum(np.sort(model.cost), dtype=float) <= budget * (1 + 1e-9)).sum())
    at_once, teams = teams >= affordable, max(min(teams, affordable), 1)
    in_time = int(np.searchsorted(np.cumsum(model.days), model.deadline.max())) + 1
    longest = max(1 if at_once else in_time, int(np.bincount(team, minlength=1).max()))
    jobs = np.zeros((teams, 2 * longest + 4), np.int64)
    team_of = np.full(len(model.days), -1)
    team_of[order] = np.arange(len(order)) if at_once else team
    for job in order:
        queue = jobs[team_of[job]]
        queue[0] += 1
        queue[queue[0]] = job
    spent = sum(model.cost[order].tolist())
    return Queues(
        jobs=jobs,
        kept=jobs.copy(),
        best=jobs.copy(),
        best_loss=np.array([state.values[LOSS]]),
        team_of=team_of,
        is_edited=np.zeros(teams, bool),
        edited=np.zeros(teams, np.int64),
        counts=np.array([spent, spent, 0, budget, at_once], np.int64),
        random=np.array([seed], np.uint64),
    )


def order_of(model: Arrays, jobs: Indices) -> Indices:
    """The jobs of these queues in the order of their starts."""
    queued = np.arange(jobs.shape[1] - 1) < jobs[:, :1]
    order = jobs[:, 1:][queued]
    finish = np.cumsum(model.days[jobs[:, 1:]] * queued, axis=1)
    start = np.c_[np.zeros(len(jobs)), finish[:, :-1]][queued]
    return order[np.lexsort((model.days[order], start))]


@helper
def place_at(model: Arrays, queues: Queues, team: int, day: float) -> int:
    """The place of the job that this team works on just before that day."""
    for place in range(1, queues.jobs[team, 0] + 1):
        day -= model.days[queues.jobs[team, place]]
        if day <= 0:
            return place
    return queues.jobs[team, 0] + 1


@helper
def _edit(queues: Queues, team: int) -> None:
    if not queues.is_edited[team]:
        queues.is_edited[team] = True
        queues.edited[queues.counts[_EDITED]] = team
        queues.counts[_EDITED] += 1


@helper
def take(model: Arrays, queues: Queues, job: int) -> int:
    """Returns the place that it had."""
    team, jobs = queues.team_of[job], queues.jobs
    _edit(queues, team)
    place = jobs[team, 0]
    moving = jobs[team, place]
    while moving != job:
        place -= 1
        moving, jobs[team, place] = jobs[team, place], moving
    jobs[team, 0] -= 1
    queues.team_of[job] = -1
    queues.counts[SPENT] -= model.cost[job]
    return place


@helper
def put(model: Arrays, queues: Queues, job: int, team: int, place: int) -> None:
    jobs = queues.jobs
    _edit(queues, team)
    jobs[team, 0] += 1
    place = min(place, jobs[team, 0])
    for later in range(jobs[team, 0], place, -1):
        jobs[team, later] = jobs[team, later - 1]
    jobs[team, place], queues.team_of[job] = job, team
    queues.counts[SPENT] += model.cost[job]


@helper
def exchange(queues: Queues, team: int, place: int, other_team: int, other: int, most: int) -> None:
    """Swap one job each, or with a `most` above 1, all from these places on."""
    jobs = queues.jobs
    _edit(queues, team)
    _edit(queues, other_team)
    given = min(jobs[team, 0] + 1 - place, most)
    taken = min(jobs[other_team, 0] + 1 - other, most)
    for i in range(max(given, taken)):
        ours = queues.kept[team, place + i] if i < given else -1
        theirs = queues.kept[other_team, other + i] if i < taken else -1
        if ours >= 0:
            jobs[other_team, other + i], queues.team_of[ours] = ours, other_team
        if theirs >= 0:
            jobs[team, place + i], queues.team_of[theirs] = theirs, team
    jobs[team, 0] += taken - given
    jobs[other_team, 0] += given - taken


@helper
def retime(model: Arrays, state: State, queues: Queues) -> bool:
    """Give the jobs of the edited queues their days. False, with none given, if over budget."""
    if queues.counts[SPENT] > queues.counts[BUDGET]:
        return False
    jobs = queues.jobs
    for i in range(queues.counts[_EDITED]):
        team, day, count = queues.edited[i], 0.0, 0
        for place in range(1, jobs[team, 0] + 1):
            job = jobs[team, place]
            finish = day + model.days[job]
            if finish < model.deadline[job]:
                day, count = finish, count + 1
                jobs[team, count] = job
            else:
                finish, queues.team_of[job] = np.inf, -1
                queues.counts[SPENT] -= model.cost[job]
            set_back(model, state, job, finish)
        jobs[team, 0] = count
        for place in range(1, queues.kept[team, 0] + 1):
            if queues.team_of[queues.kept[team, place]] < 0:
                set_back(model, state, queues.kept[team, place], np.inf)
    return True


@helper
def close_move(queues: Queues, accepted: bool) -> None:
    counts, jobs = queues.counts, queues.jobs
    if not accepted:
        for i in range(counts[_EDITED]):
            for place in range(1, jobs[queues.edited[i], 0] + 1):
                queues.team_of[jobs[queues.edited[i], place]] = -1
    for i in range(counts[_EDITED]):
        team = queues.edited[i]
        queues.is_edited[team] = False
        if accepted:
            copy_queue(jobs, queues.kept, team)
        else:
            copy_queue(queues.kept, jobs, team)
            for place in range(1, jobs[team, 0] + 1):
                queues.team_of[jobs[team, place]] = team
    counts[SPENT] = counts[_KEPT_SPENT] = counts[SPENT if accepted else _KEPT_SPENT]
    counts[_EDITED] = 0


@helper
def copy_queue(source: Indices, target: Indices, team: int) -> None:
    for place in range(source[team, 0] + 1):
        target[team, place] = source[team, place]


@helper
def _bits(queues: Queues) -> int:
    """31 random bits, from a linear congruential generator with Knuth's constants."""
    queues.random[0] = queues.random[0] * np.uint64(6364136223846793005) + np.uint64(
        1442695040888963407
    )
    return signed(queues.random[0] >> np.uint64(33))


@helper
def below(queues: Queues, count: int) -> int:
    return _bits(queues) * count >> 31


@helper
def uniform(queues: Queues) -> float:
    return (_bits(queues) + 0.5) / 2**31
