"""A plan under search, evaluated incrementally as candidates are added and dropped.

`flip` is a fast copy of the rule in `rss.model.damage`: it follows only the links that a change
reaches. `python benchmarks/solver incremental` measures what that saves, and
tests/solver/test_incremental.py holds the two equal.

    score = worth of the met needs + sum over the gates of gate_weight x credit[missing inputs]

With credit = (1, 0, 0, ...) the score is the plan's value. Partial credit for a gate that is
nearly open turns the plateau before a manufacturer is filled into a slope.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rss.model.network import Flags, Numbers
from rss.solver.jit import Positions, helper, kernel, length, span
from rss.solver.selection.arrays import NO_GATE, ModelArrays

Counts = NDArray[np.int32]

_TOTALS = np.dtype(
    [
        ("value", "f8"),
        ("spent", "i8"),
        ("picks", "i8"),
        ("changed", "i8"),  # how many needs the last flip met or lost; they lead `State.queue`
        ("work", "i8"),  # the deterministic clock: about one for each link followed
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
    credit: Numbers  # by the number of missing inputs
    queue: Positions  # the needs whose change is still to be passed on


def empty_state(arrays: ModelArrays) -> State:
    candidates, needs = len(arrays.cost), len(arrays.need_worth)
    missing = np.diff(arrays.inputs.start).astype(np.int32)
    owner = np.repeat(np.arange(len(missing)), missing)
    missing_cost = np.bincount(owner, arrays.need_cost[arrays.inputs.to], len(missing))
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


def state_of(arrays: ModelArrays, plan: Flags) -> State:
    state = empty_state(arrays)
    adopt(arrays, state, plan)
    return state


def plan_of(state: State) -> Flags:
    return state.place >= 0


@helper
def flip(arrays: ModelArrays, state: State, candidate: int) -> float:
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
    totals.spent += sign * arrays.cost[candidate]

    needs, entries = arrays.covers.to, span(arrays.covers, candidate)
    change, may_restart = 0.0, False
    # A cycle that could now keep itself running does not start by itself. So supply every need on
    # a cycle, then withdraw that supply: what stays is the greatest fixed point.
    for phase in range(3):
        step, restarts = _spread(arrays, state, needs, entries, -1 if phase == 2 else sign)
        change += step
        may_restart |= restarts
        if sign < 0 or not may_restart:
            break
        needs, entries = arrays.cycle_needs, range(np.uint64(0), np.uint64(len(arrays.cycle_needs)))
    return change


@helper
def _spread(
    arrays: ModelArrays, state: State, needs: Positions, entries: range, sign: int
) -> tuple[float, bool]:
    """Add (`sign` 1) or remove (-1) one supply of each need, and propagate breadth first.

    Returns (change in score, whether a stopped cycle may restart).
    """
    # A need changes when its supply reaches `boundary`, a gate when `missing` leaves it.
    totals, boundary = state.totals[0], max(sign, 0)
    done = queued = work = 0
    for entry in entries:
        state.supply[needs[entry]] += sign
        state.queue[queued] = needs[entry]
        queued += state.supply[needs[entry]] == boundary
        work += 1
    worth, opened, credit, may_restart = 0.0, 0.0, 0.0, False
    while done < queued:
        need = state.queue[done]
        done += 1
        worth += arrays.need_worth[need]
        cost = sign * arrays.need_cost[need]
        work += 2 + length(arrays.gates, need)
        for link in span(arrays.gates, need):
            gate = arrays.gates.to[link]
            before = np.uint32(state.missing[gate])
            after = np.uint32(before - sign)
            state.missing[gate] = after
            state.missing_cost[gate] -= cost
            credit += arrays.gate_weight[gate] * (state.credit[after] - state.credit[before])
            if len(arrays.cycle_needs):
                may_restart |= bool(0 < after <= arrays.cascade_threshold[gate])
            if before == boundary:
                opened += arrays.gate_worth[gate]
                work += length(arrays.inputs, gate) + length(arrays.feeds, gate)
                for entry in span(arrays.inputs, gate):
                    state.users[arrays.inputs.to[entry]] += sign
                for entry in span(arrays.feeds, gate):
                    fed = arrays.feeds.to[entry]
                    state.supply[fed] += sign
                    state.queue[queued] = fed
                    queued += state.supply[fed] == boundary
    totals.value += sign * (worth + opened)
    totals.changed = queued
    totals.work += work + 10
    return sign * worth + credit, may_restart


@helper
def gain(arrays: ModelArrays, state: State, candidate: int) -> float:
    """The change in score if this candidate, which is not chosen, were added."""
    total, cascades = 0.0, False
    previous, left = -1, np.uint32(0)
    for entry in span(arrays.gain_terms, candidate):
        term = arrays.gain_terms.to[entry]
        unmet = state.supply[term.need] == 0
        total += term.worth * unmet
        if term.gate != NO_GATE:
            before = left if term.gate == previous else np.uint32(state.missing[term.gate])
            left, previous = np.uint32(before - unmet), term.gate
            total += arrays.gate_weight[term.gate] * (state.credit[left] - state.credit[before])
            if len(arrays.feeds.to):
                cascades |= (left <= arrays.cascade_threshold[term.gate]) & unmet
    state.totals[0].work += 5 + 2 * length(arrays.gain_terms, candidate)
    if cascades:  # the effect runs on through further tiers, so add it and drop it again
        for _ in range(2):
            total = -flip(arrays, state, candidate)
    return total


@kernel
def adopt(arrays: ModelArrays, state: State, plan: Flags) -> None:
    """Make the state hold this plan."""
    for candidate in range(len(plan)):
        if plan[candidate] != (state.place[candidate] >= 0):
            flip(arrays, state, candidate)
