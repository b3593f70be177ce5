"""Picks that the search is not free to choose: forced, barred, or kept from an earlier plan.

Kept picks become forced ones. To tell what the conditions cost, a second search answers the same
question with a free choice.
"""

from dataclasses import dataclass, replace

import numpy as np

from rss.errors import InputError, UsageError
from rss.messages import calendar as calendar_messages
from rss.messages import plan_notes
from rss.messages.questions import kept_exceed_limit
from rss.model.dated_answer import days_passed
from rss.model.network import supplier_at, supplier_positions, today_of
from rss.model.plan import OVERDUE_DAYS, Pick, Plan, Schedule
from rss.progress import Progress
from rss.solver.planning import plan_for
from rss.solver.request import Request
from rss.wording import labelled

_SECOND_SEARCH_SHARE = 0.2  # of a time limit


@dataclass(frozen=True)
class KeptPicks:
    """The picks of an earlier plan that are still down, and the request that forces them."""

    request: Request
    earlier: Plan
    picks: dict[int, Pick]  # by the supplier's position, in the earlier plan's order
    added: tuple[str, ...]  # the ids of those that the caller did not include anyway

    def plan(self, progress: Progress) -> Plan:
        """Search for the new plan. A team that is out first finishes the job that it is at."""
        request = for_first_search(self.request)
        plan = plan_for(request, progress)
        teams = request.limits.teams
        if isinstance(plan, Schedule) and teams and self.picks:
            from rss.solver.schedule.underway import with_jobs_underway

            plan = with_jobs_underway(request, plan, self._jobs_underway(teams))
        earlier = self.earlier
        note = plan_notes.picks_were_kept(len(self.picks), len(earlier.suppliers), earlier.id)
        notes = (note, *self._notes_on_limits(), *self._notes_on_work(), *plan.notes)
        plan = replace(plan, notes=notes, kept=self.added)
        return self._with_worked_days(plan)

    def _notes_on_limits(self) -> list[str]:
        """Name the limits of the earlier plan that the new question has nothing in place of."""
        earlier, limits = self.earlier, self.request.limits
        dropped = []
        if earlier.teams is not None and limits.teams is None:
            dropped.append("teams")
        if earlier.k is not None and limits.caps == 0:
            dropped.append("k")
        if earlier.budget is not None and limits.caps == 0:
            dropped.append("budget")
        return [plan_notes.earlier_limits_were_dropped(dropped)] if dropped else []

    def _notes_on_work(self) -> list[str]:
        """Say how many days of work count as done, and whose help should have ended."""
        names = self.request.network.supplier_names
        passed = days_passed(self.earlier, today_of(self.request.network))
        worked = self.request.worked
        notes: list[str] = []
        if any(worked.values()):
            done = [(names[supplier], days) for supplier, days in worked.items() if days]
            notes.append(calendar_messages.teams_have_worked(done))
        late = [names[each] for each in worked if (self.picks[each].finish or 0) < passed]
        if late:
            notes.append(calendar_messages.help_is_overdue(late, OVERDUE_DAYS))
        return notes

    def _with_worked_days(self, plan: Plan) -> Plan:
        """Record on each pick the days that were worked before, so that a later plan adds up."""
        suppliers = self.request.network.suppliers
        worked = {suppliers[position]: days for position, days in self.request.worked.items()}
        picks = [replace(pick, worked_days=worked.get(pick.id) or None) for pick in plan.suppliers]
        return replace(plan, suppliers=tuple(picks))

    def _jobs_underway(self, teams: int) -> dict[int, int]:
        """Map each team that is out, counted from 0, to the supplier that it is at.

        A team is at the first of its picks that is still down. If there are now fewer teams, the
        first ones stay out, and one whose number is gone takes a free number.
        """
        first_pick: dict[int, int] = {}
        for supplier, pick in self.picks.items():
            team = pick.team or pick.rank  # a plan without a horizon has no teams
            first_pick.setdefault(team - 1, supplier)
        staying = dict(list(first_pick.items())[:teams])
        free_numbers = [team for team in range(len(staying)) if team not in staying]
        underway = {}
        for team, supplier in staying.items():
            number = team if team < teams else free_numbers.pop(0)
            underway[number] = supplier
        return underway


def keeping(request: Request, earlier: Plan, keeps_bars: bool) -> KeptPicks:
    """Force the picks of an earlier plan that are still down and that the caller does not bar.

    Args:
        request: The new question.
        earlier: The plan to keep.
        keeps_bars: Whether the suppliers that it barred stay barred, unless they are now forced.

    Raises:
        UsageError: The limit has no room for the kept picks.
    """
    network = request.network
    position = supplier_positions(network)
    picks: dict[int, Pick] = {}
    for pick in earlier.suppliers:
        supplier = position.get(pick.id)
        if supplier is not None and network.disrupted[supplier] and not request.exclude[supplier]:
            picks.setdefault(supplier, pick)

    include = request.include.copy()
    include[list(picks)] = True
    exclude = request.exclude.copy()
    if keeps_bars:
        barred = [position[supplier] for supplier in earlier.exclude if supplier in position]
        exclude[barred] = True
    worked = _days_worked(request, earlier, picks)
    forced = replace(request, include=include, exclude=exclude & ~include, worked=worked)
    if forced.budget_left() < 0:
        least_k = None if forced.limits.k is None else int(include.sum())
        cost = forced.included_cost()
        raise UsageError(kept_exceed_limit(len(picks), least_k, cost, request.cost_currency))
    return KeptPicks(forced, earlier, picks, added=request.ids_of(include & ~request.include))


def _days_worked(request: Request, earlier: Plan, picks: dict[int, Pick]) -> dict[int, float]:
    """Return the days that each team has worked at the supplier that it is at.

    A team is at the first of its picks that is still down, and has been since that visit's start.
    Help that should have ended is never taken to be done: it needs some days more.
    """
    if earlier.until is None or request.objective.horizon is None:
        return {}
    passed = days_passed(earlier, today_of(request.network))
    worked = {}
    busy_teams = set()
    for supplier, pick in picks.items():
        if pick.team in busy_teams:
            continue
        busy_teams.add(pick.team)
        needed = request.days.help.item(supplier)
        done = (pick.worked_days or 0.0) + max(passed - (pick.start or 0.0), 0.0)
        worked[supplier] = done if done <= needed else max(needed - OVERDUE_DAYS, 0.0)
    return worked


def _restricts_the_choice(request: Request) -> bool:
    """Tell whether the conditions matter. Barring a supplier that operates changes nothing."""
    bars_a_candidate = (request.exclude & request.network.disrupted).any()
    return bool(request.include.any() or bars_a_candidate)


def _with_share_of_time(request: Request, share: float) -> Request:
    """Return the request with a share of its time limit, if it has one."""
    if request.search.time_limit is None:
        return request
    search = replace(request.search, time_limit=request.search.time_limit * share)
    return replace(request, search=search)


def for_first_search(request: Request) -> Request:
    """Return the request with its time limit cut, if a second search is going to need some."""
    if _restricts_the_choice(request):
        return _with_share_of_time(request, 1 - _SECOND_SEARCH_SHARE)
    return request


def _without_conditions(request: Request) -> Request:
    """Return the request for the second search. That seeks no proof, which may take long."""
    nobody = np.zeros_like(request.include)
    free = replace(request, include=nobody, exclude=nobody)
    if free.search.method == "exact":
        free = replace(free, search=replace(free.search, method="evns"))
    return _with_share_of_time(free, _SECOND_SEARCH_SHARE)


def with_free_choice(request: Request, plan: Plan, progress: Progress) -> Plan:
    """Complete a plan with the names of the barred, and with what a free choice would reach."""
    plan = replace(
        plan, time_limit=request.search.time_limit, exclude_names=_barred_names(request, plan)
    )
    if not (plan.include or plan.exclude) or plan.stop_reason == "interrupted":
        return plan
    if not _restricts_the_choice(request):
        return _compared_with(plan, plan)

    def report(message: str, done: float | None) -> None:
        """Mark the progress as that of the second search."""
        progress(f"With a free choice. {message}", done)

    try:
        free = plan_for(_without_conditions(request), report)
    except InputError:  # a barred supplier may lack the days that its help would take
        return plan
    if free.stop_reason == "interrupted":
        return replace(plan, stop_reason="interrupted")
    plan = replace(plan, solve_seconds=plan.solve_seconds + free.solve_seconds)
    return _compared_with(plan, free)


def _barred_names(request: Request, plan: Plan) -> tuple[str, ...] | None:
    """Name the plan's barred suppliers. One that the network lacks keeps its id."""
    labels = {}
    for position in np.flatnonzero(request.exclude).tolist():
        supplier, name = supplier_at(request.network, position)
        labels[supplier] = labelled(supplier, name)
    return tuple(labels.get(supplier, supplier) for supplier in plan.exclude) or None


def _compared_with(plan: Plan, free: Plan) -> Plan:
    """Record in a plan the best plan without conditions.

    The plan is itself a valid free choice, so it is that best one if `free` does no better.
    """
    rounding = max(1e-9 * (1 - plan.before.objective), 1e-14)
    lead = free.after.objective - plan.after.objective
    if plan.net:
        lead = ((free.net_value or 0) - (plan.net_value or 0)) / (plan.before.lost_value or 1)
    best = free if lead > rounding else plan
    own_picks = {pick.id for pick in plan.suppliers}
    other_picks = [pick for pick in best.suppliers if pick.id not in own_picks]
    return replace(
        plan,
        unforced_objective=best.after.objective,
        unforced_optimal=free.optimal,
        unforced_picks=tuple(labelled(pick.id, pick.name) for pick in other_picks),
        unforced_lost_days=best.after.lost_days,
        unforced_lost_value=best.after.lost_value,
        unforced_lost_units=best.after.lost_units,
        unforced_net_value=best.net_value,
    )
