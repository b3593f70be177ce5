"""The search for the best order of a model's jobs, with a bound that holds at every moment."""

from collections.abc import Callable
from functools import cache
from time import perf_counter

import numpy as np
from scipy.sparse import csr_array

from rss.model.network import Indices
from rss.progress import Progress
from rss.solver.clock import Clock
from rss.solver.jit import warm_up
from rss.solver.schedule.annealing import anneal, order_of, queues_of
from rss.solver.schedule.exact import branch, found_order, new_tree
from rss.solver.schedule.greedy import greedy_jobs, pruned, state_after
from rss.solver.schedule.model import Model
from rss.solver.schedule.params import ANNEALING, EXACT, PRECISION
from rss.solver.schedule.state import arrays_of, loss_of
from rss.solver.schedule.timetable import timetable

_SLICE = 0.02  # seconds between two looks at the clock


class Search:
    """`order` is the best so far, `loss` its loss, and no order has a loss below `bound`."""

    def __init__(
        self, model: Model, teams: int, budget: int, clock: Clock, seed: int, effort: float
    ) -> None:
        self._model, self._arrays = model, arrays_of(model)
        self._teams, self._budget, self._clock, self._effort = teams, budget, clock, effort
        self._random = np.random.default_rng(seed)
        self.order = np.empty(0, np.int64)
        self._unaided = self.loss = self._loss_of(self.order)
        self._margin = PRECISION * self._unaided / 4
        at_once = state_after(self._arrays, np.arange(model.jobs), model.jobs)
        self.bound = loss_of(self._arrays, at_once)

    @property
    def is_proven(self) -> bool:
        return self.loss <= self.bound + 2 * self._margin

    def run(self, method: str, start: Indices) -> None:
        self._offer(start)
        if self._teams >= self._model.jobs and sum(self._model.cost.tolist()) <= self._budget:
            self._offer(np.arange(self._model.jobs))
        self._extend(start[:0])
        if method == "greedy":
            return
        self._anneal(self._effort)
        if self._model.jobs <= EXACT.most_jobs or method == "exact":
            self._prove(method == "exact")
        while self._clock.is_timed and not self._is_over():
            self._anneal(1.0)

    def _is_over(self) -> bool:
        return self.is_proven or self._clock.is_up()

    def _loss_of(self, order: Indices) -> float:
        return loss_of(self._arrays, state_after(self._arrays, order, self._teams))

    def _offer(self, order: Indices) -> None:
        if (loss := self._loss_of(order)) < self.loss:
            self.order, self.loss = order, loss

    def _extend(self, order: Indices) -> None:
        """Add jobs greedily, drop those that turn out needless, and use the time that frees."""
        while not self.is_proven:
            added = []
            for job in greedy_jobs(self._arrays, order, self._teams, self._budget):
                added.append(job)
                if self._clock.is_up(grace=0.05):
                    break
            longer = np.r_[order, np.array(added, np.int64)]
            order, before = pruned(self._arrays, longer, self._teams), self.loss
            self._offer(order)
            if len(order) == len(longer) or self.loss >= before or self._clock.is_up():
                return

    def _in_slices(self, count: int, work: Callable[[int], object]) -> None:
        """Do `count` units of work, in slices whose size has no effect on the result."""
        size = 100
        while count > 0 and not self._is_over():
            began, size = perf_counter(), min(size, count)
            work(size)
            count -= size
            size = max(1, int(size * min(8, _SLICE / (perf_counter() - began + 1e-9))))

    def _anneal(self, effort: float) -> None:
        if self._is_over():
            return
        arrays, order = self._arrays, self.order
        state = state_after(arrays, order, self._teams)
        team, seed = timetable(arrays.days[order], self._teams)[0], self._random.integers(2**63)
        queues = queues_of(arrays, state, order, team, self._teams, self._budget, int(seed))
        picks, everyone = max(len(order), 1), np.arange(self._model.jobs)
        scale = (self._unaided - self.loss or self._unaided - self.bound) / picks
        moves = ANNEALING.moves_per_pick * picks * min(1, self._model.jobs / 100) * effort
        for done in np.linspace(0, 1, ANNEALING.steps):
            self._clock.status = ("Searching for a better schedule", float(done))
            heat = scale * ANNEALING.hot * (ANNEALING.cold / ANNEALING.hot) ** done
            soft = ANNEALING.softness * max(0, 1 - done / 0.9)
            self._in_slices(
                int(moves / ANNEALING.steps) + 1,
                lambda count: anneal(arrays, state, queues, everyone, count, heat, soft),  # noqa: B023
            )
        self._offer(order_of(arrays, queues.best))
        if not self._clock.is_up():
            self._extend(pruned(arrays, self.order, self._teams))

    def _prove(self, to_the_end: bool) -> None:
        self._clock.status = ("Proving that no schedule is better", None)
        tree = new_tree(self._arrays, self._teams, self._budget)
        tree.cutoff[0] = self.loss - self._margin

        def work(count: int) -> None:
            is_done = branch(self._arrays, tree, count, self._margin)
            if (order := found_order(tree)) is not None:
                self._offer(order)
            if is_done:
                self.bound = max(self.bound, float(tree.cutoff[0]))

        endless = to_the_end and self._clock.is_timed
        self._in_slices(2**62 if endless else int(EXACT.branches * self._effort), work)


def load_kernels(progress: Progress, search: bool) -> bool:
    """Load what tidies an order, and with `search` what finds one. Returns whether it compiled."""
    return warm_up(lambda: _call_kernels(search), progress)


@cache
def _call_kernels(search: bool) -> None:
    """On a model of one job."""
    one, zero, first = np.ones(1), np.zeros(1), np.zeros(1, np.int64)
    model = Model(
        *(first, one, first, 2 * one, csr_array([[1.0, 0.0]]), first, one, zero, 2 * one, zero),
        *(first, zero, 2 * one, one, first, 0.0),
    )
    arrays = arrays_of(model)
    state = state_after(arrays, first, 1)
    pruned(arrays, first, 1)
    if not search:
        return
    anneal(arrays, state, queues_of(arrays, state, first, first, 1, 0, 0), first, 0, 1.0, 0.0)
    branch(arrays, new_tree(arrays, 1, 0), 0, 0.0)
