"""The recovery curve around a plan: what more help would bring, and what less would cost.

The curve runs up to about twice the plan's limit. Each point takes a short search. Where that would
take too long, the curve follows the plan's own order instead.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from time import perf_counter
from typing import NamedTuple

from rss.analysis.recovery_curve import Point, knee, limits_for, points_along, points_at
from rss.model.damage import Damage, recovery_degrees
from rss.model.network import SupplyNetwork
from rss.model.plan import Plan
from rss.progress import Progress
from rss.report.charts import PlotPoint, Tick, brief, ticks
from rss.solver.request import Request
from rss.views.blocks import Text
from rss.views.briefing import more_help

_STEPS = 20
_MOST_ORPHANS_TO_SEARCH = 3_000  # ten times the paper's case; beyond, searches take minutes
_LEAST_K = 5  # that the curve runs up to


@dataclass(frozen=True)
class CurveChart:
    """The curve, laid out in percent of the plot.

    Attributes:
        lines: The lines of "availability", "filling" and "objective".
        x_ticks: The limits.
        y_ticks: The shares.
        plan_at: Where the plan itself stands.
        knee_at: Where returns begin to diminish, if they do.
        follows_plan: Whether it was drawn along the plan, without searches.
        meaning: What it says of the plan, in sentences.
    """

    lines: dict[str, list[PlotPoint]]
    x_ticks: list[Tick]
    y_ticks: list[Tick]
    plan_at: PlotPoint
    knee_at: PlotPoint | None
    follows_plan: bool
    meaning: list[Text]


class _PlotRange(NamedTuple):
    """The limits at the left and right edges of the plot, and the percentages at bottom and top."""

    left: float
    right: float
    bottom: float
    top: float

    def x(self, limit: float) -> float:
        """Place a limit, in percent from the left."""
        return round(100 * ((limit - self.left) / (self.right - self.left)), 2)

    def y(self, share: float) -> float:
        """Place a share between 0 and 1, in percent from the top."""
        height = (100 * share - self.bottom) / (self.top - self.bottom)
        return round(100 - 100 * height, 2)

    def at(self, limit: float, share: float) -> PlotPoint:
        """Place a share that a limit reaches."""
        return PlotPoint(self.x(limit), self.y(share))


def curve_chart(
    network: SupplyNetwork, plan: Plan, damage: Damage, progress: Progress
) -> CurveChart | None:
    """Work out and lay out the curve. Return None if no help in its range changes anything.

    Args:
        network: The one that the plan was made for.
        plan: A plan without a horizon.
        damage: The damage with no help.
        progress: Called during the searches.
    """
    request = _request_for_curve(network, plan, damage)
    limits = sorted({_help_used(plan), *limits_for(request, _STEPS)})
    searched = None
    if damage.orphaned.sum() <= _MOST_ORPHANS_TO_SEARCH:
        searched = _search_in_time_left(request, limits, plan, progress)
    if searched is None:
        progress("Drawing the recovery curve", None)
    found = searched or points_along(request, limits, plan)
    points = [_no_worse_than_plan(point, plan) for point in found]
    if len(points) < 2 or points[-1].objective <= plan.before.objective:
        return None
    return _lay_out(plan, points, follows_plan=searched is None)


def _help_used(plan: Plan) -> float:
    """Return where a plan stands on the curve: its number of picks, or under a budget its cost."""
    if plan.budget is None:
        return len(plan.suppliers)
    return math.fsum(pick.cost for pick in plan.suppliers)


def _request_for_curve(network: SupplyNetwork, plan: Plan, damage: Damage) -> Request:
    """Return the plan's request with the curve's highest limit, at most all useful help.

    The highest limit is twice the plan's own, so the plan stands in the middle. The searches use
    the default method and no time limit, whatever the plan was made with.
    """
    is_useful = network.disrupted & (recovery_degrees(network, damage) > 0)
    request = Request.of_plan(network, plan)
    if plan.budget is None:
        picks = len(plan.suppliers)
        twice_as_many = min(max(2 * picks, _LEAST_K), int(is_useful.sum()))
        limits = replace(request.limits, k=max(picks, twice_as_many))
    else:
        costs = network.recovery_cost[is_useful].tolist()
        spent = _help_used(plan)
        # A budget that would pay for everyone would squeeze the curve into the left edge.
        middle = spent if plan.budget >= sum(costs) else max(plan.budget, min(costs))
        twice_as_much = min(2 * middle, sum(costs))
        limits = replace(request.limits, budget=max(spent, twice_as_much))
    search = replace(request.search, method="evns", time_limit=None)
    return replace(request, limits=limits, search=search)


def _search_in_time_left(
    request: Request, limits: Sequence[float], plan: Plan, progress: Progress
) -> list[Point] | None:
    """Search each point, in the time that the plan left of its limit. Return None if it ends."""
    deadline = perf_counter() + (plan.time_limit or math.inf) - plan.solve_seconds

    def progress_until_deadline(message: str, done: float | None) -> None:
        """Pass the progress on, or end the searches if the time is up."""
        if perf_counter() > deadline:
            raise TimeoutError
        progress(message, done)

    try:
        progress_until_deadline("Drawing the recovery curve", None)
        return points_at(request, limits, progress_until_deadline, rough=True)
    except TimeoutError:
        return None


def _no_worse_than_plan(point: Point, plan: Plan) -> Point:
    """Give a point the plan's figures if the plan fits its limit and does at least as well.

    That can happen, as the plan may come from a longer search than the curve's.
    """
    after = plan.after
    if point.limit < _help_used(plan) or point.objective > after.objective:
        return point
    return replace(
        point, availability=after.availability, filling=after.filling, objective=after.objective
    )


def _lay_out(plan: Plan, points: list[Point], follows_plan: bool) -> CurveChart:
    """Choose the axes, and place the lines, the plan and the knee."""
    shares = [plan.after.objective]
    for point in points:
        shares += [point.availability, point.filling, point.objective]
    percentages = ticks(100 * min(shares), 100 * max(shares), 5, least_step=0.01)
    plot = _PlotRange(points[0].limit, points[-1].limit, percentages[0], percentages[-1])
    round_limits = ticks(plot.left, plot.right, 7, least_step=1 if plan.budget is None else 0)
    limits_shown = [limit for limit in round_limits if plot.left <= limit <= plot.right]

    help_used = _help_used(plan)
    own_limit = max(help_used, plan.k or plan.budget or 0)
    within_limit = [point for point in points if point.limit <= own_limit]
    bend = knee(points)
    return CurveChart(
        lines={
            "availability": [plot.at(point.limit, point.availability) for point in points],
            "filling": [plot.at(point.limit, point.filling) for point in points],
            "objective": [plot.at(point.limit, point.objective) for point in points],
        },
        x_ticks=[Tick(plot.x(limit), brief(limit)) for limit in limits_shown],
        y_ticks=[Tick(100 - plot.y(level / 100), f"{level:g}%") for level in percentages],
        plan_at=plot.at(help_used, plan.after.objective),
        knee_at=plot.at(bend.limit, bend.objective) if bend else None,
        follows_plan=follows_plan,
        meaning=more_help(plan, within_limit[-1], points[-1], bend),
    )
