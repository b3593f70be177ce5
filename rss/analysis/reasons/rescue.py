"""For everything that has stopped, the suppliers whose recovery alone would bring it back.

A product's rescuers are those of any of its sources; a manufacturer's are those common to all the
products it lacks. Taking a supplier away only ever shrinks these sets, so a what-if touches only
what that supplier holds up. Shrinking from "operates" also keeps a cycle running, as it must.

This is the rule of `model/damage.py` for every one-supplier what-if at once, where trying each
pick with each substitute would take an evaluation a pair. A test holds the two equal.
"""

from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from rss.model.network import Flags, Indices, SupplyNetwork, sold_by
from rss.model.objective import Objective

Rescuers = Indices | None  # sorted positions of suppliers; None for what operates
_NOBODY: Indices = np.empty(0, np.int64)


@dataclass(frozen=True)
class Changes:
    """Position -> (rescuers before, rescuers after)."""

    products: dict[int, tuple[Rescuers, Indices]]
    manufacturers: dict[int, tuple[Rescuers, Indices]]


class Rescue:
    """The rescuers, among the `candidates`, while the suppliers in `down` have stopped."""

    def __init__(
        self, network: SupplyNetwork, down: Flags, candidates: Flags, objective: Objective
    ):
        self._network, self._down = network, down.copy()
        self._firm = objective.firms(network)
        vendor = self._firm < 0
        self._candidates, self._vendor_candidates = candidates, candidates & vendor
        self._live_vendors = network.sources @ (vendor & ~down).astype(np.int32)
        self._selling: dict[int, list[int]] = defaultdict(list)  # manufacturer -> products
        self._firm_sources: dict[int, list[int]] = defaultdict(list)  # product -> suppliers
        for supplier in np.flatnonzero(~vendor).tolist():
            for product in sold_by(network, supplier).tolist():
                self._selling[int(self._firm[supplier])].append(product)
                self._firm_sources[product].append(supplier)
        self.products: dict[int, Indices] = {}
        self.manufacturers: dict[int, Indices] = {}
        self._shrink(np.flatnonzero(self._live_vendors == 0).tolist())

    def without(self, supplier: int) -> Changes:
        """What would change if this operating supplier were down too."""
        sold, is_vendor = sold_by(self._network, supplier), int(self._firm[supplier] < 0)
        self._down[supplier] = True
        self._live_vendors[sold] -= is_vendor
        changes = self._shrink(sold[self._live_vendors[sold] == 0].tolist())
        self._down[supplier] = False
        self._live_vendors[sold] += is_vendor
        for state, changed in (
            (self.products, changes.products),
            (self.manufacturers, changes.manufacturers),
        ):
            for node, (before, _) in changed.items():
                if before is None:
                    del state[node]
                else:
                    state[node] = before
        return changes

    def _shrink(self, products: Iterable[int]) -> Changes:
        changes = Changes({}, {})
        waiting = deque(products)
        while waiting:
            product = waiting.popleft()
            if product in self.products and not len(self.products[product]):
                continue  # nobody rescues it already
            rescuers = self._of_product(product)
            if rescuers is None or not _update(self.products, changes.products, product, rescuers):
                continue
            owner = int(self._network.required_by[product])
            common = _common(self.manufacturers.get(owner), rescuers)
            if _update(self.manufacturers, changes.manufacturers, owner, common):
                waiting.extend(self._selling.get(owner, ()))
        return changes

    def _of_product(self, product: int) -> Rescuers:
        if self._live_vendors[product]:
            return None
        parts = []
        for supplier in self._firm_sources.get(product, ()):
            rescuers = self.manufacturers.get(self._firm[supplier])
            if self._down[supplier]:
                itself = np.array([supplier]) if self._candidates[supplier] else _NOBODY
                rescuers = _common(rescuers, itself)
            if rescuers is None:
                return None
            if len(rescuers):
                parts.append(rescuers)
        sources = self._network.sources
        vendors = sources.indices[sources.indptr[product] : sources.indptr[product + 1]]
        vendors = vendors[self._vendor_candidates[vendors]]
        if not parts:
            return vendors
        if len(parts) == 1 and not len(vendors):
            return parts[0]
        merged = np.sort(np.concatenate([vendors, *parts]), kind="stable")
        return merged[np.append(True, merged[1:] != merged[:-1])]


def _common(first: Rescuers, second: Indices) -> Indices:
    if first is None or not len(second):
        return second
    if not len(first):
        return first
    return first[second.take(second.searchsorted(first), mode="clip") == first]


def _update(
    state: dict[int, Indices], log: dict[int, tuple[Rescuers, Indices]], node: int, new: Indices
) -> bool:
    old = state.get(node)
    if old is not None and len(old) == len(new):
        return False
    log[node] = (log[node][0] if node in log else old, new)
    state[node] = new
    return True
