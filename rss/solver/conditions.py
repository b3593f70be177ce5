"""What forcing, barring or keeping suppliers costs: a second search, with a free choice."""

from dataclasses import replace
from typing import Any

import numpy as np

from rss.errors import InputError
from rss.model.plan import Plan, Schedule, conditional
from rss.progress import Progress
from rss.solver import plan_for
from rss.solver.request import Request
from rss.wording import labelled

_SHARE_OF_TIME = 0.2  # of a time limit, for the second search


def _binds(request: Request) -> bool:
    return bool(request.include.any() or (request.exclude & request.network.disrupted).any())


def leaving_time(request: Request) -> Request:
    """The request for the first search."""
    if request.time_limit is None or not _binds(request):
        return request
    return replace(request, time_limit=request.time_limit * (1 - _SHARE_OF_TIME))


def with_free_choice(request: Request, plan: Plan, progress: Progress) -> Plan:
    """The plan for this request, with its `unforced_` fields and the names of the excluded."""
    ids, names = request.network.suppliers, request.network.supplier_names
    label = {ids[s]: labelled(ids[s], names[s]) for s in np.flatnonzero(request.exclude)}
    barred = tuple(label.get(key, key) for key in plan.exclude)
    plan = replace(plan, time_limit=request.time_limit, exclude_names=barred or None)
    if not (plan.include or plan.exclude):
        return plan
    plan = replace(plan, notes=conditional(plan.notes))
    if plan.stop_reason == "interrupted":
        return plan
    if not _binds(request):
        return replace(plan, **_figures(plan, plan))
    nobody = np.zeros_like(request.include)
    question = replace(
        request,
        include=nobody,
        exclude=nobody,
        method="evns" if request.method == "exact" else request.method,  # a proof may take long
        time_limit=request.time_limit and request.time_limit * _SHARE_OF_TIME,
    )
    try:
        free = plan_for(question, lambda text, done: progress(f"With a free choice. {text}", done))
    except InputError:  # an excluded supplier may lack the days that its help would take
        return plan
    if free.stop_reason == "interrupted":
        return replace(plan, stop_reason="interrupted")
    return replace(
        plan, **_figures(plan, free), solve_seconds=plan.solve_seconds + free.solve_seconds
    )


def _figures(plan: Plan, free: Plan) -> dict[str, Any]:
    """The plan itself is open to a free choice too, so it stands unless that finds better."""
    margin = max(1e-9 * (1 - plan.before.objective), 1e-14)  # for rounding
    best = free if free.after.objective > plan.after.objective + margin else plan
    own = {pick.id for pick in plan.suppliers}
    figures: dict[str, Any] = {
        "unforced_objective": best.after.objective,
        "unforced_optimal": free.optimal,
        "unforced_picks": tuple(labelled(p.id, p.name) for p in best.suppliers if p.id not in own),
    }
    if isinstance(best, Schedule):
        figures["unforced_lost_days"] = best.after.lost_days
        figures["unforced_lost_value"] = best.after.lost_value
    return figures
