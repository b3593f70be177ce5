import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from rss import explain
from rss.errors import RssError
from rss.model.network import SupplyNetwork
from rss.model.plan import Metrics, Pick
from tests import naive
from tests.analysis.cases import bikes, chain, damage_only, plan_of
from tests.networks import random_network, small

CASES = [(seed, cascade) for seed in range(150) for cascade in (False, True)]


def drawn(seed, cascade):
    """A network, with cycles and self-supply, and a plan of arbitrary picks."""
    network = random_network(
        seed, suppliers=7, manufacturers=3 + seed % 5, weighted=seed % 3 > 0, tiers=True
    )
    rng = np.random.default_rng(seed)
    down = rng.permutation(sorted(naive.disrupted(network))).tolist()
    count = rng.integers(len(down) + 1)
    fields = {"exclude": tuple(down[count:][: seed % 2])}
    if seed % 4 < 2:
        fields["budget"] = plan_of(network, down[:count]).cost + rng.choice([0, 0.5, 2])
    theta = rng.choice([0, 0.3, 0.5, 0.5, 1])
    return network, plan_of(network, down[:count], theta, cascade, **fields)


def broken(network, helped, cascade):
    _, orphaned, unfilled = naive.state(network, naive.disrupted(network) - set(helped), cascade)
    owner = [network.manufacturers[m] for m in network.required_by]
    return {(owner[p], network.products[p]) for p in orphaned}, unfilled


def offers(network, supplier):
    sold = np.flatnonzero(network.supplies.toarray()[network.suppliers.index(supplier)])
    return {(network.manufacturers[network.required_by[p]], network.products[p]) for p in sold}


def pairs(entries, field="products"):
    return {(entry.id, part) for entry in entries for part in getattr(entry, field)}


def test_each_pick_restores_and_fills_what_it_does_in_its_turn():
    for seed, cascade in CASES:
        network, plan = drawn(seed, cascade)
        ids = [pick.id for pick in plan.suppliers]
        direct = broken(network, (), False)
        for turn, reason in enumerate(explain(network, plan).suppliers):
            before, after = (broken(network, ids[:n], cascade) for n in (turn, turn + 1))
            assert pairs(reason.restores) == before[0] - after[0]
            assert reason.restored_products == len(before[0] - after[0])
            indirect = before[0] - after[0] - offers(network, reason.id)
            assert pairs(reason.restores, "knock_on") == indirect
            if reason.chain:
                buyers = [reason.chain.id, *(link.supplier for link in reason.chain.links)]
                assert buyers[-1] == reason.id
                for buyer, link in zip(buyers, reason.chain.links, strict=False):
                    need = (buyer, link.product)
                    assert need in offers(network, link.supplier) & before[0] - after[0]
            else:  # then whoever gains buys from the pick itself
                own = offers(network, reason.id) & before[0]
                assert {buyer for buyer, _ in indirect} <= {buyer for buyer, _ in own}
            assert {m.id for m in reason.fills} == before[1] - after[1]
            for filled in reason.fills:
                assert filled.knock_on == (filled.id not in direct[1])
                assert set(filled.with_picks) <= set(ids[:turn])
                if not cascade:
                    assert filled.id not in broken(network, [reason.id, *filled.with_picks], 0)[1]


@pytest.mark.slow
def test_the_loss_without_a_pick_and_its_substitute_match_trying_every_swap():
    substitutes = 0
    for seed, cascade in CASES:
        network, plan = drawn(seed, cascade)
        ids = {pick.id for pick in plan.suppliers}
        cost = dict(zip(network.suppliers, network.recovery_cost, strict=True))
        after = broken(network, ids, cascade)
        for reason in explain(network, plan).suppliers:
            rest = ids - {reason.id}
            left = broken(network, rest, cascade)
            base = naive.figures(network, rest, plan.theta, cascade)[2]
            assert reason.without.loss == approx(plan.after.objective - base)
            assert reason.without.products == len(left[0] - after[0])
            assert {m.id for m in reason.without.manufacturers} == left[1] - after[1]
            swaps = {
                other: naive.figures(network, rest | {other}, plan.theta, cascade)[2]
                for other in naive.disrupted(network) - ids - set(plan.exclude)
                if plan.budget is None or sum(cost[s] for s in rest | {other}) <= plan.budget
            }
            best = max(swaps.values(), default=base)
            if best <= base + 1e-12:
                assert reason.substitute is None
                continue
            substitutes += 1
            found = reason.substitute
            assert swaps[found.id] == approx(best)
            assert found.loss == approx(plan.after.objective - best, abs=1e-9)
            still = broken(network, rest | {found.id}, cascade)[0]
            assert found.products == len(left[0] - after[0] - still)
    assert substitutes > 100


def test_what_stays_broken_and_the_further_suppliers_that_would_fill_it():
    for seed, cascade in CASES:
        network, plan = drawn(seed, cascade)
        ids = {pick.id for pick in plan.suppliers}
        allowed = naive.disrupted(network) - set(plan.exclude)
        reasons = explain(network, plan)
        left, hopeless = broken(network, ids, cascade), broken(network, allowed, cascade)
        assert pairs(reasons.still_orphaned) == left[0]
        indirect = left[0] - broken(network, ids, False)[0]
        assert pairs(reasons.still_orphaned, "knock_on") == indirect
        assert reasons.beyond_help == len(hopeless[0])
        assert {m.id for m in reasons.nearest} == left[1] - hopeless[1]
        for entry in reasons.nearest:
            further = {s.id for s in entry.suppliers}
            assert further <= allowed - ids
            assert entry.id not in broken(network, ids | further, cascade)[1]
            one_does = any(entry.id not in broken(network, ids | {s}, cascade)[1] for s in allowed)
            assert plan.budget is not None or (len(further) == 1) == one_does
        distance = [len(m.suppliers) if plan.budget is None else m.cost for m in reasons.nearest]
        assert distance == sorted(distance)


def test_the_damage_alone_gives_the_same_reasons_as_the_whole_network():
    def rounded(reasons):
        return json.loads(json.dumps(reasons.to_dict()), parse_float=lambda x: round(float(x), 9))

    for seed in range(150):
        network, plan = drawn(seed, False)
        assert rounded(explain(damage_only(network), plan)) == rounded(explain(network, plan))


def test_a_manufacturer_that_needs_two_picks_names_the_other():
    network = small(["s3", "s4"])
    first, second = explain(network, plan_of(network, ["s3", "s4"])).suppliers
    assert first.fills == []
    assert [(m.id, m.with_picks) for m in second.fills] == [("m2", ["s3"])]


def test_a_knock_on_fill_names_the_pick_further_down():
    network = bikes(["Mill", "Rubber Co"])
    second = explain(network, plan_of(network, ["Mill", "Rubber Co"], cascade=True)).suppliers[1]
    assert [(m.id, m.with_picks) for m in second.fills] == [("Bike", ["Mill"])]


def test_chains_lead_down_to_the_disrupted_supplier():
    network = bikes()
    steps = ["Bike", "frame from Frames", "tube from Tubes", "steel from Mill"]
    mended = explain(network, plan_of(network, ["Mill"], cascade=True))
    assert mended.suppliers[0].chain.steps() == steps
    assert mended.chains == []
    left = explain(network, plan_of(network, [], cascade=True))
    assert [each.steps() for each in left.chains] == [steps]


def test_a_substitute_may_use_up_a_decimal_budget_exactly():
    rows = [("m", "p", "a"), ("m", "p", "b"), ("m", "q", "c")]
    network = SupplyNetwork.from_rows(rows).with_disruption(["a", "b", "c"])
    network = network.replace(recovery_cost=[0.05, 0.1, 0.2])
    reasons = explain(network, plan_of(network, ["a", "c"], budget=0.3))
    assert reasons.suppliers[0].substitute.id == "b"


def test_a_chain_ten_thousand_deep():
    network = chain(10_000).with_disruption(["mine"])
    plan = replace(
        plan_of(small(), [], cascade=True),
        suppliers=(Pick("mine", "mine", 1, 0.75, 1),),
        before=Metrics(0.5, 0, 0.25),
        after=Metrics(1, 1, 1),
    )
    (reason,) = explain(network, plan).suppliers
    assert (len(reason.fills), reason.without.loss) == (10_000, approx(0.75))
    assert reason.chain.steps()[-2:] == ["(9,994 more)", "part from mine"]


@pytest.mark.parametrize("disrupted", [["s1"], ["s1", "s2", "s5", "s6"]])
def test_a_plan_for_another_disruption_is_refused(disrupted):
    with pytest.raises(RssError, match="another network or disruption"):
        explain(small(disrupted), plan_of(small(), ["s2"]))
