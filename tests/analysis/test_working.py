"""A part's working adds up, and agrees with the company's own tables and with the simulation."""

import json
from dataclasses import replace

import pytest
from pytest import approx

import rss
from rss.errors import UsageError, message_of
from rss.model.bill import index_of
from rss.model.items import Items
from rss.views.blocks import Text, ViewOptions
from rss.views.tables import TypedTable
from rss.views.working import working_blocks
from tests.analysis.daily_programs import tiers
from tests.companies import CUSTOMERS, Company, company, simulate

WHEELS = Company(
    bill={("bicycle", "wheel"): 2, ("cart", "wheel"): 4},
    vendors={"wheel": {"vendor": (1, 4)}},
    stock={"wheel": 90, "bicycle": 20},
    demand={"bicycle": 10, "cart": 1, "wheel": 6},
    shipments=[("wheel", "vendor", 180, 2, None)],
    recovery_days={"vendor": 10},
    down=["vendor"],
)


def working(network, part, horizon=None):
    return rss.status(network, part=part, horizon=horizon).part


def test_a_bought_part_from_its_users_to_the_units_short():
    wheel = working(WHEELS.network(), " WHEEL", 30)
    steps = [(user.name, user.quantity, user.parent_use, user.use) for user in wheel.users]
    assert steps == [("bicycle", 2, 10, 20), ("cart", 4, 1, 4), ("Customers", None, None, 6)]
    assert (wheel.part, wheel.use, wheel.on_hand, wheel.cover) == ("wheel", 30, 90, 3)
    (source,) = wheel.sources
    assert (source.disrupted, source.back_on, source.lead_days, source.users) == (True, 10, 4, 3)
    assert (source.stops_on, source.resumes_on) == (0, 14)
    (shipment,) = wheel.shipments
    assert (shipment.day, shipment.days_of_use, shipment.counts) == (2, 6, True)
    assert [user.behind_days for user in wheel.users] == [8, 8, 8]
    assert (wheel.undelivered_days, wheel.late_days, wheel.runs_out_on) == (14, 5, 9)
    assert wheel.units_short == 150


def test_without_shipments_the_flow_goes_on_for_the_lead_days():
    wheel = working(replace(WHEELS, shipments=[]).network(), "wheel", 30)
    assert (wheel.sources[0].stops_on, wheel.sources[0].resumes_on) == (4, 14)
    assert (wheel.undelivered_days, wheel.runs_out_on) == (10, 7)


def test_a_finished_item_waits_for_its_own_line():
    bicycle = working(WHEELS.network(), "bicycle", 30)
    (line,) = bicycle.sources
    assert (line.own, line.out_days, line.waits_for) == (True, 5, "wheel")
    assert (bicycle.cover, bicycle.runs_out_on, bicycle.units_short) == (2, 11, 30)


def test_without_a_horizon_it_has_no_keys_for_one():
    wheel = working(WHEELS.network(), "wheel").to_dict()
    assert wheel["cover"] == 3
    assert not {"units_short", "runs_out_on"} & {*wheel, *wheel["users"][0]}


def test_given_values_win_and_the_derived_ones_stand_beside_them():
    network = WHEELS.network()
    given = {"demand_per_day": [10, 1, 6], "on_hand": [None, None, 90]}
    items = Items(("bicycle", "cart", "wheel"), given | {"use_per_day": [None, None, 45]})
    wheel = working(network.replace(items=replace(items, units=(None, None, "kg"))), "wheel")
    assert (wheel.stated_use, wheel.given_use, wheel.use, wheel.cover) == (30, 45, 45, 2)
    assert [(user.stated_use, user.use) for user in wheel.users] == [(20, 30), (4, 6), (6, 9)]
    assert wheel.unit == "kg"
    items = Items(items.ids, given | {"stock_days": [None, None, 7]})
    wheel = working(network.replace(items=items), "wheel")
    assert (wheel.on_hand, wheel.stock_days, wheel.cover) == (90, 7, 7)


def test_a_network_with_only_stock_days():
    rows = [("a", "part", "vendor"), ("b", "part", "vendor")]
    network = rss.SupplyNetwork.from_rows(rows).with_disruption(["vendor"])
    part = working(network.replace(stock_days=[3, 12], recovery_days=[10]), "part", 30)
    assert [(user.cover, user.late_days) for user in part.users] == [(3, 7), (12, 0)]
    assert (part.use, part.units_short, part.cover, part.runs_out_on) == (None, None, 3, 3)
    assert working(network, "part").sources[0].back_on is None


def test_an_item_that_is_not_used_has_no_cover():
    firm = replace(WHEELS, demand={"cart": 1}, bill={**WHEELS.bill, ("bicycle", "bell"): 1})
    firm.vendors = {**WHEELS.vendors, "bell": {"vendor": (1, 0)}}
    bell = working(firm.network(), "bell", 30)
    assert (bell.use, bell.cover, bell.runs_out_on) == (0, None, None)


def test_a_name_that_is_no_item_is_refused():
    def refusal(network, name):
        with pytest.raises(UsageError) as refused:
            working(network, name)
        return message_of(refused.value)

    assert refusal(WHEELS.network(), "wheal").facts["guesses"] == ["wheel"]
    with_rubbish = replace(WHEELS, stock={"rubbish": 1})
    assert refusal(with_rubbish.network(), "rubbish").code == "item_is_in_no_bill"
    plain = rss.SupplyNetwork.from_rows([("plant", "part", "vendor")])
    assert refusal(plain, "plant").code == "plant_is_no_item"


@pytest.mark.slow
def test_it_agrees_with_the_tables_and_the_simulation():
    for seed in range(8):
        firm = company(seed)
        network = firm.network()
        unsold = simulate(firm, 30).unsold
        for item in {*firm.vendors, *firm.demand, *(parent for parent, _ in firm.bill)}:
            status = rss.status(network, part=item, horizon=30)
            users = {CUSTOMERS if u.kind == "customers" else u.id: u for u in status.part.users}
            assert {name: user.use for name, user in users.items()} == approx(firm.users(item))
            for name, user in users.items():
                own = firm.plant_stock.get((name, item), 0) / user.use
                assert user.cover == approx(firm.stock.get(item, 0) / firm.use(item) + own)
            if item in unsold:
                assert users[CUSTOMERS].units_short == approx(unsold[item], abs=1e-6)
            for shortage in (each for each in status.shortages if each.part == item):
                assert status.part.units_short == approx(shortage.units_short)
                assert status.part.runs_out_on == shortage.runs_out_on


@pytest.mark.slow
def test_the_rows_add_up_and_can_be_shown():
    for seed in range(10):
        network = tiers(seed)
        for item in [*index_of(network).ids[: index_of(network).parts], "model"]:
            part = working(network, item, 20)
            if part.given_use is None:
                assert sum(user.use or 0 for user in part.users) == approx(part.use or 0)
            for user in part.users:
                if user.parent_use is not None:
                    assert user.stated_use == approx(user.quantity * user.parent_use)
                if user.cover is not None:
                    late = max(user.behind_days - user.cover, 0)
                    assert user.late_days == approx(late, abs=1e-8)
                assert user.behind_days <= user.undelivered_days + 1e-9
            json.dumps(part.to_dict(), allow_nan=False)
            for block in working_blocks(part, ViewOptions()):
                assert isinstance(block, Text) or block.rows


def test_the_view_sums_all_but_the_largest_users():
    models = {f"model {number}": number for number in range(1, 41)}
    firm = replace(WHEELS, bill={(model, "wheel"): 2 for model in models}, stock={})
    firm.demand = models | {"wheel": 5}
    blocks = working_blocks(working(firm.network(), "wheel"), ViewOptions(top=2))
    users = next(block for block in blocks if isinstance(block, TypedTable))
    assert users.columns[-1].values == [80, 78, 2 * sum(range(39)), 5, 2 * sum(range(41)) + 5]
