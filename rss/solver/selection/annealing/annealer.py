"""One thread of the variable neighbourhood search. `Annealer._rounds` is the main loop."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rss.model.network import Flags
from rss.solver.selection.annealing.markov_chain import best_plan, new_chain
from rss.solver.selection.annealing.neighbourhood import (
    LpSolution,
    Neighbourhood,
    Repertoire,
)
from rss.solver.selection.arrays import arrays_of
from rss.solver.selection.model import Model
from rss.solver.selection.params import ROUND, clip
from rss.solver.selection.state import adopt, state_of


@dataclass
class _Round:
    neighbourhood: Neighbourhood
    work: float  # its planned length
    temperature_factor: float
    work_before: int
    steps_before: int
    done_before: float
    progress: float = 0.0  # from 0 to 1


class Annealer:
    """`plan` and `value` are the best so far; `advance` looks for better."""

    def __init__(
        self,
        model: Model,
        budget: int,
        start: Flags,
        lp: LpSolution,
        rng: np.random.Generator,
        repertoire: Repertoire,
    ) -> None:
        self._arrays = arrays = arrays_of(model)
        self._state, self._chain = state_of(arrays, start), new_chain(arrays, budget, rng)
        self._totals, self._control = self._state.totals[0], self._chain.control[0]
        self.plan, self.value = start, float(self._totals["value"])
        self._neighbourhoods = repertoire(arrays, self._state, budget, lp)
        self._lp, self._rng, self._pause_at, self._done = lp, rng, 0, 0.0
        self._search = self._rounds()

    def advance(self, work: int, done: float) -> None:
        """Do this much more work. `done` is the share of the whole search that is over."""
        self._pause_at, self._done = self._totals["work"] + work, done
        next(self._search)

    def _rounds(self) -> Iterator[None]:
        """The search without end. It yields whenever the work that was asked for is done."""
        while True:
            this = self._next_round()
            neighbourhood = this.neighbourhood
            is_pilot = neighbourhood.rounds <= ROUND.pilots
            restart = is_pilot or self._rng.random() < ROUND.restart_share
            if restart:
                self._restart(neighbourhood)
            else:
                self._shake(neighbourhood.plan)

            yield from self._anneal(this, until=ROUND.hot_share)
            worsening_rate = self._worsening_rate(this)
            yield from self._anneal(this, until=neighbourhood.params.perturbed_share)
            self._end_perturbation()
            yield from self._anneal(this, until=1)

            self._accept_or_reject(neighbourhood)
            if restart:
                neighbourhood.tune_temperature(worsening_rate)
            self._record(this)

    def _next_round(self) -> _Round:
        """The neighbourhood that has found the better plan gets most of the work."""
        leader = max(self._neighbourhoods, key=lambda n: n.best_value)
        least_used = min(self._neighbourhoods, key=lambda n: n.work / n.runner_up_share)
        leads = least_used.work >= least_used.runner_up_share * leader.work
        chosen, control = leader if leads else least_used, self._control
        control["price"], control["price_factor"] = chosen.price, chosen.price_factor
        control["price_slope"] = chosen.params.price_slope
        control["worsening_steps"], control["best_value"] = 0, -1
        factor = math.exp(ROUND.temperature_spread * self._rng.standard_normal())
        work, steps = int(self._totals["work"]), int(control["steps"])
        return _Round(chosen, chosen.next_round_work(leads=leads), factor, work, steps, self._done)

    def _restart(self, neighbourhood: Neighbourhood) -> None:
        start = self._rng.random(len(self.plan)) < neighbourhood.start_odds
        adopt(self._arrays, self._state, start)
        weight = self._arrays.gate_weight
        weight *= 1 + neighbourhood.params.weight_noise * self._rng.uniform(-1, 1, len(weight))

    def _shake(self, plan: Flags) -> None:
        """For a while, one filled manufacturer counts for nothing and an unfilled one for more.

        Each is drawn with odds of how far the relaxation disagrees with the plan on it.
        """
        adopt(self._arrays, self._state, plan)
        filled = self._state.missing == 0
        odds = np.abs(filled - self._lp.gate_values) + ROUND.shake_floor
        draws = odds / self._rng.exponential(size=len(odds))
        for among, factor in ((filled, 0), (~filled, ROUND.shake_weight)):
            if among.any():
                self._arrays.gate_weight[np.argmax(draws * among)] *= factor

    def _anneal(self, this: _Round, until: float) -> Iterator[None]:
        """Cool in stages until the round has made this much progress."""
        neighbourhood, control, totals = this.neighbourhood, self._control, self._totals
        missing, (first, last) = np.arange(len(self._state.credit)), neighbourhood.credit
        stages = clip(this.work // ROUND.stage_work, ROUND.stages_range)
        while this.progress < until:
            cooled = min(this.progress * stages / (stages - 1), 1)
            control["temperature"] = neighbourhood.temperature_at(cooled, this.temperature_factor)
            self._state.credit[:] = (first + (last - first) * cooled) ** missing
            stage_end = min(self._pause_at, int(totals["work"] + this.work / stages + 1))
            neighbourhood.take_steps(self._arrays, self._state, self._chain, stage_end)
            neighbourhood.best_value = max(neighbourhood.best_value, control["best_value"])
            if control["best_value"] > self.value:
                self.plan, self.value = best_plan(self._chain), float(control["best_value"])
            if totals["work"] >= self._pause_at:
                yield
            # A round that would outlast the search is hurried, so that it ends cold.
            hurried = (self._done - this.done_before) / max(1 - this.done_before, 1e-9)
            this.progress = max((totals["work"] - this.work_before) / this.work, min(hurried, 0.99))

    def _worsening_rate(self, this: _Round) -> float:
        """The share of steps that made the plan worse, corrected for the round's random factor."""
        steps = self._control["steps"] - this.steps_before
        return (self._control["worsening_steps"] + 1) / (steps + 1) / this.temperature_factor

    def _end_perturbation(self) -> None:
        self._arrays.gate_weight[:] = self._arrays.gate_worth
        self._control["best_value"] = -1  # or the round would often end with the plan it shook

    def _accept_or_reject(self, neighbourhood: Neighbourhood) -> None:
        """Metropolis: a plan that is worse by d is accepted with odds exp(-d / (acceptance T))."""
        allowed_loss = ROUND.acceptance * neighbourhood.temperature * self._rng.exponential()
        value = float(self._control["best_value"])
        if value > max(neighbourhood.value - allowed_loss, 0):
            neighbourhood.plan, neighbourhood.value = best_plan(self._chain), value

    def _record(self, this: _Round) -> None:
        used, control, smoothing = this.neighbourhood, self._control, ROUND.price_smoothing
        work = int(self._totals["work"]) - this.work_before
        used.rounds, used.work = used.rounds + 1, used.work + work
        used.work_per_step = work / max(control["steps"] - this.steps_before, 1)
        used.price = used.price ** (1 - smoothing) * control["price"] ** smoothing
