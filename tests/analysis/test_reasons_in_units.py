"""The reasons for a plan on a network in units, beside plain evaluations."""

import json
import random
from datetime import timedelta

import numpy as np
import pytest
from pytest import approx

import rss
from rss.analysis.reasons import savings, visits
from rss.analysis.reasons.visit_swaps import VisitSwaps
from rss.model.evaluation import evaluate
from rss.model.objective import Objective
from rss.model.stakes import stakes_of
from tests.analysis.cases import plan_of
from tests.analysis.units import bicycles, helped, schedule_of, varied
from tests.companies import TODAY
from tests.networks import timed_network

SEEDS = 60


def added(worse, better, figure):
    """What one evaluation loses more than another, or None if that figure does not count."""
    first, second = getattr(worse.metrics, figure), getattr(better.metrics, figure)
    return None if first is None else approx(first - second, abs=1e-5)


def check_savings(network, objective, plan, reasons):
    is_reported = stakes_of(network).is_reported
    finish = {visit.id: visit.finish for visit in plan.suppliers}
    whole = helped(network, objective, finish)
    for turn, reason in enumerate(reasons.suppliers):
        before, after = (
            helped(network, objective, dict(list(finish.items())[:count]))
            for count in (turn, turn + 1)
        )
        for figure in ("days", "value", "units"):
            saved = sum(getattr(saving, figure) or 0 for saving in reason.saves)
            wanted = added(before, after, f"lost_{figure}")
            assert saved == (0 if wanted is None else wanted)

        without = helped(network, objective, {s: d for s, d in finish.items() if s != reason.id})
        for figure in ("days", "value", "units"):
            assert getattr(reason, f"{figure}_without") == added(without, whole, f"lost_{figure}")
        assert reason.without.loss == added(whole, without, "objective")
        assert reason.without.products == (without.outage.late > whole.outage.late + 1e-7).sum()
        stops = (without.outage.lost > whole.outage.lost + 1e-7) & is_reported
        assert {firm.id for firm in reason.without.manufacturers} == {
            network.manufacturers[line] for line in np.flatnonzero(stops)
        }


def check_substitutes(network, objective, plan, reasons):
    """Try every supplier in each visit's place. Return how many visits have a substitute."""
    picks = [visit.id for visit in plan.suppliers]
    help_days = dict(zip(network.suppliers, network.help_days, strict=True))
    down = {network.suppliers[s] for s in np.flatnonzero(network.disrupted)}

    def queue(ids):
        ends = np.cumsum([help_days[supplier] for supplier in ids])
        return helped(network, objective, dict(zip(ids, ends, strict=True)))

    planned = queue(picks)
    for turn, reason in enumerate(reasons.suppliers):
        earlier, later = picks[:turn], picks[turn + 1 :]
        trials = {other: queue([*earlier, other, *later]) for other in down - set(picks)}
        trials[None] = queue([*earlier, *later])
        best = max(trial.metrics.objective for trial in trials.values())
        substitute = reason.substitute
        chosen = trials[substitute and substitute.id]
        assert chosen.metrics.objective == approx(best, abs=1e-9)
        if substitute:
            for figure in ("lost_days", "lost_value", "lost_units"):
                assert getattr(substitute, figure) == added(chosen, planned, figure)
    return sum(reason.substitute is not None for reason in reasons.suppliers)


def check_reasons(network, seed):
    down = [network.suppliers[s] for s in np.flatnonzero(network.disrupted)]
    picks = random.Random(seed).sample(down, min(len(down), 1 + seed % 3))
    plan = schedule_of(network, picks, theta=0.3 * (seed % 5 == 0))
    objective = Objective.of_plan(plan)
    reasons = rss.explain(network, plan)
    check_savings(network, objective, plan, reasons)
    last_day = reasons.timeline[-1]
    assert last_day.units_before == plan.before.lost_units
    assert last_day.units_after == plan.after.lost_units
    json.dumps(reasons.to_dict(), allow_nan=False)
    return check_substitutes(network, objective, plan, reasons)


@pytest.mark.slow
def test_savings_and_substitutes_equal_plain_evaluations(monkeypatch):
    monkeypatch.setattr(visits, "_MOST_STEPS", 1)  # the timeline would take most of the time
    networks = (varied(seed, down=4 + seed % 3).network() for seed in range(SEEDS))
    assert sum(check_reasons(network, seed) for seed, network in enumerate(networks)) > SEEDS / 4


def test_lead_days_count_without_units_too(monkeypatch):
    monkeypatch.setattr(visits, "_MOST_STEPS", 1)
    found = 0
    for seed in range(SEEDS // 4):
        network = timed_network(seed, suppliers=14)
        leads = np.random.default_rng(seed).integers(0, 9, network.supplies.nnz)
        found += check_reasons(network.replace(lead_days=leads), seed)
    assert found


@pytest.mark.slow
def test_no_swap_beats_its_bound_where_many_held_up_firms_share_a_need(monkeypatch):
    monkeypatch.setattr(visits, "_MOST_STEPS", 1)
    bounds_of = VisitSwaps._bounds
    gains = []

    def checked_bounds(swaps, state, finish):
        bounds = bounds_of(swaps, state, finish)
        outcome = swaps._outcome
        for supplier, day, bound in zip(swaps._candidates, finish, bounds, strict=True):
            days = state.days.with_help([supplier], day)
            reached = evaluate(outcome.network, outcome.objective, days).metrics.objective
            assert reached <= bound + 1e-9
            gains.append(reached - state.metrics.objective)
        return bounds

    monkeypatch.setattr(VisitSwaps, "_bounds", checked_bounds)
    for seed in range(12):
        network = four_mills(seed)
        rss.explain(network, schedule_of(network, ["v0"]))
    assert np.count_nonzero(gains) > 12


def four_mills(seed):
    """A plant buys steel from four mills, with shares and leads. Each mill waits for one vendor."""
    rng = np.random.default_rng(seed)
    rows = [(f"mill {n}", "ore", "v1" if n < 3 else "v2") for n in range(4)]
    rows += [("plant", "steel", f"mill {n}") for n in range(4)]
    rows += [("shop", "pump", "plant"), ("shop", "seal", "v0")]
    network = rss.SupplyNetwork.from_rows(rows).with_disruption(["v0", "v1", "v2"])
    is_steel = np.array(network.products)[network.supplies.indices] == "steel"
    supplier_count = len(network.suppliers)
    return network.replace(
        recovery_days=np.where(np.array(network.suppliers) == "v0", 3, 18),
        help_days=rng.integers(1, 12, supplier_count),
        capacity_share=np.where(is_steel, rng.choice([0.25, 0.4, 0.5], len(rows)), 1),
        lead_days=np.where(is_steel, rng.integers(0, 15, len(rows)), 0),
        use_per_day=np.ones(len(network.products)),
        value_per_day=[100 * (name == "shop") for name in network.manufacturers],
    )


def test_a_reason_names_the_part_and_the_sales_with_the_spares():
    firm = bicycles(down=["Spokes Ltd"], stock={"bicycle": 150})
    firm.demand["spoke"] = 100
    network = firm.network().replace(currencies={"unit_value": "EUR"})
    reasons = rss.explain(network, schedule_of(network, ["Spokes Ltd"]))
    (reason,) = reasons.suppliers
    assert [(part.part, part.days) for part in reason.parts] == [("spoke", 6)]
    assert [(s.id, s.days, s.customer_days, s.units, s.value) for s in reason.saves] == [
        ("bicycle", 6, 5, 50, 5_000),
        ("spoke", 0, 6, 600, None),
    ]
    assert [firm.id for firm in reason.without.manufacturers] == ["bicycle"]
    assert (reason.units_without, reason.other_saves, reasons.currency) == (650, None, "EUR")


def test_a_long_order_book_is_summed_and_not_listed(monkeypatch):
    monkeypatch.setattr(savings, "_MOST_LISTED", 25)
    models = {f"model {n}": n for n in range(1, 31)}
    bill = {(model, "spoke"): 1 for model in models}
    firm = bicycles(bill=bill, demand=models, stock={}, unit_value={}, down=["Spokes Ltd"])
    network = firm.network()
    (reason,) = rss.explain(network, schedule_of(network, ["Spokes Ltd"])).suppliers
    assert [saving.units for saving in reason.saves] == [6 * n for n in range(30, 10, -1)]
    others = reason.other_saves
    assert (others.count, others.days, others.units, others.value) == (10, 60, 6 * 55, None)
    assert (len(reason.without.manufacturers), reason.without.other_manufacturers) == (20, 10)
    assert (reason.without.products, reason.units_without) == (30, 6 * 465)


def test_the_reasons_count_from_the_day_of_the_plan(monkeypatch):
    lot = ("spoke", "Spokes Ltd", 6_000, 15, None)
    network = bicycles(down=["Spokes Ltd"], shipments=[lot]).network()
    plan = schedule_of(network, ["Spokes Ltd"])
    on_the_day = rss.explain(network, plan)
    assert on_the_day.suppliers[0].units_without == 10
    later = TODAY + timedelta(9)
    monkeypatch.setenv("RSS_TODAY", later.isoformat())
    for today in (None, later):
        assert rss.explain(network.replace(today=today), plan).to_dict() == on_the_day.to_dict()


def with_a_bought_wheel():
    """The wheel line has stopped, and either it or a vendor of wheels would bring bicycles back."""
    vendors = {"spoke": {"Spokes Ltd": (1, 0)}, "wheel": {"Wheels Ltd": (1, 0)}}
    days = {"Wheels Ltd": 2, "wheel": 1}
    return bicycles(vendors=vendors, down=list(days), help_days=days).network()


def test_an_own_assembly_is_no_substitute():
    network = with_a_bought_wheel()
    for plan in (
        schedule_of(network, ["Wheels Ltd"]),
        plan_of(network, ["Wheels Ltd"], cascade=True),
    ):
        (reason,) = rss.explain(network, plan).suppliers
        assert reason.without.loss > 0
        assert reason.substitute is None
        assert [part.part for part in reason.parts] == ["wheel"]


def test_an_own_assembly_is_no_near_miss():
    network = with_a_bought_wheel().with_disruption(["Spokes Ltd", "Wheels Ltd"])
    nearest = rss.explain(network, plan_of(network, [], cascade=True)).nearest
    assert [firm.id for firm in nearest] == ["bicycle"]
