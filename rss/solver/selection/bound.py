"""An upper bound from the linear relaxation, by a first-order method that can stop at any time.

Any non-negative prices for the rows give a valid bound, so the bound is computed here from the
prices alone and never rests on the iteration having converged. The iteration is the primal-dual
hybrid gradient with diagonal steps, Halpern anchoring and restarts.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from rss.model.network import Numbers
from rss.solver.jit import Links, helper, kernel, links, span
from rss.solver.selection.model import TOLERANCE, Model
from rss.solver.selection.program import program_for

_STEPS = 50  # between two looks at the bound
_LEAST_STEPS, _MOST_STEPS, _MOST_WORK = 300, 3_000, 1.5e8
_FINEST_GRAIN = 10  # parts of the least worth
_PRECISION = 1e-3
_RESTART_SHARE = 0.3  # restart once the anchor is older than this share of all steps


class _Side(NamedTuple):
    """The columns, or the rows, of the program with their variables."""

    entries: Links
    values: Numbers
    offset: Numbers
    step: Numbers
    point: Numbers
    anchor: Numbers
    latest: Numbers  # the last point that lay within the variables' limits
    mirrored: Numbers


class Relaxation:
    """`bound` holds at all times, and `improve` lowers it."""

    def __init__(self, model: Model, room: int) -> None:
        self._model, self._room, self._cost = model, room, model.cost.astype(float)
        self._program = program = program_for(model, room, unit=float(self._cost.mean()))
        self._columns = _side(csr_array(program.rows.T), program.worth)
        self._rows = _side(-program.rows, -program.limits)
        self._weight = model.total / len(model.need_worth)  # of prices against shares
        self._grain = _grain(np.r_[model.need_worth, model.gate_worth])
        self._age = self._steps = 0
        self.raw_bound = np.inf
        self._read_prices()

    @property
    def bound(self) -> float:
        """Where all worths are multiples of one grain, so is the value of the best plan."""
        if not self._grain:
            return self.raw_bound
        return (self.raw_bound + TOLERANCE) // self._grain * self._grain + TOLERANCE / 4

    @property
    def shares(self) -> Numbers:
        """How much of each candidate the relaxation takes."""
        return self._columns.latest[: len(self._cost)]

    @property
    def openness(self) -> Numbers:
        """How far it opens each gate."""
        return self._columns.latest[len(self._cost) + len(self._model.need_worth) :]

    @property
    def is_settled(self) -> bool:
        """Whether further steps are not worth their work."""
        if self._steps < _LEAST_STEPS:
            return False
        value = float((self._program.worth * self._columns.latest).sum())
        close = abs(self.raw_bound - value) <= _PRECISION * self.raw_bound
        return close or self._steps >= min(_MOST_STEPS, _MOST_WORK / self._program.rows.nnz)

    def improve(self) -> None:
        _iterate(self._columns, self._rows, self._weight, self._age, _STEPS)
        self._age += _STEPS
        self._steps += _STEPS
        self._read_prices()
        if self._age >= _RESTART_SHARE * self._steps:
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
        profit = self._program.worth - prices @ self._program.rows
        earned, rest = profit[: len(cost)], profit[len(cost) :]
        order = np.argsort(-earned / cost)
        fitting = int(np.searchsorted(np.cumsum(cost[order]), self._room, side="right"))
        price = float(earned[order[fitting]] / cost[order[fitting]]) if fitting < len(cost) else 0.0
        surplus = earned - price * cost
        bound = price * self._room + surplus[surplus > 0].sum() + rest[rest > 0].sum()
        # Far more than the rounding error of these sums.
        bound += 1e-13 * (earned.sum() + prices.sum() + price * self._room + self._model.total)
        if bound < self.raw_bound:
            self.raw_bound, self.price, self.surplus = float(bound), price, surplus


def _grain(worths: Numbers) -> float:
    """A step of which every worth is a multiple, but for rounding; 0 if there is none."""
    total, least = float(worths.sum()), float(worths[worths > 0].min())
    for parts in range(1, _FINEST_GRAIN + 1):
        grain = total / round(total * parts / least)
        if grain < 1e3 * TOLERANCE:
            break
        if np.abs(worths - np.rint(worths / grain) * grain).sum() < TOLERANCE / 4:
            return grain
    return 0.0


def _side(matrix: csr_array, offset: Numbers) -> _Side:
    matrix.sort_indices()
    step = 1 / np.maximum(abs(matrix).sum(axis=1), 1e-9)
    return _Side(links(matrix), matrix.data, offset.copy(), step, *np.zeros((4, len(offset))))


@kernel
def _iterate(columns: _Side, rows: _Side, weight: float, age: int, steps: int) -> None:
    for step in range(age, age + steps):
        _move(columns, rows.point, 1 / weight, 1.0, 1 / (step + 2))
        _move(rows, columns.mirrored, weight, np.inf, 1 / (step + 2))


@helper
def _move(side: _Side, other: Numbers, scale: float, ceiling: float, pull: float) -> None:
    for i in range(len(side.point)):
        slope = side.offset[i]
        for entry in span(side.entries, i):
            slope -= side.values[entry] * other[side.entries.to[entry]]
        side.latest[i] = min(max(side.point[i] + scale * side.step[i] * slope, 0.0), ceiling)
        side.mirrored[i] = 2 * side.latest[i] - side.point[i]
        side.point[i] = side.mirrored[i] + pull * (side.anchor[i] - side.mirrored[i])
