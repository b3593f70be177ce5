"""The plan with the least sum of loss and cost, against brute force."""

from itertools import permutations

import numpy as np
import pytest

import rss
from rss.model.objective import Objective
from rss.model.stakes import stakes_of
from rss.solver.schedule.model import timetable
from tests.companies import company
from tests.networks import timed_network

HORIZON = 30


def costly_network(seed):
    network = (
        company(seed, money=True).network()
        if seed % 3 == 0
        else timed_network(seed, suppliers=6, tiers=seed % 2)
    )
    rng = np.random.default_rng(seed)
    if not stakes_of(network).has_money:
        network = network.replace(value_per_day=np.full(len(network.manufacturers), 500))
    at_risk = rss.status(network, horizon=HORIZON, cascade=True).lost_value
    down = network.disrupted & (network.disrupted.cumsum() <= 5)
    costs = (rng.random(len(down)) * at_risk / 3).round()
    return network.replace(recovery_cost=costs, disrupted=down)


def least_sum(network, teams, k=9, included=()):
    objective = Objective(0, True, HORIZON).for_network(network)
    days = objective.days(network)
    down = np.flatnonzero(network.disrupted).tolist()
    sums = []
    for length in range(min(k, len(down)) + 1):
        for order in map(list, permutations(down, length)):
            if {network.suppliers[supplier] for supplier in order} >= set(included):
                finish = timetable(days.help[order], teams or len(down)).finish
                outage = objective.outage(network, days.with_help(order, finish))
                lost = stakes_of(network).lost_value(outage.lost, outage.unsold)
                sums.append(lost + network.recovery_cost[order].sum())
    return min(sums)


@pytest.mark.parametrize("seed", range(45))
def test_net_equals_brute_force(seed):
    network = costly_network(seed)
    teams = (None, 1, 2, 1)[seed % 4]
    limits = {"k": 2} if seed % 5 == 0 else {}
    forced = [network.suppliers[s] for s in np.flatnonzero(network.disrupted)[:1] if seed % 7 == 0]
    asked = {"horizon": HORIZON, "cascade": True, "teams": teams, "include": forced, "net": True}
    least = least_sum(network, teams, included=forced, **limits)

    plan = rss.solve(network, **asked, **limits)
    assert plan.optimal
    assert plan.after.lost_value + plan.cost == pytest.approx(least)
    assert plan.to_dict()["net_value"] == pytest.approx(plan.before.lost_value - least, abs=1e-6)
    assert sum(pick.saved_value for pick in plan.suppliers) == pytest.approx(
        plan.net_value + plan.cost, abs=1e-6
    )
    greedy = rss.solve(network, method="greedy", **asked, **limits)
    assert greedy.net_value - 1e-6 <= plan.net_value <= greedy.most_net_value + 1e-6


def test_a_large_net_plan_beats_the_plain_one_and_has_a_close_bound():
    network = rss.generate(0.2, times=True)
    network = network.with_disruption(network.suppliers[:900])
    plain = rss.solve(network, horizon=HORIZON, teams=3)
    usual = (plain.before.lost_value - plain.after.lost_value) / len(plain.suppliers)
    costs = np.random.default_rng(0).uniform(0, 2 * usual, len(network.suppliers))
    plan = rss.solve(network.replace(recovery_cost=costs), horizon=HORIZON, teams=3, net=True)
    spent = costs[network.flags_for([pick.id for pick in plain.suppliers])].sum()
    assert plan.net_value > plain.before.lost_value - plain.after.lost_value - spent
    assert plan.net_value <= plan.most_net_value
    assert plan.gap < 0.05


def pair(costs, **changes):
    """A line that loses 100 a day until both of its sole sources are back."""
    network = rss.SupplyNetwork.from_rows([("car", "nut", "a"), ("car", "pin", "b")])
    return network.replace(
        **{"disrupted": [1, 1], "value_per_day": [100], "recovery_cost": costs} | changes
    )


@pytest.mark.parametrize(
    ("costs", "code", "picks"),
    [
        ([1000, 1500], None, 2),
        ([10, 5000], "picks_cost_more_than_they_save", 0),
        ([2000, 2000], "plan_costs_more_than_it_saves", 0),
    ],
)
def test_help_that_does_not_pay_is_pointed_out(costs, code, picks):
    plan = rss.solve(pair(costs), horizon=HORIZON)
    assert [note.code for note in plan.notes if "more_than" in note.code] == (
        [code] if code else []
    )
    assert "for the numbers given" in repr(plan)
    assert len(rss.solve(pair(costs), horizon=HORIZON, net=True).suppliers) == picks


def test_a_kept_net_plan_stays_one_and_a_forced_pick_has_its_price():
    network = pair([10, 5000], help_days=[2, 2])
    forced = rss.solve(network, horizon=HORIZON, teams=1, net=True, include=["b"])
    assert (forced.net_value, forced.unforced_net_value) == (-2410, 0)
    assert "That costs 2,410" in repr(forced)
    assert rss.solve(network, keep=forced).net_value == -2410


@pytest.mark.parametrize(
    ("changes", "asked", "named"),
    [
        ({}, {"horizon": None, "k": 1}, "horizon"),
        ({}, {"theta": 0.5}, "theta"),
        ({"value_per_day": None}, {}, "value_per_day"),
        ({"recovery_cost": None}, {}, "recovery_cost"),
        ({"currencies": {"recovery_cost": "EUR", "value_per_day": "USD"}}, {}, "EUR"),
    ],
)
def test_net_needs_money_on_both_sides(changes, asked, named):
    with pytest.raises(rss.RssError, match=named):
        rss.solve(pair([1, 2], **changes), **{"horizon": 9, "net": True} | asked)
