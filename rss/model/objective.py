"""What a plan is judged by: one value, made from a caller's arguments and passed on whole."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date

import numpy as np

from rss.arguments import Unstated, checked_number
from rss.errors import InputError, UsageError
from rss.messages import questions as messages
from rss.messages.uncertainty import question_takes_no_partial_stops
from rss.model.damage import Damage, cascaded_damage, direct_damage
from rss.model.dates import DaysUntil, horizon_of
from rss.model.days import Days, days_of
from rss.model.event import Event
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork, today_of
from rss.model.outage import Outage, find_outage
from rss.model.partial import has_partial_stops, with_running_parts
from rss.model.past import Past, past_of
from rss.model.plan import Plan
from rss.model.stakes import stakes_of

_LONGEST_HORIZON = 1e6  # days


@dataclass(frozen=True)
class Objective:
    """H = theta x availability + (1 - theta) x filling (the paper's Eq. 7).

    Without a horizon it judges who operates in the end. With one, a product or a manufacturer
    counts for the share of the days on which it is supplied. `evaluation.evaluate` works it out.
    """

    theta: float = 0.5
    cascade: bool = False  # whether a manufacturer that stops also stops as a supplier
    horizon: float | None = None  # days
    # The caller left theta open, so `for_network` may choose it.
    is_theta_open: bool = field(default=False, compare=False, repr=False, kw_only=True)
    # The caller gave the horizon as a date, and so wants dates in the answer.
    wants_dates: bool = field(default=False, compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        """Check the values, and hold them as plain floats and bools."""
        if isinstance(self.theta, Unstated):
            object.__setattr__(self, "is_theta_open", True)
        if isinstance(self.horizon, DaysUntil):
            object.__setattr__(self, "wants_dates", True)
        theta = checked_number("theta", self.theta, "a number between 0 and 1", most=1)
        object.__setattr__(self, "theta", theta)
        object.__setattr__(self, "cascade", bool(self.cascade))
        if self.horizon is not None:
            wanted = "a number of days above 0, up to a million"
            horizon = checked_number(
                "horizon", self.horizon, wanted, most=_LONGEST_HORIZON, positive=True
            )
            object.__setattr__(self, "horizon", horizon)

    @classmethod
    def of_plan(cls, plan: Plan) -> Objective:
        """Return the objective that a plan was made for."""
        return cls(plan.theta, plan.cascade, plan.horizon, wants_dates=plan.until is not None)

    @classmethod
    def of(
        cls,
        network: SupplyNetwork,
        theta: float,
        cascade: bool,
        horizon: float | None,
        until: date | str | None = None,
    ) -> Objective:
        """Make the objective for a network from a caller's arguments."""
        if until is not None:
            horizon = horizon_of(horizon, until, today_of(network))
        return cls(theta, cascade, horizon).for_network(network)

    def for_network(self, network: SupplyNetwork) -> Objective:
        """Check that a network can be judged so, and settle what it decides.

        An open theta is 0 where money or sales count. Units always follow the tiers.
        """
        if not isinstance(network, SupplyNetwork):
            holds_one = hasattr(network, "network")  # such as a Reading
            raise UsageError(messages.not_a_network(type(network).__name__, holds_one))
        if self.horizon is not None and network.unusable:
            first_reason = next(iter(network.unusable.values()))
            raise InputError(first_reason)
        theta = self.theta
        if self.is_theta_open and (self.counts_money(network) or self.counts_units(network)):
            theta = 0.0
        cascade = self.cascade or (network.has_units and network.has_tiers)
        return Objective(theta, cascade, self.horizon, wants_dates=self.wants_dates)

    def network_for(self, network: SupplyNetwork) -> SupplyNetwork:
        """Return the network to work on. Only over a horizon does a partial stop deliver."""
        return network if self.horizon is None else with_running_parts(network)

    @property
    def direct(self) -> Objective:
        """The same without the cascade, to tell knock-on losses from direct ones."""
        return Objective(self.theta, False, self.horizon)

    @property
    def without_horizon(self) -> Objective:
        """The same for who operates in the end."""
        return Objective(self.theta, self.cascade)

    def firms(self, network: SupplyNetwork) -> Indices:
        """Return for each supplier the manufacturer whose failure stops it too, or -1."""
        if self.cascade:
            return network.same_firm
        return np.full(len(network.suppliers), -1)

    def counts_money(self, network: SupplyNetwork) -> bool:
        """Tell whether the loss is counted in money, which takes a horizon and some values."""
        return self.horizon is not None and stakes_of(network).has_money

    def counts_units(self, network: SupplyNetwork) -> bool:
        """Tell whether a plan saves the most units, because there are sales but no money."""
        if self.horizon is None or self.counts_money(network):
            return False
        return stakes_of(network).has_sales

    def manufacturer_weight(self, network: SupplyNetwork) -> Numbers:
        """Return how much each manufacturer's own days count in filling: its money, if any does."""
        if self.horizon is None:
            return network.manufacturer_weight
        stakes = stakes_of(network)
        if stakes.has_money or stakes.has_sales:
            return stakes.line_value
        return network.manufacturer_weight * stakes.is_reported

    def sale_weight(self, network: SupplyNetwork) -> Numbers:
        """Return how much each sale counts in filling: its money, or else its units."""
        if self.horizon is None:
            return np.empty(0)
        stakes = stakes_of(network)
        return stakes.sale_value if stakes.has_money else stakes.sale_units

    def filling_weight(self, network: SupplyNetwork) -> float:
        """Return what filling is a share of: the weight of all manufacturers and sales."""
        return float(self.manufacturer_weight(network).sum() + self.sale_weight(network).sum())

    def combine(self, availability: float, filling: float) -> float:
        """Return H for these two shares."""
        return self.theta * availability + (1 - self.theta) * filling

    def worth(self, network: SupplyNetwork) -> tuple[Numbers, Numbers]:
        """Return what each product, and each manufacturer, adds to H while it is supplied."""
        manufacturer_weight = self.manufacturer_weight(network)
        per_product_weight = self.theta / (network.totals.product_weight or 1)
        per_manufacturer_weight = (1 - self.theta) / (self.filling_weight(network) or 1)
        return (
            network.product_weight * per_product_weight,
            manufacturer_weight * per_manufacturer_weight,
        )

    def sale_worth(self, network: SupplyNetwork) -> Numbers:
        """Return what each sale adds to H while its customers are supplied."""
        return self.sale_weight(network) * (1 - self.theta) / (self.filling_weight(network) or 1)

    def damage(self, network: SupplyNetwork, down: Flags | None = None) -> Damage:
        """Return who has no supply while `down` are stopped. By default those are the disrupted."""
        if self.cascade:
            return cascaded_damage(network, down)
        return direct_damage(network, down)

    def past(self, network: SupplyNetwork) -> Past | None:
        """Return what the event has done until today. That takes a horizon and a calendar."""
        return None if self.horizon is None else past_of(network, self.cascade)

    def days(
        self, network: SupplyNetwork, event: Event | None = None, help_days: float | None = None
    ) -> Days:
        """Return what `days_of` does, with the stock brought forward to today."""
        if self.horizon is not None and has_partial_stops(network):  # see `network_for`
            raise UsageError(question_takes_no_partial_stops())
        past = self.past(network)
        return days_of(network, event, help_days, past.needs if past else None)

    def outage(self, network: SupplyNetwork, days: Days | None = None) -> Outage:
        """Return the days that are lost within the horizon. By default nobody is helped."""
        assert self.horizon is not None
        if days is None:
            days = self.days(network)
        return find_outage(network, days, self.horizon, self.cascade)
