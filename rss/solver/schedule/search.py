"""The search for the best order of a model's jobs, with a bound that holds at every moment."""

import math
from collections.abc import Iterator
from functools import cache
from time import perf_counter

import numpy as np
from scipy.sparse import csr_array

from rss.model.network import Indices
from rss.progress import Progress
from rss.solver.clock import Clock
from rss.solver.jit import warm_up
from rss.solver.schedule.annealing.moves import Favourites, anneal
from rss.solver.schedule.annealing.queues import order_of, queues_of
from rss.solver.schedule.bound.prices import Bound
from rss.solver.schedule.exact import branch, found_order, new_tree
from rss.solver.schedule.greedy import greedy_jobs, pruned, state_after
from rss.solver.schedule.model import Model
from rss.solver.schedule.params import ANNEALING, BEAM, BOUND, EXACT, PRECISION
from rss.solver.schedule.separable import Beam, is_separable
from rss.solver.schedule.state import arrays_of, loss_of
from rss.solver.schedule.timetable import timetable

_SLICE = 0.02  # seconds between two looks at the clock
_STAGES = 50  # of a run; the temperature falls from one to the next
_GRACE = 0.05  # seconds past the time limit in which the first schedule may be finished


class Search:
    """`order` is the best so far, `loss` its loss, and no order has a loss below `bound`."""

    def __init__(self, model: Model, teams: int, budget: int, clock: Clock, seed: int) -> None:
        self._model, self._arrays = model, arrays_of(model)
        self._teams, self._budget, self._clock = teams, budget, clock
        self._random = np.random.default_rng(seed)
        self.order = np.empty(0, np.int64)
        self._unaided = self.loss = self._loss_of(self.order)
        self._margin = PRECISION * self._unaided / 4
        at_once = state_after(self._arrays, np.arange(model.jobs), model.jobs)
        self._floor = self.bound = loss_of(self._arrays, at_once)
        self._favourites = Favourites(np.arange(model.jobs), model.days)
        self._size = model.sources.nnz + model.jobs
        self._prices: Bound | None = None

    def run(self, method: str, effort: float) -> None:
        """Under a time limit it goes on until then, or until it has a proof."""
        model, clock = self._model, self._clock
        if self._teams >= model.jobs and sum(model.cost.tolist()) <= self._budget:
            self._offer(np.arange(model.jobs))
        self._extend(self.order[:0])
        self._relax(effort)
        if method == "greedy":
            return
        began = perf_counter()
        fits_beam = BEAM.least_jobs <= model.jobs <= BEAM.most_jobs
        if fits_beam and is_separable(model, self._teams, self._budget):
            self._search_by_beam(effort)
        else:
            self._anneal(effort, clock.left())
        seconds = perf_counter() - began + _SLICE
        if method == "exact" or model.jobs <= EXACT.most_jobs:
            self._prove(method, effort)
        if clock.is_timed:
            self._relax(BOUND.longer)
        while clock.is_timed and not self._is_over():
            seconds *= ANNEALING.growth
            self._anneal(math.inf, seconds if 2 * seconds < clock.left() else clock.left())

    def _is_proven(self) -> bool:
        return self.loss <= self.bound + 2 * self._margin

    def _is_over(self) -> bool:
        return self._is_proven() or self._clock.is_up()

    def _loss_of(self, order: Indices) -> float:
        return loss_of(self._arrays, state_after(self._arrays, order, self._teams))

    def _offer(self, order: Indices | None) -> None:
        if order is not None and (loss := self._loss_of(order)) < self.loss:
            self.order, self.loss = order, loss

    def _stake(self) -> float:
        """About how much of the loss the choice of picks decides."""
        return min(self._unaided - self.loss or math.inf, self.loss - self._floor)

    def _slices(self, message: str, work: float, seconds: float) -> Iterator[tuple[int, float]]:
        """Cut a run into slices, each with its units of work and the share of the run before it.

        The run is hurried if it would take more than `seconds`. Otherwise the size of the slices,
        which follows the machine's speed, has no effect on the result.
        """
        began, size = perf_counter(), 1
        for stage in range(_STAGES):
            left, until = work // _STAGES + 1, began + seconds * (stage + 1) / _STAGES
            left = math.inf if work == math.inf else left
            self._clock.status = (message, stage / _STAGES)
            while left and (now := perf_counter()) < until and not self._is_over():
                count = int(min(size, left))
                yield count, stage / (_STAGES - 1)
                left -= count
                pace = count / (perf_counter() - now + 1e-9)
                size = int(min(8 * size, pace * min(_SLICE, seconds / _STAGES / 4))) + 1

    def _extend(self, order: Indices) -> None:
        """Add jobs greedily, drop those that turn out needless, and use the time that frees."""
        while not self._is_proven():
            added = []
            for job in greedy_jobs(self._arrays, order, self._teams, self._budget):
                added.append(job)
                if self._clock.is_up(_GRACE):
                    break
            longer = np.r_[order, np.array(added, np.int64)]
            order, before = pruned(self._arrays, longer, self._teams), self.loss
            self._offer(order)
            if len(order) == len(longer) or self.loss >= before or self._clock.is_up():
                return

    def _relax(self, effort: float) -> None:
        entries = min(BOUND.most_entries, BOUND.entries_per_second * self._clock.left())
        knots = int(min(BOUND.knots, entries / (4 * self._size)))
        if self._is_over() or knots < 2:
            return
        days = self._model.days[self.order]
        finish = timetable(days, self._teams)[1] + days
        bound = Bound(self._model, self._teams, self._budget, self._stake(), finish, knots)
        work = effort * min(BOUND.steps, BOUND.most_work / bound.size)
        seconds = BOUND.time_share * self._clock.left()
        for steps, done in self._slices("Bounding the loss", work, seconds):
            bound.improve(steps, done)
        self._prices = bound
        if (value := bound.value()) > self.bound:
            count = BOUND.favourites_per_pick * (len(self.order) + 1)
            self.bound, self._favourites = value, Favourites(*bound.favourites(count, self._random))

    def _anneal(self, effort: float, seconds: float, hot: float = ANNEALING.hot) -> None:
        if self._is_over():
            return
        arrays, order, unit = self._arrays, self.order, self._stake() / max(len(self.order), 1)
        state = state_after(arrays, order, self._teams)
        team, seed = timetable(arrays.days[order], self._teams)[0], self._random.integers(2**63)
        queues = queues_of(arrays, state, order, team, self._teams, self._budget, int(seed))
        picks = min(len(order) + 1, ANNEALING.usual_queue * self._teams)
        picks = min(
            picks, ANNEALING.usual_picks * (picks / ANNEALING.usual_picks) ** ANNEALING.power
        )
        moves = ANNEALING.moves_per_pick * picks * min(1, self._model.jobs / ANNEALING.usual_jobs)
        moves *= min(1, ANNEALING.usual_needs * self._model.jobs / self._size)
        moves = effort * min(moves, ANNEALING.most_moves)
        for count, done in self._slices("Searching for a better schedule", moves, seconds):
            temperature = unit * hot * (ANNEALING.cold / ANNEALING.hot) ** done
            softness = ANNEALING.softness * max(0, 1 - done / ANNEALING.soft_until)
            anneal(arrays, state, queues, self._favourites, count, temperature, softness)
        self._offer(order_of(arrays, queues.best))
        if not self._clock.is_up():
            self._extend(pruned(arrays, self.order, self._teams))

    def _search_by_beam(self, effort: float) -> None:
        clock, jobs = self._clock, self._model.jobs
        self._anneal(effort * BEAM.annealing, clock.left() / 4)
        if self._is_over():
            return
        beam = Beam(self._arrays, self._teams, clock.is_up)
        beam.guess_tolls(self.order)
        usual = effort * min(BEAM.work / jobs**2, BEAM.usual_width)
        for heat, part in BEAM.stages:
            if self._is_over() or (part > 1 and not clock.is_timed):
                return
            clock.status = ("Searching for a better schedule", None)
            beam.improve_tolls(heat, int(effort * BEAM.rounds) + 1)
            if part:
                width = int(min(part * usual, BEAM.most_rows / jobs)) + 1
                found = beam.search(width, self._unaided - self.loss + self._margin)
                self._offer(found.order)
                self.bound = max(self.bound, self._unaided - found.most_saved)
                self._anneal(effort * BEAM.annealing, clock.left(), BEAM.polish)

    def _prove(self, method: str, effort: float) -> None:
        if self._is_over() or self._prices is None:
            return
        regrets = self._prices.regrets()
        tree = new_tree(self._arrays, self._teams, self._budget)
        tree.cutoff[0], clock = self.loss - self._margin, self._clock
        work = effort * (EXACT.exact_branches if method == "exact" else EXACT.branches)
        work *= min(1, EXACT.usual_size / self._size)
        seconds = clock.left() * (1 if method == "exact" else EXACT.time_share)
        message = "Proving that no schedule is better"
        for count, _ in self._slices(message, math.inf if clock.is_timed else work, seconds):
            if branch(self._arrays, regrets, tree, count, self._margin):
                self.bound = max(self.bound, float(tree.cutoff[0]))
                break
        self._offer(found_order(tree))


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
    pruned(arrays, first, 1)
    if search:
        state = state_after(arrays, first, 1)
        queues = queues_of(arrays, state, first, first, 1, 0, 0)
        anneal(arrays, state, queues, Favourites(first, one), 0, 1.0, 0.0)
        bound = Bound(model, 1, 0, 1.0, one)
        bound.improve(1, 0.0)
        branch(arrays, bound.regrets(), new_tree(arrays, 1, 0), 0, 0.0)
        Beam(arrays, 1, lambda: True).search(1, 0.0)
