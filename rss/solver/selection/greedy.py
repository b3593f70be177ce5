"""Forward greedy selection: the baseline, the start of the search and the ranking of a plan."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rss.model.network import Flags, Indices, Numbers
from rss.solver.jit import Positions, helper, kernel, length, span
from rss.solver.selection.arrays import ModelArrays
from rss.solver.selection.params import SEARCH
from rss.solver.selection.state import State, empty_state, flip, gain, plan_of, state_of

_TIE_CREDIT = 1e-13  # among equal gains, prefer the manufacturer that is nearest to being filled


class _GainQueue(NamedTuple):
    """A priority queue by gain / cost. After a pick, only the gains near it are computed again."""

    tree: Numbers  # a tournament tree: a node holds its higher child; the leaves are the candidates
    stale: Indices  # their number, then the stale candidates
    stamps: Indices  # per candidate, need and gate: the last pick whose effect reached it
    frontier: Positions  # the needs that `_mark_stale` has reached
    values: Numbers  # the value of the plan after each pick


def extended(
    arrays: ModelArrays, plan: Flags, budget: int, stop: Callable[[], bool], *, ahead: bool = True
) -> Flags:
    """The plan with the best further picks that fit. `ahead` allows picks that pay only later."""
    state = state_of(arrays, plan)
    _grow_all(arrays, state, budget, stop, _TIE_CREDIT if ahead else 0.0, 0.0)
    return plan_of(state)


def ranked(arrays: ModelArrays) -> tuple[Indices, Numbers]:
    """Every candidate in greedy order, and what each adds to those before it."""
    state = empty_state(arrays)
    values = _grow_all(arrays, state, 2**62, lambda: False, _TIE_CREDIT, -1.0)
    return state.picks.astype(np.int64), np.diff(values, prepend=0.0)


def pruned(arrays: ModelArrays, plan: Flags, optional: Flags | None = None) -> tuple[Flags, float]:
    """The plan without the picks that add nothing, the costliest going first, and its value."""
    state = state_of(arrays, plan)
    picks = np.flatnonzero(plan if optional is None else plan & optional)
    breadth = np.diff(arrays.covers.start)[picks]
    _prune(arrays, state, picks[np.lexsort((breadth, -arrays.cost[picks]))])
    return plan_of(state), float(state.totals[0]["value"])


def _grow_all(
    arrays: ModelArrays,
    state: State,
    budget: int,
    stop: Callable[[], bool],
    credit: float,
    floor: float,
) -> Numbers:
    candidates, needs, gates = len(arrays.cost), len(arrays.need_worth), len(arrays.gate_worth)
    state.credit[1:] = credit / np.arange(1, len(state.credit))
    queue = _GainQueue(
        tree=np.full(2 << candidates.bit_length(), -np.inf),
        stale=np.r_[candidates, :candidates],
        stamps=np.zeros(candidates + needs + gates, np.int64),
        frontier=np.zeros(needs, np.uint32),
        values=np.zeros(candidates),
    )
    while not _grow(arrays, state, queue, budget, floor) and not stop():
        pass
    return queue.values


@kernel
def _grow(arrays: ModelArrays, state: State, queue: _GainQueue, budget: int, floor: float) -> bool:
    """Add the best candidate while its gain is above `floor`. Returns False if there is more."""
    totals, leaves = state.totals[0], len(queue.tree) // 2
    until = totals.work + SEARCH.greedy_batch
    while totals.work < until:
        if queue.stale[0]:
            candidate = queue.stale[queue.stale[0]]
            queue.stale[0] -= 1
            if state.place[candidate] < 0:
                _set_priority(
                    queue, candidate, gain(arrays, state, candidate) / arrays.cost[candidate]
                )
            continue
        if queue.tree[1] <= floor:
            return True
        node = 1
        while node < leaves:
            node = 2 * node + (queue.tree[2 * node] < queue.tree[node])
        candidate = node - leaves
        _set_priority(queue, candidate, -np.inf)
        if totals.spent + arrays.cost[candidate] <= budget:
            flip(arrays, state, candidate)
            queue.values[totals.picks - 1] = totals.value
            _mark_stale(arrays, state, queue)
    return False


@helper
def _set_priority(queue: _GainQueue, candidate: int, score: float) -> None:
    node = len(queue.tree) // 2 + candidate
    queue.tree[node] = score
    while node > 1:
        node //= 2
        queue.tree[node] = max(queue.tree[2 * node], queue.tree[2 * node + 1])


@helper
def _mark_stale(arrays: ModelArrays, state: State, queue: _GainQueue) -> None:
    """List every candidate from which an unmet need leads to what the last flip changed."""
    totals, candidates = state.totals[0], len(arrays.cost)
    if len(arrays.cycle_needs):  # the flip kept no record of what it changed
        for candidate in range(candidates):
            queue.stale[candidate + 1] = candidate
        queue.stale[0] = candidates
        return
    for done in range(totals.changed):
        queue.frontier[done] = state.queue[done]
    done, found = 0, totals.changed
    while done < found:
        need = queue.frontier[done]
        for source in span(arrays.sources, need):
            if _first_visit(state, queue, arrays.sources.to[source]):
                queue.stale[0] += 1
                queue.stale[queue.stale[0]] = arrays.sources.to[source]
        for side in range(2 if done < totals.changed else 1):
            gates = arrays.gates if side else arrays.feeders
            for link in span(gates, need):
                gate = gates.to[link]
                if _first_visit(state, queue, candidates + len(arrays.need_worth) + gate):
                    totals.work += length(arrays.inputs, gate)
                    for entry in span(arrays.inputs, gate):
                        other = arrays.inputs.to[entry]
                        if not state.supply[other] and _first_visit(
                            state, queue, candidates + other
                        ):
                            queue.frontier[found] = other
                            found += 1
        done += 1


@helper
def _first_visit(state: State, queue: _GainQueue, node: int) -> bool:
    first = queue.stamps[node] != state.totals[0].picks
    queue.stamps[node] = state.totals[0].picks
    return first


@kernel
def _prune(arrays: ModelArrays, state: State, picks: Indices) -> None:
    value = state.totals[0].value
    for pick in picks:
        for _ in range(2):
            flip(arrays, state, pick)
            if state.totals[0].value == value:
                break
