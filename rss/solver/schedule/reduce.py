"""Shrink a `ScheduleModel` without changing the loss of its best schedule.

`model.py` explains jobs, needs and lines.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from rss.model.alike import row_keys
from rss.model.network import Flags, rows_of
from rss.solver.schedule.model import ScheduleModel

# Finding dominated jobs compares each pair of sources of a need. With more pairs, it is left out.
_MOST_PAIRS = 20_000_000


def reduced(model: ScheduleModel) -> ScheduleModel:
    """Merge the needs that are alike, and drop the jobs that another one does better."""
    model = with_twin_needs_merged(model)
    model = _without_dominated_jobs(model)
    return with_twin_needs_merged(model)  # With fewer jobs, more needs are alike.


def with_twin_needs_merged(model: ScheduleModel) -> ScheduleModel:
    """Keep as few as possible of each line's *twins*: needs that differ only in stock and worth.

    Twins with the same stock become one need with the sum of their worths. The twin with the least
    stock stops the line longest, so the others stay only if they have a worth of their own.
    """
    source_keys = row_keys(model.sources, model.delay, model.flows_until)
    traits = (model.latest, model.gap, source_keys, model.line)
    order = np.lexsort((model.stock, *traits))  # By line, then twins together, by rising stock.

    is_first_twin = np.zeros(len(order), bool)
    is_first_twin[:1] = True
    for trait in traits:
        in_order = trait[order]
        is_first_twin[1:] |= in_order[1:] != in_order[:-1]
    has_other_stock = np.diff(model.stock[order], prepend=0) != 0
    group_starts = np.flatnonzero(is_first_twin | has_other_stock)

    group_worth = np.add.reduceat(model.need_worth[order], group_starts)
    stays = is_first_twin[group_starts] | (group_worth > 0)
    return replace(model.with_needs(order[group_starts[stays]]), need_worth=group_worth[stays])


def _without_dominated_jobs(model: ScheduleModel) -> ScheduleModel:
    """Drop each job all of whose needs another one meets in full, no slower and no dearer."""
    jobs_of_need = np.bincount(model.feeds[: model.jobs].indices)
    if (jobs_of_need.astype(float) ** 2).sum() > _MOST_PAIRS:
        return model
    kept_jobs = ~_dominated_jobs(model)
    kept_nodes = np.ones(model.sources.shape[1], bool)
    kept_nodes[: model.jobs] = kept_jobs
    return replace(
        model.with_sources(np.flatnonzero(kept_nodes)),
        suppliers=model.suppliers[kept_jobs],
        days=model.days[kept_jobs],
        cost=model.cost[kept_jobs],
        price=model.price[kept_jobs],
        back=model.back[kept_nodes[: model.first_line]],
    )


def _dominated_jobs(model: ScheduleModel) -> Flags:
    """Flag the jobs that can be dropped in favour of a rival. Of equal jobs, one stays."""
    need = rows_of(model.sources)
    is_full = (model.sources.data >= 1) & (model.flows_until == 0)
    least_delay = np.full(len(model.line), np.inf)
    np.minimum.at(least_delay, need[is_full], model.delay[is_full])
    supplies = _jobs_by_needs(model, model.sources.data > 0)
    meets_first = _jobs_by_needs(model, is_full & (model.delay == least_delay[need]))
    need_count = np.diff(supplies.indptr)
    full_count = np.bincount(model.sources.indices[is_full], minlength=model.jobs)[: model.jobs]

    # For each pair: how many of the job's needs the rival meets in full, with no longer delay.
    pairs = (supplies @ meets_first.T).tocoo()
    job = pairs.row
    rival = pairs.col
    # The quickest come first, then the cheapest, then the broadest.
    rank = np.argsort(np.lexsort((-full_count, model.price, model.cost, model.days)))
    rival_wins = (
        (pairs.data == need_count[job])
        & (rank[rival] < rank[job])
        & (model.cost[rival] <= model.cost[job])
        & (model.price[rival] <= model.price[job])
    )
    is_beaten = np.zeros(model.jobs, bool)
    is_beaten[job[rival_wins]] = True
    # A dropped supplier still comes back by itself. A need's `latest` day remembers that only of a
    # source that meets it in full, so a job with a partial share has to stay.
    return is_beaten & (full_count == need_count)


def _jobs_by_needs(model: ScheduleModel, is_flagged: Flags) -> csr_array:
    """Return jobs x needs, with a 1 for each flagged entry of the model's `sources`."""
    node = model.sources.indices
    is_kept = is_flagged & (node < model.jobs)
    job_and_need = (node[is_kept], rows_of(model.sources)[is_kept])
    ones = np.ones(is_kept.sum(), np.int32)
    return csr_array((ones, job_and_need), shape=(model.jobs, len(model.line)))
