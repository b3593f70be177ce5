"""The neighbourhoods of an annealer, each scaled to the problem at hand.

A neighbourhood is one kind of step, such as exchanging a supplier, together with what the annealer
has learnt about it: a temperature, a price of spending, and the plan to go on from. The functions
at the end make the sets of neighbourhoods that an annealer may be given. In each set, the first
leads for as long as all do equally well.
"""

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
    new_scores,
    toggle_manufacturers,
    toggle_suppliers,
)
from rss.solver.selection.arrays import SelectionArrays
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
from rss.solver.selection.state import SelectionState, plan_of, value_of

# A kernel that takes steps until the state's work reaches the last argument.
StepTaker = Callable[[SelectionArrays, SelectionState, MarkovChain, int], None]

_TEMPERATURE_RANGE = (1e-18, 1)
_MOST_PILOT_GROWTHS = 20  # By then a pilot is longer than any full round.


class LpSolution(NamedTuple):
    """The solution of the linear relaxation, on the candidates that one annealer looks at.

    Attributes:
        candidate_values: How much of each candidate it takes, from 0 to 1.
        gate_values: How far it opens each gate, from 0 to 1.
        price: The price of one unit of the budget.
    """

    candidate_values: Numbers
    gate_values: Numbers
    price: float


@dataclass
class Neighbourhood:
    """One kind of step, with its settings and its record so far.

    Attributes:
        take_steps: The kernel.
        params: Its tuning.
        size: How many things a plan has to exchange: picks, or filled manufacturers.
        start_odds: For each candidate, the chance that a restart begins with it as a pick.
        temperature: The temperature as a round starts.
        price: The price of spending as a round starts.
        price_factor: The factor by which each step moves that price.
        plan: The plan that the next shake starts from.
        value: That plan's value.
        credit: As a round starts and as it ends: a gate that misses n inputs counts for this ^ n.
        worsening_rate: The wanted share of steps that make the plan worse. If it is given, the
            temperature is tuned to reach it.
        runner_up_share: The work that it gets while another one leads, as a share of that one's.
        rounds: The rounds that it has run.
        work: The work of those rounds.
        work_per_step: As measured in its last round.
        best_value: The value of the best plan that it has found.
    """

    take_steps: StepTaker
    params: SupplierParams | ManufacturerParams | TabuParams
    size: int
    start_odds: Numbers
    temperature: float
    price: float
    price_factor: float
    plan: Flags
    value: float
    credit: tuple[float, float] = (0.0, 0.0)
    worsening_rate: float | None = None
    runner_up_share: float = ROUND.runner_up_share
    rounds: int = 0
    work: int = 0
    work_per_step: float = ROUND.work_per_step
    best_value: float = 0.0

    def temperature_at(self, cooled: float, factor: float) -> float:
        """Return the temperature as `cooled` goes from 0 to 1, in a round with this random factor.

        It falls geometrically. A large plan ends colder, because all of it must settle.
        """
        first_over_last = clip(math.sqrt(self.size) / 2, ROUND.cooling_range)
        return self.temperature * factor / first_over_last**cooled

    def credit_at(self, cooled: float) -> float:
        """Return the credit for one missing input as `cooled` goes from 0 to 1."""
        first, last = self.credit
        return first + (last - first) * cooled

    def next_round_work(self, *, leads: bool) -> float:
        """Return the work of the next round, by the formulas in `RoundParams`.

        Rounds grow from short pilots to full length. The leader jumps to that after its pilots.
        """
        first_pilot_steps = max(ROUND.pilot_steps * self.size, ROUND.least_pilot_steps)
        growth = ROUND.pilot_growth ** min(self.rounds, _MOST_PILOT_GROWTHS)
        slowdown = max(self.size / ROUND.large_size, 1) ** ROUND.large_exponent
        full_steps = max(ROUND.full_steps * self.size**2 * slowdown, self.params.least_steps)
        if leads and self.rounds >= ROUND.pilots:
            return self.work_per_step * full_steps
        return self.work_per_step * min(first_pilot_steps * growth, full_steps)

    def tune_temperature(self, counted_rate: float) -> None:
        """Heat up if a round had too few worsening steps, and cool down if it had too many."""
        if not self.worsening_rate:
            return
        gain = max(
            ROUND.tuning_gain / (1 + self.rounds / ROUND.tuning_decay), ROUND.least_tuning_gain
        )
        wanted_over_counted = clip(self.worsening_rate / counted_rate, ROUND.tuning_range)
        self.temperature = clip(self.temperature * wanted_over_counted**gain, _TEMPERATURE_RANGE)


# Makes one annealer's neighbourhoods from the model, the first plan, the budget and the relaxation.
NeighbourhoodMaker = Callable[
    [SelectionArrays, SelectionState, int, LpSolution], list[Neighbourhood]
]


def annealing_neighbourhoods(
    arrays: SelectionArrays, start: SelectionState, budget: int, lp: LpSolution
) -> list[Neighbourhood]:
    """Return the usual set: exchange suppliers and, if gates have any worth, manufacturers."""
    neighbourhoods = [_exchanging_suppliers(arrays, start, budget, lp)]
    if arrays.gate_worth.any():
        neighbourhoods.append(_exchanging_manufacturers(arrays, start, budget, lp))
    return neighbourhoods


def polishing_neighbourhoods(
    arrays: SelectionArrays, start: SelectionState, budget: int, lp: LpSolution
) -> list[Neighbourhood]:
    """Return the set for a start that is too good to melt: long, cool exchanges of suppliers."""
    usual = _exchanging_suppliers(arrays, start, budget, lp)
    cool = replace(
        usual,
        start_odds=usual.plan.astype(float),
        temperature=BELIEFS.polish_temperature * usual.temperature,
        credit=BELIEFS.polish_credit,
        worsening_rate=None,
        rounds=ROUND.pilots,
    )
    return [cool]


def tabu_and_annealing_neighbourhoods(
    arrays: SelectionArrays, start: SelectionState, budget: int, lp: LpSolution
) -> list[Neighbourhood]:
    """Return the set for a dense model: the usual ones, led by a tabu search for each."""
    annealed = annealing_neighbourhoods(arrays, start, budget, lp)
    candidate_tabu_until = np.zeros(len(arrays.cost), np.int64)
    gate_tabu_until = np.zeros(len(arrays.gate_worth), np.int64)
    tabu_kernels = (
        partial(toggle_suppliers, new_scores(arrays), candidate_tabu_until),
        partial(toggle_manufacturers, gate_tabu_until),
    )
    tabu = [
        _tabu_like(usual, kernel) for usual, kernel in zip(annealed, tabu_kernels, strict=False)
    ]
    return tabu + annealed


def _tabu_like(annealed: Neighbourhood, take_steps: StepTaker) -> Neighbourhood:
    """Make a tabu search that restarts as an annealed one does, but often, however large a plan."""
    return replace(
        annealed,
        take_steps=take_steps,
        params=TABU,
        size=min(annealed.size, ROUND.large_size),
        price_factor=1.0,
        credit=(TABU.credit, TABU.credit),
        worsening_rate=None,
        runner_up_share=TABU.runner_up_share,
    )


def _exchanging_suppliers(
    arrays: SelectionArrays, start: SelectionState, budget: int, lp: LpSolution
) -> Neighbourhood:
    """Scale the exchange of suppliers to a typical pick. It restarts by rounding the relaxation."""
    lp_cost = float((lp.candidate_values * arrays.cost).sum())
    start_odds = lp.candidate_values * (budget / max(lp_cost, budget))
    picks = max(int(start.totals[0]["picks"]), round(start_odds.sum()), 1)
    total_worth = float(arrays.need_worth.sum() + arrays.gate_worth.sum())
    price = lp.price or total_worth / budget
    damping = min(math.sqrt(ROUND.large_size / picks), 1)
    return Neighbourhood(
        take_steps=exchange_suppliers,
        params=SUPPLIERS,
        size=picks,
        start_odds=start_odds,
        temperature=ROUND.first_temperature * price * budget / picks,
        price=price,
        price_factor=1 + SUPPLIERS.price_step * damping**2 / (picks + SUPPLIERS.price_picks),
        plan=plan_of(start),
        value=value_of(start),
        credit=(SUPPLIERS.first_credit, SUPPLIERS.last_credit * damping),
        worsening_rate=clip(SUPPLIERS.worsening_picks / picks, SUPPLIERS.worsening_range),
    )


def _exchanging_manufacturers(
    arrays: SelectionArrays, start: SelectionState, budget: int, lp: LpSolution
) -> Neighbourhood:
    """Scale the exchange of manufacturers to a typical gate. It restarts with no picks."""
    has_worth = arrays.gate_worth > 0
    relevance = np.where(has_worth, lp.gate_values + MANUFACTURERS.typical_floor, 0.0)
    typical_worth = float(np.average(arrays.gate_worth, weights=relevance))
    price_of_budget = max(
        MANUFACTURERS.price_in_plans * value_of(start), MANUFACTURERS.price_in_gates * typical_worth
    )
    open_gates = int((start.missing == 0).sum())
    return Neighbourhood(
        take_steps=exchange_manufacturers,
        params=MANUFACTURERS,
        size=max(open_gates, 1),
        start_odds=np.zeros(len(arrays.cost)),
        temperature=ROUND.first_temperature * typical_worth,
        price=price_of_budget / budget,
        price_factor=MANUFACTURERS.price_factor,
        plan=plan_of(start),
        value=value_of(start),
    )
