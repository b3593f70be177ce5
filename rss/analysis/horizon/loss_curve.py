"""The recovery curve in days and money: what each further team, supplier or budget saves."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rss.analysis.horizon.schedule_reasons import helped_back
from rss.analysis.recovery_curve import Point, TimedCurve, curve_over, limits_for, spaced
from rss.model.disruptions import disrupted_positions
from rss.model.missing import share_notes
from rss.model.outage import back_days
from rss.model.plan import Schedule
from rss.progress import Progress
from rss.solver.request import Request
from rss.solver.schedule.planner import schedules_apart


class TeamPoint(Point):
    """On a curve over teams, where `k` is how many suppliers the plan helps."""

    @property
    def limit(self) -> float:
        return self.teams or 0


def loss_curve(
    request: Request, over_teams: bool, steps: int | None, target: float | None, progress: Progress
) -> TimedCurve:
    """Up to the request's teams, or else up to its K or budget."""
    network, objective = request.network, request.objective
    plans: list[Any] = []

    def points_for(limits: Sequence[float]) -> list[Any]:
        requests = [
            _with_teams(request, n) if over_teams else request.with_limit(n) for n in limits
        ]
        found: list[Any] = schedules_apart(requests, progress)
        plans.extend(found)
        return [_point(request, *pair, over_teams) for pair in zip(limits, found, strict=True)]

    if over_teams:
        least, most = int(request.include.any()), request.teams or 1
        limits = spaced(least, most, steps or max(most - least, 1), whole=True)
    else:
        limits = limits_for(request, steps)
    points = points_for(limits)
    missing = plans[-1].missing
    points = [_saving(*pair) for pair in zip([points[0], *points], points, strict=False)]
    soonest = np.nan_to_num(network.help_days, nan=request.help_days or 0)
    back = np.minimum(back_days(network), np.where(request.exclude, np.inf, soonest))
    ceiling = objective.score_days(network, objective.outage(network, back)).objective
    whole = over_teams or request.budget is None
    return TimedCurve(
        **vars(curve_over(request, points, points_for, whole, target, ceiling))
        | dict(
            horizon=plans[0].horizon,
            over="teams" if over_teams else "k" if whole else "budget",
            missing=missing,
            notes=share_notes(network),
        ),
    )


__all__ = ["TimedCurve", "loss_curve"]


def _with_teams(request: Request, teams: float) -> Request:
    limits = request.limits
    limits = replace(limits, teams=int(teams)) if teams else replace(limits, k=0, budget=None)
    return replace(request, limits=limits)


def _point(request: Request, limit: float, plan: Schedule, over_teams: bool) -> Point:
    network, objective = request.network, request.objective
    position = disrupted_positions(network)
    back = helped_back(network, plan, [position[visit.id] for visit in plan.suppliers])
    stopped, directly = (o.outage(network, back).lost > 0 for o in (objective, objective.direct))
    return (TeamPoint if over_teams else Point)(
        k=len(plan.suppliers) if over_teams or request.budget is not None else int(limit),
        budget=request.budget if over_teams else plan.budget,
        cost=plan.cost,
        **vars(plan.after),
        upper_bound=plan.upper_bound,
        optimal=plan.optimal,
        unfilled_manufacturers=int(stopped.sum()),
        knock_on_manufacturers=int((stopped & ~directly).sum()),
        suppliers=[visit.id for visit in plan.suppliers],
        teams=int(limit) if over_teams else request.teams,
        saved_days=0.0,
    )


def _saving(before: Point, point: Point) -> Point:
    value = None if point.lost_value is None else (before.lost_value or 0) - point.lost_value
    return replace(
        point, saved_days=(before.lost_days or 0.0) - (point.lost_days or 0.0), saved_value=value
    )
