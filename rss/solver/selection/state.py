"""A plan under search, whose value is kept up to date as candidates are added and dropped.

`flip` is a fast copy of the rule in `rss.model.damage`: it follows only the links that one change
reaches. tests/solver/test_incremental.py holds the two equal, and
`python benchmarks/solver incremental` measures what the copy saves. `model.py` explains
candidates, needs and gates.

A search steers by the *score*, and not by the plan's value:

    score = worth of the met needs + sum over the gates of gate_weight x credit[missing inputs]

With credit = (1, 0, 0, ...) the two are the same. With credit = (1, 0.3, 0.09, ...) a gate that is
nearly open counts for something, which turns the plateau before a manufacturer is filled into a
slope.
"""

from typing import NamedTuple

import numpy as np

from rss.model.network import Flags, Numbers
from rss.solver.jit import Counts, Positions, Records, helper, kernel, row_entries, row_length
from rss.solver.selection.arrays import NO_GATE, SelectionArrays

_TOTALS = np.dtype(
    [
        ("value", "f8"),
        ("spent", "i8"),
        ("picks", "i8"),
        ("changed", "i8"),  # How many needs the last flip met or lost.
        ("work", "i8"),  # It rises by about 1 for each link followed, and stands in for time.
    ]
)


class SelectionState(NamedTuple):
    """A plan, and all that follows from it.

    Attributes:
        totals: One record, with the fields of `_TOTALS`.
        picks: The picks in no order, in its first `totals.picks` places.
        place: For each candidate, where it stands in `picks`, or -1 if it is no pick.
        supply: For each need, how many picks and open gates meet it.
        users: For each need, how many open gates have it as an input.
        missing: For each gate, how many of its inputs are not met. It is open at 0.
        missing_cost: For each gate, a low estimate of what meeting those would cost.
        credit: The share of its weight that a gate counts for, by its number of missing inputs.
        changed_needs: The needs that the last flip met or lost, in its first `totals.changed`
            places. During a flip it is the queue of the needs whose change is yet to be passed on.
    """

    totals: Records
    picks: Positions
    place: Counts
    supply: Counts
    users: Counts
    missing: Counts
    missing_cost: Numbers
    credit: Numbers
    changed_needs: Positions


def empty_state(arrays: SelectionArrays) -> SelectionState:
    """Return the state of the plan with no picks, with no credit for gates that are closed."""
    candidate_count = len(arrays.cost)
    need_count = len(arrays.need_worth)
    missing = np.diff(arrays.inputs.start).astype(np.int32)
    gate_of_input = np.repeat(np.arange(len(missing)), missing)
    missing_cost = np.bincount(gate_of_input, arrays.need_cost[arrays.inputs.to], len(missing))
    return SelectionState(
        totals=np.zeros(1, _TOTALS),
        picks=np.zeros(candidate_count, np.uint32),
        place=np.full(candidate_count, -1, np.int32),
        supply=np.zeros(need_count, np.int32),
        users=np.zeros(need_count, np.int32),
        missing=missing,
        missing_cost=missing_cost.astype(float),
        credit=np.r_[1.0, np.zeros(missing.max(initial=0))],
        changed_needs=np.zeros(need_count + 1, np.uint32),
    )


def state_of(arrays: SelectionArrays, plan: Flags) -> SelectionState:
    """Return a new state that holds this plan."""
    state = empty_state(arrays)
    adopt(arrays, state, plan)
    return state


def plan_of(state: SelectionState) -> Flags:
    """Return the plan that a state holds."""
    return state.place >= 0


def value_of(state: SelectionState) -> float:
    """Return the value of the plan that a state holds."""
    return float(state.totals[0]["value"])


@kernel
def adopt(arrays: SelectionArrays, state: SelectionState, plan: Flags) -> None:
    """Make the state hold this plan, by flipping each candidate on which they differ."""
    for candidate in range(len(plan)):
        is_pick = state.place[candidate] >= 0
        if plan[candidate] != is_pick:
            flip(arrays, state, candidate)


@helper
def flip(arrays: SelectionArrays, state: SelectionState, candidate: int) -> float:
    """Add a candidate to the plan, or drop it if it is a pick. Return the change in score.

    If A and B supply each other and nothing else stops them, both run. But such a cycle does not
    start by itself, since each waits for the other. So an add that might free a cycle has three
    phases:

    0. Supply the candidate's needs. Any other flip ends here.
    1. Lend one supply to every need on a cycle.
    2. Take those back. What stays open keeps itself open: it is the greatest fixed point.
    """
    totals = state.totals[0]
    sign = 1 if state.place[candidate] < 0 else -1
    if sign > 0:
        state.picks[totals.picks] = candidate
        state.place[candidate] = totals.picks
    else:
        # The last pick fills the hole.
        last_pick = state.picks[totals.picks - 1]
        hole = state.place[candidate]
        state.picks[hole] = last_pick
        state.place[last_pick] = hole
        state.place[candidate] = -1
    totals.picks += sign
    totals.spent += sign * arrays.cost[candidate]

    needs = arrays.covers.to
    entries = row_entries(arrays.covers, candidate)
    change = 0.0
    may_free_a_cycle = False
    for phase in range(3):
        direction = -1 if phase == 2 else sign
        phase_change, neared_a_cycle = _spread(arrays, state, needs, entries, direction)
        change += phase_change
        may_free_a_cycle |= neared_a_cycle
        if sign < 0 or not may_free_a_cycle:
            break
        needs = arrays.cycle_needs
        entries = range(np.uint64(0), np.uint64(len(arrays.cycle_needs)))
    return change


@helper
def _spread(  # noqa: PLR0915 (the innermost loop of the search stays in one piece)
    arrays: SelectionArrays, state: SelectionState, needs: Positions, entries: range, sign: int
) -> tuple[float, bool]:
    """Give some needs one supply more or less, and pass the effect on, breadth first.

    Args:
        arrays: The model.
        state: The state to change.
        needs: An array that holds the needs.
        entries: Their positions in that array.
        sign: 1 to add a supply to each, and -1 to take one away.

    Returns:
        The change in score, and whether some gate now misses so few inputs that a stopped cycle
        might run again.
    """
    # In adding, a need is newly met when its supply reaches 1, and a gate opens when its missing
    # inputs leave 1. In taking away, both happen in reverse at 0.
    boundary = max(sign, 0)
    queue = state.changed_needs
    done = queued = work = 0
    for entry in entries:
        state.supply[needs[entry]] += sign
        # Always writing, and only counting if the need has changed, is faster than a branch.
        queue[queued] = needs[entry]
        queued += state.supply[needs[entry]] == boundary
        work += 1

    need_worth = gate_worth = gate_score = 0.0
    neared_a_cycle = False
    while done < queued:
        need = queue[done]
        done += 1
        need_worth += arrays.need_worth[need]
        cost_met = sign * arrays.need_cost[need]
        work += 2 + row_length(arrays.gates, need)
        for link in row_entries(arrays.gates, need):
            gate = arrays.gates.to[link]
            before = np.uint32(state.missing[gate])
            after = np.uint32(before - sign)
            state.missing[gate] = after
            state.missing_cost[gate] -= cost_met
            gate_score += arrays.gate_weight[gate] * (state.credit[after] - state.credit[before])
            if len(arrays.cycle_needs):
                neared_a_cycle |= bool(0 < after <= arrays.cascade_threshold[gate])
            if before == boundary:  # The gate opens, or closes.
                gate_worth += arrays.gate_worth[gate]
                work += row_length(arrays.inputs, gate) + row_length(arrays.feeds, gate)
                for entry in row_entries(arrays.inputs, gate):
                    state.users[arrays.inputs.to[entry]] += sign
                for entry in row_entries(arrays.feeds, gate):
                    fed_need = arrays.feeds.to[entry]
                    state.supply[fed_need] += sign
                    queue[queued] = fed_need
                    queued += state.supply[fed_need] == boundary

    totals = state.totals[0]
    totals.value += sign * (need_worth + gate_worth)
    totals.changed = queued
    totals.work += work + 10
    return sign * need_worth + gate_score, neared_a_cycle


@helper
def gain(arrays: SelectionArrays, state: SelectionState, candidate: int) -> float:
    """Return by how much the score would rise if this candidate, which is no pick, were added."""
    total = 0.0
    cascades = False
    # The terms of one gate follow each other, so `after` counts down through them.
    previous_gate = -1
    after = np.uint32(0)
    for entry in row_entries(arrays.gain_terms, candidate):
        term = arrays.gain_terms.to[entry]
        is_unmet = state.supply[term.need] == 0
        total += term.worth * is_unmet  # Faster than a branch.
        if term.gate != NO_GATE:
            before = after if term.gate == previous_gate else np.uint32(state.missing[term.gate])
            after = np.uint32(before - is_unmet)
            previous_gate = term.gate
            total += arrays.gate_weight[term.gate] * (state.credit[after] - state.credit[before])
            if len(arrays.feeds.to):
                cascades |= (after <= arrays.cascade_threshold[term.gate]) & is_unmet
    state.totals[0].work += 5 + 2 * row_length(arrays.gain_terms, candidate)

    if cascades:
        # The effect runs on through further tiers. So add the candidate, and drop it again: the
        # gain is what the drop loses.
        for _ in range(2):
            total = -flip(arrays, state, candidate)
    return total
