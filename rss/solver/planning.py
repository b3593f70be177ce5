"""Hand a request to the search that suits it. Each search is heavy, and loads when first used."""

from collections.abc import Sequence

from rss.model.plan import Plan
from rss.progress import Progress, silent
from rss.solver.request import Request


def plan_for(
    request: Request,
    progress: Progress = silent,
    *,
    effort: float = 1.0,
    seeks_proof: bool = True,
) -> Plan:
    """Search for the plan that answers a request. Ctrl-C returns the best plan so far.

    Args:
        request: The question, checked against its network.
        progress: Called with a message and the share done, or None.
        effort: The search does this many times its usual work.
        seeks_proof: If not, and there is no horizon, the default method tries a proof only where
            that saves time.
    """
    if request.objective.horizon is not None:
        from rss.solver.schedule.planner import Scheduler

        return Scheduler(request, progress).schedule(effort)
    from rss.solver.selection.planner import Planner

    return Planner(request, progress).plan(effort=effort, seeks_proof=seeks_proof)


def sweep(
    request: Request, limits: Sequence[float], progress: Progress = silent, *, rough: bool = False
) -> list[Plan]:
    """Return one plan for each limit, in the order given. A higher limit never does worse.

    Ctrl-C raises KeyboardInterrupt.

    Args:
        request: One with no horizon.
        limits: These stand in for its own: budgets if it has a budget, or else values of K.
        progress: Called with a message and the share done, or None.
        rough: Let all the plans share the work of a few searches. Without it, each is at least as
            good as `plan_for` would find.
    """
    from rss.solver.selection.planner import plans_for_limits

    return plans_for_limits(request, limits, progress, rough)
