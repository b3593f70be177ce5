"""Measure how well the ranking finds supply edges that were hidden from it.

A tenth of the edges is hidden, and each hidden supplier is looked for in its product's list. Plain
counting is measured beside the ranking, so that a user sees what the ranking adds on their data.
"""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from rss.analysis.sourcing.evidence import NetworkFacts, SupplyEvidence
from rss.analysis.sourcing.ranking import FOLDS, Ranker, hide_edges
from rss.analysis.sourcing.sparse import largest, row_slice
from rss.model.network import Indices
from rss.model.result import Record

SupplierLists = dict[int, list[int]]  # a product -> suppliers, the likeliest first

_DEPTH = 100  # a supplier further down a list counts as not found
_MOST_EDGES_SCORED = 5_000  # with so many, the sampling error is under 0.01


@dataclass(frozen=True)
class Skill(Record):
    """How well a way to rank finds the hidden suppliers. Each figure is a mean over them."""

    hits_at_1: float  # the share that come first in their list
    hits_at_10: float  # the share among the first ten
    mean_reciprocal_rank: float  # of 1 / place, with 0 for one that is not found


@dataclass(frozen=True)
class Backtest(Record):
    """The result of one back-test."""

    hidden: int  # supply edges
    scored: int  # all of those, or on a large network a sample
    ranking: Skill
    counting: Skill  # whoever sells the part to the most buyers comes first
    ceiling: float  # the share whose supplier still had any edge, and so could be found


def run_backtest(facts: NetworkFacts, seed: int) -> Backtest:
    """Hide the edges that the seed chooses, and look for them. The disruption plays no part."""
    sources = facts.network.sources
    hidden_count = math.ceil(sources.nnz / FOLDS)
    shuffled_edges = np.random.default_rng([seed, 1]).permutation(sources.nnz)
    hidden = hide_edges(sources, shuffled_edges[:hidden_count])
    edges = list(zip(hidden.products.tolist(), hidden.suppliers.tolist(), strict=True))
    answers: dict[int, set[int]] = defaultdict(set)
    for product, supplier in edges:
        answers[product].add(supplier)

    scored = edges[:_MOST_EDGES_SCORED]
    products = np.unique(hidden.products[:_MOST_EDGES_SCORED])
    ranker = Ranker(facts, hidden.remaining)
    most_answers = max(len(suppliers) for suppliers in answers.values())
    ranked = _lists_by_ranking(ranker, products, _DEPTH + most_answers)
    counted = _lists_by_counting(ranker.evidence, products)

    remaining_edges = np.bincount(hidden.remaining.indices, minlength=sources.shape[1])
    can_be_found = remaining_edges[hidden.suppliers[:_MOST_EDGES_SCORED]] > 0
    return Backtest(
        hidden=hidden_count,
        scored=len(scored),
        ranking=_skill(ranked, scored, answers),
        counting=_skill(counted, scored, answers),
        ceiling=float(can_be_found.mean()),
    )


def _lists_by_ranking(ranker: Ranker, products: Indices, length: int) -> SupplierLists:
    """List each product's suppliers as `rss.alternatives` would if all of them operated."""
    everyone = np.ones(ranker.evidence.sources.shape[1], bool)
    lists: SupplierLists = {product: [] for product in products.tolist()}
    for batch in ranker.best(products, everyone, length):
        pairs = zip(products[batch.row].tolist(), batch.supplier.tolist(), strict=True)
        for product, supplier in pairs:
            lists[product].append(supplier)
    return lists


def _lists_by_counting(evidence: SupplyEvidence, products: Indices) -> SupplierLists:
    """List the sellers of each product's part that it lacks, those with the most buyers first."""
    facts = evidence.facts
    most_sources = np.diff(facts.network.sources.indptr).max()
    buyer_counts = largest(evidence.sells_part.matrix, _DEPTH + most_sources)
    lists = {}
    for product in products.tolist():
        entries = row_slice(buyer_counts, facts.part[product])
        sellers = buyer_counts.indices[entries]
        sellers = sellers[np.lexsort((sellers, -buyer_counts.data[entries]))]
        present = evidence.sources.indices[row_slice(evidence.sources, product)]
        lists[product] = sellers[~np.isin(sellers, present)].tolist()
    return lists


def _skill(
    lists: SupplierLists, edges: list[tuple[int, int]], answers: dict[int, set[int]]
) -> Skill:
    """Score lists on hidden (product, supplier) edges. `answers` has all that each product hid."""
    places = np.array(
        [_place_of(supplier, lists[product], answers[product]) for product, supplier in edges]
    )
    return Skill(
        hits_at_1=float((places <= 1).mean()),
        hits_at_10=float((places <= 10).mean()),
        mean_reciprocal_rank=float((1 / places).mean()),
    )


def _place_of(supplier: int, listed: list[int], answers: set[int]) -> float:
    """Return a hidden supplier's place in a list, from 1, or infinity if it is not found.

    The product's other hidden suppliers are no wrong answers, so they do not push it down.
    """
    rivals = [other for other in listed if other == supplier or other not in answers]
    if supplier in rivals[:_DEPTH]:
        return rivals.index(supplier) + 1
    return math.inf
