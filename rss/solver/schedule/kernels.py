"""Load the compiled parts of the search for a schedule, before its clock runs.

numba loads a kernel from its cache, or compiles it, when it is first called. So each is called here
once, on a model with one job, one need and one line.
"""

from functools import cache

import numpy as np
from scipy.sparse import csr_array

from rss.progress import Progress
from rss.solver.jit import warm_up
from rss.solver.schedule.annealing import Favourites, anneal
from rss.solver.schedule.beam import BeamSearch
from rss.solver.schedule.board import BoardTask, anneal_board, empty_board, weights_at
from rss.solver.schedule.bound import LagrangianBound
from rss.solver.schedule.greedy import pruned, state_after
from rss.solver.schedule.model import ScheduleModel
from rss.solver.schedule.proof import new_tree, try_branches
from rss.solver.schedule.queues import queues_of
from rss.solver.schedule.state import arrays_of


def load_kernels(progress: Progress, *, search: bool) -> bool:
    """Load the kernels that tidy an order, and with `search` those that find one.

    Returns:
        Whether any had to be compiled.
    """
    return warm_up("schedule", lambda: _call_kernels(search), progress)


@cache
def _call_kernels(search: bool) -> None:
    """Call each kernel that is wanted on a tiny model, so that numba loads or compiles it."""
    model = _smallest_model()
    arrays = arrays_of(model)
    order = np.zeros(1, np.int64)
    pruned(arrays, order, teams=1)
    if not search:
        return
    state = state_after(arrays, order, teams=1)
    queues = queues_of(arrays, state, order, teams=1, budget=0, seed=0)
    anneal(arrays, state, queues, Favourites(order, model.days), 0, 1.0, 0.0)
    lagrangian = LagrangianBound(model, teams=1, budget=0, stake=1.0, finish=model.days)
    lagrangian.improve(steps=1, done=0.0)
    board = empty_board(model, lagrangian, BoardTask(1, 0, order, stake_per_pick=1.0), seed=0)
    anneal_board(arrays, state, board, 0, weights_at(0.0, 1.0))
    tree = new_tree(arrays, teams=1, budget=0, cutoff=0.0)
    try_branches(arrays, lagrangian.regrets(), tree, 0, 0.0)
    BeamSearch(arrays, teams=1, must_stop=lambda: True).search(width=1, to_beat=0.0)


def _smallest_model() -> ScheduleModel:
    """Return a model in which a job of one day meets the one need of one line."""
    first = np.zeros(1, np.int64)
    return ScheduleModel(
        suppliers=first,
        days=np.ones(1),
        cost=np.zeros(1, np.int64),
        price=np.zeros(1),
        back=np.full(1, 2.0),
        sources=csr_array([[1.0, 0.0]]),
        delay=np.zeros(1),
        flows_until=np.zeros(1),
        line=first,
        gap=np.ones(1),
        stock=np.zeros(1),
        latest=np.full(1, 2.0),
        need_worth=np.zeros(1),
        floor=np.zeros(1),
        line_worth=np.ones(1),
        line_totals=np.ones((1, 3)),
        cycle=first,
        fixed_loss=0.0,
    )
