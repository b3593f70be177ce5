"""Plans for many limits at once, for far less work than one search for each."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from rss.model.network import SupplyNetwork
from rss.model.plan import Plan
from rss.progress import Progress, silent
from rss.solver.planner import Planner
from rss.solver.request import checked_request

_FULL_SEARCHES = 5  # the work of this many separate searches is shared among the limits


def sweep(
    network: SupplyNetwork,
    limits: Sequence[float],
    *,
    by_budget: bool = False,
    theta: float = 0.5,
    seed: int = 0,
    include: Iterable[str] = (),
    exclude: Iterable[str] = (),
    cascade: bool = False,
    progress: Progress = silent,
) -> list[Plan]:
    """One plan for each K, or budget, in the order given. A higher limit never does worse."""
    if not len(limits):
        return []
    request = checked_request(
        network,
        None if by_budget else 0,
        budget=0.0 if by_budget else None,
        theta=theta,
        seed=seed,
        exclude=exclude,
        cascade=cascade,
    )
    request = replace(request, include=network.flags_for(include))
    requests = {limit: request.with_limit(limit) for limit in limits}
    plans: dict[float, Plan] = {}

    def report(message: str, done: float | None) -> None:
        progress(f"Plan {len(plans) + 1} of {len(requests)}. {message}", len(plans) / len(requests))

    planner = Planner(requests[max(requests)], report)
    for limit in sorted(requests):
        plans[limit] = planner.plan(limit, effort=min(1, _FULL_SEARCHES / len(requests)))
        if planner.clock.interrupted:
            raise KeyboardInterrupt
    return [plans[limit] for limit in limits]
