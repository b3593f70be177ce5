"""The neighbourhoods, scaled to a problem, and what an annealer learns about each."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from rss.model.network import Flags, Numbers
from rss.solver.selection.annealing.manufacturer_moves import exchange_manufacturers
from rss.solver.selection.annealing.markov_chain import MarkovChain
from rss.solver.selection.annealing.supplier_moves import exchange_suppliers
from rss.solver.selection.annealing.tabu_moves import (
    new_table,
    toggle_manufacturers,
    toggle_suppliers,
)
from rss.solver.selection.arrays import ModelArrays
from rss.solver.selection.params import (
    BELIEFS,
    MANUFACTURERS,
    ROUND,
    SUPPLIERS,
    TABU,
    ManufacturerParams,
    SupplierParams,
    TabuParams,
    clip,
)
from rss.solver.selection.state import State, plan_of

Steps = Callable[[ModelArrays, State, MarkovChain, int], None]


class LpSolution(NamedTuple):
    """The relaxation, on the candidates of one core."""

    candidate_values: Numbers
    gate_values: Numbers
    price: float


@dataclass
class Neighbourhood:
    take_steps: Steps
    params: SupplierParams | ManufacturerParams | TabuParams
    size: int  # how many picks, or filled manufacturers, a plan has to exchange
    start_odds: Numbers  # per candidate: that a restart begins with it
    temperature: float  # as a round starts
    price: float
    price_factor: float
    plan: Flags  # the incumbent, which the next shake starts from
    value: float
    credit: tuple[float, float] = (0.0, 0.0)  # partial credit as a round starts and ends
    worsening_rate: float | None = None  # if given, the temperature is tuned to reach it
    runner_up_share: float = ROUND.runner_up_share
    rounds: int = 0
    work: int = 0
    work_per_step: float = ROUND.work_per_step
    best_value: float = 0.0

    def temperature_at(self, cooled: float, factor: float) -> float:
        """Geometric cooling from 0 to 1. A large plan ends colder, as all of it must settle."""
        ratio = clip(math.sqrt(self.size) / 2, ROUND.cooling_range)
        return self.temperature * factor / ratio**cooled

    def next_round_work(self, *, leads: bool) -> float:
        """Rounds grow from short pilots to full length, which the leader reaches at once."""
        first = max(ROUND.pilot_steps * self.size, ROUND.least_pilot_steps)
        pilot = first * ROUND.pilot_growth ** min(self.rounds, 20)
        slowdown = max(self.size / ROUND.large_size, 1) ** ROUND.large_exponent
        full = max(ROUND.full_steps * self.size**2 * slowdown, self.params.least_steps)
        steps = full if leads and self.rounds >= ROUND.pilots else min(pilot, full)
        return self.work_per_step * steps

    def tune_temperature(self, counted_rate: float) -> None:
        if self.worsening_rate:
            gain = ROUND.tuning_gain / (1 + self.rounds / ROUND.tuning_decay)
            error = clip(self.worsening_rate / counted_rate, ROUND.tuning_range)
            factor = error ** max(gain, ROUND.least_tuning_gain)
            self.temperature = clip(self.temperature * factor, (1e-18, 1))


# Makes the neighbourhoods of one annealer. Among those that do equally well, the first leads.
Repertoire = Callable[[ModelArrays, State, int, LpSolution], list[Neighbourhood]]


def annealing(
    arrays: ModelArrays, start: State, budget: int, lp: LpSolution
) -> list[Neighbourhood]:
    kinds = [_by_supplier, _by_manufacturer] if arrays.gate_worth.any() else [_by_supplier]
    return [kind(arrays, start, budget, lp) for kind in kinds]


def polishing(
    arrays: ModelArrays, start: State, budget: int, lp: LpSolution
) -> list[Neighbourhood]:
    """Long, cool rounds from a start that is too good to melt."""
    usual = _by_supplier(arrays, start, budget, lp)
    cool = replace(
        usual,
        start_odds=usual.plan.astype(float),
        temperature=BELIEFS.polish_temperature * usual.temperature,
        credit=BELIEFS.polish_credit,
        worsening_rate=None,
        rounds=ROUND.pilots,
    )
    return [cool]


def tabu_and_annealing(
    arrays: ModelArrays, start: State, budget: int, lp: LpSolution
) -> list[Neighbourhood]:
    annealed = annealing(arrays, start, budget, lp)
    steps = (
        partial(toggle_suppliers, new_table(arrays), np.zeros(len(arrays.cost), np.int64)),
        partial(toggle_manufacturers, np.zeros(len(arrays.gate_worth), np.int64)),
    )
    return [*map(_with_tabu, annealed, steps), *annealed]


def _with_tabu(like: Neighbourhood, take_steps: Steps) -> Neighbourhood:
    """It restarts as the annealed one does, but often, whatever the size of the plan."""
    return replace(
        like,
        take_steps=take_steps,
        params=TABU,
        size=min(like.size, ROUND.large_size),
        price_factor=1.0,
        credit=(TABU.credit, TABU.credit),
        worsening_rate=None,
        runner_up_share=TABU.runner_up_share,
    )


def _by_supplier(arrays: ModelArrays, start: State, budget: int, lp: LpSolution) -> Neighbourhood:
    """Its restarts round the relaxation at random."""
    params, lp_cost = SUPPLIERS, float((lp.candidate_values * arrays.cost).sum())
    odds = lp.candidate_values * (budget / max(lp_cost, budget))
    picks = max(int(start.totals[0]["picks"]), round(odds.sum()), 1)
    price = lp.price or float(arrays.need_worth.sum() + arrays.gate_worth.sum()) / budget
    damping = min(math.sqrt(ROUND.large_size / picks), 1)
    return Neighbourhood(
        exchange_suppliers,
        params,
        size=picks,
        start_odds=odds,
        temperature=ROUND.first_temperature * price * budget / picks,
        price=price,
        price_factor=1 + params.price_step * damping**2 / (picks + params.price_picks),
        plan=plan_of(start),
        value=float(start.totals[0]["value"]),
        credit=(params.first_credit, params.last_credit * damping),
        worsening_rate=clip(params.worsening_picks / picks, params.worsening_range),
    )


def _by_manufacturer(
    arrays: ModelArrays, start: State, budget: int, lp: LpSolution
) -> Neighbourhood:
    """Its restarts begin with no pick, and with noise on the gates' weights."""
    params, worth, value = MANUFACTURERS, arrays.gate_worth, float(start.totals[0]["value"])
    typical = float(
        np.average(worth, weights=(worth > 0) * (lp.gate_values + params.typical_floor))
    )
    return Neighbourhood(
        exchange_manufacturers,
        params,
        size=max(int((start.missing == 0).sum()), 1),
        start_odds=np.zeros(len(arrays.cost)),
        temperature=ROUND.first_temperature * typical,
        price=max(params.price_in_plans * value, params.price_in_gates * typical) / budget,
        price_factor=params.price_factor,
        plan=plan_of(start),
        value=value,
    )
