"""The paper's EVNS, its three ablations and its four baselines."""

from collections.abc import Callable
from functools import partial

import numpy as np

from rss.model.network import Flags, Indices, SupplyNetwork
from rss.model.objective import Objective
from rss.paper.methods import baselines, evns, genetic
from rss.paper.methods.problem import Problem
from rss.paper.methods.run import Run
from rss.progress import Progress, silent

_SEARCHES: dict[str, Callable[[Problem, Run], None]] = {
    **{name: partial(evns.search, improve=step) for name, step in evns.VARIANTS.items()},
    "degree": baselines.by_degree,
    "betweenness": baselines.by_betweenness,
    "ga": genetic.search,
    "greedy1": baselines.reverse_greedy,
}
METHODS = tuple(_SEARCHES)


def search(
    method: str,
    network: SupplyNetwork,
    objective: Objective,
    *,
    k: int | None,
    budget: float | None,
    include: Flags,
    exclude: Flags,
    rng: np.random.Generator,
    time_limit: float | None,
    progress: Progress = silent,
) -> tuple[Indices, str]:
    """The suppliers that a method picks, those in `include` among them, and why it stopped.

    `include` counts against `k` and `budget`, and must fit them.
    """
    with Run(rng, time_limit, progress) as run:
        problem = Problem(network, objective, k=k, budget=budget, forced=include, barred=exclude)
        _SEARCHES[method](problem, run)
    chosen = problem.suppliers[run.best] if run.best else np.empty(0, np.int64)
    return np.union1d(np.flatnonzero(include), chosen), run.stop_reason
