"""Dense models: the table of scores is true, and each tabu search finds what brute force does."""

import numpy as np
import pytest
from scipy.sparse import csr_array

from rss.model.network import SupplyNetwork
from rss.solver.planning import plan_for
from rss.solver.selection.annealing import annealer, tabu_moves
from rss.solver.selection.annealing.markov_chain import new_chain
from rss.solver.selection.annealing.neighbourhood import (
    LpSolution,
    tabu_and_annealing_neighbourhoods,
)
from rss.solver.selection.arrays import arrays_of
from rss.solver.selection.model import SelectionModel, on_grid
from rss.solver.selection.state import empty_state, plan_of
from tests.solver.asking import request_for
from tests.solver.near_ties import values_of_all_plans


def dense(seed, sources, gates):
    """Twelve candidates, so many `sources` for each need, and a budget for about half of them."""
    rng, needs = np.random.default_rng(seed), 12 * sources
    covers = np.array([rng.permutation(12) < sources for _ in range(needs)]).T
    covers = covers if sources > 1 else np.eye(12, dtype=bool)
    inputs = np.array([rng.permutation(needs) < rng.integers(2, 5) for _ in range(gates)])
    worth = rng.random(needs + gates) * np.r_[np.full(needs, sources > 1), np.ones(gates)]
    worth, cost = on_grid(worth / worth.sum(), needs + gates), rng.integers(10, 30, 12)
    matrices = map(csr_array, (covers, inputs, np.zeros_like(inputs)))
    return SelectionModel(np.arange(12), cost, worth[:needs], worth[needs:], *matrices), 200 // (
        1 + sources
    )


@pytest.mark.parametrize(
    ("kind", "sources", "gates"), [(0, 1, 80), (0, 3, 30), (1, 1, 12)], ids=str
)
def test_each_tabu_search_alone_finds_the_optimum(kind, sources, gates):
    def one_kind(*arguments):
        return [tabu_and_annealing_neighbourhoods(*arguments)[kind]]

    for seed in range(10):
        model, budget = dense(seed, sources, gates)
        lp = LpSolution(np.full(12, 0.5), np.full(gates, 0.5), 0.0)
        rng, nobody = np.random.default_rng(seed), np.zeros(12, bool)
        search = annealer.Annealer(model, budget, nobody, lp, rng, one_kind)
        search.advance(1_500_000, 0.0)
        values = values_of_all_plans(model, budget)
        assert search.value == values[search.plan @ 2 ** np.arange(12)] == values.max(), seed


def test_the_table_holds_what_each_need_of_a_candidate_adds_or_loses():
    model, budget = dense(0, 3, 30)
    arrays, covers, inputs = arrays_of(model), model.covers.toarray(), model.inputs.toarray()
    state, table = empty_state(arrays), tabu_moves.new_scores(arrays)
    chain, tabu_until = new_chain(arrays, budget, np.random.default_rng(0)), np.zeros(12, np.int64)
    state.credit[:] = 0.3 ** np.arange(len(state.credit))

    def score(met):
        missing = inputs @ (1 - met)
        return met @ model.need_worth + (0.3**missing * (missing <= 2)) @ model.gate_worth

    for _ in range(50):
        plan, one_step = plan_of(state), state.totals[0]["work"] + 1
        tabu_moves.toggle_suppliers(table, tabu_until, arrays, state, chain, one_step)
        supply = plan.astype(int) @ covers
        met = supply > 0
        change = np.array([abs(score(met ^ need) - score(met)) for need in np.eye(36, dtype=bool)])
        for side in (0, 1):
            assert table.candidates[side] == pytest.approx(covers @ (change * (supply == side)))


def test_a_pick_that_many_manufacturers_share_can_be_given_up():
    """With many more manufacturers than suppliers, none has a supplier to itself."""
    rng = np.random.default_rng(2)
    needs = np.array([rng.permutation(60) < 7 for _ in range(600)])
    network = SupplyNetwork.from_rows(
        (f"m{m:03}", f"p{s}", f"s{s:02}") for m, s in zip(*np.nonzero(needs), strict=True)
    )
    network = network.with_disruption(network.suppliers)
    # The best 56 leave out the four that the fewest manufacturers depend on.
    first, second = np.triu_indices(60, 1)
    untouched = (~needs[:, first] & ~needs[:, second]).astype(np.float32)
    best = (untouched.T @ untouched)[second[:, None] < first].max().item() / 600
    plan = plan_for(request_for(network, 56, theta=0), effort=0.01, seeks_proof=False)
    assert plan.after.objective == pytest.approx(best)
