"""Eq. 6 to 9, cut down to what a plan can change: the orphaned products."""

import math
from collections.abc import Collection

import numpy as np
from scipy.sparse import csr_array

from rss.model.network import Flags, Indices, SupplyNetwork
from rss.model.objective import Objective

# Fitness is a whole number of these parts of H, so sums are exact and ties do not hang on
# the order of additions.
_PARTS = 2**40
_COST_TOLERANCE = 1e-12


class Problem:
    """The damaged network G' with the forced picks recovered, and the limits that are left.

    A plan is a collection of positions in `suppliers`, the paper's D. Its fitness is the rise in H.
    """

    def __init__(
        self,
        network: SupplyNetwork,
        objective: Objective,
        *,
        k: int | None,
        budget: float | None = None,
        forced: Flags | None = None,
        barred: Flags | None = None,
    ) -> None:
        nobody = np.zeros(len(network.suppliers), bool)
        forced = nobody if forced is None else forced
        barred = nobody if barred is None else barred
        self.network = network
        self.budget = math.inf if budget is None else budget * (1 + _COST_TOLERANCE)
        self.budget = max(0.0, self.budget - float(network.recovery_cost[forced].sum()))
        down = network.disrupted & ~forced
        self.suppliers = np.flatnonzero(down & ~barred & (network.recovery_cost <= self.budget))
        self.cost = network.recovery_cost[self.suppliers]
        self.k = len(self.suppliers)
        if k is not None:
            self.k = min(self.k, k - int(forced.sum()))

        damage = objective.damage(network, down)
        self._unaided = objective.score(network, damage).objective
        product_worth, manufacturer_worth = objective.worth(network)
        self.product_worth = np.rint(product_worth[damage.orphaned] * _PARTS).astype(np.int64)
        unfilled, self.owner, self.orphan_counts = np.unique(
            network.required_by[damage.orphaned], return_inverse=True, return_counts=True
        )
        self.manufacturer_worth = np.rint(manufacturer_worth[unfilled] * _PARTS).astype(np.int64)

        self.sources = csr_array(
            network.sources[np.flatnonzero(damage.orphaned)][:, self.suppliers]
        )
        self.covers = csr_array(self.sources.T)  # suppliers x orphans
        self.recovery_degree = np.diff(self.covers.indptr)  # Eq. 10
        self.useful = np.flatnonzero(self.recovery_degree)
        self.ceiling = self.fitness(self.useful)

    def objective(self, fitness: int) -> float:
        """H of a plan with this fitness."""
        return self._unaided + fitness / _PARTS

    def fitness(self, plan: Indices) -> int:
        covered = np.zeros((1, len(self.owner)), bool)
        covered[0, self.covers[plan].indices] = True
        return int(self.worth(covered)[0])

    def worth(self, covered: Flags) -> Indices:
        """The fitness of each row of a plans x orphans table."""
        firsts = np.cumsum(self.orphan_counts) - self.orphan_counts
        filled = np.logical_and.reduceat(covered, firsts, axis=1)
        return np.asarray(covered @ self.product_worth + filled @ self.manufacturer_worth, np.int64)

    def over_budget(self, plan: Collection[int]) -> float:
        """By how much the plan costs too much; 0 or less if it does not."""
        if self.budget == math.inf:
            return -math.inf
        return float(self.cost[list(plan)].sum()) - self.budget

    def first_that_fit(self, order: Indices) -> Indices:
        """Go down a ranking and take each supplier that the limits still allow."""
        if self.budget == math.inf:
            return order[: self.k]
        taken: list[int] = []
        left = self.budget
        while len(order) and len(taken) < self.k:
            spent = np.cumsum(self.cost[order[: self.k - len(taken)]])
            fitting = int(np.searchsorted(spent, left, side="right"))
            taken += order[:fitting].tolist()
            left = max(0.0, left - spent[fitting - 1])
            order = order[fitting:][self.cost[order[fitting:]] <= left]
        return np.array(taken, np.int64)
