import csv

import numpy as np
import pytest
from scipy.stats import ks_2samp

from rss.errors import UsageError
from rss.model.evaluation import evaluate
from rss.model.event import at_random, targeted
from rss.model.network import SupplyNetwork
from rss.model.objective import Objective
from rss.model.synthetic import generate
from tests.networks import contents

PAPER = {"manufacturers": 47, "products": 1269, "suppliers": 5579, "supply_edges": 27436}


@pytest.mark.parametrize("tiers", [2, 3, 4, 48])
@pytest.mark.parametrize("seed", range(4))
def test_scale_one_has_the_papers_counts(seed, tiers):
    assert generate(seed=seed, tiers=tiers).counts() == PAPER


def test_scale_multiplies_everything_but_the_kinds():
    network = generate(3)
    assert network.counts() == {name: 3 * count for name, count in PAPER.items()}
    assert len(set(network.products)) == 27


@pytest.mark.parametrize(
    ("scale", "tiers"),
    [(1e-9, 2), (0.001, 2), (0.02, 2), (0.035, 2), (0.035, 3), (0.1, 6), (0.5, 2), (1, 4)],
)
@pytest.mark.parametrize("seed", range(3))
def test_everyone_takes_part_and_nothing_is_broken(scale, tiers, seed):
    network = generate(scale, seed=seed, tiers=tiers)
    assert np.diff(network.supplies.indptr).min() >= 1
    assert evaluate(network, Objective(cascade=True)).metrics.objective == 1


def test_a_seed_repeats():
    first, again, other = (generate(0.2, seed=seed, tiers=3) for seed in (5, 5, 6))
    assert (first.supplies != again.supplies).nnz == 0
    assert first.attributes == again.attributes
    assert (first.supplies != other.supplies).nnz > 0


def test_it_resembles_the_reference_case(shared):
    with (shared / "cases/automotive.csv").open() as file:
        reference = SupplyNetwork.from_rows(list(csv.reader(file))[1:])
    network = generate()
    for side in ("supplies", "sources"):
        degrees = [np.diff(getattr(each, side).indptr) for each in (reference, network)]
        assert ks_2samp(*degrees).statistic < 0.05
    orphans = [
        Objective().damage(each, targeted(each, 3000, np.random.default_rng(0))).orphaned.sum()
        for each in (reference, network)
    ]
    assert orphans[1] == pytest.approx(orphans[0], rel=0.15)


def test_suppliers_have_a_country():
    assert 0.1 < generate().attributes["country"].count("JP") / PAPER["suppliers"] < 0.16


@pytest.mark.parametrize("tiers", [2, 3, 5])
def test_the_longest_chain_has_as_many_firms_as_tiers(tiers):
    network = generate(tiers=tiers)
    edges = network.supplies.tocoo()
    seller, buyer = network.same_firm[edges.row], network.required_by[edges.col]
    level, depth = set(range(47)), 1
    while level and depth <= tiers:
        level, depth = set(buyer[np.isin(seller, list(level))]), depth + 1
    assert depth == tiers


def test_a_cascade_matters_but_is_no_collapse():
    direct, cascading = [], []
    for seed in range(8):
        network = generate(seed=seed, tiers=4)
        down = at_random(network, 1500, np.random.default_rng(seed))
        direct.append(Objective().damage(network, down).unfilled.mean())
        cascading.append(Objective(cascade=True).damage(network, down).unfilled.mean())
    assert 1.3 * np.mean(direct) < np.mean(cascading) < 0.6


@pytest.mark.parametrize(
    "bad",
    [
        {"scale": 0},
        {"scale": float("nan")},
        {"scale": 1e9},
        {"tiers": 1},
        {"tiers": 49},
        {"seed": -1},
    ],
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(UsageError, match=f"^{next(iter(bad))}"):
        generate(**bad)


def test_times_are_added_to_the_same_network():
    plain, timed = generate(0.2, seed=3), generate(0.2, seed=3, times=True)
    assert contents(plain) == contents(timed)
    assert plain.attributes == timed.attributes
    assert plain.given == {}
    for column in ("stock_days", "value_per_day", "recovery_days", "help_days"):
        assert timed.is_given(column).all()
        assert len(set(getattr(timed, column))) > 3
