"""The moves of the annealing.

A move edits a few queues. Their jobs get new days, a job that now comes too late is dropped, and
the state works out the change in loss.
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from rss.model.network import Indices, Numbers
from rss.solver.jit import helper, kernel, length, signed
from rss.solver.schedule.annealing.queues import (
    AT_ONCE,
    BUDGET,
    SPENT,
    Queues,
    below,
    close_move,
    copy_queue,
    exchange,
    place_at,
    put,
    retime,
    take,
    uniform,
)
from rss.solver.schedule.params import ANNEALING
from rss.solver.schedule.state import (
    LOSS,
    Arrays,
    State,
    change_in_loss,
    keep,
    settle,
    undo,
)

# A draw from 0 to 99 picks the first whose running total lies above it.
_ADD, _REPLACE, _SHIFT, _SWAP, _SWAP_TAILS = accumulate(
    (ANNEALING.add, ANNEALING.replace, ANNEALING.shift, ANNEALING.swap, ANNEALING.swap_tails)
)
_FAVOURITE, _RIVAL = accumulate((ANNEALING.favourite, ANNEALING.rival))
_DRAWS = 3  # of a favourite, to find one that is in no queue
_DEPTH = 8  # tiers through which a line's delay is followed back to a job


class Favourites(NamedTuple):
    """Jobs that are worth trying, the better ones more often, each with a good day to finish."""

    job: Indices
    finish: Numbers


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
        accepted = retime(model, state, queues)
        if accepted:
            settle(model, state)
            change = change_in_loss(state, softness)
            accepted = change <= 0 or change < -temperature * np.log(uniform(queues))
        if accepted:
            keep(state)
        else:
            undo(state)
        close_move(queues, accepted)
        if accepted and state.values[LOSS] < queues.best_loss[0]:
            queues.best_loss[0] = state.values[LOSS]
            for team in range(len(queues.jobs)):
                copy_queue(queues.jobs, queues.best, team)


@helper
def _propose(model: Arrays, state: State, queues: Queues, favourites: Favourites) -> None:
    jobs, at_once = queues.jobs, queues.counts[AT_ONCE]
    team, kind = below(queues, len(jobs)), below(queues, 100)
    place = 1 + below(queues, jobs[team, 0] + (kind < _ADD))
    job = jobs[team, place] if place <= jobs[team, 0] else -1
    if kind >= _SWAP_TAILS and job >= 0:
        take(model, queues, job)
    elif kind < _REPLACE or job < 0 or at_once:
        way, new = below(queues, 100), -1
        if way < _FAVOURITE:
            for _ in range(_DRAWS):
                drawn = below(queues, len(favourites.job))
                new, finish = favourites.job[drawn], favourites.finish[drawn]
                if queues.team_of[new] < 0:
                    break
            if not at_once:
                place = place_at(model, queues, team, finish - model.days[new] / 2)
        else:
            if way < _RIVAL and job >= 0 and length(model.feeds, job):
                entry = model.feeds.start[job] + below(queues, length(model.feeds, job))
                need = signed(model.feeds.to[entry])
            else:
                need = _latest_need(model, state, queues, below(queues, len(model.floor)))
            new = _job_for(model, state, queues, need)
        if new >= 0:
            _bring_in(model, queues, new, team, 1 if at_once else place, kind)
    else:  # with a job at about the same time, or anywhere
        other_team = below(queues, len(jobs))
        other = place_at(model, queues, other_team, state.out[job]) + below(queues, 5) - 2
        if below(queues, 4) == 0:
            other = 1 + below(queues, jobs[other_team, 0] + 1)
        other = min(max(other, 1), jobs[other_team, 0] + 1)
        if kind < _SHIFT:
            take(model, queues, job)
            put(model, queues, job, other_team, other)
        elif kind >= _SWAP and team != other_team:
            exchange(queues, team, place, other_team, other, jobs.shape[1])
        elif other <= jobs[other_team, 0]:
            exchange(queues, team, place, other_team, other, 1)


@helper
def _bring_in(model: Arrays, queues: Queues, new: int, team: int, place: int, kind: int) -> None:
    """Put a job at this place. Unless the move only adds, one at or near it makes room."""
    jobs, former = queues.jobs, queues.team_of[new]
    old = -1
    if jobs[team, 0] and (kind >= _ADD or queues.counts[AT_ONCE]):
        near = place + (below(queues, 7) - 3) * below(queues, 2)
        old = jobs[team, min(max(near, 1), jobs[team, 0])]
    if old == new:
        return
    left = take(model, queues, new) if former >= 0 else 0
    if old >= 0:
        take(model, queues, old)
        if former >= 0:
            put(model, queues, old, former, left)
    put(model, queues, new, team, place)
    _fit_budget(model, queues, new)


@helper
def _latest_need(model: Arrays, state: State, queues: Queues, line: int) -> int:
    """The need that stops a line longest, or at times one that nearly does. -1 if none is late."""
    found, most = -1, 0.0
    for need in range(model.first_need[line], model.first_need[line + 1]):
        if state.late[need] > 0.7 * most:
            late = state.late[need] * (1 - 0.3 * uniform(queues))
            if late > most:
                found, most = need, late
    return found


@helper
def _job_for(model: Arrays, state: State, queues: Queues, need: int) -> int:
    """One of a need's sources, or if that is a line, a job that it waits for. -1 for none."""
    for _ in range(_DEPTH):
        if need < 0 or not length(model.sources, need):
            break
        entry = model.sources.start[need] + below(queues, length(model.sources, need))
        node = signed(model.sources.to[entry])
        if node < len(model.back):
            return node if node < len(model.days) else -1
        need = _latest_need(model, state, queues, node - len(model.back))
    return -1


@helper
def _fit_budget(model: Arrays, queues: Queues, new: int) -> None:
    """Drop other jobs at random while the budget is exceeded, but give up in the end."""
    for _ in range(20):
        if queues.counts[SPENT] <= queues.counts[BUDGET]:
            return
        team = below(queues, len(queues.jobs))
        if queues.jobs[team, 0]:
            job = queues.jobs[team, 1 + below(queues, queues.jobs[team, 0])]
            if job != new and model.cost[job]:
                take(model, queues, job)
