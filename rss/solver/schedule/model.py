"""The part of a network whose days help can change, as jobs, needs and lines.

- A *job* is the help for one supplier. It keeps a team busy for some days.
- A *need* is a product that is late without help.
- A *line* is a manufacturer. It stands still for as long as its latest need is late.

Suppliers and lines are both *nodes*. A node is *out* until some day, and can be a source of needs.
The *loss* of a schedule is 1 - its objective:

    loss = fixed_loss + sum of need_worth x days late + sum of line_worth x days out

In a cascade, a firm may be stopped twice: it is disrupted, and it also waits for parts. It then
sells through a *joining line* of no worth, which has one need for each of the two causes.

A schedule is held as an *order* of jobs; see `timetable`.
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from rss.model.days import Days
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.model.outage import Outage
from rss.model.transit import SHARE_TOLERANCE


@dataclass(frozen=True)
class ScheduleModel:
    """Jobs, needs and lines.

    The nodes are the jobs, shortest first; then the suppliers whose day no help changes; and then
    the lines. The needs of one line lie side by side, and so do lines that supply each other.

    Attributes:
        suppliers: For each job, the supplier's position in the network.
        days: For each job, the days of one team's work.
        cost: For each job, what it takes from K or the budget, in whole units.
        back: For each node that is a supplier, the day on which it is back with no help.
        sources: Needs x nodes: the share of the need's gap that each node can close, at most 1.
        line: For each need, its line.
        gap: For each need, the share of it that is missing on day 0.
        stock: For each need, the days of use that its stock lasts.
        latest: For each need, the day from which it is supplied anyway, or else the horizon.
        need_worth: For each need, the loss for each day that it is late.
        manufacturers: For each line, its position in the network, or -1 for a joining line.
        floor: For each line, the days that it is out whatever the schedule.
        line_worth: For each line, the loss for each day that it is out.
        cycle: For each line, a number that it shares with the lines on a cycle with it.
        fixed_loss: The loss of the products that are no needs.
    """

    suppliers: Indices
    days: Numbers
    cost: Indices
    back: Numbers
    sources: csr_array
    line: Indices
    gap: Numbers
    stock: Numbers
    latest: Numbers
    need_worth: Numbers
    manufacturers: Indices
    floor: Numbers
    line_worth: Numbers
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
        """For each need, whether some source closes only a part of its gap."""
        entries = self.sources.tocoo()
        partial_sources = np.bincount(entries.row[entries.data < 1], minlength=len(self.line))
        return partial_sources > 0

    @cached_property
    def deadline(self) -> Numbers:
        """For each job, the day from which finishing it no longer changes anything."""
        entries = self.feeds[: self.jobs].tocoo()
        last_useful_day = np.zeros(self.jobs)
        np.maximum.at(last_useful_day, entries.row, self.latest[entries.col])
        return np.minimum(last_useful_day, self.back[: self.jobs])

    def affords_all_jobs(self, budget: int) -> bool:
        """Tell whether a budget pays for every job."""
        return bool(sum(self.cost.tolist()) <= budget)  # Python's integers cannot overflow.

    def with_needs(self, needs: Indices) -> "ScheduleModel":
        """Return the model with only these needs, in this order."""
        return replace(
            self,
            sources=self.sources[needs],
            line=self.line[needs],
            gap=self.gap[needs],
            stock=self.stock[needs],
            latest=self.latest[needs],
            need_worth=self.need_worth[needs],
        )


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


class _ProductSources(NamedTuple):
    """The supply edges that can matter to some late products.

    Attributes:
        need: For each edge, its product's position among those products.
        supplier: For each edge, its supplier's position in the network.
        share: For each edge, the share of the product's gap that it closes, at most 1.
        gap: For each product, as in `ScheduleModel`.
        latest: For each product, as in `ScheduleModel`.
    """

    need: Indices
    supplier: Indices
    share: Numbers
    gap: Numbers
    latest: Numbers


class _SupplierNodes(NamedTuple):
    """Which node stands for each supplier.

    The first three arrays hold positions in the network. The last three hold nodes.

    Attributes:
        jobs: The suppliers whose help can change something, shortest first.
        unchanged: The sources that are back on the same day whatever the schedule.
        stopped_twice: The firms that get a joining line.
        own_node: For each supplier that is a job or unchanged, that node.
        line_node: For each supplier that waits for parts, the node of its manufacturer's line.
        selling_node: For each source, the node through which it sells.
    """

    jobs: Indices
    unchanged: Indices
    stopped_twice: Indices
    own_node: Indices
    line_node: Indices
    selling_node: Indices


def build_model(
    network: SupplyNetwork, objective: Objective, days: Days, may_help: Flags, cost: Indices
) -> ScheduleModel:
    """Model what helping some of the suppliers can change.

    Every schedule lies between the worst case, no help, and the best case, help for all on day 0.
    Whatever is the same in both is a constant.

    Args:
        network: Gives the structure and the worths.
        objective: One with a horizon.
        days: When each supplier is back with no help, how long help takes, stock and shares.
        may_help: For each supplier, whether it may be helped.
        cost: For each supplier, what its help takes from the limit.
    """
    help_days = np.where(may_help, days.help, np.inf)
    worst = objective.outage(network, days)
    best = objective.outage(network, days.with_back(np.minimum(days.back, help_days)))
    back = np.minimum(days.back, worst.horizon)
    product_worth, manufacturer_worth = objective.worth(network)
    product_worth = product_worth / worst.horizon
    manufacturer_worth = manufacturer_worth / worst.horizon

    may_stop_its_line = worst.late > best.lost[network.required_by]
    is_need = (worst.late > best.late) & (may_stop_its_line | (product_worth > 0))
    products = np.flatnonzero(is_need)
    stopped = np.flatnonzero(worst.lost > 0)  # The manufacturers that become lines.
    edges = _product_sources(days, products, worst, best)

    varies = np.zeros(len(back), bool)  # The sources whose days out depend on the schedule.
    varies[edges.supplier] = worst.out[edges.supplier] > best.out[edges.supplier]
    firms = objective.firms(network)
    nodes = _supplier_nodes(edges, varies, back, help_days, firms, stopped)

    # After the products come the needs of the joining lines: first that each firm is back, and then
    # that each has its parts.
    joined = nodes.stopped_twice
    joining_line = len(stopped) + np.arange(len(joined))
    product_line = np.searchsorted(stopped, network.required_by[products])
    zeros = np.zeros(2 * len(joined))
    model = ScheduleModel(
        suppliers=nodes.jobs,
        days=help_days[nodes.jobs],
        cost=cost[nodes.jobs],
        back=np.r_[back[nodes.jobs], worst.out[nodes.unchanged]],
        sources=_source_matrix(edges, nodes, len(stopped)),
        line=np.r_[product_line, joining_line, joining_line],
        gap=np.r_[edges.gap, np.ones_like(zeros)],
        stock=np.r_[days.cover[products], zeros],
        latest=np.r_[edges.latest, back[joined], worst.lost[firms[joined]]],
        need_worth=np.r_[product_worth[products], zeros],
        manufacturers=np.r_[stopped, np.full(len(joined), -1)],
        floor=np.r_[best.lost[stopped], best.out[joined]],
        line_worth=np.r_[manufacturer_worth[stopped], np.zeros(len(joined))],
        cycle=np.empty(0, np.int64),  # The next step fills it in.
        fixed_loss=float((product_worth * worst.late)[~is_need].sum()),
    )
    return _with_cycles_together(model)


def _product_sources(days: Days, products: Indices, worst: Outage, best: Outage) -> _ProductSources:
    """Find each product's gap, and the stopped sources that could be back in time to narrow it."""
    edges = days.shares[products].tocoo()
    operates = worst.out[edges.col] == 0
    operating_share = np.bincount(edges.row, np.where(operates, edges.data, 0), len(products))
    gap = 1 - operating_share.astype(float)

    is_awaited = ~operates & (edges.data > 0)
    need = edges.row[is_awaited]
    supplier = edges.col[is_awaited]
    share = edges.data[is_awaited]
    closes_gap = share >= gap[need] - SHARE_TOLERANCE
    share_of_gap = np.where(closes_gap, 1.0, share / gap[need])

    latest = np.full(len(products), worst.horizon)
    np.minimum.at(latest, need[closes_gap], worst.out[supplier[closes_gap]])
    in_time = best.out[supplier] < latest[need]
    return _ProductSources(need[in_time], supplier[in_time], share_of_gap[in_time], gap, latest)


def _supplier_nodes(
    edges: _ProductSources,
    varies: Flags,
    back: Numbers,
    help_days: Numbers,
    firms: Indices,
    stopped: Indices,
) -> _SupplierNodes:
    """Give each source its node. One whose days vary is a job, a line, or a joining line.

    Args:
        edges: The supply edges that matter.
        varies: For each supplier, whether it is a source whose days out depend on the schedule.
        back: For each supplier, the day on which it is back with no help.
        help_days: For each supplier, what its help takes, or infinity if it gets none.
        firms: For each supplier, the manufacturer whose stop stops it too, or -1.
        stopped: The manufacturers that are lines.
    """
    jobs = np.flatnonzero(varies & (help_days < back))
    jobs = jobs[np.argsort(help_days[jobs], kind="stable")]
    unchanged = np.unique(edges.supplier[~varies[edges.supplier]])
    first_line = len(jobs) + len(unchanged)
    own_node = np.zeros(len(back), np.int64)
    own_node[np.r_[jobs, unchanged]] = np.arange(first_line)

    waits_for_parts = varies & np.isin(firms, stopped)
    line_node = first_line + np.searchsorted(stopped, firms)
    stopped_twice = np.flatnonzero(waits_for_parts & (back > 0))
    selling_node = np.where(waits_for_parts, line_node, own_node)
    selling_node[stopped_twice] = first_line + len(stopped) + np.arange(len(stopped_twice))
    return _SupplierNodes(jobs, unchanged, stopped_twice, own_node, line_node, selling_node)


def _source_matrix(edges: _ProductSources, nodes: _SupplierNodes, line_count: int) -> csr_array:
    """Return `ScheduleModel.sources`. `line_count` does not count the joining lines."""
    joined = nodes.stopped_twice
    product_count = len(edges.gap)
    is_back_need = product_count + np.arange(len(joined))
    has_parts_need = is_back_need + len(joined)
    # A firm that gets no help has no source for being back. That need's `latest` day says when.
    is_job = np.isin(joined, nodes.jobs)

    needs = np.r_[edges.need, is_back_need[is_job], has_parts_need]
    sources = np.r_[
        nodes.selling_node[edges.supplier], nodes.own_node[joined[is_job]], nodes.line_node[joined]
    ]
    shares = np.r_[edges.share, np.ones(len(needs) - len(edges.need))]
    need_count = product_count + 2 * len(joined)
    node_count = len(nodes.jobs) + len(nodes.unchanged) + line_count + len(joined)
    matrix = csr_array((shares, (needs, sources)), shape=(need_count, node_count))
    matrix.data = np.minimum(matrix.data, 1)  # Two suppliers of a need may be one firm.
    return matrix


def _with_cycles_together(model: ScheduleModel) -> ScheduleModel:
    """Fill in `cycle`, sort the lines by it, and sort the needs by their lines."""
    line_count = len(model.floor)
    from_lines = model.sources[:, model.first_line :].tocoo()
    buyer_and_seller = (model.line[from_lines.row], from_lines.col)
    buys_from = csr_array((from_lines.data, buyer_and_seller), shape=(line_count, line_count))
    _, cycle = connected_components(buys_from, connection="strong")

    line_order = np.argsort(cycle, kind="stable")
    new_line_number = np.argsort(line_order)
    model = replace(model, line=new_line_number[model.line])
    model = model.with_needs(np.argsort(model.line, kind="stable"))
    node_order = np.r_[np.arange(model.first_line), model.first_line + line_order]
    return replace(
        model,
        sources=model.sources[:, node_order],
        manufacturers=model.manufacturers[line_order],
        floor=model.floor[line_order],
        line_worth=model.line_worth[line_order],
        cycle=cycle[line_order].astype(np.int64),
    )
