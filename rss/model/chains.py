"""Why each manufacturer stopped: the shortest chain down to a disrupted supplier."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from rss.model.damage import Damage, sells_as
from rss.model.network import Flags, SupplyNetwork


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

    # Each supplier's orphaned products with their manufacturers, as lists: a step is then cheap.
    edges = np.flatnonzero(damage.orphaned[network.supplies.indices])
    starts = edges.searchsorted(network.supplies.indptr)
    sold = network.supplies.indices[edges]
    lost = list(zip(sold.tolist(), network.required_by[sold].tolist(), strict=True))

    def blame(manufacturer: int, cause: Cause) -> None:
        causes[manufacturer] = cause
        waiting.extend((s, cause.root, cause.depth + 1) for s in selling.get(manufacturer, ()))

    def spread() -> None:
        while waiting:
            supplier, root, depth = waiting.popleft()
            for product, buyer in lost[starts[supplier] : starts[supplier + 1]]:
                if buyer not in causes:
                    blame(buyer, Cause(product, supplier, root, depth))

    harmful = down & (network.supplies @ damage.orphaned.astype(np.int32) > 0)
    waiting.extend((supplier, supplier, 1) for supplier in np.flatnonzero(harmful).tolist())
    spread()
    for product in np.flatnonzero(np.diff(network.sources.indptr) == 0).tolist():
        if (buyer := int(network.required_by[product])) not in causes:
            blame(buyer, Cause(product, -1, -1, 1))
    spread()
    return causes
