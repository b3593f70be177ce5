"""The part of a network whose days help can change, as jobs, needs and lines.

- A *job* is the help for one supplier. It keeps a team busy for some days.
- A *need* is a product, or the customers of an item, that is late without help.
- A *line* is a manufacturer or a sale. It stands still for as long as its latest need is late.

Suppliers and lines are both *nodes*. A node is *out* until some day, and can be a source of needs.
The *loss* of a schedule is 1 - its objective:

    loss = fixed_loss + sum of need_worth x days late + sum of line_worth x days out
           + the prices of its jobs

A source does not deliver from its day in `flows_until` to the day on which it is back plus its
`delay`. Both are 0 unless goods take days to arrive. Up to its `latest` day, a need is late by

    gap x integral of max(0, 1 - the shares of the sources that deliver) - stock

A schedule is held as an *order* of jobs; see `timetable`. `building.py` makes the model.
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from rss.model.network import Flags, Indices, Numbers, rows_of


@dataclass(frozen=True)
class ScheduleModel:
    """Jobs, needs and lines.

    The nodes are the jobs, shortest first; then the suppliers whose day no help changes; and then
    the lines. The needs of one line lie side by side, and so do lines that supply each other.

    Attributes:
        suppliers: For each job, the supplier's position in the network.
        days: For each job, the days of one team's work.
        cost: For each job, what it takes from K or the budget, in whole units.
        price: For each job, what doing it adds to the loss. That is 0 unless costs count.
        back: For each node that is a supplier, the day on which it is back with no help.
        sources: Needs x nodes: the share of the need's gap that each node can close, at most 1. The
            nodes of each row are in rising order.
        delay: For each entry of `sources`, the days from the node's return until its goods arrive.
        flows_until: For each entry, the day until which goods that were under way still arrive.
        line: For each need, its line.
        gap: For each need, the share of it that the sources that never fail do not deliver.
        stock: For each need, the days of use that its stock and its lots last.
        latest: For each need, the day from which it is supplied anyway, or else the horizon.
        need_worth: For each need, the loss for each day that it is late.
        floor: For each line, the days that it is out whatever the schedule.
        line_worth: For each line, the loss for each day that it is out.
        line_totals: Lines x 3: what each day out adds to a plan's lost days, money and units.
        cycle: For each line, a number that it shares with the lines on a cycle with it.
        fixed_loss: The loss of the products and sales that no schedule changes.
    """

    suppliers: Indices
    days: Numbers
    cost: Indices
    price: Numbers
    back: Numbers
    sources: csr_array
    delay: Numbers
    flows_until: Numbers
    line: Indices
    gap: Numbers
    stock: Numbers
    latest: Numbers
    need_worth: Numbers
    floor: Numbers
    line_worth: Numbers
    line_totals: Numbers
    cycle: Indices
    fixed_loss: float

    @property
    def jobs(self) -> int:
        """The number of jobs."""
        return len(self.days)

    @property
    def first_line(self) -> int:
        """The node of the first line."""
        return len(self.back)

    @cached_property
    def feeds(self) -> csr_array:
        """Nodes x needs: `sources` the other way round."""
        return csr_array(self.sources.T)

    @cached_property
    def is_shared(self) -> Flags:
        """For each need, whether more matters than which of its sources delivers first."""
        return self.needs_with((self.sources.data < 1) | (self.flows_until > 0))

    @cached_property
    def deadline(self) -> Numbers:
        """For each job, the day from which finishing it no longer changes anything."""
        node = self.sources.indices
        useful_until = self.latest[rows_of(self.sources)] - self.delay
        is_job = node < self.jobs
        last_useful_day = np.zeros(self.jobs)
        np.maximum.at(last_useful_day, node[is_job], useful_until[is_job])
        return np.minimum(last_useful_day, self.back[: self.jobs])

    def needs_with(self, is_flagged: Flags) -> Flags:
        """Flag the needs that have a flagged entry of `sources`."""
        return np.bincount(rows_of(self.sources)[is_flagged], minlength=len(self.line)) > 0

    def affords_all_jobs(self, budget: int) -> bool:
        """Tell whether a budget pays for every job."""
        return bool(sum(self.cost.tolist()) <= budget)  # Python's integers cannot overflow.

    def with_prices(self, of_suppliers: Numbers) -> "ScheduleModel":
        """Return the model in which each job has the price of its supplier."""
        return replace(self, price=of_suppliers[self.suppliers])

    def with_needs(self, needs: Indices) -> "ScheduleModel":
        """Return the model with only these needs, in this order."""
        return replace(
            self._with_entries(self._entry_numbers()[needs]),
            line=self.line[needs],
            gap=self.gap[needs],
            stock=self.stock[needs],
            latest=self.latest[needs],
            need_worth=self.need_worth[needs],
        )

    def with_sources(self, nodes: Indices) -> "ScheduleModel":
        """Return the model with only these columns of `sources`. The caller renumbers the rest."""
        return self._with_entries(self._entry_numbers()[:, nodes])

    def _entry_numbers(self) -> csr_array:
        """Return `sources` with the number of each entry, from 1, in place of its share."""
        sources = self.sources
        numbers = np.arange(1, sources.nnz + 1)
        return csr_array((numbers, sources.indices, sources.indptr), sources.shape)

    def _with_entries(self, numbers: csr_array) -> "ScheduleModel":
        """Return the model whose `sources` are laid out as this slice of `_entry_numbers`."""
        numbers = numbers.sorted_indices()
        entries = numbers.data - 1
        shares = self.sources.data[entries]
        return replace(
            self,
            sources=csr_array((shares, numbers.indices, numbers.indptr), numbers.shape),
            delay=self.delay[entries],
            flows_until=self.flows_until[entries],
        )


class TidyOrder(NamedTuple):
    """An order of jobs, and what each saves after those before it.

    Attributes:
        jobs: The jobs.
        saved_loss: For each job, by how much it lowers the loss.
        saved_totals: Jobs x 3: by how much each lowers the plan's lost days, money and units.
    """

    jobs: Indices
    saved_loss: Numbers
    saved_totals: Numbers

    @classmethod
    def of(cls, jobs: Indices, saved_loss: Numbers, saved_totals: Numbers) -> "TidyOrder":
        """Make one without the savings below 0 that rounding may have left."""
        # Adding 0.0 turns -0.0 into 0.0.
        return cls(jobs, np.maximum(saved_loss, 0) + 0.0, np.maximum(saved_totals, 0) + 0.0)


class Timetable(NamedTuple):
    """For each job of an order: its team, counted from 0, and its start and finish in days."""

    team: Indices
    start: Numbers
    finish: Numbers


def timetable(days: Numbers | Indices, teams: int) -> Timetable:
    """Give each job in turn to the team that is free first. `days` is what each job takes.

    With two teams, jobs of 3, 1 and 4 days start on the days 0, 0 and 1. Searching among orders
    misses nothing: for any schedule, the order of its starts lets no job finish later.
    """
    return timetable_from(days, [0.0] * min(teams, len(days)))


def timetable_from(days: Numbers | Indices, free_from: Sequence[float]) -> Timetable:
    """Do as `timetable` does, for teams that are busy until the days in `free_from`."""
    free = sorted((day, team) for team, day in enumerate(free_from))  # A heap.
    teams = []
    starts = []
    for length in days.tolist():
        day, team = free[0]
        teams.append(team)
        starts.append(day)
        heapq.heapreplace(free, (day + length, team))
    start = np.array(starts)
    return Timetable(np.array(teams, np.int64), start, start + days)
