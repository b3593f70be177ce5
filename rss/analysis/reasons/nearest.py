"""Find the unfilled manufacturers that the least further help would fill.

Where one supplier suffices, the answer is exact. A longer list is a greedy cover: it suffices, but
a shorter one may exist. With units, the company's own assemblies are left out unless they are sold.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Mapping

import numpy as np

from rss.analysis.reasons.outcome import PlanOutcome
from rss.analysis.reasons.results import Nearest
from rss.model.damage import Damage
from rss.model.network import Indices, Numbers, manufacturer_at, sources_of, supplier_at
from rss.model.result import DECIMALS, Firm
from rss.model.stakes import stakes_of

_TRIED = 50  # manufacturers, the most promising first
_LISTED = 10
_NOBODY = -1


def nearest(
    outcome: PlanOutcome, with_all_help: Damage, rescuers: Mapping[int, Indices], gain: Numbers
) -> list[Nearest]:
    """List the manufacturers that need the fewest further suppliers, or the cheapest ones.

    Args:
        outcome: The plan. If it has a budget, costs count; or else the number of suppliers.
        with_all_help: The damage that would remain if every allowed supplier were helped.
        rescuers: For each unfilled manufacturer, the suppliers that alone would fill it.
        gain: What helping each supplier would add to the objective. It breaks ties.
    """
    network = outcome.network
    search = _FurtherHelp(outcome, with_all_help, rescuers, gain)
    is_fillable = outcome.after.hit.unfilled & ~with_all_help.unfilled
    fillable = np.flatnonzero(is_fillable & ~stakes_of(network).is_inner).tolist()
    tried = heapq.nsmallest(_TRIED, fillable, key=search.promise)
    needed = {manufacturer: search.cheapest_for(manufacturer) for manufacturer in tried}

    def distance(manufacturer: int) -> tuple[tuple[float, int], float, int]:
        """Sort by the outlay, and then by what the same help adds in all."""
        suppliers = needed[manufacturer]
        added = round(float(gain[suppliers].sum()), DECIMALS)
        return search.outlay(suppliers), -added, manufacturer

    return [
        Nearest(
            *manufacturer_at(network, manufacturer),
            suppliers=[Firm(*supplier_at(network, each)) for each in needed[manufacturer]],
            cost=float(network.recovery_cost[needed[manufacturer]].sum()),
        )
        for manufacturer in sorted(needed, key=distance)[:_LISTED]
    ]


class _FurtherHelp:
    """Finds the suppliers that would fill a manufacturer, on top of a plan."""

    def __init__(
        self,
        outcome: PlanOutcome,
        with_all_help: Damage,
        rescuers: Mapping[int, Indices],
        gain: Numbers,
    ) -> None:
        """Put a price on each supplier. `nearest` explains the arguments."""
        network = outcome.network
        after = outcome.after.hit
        self._network = network
        self._down = outcome.helped.down
        self._orphaned = after.orphaned
        self._can_operate = with_all_help.operating
        self._rescuers = rescuers
        self._gain = gain
        self._by_cost = outcome.plan.budget is not None
        self._price = np.where(self._down, network.recovery_cost if self._by_cost else 1.0, 0.0)
        self._typical_price = float(self._price[self._down].mean()) if self._down.any() else 0.0

        lacking_owners = network.required_by[after.orphaned]
        self._lacking = np.bincount(lacking_owners, minlength=len(after.unfilled))
        # Per supplier, the unfilled manufacturer that it is. A -1 picks the value that is appended.
        firm = outcome.objective.firms(network)
        self._waits_for = np.where(np.append(after.unfilled, False)[firm], firm, _NOBODY)
        # A source that lacks inputs itself is guessed to need one more supplier for each of them.
        own_lacks = np.append(self._lacking, 0)[self._waits_for]
        self._effort = self._price + self._typical_price * own_lacks
        self._covers: dict[int, list[int]] = {}

    def promise(self, manufacturer: int) -> tuple[float, float]:
        """Return a key that sorts manufacturers by a guess at their price, without a search.

        At the same price, the one whose filling gains more comes first.
        """
        alone = self._rescuers[manufacturer]
        if len(alone):
            most_gain = round(float(self._gain[alone].max()), DECIMALS)
            return self._price[alone].min(), -most_gain
        guess = self._typical_price * (1 + self._lacking[manufacturer])
        return guess, -self._network.manufacturer_weight[manufacturer]

    def outlay(self, suppliers: list[int]) -> tuple[float, int]:
        """Return the price of helping these suppliers, and how many they are."""
        return float(self._price[suppliers].sum()), len(suppliers)

    def cheapest_for(self, manufacturer: int) -> list[int]:
        """Return the least help found that fills a manufacturer."""
        alone = self._rescuers[manufacturer]
        if len(alone) == 0:
            return self._help_through_tiers(manufacturer)
        ranking = np.lexsort((-self._gain[alone].round(DECIMALS), self._price[alone]))
        single = [int(alone[ranking[0]])]
        if not self._by_cost:
            return single
        several = self._help_through_tiers(manufacturer)  # they may cost less together
        return min(single, several or single, key=self.outlay)

    def _help_through_tiers(self, manufacturer: int) -> list[int]:
        """Choose sources for what a manufacturer lacks, and so on for what those lack."""
        helped = set()
        seen = {_NOBODY, manufacturer}
        waiting = [manufacturer]
        while waiting:
            for supplier in self._sources_for(waiting.pop()):
                if self._down[supplier]:
                    helped.add(supplier)
                seller = int(self._waits_for[supplier])
                if seller not in seen:
                    seen.add(seller)
                    waiting.append(seller)
        return sorted(helped)

    def _sources_for(self, manufacturer: int) -> list[int]:
        """Choose suppliers that between them sell all of a manufacturer's orphaned products."""
        if manufacturer in self._covers:
            return self._covers[manufacturer]
        first, end = self._network.required_by.searchsorted([manufacturer, manufacturer + 1])
        offers: dict[int, set[int]] = defaultdict(set)
        for product in (first + np.flatnonzero(self._orphaned[first:end])).tolist():
            suppliers = sources_of(self._network, product)
            for supplier in suppliers[self._can_operate[suppliers]].tolist():
                offers[supplier].add(product)
        chosen = _greedy_cover(offers, self._effort)
        self._covers[manufacturer] = _without_spares(chosen, offers, self._effort)
        return self._covers[manufacturer]


def _greedy_cover(offers: Mapping[int, set[int]], effort: Numbers) -> list[int]:
    """Choose suppliers until all products are on offer, the least effort per new product first."""
    missing: set[int] = set().union(*offers.values())
    queue = [
        (float(effort[supplier]) / len(products), -len(products), supplier)
        for supplier, products in offers.items()
    ]
    heapq.heapify(queue)
    chosen = []
    while missing:
        _, minus_count, supplier = heapq.heappop(queue)
        count = len(offers[supplier] & missing)
        if count == -minus_count:  # its place in the queue still holds
            chosen.append(supplier)
            missing -= offers[supplier]
        elif count > 0:
            heapq.heappush(queue, (float(effort[supplier]) / count, -count, supplier))
    return chosen


def _without_spares(
    chosen: list[int], offers: Mapping[int, set[int]], effort: Numbers
) -> list[int]:
    """Drop each supplier whose products the others offer too, the greatest effort first."""
    times_offered = Counter(product for supplier in chosen for product in offers[supplier])
    kept = []
    for supplier in sorted(chosen, key=lambda supplier: -effort[supplier]):
        if all(times_offered[product] > 1 for product in offers[supplier]):
            times_offered.subtract(offers[supplier])
        else:
            kept.append(supplier)
    return kept
