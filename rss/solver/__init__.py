"""Choose the recovery suppliers. This module is light; the search loads when it is first used."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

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
    horizon: float | None = None,
    teams: int | None = None,
    help_days: float | None = None,
    keep: Plan | None = None,
    progress: Progress = silent,
) -> Plan:
    """The disrupted suppliers to help, in the best order to help them.

    Give one limit: `k`, `ratio` or `budget`. With a `horizon` the limit is optional, and the plan
    is a `Schedule`, which also says when each supplier is helped and by which team. Ctrl-C returns
    the best plan so far.

    Args:
        network: The network, with its disrupted suppliers flagged.
        k: The most suppliers to help.
        ratio: That number as a share of the disrupted suppliers, from 0 to 1.
        budget: The most that the picks' `recovery_cost` may add up to.
        theta: The weight of product availability against filled manufacturers, from 0 to 1. If
            it is not given, it is 0 where there are a horizon and a `value_per_day`.
        method: "evns" searches, "exact" goes on to a proof, and "greedy" takes the best next
            supplier each time. The others in `rss.solver.METHODS` are the paper's.
        seed: Without a `time_limit`, the same seed always gives the same plan.
        time_limit: Seconds. The search goes on until then, or until it has a proof.
        include: Ids or names of suppliers that the plan must help. With this, `exclude` or `keep`,
            a second search, with a fifth of any time limit, finds what a free choice would reach.
        exclude: Ids or names of suppliers that it must not.
        cascade: Whether a manufacturer that stops also stops as a supplier.
        horizon: Days to look ahead. The plan then loses the fewest days, or the least money.
        teams: How many suppliers can be helped at a time. Without it, all help starts on day 0.
        help_days: Days of one team's work at each supplier that has no `help_days` of its own.
            If it is not given, such a supplier is an error with `teams`, and takes 0 days without.
        keep: An earlier plan. Its picks that are still down stay in the new one, and count against
            the limit. With `teams`, each team first finishes the job that it is at. With no limit
            and no horizon, the earlier plan's question is asked again.
        progress: Called with a message and the share done, or None, while the search runs.
    """
    from rss.model.objective import Objective
    from rss.solver.conditions import leaving_time, with_free_choice
    from rss.solver.request import checked_request

    if keep is not None:
        from rss.solver.keep import solve_around

        limits = {"k": k, "ratio": ratio, "budget": budget, "teams": teams, "help_days": help_days}
        search = {"method": method, "seed": seed, "time_limit": time_limit, "exclude": exclude}
        judged = {"theta": theta, "cascade": cascade, "horizon": horizon}
        plan = solve_around(network, keep, include, limits | search | judged, progress)
        return _with_totals(network, plan)
    request = checked_request(
        network,
        Objective.of(network, theta, cascade, horizon),
        k,
        ratio=ratio,
        budget=budget,
        method=method,
        seed=seed,
        time_limit=time_limit,
        include=include,
        exclude=exclude,
        teams=teams,
        help_days=help_days,
    )
    plan = plan_for(leaving_time(request), progress)
    return _with_totals(network, with_free_choice(request, plan, progress))


def _with_totals(network: SupplyNetwork, plan: Plan) -> Plan:
    """Only the orphaned products tell whether weights count: a search on a graph sees no others."""
    from rss.model.objective import Objective

    objective, totals = Objective.of_plan(plan), dict[str, Any]()
    if objective.horizon is not None:
        return plan
    weights = network.product_weight
    if (weights != 1).any() and (weights[objective.damage(network).orphaned] != 1).any():
        totals["total_product_weight"] = weights.sum() + network.omitted_weight
    if (network.manufacturer_weight != 1).any():
        totals["total_manufacturer_weight"] = network.manufacturer_weight.sum()
    totals = {key: float(f"{total:.13g}") for key, total in totals.items()}  # in any order of sum
    return replace(plan, **totals)


def plan_for(
    request: Request,
    progress: Progress = silent,
    *,
    effort: float = 1.0,
    seeks_proof: bool = True,
) -> Plan:
    """The plan that answers a checked request. Ctrl-C returns the best plan so far.

    The search does `effort` times its usual work. Without a horizon and `seeks_proof`, the
    default method tries a proof only where that saves time.
    """
    if request.objective.horizon is not None:
        from rss.solver.schedule.planner import Scheduler

        return Scheduler(request, progress).schedule(effort)
    from rss.solver.selection.planner import Planner

    return Planner(request, progress).plan(effort=effort, seeks_proof=seeks_proof)


def sweep(
    request: Request, limits: Sequence[float], progress: Progress = silent, *, rough: bool = False
) -> list[Plan]:
    """One plan for each limit, in the order given, for a request with no horizon.

    The limits stand in for the request's own: budgets if it has a budget, or else values of K.
    A higher limit never does worse. Each plan is at least as good as `plan_for` finds, unless the
    sweep is `rough`: then all share the work of a few searches.
    Ctrl-C raises KeyboardInterrupt.
    """
    from rss.solver.selection.planner import plans_for_limits

    return plans_for_limits(request, limits, progress, rough)
