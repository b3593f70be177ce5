"""One firm's place in the chain: its products, who supplies each, and who needs it.

This is what the page of `rss ui` shows when a firm's name is clicked. It says who operates today,
and knows nothing of stock running out or of suppliers coming back.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from rss.analysis.sourcing.leads import Lead, alternatives
from rss.analysis.sourcing.purchases import purchases_of
from rss.model.damage import Damage
from rss.model.dated_answer import cover_today
from rss.model.network import Indices, SupplyNetwork, manufacturer_at, sold_by, supplier_at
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


@dataclass(frozen=True)
class ChainProduct:
    """A product that the firm sells or needs."""

    name: str
    manufacturer: Firm
    is_manufacturer_unfilled: bool
    sources: list[ChainSource]
    operating_sources: int
    stock_days: float | None  # None if it is not known


@dataclass(frozen=True)
class FirmChain:
    """The products of one firm.

    Attributes:
        subject: The firm that was asked about.
        firm: Its id and name.
        is_disrupted: Whether it is a disrupted supplier.
        other_role: The same firm on the next tier, if it both buys and sells.
        products: The first of its products, those with the fewest operating suppliers first.
        product_count: How many it has in all.
        exposed_count: How many of all those have no operating supplier. For a supplier, how many
            have none but itself.
    """

    subject: FirmInRole
    firm: Firm
    is_disrupted: bool
    other_role: FirmInRole | None
    products: list[ChainProduct]
    product_count: int
    exposed_count: int


def chain_of(
    network: SupplyNetwork, objective: Objective, subject: FirmInRole, top: int
) -> FirmChain:
    """Describe a firm, and the `top` of its products that have the fewest operating suppliers.

    The objective says whether a stop passes up the tiers, and whether the stock is today's.
    """
    damage = objective.damage(network)
    operating_sources = network.sources @ damage.operating.astype(np.int32)  # for each product
    if subject.role == "supplier":
        supplier = network.suppliers.index(subject.id)
        firm = Firm(*supplier_at(network, supplier))
        is_disrupted = bool(network.disrupted[supplier])
        other_role = _as_manufacturer(network, supplier)
        products = sold_by(network, supplier)
        other_sources = operating_sources[products] - int(damage.operating[supplier])
        is_exposed = other_sources == 0
    else:
        manufacturer = network.manufacturers.index(subject.id)
        firm = Firm(*manufacturer_at(network, manufacturer))
        is_disrupted = False
        other_role = _as_supplier(network, manufacturer)
        products = np.flatnonzero(network.required_by == manufacturer)
        is_exposed = damage.orphaned[products]

    fewest_sources_first = products[np.argsort(operating_sources[products], kind="stable")]
    return FirmChain(
        subject=subject,
        firm=firm,
        is_disrupted=is_disrupted,
        other_role=other_role,
        products=_describe_products(network, objective, damage, fewest_sources_first[:top]),
        product_count=len(products),
        exposed_count=int(is_exposed.sum()),
    )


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


def _describe_products(
    network: SupplyNetwork, objective: Objective, damage: Damage, products: Indices
) -> list[ChainProduct]:
    """Describe the products at these positions, each with its buyer and all its sources."""
    described = []
    for product in products.tolist():
        manufacturer = int(network.required_by[product])
        suppliers = network.sources[[product]].indices.tolist()
        sources = [_describe_source(network, damage, supplier) for supplier in suppliers]
        described.append(
            ChainProduct(
                name=network.products[product],
                manufacturer=Firm(*manufacturer_at(network, manufacturer)),
                is_manufacturer_unfilled=bool(damage.unfilled[manufacturer]),
                sources=sources,
                operating_sources=sum(source.is_operating for source in sources),
                stock_days=cover_today(network, objective, product),
            )
        )
    return described


def _describe_source(network: SupplyNetwork, damage: Damage, supplier: int) -> ChainSource:
    """Describe the supplier at a position."""
    return ChainSource(
        *supplier_at(network, supplier),
        is_disrupted=bool(network.disrupted[supplier]),
        is_operating=bool(damage.operating[supplier]),
    )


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
