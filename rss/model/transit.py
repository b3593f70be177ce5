"""Goods that take days to arrive. This is the rule; every faster copy is tested against it.

A source with a lead of L days, which is out until day `out`, delivers nothing from day L to day
`out` + L. What was under way when it stopped is its usual flow, and still arrives.

If the network lists its shipments, those take the place of that flow for a supplier that the event
has stopped. Such a supplier is *cut off*: it delivers nothing from day 0 to day `out` + L, but each
of its shipments arrives as a *lot*. A need's *shortfall* is the most that it is ever behind:

    shortfall = the greatest, over t <= T, of short(t) - the lots that arrived before t

For example, a sole source is out for 10 days and has a lead of 4. A lot of 6 days' use arrives on
day 3. The need is 3 days behind just before the lot, and 14 - 6 = 8 days behind on day 14.

A supplier that stopped before today counts as cut off too, since its gap is nearer than its lead.
With a lead of 4 and a stop 3 days ago, its usual flow is `flowing` for 1 more day.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rss.model.network import Flags, Numbers

DAY_TOLERANCE = 1e-9  # a product that is late by less is on time
SHARE_TOLERANCE = 1e-9  # shares that add up to within this of 1 meet the need
UNITS_IN_A_WHOLE_SHARE = 1e13  # sums of shares are exact in such whole units
NO_ROUTE = -1  # for a need whose goods take no time, and that has no lots


class Leg(NamedTuple):
    """One source of a route."""

    supplier: int
    share: float  # of the need, that it can deliver
    lead: float  # days
    flowing: float = 0.0  # if it is cut off: the days for which its usual flow still arrives


class Lot(NamedTuple):
    """A shipment, as one of its users sees it."""

    day: float  # on which it arrives
    size: float  # in days of use
    supplier: int


class Route(NamedTuple):
    """How goods reach a need. All needs that are supplied alike share one route."""

    legs: tuple[Leg, ...]
    lots: tuple[Lot, ...]  # by day


def shortfall(
    route: Route, out: Numbers | Sequence[float], cut_off: Flags | Sequence[bool], horizon: float
) -> float:
    """Return the most days of use by which a need is ever behind within the horizon.

    Args:
        route: The need's sources and lots.
        out: For each supplier, the day until which it is out.
        cut_off: For each supplier, whether its lots take the place of its usual flow.
        horizon: The last day.
    """
    return max(behind for _, behind in backlog(route, out, cut_off, horizon))


def backlog(
    route: Route, out: Numbers | Sequence[float], cut_off: Flags | Sequence[bool], horizon: float
) -> Iterator[tuple[float, float]]:
    """Yield days from 0 to the horizon, each with the days of use by which the need is behind.

    Between two of them the backlog changes evenly. The day of a lot comes twice: before the lot,
    and after it. The arguments are those of `shortfall`.
    """
    # Each change is (day, share that starts or stops arriving, size of a lot).
    changes = [(horizon, 0.0, 0.0)]
    arriving = 0.0
    for supplier, share, lead, flowing in route.legs:
        arriving += share
        stops = flowing if cut_off[supplier] else lead
        resumes = out[supplier] + lead
        if resumes > stops:
            changes += [(stops, -share, 0.0), (resumes, share, 0.0)]
    changes += [(lot.day, 0.0, lot.size) for lot in route.lots if cut_off[lot.supplier]]

    behind = 0.0
    since = 0.0
    yield since, behind
    for day, share, lot_size in sorted(changes):
        if day > horizon:
            break
        if arriving < 1 - SHARE_TOLERANCE:
            behind += (1 - arriving) * (day - since)
        since = day
        yield day, behind
        arriving += share
        if lot_size:
            behind -= lot_size
            yield day, behind
