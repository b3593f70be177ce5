"""What holds for all eight methods."""

import itertools

import numpy as np
import pytest

from rss.model.evaluation import evaluate_stop
from rss.model.event import targeted
from rss.model.network import SupplyNetwork, assemble
from rss.model.objective import Objective
from rss.model.question import PAPER_METHODS
from rss.model.synthetic import generate
from rss.paper.methods import baselines, evns, genetic, run
from rss.paper.methods.by_name import run_method
from rss.paper.methods.problem import Problem
from tests import naive
from tests.networks import random_network, small

RANKINGS = ("degree", "betweenness")
SEARCHES = [method for method in PAPER_METHODS if method not in RANKINGS]


@pytest.fixture(autouse=True)
def _short_searches(monkeypatch):
    monkeypatch.setattr(evns, "_MOST_GENERATIONS", 40)
    monkeypatch.setattr(evns, "_DRAWS", 150)
    monkeypatch.setattr(genetic, "_MOST_GENERATIONS", 20)
    monkeypatch.setattr(baselines, "_last_betweenness", {})


def search(method, network, include=(), exclude=(), seed=0, theta=0.5, time_limit=None, **limits):
    forced, barred = network.flags_for(include), network.flags_for(exclude)
    problem = Problem(
        network, Objective(theta), forced=forced, barred=barred, **{"k": None} | limits
    )
    state = run.Run(np.random.default_rng(seed), time_limit)
    picks = run_method(method, problem, state)
    return [network.suppliers[pick] for pick in picks], state.stop_reason


def damaged(scale=0.2):
    network = generate(scale)
    count = len(network.suppliers) * 2 // 3
    return network.replace(disrupted=targeted(network, count, np.random.default_rng(0)))


def question(seed):
    """A weighted network, and limits of every kind that its forced pick fits."""
    network, rng = random_network(seed), np.random.default_rng(seed)
    down = rng.permutation(sorted(naive.disrupted(network))).tolist()
    include, exclude = down[: seed % 2], down[1 : 1 + seed % 3]
    forced_cost = float(network.recovery_cost[network.flags_for(include)].sum())
    k, budget = len(include) + int(rng.integers(4)), forced_cost + rng.integers(10) / 2
    limits = [{"k": k}, {"budget": budget}, {"k": k, "budget": budget}][rng.integers(3)]
    theta = rng.choice([0, 0.3, 0.5, 1])
    return network, limits | {"include": include, "exclude": exclude, "theta": theta}


@pytest.mark.parametrize("method", PAPER_METHODS)
@pytest.mark.slow
def test_plans_keep_every_limit_and_good_searches_find_the_optimum(method):
    misses = 0
    for seed in range(60):
        network, asked = question(seed)
        picks, reason = search(method, network, **asked)
        assert set(asked["include"]) <= set(picks) <= naive.disrupted(network)
        assert not set(picks) & set(asked["exclude"])
        assert len(picks) <= asked.get("k", np.inf)
        assert network.recovery_cost[network.flags_for(picks)].sum() <= asked.get("budget", np.inf)
        reached = naive.figures(network, picks, asked["theta"])[2]
        missed = reached < naive.optimum(network, **asked) - 1e-9
        assert not (missed and reason == "optimal")
        misses += missed
    if method not in RANKINGS:
        assert misses <= (8 if method == "greedy1" else 0)


@pytest.mark.parametrize("method", SEARCHES)
def test_the_papers_figure_3(method):
    assert search(method, small(), k=1)[0] == ["s2"]


@pytest.mark.parametrize("method", PAPER_METHODS)
def test_nothing_to_do(method):
    assert search(method, small(()), k=2)[0] == []
    assert search(method, small(), k=0)[0] == []
    assert search(method, small(), budget=0.5)[0] == []
    assert search(method, small(["s1"]), k=1)[0] in ([], ["s1"])
    assert naive.figures(small(), search(method, small(), k=99)[0])[2] == 1
    assert search(method, SupplyNetwork.from_rows([("m", "p", None)]), k=1)[0] == []


@pytest.mark.parametrize("method", PAPER_METHODS)
def test_decimal_costs_fill_a_budget_exactly(method):
    network = small(["s3", "s4", "s5"]).replace(recovery_cost=[0.1] * 6)
    assert search(method, network, budget=0.3)[0] == ["s3", "s4", "s5"]


@pytest.mark.parametrize("limit", [{"k": 6}, {"budget": 6.0}])
@pytest.mark.parametrize("method", SEARCHES)
def test_a_seed_gives_the_same_picks_on_the_orphans_alone(method, limit):
    whole, rng = damaged(), np.random.default_rng(1)
    whole = whole.replace(
        product_weight=rng.integers(1, 4, len(whole.products)) / 7,
        recovery_cost=rng.uniform(0.5, 2, len(whole.suppliers)),
    )
    down, orphaned = whole.disrupted, Objective().damage(whole).orphaned
    edges = whole.supplies[np.flatnonzero(down)][:, np.flatnonzero(orphaned)].tocoo()
    pulled = assemble(
        suppliers=list(itertools.compress(whole.suppliers, down)),
        manufacturers=whole.manufacturers,
        products=list(itertools.compress(whole.products, orphaned)),
        required_by=whole.required_by[orphaned],
        edge_supplier=edges.row,
        edge_product=edges.col,
        disrupted=down[down],
        recovery_cost=whole.recovery_cost[down],
        product_weight=whole.product_weight[orphaned],
        omitted_weight=whole.product_weight[~orphaned].sum(),
    )
    assert search(method, pulled, seed=3, **limit) == search(method, whole, seed=3, **limit)


@pytest.mark.parametrize("method", SEARCHES)
def test_searches_beat_the_degree_ranking(method):
    network = damaged()

    def objective(name):
        down = network.disrupted & ~network.flags_for(search(name, network, k=6)[0])
        return evaluate_stop(network, Objective(), down).metrics.objective

    assert objective(method) > objective("degree")


@pytest.mark.parametrize("method", [*SEARCHES, "betweenness"])
def test_the_clock_ends_a_search_with_a_full_plan(method, monkeypatch):
    ticks = itertools.count()
    monkeypatch.setattr(run.Run, "seconds", property(lambda _: next(ticks)))
    monkeypatch.setattr(baselines, "_EDGE_VISITS_PER_BATCH", 1)
    picks, reason = search(method, damaged(), k=6, time_limit=150)
    assert (len(picks), reason) == (6, "time_limit")
    assert next(ticks) < 160
    assert not baselines._last_betweenness


@pytest.mark.parametrize("method", [*SEARCHES, "betweenness"])
def test_ctrl_c_returns_the_best_so_far(method, monkeypatch):
    def interrupt(self, needed=0):
        raise KeyboardInterrupt

    monkeypatch.setattr(run.Run, "check_clock", interrupt)
    picks, reason = search(method, damaged(), k=6)
    assert (len(picks), reason) == (6, "interrupted")


def test_degree_counts_all_supply_edges():
    network = damaged()
    picks = network.flags_for(search("degree", network, k=10)[0])
    degree = network.supplies.toarray().sum(axis=1)
    assert picks.sum() == 10
    assert degree[picks].min() >= degree[network.disrupted & ~picks].max()


@pytest.mark.parametrize("seed", range(10))
def test_betweenness_ranks_as_counting_paths_does(seed, monkeypatch):
    monkeypatch.setattr(baselines, "_EDGE_VISITS_PER_BATCH", 100)
    network = random_network(seed)
    suppliers, products = network.supplies.shape
    linked = np.zeros((suppliers + products + len(network.manufacturers),) * 2)
    linked[:suppliers, suppliers : suppliers + products] = network.supplies.toarray()
    linked[suppliers + np.arange(products), suppliers + products + network.required_by] = 1
    linked += linked.T
    # The shortest walks between two nodes are their shortest paths.
    paths, distance = np.zeros_like(linked), np.full_like(linked, np.inf)
    for length in range(len(linked)):
        walks = np.linalg.matrix_power(linked, length)
        first = (walks > 0) & (paths == 0)
        paths[first], distance[first] = walks[first], length

    def betweenness(node):
        through = (distance[node, :, None] + distance[node] == distance) & (paths > 0)
        through[node] = through[:, node] = False
        return (np.outer(paths[node], paths[node])[through] / paths[through]).sum()

    scores = np.array([betweenness(node) for node in range(suppliers)])
    for k in range(1, network.disrupted.sum()):
        picks = network.flags_for(search("betweenness", network, k=k)[0])
        assert scores[picks].min() >= scores[network.disrupted & ~picks].max() - 1e-9
