"""Load the compiled parts of the search for whom to help, before its clock runs.

numba loads a kernel from its cache, or compiles it, when it is first called. So each is called here
once, on a model with one candidate, one need and one gate.
"""

from functools import cache

import numpy as np

from rss.progress import Progress
from rss.solver.jit import warm_up
from rss.solver.selection.annealing.markov_chain import new_chain
from rss.solver.selection.annealing.neighbourhood import (
    LpSolution,
    annealing_neighbourhoods,
    tabu_and_annealing_neighbourhoods,
)
from rss.solver.selection.arrays import arrays_of
from rss.solver.selection.beliefs import BeliefPropagation
from rss.solver.selection.bound import LinearRelaxation
from rss.solver.selection.greedy import pruned, ranked
from rss.solver.selection.model import SelectionModel, incidence
from rss.solver.selection.reduce import reduced
from rss.solver.selection.simplex import load_highs
from rss.solver.selection.state import empty_state


def load_kernels(progress: Progress, *, search: bool, dense: bool = False) -> bool:
    """Load the kernels that rank a plan, and return whether any kernel had to be compiled.

    Args:
        progress: Is told if there is a wait for the compiler.
        search: Whether to load those that find a plan too.
        dense: Whether the search needs the tabu search too, as only a dense model does.
    """
    return warm_up("selection", lambda: _call_kernels(search, dense), progress)


@cache
def _call_kernels(search: bool, dense: bool) -> None:
    """Call each kernel that is wanted, once in a process."""
    model = _smallest_model()
    arrays = arrays_of(model)
    ranked(arrays)
    pruned(arrays, np.ones(1, bool))
    if not search:
        return

    budget = 1
    rng = np.random.default_rng(0)
    load_highs()
    reduced(model)
    LinearRelaxation(model, budget).improve()
    BeliefPropagation(model, budget, price=1.0, picks=1.0, rng=rng).advance(1.0)

    state = empty_state(arrays)
    lp = LpSolution(candidate_values=np.ones(1), gate_values=np.ones(1), price=1.0)
    make_neighbourhoods = tabu_and_annealing_neighbourhoods if dense else annealing_neighbourhoods
    for neighbourhood in make_neighbourhoods(arrays, state, budget, lp):
        neighbourhood.take_steps(arrays, state, new_chain(arrays, budget, rng), 0)


def _smallest_model() -> SelectionModel:
    """Return a model in which one candidate covers the one input of one gate."""
    first = np.zeros(1, np.int64)
    nothing = np.zeros(0, np.int64)
    return SelectionModel(
        suppliers=first,
        cost=np.ones(1, np.int64),
        need_worth=np.ones(1),
        gate_worth=np.ones(1),
        covers=incidence(first, first, (1, 1)),
        inputs=incidence(first, first, (1, 1)),
        feeds=incidence(nothing, nothing, (1, 1)),
    )
