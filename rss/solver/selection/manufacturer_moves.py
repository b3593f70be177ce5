"""The enhancing neighbourhood: give up one filled manufacturer to complete another.

It wins where products have few sources, so that a manufacturer needs many picks at once.
"""

import numpy as np

from rss.solver.jit import helper, kernel, length, signed, span
from rss.solver.selection.graph import Graph
from rss.solver.selection.state import State, flip, gain
from rss.solver.selection.walk import NOISE, RESTLESSNESS, Walk, below, charge, end_step, noise

_ADD_EVERY = 10  # one step in so many gives up nothing
_GATES_SEEN = 1024  # in one step
_OVERSPENDING = 1.1  # beyond this, each further manufacturer comes so cheap that no price holds


@kernel
def exchange_manufacturers(graph: Graph, state: State, walk: Walk, until: int) -> None:
    totals, dials = state.totals[0], walk.dials[0]
    while totals.work < until:
        dials.steps += 1
        if totals.picks:  # a pick may have been left over from an earlier step
            pick = signed(state.picks[dials.steps % totals.picks])
            if _is_spare(graph, state, walk, pick, 0):
                flip(graph, state, pick)
        change, flips = charge(dials, totals.spent), 0
        staying = noise(walk, below(dials, NOISE)) - RESTLESSNESS * dials.temperature

        given_up = _open_gate(state, walk) if below(dials, _ADD_EVERY) else -1
        if given_up >= 0:
            lost, flips = _release(graph, state, walk, given_up)
            change += lost
        goal, promise, luck = _draw(graph, state, walk, given_up)
        if goal >= 0 and change + promise > staying:
            gained, flips = _complete(graph, state, walk, goal, flips)
            change += gained

        runaway = goal >= 0 and totals.spent > _OVERSPENDING * dials.room
        if runaway or change + luck - charge(dials, totals.spent) < staying:
            for turn in range(flips - 1, -1, -1):
                change += flip(graph, state, signed(walk.listed[turn]))
        end_step(state, walk, change - charge(dials, totals.spent))


@helper
def _open_gate(state: State, walk: Walk) -> int:
    """An open gate drawn at random, or -1 if none turns up."""
    for _ in range(min(4 * len(state.missing), _GATES_SEEN)):
        gate = below(walk.dials[0], len(state.missing))
        if not state.missing[gate]:
            return gate
    return -1


@helper
def _release(graph: Graph, state: State, walk: Walk, gate: int) -> tuple[float, int]:
    """Drop and list the picks that are spare without this gate: (change in score, how many)."""
    change, flips = 0.0, 0
    for entry in span(graph.inputs, gate):
        need = graph.inputs.to[entry]
        for source in span(graph.sources, need):
            pick = signed(graph.sources.to[source])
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
def _draw(graph: Graph, state: State, walk: Walk, given_up: int) -> tuple[int, float, float]:
    """A closed gate or -1 for none, the merit that it promises, and the noise in that merit."""
    totals, dials, gates = state.totals[0], walk.dials[0], len(state.missing)
    luck = below(dials, NOISE)
    winner, highest = -1, noise(walk, luck - 1) - charge(dials, totals.spent)
    first = 0
    if gates > _GATES_SEEN:
        first = _GATES_SEEN * below(dials, (gates - 1) // _GATES_SEEN + 1)
    for gate in range(np.uint64(first), np.uint64(min(first + _GATES_SEEN, gates))):
        merit = graph.stake[gate] + noise(walk, luck + signed(gate))
        merit -= charge(dials, totals.spent + state.missing_cost[gate])
        if merit > highest and state.missing[gate] and signed(gate) != given_up:
            winner, highest = signed(gate), merit
    totals.work += 20 + min(gates, _GATES_SEEN)
    return winner, highest, noise(walk, luck + winner)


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
            if state.supply[need] or totals.spent > _OVERSPENDING * dials.room:
                continue
            if length(graph.sources, need):
                walk.listed[flips] = pick = _best_source(graph, state, walk, need)
                change += flip(graph, state, pick)
                flips += 1
            elif length(graph.feeders, need):
                feeder = _cheapest_feeder(graph, state, need)
                if walk.gate_seen[feeder] != dials.steps:
                    walk.gate_stack[pending], walk.gate_seen[feeder] = feeder, dials.steps
                    pending += 1
    return change, flips


@helper
def _best_source(graph: Graph, state: State, walk: Walk, need: int) -> int:
    dials = walk.dials[0]
    winner, highest = signed(graph.sources.to[graph.sources.start[need]]), -np.inf
    if length(graph.sources, need) > 1:
        for source in span(graph.sources, need):
            candidate = signed(graph.sources.to[source])
            merit = gain(graph, state, candidate) - dials.price * graph.cost[candidate]
            merit += noise(walk, below(dials, NOISE))
            if merit > highest:
                winner, highest = candidate, merit
    return winner


@helper
def _cheapest_feeder(graph: Graph, state: State, need: int) -> int:
    cheapest = graph.feeders.to[graph.feeders.start[need]]
    for link in span(graph.feeders, need):
        if state.missing_cost[graph.feeders.to[link]] < state.missing_cost[cheapest]:
            cheapest = graph.feeders.to[link]
    return cheapest
