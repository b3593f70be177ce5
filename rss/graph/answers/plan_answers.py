"""All that is stored with a plan, worked out before the network is locked."""

from __future__ import annotations

from dataclasses import dataclass

from rss.analysis.reasons.explaining import reasons_of
from rss.analysis.reasons.outcome import PlanOutcome
from rss.analysis.reasons.results import Reasons
from rss.graph.answers.forecasts import forecast_properties
from rss.graph.answers.parts import MissingParts
from rss.graph.answers.picks import pick_properties
from rss.graph.store.schema import Properties
from rss.model.network import SupplyNetwork
from rss.model.plan import Plan


@dataclass(frozen=True)
class PlanAnswers:
    """A plan with its reasons, and the properties of its links."""

    outcome: PlanOutcome
    reasons: Reasons
    picks: list[Properties]  # of each RECOVERS, in the plan's order
    forecasts: dict[int, Properties]  # of each FORECASTS, by its row in `stops_by_row`
    parts: MissingParts

    @classmethod
    def of(cls, network: SupplyNetwork, plan: Plan) -> PlanAnswers:
        """Work out the answers. Raise RssError if the plan was not made for this network."""
        outcome = PlanOutcome.of(network, plan)
        reasons = reasons_of(outcome)
        picks = pick_properties(outcome, reasons)
        return cls(outcome, reasons, picks, forecast_properties(outcome), MissingParts(outcome))
