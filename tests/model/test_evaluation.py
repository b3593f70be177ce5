import numpy as np
import pytest

import rss
from rss.model.days import days_of
from rss.model.evaluation import days_after, evaluate, evaluate_stop
from rss.model.event import targeted
from rss.model.network import NetworkPart, is_whole
from rss.model.objective import Objective


@pytest.fixture(scope="module")
def network():
    whole = rss.generate(0.1, tiers=3, times=True)
    return whole.replace(disrupted=targeted(whole, 300, np.random.default_rng(0)))


@pytest.mark.parametrize("cascade", [False, True])
@pytest.mark.parametrize("days", [{}, {"horizon": 40, "teams": 2}])
def test_a_plans_figures_are_those_of_the_evaluation(network, days, cascade):
    plan = rss.solve(network, 4, method="greedy", cascade=cascade, **days)
    objective = Objective.of_plan(plan)
    assert plan.after.objective > plan.before.objective
    assert evaluate(network, objective).metrics == plan.before
    assert evaluate(network, objective, days_after(network, plan)).metrics == plan.after


def test_with_no_times_a_horizon_changes_nothing(network):
    plain = network.replace(stock_days=None, recovery_days=None, value_per_day=None)
    at_the_end = evaluate(plain, Objective(cascade=True))
    over_days = evaluate(plain, Objective(cascade=True, horizon=30))
    assert at_the_end.hit.orphaned.any()
    assert np.array_equal(at_the_end.hit.orphaned, over_days.hit.orphaned)
    assert over_days.metrics.objective == pytest.approx(at_the_end.metrics.objective)
    assert set(at_the_end.metrics.to_dict()) == {"availability", "filling", "objective"}
    assert over_days.metrics.to_dict()["lost_value"] is None


def test_a_what_if_equals_the_network_with_that_disruption(network):
    down = ~network.disrupted
    objective = Objective(0, True, 30)
    stored = evaluate(network.replace(disrupted=down), objective)
    assert evaluate_stop(network, objective, down).metrics == stored.metrics


def test_help_that_ends_too_late_does_not_delay_a_supplier():
    network = rss.SupplyNetwork.from_rows([("m", "p", "s1"), ("m", "q", "s2")])
    network = network.replace(disrupted=[1, 1], recovery_days=[5, 50])
    assert days_of(network).with_help([0, 1], 9).back.tolist() == [5, 9]


def test_a_part_has_the_figures_and_the_totals_of_the_whole():
    rows = [("m1", "p", "s1"), ("m1", "q", "s2"), ("m2", "p", "s2")]
    whole = rss.SupplyNetwork.from_rows(rows).with_disruption(["s1"])
    touched = rss.SupplyNetwork.from_rows(rows[:1]).with_disruption(["s1"])
    listed = rss.SupplyNetwork(
        touched.suppliers,
        whole.manufacturers,
        touched.products,
        touched.required_by,
        touched.supplies,
        touched.disrupted,
        omitted_weight=2.0,
    )
    part = NetworkPart.of(listed, whole.counts())
    assert part.totals == whole.totals == part.with_disruption([]).totals
    assert evaluate(part, Objective()).metrics == evaluate(whole, Objective()).metrics
    assert is_whole(whole)
    assert not is_whole(part)
