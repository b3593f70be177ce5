"""The part of a network that help can change, as jobs, needs and lines.

A *job* is the help for one supplier. A *need* is a product that is late without help. A *line* is
a manufacturer, which is out for as long as its latest need is late. Suppliers and lines are both
*nodes*: each has the day until which it is out, and each can be a source of needs. A firm that is
disrupted itself and also waits for parts is a line of no worth with two needs, one for each cause.

Loss is 1 - H: fixed_loss + sum of need_worth x late + sum of line_worth x out.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from rss.model.network import Flags, Indices, Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.model.outage import SHARE_TOLERANCE, Outage, shares_of


@dataclass(frozen=True)
class Model:
    """The nodes are the jobs, then suppliers that only wait, then the lines."""

    # Per job, shortest first:
    suppliers: Indices
    days: Numbers
    cost: Indices
    # Per supplier node: the day on which it is back with no help.
    back: Numbers
    # Per need, in the order of their lines:
    sources: csr_array  # needs x nodes: the share of the gap that each can close, at most 1
    line: Indices
    gap: Numbers  # the share of the need that is missing on day 0
    stock: Numbers
    latest: Numbers  # from this day on, it is supplied or the horizon has ended
    need_worth: Numbers
    # Per line:
    manufacturers: Indices  # -1 for the line that joins a firm's two causes
    floor: Numbers  # days that it is out whatever the plan
    ceiling: Numbers  # and with no help
    line_worth: Numbers
    cycle: Indices  # the same for lines that supply each other, which lie side by side
    fixed_loss: float

    @property
    def jobs(self) -> int:
        return len(self.days)

    @cached_property
    def feeds(self) -> csr_array:
        """Nodes x needs."""
        return csr_array(self.sources.T)

    @cached_property
    def is_shared(self) -> Flags:
        """Per need: whether some source closes only a part of its gap."""
        entries = self.sources.tocoo()
        return np.bincount(entries.row[entries.data < 1], minlength=len(self.line)) > 0

    @cached_property
    def deadline(self) -> Numbers:
        """Per job: help that finishes on this day or later changes nothing."""
        last, entries = np.zeros(self.jobs), self.feeds[: self.jobs].tocoo()
        np.maximum.at(last, entries.row, self.latest[entries.col])
        return np.minimum(last, self.back[: self.jobs])


def build_model(
    network: SupplyNetwork, objective: Objective, back: Numbers, days: Numbers, cost: Indices
) -> Model:
    """Suppliers are back on their day in `back`, or after `days` of help: infinite for no help.

    Every plan lies between no help and help for all on day 0, so what is the same in both is
    a constant.
    """
    worst, best = objective.outage(network, back), objective.outage(network, np.minimum(back, days))
    horizon = worst.horizon
    back = np.minimum(back, horizon)
    product_worth, manufacturer_worth = (worth / horizon for worth in objective.worth(network))
    stops_line = worst.late > best.lost[network.required_by]
    products = np.flatnonzero((worst.late > best.late) & (stops_line | (product_worth > 0)))
    need, supplier, share, gap, latest = _sources(network, products, worst, best)

    # A source whose days vary is a job, a line, or a line that joins a job and a line.
    count = len(back)
    varies = np.zeros(count, bool)
    varies[supplier] = worst.out[supplier] > best.out[supplier]
    stopped = np.flatnonzero(worst.lost > 0)
    waits = varies & objective.cascade & np.isin(network.same_firm, stopped)
    joined = np.flatnonzero(waits & (back > 0))
    is_job = varies & (days < back)
    jobs = np.flatnonzero(is_job)
    jobs = jobs[np.argsort(days[jobs], kind="stable")]
    waiting = np.unique(supplier[~varies[supplier]])
    first_line = len(jobs) + len(waiting)
    node = np.zeros(count, np.int64)
    node[np.r_[jobs, waiting]] = np.arange(first_line)
    source = node.copy()
    source[waits] = first_line + np.searchsorted(stopped, network.same_firm[waits])
    own_cause = len(products) + np.arange(len(joined))
    helped = is_job[joined]
    rows = np.r_[need, own_cause[helped], own_cause + len(joined)]
    joined_sources = np.r_[node[joined[helped]], source[joined]]
    joining = len(stopped) + np.arange(len(joined))
    source[joined] = first_line + joining
    ones, none = np.ones(2 * len(joined)), np.zeros(2 * len(joined))
    sources = csr_array(
        (np.r_[share, ones][: len(rows)], (rows, np.r_[source[supplier], joined_sources])),
        shape=(len(products) + len(ones), first_line + len(stopped) + len(joined)),
    )
    sources.data = np.minimum(sources.data, 1)  # two suppliers of a need may be one firm
    constant = np.ones(len(product_worth), bool)
    constant[products] = False
    return _with_cycles_together(
        Model(
            suppliers=jobs,
            days=days[jobs],
            cost=cost[jobs],
            back=np.r_[back[jobs], worst.out[waiting]],
            sources=sources,
            line=np.r_[np.searchsorted(stopped, network.required_by[products]), joining, joining],
            gap=np.r_[gap, ones],
            stock=np.r_[network.stock_days[products], none],
            latest=np.r_[latest, back[joined], worst.lost[network.same_firm[joined]]],
            need_worth=np.r_[product_worth[products], none],
            manufacturers=np.r_[stopped, np.full(len(joined), -1)],
            floor=np.r_[best.lost[stopped], best.out[joined]],
            ceiling=np.r_[worst.lost[stopped], worst.out[joined]],
            line_worth=np.r_[manufacturer_worth[stopped], np.zeros(len(joined))],
            cycle=jobs[:0],
            fixed_loss=float((product_worth * worst.late)[constant].sum()),
        )
    )


def _sources(
    network: SupplyNetwork, products: Indices, worst: Outage, best: Outage
) -> tuple[Indices, Indices, Numbers, Numbers, Numbers]:
    """The need, supplier and share of each supply edge that matters; each need's gap and latest."""
    edges = shares_of(network)[products].tocoo()
    need, supplier, share = edges.row, edges.col, edges.data
    gap = 1 - np.bincount(need, share * (worst.out[supplier] == 0), len(products)).astype(float)
    out = (worst.out[supplier] > 0) & (share > 0)
    need, supplier, share = need[out], supplier[out], share[out]
    whole = share >= gap[need] - SHARE_TOLERANCE
    latest = np.full(len(products), worst.horizon)
    np.minimum.at(latest, need[whole], worst.out[supplier[whole]])
    share = np.where(whole, 1.0, share / gap[need])
    in_time = best.out[supplier] < latest[need]
    return need[in_time], supplier[in_time], share[in_time], gap, latest


def _with_cycles_together(model: Model) -> Model:
    """Lines that supply each other side by side, and each line's needs too."""
    first, lines = len(model.back), len(model.floor)
    links = model.sources[:, first:].tocoo()
    buys = csr_array((links.data, (model.line[links.row], links.col)), shape=(lines, lines))
    cycle = connected_components(buys, connection="strong")[1].astype(np.int64)
    order = np.argsort(cycle, kind="stable")
    line = np.argsort(order)[model.line]
    needs = np.argsort(line, kind="stable")
    per_need = ("gap", "stock", "latest", "need_worth")
    per_line = ("manufacturers", "floor", "ceiling", "line_worth")
    return replace(
        model,
        sources=model.sources[needs][:, np.r_[np.arange(first), first + order]],
        line=line[needs],
        cycle=cycle[order],
        **{name: getattr(model, name)[needs] for name in per_need},
        **{name: getattr(model, name)[order] for name in per_line},
    )
