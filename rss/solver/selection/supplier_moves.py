"""The recovery-degree neighbourhood: drop a pick, and draw its successor by what it restores."""

from rss.solver.jit import helper, kernel, length, signed, span
from rss.solver.selection.graph import Graph
from rss.solver.selection.state import State, flip, gain
from rss.solver.selection.walk import NOISE, RESTLESSNESS, Walk, below, charge, end_step, noise

# One step in so many drops nothing and only looks for a further pick.
_ADD_EVERY, _ADD_EVERY_UNDER_THE_LIMIT = 10, 3
# How many unrelated candidates a step weighs.
_STRANGERS, _STRANGERS_TO_ADD = 2, 40


@kernel
def exchange_suppliers(graph: Graph, state: State, walk: Walk, until: int) -> None:
    totals, dials = state.totals[0], walk.dials[0]
    while totals.work < until:
        dials.steps += 1
        change, dropped, listed = charge(dials, totals.spent), -1, 0
        add_every = _ADD_EVERY_UNDER_THE_LIMIT if totals.spent < dials.room else _ADD_EVERY
        if totals.picks and below(dials, add_every):
            dropped = signed(state.picks[dials.steps % totals.picks])
            change += flip(graph, state, dropped)
            listed = _list(walk, _list_other_sources(graph, state, walk), dropped)
        listed = _list_strangers(state, walk, listed, _STRANGERS if listed else _STRANGERS_TO_ADD)
        successor = _draw(graph, state, walk, listed, dropped)
        if successor >= 0 and totals.spent <= 4 * dials.room:
            change += flip(graph, state, successor)
        end_step(state, walk, change - charge(dials, totals.spent))


@helper
def _list_other_sources(graph: Graph, state: State, walk: Walk) -> int:
    """List whoever covers a need that the last drop left unmet."""
    listed = 0
    for lost in range(state.totals[0].changed):
        state.totals[0].work += length(graph.sources, state.queue[lost]) // 2
        for source in span(graph.sources, state.queue[lost]):
            listed = _list(walk, listed, graph.sources.to[source])
    return listed


@helper
def _list_strangers(state: State, walk: Walk, listed: int, count: int) -> int:
    stranger = below(walk.dials[0], len(state.place))
    for _ in range(count):
        stranger = stranger + 1 if stranger + 1 < len(state.place) else 0
        if state.place[stranger] < 0:
            listed = _list(walk, listed, stranger)
    return listed


@helper
def _list(walk: Walk, listed: int, candidate: int) -> int:
    """Append the candidate unless this step has listed it. Returns the new length."""
    step = walk.dials[0].steps
    walk.listed[listed] = candidate
    listed += walk.seen[candidate] != step
    walk.seen[candidate] = step
    return listed


@helper
def _draw(graph: Graph, state: State, walk: Walk, listed: int, dropped: int) -> int:
    """One of the listed candidates, or -1 for none."""
    spent, dials = state.totals[0].spent, walk.dials[0]
    luck = below(dials, NOISE)
    winner, highest = -1, noise(walk, luck) - charge(dials, spent)
    for turn in range(listed):
        candidate = signed(walk.listed[turn])
        merit = gain(graph, state, candidate) + noise(walk, luck + turn + 1)
        merit -= charge(dials, spent + graph.cost[candidate])
        if candidate == dropped:
            merit -= RESTLESSNESS * dials.temperature
        if merit > highest:
            winner, highest = candidate, merit
    return winner
