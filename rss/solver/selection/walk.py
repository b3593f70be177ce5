"""What the two neighbourhoods share: the dials of an annealing walk and its random draws.

A draw favours a higher score, the more so the lower the temperature. The limit is soft: spending
has a price, which rises while the plan is over the limit and falls while it is under.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rss.model.network import Flags, Indices, Numbers
from rss.solver.jit import Positions, helper, signed
from rss.solver.selection.graph import Graph
from rss.solver.selection.state import State

NOISE = 4096  # a power of two
RESTLESSNESS = 2.5  # temperatures by which a step prefers any change to none

_DIALS = np.dtype(
    [
        ("room", "i8"),
        ("temperature", "f8"),
        ("price", "f8"),  # of a unit of cost, at the limit
        ("stiffness", "f8"),  # by how many prices the price rises over one more whole limit
        ("agility", "f8"),  # the factor by which a step moves the price
        ("random", "u8"),
        ("steps", "i8"),
        ("setbacks", "i8"),  # steps that made the plan worse
        ("best_value", "f8"),
        ("best_picks", "i8"),
    ]
)


class Walk(NamedTuple):
    dials: NDArray[Any]  # one record
    noise: Numbers  # Gumbel draws: the highest score plus noise is a roulette by exp(score / T)
    listed: Positions  # candidates that the step weighs, or has flipped
    seen: Indices  # per candidate: the last step that listed it
    gate_seen: Indices
    gate_stack: Positions
    best: Positions  # the picks of the best plan within the limit


def new_walk(graph: Graph, room: int, rng: np.random.Generator) -> Walk:
    candidates, gates = len(graph.cost), len(graph.gate_worth)
    dials = np.zeros(1, _DIALS)
    dials["room"], dials["random"] = room, rng.integers(2**63)
    return Walk(
        dials=dials,
        noise=rng.gumbel(size=NOISE),
        listed=np.zeros(2 * candidates + 1, np.uint32),
        seen=np.zeros(candidates, np.int64),
        gate_seen=np.zeros(gates, np.int64),
        gate_stack=np.zeros(gates, np.uint32),
        best=np.zeros(candidates, np.uint32),
    )


def best_plan(walk: Walk) -> Flags:
    plan = np.zeros(len(walk.best), bool)
    plan[walk.best[: walk.dials[0]["best_picks"]]] = True
    return plan


@helper
def end_step(state: State, walk: Walk, change: float) -> None:
    """Move the price, and keep the plan if it is the best within the limit."""
    totals, dials = state.totals[0], walk.dials[0]
    totals.work += 20
    dials.setbacks += change < -1e-3 * dials.temperature
    if totals.spent != dials.room:
        factor = dials.agility if totals.spent > dials.room else 1 / dials.agility
        dials.price = min(max(dials.price * factor, 1e-40), 1e3)
    if totals.value > dials.best_value and totals.spent <= dials.room:
        dials.best_value, dials.best_picks = totals.value, totals.picks
        for place in range(totals.picks):
            walk.best[place] = state.picks[place]


@helper
def charge(dials: Any, spent: float) -> float:
    """What spending this much takes from the score. Far under the limit, spending is free."""
    over = max(float(spent - dials.room) * (dials.stiffness / dials.room), -1.0)
    return dials.price * dials.room / dials.stiffness * over * (1 + over / 2)


@helper
def noise(walk: Walk, draw: int) -> float:
    return walk.dials[0].temperature * walk.noise[draw & (NOISE - 1)]


@helper
def below(dials: Any, count: int) -> int:
    """A random whole number under `count`, from the high bits of a congruential generator."""
    dials.random = dials.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return signed(((dials.random >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32))
