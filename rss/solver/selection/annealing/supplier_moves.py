"""The recovery-degree neighbourhood: drop a pick, and draw its successor by what it restores."""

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
def exchange_suppliers(arrays: ModelArrays, state: State, chain: MarkovChain, until: int) -> None:
    """Take steps until the work counter reaches `until`."""
    totals, control = state.totals[0], chain.control[0]
    while totals.work < until:
        control.steps += 1
        change, dropped, listed = overspend_penalty(control, totals.spent), -1, 0
        add_every = (
            MOVES.add_every_under_budget if totals.spent < control.budget else MOVES.add_every
        )
        if totals.picks and random_below(control, add_every):
            dropped = signed(state.picks[control.steps % totals.picks])
            change += flip(arrays, state, dropped)
            listed = _list(chain, _list_other_sources(arrays, state, chain), dropped)
        at_random = MOVES.random_to_swap if listed else MOVES.random_to_add
        listed = _list_at_random(state, chain, listed, at_random)
        successor = _roulette(arrays, state, chain, listed, dropped)
        if successor >= 0 and totals.spent <= MOVES.supplier_overspend * control.budget:
            change += flip(arrays, state, successor)
        end_step(state, chain, change - overspend_penalty(control, totals.spent))


@helper
def _list_other_sources(arrays: ModelArrays, state: State, chain: MarkovChain) -> int:
    """List whoever covers a need that the last drop left unmet."""
    listed = 0
    for lost in range(state.totals[0].changed):
        state.totals[0].work += length(arrays.sources, state.queue[lost]) // 2
        for source in span(arrays.sources, state.queue[lost]):
            listed = _list(chain, listed, arrays.sources.to[source])
    return listed


@helper
def _list_at_random(state: State, chain: MarkovChain, listed: int, count: int) -> int:
    candidate = random_below(chain.control[0], len(state.place))
    for _ in range(count):
        candidate = candidate + 1 if candidate + 1 < len(state.place) else 0
        if state.place[candidate] < 0:
            listed = _list(chain, listed, candidate)
    return listed


@helper
def _list(chain: MarkovChain, listed: int, candidate: int) -> int:
    """Append the candidate unless this step has listed it. Returns the new length."""
    step = chain.control[0].steps
    chain.listed[listed] = candidate
    listed += chain.seen[candidate] != step
    chain.seen[candidate] = step
    return listed


@helper
def _roulette(
    arrays: ModelArrays, state: State, chain: MarkovChain, listed: int, dropped: int
) -> int:
    """A listed candidate, or -1 for none, drawn with odds exp(penalised gain / temperature)."""
    spent, control = state.totals[0].spent, chain.control[0]
    draw = random_below(control, NOISE_SIZE)
    winner, highest = -1, noise(chain, draw) - overspend_penalty(control, spent)
    for turn in range(listed):
        candidate = signed(chain.listed[turn])
        score = gain(arrays, state, candidate) + noise(chain, draw + turn + 1)
        score -= overspend_penalty(control, spent + arrays.cost[candidate])
        if candidate == dropped:
            score -= MOVES.change_bonus * control.temperature
        if score > highest:
            winner, highest = candidate, score
    return winner
