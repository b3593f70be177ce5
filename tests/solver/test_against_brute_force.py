"""Every plan is feasible, its figures are true, and no bound is under the optimum."""

from functools import cache

import numpy as np
import pytest

from rss import solve
from rss.model.question import OWN_METHODS
from rss.solver.planning import plan_for, sweep
from rss.solver.selection.search import SelectionSearch
from tests import naive
from tests.networks import random_network
from tests.solver.asking import request_for

ODD_NUMBERS = [0, 1e-6, 0.1, 0.2, 0.3, 1, 1, 7, 1e9]


@cache
def question(seed, *, tiers, odd=False):
    """A small network, and a limit, theta and demands that some plan can meet."""
    rng = np.random.default_rng([seed, 1])
    network = random_network(
        seed, suppliers=6 if tiers else 10, manufacturers=5, weighted=seed % 3 > 0, tiers=tiers
    )
    if odd:
        names = ("recovery_cost", "product_weight", "manufacturer_weight")
        network = network.replace(
            **{name: rng.choice(ODD_NUMBERS, len(getattr(network, name))) for name in names}
        )
    down = [str(s) for s in rng.permutation(sorted(naive.disrupted(network)))]
    include, exclude = down[: rng.integers(2)], down[1 : 1 + rng.integers(2)]
    asked = {"theta": rng.choice([0, 0.5, 1, rng.random()]), "include": include, "exclude": exclude}
    if seed % 2:
        return network, asked | {"k": int(rng.integers(1, 5))}
    cost = dict(zip(network.suppliers, network.recovery_cost, strict=True))
    paid = {*include, *down[2 : 2 + rng.integers(4)]}
    return network, asked | {"budget": sum(cost[s] for s in sorted(paid)) + rng.choice([0, 0.5])}


_OPTIMA = {}


def optimum(network, cascade, asked):
    """By brute force, once for all the methods that are asked the same of a network."""
    key = (network, cascade, repr(sorted(asked.items())))
    if key not in _OPTIMA:
        _OPTIMA[key] = naive.optimum(network, cascade=cascade, **asked)
    return _OPTIMA[key]


def plan_of(network, cascade, **asked):
    """As `solve`, but without its second search for what a free choice would reach."""
    return plan_for(request_for(network, cascade=cascade, **asked))


def check(plan, network, asked, cascade):
    """Check all that a plan claims; returns the true optimum."""

    def objective(recovered):
        return naive.figures(network, recovered, asked["theta"], cascade)[2]

    ids = [pick.id for pick in plan.suppliers]
    assert len(set(ids)) == len(ids) <= asked.get("k", len(ids))
    assert plan.cost <= asked.get("budget", np.inf) * (1 + 1e-15)
    assert set(asked["include"]) <= set(ids) <= naive.disrupted(network) - set(asked["exclude"])
    assert plan.before.objective == pytest.approx(objective([]), abs=1e-12)
    after = (plan.after.availability, plan.after.filling, plan.after.objective)
    assert after == pytest.approx(naive.figures(network, ids, asked["theta"], cascade), abs=1e-12)
    for rank, pick in enumerate(plan.suppliers, 1):
        assert pick.rank == rank
        rise = objective(ids[:rank]) - objective(ids[: rank - 1])
        assert pick.gain == pytest.approx(rise, abs=1e-12)
    best = optimum(network, cascade, asked)
    assert best - 1e-10 <= plan.upper_bound <= 1
    assert plan.optimal == (plan.upper_bound == plan.after.objective)
    assert plan.optimal == (plan.stop_reason == "optimal")
    return best


def check_that_no_pick_is_useless(plan, network, asked, cascade):
    ids = {pick.id for pick in plan.suppliers}
    for pick in ids - set(asked["include"]):
        without = naive.figures(network, ids - {pick}, asked["theta"], cascade)[2]
        assert without < plan.after.objective - 1e-9, plan.seed


@pytest.mark.parametrize("method", OWN_METHODS)
@pytest.mark.parametrize("odd", [False, True], ids=["plain", "odd numbers"])
@pytest.mark.parametrize("cascade", [False, True], ids=["two tiers", "cascade"])
def test_plans_are_true(method, odd, cascade):
    for seed in range(30 if method == "exact" else 120):
        network, asked = question(seed, tiers=cascade, odd=odd)
        plan = plan_of(network, cascade, method=method, seed=seed, **asked)
        best = check(plan, network, asked, cascade)
        if not odd:  # odd numbers make gains too small to tell from none
            check_that_no_pick_is_useless(plan, network, asked, cascade)
        if method != "greedy":
            assert plan.optimal, seed
            assert plan.after.objective == pytest.approx(best, abs=1e-10), seed


@pytest.mark.parametrize("cascade", [False, True], ids=["two tiers", "cascade"])
@pytest.mark.slow
def test_the_search_finds_the_optimum_without_a_proof(cascade, monkeypatch):
    monkeypatch.setattr(SelectionSearch, "_prove", lambda self, goes_on: None)
    for seed in range(200, 320):
        network, asked = question(seed, tiers=cascade)
        plan = plan_of(network, cascade, **asked)
        assert plan.after.objective == pytest.approx(check(plan, network, asked, cascade)), seed


@pytest.mark.parametrize("cascade", [False, True], ids=["two tiers", "cascade"])
@pytest.mark.slow
def test_a_generous_limit_gives_the_fewest_picks(cascade):
    for seed in range(60):
        network = random_network(seed, suppliers=7, manufacturers=5, weighted=False, tiers=cascade)
        plan = solve(network, 50, cascade=cascade)
        if plan.suppliers:
            fewer = naive.optimum(network, k=len(plan.suppliers) - 1, cascade=cascade)
            assert fewer < plan.after.objective - 1e-9, seed


@pytest.mark.parametrize("limit", ["k", "budget"])
@pytest.mark.parametrize("cascade", [False, True], ids=["two tiers", "cascade"])
@pytest.mark.parametrize("rough", [False, True], ids=["thorough", "rough"])
@pytest.mark.slow
def test_a_sweep_answers_each_limit(limit, cascade, rough):
    for seed in range(20):
        network, asked = question(seed, tiers=cascade)
        asked = {key: asked[key] for key in ("theta", "include", "exclude")}
        limits = [3, 1, 2, 9, 2] if limit == "k" else [6.5, 4, 20, 5]
        request = request_for(network, cascade=cascade, **asked, **{limit: max(limits)})
        plans = sweep(request, limits, rough=rough)
        for value, plan in zip(limits, plans, strict=True):
            assert getattr(plan, limit) == value
            best = check(plan, network, asked | {limit: value}, cascade)
            assert plan.after.objective == pytest.approx(best), seed
