"""Choose the recovery suppliers. This module is light; the search loads when it is first used."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from rss.arguments import DEFAULT_THETA
from rss.progress import Progress, silent

if TYPE_CHECKING:
    from rss.model.network import SupplyNetwork
    from rss.model.plan import Plan
    from rss.solver.request import Request

OWN_METHODS = ("evns", "exact", "greedy")
METHODS = (
    *OWN_METHODS,
    *("evns-paper", "rlns", "elns", "evns0", "degree", "betweenness", "ga", "greedy1"),
)


def needs_whole_network(method: str, cascade: bool) -> bool:
    """Whether the method reads more than the orphaned products and the disrupted suppliers."""
    return cascade or method in ("degree", "betweenness")


def solve(
    network: SupplyNetwork,
    k: int | None = None,
    *,
    ratio: float | None = None,
    budget: float | None = None,
    theta: float = DEFAULT_THETA,
    method: str = "evns",
    seed: int = 0,
    time_limit: float | None = None,
    include: Iterable[str] = (),
    exclude: Iterable[str] = (),
    cascade: bool = False,
    progress: Progress = silent,
) -> Plan:
    """The disrupted suppliers to help, in the best order to help them.

    Give one limit: `k` suppliers, a `ratio` of the disrupted ones, or a `budget` for their
    recovery costs. The plan holds every supplier in `include` and none in `exclude`. Without a
    `time_limit` in seconds, a seed always gives the same plan; with one, the search goes on
    until then or until it has a proof. Ctrl-C returns the best plan so far.
    """
    from rss.model.objective import Objective
    from rss.solver.request import checked_request

    request = checked_request(
        network,
        Objective.of(network, theta, cascade, None),
        k,
        ratio=ratio,
        budget=budget,
        method=method,
        seed=seed,
        time_limit=time_limit,
        include=include,
        exclude=exclude,
    )
    return plan_for(request, progress)


def plan_for(request: Request, progress: Progress = silent) -> Plan:
    """The plan that answers a checked request. Ctrl-C returns the best plan so far."""
    from rss.solver.selection.planner import Planner

    return Planner(request, progress).plan()


def sweep(request: Request, limits: Sequence[float], progress: Progress = silent) -> list[Plan]:
    """One plan for each limit, in the order given, for far less work than a search for each.

    The limits stand in for the request's own: budgets if it has a budget, or else values of K.
    A higher limit never does worse. Ctrl-C raises KeyboardInterrupt.
    """
    from rss.solver.selection.planner import plans_for_limits

    return plans_for_limits(request, limits, progress)
