"""Prove a plan optimal, or find a better one, by branch and bound.

Each plan is a point of the model's 0-1 program: its picks, the needs that it meets and the gates
that it opens. Two further columns count its open gates and its picks. A *branch* is a box of such
points, with a lower and an upper limit on each column. It is closed once its linear relaxation
shows that it holds no better plan. Otherwise it is split in two on one column.

The first split is on *how many* gates open. The relaxation likes to open many gates a little. Once
their number must be whole, it rules out all but one or two numbers, and few gates are left in
doubt. Then come single gates, the number of picks, and last single candidates.
"""

import heapq
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array

from rss.model.network import Flags, Numbers
from rss.solver.selection.bound import ZeroOneProgram, objective_step, program_of
from rss.solver.selection.model import TOLERANCE, SelectionModel
from rss.solver.selection.params import PROOF
from rss.solver.selection.simplex import BoxBound, HighsObject, WarmSimplex

# The last two columns.
_GATE_COUNT = -2
_PICK_COUNT = -1


class _Branch(NamedTuple):
    """A box of plans that is still open.

    Attributes:
        bound: No plan in it is worth more.
        low: Each column's lower limit.
        high: Each column's upper limit.
        basis: Where the simplex method ended for its parent, or None if it still stands there.
    """

    bound: float
    low: Numbers
    high: Numbers
    basis: HighsObject | None = None


class _WaitingBranch(NamedTuple):
    """An entry of the heap, which gives the highest bound first, and among equals the newest."""

    minus_bound: float
    minus_number: int
    branch: _Branch


class _FirstBound(NamedTuple):
    """The bound of the first linear program, and the work that it took."""

    bound: float
    work: int


class SelectionProof:
    """A branch and bound that can be paused, and goes on from a better plan if one turns up.

    It dives: after a split it goes on at once with the more promising half, and the other one
    waits. When a dive ends, the next starts from the waiting branch with the highest bound.

    Attributes:
        simplex: Solves the linear programs, and counts the work.
    """

    def __init__(
        self,
        model: SelectionModel,
        budget: int,
        bound: float,
        floor: Callable[[], float],
        offer: Callable[[Flags], None],
    ) -> None:
        """Start with one branch that holds every plan.

        Args:
            model: The model.
            budget: The most that a plan may cost.
            bound: A bound on every plan that is already known.
            floor: Returns the value to beat. It may rise between any two steps.
            offer: Is given plans within the budget. It must raise the floor to at least their
                value.
        """
        self._model = model
        self._floor = floor
        self._offer = offer
        # Every plan costs a multiple of the costs' greatest common divisor.
        self._budget = budget - budget % int(np.gcd.reduce(model.cost))
        program, highest = _program_with_counts(model, self._budget)
        self.simplex = WarmSimplex(program, equations=2)
        self._objective_step = objective_step(program.worth)

        self._candidate_columns = slice(len(model.cost))
        self._gate_columns = slice(len(model.cost) + len(model.need_worth), _GATE_COUNT)
        # For each column, a guess at how far a split there moves the bound.
        self._impact = np.zeros(len(highest))
        self._impact[self._candidate_columns] = np.diff(model.covers.indptr)
        links_of_gate = np.diff(model.inputs.indptr + model.feeds.indptr)
        self._impact[self._gate_columns] = links_of_gate**2.0

        self._dive = [_Branch(bound, np.zeros_like(highest), highest)]  # The last one is next.
        self._waiting: list[_WaitingBranch] = []
        self._most_waiting = PROOF.waiting_columns // len(highest)
        self._first: _FirstBound | None = None

    @property
    def bound(self) -> float:
        """The most that any plan can be worth, or the floor if that is higher."""
        open_bounds = [branch.bound for branch in self._dive]
        if self._waiting:
            open_bounds.append(self._waiting[0].branch.bound)
        bound = max(open_bounds, default=-math.inf)
        if bound < self._cutoff():
            return self._floor()
        step = self._objective_step
        if step:
            bound = (bound + TOLERANCE) // step * step + TOLERANCE / 2
        return max(bound, self._floor())

    def may_end_within(self, work: float) -> bool:
        """Forecast whether this much work in all will finish the proof.

        As a rule, each doubling of the work closes about the same share of the first gap.
        """
        if self.simplex.work >= work:
            return False
        if self._first is None or self.simplex.programs < PROOF.least_programs:
            return True
        doublings_so_far = math.log2(self.simplex.work / self._first.work)
        doublings_in_all = math.log2(work / self._first.work)
        closed = self._first.bound - self.bound
        to_close = self._first.bound - self._cutoff()
        return closed * doublings_in_all * PROOF.optimism >= to_close * doublings_so_far

    def advance(self, stop: Callable[[], bool]) -> None:
        """Work on the open branches, until none is left or `stop` returns True."""
        while (self._dive or self._waiting) and not stop():
            if not self._dive:
                self._dive.append(heapq.heappop(self._waiting).branch)
            branch = self._dive[-1]
            if branch.bound < self._cutoff():
                self._dive.pop()
                continue

            # The branch stays open while it is solved, since `stop` may ask for the bound. If it is
            # stopped halfway, it later goes on from where the simplex method stands.
            self._dive[-1] = branch._replace(basis=None)
            solved = self.simplex.solve(branch.low, branch.high, branch.basis, self._cutoff(), stop)
            if solved is None:
                return
            if self._first is None:
                self._first = _FirstBound(min(branch.bound, solved.bound), self.simplex.work)

            halves = self._split(branch, solved)
            if halves and len(self._waiting) < self._most_waiting:
                later = halves.pop(0)
                entry = _WaitingBranch(-later.bound, -self.simplex.programs, later)
                heapq.heappush(self._waiting, entry)
            self._dive.pop()
            self._dive += halves

    def _cutoff(self) -> float:
        """Return the least that a plan above the floor can be worth."""
        floor = self._floor()
        step = self._objective_step
        if not step:
            return floor
        next_multiple = ((floor - TOLERANCE / 4) // step + 1) * step
        return max(floor, next_multiple - TOLERANCE / 2)

    def _split(self, branch: _Branch, solved: BoxBound) -> list[_Branch]:
        """Return two halves that hold every better plan of a branch, or none if it is closed.

        The more promising half comes last. Plans that turn up on the way are offered.
        """
        point = solved.point
        doubt = np.abs(point - np.rint(point))  # How far each column is from a whole number.
        gates_are_decided = (doubt[self._gate_columns] <= PROOF.gate_doubt).all()
        if solved.bound >= self._cutoff() and gates_are_decided:
            self._offer(self._rounded(point[self._candidate_columns]))
        slack = solved.bound - self._cutoff()
        if slack < 0:
            return []

        low, high = _tightened_limits(branch, solved.profit, slack)
        is_free = low < high
        taken = low[self._candidate_columns] > 0
        if self._model.spent(taken) > self._budget:  # This is exact, and the simplex is not.
            return []
        if not is_free[self._candidate_columns].any():
            self._offer(taken)
            return []

        column = self._column_to_split(point, doubt * is_free, is_free)
        split_after = min(max(math.floor(point[column]), low[column]), high[column] - 1)
        lowered_high = high.copy()
        lowered_high[column] = split_after
        raised_low = low.copy()
        raised_low[column] = split_after + 1

        bound = min(branch.bound, solved.bound)
        lower_half = _Branch(bound, low, lowered_high)
        upper_half = _Branch(bound, raised_low, high)
        if point[column] - split_after > 0.5:
            later, sooner = lower_half, upper_half
        else:
            later, sooner = upper_half, lower_half
        return [later._replace(basis=self.simplex.basis()), sooner]

    def _column_to_split(self, point: Numbers, doubt: Numbers, is_free: Flags) -> int:
        """Choose the column with the most doubt x impact, of the first kind that has any doubt."""
        columns = np.arange(len(point))
        kinds = (
            (columns[[_GATE_COUNT]], PROOF.whole),
            (columns[self._gate_columns], PROOF.gate_doubt),
            (columns[[_PICK_COUNT]], PROOF.whole),
            (columns[self._candidate_columns], PROOF.whole),
        )
        for kind, least_doubt in kinds:
            doubtful = kind[doubt[kind] > least_doubt]
            if len(doubtful):
                return int(doubtful[np.argmax(doubt[doubtful] * self._impact[doubtful])])
        # The point looks like a plan, but a near tie or a cost just over the budget keeps it open.
        undecided = np.flatnonzero(is_free[self._candidate_columns])
        spent_on = point[undecided] * self._model.cost[undecided]
        return int(undecided[np.argmax(spent_on)])

    def _rounded(self, shares: Numbers) -> Flags:
        """Make a plan of the candidates of which the relaxation takes most, as far as they fit."""
        wanted_count = (shares > PROOF.rounding_share).sum()
        wanted = np.argsort(-shares, kind="stable")[:wanted_count]
        plan = np.zeros(len(shares), bool)
        budget_left = self._budget
        for candidate in wanted:
            cost = int(self._model.cost[candidate])
            if cost <= budget_left:
                plan[candidate] = True
                budget_left -= cost
        return plan


def _tightened_limits(branch: _Branch, profit: Numbers, slack: float) -> tuple[Numbers, Numbers]:
    """Return a branch's lower and upper limits after reduced-cost fixing.

    Each unit by which a column leaves its better limit lowers the bound by the size of its profit.
    The bound lies only `slack` above the cutoff, so in a better plan the column cannot be far away.
    """
    leeway = np.floor(slack / np.maximum(np.abs(profit), 1e-200))
    low = np.where(profit > 0, np.maximum(branch.low, branch.high - leeway), branch.low)
    high = np.where(profit < 0, np.minimum(branch.high, branch.low + leeway), branch.high)
    return low, high


def _program_with_counts(model: SelectionModel, budget: int) -> tuple[ZeroOneProgram, Numbers]:
    """Return the program with a column and an equation for each count, and the columns' maxima."""
    program = program_of(model, budget, float(model.cost.mean()))
    candidate_count = len(model.cost)
    first_gate = candidate_count + len(model.need_worth)
    counted = np.zeros((2, len(program.worth)))
    counted[_GATE_COUNT, first_gate:] = model.gate_worth > 0
    if np.ptp(model.cost) > 0:  # Where all cost the same, the budget already counts the picks.
        counted[_PICK_COUNT, :candidate_count] = 1

    # The two new rows say: the sum of what is counted - the count = 0.
    rows = block_array([[program.rows, None], [csr_array(counted), -eye_array(2)]], format="csr")
    with_counts = ZeroOneProgram(np.r_[program.worth, 0, 0], rows, np.r_[program.limits, 0, 0])
    highest = np.r_[np.ones(len(program.worth)), counted.sum(axis=1)]
    return with_counts, highest
