"""Rework a schedule so that the teams that are out first finish the jobs that they are at.

That is the case when an earlier schedule is kept. The search knows no such rule, and makes a *free*
schedule that merely includes those suppliers. Its bound still holds, since the rule only takes
choices away. Here the jobs that are underway are put first, and the order of the others is improved
by moving, adding and replacing one at a time. With units and only a few jobs, every order is tried.

Orders here are lists of suppliers, by their positions in the network.
"""

from collections.abc import Iterator
from dataclasses import replace
from time import perf_counter
from typing import NamedTuple

import numpy as np

from rss.messages import plan_notes
from rss.messages.message import Message
from rss.model.evaluation import loss_saved, score_outage
from rss.model.network import supplier_at
from rss.model.plan import Schedule, TimedMetrics, Visit
from rss.solver.notes import is_about_the_picks
from rss.solver.request import Request
from rss.solver.schedule.building import build_model
from rss.solver.schedule.every_order import best_of_all_orders
from rss.solver.schedule.model import ScheduleModel, timetable_from
from rss.solver.schedule.params import UNDERWAY, tolerance
from rss.solver.schedule.planner import (
    costs_beyond_the_included,
    has_help_days,
    positions_of_picks,
)
from rss.solver.schedule.state import arrays_of, loss_of, move_to, unaided_state


class _TeamJob(NamedTuple):
    """One supplier's help, with its team, counted from 0, and the day on which it starts."""

    supplier: int
    team: int
    start: float


def with_jobs_underway(request: Request, free: Schedule, underway: dict[int, int]) -> Schedule:
    """Return the schedule in which some teams begin with the jobs that they are at.

    Args:
        request: One that includes the suppliers of those jobs.
        free: The schedule that the search has found for it.
        underway: For each team that is out, counted from 0, the supplier that it is at.
    """
    began = perf_counter()
    planned = positions_of_picks(request, free)
    first = list(underway.values())
    order = [supplier for supplier in planned if supplier not in first]
    free_from = _days_when_teams_are_free(request, underway)

    start_of = dict(zip(planned, [visit.start for visit in free.suppliers], strict=True))
    already_come_first = all(start_of.get(supplier) == 0 for supplier in first)
    # Help of 0 days may start on day 0 too, and must now wait for a team. A seed keeps the schedule
    # of earlier releases, so only a network with units gets a second look for that.
    must_rework = not already_come_first or request.network.has_units
    if must_rework and free.stop_reason != "interrupted":
        order = _improved(request, order, first, free_from, free.solve_seconds)

    jobs = [_TeamJob(supplier, team, 0.0) for team, supplier in sorted(underway.items())]
    times = timetable_from(request.days.help[order], free_from)
    for place, supplier in enumerate(order):
        jobs.append(_TeamJob(supplier, int(times.team[place]), float(times.start[place])))
    visits, after = _visits_and_figures(request, jobs, free.before)

    margin = tolerance(1 - free.before.objective, 1 - free.after.objective)
    prices = request.prices()
    dearer_by = prices[[job.supplier for job in jobs]].sum() - prices[planned].sum()
    is_worse = bool(after.objective - dearer_by < free.after.objective - margin)
    optimal = free.optimal and not is_worse
    notes: list[str] = [plan_notes.teams_finish_their_jobs()]
    if is_worse and after.objective < free.after.objective - margin:
        notes.append(_note_on_the_difference(after, free))
    picks_still_hold = optimal and set(planned) == {job.supplier for job in jobs}
    notes += [note for note in free.notes if picks_still_hold or not is_about_the_picks(note)]
    return replace(
        free,
        suppliers=visits,
        after=after,
        optimal=optimal,
        upper_bound=max(free.upper_bound or 1.0, after.objective),
        stop_reason="finished" if free.optimal and not optimal else free.stop_reason,
        notes=tuple(notes),
        solve_seconds=free.solve_seconds + perf_counter() - began,
    )


def _days_when_teams_are_free(request: Request, underway: dict[int, int]) -> list[float]:
    """Return for each team the day on which its job underway ends, or 0 if it has none."""
    most_teams_of_use = len(request.network.suppliers) + max(underway) + 1
    free_from = []
    for team in range(min(request.limits.teams or 1, most_teams_of_use)):
        is_out = team in underway
        free_from.append(float(request.days.help[underway[team]]) if is_out else 0.0)
    return free_from


def _note_on_the_difference(after: TimedMetrics, free: Schedule) -> Message:
    """Say how much less the free schedule would lose."""
    value = loss_saved(after.lost_value, free.after.lost_value)
    units = loss_saved(after.lost_units, free.after.lost_units)
    if value is None and units is not None:
        return plan_notes.calling_teams_away_would_save_units(units)
    days = after.lost_days - free.after.lost_days
    return plan_notes.calling_teams_away_would_save(days, value, free.currency)


def _improved(
    request: Request, order: list[int], first: list[int], free_from: list[float], spent: float
) -> list[int]:
    """Return a better order for the jobs that follow those that are underway.

    Args:
        request: The request.
        order: The order to start from.
        first: The suppliers whose jobs are underway.
        free_from: The day on which each team is free.
        spent: The seconds of any time limit that the search has used.
    """
    days = request.days.with_help(first, request.days.help[first])
    may_help = request.days.down & ~request.exclude & has_help_days(request)
    may_help[first] = False
    cost = costs_beyond_the_included(request)
    model = build_model(request.network, request.objective, days, may_help, cost)
    model = model.with_prices(request.prices())
    included = [supplier for supplier in order if request.include[supplier]]
    if not model.jobs:
        return included
    if request.network.has_units:
        optional = ~request.include[model.suppliers]
        best = best_of_all_orders(model, free_from, request.budget_left(), optional)
        if best is not None:
            chosen = model.suppliers[best.tidy.jobs].tolist()
            return chosen + [supplier for supplier in included if supplier not in chosen]
    seconds = max((request.search.time_limit or np.inf) - spent, UNDERWAY.least_seconds)
    search = _OrderImprover(request, model, free_from, order)
    search.descend(seconds)
    search.drop_needless_suppliers()
    return search.order


class _OrderImprover:
    """A local search on an order, for teams that become free on different days.

    Attributes:
        order: The best order so far.
    """

    def __init__(
        self, request: Request, model: ScheduleModel, free_from: list[float], order: list[int]
    ) -> None:
        """Start from this order. The model must count the jobs underway as done."""
        self._model = model
        self._arrays = arrays_of(model)
        self._free_from = free_from
        self._help_days = request.days.help
        self._is_included = request.include
        self._cost = costs_beyond_the_included(request)
        self._budget = request.budget_left()
        self._job_of = np.full(len(request.include), -1)  # -1 where help changes nothing.
        self._job_of[model.suppliers] = np.arange(model.jobs)
        self.order = order
        self._loss = self._loss_of(order)
        self._margin = tolerance(self._loss_of([]), self._loss)

    def descend(self, seconds: float) -> None:
        """Make each supplier's best move in turn, until none helps or work or time runs out."""
        give_up_at = perf_counter() + seconds
        suppliers = [*self.order, *self._best_newcomers()]
        work_left = UNDERWAY.work
        has_improved = True
        while has_improved:
            has_improved = False
            for supplier in suppliers:
                if work_left <= 0 or perf_counter() > give_up_at:
                    return
                orders = [order for order in self._moves_of(supplier) if self._fits(order)]
                work_per_order = len(self.order) + 10 + len(self._model.line) // 100
                work_left -= len(orders) * work_per_order
                if not orders:
                    continue
                loss, best_order = min((self._loss_of(order), order) for order in orders)
                if loss < self._loss - self._margin:
                    self.order = best_order
                    self._loss = loss
                    has_improved = True

    def drop_needless_suppliers(self) -> None:
        """Drop each supplier that is not included and saves nothing, the last going first."""
        for supplier in reversed(self.order):
            if self._is_included[supplier]:
                continue
            others = [other for other in self.order if other != supplier]
            loss = self._loss_of(others)
            if loss <= self._loss + self._margin:
                self.order = others
                self._loss = min(self._loss, loss)

    def _best_newcomers(self) -> list[int]:
        """Return the suppliers outside the order that save the most as the only further job."""
        quickest = self._model.suppliers[: UNDERWAY.jobs_tried_alone].tolist()
        outside = set(quickest) - set(self.order)
        best_first = sorted(outside, key=lambda supplier: self._loss_of([supplier]))
        return best_first[: UNDERWAY.new_jobs]

    def _moves_of(self, supplier: int) -> Iterator[list[int]]:
        """Yield the orders with this supplier at each place, or in the place of each other one.

        If it is in the order, the other one takes its place. If not, the other one is dropped.
        """
        others = [other for other in self.order if other != supplier]
        is_in_order = len(others) < len(self.order)
        for place, other in enumerate(others):
            yield [*others[:place], supplier, *others[place:]]
            if is_in_order:
                swapped = {supplier: other, other: supplier}
                yield [swapped.get(each, each) for each in self.order]
            elif not self._is_included[other]:
                yield [*others[:place], supplier, *others[place + 1 :]]
        yield [*others, supplier]

    def _fits(self, order: list[int]) -> bool:
        """Tell whether the budget pays for an order."""
        return bool(sum(self._cost[order].tolist()) <= self._budget)

    def _loss_of(self, order: list[int]) -> float:
        """Work out the loss of an order afresh."""
        finish = timetable_from(self._help_days[order], self._free_from).finish
        jobs = self._job_of[order]
        state = unaided_state(self._arrays)
        move_to(self._arrays, state, jobs[jobs >= 0], finish[jobs >= 0])
        return loss_of(self._arrays, state)


def _visits_and_figures(
    request: Request, jobs: list[_TeamJob], unaided: TimedMetrics
) -> tuple[tuple[Visit, ...], TimedMetrics]:
    """Return the visits, each with what it saves after those before it, and the final figures."""
    network = request.network
    objective = request.objective
    days = request.days
    before = unaided
    visits = []
    for rank, job in enumerate(jobs, start=1):
        finish = job.start + float(days.help[job.supplier])
        days = days.with_help([job.supplier], finish)
        after = score_outage(network, objective, objective.outage(network, days))
        supplier_id, name = supplier_at(network, job.supplier)
        visit = Visit(
            id=supplier_id,
            name=name,
            rank=rank,
            gain=after.objective - before.objective,
            cost=float(network.recovery_cost[job.supplier]),
            team=job.team + 1,
            start=job.start,
            finish=finish,
            saved_days=before.lost_days - after.lost_days,
            saved_value=loss_saved(before.lost_value, after.lost_value),
            saved_units=loss_saved(before.lost_units, after.lost_units),
        )
        visits.append(visit)
        before = after
    return tuple(visits), before
