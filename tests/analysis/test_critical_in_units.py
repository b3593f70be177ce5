"""`rss.critical` with sales, finished stock, lead days and lots, beside plain evaluations."""

import json
from collections import Counter
from datetime import timedelta

import numpy as np
import pytest
from pytest import approx

import rss
from rss.analysis.condensed import condense, evaluate_condensed
from rss.model.days import days_of
from rss.model.evaluation import evaluate
from rss.model.objective import Objective
from rss.model.stakes import stakes_of
from tests.analysis.units import HORIZON, bicycles, failing, varied
from tests.companies import TODAY, simulate
from tests.networks import timed_network

NUDGE = 1e-3
SEEDS = 45


def check_ranking(network, theta, cascade=False):
    """Hold each row to plain evaluations, and count the kinds of answer that came up."""
    lands = ["ab"[n % 2] for n in range(len(network.suppliers))]
    network = network.replace(attributes={"land": lands})
    result = rss.critical(network, by="land", theta=theta, cascade=cascade, horizon=HORIZON)
    objective = Objective.of(network, theta, cascade, HORIZON)
    now = evaluate(network, objective)
    is_reported = stakes_of(network).is_reported
    healthy = np.flatnonzero(~network.disrupted).tolist()
    assert {row.id for row in result.suppliers} == {network.suppliers[s] for s in healthy}

    seen = Counter()
    for row in (*result.suppliers, *result.groups):
        group = [s for s in healthy if row.id == lands[s] and "assem" not in network.suppliers[s]]
        members = group if row.own is None else [network.suppliers.index(row.id)]
        then = failing(network, objective, {s: network.recovery_days[s] for s in members})
        assert row.loss == approx(now.metrics.objective - then.metrics.objective, abs=1e-9)
        for figure in ("lost_days", "lost_value", "lost_units"):
            before, after = getattr(now.metrics, figure), getattr(then.metrics, figure)
            added = None if before is None else approx(after - before, abs=1e-5)
            assert getattr(row, figure) == added
        assert row.products == (then.outage.late > now.outage.late + 1e-7).sum()
        assert row.manufacturers == (then.outage.lost > now.outage.lost + 1e-7)[is_reported].sum()

        def loss_after(days, members=members):
            stopped = failing(network, objective, dict.fromkeys(members, days))
            return now.metrics.objective - stopped.metrics.objective

        if row.survive_days != 0:
            assert loss_after(row.survive_days or HORIZON) < 1e-7
        if row.survive_days is not None:
            assert loss_after(row.survive_days + NUDGE) > 1e-11
        seen["never" if row.survive_days is None else "some days"] += 1
        seen["a gap at once"] += loss_after(0) > 1e-9
        seen["eased"] += loss_after(0) < -1e-9
    figures = [(row.lost_value or 0, row.lost_units or 0) for row in result.suppliers]
    figures = [(round(value, 6), round(units, 6)) for value, units in figures]
    assert figures == sorted(figures, reverse=True)
    return seen


@pytest.mark.slow
def test_each_row_equals_plain_evaluations():
    seen = Counter()
    for seed in range(SEEDS):
        seen += check_ranking(varied(seed, down=seed % 4).network(), theta=0.3 * (seed % 5 == 0))
    assert set(seen) == {"never", "some days", "a gap at once", "eased"}


@pytest.mark.parametrize("cascade", [False, True])
def test_lead_days_count_without_units_too(cascade):
    for seed in range(SEEDS // 6):
        network = timed_network(seed, tiers=True, money=seed % 2 > 0)
        leads = np.random.default_rng(seed).integers(0, 6, network.supplies.nnz)
        check_ranking(network.replace(lead_days=leads), theta=0, cascade=cascade)


def test_a_failure_loses_what_the_simulation_does():
    for seed in range(1, 30, 3):  # no assembly is bought too in these
        firm = varied(seed, down=0)
        for row in rss.critical(firm.network(), horizon=HORIZON).suppliers:
            if not row.own:
                truth = simulate(firm, HORIZON, {row.id: firm.recovery_days[row.id]})
                assert row.lost_units == approx(truth.lost_units, abs=1e-6)


def test_items_that_are_built_alike_are_worked_out_once_with_the_same_result():
    for seed in range(20):
        network = varied(seed, down=2).network()
        days = days_of(network)
        assert len(condense(network, days).network.products) < len(network.products)
        objective = Objective.of(network, 0.3, False, HORIZON)
        found, wanted = (each(network, objective, days) for each in (evaluate_condensed, evaluate))
        assert found.metrics == wanted.metrics
        for figure in ("out", "late", "lost", "unsold"):
            assert np.array_equal(getattr(found.outage, figure), getattr(wanted.outage, figure))


def row_of(network, supplier, **options):
    result = rss.critical(network, horizon=HORIZON, **options)
    return next(row for row in result.suppliers if row.id == supplier)


def test_stock_adds_up_on_the_way_to_the_customer():
    network = bicycles().network().replace(currencies={"unit_value": "EUR"})
    result = rss.critical(network, horizon=HORIZON)
    assert (result.cascade, result.currency, result.lost_units) == (True, "EUR", 0)
    assert [entry.column for entry in result.missing if entry.column == "recovery_days"] == []
    spokes = row_of(network, "Spokes Ltd")
    assert (spokes.survive_days, spokes.lost_units, spokes.lost_value) == (12, 80, 8_000)
    assert (spokes.manufacturers, spokes.lost_days) == (1, 13)  # the wheel line is not counted
    no_finished_stock = bicycles(stock={"spoke": 2_400, "wheel": 60})
    assert row_of(no_finished_stock.network(), "Spokes Ltd").survive_days == 7
    json.dumps(result.to_dict(), allow_nan=False)


def test_a_supplier_that_fails_is_cut_off_and_its_lots_count_from_today():
    vendors = {"spoke": {"Spokes Ltd": (1, 15)}}
    assert row_of(bicycles(vendors=vendors).network(), "Spokes Ltd").survive_days == 12
    network = bicycles(vendors=vendors, shipments=[("spoke", "Spokes Ltd", 3_000, 14, None)])
    network = network.network()
    # The five days' lot comes two days after all stock is gone, unless today is later.
    assert row_of(network, "Spokes Ltd").survive_days == 0
    assert row_of(network, "Spokes Ltd", today=TODAY + timedelta(2)).survive_days == 2


def test_lots_that_ease_a_shortage_are_set_against_the_outage():
    firm = bicycles(
        vendors={"spoke": {"Spokes Ltd": (0.5, 0), "Other": (0.5, 0)}},
        recovery_days={"Spokes Ltd": 4, "Other": 40},
        shipments=[("spoke", "Spokes Ltd", 1_800, 0, None)],
        down=["Other"],
    )
    row = row_of(firm.network(), "Spokes Ltd")  # 3 days' use arrive, and each day costs half a day
    assert (row.survive_days, row.lost_units) == approx((6, -10))


def test_a_lot_may_make_up_for_a_late_assembly():
    vendors = {"spoke": {"Spokes Ltd": (1, 0)}, "wheel": {"Spokes Ltd": (0.5, 0)}}
    firm = bicycles(vendors=vendors, shipments=[("wheel", "Spokes Ltd", 400, 0, None)])
    # The wheel line stops on day 4, and 3 + 20 days of wheels and 5 of bicycles follow.
    assert row_of(firm.network(), "Spokes Ltd").survive_days == approx(32)


@pytest.mark.parametrize("horizon", [None, HORIZON])
def test_an_own_assembly_is_marked_and_is_no_single_source_or_member_of_a_group(horizon):
    network = bicycles().network().replace(attributes={"country": ["JP", "DE"]})
    result = rss.critical(network, by="country", horizon=horizon)
    assert {row["id"]: row["own"] for row in result.to_dict()["suppliers"]} == {
        "Spokes Ltd": False,
        "wheel": True,
    }
    assert [entry.supplier for entry in result.single_sourced] == ["Spokes Ltd"]
    assert ([group.id for group in result.groups], result.ungrouped) == (["JP"], 0)
    assert "own" not in result.to_dict()["groups"][0]
    assert result.to_frame("suppliers")["own"].sum() == 1


def test_without_units_an_own_assembly_is_only_marked():
    network = rss.SupplyNetwork.from_rows([("bike", "wheel", "wheel"), ("wheel", "rim", "Rims")])
    result = rss.critical(network)
    assert {row.id: row.own for row in result.suppliers} == {"wheel": True, "Rims": False}
    assert (len(result.single_sourced), result.cascade, result.has_units) == (2, False, None)


def test_a_part_that_is_also_made_in_house_has_no_shared_source():
    vendors = {"spoke": {"A": (1, 0), "B": (1, 0)}, "wheel": {"A": (1, 0)}}
    network = bicycles(vendors=vendors).network().replace(attributes={"country": ["JP"] * 3})
    assert [entry.product for entry in rss.critical(network).shared_sources] == ["spoke"]
