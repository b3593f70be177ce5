"""A plan that keeps its fitness up to date, and knows how much each supplier would be missed.

Dropping a supplier loses each orphan of which it is the only source in the plan. If such an
orphan's manufacturer is filled, it loses that manufacturer too, but only once. So it is enough to
track who is an only source, and for whom.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rss.paper.methods.problem import Problem
from rss.paper.methods.run import Run


class _QueuedSupplier(NamedTuple):
    """A supplier in the queue of those to drop. The least loss comes first."""

    loss: float
    tie_break: float
    supplier: int


class Coverage:
    """A changing plan. Adding or removing a supplier touches only its orphans and their owners.

    Attributes:
        fitness: That of the plan.
        loss: For each supplier in the plan, the fitness that is lost without it.
    """

    def __init__(self, problem: Problem, run: Run) -> None:
        """Start with an empty plan."""
        self.fitness = 0
        self.loss: dict[int, int] = {}
        self._problem = problem
        self._run = run
        # Plain lists: for a handful of items they are several times faster than arrays.
        self._starts: list[int] = problem.covers.indptr.tolist()
        self._orphans: list[int] = problem.covers.indices.tolist()
        self._owner: list[int] = problem.owner.tolist()
        self._product_worth: list[int] = problem.product_worth.tolist()
        self._manufacturer_worth: list[int] = problem.manufacturer_worth.tolist()
        # Per manufacturer: how many of its orphans the plan does not supply.
        self._missing: list[int] = problem.orphan_counts.tolist()
        # Per orphan: how many sources it has in the plan, and the sum of their numbers. With one
        # source, that sum is the source.
        self._source_count = [0] * len(self._owner)
        self._source_sum = [0] * len(self._owner)
        # Per manufacturer: each supplier that is an orphan's only source, and for how many.
        self._relies_on: defaultdict[int, dict[int, int]] = defaultdict(dict)
        self._with_new_loss: set[int] = set()

    def add(self, suppliers: Iterable[int]) -> None:
        """Put suppliers into the plan."""
        for supplier in suppliers:
            self._run.check_clock()
            self.loss[supplier] = 0
            for orphan in self._orphans_of(supplier):
                if self._source_count[orphan] == 0:
                    self._count_only_source(supplier, orphan, +1)
                    self._count_supplied(orphan, +1)
                elif self._source_count[orphan] == 1:
                    self._count_only_source(self._source_sum[orphan], orphan, -1)
                self._source_count[orphan] += 1
                self._source_sum[orphan] += supplier

    def remove(self, supplier: int) -> None:
        """Take a supplier out of the plan."""
        self._run.check_clock()
        for orphan in self._orphans_of(supplier):
            self._source_count[orphan] -= 1
            self._source_sum[orphan] -= supplier
            if self._source_count[orphan] == 0:
                self._count_supplied(orphan, -1)
                self._count_only_source(supplier, orphan, -1)
            elif self._source_count[orphan] == 1:
                self._count_only_source(self._source_sum[orphan], orphan, +1)
        del self.loss[supplier]

    def become(self, plan: list[int]) -> None:
        """Turn into another plan, by removing and adding only the suppliers that differ."""
        for supplier in sorted(self.loss.keys() - set(plan)):
            self.remove(supplier)
        self.add([supplier for supplier in plan if supplier not in self.loss])

    def shed(self) -> None:
        """Remove the supplier that is missed least, again and again, until the plan is feasible.

        While the plan is over the budget, that is the one with the least loss per unit of cost.
        """
        excess = self._problem.over_budget(self.loss)
        cheapest_losses = self._least_missed(per_cost=True)
        while excess > 0 and self.loss:
            supplier = next(cheapest_losses)
            self.remove(supplier)
            excess -= self._problem.cost[supplier]
        least_losses = self._least_missed(per_cost=False)
        while len(self.loss) > self._problem.k:
            self.remove(next(least_losses))

    def _orphans_of(self, supplier: int) -> list[int]:
        """List the orphans that a supplier supplies."""
        return self._orphans[self._starts[supplier] : self._starts[supplier + 1]]

    def _least_missed(self, *, per_cost: bool) -> Iterator[int]:
        """Yield each time the supplier whose loss is now the least, for the caller to remove.

        Ties are drawn. A supplier whose loss changes is queued again, and its old entry is skipped.
        """
        draws = self._run.rng.random(len(self.loss)).tolist()
        tie_break = dict(zip(self.loss, draws, strict=True))

        def entry_of(supplier: int) -> _QueuedSupplier:
            """Return a supplier's entry as it now stands. One that costs nothing goes last."""
            cost = float(self._problem.cost[supplier]) if per_cost else 1
            loss = self.loss[supplier] / cost if cost else math.inf
            return _QueuedSupplier(loss, tie_break[supplier], supplier)

        queue = [entry_of(supplier) for supplier in self.loss]
        heapq.heapify(queue)
        while queue:
            least = heapq.heappop(queue)
            if least.supplier not in self.loss or least != entry_of(least.supplier):
                continue
            self._with_new_loss.clear()
            yield least.supplier
            for supplier in self._with_new_loss:
                if supplier in self.loss:
                    heapq.heappush(queue, entry_of(supplier))

    def _count_only_source(self, supplier: int, orphan: int, sign: int) -> None:
        """Record that a supplier becomes (+1) or ceases to be (-1) an orphan's only source."""
        owner = self._owner[orphan]
        relied_on = self._relies_on[owner]
        before = relied_on.pop(supplier, 0)
        after = before + sign
        if after:
            relied_on[supplier] = after
        self.loss[supplier] += sign * self._product_worth[orphan]
        is_first_or_last = before == 0 or after == 0
        if is_first_or_last and self._missing[owner] == 0:
            self.loss[supplier] += sign * self._manufacturer_worth[owner]
        self._with_new_loss.add(supplier)

    def _count_supplied(self, orphan: int, sign: int) -> None:
        """Record that an orphan gets its first source (+1), or loses its last (-1)."""
        owner = self._owner[orphan]
        was_filled = self._missing[owner] == 0
        self._missing[owner] -= sign
        is_filled = self._missing[owner] == 0
        self.fitness += sign * self._product_worth[orphan]
        if was_filled != is_filled:
            change = sign * self._manufacturer_worth[owner]
            self.fitness += change
            for supplier in self._relies_on[owner]:
                self.loss[supplier] += change
            self._with_new_loss.update(self._relies_on[owner])
