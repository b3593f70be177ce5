"""Count who sells what to whom, and find the buyers and the parts that are alike.

A *buyer* is a manufacturer. A *part* is all the products of one name, across buyers. Two buyers are
*similar* if they share suppliers, and so are two parts; the measure is the cosine of the two sets.
Two parts are *namesakes* if their names share rare words, as "Wheel bearing" and "Shaft bearing".

The ranking learns by hiding supply edges, so it counts several times. `NetworkFacts` holds what
stays the same throughout, and `SupplyEvidence` what depends on the edges.
"""

import re
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from rss.analysis.groups import NO_GROUP
from rss.analysis.shared_sources import SupplierTies
from rss.analysis.sourcing.sparse import (
    MatrixLookup,
    Neighbours,
    batches,
    largest,
    nearest,
    tally,
    with_ones,
    with_values,
)
from rss.model.names import fold, spelling_key
from rss.model.network import Indices, Numbers, SupplyNetwork, rows_of

NO_PRODUCT = -1

# How many neighbours count.
_SIMILAR_BUYERS = 30
_CLOSE_BUYERS = 10
_SIMILAR_PARTS = 40
_NAMESAKES = 20

_WORD = re.compile(r"[^\W\d_]{3,}")  # three or more letters
_LEAST_NAME_COSINE = 0.25  # of two namesakes, with each word weighted by its rarity
_MAIN_SUPPLIERS = 3_000  # of a buyer, that count for the buyers close to it
_SELLERS_OF_LIKE_PARTS = 1_000  # that are kept for each part


class NetworkFacts:
    """What is known of a network's products and suppliers, whichever supply edges are hidden.

    Attributes:
        network: The network.
        buyer: Each product's manufacturer.
        part: Each product's part, as a position in `part_names`.
        part_names: Each part's first spelling.
        namesakes: For each part, those with the most similar names.
        ties: What the suppliers have in common.
        is_one_company: Whether all buyers belong to one company, as in a network of purchases.
    """

    def __init__(self, network: SupplyNetwork, *, is_one_company: bool = False) -> None:
        """Sort the products into parts, and compare the parts' names."""
        self.network = network
        self.is_one_company = is_one_company
        self.buyer = network.required_by
        self.part, self.part_names = _parts_of(network)
        self.namesakes = _namesakes_among(self.part_names)
        self.ties = SupplierTies(network)

        # A user's own graph may hold one need twice. The first then stands for both.
        _, first = np.unique(self.buyer * len(self.part_names) + self.part, return_index=True)
        shape = (len(network.manufacturers), len(self.part_names))
        # Positions are stored plus 1, since a sparse matrix gives 0 where it has no entry.
        table = csr_array((first + 1, (self.buyer[first], self.part[first])), shape=shape)
        self._products = MatrixLookup(table)

    def product_at(self, buyers: Indices, parts: Indices) -> Indices:
        """Return the product that is each buyer's need for each part, or NO_PRODUCT."""
        return self._products.at(buyers, parts).astype(np.int64, copy=False) - 1


def _parts_of(network: SupplyNetwork) -> tuple[Indices, list[str]]:
    """Return each product's part, and each part's name."""
    key_of = spelling_key(network.exact_names)
    part_names: list[str] = []
    part_by_key: dict[str, int] = {}
    part_by_name = {}
    for name in dict.fromkeys(network.products):
        key = key_of(name)
        if key not in part_by_key:
            part_by_key[key] = len(part_names)
            part_names.append(name)
        part_by_name[name] = part_by_key[key]
    return np.array([part_by_name[name] for name in network.products], np.int64), part_names


def _namesakes_among(part_names: list[str]) -> Neighbours:
    """Find for each part the others whose names share the most and the rarest words with it."""
    word_numbers: dict[str, int] = {}
    parts = []
    words = []
    for part, name in enumerate(part_names):
        for word in dict.fromkeys(_WORD.findall(fold(name))):
            parts.append(part)
            words.append(word_numbers.setdefault(word, len(word_numbers)))
    word_of_use = np.array(words, np.int64)
    uses = tally(np.array(parts, np.int64), word_of_use, (len(part_names), len(word_numbers)))
    names_per_word = np.bincount(word_of_use)
    rarity = np.log(len(part_names) / names_per_word[uses.indices])
    return nearest(with_values(uses, rarity), _NAMESAKES, _LEAST_NAME_COSINE)


class SupplierBreadth(NamedTuple):
    """How much each supplier sells. Each figure is the logarithm of a count."""

    edges: Numbers
    parts: Numbers
    buyers: Numbers


class GroupSales(NamedTuple):
    """What the suppliers with one parent, or those of one country, sell."""

    group_of: Indices  # per supplier; those without a value are in a last group that sells nothing
    to_buyer: MatrixLookup  # buyers x groups: how many of the group sell to the buyer
    of_part: MatrixLookup  # parts x groups: how many of the group sell the part


class SupplyEvidence:
    """The counts and the neighbours that follow from one set of supply edges.

    Attributes:
        facts: What does not depend on the edges.
        sources: Products x suppliers: 1 for each edge.
        supplies: The same, for looking up.
        sells_part: Parts x suppliers: to how many buyers the supplier sells the part.
        sells_to: Buyers x suppliers: how many parts the supplier sells to the buyer.
        similar_buyers: For each buyer, those that share most suppliers with it.
        similar_parts: Likewise for each part.
        close_buyers: Buyers x buyers: a weight for each of the few most similar.
        main_suppliers: Buyers x suppliers: 1 for those that sell it most.
        sells_similar: Parts x suppliers: how much the supplier sells of similar parts.
        sells_namesakes: Likewise, of the part's namesakes.
        breadth: How much each supplier sells in all.
    """

    def __init__(self, facts: NetworkFacts, sources: csr_array) -> None:
        """Count the edges in `sources`, which may be only some of the network's."""
        self.facts = facts
        self.sources = with_ones(sources)
        self.supplies = MatrixLookup(self.sources)

        product = rows_of(sources)
        supplier = sources.indices
        by_part = (len(facts.part_names), sources.shape[1])
        by_buyer = (len(facts.network.manufacturers), sources.shape[1])
        self.sells_part = MatrixLookup(tally(facts.part[product], supplier, by_part))
        self.sells_to = MatrixLookup(tally(facts.buyer[product], supplier, by_buyer))
        self._suppliers_of_part = with_ones(self.sells_part.matrix)
        self._suppliers_of_buyer = with_ones(self.sells_to.matrix)

        self.similar_buyers = nearest(self._suppliers_of_buyer, _SIMILAR_BUYERS)
        self.similar_parts = nearest(self._suppliers_of_part, _SIMILAR_PARTS)
        self.close_buyers = self.similar_buyers.matrix(power=3, most=_CLOSE_BUYERS)
        self.main_suppliers = with_ones(largest(self.sells_to.matrix, _MAIN_SUPPLIERS))
        self.sells_similar = self._sales_of(self.similar_parts)
        self.sells_namesakes = self._sales_of(facts.namesakes)
        self.breadth = SupplierBreadth(
            edges=_log_entries_per_column(sources),
            parts=_log_entries_per_column(self._suppliers_of_part),
            buyers=_log_entries_per_column(self._suppliers_of_buyer),
        )

    def _sales_of(self, like_parts: Neighbours) -> MatrixLookup:
        """Return parts x suppliers: how much each supplier sells of each part's neighbours."""
        weights = like_parts.matrix(power=2)
        buyer_counts = self.sells_part.matrix
        sales = with_values(buyer_counts, np.sqrt(buyer_counts.data))
        work = (weights > 0) @ np.diff(sales.indptr)
        pieces = [largest(weights[rows] @ sales, _SELLERS_OF_LIKE_PARTS) for rows in batches(work)]
        return MatrixLookup(vstack(pieces, format="csr"))

    @cached_property
    def group_sales(self) -> dict[str, GroupSales]:
        """The sales by "parent" and by "country", for each of the two that any supplier has."""
        sales = {}
        for kind in ("parent", "country"):
            group_of = self.facts.ties.groups[kind]
            with_group = np.flatnonzero(group_of != NO_GROUP)
            if len(with_group) == 0:
                continue
            last_group = group_of.max() + 1
            members = tally(with_group, group_of[with_group], (len(group_of), last_group + 1))
            sales[kind] = GroupSales(
                group_of=np.where(group_of == NO_GROUP, last_group, group_of),
                to_buyer=MatrixLookup(self._suppliers_of_buyer @ members),
                of_part=MatrixLookup(self._suppliers_of_part @ members),
            )
        return sales

    def work(self, products: Indices) -> Numbers:
        """Estimate how many matrix entries the signals for each of these products take."""
        facts = self.facts
        sources_per_need = self.sells_part.matrix.sum(axis=1) / np.bincount(facts.part)
        at_similar_buyers = _SIMILAR_BUYERS * sources_per_need[facts.part[products]]
        own_suppliers = np.diff(self._suppliers_of_buyer.indptr)[facts.buyer[products]]
        of_similar_parts = _SIMILAR_PARTS * self.sources.nnz / len(facts.part)
        return at_similar_buyers + np.minimum(own_suppliers, of_similar_parts)


def _log_entries_per_column(matrix: csr_array) -> Numbers:
    """Return the logarithm of the number of entries in each column, or 0 for an empty one."""
    counts = np.bincount(matrix.indices, minlength=matrix.shape[1])
    return np.log(np.maximum(counts, 1))
