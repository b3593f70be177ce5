"""One thread of the variable neighbourhood search. `Annealer._run_rounds` is its main loop.

The search is a row of *rounds*. Each round

1. chooses a neighbourhood, mostly the one that has found the best plan,
2. *restarts* from a random plan, or *shakes* a good one, and perturbs the gates' weights,
3. anneals from hot to cold, and on the way gives the gates their true weights back,
4. decides whether the next shake starts from its result, and tunes temperature and price.

The steps within a round are compiled; this module is plain Python.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rss.model.network import Flags
from rss.solver.selection.annealing.markov_chain import best_plan, new_chain
from rss.solver.selection.annealing.neighbourhood import (
    LpSolution,
    Neighbourhood,
    NeighbourhoodMaker,
)
from rss.solver.selection.arrays import arrays_of
from rss.solver.selection.model import SelectionModel
from rss.solver.selection.params import ROUND, clip
from rss.solver.selection.state import adopt, state_of, value_of

_NO_PLAN_YET = -1  # As the chain's best value: any plan beats it.


@dataclass
class _AnnealingRound:
    """One round, from hot to cold.

    Attributes:
        neighbourhood: The neighbourhood whose steps it takes.
        work: Its planned length.
        temperature_factor: A random factor on the neighbourhood's temperature.
        work_before: The annealer's work as it began.
        steps_before: The annealer's steps as it began.
        done_before: The share of the whole search that was over as it began.
        progress: The share of the round that is over.
    """

    neighbourhood: Neighbourhood
    work: float
    temperature_factor: float
    work_before: int
    steps_before: int
    done_before: float
    progress: float = 0.0


class Annealer:
    """A search without end, which its owner moves on by calling `advance`.

    Attributes:
        plan: The best plan so far.
        value: Its value.
    """

    def __init__(
        self,
        model: SelectionModel,
        budget: int,
        start: Flags,
        lp: LpSolution,
        rng: np.random.Generator,
        make_neighbourhoods: NeighbourhoodMaker,
    ) -> None:
        """Begin at `start`, a plan within the budget. The relaxation `lp` guides the restarts."""
        self._lp = lp
        self._rng = rng
        self._arrays = arrays_of(model)
        self._state = state_of(self._arrays, start)
        self._chain = new_chain(self._arrays, budget, rng)
        # These two records are views, so they follow what the kernels write.
        self._totals = self._state.totals[0]
        self._control = self._chain.control[0]
        self._neighbourhoods = make_neighbourhoods(self._arrays, self._state, budget, lp)
        self.plan = start
        self.value = value_of(self._state)
        self._pause_at = 0
        self._search_done = 0.0
        self._rounds = self._run_rounds()

    def advance(self, work: int, done: float) -> None:
        """Do this much more work. `done` is the share of the whole search that is over."""
        self._pause_at = self._totals["work"] + work
        self._search_done = done
        next(self._rounds)

    def _run_rounds(self) -> Iterator[None]:
        """Run one round after another. Yield whenever the work that was asked for is done."""
        while True:
            this_round = self._begin_round()
            neighbourhood = this_round.neighbourhood
            is_pilot = neighbourhood.rounds <= ROUND.pilots
            restarts = is_pilot or self._rng.random() < ROUND.restart_share
            if restarts:
                self._restart(neighbourhood)
            else:
                self._shake(neighbourhood.plan)

            yield from self._anneal(this_round, until=ROUND.hot_share)
            worsening_rate = self._worsening_rate(this_round)
            yield from self._anneal(this_round, until=neighbourhood.params.perturbed_share)
            self._end_perturbation()
            yield from self._anneal(this_round, until=1)

            self._accept_or_reject(neighbourhood)
            if restarts:
                neighbourhood.tune_temperature(worsening_rate)
            self._record(this_round)

    def _begin_round(self) -> _AnnealingRound:
        """Set the chain up for the leading neighbourhood, or for another that is owed work."""
        leader = max(self._neighbourhoods, key=lambda each: each.best_value)
        least_used = min(self._neighbourhoods, key=lambda each: each.work / each.runner_up_share)
        leader_runs = least_used.work >= least_used.runner_up_share * leader.work
        chosen = leader if leader_runs else least_used

        control = self._control
        control["price"] = chosen.price
        control["price_factor"] = chosen.price_factor
        control["price_slope"] = chosen.params.price_slope
        control["worsening_steps"] = 0
        control["best_value"] = _NO_PLAN_YET
        return _AnnealingRound(
            neighbourhood=chosen,
            work=chosen.next_round_work(leads=leader_runs),
            temperature_factor=math.exp(ROUND.temperature_spread * self._rng.standard_normal()),
            work_before=int(self._totals["work"]),
            steps_before=int(control["steps"]),
            done_before=self._search_done,
        )

    def _restart(self, neighbourhood: Neighbourhood) -> None:
        """Go to a random plan, and put noise on the gates' weights."""
        start = self._rng.random(len(self.plan)) < neighbourhood.start_odds
        adopt(self._arrays, self._state, start)
        weight = self._arrays.gate_weight
        weight *= 1 + neighbourhood.params.weight_noise * self._rng.uniform(-1, 1, len(weight))

    def _shake(self, plan: Flags) -> None:
        """Go to this plan, and let one open gate count for nothing and one closed gate for more.

        The more the relaxation disagrees with the plan on a gate, the likelier it is drawn.
        """
        adopt(self._arrays, self._state, plan)
        is_open = self._state.missing == 0
        odds = np.abs(is_open - self._lp.gate_values) + ROUND.shake_floor
        # The highest of these belongs to each gate with a chance in proportion to its odds.
        draws = odds / self._rng.exponential(size=len(odds))
        for among, factor in ((is_open, 0), (~is_open, ROUND.shake_weight)):
            if among.any():
                gate = np.argmax(np.where(among, draws, 0))
                self._arrays.gate_weight[gate] *= factor

    def _anneal(self, this_round: _AnnealingRound, until: float) -> Iterator[None]:
        """Cool in stages until this share of the round is over. Yield at each pause."""
        neighbourhood = this_round.neighbourhood
        missing_inputs = np.arange(len(self._state.credit))
        stages = clip(this_round.work // ROUND.stage_work, ROUND.stages_range)
        while this_round.progress < until:
            cooled = min(this_round.progress * stages / (stages - 1), 1)
            temperature = neighbourhood.temperature_at(cooled, this_round.temperature_factor)
            self._control["temperature"] = temperature
            self._state.credit[:] = neighbourhood.credit_at(cooled) ** missing_inputs

            stage_end = int(self._totals["work"] + this_round.work / stages + 1)
            work_limit = min(self._pause_at, stage_end)
            neighbourhood.take_steps(self._arrays, self._state, self._chain, work_limit)
            self._keep_best_plan(neighbourhood)
            if self._totals["work"] >= self._pause_at:
                yield
            this_round.progress = self._progress_of(this_round)

    def _keep_best_plan(self, neighbourhood: Neighbourhood) -> None:
        """Credit the neighbourhood with the chain's best plan, and keep it if it is a record."""
        value = self._control["best_value"]
        neighbourhood.best_value = max(neighbourhood.best_value, value)
        if value > self.value:
            self.plan = best_plan(self._chain)
            self.value = float(value)

    def _progress_of(self, this_round: _AnnealingRound) -> float:
        """Return the share of a round that is over.

        A round that would outlast the whole search is hurried, so that it still ends cold.
        """
        by_work: float = (self._totals["work"] - this_round.work_before) / this_round.work
        search_left_before = max(1 - this_round.done_before, 1e-9)
        by_search = (self._search_done - this_round.done_before) / search_left_before
        return max(by_work, min(by_search, 0.99))

    def _worsening_rate(self, this_round: _AnnealingRound) -> float:
        """Return the share of steps that made the plan worse, as if with no random factor."""
        steps = self._control["steps"] - this_round.steps_before
        rate: float = (self._control["worsening_steps"] + 1) / (steps + 1)
        return rate / this_round.temperature_factor

    def _end_perturbation(self) -> None:
        """Give the gates their true weights back, and forget the round's best plan so far."""
        self._arrays.gate_weight[:] = self._arrays.gate_worth
        # Otherwise the round would often end with the very plan that it shook.
        self._control["best_value"] = _NO_PLAN_YET

    def _accept_or_reject(self, neighbourhood: Neighbourhood) -> None:
        """Decide by the Metropolis rule whether the next shake starts from this round's plan.

        A plan that is worse by d is accepted with the chance exp(-d / (acceptance x temperature)).
        """
        allowed_loss = ROUND.acceptance * neighbourhood.temperature * self._rng.exponential()
        value = float(self._control["best_value"])
        if value > max(neighbourhood.value - allowed_loss, 0):
            neighbourhood.plan = best_plan(self._chain)
            neighbourhood.value = value

    def _record(self, this_round: _AnnealingRound) -> None:
        """Note the round's work with its neighbourhood, and the price at which it ended."""
        neighbourhood = this_round.neighbourhood
        work = int(self._totals["work"]) - this_round.work_before
        steps = self._control["steps"] - this_round.steps_before
        neighbourhood.rounds += 1
        neighbourhood.work += work
        neighbourhood.work_per_step = work / max(steps, 1)
        weight = ROUND.price_smoothing
        neighbourhood.price = neighbourhood.price ** (1 - weight) * self._control["price"] ** weight
