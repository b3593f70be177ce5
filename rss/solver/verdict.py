"""The last step of both searches: say how good the picks are proven to be, and make the `Plan`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from rss.model.dated_answer import calendar_fields
from rss.model.plan import Metrics, Pick, Plan
from rss.solver.request import Request

KindOfPlan = TypeVar("KindOfPlan", bound=Plan)


@dataclass(frozen=True)
class SearchVerdict:
    """What a search has proven about its picks, and why it stopped.

    Attributes:
        upper_bound: No plan within the limits has a higher objective. None for the paper's methods.
        optimal: Whether the picks reach that bound.
        stop_reason: As in `Plan`.
    """

    upper_bound: float | None
    optimal: bool
    stop_reason: str


def proven_optimal(after: Metrics, stop_reason: str) -> SearchVerdict:
    """Return the verdict on picks that reach the bound, but for rounding.

    The stop reason becomes "optimal". Only "interrupted" stays, so a caller still sees a Ctrl-C.
    """
    if stop_reason != "interrupted":
        stop_reason = "optimal"
    return SearchVerdict(after.objective, True, stop_reason)


def new_plan(
    kind: type[KindOfPlan],
    request: Request,
    picks: Sequence[Pick],
    before: Metrics,
    after: Metrics,
    verdict: SearchVerdict,
) -> KindOfPlan:
    """Make a `Plan` or a `Schedule` that records its question. It has no notes or seconds yet."""
    bound = verdict.upper_bound
    network = request.network
    has_horizon = request.objective.horizon is not None
    return kind(
        suppliers=tuple(picks),
        before=before,
        after=after,
        upper_bound=None if bound is None else min(bound, 1.0),
        optimal=verdict.optimal,
        stop_reason=verdict.stop_reason,
        solve_seconds=0.0,
        theta=request.objective.theta,
        cascade=request.objective.cascade,
        horizon=request.objective.horizon,
        k=request.limits.k,
        budget=request.limits.budget,
        teams=request.limits.teams,
        help_days=request.limits.help_days,
        include=request.ids_of(request.include),
        exclude=request.ids_of(request.exclude),
        method=request.search.method,
        seed=request.search.seed,
        time_limit=request.search.time_limit,
        currency=network.currency if has_horizon else None,
        cost_currency=request.cost_currency,
        **calendar_fields(network, request.objective),
    )
