"""From a request with a horizon to a schedule: search, then tidy, rank and explain the visits.

The kernels are imported where they are used: an answer that needs no search does not load numba.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter

import numpy as np

from rss.errors import InputError
from rss.messages.questions import teams_need_help_days
from rss.model.missing import missing_values
from rss.model.network import Flags, Indices, Numbers
from rss.model.objective import Objective
from rss.model.outage import back_days
from rss.model.plan import Plan, Schedule, Visit
from rss.progress import Progress
from rss.solver.clock import Clock
from rss.solver.notes import schedule_notes
from rss.solver.request import Request
from rss.solver.schedule.model import Model, build_model
from rss.solver.schedule.params import PRECISION
from rss.solver.schedule.reduce import reduced
from rss.solver.schedule.timetable import timetable
from rss.solver.selection.planner import Planner
from rss.solver.series import plans_side_by_side
from rss.wording import amount


@dataclass(frozen=True)
class _Outcome:
    order: Indices  # suppliers
    least_loss: float  # proven, as a shortfall of H from 1
    stop_reason: str


class Scheduler:
    """Answers one request."""

    def __init__(self, request: Request, progress: Progress) -> None:
        self._request, self._clock = request, Clock(request.time_limit, progress)
        network = request.network
        self._teams = min(request.teams or len(network.suppliers), len(network.suppliers))
        self._back = back_days(network)
        self._before = request.objective.outage(network)
        sells_late = network.supplies @ (self._before.late > 0).astype(np.int32) > 0
        self._of_use = ((self._back > 0) & sells_late & ~request.exclude) | request.include
        self._days = _help_days(request, self._of_use)
        self._cost = np.where(request.include, 0, request.costs())
        self._allowed = self._of_use & (self._cost <= request.budget_left())

    def schedule(self, effort: float) -> Schedule:
        """The search does `effort` times its usual work."""
        return self._described(self._select(effort) if self._is_untimed() else self._search(effort))

    def with_order_of(self, other: Plan, plan: Plan) -> Schedule:
        """This request's plan, with the order of another that has no more teams or limit."""
        assert plan.upper_bound is not None
        outcome = _Outcome(self._order_of(other), 1 - plan.upper_bound, plan.stop_reason)
        return replace(self._described(outcome), solve_seconds=plan.solve_seconds)

    def _order_of(self, plan: Plan) -> Indices:
        """Its picks, as far as this request allows them."""
        place = {key: i for i, key in enumerate(self._request.network.suppliers)}
        order = np.array([place[pick.id] for pick in plan.suppliers], np.int64)
        order = order[self._allowed[order]]
        spent = np.cumsum(self._cost[order].astype(object))
        return order[(spent <= self._request.budget_left()) | (self._cost[order] == 0)]

    def _is_untimed(self) -> bool:
        """Whether there is a choice to make, and every product is late for all days or none."""
        request, network = self._request, self._request.network
        return (
            (request.k is not None or request.budget is not None)
            and not self._days[self._allowed].any()
            and not network.stock_days.any()
            and bool((network.capacity_share == 1).all())
            and bool((self._back[network.disrupted] >= self._before.horizon).all())
        )

    def _select(self, effort: float) -> _Outcome:
        request, clock, objective = self._request, self._clock, self._request.objective
        weight = objective.manufacturer_weight(request.network)
        untimed = replace(
            request,
            network=request.network.replace(manufacturer_weight=weight),
            objective=Objective(objective.theta, objective.cascade),
            exclude=request.network.disrupted & ~self._allowed,
            limits=replace(request.limits, teams=None, help_days=None),
        )
        began = perf_counter()
        plan = Planner(untimed, clock.progress).plan(effort=effort, seeks_proof=effort >= 1)
        clock.started += perf_counter() - began - plan.solve_seconds
        assert plan.upper_bound is not None
        return _Outcome(self._order_of(plan), 1 - plan.upper_bound, plan.stop_reason)

    def _back_after(self, order: Indices) -> Numbers:
        back, days = self._back.copy(), self._days[order]
        back[order] = np.minimum(back[order], timetable(days, self._teams)[1] + days)
        return back

    def _model(self, back: Numbers, helped: Flags) -> Model:
        days = np.where(helped, self._days, np.inf)
        return build_model(self._request.network, self._request.objective, back, days, self._cost)

    def _load_kernels(self, search: bool) -> None:
        def load() -> bool:
            from rss.solver.schedule.search import load_kernels

            return load_kernels(self._clock.progress, search)

        self._clock.wait_for(load)

    def _search(self, effort: float) -> _Outcome:
        request, clock = self._request, self._clock
        # Help that takes nothing from the others needs no choice.
        has_own_team = self._teams >= self._allowed.sum()
        given = self._allowed & (self._cost == 0) & ((self._days == 0) | has_own_team)
        back = np.where(given, np.minimum(self._back, self._days), self._back)
        model = self._model(back, self._allowed & ~given)
        order = np.flatnonzero(given)
        least = model.fixed_loss + float(model.line_worth @ model.floor)
        if model.jobs:
            self._load_kernels(search=True)
        if model.jobs and not clock.interrupted:
            from rss.solver.schedule.search import Search

            # Describing the plan takes about as long as this preparation did.
            clock.deadline -= perf_counter() - clock.started
            model = reduced(model)
            search = Search(model, self._teams, request.budget_left(), clock, request.seed)
            clock.watch(lambda: search.run(request.method, effort))
            order = np.r_[order, model.suppliers[search.order]]
            least = model.fixed_loss + search.bound
        if clock.interrupted:
            return _Outcome(order, least, "interrupted")
        ended = "finished" if request.method == "greedy" else "work_limit"
        return _Outcome(order, least, "time_limit" if clock.is_up() else ended)

    def _ranked(self, order: Indices) -> tuple[Indices, Numbers]:
        """The order with the included and without the needless, and what each of them saves.

        The savings of a supplier are a row: objective, days, money.
        """
        network, include = self._request.network, self._request.include
        order = np.r_[order, np.setdiff1d(np.flatnonzero(include), order)]
        helped = np.zeros_like(include)
        helped[order] = True
        model = self._model(self._back, helped)
        useful, saved = order[:0], np.zeros((0, 3))
        if model.jobs:
            self._load_kernels(search=False)
            from rss.solver.schedule.greedy import tidied

            is_firm = model.manufacturers >= 0
            weights = np.c_[is_firm, is_firm * network.value_per_day[model.manufacturers]]
            optional = ~include[model.suppliers]
            jobs, saved = tidied(model, _jobs_of(model, order), self._teams, optional, weights)
            useful = model.suppliers[jobs]
        useless = np.setdiff1d(np.flatnonzero(include), useful)
        return np.r_[useful, useless], np.r_[saved, np.zeros((len(useless), 3))]

    def _visits(self, order: Indices, saved: Numbers) -> tuple[Visit, ...]:
        request, network = self._request, self._request.network
        money = request.objective.counts_money(network)
        teams, starts = timetable(self._days[order], self._teams)
        rows = zip(order.tolist(), teams.tolist(), starts.tolist(), saved.tolist(), strict=True)
        return tuple(
            Visit(
                id=network.suppliers[supplier],
                name=network.supplier_names[supplier],
                rank=rank,
                gain=gain,
                cost=float(network.recovery_cost[supplier]),
                team=rank if request.teams is None else team + 1,
                start=start,
                finish=start + float(self._days[supplier]),
                saved_days=days,
                saved_value=value if money else None,
            )
            for rank, (supplier, team, start, (gain, days, value)) in enumerate(rows, 1)
        )

    def _described(self, outcome: _Outcome) -> Schedule:
        request, network, objective = self._request, self._request.network, self._request.objective
        order, saved = self._ranked(outcome.order)
        outage = objective.outage(network, self._back_after(order))
        before, after = (objective.score_days(network, days) for days in (self._before, outage))
        margin = PRECISION * (1 - before.objective) + 4 * np.finfo(float).eps
        least, reason = float(outcome.least_loss), outcome.stop_reason
        optimal = bool(1 - after.objective <= least + margin)
        least = max(float(least - margin), 0.0)
        if optimal and reason != "interrupted":
            reason = "optimal"
        least_value = None
        if after.lost_value is not None and objective.theta == 0:
            whole = float(network.value_per_day.sum()) * outage.horizon
            least_value = after.lost_value if optimal else least * whole
        visits = self._visits(order, saved)
        used = {"recovery_days": network.disrupted, "help_days": self._of_use}
        stand_in = {"help_days": amount(request.help_days or 0)}
        plan = Schedule(
            suppliers=visits,
            before=before,
            after=after,
            upper_bound=after.objective if optimal else 1 - least,
            optimal=optimal,
            stop_reason=reason,
            **request.as_plan_fields(),
            horizon=outage.horizon,
            teams=request.teams,
            help_days=request.help_days,
            least_lost_value=least_value,
            missing=missing_values(network, used, stand_in),
            solve_seconds=0.0,
        )
        notes = schedule_notes(request, plan, self._of_use, self._before, outage)
        return replace(plan, notes=notes, solve_seconds=perf_counter() - self._clock.started)


def schedules_apart(requests: Sequence[Request], progress: Progress) -> list[Plan]:
    """For each request, the schedule that it would get alone, or the one before if that is better.

    The requests differ only in their teams or limits, which never fall.
    """

    def search(request: Request, report: Progress) -> Plan:
        return Scheduler(request, report).schedule(1.0)

    plans = plans_side_by_side([partial(search, request) for request in requests], progress)
    for at in range(1, len(plans)):
        if plans[at].after.objective < plans[at - 1].after.objective:
            plans[at] = Scheduler(requests[at], progress).with_order_of(plans[at - 1], plans[at])
    return plans


def _jobs_of(model: Model, suppliers: Indices) -> Indices:
    """The jobs of those suppliers that have one, in the same order."""
    job = {supplier: job for job, supplier in enumerate(model.suppliers.tolist())}
    return np.array([job[s] for s in suppliers.tolist() if s in job], np.int64)


def _help_days(request: Request, of_use: Flags) -> Numbers:
    """Per supplier. Teams cannot be planned without them, for the suppliers that are `of_use`."""
    network = request.network
    unset = ~network.is_given("help_days")
    lacking = np.flatnonzero(unset & of_use)
    if request.teams is not None and request.help_days is None and len(lacking):
        raise InputError(teams_need_help_days([network.supplier_names[s] for s in lacking]))
    return request.days.help
