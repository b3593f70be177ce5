"""What one more failure would cost over a horizon, and from which day on it costs anything.

That day is the time to survive. `rss critical` sets it beside the time to recover: a supplier that
needs 30 days to recover is a risk if its buyers survive only 12 days without it.
"""

import math
from collections.abc import Sequence

import numpy as np

from rss.analysis.delays import AddedLoss, DelayedOutage
from rss.model.days import days_of
from rss.model.event import Event
from rss.model.network import Flags, SupplyNetwork
from rss.model.objective import Objective
from rss.model.outage import DAY_TOLERANCE
from rss.model.result import DAY_DECIMALS
from rss.model.transit import SHARE_TOLERANCE

# Where the day is found by halving:
_PRECISION = 1e-7  # days
_DECIMALS_FOUND = 6


class Survival:
    """Answers for any suppliers that fail together now, on top of the present disruption.

    Attributes:
        no_loss: The loss of a failure that nobody notices.
    """

    def __init__(self, network: SupplyNetwork, objective: Objective) -> None:
        """Start from the present disruption, with no help."""
        event = Event.of(network)
        self._network = network
        self._state = DelayedOutage(network, objective, days_of(network, event))
        self._recovery_days: list[float] = event.recovery_days.tolist()
        self._value_per_day: list[float] = network.value_per_day.tolist()
        self._counts_money = objective.counts_money(network)
        self.no_loss = AddedLoss(0.0, 0, 0, days=0.0, value=0.0 if self._counts_money else None)

    def may_matter_alone(self) -> Flags:
        """Flag each supplier with a product whose need the others do not meet from day 0."""
        supplies = self._network.supplies
        spare = np.array(self._state.spare)[supplies.indices]
        is_needed = self._network.capacity_share > spare + SHARE_TOLERANCE
        matters = np.zeros(len(self._network.suppliers), bool)
        matters[supplies.tocoo().row[is_needed]] = True
        return matters

    def recovery_days(self, suppliers: Sequence[int]) -> float | None:
        """Return the longest of their times to recover, or None if one of them is not given."""
        longest = max((self._recovery_days[each] for each in suppliers), default=math.inf)
        return longest if longest < math.inf else None

    def loss(self, suppliers: Sequence[int], *, knock_on: bool = True) -> AddedLoss:
        """Return what is lost if each of the suppliers is out for its own time to recover."""
        until = {supplier: self._recovery_days[supplier] for supplier in suppliers}
        change = self._state.delay(until, knock_on=knock_on)
        objective = self._state.objective_lost(change)
        added = self._state.added_days(change)
        self._state.undo(change)
        value = None
        if self._counts_money:
            value = math.fsum(self._value_per_day[firm] * days for firm, days in added.items())
        return AddedLoss(objective, len(change.late), len(added), math.fsum(added.values()), value)

    def survive_days(self, suppliers: Sequence[int]) -> float | None:
        """Return their longest outage that adds no loss, or None if even the longest adds none."""
        state = self._state
        failing = set(suppliers)
        costs_from = math.inf
        spreads_from = math.inf
        for product in state.at_risk(suppliers):
            owner = state.owner[product]
            if state.product_worth[product]:
                costs_from = min(costs_from, self._lasts(product, failing, state.late[product]))
            if state.manufacturer_worth[owner]:
                costs_from = min(costs_from, self._lasts(product, failing, state.lost[owner]))
            elif owner in state.selling:  # it counts for nothing itself, but its buyers may
                spreads_from = min(spreads_from, self._lasts(product, failing, state.lost[owner]))

        latest = min(costs_from, state.horizon)
        if spreads_from < latest and self._costs_anything(suppliers, latest):
            costs_from = self._last_free_day(suppliers, spreads_from, latest)
        if costs_from == math.inf:
            return None
        return round(costs_from, DAY_DECIMALS)

    def _lasts(self, product: int, failing: set[int], allowed: float) -> float:
        """Return how long `failing` can be out until a product is over `allowed` days late."""
        state = self._state
        arrivals = sorted(
            (state.out[supplier], share, supplier in failing)
            for supplier, share in state.sources(product)
        )
        arrivals.append((state.horizon, 0.0, False))
        slack = state.cover[product] + allowed - state.short(product)  # in days of use
        share_of_all = 0.0
        share_of_others = 0.0
        since = 0.0
        for day, share, fails in arrivals:
            # Until `day`, each day of the outage adds this much to the shortage.
            rate = min(share_of_all, 1) - min(share_of_others, 1)
            added = rate * (day - since)
            if rate > SHARE_TOLERANCE and added > slack + DAY_TOLERANCE:
                return since + max(slack, 0) / rate
            slack -= added
            since = day
            share_of_all += share
            if not fails:
                share_of_others += share
        return math.inf

    def _costs_anything(self, suppliers: Sequence[int], days: float) -> bool:
        """Tell whether the objective falls if the suppliers are out for so many days."""
        change = self._state.delay(dict.fromkeys(suppliers, days))
        lost = self._state.objective_lost(change)
        self._state.undo(change)
        return lost != 0

    def _last_free_day(self, suppliers: Sequence[int], free: float, costly: float) -> float:
        """Find by halving where an outage starts to cost, between a free and a costly length."""
        while costly - free > _PRECISION:
            middle = (free + costly) / 2
            if self._costs_anything(suppliers, middle):
                costly = middle
            else:
                free = middle
        return round(free, _DECIMALS_FOUND)
