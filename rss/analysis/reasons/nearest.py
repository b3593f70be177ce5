"""The unfilled manufacturers that the least further help would fill."""

import heapq
from collections import defaultdict
from functools import cache

import numpy as np

from rss.analysis.reasons.results import (
    Nearest,
)
from rss.model.damage import Damage
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.model.result import DECIMALS, Firm, manufacturer_at, supplier_at

_LISTED, _TRIED = 10, 50


def nearest(
    network: SupplyNetwork,
    down: Flags,
    now: Damage,
    best: Damage,
    *,
    rescuers: dict[int, Indices],
    gain: Numbers,
    by_cost: bool,
    objective: Objective,
) -> list[Nearest]:
    """`best` is the damage with all allowed help. One-supplier answers are exact, others greedy."""
    price = (network.recovery_cost if by_cost else np.ones(len(down))) * down
    lacking = np.bincount(network.required_by[now.orphaned], minlength=len(now.unfilled))
    firm = objective.firms(network)
    waits_for = np.where(np.append(now.unfilled, False)[firm], firm, -1)
    # A source that lacks inputs itself is guessed to need one more supplier for each of them.
    typical = float(price[down].mean()) if down.any() else 0.0
    effort = price + typical * np.append(lacking, 0)[waits_for]

    @cache
    def sources_for(manufacturer: int) -> list[int]:
        first, last = network.required_by.searchsorted([manufacturer, manufacturer + 1])
        starts, sources = network.sources.indptr, network.sources.indices
        offers: dict[int, set[int]] = defaultdict(set)
        for product in (first + np.flatnonzero(now.orphaned[first:last])).tolist():
            row = sources[starts[product] : starts[product + 1]]
            for supplier in row[best.operating[row]].tolist():
                offers[supplier].add(product)
        return _cover(offers, effort)

    def help_for(manufacturer: int) -> list[int]:
        helped, seen, waiting = set(), {-1, manufacturer}, [manufacturer]
        while waiting:
            for supplier in sources_for(waiting.pop()):
                if down[supplier]:
                    helped.add(supplier)
                if (seller := int(waits_for[supplier])) not in seen:
                    seen.add(seller)
                    waiting.append(seller)
        return sorted(helped)

    def outlay(suppliers: list[int]) -> tuple[float, int]:
        return float(price[suppliers].sum()), len(suppliers)

    def cheapest_for(manufacturer: int) -> list[int]:
        alone = rescuers[manufacturer]
        ranked = alone[np.lexsort((-gain[alone].round(DECIMALS), price[alone]))]
        if len(alone) and not by_cost:
            return ranked[:1].tolist()
        return min(filter(None, (ranked[:1].tolist(), help_for(manufacturer))), key=outlay)

    def promise(manufacturer: int) -> tuple[float, float]:
        if len(alone := rescuers[manufacturer]):
            return price[alone].min(), -round(float(gain[alone].max()), DECIMALS)
        return typical * (1 + lacking[manufacturer]), -network.manufacturer_weight[manufacturer]

    fillable = np.flatnonzero(now.unfilled & ~best.unfilled).tolist()
    tried = heapq.nsmallest(_TRIED, fillable, key=promise)
    needed = {m: cheapest_for(m) for m in tried}
    merit = {m: round(float(gain[needed[m]].sum()), DECIMALS) for m in tried}
    return [
        Nearest(
            *manufacturer_at(network, m),
            suppliers=[Firm(*supplier_at(network, s)) for s in needed[m]],
            cost=float(network.recovery_cost[needed[m]].sum()),
        )
        for m in sorted(needed, key=lambda m: (outlay(needed[m]), -merit[m], m))[:_LISTED]
    ]


def _cover(offers: dict[int, set[int]], effort: Numbers) -> list[int]:
    """Suppliers that between them offer everything: least effort per product first, none spare."""
    missing = set().union(*offers.values())
    queue = [(float(effort[s]) / len(sold), -len(sold), s) for s, sold in offers.items()]
    heapq.heapify(queue)
    chosen, times = [], dict.fromkeys(missing, 0)
    while missing:
        _, promised, supplier = heapq.heappop(queue)
        new = len(offers[supplier] & missing)
        if new == -promised:
            chosen.append(supplier)
            missing -= offers[supplier]
            times.update((product, times[product] + 1) for product in offers[supplier])
        elif new:
            heapq.heappush(queue, (float(effort[supplier]) / new, -new, supplier))
    kept = []
    for supplier in sorted(chosen, key=lambda s: -effort[s]):
        if all(times[product] > 1 for product in offers[supplier]):
            times.update((product, times[product] - 1) for product in offers[supplier])
        else:
            kept.append(supplier)
    return kept
