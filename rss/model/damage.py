"""How failure spreads. This is the rule; every faster copy is tested against it.

A product is orphaned when none of its suppliers operates.
A manufacturer is unfilled when any of its products is orphaned.
In a cascade, a supplier that is an unfilled manufacturer stops too.

Nothing else fails. If A and B supply each other and nothing else stops them, both keep running.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np

from rss.model.network import Flags, Indices, SupplyNetwork, has_no_source, sold_by

# A pass over the whole network covers this many supply edges in the time of one supplier's stop.
_EDGES_PER_STOP = 1_000


@dataclass(frozen=True)
class Damage:
    """The state of a network under a disruption."""

    operating: Flags  # per supplier
    orphaned: Flags  # per product
    unfilled: Flags  # per manufacturer


def direct_damage(network: SupplyNetwork, down: Flags | None = None) -> Damage:
    """Return the damage with no cascade, if `down` stop. By default those are the disrupted."""
    operating = ~(network.disrupted if down is None else down)
    orphaned = _operating_sources(network, operating) == 0
    unfilled = np.zeros(len(network.manufacturers), bool)
    unfilled[network.required_by[orphaned]] = True
    return Damage(operating, orphaned, unfilled)


def cascaded_damage(network: SupplyNetwork, down: Flags | None = None) -> Damage:
    """Return the direct damage and all that follows from it through the tiers.

    While a tier stops many suppliers, one pass over the whole network handles them together. The
    rest are stopped one at a time, so the work is linear however deep the cascade goes.
    """
    damage = direct_damage(network, down)
    worth_a_pass = 2 + network.supplies.nnz // _EDGES_PER_STOP
    while True:
        # `same_firm` is -1 for a supplier that is no manufacturer, which picks the added False.
        lacks_parts = np.append(damage.unfilled, False)[network.same_firm]
        stopping = damage.operating & lacks_parts
        if np.count_nonzero(stopping) <= worth_a_pass:
            return _stop_one_by_one(network, damage, stopping)
        damage = direct_damage(network, ~damage.operating | stopping)


def _stop_one_by_one(network: SupplyNetwork, damage: Damage, stopping: Flags) -> Damage:
    """Stop the flagged suppliers, and then each one that this leaves without a part."""
    operating = damage.operating.copy()
    unfilled = damage.unfilled.copy()
    sources_left = _operating_sources(network, operating)
    selling = sells_as(network, operating)
    stopped_manufacturers = network.same_firm[stopping].tolist()
    while stopped_manufacturers:
        manufacturer = stopped_manufacturers.pop()
        for supplier in selling.pop(manufacturer, ()):
            operating[supplier] = False
            sold = sold_by(network, supplier)
            sources_left[sold] -= 1
            orphaned = sold[sources_left[sold] == 0]
            buyers = network.required_by[orphaned]
            unfilled[buyers] = True
            stopped_manufacturers.extend(buyers.tolist())
    return Damage(operating, sources_left == 0, unfilled)


def _operating_sources(network: SupplyNetwork, operating: Flags) -> Indices:
    """Count for each product its suppliers that operate."""
    return network.sources @ operating.astype(np.int32)


def sells_as(network: SupplyNetwork, among: Flags | bool = True) -> dict[int, list[int]]:
    """Map each manufacturer to the suppliers, among the flagged ones, that are the same firm."""
    selling: dict[int, list[int]] = {}
    linked = np.flatnonzero(among & (network.same_firm >= 0))
    manufacturers = network.same_firm[linked]
    for supplier, manufacturer in zip(linked.tolist(), manufacturers.tolist(), strict=True):
        selling.setdefault(manufacturer, []).append(supplier)
    return selling


def recovery_degrees(network: SupplyNetwork, damage: Damage) -> Indices:
    """Count the orphaned products that each supplier supplies (the paper's Eq. 10)."""
    return (network.supplies @ damage.orphaned.astype(np.int32)).astype(np.int64)


@dataclass(frozen=True)
class SecondSource:
    """A product with a supplier that has stopped and one that operates, as positions."""

    product: int
    stopped: int
    operating: int


def second_source_that_saves_all(network: SupplyNetwork) -> SecondSource | None:
    """Return an example of a second source, if the disruption touches products but orphans none."""
    is_touched = _operating_sources(network, network.disrupted) > 0
    if not is_touched.any() or direct_damage(network).orphaned[is_touched].any():
        return None
    product = int(is_touched.argmax())
    sources = network.sources[[product]].indices
    is_stopped = network.disrupted[sources]
    return SecondSource(product, int(sources[is_stopped][0]), int(sources[~is_stopped][0]))


@dataclass(frozen=True)
class Cause:
    """Why a manufacturer stopped: the first link of a chain, as positions in the network."""

    product: int  # what it lacks
    supplier: int  # from whom; -1 if nobody supplies that product
    root: int  # the disrupted supplier at the chain's end; -1 if it ends in an unsupplied product
    depth: int  # 1 for a direct failure. Else the chain goes on at same_firm[supplier].


def trace(network: SupplyNetwork, damage: Damage, down: Flags | None = None) -> dict[int, Cause]:
    """Give each unfilled manufacturer the shortest chain down to a disrupted supplier.

    One that no disrupted supplier explains is traced to a product that has no supplier at all.

    Args:
        network: The network.
        damage: Its damage, with a cascade.
        down: The suppliers that stopped with no cascade. By default those are the disrupted.
    """
    if down is None:
        down = network.disrupted
    search = _CauseSearch(network, damage, down)
    is_harmful = down & (recovery_degrees(network, damage) > 0)
    for supplier in np.flatnonzero(is_harmful).tolist():
        search.start_at(supplier)
    search.spread()

    for product in np.flatnonzero(has_no_source(network)).tolist():
        buyer = int(network.required_by[product])
        if buyer not in search.causes:
            search.blame(buyer, Cause(product, supplier=-1, root=-1, depth=1))
    search.spread()
    return search.causes


class _CauseSearch:
    """A breadth-first search from stopped suppliers to the manufacturers that they stop."""

    def __init__(self, network: SupplyNetwork, damage: Damage, down: Flags) -> None:
        """List each supplier's orphaned products with their buyers, so that a step is cheap."""
        self.causes: dict[int, Cause] = {}
        self._waiting: deque[tuple[int, int, int]] = deque()  # supplier, root, depth
        self._knock_on_suppliers = sells_as(network, ~damage.operating & ~down)
        edges = np.flatnonzero(damage.orphaned[network.supplies.indices])
        products = network.supplies.indices[edges]
        buyers = network.required_by[products]
        self._lost_sales = list(zip(products.tolist(), buyers.tolist(), strict=True))
        self._first_sale = edges.searchsorted(network.supplies.indptr)  # per supplier

    def start_at(self, supplier: int) -> None:
        """Make a disrupted supplier the root of further chains."""
        self._waiting.append((supplier, supplier, 1))

    def blame(self, manufacturer: int, cause: Cause) -> None:
        """Record a manufacturer's cause, and go on to the suppliers that are the same firm."""
        self.causes[manufacturer] = cause
        for supplier in self._knock_on_suppliers.get(manufacturer, ()):
            self._waiting.append((supplier, cause.root, cause.depth + 1))

    def spread(self) -> None:
        """Follow the waiting suppliers until no further manufacturer is reached."""
        while self._waiting:
            supplier, root, depth = self._waiting.popleft()
            sales = slice(self._first_sale[supplier], self._first_sale[supplier + 1])
            for product, buyer in self._lost_sales[sales]:
                if buyer not in self.causes:
                    self.blame(buyer, Cause(product, supplier, root, depth))
