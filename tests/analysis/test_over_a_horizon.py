"""Reasons, curves and stress tests over a horizon, beside the plain model."""

import numpy as np
import pytest

import rss
from rss.analysis.scenarios import choose_draw
from tests import naive
from tests.networks import random_network, timed_network

HORIZON = 30.5


def money_lost(network, visits, horizon=HORIZON, cascade=True):
    back = naive.unaided(network)
    back |= {visit.id: min(visit.finish, back[visit.id]) for visit in visits}
    return naive.timed_figures(network, back, horizon, 0, cascade)[1]


@pytest.mark.slow
def test_reasons_say_what_each_visit_saves(monkeypatch):
    monkeypatch.setattr("rss.analysis.reasons.visits._MOST_STEPS", 5)
    explained = 0
    for seed in range(25):
        network = timed_network(seed, tiers=True)
        plan = rss.solve(network, horizon=HORIZON, teams=2, cascade=True)
        reasons, visits = rss.explain(network, plan), plan.suppliers
        with_plan = money_lost(network, visits)
        for turn, reason in enumerate(reasons.suppliers):
            saved = money_lost(network, visits[:turn]) - money_lost(network, visits[: turn + 1])
            assert sum(m.value or 0 for m in reason.saves) == pytest.approx(saved, abs=1e-3)
            others = visits[:turn] + visits[turn + 1 :]
            at_stake = money_lost(network, others) - with_plan
            assert reason.value_without == pytest.approx(at_stake, abs=1e-3)
            explained += 1
        assert sum(stop.lost_value or 0 for stop in reasons.outlook) == pytest.approx(with_plan)
        for day in reasons.timeline[1:]:
            expected = [money_lost(network, v, day.day) for v in ((), visits)]
            assert [day.value_before, day.value_after] == pytest.approx(expected)
        assert reasons.timeline[-1].value_after == pytest.approx(with_plan)
    assert explained > 25


def test_a_schedule_for_other_stock_is_not_explained():
    network = timed_network(2)
    plan = rss.solve(network, horizon=HORIZON, teams=1)
    with pytest.raises(rss.RssError, match="another network"):
        rss.explain(network.replace(stock_days=None), plan)


@pytest.mark.parametrize("cap", [{}, {"k": 2}, {"budget": 3}])
@pytest.mark.slow
def test_each_point_of_a_curve_over_teams_is_the_best_schedule(cap):
    for seed in range(6):
        network = timed_network(seed, tiers=True)
        common = {"horizon": HORIZON, "cascade": True}
        curve = rss.curve(network, max_teams=3, **common, **{f"max_{k}": v for k, v in cap.items()})
        best = [rss.solve(network, teams=n, **common, **cap).after.lost_value for n in (1, 2, 3)]
        losses = [money_lost(network, ()), *best]
        assert (curve.over, [point.teams for point in curve.points]) == ("teams", [0, 1, 2, 3])
        assert [point.lost_value for point in curve.points] == pytest.approx(losses)
        saved = [point.saved_value for point in curve.points]
        assert saved == pytest.approx([0, *-np.diff(losses)], abs=1e-6)
        assert curve.ceiling >= curve.points[-1].objective - 1e-12


def test_without_times_a_horizon_changes_no_curve_and_no_stress_test():
    for seed in range(5):
        network = random_network(seed, tiers=True)
        plain, timed = (rss.curve(network, 4, cascade=True, horizon=h) for h in (None, 12))
        assert [p.objective for p in timed.points] == pytest.approx(
            [p.objective for p in plain.points]
        )
        assert (timed.over, timed.ceiling, timed.chains) == (
            "k",
            pytest.approx(plain.ceiling),
            plain.chains,
        )
        options = {"scenarios": 8, "k": 1, "cascade": True}
        plain, timed = (rss.stress(network, **options, horizon=h) for h in (None, 12))
        assert timed.objectives == pytest.approx(plain.objectives)
        assert timed.recovery.objectives == pytest.approx(plain.recovery.objectives)
        assert (timed.manufacturers, timed.lost_value) == (plain.manufacturers, None)


def test_stress_gives_the_spread_of_the_money_lost():
    network = timed_network(3, suppliers=14, tiers=True).with_disruption([])
    result = rss.stress(network, random=4, scenarios=40, horizon=HORIZON, teams=1, cascade=True)
    draw = choose_draw(network, seed=0, random=4)
    hit = [network.replace(disrupted=draw.failing(network, n)) for n in range(40)]
    losses = [money_lost(each, ()) for each in hit]
    assert result.lost_values == pytest.approx(losses)
    spread, ordered = result.lost_value, sorted(losses)
    assert ordered[0] < ordered[37]
    assert (spread.best, spread.p95, spread.tail_mean, spread.worst) == pytest.approx(
        (ordered[0], ordered[37], np.mean(ordered[38:]), ordered[39])
    )
    best = [
        rss.solve(each, horizon=HORIZON, teams=1, cascade=True).after.lost_value for each in hit
    ]
    assert result.recovery.lost_value.mean == pytest.approx(np.mean(best))
    assert result.recovery.lost_value.mean < spread.mean


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"max_teams": 3}, "max_teams needs a horizon"),
        ({"max_teams": 0, "horizon": 9}, "max_teams must be"),
        ({"max_teams": 2, "teams": 2, "horizon": 9}, "not both"),
    ],
)
def test_a_curve_over_teams_checks_its_arguments(options, words):
    with pytest.raises(rss.RssError, match=words):
        rss.curve(timed_network(0), **options)
