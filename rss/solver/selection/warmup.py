"""Load the compiled kernels, or compile them on a first run, before the search is timed."""

from functools import cache

import numpy as np

from rss.progress import Progress
from rss.solver.jit import warm_up
from rss.solver.selection.bound import Relaxation
from rss.solver.selection.graph import graph_of
from rss.solver.selection.greedy import pruned, ranked
from rss.solver.selection.manufacturer_moves import exchange_manufacturers
from rss.solver.selection.model import Model, incidence
from rss.solver.selection.reduce import reduced
from rss.solver.selection.state import empty_state
from rss.solver.selection.supplier_moves import exchange_suppliers
from rss.solver.selection.walk import new_walk


def load_kernels(progress: Progress, *, search: bool) -> bool:
    """Load what ranks a plan, and with `search` what finds one. Returns whether it compiled."""
    return warm_up(lambda: _load(search), progress)


@cache
def _load(search: bool) -> None:
    one, first = np.ones(1, np.int64), np.zeros(1, np.int64)
    link, none = incidence(first, first, (1, 1)), incidence(first[:0], first[:0], (1, 1))
    model = Model(first, one, np.ones(1), np.ones(1), link, link, none)
    graph = graph_of(model)
    ranked(graph)
    pruned(graph, np.ones(1, bool))
    if search:
        reduced(model)
        Relaxation(model, 1).improve()
        for explore in (exchange_suppliers, exchange_manufacturers):
            explore(graph, empty_state(graph), new_walk(graph, 1, np.random.default_rng(0)), 0)
