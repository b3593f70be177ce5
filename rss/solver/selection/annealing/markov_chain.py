"""What the steps of all neighbourhoods share: temperature, price, random draws and the best plan.

A step draws one of several moves, with the odds exp(score / temperature). It does so by the Gumbel
trick: add temperature x Gumbel noise to each score, and take the highest.

The budget is a soft constraint, so that a plan can cross a stretch where it costs too much.
Spending has a price, which rises while the plan is over the budget and falls while it is under.
Only a plan within the budget is ever recorded as the best.
"""

from typing import NamedTuple

import numpy as np

from rss.model.network import Flags, Indices, Numbers
from rss.solver.jit import Native, Positions, Records, helper, next_random, signed
from rss.solver.selection.arrays import SelectionArrays
from rss.solver.selection.state import SelectionState

NOISE_SIZE = 4096  # It must be a power of two.
NONE = -1  # No candidate, or no gate.
_LOWEST_PRICE = 1e-40
_HIGHEST_PRICE = 1e3

_CONTROL = np.dtype(
    [
        ("budget", "i8"),
        ("temperature", "f8"),
        ("price", "f8"),  # Score for each unit of cost, when the budget is just spent.
        ("price_slope", "f8"),  # See `overspend_penalty`.
        ("price_factor", "f8"),  # The factor by which a step moves the price.
        ("random", "u8"),  # The state of `random_below`.
        ("steps", "i8"),
        ("worsening_steps", "i8"),  # Those that lowered the score less the penalty.
        ("best_value", "f8"),  # Of the plan in `MarkovChain.best`.
        ("best_picks", "i8"),  # How many picks that plan has.
    ]
)


class MarkovChain(NamedTuple):
    """The settings, counters and scratch space of one annealer.

    Attributes:
        control: One record, with the fields of `_CONTROL`.
        noise: Gumbel draws, made once. A step reads them from a random place on.
        listed: The candidates that the present step weighs, or has flipped.
        listed_in_step: For each candidate, the last step that listed it.
        gate_stack: The gates that the present step has yet to open.
        stacked_in_step: For each gate, the last step that put it on that stack.
        best: The picks of the best plan within the budget.
    """

    control: Records
    noise: Numbers
    listed: Positions
    listed_in_step: Indices
    gate_stack: Positions
    stacked_in_step: Indices
    best: Positions


def new_chain(arrays: SelectionArrays, budget: int, rng: np.random.Generator) -> MarkovChain:
    """Return a chain that has taken no step. Its temperature and price are yet to be set."""
    candidate_count = len(arrays.cost)
    gate_count = len(arrays.gate_worth)
    control = np.zeros(1, _CONTROL)
    control["budget"] = budget
    control["random"] = rng.integers(2**63)
    return MarkovChain(
        control=control,
        noise=rng.gumbel(size=NOISE_SIZE),
        listed=np.zeros(2 * candidate_count + 1, np.uint32),
        listed_in_step=np.zeros(candidate_count, np.int64),
        gate_stack=np.zeros(gate_count, np.uint32),
        stacked_in_step=np.zeros(gate_count, np.int64),
        best=np.zeros(candidate_count, np.uint32),
    )


def best_plan(chain: MarkovChain) -> Flags:
    """Return the best plan that the chain has recorded."""
    pick_count = chain.control[0]["best_picks"]
    plan = np.zeros(len(chain.best), bool)
    plan[chain.best[:pick_count]] = True
    return plan


@helper
def end_step(state: SelectionState, chain: MarkovChain, change: float) -> None:
    """Move the price, and record the plan if it is the best within the budget.

    `change` is what the step did to the score less the penalty.
    """
    totals = state.totals[0]
    control = chain.control[0]
    totals.work += 20
    control.worsening_steps += change < -1e-3 * control.temperature
    if totals.spent != control.budget:
        factor = control.price_factor if totals.spent > control.budget else 1 / control.price_factor
        control.price = min(max(control.price * factor, _LOWEST_PRICE), _HIGHEST_PRICE)
    if totals.value > control.best_value and totals.spent <= control.budget:
        control.best_value = totals.value
        control.best_picks = totals.picks
        for place in range(totals.picks):
            chain.best[place] = state.picks[place]


@helper
def overspend_penalty(control: Native, spent: float) -> float:
    """Return what is taken off the score for spending this much. Under the budget it is negative.

    This is the term of an augmented Lagrangian. Its slope, the price of one more unit, is

        price x max(0, 1 + price_slope x (spent - budget) / budget).
    """
    over = max(float(spent - control.budget) * (control.price_slope / control.budget), -1.0)
    return control.price * control.budget / control.price_slope * over * (1 + over / 2)


@helper
def noise(chain: MarkovChain, draw: int) -> float:
    """Return temperature x the Gumbel draw with this number. Numbers wrap around."""
    return chain.control[0].temperature * chain.noise[draw & (NOISE_SIZE - 1)]


@helper
def random_below(control: Native, count: int) -> int:
    """Return a random whole number from 0 to `count` - 1."""
    control.random = next_random(control.random)
    high_bits = control.random >> np.uint64(32)
    return signed((high_bits * np.uint64(count)) >> np.uint64(32))
