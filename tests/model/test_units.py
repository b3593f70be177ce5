"""Units become days: against a day-by-day simulation, and against small sums done by hand."""

from datetime import date

import pytest

import rss
from rss.errors import InputError, UsageError, message_of
from rss.model.bill import own_assemblies
from rss.model.items import Items, Shipment
from rss.model.usage import usage_of
from tests.companies import Company, company, simulate

HORIZON = 30


def codes(status):
    return {note.code: note.facts for note in status.notes}


def bicycles(**changes):
    """Ten bicycles a day take two wheels, and a wheel 30 spokes. Spokes stop for 20 days."""
    facts = {
        "bill": {("wheel", "spoke"): 30, ("bicycle", "wheel"): 2},
        "vendors": {"spoke": {"Wire Co": (1, 0)}},
        "stock": {"spoke": 1800, "wheel": 80, "bicycle": 50},
        "demand": {"bicycle": 10},
        "unit_value": {"bicycle": 100},
        "recovery_days": {"Wire Co": 20},
        "down": ["Wire Co"],
    }
    return Company(**facts | changes)


def with_item_values(network, name, values):
    items = network.items
    given = {**items.given, name: [values.get(item) for item in items.ids]}
    return network.replace(items=Items(items.ids, given))


@pytest.mark.parametrize("first_seed", range(0, 120, 40))
def test_losses_and_their_days_equal_a_simulation(first_seed):
    losing = 0
    for seed in range(first_seed, first_seed + 40):
        firm = company(seed)
        status = rss.status(firm.network(), horizon=HORIZON)
        run = simulate(firm, HORIZON)
        assert status.lost_units == pytest.approx(run.lost_units, abs=1e-6)
        assert (status.lost_value or 0) == pytest.approx(run.lost_value, abs=1e-6)
        stops = {stop.id: stop for stop in status.outlook}
        short_on = {name: stop.customers_short_on for name, stop in stops.items()}
        assert {name: int(day) for name, day in short_on.items() if day is not None} == (
            run.first_unsold
        )
        lines = {name: stop for name, stop in stops.items() if stop.lost_days}
        named = {name for name in run.first_stop if name in firm.demand or "plant" in name}
        assert set(lines) == named
        for name, stop in lines.items():
            assert stop.lost_days == pytest.approx(run.lost_days[name])
            assert int(stop.stops_on) == run.first_stop[name]
        assert sum(stop.lost_value or 0 for stop in status.outlook) == pytest.approx(
            run.lost_value, abs=1e-6
        )
        losing += run.lost_units > 1
    assert losing > 30


def test_stock_at_each_level_adds_its_days():
    status = rss.status(bicycles().network(), horizon=HORIZON)
    (stop,) = status.outlook  # the wheel is the company's own assembly
    assert (stop.id, stop.stops_on, stop.customers_short_on) == ("bicycle", 3 + 4, 3 + 4 + 5)
    assert (status.lost_days, status.lost_units, status.lost_value) == (13, 80, 8000)
    assert (status.cascade, status.theta, status.missing) == (True, 0, (status.missing[0],))
    assert status.missing[0].column == "capacity_share"


def test_spares_share_the_stock_of_their_part():
    network = bicycles(demand={"bicycle": 10, "wheel": 20}).network()
    status = rss.status(network, horizon=HORIZON)
    # Spokes cover 1800 / 1200 = 1.5 days, and wheels 80 / 40 = 2.
    short_on = {stop.id: stop.customers_short_on for stop in status.outlook}
    assert short_on == {"wheel": 3.5, "bicycle": 8.5}
    assert codes(status)["lost_sales_have_no_value"]["items"] == ["wheel"]


def test_a_given_use_wins_and_reaches_the_parts_below():
    network = with_item_values(bicycles().network(), "use_per_day", {"wheel": 40})
    usage = usage_of(network)
    assert usage.use[usage.index.find("spoke")] == 1200
    assert rss.status(network, horizon=HORIZON).outlook[0].stops_on == 1.5 + 2


def test_given_days_of_stock_win():
    network = bicycles().network()
    network = network.replace(stock_days=[9 if p == "spoke" else None for p in network.products])
    network = with_item_values(network, "stock_days", {"bicycle": 1})
    (stop,) = rss.status(network, horizon=HORIZON).outlook
    assert (stop.stops_on, stop.customers_short_on) == (9 + 4, 9 + 4 + 1)


def test_value_per_day_alone_counts_the_days_of_the_line():
    network = bicycles(unit_value={}, plant_value={"bicycle": 7}).network()
    assert rss.status(network, horizon=HORIZON).lost_value == 13 * 7


def test_an_item_with_a_unit_value_is_not_counted_twice():
    network = bicycles(plant_value={"bicycle": 7, "wheel": 1}).network()
    status = rss.status(network, horizon=HORIZON)
    assert status.lost_value == 8000 + 17
    assert codes(status)["money_is_sales_and_days"]["manufacturers"] == ["wheel"]


@pytest.mark.parametrize("part", ["wheel", "mudguard"])
def test_a_launch_counts_for_nothing_but_is_named(part):
    firm = bicycles()
    firm.bill["launch", part] = 1
    firm.vendors["mudguard"] = {"Wire Co": (1, 0)}
    status = rss.status(firm.network(), horizon=HORIZON)
    assert status.lost_value == 8000
    assert codes(status)["items_without_demand_stop"]["items"] == ["launch"]


def test_stock_with_no_known_use_covers_nothing_and_says_so():
    network = rss.SupplyNetwork.from_rows([("plant", "gear", "A"), ("plant", "nut", "A")])
    network = network.replace(on_hand=[500, 60], use_per_day=[None, 10]).with_disruption(["A"])
    status = rss.status(network, horizon=10)
    assert {each.part: each.runs_out_on for each in status.shortages} == {"gear": 0, "nut": 6}
    assert codes(status)["stock_has_no_use"]["parts"] == ["gear"]


def test_quantities_and_stock_alone_change_no_answer():
    with_units = bicycles(demand={}, unit_value={}).network()
    plain = with_units.replace(quantity=None, items=None)
    answers = [rss.status(network, horizon=HORIZON).to_dict() for network in (with_units, plain)]
    assert answers[0].pop("notes") != answers[1].pop("notes")
    assert answers[0] == answers[1]


def test_lead_days_need_no_units():
    network = rss.SupplyNetwork.from_rows([("plant", "gear", "A")]).with_disruption(["A"])
    network = network.replace(lead_days=[5], stock_days=[2], recovery_days=[10])
    (stop,) = rss.status(network, horizon=12).outlook
    assert (stop.stops_on, stop.lost_days) == (7, 5)


def test_shipments_count_from_today(monkeypatch):
    firm = bicycles(shipments=[("spoke", "Wire Co", 6000, 25, None)])
    network = firm.network().replace(today=None)
    monkeypatch.setenv("RSS_TODAY", "2027-03-01")
    assert rss.status(network, horizon=HORIZON).lost_units == 80  # the lot comes too late
    monkeypatch.setenv("RSS_TODAY", "2027-03-25")
    assert rss.status(network, horizon=HORIZON).lost_units == 0
    overdue = rss.status(network, horizon=HORIZON, today=date(2027, 4, 1))
    assert overdue.today == "2027-04-01"
    assert codes(overdue)["shipments_are_overdue"]["count"] == 1


def test_a_shipment_from_another_supplier_is_named():
    network = bicycles().network().replace(shipments=[Shipment("spoke", "wheel", 9000)])
    status = rss.status(network, horizon=HORIZON)
    assert status.lost_units == 80
    assert codes(status)["shipments_match_no_source"]["parts"] == ["spoke"]


def test_a_day_that_is_no_date_is_refused(monkeypatch):
    network = bicycles(shipments=[("spoke", "Wire Co", 1, 1, None)]).network()
    with pytest.raises(UsageError) as refusal:
        rss.status(network, horizon=5, today="1/3/2027")
    assert message_of(refusal.value).code == "today_is_no_date"
    monkeypatch.setenv("RSS_TODAY", "soon")
    with pytest.raises(UsageError) as refusal:
        rss.status(network.replace(today=None), horizon=5)
    assert message_of(refusal.value).code == "today_variable_is_no_date"


def test_a_bill_that_contains_itself_is_refused():
    firm = bicycles()
    firm.bill["wheel", "bicycle"] = 1
    with pytest.raises(InputError) as refusal:
        rss.status(firm.network(), horizon=HORIZON)
    assert set(message_of(refusal.value).facts["items"]) == {"wheel", "bicycle"}


def test_a_firm_that_sells_other_parts_is_no_own_assembly():
    rows = [("car", "seat", "seat"), ("seat", "foam", "Chem"), ("Chem", "oil", "Well")]
    network = rss.SupplyNetwork.from_rows(rows)
    assert dict(zip(network.suppliers, own_assemblies(network), strict=True)) == {
        "Chem": False,
        "Well": False,
        "seat": True,
    }


def test_a_plant_with_the_number_of_a_part_does_not_make_it():
    network = rss.SupplyNetwork.from_rows([("1000", "7", "A"), ("2000", "1000", "B")])
    network = network.replace(items=Items(("1000",), {"demand_per_day": [5]}))
    assert rss.status(network.with_disruption(["A"]), horizon=10).lost_units == 0
    assert rss.status(network.with_disruption(["B"]), horizon=10).lost_units == 50


@pytest.mark.parametrize(
    "build",
    [
        lambda: Items(("a",), {"on_hand": [-1]}),
        lambda: Items(("a",), {"weight": [1]}),
        lambda: Items(("a", "a")),
        lambda: Items(("a",), attributes={"family": ()}),
        lambda: Shipment("a", "A", -1),
    ],
)
def test_invalid_items_and_shipments_are_refused(build):
    with pytest.raises(InputError):
        build()
