"""Each figure beside its definition, on the plain model of tests/naive.py."""

import csv

import pytest

import rss
from tests import naive
from tests.analysis.cases import chain
from tests.networks import random_network, timed_network

HORIZON, NUDGE = 30.5, 1e-3


def cases(count):
    for seed in range(count):
        yield timed_network(seed, tiers=True, manufacturers=4 + seed % 3, money=seed % 4 > 0)


@pytest.mark.parametrize("cascade", [False, True])
@pytest.mark.slow
def test_a_manufacturer_stops_on_the_longest_horizon_without_loss(cascade):
    for network in cases(120):
        back = naive.unaided(network)
        result = rss.status(network, horizon=HORIZON, cascade=cascade)
        lost = naive.days_lost(network, back, HORIZON, cascade)[1]
        found = {stop.id: stop.lost_days for stop in result.outlook}
        assert found == pytest.approx({m: days for m, days in lost.items() if days > 1e-9})
        values = [stop.lost_value or 0 for stop in result.outlook]
        assert values == pytest.approx(sorted(values, reverse=True))
        assert sum(values) == pytest.approx(result.lost_value or 0)
        for stop in result.outlook:
            assert naive.days_lost(network, back, stop.stops_on, cascade)[1][stop.id] < 1e-6
            late = naive.days_lost(network, back, stop.stops_on + NUDGE, cascade)[0]
            needs = zip(network.required_by, network.products, late, strict=True)
            assert (stop.id, stop.product) in {
                (network.manufacturers[m], part) for m, part, days in needs if days > 1e-9
            }


def test_stock_along_a_chain_adds_up():
    network = chain(300).with_disruption(["mine"])
    network = network.replace(stock_days=[0.5] * 600, value_per_day=[10] * 300)
    stops = {s.id: s for s in rss.status(network, horizon=100, cascade=True).outlook}
    assert len(stops) == 199
    assert (stops["f299"].stops_on, stops["f299"].lost_value) == (0.5, 995)
    assert (stops["f200"].stops_on, stops["f200"].lost_days, stops["f200"].product) == (
        50,
        50,
        "part",
    )


def test_the_first_part_to_run_out_need_not_be_the_longest():
    network = rss.SupplyNetwork.from_rows([("m", "early", "a"), ("m", "long", "b")])
    network = network.replace(disrupted=[1, 1], stock_days=[1, 5], recovery_days=[3, 20])
    (stop,) = rss.status(network, horizon=60).outlook
    assert (stop.stops_on, stop.product, stop.longest_product) == (1, "early", "long")
    assert (stop.lost_days, stop.lost_value) == (15, None)


@pytest.mark.parametrize("cascade", [False, True])
@pytest.mark.parametrize("theta", [0, 0.3])
@pytest.mark.slow
def test_critical_equals_one_evaluation_for_each_failure(cascade, theta):
    for network in cases(50):
        land = {s: "ab"[n % 2] for n, s in enumerate(network.suppliers)}
        network = network.replace(attributes={"land": land.values()})
        result = rss.critical(network, by="land", theta=theta, cascade=cascade, horizon=HORIZON)
        back = naive.unaided(network)
        recovery = dict(zip(network.suppliers, network.recovery_days, strict=True))
        healthy = set(network.suppliers) - set(back)

        def added(days, network=network, back=back):
            now = naive.timed_figures(network, back, HORIZON, theta, cascade)
            then = naive.timed_figures(network, back | days, HORIZON, theta, cascade)
            return now[0] - then[0], then[1] - now[1]

        assert {entry.id for entry in result.suppliers} == healthy
        for entry in (*result.suppliers, *result.groups):
            failing = [s for s in healthy if entry.id in (s, land[s])]
            expected = added({s: recovery[s] for s in failing})
            assert (entry.loss, entry.lost_value or 0) == pytest.approx(
                expected, abs=1e-4, rel=1e-7
            )
            assert entry.loss == pytest.approx(expected[0], abs=1e-8)
            days = HORIZON if entry.survive_days is None else entry.survive_days
            assert added(dict.fromkeys(failing, days))[0] < 1e-7
            if entry.survive_days is not None:
                assert added(dict.fromkeys(failing, days + NUDGE))[0] > 1e-10
        values = [entry.lost_value or 0 for entry in result.suppliers]
        assert values == pytest.approx(sorted(values, reverse=True))


@pytest.mark.parametrize("cascade", [False, True])
def test_without_times_critical_loses_what_it_does_without_a_horizon(cascade):
    for seed in range(40):
        network = random_network(seed, tiers=True)
        plain, timed = (rss.critical(network, cascade=cascade, horizon=h) for h in (None, 9))
        for figure in ("loss", "knock_on_loss", "manufacturers"):
            found = {e.id: getattr(e, figure) for e in timed.suppliers if e.loss}
            assert found == pytest.approx({e.id: getattr(e, figure) for e in plain.suppliers})
        assert all(e.survive_days == (0 if e.loss else None) for e in timed.suppliers)


def test_known_losses(shared):
    with (shared / "timed/small-expected.csv").open() as table:
        for row in csv.DictReader(table):
            network = rss.read(shared / "timed" / row["file"]).network
            result = rss.status(network, horizon=int(row["horizon"]), cascade=row["cascade"] == "1")
            assert result.lost_value == pytest.approx(float(row["lost_value_unaided"]))


def test_the_example_in_the_manual():
    network = rss.SupplyNetwork.from_rows([("line", "part", "large"), ("line", "part", "small")])
    network = network.replace(disrupted=[1, 0], recovery_days=[20, 0], capacity_share=[1, 0.25])
    network = network.replace(stock_days=[5], value_per_day=[1000])
    (stop,) = rss.status(network, horizon=60).outlook
    assert (stop.stops_on, stop.lost_days, stop.lost_value) == pytest.approx((20 / 3, 10, 10_000))
    (stop,) = rss.status(network.replace(recovery_days=[12, 0]), horizon=60).outlook
    assert stop.lost_days == 4
