"""How much each further supplier, or each further step of budget, wins back."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from numbers import Integral

import numpy as np

from rss.analysis.knock_on import Chain, longest_chains
from rss.arguments import DEFAULT_THETA, checked_whole
from rss.errors import UsageError
from rss.metrics import assess, score
from rss.model.chains import trace
from rss.model.disruptions import disrupted_positions
from rss.model.network import Flags, SupplyNetwork
from rss.model.objective import Objective
from rss.model.plan import Plan
from rss.model.result import Record, Result
from rss.progress import Progress, silent
from rss.solver import solve, sweep
from rss.solver.request import Request, checked_request

_DEFAULT_MAX_K, _DEFAULT_BUDGET_STEPS = 20, 20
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

    @property
    def limit(self) -> float:
        return self.k if self.budget is None else self.budget


@dataclass(frozen=True)
class Curve(Result):
    points: list[Point]
    diminishing_returns: Point | None
    target: float | None
    target_point: Point | None  # the least help found that reaches the target
    ceiling: float  # the objective if every supplier that may be helped were
    theta: float
    seed: int
    cascade: bool
    chains: list[Chain]  # the longest ones before any help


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
    progress: Progress = silent,
) -> Curve:
    """The best plan found for each K up to `max_k`, or for budgets up to `max_budget`.

    `steps` spaces the points evenly; by default there is one for each K, or 20 for a budget.
    `target` is an objective to reach with as little help as possible.
    """
    if max_k is not None and max_budget is not None:
        raise UsageError("Give --max-k or --max-budget, not both.")
    if max_k is not None:
        checked_whole("max_k", max_k, 0)
    if max_budget is not None and not 0 <= max_budget < math.inf:
        raise UsageError(f"--max-budget must be a finite number of 0 or more, not {max_budget}.")
    if target is not None and not 0 <= target <= 1:
        raise UsageError(f"--target is an objective from 0 to 1, such as 0.9, not {target}.")
    if steps is not None and not (isinstance(steps, Integral) and 1 <= steps <= _MOST_STEPS):
        raise UsageError(f"--steps must be a whole number from 1 to {_MOST_STEPS:,}, not {steps}.")
    request = checked_request(
        network,
        Objective.of(network, theta, cascade, None),
        _DEFAULT_MAX_K if max_k is None and max_budget is None else max_k,
        budget=max_budget,
        seed=seed,
        include=include,
        exclude=exclude,
    )
    points_for = partial(points_at, request, progress=progress)
    points = points_for(limits_for(request, steps))
    reached = None if target is None else _first_to_reach(points, target)
    # Between two coarse points a smaller limit may do. A budget has no smallest step, so one
    # closer look has to suffice.
    searched = points
    while target is not None and reached and reached is not searched[0]:
        below = searched[searched.index(reached) - 1]
        between = _spaced(below.limit, reached.limit, _STEPS_TO_REFINE, max_budget is None)[1:-1]
        searched = [below, *points_for(between), reached]
        reached = _first_to_reach(searched, target)
        if not between or max_budget is not None:
            break
    best = assess(network, network.disrupted & request.exclude, cascade=cascade)
    causes = trace(network, assess(network, cascade=True)) if cascade else {}
    return Curve(
        points=points,
        diminishing_returns=knee(points),
        target=target,
        target_point=reached,
        ceiling=score(network, best, theta).objective,
        theta=theta,
        seed=seed,
        cascade=cascade,
        chains=list(longest_chains(network, causes, _CHAINS_LISTED).values()),
    )


def limits_for(request: Request, steps: int | None) -> list[float]:
    """From what the included suppliers need up to the request's limit."""
    if request.budget is not None:
        least = min(math.fsum(request.network.recovery_cost[request.include]), request.budget)
        return _spaced(least, request.budget, steps or _DEFAULT_BUDGET_STEPS, whole=False)
    least, most = int(request.include.sum()), request.k or 0
    if steps is None and most - least > _MOST_STEPS:
        raise UsageError(f"--max-k {most} makes too many points. Lower it, or add --steps 50.")
    return _spaced(least, most, steps or max(most - least, 1), whole=True)


def _spaced(low: float, high: float, steps: int, whole: bool) -> list[float]:
    inner = (low + (high - low) / steps * step for step in range(1, steps))
    # Twelve digits, so that 0.1 times 3 is the budget 0.3.
    rounded = (round(value) if whole else float(f"{value:.12g}") for value in inner)
    return sorted({low, high, *(value for value in rounded if low < value < high)})


def points_at(request: Request, limits: Sequence[float], progress: Progress) -> list[Point]:
    network, by_budget = request.network, request.budget is not None
    # More help than there are disrupted suppliers is the same question again.
    most = math.inf if by_budget else int(network.disrupted.sum())
    asked = sorted({min(limit, most) for limit in limits})
    if not asked:
        return []
    plans = sweep(request, asked, progress)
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
    extended = solve(
        request.network,
        request.k,
        budget=request.budget,
        theta=request.objective.theta,
        method="greedy",
        include=picked,
        exclude=_ids(request, request.exclude),
        cascade=request.objective.cascade,
    )
    if extended.stop_reason == "interrupted":
        raise KeyboardInterrupt
    position = disrupted_positions(request.network)
    turns = dict.fromkeys([*plan.include, *picked, *(pick.id for pick in extended.suppliers)])
    order = [position[supplier] for supplier in turns]
    costs = np.ones(len(order)) if request.budget is None else request.network.recovery_cost[order]
    counts = costs.cumsum().searchsorted(np.array(limits) * (1 + 1e-12), side="right")
    return [_point(request, limit, order[:n]) for limit, n in zip(limits, counts, strict=True)]


def _ids(request: Request, flags: Flags) -> list[str]:
    return [request.network.suppliers[s] for s in np.flatnonzero(flags).tolist()]


def _point(request: Request, limit: float, helped: list[int]) -> Point:
    network, by_budget = request.network, request.budget is not None
    down = network.disrupted.copy()
    down[helped] = False
    damage = assess(network, down, cascade=request.objective.cascade)
    return Point(
        k=len(helped) if by_budget else int(limit),
        budget=limit if by_budget else None,
        cost=math.fsum(network.recovery_cost[helped]),
        **asdict(score(network, damage, request.objective.theta)),
        upper_bound=None,
        optimal=False,
        unfilled_manufacturers=int(damage.unfilled.sum()),
        knock_on_manufacturers=int((damage.unfilled & ~assess(network, down).unfilled).sum()),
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
