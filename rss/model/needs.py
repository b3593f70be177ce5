"""How each need is supplied, whatever the event: its sources, its stock and its shipments.

A *need* is a product, or the customers of one item. Here stock and shipments in units become days
of use, and the date of a shipment becomes a day counted from today. `days.py` adds the event.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import pairwise
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import csr_array

from rss.model.alike import first_of_each, kinds_of, row_keys
from rss.model.dates import date_of
from rss.model.history import ShipmentList
from rss.model.items import Shipment
from rss.model.network import (
    Indices,
    Numbers,
    SupplyNetwork,
    before_the_stops,
    by_product,
    has_calendar,
    once_for_all_stops,
    rows_of,
    sold_by,
    supplier_positions,
    today_of,
)
from rss.model.stakes import stakes_of
from rss.model.transit import NO_ROUTE, Leg, Lot, Route
from rss.model.usage import usage_of


@dataclass(frozen=True, eq=False)
class Needs:
    """How each of several needs is supplied. All but `routes` have a row for each need."""

    cover: Numbers  # the days of use that its stock lasts; infinite if it is not used
    shares: csr_array  # needs x suppliers: the share of the need that each source can deliver
    route: Indices  # its position in `routes`, or NO_ROUTE
    routes: tuple[Route, ...]

    def only(self, chosen: Indices) -> "Needs":
        """Return the needs at these positions, in this order."""
        return Needs(self.cover[chosen], self.shares[chosen], self.route[chosen], self.routes)

    def kinds(self) -> Indices:
        """Give each need a number that it shares with those of the same sources, route and cover.

        The numbers count from 0, in the order in which the kinds first appear.
        """
        kind = kinds_of(row_keys(self.shares), self.route, self.cover)
        return np.argsort(np.argsort(first_of_each(kind)))[kind]

    def as_routes(self) -> list[Route]:
        """Return a route for each need. One that has none gets legs that take no time."""
        entries = zip(self.shares.indices.tolist(), self.shares.data.tolist(), strict=True)
        legs = [Leg(supplier, float(share), lead=0.0) for supplier, share in entries]
        rows = zip(self.route.tolist(), pairwise(self.shares.indptr.tolist()), strict=True)
        return [
            Route(tuple(legs[start:end]), lots=()) if route == NO_ROUTE else self.routes[route]
            for route, (start, end) in rows
        ]

    def leads(self) -> Numbers:
        """Return the lead days of each entry of `shares`."""
        # The legs of a route are in the order of its needs' entries.
        of_legs = np.array([leg.lead for route in self.routes for leg in route.legs])
        first_leg = np.cumsum([0, *(len(route.legs) for route in self.routes)])
        need = rows_of(self.shares)
        routed = np.flatnonzero(self.route[need] != NO_ROUTE)
        place_in_row = routed - self.shares.indptr[need[routed]]
        leads = np.zeros(len(need))
        leads[routed] = of_legs[first_leg[self.route[need[routed]]] + place_in_row]
        return leads


@dataclass(frozen=True, eq=False)
class SaleNeeds(Needs):
    """The customers of each sold item, in the order of `Stakes`.

    A part that is sold as a spare has the sources of its products. A finished item has no source
    here: its customers wait for its `line`, and are short for as many days as that has lost.
    """

    line: Indices  # the manufacturer of a finished item; -1 for a part


@dataclass(frozen=True)
class Delivery:
    """A shipment, found in the network."""

    shipment: Shipment
    supplier: int
    item: int
    products: Indices  # those that share it
    is_for_customers: bool  # the item's customers share it too
    use: float  # units a day, of all that share it
    day: float  # on which it arrives
    is_overdue: bool  # it should have arrived before today


# A stress test asks for the days of thousands of events on one network, which never changes.
_NEEDS: WeakKeyDictionary[SupplyNetwork, tuple[date | None, Needs, SaleNeeds]] = WeakKeyDictionary()


def needs_of(network: SupplyNetwork) -> tuple[Needs, SaleNeeds]:
    """Return the products and the sales of a network as needs."""
    original = before_the_stops(network)
    # Only with a calendar do the stops decide when a shipment arrives.
    if not (has_calendar(network) or has_calendar(original)):
        network = original
    today = today_of(network) if network.shipments else None
    if network not in _NEEDS or _NEEDS[network][0] != today:
        builder = _NeedsBuilder(network)
        _NEEDS[network] = (today, builder.products(), builder.sales())
    return _NEEDS[network][1:]


@once_for_all_stops
def shares_of(network: SupplyNetwork) -> csr_array:
    """Return the capacity shares as a products x suppliers matrix."""
    if "capacity_share" not in network.given:
        return network.sources
    return by_product(network, network.capacity_share)


def deliveries_of(network: SupplyNetwork) -> list[Delivery]:
    """Find each shipment that is still to arrive, as `all_deliveries` does."""
    return [delivery for delivery in all_deliveries(network) if delivery.day >= 0]


def all_deliveries(network: SupplyNetwork) -> list[Delivery]:
    """Find each shipment in the network. One whose supplier does not supply its part is left out.

    A shipment that is overdue, or has no date, arrives on the day of its list. That is today,
    unless the event has a calendar. Then those of earlier days have arrived, on a day below 0.
    """
    listed = _listed_shipments(network)
    if not listed:
        return []
    usage = usage_of(network)
    today = today_of(network)
    supplier_at = supplier_positions(network)
    plant_at = {plant: position for position, plant in enumerate(network.manufacturers)}
    supplied: dict[tuple[int, int], Indices] = {}

    deliveries = []
    for shipment, listed_on in listed:
        supplier = supplier_at.get(shipment.supplier, -1)
        item = usage.index.find(shipment.part)
        if supplier < 0 or item < 0:
            continue
        if (supplier, item) not in supplied:
            sold = sold_by(network, supplier)
            supplied[supplier, item] = sold[usage.index.of_product[sold] == item]
        products = supplied[supplier, item]
        is_for_all = shipment.plant is None
        if shipment.plant is not None:
            products = products[network.required_by[products] == plant_at.get(shipment.plant, -1)]
        if len(products) == 0:
            continue
        use = float(usage.product_use[products].sum())
        if is_for_all:
            use += float(usage.customer_use[item])
        due_on = shipment.arrives_on or max(listed_on, _first_day_down(network, supplier))
        day = float((max(due_on, listed_on) - today).days)
        is_overdue = due_on < listed_on == today
        deliveries.append(
            Delivery(shipment, supplier, item, products, is_for_all, use, day, is_overdue)
        )
    return deliveries


def _first_day_down(network: SupplyNetwork, supplier: int) -> date:
    """Return the day on which a supplier that is down stopped. For any other, return today."""
    stopped_on = network.stopped_on.item(supplier)
    if network.disrupted[supplier] and stopped_on > 0:
        return date_of(stopped_on)
    return today_of(network)


def _listed_shipments(network: SupplyNetwork) -> list[tuple[Shipment, date]]:
    """Return the network's shipments and those that have arrived, each with the day of its list.

    One of an earlier list has arrived if it was due before the next list, and is not on that.
    """
    today = today_of(network)
    if not has_calendar(network):
        return [(shipment, today) for shipment in network.shipments]
    lists = network.history.shipment_lists
    latest = ShipmentList(min(lists[-1].day, today) if lists else date.min, network.shipments)
    listed = [(shipment, latest.day) for shipment in latest.shipments]
    for earlier, later in pairwise([*lists[:-1], latest]):
        awaited = {replace(shipment, in_transit=0) for shipment in later.shipments}
        for shipment in earlier.shipments:
            was_due = max(shipment.arrives_on or earlier.day, earlier.day) < min(later.day, today)
            if was_due and replace(shipment, in_transit=0) not in awaited:
                listed.append(
                    (replace(shipment, arrives_on=shipment.arrives_on or earlier.day), earlier.day)
                )
    return listed


class _NeedsBuilder:
    """Builds the needs of one network, and gives those that are supplied alike one route."""

    def __init__(self, network: SupplyNetwork) -> None:
        """Turn each shipment into a lot for each group of needs that shares it."""
        self._network = network
        self._shares = shares_of(network)
        self._has_transit = bool(network.shipments) or bool(network.lead_days.any())
        self._product_lots: dict[int, tuple[Lot, ...]] = defaultdict(tuple)
        self._customer_lots: dict[int, tuple[Lot, ...]] = defaultdict(tuple)  # by item

        lots_of: dict[tuple[int, int, str | None], list[Lot]] = defaultdict(list)
        # The deliveries of one supplier, item and plant are shared alike, so one stands for all.
        delivery_of: dict[tuple[int, int, str | None], Delivery] = {}
        for delivery in deliveries_of(network):
            if delivery.use > 0 and delivery.shipment.in_transit > 0:
                group = (delivery.supplier, delivery.item, delivery.shipment.plant)
                size = delivery.shipment.in_transit / delivery.use
                lots_of[group].append(Lot(delivery.day, size, delivery.supplier))
                delivery_of[group] = delivery
        for group, delivery in delivery_of.items():
            lots = tuple(lots_of[group])
            for product in delivery.products.tolist():
                self._product_lots[product] += lots
            if delivery.is_for_customers:
                self._customer_lots[delivery.item] += lots

    @cached_property
    def _leads(self) -> Numbers:
        """The lead days of each entry of the products' shares."""
        return by_product(self._network, self._network.lead_days).data

    def products(self) -> Needs:
        """Return the products as needs."""
        network = self._network
        cover = usage_of(network).product_cover if network.has_units else network.stock_days
        if not self._has_transit:
            return Needs(cover, self._shares, np.full(len(cover), NO_ROUTE), ())
        return Needs(cover, self._shares, *_routes(self._shares, self._leads, self._product_lots))

    def sales(self) -> SaleNeeds:
        """Return the customers of each sold item as needs."""
        network = self._network
        stakes = stakes_of(network)
        items = stakes.sale_item
        route = np.full(len(items), NO_ROUTE)
        if not stakes.has_sales:
            nobody = csr_array((0, len(network.suppliers)))
            return SaleNeeds(np.empty(0), nobody, route, (), line=stakes.sale_maker)

        usage = usage_of(network)
        sale, entry = self._sources_of_spares(items)
        starts = np.searchsorted(sale, np.arange(len(items) + 1))
        shares = csr_array(
            (self._shares.data[entry], self._shares.indices[entry], starts),
            shape=(len(items), len(network.suppliers)),
        )
        routes: tuple[Route, ...] = ()
        if self._has_transit:
            lots_by_sale = {
                position: self._customer_lots[item]
                for position, item in enumerate(items.tolist())
                if item in self._customer_lots
            }
            route, routes = _routes(shares, self._leads[entry], lots_by_sale)
        line = np.where(items < usage.index.parts, -1, stakes.sale_maker)
        return SaleNeeds(usage.customer_cover[items], shares, route, routes, line=line)

    def _sources_of_spares(self, items: Indices) -> tuple[Indices, Indices]:
        """Give each sold part every source of its products, with the greatest share that it has.

        Returns:
            For each such source, by sale: the sale, and an entry of the products' shares.
        """
        index = usage_of(self._network).index
        sale_of_item = np.full(len(index.ids), -1)
        sale_of_item[items] = np.arange(len(items))
        sale_of_entry = sale_of_item[index.of_product[rows_of(self._shares)]]
        entries = np.flatnonzero(sale_of_entry >= 0)
        entries = entries[np.argsort(-self._shares.data[entries], kind="stable")]
        pairs = sale_of_entry[entries] * self._shares.shape[1] + self._shares.indices[entries]
        _, first = np.unique(pairs, return_index=True)
        return sale_of_entry[entries[first]], entries[first]


def _routes(
    shares: csr_array, leads: Numbers, lots: dict[int, tuple[Lot, ...]]
) -> tuple[Indices, tuple[Route, ...]]:
    """Give a route to each need that has lead days or lots, and the same one to equal needs.

    Args:
        shares: As in `Needs`.
        leads: The lead days of each entry of `shares`.
        lots: The lots of each need that has any, by its position.

    Returns:
        `Needs.route` and `Needs.routes`.
    """
    has_route = np.bincount(rows_of(shares), leads, shares.shape[0]) > 0
    has_route[list(lots)] = True
    legs = list(zip(shares.indices.tolist(), shares.data.tolist(), leads.tolist(), strict=True))
    starts = shares.indptr.tolist()

    route = np.full(shares.shape[0], NO_ROUTE)
    position: dict[tuple[tuple[tuple[int, float, float], ...], tuple[Lot, ...]], int] = {}
    for need in np.flatnonzero(has_route).tolist():
        own_legs = tuple(legs[starts[need] : starts[need + 1]])
        route[need] = position.setdefault((own_legs, lots.get(need, ())), len(position))
    routes = [
        Route(tuple(Leg(*leg) for leg in own_legs), tuple(sorted(own_lots)))
        for own_legs, own_lots in position
    ]
    return route, tuple(routes)
