"""Leads for the few products that the page shows, at a cost that hardly grows with the network."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from rss.analysis.sourcing import leads
from rss.analysis.sourcing.ranking import Ranker
from rss.analysis.sourcing.signals import Records
from rss.model.network import Flags, Indices, SupplyNetwork
from rss.model.objective import Objective
from rss.model.plan import Plan
from rss.model.result import manufacturer_at
from rss.progress import Progress
from rss.views.alternatives import LEADS_AFTER_PLAN

_SHOWN, _TRIED = 6, 60  # products; some have no candidate
_MOST_EDGES = 100_000  # that are compared; see benchmarks/report.py


@dataclass(frozen=True)
class Shortlist:
    products: list[leads.ProductLeads]  # the first that have a candidate
    without: list[leads.ProductLeads]  # those before them, or among them, that have none
    missing: int  # all the products that lack supply
    buyers: int | None  # how many manufacturers were compared, if not all


def shortlist(network: SupplyNetwork, plan: Plan, progress: Progress) -> Shortlist | None:
    """None if nothing is missing, or a stale plan has kept too little of the network to tell."""
    operating, missing = leads.left_by(network, plan)
    if not missing.any() or not network.supplies.nnz or network.omitted_weight:
        return None
    progress("Comparing buyers and parts", None)
    products = _by_urgency(network, plan, missing)[:_TRIED]
    sources, buyers = network.sources, None
    if sources.nnz > _MOST_EDGES:
        products = products[: 2 * _SHOWN]
        sources, buyers = _of_closest_buyers(network, products)
    ranker = Ranker(Records(network), sources)
    found = leads.leads_for(ranker, products, operating, LEADS_AFTER_PLAN, progress)
    shown, without = list[leads.ProductLeads](), list[leads.ProductLeads]()
    for p, own in zip(products.tolist(), found, strict=True):
        if len(shown) < _SHOWN:
            buyer = manufacturer_at(network, network.required_by[p])
            entry = leads.ProductLeads(*buyer, network.products[p], True, own)
            (shown if own else without).append(entry)
    return Shortlist(shown, without, int(missing.sum()), buyers)


def _by_urgency(network: SupplyNetwork, plan: Plan, missing: Flags) -> Indices:
    """By a product's own worth, and its share in that of its manufacturer."""
    products = np.flatnonzero(missing)
    own, firm = Objective.of_plan(plan).worth(network)
    buyer = network.required_by[products]
    worth = own[products] + firm[buyer] / np.bincount(buyer)[buyer]
    return products[np.argsort(-worth, kind="stable")]


def _of_closest_buyers(network: SupplyNetwork, products: Indices) -> tuple[csr_array, int | None]:
    """The edges of these products' buyers, and of those that share most suppliers with them."""
    sources, owner = network.sources, network.required_by
    sizes, is_own = np.diff(sources.indptr), np.isin(owner, owner[products])
    shared = sources @ (network.supplies @ is_own.astype(np.int32) > 0).astype(np.int32)
    edges = np.bincount(owner, sizes)
    likeness = np.bincount(owner, shared) / np.maximum(edges, 1)
    likeness[owner[products]] = np.inf
    order = np.argsort(-likeness, kind="stable")
    count = max(int((np.cumsum(edges[order]) <= _MOST_EDGES).sum()), 4 * len(products))
    if count >= len(order):
        return sources, None
    kept = np.isin(owner, order[:count])
    starts, indices = np.r_[0, np.cumsum(sizes * kept)], sources.indices[np.repeat(kept, sizes)]
    return csr_array((np.ones(len(indices), np.int32), indices, starts), sources.shape), count
