"""Simulated annealing on the teams' queues of jobs.

A move edits a few queues. Their jobs get new days, a job that now comes too late is dropped, and
the state works out the change in loss.
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rss.model.network import Flags, Indices, Numbers
from rss.solver.jit import helper, kernel, length, signed
from rss.solver.schedule.params import ANNEALING
from rss.solver.schedule.state import (
    LOSS,
    Arrays,
    State,
    change_in_loss,
    keep,
    set_back,
    settle,
    undo,
)

_SPENT, _KEPT_SPENT, _EDITED, _BUDGET, _AT_ONCE = range(5)  # places in `Queues.counts`
# A draw from 0 to 99 picks the first whose running total lies above it.
_ADD, _REPLACE, _SHIFT, _SWAP, _SWAP_TAILS = accumulate(
    (ANNEALING.add, ANNEALING.replace, ANNEALING.shift, ANNEALING.swap, ANNEALING.swap_tails)
)
_FAVOURITE, _RIVAL = accumulate((ANNEALING.favourite, ANNEALING.rival))
_DRAWS = 3  # of a favourite, to find one that is in no queue
_DEPTH = 8  # tiers through which a line's delay is followed back to a job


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


class Favourites(NamedTuple):
    """Jobs that are worth trying, the better ones more often, each with a good day to finish."""

    job: Indices
    finish: Numbers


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


@kernel
def anneal(
    model: Arrays,
    state: State,
    queues: Queues,
    favourites: Favourites,
    moves: int,
    temperature: float,
    softness: float,
) -> None:
    """Try this many moves. `softness` is that of `change_in_loss`."""
    for _ in range(moves):
        _propose(model, state, queues, favourites)
        accepted = _retime(model, state, queues)
        if accepted:
            settle(model, state)
            change = change_in_loss(state, softness)
            accepted = change <= 0 or change < -temperature * np.log(_uniform(queues))
        if accepted:
            keep(state)
        else:
            undo(state)
        _close_move(queues, accepted)
        if accepted and state.values[LOSS] < queues.best_loss[0]:
            queues.best_loss[0] = state.values[LOSS]
            for team in range(len(queues.jobs)):
                _copy_queue(queues.jobs, queues.best, team)


@helper
def _propose(model: Arrays, state: State, queues: Queues, favourites: Favourites) -> None:
    jobs, at_once = queues.jobs, queues.counts[_AT_ONCE]
    team, kind = _below(queues, len(jobs)), _below(queues, 100)
    place = 1 + _below(queues, jobs[team, 0] + (kind < _ADD))
    job = jobs[team, place] if place <= jobs[team, 0] else -1
    if kind >= _SWAP_TAILS and job >= 0:
        _take(model, queues, job)
    elif kind < _REPLACE or job < 0 or at_once:
        way, new = _below(queues, 100), -1
        if way < _FAVOURITE:
            for _ in range(_DRAWS):
                drawn = _below(queues, len(favourites.job))
                new, finish = favourites.job[drawn], favourites.finish[drawn]
                if queues.team_of[new] < 0:
                    break
            if not at_once:
                place = _place_at(model, queues, team, finish - model.days[new] / 2)
        else:
            if way < _RIVAL and job >= 0 and length(model.feeds, job):
                entry = model.feeds.start[job] + _below(queues, length(model.feeds, job))
                need = signed(model.feeds.to[entry])
            else:
                need = _latest_need(model, state, queues, _below(queues, len(model.floor)))
            new = _job_for(model, state, queues, need)
        if new >= 0:
            _bring_in(model, queues, new, team, 1 if at_once else place, kind)
    else:  # with a job at about the same time, or anywhere
        other_team = _below(queues, len(jobs))
        other = _place_at(model, queues, other_team, state.out[job]) + _below(queues, 5) - 2
        if _below(queues, 4) == 0:
            other = 1 + _below(queues, jobs[other_team, 0] + 1)
        other = min(max(other, 1), jobs[other_team, 0] + 1)
        if kind < _SHIFT:
            _take(model, queues, job)
            _put(model, queues, job, other_team, other)
        elif kind >= _SWAP and team != other_team:
            _exchange(queues, team, place, other_team, other, jobs.shape[1])
        elif other <= jobs[other_team, 0]:
            _exchange(queues, team, place, other_team, other, 1)


@helper
def _bring_in(model: Arrays, queues: Queues, new: int, team: int, place: int, kind: int) -> None:
    """Put a job at this place. Unless the move only adds, one at or near it makes room."""
    jobs, former = queues.jobs, queues.team_of[new]
    old = -1
    if jobs[team, 0] and (kind >= _ADD or queues.counts[_AT_ONCE]):
        near = place + (_below(queues, 7) - 3) * _below(queues, 2)
        old = jobs[team, min(max(near, 1), jobs[team, 0])]
    if old == new:
        return
    left = _take(model, queues, new) if former >= 0 else 0
    if old >= 0:
        _take(model, queues, old)
        if former >= 0:
            _put(model, queues, old, former, left)
    _put(model, queues, new, team, place)
    _fit_budget(model, queues, new)


@helper
def _latest_need(model: Arrays, state: State, queues: Queues, line: int) -> int:
    """The need that stops a line longest, or at times one that nearly does. -1 if none is late."""
    found, most = -1, 0.0
    for need in range(model.first_need[line], model.first_need[line + 1]):
        if state.late[need] > 0.7 * most:
            late = state.late[need] * (1 - 0.3 * _uniform(queues))
            if late > most:
                found, most = need, late
    return found


@helper
def _job_for(model: Arrays, state: State, queues: Queues, need: int) -> int:
    """One of a need's sources, or if that is a line, a job that it waits for. -1 for none."""
    for _ in range(_DEPTH):
        if need < 0 or not length(model.sources, need):
            break
        entry = model.sources.start[need] + _below(queues, length(model.sources, need))
        node = signed(model.sources.to[entry])
        if node < len(model.back):
            return node if node < len(model.days) else -1
        need = _latest_need(model, state, queues, node - len(model.back))
    return -1


@helper
def _fit_budget(model: Arrays, queues: Queues, new: int) -> None:
    """Drop other jobs at random while the budget is exceeded, but give up in the end."""
    for _ in range(20):
        if queues.counts[_SPENT] <= queues.counts[_BUDGET]:
            return
        team = _below(queues, len(queues.jobs))
        if queues.jobs[team, 0]:
            job = queues.jobs[team, 1 + _below(queues, queues.jobs[team, 0])]
            if job != new and model.cost[job]:
                _take(model, queues, job)


@helper
def _place_at(model: Arrays, queues: Queues, team: int, day: float) -> int:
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
def _take(model: Arrays, queues: Queues, job: int) -> int:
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
    queues.counts[_SPENT] -= model.cost[job]
    return place


@helper
def _put(model: Arrays, queues: Queues, job: int, team: int, place: int) -> None:
    jobs = queues.jobs
    _edit(queues, team)
    jobs[team, 0] += 1
    place = min(place, jobs[team, 0])
    for later in range(jobs[team, 0], place, -1):
        jobs[team, later] = jobs[team, later - 1]
    jobs[team, place], queues.team_of[job] = job, team
    queues.counts[_SPENT] += model.cost[job]


@helper
def _exchange(
    queues: Queues, team: int, place: int, other_team: int, other: int, most: int
) -> None:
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
def _retime(model: Arrays, state: State, queues: Queues) -> bool:
    """Give the jobs of the edited queues their days. False, with none given, if over budget."""
    if queues.counts[_SPENT] > queues.counts[_BUDGET]:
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
                queues.counts[_SPENT] -= model.cost[job]
            set_back(model, state, job, finish)
        jobs[team, 0] = count
        for place in range(1, queues.kept[team, 0] + 1):
            if queues.team_of[queues.kept[team, place]] < 0:
                set_back(model, state, queues.kept[team, place], np.inf)
    return True


@helper
def _close_move(queues: Queues, accepted: bool) -> None:
    counts, jobs = queues.counts, queues.jobs
    if not accepted:
        for i in range(counts[_EDITED]):
            for place in range(1, jobs[queues.edited[i], 0] + 1):
                queues.team_of[jobs[queues.edited[i], place]] = -1
    for i in range(counts[_EDITED]):
        team = queues.edited[i]
        queues.is_edited[team] = False
        if accepted:
            _copy_queue(jobs, queues.kept, team)
        else:
            _copy_queue(queues.kept, jobs, team)
            for place in range(1, jobs[team, 0] + 1):
                queues.team_of[jobs[team, place]] = team
    counts[_SPENT] = counts[_KEPT_SPENT] = counts[_SPENT if accepted else _KEPT_SPENT]
    counts[_EDITED] = 0


@helper
def _copy_queue(source: Indices, target: Indices, team: int) -> None:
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
def _below(queues: Queues, count: int) -> int:
    return _bits(queues) * count >> 31


@helper
def _uniform(queues: Queues) -> float:
    return (_bits(queues) + 0.5) / 2**31
