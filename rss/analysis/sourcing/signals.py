"""Measure the signs that a supplier could supply a product.

A *signal* is one number for a (product, supplier) pair, such as how many similar buyers get that
part from the supplier. `ranking.py` weighs about twenty of them into a score. Only a shortlist of
suppliers is measured for each product, so nothing grows as products x suppliers.

`evidence.py` explains buyers, parts, and when they are similar or namesakes.
"""

import numpy as np
from scipy.sparse import csr_array

from rss.analysis.sourcing.evidence import NO_PRODUCT, GroupSales, SupplyEvidence
from rss.analysis.sourcing.sparse import MatrixLookup, Neighbours, largest, with_values
from rss.model.network import Flags, Indices, Numbers, rows_of

SignalValues = dict[str, Numbers | Flags]  # a signal's name -> its value for each pair

_TINY = 1e-9  # keeps a share defined where its total is 0
_LIKE_PART_WEIGHT = 0.1  # for the shortlist, beside a sale of the very part


class Signals:
    """The signals for a batch of products. A *row* is a product's position in that batch."""

    def __init__(self, evidence: SupplyEvidence, products: Indices) -> None:
        """Add up, for each product, the sources of the products that are like it."""
        facts = evidence.facts
        self._evidence = evidence
        self._products = products
        self._buyer = facts.buyer[products]
        self._part = facts.part[products]

        # A product's *peers* are the same part at similar buyers. Both arrays are rows x buyers.
        similar_buyers = evidence.similar_buyers
        peers = facts.product_at(similar_buyers.index[self._buyer], self._part[:, None])
        peer_weights = (similar_buyers.similarity[self._buyer] * (peers != NO_PRODUCT)) ** 3
        self._supplies_peers = self._sum_of_sources(peers, peer_weights)
        self._peer_total = peer_weights.sum(axis=1)
        # Who supplies the peers that have much the same sources as the product itself.
        self._beside_sources = self._sum_of_sources(peers, self._overlap_with(peers))

        # Who supplies the like parts of the product's own buyer.
        self._supplies_own_similar = self._sources_at_own_buyer(evidence.similar_parts)
        self._supplies_own_namesakes = self._sources_at_own_buyer(facts.namesakes)

        # Who sells anything to the closest buyers. This is worked out once for each buyer.
        buyers, self._buyer_place = np.unique(self._buyer, return_inverse=True)
        to_close_buyers = evidence.close_buyers[buyers] @ evidence.main_suppliers
        self._sells_to_close_buyers = MatrixLookup(to_close_buyers)
        self._close_buyer_total = evidence.close_buyers.sum(axis=1)[self._buyer]

    def _sum_of_sources(self, others: Indices, weights: Numbers) -> MatrixLookup:
        """Return rows x suppliers: the summed weights of the row's `others` that each supplies.

        Args:
            others: For each row, some products, or NO_PRODUCT.
            weights: One for each of those.
        """
        sources = self._evidence.sources
        row, place = np.nonzero(weights * (others != NO_PRODUCT))
        shape = (len(others), sources.shape[0])
        weighted = csr_array((weights[row, place], (row, others[row, place])), shape=shape)
        return MatrixLookup(weighted @ sources)

    def _overlap_with(self, others: Indices) -> Numbers:
        """Return the squared cosine between each row's sources and those of each of its others."""
        sources = self._evidence.sources
        row, place = np.nonzero(others != NO_PRODUCT)
        own = self._products[row]
        other = others[row, place]
        in_common = np.diff(sources[own].multiply(sources[other]).indptr)
        source_counts = np.diff(sources.indptr)
        possible_pairs = source_counts[own].astype(float) * source_counts[other]
        overlap = np.zeros(others.shape)
        overlap[row, place] = in_common**2 / np.maximum(possible_pairs, 1)
        return overlap

    def _sources_at_own_buyer(self, like_parts: Neighbours) -> MatrixLookup:
        """Return rows x suppliers: how much each supplies of the like parts of the row's buyer."""
        others = self._evidence.facts.product_at(self._buyer[:, None], like_parts.index[self._part])
        return self._sum_of_sources(others, like_parts.similarity[self._part] ** 2)

    def shortlist(self, length: int, operating: Flags) -> tuple[Indices, Indices]:
        """Choose the suppliers that are worth measuring: the best few by each kind of evidence.

        Each sells the part or one like it, operates, and is neither a source yet nor the buyer.

        Args:
            length: How many suppliers the strongest kinds of evidence may each add to a row.
            operating: For each supplier, whether it may be listed.

        Returns:
            The rows and the suppliers of the listed pairs, sorted by row and then by supplier.
        """
        evidence = self._evidence
        best = _BestNewSuppliers(evidence.sources[self._products], operating)
        known_to_buyer = best.by_key(evidence.sells_to.matrix, self._buyer, 5 * length)
        listed = (
            best.by_row(self._supplies_peers.matrix, length // 2)
            + best.by_key(evidence.sells_part.matrix, self._part, length)
            + best.by_row(self._favouring_the_part(self._supplies_own_similar.matrix), length)
            + best.by_row(self._with_part_or_similar(known_to_buyer), length // 2)
            + best.by_row(self._supplies_own_namesakes.matrix, length // 4)
            + best.by_key(evidence.sells_similar.matrix, self._part, length // 4)
            + best.by_key(evidence.sells_namesakes.matrix, self._part, length // 4)
        )
        listed.sort_indices()
        row = rows_of(listed)
        supplier = listed.indices.astype(np.int64)
        is_other_firm = evidence.facts.network.same_firm[supplier] != self._buyer[row]
        return row[is_other_firm], supplier[is_other_firm]

    def _favouring_the_part(self, scores: csr_array) -> csr_array:
        """Scale rows x suppliers so that those that sell the row's very part count far more."""
        buyers = self._evidence.sells_part.at(self._part[rows_of(scores)], scores.indices)
        return with_values(scores, scores.data * (buyers + _LIKE_PART_WEIGHT))

    def _with_part_or_similar(self, scores: csr_array) -> csr_array:
        """Scale rows x suppliers by their sales of the row's part, and a little of similar ones."""
        part = self._part[rows_of(scores)]
        buyers = self._evidence.sells_part.at(part, scores.indices)
        similar = self._evidence.sells_similar.at(part, scores.indices)
        return with_values(scores, scores.data * (buyers + _LIKE_PART_WEIGHT * similar))

    def measure(self, row: Indices, supplier: Indices) -> SignalValues:
        """Return every signal for these (row, supplier) pairs.

        Most are logarithms, so that their weighted sum stands for a product of odds. In
        log1p(x / c), the constant c is the amount from which more of x counts less and less. A
        signal with "only" or "if not" is for suppliers that lack the direct evidence.
        """
        evidence = self._evidence
        buyer = self._buyer[row]
        part = self._part[row]
        buyers_of_part = evidence.sells_part.at(part, supplier)
        parts_at_buyer = evidence.sells_to.at(buyer, supplier)
        sells_part = buyers_of_part > 0
        sells_to_buyer = parts_at_buyer > 0

        peer_share = self._supplies_peers.at(row, supplier) / (self._peer_total[row] + _TINY)
        close_buyers = self._sells_to_close_buyers.at(self._buyer_place[row], supplier)
        close_share = close_buyers / (self._close_buyer_total[row] + _TINY)
        beside_sources = self._beside_sources.at(row, supplier)
        own_similar = self._supplies_own_similar.at(row, supplier)
        own_namesakes = self._supplies_own_namesakes.at(row, supplier)
        similar_parts = np.log1p(evidence.sells_similar.at(part, supplier) / 0.05)
        namesakes = np.log1p(evidence.sells_namesakes.at(part, supplier) / 0.1)
        similar_buyers = np.log1p(close_share / 0.1)
        all_parts = evidence.breadth.parts[supplier]
        all_buyers = evidence.breadth.buyers[supplier]

        signals: SignalValues = {
            "sells the part": sells_part,
            "its buyers of the part": np.log(np.maximum(buyers_of_part, 1)),
            "similar buyers of the part": np.log1p(peer_share / 0.02),
            "most similar buyers of the part": peer_share,
            "beside the present sources": np.log1p(beside_sources / 0.2),
            "sells to the buyer": sells_to_buyer,
            "its parts at the buyer": np.log(np.maximum(parts_at_buyer, 1)),
            "similar parts at the buyer": np.log1p(own_similar / 0.01),
            "most similar parts at the buyer": np.log1p(own_similar / 0.3),
            "namesakes at the buyer": np.log1p(own_namesakes / 0.1),
            "both part and buyer": sells_part & sells_to_buyer,
            "similar parts": similar_parts * sells_part,
            "similar parts only": similar_parts * ~sells_part,
            "namesakes only": namesakes * ~sells_part,
            "similar buyers": similar_buyers * sells_to_buyer,
            "similar buyers only": similar_buyers * ~sells_to_buyer,
            "its edges": evidence.breadth.edges[supplier],
            "its parts": all_parts,
            "its buyers": all_buyers,
            "its parts, if not this one": all_parts * ~sells_part,
            "its buyers, if not this one": all_buyers * ~sells_to_buyer,
        }
        for kind, sales in evidence.group_sales.items():
            # The supplier's own sales are counted above, so only the others of its group count.
            group = sales.group_of[supplier]
            others_at_buyer = sales.to_buyer.at(buyer, group) - sells_to_buyer
            others_with_part = sales.of_part.at(part, group) - sells_part
            signals[f"same {kind} at the buyer"] = _group_signal(sales, group, others_at_buyer)
            signals[f"same {kind} with the part"] = _group_signal(sales, group, others_with_part)
        return signals


def _group_signal(sales: GroupSales, group: Indices, sellers: Numbers) -> Numbers:
    """Turn a number of sellers in each of these groups into a signal, by their share of it."""
    size = np.bincount(sales.group_of)[group]
    return np.log1p(20 * np.maximum(sellers, 0) / size)


class _BestNewSuppliers:
    """Picks, by any score, each row's best suppliers that operate and are not its sources yet."""

    def __init__(self, present: csr_array, operating: Flags) -> None:
        """Take the present sources as rows x suppliers, and which suppliers operate."""
        self._present = present
        self._operating = operating
        # A row may lose this many of the best: its present sources, and the buyer itself.
        self._spare = int(np.diff(present.indptr).max(initial=0)) + 1

    def by_row(self, scores: csr_array, count: int) -> csr_array:
        """Keep the `count` best of each row, given scores as rows x suppliers."""
        return self._best_new(self._of_operating(scores), count)

    def by_key(self, scores: csr_array, keys: Indices, count: int) -> csr_array:
        """Do the same with scores for each part or each buyer. `keys` gives that of each row.

        Many rows share a key, so its long list is cut short before each row gets a copy.
        """
        distinct, place = np.unique(keys, return_inverse=True)
        shortened = largest(self._of_operating(scores[distinct]), count + self._spare)
        return self._best_new(shortened[place], count)

    def _of_operating(self, scores: csr_array) -> csr_array:
        """Set the scores of the stopped suppliers to 0."""
        return with_values(scores, scores.data * self._operating[scores.indices])

    def _best_new(self, scores: csr_array, count: int) -> csr_array:
        """Drop each row's present sources, and keep the `count` best of the rest."""
        return largest(scores - scores.multiply(self._present), count)
