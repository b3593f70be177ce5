from dataclasses import astuple

import numpy as np
import pytest

from rss.metrics import assess, objective_worth, recovery_degrees, score
from rss.model.network import SupplyNetwork
from tests import naive
from tests.networks import random_network, small


def test_small_network_by_hand():
    network = small()
    damage = assess(network)
    assert astuple(score(network, damage)) == pytest.approx((4 / 7, 1 / 3, 19 / 42))
    assert recovery_degrees(network, damage).tolist() == [1, 2, 0, 0, 0, 1]


@pytest.mark.parametrize("cascade", [False, True])
def test_arrays_equal_sets(cascade):
    for seed in range(200):
        network = random_network(seed, tiers=True)
        damage = assess(network, cascade=cascade)
        operating, orphaned, _ = naive.state(network, naive.disrupted(network), cascade)
        assert {network.suppliers[s] for s in np.flatnonzero(damage.operating)} == operating
        assert set(np.flatnonzero(damage.orphaned)) == orphaned
        metrics = score(network, damage, 0.3)
        assert astuple(metrics) == pytest.approx(naive.figures(network, (), 0.3, cascade))
        products, manufacturers = objective_worth(network, 0.3)
        lost = products[damage.orphaned].sum() + manufacturers[damage.unfilled].sum()
        assert metrics.objective == pytest.approx(1 - lost)


def test_a_cycle_runs_until_something_outside_breaks_it():
    rows = [("a", "x", "b"), ("b", "y", "a"), ("b", "ore", "mine")]
    network = SupplyNetwork.from_rows(rows)
    assert assess(network, cascade=True).operating.all()
    assert not assess(network.with_disruption(["mine"]), cascade=True).operating.any()


def test_a_chain_ten_thousand_deep():
    rows = [(f"f{i}", "part", f"f{i + 1}") for i in range(10_000)]
    network = SupplyNetwork.from_rows(rows).with_disruption(["f10000"])
    assert assess(network).unfilled.sum() == 1
    assert assess(network, cascade=True).unfilled.all()
