"""One firm's chain as a tree of boxes, for the page of `rss ui`.

Each manufacturer is a root. Its products hang on it, and on each product hang its suppliers and
the leads, which are the firms that could supply it too.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING, Literal

from rss.model.result import Firm
from rss.wording import counted, duration

if TYPE_CHECKING:
    from rss.analysis.firm_chain import ChainProduct, ChainSource, FirmChain, LeadsByProduct
    from rss.model.plan import Plan

_SOURCES_SHOWN = 4  # for each product

# How a box is coloured.
BoxState = Literal["helped", "operating", "stopped", "lead"]
_ORDER_OF_SOURCES: list[BoxState] = ["helped", "operating", "stopped"]


@dataclass(frozen=True)
class FirmBox(Firm):
    """A firm in the tree, with a few words below its name."""

    state: BoxState
    note: str


@dataclass(frozen=True)
class ProductBox:
    """A product in the tree, with the firms that hang on it."""

    name: str
    state: BoxState
    note: str
    sources: list[FirmBox]
    hidden_sources: int
    leads: list[FirmBox]


@dataclass(frozen=True)
class BuyerBranch:
    """A manufacturer, with those of its products that follow each other in the chain."""

    buyer: FirmBox
    products: list[ProductBox]


@dataclass(frozen=True)
class ChainTree:
    """A sentence about the firm, its branches, and the number of products that are left out."""

    summary: str
    branches: list[BuyerBranch]
    hidden_products: int


def chain_tree(chain: FirmChain, plan: Plan | None, leads: LeadsByProduct) -> ChainTree:
    """Lay out a firm's chain. The suppliers that the plan helps are marked."""
    helped = {pick.id for pick in plan.suppliers} if plan else set()
    branches = []
    for buyer, products in groupby(chain.products, _buyer_box):
        boxes = [_product_box(product, chain.firm, helped, leads) for product in products]
        branches.append(BuyerBranch(buyer, boxes))
    return ChainTree(_summary(chain), branches, chain.product_count - len(chain.products))


def _summary(chain: FirmChain) -> str:
    """Count the firm's products, and those that are exposed."""
    products = counted(chain.product_count, "product")
    exposed = counted(chain.exposed_count, "has", "have")
    if chain.subject.role == "supplier":
        return f"It supplies {products}. {exposed} no other operating supplier."
    if chain.exposed_count:
        return f"It needs {products}. {exposed} no operating supplier."
    return f"It needs {products}."


def _buyer_box(product: ChainProduct) -> FirmBox:
    """Make the box of a product's manufacturer."""
    buyer = product.manufacturer
    if product.is_manufacturer_unfilled:
        return FirmBox(buyer.id, buyer.name, "stopped", "lacks supply")
    return FirmBox(buyer.id, buyer.name, "operating", "supplied")


def _product_box(
    product: ChainProduct, subject: Firm, helped: Collection[str], leads: LeadsByProduct
) -> ProductBox:
    """Make the box of a product. Among its sources, the firm that was asked about comes first."""
    sources = [_source_box(source, helped) for source in product.sources]
    sources.sort(key=lambda box: (box.id != subject.id, _ORDER_OF_SOURCES.index(box.state)))
    shown = sources[:_SOURCES_SHOWN]
    own_leads = leads.get((product.manufacturer.id, product.name), ())

    note = "no supply"
    if product.operating_sources:
        note = counted(product.operating_sources, "operating supplier")
    if product.stock_days is not None:
        note += f", {duration(product.stock_days)} of stock"
    return ProductBox(
        name=product.name,
        state="operating" if product.operating_sources else "stopped",
        note=note,
        sources=shown,
        hidden_sources=len(sources) - len(shown),
        leads=[FirmBox(lead.id, lead.name, "lead", lead.reason) for lead in own_leads],
    )


def _source_box(source: ChainSource, helped: Collection[str]) -> FirmBox:
    """Make the box of a supplier, which says whether it operates and why not."""
    if source.id in helped:
        return FirmBox(source.id, source.name, "helped", "stopped, gets help")
    if source.is_disrupted:
        return FirmBox(source.id, source.name, "stopped", "stopped")
    if not source.is_operating:
        return FirmBox(source.id, source.name, "stopped", "lacks its own inputs")
    return FirmBox(source.id, source.name, "operating", "operating")
