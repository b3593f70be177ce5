"""`rss.curve`: how much each further supplier, step of budget or team wins back.

Each point is the best plan found for one limit. The curve also says where returns diminish, and
how little help reaches a target.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

import numpy as np

from rss.analysis.knock_on import Chain, longest_chains
from rss.analysis.reported import notes_on, reported_stops
from rss.arguments import DEFAULT_THETA, checked_number, checked_whole
from rss.errors import UsageError
from rss.messages import analysis as messages
from rss.model.evaluation import evaluate, loss_saved
from rss.model.event import disrupted_positions
from rss.model.network import SupplyNetwork, as_of
from rss.model.objective import Objective
from rss.model.plan import Missing, Plan
from rss.model.question import Question, SearchSettings
from rss.model.result import Record, Result, horizon_field, optional_field
from rss.progress import Progress, silent
from rss.solver.planning import plan_for, sweep
from rss.solver.request import Request

_DEFAULT_MAX_K = 20
_DEFAULT_MAX_TEAMS = 8
_DEFAULT_BUDGET_STEPS = 20
_MOST_STEPS = 10_000
_STEPS_TO_REFINE = 10
_CHAINS_LISTED = 3
_DECIMALS = 9  # points whose objectives agree to this many are level
_LEAST_BEND = 0.05  # of the whole rise; a curve nearer to its chord counts as straight


@dataclass(frozen=True)
class Point(Record):
    """The best plan found for one limit."""

    k: int  # the limit, on a curve over K; else how many suppliers the plan helps
    budget: float | None
    cost: float
    availability: float
    filling: float
    objective: float
    upper_bound: float | None
    optimal: bool
    unfilled_manufacturers: int  # over a horizon, those that lose any time and are reported
    knock_on_manufacturers: int  # those of them that only a cascade stops
    suppliers: list[str]  # ids

    teams: int | None = horizon_field(None)
    lost_days: float | None = horizon_field(None)
    lost_value: float | None = horizon_field(None)
    # Against the point before it on the curve:
    saved_days: float | None = horizon_field(None)
    saved_value: float | None = horizon_field(None)
    # The same two in units:
    lost_units: float | None = horizon_field(None)
    saved_units: float | None = horizon_field(None)

    @property
    def limit(self) -> float:
        """Its place along the curve: its K, or its budget."""
        return self.k if self.budget is None else self.budget


class TeamPoint(Point):
    """A point of a curve over teams."""

    @property
    def limit(self) -> float:
        """Its place along the curve: its number of teams."""
        return self.teams or 0


@dataclass(frozen=True)
class Curve(Result):
    """The best plan found for each of a rising series of limits."""

    points: list[Point]
    diminishing_returns: Point | None
    target: float | None
    target_point: Point | None  # the least help found that reaches the target
    ceiling: float  # the objective if all who may be helped were, and all help started at once
    theta: float
    seed: int
    cascade: bool
    chains: list[Chain]  # the longest ones before any help

    horizon: float | None = horizon_field(None)
    over: str | None = horizon_field(None)  # what grows along the curve: "teams", "k" or "budget"
    missing: tuple[Missing, ...] = horizon_field(())
    notes: tuple[str, ...] = horizon_field(())
    currency: str | None = horizon_field(None)  # of the losses, if it is known
    cost_currency: str | None = optional_field()  # of the costs and the budgets, if it is known


class TimedCurve(Curve):
    """A curve over a horizon."""

    horizon: float
    over: str


def curve(  # noqa: PLR0913 (a released signature)
    network: SupplyNetwork,
    max_k: int | None = None,
    *,
    max_budget: float | None = None,
    steps: int | None = None,
    target: float | None = None,
    theta: float = DEFAULT_THETA,
    seed: int = 0,
    include: Iterable[str] = (),
    exclude: Iterable[str] = (),
    cascade: bool = False,
    horizon: float | None = None,
    until: date | str | None = None,
    max_teams: int | None = None,
    teams: int | None = None,
    help_days: float | None = None,
    today: date | str | None = None,
    progress: Progress = silent,
) -> Curve:
    """Find the best plan for each K, each step of budget, or each number of teams.

    With no limit given, it goes up to K = 20; or with a horizon and days of help, up to 8 teams.

    Args:
        network: The network, with its disruption.
        max_k: A point for each K up to this. With `max_teams`, the K of every plan.
        max_budget: Points for budgets up to this. With `max_teams`, the budget of every plan.
        steps: This many even steps. By default one for each K or team, or 20 for a budget.
        target: An objective from 0 to 1, to be reached with as little help as possible.
        theta: The weight of product availability against manufacturer filling, from 0 to 1. With
            a horizon and money or sales, the default is 0.
        seed: Equal seeds give equal results.
        include: Ids or names of suppliers that every plan helps.
        exclude: Ids or names of suppliers that none does.
        cascade: Whether a supplier that lacks its own inputs stops too. With units it does.
        horizon: Days to look ahead. Each point then gives the days, money and units lost.
        max_teams: A point for each number of teams up to this.
        teams: The teams of every plan, on a curve over K or budget.
        help_days: Days of one team's work at each supplier that has no `help_days` of its own.
        until: The day until which to look ahead, in place of `horizon`.
        today: Day 0, such as "2027-03-01". By default it is RSS_TODAY, or else the machine's date.
        progress: Called with a message and the share done.
    """
    network = as_of(network, today)
    objective = Objective.of(network, theta, cascade, horizon, until)
    network = objective.network_for(network)
    horizon = objective.horizon
    _check_ends(objective, max_k, max_budget, max_teams, teams)
    if target is not None:
        checked_number("target", target, "an objective from 0 to 1, such as 0.9", most=1)
    steps = _checked_count("steps", steps)
    max_teams = _checked_count("max_teams", max_teams)
    if max_k is None and max_budget is None and max_teams is None:
        help_takes_days = help_days is not None or "help_days" in network.given
        if horizon is not None and teams is None and help_takes_days:
            max_teams = _DEFAULT_MAX_TEAMS
        else:
            max_k = _DEFAULT_MAX_K

    # This is the question of the last point. The others have less of one limit.
    question = Question.of(
        max_k,
        budget=max_budget,
        theta=theta,
        seed=seed,
        include=include,
        exclude=exclude,
        cascade=cascade,
        horizon=horizon,
        teams=max_teams or teams,
        help_days=help_days,
    )
    axis = _CurveAxis(Request.of(network, question), over_teams=max_teams is not None)
    return _curve_along(axis, steps, target, progress)


def _check_ends(
    objective: Objective,
    max_k: int | None,
    max_budget: float | None,
    max_teams: int | None,
    teams: int | None,
) -> None:
    """Check the arguments that say where the curve ends.

    `Question` would check them too, but its errors would name `k` where the caller gave `max_k`.
    """
    if max_k is not None and max_budget is not None:
        raise UsageError(messages.analysis_options_clash("max_k", "max_budget"))
    if teams is not None and max_teams is not None:
        raise UsageError(messages.analysis_options_clash("teams", "max_teams"))
    if max_teams is not None and objective.horizon is None:
        raise UsageError(messages.max_teams_needs_a_horizon())
    if max_k is not None:
        checked_whole("max_k", max_k)
    if max_budget is not None:
        checked_number("max_budget", max_budget)


def _checked_count(name: str, given: int | None) -> int | None:
    """Check an optional argument that sets the number of points, and return it as an int."""
    if given is None:
        return None
    count = checked_whole(name, given, least=1)
    if count > _MOST_STEPS:
        raise UsageError(messages.too_many_curve_steps(name, _MOST_STEPS, given))
    return count


@dataclass(frozen=True)
class _CurveAxis:
    """The limit that grows along a curve, up to its value in the request."""

    request: Request
    over_teams: bool = False

    @property
    def name(self) -> str:
        """What grows: "teams", "k" or "budget"."""
        if self.over_teams:
            return "teams"
        return "k" if self.request.limits.budget is None else "budget"

    def limits(self, steps: int | None) -> list[float]:
        """Return even steps from what the included suppliers need up to the request's limit."""
        request = self.request
        if self.over_teams:
            least = 1 if request.include.any() else 0
            most = request.limits.teams or 1
        elif request.limits.budget is not None:
            included_cost = math.fsum(request.network.recovery_cost[request.include])
            budget = request.limits.budget
            return self.spaced(min(included_cost, budget), budget, steps or _DEFAULT_BUDGET_STEPS)
        else:
            least = int(request.include.sum())
            most = request.limits.k or 0
        if steps is None and most - least > _MOST_STEPS:
            raise UsageError(messages.max_k_makes_too_many_points(most))
        return self.spaced(least, most, steps or max(most - least, 1))

    def spaced(self, low: float, high: float, steps: int) -> list[float]:
        """Return `low`, `high` and the even steps between them. K and teams stay whole."""
        limits = {low, high}
        for step in range(1, steps):
            exact = low + (high - low) / steps * step
            # A budget keeps twelve digits, so that 0.1 times 3 is the budget 0.3.
            limit = float(f"{exact:.12g}") if self.name == "budget" else round(exact)
            if low < limit < high:
                limits.add(limit)
        return sorted(limits)

    def plans(self, limits: Sequence[float], progress: Progress, rough: bool = False) -> list[Plan]:
        """Search for a plan for each of the rising limits. See `sweep` for `rough`."""
        if not limits:
            return []
        if self.request.objective.horizon is not None:
            from rss.solver.schedule.planner import schedules_apart  # it loads the search

            return schedules_apart([self._request_at(limit) for limit in limits], progress)
        # More help than there are disrupted suppliers is the same question again.
        most = int(self.request.network.disrupted.sum()) if self.name == "k" else math.inf
        capped = [min(limit, most) for limit in limits]
        distinct = sorted(set(capped))
        found = sweep(self.request, distinct, progress, rough=rough)
        plan_at = dict(zip(distinct, found, strict=True))
        return [plan_at[limit] for limit in capped]

    def _request_at(self, limit: float) -> Request:
        """Return the request of one point."""
        if not self.over_teams:
            return self.request.with_limit(limit)
        if limit == 0:  # a request needs a team, so it helps nobody instead
            limits = replace(self.request.limits, k=0, budget=None)
        else:
            limits = replace(self.request.limits, teams=int(limit))
        return replace(self.request, limits=limits)

    def points(self, limits: Sequence[float], plans: Sequence[Plan]) -> list[Point]:
        """Turn each limit and its plan into a point."""
        position = disrupted_positions(self.request.network)
        points = []
        for limit, plan in zip(limits, plans, strict=True):
            helped = [position[pick.id] for pick in plan.suppliers]
            finish = [pick.finish or 0.0 for pick in plan.suppliers]
            point = self.point(limit, helped, finish)
            if plan.horizon is not None:  # the released JSON has the schedule's own sum
                point = replace(point, cost=plan.cost)
            points.append(replace(point, upper_bound=plan.upper_bound, optimal=plan.optimal))
        return points

    def point(self, limit: float, helped: list[int], finish: list[float] | float = 0.0) -> Point:
        """Make the point at which some suppliers are helped until these days. It has no bound."""
        request = self.request
        network = request.network
        days = request.days.with_help(helped, finish)
        total = evaluate(network, request.objective, days)
        direct = total
        if request.objective.cascade:
            direct = evaluate(network, request.objective.direct, days)
        stops = reported_stops(network, total)
        kind = TeamPoint if self.over_teams else Point
        return kind(
            k=int(limit) if self.name == "k" else len(helped),
            budget=limit if self.name == "budget" else request.limits.budget,
            cost=math.fsum(network.recovery_cost[helped]),
            availability=total.metrics.availability,
            filling=total.metrics.filling,
            objective=total.metrics.objective,
            upper_bound=None,
            optimal=False,
            unfilled_manufacturers=int(stops.sum()),
            knock_on_manufacturers=int((stops & ~direct.hit.unfilled).sum()),
            suppliers=[network.suppliers[supplier] for supplier in helped],
            teams=int(limit) if self.over_teams else request.limits.teams,
            lost_days=total.metrics.lost_days,
            lost_value=total.metrics.lost_value,
            saved_days=None if total.outage is None else 0.0,
            lost_units=total.metrics.lost_units,
        )


def _curve_along(
    axis: _CurveAxis, steps: int | None, target: float | None, progress: Progress
) -> Curve:
    """Search for the points, and put the result together."""
    request = axis.request
    network = request.network
    objective = request.objective
    limits = axis.limits(steps)
    plans = axis.plans(limits, progress)
    points = _with_savings(axis.points(limits, plans))
    unaided = evaluate(network, objective)
    chains = []
    if objective.cascade:
        chains = longest_chains(network, unaided.hit, _CHAINS_LISTED)

    kind = Curve if objective.horizon is None else TimedCurve
    result = kind(
        points=points,
        diminishing_returns=knee(points),
        target=target,
        target_point=None if target is None else _least_help(axis, points, target, progress),
        ceiling=_ceiling(request),
        theta=objective.theta,
        seed=request.search.seed,
        cascade=objective.cascade,
        chains=chains,
        cost_currency=network.currencies.get("recovery_cost"),
    )
    if unaided.outage is None:
        return result
    return replace(
        result,
        horizon=objective.horizon,
        over=axis.name,
        missing=plans[-1].missing,
        notes=notes_on(network, unaided.outage),
        currency=network.currency,
    )


def _with_savings(points: list[Point]) -> list[Point]:
    """Give each point the days, money and units that it saves against the one before."""
    return [
        replace(
            point,
            saved_days=loss_saved(before.lost_days, point.lost_days),
            saved_value=loss_saved(before.lost_value, point.lost_value),
            saved_units=loss_saved(before.lost_units, point.lost_units),
        )
        for before, point in pairwise([points[0], *points])
    ]


def _ceiling(request: Request) -> float:
    """Return the objective if help started at once for everyone who is not excluded."""
    allowed = np.flatnonzero(~request.exclude)
    days = request.days.with_help(allowed, finish=request.days.help[allowed])
    return evaluate(request.network, request.objective, days).metrics.objective


def _least_help(
    axis: _CurveAxis, points: list[Point], target: float, progress: Progress
) -> Point | None:
    """Return the first point that reaches the target, also if it lies between two steps."""
    reached = _first_to_reach(points, target)
    while reached is not None and reached is not points[0]:
        below = points[points.index(reached) - 1]
        between = axis.spaced(below.limit, reached.limit, _STEPS_TO_REFINE)[1:-1]
        if not between:
            break
        finer = axis.points(between, axis.plans(between, progress))
        points = [below, *finer, reached]
        reached = _first_to_reach(points, target)
        if axis.name == "budget":  # it has no smallest step, so one closer look has to suffice
            break
    return reached


def _first_to_reach(points: list[Point], objective: float) -> Point | None:
    """Return the first point with at least this objective, if there is one."""
    for point in points:
        if point.objective >= objective - 10**-_DECIMALS:
            return point
    return None


def knee(points: list[Point]) -> Point | None:
    """Return the point after which help pays less than on average, if returns diminish at all.

    It lies farthest above the straight line from the start to where the curve levels off. If the
    curve is about straight up to there, it is where the curve levels off.
    """
    first = points[0]
    top = _first_to_reach(points, points[-1].objective) or first
    if top is first:
        return None
    rise = top.objective - first.objective
    slope = rise / (top.limit - first.limit)

    def height(point: Point) -> float:
        """Return how far a point lies above that line."""
        on_line = slope * (point.limit - first.limit)
        return round(point.objective - first.objective - on_line, _DECIMALS)

    rising = points[: points.index(top)]
    highest = max(reversed(rising), key=height)  # the last of equals
    if height(highest) > _LEAST_BEND * rise:
        return highest
    return None if top is points[-1] else top


def limits_for(request: Request, steps: int | None) -> list[float]:
    """Return even steps from what the included suppliers need up to the request's K or budget."""
    return _CurveAxis(request).limits(steps)


def points_at(
    request: Request, limits: Sequence[float], progress: Progress, *, rough: bool = False
) -> list[Point]:
    """Search for a point at each of the rising values of K or budget. See `sweep` for `rough`."""
    axis = _CurveAxis(request)
    return axis.points(limits, axis.plans(limits, progress, rough))


def points_along(request: Request, limits: Sequence[float], plan: Plan) -> list[Point]:
    """Draw a quick curve with no search: the plan's picks in order, and then greedy ones.

    Neither the request nor the plan may have a horizon. Ctrl-C raises KeyboardInterrupt.
    """
    network = request.network
    picked = [pick.id for pick in plan.suppliers]
    greedy = replace(request, search=SearchSettings("greedy"), include=network.flags_for(picked))
    extended = plan_for(greedy)
    if extended.stop_reason == "interrupted":
        raise KeyboardInterrupt
    further = [pick.id for pick in extended.suppliers]
    position = disrupted_positions(network)
    order = [position[supplier] for supplier in dict.fromkeys([*plan.include, *picked, *further])]

    axis = _CurveAxis(request)
    costs = network.recovery_cost[order] if axis.name == "budget" else np.ones(len(order))
    with_slack = np.array(limits) * (1 + 1e-12)  # decimals are not exact in binary
    counts = costs.cumsum().searchsorted(with_slack, side="right")
    return [axis.point(limit, order[:count]) for limit, count in zip(limits, counts, strict=True)]
