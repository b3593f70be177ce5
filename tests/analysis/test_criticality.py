import numpy as np
import pytest
from pytest import approx

import rss
from rss import critical
from rss.analysis import failure_masks
from rss.errors import InputError
from rss.model.network import SupplyNetwork
from tests import naive
from tests.analysis.cases import bikes, chain
from tests.networks import random_network, small, write_table


def drawn(seed):
    network = random_network(seed, manufacturers=3 + seed % 8, weighted=seed % 2, tiers=True)
    rng = np.random.default_rng(seed)
    count = len(network.suppliers)
    return network.replace(
        disrupted=rng.random(count) < seed % 3 / 10,
        attributes={"land": ("A", *rng.choice(["A", "B", "C", None], count - 1))},
    )


def check(entry, network, failing, cascade):
    down = naive.disrupted(network)
    worse = network.with_disruption(down | failing)
    objectives = [naive.figures(each, theta=0.3, cascade=cascade)[2] for each in (network, worse)]
    if entry is None:
        assert objectives[0] == approx(objectives[1], abs=1e-12)
        return
    now, then = (naive.state(network, each, cascade) for each in (down, down | failing))
    direct = naive.state(network, set(network.suppliers) - now[0] | failing)
    assert entry.loss == approx(objectives[0] - objectives[1])
    assert (entry.products, entry.manufacturers) == (len(then[1] - now[1]), len(then[2] - now[2]))
    assert entry.knock_on_products == len(then[1] - direct[1])
    assert entry.knock_on_manufacturers == len(then[2] - direct[2])


@pytest.mark.parametrize("cascade", [False, True])
@pytest.mark.parametrize("per_pass", [3, 1_000])
@pytest.mark.slow
def test_losses_match_one_evaluation_per_supplier_and_group(cascade, per_pass, monkeypatch):
    monkeypatch.setattr(failure_masks, "_SCENARIOS_PER_PASS", per_pass)
    for seed in range(100):
        network = drawn(seed)
        result = critical(network, by="land", theta=0.3, cascade=cascade)
        found = {entry.id: entry for entry in result.suppliers}
        for supplier in network.suppliers:
            check(found.get(supplier), network, {supplier}, cascade)
        lands = dict(zip(network.suppliers, network.attributes["land"], strict=True))
        assert {group.id for group in result.groups} == set(lands.values()) - {None}
        for group in result.groups:
            check(group, network, {s for s in lands if lands[s] == group.id}, cascade)
        for ranking in (result.suppliers, result.groups):
            assert (np.diff([entry.loss for entry in ranking]) < 1e-12).all()
        assert all(entry.loss > 0 for entry in result.suppliers)


def test_single_sources_count_only_operating_suppliers_worst_first():
    found = critical(small(["s1", "s5"])).single_sourced
    assert [(each.supplier, each.manufacturer, each.product) for each in found] == [
        ("s2", "m1", "p1"),
        ("s2", "m1", "p2"),
        ("s3", "m2", "p1"),
        ("s3", "m2", "p2"),
        ("s4", "m2", "p3"),
        ("s6", "m3", "p2"),
    ]


def test_a_deep_supplier_leads_only_with_a_cascade():
    worst = critical(bikes([]), cascade=True).suppliers[0]
    assert (worst.id, worst.loss, worst.knock_on_loss) == ("Mill", approx(0.675), approx(0.45))
    assert worst.chain.steps() == [
        "Bike",
        "frame from Frames",
        "tube from Tubes",
        "steel from Mill",
    ]
    assert [entry.loss for entry in critical(bikes([])).suppliers] == approx([0.225] * 4)


@pytest.mark.parametrize(("cascade", "left"), [(False, 0.965340), (True, 0.411764)])
def test_the_frame_vendor_of_adventureworks(shared, cascade, left):
    network = rss.read(shared / "data" / "adventureworks", loader="adventureworks-tiers").network
    loss = {entry.name: entry.loss for entry in critical(network, cascade=cascade).suppliers}
    assert loss["Custom Frames, Inc."] == approx(1 - left, abs=1e-6)


@pytest.mark.slow
def test_a_chain_ten_thousand_deep():
    loss = {entry.id: entry.loss for entry in critical(chain(10_000), cascade=True).suppliers}
    assert len(loss) == 20_000
    assert [loss[f"v{i}"] for i in range(10_000)] == approx(np.arange(1, 10_001) * 0.75e-4)


def test_any_vendor_stops_a_whole_two_way_chain():
    rows = [(f"f{i}", "bolt", f"v{i}") for i in range(2_000)]
    for i in range(1_999):
        rows += [(f"f{i}", "up", f"f{i + 1}"), (f"f{i + 1}", "down", f"f{i}")]
    result = critical(SupplyNetwork.from_rows(rows), cascade=True)
    assert {entry.manufacturers for entry in result.suppliers} == {2_000}


def test_spellings_of_one_value_are_one_group():
    network = small([]).replace(attributes={"Land": ("JP", " jp", 7, 7.0, "", None)})
    result = critical(network, by="land")
    assert [(group.id, group.suppliers) for group in result.groups] == [("7", 2), ("JP", 2)]
    assert result.ungrouped == 2


def test_an_attribute_without_values_is_refused():
    with pytest.raises(InputError, match="No supplier has a value for 'land'"):
        critical(small().replace(attributes={"land": (None,) * 6}), by="land")


def one_buyer_without_a_value(folder):
    header = ("manufacturer", "product", "supplier", "value_per_day", "recovery_days", "stock_days")
    rows = [("P", "bolt", "A", 1000, 30, 2), ("Q", "nut", "B", "", 30, 2)]
    return write_table(folder / "no-value.csv", rows, header)


def test_a_supplier_whose_buyer_has_no_value_is_still_missed(run, tmp_path):
    shown = run("critical", "--horizon", 60, "--input", one_buyer_without_a_value(tmp_path)).stdout
    assert "2 would recover too late, 0 in time, and 0 would not be missed" in shown
    (row,) = (line.split() for line in shown.splitlines() if line.startswith("B "))
    assert row[:3] == ["B", "0", "28"]


def test_the_table_over_a_horizon_has_the_days_and_the_money(tmp_path):
    network = rss.read(one_buyer_without_a_value(tmp_path)).network
    table = rss.critical(network, horizon=60).to_frame()
    columns = ("id", "lost_value", "lost_days", "survive_days", "recovery_days")
    assert table.select(columns).row(0) == ("A", 28_000, 28, 2, 30)
