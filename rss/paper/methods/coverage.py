"""Incremental fitness: a plan that knows what the loss of each of its suppliers would cost."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable

from rss.paper.methods.problem import Problem
from rss.paper.methods.run import Run


class Coverage:
    """A changing plan. Adding or removing a supplier touches only its orphans and their owners."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.fitness = 0
        self.loss: dict[int, int] = {}  # for each s in the plan I: fitness(I) - fitness(I \ {s})
        self._problem, self._run = problem, run
        # Plain lists: for a handful of items they are several times faster than arrays.
        self._starts: list[int] = problem.covers.indptr.tolist()
        self._orphans: list[int] = problem.covers.indices.tolist()
        self._owner: list[int] = problem.owner.tolist()
        self._product_worth: list[int] = problem.product_worth.tolist()
        self._manufacturer_worth: list[int] = problem.manufacturer_worth.tolist()
        self._missing: list[int] = problem.orphan_counts.tolist()
        self._source_count = [0] * len(self._owner)
        self._source_sum = [0] * len(self._owner)  # with one source, this is that source
        # Per manufacturer: each supplier that is a product's only source, and for how many.
        self._relies_on: defaultdict[int, dict[int, int]] = defaultdict(dict)
        self._changed: set[int] = set()

    def add(self, suppliers: Iterable[int]) -> None:
        for supplier in suppliers:
            self._run.check_clock()
            self.loss[supplier] = 0
            for orphan in self._orphans[self._starts[supplier] : self._starts[supplier + 1]]:
                if self._source_count[orphan] == 0:
                    self._count_sole_source(supplier, orphan, +1)
                    self._count_supplied(orphan, +1)
                elif self._source_count[orphan] == 1:
                    self._count_sole_source(self._source_sum[orphan], orphan, -1)
                self._source_count[orphan] += 1
                self._source_sum[orphan] += supplier

    def remove(self, supplier: int) -> None:
        self._run.check_clock()
        for orphan in self._orphans[self._starts[supplier] : self._starts[supplier + 1]]:
            self._source_count[orphan] -= 1
            self._source_sum[orphan] -= supplier
            if self._source_count[orphan] == 0:
                self._count_supplied(orphan, -1)
                self._count_sole_source(supplier, orphan, -1)
            elif self._source_count[orphan] == 1:
                self._count_sole_source(self._source_sum[orphan], orphan, +1)
        del self.loss[supplier]

    def become(self, plan: list[int]) -> None:
        for supplier in sorted(self.loss.keys() - set(plan)):
            self.remove(supplier)
        self.add([supplier for supplier in plan if supplier not in self.loss])

    def shed(self) -> None:
        """Remove the supplier that is missed least, again and again, until the plan is feasible.

        While the plan is over the budget, that is the one with the least loss per unit of cost.
        """
        excess = self._problem.over_budget(self.loss)
        if excess > 0:
            for supplier in self._least_missed(per_cost=True):
                self.remove(supplier)
                excess -= self._problem.cost[supplier]
                if excess <= 0:
                    break
        surplus = range(len(self.loss) - self._problem.k)
        for _, supplier in zip(surplus, self._least_missed(per_cost=False), strict=False):
            self.remove(supplier)

    def _least_missed(self, *, per_cost: bool) -> Iterable[int]:
        """Each supplier in turn whose loss is now the least. Ties are drawn."""
        lots = dict(zip(self.loss, self._run.rng.random(len(self.loss)).tolist(), strict=True))

        def entry(supplier: int) -> tuple[float, float, int]:
            cost = float(self._problem.cost[supplier]) if per_cost else 1
            return self.loss[supplier] / cost if cost else math.inf, lots[supplier], supplier

        queue = [entry(supplier) for supplier in self.loss]
        heapq.heapify(queue)
        while queue:
            least = heapq.heappop(queue)
            if least[2] in self.loss and least == entry(least[2]):
                self._changed.clear()
                yield least[2]
                for supplier in self._changed:
                    if supplier in self.loss:
                        heapq.heappush(queue, entry(supplier))

    def _count_sole_source(self, supplier: int, orphan: int, sign: int) -> None:
        owner = self._owner[orphan]
        relied_on = self._relies_on[owner]
        before = relied_on.pop(supplier, 0)
        if after := before + sign:
            relied_on[supplier] = after
        self.loss[supplier] += sign * self._product_worth[orphan]
        if not self._missing[owner] and not (before and after):
            self.loss[supplier] += sign * self._manufacturer_worth[owner]
        self._changed.add(supplier)

    def _count_supplied(self, orphan: int, sign: int) -> None:
        owner = self._owner[orphan]
        was_filled = not self._missing[owner]
        self._missing[owner] -= sign
        self.fitness += sign * self._product_worth[orphan]
        if was_filled or not self._missing[owner]:
            change = sign * self._manufacturer_worth[owner]
            self.fitness += change
            for supplier in self._relies_on[owner]:
                self.loss[supplier] += change
            self._changed.update(self._relies_on[owner])
