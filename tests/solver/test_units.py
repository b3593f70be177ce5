"""Schedules for companies with sales, finished stock, lead days and lots."""

import random
import subprocess
import sys
from dataclasses import replace
from functools import cache
from itertools import permutations

import numpy as np
import pytest

import rss
from rss.errors import UsageError
from rss.model.days import days_of
from rss.model.evaluation import evaluate
from rss.model.items import Items, Shipment
from rss.model.objective import Objective
from rss.solver.request import Request
from rss.solver.schedule import every_order, search
from rss.solver.schedule.assemblies import orders_by_due_day
from rss.solver.schedule.bound import LagrangianBound
from rss.solver.schedule.building import build_model
from rss.solver.schedule.reduce import reduced
from rss.solver.schedule.state import LOSS, arrays_of, loss_of, move_to, unaided_state
from tests.companies import TODAY, Company, company, simulate
from tests.networks import timed_network

HORIZON = 30


@cache
def question(seed):
    """A company with at most five stopped vendors, and arguments for `solve`."""
    rng = random.Random(seed)
    firm = company(seed)
    limits = [{}, {}, {"k": rng.randint(1, 3)}, {"budget": rng.randint(5, 9)}]
    asked = {
        "horizon": HORIZON,
        "teams": rng.choice([1, 1, 2, None]),
        "theta": rng.choice([0, 0, 0.3, 1]),
        "include": firm.down[:1] if rng.random() < 0.2 else [],
        "exclude": firm.down[1:2] if rng.random() < 0.2 else [],
        **rng.choice(limits),
    }
    return firm, firm.network(), asked


def figures(network, asked, finishes):
    helped = [network.suppliers.index(name) for name in finishes]
    days = days_of(network).with_help(helped, list(finishes.values()))
    return evaluate(network, Objective.of(network, asked["theta"], False, HORIZON), days).metrics


def best_objective(firm, network, asked, first=()):
    """Try every order of every allowed set of vendors, after the `first`."""
    allowed = sorted(set(firm.down) - set(asked["exclude"]) - set(first))
    outcomes = set()
    for count in range(min(asked.get("k", 9) - len(first), len(allowed)) + 1):
        for others in permutations(allowed, count):
            order = (*first, *others)
            spent = sum(firm.cost[name] for name in order)
            if spent > asked.get("budget", spent) or not set(asked["include"]) <= set(order):
                continue
            free, finish = [0] * (asked["teams"] or 9), dict.fromkeys(firm.down, 99)
            for name in order:
                free.sort()
                free[0] = finish[name] = free[0] + firm.help_days[name]
            outcomes.add(tuple(finish.values()))
    # An earlier return never hurts, so only the outcomes that no other beats need their figures.
    days = np.array(list(outcomes))
    unbeaten = days[(days[:, None] >= days).all(axis=2).sum(axis=1) == 1]
    plans = [dict(zip(firm.down, row, strict=True)) for row in unbeaten]
    return max(figures(network, asked, plan).objective for plan in plans)


@cache
def optimum(seed):
    return best_objective(*question(seed))


def check(seed, plan):
    """What holds of every schedule, however it was found."""
    firm, network, asked = question(seed)
    finishes = {visit.id: visit.finish for visit in plan.suppliers}
    assert set(asked["include"]) <= set(finishes) <= set(firm.down) - set(asked["exclude"])
    assert len(finishes) <= asked.get("k", 9)
    assert plan.cost <= asked.get("budget", plan.cost)
    back = {name: min(firm.recovery_days[name], finishes.get(name, 99)) for name in firm.down}
    simulated = simulate(firm, HORIZON, back)
    assert plan.after.lost_units == pytest.approx(simulated.lost_units, abs=1e-6)
    assert (plan.after.lost_value or 0) == pytest.approx(simulated.lost_value, abs=1e-6)

    before, so_far = plan.before, {}
    for visit in plan.suppliers:
        so_far[visit.id] = visit.finish
        after = figures(network, asked, so_far)
        assert (visit.saved_value is None) == (not firm.unit_value)
        saved = (visit.gain, visit.saved_days, visit.saved_units, visit.saved_value or 0)
        expected = (
            after.objective - before.objective,
            before.lost_days - after.lost_days,
            before.lost_units - after.lost_units,
            (before.lost_value or 0) - (after.lost_value or 0),
        )
        assert saved == pytest.approx(expected, abs=1e-6)
        before = after

    assert plan.after.objective - 1e-9 <= optimum(seed) <= plan.upper_bound + 1e-9
    bounds = {"lost_value": plan.least_lost_value, "lost_units": plan.least_lost_units}
    counted = "lost_value" if firm.unit_value else "lost_units"
    assert [name for name, least in bounds.items() if least is not None] == (
        [counted] if asked["theta"] == 0 else []
    )
    if asked["theta"] == 0:
        assert bounds[counted] == pytest.approx(getattr(plan.after, counted) * (1 - plan.gap))


def by_the_kernels(monkeypatch):
    monkeypatch.setattr(every_order, "EVERY_ORDER", replace(every_order.EVERY_ORDER, most_jobs=-1))


@pytest.mark.parametrize("way", ["every order", "search", "proof alone", "greedy"])
@pytest.mark.parametrize("seed", range(24))
def test_equals_brute_force(seed, way, monkeypatch):
    _, network, asked = question(seed)
    if way != "every order":
        by_the_kernels(monkeypatch)
    if way == "proof alone":
        for part in ("_extend", "_anneal"):
            monkeypatch.setattr(search.ScheduleSearch, part, lambda *arguments: None)
    method = {"greedy": "greedy", "proof alone": "exact"}.get(way, "evns")
    plan = rss.solve(network, method=method, **asked)
    check(seed, plan)
    assert plan.optimal or way == "greedy"
    finishes = {visit.id: visit.finish for visit in plan.suppliers}
    for name in set(finishes) - set(asked["include"]):
        others = {other: day for other, day in finishes.items() if other != name}
        assert figures(network, asked, others).objective < plan.after.objective - 1e-13


@pytest.mark.parametrize("seed", range(12))
def test_a_kept_team_finishes_its_job_and_the_rest_is_the_best(seed):
    firm, network, asked = question(seed)
    asked = {**asked, "teams": 1, "include": [], "exclude": []}
    first = firm.down[-1]
    earlier = rss.solve(network, 1, horizon=HORIZON, teams=1, include=[first])
    plan = rss.solve(network, keep=earlier, **asked)
    assert (plan.suppliers[0].id, plan.suppliers[0].start) == (first, 0)
    assert plan.after.objective == pytest.approx(best_objective(firm, network, asked, [first]))
    saved = sum(visit.saved_units for visit in plan.suppliers)
    assert saved == pytest.approx(plan.before.lost_units - plan.after.lost_units, abs=1e-6)
    free = rss.solve(network, **asked)
    assert plan.unforced_objective == pytest.approx(free.after.objective)
    if asked["theta"] == 0 and not firm.unit_value:
        assert plan.unforced_lost_units == pytest.approx(free.after.lost_units)


def in_transit(seed):
    """A network with cycles, shares that may fall short, lead days, and perhaps lots."""
    rng = np.random.default_rng([seed, 5])
    network = timed_network(seed, suppliers=14, manufacturers=8, tiers=True)
    network = network.replace(lead_days=rng.choice([0, 1.5, 4, 9, 40], network.supplies.nnz))
    if seed % 2:
        return network
    edges = network.supplies.tocoo()
    shipments = [
        Shipment(
            network.products[edges.col[edge]],
            network.suppliers[edges.row[edge]],
            in_transit=rng.uniform(1, 12),
            arrives_on=TODAY.replace(day=rng.integers(1, 32)),
        )
        for edge in rng.integers(edges.nnz, size=edges.nnz)
    ]
    return network.replace(
        use_per_day=np.ones(len(network.products)), shipments=shipments, today=TODAY
    )


def modelled(network, theta):
    objective = Objective.of(network, theta, True, HORIZON)
    cost = np.ones(len(network.suppliers), np.int64)
    model = build_model(network, objective, days_of(network), network.disrupted, cost)

    def true_loss(model, finish):
        days = days_of(network).with_help(model.suppliers, finish)
        return 1 - evaluate(network, objective, days).metrics.objective - model.fixed_loss

    return model, true_loss


@pytest.mark.parametrize("seed", range(30))
def test_the_incremental_loss_is_the_rule_and_the_bound_holds(seed):
    network = in_transit(seed) if seed % 3 else company(seed, vendors=9).network()
    whole, true_loss = modelled(network, theta=0.4 if seed % 4 < 2 else 0)
    least = true_loss(whole, whole.days)
    model = reduced(whole)
    assert true_loss(model, model.days) == pytest.approx(least)
    arrays, rng = arrays_of(model), np.random.default_rng(seed)
    state, finish = unaided_state(arrays), np.full(model.jobs, np.inf)
    for _ in range(6):
        jobs = rng.permutation(model.jobs)[: rng.integers(1, 4)]
        finish[jobs] = model.days[jobs] + rng.choice([0, 1.25, 6, np.inf], len(jobs))
        move_to(arrays, state, jobs, finish[jobs])
        expected = true_loss(model, finish)
        assert (state.values[LOSS], loss_of(arrays, state)) == pytest.approx((expected, expected))
    if model.jobs:
        bound = LagrangianBound(model, model.jobs, model.jobs, 0.1, model.days)
        for step in range(12):
            bound.improve(1 + 2 * step, step / 11)
            assert bound.value() <= least + 1e-12


def test_a_quicker_help_is_no_better_if_its_goods_come_later():
    firm = shop(demand={"bike": 1}, down=["near", "far"], help_days={"near": 3, "far": 1})
    firm.vendors["brake"] = {"near": (1, 1), "far": (1, 9)}
    model, _ = modelled(firm.network(), theta=0)
    assert reduced(model).jobs == 2
    firm.vendors["brake"]["far"] = (1, 1)
    model, _ = modelled(firm.network(), theta=0)
    assert reduced(model).jobs == 1


def test_two_suppliers_that_are_one_firm_keep_their_own_leads():
    rows = [("mill", "ore", "mine"), ("shop", "steel", "east"), ("shop", "steel", "west")]
    network = rss.SupplyNetwork.from_rows(rows).replace(
        supplier_names=("mill", "mine", "mill"),
        disrupted=[0, 1, 0],
        help_days=[0, 1, 0],
        lead_days=[2, 0, 5],
        capacity_share=[0.6, 1, 0.6],
    )
    assert network.same_firm.tolist() == [0, -1, 0]
    model, true_loss = modelled(network, theta=0)
    arrays = arrays_of(model)
    state = unaided_state(arrays)
    move_to(arrays, state, np.arange(1), np.array([8.0]))
    assert loss_of(arrays, state) == pytest.approx(true_loss(model, [8.0]))


def test_greedy_helps_all_that_an_assembly_of_no_worth_waits_for():
    firm = shop(stock={"bike": 30}, down=["a", "b"], help_days={"a": 2, "b": 3}, recovery_days={})
    firm.bill["frame", "steel"] = 1
    firm.vendors["steel"] = {"b": (1, 0)}
    plan = rss.solve(firm.network(), horizon=HORIZON, teams=1, method="greedy")
    assert (plan.before.lost_units, plan.after.lost_units) == (270, 20)


def test_due_days_are_worked_back_through_the_stock_of_each_tier():
    # The brakes are due on day 4 + 3 + 5 = 12, and the steel on day 1 + 5 = 6.
    firm = shop(stock={"bike": 50, "frame": 30, "brake": 40, "steel": 10}, down=["a", "b"])
    firm.bill["bike", "steel"] = 1
    firm.vendors["steel"] = {"b": (1, 0)}
    firm.help_days = {"a": 5, "b": 6}
    network = firm.network()
    model, _ = modelled(network, theta=0)

    def first_order(budget):
        order = next(orders_by_due_day(model, budget))
        return [network.suppliers[supplier] for supplier in model.suppliers[order]]

    assert (first_order(budget=2), first_order(budget=1)) == (["b", "a"], ["b"])


@pytest.mark.parametrize("seed", range(4))
def test_greedy_finds_the_one_order_in_which_twelve_parts_all_come_in_time(seed):
    rng = random.Random(seed)
    firm = shop(bill={}, vendors={}, stock={"bike": 10}, down=[], recovery_days={}, help_days={})
    day = 0
    for number in rng.sample(range(12), 12):
        part, vendor = f"part {number}", f"vendor {number}"
        firm.bill["frame", part] = 1
        firm.vendors[part] = {vendor: (1, 0)}
        firm.down.append(vendor)
        firm.help_days[vendor] = rng.randint(1, 3)
        day += firm.help_days[vendor]
        firm.stock[part] = 10 * (day - 1)  # The bikes in stock bridge the last day.
    firm.bill["bike", "frame"] = 1
    plan = rss.solve(firm.network(), horizon=60, teams=1, method="greedy")
    assert [visit.id for visit in plan.suppliers] == firm.down
    assert plan.after.lost_units == 0


def order_book(count):
    """Cars that are built in two ways. Every third has two days of finished stock."""
    firm = Company(down=["a", "b"], help_days={"a": 4, "b": 3}, recovery_days={"a": 20, "b": 25})
    firm.vendors = {"petrol": {"a": (1, 2)}, "diesel": {"b": (1, 1)}}
    for number in range(count):
        car = f"car {number}"
        firm.bill[car, "petrol" if number % 2 else "diesel"] = 1
        firm.demand[car] = 1 + number % 5
        if number % 3 == 0:
            firm.stock[car] = 2 * firm.demand[car]
    return firm


def test_items_that_are_built_alike_are_one_line():
    firm = order_book(60)
    model, _ = modelled(firm.network(), theta=0.5)
    assert (len(model.floor), len(model.line)) == (4, 4)
    plan = rss.solve(firm.network(), horizon=HORIZON, teams=1)
    orders = ({"a": 4, "b": 7}, {"a": 7, "b": 3})
    least = min(simulate(firm, HORIZON, back).lost_units for back in orders)
    assert plan.least_lost_units == pytest.approx(least)


@pytest.mark.slow
def test_a_handful_of_suppliers_needs_no_compiled_code():
    script = (
        "import sys, rss; from tests.companies import company;"
        "plan = rss.solve(company(1).network(), horizon=30, teams=1);"
        "print(len(plan.suppliers) > 1, plan.optimal, 'numba' in sys.modules)"
    )
    output = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert output.split() == ["True", "True", "False"]


@pytest.mark.parametrize("stock", [None, 200])
def test_with_no_days_at_all_the_greater_sales_are_saved(stock, monkeypatch):
    by_the_kernels(monkeypatch)
    rows = [("bike", "brake", "a"), ("cart", "wheel", "b"), ("van", "wheel", "b")]
    given = {"demand_per_day": [5, 1, 1], "on_hand": [stock, None, None]}
    items = Items(("bike", "cart", "van"), given)
    network = rss.SupplyNetwork.from_rows(rows).replace(disrupted=[1, 1], items=items)
    plan = rss.solve(network, 1, horizon=HORIZON)
    expected = ("b", 0) if stock else ("a", 2 * HORIZON)
    assert (plan.suppliers[0].id, plan.after.lost_units) == expected
    assert plan.optimal


def shop(**changes):
    """Bikes have a frame, which is made with a brake from the vendor "a". That is out 20 days."""
    firm = Company(
        bill={("frame", "brake"): 1, ("bike", "frame"): 1},
        vendors={"brake": {"a": (1, 0)}},
        demand={"bike": 10},
        down=["a"],
        recovery_days={"a": 20},
        help_days={"a": 4},
    )
    return replace(firm, **changes)


LAUNCH = {("frame", "steel"): 1, ("bike", "frame"): 1, ("launch", "brake"): 1}
TWO_PARTS = {"brake": {"a": (1, 0)}, "steel": {"b": (1, 0)}}


@pytest.mark.parametrize(
    ("changes", "codes"),
    [
        ({"stock": {"brake": 200}}, ["nothing_runs_out"]),
        ({"stock": {"bike": 200}}, ["stock_prevents_every_loss"]),
        ({"stock": {"frame": 200}, "unit_value": {"bike": 5}}, ["stock_prevents_every_loss"]),
        ({"stock": {"brake": 50}}, ["visits_prevent_every_stop"]),
        ({"stock": {"bike": 50}, "unit_value": {"bike": 5}}, ["visits_prevent_every_lost_sale"]),
        ({"unit_value": {"bike": 5}}, []),
        (
            {"bill": LAUNCH, "vendors": TWO_PARTS},
            ["harm_is_not_counted", "items_without_demand_stop"],
        ),
        (
            {
                "bill": LAUNCH,
                "vendors": TWO_PARTS,
                "demand": {"bike": 1, "launch": 1},
                "unit_value": {"bike": 5},
            },
            ["harm_is_not_counted", "lost_sales_have_no_value"],
        ),
        # Helped at once, it still leaves a gap until its goods arrive.
        (
            {
                "vendors": {"brake": {"a": (1, 6)}},
                "shipments": [("brake", "a", 10, 0, None)],
                "help_days": {"a": 0},
            },
            [],
        ),
    ],
)
def test_notes(changes, codes):
    plan = rss.solve(shop(**changes).network(), horizon=HORIZON, teams=1)
    assert [note.code for note in plan.notes] == codes


def test_a_spare_that_runs_out_before_the_lines_is_saved():
    firm = shop(bill={}, plant_use={("plant", "brake"): 1}, plant_stock={("plant", "brake"): 99})
    firm.demand = {"brake": 2}
    plan = rss.solve(firm.network(), horizon=HORIZON, teams=1)
    assert (plan.before.lost_units, plan.after.lost_units) == (40, 8)


def test_a_plan_knows_its_day_and_its_currencies():
    firm = shop(shipments=[("brake", "a", 200, 3, None)], unit_value={"bike": 5}, cost={"a": 7})
    network = firm.network().replace(currencies={"unit_value": "USD", "recovery_cost": "EUR"})
    plan = rss.solve(network, horizon=HORIZON, today="2027-03-03")
    assert (plan.today, plan.currency, plan.cost_currency) == ("2027-03-03", "USD", "EUR")
    assert plan.before.lost_units == 10
    asked_again = Request.of_plan(network, plan)
    assert evaluate(asked_again.network, asked_again.objective).metrics == plan.before
    assert rss.solve(network.replace(shipments=()), horizon=HORIZON).today is None

    plan = rss.solve(network, budget=9)
    assert (plan.today, plan.currency, plan.cost_currency) == (None, None, "EUR")
    facts = {note.code: note.facts for note in plan.notes}
    assert facts["cost_restores_everything"] == {"cost": 7, "currency": "EUR"}
    assert "plan_in_units_needs_a_horizon" in facts


@pytest.mark.parametrize("horizon", [None, HORIZON])
def test_an_own_assembly_is_helped_only_if_it_is_disrupted_itself(horizon):
    network = shop(cost={"a": 7}).network()
    assert not rss.solve(network, budget=5, horizon=horizon).suppliers
    plan = rss.solve(network.with_disruption(["frame"]), budget=5, horizon=horizon)
    assert [pick.id for pick in plan.suppliers] == ["frame"]


def test_a_method_of_the_paper_is_refused_with_no_word_of_a_cascade():
    with pytest.raises(UsageError) as refusal:
        rss.solve(shop().network(), 1, method="ga")
    assert refusal.value.args[0].code == "method_knows_no_assemblies"
