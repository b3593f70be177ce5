"""What a plan is judged by: one value, made from a caller's arguments and passed on whole."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rss.arguments import Unstated, checked_number
from rss.errors import InputError, UsageError
from rss.model.damage import Damage, cascaded_damage, direct_damage
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork
from rss.model.outage import Outage, back_days, find_outage
from rss.model.plan import Metrics, Plan, Schedule, TimedMetrics


@dataclass(frozen=True)
class Objective:
    """H = theta x availability + (1 - theta) x filling (Eq. 7), with or without a cascade.

    Without a horizon it judges who operates in the end (`damage`, `score`). With one it judges
    the days lost until then (`outage`, `score_days`).
    """

    theta: float = 0.5
    cascade: bool = False
    horizon: float | None = None  # days

    def __post_init__(self) -> None:
        theta = checked_number("theta", self.theta, "a number between 0 and 1", most=1)
        vars(self).update(theta=theta, cascade=bool(self.cascade))
        if self.horizon is not None:
            wanted = "a number of days above 0, up to a million"
            days = checked_number("horizon", self.horizon, wanted, most=1e6, positive=True)
            vars(self).update(horizon=days)

    @classmethod
    def of_plan(cls, plan: Plan) -> Objective:
        return cls(plan.theta, plan.cascade, plan.horizon if isinstance(plan, Schedule) else None)

    @classmethod
    def of(
        cls, network: SupplyNetwork, theta: float, cascade: bool, horizon: float | None
    ) -> Objective:
        """From a caller's arguments. Where money counts, an unstated theta is 0."""
        if not isinstance(network, SupplyNetwork):
            hint = "; pass its `.network`" if hasattr(network, "network") else ""
            raise UsageError(
                f"The network must be a SupplyNetwork, not {type(network).__name__}{hint}."
            )
        objective = cls(theta, cascade, horizon)
        if horizon is not None and network.unusable:
            raise InputError(next(iter(network.unusable.values())))
        if isinstance(theta, Unstated) and objective.counts_money(network):
            return cls(0.0, cascade, horizon)
        return objective

    @property
    def direct(self) -> Objective:
        """The same without the cascade, to tell knock-on losses from direct ones."""
        return Objective(self.theta, False, self.horizon)

    def firms(self, network: SupplyNetwork) -> Indices:
        """For each supplier, the manufacturer whose failure stops it too, or -1."""
        return network.same_firm if self.cascade else np.full(len(network.suppliers), -1)

    def counts_money(self, network: SupplyNetwork) -> bool:
        return self.horizon is not None and "value_per_day" in network.given

    def manufacturer_weight(self, network: SupplyNetwork) -> Numbers:
        return network.value_per_day if self.counts_money(network) else network.manufacturer_weight

    def damage(self, network: SupplyNetwork, down: Flags | None = None) -> Damage:
        """When the suppliers in `down` (by default the disrupted ones) have stopped."""
        return (cascaded_damage if self.cascade else direct_damage)(network, down)

    def score(self, network: SupplyNetwork, damage: Damage) -> Metrics:
        """Availability r_A (Eq. 1), filling r_F (Eq. 3) and H."""
        availability = _share_kept(network.product_weight, damage.orphaned, network.omitted_weight)
        filling = _share_kept(network.manufacturer_weight, damage.unfilled)
        return Metrics(availability, filling, self.combine(availability, filling))

    def outage(self, network: SupplyNetwork, back: Numbers | None = None) -> Outage:
        """When each supplier is back on its day in `back`; by default, with no help."""
        assert self.horizon is not None
        back = back_days(network) if back is None else back
        return find_outage(network, back, self.horizon, self.cascade)

    def score_days(self, network: SupplyNetwork, outage: Outage) -> TimedMetrics:
        """As `score`, with each product and manufacturer lost for its share of the horizon."""
        availability = 1 - _mean(outage.late, network.product_weight) / outage.horizon
        filling = 1 - _mean(outage.lost, self.manufacturer_weight(network)) / outage.horizon
        money = float(network.value_per_day @ outage.lost) if self.counts_money(network) else None
        objective = self.combine(availability, filling)
        return TimedMetrics(availability, filling, objective, float(outage.lost.sum()), money)

    def assess(self, network: SupplyNetwork, down: Flags) -> tuple[Damage, Metrics]:
        """Who is hit when `down` stop and get no help, and the figures. Any day lost is a hit."""
        if self.horizon is None:
            damage = self.damage(network, down)
            return damage, self.score(network, damage)
        outage = self.outage(network, back_days(network, down))
        hit = Damage(outage.out == 0, outage.late > 0, outage.lost > 0)
        return hit, self.score_days(network, outage)

    def combine(self, availability: float, filling: float) -> float:
        return self.theta * availability + (1 - self.theta) * filling

    def worth(self, network: SupplyNetwork) -> tuple[Numbers, Numbers]:
        """What each product, and each manufacturer, adds to H while it is supplied or filled."""
        product_total = float(network.product_weight.sum()) + network.omitted_weight
        weight = self.manufacturer_weight(network)
        return (
            network.product_weight * (self.theta / (product_total or 1)),
            weight * ((1 - self.theta) / (float(weight.sum()) or 1)),
        )


def _share_kept(weights: Numbers, lost: Flags, omitted: float = 0.0) -> float:
    total = float(weights.sum()) + omitted
    return (float(weights[~lost].sum()) + omitted) / total if total else 1.0


def _mean(days: Numbers, weights: Numbers) -> float:
    total = float(weights.sum())
    return float((weights * days).sum()) / total if total else 0.0
