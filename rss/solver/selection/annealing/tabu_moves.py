"""Tabu search for dense models: add what pays best until over budget, then drop what pays least.

In a dense model nearly every move that is drawn at random is bad, so each step here weighs them
all. What has just changed is *tabu*: it stays for a few steps, or the next step would undo it.

There are two neighbourhoods. `toggle_suppliers` adds or drops one candidate, and
`toggle_manufacturers` opens or closes one gate. Both weigh moves by estimates that know no cascade.
The value of a plan is still exact, since it comes from `flip`.
"""

from typing import NamedTuple

import numpy as np

from rss.model.network import Indices, Numbers
from rss.solver.jit import Counts, helper, kernel, row_entries, row_length, signed
from rss.solver.selection.annealing.markov_chain import NONE, MarkovChain, end_step, random_below
from rss.solver.selection.arrays import SelectionArrays
from rss.solver.selection.params import TABU
from rss.solver.selection.state import SelectionState, flip

# The two rows of a table. An add meets a need whose supply is 0, and a drop loses one of supply 1.
_ADD = 0
_DROP = 1
_STALE = -1


class TabuScores(NamedTuple):
    """What each move would win or lose, kept up to date by passing on only the changes.

    The first four have one row for what adding wins, and one for what dropping loses.

    Attributes:
        gates: The change in a gate's score with one missing input less, or one more.
        needs: A need's own worth, plus the above for each of its gates.
        decisive_needs: The same if one flip would decide whether the need is met, and otherwise 0.
        candidates: The sum of that over a candidate's needs.
        missing: For each gate, the number of missing inputs for which its entries hold.
        per_cost: For each candidate, 1 / its cost.
    """

    gates: Numbers
    needs: Numbers
    decisive_needs: Numbers
    candidates: Numbers
    missing: Counts
    per_cost: Numbers


def new_scores(arrays: SelectionArrays) -> TabuScores:
    """Return a table that holds only the needs' own worths. The first step fills it in."""
    return TabuScores(
        gates=np.zeros((2, len(arrays.gate_worth))),
        needs=np.array([arrays.need_worth, arrays.need_worth]),
        decisive_needs=np.zeros((2, len(arrays.need_worth))),
        candidates=np.zeros((2, len(arrays.cost))),
        missing=np.zeros(len(arrays.gate_worth), np.int32),
        per_cost=1 / arrays.cost,
    )


@kernel
def toggle_suppliers(
    scores: TabuScores,
    tabu_until: Indices,
    arrays: SelectionArrays,
    state: SelectionState,
    chain: MarkovChain,
    until: int,
) -> None:
    """Add or drop one candidate in each step, until the state's work reaches `until`.

    The move with the best change in score for its cost wins, unless one gives a new best plan. A
    drop may close several gates at once, which no exchange of manufacturers can do. `tabu_until`
    holds, for each candidate, the last step in which it may not change.
    """
    totals = state.totals[0]
    control = chain.control[0]
    for gate in range(len(scores.missing)):  # Weights and credit may have changed since last time.
        scores.missing[gate] = _STALE
    while totals.work < until:
        control.steps += 1
        _update_gate_scores(scores, arrays, state)
        _update_candidate_scores(scores, arrays, state)

        adds = totals.spent <= control.budget
        side = _ADD if adds else _DROP
        sign = 1 if adds else -1
        choices = len(state.place) if adds else totals.picks
        winner = NONE
        highest = -np.inf
        for choice in range(choices):
            candidate = choice if adds else signed(state.picks[choice])
            unsigned = np.uint64(candidate)
            change = sign * scores.candidates[side, unsigned]
            score = change * scores.per_cost[unsigned]
            if _sets_record(state, chain, change, sign * arrays.cost[unsigned]):
                score = 2 + change  # That is above any change for each unit of cost.
            if (
                score > highest
                and tabu_until[candidate] < control.steps
                and (state.place[candidate] < 0) == adds
            ):
                winner = candidate
                highest = score
        totals.work += choices

        if winner != NONE:
            flip(arrays, state, winner)
            in_same_state = totals.picks if adds else len(state.place) - totals.picks
            tabu_until[winner] = _last_tabu_step(chain, in_same_state)
        end_step(state, chain, 0.0)


@helper
def _update_gate_scores(scores: TabuScores, arrays: SelectionArrays, state: SelectionState) -> None:
    """Work out the gates whose missing inputs have changed, and pass that on to their needs."""
    work = len(state.missing)
    for gate in range(np.uint64(len(state.missing))):
        # With more missing than this, a gate gets no credit even after an add.
        missing = min(state.missing[gate], TABU.credited + 2)
        if missing == scores.missing[gate]:
            continue
        scores.missing[gate] = missing
        weight = arrays.gate_weight[gate]
        credit = _credit(state, missing)
        won_by_add = weight * (_credit(state, max(missing - 1, 0)) - credit)
        lost_by_drop = weight * (credit - _credit(state, missing + 1))

        add_change = won_by_add - scores.gates[_ADD, gate]
        drop_change = lost_by_drop - scores.gates[_DROP, gate]
        scores.gates[_ADD, gate] += add_change
        scores.gates[_DROP, gate] += drop_change
        for entry in row_entries(arrays.inputs, gate):
            need = arrays.inputs.to[entry]
            scores.needs[_ADD, need] += add_change
            scores.needs[_DROP, need] += drop_change
        work += 10 + row_length(arrays.inputs, gate) // 2
    state.totals[0].work += work


@helper
def _credit(state: SelectionState, missing: int) -> float:
    """Return the share of its weight that a gate with this many missing inputs counts for."""
    most_credited = min(TABU.credited, len(state.credit) - 1)
    return state.credit[missing] if missing <= most_credited else 0.0


@helper
def _update_candidate_scores(
    scores: TabuScores, arrays: SelectionArrays, state: SelectionState
) -> None:
    """Pass each change in what a need decides on to the candidates that cover it."""
    work = 2 * len(state.supply)
    for need in range(np.uint64(len(state.supply))):
        for side in range(np.uint64(2)):
            is_decisive = state.supply[need] == signed(side)
            score = scores.needs[side, need] * is_decisive  # Faster than a branch.
            change = score - scores.decisive_needs[side, need]
            if change:
                scores.decisive_needs[side, need] = score
                for source in row_entries(arrays.sources, need):
                    scores.candidates[side, arrays.sources.to[source]] += change
                work += 2 + row_length(arrays.sources, need) // 2
    state.totals[0].work += work


@helper
def _sets_record(state: SelectionState, chain: MarkovChain, change: float, cost: int) -> bool:
    """Tell whether this change in score and in cost would give a new best plan within budget."""
    totals = state.totals[0]
    control = chain.control[0]
    return bool(
        totals.value + change > control.best_value + TABU.least_rise
        and totals.spent + cost <= control.budget
    )


@kernel
def toggle_manufacturers(
    tabu_until: Indices,
    arrays: SelectionArrays,
    state: SelectionState,
    chain: MarkovChain,
    until: int,
) -> None:
    """Open or close one gate in each step, until the state's work reaches `until`.

    Within the budget, the gate with the most weight for what it still costs is opened. Over the
    budget, the one with the least weight for what closing it saves is closed. `tabu_until` holds,
    for each gate, the last step in which it may not change.
    """
    totals = state.totals[0]
    control = chain.control[0]
    gate_count = len(state.missing)
    while totals.work < until:
        control.steps += 1
        adds = totals.spent <= control.budget
        sign = 1 if adds else -1
        winner = NONE
        highest = -np.inf
        open_gates = 0
        for gate in range(np.uint64(gate_count)):
            is_open = state.missing[gate] == 0
            open_gates += is_open
            if is_open != adds and tabu_until[gate] < control.steps:
                cost = state.missing_cost[gate] if adds else _own_cost(arrays, state, gate)
                score = sign * arrays.gate_weight[gate] / max(cost, 0.5)
                if score > highest:
                    winner = signed(gate)
                    highest = score
        totals.work += 2 * gate_count

        if winner != NONE:
            for entry in row_entries(arrays.inputs, winner):
                candidate = _source_to_flip(arrays, state, winner, arrays.inputs.to[entry], adds)
                if candidate != NONE:
                    flip(arrays, state, candidate)
            in_same_state = open_gates if adds else gate_count - open_gates
            tabu_until[winner] = _last_tabu_step(chain, in_same_state)
        end_step(state, chain, 0.0)


@helper
def _own_cost(arrays: SelectionArrays, state: SelectionState, gate: int) -> float:
    """Estimate the cost of an open gate's inputs that no other open gate has."""
    cost = 0.0
    for entry in row_entries(arrays.inputs, gate):
        need = arrays.inputs.to[entry]
        cost += arrays.need_cost[need] * (state.users[need] == 1)  # Faster than a branch.
    state.totals[0].work += row_length(arrays.inputs, gate) // 2
    return cost


@helper
def _source_to_flip(
    arrays: SelectionArrays, state: SelectionState, gate: int, need: int, adds: bool
) -> int:
    """Return the candidate to add or to drop for one input of a gate, or `NONE`.

    In adding, that is the cheapest source of an unmet need. In dropping, it is the cheapest pick
    for a need that no other open gate has.
    """
    if adds:
        is_wanted = state.supply[need] == 0
    else:
        own_users = 0 if state.missing[gate] else 1
        is_wanted = state.users[need] == own_users
    winner = NONE
    if is_wanted:
        for source in row_entries(arrays.sources, need):
            candidate = signed(arrays.sources.to[source])
            is_cheaper = winner == NONE or arrays.cost[candidate] < arrays.cost[winner]
            if is_cheaper and (state.place[candidate] < 0) == adds:
                winner = candidate
    return winner


@helper
def _last_tabu_step(chain: MarkovChain, in_same_state: int) -> int:
    """Draw the last step for which a change stays. The more are in its new state, the later."""
    control = chain.control[0]
    longest = min(int(TABU.tenure_share * in_same_state), TABU.longest_tenure)
    return int(control.steps + 1 + random_below(control, longest + 1))
