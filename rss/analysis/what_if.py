"""What a few later suppliers add to an outage, found by visiting only what they hold up.

This is a fast copy of the rule in `model/outage.py`: `benchmarks/analysis.py` times it beside one
evaluation for each supplier, and a test holds the two equal.
"""

from collections import Counter, deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache

from rss.model.damage import sells_as
from rss.model.network import Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.model.outage import (
    DAY_TOLERANCE,
    ROUNDS_FOR_CYCLES,
    SHARE_TOLERANCE,
    shares_of,
    unsettled_error,
)


@dataclass(frozen=True)
class Change:
    """Position -> days before the change."""

    out: dict[int, float] = field(default_factory=dict)
    late: dict[int, float] = field(default_factory=dict)
    lost: dict[int, float] = field(default_factory=dict)


class WhatIf:
    """The outage in which suppliers are `back` on those days, as lists that `delay` changes."""

    def __init__(self, network: SupplyNetwork, objective: Objective, back: Numbers) -> None:
        self.network, self.outage = network, objective.outage(network, back)
        self.horizon = self.outage.horizon
        self.out: list[float] = self.outage.out.tolist()
        self.late: list[float] = self.outage.late.tolist()
        self.lost: list[float] = self.outage.lost.tolist()
        self.stock: list[float] = network.stock_days.tolist()
        self.owner: list[int] = network.required_by.tolist()
        self.selling = sells_as(network) if objective.cascade else {}
        shares = shares_of(network)
        # Per product, the share beyond the need that is there from day 0.
        self.spare: list[float] = (shares @ (self.outage.out == 0).astype(float) - 1).tolist()

        @cache
        def sources(product: int) -> list[tuple[int, float]]:
            row = slice(shares.indptr[product], shares.indptr[product + 1])
            return list(zip(shares.indices[row].tolist(), shares.data[row].tolist(), strict=True))

        @cache
        def sales(supplier: int) -> list[tuple[int, float]]:
            row = slice(*network.supplies.indptr[supplier : supplier + 2])
            products, own = network.supplies.indices[row], network.capacity_share[row]
            return list(zip(products.tolist(), own.tolist(), strict=True))

        self.sources, self.sales = sources, sales  # each gives (position, capacity share) pairs

    def short(self, product: int) -> float:
        return short_days(
            [(self.out[s], share) for s, share in self.sources(product)], self.horizon
        )

    def at_risk(self, suppliers: Iterable[int]) -> list[int]:
        """The products that a delay of these suppliers can leave shorter."""
        change = Change()
        hit = self._keep_out(((supplier, self.horizon) for supplier in suppliers), change)
        self.undo(change)
        return list(hit)

    def delay(self, days: Mapping[int, float], *, knock_on: bool = True) -> Change:
        """Keep these suppliers out until at least their days."""
        change, rises = Change(), Counter[int]()
        waiting = deque(self._keep_out(days.items(), change))
        queued = set(waiting)
        while waiting:
            queued.remove(product := waiting.popleft())
            late = self.short(product) - self.stock[product]
            if late <= self.late[product] + DAY_TOLERANCE:
                continue
            change.late.setdefault(product, self.late[product])
            self.late[product], owner = late, self.owner[product]
            if late <= self.lost[owner] + DAY_TOLERANCE:
                continue
            change.lost.setdefault(owner, self.lost[owner])
            self.lost[owner] = late
            if knock_on and owner in self.selling:
                rises[owner] += 1
                if rises[owner] > ROUNDS_FOR_CYCLES:
                    raise unsettled_error(self.network.manufacturer_names[owner])
                hit = self._keep_out(((s, late) for s in self.selling[owner]), change)
                waiting.extend(p for p in hit if p not in queued)
                queued.update(hit)
        return change

    def undo(self, change: Change) -> None:
        for supplier, day in change.out.items():
            if day == 0:
                for product, share in self.sales(supplier):
                    self.spare[product] += share
        for days, before in zip(
            (self.out, self.late, self.lost), (change.out, change.late, change.lost), strict=True
        ):
            for position, day in before.items():
                days[position] = day

    def _keep_out(self, days: Iterable[tuple[int, float]], change: Change) -> dict[int, None]:
        """Returns the products that may now run short, each once and in a fixed order."""
        hit: dict[int, None] = {}
        for supplier, day in days:
            if (before := self.out[supplier]) < min(day, self.horizon):
                change.out.setdefault(supplier, before)
                self.out[supplier] = min(day, self.horizon)
                for product, share in self.sales(supplier):
                    self.spare[product] -= share * (before == 0)
                    if self.spare[product] < -SHARE_TOLERANCE:
                        hit[product] = None
        return hit


def short_days(arrivals: list[tuple[float, float]], horizon: float) -> float:
    """short_p, from each source's (day on which it is back, capacity share)."""
    gap, short, since = 1.0, 0.0, 0.0
    for day, share in sorted(arrivals):
        if day >= horizon:
            break
        short, since, gap = short + gap * (day - since), day, gap - share
        if gap < SHARE_TOLERANCE:
            return short
    return short + gap * (horizon - since)
