"""Load the compiled parts of the search before its clock runs."""

from functools import cache

import numpy as np

from rss.progress import Progress
from rss.solver.jit import warm_up
from rss.solver.selection.annealing.markov_chain import new_chain
from rss.solver.selection.annealing.neighbourhood import LpSolution, annealing, tabu_and_annealing
from rss.solver.selection.arrays import arrays_of
from rss.solver.selection.beliefs import Beliefs
from rss.solver.selection.bound import Relaxation
from rss.solver.selection.greedy import pruned, ranked
from rss.solver.selection.model import Model, incidence
from rss.solver.selection.reduce import reduced
from rss.solver.selection.simplex import load_highs
from rss.solver.selection.state import empty_state


def load_kernels(progress: Progress, *, search: bool, dense: bool = False) -> bool:
    """Load what ranks a plan, and with `search` what finds one. Returns whether it compiled.

    Only a `dense` model waits for the tabu search.
    """
    return warm_up(lambda: _call_kernels(search, dense), progress)


@cache
def _call_kernels(search: bool, dense: bool) -> None:
    one, first = np.ones(1, np.int64), np.zeros(1, np.int64)
    link, none = incidence(first, first, (1, 1)), incidence(first[:0], first[:0], (1, 1))
    model = Model(first, one, np.ones(1), np.ones(1), link, link, none)
    arrays, rng = arrays_of(model), np.random.default_rng(0)
    ranked(arrays)
    pruned(arrays, np.ones(1, bool))
    if search:
        load_highs()
        reduced(model)
        Relaxation(model, 1).improve()
        Beliefs(model, 1, 1.0, 1.0, rng).advance(1.0)
        state, lp = empty_state(arrays), LpSolution(np.ones(1), np.ones(1), 1.0)
        for neighbourhood in (tabu_and_annealing if dense else annealing)(arrays, state, 1, lp):
            neighbourhood.take_steps(arrays, state, new_chain(arrays, 1, rng), 0)
