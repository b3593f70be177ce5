"""Proofs: hand the model and the best plan so far to HiGHS."""

import contextlib
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import vstack

from rss.arguments import argument
from rss.errors import RssError
from rss.model.network import Flags, Indices
from rss.solver import highs
from rss.solver.clock import Clock
from rss.solver.selection.arrays import arrays_of
from rss.solver.selection.mip import mip_of
from rss.solver.selection.model import Model, incidence
from rss.solver.selection.params import PROOF
from rss.solver.selection.state import state_of

_QUICK = {
    "mip_max_nodes": PROOF.quick_nodes,
    "mip_heuristic_effort": 0.0,
    "mip_allow_restart": False,
}


def prove(
    model: Model,
    budget: int,
    start: Flags,
    clock: Clock,
    report: Callable[[Flags | None, float], None],
    *,
    quick: bool,
) -> None:
    """Report better plans and bounds until one meets the other, or until a `quick` try is over.

    Costs are rounded down, which keeps every bound valid. If HiGHS then ends on a plan that is
    over the true budget, a cover inequality cuts that plan off and HiGHS starts again.
    """
    unit = int(np.gcd.reduce(model.cost))
    if budget // unit > PROOF.cost_levels:
        unit = budget // PROOF.cost_levels
    mip = mip_of(replace(model, cost=model.cost // unit), budget // unit)
    rows, limits = mip.rows, mip.limits
    state = state_of(arrays_of(model), start)
    last = start

    def receive(solution: Flags | None, bound: float) -> None:
        nonlocal last
        if solution is not None:
            last = solution[: len(start)]
        report(last if solution is not None and model.spent(last) <= budget else None, bound)

    while not clock.is_up():
        problem = {
            "worth": mip.worth,
            "rows": (rows.indptr, rows.indices, rows.data),
            "limits": limits,
            "start": np.r_[start, state.supply > 0, state.missing == 0].astype(float),
            "options": _QUICK | {"time_limit": max(clock.left(), 0.0)} if quick else {},
        }
        if quick and _loads_here():
            highs.run(problem, receive)
        else:
            _run_in_process(problem, receive, clock)
        if model.spent(last) <= budget or (
            quick and len(limits) > len(mip.limits) + PROOF.quick_cuts
        ):
            return
        cut = _cover_cut(model, last, budget)
        rows = vstack([rows, incidence(0 * cut, cut, (1, rows.shape[1]))], format="csr")
        limits, last = np.r_[limits, len(cut) - 1], start


def _cover_cut(model: Model, plan: Flags, budget: int) -> Indices:
    """The fewest picks of the plan that together exceed the budget: not all can be taken."""
    picks = np.flatnonzero(plan)
    picks = picks[np.argsort(-model.cost[picks])]
    return picks[: np.argmax(np.cumsum(model.cost[picks]) > budget) + 1]


def _loads_here() -> bool:
    """OR-Tools brings its own HiGHS, after which highspy may fail to load."""
    try:
        import highspy  # noqa: F401
    except ImportError:
        return False
    return True


def _run_in_process(problem: dict[str, Any], report: highs.Report, clock: Clock) -> None:
    """On a large model HiGHS overruns its time limit by far, but a process can be ended."""
    pipe = subprocess.PIPE
    command = [sys.executable, "-P", highs.__file__]
    child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True)
    with contextlib.suppress(BrokenPipeError), child, ThreadPoolExecutor(1) as pool:
        talk = pool.submit(_talk, child.stdin, child.stdout, problem, report)
        while not (talk.done() or clock.is_up()):
            wait([talk], 0.02)
        if not talk.done():
            child.kill()
        elif talk.result() or child.wait():
            assert child.stderr
            cause = child.stderr.read().decode(errors="replace").strip().rpartition("\n")[2]
            other = argument("method", "evns")
            raise RssError(f"HiGHS stopped ({cause or 'out of memory?'}). Use {other}.")


def _talk(to_child: Any, from_child: Any, problem: dict[str, Any], report: highs.Report) -> None:
    with contextlib.suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        pickle.dump(problem, to_child)
        to_child.flush()
        while True:
            report(*pickle.load(from_child))
