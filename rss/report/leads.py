"""Leads for a few of the products that a plan leaves missing.

`rss.alternatives` ranks leads for every product, which is slow on a large network. The report shows
only a few, so it ranks only those, at a cost that hardly grows with the network.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from rss.analysis.sourcing.evidence import NetworkFacts
from rss.analysis.sourcing.leads import ProductLeads, alternatives, leads_for, left_by
from rss.analysis.sourcing.ranking import Ranker
from rss.model.network import Flags, Indices, SupplyNetwork, is_whole, manufacturer_at
from rss.model.objective import Objective
from rss.model.plan import Plan
from rss.progress import Progress
from rss.views.briefing import leads_table
from rss.views.decision import shortages_of_plan
from rss.views.sourcing import CAVEAT, LEADS_AFTER_PLAN, no_candidate
from rss.views.tables import TypedTable
from rss.wording import counted

_PRODUCTS_SHOWN = 6
# More are tried than shown, as some have no candidate.
_PRODUCTS_TRIED = 60
_PRODUCTS_TRIED_IF_LARGE = 12
_MOST_EDGES = 100_000  # that are compared; see benchmarks/report.py
_LEAST_BUYERS_PER_PRODUCT = 4


@dataclass(frozen=True)
class Shortlist:
    """The leads for the most urgent products.

    Attributes:
        products: The first products that have a candidate.
        without: Those before them, or among them, that have none.
        missing: How many products lack supply in all.
        buyers: How many manufacturers were compared, or None if all were.
    """

    products: list[ProductLeads]
    without: list[ProductLeads]
    missing: int
    buyers: int | None

    @property
    def table(self) -> TypedTable:
        """The products that have leads, each with whom to ask."""
        return leads_table(self.products)

    @property
    def small_print(self) -> list[str]:
        """The sentences below the table, on what it leaves out and how far to trust it."""
        sentences = []
        if self.buyers:
            sentences.append(
                "In a network this large, the evidence is that of the "
                f"{self.buyers:,} manufacturers most like these."
            )
        elif self.without:
            sentences.append(no_candidate(self.without))
        others = self.missing - len(self.products) - len(self.without)
        if others:
            sentences.append(f"{counted(others, 'more product is', 'more products are')} missing.")
        if self.products:
            sentences.append(CAVEAT)
        return sentences


class _ComparedEdges(NamedTuple):
    """The supply edges that serve as evidence, and how many buyers have them if not all do."""

    sources: csr_array
    buyers: int | None


def shortlist(network: SupplyNetwork, plan: Plan, progress: Progress) -> Shortlist | None:
    """Find leads for the most urgent of the products that a plan leaves missing.

    Return None if none is missing, or a stale plan has kept too little of the network to tell.
    """
    operating, missing = left_by(network, plan)
    if not missing.any() or not network.supplies.nnz or not is_whole(network):
        return None
    if network.has_units:
        return _shortlist_of_parts(network, plan, progress)
    progress("Comparing buyers and parts", None)
    products = _by_urgency(network, plan, missing)[:_PRODUCTS_TRIED]
    compared = _ComparedEdges(network.sources, None)
    if network.sources.nnz > _MOST_EDGES:
        products = products[:_PRODUCTS_TRIED_IF_LARGE]
        compared = _edges_of_closest_buyers(network, products)
    ranker = Ranker(NetworkFacts(network), compared.sources)
    found = leads_for(ranker, products, operating, LEADS_AFTER_PLAN, progress)

    shown: list[ProductLeads] = []
    without: list[ProductLeads] = []
    for product, leads in zip(products.tolist(), found, strict=True):
        buyer_id, buyer_name = manufacturer_at(network, network.required_by[product])
        entry = ProductLeads(buyer_id, buyer_name, network.products[product], True, leads)
        if leads:
            shown.append(entry)
        else:
            without.append(entry)
        if len(shown) == _PRODUCTS_SHOWN:
            break
    return Shortlist(shown, without, int(missing.sum()), compared.buyers)


def _shortlist_of_parts(network: SupplyNetwork, plan: Plan, progress: Progress) -> Shortlist | None:
    """Find leads for the bought parts that stay missing, the one with the greatest loss first.

    With units there is one row for each part, however many items use it. So all can be ranked.
    """
    found = alternatives(network, plan=plan, top=LEADS_AFTER_PLAN, progress=progress).products
    if not found:
        return None
    shortages = shortages_of_plan(network, plan)
    worst_first = [shortage.part for shortage in shortages.after] if shortages else []
    place = {part: position for position, part in enumerate(worst_first)}
    ranked = sorted(found, key=lambda entry: place.get(entry.product, len(place)))
    shown = [entry for entry in ranked if entry.candidates][:_PRODUCTS_SHOWN]
    without = [entry for entry in ranked if not entry.candidates]
    return Shortlist(shown, without, len(found), buyers=None)


def _by_urgency(network: SupplyNetwork, plan: Plan, missing: Flags) -> Indices:
    """Sort the missing products by their own worth, plus their share of their manufacturer's."""
    products = np.flatnonzero(missing)
    product_worth, manufacturer_worth = Objective.of_plan(plan).worth(network)
    buyers = network.required_by[products]
    missing_per_buyer = np.bincount(buyers)
    worth = product_worth[products] + manufacturer_worth[buyers] / missing_per_buyer[buyers]
    return products[np.argsort(-worth, kind="stable")]


def _edges_of_closest_buyers(network: SupplyNetwork, products: Indices) -> _ComparedEdges:
    """Keep the edges of these products' buyers, and of those with most suppliers in common.

    Leads come from buyers that are alike, so the others add little evidence and most of the time.
    Buyers are taken, the closest first, until their edges reach `_MOST_EDGES`.
    """
    sources = network.sources
    buyer_of = network.required_by
    own_buyers = buyer_of[products]
    edges_per_product = np.diff(sources.indptr)
    edges_per_buyer = np.bincount(buyer_of, edges_per_product)

    # A buyer's likeness is the share of its edges that lead to a supplier of the own buyers.
    is_own_product = np.isin(buyer_of, own_buyers)
    is_own_supplier = network.supplies @ is_own_product.astype(np.int32) > 0
    shared_per_product = sources @ is_own_supplier.astype(np.int32)
    likeness = np.bincount(buyer_of, shared_per_product) / np.maximum(edges_per_buyer, 1)
    likeness[own_buyers] = np.inf
    closest_first = np.argsort(-likeness, kind="stable")

    fitting = int((np.cumsum(edges_per_buyer[closest_first]) <= _MOST_EDGES).sum())
    count = max(fitting, _LEAST_BUYERS_PER_PRODUCT * len(products))
    if count >= len(closest_first):
        return _ComparedEdges(sources, None)

    # The other buyers' products keep their rows, empty, so that positions stay the same.
    is_kept = np.isin(buyer_of, closest_first[:count])
    row_starts = np.r_[0, np.cumsum(edges_per_product * is_kept)]
    suppliers = sources.indices[np.repeat(is_kept, edges_per_product)]
    ones = np.ones(len(suppliers), np.int32)
    return _ComparedEdges(csr_array((ones, suppliers, row_starts), sources.shape), count)
