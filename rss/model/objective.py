"""What a plan is judged by: one value, made from a caller's arguments and passed on whole."""

from __future__ import annotations

from dataclasses import dataclass

from rss.arguments import checked_number
from rss.model.damage import Damage, cascaded_damage, direct_damage
from rss.model.network import Flags, Numbers, SupplyNetwork
from rss.model.plan import Metrics


@dataclass(frozen=True)
class Objective:
    """H = theta x availability + (1 - theta) x filling (Eq. 7), with or without a cascade."""

    theta: float = 0.5
    cascade: bool = False

    def __post_init__(self) -> None:
        theta = checked_number("theta", self.theta, "a number between 0 and 1", most=1)
        vars(self).update(theta=theta, cascade=bool(self.cascade))

    def damage(self, network: SupplyNetwork, down: Flags | None = None) -> Damage:
        """When the suppliers in `down` (by default the disrupted ones) have stopped."""
        return (cascaded_damage if self.cascade else direct_damage)(network, down)

    def score(self, network: SupplyNetwork, damage: Damage) -> Metrics:
        """Availability r_A (Eq. 1), filling r_F (Eq. 3) and H."""
        availability = _share_kept(network.product_weight, damage.orphaned, network.omitted_weight)
        filling = _share_kept(network.manufacturer_weight, damage.unfilled)
        return Metrics(availability, filling, self.combine(availability, filling))

    def combine(self, availability: float, filling: float) -> float:
        return self.theta * availability + (1 - self.theta) * filling

    def worth(self, network: SupplyNetwork) -> tuple[Numbers, Numbers]:
        """What each product, and each manufacturer, adds to H while it is supplied or filled."""
        product_total = float(network.product_weight.sum()) + network.omitted_weight
        manufacturer_total = float(network.manufacturer_weight.sum())
        return (
            network.product_weight * (self.theta / (product_total or 1)),
            network.manufacturer_weight * ((1 - self.theta) / (manufacturer_total or 1)),
        )


def _share_kept(weights: Numbers, lost: Flags, omitted: float = 0.0) -> float:
    total = float(weights.sum()) + omitted
    return (float(weights[~lost].sum()) + omitted) / total if total else 1.0
