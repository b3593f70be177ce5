"""Building an order of jobs greedily, and tidying the order that a search found."""

from collections.abc import Iterator

import numpy as np

from rss.model.network import Flags, Indices, Numbers
from rss.solver.jit import kernel
from rss.solver.schedule.model import Model
from rss.solver.schedule.params import GREEDY
from rss.solver.schedule.state import (
    LOSS,
    Arrays,
    State,
    arrays_of,
    change_in_loss,
    loss_of,
    move_to,
    set_back,
    settle,
    unaided_state,
    undo,
)
from rss.solver.schedule.timetable import timetable

_NO_CHANGE = 1e-13  # of the loss with no help; less is rounding


def state_after(model: Arrays, order: Indices, teams: int) -> State:
    state = unaided_state(model)
    days = model.days[order]
    move_to(model, state, order, timetable(days, teams)[1] + days)
    return state


def savings(
    model: Arrays, state: State, jobs: Indices, start: float | Numbers, softness: float = 0.0
) -> Numbers:
    """How much each job alone would lower the loss, if it started on that day, or its own."""
    saved = np.empty(len(jobs))
    _try_each(model, state, jobs, start + model.days[jobs], softness, saved)
    return saved


def greedy_jobs(model: Arrays, order: Indices, teams: int, budget: int) -> Iterator[int]:
    """The jobs to add to an order: each saves the most for the time and budget that it takes."""
    state, days, cost = state_after(model, order, teams), model.days, model.cost
    least = _NO_CHANGE * loss_of(model, unaided_state(model))
    teams_given, start = timetable(days[order], teams)
    free = np.zeros(min(teams, len(days)))
    np.maximum.at(free, teams_given, start + days[order])
    # Each job's part of the teams' time and of the budget.
    time = 0.0 if teams >= len(days) else 1 / (teams * model.deadline.max())
    takes = days * time + cost / max(budget, 1) + 1e-12
    budget -= sum(cost[order].tolist())
    is_open = np.ones(len(days), bool)
    is_open[order] = False
    shortlist, age = order[:0], 0
    while True:
        team = int(free.argmin())
        is_open &= (cost <= budget) & (free[team] + days < model.deadline)
        fresh = not age % (1 + len(days) // GREEDY.jobs_per_fresh_look)
        jobs = np.flatnonzero(is_open) if fresh else shortlist[is_open[shortlist]]
        saved = savings(model, state, jobs, free[team], GREEDY.softness)
        jobs, rate = jobs[saved > least], (saved / takes[jobs])[saved > least]
        if not len(jobs):
            if fresh:
                return
            age = 0
            continue
        shortlist, age = jobs[np.argsort(-rate, kind="stable")[: GREEDY.shortlist]], age + 1
        job = int(shortlist[0])
        free[team] += days[job]
        budget -= int(cost[job])
        is_open[job] = False
        move_to(model, state, shortlist[:1], np.array([free[team]]))
        yield job


def pruned(model: Arrays, order: Indices, teams: int, optional: Flags | None = None) -> Indices:
    """The order without the `optional` jobs that change nothing beside the others."""
    least = _NO_CHANGE * loss_of(model, unaided_state(model))
    while True:  # dropping a job brings later ones forward, which may make more of them needless
        state, dropped = state_after(model, order, teams), []
        for place in reversed(range(len(order))):
            job = order[place : place + 1]
            if optional is not None and not optional[job[0]]:
                continue
            if savings(model, state, job, np.inf)[0] >= -least:
                move_to(model, state, job, np.array([np.inf]))
                dropped.append(place)
        if not dropped:
            return order
        order = np.delete(order, dropped)


def tidied(
    model: Model, order: Indices, teams: int, optional: Flags, weights: Numbers
) -> tuple[Indices, Numbers]:
    """The order pruned and ranked, and what each job saves after those before it.

    The first column of the savings is the loss. Each column of `weights`, which has a row for each
    line, adds another.
    """
    arrays = arrays_of(model)
    order = _ranked(arrays, pruned(arrays, _ranked(arrays, order, teams), teams, optional), teams)
    state, days = unaided_state(arrays), model.days[order]
    finish, lost = timetable(days, teams)[1] + days, state.out[len(model.back) :]
    saved = np.zeros((len(order), 1 + weights.shape[1]))
    for place in range(len(order)):
        before, state.values[LOSS] = lost.copy(), 0.0
        move_to(arrays, state, order[place : place + 1], finish[place : place + 1])
        saved[place] = -state.values[LOSS], *((before - lost) @ weights)
    return order, np.maximum(saved, 0) + 0.0


def _ranked(model: Arrays, order: Indices, teams: int) -> Indices:
    """The same days, with those that start together put in the order of their savings."""
    state, start = unaided_state(model), timetable(model.days[order], teams)[1]
    # Help of 0 days stays ahead of what starts with it, which would otherwise take its team.
    is_long = (model.days[order] > 0) | (teams >= len(order))
    is_new = (np.diff(start) > 0) | (is_long[1:] != is_long[:-1])
    ranking: list[int] = []
    for places in np.split(np.arange(len(order)), np.flatnonzero(is_new) + 1):
        jobs = order[places]
        while len(jobs):
            day = start[places[0]]
            ahead = np.argsort(-savings(model, state, jobs, day), kind="stable")
            count = 1 + len(jobs) // GREEDY.jobs_per_fresh_rank
            first, jobs = jobs[ahead[:count]], jobs[ahead[count:]]
            move_to(model, state, first, day + model.days[first])
            ranking += first.tolist()
    return np.array(ranking, np.int64)


@kernel
def _try_each(
    model: Arrays, state: State, jobs: Indices, finish: Numbers, softness: float, saved: Numbers
) -> None:
    for i in range(len(jobs)):
        set_back(model, state, jobs[i], finish[i])
        settle(model, state)
        saved[i] = -change_in_loss(state, softness)
        undo(state)
