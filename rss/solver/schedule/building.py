"""Build the `ScheduleModel` of a question: give its lines and needs their nodes, and link them.

`model.py` explains jobs, needs, lines and nodes. `lines.py` says which lines and needs there are,
and `gaps.py` what each need waits for.

In a cascade, a firm may be stopped twice: it is disrupted, and it also waits for parts. It then
sells through a *joining line* of no worth, which has one need for each of the two causes.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from rss.model.days import Days
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.solver.schedule.gaps import AwaitedEdges, NeedGaps, gaps_of
from rss.solver.schedule.lines import NO_LINE, LineTable, OpenLoss, open_loss
from rss.solver.schedule.model import ScheduleModel


class _SupplierNodes(NamedTuple):
    """Which node stands for each supplier.

    The first three arrays hold positions in the network. The last three hold nodes.

    Attributes:
        jobs: The suppliers whose help can change something, shortest first.
        unchanged: The sources that are back on the same day whatever the schedule.
        joined: The firms that get a joining line.
        own_node: For each supplier that is a job or unchanged, that node.
        line_node: For each supplier that waits for parts, the node of its manufacturer's line.
        selling_node: For each source, the node through which it sells.
    """

    jobs: Indices
    unchanged: Indices
    joined: Indices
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
        days: When each supplier is back with no help, how long help takes, and all the needs.
        may_help: For each supplier, whether it may be helped.
        cost: For each supplier, what its help takes from the limit.
    """
    help_days = np.where(may_help, days.help, np.inf)
    worst = objective.outage(network, days)
    best = objective.outage(network, days.with_back(np.minimum(days.back, help_days)))
    back = np.minimum(days.back, worst.horizon)
    loss = open_loss(network, objective, days, worst, best)
    gaps = gaps_of(loss.needs, days.cut_off, worst, best, loss.lines.floor[loss.need_line])
    firms = objective.firms(network)
    nodes = _supplier_nodes(gaps.edges, worst.out > best.out, back, help_days, firms, loss)

    # After the needs that wait for suppliers come those of the stocked sales. Then come those of
    # the joining lines: first that each firm is back, and then that each has its parts.
    stocked = loss.stocked
    joined = nodes.joined
    joining_line = len(loss.lines.floor) + np.arange(len(joined))
    lines = loss.lines.followed_by(LineTable.unreported(best.out[joined], np.zeros(len(joined))))
    other_needs = len(stocked.line) + 2 * len(joined)
    sources, delay, flows_until = _source_matrix(gaps, nodes, loss)
    model = ScheduleModel(
        suppliers=nodes.jobs,
        days=help_days[nodes.jobs],
        cost=cost[nodes.jobs],
        price=np.zeros(len(nodes.jobs)),
        back=np.r_[back[nodes.jobs], worst.out[nodes.unchanged]],
        sources=sources,
        delay=delay,
        flows_until=flows_until,
        line=np.r_[loss.need_line[gaps.original], stocked.line, joining_line, joining_line],
        gap=np.r_[gaps.gap, np.ones(other_needs)],
        stock=np.r_[gaps.stock, stocked.cover, np.zeros(2 * len(joined))],
        latest=np.r_[gaps.latest, stocked.latest, back[joined], worst.lost[firms[joined]]],
        need_worth=np.r_[loss.need_worth[gaps.original], np.zeros(other_needs)],
        floor=lines.floor,
        line_worth=lines.worth,
        line_totals=lines.totals,
        cycle=np.empty(0, np.int64),  # The next step fills it in.
        fixed_loss=loss.fixed_loss,
    )
    return _with_cycles_together(model)


def _supplier_nodes(
    edges: AwaitedEdges,
    can_change: Flags,
    back: Numbers,
    help_days: Numbers,
    firms: Indices,
    loss: OpenLoss,
) -> _SupplierNodes:
    """Give each source its node. One whose days vary is a job, a line, or a joining line.

    Args:
        edges: The supply edges that matter.
        can_change: For each supplier, whether its days out depend on the schedule.
        back: For each supplier, the day on which it is back with no help.
        help_days: For each supplier, what its help takes, or infinity if it gets none.
        firms: For each supplier, the manufacturer whose stop stops it too, or -1.
        loss: Gives the lines.
    """
    varies = np.zeros(len(back), bool)
    varies[edges.supplier] = can_change[edges.supplier]
    jobs = np.flatnonzero(varies & (help_days < back))
    jobs = jobs[np.argsort(help_days[jobs], kind="stable")]
    unchanged = np.unique(edges.supplier[~varies[edges.supplier]])
    first_line = len(jobs) + len(unchanged)
    own_node = np.zeros(len(back), np.int64)
    own_node[np.r_[jobs, unchanged]] = np.arange(first_line)

    line = np.append(loss.line_of, NO_LINE)[firms]  # A firm of -1 picks the added one.
    waits_for_parts = varies & (line != NO_LINE)
    needs_own_node = back > 0
    if edges.delay.any():
        # Two suppliers may be one firm. A need cannot have its line as a source with two delays.
        suppliers_of_firm = np.bincount(firms + 1)[firms + 1]
        needs_own_node |= suppliers_of_firm > 1
    joined = np.flatnonzero(waits_for_parts & needs_own_node)
    line_node = first_line + line
    selling_node = np.where(waits_for_parts, line_node, own_node)
    selling_node[joined] = first_line + len(loss.lines.floor) + np.arange(len(joined))
    return _SupplierNodes(jobs, unchanged, joined, own_node, line_node, selling_node)


def _source_matrix(
    gaps: NeedGaps, nodes: _SupplierNodes, loss: OpenLoss
) -> tuple[csr_array, Numbers, Numbers]:
    """Return the fields `sources`, `delay` and `flows_until` of the model."""
    edges = gaps.edges
    joined = nodes.joined
    first_line = len(nodes.jobs) + len(nodes.unchanged)
    stocked_need = len(gaps.gap) + np.arange(len(loss.stocked.line))
    first_joining_need = len(gaps.gap) + len(stocked_need)
    is_back_need = first_joining_need + np.arange(len(joined))
    has_parts_need = is_back_need + len(joined)
    # A firm that gets no help has no source for being back. That need's `latest` day says when.
    is_job = np.isin(joined, nodes.jobs)

    need = np.r_[edges.need, stocked_need, is_back_need[is_job], has_parts_need]
    source = np.r_[
        nodes.selling_node[edges.supplier],
        first_line + loss.stocked.maker_line,
        nodes.own_node[joined[is_job]],
        nodes.line_node[joined],
    ]
    others = len(need) - len(edges.need)
    share = np.r_[edges.share, np.ones(others)]
    need_count = first_joining_need + 2 * len(joined)
    node_count = first_line + len(loss.lines.floor) + len(joined)
    matrix = csr_array((share, (need, source)), shape=(need_count, node_count))
    matrix.sum_duplicates()  # This also sorts each row.
    matrix.data = np.minimum(matrix.data, 1)  # Two suppliers of a need may be one firm.

    _, edge_of_entry = np.unique(need * node_count + source, return_index=True)
    delay = np.r_[edges.delay, np.zeros(others)]
    flows_until = np.r_[edges.flows_until, np.zeros(others)]
    return matrix, delay[edge_of_entry], flows_until[edge_of_entry]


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
        model.with_sources(node_order),
        floor=model.floor[line_order],
        line_worth=model.line_worth[line_order],
        line_totals=model.line_totals[line_order],
        cycle=cycle[line_order].astype(np.int64),
    )
