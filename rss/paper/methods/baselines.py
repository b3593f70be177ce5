"""DC-TR, BC-TR and Greedy1: the baselines that build one plan and stop."""

import hashlib
import time

import numpy as np
from numpy.typing import NDArray

from rss.model.network import Indices, Numbers, SupplyNetwork
from rss.paper.methods.coverage import Coverage
from rss.paper.methods.problem import Problem
from rss.paper.methods.run import Run

_EDGE_VISITS_PER_BATCH = 3_000_000  # about a tenth of a second between looks at the clock
_TIMED_EDGES = 50_000
_last_betweenness: dict[bytes, Numbers] = {}  # a curve asks for the same network at every K


def by_degree(problem: Problem, run: Run) -> None:
    """DC-TR: the disrupted suppliers with the most supply edges in the intact network."""
    _take_highest(problem, run, np.diff(problem.network.supplies.indptr)[problem.suppliers])


def by_betweenness(problem: Problem, run: Run) -> None:
    """BC-TR: the disrupted suppliers on the most shortest paths of the intact, undirected graph.

    Stopped early, it ranks by the paths from the nodes done so far, or by degree if there are none.
    """
    by_degree(problem, run)
    edges = _edges(problem.network)
    key = hashlib.blake2b(edges.tobytes()).digest()
    totals = _last_betweenness.get(key, np.zeros(len(problem.network.suppliers)))
    try:
        if key not in _last_betweenness:
            _add_betweenness(edges, totals, run)
            _last_betweenness.clear()
            _last_betweenness[key] = totals
    finally:
        if totals.any():
            _take_highest(problem, run, totals[problem.suppliers])


def reverse_greedy(problem: Problem, run: Run) -> None:
    """Greedy1: recover everyone, then drop the supplier that is missed least until the rest fit."""
    _take_highest(problem, run, problem.recovery_degree)  # the answer if it is stopped early
    coverage = Coverage(problem, run)
    coverage.add(problem.useful.tolist())
    coverage.shed()
    # Dropping a costly supplier can leave room for cheaper ones that went before it.
    kept = np.array(list(coverage.loss), np.int64)
    dropped = np.setdiff1d(problem.useful, kept)
    orphaned = np.ones(len(problem.owner), np.int64)
    orphaned[problem.covers[kept].indices] = 0
    spare = dropped[np.argsort(-(problem.covers @ orphaned)[dropped], kind="stable")]
    run.best = problem.first_that_fit(np.concatenate([kept, spare])).tolist()


def _take_highest(problem: Problem, run: Run, scores: NDArray[np.number]) -> None:
    shuffled = run.rng.permutation(len(scores))  # ties are drawn
    run.best = problem.first_that_fit(
        shuffled[np.argsort(-scores[shuffled], kind="stable")]
    ).tolist()


def _edges(network: SupplyNetwork) -> Indices:
    """The tripartite graph, whose nodes are numbered suppliers, products, manufacturers."""
    suppliers, products = network.supplies.shape
    supply = network.supplies.tocoo()
    tails = np.concatenate([supply.row, suppliers + np.arange(products)])
    heads = suppliers + np.concatenate([supply.col, products + network.required_by])
    return np.column_stack([tails, heads])


def _add_betweenness(edges: Indices, totals: Numbers, run: Run) -> None:
    """Add each supplier's exact betweenness to `totals`, a batch of path sources at a time."""
    import igraph

    def build(pairs: Indices) -> igraph.Graph:
        return igraph.Graph(n=len(totals), edges=zip(*pairs.T.tolist(), strict=True))

    # Neither building the graph nor a batch can be stopped, so each starts only if it has time.
    started = time.perf_counter()
    build(edges[:_TIMED_EDGES] % _TIMED_EDGES)
    run.check_clock(needed=3 * (time.perf_counter() - started) * len(edges) / _TIMED_EDGES)
    started = time.perf_counter()
    graph = build(edges)
    needed = time.perf_counter() - started  # one source takes about as long
    nodes = graph.vcount()
    sources = np.random.default_rng(0).permutation(nodes).tolist()
    batch = max(1, _EDGE_VISITS_PER_BATCH // max(1, len(edges)))
    for first in range(0, nodes, batch):
        run.check_clock(needed)
        run.report("Counting shortest paths", first / nodes)
        started = time.perf_counter()
        totals += graph.betweenness(sources=sources[first : first + batch])[: len(totals)]
        needed = time.perf_counter() - started
