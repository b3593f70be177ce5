"""All needs of a network in one list, with what a day of each is worth.

The products come first and then the sales, so that one loop serves both. The network is condensed,
and whatever is kept carries the worth of all that it stands for.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from rss.analysis.condensed import condense
from rss.model.days import Days
from rss.model.needs import Needs
from rss.model.network import Indices, Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.model.outage import Outage
from rss.model.stakes import stakes_of
from rss.model.transit import NO_ROUTE, Route


@dataclass(frozen=True)
class AddedLoss:
    """What a failure, or a dropped visit, adds to the present damage."""

    objective: float
    products: int  # that are orphaned, or later than they were
    manufacturers: int  # that are unfilled, or are reported and lose more days than they did
    days: float | None = None  # None without a horizon
    value: float | None = None  # None where money does not count
    units: float | None = None  # None where nothing is sold


class NeedTable:
    """The needs of a network, and the worth of their days and of the manufacturers' days.

    Attributes:
        condensed: The network whose products and sales these are.
        first_sale: The position of the first need that is a sale.
        shares: Needs x suppliers: the share of the need that each source can deliver.
        cover: Per need, the days of use that its stock lasts.
        owner: Per need, its manufacturer. A sale has `no_owner`, which follows all manufacturers.
        route: The route of each need that has one.
        sales_of_line: For each finished item's manufacturer, the sales that wait for it.
        need_worth: Per need, what it adds to the objective while it is supplied.
        line_worth: The same per manufacturer.
        products_in: Per need, how many products of the whole network it stands for.
    """

    def __init__(self, network: SupplyNetwork, objective: Objective, days: Days) -> None:
        """List the needs that these days have, and weigh them by the objective."""
        assert objective.horizon is not None
        self.horizon = objective.horizon
        self.condensed = condense(network, days)
        products = self.condensed.products
        sales = self.condensed.sales
        self.first_sale = len(products.cover)
        self.no_owner = len(network.manufacturers)

        self.shares = products.shares
        if len(sales.line):
            self.shares = csr_array(vstack([products.shares, sales.shares], format="csr"))
        self.cover = np.append(products.cover, sales.cover)
        no_owners = np.full(len(sales.line), self.no_owner)
        self.owner = np.append(self.condensed.network.required_by, no_owners)
        self.route = _routes_by_need(products, 0) | _routes_by_need(sales, self.first_sale)
        self.sales_of_line: dict[int, list[int]] = {}
        for need, line in enumerate(sales.line.tolist(), self.first_sale):
            if line >= 0:
                self.sales_of_line.setdefault(line, []).append(need)

        stakes = stakes_of(network)
        product_worth, line_worth = objective.worth(network)
        sale_worth = self._by_sale(objective.sale_worth(network))
        self.need_worth = np.append(self._by_product(product_worth), sale_worth)
        self.line_worth = self._by_line(line_worth)
        self.products_in = np.bincount(self.condensed.product_at, minlength=len(self.cover))
        self._reported_in = self._by_line(stakes.is_reported.astype(float))
        self._line_value = self._by_line(stakes.line_value)
        self._sale_value = self._by_sale(stakes.sale_value)
        self._sale_units = self._by_sale(stakes.sale_units)
        self._has_money = stakes.has_money

    def late_in(self, outage: Outage) -> Numbers:
        """Return the days that each need is late in an outage of the condensed network."""
        return np.append(outage.late, outage.unsold)

    def objective_lost(self, later: Mapping[int, float], longer: Mapping[int, float]) -> float:
        """Return how far the objective falls by some added days. See `loss_of`."""
        of_needs = _weighted_sum(self.need_worth, later)
        of_lines = _weighted_sum(self.line_worth, longer)
        return (of_needs + of_lines) / self.horizon

    def loss_of(self, later: Mapping[int, float], longer: Mapping[int, float]) -> AddedLoss:
        """Return what some added days cost the whole network. Days below 0 are a gain.

        Args:
            later: For some needs, the days that they are later.
            longer: For some manufacturers, the days that they stand still for longer.
        """
        first_sale = self.first_sale
        unsold = {need - first_sale: days for need, days in later.items() if need >= first_sale}
        value = _exact_sum(self._line_value, longer) + _exact_sum(self._sale_value, unsold)
        return AddedLoss(
            objective=self.objective_lost(later, longer),
            products=_count_worse(self.products_in, later),
            manufacturers=_count_worse(self._reported_in, longer),
            days=_exact_sum(self._reported_in, longer),
            value=value if self._has_money else None,
            units=_exact_sum(self._sale_units, unsold) if len(self._sale_units) else None,
        )

    def _by_product(self, values: Numbers) -> Numbers:
        """Add up a value of the whole network's products for those that stand for them."""
        return _summed(self.condensed.product_at, values, self.first_sale)

    def _by_line(self, values: Numbers) -> Numbers:
        """Add up a value of the manufacturers for those that stand for them."""
        return _summed(self.condensed.line_at, values, self.no_owner)

    def _by_sale(self, values: Numbers) -> Numbers:
        """Add up a value of the whole network's sales for those that stand for them."""
        return _summed(self.condensed.sale_at, values, len(self.condensed.sales.line))


def _routes_by_need(needs: Needs, first: int) -> dict[int, Route]:
    """Map each of the needs that has a route to it, numbering the needs from `first`."""
    routed = np.flatnonzero(needs.route != NO_ROUTE).tolist()
    return {first + need: needs.routes[needs.route[need]] for need in routed}


def _summed(positions: Indices, values: Numbers, count: int) -> Numbers:
    """Return `count` sums, with each value added at its position."""
    return np.bincount(positions, values, count).astype(float)


def _weighted_sum(per_day: Numbers, days: Mapping[int, float]) -> float:
    """Add up the days of some positions, each times what a day is worth there."""
    return sum(per_day.item(position) * added for position, added in days.items())


def _exact_sum(per_day: Numbers, days: Mapping[int, float]) -> float:
    """Return `_weighted_sum` with no error of rounding, so that round sums of money stay round."""
    return math.fsum(per_day.item(position) * added for position, added in days.items())


def _count_worse(counts: Numbers | Indices, days: Mapping[int, float]) -> int:
    """Add up the counts at the positions that have days added."""
    return int(sum(counts.item(position) for position, added in days.items() if added > 0))
