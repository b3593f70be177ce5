"""Branch and bound, which splits first on *how many* gates open.

The relaxation likes to open many gates a little. Once their number is whole, it rules out all
but one or two numbers, and few gates are left in doubt. Each plan is a point of the program: its
picks, the needs that it meets, the gates that it opens, and the numbers of its gates and picks.
A *node* is a box of such points.
"""

import heapq
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array

from rss.model.network import Flags, Numbers
from rss.solver.selection.bound import objective_step
from rss.solver.selection.mip import Mip, mip_of
from rss.solver.selection.model import TOLERANCE, Model
from rss.solver.selection.params import PROOF
from rss.solver.selection.simplex import Prices, Simplex

_GATE_COUNT, _PICK_COUNT = -2, -1  # the last two columns


class _Node(NamedTuple):
    bound: float
    low: Numbers
    high: Numbers
    basis: Any = None  # of its parent, unless the simplex is still there


class Proof:
    """Looks for a plan that is worth more than `floor()`, which may rise between any two steps.

    `offer` gets plans within the budget, and must raise the floor to at least their value.
    """

    def __init__(
        self,
        model: Model,
        budget: int,
        bound: float,
        floor: Callable[[], float],
        offer: Callable[[Flags], None],
    ) -> None:
        self._model, self._floor, self._offer = model, floor, offer
        self._budget = budget - budget % int(np.gcd.reduce(model.cost))
        mip, most = _with_counts(model, self._budget)
        self.simplex = Simplex(mip, equations=2)
        self._picks = slice(len(model.cost))
        self._gates = slice(len(model.cost) + len(model.need_worth), _GATE_COUNT)
        self._impact = np.zeros(len(most))  # a guess at how far a split there moves the bound
        self._impact[self._picks] = np.diff(model.covers.indptr)
        self._impact[self._gates] = np.diff(model.inputs.indptr + model.feeds.indptr) ** 2.0
        self._step = objective_step(mip.worth)
        self._dive = [_Node(bound, 0 * most, most)]  # the last is next
        self._waiting: list[tuple[float, int, _Node]] = []  # a heap, the highest bound first
        self._most_waiting = PROOF.waiting_columns // len(most)
        self._root: tuple[float, int] | None = None  # its bound, and the work that it took

    @property
    def bound(self) -> float:
        """On the value of any plan, or the floor if that is higher."""
        nodes = [*self._dive, *(node for *_, node in self._waiting[:1])]
        bound = max((node.bound for node in nodes), default=-math.inf)
        if bound < self._cutoff():
            return self._floor()
        if self._step:
            bound = (bound + TOLERANCE) // self._step * self._step + TOLERANCE / 2
        return max(bound, self._floor())

    def may_end_within(self, work: float) -> bool:
        """A forecast: each doubling of the work closes about the same share of the gap."""
        if self.simplex.work >= work:
            return False
        if self._root is None or self.simplex.programs < PROOF.least_programs:
            return True
        first_bound, first_work = self._root
        doublings, most = (math.log2(w / first_work) for w in (self.simplex.work, work))
        closed, gap = first_bound - self.bound, first_bound - self._cutoff()
        return closed * most * PROOF.optimism >= gap * doublings

    def advance(self, stop: Callable[[], bool]) -> None:
        """Dive from the node with the highest bound, again and again, until told to stop."""
        while (self._dive or self._waiting) and not stop():
            if not self._dive:
                self._dive.append(heapq.heappop(self._waiting)[-1])
            node, children = self._dive[-1], []
            if node.bound >= self._cutoff():
                self._dive[-1] = node._replace(basis=None)
                prices = self.simplex.solve(node.low, node.high, node.basis, self._cutoff(), stop)
                if prices is None:
                    return
                self._root = self._root or (min(node.bound, prices.bound), self.simplex.work)
                children = self._children(node, prices)
            if children and len(self._waiting) < self._most_waiting:
                later = children.pop(0)
                heapq.heappush(self._waiting, (-later.bound, -self.simplex.programs, later))
            self._dive[-1:] = children

    def _cutoff(self) -> float:
        """The least that a plan above the floor can be worth."""
        floor, step = self._floor(), self._step
        if not step:
            return floor
        return max(floor, ((floor - TOLERANCE / 4) // step + 1) * step - TOLERANCE / 2)

    def _children(self, node: _Node, prices: Prices) -> list[_Node]:
        """None, or two that hold each better plan of the node. The more promising comes last."""
        picks, point, profit = self._picks, prices.point, prices.profit
        doubt = np.abs(point - np.rint(point))
        if prices.bound >= self._cutoff() and (doubt[self._gates] <= PROOF.gate_doubt).all():
            self._offer(self._rounded(point[picks]))
        if (slack := prices.bound - self._cutoff()) < 0:
            return []
        # Reduced-cost fixing: how far from its better end a column can be in a better plan.
        reach = np.floor(slack / np.maximum(np.abs(profit), 1e-200))
        low = np.where(profit > 0, np.maximum(node.low, node.high - reach), node.low)
        high = np.where(profit < 0, np.minimum(node.high, node.low + reach), node.high)
        free, taken = low < high, low[picks] > 0
        if self._model.spent(taken) > self._budget:  # exact, where the simplex has a tolerance
            return []
        if not free[picks].any():
            self._offer(taken)
            return []
        column = self._column_to_split(point, doubt * free, free)
        at = min(max(math.floor(point[column]), low[column]), high[column] - 1)
        under, over = high.copy(), low.copy()
        under[column], over[column] = at, at + 1
        boxes = [(low, under), (over, high)]
        later, first = boxes if point[column] - at > 0.5 else boxes[::-1]
        bound = min(node.bound, prices.bound)
        return [_Node(bound, *later, self.simplex.basis()), _Node(bound, *first)]

    def _column_to_split(self, point: Numbers, doubt: Numbers, free: Flags) -> int:
        columns = np.arange(len(point))
        for kind, least in (
            (columns[[_GATE_COUNT]], PROOF.whole),
            (columns[self._gates], PROOF.gate_doubt),
            (columns[[_PICK_COUNT]], PROOF.whole),
            (columns[self._picks], PROOF.whole),
        ):
            if len(doubtful := kind[doubt[kind] > least]):
                return int(doubtful[np.argmax(doubt[doubtful] * self._impact[doubtful])])
        # The point looks like a plan, but a near tie or a cost just over the budget keeps it open.
        undecided = np.flatnonzero(free[self._picks])
        return int(undecided[np.argmax(point[undecided] * self._model.cost[undecided])])

    def _rounded(self, shares: Numbers) -> Flags:
        """The candidates of which the relaxation takes most, as far as they fit."""
        plan, left = np.zeros(len(shares), bool), self._budget
        for pick in np.argsort(-shares, kind="stable")[: (shares > PROOF.rounding_share).sum()]:
            if (cost := int(self._model.cost[pick])) <= left:
                plan[pick], left = True, left - cost
        return plan


def _with_counts(model: Model, budget: int) -> tuple[Mip, Numbers]:
    """The program with a column and an equation for each count, and each column's upper limit."""
    mip = mip_of(model, budget, unit=float(model.cost.mean()))
    counted = np.zeros((2, len(mip.worth)))
    counted[_GATE_COUNT, len(model.cost) + len(model.need_worth) :] = model.gate_worth > 0
    counted[_PICK_COUNT, : len(model.cost)] = np.ptp(model.cost) > 0  # or the budget counts them
    rows = block_array([[mip.rows, None], [csr_array(counted), -eye_array(2)]], format="csr")
    most = np.r_[np.ones(len(mip.worth)), counted.sum(axis=1)]
    return Mip(np.r_[mip.worth, 0, 0], rows, np.r_[mip.limits, 0, 0]), most
