"""Load the compiled kernels, or compile them on a first run, before the search is timed."""

from functools import cache
from typing import Any

import numpy as np
from numba.core import event

from rss.progress import Progress
from rss.solver.bound import Relaxation
from rss.solver.graph import graph_of
from rss.solver.greedy import pruned, ranked
from rss.solver.manufacturer_moves import exchange_manufacturers
from rss.solver.model import Model, incidence
from rss.solver.reduce import reduced
from rss.solver.state import empty_state
from rss.solver.supplier_moves import exchange_suppliers
from rss.solver.walk import new_walk


class _Announcer(event.Listener):
    def __init__(self, progress: Progress) -> None:
        self.progress, self.compiled = progress, False

    def on_start(self, event: Any) -> None:
        if not self.compiled:
            self.compiled = True
            self.progress("Compiling the search; only the first run waits for this", None)

    def on_end(self, event: Any) -> None:
        pass


def load_kernels(progress: Progress, *, search: bool) -> bool:
    """Load what ranks a plan, and with `search` what finds one. Returns whether it compiled."""
    announcer = _Announcer(progress)
    with event.install_listener("numba:compile", announcer):
        _load(search)
    return announcer.compiled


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
