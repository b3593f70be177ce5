"""When each supplier has been down, and when its goods therefore fail to arrive.

A stop from day a to day b leaves a *gap* from a + lead to b + lead. Once shipments are listed, they
take the place of the goods under way, and the gap opens at a. See `transit.py`.
"""

import math
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from rss.errors import InputError
from rss.messages import calendar as messages
from rss.model.dates import date_of
from rss.model.history import Span
from rss.model.needs import Needs, all_deliveries
from rss.model.network import (
    Flags,
    Indices,
    Numbers,
    SupplyNetwork,
    stop_dates_of,
    today_of,
)
from rss.model.stop_dates import Calendar
from rss.model.transit import Leg

AnyNeeds = TypeVar("AnyNeeds", bound=Needs)


def stops_of(network: SupplyNetwork) -> dict[int, list[Span]]:
    """Return the stops of each supplier that has any, by its position. One that lasts has no end.

    Raises:
        InputError: A date lies after today, or a restart before its stop.
    """
    today = today_of(network).toordinal()
    calendar = Calendar(today, is_in_use=True)
    has_stops = network.disrupted | (network.is_given("stopped_on") & network.is_given("back_on"))
    if network.history.stops:
        has_stops |= np.array([key in network.history.stops for key in network.suppliers])
    stops = {}
    for supplier in np.flatnonzero(has_stops).tolist():
        dates = stop_dates_of(network, supplier)
        name = network.supplier_names[supplier]
        calendar.check(name, replace(dates, earlier=()))  # the stops of two events may overlap
        spans = [*dates.earlier, *filter(None, [dates.ended_stop])]
        for span in spans:
            if span.end > today:
                restart = str(date_of(span.end))
                raise InputError(
                    messages.restart_is_after_today(name, restart, str(date_of(today)))
                )
        if dates.is_down:
            spans.append(Span(dates.stopped_on or today, math.inf))
        stops[supplier] = _without_overlaps(spans)
    return stops


def _without_overlaps(spans: list[Span]) -> list[Span]:
    """Sort stops, and make one of those that overlap."""
    joined: list[Span] = []
    for span in sorted(spans):
        if joined and span.start < joined[-1].end:
            joined[-1] = Span(joined[-1].start, max(joined[-1].end, span.end))
        else:
            joined.append(span)
    return joined


class EntryGaps(NamedTuple):
    """The gaps of some needs. Each is that of one entry of their shares, from one stop."""

    entry: Indices
    start: Numbers
    end: Numbers


class Gaps:
    """The gaps that the stops of one event leave, as day numbers.

    Attributes:
        stops: As `stops_of` gives them.
        first_day: That of the first stop, or today.
    """

    def __init__(self, network: SupplyNetwork) -> None:
        """Find the stops, and the day from which shipments are listed."""
        self._supplier_count = len(network.suppliers)
        self._today = today_of(network).toordinal()
        self.stops = stops_of(network)
        starts = [spans[0].start for spans in self.stops.values() if spans]
        self.first_day = min(starts, default=self._today)
        self._listed_from = math.inf
        if all_deliveries(network) or network.shipments:
            days = [each.day for each in network.history.shipment_lists if each.shipments]
            self._listed_from = min(days[0].toordinal(), self._today) if days else 0

    def of_source(self, supplier: int, lead: float) -> list[Span]:
        """Return the gaps of one supply edge."""
        return [
            Span(min(stop.start + lead, max(stop.start, self._listed_from)), stop.end + lead)
            for stop in self.stops.get(supplier, ())
        ]

    def of_needs(self, needs: Needs) -> EntryGaps:
        """Return the gaps of all the sources of some needs."""
        sources = needs.shares.indices
        entries = np.flatnonzero(np.isin(sources, list(self.stops)))
        edges = np.column_stack([sources[entries], needs.leads()[entries]])
        distinct, kind = np.unique(edges, axis=0, return_inverse=True)
        kind = kind.ravel()
        gaps_by_kind = [self.of_source(int(source), lead) for source, lead in distinct.tolist()]
        most = max(map(len, gaps_by_kind), default=0)
        # Kinds x stops x (start, end). A source with fewer stops gets gaps of no length.
        padded = [gaps + [Span(0, 0)] * (most - len(gaps)) for gaps in gaps_by_kind]
        spans = np.array(padded, float).reshape(len(padded), most, 2)[kind].reshape(-1, 2)
        return EntryGaps(np.repeat(entries, most), spans[:, 0], spans[:, 1])

    def cut_off(self, *all_needs: Needs) -> Flags:
        """Flag the suppliers with a gap to come that a stop today would not leave."""
        flags = np.zeros(self._supplier_count, bool)
        for supplier, spans in self.stops.items():
            is_down = bool(spans) and spans[-1].end == math.inf
            flags[supplier] = is_down and self._listed_from <= self._today
        for needs in all_needs:
            for leg in {leg for route in needs.routes for leg in route.legs}:
                flags[leg.supplier] |= self._leg_today(leg) != leg._replace(flowing=leg.lead)
        return flags

    def under_way(self, needs: AnyNeeds, cut_off: Flags) -> AnyNeeds:
        """Return needs in which each source that is cut off has the gap that is still to come."""
        routes = []
        for route in needs.routes:
            legs = [self._leg_today(leg) if cut_off[leg.supplier] else leg for leg in route.legs]
            routes.append(route._replace(legs=tuple(legs)))
        return replace(needs, routes=tuple(routes))

    def _leg_today(self, leg: Leg) -> Leg:
        """Return a leg with the gap that is still to come. Several are joined into the last one."""
        today = self._today
        gaps = [gap for gap in self.of_source(leg.supplier, leg.lead) if gap.end > today]
        ahead = _without_overlaps([Span(max(start - today, 0), end - today) for start, end in gaps])
        if not ahead:
            return leg._replace(flowing=leg.lead)
        *earlier, last = ahead
        flowing = last.start - sum(gap.end - gap.start for gap in earlier)
        # A source that is back already has goods arrive at the end of its gap, as after a lead.
        lead = leg.lead if last.end == math.inf else last.end
        return leg._replace(lead=float(lead), flowing=float(flowing))
