"""The course of one search under one limit.

1. The greedy method finds a first plan, while the linear relaxation finds a bound.
2. Annealing and a proof take turns. Each starts from the best plan so far. For a large plan, belief
   propagation runs before the annealing.
3. What is left of the budget is spent greedily.
4. If the plan restores everything, further searches look for a cheaper one that does the same.

Each step is skipped once the plan reaches the bound, or the time is up. Without a time limit the
steps end by counted work, and not by the clock, so that a seed always gives the same plan.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from time import perf_counter
from typing import NamedTuple

import numpy as np

from rss.model.network import Flags
from rss.solver.clock import Clock
from rss.solver.selection.annealing.annealer import Annealer
from rss.solver.selection.annealing.neighbourhood import (
    LpSolution,
    NeighbourhoodMaker,
    annealing_neighbourhoods,
    polishing_neighbourhoods,
    tabu_and_annealing_neighbourhoods,
)
from rss.solver.selection.arrays import arrays_of
from rss.solver.selection.beliefs import BeliefPropagation
from rss.solver.selection.bound import LinearRelaxation
from rss.solver.selection.chains import within_budget
from rss.solver.selection.greedy import extended, pruned
from rss.solver.selection.model import TOLERANCE, SelectionModel
from rss.solver.selection.params import BELIEFS, BOUND, PROOF, SEARCH, CoreWidth, clip
from rss.solver.selection.proof import SelectionProof
from rss.solver.selection.state import state_of


class _AnnealedPlan(NamedTuple):
    """The best plan of one annealer, its value, and the work after which the annealer stopped."""

    plan: Flags
    value: float
    work: int


class _AnnealingTurn:
    """What the annealers of one turn share.

    Attributes:
        work: The work that each of them may do.
        seconds: The time that they may take.
        began: When the turn began, by `perf_counter`.
        values: Each one's best value so far, for the progress line.
        work_to_bound: For each that has reached the bound, the work that this took.
    """

    def __init__(self, work: float, seconds: float, start_value: float) -> None:
        """Begin the turn now."""
        self.work = work
        self.seconds = seconds
        self.began = perf_counter()
        self.values = [start_value] * len(SEARCH.cores)
        self.work_to_bound: list[int] = []

    def least_work_to_bound(self) -> float:
        """Return the least work with which an annealer has reached the bound, or infinity."""
        return min(self.work_to_bound, default=math.inf)


class SelectionSearch:
    """Looks for the best plan of a model. Its `plan`, `value` and `bound` hold at every moment.

    Attributes:
        value: The value of `plan`.
        bound: No plan within the budget is worth more.
    """

    def __init__(
        self,
        model: SelectionModel,
        budget: int,
        clock: Clock,
        seed: int,
        base: float,
        effort: float = 1.0,
        *,
        seeks_proof: bool = True,
    ) -> None:
        """Start from the plan with no picks.

        Args:
            model: The model, which should be reduced.
            budget: The most that a plan may cost, in the model's units.
            clock: Says when to stop, and takes the progress.
            seed: Seeds every random draw.
            base: The objective with no picks. It only shows in the progress.
            effort: A factor on the usual work.
            seeks_proof: If False, the default method tries a proof only where that saves time.
        """
        self._is_affordable = model.cost <= budget
        self._model = within_budget(model, budget).only(self._is_affordable)
        self._budget = budget
        self._clock = clock
        self._seed = seed
        self._base = base
        self._effort = effort
        self._seeks_proof = seeks_proof
        self._is_dense = model.is_dense

        self._plan = np.zeros(len(self._model.cost), bool)
        self.value = 0.0
        self.bound = self._model.total if self._is_affordable.any() else 0.0
        # Plans under this value are of no interest. Only a search for a cheaper plan sets it.
        self._goal = 0.0
        self._proof: SelectionProof | None = None
        usual = tabu_and_annealing_neighbourhoods if self._is_dense else annealing_neighbourhoods
        self._neighbourhood_makers: list[NeighbourhoodMaker] = [usual] * len(SEARCH.cores)

    @property
    def plan(self) -> Flags:
        """The best plan so far, as a flag for each candidate of the model that was given."""
        return _widened(self._plan, self._is_affordable)

    @property
    def is_proven(self) -> bool:
        """Whether the bound shows that there is nothing better to find."""
        return self.bound <= max(self.value + TOLERANCE, self._goal)

    def run(self, method: str, start: Flags | None = None) -> None:
        """Search by "greedy", "evns" or "exact". `start` is an affordable plan to build on."""
        if self.is_proven:
            return
        self._arrays = arrays_of(self._model)
        with ThreadPoolExecutor(1) as pool:
            greedy = pool.submit(self._start_greedily, start)
            self._relax()
            greedy.result()
        if method != "greedy" and self._goes_on():
            self._improve(method)
        self._spend_the_rest()
        restores_everything = self.value == self._model.total
        if method != "greedy" and restores_everything and not self._goal:
            self._minimise_cost()

    def _improve(self, method: str) -> None:
        """Let annealing and the proof take turns, until plan and bound meet or the work is done."""
        clock = self._clock
        usual_work = self._usual_work()
        most_proof_work = PROOF.most_work if self._seeks_proof else PROOF.easy_work
        picks = float(self._relaxation.candidate_values.sum())
        is_easy = _is_easy_to_prove(self._model)
        is_small = picks <= PROOF.most_picks and self._model.size <= PROOF.most_links

        if is_easy or (is_small and self._seeks_proof):
            first_work = PROOF.start_share * usual_work
            is_nearly_proven = self.value >= (1 - PROOF.narrow_gap) * self.bound
            if is_easy or is_nearly_proven:
                first_work = min(first_work, PROOF.easy_start_work)
            self._anneal(first_work, PROOF.time_share * clock.left())
            self._try_proof(PROOF.first_work, most_proof_work)
        if picks >= BELIEFS.least_picks and not self._is_dense:
            self._propagate_beliefs(picks)

        if method == "exact":
            self._anneal(usual_work, clock.left() / 2)
            self._prove(lambda proof: True)
            return
        uses_all_time = clock.is_timed and not self._goal
        if self._proof or not uses_all_time:
            self._anneal(usual_work, clock.left())
        if self._proof:
            self._try_proof(most_proof_work, most_proof_work)
        if uses_all_time:
            self._anneal(math.inf, clock.left())

    def _goes_on(self) -> bool:
        """Tell whether there is still time, and possibly a better plan to find."""
        return not (self.is_proven or self._clock.is_up())

    def _offer(self, plan: Flags) -> None:
        """Drop a plan's useless picks, and keep it if it is better, or as good and cheaper."""
        plan, value = pruned(self._arrays, plan)
        is_cheaper = self._model.spent(plan) < self._model.spent(self._plan)
        if value > self.value or (value == self.value and is_cheaper):
            self._plan = plan
            self.value = value

    def _report(self, doing: str, value: float, done: float | None = None) -> None:
        """Show what the search is doing, with a value and the bound as objectives."""
        figures = f"objective {self._base + value:.4f}, at most {self._base + self.bound:.4f}"
        self._clock.report(f"{doing}: {figures}", done)

    # The greedy method

    def _start_greedily(self, start: Flags | None) -> None:
        """Offer the greedy extensions of the start, if there is one, and of the empty plan."""
        empty_plan = self._plan
        if start is not None:
            self._offer_extended(start[self._is_affordable])
        self._offer_extended(empty_plan)

    def _spend_the_rest(self) -> None:
        """Spend what is left of the budget on whatever still adds something."""
        while self.value < self._model.total and not self._greedy_must_stop():
            value_before = self.value
            self._offer_extended(self._plan, looks_ahead=False)
            if self.value <= value_before:
                return

    def _offer_extended(self, plan: Flags, *, looks_ahead: bool = True) -> None:
        """Fill a plan up with greedy picks, and offer it."""
        stop = self._greedy_must_stop
        self._offer(extended(self._arrays, plan, self._budget, stop, looks_ahead=looks_ahead))

    def _greedy_must_stop(self) -> bool:
        """Tell whether the time is up even for the greedy method, which may run a little over."""
        return self._clock.is_up(SEARCH.greedy_grace)

    # The relaxation

    def _relax(self) -> None:
        """Solve the linear relaxation, as far as is worth it, and lower the bound to its value."""
        if self._clock.is_up():
            return
        self._relaxation = LinearRelaxation(self._model, self._budget)
        give_up_at = perf_counter() + BOUND.time_share * self._clock.left()
        while self._goes_on() and not self._relaxation.is_settled and perf_counter() < give_up_at:
            self._report("Bounding", self.value)
            self._improve_bound()

    def _improve_bound(self) -> None:
        """Take one batch of steps in the relaxation."""
        self._relaxation.improve()
        self.bound = min(self.bound, self._relaxation.bound)

    def _core(self, width: CoreWidth) -> Flags:
        """Flag the candidates worth trying: those with a reduced profit near 0 or above."""
        relaxation = self._relaxation
        candidate_count = len(self._plan)
        if candidate_count <= SEARCH.whole_core:
            return np.ones(candidate_count, bool)
        picks = max(relaxation.candidate_values.sum(), 1)
        # A cheap candidate gets as much slack as a typical pick.
        price = relaxation.price * np.maximum(self._model.cost, self._budget / picks)
        gap_per_pick = (min(relaxation.bound, self._model.total) - self.value) / picks
        slack = np.maximum(width.share_of_price * price, width.share_of_gap * gap_per_pick)
        slack *= clip(math.sqrt(SEARCH.wide_core / candidate_count), (SEARCH.narrowest_core, 1))
        is_in_use = self._plan | (relaxation.candidate_values > SEARCH.core_lp_value)
        return is_in_use | (relaxation.reduced_profit >= -slack)

    # Annealing

    def _usual_work(self) -> float:
        """Return each annealer's work, which grows with the size of the model and of the plan."""
        picks = max(self._plan.sum(), self._relaxation.candidate_values.sum())
        picks = min(picks + SEARCH.extra_picks, SEARCH.most_picks)
        work: float = SEARCH.work_per_link * self._model.size * picks**2
        if self._model.has_cascade:
            work *= SEARCH.cascade_work
        return self._effort * clip(work, SEARCH.work_range)

    def _anneal(self, work: float, seconds: float) -> None:
        """Run the annealers side by side, until the work is done or the seconds pass.

        Each looks at its own *core* of the candidates; see `_core`.

        The annealers exchange no plans, so the timing of their threads cannot change the result. If
        some reach the bound, only the one that took the least work counts, for the same reason.
        """
        if not self._goes_on():
            return
        turn = _AnnealingTurn(work, seconds, self.value)
        with ThreadPoolExecutor(len(SEARCH.cores)) as pool:
            results = list(pool.map(partial(self._run_annealer, turn), range(len(SEARCH.cores))))
        for result in results:
            reached_bound = result.value >= self.bound - TOLERANCE
            was_first = reached_bound and result.work == turn.least_work_to_bound()
            if was_first or not turn.work_to_bound:
                self._offer(result.plan)

    def _run_annealer(self, turn: _AnnealingTurn, number: int) -> _AnnealedPlan:
        """Anneal on the core with this number, from the best plan so far."""
        relaxation = self._relaxation
        core = self._core(SEARCH.cores[number])
        lp = LpSolution(relaxation.candidate_values[core], relaxation.gate_values, relaxation.price)
        annealer = Annealer(
            self._model.only(core),
            self._budget,
            self._plan[core],
            lp,
            np.random.default_rng([self._seed, number]),
            self._neighbourhood_makers[number],
        )
        work = 0
        done = 0.0
        while done < 1 and work < turn.least_work_to_bound() and not self._clock.is_up():
            batch = int(clip(work // 8, SEARCH.batch_range))
            annealer.advance(batch, done)
            work += batch
            done = max(work / turn.work, (perf_counter() - turn.began) / turn.seconds)
            turn.values[number] = annealer.value
            self._report("Searching", max(turn.values), min(done, 1))
            if annealer.value >= self.bound - TOLERANCE:
                turn.work_to_bound.append(work)
        return _AnnealedPlan(_widened(annealer.plan, core), turn.values[number], work)

    # Belief propagation

    def _propagate_beliefs(self, picks: float) -> None:
        """Offer the plan of belief propagation, while a second thread lowers the bound.

        From then on, the last annealer only polishes the best plan.
        """
        clock = self._clock
        price = self._relaxation.price
        if not (self._goes_on() and price > 0):
            return
        core = self._core(SEARCH.cores[0])
        rng = np.random.default_rng(self._seed)
        beliefs = BeliefPropagation(self._model.only(core), self._budget, price, picks, rng)
        _, most_sweeps = BELIEFS.sweeps_range
        sweeps = clip(self._effort * most_sweeps, BELIEFS.sweeps_range)
        began = perf_counter()
        seconds = max(BELIEFS.time_share * clock.left(), 1e-9)

        with ThreadPoolExecutor(1) as pool:
            bounding = pool.submit(self._improve_bound_further, began + seconds)
            while beliefs.done < 1 and not clock.is_up():
                self._report("Searching", self.value)
                done_by_sweeps = beliefs.done + 1 / sweeps
                done_by_time = (perf_counter() - began) / seconds
                beliefs.advance(min(max(done_by_sweeps, done_by_time), 1))
            bounding.result()
        self._offer_extended(_widened(beliefs.plan(), core))
        self._neighbourhood_makers[-1] = polishing_neighbourhoods

    def _improve_bound_further(self, give_up_at: float) -> None:
        """Take the relaxation's extra steps, but none after that moment."""
        batches = int(self._effort * BELIEFS.bound_steps / BOUND.batch)
        for _ in range(batches):
            if self._clock.is_up() or perf_counter() > give_up_at:
                return
            self._improve_bound()

    # The proof

    def _try_proof(self, pause_at: float, most_work: float) -> None:
        """Prove until the proof's work reaches `pause_at`, or it will hardly end in `most_work`."""
        give_up_at = perf_counter() + PROOF.time_share * self._clock.left()

        def is_worth_more_work(proof: SelectionProof) -> bool:
            """Tell whether the proof is still hopeful, and within its work and its time."""
            work = proof.simplex.work
            is_too_early_to_tell = work < PROOF.least_share * most_work
            is_hopeful = is_too_early_to_tell or proof.may_end_within(most_work)
            return is_hopeful and work < pause_at and perf_counter() < give_up_at

        self._prove(is_worth_more_work)

    def _prove(self, is_worth_more_work: Callable[[SelectionProof], bool]) -> None:
        """Start the proof, or go on with it, for as long as it is worth more work."""
        if not self._goes_on():
            return
        if self._proof is None:
            self._proof = self._new_proof()
        proof = self._proof

        def must_stop() -> bool:
            """Take over the proof's bound, and tell whether the proof should pause."""
            self._take_bound_of(proof)
            return not (self._goes_on() and is_worth_more_work(proof))

        proof.advance(must_stop)
        self._take_bound_of(proof)

    def _take_bound_of(self, proof: SelectionProof) -> None:
        """Lower the bound to the proof's, and show it."""
        self.bound = min(self.bound, proof.bound)
        self._report("Proving", self.value)

    def _new_proof(self) -> SelectionProof:
        """Set up a proof on the candidates that can be in a better plan than the present one."""
        relaxation = self._relaxation
        # Reduced-cost fixing: a plan with a candidate is worth at most the relaxation's bound plus
        # that candidate's reduced profit, where that is negative.
        least_profit = self.value - relaxation.raw_bound - TOLERANCE
        core = (relaxation.reduced_profit >= least_profit) | self._plan
        core[np.argmax(relaxation.reduced_profit)] = True  # The proof needs at least one.
        with_all = state_of(self._arrays, core)
        model = self._model.only(core).within(with_all.supply > 0, with_all.missing == 0)

        def value_to_beat() -> float:
            """Return the value above which a plan counts as better."""
            return max(self.value + TOLERANCE / 2, self._goal)

        def offer(plan: Flags) -> None:
            """Take a plan that the proof has found among its candidates."""
            self._offer_extended(_widened(plan, core))

        return SelectionProof(model, self._budget, relaxation.raw_bound, value_to_beat, offer)

    # A cheaper plan

    def _minimise_cost(self) -> None:
        """Look for a cheaper plan that restores everything too, by bisection on the budget."""
        too_little = 0  # The highest budget with which a search has failed.
        for probe in range(SEARCH.cost_probes):
            spent = self._model.spent(self._plan)
            if spent - 1 <= too_little or self._clock.is_up():
                return
            # Every other probe asks for just one unit less. If that fails, the bisection is over.
            budget = spent - 1 if probe % 2 == 0 else (too_little + spent) // 2
            effort = SEARCH.probe_effort * self._effort
            cheaper = SelectionSearch(
                self._model, budget, self._clock, self._seed, self._base, effort, seeks_proof=False
            )
            cheaper._goal = self._model.total * (1 - TOLERANCE)
            cheaper.run("evns")
            if cheaper.value == self.value:
                self._plan = cheaper.plan
            else:
                too_little = budget


def _is_easy_to_prove(model: SelectionModel) -> bool:
    """Tell whether a proof tends to be quick: there are few candidates, or they hardly interact."""
    candidate_count, need_count = model.covers.shape
    shared_links = (
        max(model.covers.nnz - candidate_count, 0)
        + max(model.inputs.nnz - need_count, 0)
        + model.feeds.nnz
    )
    is_simple = candidate_count <= PROOF.easy_candidates or shared_links <= PROOF.easy_shared_links
    return bool(is_simple and model.size <= PROOF.easy_links)


def _widened(plan: Flags, subset: Flags) -> Flags:
    """Turn a plan on a subset of the candidates into a plan on all of them."""
    whole_plan = np.zeros(len(subset), bool)
    whole_plan[subset] = plan
    return whole_plan
