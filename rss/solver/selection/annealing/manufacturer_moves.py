"""The enhancing neighbourhood: give up one filled manufacturer to complete another.

It wins where products have few sources, so that a manufacturer needs many picks at once.
"""

import numpy as np

from rss.solver.jit import helper, kernel, length, signed, span
from rss.solver.selection.annealing.markov_chain import (
    NOISE_SIZE,
    MarkovChain,
    end_step,
    noise,
    overspend_penalty,
    random_below,
)
from rss.solver.selection.arrays import ModelArrays
from rss.solver.selection.params import MOVES
from rss.solver.selection.state import State, flip, gain


@kernel
def exchange_manufacturers(
    arrays: ModelArrays, state: State, chain: MarkovChain, until: int
) -> None:
    """Take steps until the work counter reaches `until`. A step that is rejected is undone."""
    totals, control = state.totals[0], chain.control[0]
    while totals.work < until:
        control.steps += 1
        if totals.picks:  # a pick may have been left over from an earlier step
            pick = signed(state.picks[control.steps % totals.picks])
            if _is_spare(arrays, state, chain, pick, 0):
                flip(arrays, state, pick)
        change, flips = overspend_penalty(control, totals.spent), 0
        threshold = (
            noise(chain, random_below(control, NOISE_SIZE))
            - MOVES.change_bonus * control.temperature
        )

        given_up = _open_gate(state, chain) if random_below(control, MOVES.add_every) else -1
        if given_up >= 0:
            lost, flips = _release(arrays, state, chain, given_up)
            change += lost
        goal, estimate, goal_noise = _roulette(arrays, state, chain, given_up)
        if goal >= 0 and change + estimate > threshold:
            gained, flips = _complete(arrays, state, chain, goal, flips)
            change += gained

        overspent = goal >= 0 and totals.spent > MOVES.manufacturer_overspend * control.budget
        if overspent or change + goal_noise - overspend_penalty(control, totals.spent) < threshold:
            for turn in range(flips - 1, -1, -1):
                change += flip(arrays, state, signed(chain.listed[turn]))
        end_step(state, chain, change - overspend_penalty(control, totals.spent))


@helper
def _open_gate(state: State, chain: MarkovChain) -> int:
    """An open gate drawn at random, or -1 if none turns up."""
    for _ in range(min(4 * len(state.missing), MOVES.gates_per_step)):
        gate = random_below(chain.control[0], len(state.missing))
        if not state.missing[gate]:
            return gate
    return -1


@helper
def _release(arrays: ModelArrays, state: State, chain: MarkovChain, gate: int) -> tuple[float, int]:
    """Drop and list the picks that are spare without this gate: (change in score, how many)."""
    change, flips = 0.0, 0
    for entry in span(arrays.inputs, gate):
        need = arrays.inputs.to[entry]
        for source in span(arrays.sources, need):
            pick = signed(arrays.sources.to[source])
            own_users = 0 if state.missing[gate] else 1
            if state.place[pick] >= 0 and _is_spare(arrays, state, chain, pick, own_users):
                change += flip(arrays, state, pick)
                chain.listed[flips] = pick
                flips += 1
        state.totals[0].work += 3 + length(arrays.sources, need)
    return change, flips


@helper
def _is_spare(arrays: ModelArrays, state: State, chain: MarkovChain, pick: int, users: int) -> bool:
    """Whether the pick earns less than its price, and at most `users` open gates depend on it."""
    earned = 0.0
    for entry in span(arrays.covers, pick):
        need = arrays.covers.to[entry]
        if state.supply[need] == 1:
            if state.users[need] > users:
                return False
            earned += arrays.need_worth[need]
    return earned < chain.control[0].price * arrays.cost[pick]


@helper
def _roulette(
    arrays: ModelArrays, state: State, chain: MarkovChain, given_up: int
) -> tuple[int, float, float]:
    """A closed gate or -1 for none, its estimated score, and the noise in that estimate."""
    totals, control, gates = state.totals[0], chain.control[0], len(state.missing)
    draw = random_below(control, NOISE_SIZE)
    winner, highest = -1, noise(chain, draw - 1) - overspend_penalty(control, totals.spent)
    first = 0
    if gates > MOVES.gates_per_step:
        first = MOVES.gates_per_step * random_below(
            control, (gates - 1) // MOVES.gates_per_step + 1
        )
    for gate in range(np.uint64(first), np.uint64(min(first + MOVES.gates_per_step, gates))):
        score = arrays.gate_weight[gate] + noise(chain, draw + signed(gate))
        score -= overspend_penalty(control, totals.spent + state.missing_cost[gate])
        if score > highest and state.missing[gate] and signed(gate) != given_up:
            winner, highest = signed(gate), score
    totals.work += 20 + min(gates, MOVES.gates_per_step)
    return winner, highest, noise(chain, draw + winner)


@helper
def _complete(
    arrays: ModelArrays, state: State, chain: MarkovChain, goal: int, flips: int
) -> tuple[float, int]:
    """Meet the missing inputs of a gate, through lower tiers if need be, and list the new picks."""
    totals, control = state.totals[0], chain.control[0]
    chain.gate_stack[0], chain.gate_seen[goal] = goal, control.steps
    change, pending = 0.0, 1
    while pending:
        pending -= 1
        for entry in span(arrays.inputs, chain.gate_stack[pending]):
            need = arrays.inputs.to[entry]
            totals.work += 1
            if state.supply[need] or totals.spent > MOVES.manufacturer_overspend * control.budget:
                continue
            if length(arrays.sources, need):
                chain.listed[flips] = pick = _best_source(arrays, state, chain, need)
                change += flip(arrays, state, pick)
                flips += 1
            elif length(arrays.feeders, need):
                feeder = _cheapest_feeder(arrays, state, need)
                if chain.gate_seen[feeder] != control.steps:
                    chain.gate_stack[pending], chain.gate_seen[feeder] = feeder, control.steps
                    pending += 1
    return change, flips


@helper
def _best_source(arrays: ModelArrays, state: State, chain: MarkovChain, need: int) -> int:
    control = chain.control[0]
    winner, highest = signed(arrays.sources.to[arrays.sources.start[need]]), -np.inf
    if length(arrays.sources, need) > 1:
        for source in span(arrays.sources, need):
            candidate = signed(arrays.sources.to[source])
            score = gain(arrays, state, candidate) - control.price * arrays.cost[candidate]
            score += noise(chain, random_below(control, NOISE_SIZE))
            if score > highest:
                winner, highest = candidate, score
    return winner


@helper
def _cheapest_feeder(arrays: ModelArrays, state: State, need: int) -> int:
    cheapest = arrays.feeders.to[arrays.feeders.start[need]]
    for link in span(arrays.feeders, need):
        if state.missing_cost[arrays.feeders.to[link]] < state.missing_cost[cheapest]:
            cheapest = arrays.feeders.to[link]
    return cheapest
