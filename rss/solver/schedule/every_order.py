"""Try every order of a handful of jobs. That is a proof, and quicker than loading the kernels.

Six jobs have 1,957 orders, if those that leave some out are counted. Each need is worked out for
all orders at once. `model.py` explains jobs, needs, lines and orders.
"""

from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import permutations
from typing import NamedTuple

import numpy as np

from rss.model.network import Flags, Numbers
from rss.model.outage import DAY_TOLERANCE
from rss.model.transit import SHARE_TOLERANCE
from rss.solver.schedule.model import ScheduleModel, TidyOrder, timetable_from
from rss.solver.schedule.params import EVERY_ORDER, tolerance

_Order = tuple[int, ...]


class BestOrder(NamedTuple):
    """The best order, and the least loss of any, without the model's `fixed_loss`."""

    tidy: TidyOrder
    least_loss: float


def best_of_all_orders(
    model: ScheduleModel, free_from: Sequence[float], budget: int, optional: Flags
) -> BestOrder | None:
    """Return the best order, or None if the model is too large or has a cycle.

    Of equally good orders it takes the one with the fewest optional jobs, then the cheapest, and
    then the one that is done soonest. Jobs that start together are ranked by what they save.

    Args:
        model: The model.
        free_from: For each team, the day on which it can start.
        budget: The budget, in the units of the model's costs.
        optional: For each job, whether the plan is free to do without it.
    """
    size = model.sources.nnz + len(model.floor)
    if model.jobs > EVERY_ORDER.most_jobs or size > EVERY_ORDER.most_entries:
        return None
    try:
        lines = _sellers_first(model)
    except CycleError:
        return None

    orders = list(_affordable_orders(model, budget))
    column_of = {order: column for column, order in enumerate(orders)}
    finish = np.full((model.jobs, len(orders)), np.inf)
    for order, column in column_of.items():
        jobs = list(order)
        finish[jobs, column] = timetable_from(model.days[jobs], free_from).finish
    unpaid_loss, lines_out = _outcomes(model, lines, finish)
    loss = unpaid_loss + model.price @ np.isfinite(finish)
    least_loss = float(loss.min())
    margin = tolerance(loss[column_of[()]], least_loss) / 4 or 1.0

    def steps_to(order: _Order) -> list[int]:
        """Return the columns of no help, of the first job alone, and so on to the whole order."""
        return [column_of[order[:length]] for length in range(len(order) + 1)]

    def drawbacks(order: _Order) -> tuple[float, ...]:
        """Return what tells equally good orders apart. Rounding errors must play no part in it."""
        jobs = list(order)
        all_finishes = round(float(finish[jobs, column_of[order]].sum()), 6)
        losses_on_the_way = np.rint(loss[steps_to(order)] / margin).tolist()
        cost = sum(model.cost[jobs].tolist())
        return (int(optional[jobs].sum()), cost, len(jobs), all_finishes, *losses_on_the_way)

    equally_good = [orders[column] for column in np.flatnonzero(loss <= least_loss + margin)]
    best = min(equally_good, key=drawbacks)
    steps = steps_to(best)
    before = steps[:-1]
    after = steps[1:]
    saved_totals = (lines_out[:, before] - lines_out[:, after]).T @ model.line_totals
    saved_loss = unpaid_loss[before] - unpaid_loss[after]
    tidy = TidyOrder.of(np.array(best, np.int64), saved_loss, saved_totals)
    return BestOrder(tidy, least_loss)


def _sellers_first(model: ScheduleModel) -> list[int]:
    """Return the lines, each after those that supply it.

    Raises:
        CycleError: Some lines supply each other.
    """
    sellers_of: dict[int, list[int]] = {line: [] for line in range(len(model.floor))}
    from_lines = model.sources[:, model.first_line :].tocoo()
    for need, seller in zip(from_lines.row.tolist(), from_lines.col.tolist(), strict=True):
        sellers_of[int(model.line[need])].append(seller)
    return list(TopologicalSorter(sellers_of).static_order())


def _affordable_orders(model: ScheduleModel, budget: int) -> Iterator[_Order]:
    """Yield each order of any jobs that the budget pays for, beginning with that of none."""
    cost = model.cost.tolist()
    for length in range(model.jobs + 1):
        for order in permutations(range(model.jobs), length):
            if sum(cost[job] for job in order) <= budget:
                yield order


def _outcomes(model: ScheduleModel, lines: list[int], finish: Numbers) -> tuple[Numbers, Numbers]:
    """Return the loss of each order, and lines x orders: the days that each line is out.

    Args:
        model: The model.
        lines: Its lines, each after those that supply it.
        finish: Jobs x orders: the day on which the job is done, or infinity.
    """
    order_count = finish.shape[1]
    out = np.repeat(np.r_[model.back, model.floor][:, None], order_count, axis=1)
    out[: model.jobs] = np.minimum(out[: model.jobs], finish)
    lines_out = out[model.first_line :]  # A view, which follows `out`.
    first_need = np.searchsorted(model.line, np.arange(len(model.floor) + 1))

    loss = np.zeros(order_count)
    for line in lines:
        for need in range(first_need[line], first_need[line + 1]):
            late = model.gap[need] * _gap_days(model, need, out) - model.stock[need]
            late[late <= DAY_TOLERANCE] = 0.0
            loss += model.need_worth[need] * late
            lines_out[line] = np.maximum(lines_out[line], late)
        loss += model.line_worth[line] * lines_out[line]
    return loss, lines_out


def _gap_days(model: ScheduleModel, need: int, out: Numbers) -> Numbers:
    """Return a need's shortage in each order, as days for which its whole gap is open."""
    sources = model.sources
    entries = slice(sources.indptr[need], sources.indptr[need + 1])
    latest = model.latest[need]
    resumes = out[sources.indices[entries]] + model.delay[entries, None]  # Sources x orders.
    if not model.is_shared[need]:
        return resumes.min(axis=0, initial=latest)

    # Cut the days into periods, in each of which the same sources deliver.
    flows_until = model.flows_until[entries]
    fixed_days = np.unique(np.r_[0.0, flows_until, latest])
    changes = np.r_[np.repeat(fixed_days[:, None], out.shape[1], axis=1), resumes]
    changes = np.sort(np.minimum(changes, latest), axis=0)
    period_start = changes[:-1]
    open_share = np.ones_like(period_start)
    for source, share in enumerate(sources.data[entries]):
        delivers = (period_start < flows_until[source]) | (resumes[source] <= period_start)
        open_share -= share * delivers
    open_share[open_share * model.gap[need] <= SHARE_TOLERANCE] = 0.0
    return (open_share * np.diff(changes, axis=0)).sum(axis=0)
