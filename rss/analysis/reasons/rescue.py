"""Find the rescuers of all that has stopped: the suppliers whose recovery alone brings it back.

A product's rescuers are those of any of its sources. A manufacturer's are those that all its
orphaned products have in common. Taking a supplier away only ever shrinks these sets, so a what-if
touches only what that supplier holds up. The sets start from "it operates" and shrink from there,
so two firms that supply each other keep running, as the rule demands.

This is the rule of `model/damage.py` for every one-supplier what-if at once. Trying each pick with
each substitute would take one evaluation for each pair. A test holds the two equal.
"""

from collections import defaultdict, deque
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from rss.model.network import Flags, Indices, SupplyNetwork, sold_by, sources_of
from rss.model.objective import Objective

Rescuers = Indices | None  # sorted positions of suppliers; None for what operates
_NOBODY: Indices = np.empty(0, np.int64)


class Shrunk(NamedTuple):
    """The rescuers of one product or manufacturer, before and after a further supplier stops."""

    before: Rescuers
    after: Indices


class RescueChanges(NamedTuple):
    """Whose rescuers shrank, by position."""

    products: dict[int, Shrunk]
    manufacturers: dict[int, Shrunk]


class Rescue:
    """The rescuers of everything that has stopped.

    A vendor is a supplier that no cascade can stop, because it is not also a manufacturer.

    Attributes:
        products: The rescuers of each orphaned product.
        manufacturers: The rescuers of each unfilled manufacturer.
    """

    def __init__(
        self, network: SupplyNetwork, down: Flags, candidates: Flags, objective: Objective
    ) -> None:
        """Find the rescuers among the `candidates`, while the suppliers in `down` have stopped."""
        self._network = network
        self._down = down.copy()
        self._firm = objective.firms(network)
        is_vendor = self._firm < 0
        self._candidates = candidates
        self._vendor_candidates = candidates & is_vendor
        self._operating_vendors = network.sources @ (is_vendor & ~down).astype(np.int32)
        self._sold_by_firm: dict[int, list[int]] = defaultdict(list)  # manufacturer -> products
        self._firm_sources: dict[int, list[int]] = defaultdict(list)  # product -> suppliers
        for supplier in np.flatnonzero(~is_vendor).tolist():
            for product in sold_by(network, supplier).tolist():
                self._sold_by_firm[int(self._firm[supplier])].append(product)
                self._firm_sources[product].append(supplier)
        self.products: dict[int, Indices] = {}
        self.manufacturers: dict[int, Indices] = {}
        self._shrink(np.flatnonzero(self._operating_vendors == 0).tolist())

    def without(self, supplier: int) -> RescueChanges:
        """Return what would change if this operating supplier were down too."""
        sold = sold_by(self._network, supplier)
        vendors_lost = 1 if self._firm[supplier] < 0 else 0
        self._down[supplier] = True
        self._operating_vendors[sold] -= vendors_lost
        changes = self._shrink(sold[self._operating_vendors[sold] == 0].tolist())

        self._down[supplier] = False
        self._operating_vendors[sold] += vendors_lost
        _restore(self.products, changes.products)
        _restore(self.manufacturers, changes.manufacturers)
        return changes

    def _shrink(self, products: Iterable[int]) -> RescueChanges:
        """Look at these products again, and at all that follows from a change to them."""
        changes = RescueChanges({}, {})
        waiting = deque(products)
        while waiting:
            product = waiting.popleft()
            if product in self.products and len(self.products[product]) == 0:
                continue  # nobody rescues it already
            rescuers = self._of_product(product)
            if rescuers is None or not _update(self.products, changes.products, product, rescuers):
                continue
            owner = int(self._network.required_by[product])
            common = _common(self.manufacturers.get(owner), rescuers)
            if _update(self.manufacturers, changes.manufacturers, owner, common):
                waiting.extend(self._sold_by_firm.get(owner, ()))
        return changes

    def _of_product(self, product: int) -> Rescuers:
        """Unite the rescuers of a product's sources. Return None if one of them operates."""
        if self._operating_vendors[product]:
            return None
        through_firms = []
        for supplier in self._firm_sources.get(product, ()):
            rescuers = self.manufacturers.get(self._firm[supplier])
            if self._down[supplier]:  # only its own recovery can help, and that must suffice
                itself = np.array([supplier]) if self._candidates[supplier] else _NOBODY
                rescuers = _common(rescuers, itself)
            if rescuers is None:
                return None
            if len(rescuers):
                through_firms.append(rescuers)

        suppliers = sources_of(self._network, product)
        vendors = suppliers[self._vendor_candidates[suppliers]]
        if not through_firms:
            return vendors
        if len(through_firms) == 1 and len(vendors) == 0:
            return through_firms[0]
        # A stable sort merges sorted runs, which is faster here than np.unique.
        merged = np.sort(np.concatenate([vendors, *through_firms]), kind="stable")
        is_first = np.append(True, merged[1:] != merged[:-1])
        return merged[is_first]


def _common(first: Rescuers, second: Indices) -> Indices:
    """Return the rescuers that two things have in common. One that operates rules out nobody."""
    if first is None or len(second) == 0:
        return second
    if len(first) == 0:
        return first
    closest = second.take(second.searchsorted(first), mode="clip")
    return first[closest == first]


def _update(
    rescuers: dict[int, Indices], changes: dict[int, Shrunk], position: int, new: Indices
) -> bool:
    """Store new rescuers and note the change. Tell whether they differ from the old ones."""
    old = rescuers.get(position)
    if old is not None and len(old) == len(new):  # sets only shrink, so the size tells
        return False
    at_first = changes[position].before if position in changes else old
    changes[position] = Shrunk(at_first, new)
    rescuers[position] = new
    return True


def _restore(rescuers: dict[int, Indices], changes: dict[int, Shrunk]) -> None:
    """Take changes back."""
    for position, change in changes.items():
        if change.before is None:
            del rescuers[position]
        else:
            rescuers[position] = change.before
