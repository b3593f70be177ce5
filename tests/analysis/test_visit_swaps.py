"""A visit's substitute, beside a trial of every supplier on the plain model of tests/naive.py."""

import numpy as np
import pytest
from pytest import approx

import rss
from rss.analysis.delays import DelayedOutage
from rss.analysis.reasons import visits
from rss.model.days import days_of
from rss.model.objective import Objective
from tests import naive
from tests.networks import timed_network

HORIZON = 30.5


def swapped(network, plan, visit, supplier):
    """The objective, money and days with `supplier`, or else nobody, in the visit's place."""
    back = naive.unaided(network)
    days = 0 if supplier is None else network.help_days[network.suppliers.index(supplier)]
    finish = {} if supplier is None else {supplier: visit.start + days}
    for other in plan.suppliers:
        if other.team == visit.team and other.rank > visit.rank:
            finish[other.id] = other.finish - (visit.finish - visit.start) + days
        elif other is not visit:
            finish[other.id] = other.finish
    back |= {key: min(day, back[key]) for key, day in finish.items()}
    objective, value = naive.timed_figures(network, back, HORIZON, plan.theta, plan.cascade)[:2]
    return objective, value, sum(naive.days_lost(network, back, HORIZON, plan.cascade)[1].values())


@pytest.mark.parametrize("cascade", [False, True])
@pytest.mark.slow
def test_the_substitute_is_the_best_of_all_suppliers(cascade, monkeypatch):
    monkeypatch.setattr(visits, "_MOST_STEPS", 1)  # the timeline would take most of the time
    found = [0, 0]
    for seed in range(60):
        network = timed_network(seed, suppliers=14, manufacturers=4 + seed % 3, tiers=True)
        if seed % 2:
            network = network.replace(capacity_share=None)
        down = sorted(naive.disrupted(network))
        limit = [{"k": 2}, {"budget": 4}, {"k": 4}][seed % 3]
        options = {"teams": [1, 2, None, 1][seed % 4], "theta": [0, 0.4][seed % 5 < 2]}
        options |= {"horizon": HORIZON, "cascade": cascade, "exclude": down[: seed % 7 == 0]}
        plan = rss.solve(network, method="greedy", **limit, **options)
        cost = dict(zip(network.suppliers, network.recovery_cost, strict=True))
        free = set(down) - {visit.id for visit in plan.suppliers} - set(plan.exclude)
        for visit, reason in zip(plan.suppliers, rss.explain(network, plan).suppliers, strict=True):
            money = limit.get("budget", np.inf) - plan.cost + visit.cost
            trials = {s: swapped(network, plan, visit, s) for s in free if cost[s] <= money + 1e-9}
            with_nobody = swapped(network, plan, visit, None)[0]
            best = max([with_nobody, *(trial[0] for trial in trials.values())])
            substitute = reason.substitute
            found[substitute is not None] += 1
            if substitute is None:
                assert best == approx(with_nobody, abs=1e-8)
                continue
            objective, value, days = trials[substitute.id]
            assert objective == approx(best, abs=1e-8)
            assert objective > with_nobody
            assert substitute.loss == approx(plan.after.objective - objective, abs=1e-8)
            assert substitute.lost_value == approx(value - plan.after.lost_value, abs=1e-3)
            assert substitute.lost_days == approx(days - plan.after.lost_days, abs=1e-6)
    assert min(found) > 10


def test_a_slower_substitute_delays_the_later_visits():
    rows = [("A", "part", "quick"), ("A", "part", "slow"), ("B", "part", "next")]
    network = rss.SupplyNetwork.from_rows(rows).with_disruption(["quick", "slow", "next"])
    assert network.suppliers == ("next", "quick", "slow")
    network = network.replace(help_days=[4, 4, 7], value_per_day=[100, 10])
    plan = rss.solve(network, horizon=60, teams=1)
    first, second = rss.explain(network, plan).to_dict()["suppliers"]
    assert first["substitute"] == {
        "id": "slow",
        "name": "slow",
        "cost": 1,
        "loss": approx(330 / 6_600),
        "products": 1,
        "lost_days": 6,
        "lost_value": 330,
        "lost_units": None,
    }
    assert second["substitute"] is None


@pytest.mark.parametrize("with_shares", [False, True])
def test_moving_a_few_days_through_the_tiers_follows_the_rule(with_shares):
    rng = np.random.default_rng(0)
    network = rss.generate(0.3, tiers=6, times=True)
    network = network.replace(disrupted=rng.random(len(network.suppliers)) < 0.8)
    if with_shares:
        network = network.replace(capacity_share=rng.choice([0.3, 0.6, 1], network.supplies.nnz))
    objective = Objective(cascade=True, horizon=HORIZON)
    down = np.flatnonzero(network.disrupted)

    def some_help():
        return days_of(network).with_help(rng.choice(down, 300), rng.uniform(0, HORIZON, 300))

    planned = DelayedOutage(network, objective, some_help())
    for _ in range(10):
        days = some_help()
        found, wanted = planned.moved_to(days), objective.outage(network, days)
        assert (wanted.out > days.back).any()
        assert found.out == approx(wanted.out, abs=1e-8)
        assert found.late == approx(wanted.late, abs=1e-8)
        assert found.lost == approx(wanted.lost, abs=1e-8)
