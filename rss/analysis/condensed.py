"""Work an outage out once for each way in which finished items are built.

An order book may hold 28,000 cars that are built in only 104 ways. Two finished items are *alike*
if they need the same parts, from the same sources and with the same cover. They then lose the same
days in every outage, so the first of them can stand for all. The analyses that weigh hundreds of
outages do so on a network that has the products of only those first ones.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import csr_array

from rss.model.damage import Damage
from rss.model.days import Days
from rss.model.evaluation import Evaluation, evaluate, score_outage
from rss.model.needs import Needs, SaleNeeds
from rss.model.network import Indices, SupplyNetwork
from rss.model.objective import Objective
from rss.model.outage import Outage
from rss.model.usage import finished_items


@dataclass(frozen=True, eq=False)
class CondensedNetwork:
    """A network without the products and sales that others stand for.

    Suppliers and manufacturers keep their positions. Products and sales are numbered anew.
    """

    network: SupplyNetwork  # only who supplies what counts here, and none of its columns
    products: Needs
    sales: SaleNeeds
    # For each product, manufacturer and sale of the whole network, the one that stands for it:
    product_at: Indices
    line_at: Indices
    sale_at: Indices

    def outage(self, objective: Objective, days: Days) -> Outage:
        """Return the outage of what is kept, given the days of the whole network."""
        kept_days = replace(days, products=self.products, sales=self.sales)
        return objective.outage(self.network, kept_days)

    def expanded(self, outage: Outage) -> Outage:
        """Turn an outage of what is kept into that of the whole network."""
        if len(outage.late) == len(self.product_at) and len(outage.unsold) == len(self.sale_at):
            return outage
        return replace(
            outage,
            late=outage.late[self.product_at],
            lost=outage.lost[self.line_at],
            unsold=outage.unsold[self.sale_at],
        )


# By the needs and not by the network, because a network's lots depend on which day is today.
_CONDENSED: WeakKeyDictionary[Needs, CondensedNetwork] = WeakKeyDictionary()


def condense(network: SupplyNetwork, days: Days) -> CondensedNetwork:
    """Leave out the finished items that others stand for. Without units, all are kept."""
    if not network.has_units:
        return CondensedNetwork(
            network,
            days.products,
            days.sales,
            product_at=np.arange(len(network.products)),
            line_at=np.arange(len(network.manufacturers)),
            sale_at=np.arange(len(days.sales.line)),
        )
    if days.products not in _CONDENSED:
        _CONDENSED[days.products] = _without_repeats(network, days)
    return _CONDENSED[days.products]


def evaluate_condensed(network: SupplyNetwork, objective: Objective, days: Days) -> Evaluation:
    """Return what `evaluate` does, but sooner if it is one of many on a long order book."""
    if objective.horizon is None or not network.has_units:
        return evaluate(network, objective, days)
    condensed = condense(network, days)
    outage = condensed.expanded(condensed.outage(objective, days))
    hit = Damage(operating=outage.out == 0, orphaned=outage.late > 0, unfilled=outage.lost > 0)
    return Evaluation(hit, score_outage(network, objective, outage), outage)


def _without_repeats(network: SupplyNetwork, days: Days) -> CondensedNetwork:
    """Find what is alike, and keep the first of each kind."""
    manufacturers = len(network.manufacturers)
    owner = network.required_by
    first_product = owner.searchsorted(np.arange(manufacturers + 1))
    line_at = _alike_lines(network, days.products, first_product)
    # Items that are alike list their products in the same order.
    place_in_bill = np.arange(len(owner)) - first_product[owner]
    twin = first_product[line_at[owner]] + place_in_bill
    products, product_at = np.unique(twin, return_inverse=True)

    is_finished = days.sales.line >= 0
    line = np.where(is_finished, line_at[days.sales.line], -1)
    # A spare is like no other sale, so it gets a negative number of its own.
    waits_for = np.where(is_finished, line, -1 - np.arange(len(line)))
    sale_keys = zip(waits_for.tolist(), days.sales.cover.tolist(), strict=True)
    sales, sale_at = np.unique(first_equal(sale_keys), return_inverse=True)

    kept = SupplyNetwork(
        suppliers=network.suppliers,
        manufacturers=network.manufacturers,
        products=tuple(network.products[product] for product in products.tolist()),
        required_by=owner[products],
        supplies=csr_array(network.sources[products].T),
        supplier_names=network.supplier_names,
        manufacturer_names=network.manufacturer_names,
        exact_names=network.exact_names,
    )
    kept_sales = SaleNeeds(**vars(days.sales.only(sales)), line=line[sales])
    kept_products = days.products.only(products)
    return CondensedNetwork(kept, kept_products, kept_sales, product_at, line_at, sale_at)


def _alike_lines(network: SupplyNetwork, products: Needs, first_product: Indices) -> Indices:
    """Return for each manufacturer the first that is alike. One that sells on is like no other."""
    sources = products.shares.indices.tolist()
    shares = products.shares.data.tolist()
    supplies = (
        (*sources[first:end], *shares[first:end])
        for first, end in pairwise(products.shares.indptr.tolist())
    )
    facts = (network.products, products.cover.tolist(), products.route.tolist(), supplies)
    kind_of_product = first_equal(zip(*facts, strict=True)).tolist()

    is_finished = finished_items(network).tolist()
    bills = enumerate(pairwise(first_product.tolist()))
    return first_equal(
        tuple(kind_of_product[first:end]) if is_finished[manufacturer] else manufacturer
        for manufacturer, (first, end) in bills
    )


def first_equal(keys: Iterable[Hashable]) -> Indices:
    """Return for each key the position of the first one that equals it."""
    first: dict[Hashable, int] = {}
    positions = [first.setdefault(key, position) for position, key in enumerate(keys)]
    return np.array(positions, np.int64)
