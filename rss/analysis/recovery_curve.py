"""How much each further supplier, or each further step of budget, wins back."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rss.analysis.knock_on import Chain, longest_chains
from rss.arguments import DEFAULT_THETA, argument, checked_number, checked_whole
from rss.errors import UsageError
from rss.model.chains import trace
from rss.model.damage import direct_damage
from rss.model.disruptions import disrupted_positions
from rss.model.network import SupplyNetwork
from rss.model.objective import Objective
from rss.model.plan import Missing, Plan
from rss.model.question import SearchSettings
from rss.model.result import Record, Result, horizon_field
from rss.progress import Progress, silent
from rss.solver import plan_for, sweep
from rss.solver.request import Request, checked_request

_DEFAULT_MAX_K, _DEFAULT_BUDGET_STEPS, _DEFAULT_MAX_TEAMS = 20, 20, 8
_MOST_STEPS = 10_000
_STEPS_TO_REFINE = 10
_CHAINS_LISTED = 3
_TOLERANCE = 1e-9
_LEAST_BEND = 0.05  # of the whole rise; a curve nearer to its chord counts as straight


@dataclass(frozen=True)
class Point(Record):
    k: int  # the limit; on a budget curve, how many suppliers the plan helps
    budget: float | None
    cost: float
    availability: float
    filling: float
    objective: float
    upper_bound: float | None
    optimal: bool
    unfilled_manufacturers: int
    knock_on_manufacturers: int  # those of them that only a cascade stops
    suppliers: list[str]
    teams: int | None = horizon_field(None)
    lost_days: float | None = horizon_field(None)
    lost_value: float | None = horizon_field(None)
    saved_days: float | None = horizon_field(None)
    saved_value: float | None = horizon_field(None)

    @property
    def limit(self) -> float:
        return self.k if self.budget is None else self.budget


@dataclass(frozen=True)
class Curve(Result):
    """What `rss.curve` gives."""

    points: list[Point]
    diminishing_returns: Point | None
    target: float | None
    target_point: Point | None  # the least help found that reaches the target
    ceiling: float  # the objective if every supplier that may be helped were
    theta: float
    seed: int
    cascade: bool
    chains: list[Chain]  # the longest ones before any help
    horizon: float | None = horizon_field(None)
    over: str | None = horizon_field(None)
    missing: tuple[Missing, ...] = horizon_field(())
    notes: tuple[str, ...] = horizon_field(())


class TimedCurve(Curve):
    """A curve over a horizon."""

    horizon: float
    over: str


def curve(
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
    max_teams: int | None = None,
    teams: int | None = None,
    help_days: float | None = None,
    progress: Progress = silent,
) -> Curve:
    """The best plan found for each K, each step of budget, or each number of teams.

    With no limit given, it goes up to K = 20; or with a horizon and days of help, up to 8 teams.

    Args:
        network: The network, with its disruption.
        max_k: A point for each K up to this. With `max_teams`, the K of every plan.
        max_budget: Points for budgets up to this. With `max_teams`, the budget of every plan.
        steps: This many even steps. By default one for each K or team, or 20 for a budget.
        target: An objective from 0 to 1, to be reached with as little help as possible.
        theta: The weight of product availability against manufacturer filling, from 0 to 1. With
            a horizon and values per day, the default is 0.
        seed: Equal seeds give equal results.
        include: Ids or names of suppliers that every plan helps.
        exclude: Ids or names of suppliers that none does.
        cascade: Whether a supplier that lacks its own inputs stops too.
        horizon: Days to look ahead. Each point then gives the days and the money lost.
        max_teams: A point for each number of teams up to this.
        teams: The teams of every plan, on a curve over K or budget.
        help_days: Days of one team's work at each supplier that has no `help_days` of its own.
        progress: Called with a message and the share done.
    """
    objective = Objective.of(network, theta, cascade, horizon)
    if max_k is not None and max_budget is not None:
        raise UsageError(f"Give {argument('max_k')} or {argument('max_budget')}, not both.")
    if teams is not None and max_teams is not None:
        raise UsageError(f"Give {argument('teams')} or {argument('max_teams')}, not both.")
    if max_teams is not None and horizon is None:
        raise UsageError(f"{argument('max_teams')} needs a horizon: add {argument('horizon', 60)}.")
    if max_k is not None:
        checked_whole("max_k", max_k)
    if max_budget is not None:
        checked_number("max_budget", max_budget)
    if target is not None:
        checked_number("target", target, "an objective from 0 to 1, such as 0.9", most=1)
    for name, count in (("steps", steps), ("max_teams", max_teams)):
        if count is not None and checked_whole(name, count, 1) > _MOST_STEPS:
            raise UsageError(f"{argument(name)} must be at most {_MOST_STEPS:,}, not {count}.")
    if max_k is max_budget is max_teams is None:
        takes_days = help_days is not None or "help_days" in network.given
        if horizon is not None and teams is None and takes_days:
            max_teams = _DEFAULT_MAX_TEAMS
        else:
            max_k = _DEFAULT_MAX_K
    request = checked_request(
        network,
        objective,
        max_k,
        budget=max_budget,
        seed=seed,
        include=include,
        exclude=exclude,
        teams=max_teams or teams,
        help_days=help_days,
    )
    steps = steps and int(steps)
    if horizon is not None:
        from rss.analysis.horizon.loss_curve import loss_curve

        return loss_curve(request, max_teams is not None, steps, target, progress)
    points_for = partial(points_at, request, progress=progress)
    _, best = objective.assess(network, network.disrupted & request.exclude)
    points = points_for(limits_for(request, steps))
    return curve_over(request, points, points_for, max_budget is None, target, best.objective)


def curve_over(
    request: Request,
    points: list[Point],
    points_for: Callable[[list[float]], list[Point]],
    whole: bool,
    target: float | None,
    ceiling: float,
) -> Curve:
    """`points_for` finds the points for further limits, which are `whole` numbers or budgets."""
    network, objective = request.network, request.objective
    reached = None if target is None else _first_to_reach(points, target)
    # Between two coarse points a smaller limit may do. A budget has no smallest step, so one
    # closer look has to suffice.
    searched = points
    while target is not None and reached and reached is not searched[0]:
        below = searched[searched.index(reached) - 1]
        between = spaced(below.limit, reached.limit, _STEPS_TO_REFINE, whole)[1:-1]
        searched = [below, *points_for(between), reached]
        reached = _first_to_reach(searched, target)
        if not (between and whole):
            break
    damage, _ = objective.assess(network, network.disrupted)
    causes = trace(network, damage) if objective.cascade else {}
    return Curve(
        points=points,
        diminishing_returns=knee(points),
        target=target,
        target_point=reached,
        ceiling=ceiling,
        theta=objective.theta,
        seed=request.seed,
        cascade=objective.cascade,
        chains=list(longest_chains(network, causes, _CHAINS_LISTED).values()),
    )


def limits_for(request: Request, steps: int | None) -> list[float]:
    """From what the included suppliers need up to the request's limit."""
    if request.budget is not None:
        least = min(math.fsum(request.network.recovery_cost[request.include]), request.budget)
        return spaced(least, request.budget, steps or _DEFAULT_BUDGET_STEPS, whole=False)
    least, most = int(request.include.sum()), request.k or 0
    if steps is None and most - least > _MOST_STEPS:
        raise UsageError(
            f"{argument('max_k', most)} makes too many points. "
            f"Lower it, or add {argument('steps', 50)}."
        )
    return spaced(least, most, steps or max(most - least, 1), whole=True)


def spaced(low: float, high: float, steps: int, whole: bool) -> list[float]:
    inner = (low + (high - low) / steps * step for step in range(1, steps))
    # Twelve digits, so that 0.1 times 3 is the budget 0.3.
    rounded = (round(value) if whole else float(f"{value:.12g}") for value in inner)
    return sorted({low, high, *(value for value in rounded if low < value < high)})


def points_at(
    request: Request, limits: Sequence[float], progress: Progress, *, rough: bool = False
) -> list[Point]:
    network, by_budget = request.network, request.budget is not None
    # More help than there are disrupted suppliers is the same question again.
    most = math.inf if by_budget else int(network.disrupted.sum())
    asked = sorted({min(limit, most) for limit in limits})
    if not asked:
        return []
    plans = sweep(request, asked, progress, rough=rough)
    position = disrupted_positions(network)
    plan_at = dict(zip(asked, plans, strict=True))
    points = []
    for limit in limits:
        plan = plan_at[min(limit, most)]
        point = _point(request, limit, [position[pick.id] for pick in plan.suppliers])
        points.append(replace(point, upper_bound=plan.upper_bound, optimal=plan.optimal))
    return points


def points_along(request: Request, limits: Sequence[float], plan: Plan) -> list[Point]:
    """A quick curve with no search: the plan's picks in order, and then greedy ones."""
    picked = [pick.id for pick in plan.suppliers]
    picks = request.network.flags_for(picked)
    extended = plan_for(replace(request, search=SearchSettings("greedy"), include=picks))
    if extended.stop_reason == "interrupted":
        raise KeyboardInterrupt
    position = disrupted_positions(request.network)
    turns = dict.fromkeys([*plan.include, *picked, *(pick.id for pick in extended.suppliers)])
    order = [position[supplier] for supplier in turns]
    costs = np.ones(len(order)) if request.budget is None else request.network.recovery_cost[order]
    counts = costs.cumsum().searchsorted(np.array(limits) * (1 + 1e-12), side="right")
    return [_point(request, limit, order[:n]) for limit, n in zip(limits, counts, strict=True)]


def _point(request: Request, limit: float, helped: list[int]) -> Point:
    network, by_budget = request.network, request.budget is not None
    down = network.disrupted.copy()
    down[helped] = False
    damage, metrics = request.objective.assess(network, down)
    return Point(
        k=len(helped) if by_budget else int(limit),
        budget=limit if by_budget else None,
        cost=math.fsum(network.recovery_cost[helped]),
        **metrics.to_dict(),
        upper_bound=None,
        optimal=False,
        unfilled_manufacturers=int(damage.unfilled.sum()),
        knock_on_manufacturers=int(
            (damage.unfilled & ~direct_damage(network, down).unfilled).sum()
        ),
        suppliers=[network.suppliers[s] for s in helped],
    )


def _first_to_reach(points: list[Point], objective: float) -> Point | None:
    return next((point for point in points if point.objective >= objective - _TOLERANCE), None)


def knee(points: list[Point]) -> Point | None:
    """The point farthest above the straight line from the start to where the curve levels off.

    After it, help pays less than it does on average. None if returns do not diminish.
    """
    first = points[0]
    top = _first_to_reach(points, points[-1].objective) or first
    if top is first:
        return None
    slope = (top.objective - first.objective) / (top.limit - first.limit)

    def lead(point: Point) -> float:
        return round(point.objective - first.objective - slope * (point.limit - first.limit), 9)

    best = max(reversed(points[: points.index(top)]), key=lead)
    if lead(best) > _LEAST_BEND * (top.objective - first.objective):
        return best
    return None if top is points[-1] else top
