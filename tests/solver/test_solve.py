"""What `solve` accepts, refuses and says."""

import math
import subprocess
import sys

import numpy as np
import pytest

from rss import solve
from rss.errors import InputError, UsageError
from rss.model.damage import direct_damage
from rss.model.network import SupplyNetwork, assemble
from rss.model.question import METHODS, OWN_METHODS, Question
from rss.paper.methods.by_name import SEARCHES
from tests.networks import SMALL_ROWS, small
from tests.solver.hard import hard_network


def ids(plan):
    return [pick.id for pick in plan.suppliers]


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({}, UsageError, "exactly one limit"),
        ({"k": 1, "budget": 1}, UsageError, "exactly one limit"),
        ({"k": -1}, UsageError, "^k must be a whole number"),
        ({"k": 1.5}, UsageError, "^k must be a whole number"),
        ({"k": "2"}, UsageError, "^k must be a whole number"),
        ({"k": True}, UsageError, "^k must be a whole number"),
        ({"ratio": 1.1}, UsageError, "^ratio must be a share"),
        ({"ratio": math.nan}, UsageError, "^ratio must be a share"),
        ({"budget": math.inf}, UsageError, "^budget must be a finite number"),
        ({"budget": -1}, UsageError, "^budget must be a finite number"),
        ({"k": 1, "theta": math.nan}, UsageError, "^theta"),
        ({"k": 1, "theta": 2}, UsageError, "^theta"),
        ({"k": 1, "seed": -1}, UsageError, "^seed"),
        ({"k": 1, "time_limit": 0}, UsageError, "^time_limit"),
        ({"k": 1, "method": "evnss"}, UsageError, "did you mean 'evns'"),
        ({"k": 1, "method": "ga", "cascade": True}, UsageError, "two tiers only"),
        ({"k": 1, "include": ["nobody"]}, InputError, "Unknown supplier 'nobody'"),
        ({"k": 1, "include": ["s3"]}, InputError, "'s3' is not disrupted"),
        ({"k": 1, "include": ["s1"], "exclude": ["S1"]}, InputError, "both included and excluded"),
        ({"k": 1, "include": ["s1", "s2"]}, UsageError, "2 suppliers, but K is 1"),
        ({"budget": 1.5, "include": ["s1", "s2"]}, UsageError, "cost 2, more than the budget"),
        ({"budget": 0, "include": ["s1"]}, UsageError, "cost 1, more than the budget"),
    ],
)
def test_a_wrong_request_says_why(options, error, words):
    with pytest.raises(error, match=words):
        solve(small(), **options)


@pytest.mark.parametrize(
    ("disrupted", "options", "picks", "words"),
    [
        ([], {"k": 2}, [], "No supplier is disrupted"),
        (["s1"], {"k": 2}, [], "no product orphaned"),
        (["s2"], {"k": 0}, [], "K is 0"),
        (["s2"], {"k": 1, "exclude": ["s2"]}, [], "Every disrupted supplier is excluded"),
        (["s2"], {"budget": 0.5}, [], "too small for any supplier: the cheapest costs 1"),
        (["s2"], {"k": 10**30}, ["s2"], "only 1 supplier is disrupted"),
        (["s1", "s2", "s6"], {"k": 3}, ["s2", "s6"], "2 suppliers suffice to restore everything"),
        (["s1", "s2"], {"budget": 5}, ["s2"], "A cost of 1 suffices"),
        (["s5", "s6"], {"k": 1, "theta": 0}, [], "No choice of suppliers"),
        (
            ["s2", "s5", "s6"],
            {"k": 3, "theta": 0, "exclude": ["s5"]},
            ["s2"],
            "no plan with up to 3",
        ),
    ],
)
def test_a_plain_case_gets_a_plain_answer(disrupted, options, picks, words):
    plan = solve(small(disrupted), **options)
    assert ids(plan) == picks
    assert words in " ".join(plan.notes)
    assert plan.optimal


def test_a_full_plan_needs_no_note():
    assert solve(small(), 1).notes == ()


def test_a_product_without_any_supplier_is_mentioned():
    network = SupplyNetwork.from_rows([*SMALL_ROWS, ("m1", "p9", None)]).with_disruption(["s2"])
    assert solve(network, 1).notes == (
        "1 product has no supplier at all, so no plan can restore it.",
    )


def test_a_forced_pick_stays_though_it_adds_nothing():
    plan = solve(small(), 3, include=["S1"])
    assert [(pick.id, pick.gain > 0) for pick in plan.suppliers] == [
        ("s2", True),
        ("s6", True),
        ("s1", False),
    ]
    assert plan.include == ("s1",)


def test_a_ratio_is_rounded_to_a_k():
    assert [solve(small(), ratio=ratio).k for ratio in (0, 0.1, 0.5, 1)] == [0, 0, 2, 3]


def test_under_a_budget_picks_are_ranked_by_gain_for_their_cost():
    network = small().replace(recovery_cost=[9, 4, 1, 1, 1, 1])
    assert ids(solve(network, 2)) == ["s2", "s6"]
    assert ids(solve(network, budget=5)) == ["s6", "s2"]


@pytest.mark.parametrize(
    ("costs", "budget", "picks"),
    [((0.1, 0.2), 0.3, 2), ((1e9, 1e-6), 1e9, 1), ((0, 1e-300), 0, 1), ((1e308, 1e308), 1e308, 1)],
)
def test_the_budget_holds_to_the_last_digit(costs, budget, picks):
    network = small(["s2", "s6"]).replace(recovery_cost=[1, costs[0], 1, 1, 1, costs[1]])
    plan = solve(network, budget=budget)
    assert len(plan.suppliers) == picks
    assert plan.optimal


@pytest.mark.parametrize("method", SEARCHES)
def test_the_papers_methods_keep_k_picks_and_have_no_bound(method):
    plan = solve(small(), 3, method=method)
    assert ids(plan) == ["s2", "s6", "s1"]
    assert sum(pick.gain for pick in plan.suppliers) == pytest.approx(1 - plan.before.objective)
    assert (plan.upper_bound, plan.optimal) == (None, False)


def test_the_list_of_methods_is_complete():
    assert sorted(METHODS) == sorted([*OWN_METHODS, *SEARCHES])
    ranking = [m for m in METHODS if Question.of(1, method=m).needs_whole_network]
    assert ranking == ["degree", "betweenness"]
    assert not Question.of(1, include=["s"]).needs_whole_network


def test_the_orphans_alone_give_the_plan_of_the_whole_network():
    whole = hard_network()
    whole = whole.replace(product_weight=np.random.default_rng(0).random(len(whole.products)))
    orphaned, down = direct_damage(whole).orphaned, np.flatnonzero(whole.disrupted)
    edges = whole.supplies[down][:, orphaned].tocoo()
    part = assemble(
        suppliers=[whole.suppliers[s] for s in down],
        manufacturers=whole.manufacturers,
        products=[whole.products[p] for p in np.flatnonzero(orphaned)],
        required_by=whole.required_by[orphaned],
        edge_supplier=edges.row,
        edge_product=edges.col,
        disrupted=np.ones(len(down)),
        product_weight=whole.product_weight[orphaned],
        omitted_weight=float(whole.product_weight[~orphaned].sum()),
    )
    assert ids(solve(part, 12, seed=3)) == ids(solve(whole, 12, seed=3))


def test_a_trivial_answer_loads_no_solver():
    script = (
        "import sys, rss; from tests.networks import small;"
        "rss.solve(small(), 0); rss.solve(small(['s1']), 2);"
        "sys.exit('numba' in sys.modules or 'highspy' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
