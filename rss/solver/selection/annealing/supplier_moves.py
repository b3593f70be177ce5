"""The neighbourhood that exchanges suppliers: drop a pick, and draw its successor.

The successor is drawn by what it would restore, mostly from the other suppliers of what the drop
left unmet. This is the paper's recovery-degree neighbourhood. It wins where products have several
sources. `markov_chain.py` explains the draw and the penalty on spending.
"""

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
def exchange_suppliers(
    arrays: SelectionArrays, state: SelectionState, chain: MarkovChain, until: int
) -> None:
    """Take steps until the state's work reaches `until`.

    No step is rejected. The dropped pick is among its possible successors, and so is nobody.
    """
    totals = state.totals[0]
    control = chain.control[0]
    while totals.work < until:
        control.steps += 1
        # The change in score, plus the penalty before. The penalty after is taken off at the end.
        change = overspend_penalty(control, totals.spent)
        dropped = NONE
        listed = 0

        has_budget_left = totals.spent < control.budget
        add_every = MOVES.add_every_under_budget if has_budget_left else MOVES.add_every
        if totals.picks and random_below(control, add_every) != 0:
            dropped = signed(state.picks[control.steps % totals.picks])
            change += flip(arrays, state, dropped)
            listed = _list_sources_of_lost_needs(arrays, state, chain)
            listed = _list_once(chain, listed, dropped)
        random_count = MOVES.random_to_swap if listed else MOVES.random_to_add
        listed = _list_at_random(state, chain, listed, random_count)

        successor = _draw_successor(arrays, state, chain, listed, dropped)
        if successor != NONE and totals.spent <= MOVES.supplier_overspend * control.budget:
            change += flip(arrays, state, successor)
        end_step(state, chain, change - overspend_penalty(control, totals.spent))


@helper
def _list_sources_of_lost_needs(
    arrays: SelectionArrays, state: SelectionState, chain: MarkovChain
) -> int:
    """List the candidates that cover a need that the last drop left unmet. Return how many."""
    listed = 0
    for position in range(state.totals[0].changed):
        need = state.changed_needs[position]
        state.totals[0].work += row_length(arrays.sources, need) // 2
        for source in row_entries(arrays.sources, need):
            listed = _list_once(chain, listed, arrays.sources.to[source])
    return listed


@helper
def _list_at_random(state: SelectionState, chain: MarkovChain, listed: int, count: int) -> int:
    """List `count` candidates from a random one on, less the picks. Return the list's length."""
    candidate_count = len(state.place)
    candidate = random_below(chain.control[0], candidate_count)
    for _ in range(count):
        candidate = candidate + 1 if candidate + 1 < candidate_count else 0
        if state.place[candidate] < 0:
            listed = _list_once(chain, listed, candidate)
    return listed


@helper
def _list_once(chain: MarkovChain, listed: int, candidate: int) -> int:
    """Add a candidate to a list of this length, unless it is there already. Return the length."""
    step = chain.control[0].steps
    # Always writing, and only counting a new candidate, is faster than a branch.
    chain.listed[listed] = candidate
    listed += chain.listed_in_step[candidate] != step
    chain.listed_in_step[candidate] = step
    return listed


@helper
def _draw_successor(
    arrays: SelectionArrays, state: SelectionState, chain: MarkovChain, listed: int, dropped: int
) -> int:
    """Draw a listed candidate, or `NONE`, with the odds exp((gain - penalty) / temperature)."""
    control = chain.control[0]
    spent = state.totals[0].spent
    first_draw = random_below(control, NOISE_SIZE)
    winner = NONE
    highest = noise(chain, first_draw) - overspend_penalty(control, spent)
    for position in range(listed):
        candidate = signed(chain.listed[position])
        score = gain(arrays, state, candidate) + noise(chain, first_draw + position + 1)
        score -= overspend_penalty(control, spent + arrays.cost[candidate])
        if candidate == dropped:  # Taking it back would change nothing.
            score -= MOVES.change_bonus * control.temperature
        if score > highest:
            winner = candidate
            highest = score
    return winner
