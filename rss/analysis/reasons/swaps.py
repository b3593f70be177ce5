"""What a plan without a horizon loses without a pick, and who would best take that pick's place.

A supplier's gain is the worth of everything that it alone would rescue. Dropping a pick changes the
rescuers of only a few products and manufacturers, so only those gains need a correction.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from rss.analysis.reasons.outcome import PlanOutcome
from rss.analysis.reasons.rescue import Rescue, RescueChanges, Shrunk
from rss.analysis.reasons.results import Substitute, Without
from rss.model.network import Indices, Numbers, manufacturer_at, supplier_at
from rss.model.result import DECIMALS, Firm


class PickSwaps:
    """Answers for each pick of a plan.

    Attributes:
        gain: What helping each supplier on top of the whole plan would add to the objective.
    """

    def __init__(self, outcome: PlanOutcome, rescue: Rescue) -> None:
        """Rank the suppliers by their gain. `rescue` must describe the state with the plan."""
        network = outcome.network
        self._network = network
        self._rescue = rescue
        self._spare_budget = outcome.spare_budget()
        self._product_worth, self._manufacturer_worth = outcome.objective.worth(network)

        sets = [*rescue.products.values(), *rescue.manufacturers.values()]
        worths = self._product_worth[list(rescue.products)].tolist()
        worths += self._manufacturer_worth[list(rescue.manufacturers)].tolist()
        gain = np.bincount(_members(sets), _per_member(sets, worths), len(network.suppliers))
        self.gain: Numbers = gain.astype(float)
        useful = np.flatnonzero(self.gain)
        best_first = np.lexsort((network.recovery_cost[useful], -self.gain[useful].round(DECIMALS)))
        self._ranking = useful[best_first]
        self._ranked_cost = network.recovery_cost[self._ranking]

    def of(self, pick: int) -> tuple[Without, Substitute | None]:
        """Return what is lost without a pick, and its best substitute if any adds anything."""
        changes = self._rescue.without(pick)
        products = _newly_stopped(changes.products)
        manufacturers = sorted(_newly_stopped(changes.manufacturers))
        loss = self._product_worth[products].sum() + self._manufacturer_worth[manufacturers].sum()
        firms = [Firm(*manufacturer_at(self._network, each)) for each in manufacturers]
        without = Without(float(loss), len(products), firms)
        return without, self._substitute(pick, changes, without.loss)

    def _substitute(self, pick: int, changes: RescueChanges, loss: float) -> Substitute | None:
        """Find who adds most without the pick. Ties go to more of its products, then to cost."""
        corrections = _GainCorrections()
        corrections.add(changes.products, self._product_worth, are_products=True)
        corrections.add(changes.manufacturers, self._manufacturer_worth, are_products=False)
        budget_left = self._spare_budget + self._network.recovery_cost[pick]
        # The gains of all others stand as they are. The best of them is in the head of the
        # ranking, if that is longer than the list of the corrected.
        head = self._best_within(budget_left, min(corrections.size(), len(self._ranking)) + 1)
        rivals, correction, regained = corrections.summed(also=head)

        gain = self.gain[rivals] + correction
        cost = self._network.recovery_cost[rivals]
        merit = np.where(cost <= budget_left, gain.round(DECIMALS), 0)
        if not (merit > 0).any():
            return None
        tied = np.flatnonzero(merit == merit.max())
        best = tied[np.lexsort((cost[tied], -regained[tied]))[0]]
        return Substitute(
            *supplier_at(self._network, rivals[best]),
            cost=float(cost[best]),
            loss=round(loss - float(gain[best]), DECIMALS) + 0.0,  # adding 0.0 turns -0.0 into 0.0
            products=int(regained[best]),
        )

    def _best_within(self, budget_left: float, count: int) -> Indices:
        """Return the first `count` affordable suppliers of the ranking, without reading it all."""
        length = count
        while True:
            is_affordable = self._ranked_cost[:length] <= budget_left
            found = self._ranking[:length][is_affordable]
            if len(found) >= count or length >= len(self._ranking):
                return found[:count]
            length *= 8


class _GainCorrections:
    """Sets of suppliers, each with what its members' gains change by when a pick is dropped."""

    def __init__(self) -> None:
        """Start with no correction."""
        self._sets: list[Indices] = []
        self._amounts: list[float] = []
        self._products_regained: list[float] = []

    def add(self, changes: Mapping[int, Shrunk], worth: Numbers, *, are_products: bool) -> None:
        """Give each thing's worth to its new rescuers, and take it from its old ones."""
        for position, change in changes.items():
            is_lost_product = are_products and change.before is None
            self._append(change.after, worth[position], 1 if is_lost_product else 0)
            if change.before is not None:
                self._append(change.before, -worth[position], 0)

    def size(self) -> int:
        """Count the members of all sets."""
        return sum(len(suppliers) for suppliers in self._sets)

    def summed(self, also: Indices) -> tuple[Indices, Numbers, Numbers]:
        """Return each member and each of `also` once, with its correction and products regained."""
        sets = [*self._sets, also]
        suppliers, index = np.unique(_members(sets), return_inverse=True)
        corrections = np.bincount(index, _per_member(sets, [*self._amounts, 0.0]))
        regained = np.bincount(index, _per_member(sets, [*self._products_regained, 0.0]))
        return suppliers, corrections.astype(float), regained.astype(float)

    def _append(self, suppliers: Indices, amount: float, products_regained: int) -> None:
        """Note one set, unless it is empty."""
        if len(suppliers):
            self._sets.append(suppliers)
            self._amounts.append(amount)
            self._products_regained.append(products_regained)


def _newly_stopped(changes: Mapping[int, Shrunk]) -> list[int]:
    """List those that operated before the change."""
    return [position for position, change in changes.items() if change.before is None]


def _members(sets: Sequence[Indices]) -> Indices:
    """Return the members of all sets in one array."""
    return np.concatenate([np.empty(0, np.int32), *sets])


def _per_member(sets: Sequence[Indices], values: Sequence[float]) -> Numbers:
    """Return for each of the `_members` the value of its set."""
    sizes = np.fromiter(map(len, sets), np.int64, len(sets))
    return np.repeat(np.array(values, float), sizes)
