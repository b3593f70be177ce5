"""`rss.explain`: check that a plan was made for this network, and give its reasons."""

from typing import overload

from rss.analysis.reasons.outcome import PlanOutcome
from rss.analysis.reasons.picks import explain_picks
from rss.analysis.reasons.results import Reasons, ScheduleReasons
from rss.analysis.reasons.visits import explain_visits
from rss.model.dated_answer import with_dates_of
from rss.model.network import SupplyNetwork
from rss.model.plan import Plan, Schedule


@overload
def explain(network: SupplyNetwork, plan: Schedule) -> ScheduleReasons: ...
@overload
def explain(network: SupplyNetwork, plan: Plan) -> Reasons: ...
def explain(network: SupplyNetwork, plan: Plan) -> Reasons:
    """Give the reasons for a plan that was made for this network and its present disruption.

    Days count from the plan's own `today`, whichever day it is now.

    Args:
        network: The network, with the disruption that the plan answers. For a stale plan, that
            is `Graph.pull(plan)`.
        plan: From `rss.solve`, `Graph.optimize` or `Graph.plan`.
    """
    return reasons_of(PlanOutcome.of(network, plan))


def reasons_of(outcome: PlanOutcome) -> Reasons:
    """Give the reasons for a plan that has been evaluated already."""
    if outcome.plan.horizon is None:
        return explain_picks(outcome)
    return with_dates_of(outcome.plan, explain_visits(outcome))
