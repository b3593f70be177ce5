"""Find who could be a new source for each part that a company with units buys.

As without units, a candidate sells that very part to some line. But the lines of a bill all have
the same vendors, so there is often no such firm. The part's best leads are then its candidates.
"""

from functools import cached_property

import numpy as np

from rss.analysis.sourcing.evidence import NetworkFacts
from rss.analysis.sourcing.hardening.trials import AddedSource
from rss.analysis.sourcing.purchases import purchases_of
from rss.analysis.sourcing.ranking import Ranker
from rss.analysis.sourcing.reasons import LeadReasons, reasons_for
from rss.model.bill import index_of, outside_suppliers
from rss.model.network import Indices, SupplyNetwork, sources_of

LEADS_PER_PART = 5  # as many as `rss.alternatives` shows by default


class CandidatesByPart:
    """The candidates of one network. A part is known by its number in `ItemIndex`."""

    def __init__(self, network: SupplyNetwork) -> None:
        """Sort the lines into purchases."""
        self._network = network
        self._purchases = purchases_of(network)
        self._is_available = outside_suppliers(network) & ~network.disrupted

    @cached_property
    def _ranker(self) -> Ranker:
        """The ranking of leads."""
        bought = self._purchases.network
        return Ranker(NetworkFacts(bought, is_one_company=True), bought.sources)

    @cached_property
    def suppliers(self) -> dict[int, list[int]]:
        """The candidates of each part that has any."""
        parts = self._purchases.part.tolist()
        sellers: dict[int, set[int]] = {part: set() for part in parts}
        for purchase, part in enumerate(parts):
            sellers[part].update(sources_of(self._purchases.network, purchase).tolist())
        found: dict[int, set[int]] = {part: set() for part in parts}
        for purchase, part in enumerate(parts):
            found[part].update(seller for seller in sellers[part] if self.serves(seller, purchase))

        without_seller = [purchase for purchase, part in enumerate(parts) if not found[part]]
        for purchase, lead in self._leads(np.array(without_seller, np.int64)):
            found[parts[purchase]].add(lead)
        return {part: sorted(found[part]) for part in sorted(found) if found[part]}

    def _leads(self, purchases: Indices) -> list[tuple[int, int]]:
        """Pair each of these purchases with each of its best leads."""
        pairs: list[tuple[int, int]] = []
        if len(purchases) and self._purchases.network.supplies.nnz:
            for batch in self._ranker.best(purchases, self._is_available, LEADS_PER_PART):
                pairs += zip(purchases[batch.row].tolist(), batch.supplier.tolist(), strict=True)
        return pairs

    def serves(self, supplier: int, purchase: int) -> bool:
        """Tell whether a supplier could be a new source of a purchase. Its own buyer could not."""
        bought = self._purchases.network
        is_buyer = bought.same_firm[supplier] == bought.required_by[purchase]
        is_source = supplier in sources_of(bought, purchase)
        return bool(self._is_available[supplier]) and not (is_buyer or is_source)

    def lines_of(self, part: int) -> Indices:
        """Return the products that are needs for a part."""
        return np.flatnonzero(index_of(self._network).of_product == part)

    def as_source(self, part: int, supplier: int) -> AddedSource:
        """Make a candidate a source of every line of the part that it could serve."""
        purchases = np.flatnonzero(self._purchases.part == part).tolist()
        served = [purchase for purchase in purchases if self.serves(supplier, purchase)]
        return AddedSource(np.flatnonzero(np.isin(self._purchases.of_product, served)), supplier)

    def likeliest(self, part: int, suppliers: list[int]) -> int:
        """Return the best lead among some of a part's candidates."""
        if len(suppliers) == 1:
            return suppliers[0]
        purchase = self._first_purchase(self.as_source(part, suppliers[0]))
        return self._ranker.likeliest(purchase, np.array(suppliers))

    def reasons(self, sources: list[AddedSource]) -> LeadReasons:
        """Say why the supplier of each new source is a candidate."""
        purchases = np.array([self._first_purchase(source) for source in sources])
        suppliers = np.array([source.supplier for source in sources])
        return reasons_for(self._ranker.evidence, purchases, suppliers, ~self._network.disrupted)

    def _first_purchase(self, source: AddedSource) -> int:
        """Return the purchase of the first line that a new source serves."""
        return int(self._purchases.of_product[source.products[0]])
