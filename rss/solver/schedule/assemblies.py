"""Two ways to a first order where assemblies stand between the suppliers and the sales.

An assembly has no worth of its own, and neither has the line of an item that is sold from stock. If
such a line waits for two suppliers, then help for only one of them shows no progress at all, and
the greedy method stops there.

- `worth_passed_up` lends each line some worth, so that the greedy method goes on. The annealing
  does not use it, because it found worse schedules with it on AdventureWorks.
- `orders_by_due_day` works back from the sales. If a bicycle may stop for 5 days, and there are
  3 days of wheels and 4 of spokes, then the spokes are due on day 12. The earliest due goes first.

`model.py` explains jobs, needs, lines and orders.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from rss.model.network import Flags, Indices, Numbers, rows_of
from rss.solver.schedule.model import ScheduleModel
from rss.solver.schedule.params import ASSEMBLIES


def worth_passed_up(model: ScheduleModel) -> Numbers:
    """Return each line's worth, plus a part of that of the lines that it supplies."""
    line_count = len(model.floor)
    need_count = np.maximum(np.bincount(model.line, minlength=line_count), 1)
    part_per_need = np.where(model.line_worth > 0, ASSEMBLIES.part_passed_up, 1.0) / need_count
    from_lines = model.sources[:, model.first_line :].tocoo()
    buyer = model.line[from_lines.row]
    source_count = np.diff(model.sources.indptr)[from_lines.row]
    part = part_per_need[buyer] / source_count
    passes_to = csr_array((part, (from_lines.col, buyer)), shape=(line_count, line_count))

    worth = model.line_worth.copy()
    passed = model.line_worth
    for _ in range(ASSEMBLIES.most_tiers):
        passed = passes_to @ passed
        worth += passed
    return worth


def orders_by_due_day(model: ScheduleModel, budget: int) -> Iterator[Indices]:
    """Yield orders within the budget, each for a number of days that the lines may be out.

    The teams may be too few to keep an order's due days, so the caller must work out its loss.
    """
    for days_out in np.linspace(0, model.latest.max(), ASSEMBLIES.due_orders, endpoint=False):
        order = _earliest_due_first(model, _due_days(model, days_out))
        spent = np.cumsum(model.cost[order].astype(object))  # Python's integers cannot overflow.
        yield order[spent <= budget]


def _due_days(model: ScheduleModel, days_out: float) -> Numbers:
    """Return for each entry of `sources` the day by which its node must be back, or infinity.

    No line that has a worth is then out for more than `days_out`, or than its floor.
    """
    need = rows_of(model.sources)
    seller = model.sources.indices - model.first_line
    is_from_line = seller >= 0
    may_be_out = np.maximum(np.where(model.line_worth > 0, days_out, np.inf), model.floor)
    for _ in range(ASSEMBLIES.most_tiers):
        need_due = (may_be_out[model.line] + model.stock) / model.gap
        need_due[need_due >= model.latest] = np.inf  # It is supplied in time anyway.
        due = need_due[need] - model.delay

        stricter = may_be_out.copy()
        np.minimum.at(stricter, seller[is_from_line], due[is_from_line])
        stricter = np.maximum(stricter, model.floor)
        if (stricter == may_be_out).all():
            break
        may_be_out = stricter
    return due


def _earliest_due_first(model: ScheduleModel, due: Numbers) -> Indices:
    """Choose jobs for the entries of `sources` that are due, and sort them by their due days."""
    need = rows_of(model.sources)
    node = model.sources.indices
    entries = np.flatnonzero(node < model.jobs)
    entries = entries[due[entries] < model.back[node[entries]]]
    entries = entries[_is_chosen(model, node[entries], need[entries])]

    job_due = np.full(model.jobs, np.inf)
    np.minimum.at(job_due, node[entries], due[entries])
    jobs = np.flatnonzero(np.isfinite(job_due))
    return jobs[np.argsort(job_due[jobs], kind="stable")]


def _is_chosen(model: ScheduleModel, job: Indices, need: Indices) -> Flags:
    """Flag enough of these pairs of a job and a need to serve each need.

    A need takes all its jobs if it has only one, or partial shares. Any other need takes one job:
    if possible one that is taken anyway, and else the one with the fewest days for each need.
    """
    needs_all = model.is_shared[need] | (np.bincount(need)[need] == 1)
    is_taken_anyway = np.isin(job, job[needs_all])
    days_per_need = model.days[job] / np.bincount(job)[job]
    best_first = np.lexsort((days_per_need, ~is_taken_anyway))
    _, first_of_need = np.unique(need[best_first], return_index=True)
    is_chosen = needs_all.copy()
    is_chosen[best_first[first_of_need]] = True
    return is_chosen
