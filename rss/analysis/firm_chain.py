"""One firm's place in the chain: its products, who supplies each, and who needs it.

This is what the page of `rss ui` shows when a firm's name is clicked. It comes from the same
evaluation as the damage does, so over a horizon it counts the stock, the shares and the days.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from rss.analysis.sourcing.leads import Lead, alternatives
from rss.analysis.sourcing.purchases import purchases_of
from rss.analysis.timeline import Timeline
from rss.model.dated_answer import cover_today
from rss.model.evaluation import evaluate
from rss.model.needs import shares_of
from rss.model.network import Numbers, SupplyNetwork, manufacturer_at, sold_by, supplier_at
from rss.model.objective import Objective
from rss.model.result import Firm
from rss.progress import Progress

# The firms that could supply a product, by the id of its manufacturer and the name of its part.
LeadsByProduct = Mapping[tuple[str, str], Sequence[Lead]]


class FirmInRole(NamedTuple):
    """A firm as a seller or as a buyer. In a network with tiers, one firm can be both."""

    role: Literal["supplier", "manufacturer"]
    id: str


@dataclass(frozen=True)
class ChainSource(Firm):
    """A supplier of one of the products."""

    is_disrupted: bool
    is_operating: bool  # with a cascade, one that is not disrupted may still lack its own inputs
    share: float  # of the need, that it can deliver
    back_on: float | None  # the day on which a disrupted one is back, if within the horizon


@dataclass(frozen=True)
class ChainBuyer(Firm):
    """The manufacturer that needs one of the products."""

    is_hit: bool  # it lacks a product, or over a horizon it loses days
    stops_on: float | None  # None without a horizon, and if it does not stop


@dataclass(frozen=True)
class ChainProduct:
    """A product that the firm sells or needs."""

    name: str
    manufacturer: ChainBuyer
    sources: list[ChainSource]
    is_hit: bool  # it has no operating supplier, or over a horizon it runs out
    share_delivered: float | None  # of the need, today; None without a horizon
    runs_out_on: float | None
    stock_days: float | None  # None if it is not known


@dataclass(frozen=True)
class FirmChain:
    """The products of one firm.

    Attributes:
        subject: The firm that was asked about.
        firm: Its id and name.
        is_disrupted: Whether it is a disrupted supplier.
        other_role: The same firm on the next tier, if it both buys and sells.
        horizon: The days that were looked ahead, if any.
        products: The first of its products. Those that run out soonest come first, and then those
            with the fewest operating suppliers.
        product_count: How many it has in all.
        hit_count: How many of all those are hit.
        sole_count: For a supplier, how many have no other operating supplier.
    """

    subject: FirmInRole
    firm: Firm
    is_disrupted: bool
    other_role: FirmInRole | None
    horizon: float | None
    products: list[ChainProduct]
    product_count: int
    hit_count: int
    sole_count: int


def chain_of(
    network: SupplyNetwork, objective: Objective, subject: FirmInRole, top: int
) -> FirmChain:
    """Describe a firm, and the `top` of its products that are worst off."""
    damage = _ChainDamage(network, objective.for_network(network))
    sole_count = 0
    if subject.role == "supplier":
        supplier = network.suppliers.index(subject.id)
        firm = Firm(*supplier_at(network, supplier))
        is_disrupted = bool(network.disrupted[supplier])
        other_role = _as_manufacturer(network, supplier)
        products = sold_by(network, supplier)
        other_sources = damage.operating_sources[products] - int(damage.today.operating[supplier])
        sole_count = int((other_sources == 0).sum())
    else:
        manufacturer = network.manufacturers.index(subject.id)
        firm = Firm(*manufacturer_at(network, manufacturer))
        is_disrupted = False
        other_role = _as_supplier(network, manufacturer)
        products = np.flatnonzero(network.required_by == manufacturer)

    # A product that does not run out has NaN for its day, which sorts last.
    worst_first = np.lexsort((damage.operating_sources[products], damage.runs_out[products]))
    return FirmChain(
        subject=subject,
        firm=firm,
        is_disrupted=is_disrupted,
        other_role=other_role,
        horizon=objective.horizon,
        products=[damage.of_product(each) for each in products[worst_first[:top]].tolist()],
        product_count=len(products),
        hit_count=int(damage.hit.orphaned[products].sum()),
        sole_count=sole_count,
    )


class _ChainDamage:
    """The damage of a network, from which single products are described.

    Attributes:
        today: Who has no supply today.
        hit: Who is hit by the objective. Over a horizon, that is whoever loses a day.
        operating_sources: For each product, how many of its suppliers operate today.
        runs_out: For each product, the day on which it runs out, or NaN.
    """

    def __init__(self, network: SupplyNetwork, objective: Objective) -> None:
        """Evaluate the network as `rss.status` does."""
        self._network = network
        self._objective = objective
        self._timed = objective.network_for(network)
        self._days = objective.days(self._timed)
        evaluation = evaluate(self._timed, objective, self._days)
        self.today = objective.damage(network)
        self.hit = evaluation.hit
        self.operating_sources = network.sources @ self.today.operating.astype(np.int32)
        self.runs_out = np.full(len(network.products), np.nan)
        self._delivered: Numbers | None = None
        if evaluation.outage is not None:
            self.runs_out = Timeline.of(self._timed, self._days, evaluation.outage).runs_out
            self._delivered = self._days.shares @ (evaluation.outage.out == 0).astype(float)
        self._stops_on = np.full(len(network.manufacturers), np.nan)
        np.fmin.at(self._stops_on, network.required_by, self.runs_out)

    def of_product(self, product: int) -> ChainProduct:
        """Describe a product, with its buyer and all its sources."""
        network = self._network
        buyer = network.required_by.item(product)
        shares = shares_of(network)[[product]]
        sources = zip(shares.indices.tolist(), shares.data.tolist(), strict=True)
        delivered = None if self._delivered is None else min(self._delivered.item(product), 1.0)
        return ChainProduct(
            name=network.products[product],
            manufacturer=ChainBuyer(
                *manufacturer_at(network, buyer),
                is_hit=bool(self.hit.unfilled[buyer]),
                stops_on=_day_or_none(self._stops_on.item(buyer)),
            ),
            sources=[self._of_source(supplier, share) for supplier, share in sources],
            is_hit=bool(self.hit.orphaned[product]),
            share_delivered=delivered,
            runs_out_on=_day_or_none(self.runs_out.item(product)),
            stock_days=cover_today(self._timed, self._objective, product),
        )

    def _of_source(self, supplier: int, share: float) -> ChainSource:
        """Describe the supplier at a position, as a source with this share."""
        is_disrupted = bool(self._network.disrupted[supplier])
        back_on = self._days.back.item(supplier)
        is_back_in_time = is_disrupted and back_on < (self._objective.horizon or 0)
        return ChainSource(
            *supplier_at(self._network, supplier),
            is_disrupted=is_disrupted,
            is_operating=bool(self.today.operating[supplier]),
            share=share,
            back_on=back_on if is_back_in_time else None,
        )


def _day_or_none(day: float) -> float | None:
    """Return a day, or None for NaN."""
    return None if np.isnan(day) else day


def _as_manufacturer(network: SupplyNetwork, supplier: int) -> FirmInRole | None:
    """Return the manufacturer that is the same firm as a supplier, if there is one."""
    manufacturer = network.same_firm[supplier]
    if manufacturer < 0:
        return None
    return FirmInRole("manufacturer", network.manufacturers[manufacturer])


def _as_supplier(network: SupplyNetwork, manufacturer: int) -> FirmInRole | None:
    """Return the first supplier that is the same firm as a manufacturer, if there is one."""
    suppliers = np.flatnonzero(network.same_firm == manufacturer)
    if len(suppliers) == 0:
        return None
    return FirmInRole("supplier", network.suppliers[suppliers[0]])


def leads_for(
    network: SupplyNetwork, objective: Objective, subject: FirmInRole, top: int, progress: Progress
) -> LeadsByProduct:
    """Find the `top` leads for each orphaned product.

    A supplier that is asked about counts as stopped. So the chain of one that operates shows who
    could stand in for it.
    """
    disrupted = network.disrupted.copy()
    if subject.role == "supplier":
        disrupted[network.suppliers.index(subject.id)] = True
    found = alternatives(
        network.replace(disrupted=disrupted), top=top, cascade=objective.cascade, progress=progress
    )
    leads = {(entry.manufacturer, entry.product): entry.candidates for entry in found.products}
    return _for_each_line(network, leads) if network.has_units else leads


def _for_each_line(network: SupplyNetwork, leads: LeadsByProduct) -> LeadsByProduct:
    """Give the leads of one line of a bill to all the lines that buy its part in the same way."""
    buyers = [network.manufacturers[buyer] for buyer in network.required_by.tolist()]
    lines = zip(buyers, network.products, strict=True)
    purchase_of = dict(zip(lines, purchases_of(network).of_product.tolist(), strict=True))
    by_purchase = {purchase_of[line]: candidates for line, candidates in leads.items()}
    return {
        line: by_purchase[purchase]
        for line, purchase in purchase_of.items()
        if purchase in by_purchase
    }
