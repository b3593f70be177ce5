"""Work out what the lack of one bought part costs a company with units, whatever the others do.

A *loss* is the days that one product is late, one line stands still, or one sale goes short. The
*effect* of a late part is all the losses that it causes if every other bought part is on time.

A line waits for its latest part, and so does everything that is built on it. So each loss in a
scenario is the greatest among the effects of the late parts. Say that a bicycle's customers go
short for 9 days by its brakes alone, and for 4 by its chain alone. They then go short for 9 days,
and a new source of brakes saves 5.

Only the company's own bill passes days on here. Where a vendor is held up by its own parts, the
true losses may be greater.

A question without a horizon is asked as one of a single day, with no stock and no recovery.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack
from scipy.sparse.csgraph import breadth_first_order

from rss.analysis.sourcing.purchases import MADE, purchases_of
from rss.analysis.sourcing.sparse import row_slice, tally
from rss.model.bill import index_of
from rss.model.days import Days
from rss.model.event import Event
from rss.model.needs import Needs, SaleNeeds
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.model.outage import find_outage
from rss.model.stakes import stakes_of
from rss.model.transit import NO_ROUTE, Leg, Route

SomeNeeds = TypeVar("SomeNeeds", bound=Needs)

NO_PART = -1  # its effect is what is lost even if every bought part is on time
CUSTOMERS = -1  # in place of the purchase of a need that is a sale
_NO_GROUP = -1

# The columns of `PartEffects.worth`.
OBJECTIVE, MONEY, UNITS = range(3)


class NeedGroup(NamedTuple):
    """The needs for one bought part that are supplied and stocked alike, and so are late alike."""

    purchase: int  # or CUSTOMERS
    route: Route
    cover: float


class Effect(NamedTuple):
    """The losses that one late part causes."""

    losses: Indices  # as rows of `PartEffects.worth`
    days: Numbers


@dataclass(frozen=True)
class _GroupedNeeds:
    """The needs for bought parts, sorted into groups."""

    groups: list[NeedGroup]
    of_part: dict[int, list[int]]  # positions in `groups`
    of_need: Indices  # for each product and then each sale: its group, or _NO_GROUP


class PartEffects:
    """Gives the effects of late parts for one network and one objective.

    Attributes:
        horizon: The days that count.
        worth: Losses x (OBJECTIVE, MONEY, UNITS): what a day of each costs.
    """

    def __init__(self, network: SupplyNetwork, objective: Objective) -> None:
        """Group the needs, and give each group a stand-in for its sources."""
        self._network = network
        self._objective = objective
        self.horizon = objective.horizon or 1.0
        days = self.days_in(network.disrupted)
        self._grouped = _group_needs(network, days)

        product_count = len(network.products)
        group_count = len(self._grouped.groups)
        of_products, of_sales = np.split(self._grouped.of_need, [product_count])
        self._products = _with_stand_ins(days.products, of_products, group_count)
        self._sales = _with_stand_ins(days.sales, of_sales, group_count)

        worth = _worth_of_a_day(network, objective, len(of_sales))
        self._counted = np.flatnonzero(worth.any(axis=1))
        self.worth = worth[self._counted]

        index = index_of(network)
        shape = (len(index.ids), len(index.ids))
        parents = index.of_manufacturer[network.required_by]
        self._goes_into = tally(index.of_product, parents, shape)
        edges = network.sources.tocoo()
        self._sellers = tally(index.of_product[edges.row], edges.col, (shape[0], edges.shape[1]))
        self._made_from = cache(self._flag_made_from)

    @property
    def parts(self) -> list[int]:
        """The bought parts."""
        return sorted(self._grouped.of_part)

    def groups_of(self, part: int) -> list[NeedGroup]:
        """Return the groups of one bought part's needs."""
        return [self._grouped.groups[group] for group in self._grouped.of_part[part]]

    def days_in(self, down: Flags) -> Days:
        """Return the days of a scenario in which the flagged suppliers stop."""
        network = self._network
        if self._objective.horizon is not None:
            return self._objective.days(network, Event.of(network).stopping(down))
        product_count = len(network.products)
        nothing = np.empty(0, np.int64)
        nobody = csr_array((0, len(down)))
        return Days(
            down=down,
            back=np.where(down, np.inf, 0.0),
            help=np.zeros(len(down)),
            cut_off=np.zeros_like(down),
            products=Needs(
                np.zeros(product_count), network.sources, np.full(product_count, NO_ROUTE), ()
            ),
            sales=SaleNeeds(np.empty(0), nobody, nothing, (), line=nothing),
            lists_shipments=False,
        )

    def suppliers_above(self, part: int) -> Indices:
        """Return the sources of the items that are made from a part. Its effect depends on them."""
        return np.unique(self._sellers[np.flatnonzero(self._made_from(part))].indices)

    def _flag_made_from(self, part: int) -> Flags:
        """Flag the items that the company makes from a part; for NO_PART, all that it makes."""
        is_made = index_of(self._network).maker >= 0
        if part == NO_PART:
            return is_made
        is_reached = np.zeros_like(is_made)
        is_reached[breadth_first_order(self._goes_into, part, return_predecessors=False)] = True
        return is_made & is_reached

    def effect(self, part: int, late: tuple[float, ...], days: Days) -> Effect:
        """Return the losses if only one bought part is late.

        Args:
            part: The part, or NO_PART.
            late: The days by which each of its groups is late.
            days: The scenario. Only its `suppliers_above` the part count.
        """
        network = self._network
        index = index_of(network)
        late_of_group = np.zeros(len(self._grouped.groups))
        late_of_group[self._grouped.of_part.get(part, [])] = late
        takes_part = self._made_from(part).copy()
        if part != NO_PART:
            takes_part[part] = True
        sale_items = stakes_of(network).sale_item[: len(self._sales.cover)]

        # Endless stock keeps every other item out of it.
        product_cover = np.where(takes_part[index.of_product], self._products.cover, np.inf)
        sale_cover = np.where(takes_part[sale_items], self._sales.cover, np.inf)
        alone = replace(
            days,
            back=np.append(days.back, late_of_group),
            cut_off=np.append(days.cut_off, np.zeros(len(late_of_group), bool)),
            products=replace(self._products, cover=product_cover),
            sales=replace(self._sales, cover=sale_cover),
        )
        outage = find_outage(network, alone, self.horizon, cascade=True)
        all_days = np.concatenate([outage.late, outage.lost, outage.unsold])[self._counted]
        losses = np.flatnonzero(all_days)
        return Effect(losses, all_days[losses])


def _group_needs(network: SupplyNetwork, days: Days) -> _GroupedNeeds:
    """Sort the lines and the sales of the bought parts into groups."""
    index = index_of(network)
    purchase_of = purchases_of(network).of_product
    sale_items = stakes_of(network).sale_item[: len(days.sales.cover)]
    of_products = np.full(len(purchase_of), _NO_GROUP)
    of_sales = np.full(len(sale_items), _NO_GROUP)

    position: dict[tuple[int, NeedGroup], int] = {}
    for line in np.flatnonzero(purchase_of != MADE).tolist():
        group = _group_of(days.products, line, int(purchase_of[line]))
        of_products[line] = position.setdefault((int(index.of_product[line]), group), len(position))
    for sale in np.flatnonzero(index.maker[sale_items] < 0).tolist():
        group = _group_of(days.sales, sale, CUSTOMERS)
        of_sales[sale] = position.setdefault((int(sale_items[sale]), group), len(position))

    of_part: dict[int, list[int]] = {}
    for (part, _), number in position.items():
        of_part.setdefault(part, []).append(number)
    groups = [group for _, group in position]
    return _GroupedNeeds(groups, of_part, np.append(of_products, of_sales))


def _group_of(needs: Needs, need: int, purchase: int) -> NeedGroup:
    """Describe one need. It gets a route even if its goods take no time."""
    if needs.route[need] != NO_ROUTE:
        route = needs.routes[needs.route[need]]
    else:
        entries = row_slice(needs.shares, need)
        suppliers = needs.shares.indices[entries].tolist()
        sources = zip(suppliers, needs.shares.data[entries].tolist(), strict=True)
        route = Route(tuple(Leg(supplier, share, 0.0) for supplier, share in sources), lots=())
    return NeedGroup(purchase, route, float(needs.cover[need]))


def _with_stand_ins(needs: SomeNeeds, group_of: Indices, group_count: int) -> SomeNeeds:
    """Give each group one made-up supplier in place of its sources, and no stock.

    Its needs are then late for exactly as many days as that supplier is out. The made-up suppliers
    come after the real ones.
    """
    is_grouped = group_of != _NO_GROUP
    grouped = np.flatnonzero(is_grouped)
    real = diags_array((~is_grouped).astype(float)) @ needs.shares
    made_up = tally(grouped, group_of[grouped], (len(group_of), group_count))
    return replace(
        needs,
        cover=np.where(is_grouped, 0.0, needs.cover),
        shares=csr_array(hstack([real, made_up], format="csr")),
        route=np.where(is_grouped, NO_ROUTE, needs.route),
    )


def _worth_of_a_day(network: SupplyNetwork, objective: Objective, sale_count: int) -> Numbers:
    """Return what a day costs of each product, then of each line, and then of each sale."""
    product_worth, line_worth = objective.worth(network)
    shares = np.concatenate([product_worth, line_worth, objective.sale_worth(network)])
    worth = np.zeros((len(shares), 3))
    worth[:, OBJECTIVE] = shares / (objective.horizon or 1.0)
    if objective.horizon is not None:
        stakes = stakes_of(network)
        worth[len(product_worth) :, MONEY] = np.append(stakes.line_value, stakes.sale_value)
        worth[len(shares) - sale_count :, UNITS] = stakes.sale_units
    return worth
