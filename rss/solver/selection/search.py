"""The course of a search under one limit: greedy, bound, EVNS, and a proof where one is cheap."""

import math
from concurrent.futures import ThreadPoolExecutor
from time import perf_counter

import numpy as np

from rss.model.network import Flags
from rss.solver.clock import Clock
from rss.solver.selection import exact
from rss.solver.selection.bound import Relaxation
from rss.solver.selection.graph import graph_of
from rss.solver.selection.greedy import extended, pruned
from rss.solver.selection.lane import Lane
from rss.solver.selection.model import TOLERANCE, Model
from rss.solver.selection.neighbourhood import Guide

_GREEDY_GRACE = 0.1  # seconds past the time limit; an unfinished greedy plan is a poor answer
_LEAST_WORK, _BRIEF_WORK, _MOST_WORK = 1e6, 2e6, 1.2e9  # per lane; a unit is about 2 ns
_BOUND_SHARE = 0.4  # of a time limit, at most
_WORK_PER_LINK = 105
_CORES = ((0.45, 1.5), (0.65, 2.2))  # one for each lane; see `_core`
_SMALLEST_CORE, _WIDE_UP_TO = 100, 700  # candidates
_FIRST_BATCH, _LARGEST_BATCH = 500_000, 10_000_000
_FEW_CANDIDATES, _FEW_SHARED_LINKS, _EASY_SIZE = 40, 250, 10_000
_THRIFT_PROBES, _THRIFT_EFFORT = 12, 0.2


class Search:
    """`plan`, its `value` and the `bound` hold at all times. `base` is the objective of no plan."""

    def __init__(
        self, model: Model, room: int, clock: Clock, seed: int, base: float, effort: float = 1.0
    ) -> None:
        self._affordable = model.cost <= room
        self._model, self._room = model.only(self._affordable), room
        self._clock, self._seed, self._base, self._effort = clock, seed, base, effort
        self._plan = np.zeros(len(self._model.cost), bool)
        self.value, self.bound = 0.0, model.total if self._affordable.any() else 0.0
        self._goal = 0.0  # plans under this value are of no interest

    @property
    def plan(self) -> Flags:
        plan = np.zeros(len(self._affordable), bool)
        plan[self._affordable] = self._plan
        return plan

    @property
    def is_proven(self) -> bool:
        return self.bound <= max(self.value + TOLERANCE, self._goal)

    def run(self, method: str, start: Flags | None = None) -> None:
        """`start` is a plan within the limit to build on."""
        if self.is_proven:
            return
        self._graph = graph_of(self._model)
        with ThreadPoolExecutor(1) as pool:
            greedy = pool.submit(self._start_greedily, start)
            self._relax()
            greedy.result()
        if method != "greedy" and self._goes_on():
            self._improve(method)
        self._fill()
        if method != "greedy" and not self._goal and self.value == self._model.total:
            self._economise()

    def _start_greedily(self, start: Flags | None) -> None:
        for plan in [self._plan] if start is None else [start[self._affordable], self._plan]:
            self._offer(extended(self._graph, plan, self._room, self._greedy_must_stop))

    def _improve(self, method: str) -> None:
        clock, work = self._clock, self._usual_work()
        if _is_easy(self._model):
            self._walk(min(work, _BRIEF_WORK), clock.left())
            self._prove(quick=True)
        if method == "exact":
            self._walk(work, clock.left() / 2)
            self._prove(quick=False)
        else:
            self._walk(math.inf if clock.is_timed and not self._goal else work, clock.left())

    def _goes_on(self) -> bool:
        return not (self.is_proven or self._clock.is_up())

    def _greedy_must_stop(self) -> bool:
        return self._clock.is_up(_GREEDY_GRACE)

    def _offer(self, plan: Flags) -> None:
        plan, value = pruned(self._graph, plan)
        if (value, -self._model.spent(plan)) > (self.value, -self._model.spent(self._plan)):
            self._plan, self.value = plan, value

    def _show(self, doing: str, value: float, done: float | None = None) -> None:
        figures = f"objective {self._base + value:.4f}, at most {self._base + self.bound:.4f}"
        self._clock.status = (f"{doing}: {figures}", done)

    def _relax(self) -> None:
        if self._clock.is_up():
            return
        self._relaxation = relaxation = Relaxation(self._model, self._room)
        give_up_at = perf_counter() + _BOUND_SHARE * self._clock.left()
        while self._goes_on() and not relaxation.is_settled and perf_counter() < give_up_at:
            self._show("Bounding", self.value)
            relaxation.improve()
            self.bound = min(self.bound, relaxation.bound)

    def _usual_work(self) -> float:
        """The stop rule: work grows with the size of the model and of the plan."""
        picks = max(self._plan.sum(), self._relaxation.shares.sum())
        work: float = _WORK_PER_LINK * self._model.size * min(picks + 4, 40) ** 2
        if self._model.feeds.nnz:  # a step costs more in a cascade
            work *= 1.5
        return self._effort * min(max(work, _LEAST_WORK), _MOST_WORK)

    def _walk(self, work: float, seconds: float) -> None:
        """Run two lanes. They share nothing, so the number of cores does not change the result."""
        if not self._goes_on():
            return
        began, values = perf_counter(), [self.value] * len(_CORES)
        proofs = [math.inf]  # the work after which lanes reached the bound; the least wins

        def run_lane(number: int) -> tuple[Flags, int]:
            core = self._core(*_CORES[number])
            lane = self._lane(core, np.random.default_rng([self._seed, number]))
            used, done = 0, 0.0
            while done < 1 and used < min(proofs) and not self._clock.is_up():
                batch = min(max(used // 8, _FIRST_BATCH), _LARGEST_BATCH)
                lane.advance(batch, done)
                used += batch
                done = max(used / work, (perf_counter() - began) / seconds)
                values[number] = lane.value
                self._show("Searching", max(values), min(done, 1))
                if lane.value >= self.bound - TOLERANCE:
                    proofs.append(used)
            return _widened(lane.plan, core), used

        with ThreadPoolExecutor(len(_CORES)) as pool:
            results = list(pool.map(run_lane, range(len(_CORES))))
        for value, (plan, used) in zip(values, results, strict=True):
            if len(proofs) == 1 or (used == min(proofs) and value >= self.bound - TOLERANCE):
                self._offer(plan)

    def _core(self, share_of_price: float, share_of_gap: float) -> Flags:
        """The candidates that nearly earn their price in the relaxation; more if it is loose."""
        if len(self._plan) <= _SMALLEST_CORE:
            return np.ones(len(self._plan), bool)
        relaxation, picks = self._relaxation, max(self._relaxation.shares.sum(), 1)
        price = relaxation.price * np.maximum(self._model.cost, self._room / picks)
        gap = (self.bound - self.value) / picks
        slack = np.maximum(share_of_price * price, share_of_gap * gap)
        # In a large model each candidate gets few tries, so a narrower core does better.
        slack *= min(max(math.sqrt(_WIDE_UP_TO / len(self._plan)), 0.3), 1)
        return (relaxation.surplus >= -slack) | self._plan | (relaxation.shares > 0.01)

    def _lane(self, core: Flags, rng: np.random.Generator) -> Lane:
        relaxation = self._relaxation
        guide = Guide(relaxation.shares[core], relaxation.openness, relaxation.price)
        return Lane(self._model.only(core), self._room, self._plan[core], guide, rng)

    def _prove(self, *, quick: bool) -> None:
        if not self._goes_on():
            return
        # A plan with any other candidate is worth less than the one in hand.
        slack = self._relaxation.raw_bound - self.value + TOLERANCE
        core = (self._relaxation.surplus >= -slack) | self._plan

        def report(plan: Flags | None, bound: float) -> None:
            if plan is not None:
                self._offer(_widened(plan, core))
            if bound >= self.value - TOLERANCE:  # anything lower is a numerical fault
                self.bound = min(self.bound, bound)
            self._show("Proving", self.value)

        self._show("Proving", self.value)
        model = self._model.only(core)
        exact.prove(model, self._room, self._plan[core], self._clock, report, quick=quick)

    def _fill(self) -> None:
        """Spend what is left on whatever still adds something."""
        value = -1.0
        while value < self.value < self._model.total and not self._greedy_must_stop():
            value, stop = self.value, self._greedy_must_stop
            self._offer(extended(self._graph, self._plan, self._room, stop, ahead=False))

    def _economise(self) -> None:
        """Everything is restored: look for a plan that does the same for less."""
        model, too_little = self._model, 0
        for probe in range(_THRIFT_PROBES):
            spent = model.spent(self._plan)
            if spent - 1 <= too_little or self._clock.is_up():
                return
            room = spent - 1 if probe % 2 == 0 else (too_little + spent) // 2
            effort = _THRIFT_EFFORT * self._effort
            cheaper = Search(model, room, self._clock, self._seed, self._base, effort)
            cheaper._goal = model.total * (1 - TOLERANCE)
            cheaper.run("evns")
            if cheaper.value == self.value:
                self._plan = cheaper.plan
            else:
                too_little = room


def _is_easy(model: Model) -> bool:
    """Whether HiGHS tends to finish at once: there are few candidates, or they hardly interact."""
    candidates, needs = model.covers.shape
    shared = max(model.covers.nnz - candidates, 0) + max(model.inputs.nnz - needs, 0)
    simple = candidates <= _FEW_CANDIDATES or shared + model.feeds.nnz <= _FEW_SHARED_LINKS
    return simple and model.size <= _EASY_SIZE


def _widened(plan: Flags, core: Flags) -> Flags:
    wide = np.zeros(len(core), bool)
    wide[core] = plan
    return wide
