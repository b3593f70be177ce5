"""Say why a supplier is suggested for a product, with facts that a buyer can check.

For example: "sells this part to Eastvale Tools; already sells you 1 other part; is near Sakuragi".
The last clause is a caution. It says that one event might stop the new source along with the old.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from rss.analysis.sourcing.evidence import SupplyEvidence
from rss.analysis.sourcing.sparse import MatrixLookup, Neighbours, batches
from rss.model.network import Flags, Indices, rows_of
from rss.wording import counted

_NO_PART = -1
_TIE_WORDS = {
    "parent": "has the same parent as",
    "area": "is near",
    "country": "is in the country of",
}


class LeadReasons(NamedTuple):
    """The reasons for some (product, supplier) pairs. Both lists are in the pairs' order."""

    sentences: list[str]
    shares: list[list[str]]  # of "parent", "area" and "country"


def reasons_for(
    evidence: SupplyEvidence, products: Indices, suppliers: Indices, operating: Flags
) -> LeadReasons:
    """Give each pair a sentence, and say what it shares with the product's sources at risk.

    A source is at risk if it does not operate, or if it is the product's only one.
    """
    network = evidence.facts.network
    sentences = _sales_sentences(evidence, products, suppliers)
    shares: list[list[str]] = [[] for _ in products]

    at_risk = _sources_at_risk(evidence.sources, operating)[products]
    pair = rows_of(at_risk)
    source = at_risk.indices
    # The closest kind of tie comes first, and only that one enters the sentence.
    for kind, is_tied in evidence.facts.ties.between(suppliers[pair], source).items():
        tied_pairs, first_tie = np.unique(pair[is_tied], return_index=True)
        tied_sources = source[is_tied][first_tie]
        for tied, other in zip(tied_pairs.tolist(), tied_sources.tolist(), strict=True):
            if not shares[tied]:
                sentences[tied] += f"; {_TIE_WORDS[kind]} {network.supplier_names[other]}"
            shares[tied].append(kind)
    return LeadReasons(sentences, shares)


def _sources_at_risk(sources: csr_array, operating: Flags) -> csr_array:
    """Keep the supply edges whose supplier is stopped, or is the product's only one."""
    is_sole = np.diff(sources.indptr)[rows_of(sources)] == 1
    is_at_risk = is_sole | ~operating[sources.indices]
    at_risk = csr_array((is_at_risk, sources.indices, sources.indptr), sources.shape, copy=True)
    at_risk.eliminate_zeros()
    return at_risk


def _sales_sentences(evidence: SupplyEvidence, products: Indices, suppliers: Indices) -> list[str]:
    """Say for each pair who gets that part, or a like one, from the supplier."""
    facts = evidence.facts
    parts = facts.part[products]
    buyer_counts = evidence.sells_part.at(parts, suppliers).astype(np.int64)
    own_part_counts = evidence.sells_to.at(facts.buyer[products], suppliers).astype(np.int64)
    if facts.is_one_company:
        sold = evidence.sells_part.matrix
        part_counts = np.bincount(sold.indices, minlength=sold.shape[1])
        own_part_counts = part_counts[suppliers] - (buyer_counts > 0)
    examples = _example_buyers(evidence, products, suppliers)
    like_parts = np.full(len(products), _NO_PART)
    unsold = buyer_counts == 0
    like_parts[unsold] = _like_parts_sold(evidence, parts[unsold], suppliers[unsold])

    buyer_names = facts.network.manufacturer_names
    sentences = []
    for buyers, example, like_part, own_parts in zip(
        buyer_counts.tolist(),
        examples.tolist(),
        like_parts.tolist(),
        own_part_counts.tolist(),
        strict=True,
    ):
        if buyers > 1:
            sentence = f"sells this part to {buyers:,} other buyers, such as {buyer_names[example]}"
        elif buyers == 1:
            sentence = f"sells this part to {buyer_names[example]}"
        else:
            sentence = f"not known to sell this part, but sells {facts.part_names[like_part]}"
        if own_parts:
            sentence += f"; already sells you {counted(own_parts, 'other part')}"
        sentences.append(sentence)
    return sentences


def _example_buyers(evidence: SupplyEvidence, products: Indices, suppliers: Indices) -> Indices:
    """Return for each pair the most similar buyer that gets the part from the supplier.

    If no similar buyer does, it is the first of those that do.
    """
    facts = evidence.facts
    buyers = facts.buyer[products]
    parts = facts.part[products]
    examples = _first_buyers(evidence).at(parts, suppliers).astype(np.int64)
    open_pairs = np.arange(len(products))
    # Each round tries every buyer's next most similar one.
    for neighbour_of in evidence.similar_buyers.index.T:
        neighbours = neighbour_of[buyers[open_pairs]]
        their_products = facts.product_at(neighbours, parts[open_pairs])
        is_supplied = evidence.supplies.at(their_products, suppliers[open_pairs]) > 0
        examples[open_pairs[is_supplied]] = neighbours[is_supplied]
        open_pairs = open_pairs[~is_supplied]
    return examples


def _first_buyers(evidence: SupplyEvidence) -> MatrixLookup:
    """Return parts x suppliers: the first buyer that gets the part from the supplier."""
    facts = evidence.facts
    sources = evidence.sources
    product = rows_of(sources)
    part = facts.part[product]
    _, first = np.unique(part * sources.shape[1] + sources.indices, return_index=True)
    places = (part[first], sources.indices[first])
    shape = evidence.sells_part.matrix.shape
    return MatrixLookup(csr_array((facts.buyer[product[first]], places), shape))


def _like_parts_sold(evidence: SupplyEvidence, parts: Indices, suppliers: Indices) -> Indices:
    """Return for each part a like one that the supplier sells: a namesake, else a similar part."""
    namesakes = _nearest_sold(evidence, evidence.facts.namesakes, parts, suppliers)
    similar = _nearest_sold(evidence, evidence.similar_parts, parts, suppliers)
    return np.where(namesakes == _NO_PART, similar, namesakes)


def _nearest_sold(
    evidence: SupplyEvidence, neighbours: Neighbours, parts: Indices, suppliers: Indices
) -> Indices:
    """Return for each part the nearest of its neighbours that the supplier sells, or _NO_PART."""
    found = np.full(len(parts), _NO_PART)
    neighbours_per_part = neighbours.index.shape[1]
    for rows in batches(np.full(len(parts), neighbours_per_part)):
        others = neighbours.index[parts[rows]]
        is_neighbour = neighbours.similarity[parts[rows]] > 0  # and no padding
        is_sold = is_neighbour & (evidence.sells_part.at(others, suppliers[rows, None]) > 0)
        nearest = others[np.arange(len(others)), is_sold.argmax(axis=1)]
        found[rows] = np.where(is_sold.any(axis=1), nearest, _NO_PART)
    return found
