from dataclasses import astuple

import numpy as np
import pytest

from rss import RssError, SupplyNetwork
from rss.arguments import DEFAULT_THETA
from rss.model.days import missing_values, share_notes
from rss.model.evaluation import evaluate
from rss.model.objective import Objective
from rss.model.plan import Missing
from tests import naive
from tests.networks import random_network, small, timed_network


@pytest.mark.parametrize("cascade", [False, True])
def test_days_and_money_equal_the_plain_model(cascade):
    for seed in range(200):
        network = timed_network(seed, tiers=True, money=seed % 3 > 0)
        objective, back = Objective(0.3, cascade, 30.5), naive.unaided(network)
        outage = objective.outage(network)
        late, lost = naive.days_lost(network, back, 30.5, cascade)
        assert outage.late == pytest.approx(late, abs=1e-8)
        assert outage.lost == pytest.approx(list(lost.values()), abs=1e-8)
        figures = evaluate(network, objective).metrics
        expected = naive.timed_figures(network, back, 30.5, 0.3, cascade)
        assert (figures.objective, figures.lost_value or 0) == pytest.approx(expected)


@pytest.mark.parametrize("cascade", [False, True])
def test_without_times_a_horizon_changes_nothing(cascade):
    for seed in range(100):
        network, objective = random_network(seed, tiers=True), Objective(0.4, cascade, 7 + seed)
        timed = evaluate(network, objective).metrics
        assert astuple(timed)[:3] == pytest.approx(naive.figures(network, (), 0.4, cascade))
        assert timed.lost_value is None


def test_ten_tenths_meet_a_need():
    network = SupplyNetwork.from_rows(("m", "p", f"s{n}") for n in range(10))
    network = network.replace(capacity_share=[0.1] * 10)
    assert Objective(horizon=1e6).outage(network).lost.tolist() == [0]
    assert share_notes(network) == ()
    assert "'p' of 'm' has 0.9" in share_notes(network.replace(capacity_share=[0.09] * 10))[0]


def test_money_makes_an_unstated_theta_zero():
    network = small().replace(value_per_day=[5, None, 1])
    assert Objective.of(network, DEFAULT_THETA, False, 10).theta == 0
    assert Objective.of(network, 0.5, False, 10).theta == 0.5
    assert Objective.of(network, DEFAULT_THETA, False, None).theta == 0.5
    assert Objective.of(small(), DEFAULT_THETA, False, 10).theta == 0.5


@pytest.mark.parametrize("horizon", [0, -1, np.nan, np.inf, "soon", True])
def test_a_horizon_is_a_positive_number(horizon):
    with pytest.raises(RssError, match=r"^horizon must be"):
        Objective(horizon=horizon)


def test_missing_values_are_counted_where_they_are_used():
    network = small().replace(stock_days=[1] * 7, recovery_days=[3, None, None, 1, 1, 1])
    assert missing_values(network, {"recovery_days": network.disrupted}) == (
        Missing("value_per_day", 3, 3, "no money"),
        Missing("recovery_days", 1, 3, "not within the horizon"),
        Missing("capacity_share", 8, 8, "1"),
    )


def test_an_unusable_time_stops_only_work_that_needs_it():
    network = small().replace(unusable={"stock_days": "Line 3 says 'plenty'."})
    assert Objective.of(network, 0.5, False, None).horizon is None
    with pytest.raises(RssError, match="plenty"):
        Objective.of(network.with_disruption(["s1"]), 0.5, False, 10)
    assert Objective.of(network.replace(stock_days=[2] * 7), 0.5, False, 10).horizon == 10


def test_an_older_load_is_told_how_to_use_its_recovery_days():
    network = small().replace(attributes={"supplier_recovery_days": ["9"] * 6})
    missing = {m.column: m for m in missing_values(network, {"recovery_days": network.disrupted})}
    assert "load the table again" in missing["recovery_days"].stand_in
