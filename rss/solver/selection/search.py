"""The course of a search under one limit: greedy, bound, then annealing and proof in turns."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from time import perf_counter

import numpy as np

from rss.model.network import Flags
from rss.solver.clock import Clock
from rss.solver.selection.annealing.annealer import Annealer
from rss.solver.selection.annealing.neighbourhood import (
    LpSolution,
    annealing,
    polishing,
    tabu_and_annealing,
)
from rss.solver.selection.annealing.tabu_moves import is_dense
from rss.solver.selection.arrays import arrays_of
from rss.solver.selection.beliefs import Beliefs
from rss.solver.selection.bound import Relaxation
from rss.solver.selection.greedy import extended, pruned
from rss.solver.selection.model import TOLERANCE, Model
from rss.solver.selection.params import BELIEFS, BOUND, PROOF, SEARCH, clip
from rss.solver.selection.proof import Proof
from rss.solver.selection.reduce import within_reach
from rss.solver.selection.state import state_of


class Search:
    """`plan`, its `value` and the `bound` hold at all times. `base` is the objective of no plan.

    Without `seeks_proof`, the default method tries a proof only where that saves time.
    """

    def __init__(
        self,
        model: Model,
        budget: int,
        clock: Clock,
        seed: int,
        base: float,
        effort: float = 1.0,
        *,
        seeks_proof: bool = True,
    ) -> None:
        self._affordable = model.cost <= budget
        self._model, self._budget = within_reach(model, budget).only(self._affordable), budget
        self._clock, self._seed, self._base, self._effort = clock, seed, base, effort
        self._plan = np.zeros(len(self._model.cost), bool)
        self.value, self.bound = 0.0, self._model.total if self._affordable.any() else 0.0
        self._goal = 0.0  # plans under this value are of no interest
        self._seeks_proof, self._dense = seeks_proof, is_dense(model)
        self._repertoires = [tabu_and_annealing if self._dense else annealing] * len(SEARCH.cores)
        self._proof: Proof | None = None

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
        self._arrays = arrays_of(self._model)
        with ThreadPoolExecutor(1) as pool:
            greedy = pool.submit(self._start_greedily, start)
            self._relax()
            greedy.result()
        if method != "greedy" and self._goes_on():
            self._improve(method)
        self._fill()
        if method != "greedy" and not self._goal and self.value == self._model.total:
            self._minimise_cost()

    def _start_greedily(self, start: Flags | None) -> None:
        for plan in [self._plan] if start is None else [start[self._affordable], self._plan]:
            self._offer(extended(self._arrays, plan, self._budget, self._greedy_must_stop))

    def _improve(self, method: str) -> None:
        """Search and proof take turns. Each gets the other's best plan, and ends if they meet."""
        clock, work, easy = self._clock, self._usual_work(), _is_easy(self._model)
        picks = float(self._relaxation.candidate_values.sum())
        small = picks <= PROOF.most_picks and self._model.size <= PROOF.most_links
        most = PROOF.most_work if self._seeks_proof else PROOF.easy_work
        if easy or (small and self._seeks_proof):
            start = min(PROOF.start_share * work, PROOF.easy_start_work if easy else math.inf)
            self._anneal(start, PROOF.time_share * clock.left())
            self._try_proof(PROOF.first_work, most)
        if picks >= BELIEFS.least_picks and not self._dense:
            self._propagate(picks)
        if method == "exact":
            self._anneal(work, clock.left() / 2)
            self._prove(lambda: True)
            return
        endless = clock.is_timed and not self._goal
        if self._proof or not endless:
            self._anneal(work, clock.left())
        if self._proof:
            self._try_proof(most, most)
        if endless:
            self._anneal(math.inf, clock.left())

    def _goes_on(self) -> bool:
        return not (self.is_proven or self._clock.is_up())

    def _greedy_must_stop(self) -> bool:
        return self._clock.is_up(SEARCH.greedy_grace)

    def _offer(self, plan: Flags) -> None:
        plan, value = pruned(self._arrays, plan)
        if (value, -self._model.spent(plan)) > (self.value, -self._model.spent(self._plan)):
            self._plan, self.value = plan, value

    def _show(self, doing: str, value: float, done: float | None = None) -> None:
        figures = f"objective {self._base + value:.4f}, at most {self._base + self.bound:.4f}"
        self._clock.status = (f"{doing}: {figures}", done)

    def _relax(self) -> None:
        if self._clock.is_up():
            return
        self._relaxation = relaxation = Relaxation(self._model, self._budget)
        give_up_at = perf_counter() + BOUND.time_share * self._clock.left()
        while self._goes_on() and not relaxation.is_settled and perf_counter() < give_up_at:
            self._show("Bounding", self.value)
            relaxation.improve()
            self.bound = min(self.bound, relaxation.bound)

    def _usual_work(self) -> float:
        """The stop rule: work grows with the size of the model and of the plan."""
        picks = max(self._plan.sum(), self._relaxation.candidate_values.sum())
        picks = min(picks + SEARCH.extra_picks, SEARCH.most_picks)
        work: float = SEARCH.work_per_link * self._model.size * picks**2
        if self._model.feeds.nnz:
            work *= SEARCH.cascade_work
        return self._effort * clip(work, SEARCH.work_range)

    def _anneal(self, work: float, seconds: float) -> None:
        """One annealer per core problem. They share nothing, so timing cannot change the plan."""
        if not self._goes_on():
            return
        began, values, lp = perf_counter(), [self.value] * len(SEARCH.cores), self._relaxation
        proofs = [math.inf]  # the work after which annealers reached the bound; the least wins

        def run(number: int) -> tuple[Flags, int]:
            core = self._core(*SEARCH.cores[number])
            solution = LpSolution(lp.candidate_values[core], lp.gate_values, lp.price)
            model, rng = self._model.only(core), np.random.default_rng([self._seed, number])
            annealer = Annealer(
                model, self._budget, self._plan[core], solution, rng, self._repertoires[number]
            )
            used, done = 0, 0.0
            while done < 1 and used < min(proofs) and not self._clock.is_up():
                batch = int(clip(used // 8, SEARCH.batch_range))
                annealer.advance(batch, done)
                used += batch
                done = max(used / work, (perf_counter() - began) / seconds)
                values[number] = annealer.value
                self._show("Searching", max(values), min(done, 1))
                if annealer.value >= self.bound - TOLERANCE:
                    proofs.append(used)
            return _widened(annealer.plan, core), used

        with ThreadPoolExecutor(len(values)) as pool:
            results = list(pool.map(run, range(len(values))))
        for value, (plan, used) in zip(values, results, strict=True):
            if len(proofs) == 1 or (used == min(proofs) and value >= self.bound - TOLERANCE):
                self._offer(plan)

    def _propagate(self, picks: float) -> None:
        """Belief propagation in one thread. Another lowers the bound meanwhile."""
        lp, clock = self._relaxation, self._clock
        if not (self._goes_on() and lp.price > 0):
            return
        core, rng = self._core(*SEARCH.cores[0]), np.random.default_rng(self._seed)
        beliefs = Beliefs(self._model.only(core), self._budget, lp.price, picks, rng)
        sweeps = clip(self._effort * BELIEFS.sweeps_range[1], BELIEFS.sweeps_range)
        began, seconds = perf_counter(), max(BELIEFS.time_share * clock.left(), 1e-9)

        def lower_bound() -> None:
            for _ in range(int(self._effort * BELIEFS.bound_steps / BOUND.batch)):
                if clock.is_up() or perf_counter() - began > seconds:
                    return
                lp.improve()
                self.bound = min(self.bound, lp.bound)

        with ThreadPoolExecutor(1) as pool:
            bounding = pool.submit(lower_bound)
            while beliefs.done < 1 and not clock.is_up():
                self._show("Searching", self.value)
                hurried = (perf_counter() - began) / seconds
                beliefs.advance(min(max(beliefs.done + 1 / sweeps, hurried), 1))
            bounding.result()
        plan = _widened(beliefs.plan(), core)
        self._offer(extended(self._arrays, plan, self._budget, self._greedy_must_stop))
        self._repertoires[-1] = polishing

    def _core(self, share_of_price: float, share_of_gap: float) -> Flags:
        """The core problem: the candidates whose reduced profit is near 0 or above it."""
        lp, candidates = self._relaxation, len(self._plan)
        if candidates <= SEARCH.whole_core:
            return np.ones(candidates, bool)
        picks = max(lp.candidate_values.sum(), 1)
        price = lp.price * np.maximum(self._model.cost, self._budget / picks)
        gap = (min(lp.bound, self._model.total) - self.value) / picks
        slack = np.maximum(share_of_price * price, share_of_gap * gap)
        slack *= clip(math.sqrt(SEARCH.wide_core / candidates), (SEARCH.narrowest_core, 1))
        in_use = self._plan | (lp.candidate_values > SEARCH.core_lp_value)
        return in_use | (lp.reduced_profit >= -slack)

    def _try_proof(self, until: float, most: float) -> None:
        """Prove until this much work is done in all, or an end within `most` looks unlikely."""
        give_up_at = perf_counter() + PROOF.time_share * self._clock.left()

        def goes_on() -> bool:
            assert self._proof
            work = self._proof.simplex.work
            hopeful = work < PROOF.least_share * most or self._proof.may_end_within(most)
            return hopeful and work < until and perf_counter() < give_up_at

        self._prove(goes_on)

    def _prove(self, goes_on: Callable[[], bool]) -> None:
        if not self._goes_on():
            return
        proof = self._proof = self._proof or self._new_proof()

        def stop() -> bool:
            self.bound = min(self.bound, proof.bound)
            self._show("Proving", self.value)
            return not (self._goes_on() and goes_on())

        proof.advance(stop)
        stop()

    def _new_proof(self) -> Proof:
        # Reduced-cost fixing: a plan with any other candidate is worth less than the one in hand.
        lp = self._relaxation
        core = (lp.reduced_profit >= self.value - lp.raw_bound - TOLERANCE) | self._plan
        core[np.argmax(lp.reduced_profit)] = True
        best = state_of(self._arrays, core)
        model = self._model.only(core).within(best.supply > 0, best.missing == 0)

        def floor() -> float:
            return max(self.value + TOLERANCE / 2, self._goal)

        def offer(plan: Flags) -> None:
            plan = _widened(plan, core)
            self._offer(extended(self._arrays, plan, self._budget, self._greedy_must_stop))

        return Proof(model, self._budget, lp.raw_bound, floor, offer)

    def _fill(self) -> None:
        """Spend what is left on whatever still adds something."""
        value = -1.0
        while value < self.value < self._model.total and not self._greedy_must_stop():
            value, stop = self.value, self._greedy_must_stop
            self._offer(extended(self._arrays, self._plan, self._budget, stop, ahead=False))

    def _minimise_cost(self) -> None:
        """Everything is restored: bisect on the budget for a plan that does the same for less."""
        model, too_little = self._model, 0
        for probe in range(SEARCH.cost_probes):
            spent = model.spent(self._plan)
            if spent - 1 <= too_little or self._clock.is_up():
                return
            budget = spent - 1 if probe % 2 == 0 else (too_little + spent) // 2
            effort = SEARCH.probe_effort * self._effort
            cheaper = Search(
                model, budget, self._clock, self._seed, self._base, effort, seeks_proof=False
            )
            cheaper._goal = model.total * (1 - TOLERANCE)
            cheaper.run("evns")
            if cheaper.value == self.value:
                self._plan = cheaper.plan
            else:
                too_little = budget


def _is_easy(model: Model) -> bool:
    """Whether a proof tends to be quick: there are few candidates, or they hardly interact."""
    candidates, needs = model.covers.shape
    shared = max(model.covers.nnz - candidates, 0) + max(model.inputs.nnz - needs, 0)
    shared += model.feeds.nnz
    simple = candidates <= PROOF.easy_candidates or shared <= PROOF.easy_shared_links
    return simple and model.size <= PROOF.easy_links


def _widened(plan: Flags, core: Flags) -> Flags:
    wide = np.zeros(len(core), bool)
    wide[core] = plan
    return wide
