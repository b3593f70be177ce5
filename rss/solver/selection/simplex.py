"""The linear programs of a proof, with bounds that do not rest on the solver's accuracy.

All branches of a proof share one program, and differ only in the limits of its columns. So HiGHS
keeps that program, and starts each branch from the basis of its parent.

HiGHS only suggests prices y for the rows. Each bound is worked out here, by weak duality and with a
margin for rounding:

    profit = worth - y @ rows
    bound = y @ limits + sum over the columns of profit x (high if profit > 0 else low)

That holds for any prices. A wrong or unfinished answer from HiGHS makes a proof longer, but never
false.
"""

import math
from collections.abc import Callable
from functools import cache
from types import ModuleType
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.sparse import csr_array

from rss.model.network import Numbers
from rss.solver.selection.bound import ZeroOneProgram
from rss.solver.selection.params import SIMPLEX

HighsObject: TypeAlias = Any  # HiGHS ships without types.

_ROUNDING = 2.0**-52  # Twice the relative error of one operation.
_HIGHEST_PRICE = 1e50  # Higher prices might overflow.
_DEVEX = 1
_NO_SCALING = 0


class BoxBound(NamedTuple):
    """What one linear program has shown about a box: a lower and an upper limit on each column.

    Attributes:
        bound: No point within the box is worth more.
        profit: For each column. One with a positive profit is best at its upper limit, and one
            with a negative profit at its lower limit. Each unit by which it leaves that limit
            lowers the bound by the size of its profit.
        point: Where the simplex method ended. It is only a hint.
    """

    bound: float
    profit: Numbers
    point: Numbers


@cache
def load_highs() -> tuple[ModuleType, HighsObject]:
    """Import HiGHS, and return its module and its solver class."""
    try:
        import highspy
    except ImportError:
        # OR-Tools brings a HiGHS library of its own, and once a program has imported that, highspy
        # may fail to load. SciPy holds the same solver, but its public `linprog` cannot start from
        # a basis. So this is the one place that uses a private module of SciPy.
        from scipy.optimize._highspy import _core

        return _core, _core._Highs
    return highspy, highspy.Highs


class WarmSimplex:
    """The relaxation of one program, to be solved for one box after another.

    Attributes:
        work: The work so far, in the units of the rest of the search.
        programs: How many boxes it has been given.
    """

    def __init__(self, program: ZeroOneProgram, equations: int) -> None:
        """Hand the program to HiGHS. Its last `equations` rows must hold with equality."""
        self.work = 0
        self.programs = 0
        self._program = program
        self._inequalities = len(program.limits) - equations
        self._columns = csr_array(program.rows.T)
        self._absolute_rows = abs(program.rows)
        # The most operations, each with its rounding, that lead to any one term of a bound.
        self._roundings = int(np.diff(self._columns.indptr).max()) + 4
        self._scale = SIMPLEX.objective_scale / (program.worth.max() or 1.0)
        self._iteration_work = (
            SIMPLEX.work_per_row * len(program.limits) + SIMPLEX.work_per_entry * program.rows.nnz
        )
        self._low = np.zeros(len(program.worth))
        self._high = np.ones(len(program.worth))

        module, solver_class = load_highs()
        self._statuses = module.HighsModelStatus
        self._highs = solver_class()
        self._set_options()
        self._pass_program()

    def _set_options(self) -> None:
        """Set HiGHS up for many short runs of the simplex method."""
        batch = max(SIMPLEX.batch // self._iteration_work, SIMPLEX.least_batch)
        set_option = self._highs.setOptionValue
        set_option("output_flag", False)
        set_option("presolve", "off")
        set_option("solver", "simplex")
        set_option("simplex_dual_edge_weight_strategy", _DEVEX)  # It starts at once from any basis.
        set_option("simplex_scale_strategy", _NO_SCALING)  # Nearly all entries are 1 or -1.
        set_option("simplex_iteration_limit", batch)

    def _pass_program(self) -> None:
        """Give HiGHS the columns and the rows. It minimises, so the worths change their sign."""
        program = self._program
        count = len(program.worth)
        self._highs.addVars(count, self._low, self._high)
        all_columns = np.arange(count, dtype=np.int32)
        self._highs.changeColsCost(count, all_columns, -self._scale * program.worth)

        rows = program.rows
        least = program.limits.copy()
        least[: self._inequalities] = -np.inf
        self._highs.addRows(
            len(least), least, program.limits, rows.nnz, rows.indptr[:-1], rows.indices, rows.data
        )

    def basis(self) -> HighsObject:
        """Return the present basis, from which a later box can start."""
        return self._highs.getBasis()

    def solve(
        self,
        low: Numbers,
        high: Numbers,
        basis: HighsObject | None,
        cutoff: float,
        stop: Callable[[], bool],
    ) -> BoxBound | None:
        """Bound the value of the points in a box, or return None if `stop` says so first.

        Args:
            low: Each column's lower limit.
            high: Each column's upper limit.
            basis: Where to start, or None to go on from the last box.
            cutoff: Any bound under this will do, so the simplex method may end there.
            stop: Asked between two batches of iterations.
        """
        self._set_box(low, high)
        if basis is not None and basis.valid:
            self._highs.setBasis(basis)
        self.programs += 1

        # HiGHS perturbs the objective, so it may stop at the cutoff before the true bound is under
        # it. A second run then goes on to the end.
        scaled_cutoff = -self._scale * cutoff + SIMPLEX.cutoff_margin
        for objective_bound in (scaled_cutoff, np.inf):
            self._highs.setOptionValue("objective_bound", objective_bound)
            status = self._run(stop)
            if status is None:
                return None
            solution = self._highs.getSolution()
            point = np.nan_to_num(solution.col_value)
            duals = np.array(solution.row_dual)
            if len(point) != len(low) or len(duals) != len(self._program.limits):
                return BoxBound(np.inf, np.zeros_like(low), low)  # HiGHS gave no answer.
            if status == self._statuses.kInfeasible and self._is_box_empty():
                return BoxBound(-np.inf, np.zeros_like(low), point)
            bound, profit = self._safe_bound(self._program.worth, duals / -self._scale)
            if bound < cutoff or status != self._statuses.kObjectiveBound:
                break
        return BoxBound(bound, profit, point)

    def _set_box(self, low: Numbers, high: Numbers) -> None:
        """Tell HiGHS the limits that differ from those of the last box."""
        differs = (low != self._low) | (high != self._high)
        changed = np.flatnonzero(differs).astype(np.int32)
        self._low = low.copy()
        self._high = high.copy()
        self._highs.changeColsBounds(len(changed), changed, low[changed], high[changed])

    def _run(self, stop: Callable[[], bool]) -> HighsObject | None:
        """Run HiGHS batch by batch. Return its final status, or None if `stop` says so first."""
        while True:
            self._highs.run()
            _, reported_iterations = self._highs.getInfoValue("simplex_iteration_count")
            iterations = max(reported_iterations, 0) + SIMPLEX.setup_iterations
            self.work += iterations * self._iteration_work + SIMPLEX.work_per_call
            status = self._highs.getModelStatus()
            if status != self._statuses.kIterationLimit:
                return status
            if stop():
                return None

    def _is_box_empty(self) -> bool:
        """Check the claim of HiGHS that no point of the box meets the rows.

        By Farkas' lemma that is so if, at some prices, even an objective of 0 has a bound under 0.
        """
        _, has_ray, ray = self._highs.getDualRay()
        if not has_ray:
            return False
        bound, _ = self._safe_bound(np.zeros_like(self._program.worth), -np.array(ray))
        return bound < 0

    def _safe_bound(self, worth: Numbers, prices: Numbers) -> tuple[float, Numbers]:
        """Return the bound on `worth @ x` in the box that these prices give, and the profits.

        Any prices will do. The bound's margin also covers the error in any one profit.
        """
        prices = np.nan_to_num(prices).clip(-_HIGHEST_PRICE, _HIGHEST_PRICE)
        inequality_prices = prices[: self._inequalities]
        inequality_prices.clip(0, out=inequality_prices)

        limits = self._program.limits
        profit = worth - self._columns @ prices
        better_limit = np.where(profit > 0, self._high, self._low)
        terms = np.r_[prices * limits, profit * better_limit]
        bound = math.fsum(terms[terms != 0].tolist())

        row_sizes = limits + self._absolute_rows @ self._high
        size_of_all_terms = float((np.abs(prices) * row_sizes).sum() + worth.sum())
        margin = 2 * self._roundings * _ROUNDING * size_of_all_terms
        return bound + margin, profit
