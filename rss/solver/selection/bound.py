"""An upper bound from the linear relaxation, by a first-order method that can stop at any time.

For any dual prices y >= 0, weak duality gives the bound y @ limits + sum(max(worth - y @ rows, 0)).
It is computed from the prices alone, so it never rests on convergence. The iteration is the
primal-dual hybrid gradient (PDHG) with diagonal steps, Halpern anchoring and restarts.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from rss.model.network import Numbers
from rss.solver.jit import Links, helper, kernel, links, span
from rss.solver.selection.mip import mip_of
from rss.solver.selection.model import TOLERANCE, Model
from rss.solver.selection.params import BOUND


class _Variables(NamedTuple):
    """The primal variables (one per column of the MIP) or the dual ones (one per row)."""

    entries: Links
    values: Numbers
    offset: Numbers  # gradient = offset - matrix @ (the other side's variables)
    step: Numbers  # 1 / the absolute sum of the variable's entries
    point: Numbers
    anchor: Numbers
    latest: Numbers  # the last point that lay within the variables' limits
    reflected: Numbers  # 2 x latest - point


class Relaxation:
    """`bound` holds at all times, and `improve` lowers it.

    `price` is the dual price of a unit of budget. A candidate's `reduced_profit` is what it earns
    at the dual prices, less price x cost. What it earns is the sum of the `need_prices` it covers.
    """

    def __init__(self, model: Model, budget: int) -> None:
        self._model, self._budget, self._cost = model, budget, model.cost.astype(float)
        self._mip = mip = mip_of(model, budget, unit=float(self._cost.mean()))
        self._columns = _variables(csr_array(mip.rows.T), mip.worth)
        self._rows = _variables(-mip.rows, -mip.limits)
        self._weight = model.total / len(model.need_worth)  # dual against primal steps
        self._objective_step = objective_step(np.r_[model.need_worth, model.gate_worth])
        self._age = self._steps = 0
        self.raw_bound = np.inf
        self._read_prices()

    @property
    def bound(self) -> float:
        """Where all worths are multiples of one step, so is the value of the best plan."""
        if not self._objective_step:
            return self.raw_bound
        return (
            self.raw_bound + TOLERANCE
        ) // self._objective_step * self._objective_step + TOLERANCE / 4

    @property
    def candidate_values(self) -> Numbers:
        """How much of each candidate the relaxation takes, from 0 to 1."""
        return self._columns.latest[: len(self._cost)]

    @property
    def gate_values(self) -> Numbers:
        """How far it opens each gate."""
        return self._columns.latest[len(self._cost) + len(self._model.need_worth) :]

    @property
    def is_settled(self) -> bool:
        """Whether further steps are not worth their work."""
        if self._steps < BOUND.least_steps:
            return False
        value = float((self._mip.worth * self._columns.latest).sum())
        close = abs(self.raw_bound - value) <= BOUND.precision * self.raw_bound
        return close or self._steps >= min(BOUND.most_steps, BOUND.most_work / self._mip.rows.nnz)

    def improve(self) -> None:
        _iterate(self._columns, self._rows, self._weight, self._age, BOUND.batch)
        self._age += BOUND.batch
        self._steps += BOUND.batch
        self._read_prices()
        if self._age >= BOUND.restart_share * self._steps:
            moved, repriced = (
                float(((side.latest - side.anchor) ** 2 / side.step).sum())
                for side in (self._columns, self._rows)
            )
            if moved > 0 and repriced > 0:
                self._weight = (self._weight * (repriced / moved) ** 0.5) ** 0.5
            self._anchor()

    def _anchor(self) -> None:
        self._age = 0
        for side in (self._columns, self._rows):
            side.point[:] = side.anchor[:] = side.latest

    def _read_prices(self) -> None:
        """Price every row but the budget, which leaves a fractional knapsack."""
        cost, prices = self._cost, self._rows.latest.copy()
        prices[0] = 0
        profit = self._mip.worth - prices @ self._mip.rows
        earned, rest = profit[: len(cost)], profit[len(cost) :]
        order = np.argsort(-earned / cost)
        fitting = int(np.searchsorted(np.cumsum(cost[order]), self._budget, side="right"))
        price = float(earned[order[fitting]] / cost[order[fitting]]) if fitting < len(cost) else 0.0
        reduced_profit = earned - price * cost
        bound = (
            price * self._budget + reduced_profit[reduced_profit > 0].sum() + rest[rest > 0].sum()
        )
        # Far more than the rounding error of these sums.
        bound += 1e-13 * (earned.sum() + prices.sum() + price * self._budget + self._model.total)
        if bound < self.raw_bound:
            self.raw_bound, self.price, self.reduced_profit = float(bound), price, reduced_profit
            self.need_prices = prices[1 : 1 + len(self._model.need_worth)]


def objective_step(worths: Numbers) -> float:
    """A step of which every worth is a multiple, but for rounding; 0 if there is none."""
    if not worths.any():
        return 0.0
    total, least = float(worths.sum()), float(worths[worths > 0].min())
    for parts in range(1, BOUND.finest_step + 1):
        step = total / round(total * parts / least)
        if step < 1e3 * TOLERANCE:
            break
        if np.abs(worths - np.rint(worths / step) * step).sum() < TOLERANCE / 4:
            return step
    return 0.0


def _variables(matrix: csr_array, offset: Numbers) -> _Variables:
    matrix.sort_indices()
    step = 1 / np.maximum(abs(matrix).sum(axis=1), 1e-9)
    return _Variables(links(matrix), matrix.data, offset.copy(), step, *np.zeros((4, len(offset))))


@kernel
def _iterate(columns: _Variables, rows: _Variables, weight: float, age: int, steps: int) -> None:
    for step in range(age, age + steps):
        _move(columns, rows.point, 1 / weight, 1.0, 1 / (step + 2))
        _move(rows, columns.reflected, weight, np.inf, 1 / (step + 2))


@helper
def _move(side: _Variables, other: Numbers, scale: float, ceiling: float, pull: float) -> None:
    for i in range(len(side.point)):
        slope = side.offset[i]
        for entry in span(side.entries, i):
            slope -= side.values[entry] * other[side.entries.to[entry]]
        side.latest[i] = min(max(side.point[i] + scale * side.step[i] * slope, 0.0), ceiling)
        side.reflected[i] = 2 * side.latest[i] - side.point[i]
        side.point[i] = side.reflected[i] + pull * (side.anchor[i] - side.reflected[i])
