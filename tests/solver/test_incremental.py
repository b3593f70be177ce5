"""The search's incremental copy of how failure spreads equals the rule in rss.model.damage."""

import numpy as np
import pytest

from rss.model.evaluation import evaluate_stop
from rss.model.network import SupplyNetwork
from rss.model.objective import Objective
from rss.solver.selection.arrays import arrays_of
from rss.solver.selection.greedy import ranked
from rss.solver.selection.model import build_model
from rss.solver.selection.state import adopt, empty_state
from tests.solver.asking import request_for

each_rule = pytest.mark.parametrize("cascade", [False, True], ids=["two tiers", "cascade"])


def tangle(rng):
    """Ten firms that buy from each other, themselves included, and from eight vendors."""
    firms, vendors = [f"f{i}" for i in range(10)], [f"v{i}" for i in range(8)]
    network = SupplyNetwork.from_rows(
        (firm, f"p{part}", str(seller))
        for firm in firms
        for part, sellers in enumerate((firms, firms + vendors, vendors))
        for seller in rng.choice(sellers, rng.integers(1, 3), replace=False)
    )
    odds = [0.8 if supplier in vendors else 0.25 for supplier in network.suppliers]
    return network.replace(
        disrupted=rng.random(len(odds)) < odds,
        product_weight=rng.random(len(network.products)) + 0.1,
        manufacturer_weight=rng.random(len(firms)) + 0.1,
    )


def modelled(rng, cascade):
    """A model, and what the rule says that helping some of its candidates adds."""
    network, objective = tangle(rng), Objective(0.3, cascade)
    now, best = (objective.damage(network, network.disrupted & down) for down in (True, False))
    request = request_for(network, 1, theta=0.3, cascade=cascade)
    unaided = evaluate_stop(network, objective, network.disrupted).metrics
    model = build_model(request, now, best, network.disrupted)

    def by_the_rule(picks):
        down = network.disrupted.copy()
        down[model.suppliers[picks]] = False
        return evaluate_stop(network, objective, down).metrics.objective - unaided.objective

    return model, by_the_rule


@each_rule
def test_the_value_follows_the_rule_through_every_add_and_drop(cascade):
    with_cycles = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        model, by_the_rule = modelled(rng, cascade)
        arrays = arrays_of(model)
        state, plan = empty_state(arrays), rng.random(len(model.cost)) < 0.7
        with_cycles += len(arrays.cycle_needs) > 0
        for candidate in rng.integers(len(plan), size=40):
            plan[candidate] ^= True
            adopt(arrays, state, plan)
            assert state.totals[0]["value"] == pytest.approx(by_the_rule(plan), abs=1e-12), seed
    assert with_cycles > 30 if cascade else with_cycles == 0


@each_rule
def test_greedy_takes_the_pick_that_gains_most_by_the_rule(cascade):
    for seed in range(20):
        model, by_the_rule = modelled(np.random.default_rng(seed), cascade)
        order, gains = ranked(arrays_of(model))
        for rank, value in enumerate(gains.cumsum()):
            best = max(by_the_rule([*order[:rank], other]) for other in order[rank:])
            assert value == pytest.approx(best, abs=1e-10), seed
