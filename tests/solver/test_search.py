"""The search on problems of real size: quality, repeatability and ways to stop."""

import csv
import os
import signal
from itertools import product

import numpy as np
import pytest

import rss
from rss import solve
from rss.model.network import SupplyNetwork
from rss.solver.planning import plan_for, sweep
from tests.solver.asking import request_for, tune_selection
from tests.solver.hard import hard_network


@pytest.mark.slow
def test_the_default_proves_the_known_optima(shared):
    network = rss.read(shared / "cases/automotive.csv").network
    with (shared / "cases/optima.csv").open() as file:
        cases = list(csv.DictReader(file))
    for case in cases:
        down = (shared / "cases" / case["disrupted"]).read_text().split()
        plan = solve(network.with_disruption(down), int(case["k"]))
        assert plan.optimal
        assert plan.after.objective == pytest.approx(float(case["objective_optimal"]), abs=1e-9)


@pytest.mark.parametrize("cascade", [False, True], ids=["two tiers", "cascade"])
def test_the_default_beats_greedy_and_exact_proves_it_right(cascade):
    network = hard_network(4 if cascade else 2)
    greedy, default, exact = (
        solve(network, 5, method=method, cascade=cascade) for method in ("greedy", "evns", "exact")
    )
    assert default.optimal
    assert exact.optimal
    assert greedy.after.objective < default.after.objective == pytest.approx(exact.upper_bound)
    assert min(greedy.upper_bound, default.upper_bound) >= exact.upper_bound


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs to pin a process to a core")
@pytest.mark.slow
def test_a_seed_gives_the_same_plan_and_bound_on_one_core(monkeypatch):
    tune_selection(monkeypatch, "PROOF", first_work=1e8, most_work=2e8)

    cases = [(18, 1), (40, 2), (60, 1)]

    def plans():
        requests = [request_for(hard_network(), k, seed=seed) for k, seed in cases]
        found = [plan_for(request, effort=0.2) for request in requests]
        # One ends with a proof, one gives its proof up, and one only anneals.
        assert [plan.optimal for plan in found] == [True, False, False]
        return [(plan.suppliers, plan.upper_bound) for plan in found]

    cores, first = os.sched_getaffinity(0), plans()
    os.sched_setaffinity(0, {min(cores)})
    try:
        assert plans() == first
    finally:
        os.sched_setaffinity(0, cores)


@pytest.fixture(scope="module")
def unhurried():
    return plan_for(request_for(hard_network(scale=3), 30), effort=0.2)


@pytest.mark.parametrize("method", ["evns", "exact"])
@pytest.mark.parametrize("seconds", [1e-6, 0.8])
@pytest.mark.slow
def test_a_time_limit_ends_the_search_with_a_valid_bound(method, seconds, unhurried):
    plan = solve(hard_network(scale=3), 30, method=method, time_limit=seconds)
    assert plan.stop_reason == "time_limit"
    assert len(plan.suppliers) == 30
    assert plan.upper_bound > unhurried.after.objective


@pytest.mark.parametrize(("method", "stage"), [("evns", "Searching"), ("exact", "Proving")])
def test_ctrl_c_returns_the_best_plan_so_far(method, stage, monkeypatch):
    tune_selection(monkeypatch, "SEARCH", work_range=(1e6, 1e6))  # The proof then starts at once.

    def press_ctrl_c(message, done):
        if message.startswith(stage):
            signal.raise_signal(signal.SIGINT)

    network = hard_network(scale=3)
    plan = solve(network, 30, method=method, time_limit=60, progress=press_ctrl_c)
    assert plan.stop_reason == "interrupted"
    assert plan.after.objective >= solve(network, 30, method="greedy").after.objective


def test_a_search_that_seeks_no_proof_still_has_a_valid_bound():
    request = request_for(hard_network(), 18)
    plain, proven = plan_for(request, seeks_proof=False), plan_for(request)
    assert (plain.optimal, proven.optimal) == (False, True)
    assert plain.after.objective <= proven.after.objective < plain.upper_bound


@pytest.mark.slow
def test_a_rough_sweep_never_falls_and_stays_near_separate_searches():
    plans = sweep(request_for(hard_network(), 20), range(21), rough=True)
    objectives = [plan.after.objective for plan in plans]
    assert objectives == sorted(objectives)
    for k in (5, 12, 20):
        alone = solve(hard_network(), k).after.objective
        assert 0.99 * alone < objectives[k]
        assert alone <= plans[k].upper_bound


def test_manufacturers_with_many_sole_suppliers_are_exchanged_whole():
    rng = np.random.default_rng(0)
    needs = rng.random((14, 300)) < 0.15
    weight, cost = rng.integers(50, 100, 14), rng.integers(1, 20, 300)
    network = SupplyNetwork.from_rows(
        (f"m{m:02}", f"p{s}", f"s{s:03}") for m, s in zip(*np.nonzero(needs), strict=True)
    )
    network = network.with_disruption(network.suppliers).replace(
        manufacturer_weight=weight, recovery_cost=cost[needs.any(axis=0)]
    )
    subsets = np.array(list(product([0, 1], repeat=14)))
    affordable = subsets[((subsets @ needs) > 0) @ cost <= 1_800]
    best = (affordable @ weight).max() / weight.sum()
    assert solve(network, budget=1_800, theta=0).after.objective == pytest.approx(best)
    assert solve(network, budget=1_800, theta=0, method="greedy").after.objective < best - 0.01
