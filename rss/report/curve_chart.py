"""The recovery curve around a plan, in percent of the plot, to fit any width."""

import math
from dataclasses import dataclass, replace
from time import perf_counter

from rss.analysis.recovery_curve import Point, knee, limits_for, points_along, points_at
from rss.model.damage import Damage, recovery_degrees
from rss.model.network import SupplyNetwork
from rss.model.plan import Plan
from rss.progress import Progress
from rss.report.axes import brief, ticks
from rss.solver.request import request_of

_STEPS = 20
_MOST_ORPHANS_TO_SEARCH = 3_000  # ten times the paper's case; beyond, searches take minutes
_LEAST_K = 5

Place = tuple[float, float]  # from the left, and from the top


@dataclass(frozen=True)
class Chart:
    lines: dict[str, list[Place]]  # by the name of the figure
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    plan_at: Place
    knee: Point | None
    knee_at: Place | None
    here: Point  # the last point within the plan's limit
    last: Point
    quick: bool  # drawn along the plan, without searches


def curve_chart(
    network: SupplyNetwork, plan: Plan, damage: Damage, progress: Progress
) -> Chart | None:
    """Up to twice the plan's limit. None if no help in that range changes anything."""
    quick = bool(damage.orphaned.sum() > _MOST_ORPHANS_TO_SEARCH)
    try:
        points, own = _points_around(network, plan, damage, quick, _within_limit(plan, progress))
    except TimeoutError:
        quick = True
        points, own = _points_around(network, plan, damage, quick, progress)
    if len(points) < 2 or points[-1].objective <= plan.before.objective:
        return None
    figures = {
        name: [getattr(point, name) for point in points]
        for name in ("availability", "filling", "objective")
    }
    values = [plan.after.objective, *(value for line in figures.values() for value in line)]
    y_ticks = ticks(100 * min(values), 100 * max(values), 5, least_step=0.01)
    low, high = points[0].limit, points[-1].limit
    x_ticks = ticks(low, high, 7, least_step=1 if plan.budget is None else 0)

    def x(limit: float) -> float:
        return round(100 * ((limit - low) / (high - low)), 2)

    def y(share: float) -> float:
        height = (100 * share - y_ticks[0]) / (y_ticks[-1] - y_ticks[0])
        return round(100 - 100 * height, 2)

    bend = knee(points)
    return Chart(
        lines={
            name: [(x(point.limit), y(value)) for point, value in zip(points, line, strict=True)]
            for name, line in figures.items()
        },
        x_ticks=[(x(tick), brief(tick)) for tick in x_ticks if low <= tick <= high],
        y_ticks=[(100 - y(tick / 100), f"{tick:g}%") for tick in y_ticks],
        plan_at=(x(own), y(plan.after.objective)),
        knee=bend,
        knee_at=(x(bend.limit), y(bend.objective)) if bend else None,
        here=[p for p in points if p.limit <= max(own, plan.k or plan.budget or 0)][-1],
        last=points[-1],
        quick=quick,
    )


def _within_limit(plan: Plan, progress: Progress) -> Progress:
    """Raises TimeoutError once the time is up that the plan's search left of its limit."""
    deadline = perf_counter() + (plan.time_limit or math.inf) - plan.solve_seconds

    def report(message: str, done: float | None) -> None:
        if perf_counter() > deadline:
            raise TimeoutError
        progress(message, done)

    return report


def _points_around(
    network: SupplyNetwork, plan: Plan, damage: Damage, quick: bool, progress: Progress
) -> tuple[list[Point], float]:
    """The points, and the K or the cost at which the plan stands among them."""
    useful = network.disrupted & (recovery_degrees(network, damage) > 0)
    k, budget = None, None
    own: float
    if plan.budget is None:
        own = len(plan.suppliers)
        k = max(own, min(max(2 * own, _LEAST_K), int(useful.sum())))
    else:
        costs = network.recovery_cost[useful].tolist()
        own = math.fsum(pick.cost for pick in plan.suppliers)
        # A budget that would pay for everyone would squeeze the curve into the left edge.
        scale = own if plan.budget >= sum(costs) else max(plan.budget, min(costs))
        budget = max(own, min(2 * scale, sum(costs)))
    request = request_of(network, plan)
    search = replace(request.search, method="evns", time_limit=None)
    request = replace(request, limits=replace(request.limits, k=k, budget=budget), search=search)
    limits = sorted({own, *limits_for(request, _STEPS)})
    progress("Drawing the recovery curve", None)
    if quick:
        points = points_along(request, limits, plan)
    else:
        points = points_at(request, limits, progress, rough=True)
    # The plan may come from a longer search than the curve's, and it fits every higher limit too.
    return [
        replace(point, **plan.after.to_dict())
        if point.limit >= own and point.objective <= plan.after.objective
        else point
        for point in points
    ], own
