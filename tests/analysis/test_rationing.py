"""Rationing equals plain daily programs, is never worse than none, and pauses nothing in vain."""

import json
from collections import Counter
from dataclasses import replace

import pytest

import rss
from rss.analysis import rationing, rationing_program
from rss.errors import UsageError, message_of
from rss.model.items import Items
from rss.views.blocks import ViewOptions
from rss.views.rationing import rationing_blocks
from rss.views.tables import TypedTable
from tests.analysis.daily_programs import company_program, tiers, tiers_program
from tests.companies import Company, company


def rationed(network, horizon=30):
    return rss.status(network, horizon=horizon, ration=True)


def totals(status, field, of="units"):
    """Sum one list of all periods by item."""
    found = Counter()
    for period in status.rationing:
        for amount in getattr(period, field):
            found[amount.item] += getattr(amount, of)
    return dict(found)


def close(expected):
    return pytest.approx(expected, rel=1e-6, abs=1e-3)


def bicycles(**changes):
    """Two models share a brake, of which there are 100 for the 20 days until its vendor is back."""
    firm = Company(
        bill={("racer", "brake"): 1, ("tourer", "brake"): 1, ("cart", "wheel"): 4},
        vendors={"brake": {"brakes": (1, 0)}, "wheel": {"wheels": (1, 0)}},
        stock={"brake": 100},
        demand={"racer": 4, "tourer": 6, "cart": 1},
        unit_value={"racer": 500, "tourer": 100, "cart": 10},
        recovery_days={"brakes": 20},
        down=["brakes"],
    )
    return replace(firm, **changes)


def two_plants(rows, **columns):
    """Plants a and b each use 10 of a part a day. A day is worth 100 to a, and 900 to b."""
    network = rss.SupplyNetwork.from_rows(rows).with_disruption(["down"])
    return network.replace(use_per_day=[10, 10], value_per_day=[100, 900], **columns)


def test_the_scarce_part_goes_to_what_earns_most():
    status = rationed(bicycles().network())
    assert (status.lost_value, status.rationed_lost_value) == close((26_000, 10_000))
    assert totals(status, "pause") == totals(status, "unsold") == close({"tourer": 100})
    assert totals(status, "build") == close({"racer": 120, "tourer": 80})
    assert [(period.from_day, period.to_day) for period in status.rationing] == [(0, 20), (20, 30)]


def test_what_is_in_stock_is_not_built():
    status = rationed(bicycles(stock={"brake": 100, "racer": 60}).network())
    assert totals(status, "pause") == close({"racer": 60, "tourer": 40})
    assert totals(status, "from_stock") == close({"racer": 60})
    assert status.rationed_lost_value == close(4000)


def test_with_no_money_the_most_units_are_saved():
    firm = bicycles(unit_value={})
    firm.bill["racer", "brake"] = 5
    status = rationed(firm.network())
    assert status.rationed_lost_value is None
    assert status.rationed_lost_units == close(80 + 20)
    assert status.to_dict()["rationed_lost_value"] is None


def test_of_two_plans_that_lose_the_same_money_the_one_with_fewer_lost_units_is_taken():
    firm = bicycles(unit_value={"racer": 500, "tourer": 100})
    firm.bill["racer", "brake"] = 5  # a brake now earns 100 in either
    status = rationed(firm.network())
    assert status.rationed_lost_value == status.lost_value
    assert totals(status, "unsold") == close({"racer": 80, "tourer": 20})


def test_nothing_is_paused_if_nothing_runs_out():
    status = rationed(bicycles(stock={"brake": 200}).network())
    assert (status.rationed_lost_value, status.rationed_lost_units) == (0, 0)
    assert list(status.rationing) == []


def test_a_pause_comes_as_late_as_it_can():
    firm = bicycles(stock={"brake": 150}, shipments=[("brake", "brakes", 10, 10, None)])
    (paused,) = [period for period in rationed(firm.network()).rationing if period.pause]
    assert (paused.from_day, paused.to_day) == (10, 20)


def test_a_user_of_a_billionth_of_a_part_still_needs_it():
    firm = bicycles(stock={})
    firm.bill["racer", "brake"] = 1e-11
    status = rationed(firm.network())
    assert status.rationed_lost_value == status.lost_value


def test_a_disrupted_assembly_is_not_told_to_build():
    firm = bicycles(stock={"brake": 40}, down=["brakes", "unit"])
    firm.recovery_days["unit"] = 25
    firm.bill = {("unit", "brake"): 1, ("racer", "unit"): 1}
    status = rationed(firm.network())
    assert totals(status, "build", "days") == close({"unit": 5, "racer": 5})


@pytest.mark.parametrize(
    ("columns", "lost"),
    [
        ({"on_hand": [300, 0]}, 27_000),
        ({"stock_days": [30, 0]}, 27_000),
        ({"items": Items(("part",), {"on_hand": [300]})}, 3000),
        ({"items": Items(("part",), {"stock_days": [15]})}, 3000),
    ],
)
def test_a_plants_own_stock_stays_there_and_other_stock_is_shared(columns, lost):
    network = two_plants([("a", "part", "down"), ("b", "part", "down")], **columns)
    assert rationed(network).rationed_lost_value == close(lost)


def test_a_suppliers_output_goes_to_any_of_its_buyers_and_to_no_other():
    rows = [("a", "part", "up"), ("b", "part", "down")]
    assert rationed(two_plants(rows)).rationed_lost_value == close(27_000)
    # The edges are in the order of their suppliers. "up" can deliver 10 + 6 of the 20 a day.
    both_buy = two_plants([*rows, ("b", "part", "up")], capacity_share=[1, 1, 0.6])
    status = rationed(both_buy)
    assert status.rationed_lost_value == close(12 * 100)
    assert totals(status, "pause", "days") == close({"a": 12})
    assert status.rationed_lost_units is None


@pytest.mark.slow
def test_it_equals_a_daily_program_in_units():
    gains = 0
    for seed in range(24):
        firm = company(seed)
        status = rationed(firm.network(), 24)
        program, money, units = company_program(firm, 24)
        assert (status.rationed_lost_value or 0) == close(program.least_loss(money)), seed
        assert status.rationed_lost_units == close(program.least_loss(units)), seed
        gains += status.rationed_lost_units < status.lost_units
    assert gains > 10


@pytest.mark.slow
def test_it_equals_a_daily_program_for_firms_in_tiers():
    for seed in [*range(20), 170, 191]:  # in the last two, a period is centred on a lead
        network = tiers(seed)
        status = rationed(network, 20)
        program, money, units = tiers_program(network, 20)
        assert status.rationed_lost_value == close(program.least_loss(money)), seed
        assert status.rationed_lost_units == close(program.least_loss(units)), seed


@pytest.mark.slow
def test_it_never_loses_more_than_no_rationing():
    networks = [company(seed).network() for seed in range(100, 130)]
    networks += [tiers(seed, whole_days=False) for seed in range(20)]
    for network in networks:
        status = rationed(network, 27.5)
        if status.lost_value is None:
            assert 0 <= status.rationed_lost_units <= status.lost_units
        else:
            assert 0 <= status.rationed_lost_value <= status.lost_value
        json.dumps(status.to_dict(), allow_nan=False)


@pytest.mark.slow
def test_the_advice_can_be_followed_and_no_pause_can_be_shortened():
    for seed in range(12):
        firm = company(seed)
        status = rationed(firm.network(), 24)
        unsold = totals(status, "unsold")
        assert sum(unsold.values()) == close(status.rationed_lost_units)
        program, money, units = company_program(firm, 24)
        lines = {user for user, _ in [*firm.bill, *firm.plant_use]}
        output = {key: 1 for key in program.most if key[0] != "sell" and key[1] in lines}
        # Each line must run at least as the advice says, on each day.
        for period in status.rationing:
            paused = {amount.item: amount.days for amount in period.pause}
            length = period.to_day - period.from_day
            for key in output:
                if period.from_day <= key[2] < period.to_day:
                    share = 1 - paused.get(key[1], 0) / length
                    program.at_most({key: -1}, 1e-9 - share * program.most[key])
        assert program.least_loss(money) == close(status.rationed_lost_value or 0), seed
        assert program.least_loss(units) == close(status.rationed_lost_units), seed
        pauses = [amount for period in status.rationing for amount in period.pause]
        assert program.least_loss(output) == close(sum(a.units or a.days for a in pauses)), seed


def many_models(count):
    """Models with one of two engines, of which the small one is scarce, and two prices."""
    firm = bicycles(stock={"small": 50}, vendors={"small": {"brakes": (1, 0)}}, bill={})
    firm.vendors["large"] = {"wheels": (1, 0)}
    names = [f"car {number:03}" for number in range(count)]
    firm.bill = {(name, "small" if n % 3 else "large"): 1 for n, name in enumerate(names)}
    firm.demand = {name: 1 / (1 + n % 7) for n, name in enumerate(names)}
    firm.unit_value = {name: 100 + 50 * (n % 2) for n, name in enumerate(names)}
    return firm


def test_items_that_are_built_alike_are_decided_as_one_and_summed_if_there_are_many(monkeypatch):
    firm = many_models(30)
    monkeypatch.setattr(rationing_program, "MOST_DECISIONS", 6)  # 1 store, 2 takers, 2 periods
    listed = rationed(firm.network())
    program, money, _ = company_program(firm, 30)
    assert listed.rationed_lost_value == close(program.least_loss(money))
    assert len(totals(listed, "pause")) == 20

    monkeypatch.setattr(rationing, "MOST_ITEMS_LISTED", 19)
    (row,) = rationed(firm.network()).rationing[0].pause
    assert (row.items, row.parts) == (20, ["small"])
    assert row.units == close(sum(totals(listed, "pause").values()))


def with_event(network, stopped, recovery_days):
    return network.with_disruption(stopped).replace(
        recovery_days=[recovery_days] * len(network.suppliers)
    )


@pytest.mark.slow
def test_the_known_answers_of_adventureworks(shared):
    folder = shared / "data/adventureworks-erp"
    tables = [folder / f"{name}.csv" for name in ("bom", "vendors", "stock", "sales")]
    stopped = (folder / "seattle.txt").read_text("utf-8").splitlines()
    network = rss.read(*tables).network
    for back, horizon, lost in [(45, 90, 0), (60, 120, 0), (90, 120, 693_654)]:
        status = rationed(with_event(network, stopped, back), horizon)
        assert round(status.rationed_lost_value) == lost
    brakes = rss.status(network, part="Rear Brakes").part
    assert (round(brakes.use, 1), round(brakes.cover, 2)) == (111.6, 6.48)

    with_leads = rss.read(*tables, columns={"lead_days": "Lead time (days)"}).network
    assert round(rationed(with_event(with_leads, stopped, 90), 120).rationed_lost_value) == 78_932


def refusal(network, **arguments):
    with pytest.raises(UsageError) as refused:
        rss.status(network, ration=True, **arguments)
    return message_of(refused.value).code


def test_what_cannot_be_worked_out_is_refused(monkeypatch):
    plain = rss.SupplyNetwork.from_rows([("a", "part", "down")]).with_disruption(["down"])
    assert refusal(plain.replace(stock_days=[3]), horizon=30) == "rationing_needs_units"
    assert refusal(plain.replace(use_per_day=[3]), horizon=30) == "rationing_needs_earnings"
    assert refusal(bicycles().network()) == "rationing_needs_a_horizon"
    monkeypatch.setattr(rationing_program, "MOST_DECISIONS", 5)
    assert refusal(bicycles().network(), horizon=30) == "rationing_is_too_large"


def tables(status, top=None):
    blocks = rationing_blocks(status, ViewOptions(top=top))
    return [block for block in blocks if isinstance(block, TypedTable)]


def test_the_view_names_only_what_gives_way_and_nothing_if_there_is_no_gain():
    status = rationed(bicycles(stock={"brake": 100, "racer": 60}).network())
    gives_way, by_period = tables(status)
    assert gives_way.columns[0].values == ["tourer", "racer"]
    assert gives_way.columns[-1].values == [close(40), None]
    assert by_period.length == 2
    assert tables(status, top=1)[0].hidden == 1
    assert tables(rationed(bicycles(unit_value={}).network())) == []
