"""`rss.curve` and `rss.stress` on networks in units, beside plain evaluations."""

import json
from datetime import timedelta
from itertools import pairwise, permutations

import numpy as np
import pytest
from pytest import approx

import rss
from rss.analysis.scenarios import choose_draw
from rss.model.evaluation import evaluate_stop
from rss.model.objective import Objective
from tests.analysis.units import HORIZON, bicycles, helped, varied
from tests.companies import TODAY

SEEDS = 6


def best_queue(network, objective, count):
    """The highest objective that one team reaches with at most `count` visits."""
    help_days = dict(zip(network.suppliers, network.help_days, strict=True))
    down = [network.suppliers[s] for s in np.flatnonzero(network.disrupted)]
    best = 0
    for ids in permutations(down, min(count, len(down))):
        ends = np.cumsum([help_days[supplier] for supplier in ids])
        finish = dict(zip(ids, ends, strict=True))
        best = max(best, helped(network, objective, finish).metrics.objective)
    return best


@pytest.mark.slow
def test_each_point_is_the_best_plan_for_its_limit():
    for seed in range(SEEDS):
        network = varied(seed, down=3).network()
        result = rss.curve(network, 2, teams=1, horizon=HORIZON)
        objective = Objective.of(network, 0, False, HORIZON)
        assert (result.cascade, result.theta) == (True, 0)
        for point in result.points:
            assert point.objective == approx(best_queue(network, objective, point.k), abs=1e-9)
            assert point.objective <= result.ceiling + 1e-9
        assert result.points[0].lost_units == helped(network, objective, {}).metrics.lost_units
        for before, point in pairwise(result.points):
            assert point.saved_units == approx(before.lost_units - point.lost_units)
        json.dumps(result.to_dict(), allow_nan=False)


def test_a_curve_counts_units_and_no_own_assembly():
    network = bicycles(down=["Spokes Ltd"]).network()
    network = network.replace(currencies={"unit_value": "EUR", "recovery_cost": "USD"})
    result = rss.curve(network, horizon=HORIZON, max_teams=1)
    assert [(p.lost_units, p.saved_units, p.saved_value) for p in result.points] == [
        (80, 0, 0),
        (20, 60, 6_000),
    ]
    assert [point.unfilled_manufacturers for point in result.points] == [1, 1]
    assert (result.currency, result.cost_currency) == ("EUR", "USD")


def test_each_scenario_loses_what_a_plain_evaluation_does():
    for seed in range(3 * SEEDS):
        network = varied(seed, down=seed % 2).network()
        result = rss.stress(network, random=1, scenarios=4, horizon=HORIZON, seed=seed)
        objective = Objective.of(network, 0, False, HORIZON)
        draw = choose_draw(network, seed, random=1)
        downs = [network.disrupted | draw.failing(network, scenario) for scenario in range(4)]
        plain = [evaluate_stop(network, objective, down) for down in downs]
        assert result.lost_units_by_scenario == [each.metrics.lost_units for each in plain]
        assert result.lost_values == [each.metrics.lost_value for each in plain]
        assert result.lost_units.worst == max(result.lost_units_by_scenario)

        sold = varied(seed, down=0).demand
        shares = np.mean([each.hit.unfilled for each in plain], axis=0)
        assert {entry.id: entry.share for entry in result.manufacturers} == {
            line: share
            for line, share in zip(network.manufacturers, shares, strict=True)
            if share and (line in sold or not line.startswith("assembly"))
        }


@pytest.mark.parametrize("horizon", [None, HORIZON])
@pytest.mark.parametrize(
    "way", [{}, {"random": 1}, {"targeted": 1}, {"by": "land"}, {"probability": "risk"}]
)
def test_no_draw_hits_an_own_assembly(way, horizon):
    attributes = {"land": ["JP", "DE"], "risk": [1, 1]}
    network = bicycles().network().replace(attributes=attributes)
    result = rss.stress(network, scenarios=8, horizon=horizon, **way)
    assert (result.distinct_scenarios, result.worst.suppliers) == (1, ["Spokes Ltd"])
    assert result.cascade
    assert [note.code for note in result.notes] == ["all_draws_are_equal"]


def test_the_plans_of_a_stress_test_save_units():
    network = bicycles(unit_value={}).network()
    result = rss.stress(network, scenarios=2, horizon=HORIZON, teams=1)
    assert (result.lost_units_now, result.lost_units.mean, result.lost_value) == (0, 80, None)
    assert (result.recovery.lost_units.mean, result.worst.unfilled_manufacturers) == (20, 1)


def test_shipments_count_from_today():
    lot = ("spoke", "Spokes Ltd", 6_000, 15, None)
    calm = bicycles(shipments=[lot]).network()
    hit = calm.with_disruption(["Spokes Ltd"])
    for today, lost_units in ((None, 30), (TODAY + timedelta(2), 10)):
        options = {"horizon": HORIZON, "today": today}
        assert rss.stress(calm, scenarios=1, **options).lost_units.mean == lost_units
        assert rss.curve(hit, 0, **options).points[0].lost_units == lost_units


def test_a_what_if_says_that_a_shipment_is_overdue():
    network = bicycles(shipments=[("spoke", "Spokes Ltd", 6_000, 15, None)]).network()
    for days_later, codes in ((15, []), (16, ["operating_shipments_are_overdue"])):
        options = {"horizon": HORIZON, "today": TODAY + timedelta(days_later)}
        for result in (
            rss.critical(network, **options),
            rss.stress(network, scenarios=1, **options),
        ):
            assert [note.code for note in result.notes] == codes
