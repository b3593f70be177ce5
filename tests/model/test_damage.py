from dataclasses import astuple

import numpy as np
import pytest

from rss.model.damage import recovery_degrees
from rss.model.evaluation import evaluate
from rss.model.network import SupplyNetwork
from rss.model.objective import Objective
from tests import naive
from tests.networks import random_network, small


def test_small_network_by_hand():
    network = small()
    damage = Objective().damage(network)
    assert astuple(evaluate(network, Objective()).metrics)[:3] == pytest.approx(
        (4 / 7, 1 / 3, 19 / 42)
    )
    assert recovery_degrees(network, damage).tolist() == [1, 2, 0, 0, 0, 1]


@pytest.mark.parametrize("cascade", [False, True])
def test_arrays_equal_sets(cascade):
    for seed in range(200):
        network = random_network(seed, tiers=True)
        damage = Objective(0.3, cascade).damage(network)
        operating, orphaned, _ = naive.state(network, naive.disrupted(network), cascade)
        assert {network.suppliers[s] for s in np.flatnonzero(damage.operating)} == operating
        assert set(np.flatnonzero(damage.orphaned)) == orphaned
        metrics = evaluate(network, Objective(0.3, cascade)).metrics
        assert astuple(metrics)[:3] == pytest.approx(naive.figures(network, (), 0.3, cascade))
        products, manufacturers = Objective(0.3).worth(network)
        lost = products[damage.orphaned].sum() + manufacturers[damage.unfilled].sum()
        assert metrics.objective == pytest.approx(1 - lost)


def test_a_cascade_that_begins_in_whole_rounds_equals_sets():
    for seed in range(30):
        network = random_network(seed, suppliers=20, manufacturers=120, tiers=True)
        network = network.with_disruption(network.suppliers[::6])
        damage = Objective(cascade=True).damage(network)
        operating, orphaned, _ = naive.state(network, naive.disrupted(network), True)
        assert {network.suppliers[s] for s in np.flatnonzero(damage.operating)} == operating
        assert set(np.flatnonzero(damage.orphaned)) == orphaned


def test_a_cycle_runs_until_something_outside_breaks_it():
    rows = [("a", "x", "b"), ("b", "y", "a"), ("b", "ore", "mine")]
    network = SupplyNetwork.from_rows(rows)
    assert Objective(cascade=True).damage(network).operating.all()
    assert not Objective(cascade=True).damage(network.with_disruption(["mine"])).operating.any()


def test_a_chain_ten_thousand_deep():
    rows = [(f"f{i}", "part", f"f{i + 1}") for i in range(10_000)]
    network = SupplyNetwork.from_rows(rows).with_disruption(["f10000"])
    assert Objective().damage(network).unfilled.sum() == 1
    assert Objective(cascade=True).damage(network).unfilled.all()
