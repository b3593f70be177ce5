"""A plan under search, kept up to date as candidates are added and dropped.

The *score* of a plan is its value plus partial credit: a gate that misses n inputs counts for
`credit[n]` of its stake. That turns the plateau before a manufacturer is filled into a slope.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rss.model.network import Flags, Numbers
from rss.solver.jit import Positions, helper, kernel, length, span
from rss.solver.selection.graph import NO_GATE, Graph

Counts = NDArray[np.int32]

_TOTALS = np.dtype(
    [
        ("value", "f8"),
        ("spent", "i8"),
        ("picks", "i8"),
        ("changed", "i8"),  # how many needs the last flip met or lost; they lead `State.queue`
        ("work", "i8"),  # about one for each link followed
    ]
)


class State(NamedTuple):
    totals: NDArray[Any]  # one record
    picks: Positions  # the chosen candidates lead
    place: Counts  # per candidate: where it stands in `picks`, or -1
    supply: Counts  # per need: how many candidates and gates meet it
    users: Counts  # per need: how many open gates have it as an input
    missing: Counts  # per gate: its inputs that are not met
    missing_cost: Numbers  # per gate: a low estimate of what those cost
    credit: Numbers
    queue: Positions


def empty_state(graph: Graph) -> State:
    candidates, needs = len(graph.cost), len(graph.need_worth)
    missing = np.diff(graph.inputs.start).astype(np.int32)
    owner = np.repeat(np.arange(len(missing)), missing)
    missing_cost = np.bincount(owner, graph.need_cost[graph.inputs.to], len(missing))
    return State(
        totals=np.zeros(1, _TOTALS),
        picks=np.zeros(candidates, np.uint32),
        place=np.full(candidates, -1, np.int32),
        supply=np.zeros(needs, np.int32),
        users=np.zeros(needs, np.int32),
        missing=missing,
        missing_cost=missing_cost.astype(float),
        credit=np.r_[1.0, np.zeros(missing.max(initial=0))],
        queue=np.zeros(needs + 1, np.uint32),
    )


def holding(graph: Graph, plan: Flags) -> State:
    state = empty_state(graph)
    adopt(graph, state, plan)
    return state


def plan_of(state: State) -> Flags:
    return state.place >= 0


@helper
def flip(graph: Graph, state: State, candidate: int) -> float:
    """Add the candidate, or drop it if it is chosen. Returns the change in score."""
    totals = state.totals[0]
    sign = 1 if state.place[candidate] < 0 else -1
    if sign > 0:
        state.picks[totals.picks], state.place[candidate] = candidate, totals.picks
    else:
        last, place = state.picks[totals.picks - 1], state.place[candidate]
        state.picks[place], state.place[last] = last, place
        state.place[candidate] = -1
    totals.picks += sign
    totals.spent += sign * graph.cost[candidate]

    needs, entries = graph.covers.to, span(graph.covers, candidate)
    change, stirred = 0.0, False
    # A cycle that could now keep itself running does not start by itself. So supply every need on
    # a cycle, then withdraw that supply: what stays is the greatest fixed point.
    for phase in range(3):
        step, stirs = _spread(graph, state, needs, entries, -1 if phase == 2 else sign)
        change += step
        stirred |= stirs
        if sign < 0 or not stirred:
            break
        needs, entries = graph.looped, range(np.uint64(0), np.uint64(len(graph.looped)))
    return change


@helper
def _spread(
    graph: Graph, state: State, needs: Positions, entries: range, sign: int
) -> tuple[float, bool]:
    """Give or take one supply of each need. Returns the change in score, and if a cycle stirs."""
    totals, edge = state.totals[0], max(sign, 0)
    done = queued = work = 0
    for entry in entries:
        state.supply[needs[entry]] += sign
        state.queue[queued] = needs[entry]
        queued += state.supply[needs[entry]] == edge
        work += 1
    worth, opened, credit, stirred = 0.0, 0.0, 0.0, False
    while done < queued:
        need = state.queue[done]
        done += 1
        worth += graph.need_worth[need]
        cost = sign * graph.need_cost[need]
        work += 2 + length(graph.gates, need)
        for link in span(graph.gates, need):
            gate = graph.gates.to[link]
            before = np.uint32(state.missing[gate])
            after = np.uint32(before - sign)
            state.missing[gate] = after
            state.missing_cost[gate] -= cost
            credit += graph.stake[gate] * (state.credit[after] - state.credit[before])
            if len(graph.looped):
                stirred |= bool(0 < after <= graph.trigger[gate])
            if before == edge:
                opened += graph.gate_worth[gate]
                work += length(graph.inputs, gate) + length(graph.feeds, gate)
                for entry in span(graph.inputs, gate):
                    state.users[graph.inputs.to[entry]] += sign
                for entry in span(graph.feeds, gate):
                    fed = graph.feeds.to[entry]
                    state.supply[fed] += sign
                    state.queue[queued] = fed
                    queued += state.supply[fed] == edge
    totals.value += sign * (worth + opened)
    totals.changed = queued
    totals.work += work + 10
    return sign * worth + credit, stirred


@helper
def gain(graph: Graph, state: State, candidate: int) -> float:
    """The change in score if this candidate, which is not chosen, were added."""
    total, sets_off = 0.0, False
    previous, left = -1, np.uint32(0)
    for entry in span(graph.touches, candidate):
        touch = graph.touches.to[entry]
        unmet = state.supply[touch.need] == 0
        total += touch.worth * unmet
        if touch.gate != NO_GATE:
            before = left if touch.gate == previous else np.uint32(state.missing[touch.gate])
            left, previous = np.uint32(before - unmet), touch.gate
            total += graph.stake[touch.gate] * (state.credit[left] - state.credit[before])
            if len(graph.feeds.to):
                sets_off |= (left <= graph.trigger[touch.gate]) & unmet
    state.totals[0].work += 5 + 2 * length(graph.touches, candidate)
    if sets_off:  # the effect runs on through further tiers, so try it out
        for _ in range(2):
            total = -flip(graph, state, candidate)
    return total


@kernel
def adopt(graph: Graph, state: State, plan: Flags) -> None:
    """Make the state hold this plan."""
    for candidate in range(len(plan)):
        if plan[candidate] != (state.place[candidate] >= 0):
            flip(graph, state, candidate)
