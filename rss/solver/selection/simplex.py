"""One warm linear program for all nodes of a proof, and bounds that do not rest on its accuracy.

HiGHS only suggests prices. Each bound is worked out here, by weak duality and with a margin for
rounding, so a wrong or unfinished answer from HiGHS makes a proof longer but never false.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from rss.model.network import Numbers
from rss.solver.selection.mip import Mip
from rss.solver.selection.params import PROOF

_ROUNDING = 2.0**-52  # twice the relative error of one operation
_HUGE = 1e50  # higher prices might overflow


class Prices(NamedTuple):
    """No point within the box is worth more than `bound`.

    Each unit by which a column leaves its better end lowers that by the size of its `profit`.
    """

    bound: float
    profit: Numbers
    point: Numbers  # where the simplex ended; only a hint


@cache
def load_highs() -> tuple[Any, Any]:
    """The module and its solver class."""
    try:
        import highspy

        return highspy, highspy.Highs
    except ImportError:  # OR-Tools brings its own HiGHS, after which highspy may fail to load
        from scipy.optimize._highspy import _core

        return _core, _core._Highs


class Simplex:
    """The last `equations` rows hold with equality. `work` counts as that of the search does."""

    def __init__(self, mip: Mip, equations: int) -> None:
        self._mip, self._inequalities = mip, len(mip.limits) - equations
        self._columns = columns = csr_array(mip.rows.T)
        self._sizes = abs(mip.rows)
        self._roundings = int(np.diff(columns.indptr).max()) + 4  # on the way of any one term
        self._scale = PROOF.objective_scale / (mip.worth.max() or 1.0)
        self._step_work = PROOF.work_per_row * len(mip.limits) + PROOF.work_per_entry * columns.nnz
        self.work = self.programs = self.iterations = 0

        module, solver = load_highs()
        self._highs, self._status = solver(), module.HighsModelStatus
        for name, value in {
            "output_flag": False,
            "presolve": "off",
            "solver": "simplex",
            "simplex_dual_edge_weight_strategy": 1,  # Devex, which starts at once from any basis
            "simplex_scale_strategy": 0,  # nearly all entries are 1 or -1
            "simplex_iteration_limit": max(PROOF.batch // self._step_work, PROOF.least_batch),
        }.items():
            self._highs.setOptionValue(name, value)
        count, rows = len(mip.worth), mip.rows
        self._low, self._high = np.zeros(count), np.ones(count)
        self._highs.addVars(count, self._low, self._high)
        self._highs.changeColsCost(
            count, np.arange(count, dtype=np.int32), -self._scale * mip.worth
        )
        least = np.r_[np.full(self._inequalities, -np.inf), mip.limits[self._inequalities :]]
        self._highs.addRows(
            len(least), least, mip.limits, rows.nnz, rows.indptr[:-1], rows.indices, rows.data
        )

    def solve(
        self, low: Numbers, high: Numbers, basis: Any, cutoff: float, stop: Callable[[], bool]
    ) -> Prices | None:
        """Stops early once the bound is under `cutoff`. None if `stop` said so first."""
        highs, status = self._highs, self._status
        changed = np.flatnonzero((low != self._low) | (high != self._high)).astype(np.int32)
        self._low, self._high = low.copy(), high.copy()
        highs.changeColsBounds(len(changed), changed, low[changed], high[changed])
        if basis is not None and basis.valid:
            highs.setBasis(basis)
        self.programs += 1
        # HiGHS perturbs the objective, so it may stop too soon: then it goes on to the end.
        for enough in (-self._scale * cutoff + PROOF.cutoff_margin, np.inf):
            highs.setOptionValue("objective_bound", enough)
            while (ended := self._iterate()) == status.kIterationLimit:
                if stop():
                    return None
            solution = highs.getSolution()
            point, duals = np.nan_to_num(solution.col_value), np.array(solution.row_dual)
            if len(point) != len(low) or len(duals) != len(self._mip.limits):
                return Prices(np.inf, 0 * low, low)
            if ended == status.kInfeasible and self._is_empty():
                return Prices(-np.inf, 0 * low, point)
            bound, profit = self._bound(self._mip.worth, duals / -self._scale)
            if bound < cutoff or ended != status.kObjectiveBound:
                break
        return Prices(bound, profit, point)

    def basis(self) -> Any:
        return self._highs.getBasis()

    def _iterate(self) -> Any:
        self._highs.run()
        iterations = max(self._highs.getInfoValue("simplex_iteration_count")[1], 0)
        self.iterations += iterations
        self.work += (iterations + PROOF.setup_iterations) * self._step_work + PROOF.work_per_call
        return self._highs.getModelStatus()

    def _is_empty(self) -> bool:
        """Farkas: at some prices, even an objective of 0 has a bound under 0."""
        _, found, ray = self._highs.getDualRay()
        return bool(found) and self._bound(0 * self._mip.worth, -np.array(ray))[0] < 0

    def _bound(self, worth: Numbers, prices: Numbers) -> tuple[float, Numbers]:
        """Holds for any prices. The margin also covers the error in any one profit."""
        prices = np.nan_to_num(prices).clip(-_HUGE, _HUGE)
        prices[: self._inequalities].clip(0, out=prices[: self._inequalities])
        profit, limits = worth - self._columns @ prices, self._mip.limits
        terms = np.r_[prices * limits, profit * np.where(profit > 0, self._high, self._low)]
        size = (np.abs(prices) * (limits + self._sizes @ self._high)).sum() + worth.sum()
        margin = 2 * self._roundings * _ROUNDING * float(size)
        return math.fsum(terms[terms != 0].tolist()) + margin, profit
