"""The two neighbourhoods of the search. Each step gives something up and draws a successor.

Draws favour a higher score, the more so the lower the temperature. The limit is soft: spending
has a price, which rises while the plan is over the limit and falls while it is under.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rss.network import Indices, Numbers
from rss.solver.graph import Graph
from rss.solver.jit import Positions, helper, kernel, length, span
from rss.solver.state import State, flip, gain

_NOISE = 4096  # a power of two
_GATES_SEEN = 1024

_DIALS = np.dtype(
    [
        ("room", "i8"),
        ("temperature", "f8"),
        ("price", "f8"),
        ("random", "u8"),
        ("steps", "i8"),
        ("setbacks", "i8"),  # steps that made the plan worse
        ("best_value", "f8"),
        ("best_spent", "i8"),
        ("best_picks", "i8"),
        ("beta", "f8"),
        ("shy", "f8"),
        ("eta", "f8"),
        ("nrand", "i8"),
        ("addevery", "i8"),
        ("nadd", "i8"),
        ("under", "i8"),
        ("nonebias", "f8"),
    ]
)


class Walk(NamedTuple):
    dials: NDArray[Any]  # one record
    noise: Numbers  # Gumbel draws: the highest score plus noise is a roulette by exp(score / T)
    listed: Positions
    seen: Indices  # per candidate: the last step that listed it
    gate_seen: Indices
    gate_stack: Positions
    best: Positions  # the best plan within the limit so far


def new_walk(graph: Graph, rng: np.random.Generator) -> Walk:
    candidates, gates = len(graph.cost), len(graph.gate_worth)
    dials = np.zeros(1, _DIALS)
    dials["random"] = rng.integers(2**63)
    return Walk(
        dials=dials,
        noise=rng.gumbel(size=_NOISE),
        listed=np.zeros(2 * candidates + 1, np.uint32),
        seen=np.zeros(candidates, np.int64),
        gate_seen=np.zeros(gates, np.int64),
        gate_stack=np.zeros(gates, np.uint32),
        best=np.zeros(candidates, np.uint32),
    )


@kernel
def exchange_suppliers(graph: Graph, state: State, walk: Walk, until: int) -> None:
    """Drop a pick; draw its successor, by gain, from those who supply what that left orphaned."""
    totals, dials = state.totals[0], walk.dials[0]
    while totals.work < until:
        dials.steps += 1
        before, change = _charge(dials, totals.spent), 0.0
        dropped, listed, strangers = -1, 0, dials.nadd
        if totals.picks and _below(
            dials, dials.under if totals.spent < dials.room else dials.addevery
        ):
            dropped, strangers = np.int64(state.picks[dials.steps % totals.picks]), dials.nrand
            change = flip(graph, state, dropped)
            for lost in range(totals.changed):
                totals.work += length(graph.sources, state.queue[lost]) // 2
                for source in span(graph.sources, state.queue[lost]):
                    listed = _list(walk, listed, graph.sources.to[source])
            listed = _list(walk, listed, dropped)
        stranger = _below(dials, len(graph.cost))
        for _ in range(strangers):
            stranger = stranger + 1 if stranger + 1 < len(graph.cost) else 0
            if state.place[stranger] < 0:
                listed = _list(walk, listed, stranger)

        luck = _below(dials, _NOISE)
        winner, highest = -1, _noise(walk, luck) - _charge(dials, totals.spent)
        if dropped >= 0 and totals.spent < dials.room:
            highest -= dials.nonebias * dials.temperature
        for turn in range(listed):
            candidate = np.int64(walk.listed[turn])
            merit = gain(graph, state, candidate) + _noise(walk, luck + turn + 1)
            merit -= _charge(dials, totals.spent + graph.cost[candidate])
            if candidate == dropped:
                merit -= dials.shy * dials.temperature
            if merit > highest:
                winner, highest = candidate, merit
        if winner >= 0 and totals.spent <= 4 * dials.room:
            change += flip(graph, state, winner)
        _conclude(state, walk, change + before - _charge(dials, totals.spent), totals.picks)


@kernel
def exchange_manufacturers(graph: Graph, state: State, walk: Walk, until: int) -> None:
    """Give up a filled manufacturer with the picks that only it needs; draw another to complete."""
    totals, dials = state.totals[0], walk.dials[0]
    gates = len(graph.gate_worth)
    while totals.work < until:
        dials.steps += 1
        if totals.picks:  # a pick may have been left over when another gate closed
            pick = np.int64(state.picks[dials.steps % totals.picks])
            if _is_spare(graph, state, walk, pick, 0):
                flip(graph, state, pick)
        before, change, flips = _charge(dials, totals.spent), 0.0, 0
        given_up = _open_gate(graph, state, walk) if _below(dials, dials.addevery) else -1
        if given_up >= 0:
            change, flips = _release(graph, state, walk, given_up)

        luck = _below(dials, _NOISE)
        staying = _noise(walk, luck + _NOISE - 1) - dials.shy * dials.temperature - before
        winner, highest = -1, _noise(walk, luck) - _charge(dials, totals.spent)
        won_by = _noise(walk, luck)
        first = _below(dials, gates - _GATES_SEEN + 1) if gates > _GATES_SEEN else 0
        for gate in range(np.uint64(first), np.uint64(min(first + _GATES_SEEN, gates))):
            merit = graph.stake[gate] + _noise(walk, luck + 1 + np.int64(gate))
            merit -= _charge(dials, totals.spent + state.missing_cost[gate])
            if merit > highest and state.missing[gate] and np.int64(gate) != given_up:
                winner, highest = np.int64(gate), merit
                won_by = _noise(walk, luck + 1 + winner)
        totals.work += 20 + min(gates, _GATES_SEEN)
        if winner >= 0 and change + highest > staying:
            gained, flips = _complete(graph, state, walk, winner, flips)
            change += gained
        runaway = flips and winner >= 0 and totals.spent > 1.1 * dials.room
        if runaway or change + won_by - _charge(dials, totals.spent) < staying:
            for turn in range(flips - 1, -1, -1):
                change += flip(graph, state, np.int64(walk.listed[turn]))
        _conclude(state, walk, change + before - _charge(dials, totals.spent), 20)


@helper
def _open_gate(graph: Graph, state: State, walk: Walk) -> int:
    """An open gate drawn at random, or -1 if none turns up."""
    for _ in range(min(4 * len(state.missing), _GATES_SEEN)):
        gate = _below(walk.dials[0], len(state.missing))
        if not state.missing[gate]:
            return gate
    return -1


@helper
def _release(graph: Graph, state: State, walk: Walk, gate: int) -> tuple[float, int]:
    """Drop the picks that are not worth their price without this gate, and list them."""
    change, flips = 0.0, 0
    for entry in span(graph.inputs, gate):
        need = graph.inputs.to[entry]
        for source in span(graph.sources, need):
            pick = np.int64(graph.sources.to[source])
            own_users = 0 if state.missing[gate] else 1
            if state.place[pick] >= 0 and _is_spare(graph, state, walk, pick, own_users):
                change += flip(graph, state, pick)
                walk.listed[flips] = pick
                flips += 1
        state.totals[0].work += 3 + length(graph.sources, need)
    return change, flips


@helper
def _is_spare(graph: Graph, state: State, walk: Walk, pick: int, users: int) -> bool:
    """Whether the pick earns less than its price, and at most `users` open gates depend on it."""
    earned = 0.0
    for entry in span(graph.covers, pick):
        need = graph.covers.to[entry]
        if state.supply[need] == 1:
            if state.users[need] > users:
                return False
            earned += graph.need_worth[need]
    return earned < walk.dials[0].price * graph.cost[pick]


@helper
def _complete(graph: Graph, state: State, walk: Walk, goal: int, flips: int) -> tuple[float, int]:
    """Meet the missing inputs of a gate, through lower tiers if need be, and list the new picks."""
    totals, dials = state.totals[0], walk.dials[0]
    walk.gate_stack[0], walk.gate_seen[goal] = goal, dials.steps
    change, pending = 0.0, 1
    while pending:
        pending -= 1
        for entry in span(graph.inputs, walk.gate_stack[pending]):
            need = graph.inputs.to[entry]
            totals.work += 1
            if state.supply[need] or totals.spent > 4 * dials.room:
                continue
            winner, highest = -1, -np.inf
            for source in span(graph.sources, need):
                candidate = np.int64(graph.sources.to[source])
                merit = -dials.price * graph.cost[candidate]
                if length(graph.sources, need) > 1:
                    merit += gain(graph, state, candidate) + _noise(walk, _below(dials, _NOISE))
                if merit > highest:
                    winner, highest = candidate, merit
            if winner >= 0:
                change += flip(graph, state, winner)
                walk.listed[flips] = winner
                flips += 1
                continue
            for link in span(graph.feeders, need):
                feeder = np.int64(graph.feeders.to[link])
                merit = (
                    _noise(walk, _below(dials, _NOISE)) - dials.price * state.missing_cost[feeder]
                )
                if merit > highest:
                    winner, highest = feeder, merit
            if winner >= 0 and walk.gate_seen[winner] != dials.steps:
                walk.gate_stack[pending], walk.gate_seen[winner] = winner, dials.steps
                pending += 1
    return change, flips


@helper
def _conclude(state: State, walk: Walk, change: float, inertia: int) -> None:
    """Keep the plan if it is the best within the limit, and move the price."""
    totals, dials = state.totals[0], walk.dials[0]
    totals.work += 20
    dials.setbacks += change < -1e-3 * dials.temperature
    if totals.spent != dials.room:
        factor = 1 + dials.eta / (inertia + 10)
        price = dials.price * (factor if totals.spent > dials.room else 1 / factor)
        dials.price = min(max(price, 1e-40), 1e3)
    better = (totals.value, -totals.spent) > (dials.best_value, -dials.best_spent)
    if better and totals.spent <= dials.room:
        dials.best_value, dials.best_spent = totals.value, totals.spent
        dials.best_picks = totals.picks
        for place in range(totals.picks):
            walk.best[place] = state.picks[place]


@helper
def _charge(dials: Any, spent: float) -> float:
    over = max(float(spent - dials.room) * (dials.beta / dials.room), -1.0)
    return dials.price * dials.room / dials.beta * over * (1 + over / 2)


@helper
def _list(walk: Walk, listed: int, candidate: int) -> int:
    """Append the candidate unless this step has listed it. Returns the new length."""
    step = walk.dials[0].steps
    walk.listed[listed] = candidate
    listed += walk.seen[candidate] != step
    walk.seen[candidate] = step
    return listed


@helper
def _noise(walk: Walk, draw: int) -> float:
    return walk.dials[0].temperature * walk.noise[draw & (_NOISE - 1)]


@helper
def _below(dials: Any, count: int) -> int:
    """A random whole number under `count`, from the high bits of a congruential generator."""
    dials.random = dials.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(((dials.random >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32))
