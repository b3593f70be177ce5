"""The evidence that a supplier could supply a product, from who supplies what elsewhere.

Two buyers are similar if they share suppliers, and so are two parts (the cosine of the sets).
Only a shortlist for each product is weighed, so nothing grows as products x suppliers.
"""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack

from rss.analysis.sourcing.parts import Parts
from rss.analysis.sourcing.sparse import (
    Lookup,
    Neighbours,
    batches,
    largest,
    nearest,
    rows_of,
    tally,
    with_values,
)
from rss.analysis.sourcing.ties import Ties
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork

_BUYERS, _CLOSE_BUYERS, _PARTS = 30, 10, 40  # neighbours that count
_MAIN_SUPPLIERS = 3_000  # of a buyer, that count for the buyers close to it
_SELLERS_OF_LIKE_PARTS = 1_000  # that are kept for each part


class Records:
    """What stays the same when some supply edges are hidden."""

    def __init__(self, network: SupplyNetwork) -> None:
        self.network, self.parts, self.ties = network, Parts.of(network), Ties(network)
        self.buyer, self.part = network.required_by, self.parts.of_product
        self.namesakes = self.parts.by_name()
        self.buyers, self.kinds = len(network.manufacturers), len(self.parts.names)
        # A graph of one's own may hold a need twice; the first stands for both as a neighbour.
        first = np.unique(self.buyer * self.kinds + self.part, return_index=True)[1]
        places = (self.buyer[first], self.part[first])
        self._product = Lookup(csr_array((first + 1, places), shape=(self.buyers, self.kinds)))

    def product_at(self, buyers: Indices, parts: Indices) -> Indices:
        """-1 where the buyer has no such need."""
        return self._product(buyers, parts) - 1


class Evidence:
    """Tallies and neighbours for one set of supply edges, given as products x suppliers."""

    def __init__(self, records: Records, sources: csr_array) -> None:
        self.records, self.sources = records, with_values(sources, np.ones(sources.nnz))
        product, supplier, count = rows_of(sources), sources.indices, sources.shape[1]
        self.supplies = Lookup(self.sources)
        self.sells_part = Lookup(tally(records.part[product], supplier, (records.kinds, count)))
        self.sells_to = Lookup(tally(records.buyer[product], supplier, (records.buyers, count)))
        self.part_sets, self.buyer_sets = (
            with_values(each.matrix, np.ones(each.matrix.nnz))
            for each in (self.sells_part, self.sells_to)
        )
        self.similar_buyers = nearest(self.buyer_sets, _BUYERS)
        self.similar_parts = nearest(self.part_sets, _PARTS)
        self.close_buyers = self.similar_buyers.matrix(3, _CLOSE_BUYERS)
        main = largest(self.sells_to.matrix, _MAIN_SUPPLIERS)
        self.main_suppliers = with_values(main, np.ones(main.nnz))
        self.like_parts = self._sellers(self.similar_parts)
        self.named_parts = self._sellers(records.namesakes)
        self.breadth = [
            np.log(np.maximum(np.bincount(each.indices, minlength=count), 1))
            for each in (sources, self.part_sets, self.buyer_sets)
        ]

    def _sellers(self, parts: Neighbours) -> Lookup:
        """Parts x suppliers: how much each sells of the neighbouring parts."""
        weights, sold = parts.matrix(2), self.sells_part.matrix
        sold = with_values(sold, np.sqrt(sold.data))
        work = (weights > 0) @ np.diff(sold.indptr)
        found = [largest(weights[rows] @ sold, _SELLERS_OF_LIKE_PARTS) for rows in batches(work)]
        return Lookup(vstack(found, format="csr"))

    @cached_property
    def groups(self) -> dict[str, tuple[Indices, Lookup, Lookup]]:
        """Per attribute: each supplier's group, and groups' suppliers by buyer and by part."""
        found = {}
        for name in ("parent", "country"):
            group = self.records.ties.groups[name]
            if len(known := np.flatnonzero(group >= 0)):
                members = tally(known, group[known], (len(group), group.max() + 2))
                tallies = Lookup(self.buyer_sets @ members), Lookup(self.part_sets @ members)
                found[name] = (np.where(group >= 0, group, group.max() + 1), *tallies)
        return found

    def work(self, products: Indices) -> Numbers:
        """About how many matrix entries each of these products takes."""
        records, edges = self.records, self.sources.nnz
        by_part = self.sells_part.matrix.sum(axis=1) / np.bincount(records.part)
        by_buyer = np.diff(self.buyer_sets.indptr)[records.buyer[products]]
        own = np.minimum(by_buyer, _PARTS * edges / len(records.part))
        return _BUYERS * by_part[records.part[products]] + own


class Signals:
    """The evidence for a batch of products. A *row* is a place in that batch."""

    def __init__(self, evidence: Evidence, products: Indices) -> None:
        self._evidence, self._products, records = evidence, products, evidence.records
        self._buyer, self._part = buyer, part = records.buyer[products], records.part[products]
        buyers = evidence.similar_buyers
        same_part = records.product_at(buyers.index[buyer], part[:, None])
        closeness = buyers.similarity[buyer] * (same_part >= 0)
        self._peers = self._sum(same_part, closeness**3)
        self._peer_total = (closeness**3).sum(axis=1)
        self._beside = self._sum(same_part, self._overlap(same_part))
        self._own, self._own_named = (
            self._sum(
                records.product_at(buyer[:, None], like.index[part]), like.similarity[part] ** 2
            )
            for like in (evidence.similar_parts, records.namesakes)
        )
        distinct, self._buyer_place = np.unique(buyer, return_inverse=True)
        self._circle = Lookup(evidence.close_buyers[distinct] @ evidence.main_suppliers)
        self._circle_total = evidence.close_buyers.sum(axis=1)[buyer]

    def _overlap(self, others: Indices) -> Numbers:
        """The squared cosine between each row's sources and those of its other products."""
        sources, (row, place) = self._evidence.sources, np.nonzero(others >= 0)
        one, other, size = self._products[row], others[row, place], np.diff(sources.indptr)
        shared = np.diff(sources[one].multiply(sources[other]).indptr)
        overlap = np.zeros(others.shape)
        overlap[row, place] = shared**2 / np.maximum(size[one] * 1.0 * size[other], 1)
        return overlap

    def _sum(self, products: Indices, weights: Numbers) -> Lookup:
        """Rows x suppliers: the summed weights of the row's products that each supplies."""
        row, place = np.nonzero(weights * (products >= 0))
        shape = (len(products), self._evidence.sources.shape[0])
        picks = csr_array((weights[row, place], (row, products[row, place])), shape=shape)
        return Lookup(picks @ self._evidence.sources)

    def shortlist(self, length: int, operating: Flags) -> tuple[Indices, Indices]:
        """(row, supplier) pairs in order: the best few by each kind of evidence.

        Each sells the part or one like it, operates, and is neither a source yet nor the buyer.
        """
        evidence, firm = self._evidence, self._evidence.records.network.same_firm
        present = evidence.sources[self._products]
        spare = int(np.diff(present.indptr).max(initial=0)) + 1

        def best(matrix: csr_array, count: int, rows: Indices | None = None) -> csr_array:
            if rows is not None:
                distinct, place = np.unique(rows, return_inverse=True)
                matrix = matrix[distinct]
            matrix = with_values(matrix, matrix.data * operating[matrix.indices])
            if rows is not None:
                matrix = largest(matrix, count + spare)[place]
            return largest(matrix - matrix.multiply(present), count)

        known = best(evidence.sells_to.matrix, 5 * length, self._buyer)
        sold = evidence.sells_part(self._part[rows_of(known)], known.indices)
        like = evidence.like_parts(self._part[rows_of(known)], known.indices)
        own = self._own.matrix
        own_sold = evidence.sells_part(self._part[rows_of(own)], own.indices)
        listed = (
            best(self._peers.matrix, length // 2)
            + best(evidence.sells_part.matrix, length, self._part)
            + best(with_values(own, own.data * (own_sold + 0.1)), length)
            + best(with_values(known, known.data * (sold + 0.1 * like)), length // 2)
            + best(self._own_named.matrix, length // 4)
            + best(evidence.like_parts.matrix, length // 4, self._part)
            + best(evidence.named_parts.matrix, length // 4, self._part)
        )
        listed.sort_indices()
        row, supplier = rows_of(listed), listed.indices.astype(np.int64)
        other = firm[supplier] != self._buyer[row]
        return row[other], supplier[other]

    def of(self, row: Indices, supplier: Indices) -> dict[str, Numbers]:
        """Each signal for these pairs. Most are logarithms, so that their sum is a product."""
        evidence, buyer, part = self._evidence, self._buyer[row], self._part[row]
        buyers, parts = evidence.sells_part(part, supplier), evidence.sells_to(buyer, supplier)
        sells, known = buyers > 0, parts > 0
        peers = self._peers(row, supplier) / (self._peer_total[row] + 1e-9)
        circle = self._circle(self._buyer_place[row], supplier) / (self._circle_total[row] + 1e-9)
        own, like = self._own(row, supplier), evidence.like_parts(part, supplier)
        named = evidence.named_parts(part, supplier)
        edges, kinds, customers = (each[supplier] for each in evidence.breadth)
        signals = {
            "sells the part": sells,
            "its buyers of the part": np.log(np.maximum(buyers, 1)),
            "similar buyers of the part": np.log1p(peers / 0.02),
            "most similar buyers of the part": peers,
            "beside the present sources": np.log1p(self._beside(row, supplier) / 0.2),
            "sells to the buyer": known,
            "its parts at the buyer": np.log(np.maximum(parts, 1)),
            "similar parts at the buyer": np.log1p(own / 0.01),
            "most similar parts at the buyer": np.log1p(own / 0.3),
            "namesakes at the buyer": np.log1p(self._own_named(row, supplier) / 0.1),
            "both part and buyer": sells & known,
            "similar parts": np.log1p(like / 0.05) * sells,
            "similar parts only": np.log1p(like / 0.05) * ~sells,
            "namesakes only": np.log1p(named / 0.1) * ~sells,
            "similar buyers": np.log1p(circle / 0.1) * known,
            "similar buyers only": np.log1p(circle / 0.1) * ~known,
            "its edges": edges,
            "its parts": kinds,
            "its buyers": customers,
            "its parts, if not this one": kinds * ~sells,
            "its buyers, if not this one": customers * ~known,
        }
        for name, (group, at_buyer, of_part) in evidence.groups.items():
            member = group[supplier]
            size = np.bincount(group)[member]
            for where, others in (
                ("at the buyer", at_buyer(buyer, member) - known),
                ("with the part", of_part(part, member) - sells),
            ):
                signals[f"same {name} {where}"] = np.log1p(20 * np.maximum(others, 0) / size)
        return signals
