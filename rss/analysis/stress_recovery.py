"""How much a plan for each drawn disruption wins back."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from rss.analysis.scenarios import Draw
from rss.analysis.spread import loss_spreads, spread_of
from rss.analysis.stress_results import (
    Recovery,
    Share,
)
from rss.model.network import SupplyNetwork
from rss.model.objective import Objective
from rss.model.plan import Metrics
from rss.model.result import supplier_at
from rss.solver import plan_for
from rss.solver.request import Request, checked_request

__all__ = ["Recovery", "plan_in", "recovery_of"]
_SCHEDULE_EFFORT = 0.1  # of one `rss optimize`, since there are a hundred or so

Outcome = tuple[Metrics, list[str]]  # the figures with the plan, and its suppliers' ids


def plan_in(
    draw: Draw, objective: Objective, search: dict[str, Any], network: SupplyNetwork, scenario: int
) -> Outcome:
    """`search` holds further arguments of `checked_request`."""
    hit = network.replace(disrupted=network.disrupted | draw.failing(network, scenario))
    effort = 1.0 if objective.horizon is None else _SCHEDULE_EFFORT
    plan = plan_for(checked_request(hit, objective, **search), effort=effort, seeks_proof=False)
    if plan.stop_reason == "interrupted":
        raise KeyboardInterrupt
    return plan.after, [pick.id for pick in plan.suppliers]


def recovery_of(request: Request, unaided: list[Metrics], plans: list[Outcome]) -> Recovery:
    network, after = request.network, [metrics for metrics, _ in plans]
    chosen = Counter(supplier for _, picks in plans for supplier in picks)
    shares = [
        Share(*supplier_at(network, s), chosen[supplier] / len(plans))
        for s, supplier in enumerate(network.suppliers)
        if supplier in chosen
    ]
    before, objectives = ([metrics.objective for metrics in each] for each in (unaided, after))
    _, intact = request.objective.assess(network, np.zeros_like(network.disrupted))
    lost = float(np.subtract(intact.objective, before).mean())
    gain = float(np.subtract(objectives, before).mean())
    recovery = Recovery(
        *(request.k, request.budget, request.method),
        objective=spread_of(after, "objective"),
        mean_gain=gain,
        share_won_back=gain / lost if lost > 0 else None,
        suppliers=sorted(shares, key=lambda entry: -entry.share),
        objectives=objectives,
    )
    if request.objective.horizon is None:
        return recovery
    return replace(recovery, teams=request.teams, **loss_spreads(after))
