"""What a plan loses without one of its picks, and who would best take that pick's place."""

from collections.abc import Sequence

import numpy as np

from rss.analysis.reasons.rescue import Changes, Rescue
from rss.analysis.reasons.results import (
    Substitute,
    Without,
)
from rss.model.network import Indices, Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.model.plan import Plan
from rss.model.result import DECIMALS, Firm, manufacturer_at, supplier_at

__all__ = ["Swaps", "Without"]  # TEMPORARY


class Swaps:
    def __init__(self, network: SupplyNetwork, plan: Plan, rescue: Rescue) -> None:
        self._network, self._rescue = network, rescue
        self._product_worth, self._manufacturer_worth = Objective.of_plan(plan).worth(network)
        # The slack allows for decimals that are not exact in binary.
        self._spare = np.inf if plan.budget is None else plan.budget * (1 + 1e-15) - plan.cost
        rescuers, worth = _flat(
            [*rescue.products.values(), *rescue.manufacturers.values()],
            [
                *self._product_worth[list(rescue.products)].tolist(),
                *self._manufacturer_worth[list(rescue.manufacturers)].tolist(),
            ],
        )
        # What helping each supplier on top of the plan would add.
        self.gain: Numbers = np.bincount(rescuers, worth, len(network.suppliers)).astype(float)
        useful = np.flatnonzero(self.gain)
        keys = (network.recovery_cost[useful], -self.gain[useful].round(DECIMALS))
        self._ranking = useful[np.lexsort(keys)]
        self._ranked_cost = network.recovery_cost[self._ranking]

    def of(self, pick: int) -> tuple[Without, Substitute | None]:
        changes = self._rescue.without(pick)
        products = [p for p, (before, _) in changes.products.items() if before is None]
        stopped = sorted(m for m, (before, _) in changes.manufacturers.items() if before is None)
        loss = float(self._product_worth[products].sum() + self._manufacturer_worth[stopped].sum())
        firms = [Firm(*manufacturer_at(self._network, m)) for m in stopped]
        return Without(loss, len(products), firms), self._substitute(pick, changes, loss)

    def _substitute(self, pick: int, changes: Changes, loss: float) -> Substitute | None:
        sets: list[Indices] = []
        worths: list[float] = []
        is_lost_product: list[bool] = []
        for changed, worth in (
            (changes.products, self._product_worth),
            (changes.manufacturers, self._manufacturer_worth),
        ):
            for node, (before, after) in changed.items():
                for rescuers, sign in ((after, 1), (before, -1)):
                    if rescuers is not None and len(rescuers):
                        sets.append(rescuers)
                        worths.append(sign * worth[node])
                        is_lost_product.append(before is None and changed is changes.products)
        budget_left = self._spare + self._network.recovery_cost[pick]
        # The gains of all others stand as they are, so the head of the ranking speaks for them.
        others = self._best_within(budget_left, min(sum(map(len, sets)), len(self._ranking)) + 1)
        entries, change = _flat([*sets, others], [*worths, 0.0])
        rivals, place = np.unique(entries, return_inverse=True)
        gain = self.gain[rivals] + np.bincount(place, change)
        regained = np.bincount(place, _flat([*sets, others], [*is_lost_product, False])[1])
        cost = self._network.recovery_cost[rivals]
        merit = np.where(cost <= budget_left, gain.round(DECIMALS), 0)
        if not (merit > 0).any():
            return None
        tied = np.flatnonzero(merit == merit.max())
        best = tied[np.lexsort((cost[tied], -regained[tied]))[0]]
        return Substitute(
            *supplier_at(self._network, rivals[best]),
            cost=float(cost[best]),
            loss=round(loss - float(gain[best]), DECIMALS) + 0.0,
            products=int(regained[best]),
        )

    def _best_within(self, budget_left: float, count: int) -> Indices:
        reach = count
        while True:
            found = self._ranking[:reach][self._ranked_cost[:reach] <= budget_left]
            if len(found) >= count or reach >= len(self._ranking):
                return found[:count]
            reach *= 8


def _flat(sets: Sequence[Indices], values: Sequence[float]) -> tuple[Indices, Numbers]:
    """All members of all sets, each with the value of its set."""
    sizes = np.fromiter(map(len, sets), np.int64, len(sets))
    return np.concatenate([np.empty(0, np.int32), *sets]), np.repeat(np.array(values, float), sizes)
