"""An upper bound on the value of any plan, from the linear relaxation of the model.

The model is a 0-1 program (see `program_of`): maximise `worth @ x` with `rows @ x <= limits`. For
any prices y >= 0 on its rows, weak duality gives the bound

    y @ limits + sum(max(worth - y @ rows, 0)).

That is computed from the prices alone, so it holds however early the search for good prices is
stopped. The search is the primal-dual hybrid gradient method (PDHG), with diagonal step sizes,
Halpern anchoring and restarts. One step is

    x' = clip(x + step / weight x (worth - y @ rows), 0, 1)
    y' = max(y + step x weight x (rows @ (2 x' - x) - limits), 0)

after which x moves to 2 x' - x and y to 2 y' - y. Both are then pulled back towards their *anchor*,
the point of the last restart, by 1 / (steps since then + 2).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from rss.model.network import Numbers, rows_of
from rss.solver.jit import Links, helper, kernel, links_of, row_entries
from rss.solver.selection.model import TOLERANCE, SelectionModel
from rss.solver.selection.params import BOUND

_BUDGET_ROW = 0


@dataclass(frozen=True)
class ZeroOneProgram:
    """Maximise `worth @ x` with `rows @ x <= limits`, where each x is 0 or 1."""

    worth: Numbers
    rows: csr_array
    limits: Numbers


def program_of(model: SelectionModel, budget: int, mean_cost: float) -> ZeroOneProgram:
    """Write a model as a 0-1 program, which the bound relaxes and the proof solves.

    The columns are the candidates, then the needs, then the gates. The rows are, in this order:

        for the budget:             sum of cost x candidate <= budget
        for each need:              need <= sum of the candidates and gates that meet it
        for each input of a gate:   gate <= need

    A cycle of gates may hold itself up, just as it does in a cascade. The budget's row is divided
    by `mean_cost`, so that its entries are near 1 like all the others.
    """
    candidate_count, need_count = model.covers.shape
    first_need = candidate_count
    first_gate = candidate_count + need_count
    needs = np.arange(need_count)
    need_row = 1 + needs
    input_row = 1 + need_count + np.arange(model.inputs.nnz)

    blocks = [  # Each has rows, columns, and the factor or factors that stand there.
        (np.full(candidate_count, _BUDGET_ROW), np.arange(candidate_count), model.cost / mean_cost),
        (need_row, first_need + needs, 1.0),
        (need_row[model.covers.indices], rows_of(model.covers), -1.0),
        (need_row[model.feeds.indices], first_gate + rows_of(model.feeds), -1.0),
        (input_row, first_gate + rows_of(model.inputs), 1.0),
        (input_row, first_need + model.inputs.indices, -1.0),
    ]
    row = np.concatenate([rows for rows, _, _ in blocks]).astype(np.int32)
    column = np.concatenate([columns for _, columns, _ in blocks]).astype(np.int32)
    factor = np.concatenate([np.full(len(rows), factors) for rows, _, factors in blocks])

    worth = np.r_[np.zeros(candidate_count), model.need_worth, model.gate_worth]
    limits = np.r_[budget / mean_cost, np.zeros(need_count + len(input_row))]
    matrix = csr_array((factor, (row, column)), shape=(len(limits), len(worth)))
    return ZeroOneProgram(worth, matrix, limits)


def objective_step(worths: Numbers) -> float:
    """Return a step of which every worth is a multiple, but for rounding, or 0 if there is none.

    The value of every plan is then a multiple too, so a bound can be rounded down to one. The
    worths 0.2, 0.3 and 0.5 have the step 0.1, and a bound of 0.77 becomes 0.7.
    """
    if not worths.any():
        return 0.0
    total = float(worths.sum())
    least = float(worths[worths > 0].min())
    for parts in range(1, BOUND.finest_step + 1):
        step = total / round(total * parts / least)  # About least / parts, with less rounding.
        if step < 1e3 * TOLERANCE:
            break
        nearest_multiples = np.rint(worths / step) * step
        if np.abs(worths - nearest_multiples).sum() < TOLERANCE / 4:
            return step
    return 0.0


class _Iterates(NamedTuple):
    """One side of the method: the primal variables x, or the dual variables y.

    The gradient of this side is `offset - matrix @ (the other side's variables)`.

    Attributes:
        matrix: Where that matrix has entries. It has a row for each variable of this side.
        factors: The values of those entries.
        offset: The gradient's constant part.
        step: For each variable, 1 / the sum of the absolute values in its row.
        point: Where the next step starts. It may lie outside the variables' limits.
        anchor: The point of the last restart.
        latest: Where the last step led, within the variables' limits: x' or y'.
        reflected: 2 x `latest` - the point before.
    """

    matrix: Links
    factors: Numbers
    offset: Numbers
    step: Numbers
    point: Numbers
    anchor: Numbers
    latest: Numbers
    reflected: Numbers


class LinearRelaxation:
    """The relaxation of one model under one budget. `bound` always holds, and `improve` lowers it.

    Attributes:
        raw_bound: The lowest bound so far, before it is rounded down to a possible value. The
            other attributes belong to the prices that gave it.
        price: The price of one unit of the budget.
        need_prices: The price of each need. A candidate *earns* those of the needs that it covers.
        reduced_profit: For each candidate, what it earns less price x cost. Good plans mostly
            consist of candidates for which this is near 0 or above.
    """

    def __init__(self, model: SelectionModel, budget: int) -> None:
        """Start with all prices at 0."""
        self._model = model
        self._budget = budget
        self._cost = model.cost.astype(float)
        self._program = program_of(model, budget, float(self._cost.mean()))
        self._primal = _iterates_at_zero(csr_array(self._program.rows.T), self._program.worth)
        self._dual = _iterates_at_zero(-self._program.rows, -self._program.limits)
        # The higher this is, the longer the dual steps and the shorter the primal ones.
        self._weight = model.total / len(model.need_worth)
        self._objective_step = objective_step(np.r_[model.need_worth, model.gate_worth])
        self._steps = 0
        self._steps_since_restart = 0
        self.raw_bound = np.inf
        self._update_bound()

    @property
    def bound(self) -> float:
        """The most that a plan within the budget can be worth."""
        step = self._objective_step
        if not step:
            return self.raw_bound
        whole_steps = (self.raw_bound + TOLERANCE) // step
        return whole_steps * step + TOLERANCE / 4

    @property
    def candidate_values(self) -> Numbers:
        """How much of each candidate the relaxation takes, from 0 to 1."""
        return self._primal.latest[: len(self._cost)]

    @property
    def gate_values(self) -> Numbers:
        """How far the relaxation opens each gate, from 0 to 1."""
        first_gate = len(self._cost) + len(self._model.need_worth)
        return self._primal.latest[first_gate:]

    @property
    def is_settled(self) -> bool:
        """Whether further steps are not worth their work."""
        if self._steps < BOUND.least_steps:
            return False
        primal_value = float((self._program.worth * self._primal.latest).sum())
        is_close = abs(self.raw_bound - primal_value) <= BOUND.precision * self.raw_bound
        most_steps = min(BOUND.most_steps, BOUND.most_work / self._program.rows.nnz)
        return is_close or self._steps >= most_steps

    def improve(self) -> None:
        """Take one batch of steps, and keep the new prices if they give a lower bound."""
        _take_steps(self._primal, self._dual, self._weight, self._steps_since_restart, BOUND.batch)
        self._steps += BOUND.batch
        self._steps_since_restart += BOUND.batch
        self._update_bound()
        if self._steps_since_restart >= BOUND.restart_share * self._steps:
            self._restart()

    def _restart(self) -> None:
        """Anchor both sides where they are, and give longer steps to the one that moved further."""
        primal_distance = _squared_distance_from_anchor(self._primal)
        dual_distance = _squared_distance_from_anchor(self._dual)
        if primal_distance > 0 and dual_distance > 0:
            balanced_weight = (dual_distance / primal_distance) ** 0.5
            self._weight = (self._weight * balanced_weight) ** 0.5
        self._steps_since_restart = 0
        for side in (self._primal, self._dual):
            side.anchor[:] = side.latest
            side.point[:] = side.latest

    def _update_bound(self) -> None:
        """Work out the bound of the latest prices, and keep them if it is the lowest so far.

        The budget's price is not taken from the iteration. With all other rows priced, what is
        left is a fractional knapsack, whose best price is known.
        """
        prices = self._dual.latest.copy()
        prices[_BUDGET_ROW] = 0
        profit = self._program.worth - prices @ self._program.rows
        earned = profit[: len(self._cost)]
        other_profit = profit[len(self._cost) :]  # Of the needs and the gates.

        price = _knapsack_price(earned, self._cost, self._budget)
        reduced_profit = earned - price * self._cost
        bound = price * self._budget + reduced_profit[reduced_profit > 0].sum()
        bound += other_profit[other_profit > 0].sum()
        # This margin is far more than the rounding error of those sums.
        bound += 1e-13 * (earned.sum() + prices.sum() + price * self._budget + self._model.total)
        if bound < self.raw_bound:
            self.raw_bound = float(bound)
            self.price = price
            self.reduced_profit = reduced_profit
            self.need_prices = prices[1 : 1 + len(self._model.need_worth)]


def _knapsack_price(earned: Numbers, cost: Numbers, budget: int) -> float:
    """Return earned / cost of the best candidate that no longer fits, or 0 if all of them fit."""
    best_first = np.argsort(-earned / cost)
    fitting = int(np.searchsorted(np.cumsum(cost[best_first]), budget, side="right"))
    if fitting == len(cost):
        return 0.0
    first_left_out = best_first[fitting]
    return float(earned[first_left_out] / cost[first_left_out])


def _iterates_at_zero(matrix: csr_array, offset: Numbers) -> _Iterates:
    """Set up one side of the method, with all its variables at 0."""
    matrix.sort_indices()
    row_sums = abs(matrix).sum(axis=1)
    return _Iterates(
        matrix=links_of(matrix),
        factors=matrix.data,
        offset=offset.copy(),
        step=1 / np.maximum(row_sums, 1e-9),
        point=np.zeros(len(offset)),
        anchor=np.zeros(len(offset)),
        latest=np.zeros(len(offset)),
        reflected=np.zeros(len(offset)),
    )


def _squared_distance_from_anchor(side: _Iterates) -> float:
    """Return how far one side has moved since the last restart, in the norm of its step sizes."""
    return float(((side.latest - side.anchor) ** 2 / side.step).sum())


@kernel
def _take_steps(
    primal: _Iterates, dual: _Iterates, weight: float, steps_since_restart: int, count: int
) -> None:
    """Take this many steps of the method in the module's docstring."""
    for step in range(steps_since_restart, steps_since_restart + count):
        pull = 1 / (step + 2)
        _move_one_side(primal, dual.point, 1 / weight, 1.0, pull)
        _move_one_side(dual, primal.reflected, weight, np.inf, pull)


@helper
def _move_one_side(
    side: _Iterates, other: Numbers, scale: float, ceiling: float, pull: float
) -> None:
    """Move each variable up its gradient, reflect it, and pull it towards its anchor.

    Args:
        side: The variables to move.
        other: The other side's variables, at which the gradient is taken.
        scale: The factor on this side's step sizes.
        ceiling: The variables' upper limit. Their lower limit is 0.
        pull: The share of the way to the anchor.
    """
    for variable in range(len(side.point)):
        gradient = side.offset[variable]
        for entry in row_entries(side.matrix, variable):
            gradient -= side.factors[entry] * other[side.matrix.to[entry]]
        point = side.point[variable]
        latest = min(max(point + scale * side.step[variable] * gradient, 0.0), ceiling)
        reflected = 2 * latest - point
        side.latest[variable] = latest
        side.reflected[variable] = reflected
        side.point[variable] = reflected + pull * (side.anchor[variable] - reflected)
