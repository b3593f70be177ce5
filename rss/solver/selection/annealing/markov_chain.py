"""The Markov chain that the neighbourhoods run: its control values and its random draws.

A step draws among moves with odds exp(score / temperature). The budget is a soft constraint:
spending has a price, which rises while the plan is over the budget and falls while it is under.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rss.model.network import Flags, Indices, Numbers
from rss.solver.jit import Positions, helper, signed
from rss.solver.selection.arrays import ModelArrays
from rss.solver.selection.state import State

NOISE_SIZE = 4096  # a power of two

_CONTROL = np.dtype(
    [
        ("budget", "i8"),
        ("temperature", "f8"),
        ("price", "f8"),  # score per unit of cost, when the budget is just spent
        ("price_slope", "f8"),  # see `overspend_penalty`
        ("price_factor", "f8"),  # the factor by which a step moves the price
        ("random", "u8"),  # the state of `random_below`
        ("steps", "i8"),
        ("worsening_steps", "i8"),  # those that lowered the penalised score
        ("best_value", "f8"),  # of the plan in `MarkovChain.best`
        ("best_picks", "i8"),
    ]
)


class MarkovChain(NamedTuple):
    control: NDArray[Any]  # one record
    noise: Numbers  # Gumbel draws: argmax(score + T x noise) has the odds exp(score / T)
    listed: Positions  # candidates that the step weighs, or has flipped
    seen: Indices  # per candidate: the last step that listed it
    gate_seen: Indices  # the same per gate
    gate_stack: Positions  # the gates that a step has still to open
    best: Positions  # the picks of the best plan within the budget


def new_chain(arrays: ModelArrays, budget: int, rng: np.random.Generator) -> MarkovChain:
    candidates, gates = len(arrays.cost), len(arrays.gate_worth)
    control = np.zeros(1, _CONTROL)
    control["budget"], control["random"] = budget, rng.integers(2**63)
    return MarkovChain(
        control=control,
        noise=rng.gumbel(size=NOISE_SIZE),
        listed=np.zeros(2 * candidates + 1, np.uint32),
        seen=np.zeros(candidates, np.int64),
        gate_seen=np.zeros(gates, np.int64),
        gate_stack=np.zeros(gates, np.uint32),
        best=np.zeros(candidates, np.uint32),
    )


def best_plan(chain: MarkovChain) -> Flags:
    plan = np.zeros(len(chain.best), bool)
    plan[chain.best[: chain.control[0]["best_picks"]]] = True
    return plan


@helper
def end_step(state: State, chain: MarkovChain, change: float) -> None:
    """Move the price, and keep the plan if it is the best within the budget."""
    totals, control = state.totals[0], chain.control[0]
    totals.work += 20
    control.worsening_steps += change < -1e-3 * control.temperature
    if totals.spent != control.budget:
        factor = control.price_factor if totals.spent > control.budget else 1 / control.price_factor
        control.price = min(max(control.price * factor, 1e-40), 1e3)
    if totals.value > control.best_value and totals.spent <= control.budget:
        control.best_value, control.best_picks = totals.value, totals.picks
        for place in range(totals.picks):
            chain.best[place] = state.picks[place]


@helper
def overspend_penalty(control: Any, spent: float) -> float:
    """An augmented Lagrangian term, whose slope is the marginal price of spending:

    price x max(0, 1 + price_slope x (spent - budget) / budget)
    """
    over = max(float(spent - control.budget) * (control.price_slope / control.budget), -1.0)
    return control.price * control.budget / control.price_slope * over * (1 + over / 2)


@helper
def noise(chain: MarkovChain, draw: int) -> float:
    return chain.control[0].temperature * chain.noise[draw & (NOISE_SIZE - 1)]


@helper
def random_below(control: Any, count: int) -> int:
    """A random whole number under `count`, from the high bits of Knuth's MMIX generator."""
    control.random = control.random * np.uint64(6364136223846793005) + np.uint64(
        1442695040888963407
    )
    return signed(((control.random >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32))
