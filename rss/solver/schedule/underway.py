"""Rework a schedule so that some teams first finish the jobs that they are at.

The search knows no such rule, so its bound still holds. Its order is then improved by moving,
adding and replacing one job at a time.
"""

import heapq
from collections.abc import Iterator
from dataclasses import replace
from time import perf_counter

import numpy as np

from rss.messages import plan_notes
from rss.model.network import Numbers
from rss.model.outage import back_days
from rss.model.plan import Schedule, TimedMetrics, Visit
from rss.solver.notes import is_about_the_picks
from rss.solver.request import Request
from rss.solver.schedule.model import build_model
from rss.solver.schedule.params import PRECISION
from rss.solver.schedule.state import arrays_of, loss_of, move_to, unaided_state

_WORK = 400_000  # jobs placed, over all the orders that are tried
_NEW_JOBS = 40  # beyond the schedule's own; those that save the most alone


def with_jobs_underway(request: Request, free: Schedule, underway: dict[int, int]) -> Schedule:
    """`free` answers the request, and includes the suppliers in `underway`, which is by team."""
    began, network = perf_counter(), request.network
    position = {key: s for s, key in enumerate(network.suppliers)}
    days = np.where(network.is_given("help_days"), network.help_days, request.help_days or 0.0)
    first, planned = list(underway.values()), [position[visit.id] for visit in free.suppliers]
    order = [s for s in planned if s not in first]
    teams = min(request.teams or 1, len(network.suppliers) + max(underway) + 1)
    busy = [float(days[underway[team]]) if team in underway else 0.0 for team in range(teams)]
    back = back_days(network)
    back[first] = np.minimum(back[first], days[first])
    at_once = {s for s, visit in zip(planned, free.suppliers, strict=True) if not visit.start}
    if not at_once.issuperset(first) and free.stop_reason != "interrupted":
        order = _improved(request, back, days, busy, order, first, free.solve_seconds)
    jobs = [(s, team, 0.0) for team, s in sorted(underway.items())]
    jobs += [(s, *slot) for s, slot in zip(order, _slots(days[order], busy), strict=True)]
    visits, after = _visits(request, jobs, days, free.before)
    margin = PRECISION * (1 - free.before.objective)
    optimal = free.optimal and after.objective >= free.after.objective - margin
    notes = [plan_notes.teams_finish_their_jobs()]
    if after.objective < free.after.objective - margin:
        lost = after.lost_days - free.after.lost_days
        value = None
        if after.lost_value is not None and free.after.lost_value is not None:
            value = after.lost_value - free.after.lost_value
        notes.append(plan_notes.calling_teams_away_would_save(lost, value))
    same = set(planned) == {s for s, _, _ in jobs} and optimal
    return replace(
        free,
        suppliers=visits,
        after=after,
        optimal=optimal,
        upper_bound=max(free.upper_bound or 1.0, after.objective),
        stop_reason="finished" if free.optimal and not optimal else free.stop_reason,
        notes=(*notes, *(n for n in free.notes if same or not is_about_the_picks(n))),
        solve_seconds=free.solve_seconds + perf_counter() - began,
    )


def _slots(days: Numbers, busy: list[float]) -> list[tuple[int, float]]:
    """As `timetable`, for teams that are busy until these days."""
    free, given = sorted((day, team) for team, day in enumerate(busy)), []
    for length in days.tolist():
        day, team = free[0]
        given.append((team, day))
        heapq.heapreplace(free, (day + length, team))
    return given


def _improved(
    request: Request,
    back: Numbers,
    days: Numbers,
    busy: list[float],
    order: list[int],
    first: list[int],
    spent: float,
) -> list[int]:
    network, cost = request.network, np.where(request.include, 0, request.costs())
    known = network.is_given("help_days") | (request.help_days is not None)
    allowed = network.disrupted & ~request.exclude & known
    allowed[first] = False
    model = build_model(network, request.objective, back, np.where(allowed, days, np.inf), cost)
    if not model.jobs:
        return [s for s in order if request.include[s]]
    arrays, job = arrays_of(model), np.full(len(days), -1)
    job[model.suppliers] = np.arange(model.jobs)
    budget, work = request.budget_left(), _WORK
    deadline = perf_counter() + max((request.time_limit or np.inf) - spent, 0.1)

    def loss(suppliers: list[int]) -> float:
        finish = np.array([start for _, start in _slots(days[suppliers], busy)]) + days[suppliers]
        jobs, state = job[suppliers], unaided_state(arrays)
        move_to(arrays, state, jobs[jobs >= 0], finish[jobs >= 0])
        return loss_of(arrays, state)

    def neighbours(s: int) -> Iterator[list[int]]:
        rest = [other for other in order if other != s]
        for place, other in enumerate([*rest, -1]):
            yield [*rest[:place], s, *rest[place:]]
            if other >= 0 and s in order:
                yield [{s: other, other: s}.get(each, each) for each in order]
            elif other >= 0 and not request.include[other]:
                yield [*rest[:place], s, *rest[place + 1 :]]

    shortlist = model.suppliers[: _WORK // 200].tolist()
    pool = [*order, *sorted(set(shortlist) - set(order), key=lambda s: loss([s]))[:_NEW_JOBS]]
    least, margin, improved = loss(order), PRECISION * loss([]), True
    while improved:
        improved = False
        for s in pool:
            if work <= 0 or perf_counter() > deadline:
                break
            fitting = [o for o in neighbours(s) if sum(cost[o].tolist()) <= budget]
            work -= len(fitting) * (len(order) + 10 + len(model.line) // 100)
            found, best = min(((loss(o), o) for o in fitting), default=(least, order))
            if found < least - margin:
                least, order, improved = found, best, True
    for s in reversed(order):
        rest = [other for other in order if other != s]
        if not request.include[s] and (without := loss(rest)) <= least + margin:
            order, least = rest, min(least, without)
    return order


def _visits(
    request: Request, jobs: list[tuple[int, int, float]], days: Numbers, before: TimedMetrics
) -> tuple[tuple[Visit, ...], TimedMetrics]:
    network, objective = request.network, request.objective
    back, visits = back_days(network), []
    for rank, (s, team, start) in enumerate(jobs, 1):
        finish = start + float(days[s])
        back[s] = min(back[s], finish)
        after = objective.score_days(network, objective.outage(network, back))
        money = None if after.lost_value is None else (before.lost_value or 0) - after.lost_value
        gain, saved = after.objective - before.objective, before.lost_days - after.lost_days
        named = network.suppliers[s], network.supplier_names[s]
        cost = float(network.recovery_cost[s])
        visits.append(Visit(*named, rank, gain, cost, team + 1, start, finish, saved, money))
        before = after
    return tuple(visits), before
