"""`rss status --part`: how one item's use and cover were derived, to be checked by hand.

Every figure is one that `rss/model` worked out. This module only gathers them:

    use         = the sum, over its users, of quantity x the parent's use; a given use wins
    cover       = on_hand / use, plus a plant's own stock / its own use; given stock_days win
    late_days   = behind_days - cover, or 0
    units_short = the sum, over its users, of use x late_days
"""

import math
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rss.analysis.timeline import Timeline
from rss.errors import UsageError
from rss.messages import rationing as messages
from rss.model.bill import index_of, own_assemblies
from rss.model.days import Days
from rss.model.names import fold, near
from rss.model.needs import Needs, deliveries_of
from rss.model.network import Indices, Numbers, SupplyNetwork, manufacturer_at, supplier_at
from rss.model.outage import Outage, late_needs
from rss.model.result import Firm, Record, horizon_field, sum_of_known
from rss.model.stakes import stakes_of
from rss.model.transit import NO_ROUTE, Leg, Route, backlog
from rss.model.usage import usage_of


@dataclass(frozen=True)
class PartUser(Firm):
    """A parent or a plant that uses an item, or the item's customers. A use is in units a day."""

    kind: str  # "parent", "plant" or "customers"
    quantity: float | None  # in one unit of the parent
    parent_use: float | None
    # quantity x parent_use, a plant's given use, or the demand; None if it is not known
    stated_use: float | None
    use: float | None  # what counts; it differs only where the item's own use is given
    on_hand: float | None  # its own stock
    stock_days: float | None  # if they are given for it
    cover: float | None  # days; None if it is unlimited, for lack of any use

    undelivered_days: float | None = horizon_field(None)  # of use, that its sources do not deliver
    behind_days: float | None = horizon_field(None)  # the most that it is behind, with shipments
    late_days: float | None = horizon_field(None)  # behind_days - cover
    runs_out_on: float | None = horizon_field(None)
    units_short: float | None = horizon_field(None)  # late_days x use

    _DAYS = ("runs_out_on",)


@dataclass(frozen=True)
class PartSource(Firm):
    """A source of an item. It has a row for each share and lead with which it serves some users."""

    own: bool  # it is the company's own line
    disrupted: bool
    share: float  # of a user's need, that it can deliver
    back_on: float | None  # the day of its restart; None if it is not disrupted, or not known
    lead_days: float
    users: int  # how many it serves so
    # The days between which none of its usual flow arrives, because it is disrupted.
    stops_on: float | None = horizon_field(None)
    resumes_on: float | None = horizon_field(None)  # at most the horizon
    out_days: float | None = horizon_field(None)  # also for lack of its own parts
    waits_for: str | None = horizon_field(None)  # the part that it lacks longest

    _DAYS = ("back_on", "stops_on", "resumes_on")


@dataclass(frozen=True)
class PartShipment(Record):
    """Units of an item that are on their way."""

    supplier: str  # an id
    supplier_name: str
    plant: str | None  # None: for all that buy the item there
    units: float
    arrives_on: str | None  # ISO 8601
    day: float
    use: float  # units a day, of all that share it
    days_of_use: float | None  # units / use
    counts: bool  # if not, its supplier operates, and the shipment is part of the usual flow

    _DAYS = ("day",)


@dataclass(frozen=True)
class PartWorking(Record):
    """The steps from a company's tables to one item's use, cover and shortage."""

    part: str
    unit: str | None  # of measure
    users: list[PartUser]  # the greatest use first, and the customers last
    stated_use: float | None  # the sum over the users
    given_use: float | None  # the item's own use_per_day, which wins
    use: float | None  # None if it is not known
    is_use_complete: bool  # if not, `use` leaves out a user whose rate is not known
    on_hand: float | None  # the stock that all users share
    plant_stock: float | None  # the sum of the users' own
    stock_days: float | None  # if they are given for the item
    cover: float | None  # the least among the users
    sources: list[PartSource]
    shipments: list[PartShipment]  # by day

    horizon: float | None = horizon_field(None)
    undelivered_days: float | None = horizon_field(None)  # the most among the users
    late_days: float | None = horizon_field(None)  # likewise
    runs_out_on: float | None = horizon_field(None)  # for the first user; None if for none
    units_short: float | None = horizon_field(None)  # of all users

    _DAYS = ("runs_out_on",)


class _ItemNeeds(NamedTuple):
    """An item, with the needs for it."""

    item: int
    products: Indices
    sales: Indices  # one, or none
    line: int  # the manufacturer that makes it if it is a finished item, or else -1


def working_of(network: SupplyNetwork, days: Days, outage: Outage | None, name: str) -> PartWorking:
    """Show the working for one item.

    Args:
        network: The network, with its disruption.
        days: Its days.
        outage: The days that are lost, if there is a horizon.
        name: The name of a part, an assembly or a finished item, in any case or spacing.

    Raises:
        UsageError: The network has no such item.
    """
    needs = _needs_for(network, _find_item(network, name))
    usage = usage_of(network)
    given = {column: _number(values.item(needs.item)) for column, values in usage.given.items()}
    users = [*_parents(network, days, needs.products), *_customers(network, days, needs)]
    if outage is not None:
        users = _with_shortage(users, _delays(network, days, outage, needs))
    users.sort(key=lambda user: (user.kind == "customers", -(user.use or 0)))

    use = usage.use.item(needs.item)
    is_use_complete = network.has_units and bool(usage.is_use_known[needs.item])
    row = usage.row[needs.item]
    working = PartWorking(
        part=usage.index.ids[needs.item],
        unit=network.items.units[row] if row >= 0 else None,
        users=users,
        stated_use=sum_of_known([user.stated_use for user in users]),
        given_use=given["use_per_day"],
        use=use if use > 0 or is_use_complete else None,
        is_use_complete=is_use_complete,
        on_hand=given["on_hand"],
        plant_stock=sum_of_known([user.on_hand for user in users]),
        stock_days=given["stock_days"] if network.has_units else None,
        cover=min((user.cover for user in users if user.cover is not None), default=None),
        sources=_sources(network, days, outage, needs),
        shipments=_shipments(network, days, needs.item),
    )
    if outage is None:
        return working
    days_run_out = [user.runs_out_on for user in users if user.runs_out_on is not None]
    return replace(
        working,
        horizon=outage.horizon,
        undelivered_days=max((user.undelivered_days or 0.0 for user in users), default=0.0),
        late_days=max((user.late_days or 0.0 for user in users), default=0.0),
        runs_out_on=min(days_run_out, default=None),
        units_short=sum_of_known([user.units_short for user in users]),
    )


def _find_item(network: SupplyNetwork, name: str) -> int:
    """Return the item of this name. An exact spelling beats a loose one, and an id beats a name."""
    index = index_of(network)
    text = str(name)
    item = index.find(text)
    if item < 0:
        makers = zip(network.manufacturer_names, index.of_manufacturer.tolist(), strict=True)
        known = [*zip(index.ids, range(len(index.ids)), strict=True), *makers]
        wanted = fold(text)
        item = next((item for spelling, item in known if fold(spelling) == wanted), -1)
        if item < 0 and wanted in map(fold, network.items.ids):
            raise UsageError(messages.item_is_in_no_bill(text))
        if item < 0:
            guesses = near(text, dict.fromkeys(spelling for spelling, _ in known))
            raise UsageError(messages.unknown_item(text, guesses))

    has_bill = network.is_given("quantity")[network.required_by == index.maker[item]].any()
    if item >= index.parts and usage_of(network).row[item] < 0 and not has_bill:
        raise UsageError(messages.plant_is_no_item(text))
    return item


def _needs_for(network: SupplyNetwork, item: int) -> _ItemNeeds:
    """Find the products and the sale that need an item."""
    index = index_of(network)
    return _ItemNeeds(
        item=item,
        products=np.flatnonzero(index.of_product == item),
        sales=np.flatnonzero(stakes_of(network).sale_item == item),
        line=int(index.maker[item]) if item >= index.parts else -1,
    )


def _parents(network: SupplyNetwork, days: Days, products: Indices) -> list[PartUser]:
    """Describe the parent or plant of each product."""
    usage = usage_of(network)
    has_own_use = network.is_given("use_per_day")
    has_quantity = network.is_given("quantity")
    has_own_stock = network.is_given("on_hand")
    has_stock_days = network.is_given("stock_days")

    users = []
    for product in products.tolist():
        manufacturer = network.required_by.item(product)
        parent = usage.index.of_manufacturer.item(manufacturer)
        has_rate = network.has_units and (usage.use[parent] > 0 or usage.is_use_known[parent])
        quantity = parent_use = stated_use = None
        if has_own_use[product]:
            stated_use = network.use_per_day.item(product)
        elif has_rate:
            quantity = network.quantity.item(product)
            parent_use = usage.use.item(parent)
            stated_use = quantity * parent_use
        elif has_quantity[product]:
            quantity = network.quantity.item(product)
        user = PartUser(
            *manufacturer_at(network, manufacturer),
            kind="plant" if quantity is None else "parent",
            quantity=quantity,
            parent_use=parent_use,
            stated_use=stated_use,
            use=usage.product_use.item(product) or (None if stated_use is None else 0.0),
            on_hand=network.on_hand.item(product) if has_own_stock[product] else None,
            stock_days=network.stock_days.item(product) if has_stock_days[product] else None,
            cover=_number(days.cover.item(product)),
        )
        users.append(user)
    return users


def _customers(network: SupplyNetwork, days: Days, needs: _ItemNeeds) -> list[PartUser]:
    """Describe an item's customers as its one further user, if it has any."""
    usage = usage_of(network)
    return [
        PartUser(
            id=usage.index.ids[needs.item],
            name="Customers",
            kind="customers",
            quantity=None,
            parent_use=None,
            stated_use=stakes_of(network).sale_units.item(sale),
            use=usage.customer_use.item(needs.item),
            on_hand=None,
            stock_days=None,
            cover=_number(days.sales.cover.item(sale)),
        )
        for sale in needs.sales.tolist()
    ]


class _UserDays(NamedTuple):
    """The days of each user of an item: first its products, and then its sale."""

    undelivered: Numbers
    behind: Numbers
    late: Numbers
    runs_out: Numbers


def _delays(network: SupplyNetwork, days: Days, outage: Outage, needs: _ItemNeeds) -> _UserDays:
    """Gather the days by which an outage puts each user of an item behind."""
    timeline = Timeline.of(network, days, outage)
    of_products = _undelivered_and_behind(days.products, needs.products, days, outage)
    if needs.line < 0:
        of_sales = _undelivered_and_behind(days.sales, needs.sales, days, outage)
    else:
        of_sales = np.full((2, len(needs.sales)), outage.lost[needs.line])
    undelivered, behind = np.hstack([of_products, of_sales])
    return _UserDays(
        undelivered=undelivered,
        behind=behind,
        late=np.append(outage.late[needs.products], outage.unsold[needs.sales]),
        runs_out=np.append(
            timeline.runs_out[needs.products], timeline.customers_short_on[needs.sales]
        ),
    )


def _undelivered_and_behind(needs: Needs, chosen: Indices, days: Days, outage: Outage) -> Numbers:
    """Return how late the chosen needs would be with no stock: without their lots, and with."""
    without_stock = replace(needs, cover=np.zeros(len(needs.cover)))
    without_lots = replace(
        without_stock, routes=tuple(route._replace(lots=()) for route in needs.routes)
    )
    return np.array(
        [
            late_needs(variant, chosen, outage.out, days.cut_off, outage.horizon)
            for variant in (without_lots, without_stock)
        ]
    )


def _with_shortage(users: list[PartUser], delays: _UserDays) -> list[PartUser]:
    """Add each user's days within the horizon, and the units that they make."""
    of_users = np.array(delays).T.tolist()
    return [
        replace(
            user,
            undelivered_days=undelivered,
            behind_days=behind,
            late_days=late,
            runs_out_on=_number(runs_out),
            units_short=None if user.use is None else late * user.use,
        )
        for user, (undelivered, behind, late, runs_out) in zip(users, of_users, strict=True)
    ]


def _sources(
    network: SupplyNetwork, days: Days, outage: Outage | None, needs: _ItemNeeds
) -> list[PartSource]:
    """List an item's sources by their ids. That of a finished item is its own line."""
    if needs.line >= 0:
        line = PartSource(
            *manufacturer_at(network, needs.line),
            own=True,
            disrupted=False,
            share=1.0,
            back_on=None,
            lead_days=0.0,
            users=len(needs.sales),
        )
        if outage is not None:
            waits_for = _longest_lack(network, outage, needs.line)
            line = replace(line, out_days=outage.lost.item(needs.line), waits_for=waits_for)
        return [line]

    served = _count_legs(days.products, needs.products) + _count_legs(days.sales, needs.sales)
    sources = []
    for leg, users in sorted(served.items()):
        supplier = leg.supplier
        is_disrupted = bool(days.down[supplier])
        source = PartSource(
            *supplier_at(network, supplier),
            own=bool(own_assemblies(network)[supplier]),
            disrupted=is_disrupted,
            share=float(leg.share),
            back_on=_number(days.back.item(supplier)) if is_disrupted else None,
            lead_days=leg.lead,
            users=users,
        )
        if outage is not None:
            source = _with_days_out(source, leg, network, days, outage)
        sources.append(source)
    return sources


def _with_days_out(
    source: PartSource, leg: Leg, network: SupplyNetwork, days: Days, outage: Outage
) -> PartSource:
    """Add when a source's goods fail to arrive, and which of its own parts it lacks."""
    source = replace(source, out_days=outage.out.item(leg.supplier))
    if outage.out[leg.supplier] > days.back[leg.supplier]:
        maker = network.same_firm.item(leg.supplier)
        source = replace(source, waits_for=_longest_lack(network, outage, maker))

    # If it were the only source, the backlog would rise just while its goods do not arrive.
    alone = Route((leg._replace(share=1.0),), ())
    points = backlog(alone, days.back, days.cut_off, outage.horizon)
    for (since, behind_before), (day, behind) in pairwise(points):
        if behind > behind_before:
            return replace(source, stops_on=float(since), resumes_on=float(day))
    return source


def _count_legs(needs: Needs, chosen: Indices) -> Counter[Leg]:
    """Count how many of the chosen needs have each source, with one share and lead."""
    routes = needs.route[chosen]
    plain = needs.shares[chosen[routes == NO_ROUTE]]
    entries = zip(plain.indices.tolist(), plain.data.tolist(), strict=True)
    legs = Counter(Leg(supplier, share, 0.0) for supplier, share in entries)
    for route in routes[routes != NO_ROUTE].tolist():
        legs.update(needs.routes[route].legs)
    return legs


def _longest_lack(network: SupplyNetwork, outage: Outage, manufacturer: int) -> str | None:
    """Name the part that keeps a manufacturer down longest, if any does."""
    if outage.lost[manufacturer] == 0:
        return None
    late = np.where(network.required_by == manufacturer, outage.late, 0.0)
    return network.products[late.argmax()]


def _shipments(network: SupplyNetwork, days: Days, item: int) -> list[PartShipment]:
    """List an item's shipments by the day of their arrival."""
    shipments = []
    for delivery in deliveries_of(network):
        if delivery.item != item:
            continue
        shipment = delivery.shipment
        row = PartShipment(
            *supplier_at(network, delivery.supplier),
            plant=shipment.plant,
            units=float(shipment.in_transit),
            arrives_on=shipment.arrives_on.isoformat() if shipment.arrives_on else None,
            day=delivery.day,
            use=delivery.use,
            days_of_use=shipment.in_transit / delivery.use if delivery.use else None,
            counts=bool(days.cut_off[delivery.supplier]),
        )
        shipments.append(row)
    return sorted(shipments, key=lambda row: row.day)


def _number(value: float) -> float | None:
    """Return a value, or None in place of NaN or infinity, which JSON cannot hold."""
    return float(value) if math.isfinite(value) else None
