"""Forward greedy selection: the baseline, the start of the search and the ranking of a plan."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rss.model.network import Flags, Indices, Numbers
from rss.solver.jit import Positions, helper, kernel, length, span
from rss.solver.selection.graph import Graph
from rss.solver.selection.state import State, empty_state, flip, gain, holding, plan_of

_SLICE = 5_000_000  # work between two looks at the clock
_TIE_CREDIT = 1e-13  # among equal gains, prefer the manufacturer that is nearest to being filled


class _Queue(NamedTuple):
    """The candidates by gain per cost. A pick makes the gains near it stale."""

    tree: Numbers  # each node holds the higher of its two children; the leaves are the candidates
    stale: Indices  # their number, then the stale candidates
    stamps: Indices  # per candidate, need and gate: the last pick whose effect reached it
    trail: Positions
    values: Numbers  # the value of the plan after each pick


def extended(
    graph: Graph, plan: Flags, room: int, stop: Callable[[], bool], *, ahead: bool = True
) -> Flags:
    """The plan with the best further picks that fit. `ahead` allows picks that pay only later."""
    state = holding(graph, plan)
    _grow_all(graph, state, room, stop, _TIE_CREDIT if ahead else 0.0, 0.0)
    return plan_of(state)


def ranked(graph: Graph) -> tuple[Indices, Numbers]:
    """Every candidate in greedy order, and what each adds to those before it."""
    state = empty_state(graph)
    values = _grow_all(graph, state, 2**62, lambda: False, _TIE_CREDIT, -1.0)
    return state.picks.astype(np.int64), np.diff(values, prepend=0.0)


def pruned(graph: Graph, plan: Flags, optional: Flags | None = None) -> tuple[Flags, float]:
    """The plan without the picks that add nothing, the dearest going first, and its value."""
    state = holding(graph, plan)
    picks = np.flatnonzero(plan if optional is None else plan & optional)
    breadth = np.diff(graph.covers.start)[picks]
    _prune(graph, state, picks[np.lexsort((breadth, -graph.cost[picks]))])
    return plan_of(state), float(state.totals[0]["value"])


def _grow_all(
    graph: Graph, state: State, room: int, stop: Callable[[], bool], credit: float, floor: float
) -> Numbers:
    candidates, needs, gates = len(graph.cost), len(graph.need_worth), len(graph.gate_worth)
    state.credit[1:] = credit / np.arange(1, len(state.credit))
    queue = _Queue(
        tree=np.full(2 << candidates.bit_length(), -np.inf),
        stale=np.r_[candidates, :candidates],
        stamps=np.zeros(candidates + needs + gates, np.int64),
        trail=np.zeros(needs, np.uint32),
        values=np.zeros(candidates),
    )
    while not _grow(graph, state, queue, room, floor) and not stop():
        pass
    return queue.values


@kernel
def _grow(graph: Graph, state: State, queue: _Queue, room: int, floor: float) -> bool:
    """Add the best candidate while its gain is above `floor`. Returns False if there is more."""
    totals, leaves = state.totals[0], len(queue.tree) // 2
    until = totals.work + _SLICE
    while totals.work < until:
        if queue.stale[0]:
            candidate = queue.stale[queue.stale[0]]
            queue.stale[0] -= 1
            if state.place[candidate] < 0:
                _rate(queue, candidate, gain(graph, state, candidate) / graph.cost[candidate])
            continue
        if queue.tree[1] <= floor:
            return True
        node = 1
        while node < leaves:
            node = 2 * node + (queue.tree[2 * node] < queue.tree[node])
        candidate = node - leaves
        _rate(queue, candidate, -np.inf)
        if totals.spent + graph.cost[candidate] <= room:
            flip(graph, state, candidate)
            queue.values[totals.picks - 1] = totals.value
            _mark_stale(graph, state, queue)
    return False


@helper
def _rate(queue: _Queue, candidate: int, merit: float) -> None:
    node = len(queue.tree) // 2 + candidate
    queue.tree[node] = merit
    while node > 1:
        node //= 2
        queue.tree[node] = max(queue.tree[2 * node], queue.tree[2 * node + 1])


@helper
def _mark_stale(graph: Graph, state: State, queue: _Queue) -> None:
    """List every candidate from which an unmet need leads to what the last flip changed."""
    totals, candidates = state.totals[0], len(graph.cost)
    if len(graph.looped):  # the flip kept no record of what it changed
        for candidate in range(candidates):
            queue.stale[candidate + 1] = candidate
        queue.stale[0] = candidates
        return
    for done in range(totals.changed):
        queue.trail[done] = state.queue[done]
    done, found = 0, totals.changed
    while done < found:
        need = queue.trail[done]
        for source in span(graph.sources, need):
            if _first_visit(state, queue, graph.sources.to[source]):
                queue.stale[0] += 1
                queue.stale[queue.stale[0]] = graph.sources.to[source]
        for side in range(2 if done < totals.changed else 1):
            gates = graph.gates if side else graph.feeders
            for link in span(gates, need):
                gate = gates.to[link]
                if _first_visit(state, queue, candidates + len(graph.need_worth) + gate):
                    totals.work += length(graph.inputs, gate)
                    for entry in span(graph.inputs, gate):
                        other = graph.inputs.to[entry]
                        if not state.supply[other] and _first_visit(
                            state, queue, candidates + other
                        ):
                            queue.trail[found] = other
                            found += 1
        done += 1


@helper
def _first_visit(state: State, queue: _Queue, node: int) -> bool:
    first = queue.stamps[node] != state.totals[0].picks
    queue.stamps[node] = state.totals[0].picks
    return first


@kernel
def _prune(graph: Graph, state: State, picks: Indices) -> None:
    value = state.totals[0].value
    for pick in picks:
        for _ in range(2):
            flip(graph, state, pick)
            if state.totals[0].value == value:
                break
