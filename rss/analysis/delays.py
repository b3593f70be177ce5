"""Work out what a few later suppliers add to an outage, by visiting only what they hold up.

This is a fast copy of the rule in `model/outage.py`, and uses its words. `benchmarks/analysis.py`
times it beside one evaluation for each supplier, and a test holds the two equal.
"""

from collections import Counter, deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from rss.model.damage import sells_as
from rss.model.days import Days
from rss.model.network import Numbers, SupplyNetwork, sold_by
from rss.model.objective import Objective
from rss.model.outage import DAY_TOLERANCE, ROUNDS_FOR_CYCLES, Outage, unsettled_error, unsold_days
from rss.model.transit import SHARE_TOLERANCE

# The other ends of a product's or a supplier's supply edges, each with its capacity share.
_EdgeEnds = list[tuple[int, float]]


@dataclass(frozen=True)
class Delay:
    """What one delay changed. Each dict maps a position to its days before the delay."""

    out: dict[int, float] = field(default_factory=dict)  # suppliers
    late: dict[int, float] = field(default_factory=dict)  # products
    lost: dict[int, float] = field(default_factory=dict)  # manufacturers


@dataclass(frozen=True)
class AddedLoss:
    """What a failure, or a dropped visit, adds to the present damage."""

    objective: float
    products: int  # that are orphaned, or later than they were
    manufacturers: int  # that are unfilled, or lose more days than they did
    days: float | None = None  # None without a horizon
    value: float | None = None  # None where money does not count


class DelayedOutage:
    """An outage in which suppliers can be delayed further, and such a delay undone.

    It holds plain lists, which are faster than arrays when read one value at a time.

    Attributes:
        outage: The outage before any delay.
        out: Per supplier, as in `Outage`. `late` and `lost` are likewise.
        cover: Per product, the days of use that its stock lasts.
        owner: Per product, its manufacturer.
        spare: Per product, the share beyond the need that is there from day 0.
        selling: In a cascade, the suppliers that each manufacturer sells as.
    """

    def __init__(self, network: SupplyNetwork, objective: Objective, days: Days) -> None:
        """Start from the outage that these days give."""
        self.outage = objective.outage(network, days)
        self.horizon = self.outage.horizon
        self.out: list[float] = self.outage.out.tolist()
        self.late: list[float] = self.outage.late.tolist()
        self.lost: list[float] = self.outage.lost.tolist()
        self.cover: list[float] = days.cover.tolist()
        self.owner: list[int] = network.required_by.tolist()
        self.selling = sells_as(network) if objective.cascade else {}
        share_on_day_0 = days.shares @ (self.outage.out == 0).astype(float)
        self.spare: list[float] = (share_on_day_0 - 1).tolist()

        product_worth, manufacturer_worth = objective.worth(network)
        self.product_worth: list[float] = product_worth.tolist()
        self.manufacturer_worth: list[float] = manufacturer_worth.tolist()
        self._network = network
        self._shares = days.shares
        self._firm = objective.firms(network)
        is_safe = ~network.disrupted & (self._firm < 0)  # it operates, and no cascade can stop it
        self._lacks_safe_sources = days.shares @ is_safe.astype(float) < 1 - SHARE_TOLERANCE
        self._sources: dict[int, _EdgeEnds] = {}
        self._sales: dict[int, _EdgeEnds] = {}

    def sources(self, product: int) -> _EdgeEnds:
        """List a product's suppliers, each with its capacity share."""
        if product not in self._sources:
            edges = slice(self._shares.indptr[product], self._shares.indptr[product + 1])
            suppliers = self._shares.indices[edges].tolist()
            shares = self._shares.data[edges].tolist()
            self._sources[product] = list(zip(suppliers, shares, strict=True))
        return self._sources[product]

    def sales(self, supplier: int) -> _EdgeEnds:
        """List a supplier's products, each with its capacity share."""
        if supplier not in self._sales:
            supplies = self._network.supplies
            edges = slice(supplies.indptr[supplier], supplies.indptr[supplier + 1])
            products = supplies.indices[edges].tolist()
            shares = self._network.capacity_share[edges].tolist()
            self._sales[supplier] = list(zip(products, shares, strict=True))
        return self._sales[supplier]

    def short(self, product: int) -> float:
        """Return short_p: the days of use of a product that are not delivered."""
        arrivals = [(self.out[supplier], share) for supplier, share in self.sources(product)]
        return _days_short(arrivals, self.horizon)

    def moved_to(self, days: Days) -> Outage:
        """Return the outage for days in which a few disrupted suppliers are back at other times.

        It starts from `outage`, whatever was delayed since, and passes the change on one tier in
        each round. So it does not hold if stopped firms supply each other in a cycle: they would
        keep each other waiting after the cause has gone.
        """
        back = np.minimum(days.back, self.horizon)
        out = self.outage.out
        late = self.outage.late.copy()
        lost = self.outage.lost
        for _ in range(len(self.selling) + 1):
            # `_firm` is -1 for a supplier that is no manufacturer, which picks the added 0.
            new_out = np.maximum(back, np.append(lost, 0.0)[self._firm])
            moved = np.flatnonzero(new_out != out).tolist()
            if not moved:
                break
            out = new_out
            for product in self._may_run_short(moved):
                late[product] = self._late_with(out, product)
            lost = np.zeros(len(lost))
            is_late = late > 0
            np.maximum.at(lost, self._network.required_by[is_late], late[is_late])
        return Outage(self.horizon, out, late, lost, unsold_days(days, out, lost, self.horizon))

    def _may_run_short(self, suppliers: list[int]) -> set[int]:
        """Collect these suppliers' products, but for those that safe sources supply in full."""
        products: set[int] = set()
        for supplier in suppliers:
            sold = sold_by(self._network, supplier)
            products.update(sold[self._lacks_safe_sources[sold]].tolist())
        return products

    def _late_with(self, out: Numbers, product: int) -> float:
        """Return late_p if each supplier is out until its day in `out`."""
        arrivals = [(out.item(supplier), share) for supplier, share in self.sources(product)]
        late = _days_short(arrivals, self.horizon) - self.cover[product]
        return late if late > DAY_TOLERANCE else 0.0

    def at_risk(self, suppliers: Iterable[int]) -> list[int]:
        """List the products that a delay of these suppliers can leave shorter."""
        trial = Delay()
        products = self._keep_out(dict.fromkeys(suppliers, self.horizon), trial)
        self.undo(trial)
        return products

    def delay(self, until: Mapping[int, float], *, knock_on: bool = True) -> Delay:
        """Keep some suppliers out until at least their days, and return what that changed.

        Args:
            until: The day for each of those suppliers.
            knock_on: If not, a manufacturer that loses more days is no later as a supplier.

        Raises:
            InputError: The days of a cycle of firms do not settle.
        """
        change = Delay()
        times_raised = Counter[int]()
        waiting = deque(self._keep_out(until, change))
        queued = set(waiting)
        while waiting:
            product = waiting.popleft()
            queued.remove(product)
            late = self.short(product) - self.cover[product]
            if late <= self.late[product] + DAY_TOLERANCE:
                continue
            change.late.setdefault(product, self.late[product])
            self.late[product] = late

            owner = self.owner[product]
            if late <= self.lost[owner] + DAY_TOLERANCE:
                continue
            change.lost.setdefault(owner, self.lost[owner])
            self.lost[owner] = late

            if not knock_on or owner not in self.selling:
                continue
            times_raised[owner] += 1
            if times_raised[owner] > ROUNDS_FOR_CYCLES:
                raise unsettled_error(self._network.manufacturer_names[owner])
            held_up = self._keep_out(dict.fromkeys(self.selling[owner], late), change)
            waiting.extend(each for each in held_up if each not in queued)
            queued.update(held_up)
        return change

    def objective_lost(self, change: Delay) -> float:
        """Return how far the objective fell by the latest delay."""
        of_products = sum(
            self.product_worth[product] * (self.late[product] - before)
            for product, before in change.late.items()
        )
        of_manufacturers = sum(
            self.manufacturer_worth[manufacturer] * (self.lost[manufacturer] - before)
            for manufacturer, before in change.lost.items()
        )
        return (of_products + of_manufacturers) / self.horizon

    def added_days(self, change: Delay) -> dict[int, float]:
        """Map each manufacturer that the latest delay stops for longer to the days that it adds."""
        return {firm: self.lost[firm] - before for firm, before in change.lost.items()}

    def undo(self, change: Delay) -> None:
        """Take the latest delay back."""
        for supplier, before in change.out.items():
            self.out[supplier] = before
            if before == 0:
                for product, share in self.sales(supplier):
                    self.spare[product] += share
        for product, before in change.late.items():
            self.late[product] = before
        for manufacturer, before in change.lost.items():
            self.lost[manufacturer] = before

    def _keep_out(self, until: Mapping[int, float], change: Delay) -> list[int]:
        """Raise the suppliers' days, and list once each product that may then run short."""
        at_risk: dict[int, None] = {}  # a set that keeps its order
        for supplier, day in until.items():
            before = self.out[supplier]
            after = min(day, self.horizon)
            if after <= before:
                continue
            change.out.setdefault(supplier, before)
            self.out[supplier] = after
            for product, share in self.sales(supplier):
                if before == 0:
                    self.spare[product] -= share
                if self.spare[product] < -SHARE_TOLERANCE:
                    at_risk[product] = None
        return list(at_risk)


def _days_short(arrivals: list[tuple[float, float]], horizon: float) -> float:
    """Return short_p from the day on which each source is back, and its capacity share."""
    gap = 1.0  # the share of the need that is not met
    short = 0.0
    since = 0.0
    for day, share in sorted(arrivals):
        if day >= horizon:
            break
        short += gap * (day - since)
        since = day
        gap -= share
        if gap < SHARE_TOLERANCE:
            return short
    return short + gap * (horizon - since)
