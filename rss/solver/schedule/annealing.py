"""Simulated annealing on the teams' queues of jobs.

A move adds, replaces, shifts, swaps or drops jobs in a few queues. Their jobs get new days, a job
that now comes too late is dropped, and the state works out the change in loss. A move that raises
the loss by d is accepted with the chance exp(-d / temperature), and any other always.

The caller sets the temperature. `queues.py` explains the queues and their places, and `params.py`
says how often each kind of move is tried.
"""

from typing import NamedTuple

import numpy as np

from rss.model.network import Indices, Numbers
from rss.solver.jit import helper, kernel, row_length, signed
from rss.solver.schedule.params import ANNEALING
from rss.solver.schedule.queues import (
    LENGTH,
    NONE,
    TeamQueues,
    close_move,
    copy_queue,
    exchange,
    place_at,
    put,
    random_below,
    random_share,
    retime,
    take,
)
from rss.solver.schedule.state import (
    LOSS,
    ScheduleArrays,
    ScheduleState,
    change_in_loss,
    keep,
    settle,
    undo,
)

# A draw from 0 to 99 decides the kind of a move: the first of these that lies above the draw.
_END_OF_ADD = ANNEALING.add
_END_OF_REPLACE = _END_OF_ADD + ANNEALING.replace
_END_OF_SHIFT = _END_OF_REPLACE + ANNEALING.shift
_END_OF_SWAP = _END_OF_SHIFT + ANNEALING.swap
_END_OF_SWAP_TAILS = _END_OF_SWAP + ANNEALING.swap_tails
# A second draw decides where a new job comes from.
_END_OF_FAVOURITE = ANNEALING.favourite
_END_OF_RIVAL = _END_OF_FAVOURITE + ANNEALING.rival

_DRAWS_OF_A_FAVOURITE = 3  # To find one that is in no queue.
_DRAWS_TO_FIT_THE_BUDGET = 20
_MOST_TIERS = 8  # Through which a line's delay is followed back to a job.


class Favourites(NamedTuple):
    """Jobs that are worth trying, each with a good day to finish. Better ones are listed more."""

    job: Indices
    finish: Numbers


@kernel
def anneal(
    arrays: ScheduleArrays,
    state: ScheduleState,
    queues: TeamQueues,
    favourites: Favourites,
    moves: int,
    temperature: float,
    softness: float,
) -> None:
    """Try this many moves, and record the best queues. `softness` is that of `change_in_loss`."""
    control = queues.control[0]
    for _ in range(moves):
        _propose_move(arrays, state, queues, favourites)
        accepted = retime(arrays, state, queues)
        if accepted:
            settle(arrays, state)
            change = change_in_loss(state, softness)
            accepted = change <= 0 or change < -temperature * np.log(random_share(queues))
        if accepted:
            keep(state)
        else:
            undo(state)
        close_move(queues, accepted)

        if accepted and state.values[LOSS] < control.best_loss:
            control.best_loss = state.values[LOSS]
            for team in range(len(queues.jobs)):
                copy_queue(queues.jobs, queues.best, team)


@helper
def _propose_move(
    arrays: ScheduleArrays, state: ScheduleState, queues: TeamQueues, favourites: Favourites
) -> None:
    """Draw a team, a kind of move and a place in the team's queue, and edit the queues."""
    jobs = queues.jobs
    all_at_once = queues.control[0].all_at_once
    team = random_below(queues, len(jobs))
    kind = random_below(queues, 100)
    # A job may also be added after the last one.
    place_count = jobs[team, LENGTH] + 1 if kind < _END_OF_ADD else jobs[team, LENGTH]
    place = 1 + random_below(queues, place_count)
    job = jobs[team, place] if place <= jobs[team, LENGTH] else NONE

    if kind >= _END_OF_SWAP_TAILS and job != NONE:
        take(arrays, queues, job)
    elif kind < _END_OF_REPLACE or job == NONE or all_at_once:
        origin = random_below(queues, 100)
        if origin < _END_OF_FAVOURITE:
            drawn = _draw_favourite(queues, favourites)
            new_job = favourites.job[drawn]
            halfway = favourites.finish[drawn] - arrays.days[new_job] / 2
            place = place_at(arrays, queues, team, halfway)
        else:
            rival_of = job if origin < _END_OF_RIVAL else NONE
            new_job = _draw_job_for_a_need(arrays, state, queues, rival_of)
        if new_job != NONE:
            replaces = kind >= _END_OF_ADD or all_at_once != 0
            _bring_in(arrays, queues, new_job, team, 1 if all_at_once else place, replaces)
    else:
        _rearrange(arrays, state, queues, team, place, kind)


@helper
def _rearrange(
    arrays: ScheduleArrays,
    state: ScheduleState,
    queues: TeamQueues,
    team: int,
    place: int,
    kind: int,
) -> None:
    """Shift the job at this place to a second place, or swap the two jobs or the two tails."""
    jobs = queues.jobs
    job = jobs[team, place]
    other_team = random_below(queues, len(jobs))
    other_length = jobs[other_team, LENGTH]
    # Mostly the second place is within two of the one at the same time. One in four is anywhere.
    other_place = place_at(arrays, queues, other_team, state.out[job]) + random_below(queues, 5) - 2
    if random_below(queues, 4) == 0:
        other_place = 1 + random_below(queues, other_length + 1)
    other_place = min(max(other_place, 1), other_length + 1)

    if kind < _END_OF_SHIFT:
        take(arrays, queues, job)
        put(arrays, queues, job, other_team, other_place)
    elif kind >= _END_OF_SWAP and team != other_team:
        exchange(queues, team, place, other_team, other_place, jobs.shape[1])
    elif other_place <= other_length:
        exchange(queues, team, place, other_team, other_place, 1)


@helper
def _bring_in(
    arrays: ScheduleArrays, queues: TeamQueues, new_job: int, team: int, place: int, replaces: bool
) -> None:
    """Put a job at this place. If it `replaces` one, that is the job at or near the place.

    The new job may be in a queue already. Then it leaves that, and the replaced job moves there.
    """
    jobs = queues.jobs
    old_job = NONE
    if jobs[team, LENGTH] and replaces:
        # In half of the moves, look up to three places away.
        offset = (random_below(queues, 7) - 3) * random_below(queues, 2)
        old_job = jobs[team, min(max(place + offset, 1), jobs[team, LENGTH])]
    if old_job == new_job:
        return

    former_team = queues.team_of[new_job]
    former_place = take(arrays, queues, new_job) if former_team != NONE else 0
    if old_job != NONE:
        take(arrays, queues, old_job)
        if former_team != NONE:
            put(arrays, queues, old_job, former_team, former_place)
    put(arrays, queues, new_job, team, place)
    _fit_budget(arrays, queues, new_job)


@helper
def _fit_budget(arrays: ScheduleArrays, queues: TeamQueues, new_job: int) -> None:
    """Drop other jobs at random while the budget is exceeded, but give up after a few draws."""
    control = queues.control[0]
    for _ in range(_DRAWS_TO_FIT_THE_BUDGET):
        if control.spent <= control.budget:
            return
        team = random_below(queues, len(queues.jobs))
        length = queues.jobs[team, LENGTH]
        if length:
            job = queues.jobs[team, 1 + random_below(queues, length)]
            if job != new_job and arrays.cost[job]:
                take(arrays, queues, job)


@helper
def _draw_favourite(queues: TeamQueues, favourites: Favourites) -> int:
    """Draw a position among the favourites, if possible that of a job that is in no queue."""
    drawn = 0
    for _ in range(_DRAWS_OF_A_FAVOURITE):
        drawn = random_below(queues, len(favourites.job))
        if queues.team_of[favourites.job[drawn]] == NONE:
            break
    return drawn


@helper
def _draw_job_for_a_need(
    arrays: ScheduleArrays, state: ScheduleState, queues: TeamQueues, rival_of: int
) -> int:
    """Draw a need, and return one of its sources, or `NONE` if that is no job.

    The need is one that the job `rival_of` supplies. If that is `NONE`, it is the latest need of a
    random line. A source that is itself a line leads on to its own latest need.
    """
    if rival_of != NONE and row_length(arrays.feeds, rival_of):
        offset = random_below(queues, row_length(arrays.feeds, rival_of))
        need = signed(arrays.feeds.to[arrays.feeds.start[rival_of] + offset])
    else:
        need = _draw_latest_need(arrays, state, queues, random_below(queues, len(arrays.floor)))

    first_line = len(arrays.back)
    for _ in range(_MOST_TIERS):
        if need == NONE or not row_length(arrays.sources, need):
            break
        offset = random_below(queues, row_length(arrays.sources, need))
        node = signed(arrays.sources.to[arrays.sources.start[need] + offset])
        if node < first_line:
            return node if node < len(arrays.days) else NONE
        need = _draw_latest_need(arrays, state, queues, node - first_line)
    return NONE


@helper
def _draw_latest_need(
    arrays: ScheduleArrays, state: ScheduleState, queues: TeamQueues, line: int
) -> int:
    """Return the need that stops a line longest, or nearly does, or `NONE` if none is late.

    Each need's late days are cut by a random share of up to 30% before they are compared.
    """
    winner = NONE
    most_late = 0.0
    for need in range(arrays.first_need[line], arrays.first_need[line + 1]):
        if state.late[need] > 0.7 * most_late:
            late = state.late[need] * (1 - 0.3 * random_share(queues))
            if late > most_late:
                winner = need
                most_late = late
    return winner
