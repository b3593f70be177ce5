"""The neighbourhood that exchanges manufacturers: give up a filled one to complete another.

In the model's words, a step closes an open gate by dropping the picks that only it needs, and opens
a closed gate by adding a pick for each missing input. This is the paper's enhancing neighbourhood.
It wins where products have few sources, so that a manufacturer needs many picks at once.
`markov_chain.py` explains the draws and the penalty on spending.
"""

import numpy as np

from rss.solver.jit import helper, kernel, row_entries, row_length, signed
from rss.solver.selection.annealing.markov_chain import (
    NOISE_SIZE,
    NONE,
    MarkovChain,
    end_step,
    noise,
    overspend_penalty,
    random_below,
)
from rss.solver.selection.arrays import SelectionArrays
from rss.solver.selection.params import MOVES
from rss.solver.selection.state import SelectionState, flip, gain


@kernel
def exchange_manufacturers(
    arrays: SelectionArrays, state: SelectionState, chain: MarkovChain, until: int
) -> None:
    """Take steps until the state's work reaches `until`.

    A step competes with doing nothing, whose score is only noise. It lists each candidate that it
    flips in `chain.listed`, so that it can be undone if it loses.
    """
    totals = state.totals[0]
    control = chain.control[0]
    while totals.work < until:
        control.steps += 1
        if totals.picks:  # Look at one pick, in case an earlier step has left it without a use.
            pick = signed(state.picks[control.steps % totals.picks])
            if _is_spare(arrays, state, chain, pick, 0):
                flip(arrays, state, pick)

        # The change in score, plus the penalty before. The penalty after is taken off at the end.
        change = overspend_penalty(control, totals.spent)
        flips = 0
        score_to_beat = noise(chain, random_below(control, NOISE_SIZE))
        score_to_beat -= MOVES.change_bonus * control.temperature

        given_up = NONE
        if random_below(control, MOVES.add_every) != 0:
            given_up = _draw_open_gate(state, chain)
        if given_up != NONE:
            lost, flips = _give_up_gate(arrays, state, chain, given_up)
            change += lost

        goal, estimate, goal_noise = _draw_closed_gate(arrays, state, chain, given_up)
        if goal != NONE and change + estimate > score_to_beat:
            gained, flips = _complete_gate(arrays, state, chain, goal, flips)
            change += gained

        is_overspent = goal != NONE and totals.spent > MOVES.manufacturer_overspend * control.budget
        score = change + goal_noise - overspend_penalty(control, totals.spent)
        if is_overspent or score < score_to_beat:
            for position in range(flips - 1, -1, -1):
                change += flip(arrays, state, signed(chain.listed[position]))
        end_step(state, chain, change - overspend_penalty(control, totals.spent))


@helper
def _draw_open_gate(state: SelectionState, chain: MarkovChain) -> int:
    """Draw gates at random until one is open. Return it, or `NONE` if that takes too long."""
    gate_count = len(state.missing)
    for _ in range(min(4 * gate_count, MOVES.gates_per_step)):
        gate = random_below(chain.control[0], gate_count)
        if state.missing[gate] == 0:
            return gate
    return NONE


@helper
def _give_up_gate(
    arrays: SelectionArrays, state: SelectionState, chain: MarkovChain, gate: int
) -> tuple[float, int]:
    """Drop and list the picks that are spare without this gate.

    Returns:
        The change in score, and the number of flips that are listed.
    """
    change = 0.0
    flips = 0
    for entry in row_entries(arrays.inputs, gate):
        need = arrays.inputs.to[entry]
        for source in row_entries(arrays.sources, need):
            candidate = signed(arrays.sources.to[source])
            # Until the first drop closes it, the gate itself counts among the need's users.
            own_users = 0 if state.missing[gate] else 1
            is_pick = state.place[candidate] >= 0
            if is_pick and _is_spare(arrays, state, chain, candidate, own_users):
                change += flip(arrays, state, candidate)
                chain.listed[flips] = candidate
                flips += 1
        state.totals[0].work += 3 + row_length(arrays.sources, need)
    return change, flips


@helper
def _is_spare(
    arrays: SelectionArrays, state: SelectionState, chain: MarkovChain, pick: int, most_users: int
) -> bool:
    """Tell whether a pick can go, judging by the needs that it alone meets.

    They must be worth less than the pick's price, and none may be an input of more than
    `most_users` open gates.
    """
    worth = 0.0
    for entry in row_entries(arrays.covers, pick):
        need = arrays.covers.to[entry]
        if state.supply[need] == 1:
            if state.users[need] > most_users:
                return False
            worth += arrays.need_worth[need]
    return worth < chain.control[0].price * arrays.cost[pick]


@helper
def _draw_closed_gate(
    arrays: SelectionArrays, state: SelectionState, chain: MarkovChain, given_up: int
) -> tuple[int, float, float]:
    """Draw a gate to open, by its weight less the penalty for what its missing inputs may cost.

    In a model with very many gates, only one random block of them is weighed.

    Returns:
        The gate, or `NONE` if opening none wins; its estimated score; and the noise in that score.
    """
    totals = state.totals[0]
    control = chain.control[0]
    gate_count = len(state.missing)
    first_draw = random_below(control, NOISE_SIZE)
    winner = NONE
    highest = noise(chain, first_draw + NONE) - overspend_penalty(control, totals.spent)

    first_gate = 0
    if gate_count > MOVES.gates_per_step:
        block_count = (gate_count - 1) // MOVES.gates_per_step + 1
        first_gate = MOVES.gates_per_step * random_below(control, block_count)
    end_gate = min(first_gate + MOVES.gates_per_step, gate_count)
    for gate in range(np.uint64(first_gate), np.uint64(end_gate)):
        score = arrays.gate_weight[gate] + noise(chain, first_draw + signed(gate))
        score -= overspend_penalty(control, totals.spent + state.missing_cost[gate])
        if score > highest and state.missing[gate] and signed(gate) != given_up:
            winner = signed(gate)
            highest = score
    totals.work += 20 + min(gate_count, MOVES.gates_per_step)
    return winner, highest, noise(chain, first_draw + winner)


@helper
def _complete_gate(
    arrays: SelectionArrays, state: SelectionState, chain: MarkovChain, goal: int, flips: int
) -> tuple[float, int]:
    """Add and list a pick for each missing input of a gate, until far too much is spent.

    An input that no candidate covers is met by completing a gate that feeds it, and so on down the
    tiers. `flips` is the number of flips that are listed already.

    Returns:
        The change in score, and the number of flips that are listed now.
    """
    totals = state.totals[0]
    control = chain.control[0]
    change = 0.0
    chain.gate_stack[0] = goal
    chain.stacked_in_step[goal] = control.steps
    stacked = 1
    while stacked:
        stacked -= 1
        for entry in row_entries(arrays.inputs, chain.gate_stack[stacked]):
            need = arrays.inputs.to[entry]
            totals.work += 1
            if state.supply[need] or totals.spent > MOVES.manufacturer_overspend * control.budget:
                continue
            if row_length(arrays.sources, need):
                pick = _draw_source(arrays, state, chain, need)
                change += flip(arrays, state, pick)
                chain.listed[flips] = pick
                flips += 1
            elif row_length(arrays.feeders, need):
                feeder = _cheapest_feeder(arrays, state, need)
                if chain.stacked_in_step[feeder] != control.steps:
                    chain.stacked_in_step[feeder] = control.steps
                    chain.gate_stack[stacked] = feeder
                    stacked += 1
    return change, flips


@helper
def _draw_source(
    arrays: SelectionArrays, state: SelectionState, chain: MarkovChain, need: int
) -> int:
    """Draw a source of an unmet need, with the odds exp((gain - price x cost) / temperature)."""
    control = chain.control[0]
    winner = signed(arrays.sources.to[arrays.sources.start[need]])
    highest = -np.inf
    if row_length(arrays.sources, need) > 1:
        for source in row_entries(arrays.sources, need):
            candidate = signed(arrays.sources.to[source])
            score = gain(arrays, state, candidate) - control.price * arrays.cost[candidate]
            score += noise(chain, random_below(control, NOISE_SIZE))
            if score > highest:
                winner = candidate
                highest = score
    return winner


@helper
def _cheapest_feeder(arrays: SelectionArrays, state: SelectionState, need: int) -> int:
    """Return the gate that feeds this need and seems cheapest to open."""
    cheapest = arrays.feeders.to[arrays.feeders.start[need]]
    for link in row_entries(arrays.feeders, need):
        feeder = arrays.feeders.to[link]
        if state.missing_cost[feeder] < state.missing_cost[cheapest]:
            cheapest = feeder
    return cheapest
