"""A linear program that is built in blocks, and solved on HiGHS for several aims in turn."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from rss.errors import RssError
from rss.messages import rationing as messages
from rss.model.network import Indices, Numbers

# HiGHS takes a price under 1e-7 for 0. Costs are scaled so that this is 1e-11 of the greatest.
_GREATEST_COST = 1e4
_LEAST_PRICE = 1e-7
# With more variables than this for each row, HiGHS' presolve takes longer than its simplex.
_WIDE = 10


class LinearProgram:
    """Variables from 0 to a bound, and rows of the form: the sum of its terms <= its limit."""

    def __init__(self) -> None:
        """Start with no variables and no rows."""
        self.variable_count = 0
        self._row_count = 0
        self._most: list[Numbers] = []
        self._limits: list[Numbers] = []
        self._term_rows: list[Indices] = []
        self._term_variables: list[Indices] = []
        self._factors: list[Numbers] = []

    def add_variables(self, most: Numbers) -> Indices:
        """Add a variable for each upper bound, and return their numbers in the same shape."""
        numbers = self.variable_count + np.arange(most.size).reshape(most.shape)
        self.variable_count += most.size
        self._most.append(most.ravel())
        return numbers

    def add_rows(self, limits: Numbers) -> Indices:
        """Add a row with no terms for each limit, and return their numbers."""
        numbers = self._row_count + np.arange(len(limits))
        self._row_count += len(limits)
        self._limits.append(limits)
        return numbers

    def add_terms(self, rows: ArrayLike, variables: ArrayLike, factors: ArrayLike) -> None:
        """Add factor x variable to each row. The three are broadcast against each other."""
        rows, variables, factors = np.broadcast_arrays(rows, variables, factors)
        self._term_rows.append(rows.ravel())
        self._term_variables.append(variables.ravel())
        self._factors.append(factors.ravel())

    def minimise(self, aims: Sequence[Numbers]) -> Numbers:
        """Minimise each aim in turn, among the solutions that are best for those before it.

        The best solutions are those that leave no slack in a bound or a row that has a price
        (complementary slackness). Holding these tight keeps the earlier aim exactly, which a
        further row with a tolerance would not.

        Args:
            aims: For each aim, the cost of each variable.

        Raises:
            RssError: HiGHS found no optimum.
        """
        from scipy.optimize import linprog

        positions = (np.concatenate(self._term_rows), np.concatenate(self._term_variables))
        shape = (self._row_count, self.variable_count)
        matrix = csr_array((np.concatenate(self._factors), positions), shape=shape)
        limits = np.concatenate(self._limits)
        least = np.zeros(self.variable_count)
        most = np.concatenate(self._most)
        is_tight = np.zeros(self._row_count, bool)
        presolves = self.variable_count <= _WIDE * self._row_count

        for costs in aims:
            tight = np.flatnonzero(is_tight)
            loose = np.flatnonzero(~is_tight)
            solve = partial(
                linprog,
                costs * (_GREATEST_COST / (np.abs(costs).max() or 1)),
                A_ub=matrix[loose],
                b_ub=limits[loose],
                A_eq=matrix[tight],
                b_eq=limits[tight],
                bounds=np.column_stack([least, most]),
                method="highs",
            )
            found = solve(options={"presolve": presolves})
            if presolves and not found.success:  # it may take rows that just fit for infeasible
                found = solve(options={"presolve": False})
            if not found.success:
                raise RssError(messages.rationing_was_not_solved(found.message))
            is_tight[loose] = found.ineqlin.marginals < -_LEAST_PRICE
            most = np.where(found.lower.marginals > _LEAST_PRICE, least, most)
            least = np.where(found.upper.marginals < -_LEAST_PRICE, most, least)
        return np.clip(found.x, least, most)
