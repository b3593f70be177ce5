"""The days of lines that supply each other, found without going round and round.

This is a compiled copy of the method in `rss.model.cycles`, which explains it and its words. A test
holds the two equal. `model.py` explains needs, lines and nodes. A need here is a check there, and
an entry of `sources` is a leg.
"""

from typing import NamedTuple

import numpy as np

from rss.model.cycles import DAMPING, LEAST_RISE, SPARE_NEWTON_STEPS
from rss.model.network import Numbers
from rss.model.transit import DAY_TOLERANCE, SHARE_TOLERANCE
from rss.solver.jit import Native, Records, helper, rare_helper
from rss.solver.schedule.model import ScheduleModel

MOST_LINES = 2_000  # in a cycle that is solved, since that takes a square matrix
_NO_CAUSE = -1

_LINE = np.dtype(
    [
        ("first_need", "i8"),  # Its needs are those up to the next line's first.
        ("lost", "f8"),  # The days that it is known to be out.
        ("trial", "f8"),  # The days that are being tried.
        ("cause", "i8"),  # One of its needs, or `_NO_CAUSE`.
        ("row", "i8"),  # Its row in the equations, if it has a cause.
    ]
)
_NEED = np.dtype(
    [("first_leg", "i8"), ("end_leg", "i8"), ("gap", "f8"), ("stock", "f8"), ("latest", "f8")]
)
_LEG = np.dtype(
    [
        ("node", "i8"),
        ("seller", "i8"),  # The line that the node is, if it is on the same cycle, and else -1.
        ("share", "f8"),
        ("delay", "f8"),
        ("stops", "f8"),  # The model's `flows_until`.
        ("limit", "f8"),  # It resumes no later than this while its need is a cause.
        ("resumes", "f8"),  # This and the next are as its need was last worked out.
        ("follows_seller", "i8"),
    ]
)


class CycleSpace(NamedTuple):
    """The model as solving a cycle reads it, with room to write in.

    Attributes:
        lines: A record of `_LINE` for each line, and one more that ends the last line's needs.
        needs: A record of `_NEED` for each need.
        legs: A record of `_LEG` for each leg.
        equations: Room for a row for each line of a cycle: its factors, and then its error.
    """

    lines: Records
    needs: Records
    legs: Records
    equations: Numbers

    def copy(self) -> "CycleSpace":
        """Return a space that another thread can write in."""
        room = np.empty(self.equations.shape)
        return CycleSpace(self.lines.copy(), self.needs, self.legs.copy(), room)


def space_for_cycles(model: ScheduleModel, longest: int) -> CycleSpace:
    """Lay out a model whose longest cycle has so many lines. With none, the space is empty."""
    if longest == 0:
        empty = [np.zeros(0, record) for record in (_LINE, _NEED, _LEG)]
        return CycleSpace(empty[0], empty[1], empty[2], np.empty((0, 0)))

    lines = np.zeros(len(model.floor) + 1, _LINE)
    lines["first_need"] = np.searchsorted(model.line, np.arange(len(lines)))
    needs = np.zeros(len(model.line), _NEED)
    needs["first_leg"] = model.sources.indptr[:-1]
    needs["end_leg"] = model.sources.indptr[1:]
    needs["gap"] = model.gap
    needs["stock"] = model.stock
    needs["latest"] = model.latest

    sources = model.sources.tocoo()
    cycle_of_node = np.append(np.full(model.first_line, -1), model.cycle)
    is_on_cycle = cycle_of_node[sources.col] == model.cycle[model.line[sources.row]]
    legs = np.zeros(sources.nnz, _LEG)
    legs["node"] = sources.col
    legs["seller"] = np.where(is_on_cycle, sources.col - model.first_line, -1)
    legs["share"] = sources.data
    legs["delay"] = model.delay
    legs["stops"] = model.flows_until
    rows = min(longest, MOST_LINES)
    return CycleSpace(lines, needs, legs, np.empty((rows, rows + 1)))


@rare_helper
def solve_cycle(space: CycleSpace, out: Numbers, first: int, end: int) -> None:
    """Find `lost` for the lines from `first` up to `end`, from each node's days so far in `out`."""
    first_line_node = len(out) - (len(space.lines) - 1)
    for line in range(first, end):
        space.lines[line].lost = out[first_line_node + line]
        space.lines[line].trial = out[first_line_node + line]
        space.lines[line].cause = _NO_CAUSE
    horizon = 0.0
    for need in range(space.lines[first].first_need, space.lines[end].first_need):
        horizon = max(horizon, space.needs[need].latest)

    while _take_causes(space, out, first, end, horizon):
        is_solved = _solve_for_causes(space, out, first, end, horizon)
        for line in range(first, end):
            record = space.lines[line]
            record.lost = record.trial if is_solved else record.lost
            record.trial = record.lost


@helper
def _take_causes(space: CycleSpace, out: Numbers, first: int, end: int, horizon: float) -> bool:
    """Make one plain round, in which each line that rises notes its cause. Tell whether any did."""
    has_risen = False
    for line in range(first, end):
        record = space.lines[line]
        for need in range(record.first_need, space.lines[line + 1].first_need):
            late = _late_days(space, out, need, False)
            if late > max(record.lost + LEAST_RISE * horizon, DAY_TOLERANCE):
                record.lost = late
                record.trial = late
                record.cause = need
                _set_limits(space, need)
                has_risen = True
    return has_risen


@helper
def _set_limits(space: CycleSpace, need: int) -> None:
    """Note for each leg of a need up to which day a further delay counts for no more than now."""
    record = space.needs[need]
    legs = space.legs[record.first_leg : record.end_leg]
    for leg in legs:
        leg.limit = record.latest if leg.follows_seller else leg.resumes
        for other in legs:
            if leg.resumes < other.stops < leg.limit:
                leg.limit = other.stops


@helper
def _solve_for_causes(
    space: CycleSpace, out: Numbers, first: int, end: int, horizon: float
) -> bool:
    """Find the `trial` days by Newton's method, and tell whether that has come to an end."""
    rows = 0
    for record in space.lines[first:end]:
        record.row = rows
        rows += record.cause != _NO_CAUSE

    was_close = False
    for _ in range(rows + SPARE_NEWTON_STEPS):
        is_close = True
        for record in space.lines[first:end]:
            if record.cause != _NO_CAUSE:
                error = _late_days(space, out, record.cause, True) - record.trial
                is_close &= abs(error) <= LEAST_RISE * horizon
                _write_factors(space, record, rows)
                space.equations[record.row, rows] = error
        if is_close and was_close:
            return True
        was_close = is_close

        _eliminate(space.equations, rows)
        for record in space.lines[first:end]:
            if record.cause != _NO_CAUSE:
                step = space.equations[record.row, rows]
                record.trial = max(record.lost, min(record.trial + step, horizon))
    return False


@helper
def _late_days(space: CycleSpace, out: Numbers, need: int, is_limited: bool) -> float:
    """Work out a need from the `trial` days. The result is below 0 if stock is left."""
    record = space.needs[need]
    legs = space.legs[record.first_leg : record.end_leg]
    for leg in legs:
        back = space.lines[leg.seller].trial if leg.seller >= 0 else out[leg.node]
        limit = leg.limit if is_limited else record.latest
        leg.resumes = min(max(back + leg.delay, leg.stops), limit)
        leg.follows_seller = leg.seller >= 0 and leg.stops <= back + leg.delay < limit

    short = 0.0
    today = 0.0
    while today < record.latest:
        open_share = 1.0
        next_change = record.latest
        for leg in legs:
            if today < leg.stops:
                open_share -= leg.share
                next_change = min(next_change, leg.stops)
            elif today < leg.resumes:
                next_change = min(next_change, leg.resumes)
            else:
                open_share -= leg.share
        short += _unless_met(open_share * record.gap) * (next_change - today)
        today = next_change
    return short - record.stock


@helper
def _write_factors(space: CycleSpace, line: Native, rows: int) -> None:
    """Write how a line's error changes with each line's days, once its cause is worked out."""
    for column in range(rows):
        space.equations[line.row, column] = 0.0
    space.equations[line.row, line.row] = 1 + DAMPING

    cause = space.needs[line.cause]
    gap = cause.gap
    legs = space.legs[cause.first_leg : cause.end_leg]
    for position in range(len(legs)):
        leg = legs[position]
        if not leg.follows_seller or space.lines[leg.seller].cause == _NO_CAUSE:
            continue
        open_share = 1.0  # just before this leg resumes
        for other_position in range(len(legs)):
            other = legs[other_position]
            wins_a_tie = other_position < position or not other.follows_seller
            is_back = other.resumes <= leg.resumes if wins_a_tie else other.resumes < leg.resumes
            if is_back or leg.resumes < other.stops:
                open_share -= other.share
        slope = _unless_met(open_share * gap) - _unless_met((open_share - leg.share) * gap)
        space.equations[line.row, space.lines[leg.seller].row] -= slope


@helper
def _unless_met(open_share: float) -> float:
    """Return the share of a need that is open, or 0 if it is as good as met."""
    return open_share if open_share > SHARE_TOLERANCE else 0.0


@helper
def _eliminate(equations: Numbers, rows: int) -> None:
    """Solve linear equations in place by Gauss's method, and leave the answer in column `rows`.

    No row has to be swapped, since the slopes of a need add up to at most 1.
    """
    for pivot in range(rows):
        equations[pivot, pivot] = max(equations[pivot, pivot], DAMPING)
        for row in range(pivot + 1, rows):
            if equations[row, pivot] != 0:
                factor = equations[row, pivot] / equations[pivot, pivot]
                for column in range(pivot + 1, rows + 1):
                    equations[row, column] -= factor * equations[pivot, column]
    for row in range(rows - 1, -1, -1):
        for column in range(row + 1, rows):
            equations[row, rows] -= equations[row, column] * equations[column, rows]
        equations[row, rows] /= equations[row, row]
