"""From a request with a horizon to a `Schedule`: build the model, search, and rank the visits.

Orders here are of suppliers, by their positions in the network. `timetable` turns an order into
teams and days.

The compiled modules are imported where they are used, so that an answer that needs no search does
not wait for numba to load.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter
from typing import NamedTuple

import numpy as np

from rss.errors import InputError
from rss.messages.questions import teams_need_help_days
from rss.model.days import Days, missing_values
from rss.model.evaluation import evaluate, score_outage
from rss.model.event import Event
from rss.model.network import Flags, Indices, supplier_at, supplier_positions
from rss.model.plan import Plan, Schedule, Visit
from rss.model.stakes import stakes_of
from rss.progress import Progress
from rss.solver.clock import Clock
from rss.solver.notes import schedule_notes
from rss.solver.request import Request
from rss.solver.schedule.building import build_model
from rss.solver.schedule.every_order import best_of_all_orders
from rss.solver.schedule.model import ScheduleModel, TidyOrder, timetable
from rss.solver.schedule.params import EVERY_ORDER, tolerance
from rss.solver.schedule.reduce import reduced, with_twin_needs_merged
from rss.solver.selection.planner import Planner
from rss.solver.series import never_falling, plans_side_by_side
from rss.solver.verdict import SearchVerdict, new_plan, proven_optimal
from rss.wording import amount


class _VisitSaving(NamedTuple):
    """What one visit saves after those before it: of the objective, in days, money and units."""

    gain: float = 0.0
    days: float = 0.0
    value: float = 0.0
    units: float = 0.0


@dataclass(frozen=True)
class _ChosenOrder:
    """What a search has found.

    Attributes:
        order: The suppliers to help.
        least_loss: No schedule within the limits has a lower loss, which is 1 - the objective, plus
            the prices of its picks.
        stop_reason: As in `Plan`.
        saving_of: What each of them saves, if the search has already tidied the order.
        tolerance: The difference in loss that the search took for none, if it is known.
    """

    order: Indices
    least_loss: float
    stop_reason: str
    saving_of: dict[int, _VisitSaving] | None = None
    tolerance: float = 0.0


class Scheduler:
    """Answers one request with a horizon."""

    def __init__(self, request: Request, progress: Progress) -> None:
        """Start the clock, and find the suppliers whose help could matter.

        Raises:
            InputError: There are teams, and it is not known how long the help for one of those
                suppliers takes.
        """
        self._request = request
        self._clock = Clock(request.search.time_limit, progress)
        network = request.network
        self._days = request.days
        supplier_count = len(network.suppliers)
        self._teams = min(request.limits.teams or supplier_count, supplier_count)
        self._before = request.objective.outage(network, self._days)

        is_late = self._before.late > 0
        supplies_late_product = network.supplies @ is_late.astype(np.int32) > 0
        is_unsold = self._before.unsold > 0
        supplies_late_spare = self._days.sales.shares.T @ is_unsold.astype(np.int32) > 0
        could_matter = (self._days.back > 0) & (supplies_late_product | supplies_late_spare)
        self._candidates = (could_matter & ~request.exclude) | request.include
        _check_help_days_are_known(request, self._candidates)
        self._cost = costs_beyond_the_included(request)
        self._price = request.prices()
        self._affordable = self._candidates & (self._cost <= request.budget_left())

    def schedule(self, effort: float) -> Schedule:
        """Search with `effort` times the usual work. Ctrl-C returns the best schedule so far."""
        found = self._try_every_order()
        if found is not None:
            return self._described(found)
        if self._days_play_no_part():
            return self._described(self._select_without_days(effort))
        return self._described(self._search(effort))

    def with_order_of(self, other: Plan, plan: Plan) -> Schedule:
        """Return `plan`, which answers this request, with the order of one for lower limits."""
        found = self._as_chosen_order(plan)
        described = self._described(replace(found, order=self._order_of(other)))
        return replace(described, solve_seconds=plan.solve_seconds)

    def _as_chosen_order(self, plan: Plan) -> _ChosenOrder:
        """Return the picks, the bound and the stop reason of a finished plan."""
        assert plan.upper_bound is not None
        return _ChosenOrder(self._order_of(plan), 1 - plan.upper_bound, plan.stop_reason)

    def _order_of(self, plan: Plan) -> Indices:
        """Return the order of a plan's picks, as far as this request allows and affords them."""
        order = np.array(positions_of_picks(self._request, plan), np.int64)
        order = order[self._affordable[order]]
        spent = np.cumsum(self._cost[order].astype(object))  # Python's integers cannot overflow.
        fits = (spent <= self._request.budget_left()) | (self._cost[order] == 0)
        return order[fits]

    def _try_every_order(self) -> _ChosenOrder | None:
        """Return the best of all orders, or None if they are too many to try.

        Without units the search always runs. It may choose another of several equally good
        schedules, and a seed must keep giving the one that it gave in earlier releases.
        """
        request = self._request
        are_few = self._affordable.sum() <= EVERY_ORDER.most_jobs
        if not (are_few and request.network.has_units) or request.search.method == "greedy":
            return None
        model = with_twin_needs_merged(self._model(self._days, self._affordable))
        model = model.with_prices(self._price)
        free_from = [0.0] * min(self._teams, model.jobs)
        optional = ~request.include[model.suppliers]
        best = best_of_all_orders(model, free_from, request.budget_left(), optional)
        if best is None:
            return None
        order = model.suppliers[best.tidy.jobs]
        least_loss = model.fixed_loss + best.least_loss
        return _ChosenOrder(order, least_loss, "finished", _savings(model, best.tidy))

    def _days_play_no_part(self) -> bool:
        """Tell whether there is a K or a budget, and each need is late for all days or none."""
        days = self._days
        return bool(
            self._request.limits.caps > 0
            and not self._request.net
            and not days.help[self._affordable].any()
            and not days.cover.any()
            and not days.products.routes
            and not days.sales.cover.any()
            and (days.sales.line >= 0).all()  # Only a horizon counts spare parts.
            and (days.shares.data == 1).all()
            and (days.back[days.down] >= self._before.horizon).all()
        )

    def _select_without_days(self, effort: float) -> _ChosenOrder:
        """Let the search without a horizon choose, since it is stronger and the choice the same."""
        request = self._request
        of_sales = stakes_of(request.network).by_maker(
            request.objective.sale_weight(request.network)
        )
        weight = request.objective.manufacturer_weight(request.network) + of_sales
        without_horizon = replace(
            request,
            network=request.network.replace(manufacturer_weight=weight),
            objective=request.objective.without_horizon,
            exclude=self._days.down & ~self._affordable,
            limits=replace(request.limits, teams=None, help_days=None),
        )
        began = perf_counter()
        planner = Planner(without_horizon, self._clock.progress)
        plan = planner.plan(effort=effort, seeks_proof=effort >= 1)
        seconds_of_loading = perf_counter() - began - plan.solve_seconds
        self._clock.started += seconds_of_loading
        return self._as_chosen_order(plan)

    def _model(self, days: Days, may_help: Flags) -> ScheduleModel:
        """Model the choice among the flagged suppliers, starting from these days."""
        request = self._request
        return build_model(request.network, request.objective, days, may_help, self._cost)

    def _load_kernels(self, *, search: bool) -> None:
        """Load the compiled code that ranks visits, or all of it, while the clock stands still."""

        def load() -> bool:
            """Import numba and the kernels, and return whether any had to be compiled."""
            from rss.solver.schedule.kernels import load_kernels

            return load_kernels(self._clock.progress, search=search)

        self._clock.wait_for(load)

    def _search(self, effort: float) -> _ChosenOrder:
        """Settle the help that takes nothing from the others, and search for the rest."""
        request = self._request
        clock = self._clock
        each_has_a_team = self._teams >= self._affordable.sum()
        delays_nobody = (self._days.help == 0) | each_has_a_team
        is_settled = self._affordable & (self._cost == 0) & (self._price == 0) & delays_nobody
        order = np.flatnonzero(is_settled)
        days = self._days.with_help(order, self._days.help[order])
        model = self._model(days, self._affordable & ~is_settled).with_prices(self._price)
        least_loss = model.fixed_loss + float(model.line_worth @ model.floor)
        search_tolerance = 0.0

        if model.jobs:
            self._load_kernels(search=True)
        if model.jobs and not clock.interrupted:
            from rss.solver.schedule.search import ScheduleSearch

            # Describing the schedule takes about as long as this preparation did.
            clock.deadline -= clock.elapsed()
            model = reduced(model)
            budget = request.budget_left()
            search = ScheduleSearch(model, self._teams, budget, clock, request.search.seed)
            method = request.search.method
            has_units = request.network.has_units
            clock.watch(lambda: search.run(method, effort, has_units=has_units))
            order = np.r_[order, model.suppliers[search.order]]
            least_loss = model.fixed_loss + search.bound
            search_tolerance = search.tolerance
        usual_end = "finished" if request.search.method == "greedy" else "work_limit"
        return _ChosenOrder(
            order, least_loss, clock.stop_reason(usual_end), tolerance=search_tolerance
        )

    def _ranked_savings(self, order: Indices) -> dict[int, _VisitSaving]:
        """Map each supplier of an order that saves anything to that, in the final order."""
        request = self._request
        included = np.flatnonzero(request.include)
        order = np.r_[order, np.setdiff1d(included, order)]
        is_helped = np.zeros_like(request.include)
        is_helped[order] = True
        model = self._model(self._days, is_helped)
        if not model.jobs:
            return {}
        self._load_kernels(search=False)
        from rss.solver.schedule.greedy import tidied

        may_go = ~request.include[model.suppliers]
        return _savings(model, tidied(model, _jobs_of(model, order), self._teams, may_go))

    def _visits(self, saving_of: dict[int, _VisitSaving]) -> list[Visit]:
        """Give each supplier, in this order, its team and its days."""
        request = self._request
        network = request.network
        counts_money = request.objective.counts_money(network)
        has_sales = stakes_of(network).has_sales
        times = timetable(self._days.help[list(saving_of)], self._teams)
        visits = []
        for place, (supplier, saving) in enumerate(saving_of.items()):
            supplier_id, name = supplier_at(network, supplier)
            # With no limit on teams, each visit has its own.
            team = place if request.limits.teams is None else int(times.team[place])
            visit = Visit(
                id=supplier_id,
                name=name,
                rank=place + 1,
                gain=saving.gain,
                cost=float(network.recovery_cost[supplier]),
                team=team + 1,
                start=float(times.start[place]),
                finish=float(times.finish[place]),
                saved_days=saving.days,
                saved_value=saving.value if counts_money else None,
                saved_units=saving.units if has_sales else None,
            )
            visits.append(visit)
        return visits

    def _described(self, found: _ChosenOrder) -> Schedule:
        """Make the schedule for what a search has found: ranked visits, true figures and notes."""
        request = self._request
        network = request.network
        objective = request.objective
        saving_of = found.saving_of
        if saving_of is None:
            saving_of = self._ranked_savings(found.order)
        for supplier in np.flatnonzero(request.include).tolist():
            saving_of.setdefault(supplier, _VisitSaving())  # One that saves nothing comes last.
        visits = self._visits(saving_of)
        days_after = self._days.with_help(list(saving_of), [visit.finish for visit in visits])
        outage = objective.outage(network, days_after)
        before = score_outage(network, objective, self._before)
        after = score_outage(network, objective, outage)

        margin = max(tolerance(1 - before.objective, found.least_loss), found.tolerance)
        margin += 4 * float(np.finfo(float).eps)
        least_loss = max(float(found.least_loss - margin), 0.0)
        paid = float(self._price[list(saving_of)].sum())
        if 1 - after.objective + paid <= found.least_loss + margin:
            verdict = proven_optimal(after, found.stop_reason)
        else:
            verdict = SearchVerdict(1 - least_loss, False, found.stop_reason)

        used_columns = {"recovery_days": self._days.down, "help_days": self._candidates}
        stand_ins = {"help_days": amount(request.limits.help_days or 0)}
        schedule = replace(
            new_plan(Schedule, request, visits, before, after, verdict),
            missing=missing_values(network, used_columns, stand_ins),
        )
        if request.net:
            schedule = self._with_net_bound(schedule, least_loss)
        else:
            schedule = self._with_least_lost(schedule, least_loss)
        notes = schedule_notes(request, schedule, self._candidates, self._before, outage)
        return replace(schedule, notes=notes, solve_seconds=self._clock.elapsed())

    def _with_net_bound(self, schedule: Schedule, least_loss: float) -> Schedule:
        """Add the most that any schedule can save beyond its costs.

        The search has proven nothing of the loss alone. So the bounds on that are only those of
        help for everybody at once.
        """
        request = self._request
        least_sum = least_loss * request.all_at_stake + request.included_cost()
        if schedule.optimal:
            least_sum = (schedule.after.lost_value or 0) + schedule.cost
        helped = np.flatnonzero(self._affordable)
        all_at_once = self._days.with_help(helped, self._days.help[helped])
        best = evaluate(request.network, request.objective, all_at_once).metrics
        return replace(
            schedule,
            most_net_value=(schedule.before.lost_value or 0) - least_sum,
            upper_bound=best.objective,
            least_lost_value=best.lost_value,
        )

    def _with_least_lost(self, schedule: Schedule, least_loss: float) -> Schedule:
        """Add the bound in money or in units, if that is all that the objective counts."""
        network = self._request.network
        objective = self._request.objective
        if objective.theta != 0:
            return schedule
        after = schedule.after
        least = least_loss * self._request.all_at_stake
        if objective.counts_money(network):
            return replace(
                schedule, least_lost_value=after.lost_value if schedule.optimal else least
            )
        if objective.counts_units(network):
            return replace(
                schedule, least_lost_units=after.lost_units if schedule.optimal else least
            )
        return schedule


def schedules_apart(requests: Sequence[Request], progress: Progress) -> list[Plan]:
    """Return for each request the schedule that it would get alone, or the one before if better.

    The requests must differ only in their teams or limits, and those must never fall. Ctrl-C raises
    KeyboardInterrupt.
    """

    def search(request: Request, report: Progress) -> Plan:
        """Answer one of the requests with the usual work."""
        return Scheduler(request, report).schedule(effort=1.0)

    plans = plans_side_by_side([partial(search, request) for request in requests], progress)

    def redo(position: int, better: Plan) -> Plan:
        """Return the schedule at this position with the order of the better one."""
        return Scheduler(requests[position], progress).with_order_of(better, plans[position])

    return never_falling(plans, redo)


def costs_beyond_the_included(request: Request) -> Indices:
    """Return each supplier's cost against `budget_left`, which has paid for the included ones."""
    return np.where(request.include, 0, request.costs())


def positions_of_picks(request: Request, plan: Plan) -> list[int]:
    """Return the positions in the network of a plan's picks, in its order."""
    position = supplier_positions(request.network)
    return [position[pick.id] for pick in plan.suppliers]


def has_help_days(request: Request) -> Flags:
    """Flag the suppliers for which the event or the question says how long help takes."""
    has_own = ~np.isnan(Event.of(request.network).help_days)
    return has_own | (request.limits.help_days is not None)


def _check_help_days_are_known(request: Request, candidates: Flags) -> None:
    """Check that teams can be planned: that it is known how long each candidate's help takes."""
    if request.limits.teams is None:
        return
    lacking = np.flatnonzero(candidates & ~has_help_days(request))
    if len(lacking):
        names = [request.network.supplier_names[supplier] for supplier in lacking]
        raise InputError(teams_need_help_days(names))


def _savings(model: ScheduleModel, tidy: TidyOrder) -> dict[int, _VisitSaving]:
    """Map the supplier of each job of an order to what it saves."""
    saving_of = {}
    for place, supplier in enumerate(model.suppliers[tidy.jobs].tolist()):
        days, value, units = tidy.saved_totals[place].tolist()
        saving_of[supplier] = _VisitSaving(float(tidy.saved_loss[place]), days, value, units)
    return saving_of


def _jobs_of(model: ScheduleModel, suppliers: Indices) -> Indices:
    """Return the jobs of those suppliers that have one, in the same order."""
    job_of = {supplier: job for job, supplier in enumerate(model.suppliers.tolist())}
    jobs = [job_of[supplier] for supplier in suppliers.tolist() if supplier in job_of]
    return np.array(jobs, np.int64)
