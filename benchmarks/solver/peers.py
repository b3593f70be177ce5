"""The plain model in HiGHS and in CP-SAT, each in a process of its own: they cannot share one.

The model has a variable for each orphaned product, each unfilled manufacturer and each stopped
supplier that sells such a product. It uses none of the code in rss.solver.
"""

import json
import multiprocessing
import time
from dataclasses import astuple, dataclass
from functools import partial
from pathlib import Path

import numpy as np
from instances import Instance
from programs import in_cp_sat, in_highs
from scipy.sparse import block_array, csr_array, eye_array

from rss.model.evaluation import evaluate_stop

# CP-SAT's parameters, or None for HiGHS, whose branch and bound uses one core. On two cores,
# CP-SAT's defaults prove none of the targeted cases in 100 s; it needs the full LP.
SETTINGS = {
    "HiGHS": None,
    "CP-SAT, 1 worker": {"num_workers": 1, "linearization_level": 2},
    "CP-SAT, 2 workers": {"num_workers": 2, "subsolvers": ["max_lp"]},
}
# A large model needs the neighbourhood searches that come with eight workers.
LARGE_SETTINGS = {"HiGHS": None, "CP-SAT, 8 workers": {"num_workers": 8}}
_PATIENCE = 60  # seconds past its limit, for building the model too, before a peer is given up on


@dataclass(frozen=True)
class Result:
    objective: float  # recomputed from the peer's picks
    found_after: float  # seconds in the solver, without building the model
    seconds: float  # the same until it ended
    proven: bool


class Peers:
    """Runs a peer and records the result, so that a later benchmark may `reuse` it."""

    def __init__(self, record: Path, *, reuse: bool) -> None:
        self._record, self._reuse = record, reuse
        self._results = json.loads(record.read_text()) if record.exists() else {}

    def run(self, peer: str, instance: Instance, time_limit: float) -> Result:
        key = (
            f"{peer}; {instance.name}; cascade {instance.cascade}; {time_limit:g} s; find and prove"
        )
        if not (self._reuse and key in self._results):
            self._results[key] = astuple(_run_apart(peer, instance, time_limit))
            self._record.parent.mkdir(exist_ok=True)
            self._record.write_text(json.dumps(self._results, indent=1))
        return Result(*self._results[key])


def _run_apart(peer: str, instance: Instance, time_limit: float) -> Result:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        running = pool.apply_async(_solve, (peer, instance, time_limit))
        try:
            return running.get(time_limit + _PATIENCE)
        except multiprocessing.TimeoutError:
            return Result(_objective(instance, []), 0.0, time_limit + _PATIENCE, False)


def _objective(instance: Instance, picks) -> float:
    down = instance.network.disrupted.copy()
    down[picks] = False
    return evaluate_stop(instance.network, instance.objective, down).metrics.objective


def _solve(peer: str, instance: Instance, time_limit: float) -> Result:
    network = instance.network
    damage = instance.objective.damage(network)
    products, makers = np.flatnonzero(damage.orphaned), np.flatnonzero(damage.unfilled)
    sold = network.supplies[:, products]
    stopped = np.flatnonzero(~damage.operating & (np.diff(sold.indptr) > 0))
    firm = network.same_firm[stopped] if instance.cascade else np.full(len(stopped), -1)
    starved = np.flatnonzero(np.isin(firm, makers))

    def pointing(targets):
        places = (np.arange(len(targets)), np.searchsorted(makers, targets))
        return csr_array((np.ones(len(targets)), places), shape=(len(targets), len(makers)))

    rows = block_array(
        [
            [csr_array(network.disrupted[stopped][None, :].astype(float)), None, None],
            [-sold[stopped].T, eye_array(len(products)), None],
            [None, -eye_array(len(products)), pointing(network.required_by[products])],
            [eye_array(len(stopped), format="csr")[starved], None, -pointing(firm[starved])],
        ],
        format="csr",
    )
    limits = np.r_[instance.k, np.zeros(rows.shape[0] - 1)]
    product_worth, maker_worth = instance.objective.worth(network)
    worth = np.r_[np.zeros(len(stopped)), product_worth[products], maker_worth[makers]]
    whole = np.rint(worth / product_worth.min())  # exact here: 27 products to a manufacturer
    setting = (SETTINGS | LARGE_SETTINGS)[peer]
    solve = partial(_cp_sat, setting) if setting else _highs
    values, *outcome = solve(whole, rows, limits, time_limit)
    picks = stopped[np.flatnonzero(np.array(values[: len(stopped)]) > 0.5)]
    if network.disrupted[picks].sum() > instance.k:
        raise AssertionError(f"{peer} picked too many suppliers")
    return Result(_objective(instance, picks), *outcome)


def _highs(worth, rows, limits, time_limit):
    import highspy

    highs = in_highs(worth, rows, limits, mip_rel_gap=0.0, time_limit=time_limit)
    found_after, started = {}, time.perf_counter()
    highs.cbMipImprovingSolution.subscribe(
        lambda event: found_after.setdefault(
            round(-event.data_out.objective_function_value), time.perf_counter() - started
        )
    )
    highs.run()
    seconds, solution = time.perf_counter() - started, highs.getSolution()
    proven = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    found = found_after[max(found_after)] if found_after else seconds
    return solution.col_value if solution.value_valid else [], found, seconds, proven


def _cp_sat(setting, worth, rows, limits, time_limit):
    from ortools.sat.python import cp_model

    model, solver = in_cp_sat(worth, rows, limits, max_time_in_seconds=time_limit, **setting)

    class Watch(cp_model.CpSolverSolutionCallback):
        found_after = time_limit

        def on_solution_callback(self):
            self.found_after = self.wall_time

    status = solver.solve(model, watch := Watch())
    values = list(solver.response_proto.solution)
    return values, watch.found_after, solver.wall_time, status == cp_model.OPTIMAL
