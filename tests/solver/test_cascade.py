"""Plans under cascading failure, on the shapes that are easy to get wrong."""

import numpy as np
import pytest

from rss import solve
from rss.model.network import SupplyNetwork
from rss.model.question import OWN_METHODS
from tests import naive

each_method = pytest.mark.parametrize("method", OWN_METHODS)


def network_of(purchases, disrupted):
    """'a<b' means that a buys a part from b alone, 'a<b/c' that b or c will do."""
    pairs = [purchase.split("<") for purchase in purchases.split()]
    rows = [(buyer, sellers, seller) for buyer, sellers in pairs for seller in sellers.split("/")]
    return SupplyNetwork.from_rows(rows).with_disruption(disrupted.split())


@each_method
@pytest.mark.parametrize(
    ("purchases", "disrupted", "k", "picks"),
    [
        pytest.param("a<b b<c c<a a<v x<w", "v w", 1, {"v"}, id="a cycle starts again"),
        pytest.param("a<b b<a a<v b<u c<a", "u v", 2, {"u", "v"}, id="a cycle broken twice"),
        pytest.param("a<b b<a a<v c<d d<c c<a x<w", "v w", 1, {"v"}, id="a cycle feeds a cycle"),
        pytest.param("a<a a<v t<a x<w", "v w", 1, {"v"}, id="self-supply"),
        pytest.param("a<a t<a x<w", "a w", 1, {"a"}, id="a disrupted self-supplier"),
        pytest.param("t<l t<r l<b r<b b<v x<w y<w", "v w", 1, {"v"}, id="a diamond"),
        pytest.param("t<l/r l<u r<v s<r", "u v", 1, {"v"}, id="a diamond with a choice"),
        pytest.param("t<f s<f r<f f<v x<w y<w", "f v w", 1, {"w"}, id="a firm without inputs"),
    ],
)
def test_shapes(method, purchases, disrupted, k, picks):
    network = network_of(purchases, disrupted)
    plan = solve(network, k, method=method, cascade=True)
    assert {pick.id for pick in plan.suppliers} == picks
    assert plan.after.objective == pytest.approx(naive.optimum(network, k, cascade=True))


def test_a_firm_is_ranked_after_the_supplier_of_its_inputs():
    plan = solve(network_of("t<f s<f f<v", "f v"), 2, cascade=True)
    assert [(pick.id, round(3 * pick.gain, 9)) for pick in plan.suppliers] == [("v", 1), ("f", 2)]


def test_tangled_networks_match_brute_force():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        firms, vendors = list("abcdefgh"), list("uvwxyz")
        purchases = [
            f"{firm}<{'/'.join(rng.choice(sellers, rng.integers(1, 3), replace=False))}"
            for firm in firms
            for sellers in (firms, firms, vendors)
        ]
        network = network_of(" ".join(purchases), "")
        odds = [0.8 if supplier in vendors else 0.2 for supplier in network.suppliers]
        network = network.replace(disrupted=rng.random(len(odds)) < odds)
        plan = solve(network, 3, cascade=True)
        assert plan.optimal
        assert plan.after.objective == pytest.approx(naive.optimum(network, 3, cascade=True)), seed


@each_method
@pytest.mark.parametrize("closed", [False, True], ids=["chain", "ring"])
@pytest.mark.slow
def test_ten_thousand_tiers(method, closed):
    depth = 10_000
    purchases = [f"f{i}<f{i + 1}" for i in range(depth - 1)] + [f"f{depth - 1}<v", "x<w"]
    purchases += [f"f{depth - 1}<f0"] * closed
    plan = solve(network_of(" ".join(purchases), "v w f5000"), 2, method=method, cascade=True)
    if method != "greedy" or not closed:  # in a ring, neither pick pays without the other
        assert {pick.id for pick in plan.suppliers} == {"v", "f5000"}
    assert plan.upper_bound >= depth / (depth + 1) - 1e-10
