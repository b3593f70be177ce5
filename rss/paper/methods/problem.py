"""The paper's Eq. 6 to 9, cut down to what a plan can change: the orphaned products."""

import math
from collections.abc import Collection

import numpy as np
from scipy.sparse import csr_array

from rss.model.evaluation import evaluate_stop
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork
from rss.model.objective import Objective

# Fitness is a whole number of these parts of H. So sums are exact, and ties do not hang on the
# order of additions.
_PARTS = 2**40
_COST_TOLERANCE = 1e-12  # three costs of 0.1 must fit a budget of 0.3


class Problem:
    """The damaged network G' with the forced picks recovered, and the limits that are left.

    A plan is a collection of positions in `suppliers`. Its fitness is the rise in H that it brings.
    An *orphan* is an orphaned product, numbered among those alone.

    Attributes:
        suppliers: The network's positions of those that may be chosen; the paper's D.
        forced: Those of the suppliers that are helped in any case.
        cost: Of each of `suppliers`.
        k: How many of them may be chosen.
        budget: What they may cost together; infinite if there is no budget.
        covers: Suppliers x orphans: who supplies what. `sources` is its transpose.
        owner: Each orphan's manufacturer, numbered among the unfilled ones. It never falls.
        orphan_counts: How many orphans each unfilled manufacturer has.
        product_worth: The fitness that supplying each orphan brings.
        manufacturer_worth: The fitness that supplying all orphans of a manufacturer adds to that.
        recovery_degree: How many orphans each supplier supplies (Eq. 10).
        useful: The suppliers that supply any orphan.
        ceiling: The fitness of helping all of them.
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
        """Set the problem up. The `forced` suppliers count against both limits, and must fit."""
        nobody = np.zeros(len(network.suppliers), bool)
        forced = nobody if forced is None else forced
        barred = nobody if barred is None else barred
        self.network = network
        self.forced = np.flatnonzero(forced)

        whole_budget = math.inf if budget is None else budget * (1 + _COST_TOLERANCE)
        self.budget = max(0.0, whole_budget - float(network.recovery_cost[forced].sum()))
        down = network.disrupted & ~forced
        is_affordable = network.recovery_cost <= self.budget
        self.suppliers = np.flatnonzero(down & ~barred & is_affordable)
        self.cost = network.recovery_cost[self.suppliers]
        self.k = len(self.suppliers)
        if k is not None:
            self.k = min(self.k, k - len(self.forced))

        unaided = evaluate_stop(network, objective, down)
        self._unaided_objective = unaided.metrics.objective
        orphans = np.flatnonzero(unaided.hit.orphaned)
        unfilled, self.owner, self.orphan_counts = np.unique(
            network.required_by[orphans], return_inverse=True, return_counts=True
        )
        product_worth, manufacturer_worth = objective.worth(network)
        self.product_worth = _as_fitness(product_worth[orphans])
        self.manufacturer_worth = _as_fitness(manufacturer_worth[unfilled])

        self.sources = csr_array(network.sources[orphans][:, self.suppliers])
        self.covers = csr_array(self.sources.T)
        self.recovery_degree = np.diff(self.covers.indptr)
        self.useful = np.flatnonzero(self.recovery_degree)
        self.ceiling = self.fitness(self.useful)

    def objective(self, fitness: int) -> float:
        """Return H for a plan with this fitness."""
        return self._unaided_objective + fitness / _PARTS

    def fitness(self, plan: Indices) -> int:
        """Count a plan's fitness afresh."""
        supplied = np.zeros((1, len(self.owner)), bool)
        supplied[0, self.covers[plan].indices] = True
        return int(self.fitness_of_each(supplied)[0])

    def fitness_of_each(self, supplied: Flags) -> Indices:
        """Return the fitness of many plans, from a plans x orphans table of what they supply."""
        first_orphans = np.cumsum(self.orphan_counts) - self.orphan_counts
        filled = np.logical_and.reduceat(supplied, first_orphans, axis=1)
        fitness = supplied @ self.product_worth + filled @ self.manufacturer_worth
        return np.asarray(fitness, np.int64)

    def over_budget(self, plan: Collection[int]) -> float:
        """Return by how much a plan costs too much. That is 0 or less if it does not."""
        if self.budget == math.inf:
            return -math.inf
        return float(self.cost[list(plan)].sum()) - self.budget

    def first_that_fit(self, ranking: Indices) -> Indices:
        """Go down a ranking, and take each supplier that the limits still allow."""
        if self.budget == math.inf:
            return ranking[: self.k]
        taken: list[int] = []
        money_left = self.budget
        # Each round takes the longest run that fits, and drops all that are then too dear.
        while len(ranking) and len(taken) < self.k:
            room = self.k - len(taken)
            spent = np.cumsum(self.cost[ranking[:room]])
            fitting = int(np.searchsorted(spent, money_left, side="right"))
            taken += ranking[:fitting].tolist()
            money_left = max(0.0, money_left - spent[fitting - 1])
            rest = ranking[fitting:]
            ranking = rest[self.cost[rest] <= money_left]
        return np.array(taken, np.int64)


def _as_fitness(worth: Numbers) -> Indices:
    """Turn parts of H into whole units of fitness."""
    return np.rint(worth * _PARTS).astype(np.int64)
