"""A day-indexed model in HiGHS and in CP-SAT, each in a process of its own.

It needs whole days, full shares and two tiers, and uses none of the code in rss.solver.
done[s, t] says that the help for supplier s has finished by day t, and runs[m, t] that
manufacturer m loses at most t days. Only suppliers of products that run out have variables.
"""

import multiprocessing
import time
from dataclasses import dataclass

import numpy as np
from cases import Case
from programs import in_cp_sat, in_highs
from scipy.sparse import csr_array

from rss.model.days import days_of
from rss.model.objective import Objective

# Each peer's settings. Of those that we tried, these two of each gave the best plan or bound.
PEERS = {
    "HiGHS": {},
    "HiGHS, interior point": {"mip_lp_solver": "ipm"},
    "CP-SAT, 8 workers": {"num_workers": 8},
    "CP-SAT, 2 workers": {"num_workers": 2, "subsolvers": ["max_lp"]},
}
_PATIENCE = 120  # seconds past its limit, for building the model too


@dataclass(frozen=True)
class Answer:
    lost_value: float  # recomputed from the peer's schedule
    least_lost_value: float
    seconds: float  # in the solver


def run(peer: str, case: Case, time_limit: float) -> Answer:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply_async(_solve, (peer, case, time_limit)).get(time_limit + _PATIENCE)


def _solve(peer: str, case: Case, time_limit: float) -> Answer:
    network, horizon, teams = case.network, case.asked["horizon"], case.asked["teams"]
    objective, back = Objective(0, False, horizon), days_of(network).back.copy()
    unaided, days = objective.outage(network), network.help_days.astype(int)
    late = np.flatnonzero(unaided.late > 0)
    sources = {p: network.sources[[p]].indices for p in late}
    last = {}  # the last day on which a supplier's return is of use
    for p in late:
        for s in sources[p]:
            last[s] = max(last.get(s, 0), int(unaided.late[p] + network.stock_days[p]) - 1)
    done = [("done", s, t) for s in last for t in range(days[s], last[s] + 1)]
    runs = [("runs", m, t) for m, lost in enumerate(unaided.lost) for t in range(int(lost))]
    column = {key: place for place, key in enumerate(done + runs)}

    rows = []  # (terms, limit), each term a variable and its factor
    for _, s, t in done:
        if t < last[s]:
            rows.append(([(("done", s, t), 1), (("done", s, t + 1), -1)], 0))
    for t in range(horizon):  # at work on day t: done by t + days, but not by t
        terms = [(("done", s, min(t + days[s], last[s])), 1) for s in last if t < last[s]]
        rows.append((terms + [(("done", s, t), -1) for s in last if t < last[s]], teams))
    for p in late:
        for t in range(int(unaided.late[p])):
            supplied = [(("done", s, t + int(network.stock_days[p])), -1) for s in sources[p]]
            rows.append(([(("runs", network.required_by[p], t), 1), *supplied], 0))
    row, place, factor = np.array(
        [
            (i, column[key], f)
            for i, (terms, _) in enumerate(rows)
            for key, f in terms
            if key in column
        ]
    ).T
    matrix = csr_array((factor.astype(float), (row, place)), shape=(len(rows), len(column)))
    worth = np.r_[np.zeros(len(done)), [network.value_per_day[m] for _, m, _ in runs]]
    limits = np.array([limit for _, limit in rows], float)
    solve = _highs if peer.startswith("HiGHS") else _cp_sat
    values, most, seconds = solve(worth, matrix, limits, time_limit, PEERS[peer])
    for (_, s, t), value in zip(done, values, strict=False):
        if value > 0.5:
            back[s] = min(back[s], t)
    outage = objective.outage(network, days_of(network).with_back(back))
    lost = float(network.value_per_day @ outage.lost)
    return Answer(lost, max(worth.sum() - most, 0), seconds)


def _highs(worth, rows, limits, time_limit, settings):
    highs = in_highs(worth, rows, limits, time_limit=time_limit, **settings)
    started = time.perf_counter()
    highs.run()
    seconds, solution = time.perf_counter() - started, highs.getSolution()
    values = solution.col_value if solution.value_valid else []
    return values, -highs.getInfo().mip_dual_bound, seconds


def _cp_sat(worth, rows, limits, time_limit, settings):
    from ortools.sat.python import cp_model

    model, solver = in_cp_sat(worth, rows, limits, max_time_in_seconds=time_limit, **settings)
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    most = solver.best_objective_bound if found else np.inf
    return list(solver.response_proto.solution), most, solver.wall_time
