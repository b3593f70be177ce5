"""Shortages, their days and the sums of the loss, against simulations and the plain rule."""

import copy
import random

import numpy as np
import pytest

import rss
from rss.errors import UsageError, message_of
from rss.model.items import Items
from tests.companies import company, simulate

HORIZON = 30


def with_plenty_of_all_but(firm, part):
    firm = copy.deepcopy(firm)
    firm.stock |= {other: 1e9 for other in firm.vendors if other != part}
    return firm


@pytest.mark.parametrize("first_seed", [0, 25])
def test_each_shortage_costs_what_its_part_alone_would(first_seed):
    seen = 0
    for seed in range(first_seed, first_seed + 25):
        firm = company(seed)
        shortages = rss.status(firm.network(), horizon=HORIZON).shortages
        found = {shortage.part: shortage for shortage in shortages}
        assert set(found) <= set(firm.vendors)
        for part in firm.vendors:
            run = simulate(with_plenty_of_all_but(firm, part), HORIZON)
            first_days = [*run.first_stop.values(), *run.first_unsold.values()]
            assert (part in found) == bool(first_days)
            if not first_days:
                continue
            seen += 1
            shortage = found[part]
            assert int(shortage.runs_out_on) == min(first_days)
            assert shortage.lost_units == pytest.approx(run.lost_units, abs=1e-5)
            assert (shortage.lost_value or 0) == pytest.approx(run.lost_value, abs=1e-4)
            assert shortage.sales == len(run.first_unsold)
            named = [name for name in run.first_stop if name in firm.demand or "plant" in name]
            assert shortage.manufacturers == len(named)
            assert set(shortage.suppliers) <= set(firm.vendors[part])
    assert seen > 40


def test_more_stock_of_the_units_that_are_short_ends_the_shortage():
    checked = 0
    for seed in range(20):
        firm = company(seed)
        if firm.plant_use:  # shared stock would not all go to the plant that lacks it
            continue
        for shortage in rss.status(firm.network(), horizon=HORIZON).shortages:
            for share, still_short in [(1, False), (0.99, True)]:
                stocked = copy.deepcopy(firm)
                extra = share * shortage.units_short
                stocked.stock[shortage.part] = firm.stock.get(shortage.part, 0) + extra
                run = simulate(with_plenty_of_all_but(stocked, shortage.part), HORIZON)
                assert bool(run.first_stop) == still_short
            checked += 1
    assert checked > 8


@pytest.mark.parametrize("by", ["part", "Family"])
def test_groups_add_up_to_the_loss(by):
    for seed in range(20):
        network = company(seed).network()
        items = network.items
        family = tuple(None if "part" in item else item[-1] for item in items.ids)
        network = network.replace(items=Items(items.ids, items.given, (), {"family": family}))
        status = rss.status(network, horizon=HORIZON, by=by)
        assert status.by == by.lower()
        assert sum(group.lost_units for group in status.losses) == pytest.approx(status.lost_units)
        money = sum(group.lost_value or 0 for group in status.losses)
        assert money == pytest.approx(status.lost_value or 0)
        if by == "part":
            alone = {shortage.part: shortage.lost_units for shortage in status.shortages}
            assert all(group.lost_units <= alone[group.name] + 1e-6 for group in status.losses)
        else:
            of_family = sum(stop.lost_units or 0 for stop in status.outlook if stop.id == "model 0")
            of_family += sum(s.lost_units or 0 for s in status.outlook if s.id == "assembly 0")
            listed = {group.name: group.lost_units for group in status.losses}
            assert listed.get("0", 0) == pytest.approx(of_family)


@pytest.mark.parametrize(
    ("options", "code"),
    [({"by": "part"}, "loss_needs_a_horizon"), ({"by": "hue", "horizon": 5}, "unknown_grouping")],
)
def test_a_sum_that_cannot_be_made_is_refused(options, code):
    with pytest.raises(UsageError) as refusal:
        rss.status(company(0).network(), **options)
    assert message_of(refusal.value).code == code


def test_one_manufacturer_has_the_shortages_of_all_tiers_below_it():
    rows = [("car", "seat", "seat"), ("seat", "foam", "A"), ("van", "door", "A")]
    network = rss.SupplyNetwork.from_rows(rows).with_disruption(["A"])
    status = rss.status(network, horizon=9, cascade=True, manufacturer="car")
    assert [shortage.part for shortage in status.shortages] == ["foam"]
    assert (status.shortages[0].units_short, status.shortages[0].stops) == (None, ["car", "seat"])


def test_firms_in_tiers_with_lead_days_stop_when_the_rule_first_counts_a_loss():
    checked = 0
    for seed in range(12):
        rng = random.Random(seed)
        rows = [
            (f"firm {buyer}", f"part {part}", f"firm {seller}")
            for buyer in range(2, 6)
            for part in range(2)
            for seller in rng.sample(range(buyer), rng.randint(1, 2))
        ]
        network = rss.SupplyNetwork.from_rows(rows)
        edges = network.supplies.nnz
        network = network.replace(
            disrupted=np.isin(network.suppliers, ["firm 0", "firm 1"]),
            recovery_days=[rng.uniform(10, 30) for _ in network.suppliers],
            stock_days=[rng.uniform(0, 4) for _ in network.products],
            lead_days=[rng.choice([0, rng.uniform(0, 5)]) for _ in range(edges)],
            capacity_share=[rng.choice([0.7, 1, 1]) for _ in range(edges)],
        )
        for stop in rss.status(network, horizon=HORIZON, cascade=True).outlook:
            for step, is_stopped in [(-1e-4, False), (1e-4, True)]:
                if stop.stops_on + step > 0:
                    then = rss.status(network, horizon=stop.stops_on + step, cascade=True)
                    assert (stop.id in {each.id for each in then.outlook}) == is_stopped
            checked += 1
    assert checked > 30
