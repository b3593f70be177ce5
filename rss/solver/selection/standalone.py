"""The search and the bound for a `Model` that another analysis has built.

Nothing outside this folder should need more of it than `Model` and these functions.
"""

from dataclasses import dataclass

import numpy as np

from rss.model.network import Indices, Numbers
from rss.progress import Progress, silent
from rss.solver.clock import Clock
from rss.solver.selection.annealing.tabu_moves import is_dense
from rss.solver.selection.arrays import arrays_of
from rss.solver.selection.bound import Relaxation
from rss.solver.selection.greedy import ranked
from rss.solver.selection.kernels import load_kernels
from rss.solver.selection.model import Model
from rss.solver.selection.reduce import reduced
from rss.solver.selection.search import Search
from rss.solver.selection.state import adopt, empty_state, state_of


@dataclass(frozen=True)
class Solution:
    picks: Indices  # entries of `Model.suppliers`, in greedy order
    bound: float  # on the value of any plan within the budget


def solve_model(
    model: Model,
    budget: int,
    *,
    method: str = "evns",
    seed: int = 0,
    base: float = 0.0,
    effort: float = 1.0,
    time_limit: float | None = None,
    progress: Progress = silent,
) -> Solution:
    """The best plan found. `base`, the objective of no plan, only shows in the progress.

    With no plan every need must be unmet, and worths must have passed through `on_grid`.
    `effort` scales the work of the annealing.
    """
    nothing = Solution(np.empty(0, np.int64), 0.0)
    if not (model.total and budget and len(model.cost)):
        return nothing
    load_kernels(progress, search=True)
    clock, model = Clock(time_limit, progress), _attainable(model)
    if not model.total:
        return nothing
    model = reduced(model)
    clock.wait_for(lambda: load_kernels(progress, search=True, dense=is_dense(model)))
    search = Search(model, budget, clock, seed, base, effort)
    clock.watch(lambda: search.run(method))
    if clock.interrupted:
        raise KeyboardInterrupt
    chosen = model.only(search.plan)
    picks = chosen.suppliers[ranked(arrays_of(chosen))[0]] if search.value else chosen.suppliers
    return Solution(picks, search.bound)


def _attainable(model: Model) -> Model:
    """Without the needs and gates that all the candidates together leave unmet."""
    best = state_of(arrays_of(model), np.ones(len(model.cost), bool))
    return model.within(best.supply > 0, best.missing == 0)


def need_prices(model: Model, picks: int, progress: Progress = silent) -> tuple[Numbers, float]:
    """Dual prices of the needs, and a constant, for a model whose candidates each cost 1.

    A candidate earns the prices of the needs that it covers. No plan is worth more than the
    constant plus the `picks` highest earnings, even with candidates that the model leaves out.
    """
    load_kernels(progress, search=True)
    relaxation = Relaxation(model, picks)
    while not relaxation.is_settled:
        relaxation.improve()
    earned = np.sort(model.covers @ relaxation.need_prices)[::-1]
    return relaxation.need_prices, relaxation.raw_bound - float(earned[:picks].sum())


def values_alone(model: Model, progress: Progress = silent) -> Numbers:
    """The value of each candidate as a plan of its own."""
    values = np.zeros(len(model.cost))
    if not (model.total and len(values)):
        return values
    load_kernels(progress, search=False)
    arrays = arrays_of(model)
    state, plan = empty_state(arrays), np.zeros(len(values), bool)
    for candidate in range(len(values)):
        plan[candidate - 1], plan[candidate] = False, True
        adopt(arrays, state, plan)
        values[candidate] = state.totals[0]["value"]
    return values
