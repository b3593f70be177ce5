"""Build an order of jobs greedily, and tidy the order that a search has found.

`greedy_jobs` gives the team that is free first the job that saves the most for what it takes, again
and again. That is the method "greedy", and the first schedule of the others. `tidied` drops the
needless jobs of any order, ranks the rest, and says what each saves. `model.py` explains jobs and
orders.
"""

from collections.abc import Iterator

import numpy as np

from rss.model.network import Flags, Indices, Numbers
from rss.solver.jit import kernel
from rss.solver.schedule.model import ScheduleModel, TidyOrder, timetable
from rss.solver.schedule.params import GREEDY
from rss.solver.schedule.state import (
    LOSS,
    ScheduleArrays,
    ScheduleState,
    arrays_of,
    change_in_loss,
    loss_of,
    move_to,
    set_finish,
    settle,
    unaided_state,
    undo,
)

_NO_CHANGE = 1e-13  # A saving under this share of the loss with no help is only rounding.


def state_after(arrays: ScheduleArrays, order: Indices, teams: int) -> ScheduleState:
    """Return a new state in which this many teams have worked through an order."""
    state = unaided_state(arrays)
    move_to(arrays, state, order, timetable(arrays.days[order], teams).finish)
    return state


def savings(
    arrays: ScheduleArrays,
    state: ScheduleState,
    jobs: Indices,
    start: float | Numbers,
    softness: float = 0.0,
) -> Numbers:
    """Return by how much each job alone would lower a state's loss. The state stays as it is.

    Args:
        arrays: The model.
        state: The schedule so far.
        jobs: The jobs to try.
        start: The day on which they would start, for all or for each. Infinity means no help.
        softness: As in `change_in_loss`.
    """
    saved = np.empty(len(jobs))
    _try_each(arrays, state, jobs, start + arrays.days[jobs], softness, saved)
    return saved


@kernel
def _try_each(
    arrays: ScheduleArrays,
    state: ScheduleState,
    jobs: Indices,
    finish: Numbers,
    softness: float,
    saved: Numbers,
) -> None:
    """Fill in `saved` with what each job saves if it finishes on its day."""
    for position in range(len(jobs)):
        set_finish(arrays, state, jobs[position], finish[position])
        settle(arrays, state)
        saved[position] = -change_in_loss(state, softness)
        undo(state)


def greedy_jobs(arrays: ScheduleArrays, order: Indices, teams: int, budget: int) -> Iterator[int]:
    """Yield jobs to append to an order, each the one that saves the most for its days and cost.

    In a large model, most picks look only at a shortlist of the jobs that did best last time.
    """
    days = arrays.days
    state = state_after(arrays, order, teams)
    least_saving = _least_saving(arrays)
    free_from = _days_when_teams_are_free(arrays, order, teams)
    share_of_limits = _share_of_limits(arrays, teams, budget)
    budget_left = budget - sum(arrays.cost[order].tolist())
    is_open = np.ones(len(days), bool)
    is_open[order] = False

    picks_per_fresh_look = 1 + len(days) // GREEDY.jobs_per_fresh_look
    picks_since_empty_shortlist = 0
    shortlist = np.empty(0, np.int64)
    while True:
        team = int(free_from.argmin())
        is_open &= (arrays.cost <= budget_left) & (free_from[team] + days < arrays.deadline)
        looks_at_all = picks_since_empty_shortlist % picks_per_fresh_look == 0
        jobs = np.flatnonzero(is_open) if looks_at_all else shortlist[is_open[shortlist]]
        saved = savings(arrays, state, jobs, free_from[team], GREEDY.softness)
        is_useful = saved > least_saving
        if not is_useful.any():
            if looks_at_all:
                return
            picks_since_empty_shortlist = 0
            continue

        rate = (saved / share_of_limits[jobs])[is_useful]
        best_first = jobs[is_useful][np.argsort(-rate, kind="stable")]
        shortlist = best_first[: GREEDY.shortlist]
        job = int(shortlist[0])
        picks_since_empty_shortlist += 1
        free_from[team] += days[job]
        budget_left -= int(arrays.cost[job])
        is_open[job] = False
        move_to(arrays, state, np.array([job]), np.array([free_from[team]]))
        yield job


def _least_saving(arrays: ScheduleArrays) -> float:
    """Return the saving up to which a job counts as changing nothing."""
    return _NO_CHANGE * loss_of(arrays, unaided_state(arrays))


def _days_when_teams_are_free(arrays: ScheduleArrays, order: Indices, teams: int) -> Numbers:
    """Return the day on which each team has finished its part of an order."""
    times = timetable(arrays.days[order], teams)
    free_from = np.zeros(min(teams, len(arrays.days)))
    np.maximum.at(free_from, times.team, times.finish)
    return free_from


def _share_of_limits(arrays: ScheduleArrays, teams: int, budget: int) -> Numbers:
    """Return each job's share of all the teams' time, plus its share of the budget.

    A tiny amount is added to each, because the caller divides by it.
    """
    teams_are_scarce = teams < len(arrays.days)
    share_per_day = 1 / (teams * arrays.deadline.max()) if teams_are_scarce else 0.0
    return arrays.days * share_per_day + arrays.cost / max(budget, 1) + 1e-12


def pruned(
    arrays: ScheduleArrays, order: Indices, teams: int, optional: Flags | None = None
) -> Indices:
    """Return the order without the jobs that change nothing beside the others.

    The last go first. If `optional` is given, only the jobs that it flags may go.
    """
    least_saving = _least_saving(arrays)
    while True:  # Dropping a job brings later ones forward, which may make more of them needless.
        state = state_after(arrays, order, teams)
        dropped_places = []
        for place in reversed(range(len(order))):
            if optional is not None and not optional[order[place]]:
                continue
            job = order[place : place + 1]
            loss_without = -savings(arrays, state, job, np.inf)[0]
            if loss_without <= least_saving:
                move_to(arrays, state, job, np.array([np.inf]))
                dropped_places.append(place)
        if not dropped_places:
            return order
        order = np.delete(order, dropped_places)


def tidied(model: ScheduleModel, order: Indices, teams: int, optional: Flags) -> TidyOrder:
    """Prune and rank an order, and work out what each job saves after those before it.

    Args:
        model: The model.
        order: The order that a search has found.
        teams: The number of teams.
        optional: For each job of the model, whether it may be dropped.
    """
    arrays = arrays_of(model)
    # Ranking first makes sure that, of two jobs that start together, the worse one is dropped.
    order = _ranked(arrays, order, teams)
    order = pruned(arrays, order, teams, optional)
    order = _ranked(arrays, order, teams)

    state = unaided_state(arrays)
    lines_out = state.out[model.first_line :]  # A view, which follows the state.
    finish = timetable(model.days[order], teams).finish
    saved_loss = np.zeros(len(order))
    saved_totals = np.zeros((len(order), model.line_totals.shape[1]))
    for place in range(len(order)):
        lines_out_before = lines_out.copy()
        state.values[LOSS] = 0.0  # A small saving is then not lost in the rounding of a large sum.
        move_to(arrays, state, order[place : place + 1], finish[place : place + 1])
        saved_loss[place] = -state.values[LOSS]
        saved_totals[place] = (lines_out_before - lines_out) @ model.line_totals
    return TidyOrder.of(order, saved_loss, saved_totals)


def _ranked(arrays: ScheduleArrays, order: Indices, teams: int) -> Indices:
    """Sort the jobs that start on the same day by their savings. No job's days change."""
    start = timetable(arrays.days[order], teams).start
    # Help of 0 days stays ahead of the jobs that start with it, which would else take its team.
    takes_a_team = (arrays.days[order] > 0) | (teams >= len(order))
    begins_group = (np.diff(start) > 0) | (takes_a_team[1:] != takes_a_team[:-1])
    groups = np.split(np.arange(len(order)), np.flatnonzero(begins_group) + 1)

    state = unaided_state(arrays)
    ranking: list[int] = []
    for places in groups:
        unranked = order[places]
        while len(unranked):
            day = start[places[0]]
            saved = savings(arrays, state, unranked, day)
            best_first = unranked[np.argsort(-saved, kind="stable")]
            count = 1 + len(unranked) // GREEDY.jobs_per_fresh_rank
            best = best_first[:count]
            unranked = best_first[count:]
            move_to(arrays, state, best, day + arrays.days[best])
            ranking += best.tolist()
    return np.array(ranking, np.int64)
