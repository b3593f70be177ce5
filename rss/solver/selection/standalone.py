"""The search and the bound for a `SelectionModel` that another analysis has built.

The choice of new sources is such an analysis: its candidates are supply edges that could be added.
Nothing outside this folder should need more of it than `model.py` and these functions.

A model must meet two conditions. With no picks, every need is unmet. And its worths have passed
through `on_grid`.
"""

from dataclasses import dataclass

import numpy as np

from rss.model.network import Indices, Numbers
from rss.model.question import SearchSettings
from rss.progress import Progress, silent
from rss.solver.clock import Clock
from rss.solver.selection.arrays import arrays_of
from rss.solver.selection.bound import LinearRelaxation
from rss.solver.selection.greedy import ranked
from rss.solver.selection.kernels import load_kernels
from rss.solver.selection.model import SelectionModel
from rss.solver.selection.reduce import reduced
from rss.solver.selection.search import SelectionSearch
from rss.solver.selection.state import adopt, empty_state, state_of, value_of


@dataclass(frozen=True)
class ModelSolution:
    """The best plan that was found for a model.

    Attributes:
        picks: The picks' entries in the model's `suppliers`, in greedy order.
        bound: No plan within the budget is worth more.
    """

    picks: Indices
    bound: float


def solve_model(
    model: SelectionModel,
    budget: int,
    settings: SearchSettings | None = None,
    *,
    base: float = 0.0,
    effort: float = 1.0,
    progress: Progress = silent,
) -> ModelSolution:
    """Search for the best plan of a model. Ctrl-C raises KeyboardInterrupt.

    Args:
        model: The model.
        budget: The most that the picks may cost, in the model's units.
        settings: The method, which is one of our own, the seed and the time limit.
        base: The objective with no picks. It only shows in the progress.
        effort: A factor on the usual work of the annealing.
        progress: Is told what the search is doing.
    """
    no_picks = ModelSolution(np.empty(0, np.int64), 0.0)
    if not (model.total and budget and len(model.cost)):
        return no_picks
    load_kernels(progress, search=True)
    settings = settings or SearchSettings()
    clock = Clock(settings.time_limit, progress)
    model = _attainable_part(model)
    if not model.total:
        return no_picks

    model = reduced(model)
    clock.wait_for(lambda: load_kernels(progress, search=True, dense=model.is_dense))
    search = SelectionSearch(model, budget, clock, settings.seed, base, effort)
    clock.watch(lambda: search.run(settings.method))
    if clock.interrupted:
        raise KeyboardInterrupt

    chosen = model.only(search.plan)
    if not search.value:
        return ModelSolution(chosen.suppliers, search.bound)
    order, _ = ranked(arrays_of(chosen))
    return ModelSolution(chosen.suppliers[order], search.bound)


def _attainable_part(model: SelectionModel) -> SelectionModel:
    """Drop the needs and gates that even all the candidates together leave unmet or closed."""
    with_all = state_of(arrays_of(model), np.ones(len(model.cost), bool))
    return model.within(with_all.supply > 0, with_all.missing == 0)


def need_prices(
    model: SelectionModel, picks: int, progress: Progress = silent
) -> tuple[Numbers, float]:
    """Return dual prices of the needs, and a constant, for a model whose candidates each cost 1.

    A candidate *earns* the prices of the needs that it covers. No plan with this many picks is
    worth more than the constant plus the highest earnings of that many candidates. That holds even
    with candidates that the model leaves out.
    """
    load_kernels(progress, search=True)
    relaxation = LinearRelaxation(model, picks)
    while not relaxation.is_settled:
        relaxation.improve()
    earnings = np.sort(model.covers @ relaxation.need_prices)[::-1]
    constant = relaxation.raw_bound - float(earnings[:picks].sum())
    return relaxation.need_prices, constant


def values_alone(model: SelectionModel, progress: Progress = silent) -> Numbers:
    """Return, for each candidate, the value of the plan in which it is the only pick."""
    values = np.zeros(len(model.cost))
    if not (model.total and len(values)):
        return values
    load_kernels(progress, search=False)
    arrays = arrays_of(model)
    state = empty_state(arrays)
    plan = np.zeros(len(values), bool)
    for candidate in range(len(values)):
        plan[candidate] = True
        adopt(arrays, state, plan)
        values[candidate] = value_of(state)
        plan[candidate] = False
    return values
