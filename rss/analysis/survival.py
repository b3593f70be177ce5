"""Time to survive beside time to recover: what one more failure would cost, and from which day."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rss.analysis.what_if import Change, WhatIf
from rss.model.network import SupplyNetwork
from rss.model.objective import Objective
from rss.model.outage import DAY_TOLERANCE, SHARE_TOLERANCE, back_days
from rss.model.result import DAY_DECIMALS

_PRECISION = 1e-7  # days


@dataclass(frozen=True)
class Loss:
    """What a failure adds to the present damage."""

    objective: float = 0.0
    products: int = 0  # that are later than they were
    manufacturers: int = 0  # that lose more days than they did
    days: float = 0.0
    value: float = 0.0


class Survival:
    """Answers for any suppliers that fail together now, on top of the present disruption."""

    def __init__(self, network: SupplyNetwork, objective: Objective) -> None:
        self.state = WhatIf(network, objective, back_days(network))
        self._product_worth, self._worth = (each.tolist() for each in objective.worth(network))
        self._value = network.value_per_day.tolist()
        self._recovery = network.recovery_days

    def loss(self, suppliers: Sequence[int], *, knock_on: bool = True) -> Loss:
        """When each is out for its own recovery_days."""
        days = dict(zip(suppliers, self._recovery[list(suppliers)].tolist(), strict=True))
        return self._measured(self.state.delay(days, knock_on=knock_on))

    def survive_days(self, suppliers: Sequence[int]) -> float | None:
        """Their longest outage that adds no loss; None if none within the horizon does."""
        state, failing = self.state, set(suppliers)
        costs_from = spreads_from = math.inf
        for product in state.at_risk(suppliers):
            owner = state.owner[product]
            if self._product_worth[product]:
                costs_from = min(costs_from, self._lasts(product, failing, state.late[product]))
            if self._worth[owner]:
                costs_from = min(costs_from, self._lasts(product, failing, state.lost[owner]))
            elif owner in state.selling:  # it counts for nothing itself, but its buyers may
                spreads_from = min(spreads_from, self._lasts(product, failing, state.lost[owner]))

        def loss_after(days: float) -> float:
            return self._measured(state.delay(dict.fromkeys(suppliers, days))).objective

        latest = min(costs_from, state.horizon)
        if spreads_from < latest and loss_after(latest):
            costs_from = _last_day_without(loss_after, spreads_from, latest)
        return round(costs_from, DAY_DECIMALS) if costs_from < math.inf else None

    def _lasts(self, product: int, failing: set[int], allowed: float) -> float:
        """The longest outage of `failing` that leaves the product at most `allowed` days late."""
        state = self.state
        arrivals = sorted(
            (state.out[s], share, s in failing) for s, share in state.sources(product)
        )
        slack = state.stock[product] + allowed - state.short(product)
        covered = by_others = since = 0.0
        for day, share, fails in (*arrivals, (state.horizon, 0.0, False)):
            # Until `day`, each day of the outage adds this much to the shortage.
            rate = min(covered, 1) - min(by_others, 1)
            if rate > SHARE_TOLERANCE and rate * (day - since) > slack + DAY_TOLERANCE:
                return since + max(slack, 0) / rate
            slack, since = slack - rate * (day - since), day
            covered, by_others = covered + share, by_others + share * (not fails)
        return math.inf

    def _measured(self, change: Change) -> Loss:
        """Takes the change back, too."""
        state = self.state
        late = {p: state.late[p] - before for p, before in change.late.items()}
        lost = {m: state.lost[m] - before for m, before in change.lost.items()}
        state.undo(change)
        weighted = sum(self._product_worth[p] * days for p, days in late.items())
        weighted += sum(self._worth[m] * days for m, days in lost.items())
        value = math.fsum(self._value[m] * days for m, days in lost.items())
        return Loss(weighted / state.horizon, len(late), len(lost), math.fsum(lost.values()), value)


def _last_day_without(loss: Callable[[float], float], low: float, high: float) -> float:
    """Where a rising `loss` leaves 0, by halving. It is 0 at `low`, and not at `high`."""
    while high - low > _PRECISION:
        middle = (low + high) / 2
        low, high = (low, middle) if loss(middle) else (middle, high)
    return round(low, 6)
