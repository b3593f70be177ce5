"""Greedy selection: add the candidate with the most gain for its cost, again and again.

It is the method "greedy", it gives the other methods their first plan, and it ranks the picks of
every plan. `pruned` is its counterpart, and drops the picks that add nothing.

A pick can raise the gain of another, because a gate needs all its inputs. So an old gain is no
upper bound, as the usual lazy greedy method would need. In its place, each pick marks the
candidates whose gain it may have changed, and only those are worked out again.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rss.model.network import Flags, Indices, Numbers
from rss.solver.jit import Positions, helper, kernel, row_entries, row_length
from rss.solver.selection.arrays import SelectionArrays
from rss.solver.selection.params import SEARCH
from rss.solver.selection.state import (
    SelectionState,
    empty_state,
    flip,
    gain,
    plan_of,
    state_of,
    value_of,
)

# Among equal gains, this much credit prefers the manufacturer that is nearest to being filled.
_TIE_CREDIT = 1e-13
_NO_LIMIT = 2**62


class _GainQueue(NamedTuple):
    """A priority queue of the candidates, by gain / cost.

    Attributes:
        tree: A tournament tree. Node 1 is the root, and node n holds the higher of the nodes 2n and
            2n + 1. The second half of the array holds the candidates' priorities.
        stale: A stack of the candidates whose priority is out of date.
        stale_count: One number: the height of that stack.
        visited_at: For each candidate, then each need, then each gate: how many picks the plan had
            when `_mark_stale` last came by.
        frontier: Scratch space for the needs that `_mark_stale` has reached.
        values: The value of the plan after each pick.
    """

    tree: Numbers
    stale: Indices
    stale_count: Indices
    visited_at: Indices
    frontier: Positions
    values: Numbers


def extended(
    arrays: SelectionArrays,
    plan: Flags,
    budget: int,
    stop: Callable[[], bool],
    *,
    looks_ahead: bool = True,
) -> Flags:
    """Return the plan with further greedy picks, for as long as one fits and gains something.

    Args:
        arrays: The model.
        plan: The plan to start from.
        budget: The most that the whole plan may cost.
        stop: Asked now and then. If it returns True, the picks so far are returned.
        looks_ahead: Whether to take a pick that gains nothing yet, but brings a gate nearer to
            opening.
    """
    state = state_of(arrays, plan)
    credit = _TIE_CREDIT if looks_ahead else 0.0
    queue = _start_queue(arrays, state, credit)
    while not _add_best_candidates(arrays, state, queue, budget, 0.0):
        if stop():
            break
    return plan_of(state)


def ranked(arrays: SelectionArrays) -> tuple[Indices, Numbers]:
    """Return every candidate in greedy order, and the value that each adds to those before it."""
    state = empty_state(arrays)
    queue = _start_queue(arrays, state, _TIE_CREDIT)
    is_done = False
    while not is_done:
        is_done = _add_best_candidates(arrays, state, queue, _NO_LIMIT, -1.0)
    return state.picks.astype(np.int64), np.diff(queue.values, prepend=0.0)


def pruned(
    arrays: SelectionArrays, plan: Flags, optional: Flags | None = None
) -> tuple[Flags, float]:
    """Return the plan without the picks that add nothing, and its value.

    The costliest picks go first, and among them those that cover the fewest needs. If `optional` is
    given, only the picks that it flags may go.
    """
    state = state_of(arrays, plan)
    picks = np.flatnonzero(plan if optional is None else plan & optional)
    need_counts = np.diff(arrays.covers.start)[picks]
    order = np.lexsort((need_counts, -arrays.cost[picks]))
    _drop_useless(arrays, state, picks[order])
    return plan_of(state), value_of(state)


def _start_queue(arrays: SelectionArrays, state: SelectionState, credit: float) -> _GainQueue:
    """Return a queue in which all are stale, and credit a gate that misses n inputs credit / n."""
    state.credit[1:] = credit / np.arange(1, len(state.credit))
    candidate_count = len(arrays.cost)
    need_count = len(arrays.need_worth)
    node_count = candidate_count + need_count + len(arrays.gate_worth)
    return _GainQueue(
        tree=np.full(2 << candidate_count.bit_length(), -np.inf),
        stale=np.arange(candidate_count),
        stale_count=np.array([candidate_count]),
        visited_at=np.zeros(node_count, np.int64),
        frontier=np.zeros(need_count, np.uint32),
        values=np.zeros(candidate_count),
    )


@kernel
def _add_best_candidates(
    arrays: SelectionArrays, state: SelectionState, queue: _GainQueue, budget: int, floor: float
) -> bool:
    """Add the best candidate that fits, while its gain / cost is above `floor`.

    Returns:
        True if no such candidate is left. False if a batch of work is done; then call it again.
    """
    totals = state.totals[0]
    first_leaf = len(queue.tree) // 2
    until = totals.work + SEARCH.greedy_batch
    while totals.work < until:
        # Bring every priority up to date before choosing.
        if queue.stale_count[0]:
            queue.stale_count[0] -= 1
            candidate = queue.stale[queue.stale_count[0]]
            if state.place[candidate] < 0:
                priority = gain(arrays, state, candidate) / arrays.cost[candidate]
                _set_priority(queue, candidate, priority)
            continue
        if queue.tree[1] <= floor:
            return True

        # Follow the highest priority from the root down to its candidate.
        node = 1
        while node < first_leaf:
            left_child = 2 * node
            node = left_child + 1 if queue.tree[left_child] < queue.tree[node] else left_child
        candidate = node - first_leaf
        _set_priority(queue, candidate, -np.inf)
        if totals.spent + arrays.cost[candidate] <= budget:
            flip(arrays, state, candidate)
            queue.values[totals.picks - 1] = totals.value
            _mark_stale(arrays, state, queue)
    return False


@helper
def _set_priority(queue: _GainQueue, candidate: int, priority: float) -> None:
    """Give a candidate a new priority, and update the nodes above it."""
    node = len(queue.tree) // 2 + candidate
    queue.tree[node] = priority
    while node > 1:
        node //= 2
        queue.tree[node] = max(queue.tree[2 * node], queue.tree[2 * node + 1])


@helper
def _mark_stale(arrays: SelectionArrays, state: SelectionState, queue: _GainQueue) -> None:
    """Put every candidate whose gain the last pick may have changed on the stack of stale ones.

    This walks from the needs that the pick has met to their gates, and then backwards: from a gate
    to its unmet inputs, and from a need to the gates that feed it. Each candidate that covers a
    need on the way is stale.
    """
    totals = state.totals[0]
    candidate_count = len(arrays.cost)
    if len(arrays.cycle_needs):  # Among cycles, a flip keeps no record of what it changed.
        for candidate in range(candidate_count):
            queue.stale[candidate] = candidate
        queue.stale_count[0] = candidate_count
        return

    first_need = candidate_count  # In `visited_at`.
    first_gate = first_need + len(arrays.need_worth)
    for position in range(totals.changed):
        queue.frontier[position] = state.changed_needs[position]
    done = 0
    reached = totals.changed
    while done < reached:
        need = queue.frontier[done]
        for source in row_entries(arrays.sources, need):
            if _is_first_visit(state, queue, arrays.sources.to[source]):
                queue.stale[queue.stale_count[0]] = arrays.sources.to[source]
                queue.stale_count[0] += 1

        # Turn 0 goes to the gates that feed the need, and turn 1 to those whose input it is.
        is_newly_met = done < totals.changed
        for turn in range(2 if is_newly_met else 1):
            gates = arrays.gates if turn else arrays.feeders
            for link in row_entries(gates, need):
                gate = gates.to[link]
                if not _is_first_visit(state, queue, first_gate + gate):
                    continue
                totals.work += row_length(arrays.inputs, gate)
                for entry in row_entries(arrays.inputs, gate):
                    other_need = arrays.inputs.to[entry]
                    is_unmet = state.supply[other_need] == 0
                    if is_unmet and _is_first_visit(state, queue, first_need + other_need):
                        queue.frontier[reached] = other_need
                        reached += 1
        done += 1


@helper
def _is_first_visit(state: SelectionState, queue: _GainQueue, node: int) -> bool:
    """Mark a node as visited since the last pick, and tell whether it was not yet."""
    picks = state.totals[0].picks
    is_first = queue.visited_at[node] != picks
    queue.visited_at[node] = picks
    return is_first


@kernel
def _drop_useless(arrays: SelectionArrays, state: SelectionState, picks: Indices) -> None:
    """Drop each of these picks in turn, and take it back if the value has fallen."""
    value = state.totals[0].value
    for pick in picks:
        for _ in range(2):  # The first flip drops the pick, and a second one takes it back.
            flip(arrays, state, pick)
            if state.totals[0].value == value:
                break
