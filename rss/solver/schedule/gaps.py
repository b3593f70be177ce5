"""What each need of a model waits for: the gap in its supply, and the sources that can close it.

`model.py` explains jobs, needs and lines. This module also puts the rule of `rss.model.transit`
into those terms, with nothing lost:

- **Lots.** A need is furthest behind just before a lot, or at the horizon. So it becomes one need
  for each such *checkpoint*. That need ends there, and has the earlier lots as further stock.
- **Lead days.** A source's goods arrive a `delay` after it is back. Unless it is cut off, what was
  under way goes on arriving until its day in `flows_until`.

Most of that can be simplified. Take a sole source with a lead of 4 days. If it is not cut off, the
gap merely opens and closes 4 days later, so the need is a plain one with a horizon that is 4 days
shorter. If it is cut off, a lot on day 3 comes before any help could, and the days that are lost
until then are in the floor of the need's line.
"""

from typing import NamedTuple

import numpy as np

from rss.model.needs import Needs
from rss.model.network import Flags, Indices, Numbers
from rss.model.outage import Outage
from rss.model.transit import NO_ROUTE, SHARE_TOLERANCE


class AwaitedEdges(NamedTuple):
    """Supply edges from stopped sources. The last three fields are as in `ScheduleModel`."""

    need: Indices
    supplier: Indices  # Its position in the network.
    share: Numbers
    delay: Numbers
    flows_until: Numbers

    def only(self, is_kept: Flags) -> "AwaitedEdges":
        """Return the flagged edges."""
        return AwaitedEdges._make(column[is_kept] for column in self)


class NeedGaps(NamedTuple):
    """The needs of a model that wait for suppliers.

    Attributes:
        original: For each need, the position of the one that it is a checkpoint of.
        gap: For each need, as in `ScheduleModel`.
        stock: The same.
        latest: The same.
        edges: The supply edges that can matter to them.
    """

    original: Indices
    gap: Numbers
    stock: Numbers
    latest: Numbers
    edges: AwaitedEdges


class _Checkpoints(NamedTuple):
    """Days on which a need may be furthest behind, each with the lots before it in days of use."""

    need: Indices
    day: Numbers
    lots: Numbers


def gets_lots(needs: Needs, cut_off: Flags) -> Flags:
    """Flag the needs that have a lot from a supplier that is cut off."""
    of_routes = [any(cut_off[lot.supplier] for lot in route.lots) for route in needs.routes]
    return np.array([*of_routes, False])[needs.route]  # `NO_ROUTE` picks the added one.


def gaps_of(needs: Needs, cut_off: Flags, worst: Outage, best: Outage, floor: Numbers) -> NeedGaps:
    """Find each need's gap, and the stopped sources that could narrow it.

    Args:
        needs: Needs that are late with no help. One that gets lots must have no worth of its own.
        cut_off: For each supplier, whether its lots take the place of its usual flow.
        worst: The days with no help.
        best: The days with help for all on day 0.
        floor: For each need, the days that its line is out whatever the schedule.
    """
    has_lots = gets_lots(needs, cut_off)
    checkpoints = _checkpoints(needs, has_lots, cut_off, worst.horizon)
    gaps = _gaps_until(checkpoints, needs, cut_off, worst, best)
    if not needs.routes:
        return gaps

    edges = gaps.edges
    soonest_arrival = best.out[edges.supplier] + edges.delay
    varies = worst.out[edges.supplier] > best.out[edges.supplier]
    can_change = _any_edge(gaps, varies & (soonest_arrival < gaps.latest[edges.need]))
    gaps = _with_usual_flow_settled(gaps)
    may_stop_its_line = gaps.gap * gaps.latest - gaps.stock > floor[gaps.original]
    return _only(gaps, ~has_lots[gaps.original] | (can_change & may_stop_its_line))


def _checkpoints(needs: Needs, has_lots: Flags, cut_off: Flags, horizon: float) -> _Checkpoints:
    """List the horizon for each need, and then the day of each lot."""
    count = len(needs.cover)
    all_lots = np.zeros(count)
    early_needs = []
    early_days = []
    early_lots = []
    for need in np.flatnonzero(has_lots).tolist():
        arrived = 0.0
        last_day = 0.0
        for lot in needs.routes[needs.route[need]].lots:
            if lot.day >= horizon or not cut_off[lot.supplier]:
                continue
            if lot.day > last_day:
                early_needs.append(need)
                early_days.append(lot.day)
                early_lots.append(arrived)
            arrived += lot.size
            last_day = lot.day
        all_lots[need] = arrived
    return _Checkpoints(
        need=np.r_[np.arange(count), np.array(early_needs, np.int64)],
        day=np.r_[np.full(count, horizon), early_days],
        lots=np.r_[all_lots, early_lots],
    )


def _gaps_until(
    checkpoints: _Checkpoints, needs: Needs, cut_off: Flags, worst: Outage, best: Outage
) -> NeedGaps:
    """Make a need of each checkpoint, with the sources that can deliver anything before it ends."""
    count = len(checkpoints.need)
    entries = needs.shares[checkpoints.need].tocoo()
    lead, flowing = _days_under_way(needs, checkpoints.need[entries.row], entries.col)
    flows_until = np.where(cut_off[entries.col], flowing, lead)
    never_fails = (worst.out[entries.col] == 0) & (flows_until == lead)
    steady_share = np.bincount(entries.row, np.where(never_fails, entries.data, 0), count)
    gap = 1 - steady_share.astype(float)

    edges = AwaitedEdges(entries.row, entries.col, entries.data, lead, flows_until)
    edges = edges.only(~never_fails & (entries.data > 0))
    closes_gap = edges.share >= gap[edges.need] - SHARE_TOLERANCE
    edges = edges._replace(share=np.where(closes_gap, 1.0, edges.share / gap[edges.need]))

    latest = checkpoints.day.copy()
    last_arrival = worst.out[edges.supplier] + edges.delay
    np.minimum.at(latest, edges.need[closes_gap], last_arrival[closes_gap])
    is_in_time = best.out[edges.supplier] + edges.delay < latest[edges.need]
    edges = edges.only(is_in_time | (edges.flows_until > 0))
    stock = needs.cover[checkpoints.need] + checkpoints.lots
    return NeedGaps(checkpoints.need, gap, stock, latest, edges)


def _days_under_way(needs: Needs, need: Indices, supplier: Indices) -> tuple[Numbers, Numbers]:
    """Return the `lead` and the `flowing` of some edges, each given by its need and supplier."""
    route = needs.route[need]
    routed = np.flatnonzero(route != NO_ROUTE)
    leg_of = {}
    for number in np.unique(route[routed]).tolist():
        for leg in needs.routes[number].legs:
            leg_of[number, leg.supplier] = leg
    legs = [
        leg_of[edge] for edge in zip(route[routed].tolist(), supplier[routed].tolist(), strict=True)
    ]
    lead = np.zeros(len(need))
    lead[routed] = [leg.lead for leg in legs]
    flowing = np.zeros(len(need))
    flowing[routed] = [leg.flowing for leg in legs]
    return lead, flowing


def _with_usual_flow_settled(gaps: NeedGaps) -> NeedGaps:
    """Take out `flows_until` wherever that changes no late day, which makes the bound tight.

    If the sources together close the gap, nothing is missing until the first flow ends. So the
    need counts its days from then. If each closes it alone, nothing is missing until the last flow
    ends, and the days in between are as good as stock.
    """
    edges = gaps.edges
    count = len(gaps.gap)
    first_end = gaps.latest.copy()
    np.minimum.at(first_end, edges.need, edges.flows_until)
    open_share = 1 - np.bincount(edges.need, edges.share, count)
    opens_on = np.where(open_share * gaps.gap <= SHARE_TOLERANCE, first_end, 0.0)
    flows_until = edges.flows_until - opens_on[edges.need]

    is_full = ~_any_edge(gaps, edges.share < 1)[edges.need]
    days_without_gap = np.zeros(count)
    np.maximum.at(days_without_gap, edges.need[is_full], flows_until[is_full])
    edges = edges._replace(
        delay=edges.delay - opens_on[edges.need], flows_until=np.where(is_full, 0.0, flows_until)
    )
    stock = gaps.stock + gaps.gap * days_without_gap
    return gaps._replace(stock=stock, latest=gaps.latest - opens_on, edges=edges)


def _any_edge(gaps: NeedGaps, is_flagged: Flags) -> Flags:
    """Flag the needs that have a flagged edge."""
    return np.bincount(gaps.edges.need[is_flagged], minlength=len(gaps.gap)) > 0


def _only(gaps: NeedGaps, is_kept: Flags) -> NeedGaps:
    """Return the flagged needs, with their edges."""
    edges = gaps.edges.only(is_kept[gaps.edges.need])
    new_position = np.cumsum(is_kept) - 1
    return NeedGaps(
        original=gaps.original[is_kept],
        gap=gaps.gap[is_kept],
        stock=gaps.stock[is_kept],
        latest=gaps.latest[is_kept],
        edges=edges._replace(need=new_position[edges.need]),
    )
