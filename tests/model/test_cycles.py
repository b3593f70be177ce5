"""Firms that supply each other with shares, by the rule and by each of its copies."""

from dataclasses import replace
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest

import rss
from rss.analysis.delays import DelayedOutage
from rss.analysis.timeline import Timeline
from rss.model.loss_paths import LossPaths
from rss.model.many_outages import Absence, ManyOutages
from rss.model.objective import Objective
from rss.solver.schedule.building import build_model
from rss.solver.schedule.state import LOSS, arrays_of, move_to, unaided_state
from tests.cycles import HORIZON, by_plain_rounds, creeping, network_of

CASCADE = Objective(0, True, HORIZON)
SEEDS = range(24)
LEAKS = [0.001, 0.0001, 1e-7]


def pair(leak):
    """A gets nearly all of its part from B, which depends on A, and the rest from s."""
    network = network_of([("A", "p", "B", 1 - leak), ("A", "p", "s", leak), ("B", "q", "A", 1)])
    network = network.replace(recovery_days=[60] * 3, help_days=[2] * 3, value_per_day=[1, 1])
    return network.with_disruption(["s"])


def days_of(days):
    return pytest.approx(days, abs=1e-6)


@pytest.mark.parametrize("leak", LEAKS)
def test_a_pair_waits_for_as_long_as_its_smallest_source(leak):
    network = pair(leak)
    asked = {"horizon": 90, "cascade": True}
    assert Objective(0, True, 90).outage(network).lost == days_of([60, 60])
    assert rss.status(network, **asked).lost_value == days_of(120)
    plan = rss.solve(network, 1, **asked)
    assert ([visit.id for visit in plan.suppliers], plan.optimal) == (["s"], True)
    assert plan.after.lost_value == days_of(4)
    assert Objective(0, True, 90).outage(network.with_disruption([])).lost.tolist() == [0, 0]


@pytest.mark.parametrize("leak", ["0.001", "0.0001", "0.000001"])
def test_a_ring_with_stock_loses_what_exact_fractions_give(leak):
    """Each firm loses (1 - leak) x its seller's days + leak x its vendor's days - its cover."""
    leak, back = Fraction(leak), [50, 57, 53]
    cover = [leak * days for days in (20, 31, 7)]
    rows = [(f"f{n}", f"p{n}", f"f{(n + 1) % 3}", float(1 - leak)) for n in range(3)]
    network = network_of(rows + [(f"f{n}", f"p{n}", f"v{n}", float(leak)) for n in range(3)])
    network = network.replace(recovery_days=[0] * 3 + back, stock_days=list(map(float, cover)))
    own = [leak * days - stock for days, stock in zip(back, cover, strict=True)]
    in_one_lap = [sum((1 - leak) ** k * own[(n + k) % 3] for k in range(3)) for n in range(3)]
    expected = [float(days / (1 - (1 - leak) ** 3)) for days in in_one_lap]
    assert CASCADE.outage(network.with_disruption(["v0", "v1", "v2"])).lost == days_of(expected)


def test_firms_with_a_second_source_do_not_keep_each_other_waiting():
    """C could wait for D and D for C, for any time up to the 60 days that A is out."""
    rows = [("A", "p", "B", 0.9999), ("A", "p", "s", 0.0001), ("B", "q", "A", 1)]
    rows += [("A", "r", "C", 1), ("C", "t", "D", 1), ("C", "t", "A", 1), ("D", "u", "C", 1)]
    rows += [("D", "v", "A", 0.25), ("D", "v", "steady", 0.75)]
    network = network_of(rows).with_disruption(["s"])
    assert CASCADE.outage(network).lost == days_of([60, 60, 15, 15])


def test_a_long_ring_is_solved():
    rows = [(f"f{n}", "p", f"f{n + 1}", 1) for n in range(60)]
    network = network_of([*rows, ("f60", "p", "f0", 0.9999), ("f60", "p", "s", 0.0001)])
    network = network.replace(recovery_days=[33] * 62).with_disruption(["s"])
    assert CASCADE.outage(network).lost == days_of([33] * 61)


def test_the_rule_gives_what_endless_rounds_do():
    slow_ones = 0
    for seed in range(90):
        network = creeping(seed)
        days = CASCADE.days(network)
        lost, late, rounds = by_plain_rounds(network, days)
        outage = CASCADE.outage(network, days)
        assert (outage.lost, outage.late) == (days_of(lost), days_of(late)), seed
        slow_ones += rounds > 1_000
    assert slow_ones > 40


@pytest.mark.parametrize("seed", SEEDS)
def test_a_further_delay_gives_what_endless_rounds_do(seed):
    network = creeping(seed)
    days = CASCADE.days(network)
    days = days.with_back(days.back / 4)
    state = DelayedOutage(network, CASCADE, days)
    for supplier in range(len(network.suppliers)):
        fails = np.arange(len(network.suppliers)) == supplier
        cut_off = days.cut_off | (fails & days.lists_shipments)
        delayed = replace(days, back=np.where(fails, 41, days.back), cut_off=cut_off)
        change = state.delay({supplier: 41})
        assert state.lost == days_of(by_plain_rounds(network, delayed)[0])
        state.undo(change)


@pytest.mark.parametrize("seed", SEEDS)
def test_each_draw_gives_what_endless_rounds_do(seed, monkeypatch):
    monkeypatch.setattr("rss.model.cycles._LEGS_AT_ONCE", 30)
    network = creeping(seed)
    days = CASCADE.days(network)
    backs = np.random.default_rng(seed).uniform(1, 70, (4, len(days.back))) * days.down
    paths = LossPaths(network, CASCADE, days.with_back(np.where(days.down, np.inf, 0)))
    absences = {s: Absence(backs[:, s], np.full(4, days.cut_off[s])) for s in paths.kinds_of}
    lost = [by_plain_rounds(network, replace(days, back=back))[0] for back in backs]
    loss = ManyOutages(paths, absences, 4, HORIZON).loss
    assert loss == pytest.approx(lost @ network.value_per_day, abs=1e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_product_runs_out_when_endless_rounds_first_make_it_late(seed):
    network = creeping(seed)
    days = CASCADE.days(network)
    runs_out = Timeline.of(network, days, CASCADE.outage(network, days)).runs_out
    for product in np.flatnonzero(~np.isnan(runs_out)):
        assert by_plain_rounds(network, days, runs_out[product] - 1e-4)[1][product] < 1e-9
        assert by_plain_rounds(network, days, runs_out[product] + 1e-4)[1][product] > 1e-9


@pytest.mark.parametrize("seed", SEEDS)
def test_the_search_counts_what_endless_rounds_do(seed):
    network = creeping(seed)
    days = CASCADE.days(network)
    model = build_model(network, CASCADE, days, days.down, np.ones(len(days.down), np.int64))
    arrays, rng = arrays_of(model), np.random.default_rng(seed)
    state, finish = unaided_state(arrays), np.full(model.jobs, np.inf)
    for _ in range(4):
        jobs = rng.permutation(model.jobs)[:2]
        finish[jobs] = model.days[jobs] + rng.choice([0, 6, np.inf], len(jobs))
        move_to(arrays, state, jobs, finish[jobs])
        lost = by_plain_rounds(network, days.with_help(model.suppliers, finish))[0]
        expected = np.average(lost, weights=network.value_per_day)
        assert (state.values[LOSS] + model.fixed_loss) * HORIZON == days_of(expected)


@pytest.mark.parametrize("seed", range(12))
def test_the_plan_is_the_best_of_all_orders(seed):
    network = creeping(seed)
    days = CASCADE.days(network)
    down = np.flatnonzero(days.down)
    orders = [list(order) for count in range(3) for order in permutations(down, count)]
    helped = (days.with_help(order, days.help[order].cumsum()) for order in orders)
    least = min(by_plain_rounds(network, each)[0] @ network.value_per_day for each in helped)
    plan = rss.solve(network, 2, teams=1, horizon=HORIZON, cascade=True)
    assert (plan.after.lost_value, plan.optimal) == (pytest.approx(least, abs=1e-3), True)
