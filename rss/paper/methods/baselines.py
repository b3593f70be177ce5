"""The paper's baselines that build one plan and stop: DC-TR, BC-TR and Greedy1.

Each leaves its plan in `run.best`. The slow ones put a rougher plan there first, which is the
answer if they are stopped early.
"""

import hashlib
import time

import numpy as np
from numpy.typing import NDArray

from rss.model.network import Indices, Numbers, SupplyNetwork
from rss.paper.methods.coverage import Coverage
from rss.paper.methods.problem import Problem
from rss.paper.methods.run import Run

_EDGE_VISITS_PER_BATCH = 3_000_000  # about a tenth of a second between looks at the clock
_SAMPLE_EDGES = 50_000  # a graph of this many is built first, to foresee the time of the whole
# The last network's betweenness, by a hash of its edges. A curve asks for it again at every K.
_last_betweenness: dict[bytes, Numbers] = {}


def by_degree(problem: Problem, run: Run) -> None:
    """Pick the disrupted suppliers with the most supply edges in the intact network (DC-TR)."""
    degree = np.diff(problem.network.supplies.indptr)
    _take_highest(problem, run, degree[problem.suppliers])


def by_betweenness(problem: Problem, run: Run) -> None:
    """Pick the disrupted suppliers on the most shortest paths of the intact network (BC-TR).

    Stopped early, it ranks by the paths from the nodes done so far, or by degree if there are none.
    """
    by_degree(problem, run)
    edges = _undirected_edges(problem.network)
    key = hashlib.blake2b(edges.tobytes()).digest()
    betweenness = _last_betweenness.get(key, np.zeros(len(problem.network.suppliers)))
    try:
        if key not in _last_betweenness:
            _add_betweenness(edges, betweenness, run)
            _last_betweenness.clear()
            _last_betweenness[key] = betweenness
    finally:  # also when the clock or Ctrl-C ends the run
        if betweenness.any():
            _take_highest(problem, run, betweenness[problem.suppliers])


def reverse_greedy(problem: Problem, run: Run) -> None:
    """Help everyone, then drop the supplier that is missed least until the rest fit (Greedy1)."""
    _take_highest(problem, run, problem.recovery_degree)
    coverage = Coverage(problem, run)
    coverage.add(problem.useful.tolist())
    coverage.shed()

    # Dropping a costly supplier can leave room for cheaper ones that went before it.
    kept = np.array(list(coverage.loss), np.int64)
    dropped = np.setdiff1d(problem.useful, kept)
    still_orphaned = np.ones(len(problem.owner), np.int64)
    still_orphaned[problem.covers[kept].indices] = 0
    degree = (problem.covers @ still_orphaned)[dropped]
    spare = dropped[np.argsort(-degree, kind="stable")]
    run.best = problem.first_that_fit(np.concatenate([kept, spare])).tolist()


def _take_highest(problem: Problem, run: Run, scores: NDArray[np.number]) -> None:
    """Make the run's plan the suppliers with the highest scores that fit. Ties are drawn."""
    shuffled = run.rng.permutation(len(scores))
    ranking = shuffled[np.argsort(-scores[shuffled], kind="stable")]
    run.best = problem.first_that_fit(ranking).tolist()


def _undirected_edges(network: SupplyNetwork) -> Indices:
    """List the edges as pairs of nodes. Suppliers come first, then products, then manufacturers."""
    suppliers, products = network.supplies.shape
    product_node = suppliers + np.arange(products)
    manufacturer_node = suppliers + products + network.required_by
    supply = network.supplies.tocoo()
    tails = np.concatenate([supply.row, product_node])
    heads = np.concatenate([product_node[supply.col], manufacturer_node])
    return np.column_stack([tails, heads])


def _add_betweenness(edges: Indices, betweenness: Numbers, run: Run) -> None:
    """Add up each supplier's exact betweenness, over the paths from a batch of nodes at a time.

    Neither building the graph nor a batch can be stopped, so each starts only if it has the time.
    """
    import igraph

    suppliers = len(betweenness)

    def build(pairs: Indices) -> igraph.Graph:
        """Make a graph of these edges, with a node for every supplier."""
        tails, heads = pairs.T.tolist()
        return igraph.Graph(n=suppliers, edges=zip(tails, heads, strict=True))

    started = time.perf_counter()
    build(edges[:_SAMPLE_EDGES] % _SAMPLE_EDGES)
    seconds_per_edge = (time.perf_counter() - started) / _SAMPLE_EDGES
    run.check_clock(needed=3 * seconds_per_edge * len(edges))

    started = time.perf_counter()
    graph = build(edges)
    needed = time.perf_counter() - started  # the paths from one node take about as long
    nodes = graph.vcount()
    origins = np.random.default_rng(0).permutation(nodes).tolist()
    batch = max(1, _EDGE_VISITS_PER_BATCH // max(1, len(edges)))
    for first in range(0, nodes, batch):
        run.check_clock(needed)
        run.report("Counting shortest paths", first / nodes)
        started = time.perf_counter()
        betweenness += graph.betweenness(sources=origins[first : first + batch])[:suppliers]
        needed = time.perf_counter() - started
