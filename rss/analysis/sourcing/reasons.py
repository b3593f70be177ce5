"""For each suggested supplier, the facts in the records that a buyer can check."""

import numpy as np
from scipy.sparse import csr_array

from rss.analysis.sourcing.signals import Evidence
from rss.analysis.sourcing.sparse import Lookup, Neighbours, batches, rows_of
from rss.model.network import Flags, Indices
from rss.wording import counted

_SHARED = {"parent": "has the same parent as", "area": "is near", "country": "is in the country of"}


def reasons_for(evidence: Evidence, products: Indices, suppliers: Indices) -> list[str]:
    """One sentence for each pair."""
    records, network = evidence.records, evidence.records.network
    buyer, part = records.buyer[products], records.part[products]
    buyers = evidence.sells_part(part, suppliers).astype(np.int64)
    parts = evidence.sells_to(buyer, suppliers).astype(np.int64)
    example, like = _example_buyers(evidence, products, suppliers), np.full(len(products), -1)
    for neighbours in (evidence.similar_parts, records.namesakes):  # the later one wins
        unsold = np.flatnonzero(buyers == 0)
        found = _nearest_sold(evidence, neighbours, part[unsold], suppliers[unsold])
        like[unsold] = np.where(found >= 0, found, like[unsold])

    def sentence(buyers: int, example: int, parts: int, like: int) -> str:
        name = network.manufacturer_names[example]
        if buyers > 1:
            facts = [f"sells this part to {buyers:,} other buyers, such as {name}"]
        elif buyers:
            facts = [f"sells this part to {name}"]
        else:
            facts = [f"not known to sell this part, but sells {records.parts.names[like]}"]
        if parts:
            facts.append(f"already sells you {counted(parts, 'other part')}")
        return "; ".join(facts)

    return list(map(sentence, *(each.tolist() for each in (buyers, example, parts, like))))


def _example_buyers(evidence: Evidence, products: Indices, suppliers: Indices) -> Indices:
    """The most similar buyer that gets the part from the supplier, or else the first that does."""
    records, sources = evidence.records, evidence.sources
    buyer, part = records.buyer[products], records.part[products]
    edge = rows_of(sources)
    first = np.unique(records.part[edge] * sources.shape[1] + sources.indices, return_index=True)[1]
    places = (records.part[edge[first]], sources.indices[first])
    shape = evidence.sells_part.matrix.shape
    example: Indices = Lookup(csr_array((records.buyer[edge[first]], places), shape))(
        part, suppliers
    )
    left = np.arange(len(products))
    for others in evidence.similar_buyers.index.T:
        same_part = records.product_at(others[buyer[left]], part[left])
        sells = evidence.supplies(same_part, suppliers[left]) > 0
        example[left[sells]], left = others[buyer[left[sells]]], left[~sells]
    return example


def _nearest_sold(
    evidence: Evidence, neighbours: Neighbours, parts: Indices, suppliers: Indices
) -> Indices:
    """The nearest neighbour of each part that the supplier sells, or -1."""
    found = np.full(len(parts), -1)
    for rows in batches(np.full(len(parts), neighbours.index.shape[1])):
        others = neighbours.index[parts[rows]]
        sold = (
            evidence.sells_part(others, suppliers[rows, None]) * neighbours.similarity[parts[rows]]
        )
        nearest = others[np.arange(len(others)), (sold > 0).argmax(axis=1)]
        found[rows] = np.where(sold.any(axis=1), nearest, -1)
    return found


def shared_with_sources(
    evidence: Evidence, products: Indices, suppliers: Indices, operating: Flags
) -> tuple[list[list[str]], list[str]]:
    """What each supplier shares with its product's stopped sources, or with a sole one.

    Also the end of a sentence that names the closest of those ties, or "".
    """
    sources, network = evidence.sources, evidence.records.network
    sole = np.diff(sources.indptr)[rows_of(sources)] == 1
    counts = sole | ~operating[sources.indices]
    at_risk = csr_array((counts, sources.indices, sources.indptr), sources.shape, copy=True)
    at_risk.eliminate_zeros()
    pairs = at_risk[products]
    lead, source = rows_of(pairs), pairs.indices
    shares: list[list[str]] = [[] for _ in products]
    cautions = [""] * len(products)
    for kind, same in evidence.records.ties.between(suppliers[lead], source).items():
        tied, first = np.unique(lead[same], return_index=True)
        for n, other in zip(tied.tolist(), source[same][first].tolist(), strict=True):
            shares[n].append(kind)
            cautions[n] = cautions[n] or f"; {_SHARED[kind]} {network.supplier_names[other]}"
    return shares, cautions
