"""Why each manufacturer stopped: the shortest chain down to a disrupted supplier."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from rss.model.damage import Damage, sells_as
from rss.model.network import Flags, SupplyNetwork, sold_by


@dataclass(frozen=True)
class Cause:
    """The first link of a stopped manufacturer's chain, as positions in the network."""

    product: int  # what it lacks
    supplier: int  # from whom; -1 if nobody supplies that product
    root: int  # the disrupted supplier at the chain's end; -1 if it ends in an unsupplied product
    depth: int  # 1 for a direct failure. Else the chain goes on at same_firm[supplier].


def trace(network: SupplyNetwork, damage: Damage, down: Flags | None = None) -> dict[int, Cause]:
    """A cause for every manufacturer that `damage`, assessed with a cascade, leaves unfilled."""
    down = network.disrupted if down is None else down
    selling = sells_as(network, ~damage.operating & ~down)
    causes: dict[int, Cause] = {}
    waiting: deque[tuple[int, int, int]] = deque()

    def blame(cause: Cause) -> None:
        manufacturer = int(network.required_by[cause.product])
        if manufacturer not in causes:
            causes[manufacturer] = cause
            waiting.extend((s, cause.root, cause.depth + 1) for s in selling.get(manufacturer, ()))

    def spread() -> None:
        while waiting:
            supplier, root, depth = waiting.popleft()
            sold = sold_by(network, supplier)
            for product in sold[damage.orphaned[sold]].tolist():
                blame(Cause(product, supplier, root, depth))

    harmful = down & (network.supplies @ damage.orphaned.astype(np.int32) > 0)
    waiting.extend((supplier, supplier, 1) for supplier in np.flatnonzero(harmful).tolist())
    spread()
    for product in np.flatnonzero(np.diff(network.sources.indptr) == 0).tolist():
        blame(Cause(product, -1, -1, 1))
    spread()
    return causes
