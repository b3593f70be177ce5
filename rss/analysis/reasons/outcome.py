"""A plan, evaluated again on the network that it was made for. Its reasons start from this."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rss.analysis.outlook import Stop, stops_by_row
from rss.analysis.timeline import Timeline
from rss.errors import RssError
from rss.messages import analysis as messages
from rss.model.bill import outside_suppliers
from rss.model.days import Days, as_of_plan
from rss.model.evaluation import Evaluation, days_before, evaluate
from rss.model.event import disrupted_positions
from rss.model.network import Flags, NetworkPart, SupplyNetwork
from rss.model.objective import Objective
from rss.model.outage import Outage
from rss.model.plan import Plan

_TOLERANCE = 1e-9  # of the objective, between what a plan states and what the network gives
_BUDGET_SLACK = 1e-15  # decimals are not exact in binary


@dataclass(frozen=True)
class DatedOutage:
    """An outage with the days on which things run out, and with who stops."""

    days: Days
    outage: Outage
    timeline: Timeline
    stops: dict[int, Stop]  # as `stops_by_row` gives them

    @classmethod
    def of(cls, network: SupplyNetwork, days: Days, evaluation: Evaluation) -> DatedOutage:
        """Date the outage of an evaluation over a horizon."""
        outage = evaluation.outage
        assert outage is not None
        timeline = Timeline.of(network, days, outage)
        return cls(days, outage, timeline, stops_by_row(network, outage, timeline))


@dataclass(frozen=True)
class PlanOutcome:
    """The state of a network with no help, and with a plan."""

    network: SupplyNetwork
    plan: Plan
    objective: Objective
    picks: list[int]  # their positions, in the plan's order
    may_help: Flags  # per supplier: it is still down, not excluded and no own assembly
    unaided: Days
    helped: Days
    before: Evaluation  # of `unaided`
    after: Evaluation  # of `helped`

    @classmethod
    def of(cls, network: SupplyNetwork, plan: Plan) -> PlanOutcome:
        """Evaluate a plan. Raise RssError if the network does not give the plan's own figures."""
        network = as_of_plan(network, plan)
        objective = Objective.of_plan(plan)
        picks, excluded = plan_positions(network, plan)
        unaided = days_before(network, plan)
        helped = unaided.with_help(picks, [pick.finish or 0.0 for pick in plan.suppliers])
        before = evaluate(network, objective, unaided)
        after = evaluate(network, objective, helped)
        for found, stated in ((before.metrics, plan.before), (after.metrics, plan.after)):
            if abs(found.objective - stated.objective) > _TOLERANCE:
                raise RssError(messages.plan_does_not_fit_network(plan.id))
        may_help = helped.down & ~excluded & outside_suppliers(network)
        return cls(network, plan, objective, picks, may_help, unaided, helped, before, after)

    @cached_property
    def dated_before(self) -> DatedOutage:
        """What runs out when with no help. The plan must have a horizon."""
        return DatedOutage.of(self.network, self.unaided, self.before)

    @cached_property
    def dated_after(self) -> DatedOutage:
        """What runs out when with the plan, which must have a horizon."""
        return DatedOutage.of(self.network, self.helped, self.after)

    def spare_budget(self) -> float:
        """Return the budget that the plan leaves unspent. It is infinite if there is no budget."""
        if self.plan.budget is None:
            return math.inf
        return self.plan.budget * (1 + _BUDGET_SLACK) - self.plan.cost


def plan_positions(network: SupplyNetwork, plan: Plan) -> tuple[list[int], Flags]:
    """Return the positions of a plan's picks, and flags for the suppliers that it excludes.

    Raises:
        RssError: The plan is stale and this is not the network that it saw, or a pick is not down.
    """
    position = disrupted_positions(network)
    is_past = isinstance(network, NetworkPart) and network.is_past
    all_are_down = all(pick.id in position for pick in plan.suppliers)
    if (plan.stale and not is_past) or not all_are_down:
        raise RssError(messages.plan_does_not_fit_network(plan.id))
    excluded = np.zeros(len(network.suppliers), bool)
    excluded[[position[supplier] for supplier in plan.exclude if supplier in position]] = True
    return [position[pick.id] for pick in plan.suppliers], excluded
