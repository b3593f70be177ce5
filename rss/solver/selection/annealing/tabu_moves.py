"""Tabu search for dense models: add what pays best until over budget, then drop what pays least.

In a dense model nearly every move drawn at random is bad, so each step here weighs them all.
What has just changed stays for a few steps. Moves are weighed by estimates that know no cascade;
the value of a plan comes from `flip`.
"""

from typing import NamedTuple

import numpy as np

from rss.model.network import Indices, Numbers
from rss.solver.jit import helper, kernel, length, signed, span
from rss.solver.selection.annealing.markov_chain import MarkovChain, end_step, random_below
from rss.solver.selection.arrays import ModelArrays
from rss.solver.selection.model import Model
from rss.solver.selection.params import TABU
from rss.solver.selection.state import Counts, State, flip

_ADD, _DROP = 0, 1


def is_dense(model: Model) -> bool:
    """Whether tabu search gets a share of the work."""
    nodes = len(model.cost) + len(model.need_worth) + len(model.gate_worth)
    tangled = model.size >= TABU.least_links * len(model.cost)
    return tangled and nodes <= TABU.most_nodes and not model.feeds.nnz


class ScoreTable(NamedTuple):
    """What each move wins or loses. The first four have a row for adding and one for dropping."""

    gates: Numbers  # for one missing input less, or more
    needs: Numbers  # a need's own worth, and that of its gates
    passed_on: Numbers  # the same if one candidate decides whether the need is met, or else 0
    candidates: Numbers  # the sum of that over a candidate's needs
    missing: Counts  # per gate: what its entries were worked out for; -1 makes them stale
    per_cost: Numbers  # per candidate: 1 / cost


def new_table(arrays: ModelArrays) -> ScoreTable:
    return ScoreTable(
        gates=np.zeros((2, len(arrays.gate_worth))),
        needs=np.array([arrays.need_worth, arrays.need_worth]),
        passed_on=np.zeros((2, len(arrays.need_worth))),
        candidates=np.zeros((2, len(arrays.cost))),
        missing=np.zeros(len(arrays.gate_worth), np.int32),
        per_cost=1 / arrays.cost,
    )


@kernel
def toggle_suppliers(
    table: ScoreTable,
    tabu_until: Indices,
    arrays: ModelArrays,
    state: State,
    chain: MarkovChain,
    until: int,
) -> None:
    """Take steps until the work counter reaches `until`.

    A drop may close several gates at once, which no exchange of manufacturers can do.
    """
    totals, control = state.totals[0], chain.control[0]
    for gate in range(len(table.missing)):  # weights and credit may have changed
        table.missing[gate] = -1
    while totals.work < until:
        control.steps += 1
        _update_gates(table, arrays, state)
        _update_needs(table, arrays, state)
        adds = totals.spent <= control.budget
        side, sign = (_ADD, 1) if adds else (_DROP, -1)
        winner, highest = -1, -np.inf
        count = len(state.place) if adds else totals.picks
        for turn in range(count):
            candidate = turn if adds else signed(state.picks[turn])
            change = sign * table.candidates[side, np.uint64(candidate)]
            score = change * table.per_cost[np.uint64(candidate)]
            if _sets_record(state, chain, change, sign * arrays.cost[np.uint64(candidate)]):
                score = 2 + change  # above any score per cost
            if (
                score > highest
                and tabu_until[candidate] < control.steps
                and (state.place[candidate] < 0) == adds
            ):
                winner, highest = candidate, score
        totals.work += count
        if winner >= 0:
            flip(arrays, state, winner)
            alike = totals.picks if adds else len(state.place) - totals.picks
            tabu_until[winner] = _tabu_end(chain, alike)
        end_step(state, chain, 0.0)


@helper
def _update_gates(table: ScoreTable, arrays: ModelArrays, state: State) -> None:
    work = len(state.missing)
    for gate in range(np.uint64(len(state.missing))):
        missing = min(state.missing[gate], TABU.credited + 2)
        if missing == table.missing[gate]:
            continue
        table.missing[gate], weight = missing, arrays.gate_weight[gate]
        here = _credit(state, missing)
        won = weight * (_credit(state, max(missing - 1, 0)) - here) - table.gates[_ADD, gate]
        lost = weight * (here - _credit(state, missing + 1)) - table.gates[_DROP, gate]
        table.gates[_ADD, gate] += won
        table.gates[_DROP, gate] += lost
        for entry in span(arrays.inputs, gate):
            table.needs[_ADD, arrays.inputs.to[entry]] += won
            table.needs[_DROP, arrays.inputs.to[entry]] += lost
        work += 10 + length(arrays.inputs, gate) // 2
    state.totals[0].work += work


@helper
def _credit(state: State, missing: int) -> float:
    return state.credit[missing] if missing <= min(TABU.credited, len(state.credit) - 1) else 0.0


@helper
def _update_needs(table: ScoreTable, arrays: ModelArrays, state: State) -> None:
    work = 2 * len(state.supply)
    for need in range(np.uint64(len(state.supply))):
        for side in range(np.uint64(2)):  # an add meets a need of supply 0, a drop loses one of 1
            now = table.needs[side, need] * (state.supply[need] == signed(side))
            change = now - table.passed_on[side, need]
            if change:
                table.passed_on[side, need] = now
                for source in span(arrays.sources, need):
                    table.candidates[side, arrays.sources.to[source]] += change
                work += 2 + length(arrays.sources, need) // 2
    state.totals[0].work += work


@kernel
def toggle_manufacturers(
    tabu_until: Indices, arrays: ModelArrays, state: State, chain: MarkovChain, until: int
) -> None:
    """Take steps until the work counter reaches `until`. Each opens or closes one gate."""
    totals, control = state.totals[0], chain.control[0]
    while totals.work < until:
        control.steps += 1
        adds = totals.spent <= control.budget
        winner, highest, opened = -1, -np.inf, 0
        for gate in range(np.uint64(len(state.missing))):
            is_open = state.missing[gate] == 0
            opened += is_open
            if is_open != adds and tabu_until[gate] < control.steps:
                cost = state.missing_cost[gate] if adds else _own_cost(arrays, state, gate)
                score = (1 if adds else -1) * arrays.gate_weight[gate] / max(cost, 0.5)
                if score > highest:
                    winner, highest = signed(gate), score
        totals.work += 2 * len(state.missing)
        if winner >= 0:
            for entry in span(arrays.inputs, winner):
                pick = _pick_to_flip(arrays, state, winner, arrays.inputs.to[entry], adds)
                if pick >= 0:
                    flip(arrays, state, pick)
            tabu_until[winner] = _tabu_end(chain, opened if adds else len(state.missing) - opened)
        end_step(state, chain, 0.0)


@helper
def _own_cost(arrays: ModelArrays, state: State, gate: int) -> float:
    """About what the inputs cost that no other open gate has."""
    cost = 0.0
    for entry in span(arrays.inputs, gate):
        need = arrays.inputs.to[entry]
        cost += arrays.need_cost[need] * (state.users[need] == 1)
    state.totals[0].work += length(arrays.inputs, gate) // 2
    return cost


@helper
def _pick_to_flip(arrays: ModelArrays, state: State, gate: int, need: int, adds: bool) -> int:
    """The cheapest source of a missing input, or a pick for an input of this gate alone; or -1."""
    winner = -1
    if state.supply[need] == 0 if adds else state.users[need] == (state.missing[gate] == 0):
        for source in span(arrays.sources, need):
            candidate = signed(arrays.sources.to[source])
            cheaper = winner < 0 or arrays.cost[candidate] < arrays.cost[winner]
            if cheaper and (state.place[candidate] < 0) == adds:
                winner = candidate
    return winner


@helper
def _sets_record(state: State, chain: MarkovChain, change: float, cost: int) -> bool:
    totals, control = state.totals[0], chain.control[0]
    return bool(
        totals.value + change > control.best_value + TABU.least_rise
        and totals.spent + cost <= control.budget
    )


@helper
def _tabu_end(chain: MarkovChain, alike: int) -> int:
    """The last step for which a change stays. `alike` others are now on the same side."""
    control = chain.control[0]
    longest = min(int(TABU.tenure_share * alike), TABU.longest_tenure)
    return int(control.steps + 1 + random_below(control, longest + 1))
