"""Run one of the paper's methods, given by the name that `--method` takes."""

from collections.abc import Callable
from functools import partial

import numpy as np

from rss.model.network import Indices
from rss.paper.methods import baselines, evns, genetic
from rss.paper.methods.problem import Problem
from rss.paper.methods.run import Run

SEARCHES: dict[str, Callable[[Problem, Run], None]] = {
    **{name: partial(evns.search, improve=step) for name, step in evns.VARIANTS.items()},
    "degree": baselines.by_degree,
    "betweenness": baselines.by_betweenness,
    "ga": genetic.search,
    "greedy1": baselines.reverse_greedy,
}


def run_method(method: str, problem: Problem, run: Run) -> Indices:
    """Return the network's positions of the suppliers that a method picks, the forced among them.

    Afterwards `run.stop_reason` says why the method ended.
    """
    with run:
        SEARCHES[method](problem, run)
    chosen = problem.suppliers[np.array(run.best, np.int64)]
    return np.union1d(problem.forced, chosen)
