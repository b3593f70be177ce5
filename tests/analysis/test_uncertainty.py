"""Ranges, calls and partial stops, against exact enumeration and plain simulation."""

import math
import random
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import pytest

import rss
from rss.model.loss_paths import LossPaths
from rss.model.many_outages import Absence, ManyOutages
from rss.model.objective import Objective
from rss.model.stakes import stakes_of
from tests.companies import company, simulate
from tests.networks import timed_network

HORIZON = 40


def loss_of(firm, back):
    simulated = simulate(firm, HORIZON, back)
    has_money = firm.unit_value or firm.plant_value
    return simulated.lost_value if has_money else simulated.lost_units


def one_line(**columns):
    """A line that loses 100 a day, with two sole sources, a and b, and 5 days of stock."""
    network = rss.SupplyNetwork.from_rows([("car", "nut", "a"), ("car", "pin", "b")])
    given = {
        "disrupted": [1, 0],
        "stock_days": [5, 5],
        "value_per_day": [100],
        "today": "2031-03-01",
    }
    return network.replace(**given | columns)


def assert_is_close(found, losses, weights):
    """The issue's targets: 2% for the mean, and 3% for a percentile that lies on no step."""
    order = np.argsort(losses)
    losses, below = np.array(losses)[order], np.cumsum(np.array(weights)[order])
    assert found.mean == pytest.approx(np.diff(below, prepend=0) @ losses, rel=0.02, abs=1e-6)
    for figure, share in ((found.p10, 0.1), (found.p50, 0.5), (found.p90, 0.9)):
        least, most = losses[np.searchsorted(below, [share - 1e-3, share + 1e-3])]
        assert least * 0.97 - 1e-6 <= figure <= most * 1.03 + 1e-6


@pytest.mark.parametrize("seed", range(30))
def test_a_partial_stop_equals_the_simulation(seed):
    firm = company(seed, money=True)
    rng = random.Random(seed)
    firm.output_share = {name: rng.choice([0.25, 0.5, 0.8]) for name in firm.down[:3]}
    network = firm.network()
    status = rss.status(network, horizon=HORIZON)
    assert status.lost_value == pytest.approx(loss_of(firm, None), abs=1e-6)
    assert (status.suppliers, status.supply_edges) == (len(network.suppliers), network.supplies.nnz)

    plan = rss.solve(network, horizon=HORIZON, teams=1)
    back = {name: firm.recovery_days[name] for name in firm.down}
    back |= {pick.id: min(pick.finish, back[pick.id]) for pick in plan.suppliers}
    assert plan.after.lost_value == pytest.approx(loss_of(firm, back), abs=1e-6)
    assert rss.explain(network, plan).timeline[-1].value_after == pytest.approx(
        plan.after.lost_value
    )


@pytest.mark.parametrize("seed", range(25))
def test_suspects_against_every_outcome(seed):
    firm = company(seed)
    rng = random.Random(seed)
    firm.chance = {name: rng.choice([0.15, 0.35, 0.55, 0.8]) for name in firm.down}
    firm.output_share = {firm.down[0]: 0.5} if seed % 3 == 0 else {}
    network = firm.network()
    status = rss.status(network, horizon=HORIZON)
    plan = rss.solve(network, horizon=HORIZON, teams=1)

    outcomes = list(product([False, True], repeat=len(firm.down)))
    weights, unaided, aided = [], [], []
    for outcome in outcomes:
        said = list(zip(firm.down, outcome, strict=True))
        weights.append(math.prod(firm.chance[n] if s else 1 - firm.chance[n] for n, s in said))
        back = {name: firm.recovery_days[name] for name, stopped in said if stopped}
        unaided.append(loss_of(firm, back))
        day = 0
        for pick in plan.suppliers:
            if back.get(pick.id, 0) > day:
                day += firm.help_days[pick.id]
                back[pick.id] = min(back[pick.id], day)
        aided.append(loss_of(firm, back))
    assert_is_close(status.range, unaided, weights)
    assert_is_close(plan.before.range, unaided, weights)
    assert_is_close(plan.after.range, aided, weights)
    assert status.range.best == pytest.approx(unaided[0], abs=1e-6)
    assert status.range.worst == pytest.approx(max(unaided[-1], status.range.p90), abs=1e-6)

    at_stake = {call.id: call.at_stake for call in status.calls}
    assert list(at_stake.values()) == sorted(at_stake.values(), reverse=True)
    for place, name in enumerate(firm.down):
        exact = sum(
            loss * weight / (firm.chance[name] if outcome[place] else firm.chance[name] - 1)
            for outcome, loss, weight in zip(outcomes, unaided, weights, strict=True)
        )
        assert at_stake.get(name, 0) == pytest.approx(max(exact, 0), rel=0.02, abs=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_ranges_of_times_against_a_long_simulation(seed):
    """Three lines with sole and double sources, simulated with NumPy alone."""
    rng = np.random.default_rng(seed)
    sources = [rng.choice(6, rng.integers(1, 3), replace=False) for _ in range(9)]
    rows = [(f"m{p // 3}", f"p{p}", f"s{s}") for p, own in enumerate(sources) for s in own]
    network = rss.SupplyNetwork.from_rows(rows)
    count = len(network.suppliers)
    stock, value = rng.integers(0, 10, 9), rng.integers(1, 9, 3) * 100
    middle, chance = rng.integers(10, 40, count), rng.choice([0.5, 1, 1], count)
    help_days = rng.integers(2, 8, count)
    network = network.replace(
        disrupted=[True] * count, stock_days=stock, value_per_day=value, chance=chance,
        recovery_days=middle, help_days=help_days,
    )  # fmt: skip
    plan = rss.solve(network, horizon=HORIZON, teams=2, spread="50%")

    draws = 200_000
    back = middle * rng.uniform(0.5, 1.5, (draws, count)) * (rng.random((draws, count)) < chance)
    position = {name: place for place, name in enumerate(network.suppliers)}

    def losses():
        first = [back[:, [position[f"s{s}"] for s in own]].min(axis=1) for own in sources]
        late = (np.minimum(first, HORIZON).T - stock).clip(min=0)
        return late.reshape(draws, 3, 3).max(axis=2) @ value

    evenly = np.full(draws, 1 / draws)
    assert_is_close(plan.before.range, losses(), evenly)
    free_from = np.zeros((3, draws))
    for pick in plan.suppliers:
        own = back[:, position[pick.id]]
        finish = free_from[pick.team] + help_days[position[pick.id]] * rng.uniform(0.5, 1.5, draws)
        free_from[pick.team] = np.where(own > free_from[pick.team], finish, free_from[pick.team])
        own[:] = np.minimum(own, finish)
    assert_is_close(plan.after.range, losses(), evenly)


@pytest.mark.parametrize("seed", range(120))
def test_many_outages_equal_the_rule(seed):
    network = company(seed, money=True).network() if seed % 2 else timed_network(seed, tiers=True)
    objective = Objective(0, True, HORIZON).for_network(network)
    days = objective.days(network)
    rng = np.random.default_rng(seed)
    backs = rng.uniform(-20, 50, (4, len(network.suppliers))).clip(min=0) * days.down

    def by_the_rule(back):
        outage = objective.outage(
            network, replace(days, back=back, cut_off=days.cut_off & (back > 0))
        )
        return stakes_of(network).lost_value(outage.lost, outage.unsold)

    if by_the_rule(backs[0]) is None:
        network = network.replace(value_per_day=np.ones(len(network.manufacturers)))
    paths = LossPaths(network, objective, days.with_back(np.where(days.down, np.inf, 0)))

    def absence(supplier, back):
        return Absence(back, days.cut_off[supplier] & (back > 0))

    absences = {supplier: absence(supplier, backs[:, supplier]) for supplier in paths.kinds_of}
    outages = ManyOutages(paths, absences, len(backs), HORIZON)
    assert outages.loss == pytest.approx(list(map(by_the_rule, backs)), abs=1e-3)
    for supplier, day in product(filter(days.down.item, paths.kinds_of), (0.0, 33.0)):
        other = backs.copy()
        other[:, supplier] = day
        found = outages.loss + outages.added_loss(supplier, absence(supplier, other[:, supplier]))
        assert found == pytest.approx(list(map(by_the_rule, other)), abs=1e-3)


def test_with_nothing_uncertain_there_is_no_range():
    network = one_line(recovery_days=[20, 20], help_days=[2, 2])
    status = rss.status(network, horizon=30).to_dict()
    assert (status["range"], status["calls"]) == (None, [])
    assert rss.solve(network, horizon=30).to_dict()["after"]["range"] is None


def test_a_supplier_with_no_day_may_be_back_tomorrow_or_never():
    status = rss.status(one_line(stock_days=[0, 0]), horizon=30)
    assert status.range is None
    assert [(call.id, call.at_stake) for call in status.calls] == [("a", 2900)]
    assert "nut" in status.calls[0].why


def test_an_overdue_supplier_heads_the_calls_and_may_never_come_back():
    today = one_line().today.toordinal()
    network = one_line(
        disrupted=[1, 1], stopped_on=[today - 9, today], recovery_days=[3, 30],
        recovery_days_spread=[None, 25], stock_days=[39, 0],
    )  # fmt: skip
    status = rss.status(network, horizon=60)
    assert [call.id for call in status.calls] == ["a", "b"]
    assert status.calls[0].at_stake < status.calls[1].at_stake
    assert rss.status(network.replace(disrupted=[1, 0]), horizon=60).range.worst == 3000


@pytest.mark.parametrize(
    ("passed", "left", "ends"), [(0, 21, (14, 28)), (18, 3, (0, 10)), (24, 2, (0, 4))]
)
def test_a_range_shrinks_as_the_days_pass(passed, left, ends):
    stopped_on = one_line().today.toordinal() - passed
    network = one_line(
        stopped_on=[stopped_on, None], recovery_days=[21, None], recovery_days_spread=[7, None],
        stock_days=[0, 0],
    )  # fmt: skip
    status = rss.status(network, horizon=60)
    assert (status.lost_value, status.overdue) == (100 * left, ())
    assert (status.range.best, status.range.worst) == (100 * ends[0], 100 * ends[1])


def test_the_total_of_a_partial_stop_stays_as_the_days_pass():
    start = one_line().today.toordinal()
    network = one_line(stopped_on=[start, None], recovery_days=[30, None], output_share=[0.5, None])
    for today in ("2031-03-01", "2031-03-08", "2031-03-20"):
        status = rss.status(network, until="2031-05-01", today=today)
        assert status.lost_so_far + status.lost_value == pytest.approx(1000)


@pytest.mark.parametrize(("shares", "is_said"), [(None, True), ([1, 1], False)])
def test_two_half_sources_cover_a_need_only_by_assumption(shares, is_said):
    network = rss.SupplyNetwork.from_rows([("car", "nut", "a"), ("car", "nut", "b")])
    network = network.replace(disrupted=[1, 1], output_share=[0.5, 0.5], capacity_share=shares)
    for answer in (rss.status(network, horizon=9), rss.solve(network, horizon=9)):
        assert ("partial_sources_add_up" in [note.code for note in answer.notes]) == is_said
    assert rss.status(network, horizon=9).lost_days == 0


@pytest.mark.parametrize("seed", [1, 2, 5])
def test_every_question_takes_a_partial_stop(seed, tmp_path):
    network = company(seed, money=True).network() if seed > 1 else timed_network(4, tiers=True)
    count = len(network.suppliers)
    network = network.replace(
        output_share=[0.3] * count, chance=[0.6] * count, attributes={"risk": [0.5] * count}
    )
    plan = rss.solve(network, horizon=HORIZON, teams=1, cascade=True)
    lost = pytest.approx(plan.before.lost_value)
    assert rss.curve(network, horizon=HORIZON, max_k=1, cascade=True).points[0].lost_value == lost
    assert rss.critical(network, horizon=HORIZON).suppliers is not None
    assert rss.alternatives(network, plan=plan).products is not None
    whole = network.replace(output_share=None)
    for question in (partial(rss.stress, k=1), partial(rss.harden, n=1)):
        asked = {"horizon": HORIZON, "probability": "risk", "scenarios": 3}
        first, second = (question(each, **asked).to_dict() for each in (network, whole))
        assert {**first, "seconds": 0, "solve_seconds": 0} == {
            **second,
            "seconds": 0,
            "solve_seconds": 0,
        }
    details = {"part": network.products[0], "manufacturer": network.manufacturers[0], "by": "part"}
    status = rss.status(network, horizon=HORIZON, cascade=True, ration=network.has_units, **details)
    assert status.lost_value == lost
    page = rss.write_report(network, plan, tmp_path / "plan.html").read_text("utf-8")
    assert "band-after" in page.partition("</style>")[2]
    rss.export(plan, tmp_path / "plan.xlsx", network=network)


def test_the_range_is_rounded_to_what_it_supports():
    network = one_line(recovery_days=[25, None], value_per_day=[876_543])
    text = " ".join(repr(rss.status(network, horizon=60, spread=0.1)).split())
    assert "between 15.8 million and 19.3 million" in text


@pytest.mark.parametrize("spread", [-0.1, 50, "half"])
def test_a_spread_must_be_a_share(spread):
    with pytest.raises(rss.RssError, match="from 0 to 1"):
        rss.status(one_line(), horizon=9, spread=spread)


def test_without_a_horizon_a_partial_stop_is_a_whole_one():
    network = one_line(output_share=[0.5, None])
    assert rss.status(network) == rss.status(one_line())
    plan = rss.solve(network, 1)
    assert rss.explain(network, plan).suppliers[0].restored_products == 1
