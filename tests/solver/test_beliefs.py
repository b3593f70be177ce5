"""Belief propagation is exact where there is no cycle, and finds good large plans."""

from itertools import product

import numpy as np
import pytest
from scipy.sparse import csr_array

from rss.solver.planning import plan_for
from rss.solver.selection import beliefs
from rss.solver.selection.model import SelectionModel
from rss.solver.selection.search import SelectionSearch
from tests.solver.asking import request_for
from tests.solver.hard import hard_network
from tests.solver.near_ties import values_of_all_plans


def test_on_a_tree_the_odds_are_those_of_all_plans():
    # Gate 0 has needs 0 and 1, and feeds need 2; gate 1 has needs 2 and 3; gate 2 has 3 and 4.
    covers = np.zeros((7, 6), bool)
    covers[[0, 1, 2, 3, 4, 5, 6, 6], [0, 0, 1, 2, 3, 4, 4, 5]] = True
    inputs, feeds = np.zeros((2, 3, 6), bool)
    inputs[[0, 0, 1, 1, 2, 2], [0, 1, 2, 3, 3, 4]] = feeds[0, 2] = True
    rng = np.random.default_rng(0)
    worths = (rng.random(count) / 10 for count in (6, 3))
    model = SelectionModel(
        np.arange(7), np.ones(7, int), *worths, *map(csr_array, (covers, inputs, feeds))
    )
    graph = beliefs.BeliefPropagation(model, 3, 1.0, 3.0, rng)._graph
    graph.weight[:7] = weights = rng.random(7)
    for _ in range(100):
        beliefs._sweep(graph, 7)

    plans = np.array(list(product([0, 1], repeat=7)))[:, ::-1]
    values = values_of_all_plans(model, 7) / beliefs.BELIEFS.temperature
    odds = np.exp(values) * (weights**plans).prod(axis=1)
    assert graph.odds[:7] == pytest.approx(odds @ plans / (odds @ (1 - plans)))


@pytest.mark.parametrize("kind", ["plain", "costs", "cascade"])
def test_a_large_plan_closes_most_of_the_gap_with_no_annealing(kind, monkeypatch):
    monkeypatch.setattr(SelectionSearch, "_anneal", lambda self, work, seconds: None)
    network = hard_network(4 if kind == "cascade" else 2, scale=6)
    costs = np.random.default_rng(0).uniform(0.5, 2, len(network.suppliers))
    limit = {"budget": 100} if kind == "costs" else {"k": 120}
    network = network.replace(recovery_cost=costs)
    request = request_for(network, cascade=kind == "cascade", **limit)
    plan = plan_for(request)
    greedy = plan_for(request_for(network, cascade=kind == "cascade", method="greedy", **limit))
    assert plan.cost <= limit.get("budget", np.inf)
    assert len(plan.suppliers) <= limit.get("k", np.inf)
    assert 0 < plan.gap < greedy.gap / 2
    assert plan_for(request).suppliers == plan.suppliers
