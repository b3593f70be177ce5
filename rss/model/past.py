"""Bring the facts forward to today: what has been lost so far, and how much stock is left.

The time since the first stop is cut at each day on which something changed: a gap opened or closed,
a lot arrived, or stock was counted. The rule of `outage.py` is applied to each period in turn:

    stock after the period = stock before it - short_p + lost_m

The last term is there because a line that stands still uses none of its other parts. For example,
a sole source stopped 7 days ago, and the stock covered 5 days. So 2 days are lost, and no stock is
left. Each other part of that line has gained 2 days of cover.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import csr_array

from rss.model.days import Days, PresentNeeds, days_of
from rss.model.event import Event
from rss.model.gaps import AnyNeeds, EntryGaps, Gaps
from rss.model.history import StockToday
from rss.model.needs import Delivery, Needs, all_deliveries, needs_of
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork, has_calendar, today_of
from rss.model.outage import Outage, find_outage, short_days
from rss.model.recounts import Recount, StockCounts
from rss.model.stakes import stakes_of
from rss.model.transit import NO_ROUTE, SHARE_TOLERANCE


@dataclass(frozen=True, eq=False)
class Past:
    """What an event has done until this morning.

    Attributes:
        needs: The stock that is left, and the gaps that are still to come.
        lost: The days that each manufacturer has lost.
        unsold: The days for which the customers of each sale have gone short.
        counted_late: Flags the products that lacked deliveries before their stock was known.
        is_known: False if a company's own graph has forgotten the stock that was needed.
    """

    needs: PresentNeeds
    lost: Numbers
    unsold: Numbers
    counted_late: Flags
    is_known: bool


_PASTS: WeakKeyDictionary[SupplyNetwork, dict[tuple[date, bool], Past]] = WeakKeyDictionary()


def past_of(network: SupplyNetwork, cascade: bool) -> Past | None:
    """Bring a network forward to today, or return None if its event has no calendar."""
    if not has_calendar(network):
        return None
    known = _PASTS.setdefault(network, {})
    key = (today_of(network), cascade and network.has_tiers)
    if key not in known:
        known[key] = _Replay(network, cascade).until_today()
    return known[key]


def with_past_settled(network: SupplyNetwork, cascade: bool) -> SupplyNetwork:
    """Return a network whose variants all start from its own stock of today.

    A source that a what-if adds would otherwise have been delivering since the event began.
    """
    past = past_of(network, cascade)
    if past is None:
        return network
    stock = StockToday(past.needs.products.cover, past.needs.sales.cover)
    history = replace(network.history, settled=stock)
    return network.replace(history=history, today=today_of(network))


class _Replay:
    """Goes through the periods from the first stop until today, and keeps the stock up to date."""

    def __init__(self, network: SupplyNetwork, cascade: bool) -> None:
        """Start with nothing lost."""
        self._network = network
        self._cascade = cascade
        self._today = today_of(network).toordinal()
        self._gaps = Gaps(network)
        self._products, self._sales = needs_of(network)
        self._product_stock = self._products.cover.astype(float)
        self._sale_stock = self._sales.cover.astype(float)
        self._lost = np.zeros(len(network.manufacturers))
        self._unsold = np.zeros(len(self._sale_stock))
        self._counted_late = np.zeros(len(network.products), bool)
        self._is_known = True

    def until_today(self) -> Past:
        """Return the past."""
        settled = self._network.history.settled
        if settled:
            self._product_stock, self._sale_stock = settled
        else:
            self._go_through_the_periods()
        cut_off = self._gaps.cut_off(self._products, self._sales)
        products = replace(self._gaps.under_way(self._products, cut_off), cover=self._product_stock)
        sales = replace(self._gaps.under_way(self._sales, cut_off), cover=self._sale_stock)
        needs = PresentNeeds(products, sales, cut_off)
        is_forgotten = self._network.history.is_live and self._counted_late.any()
        is_known = self._is_known and not is_forgotten
        return Past(needs, self._lost, self._unsold, self._counted_late, is_known)

    def _go_through_the_periods(self) -> None:
        """Apply the counts and the lots of each day, and then the period that follows it."""
        first_day, today = self._gaps.first_day, self._today
        counts = StockCounts(self._network, first_day)
        is_only_todays = self._network.history.is_live and counts.has_undated_stock
        self._is_known = first_day == today or not is_only_todays
        recounts = counts.recounts()
        lots = self._lots_by_day()
        product_gaps = self._gaps.of_needs(self._products)
        sale_gaps = self._gaps.of_needs(self._sales)
        idle = self._stops_of_lines()
        nobody = np.zeros(len(self._network.suppliers), bool)
        nobody_stops = days_of(self._network, Event.of(self._network).stopping(nobody))

        changes = [counts.days, list(lots), idle.start, idle.end]
        changes += [product_gaps.start, product_gaps.end, sale_gaps.start, sale_gaps.end]
        days = np.unique(np.concatenate([*changes, [today]]).clip(first_day, today)).tolist()
        for day, next_day in zip(days, [*days[1:], today], strict=True):
            if day in counts.days:
                self._take_count(next(recounts))
            for delivery in lots.get(day, ()):
                self._take_lot(delivery)
            if next_day > day:
                products = _as_on(day, self._products, self._product_stock, product_gaps)
                sales = _as_on(day, self._sales, self._sale_stock, sale_gaps)
                in_period = replace(nobody_stops, products=products, sales=sales)
                self._pass(next_day - day, in_period, idle.entry[_are_open(idle, day)])

    def _take_count(self, recount: Recount) -> None:
        """Put the counted stock in the place of what was worked out."""
        for stock, counted in zip((self._product_stock, self._sale_stock), recount, strict=True):
            np.copyto(stock, counted, where=~np.isnan(counted))

    def _lots_by_day(self) -> dict[float, list[Delivery]]:
        """Return the shipments that have arrived within a gap. Any other was the usual flow."""
        network = self._network
        lots = defaultdict(list)
        for delivery in all_deliveries(network):
            day = self._today + delivery.day
            if delivery.day >= 0 or delivery.use == 0 or delivery.supplier not in self._gaps.stops:
                continue
            edges = slice(*network.supplies.indptr[delivery.supplier : delivery.supplier + 2])
            is_its_edge = np.isin(network.supplies.indices[edges], delivery.products)
            lead = float(network.lead_days[edges][is_its_edge].max())
            gaps = self._gaps.of_source(delivery.supplier, lead)
            if any(gap.start <= day <= gap.end for gap in gaps):
                lots[day].append(delivery)
        return lots

    def _take_lot(self, delivery: Delivery) -> None:
        """Add a shipment to the stock of all that share it."""
        days_of_use = delivery.shipment.in_transit / delivery.use
        self._product_stock[delivery.products] += days_of_use
        if delivery.is_for_customers:
            self._sale_stock[stakes_of(self._network).sale_item == delivery.item] += days_of_use

    def _stops_of_lines(self) -> EntryGaps:
        """Return the stops of the firms that are manufacturers too, and then use no parts.

        One with money of its own is left out. As in `outage.py`, only a lack of parts costs it.
        """
        network = self._network
        has_own_loss = stakes_of(network).line_value > 0
        has_own_loss[self._sales.line[self._sales.line >= 0]] = True
        rows = []
        for supplier, stops in self._gaps.stops.items():
            line = network.same_firm[supplier] if self._cascade else -1
            if line >= 0 and not has_own_loss[line]:
                rows += [(line, *stop) for stop in stops]
        lines, starts, ends = np.array(rows, float).reshape(-1, 3).T
        return EntryGaps(lines.astype(np.int64), starts, ends)

    def _pass(self, length: float, days: Days, idle_lines: Indices) -> None:
        """Let a period pass in which nothing changes."""
        network = self._network
        outage = find_outage(network, days, length, self._cascade)
        self._lost += outage.lost
        self._unsold += outage.unsold

        standing_still = outage.lost.copy()
        standing_still[idle_lines] = length
        short = _days_short(days.products, outage)
        is_not_counted_yet = np.isinf(self._product_stock) & np.isfinite(self._products.cover)
        self._counted_late |= is_not_counted_yet & (short > 0)
        self._product_stock += standing_still[network.required_by] - short
        line = days.sales.line
        unmade = np.where(line >= 0, outage.lost[line], _days_short(days.sales, outage))
        self._sale_stock += outage.unsold - unmade
        for stock in (self._product_stock, self._sale_stock):
            stock.clip(min=0, out=stock)  # an error of rounding may leave less


def _are_open(gaps: EntryGaps, day: float) -> Flags:
    """Flag the gaps that are open in the period which starts on a day."""
    return (gaps.start <= day) & (day < gaps.end)


def _as_on(day: float, needs: AnyNeeds, stock: Numbers, gaps: EntryGaps) -> AnyNeeds:
    """Return needs as they were on a day: with that stock, and no share for a source in a gap."""
    arriving = needs.shares.data.astype(float)
    arriving[gaps.entry[_are_open(gaps, day)]] = 0
    shares = csr_array((arriving, needs.shares.indices, needs.shares.indptr), needs.shares.shape)
    no_routes = np.full(len(stock), NO_ROUTE)
    return replace(needs, cover=stock, shares=shares, route=no_routes, routes=())


def _days_short(needs: Needs, outage: Outage) -> Numbers:
    """Return short_p for each need in a period."""
    steady_share = needs.shares @ (outage.out == 0).astype(float)
    lacking = np.flatnonzero(steady_share < 1 - SHARE_TOLERANCE)
    short = np.zeros(len(steady_share))
    short[lacking] = short_days(needs.shares[lacking], outage.out, outage.horizon)
    return short
