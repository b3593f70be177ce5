"""Where scarce parts come from, where they lie, and who takes them: the facts of rationing.

A *taker* is a line, or the customers of a spare part. It takes its parts from *stores*. All needs
for a part that have the same sources share one store. A plant with stock or shipments of its own
has a private store too, which it can fill from the shared one.

Only what an outage can change is listed: the parts that run out, the lines that use them, what
those lines supply, and so on upwards. All else runs as usual whatever is decided.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

import numpy as np

from rss.model.days import Days
from rss.model.needs import Needs, deliveries_of
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork
from rss.model.outage import Outage
from rss.model.stakes import stakes_of
from rss.model.transit import NO_ROUTE
from rss.model.usage import finished_items, usage_of

NO_TAKER = -1  # for a supplier whose output no decision changes
_ALIKE_BITS = 40  # ratios that agree in this many binary digits are the same


class SourceEdge(NamedTuple):
    """A source of a store, with the days that a `Leg` has."""

    supplier: int
    lead: float = 0.0
    flowing: float = 0.0


@dataclass(eq=False)
class Store:
    """A place where units of one part lie."""

    item: int
    # Shared stores only: the units a day that its needs use, and that each source can deliver.
    use: float = 0.0
    capacity: dict[SourceEdge, float] = field(default_factory=dict)
    filled_from: "Store | None" = None  # private stores only
    taken: dict[int, float] = field(default_factory=dict)  # taker -> units a day


class Batch(NamedTuple):
    """Units that are there from one day on, and may be divided among some stores."""

    day: float
    units: float
    stores: list[Store]


@dataclass(eq=False)
class PartFlow:
    """The stores of one part, with its stock and its lots."""

    stores: list[Store] = field(default_factory=list)
    batches: list[Batch] = field(default_factory=list)


@dataclass(frozen=True)
class Taker:
    """A line, several finished items that are built alike, or the customers of a spare part."""

    items: list[int]
    is_line: bool
    rate: float  # units a day; 0 for a plant
    line_value: float = 0.0  # money for each day that it pauses
    # What its customers buy in a day. A pause costs that once it has lasted for `cover` days.
    sale_units: float = 0.0
    sale_value: float = 0.0
    cover: float = 0.0
    idle_until: float = 0.0  # it is disrupted until that day, so that its work would be in vain


@dataclass(frozen=True)
class Flows:
    """All that rationing decides about."""

    parts: list[PartFlow]
    takers: list[Taker]
    taker_of_supplier: Indices  # the line that a supplier is, or NO_TAKER


class _Withdrawal(NamedTuple):
    """What one need takes when it runs as usual."""

    store: Store
    units: float  # a day


def flows_of(network: SupplyNetwork, days: Days, outage: Outage) -> Flows:
    """List the stores and the takers that the parts which run out in an outage concern."""
    usage = usage_of(network)
    stakes = stakes_of(network)
    is_needed = _needed_products(network, days)
    is_concerned = _concerned_items(network, days, outage, is_needed)
    products = np.flatnonzero(is_needed & is_concerned[usage.index.of_product])
    is_spare = (days.sales.line < 0) & np.isfinite(days.sales.cover)
    spares = np.flatnonzero(is_spare & is_concerned[stakes.sale_item])

    stores = _StoreBuilder(network, days)
    taken_by_line: dict[int, list[_Withdrawal]] = defaultdict(list)
    owners = network.required_by[products].tolist()
    for line, withdrawal in zip(owners, stores.add_products(products), strict=True):
        taken_by_line[line].append(withdrawal)
    taken_by_spares = stores.add_spares(spares)

    lines = _LineFacts(network, days)
    takers: list[Taker] = []
    taker_of_line = np.full(len(network.manufacturers) + 1, NO_TAKER)  # the last is for -1
    for alike in lines.grouped(taken_by_line):
        taker_of_line[alike] = len(takers)
        for line in alike:
            _enter(taken_by_line[line], len(takers))
        takers.append(lines.taker(alike))
    for sale, withdrawal in zip(spares.tolist(), taken_by_spares, strict=True):
        _enter([withdrawal], len(takers))
        takers.append(_customers_of_spare(network, sale))
    return Flows(stores.parts(), takers, taker_of_line[network.same_firm])


def _needed_products(network: SupplyNetwork, days: Days) -> Flags:
    """Flag the products without which a line cannot run: all but those known to have no use."""
    usage = usage_of(network)
    parent = usage.index.of_manufacturer[network.required_by]
    is_use_known = network.is_given("use_per_day") | usage.is_use_known[parent]
    return ((usage.product_use > 0) | ~is_use_known) & np.isfinite(days.cover)


def _concerned_items(network: SupplyNetwork, days: Days, outage: Outage, is_needed: Flags) -> Flags:
    """Flag the parts that run out, and all that is supplied by a line that uses a flagged part."""
    index = usage_of(network).index
    is_concerned = np.zeros(len(index.ids), bool)
    is_concerned[index.of_product[is_needed & (outage.late > 0)]] = True
    is_concerned[stakes_of(network).sale_item[(outage.unsold > 0) & (days.sales.line < 0)]] = True
    while True:
        lines = network.required_by[is_needed & is_concerned[index.of_product]]
        may_pause = np.isin(network.same_firm, lines)
        supplied = index.of_product[network.sources @ may_pause.astype(np.int32) > 0]
        if is_concerned[supplied].all():
            return is_concerned
        is_concerned[supplied] = True


def _enter(withdrawals: list[_Withdrawal], taker: int) -> None:
    """Note in each store what a taker takes from it."""
    for store, units in withdrawals:
        store.taken[taker] = store.taken.get(taker, 0.0) + units


def _customers_of_spare(network: SupplyNetwork, sale: int) -> Taker:
    """Describe the customers of a part. Its stock lies in a store, so they have no cover here."""
    stakes = stakes_of(network)
    demand = float(stakes.sale_units[sale])
    return Taker(
        items=[int(stakes.sale_item[sale])],
        is_line=False,
        rate=demand,
        sale_units=demand,
        sale_value=float(stakes.sale_value[sale]),
    )


class _Sources(NamedTuple):
    """How one need is supplied."""

    edges: tuple[SourceEdge, ...]
    shares: list[float]


def _sources_of_needs(needs: Needs, chosen: Indices) -> list[_Sources]:
    """Return the sources of each chosen need."""
    of_routes = [
        _Sources(
            tuple(SourceEdge(leg.supplier, leg.lead, leg.flowing) for leg in route.legs),
            [leg.share for leg in route.legs],
        )
        for route in needs.routes
    ]
    shares = needs.shares[chosen]
    without_lead = [SourceEdge(supplier) for supplier in shares.indices.tolist()]
    share_values = shares.data.tolist()
    starts = shares.indptr.tolist()
    sources = []
    for position, route in enumerate(needs.route[chosen].tolist()):
        if route == NO_ROUTE:
            entries = slice(starts[position], starts[position + 1])
            sources.append(_Sources(tuple(without_lead[entries]), share_values[entries]))
        else:
            sources.append(of_routes[route])
    return sources


class _StoreBuilder:
    """Gives each need its store, and puts the stock and the lots where they may be used."""

    def __init__(self, network: SupplyNetwork, days: Days) -> None:
        """Find the lots. A shipment from a supplier that is not cut off is its usual flow."""
        self._network = network
        self._days = days
        self._lots = [each for each in deliveries_of(network) if days.cut_off[each.supplier]]
        self._flow_of_item: dict[int, PartFlow] = defaultdict(PartFlow)
        self._flows_in_days: list[PartFlow] = []
        self._shared: dict[int, dict[object, Store]] = defaultdict(dict)  # by item, then by sources
        self._shared_stock: dict[int, float] = defaultdict(float)  # by item
        self._private: dict[int, Store] = {}  # by product

    def add_products(self, products: Indices) -> list[_Withdrawal]:
        """Add these products, and return what each of them takes."""
        usage = usage_of(self._network)
        needs = self._days.products
        items = usage.index.of_product[products].tolist()
        uses = usage.product_use[products]
        own_stock = _own_stock(self._network, needs.cover)[products]
        shared_stock = (needs.cover[products] * uses - own_stock).tolist()
        with_own_lots = {int(lot.products[0]) for lot in self._lots if lot.shipment.plant}
        is_private = ((own_stock > 0) | np.isin(products, list(with_own_lots))).tolist()
        sources = _sources_of_needs(needs, products)

        withdrawals = []
        for place, (product, use) in enumerate(zip(products.tolist(), uses.tolist(), strict=True)):
            if use == 0:
                withdrawals.append(self._add_in_days(items[place], needs, product, sources[place]))
                continue
            store = self._join_shared(items[place], use, shared_stock[place], sources[place])
            if is_private[place]:
                store = self._add_private(product, store, float(own_stock[place]))
            withdrawals.append(_Withdrawal(store, use))
        return withdrawals

    def add_spares(self, sales: Indices) -> list[_Withdrawal]:
        """Add the customers of these sold parts, and return what each of them takes."""
        usage = usage_of(self._network)
        needs = self._days.sales
        withdrawals = []
        for sale, sources in zip(sales.tolist(), _sources_of_needs(needs, sales), strict=True):
            item = int(stakes_of(self._network).sale_item[sale])
            use = float(usage.customer_use[item])
            if use == 0:
                withdrawals.append(self._add_in_days(item, needs, sale, sources))
                continue
            store = self._join_shared(item, use, use * float(needs.cover[sale]), sources)
            withdrawals.append(_Withdrawal(store, use))
        return withdrawals

    def parts(self) -> list[PartFlow]:
        """Add the shared stock and the lots, once all needs are there, and return every part."""
        for item, units in self._shared_stock.items():
            stores = list(self._shared[item].values())
            self._flow_of_item[item].batches.append(Batch(0.0, max(units, 0.0), stores))
        for lot in self._lots:
            if lot.shipment.plant:
                private = self._private.get(int(lot.products[0]))
                stores = [private] if private else []
            else:
                stores = self._stores_that_buy(lot.item, lot.supplier)
            if stores:
                batch = Batch(lot.day, lot.shipment.in_transit, stores)
                self._flow_of_item[lot.item].batches.append(batch)
        return [*self._flow_of_item.values(), *self._flows_in_days]

    def _stores_that_buy(self, item: int, supplier: int) -> list[Store]:
        """Return the shared stores of an item that have this supplier among their sources."""
        return [
            store
            for store in self._shared[item].values()
            if any(edge.supplier == supplier for edge in store.capacity)
        ]

    def _join_shared(self, item: int, use: float, stock: float, sources: _Sources) -> Store:
        """Add a need to the store of the needs with the same sources, and return that."""
        store = self._shared[item].get(sources.edges)
        if store is None:
            store = Store(item, capacity=dict.fromkeys(sources.edges, 0.0))
            self._shared[item][sources.edges] = store
            self._flow_of_item[item].stores.append(store)
        store.use += use
        for edge, share in zip(sources.edges, sources.shares, strict=True):
            store.capacity[edge] += share * use
        self._shared_stock[item] += stock
        return store

    def _add_private(self, product: int, shared: Store, stock: float) -> Store:
        """Give a product a store of its own, with this stock."""
        store = Store(shared.item, filled_from=shared)
        self._private[product] = store
        self._flow_of_item[shared.item].stores.append(store)
        self._flow_of_item[shared.item].batches.append(Batch(0.0, stock, [store]))
        return store

    def _add_in_days(self, item: int, needs: Needs, need: int, sources: _Sources) -> _Withdrawal:
        """Add a need whose use is not known. It counts in days of use, and can share nothing."""
        store = Store(item, use=1.0, capacity=dict(zip(sources.edges, sources.shares, strict=True)))
        batches = [Batch(0.0, float(needs.cover[need]), [store])]
        if needs.route[need] != NO_ROUTE:
            for lot in needs.routes[needs.route[need]].lots:
                if self._days.cut_off[lot.supplier]:
                    batches.append(Batch(lot.day, lot.size, [store]))
        self._flows_in_days.append(PartFlow([store], batches))
        return _Withdrawal(store, 1.0)


def _own_stock(network: SupplyNetwork, cover: Numbers) -> Numbers:
    """Return for each product the units of its cover that no other need may take.

    A plant's `stock_days` are its own. Those of a line in a bill are not: an item is no place.
    """
    usage = usage_of(network)
    is_plant = usage.use[usage.index.of_manufacturer[network.required_by]] == 0
    has_own_days = network.is_given("stock_days")
    has_days = has_own_days | ~np.isnan(usage.given["stock_days"][usage.index.of_product])
    own_days = np.where(has_own_days & is_plant, cover, 0.0)
    # The days before today may have used some of it up.
    units_left = np.multiply(cover, usage.product_use, where=np.isfinite(cover), out=cover.copy())
    return np.where(has_days, own_days * usage.product_use, np.minimum(network.on_hand, units_left))


class _LineFacts:
    """What each manufacturer makes and earns in a day, and which of them can be taken as one."""

    def __init__(self, network: SupplyNetwork, days: Days) -> None:
        """Lay the facts out by manufacturer. An assembly's sales are those of a spare part."""
        usage = usage_of(network)
        stakes = stakes_of(network)
        is_finished_sale = days.sales.line >= 0
        self._item = usage.index.of_manufacturer
        self._rate = usage.use[self._item]
        self._line_value = stakes.line_value
        self._sale_units = stakes.by_maker(np.where(is_finished_sale, stakes.sale_units, 0.0))
        self._sale_value = stakes.by_maker(np.where(is_finished_sale, stakes.sale_value, 0.0))
        self._cover = stakes.by_maker(np.where(is_finished_sale, days.sales.cover, 0.0))
        self._is_finished = finished_items(network)

        # A manufacturer that earns by its own days does so even while it is out as a supplier.
        linked = np.flatnonzero(network.same_firm >= 0)
        first_back = np.full(len(network.manufacturers), np.inf)
        np.minimum.at(first_back, network.same_firm[linked], days.back[linked])
        only_supplies = ~self._is_finished & (self._line_value == 0) & (self._sale_units == 0)
        self._idle_until = np.where(only_supplies, first_back, 0.0)

    def grouped(self, taken_by_line: dict[int, list[_Withdrawal]]) -> list[list[int]]:
        """Group the finished items that take and earn the same for each unit, with one cover.

        Whatever is best for such items is also reached if each pauses for the same days. Every
        other line is a group of its own.
        """
        rate = np.where(self._rate > 0, self._rate, 1.0)
        of_a_unit = np.array([self._line_value, self._sale_units, self._sale_value]) / rate
        terms = _rounded(np.vstack([of_a_unit, self._cover])).T.tolist()
        may_merge = (self._is_finished & (self._rate > 0)).tolist()

        # The units of each part in one unit of the line's item, for all lines in a row.
        lines = [line for line, withdrawals in taken_by_line.items() for _ in withdrawals]
        units = np.array([each.units for each in chain.from_iterable(taken_by_line.values())])
        quantities = iter(_rounded(units / rate[lines]).tolist())

        groups: dict[object, list[int]] = defaultdict(list)
        for line, withdrawals in taken_by_line.items():
            bill = tuple((withdrawal.store, next(quantities)) for withdrawal in withdrawals)
            groups[(bill, *terms[line]) if may_merge[line] else line].append(line)
        return list(groups.values())

    def taker(self, alike: list[int]) -> Taker:
        """Describe a group of lines as one taker."""
        return Taker(
            items=self._item[alike].tolist(),
            is_line=True,
            rate=float(self._rate[alike].sum()),
            line_value=float(self._line_value[alike].sum()),
            sale_units=float(self._sale_units[alike].sum()),
            sale_value=float(self._sale_value[alike].sum()),
            cover=float(self._cover[alike[0]]),
            idle_until=float(self._idle_until[alike[0]]),
        )


def _rounded(values: Numbers) -> Numbers:
    """Drop the last digits of each value, in which equal ratios may differ after a division."""
    fraction, exponent = np.frexp(values)
    return np.ldexp(np.rint(np.ldexp(fraction, _ALIKE_BITS)), exponent - _ALIKE_BITS)
