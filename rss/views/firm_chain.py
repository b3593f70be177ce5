"""One firm's chain as a tree of boxes, for the page of `rss ui`.

Each manufacturer is a root. Its products hang on it, and on each product hang its suppliers and
the leads, which are the firms that could supply it too.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING, Literal

from rss.model.result import Firm
from rss.model.transit import SHARE_TOLERANCE
from rss.wording import counted, duration, on_day

if TYPE_CHECKING:
    from rss.analysis.firm_chain import (
        ChainBuyer,
        ChainProduct,
        ChainSource,
        FirmChain,
        LeadsByProduct,
    )
    from rss.model.plan import Pick, Plan

_SOURCES_SHOWN = 4  # for each product, unless all are asked for

# How a box is coloured.
BoxState = Literal["helped", "operating", "stopped", "lead"]
_ORDER: list[BoxState] = ["helped", "operating", "stopped"]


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


def chain_tree(
    chain: FirmChain, plan: Plan | None, leads: LeadsByProduct, *, all_sources: bool = False
) -> ChainTree:
    """Lay out a firm's chain as it is with no help. Those that the plan helps are marked."""
    helped = {pick.id: pick for pick in plan.suppliers} if plan else {}
    branches = []
    for buyer, products in groupby(chain.products, lambda product: product.manufacturer):
        boxes = []
        for product in products:
            sources = [_source_box(source, helped, chain.horizon) for source in product.sources]
            # The firm that was asked about comes first.
            sources.sort(key=lambda box: (box.id != chain.firm.id, _ORDER.index(box.state)))
            shown = sources if all_sources else sources[:_SOURCES_SHOWN]
            boxes.append(_product_box(product, shown, leads))
        branches.append(BuyerBranch(_buyer_box(buyer, chain.horizon), boxes))
    return ChainTree(_summary(chain), branches, chain.product_count - len(chain.products))


def _summary(chain: FirmChain) -> str:
    """Count the firm's products, and those that are hit or have no other source."""
    products = counted(chain.product_count, "product")
    if chain.subject.role == "supplier":
        sole = counted(chain.sole_count, "has", "have")
        sentences = [f"It supplies {products}.", f"{sole} no other operating supplier."]
    else:
        sentences = [f"It needs {products}."]
    if chain.hit_count and chain.horizon is not None:
        run_out = counted(chain.hit_count, "runs", "run")
        sentences.append(f"With no help, {run_out} out within {duration(chain.horizon)}.")
    elif chain.hit_count and chain.subject.role == "manufacturer":
        sentences.append(f"{counted(chain.hit_count, 'has', 'have')} no operating supplier.")
    return " ".join(sentences)


def _buyer_box(buyer: ChainBuyer, horizon: float | None) -> FirmBox:
    """Make the box of a manufacturer."""
    if not buyer.is_hit:
        note = "supplied" if horizon is None else "keeps running"
        return FirmBox(buyer.id, buyer.name, "operating", note)
    note = "lacks supply" if buyer.stops_on is None else f"stops {on_day(buyer.stops_on)}"
    return FirmBox(buyer.id, buyer.name, "stopped", note)


def _product_box(product: ChainProduct, shown: list[FirmBox], leads: LeadsByProduct) -> ProductBox:
    """Make the box of a product, with the boxes of the sources that are shown."""
    own_leads = leads.get((product.manufacturer.id, product.name), ())
    notes = [_supply_note(product)]
    if product.stock_days is not None:
        notes.append(f"{duration(product.stock_days)} of stock")
    if product.runs_out_on is not None:
        notes.append(f"runs out {on_day(product.runs_out_on)}")
    return ProductBox(
        name=product.name,
        state="stopped" if product.is_hit else "operating",
        note=", ".join(notes),
        sources=shown,
        hidden_sources=len(product.sources) - len(shown),
        leads=[FirmBox(lead.id, lead.name, "lead", lead.reason) for lead in own_leads],
    )


def _supply_note(product: ChainProduct) -> str:
    """Say how much of a product is delivered today."""
    share = product.share_delivered
    if share is not None and 0 < share < 1 - SHARE_TOLERANCE:
        return f"only {share:.0%} is delivered"
    operating = sum(source.is_operating for source in product.sources)
    return counted(operating, "operating supplier") if operating else "no supply"


def _source_box(source: ChainSource, helped: Mapping[str, Pick], horizon: float | None) -> FirmBox:
    """Make the box of a supplier, which says whether it operates, and else until when not."""
    state: BoxState = "stopped"
    if source.is_disrupted:
        notes = ["stopped"]
    elif source.is_operating:
        state, notes = "operating", ["operating"]
    else:
        notes = ["lacks its own inputs"]
    if source.back_on is not None:
        notes.append(f"back {on_day(source.back_on)}")
    elif source.is_disrupted and horizon is not None:
        notes.append(f"not back within {duration(horizon)}")
    if source.id in helped:
        state = "helped"
        finish = helped[source.id].finish
        notes.append("gets help" if finish is None else f"with help {on_day(finish)}")
    if horizon is not None and source.share < 1:
        notes.append(f"{source.share:.0%} of the need")
    return FirmBox(source.id, source.name, state, ", ".join(notes))
