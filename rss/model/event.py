"""What has happened: which suppliers are down, and for how long."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from rss.errors import UsageError
from rss.messages import network as messages
from rss.model.bill import outside_suppliers
from rss.model.network import Flags, Indices, Numbers, SupplyNetwork


@dataclass(frozen=True, eq=False)
class Event:
    """A disruption of one network. Each array has one value for each of its suppliers.

    The two times are known for operating suppliers too, so that a what-if can stop any of them.
    """

    down: Flags
    recovery_days: Numbers  # until it operates again with no help; infinite if not known
    help_days: Numbers  # of one team's work to bring it back; NaN if not known

    @classmethod
    def of(cls, network: SupplyNetwork) -> Event:
        """Read the event that is stored in a network's own flags and times."""
        return cls(network.disrupted, network.recovery_days, network.help_days)

    def stopping(self, down: Flags) -> Event:
        """Return a what-if in which exactly the flagged suppliers are down."""
        return replace(self, down=down)


def disrupted_positions(network: SupplyNetwork) -> dict[str, int]:
    """Map the id of each disrupted supplier to its position."""
    positions = np.flatnonzero(network.disrupted).tolist()
    return {network.suppliers[position]: position for position in positions}


def at_random(
    network: SupplyNetwork, count: int, rng: np.random.Generator, outside: Flags | None = None
) -> Flags:
    """Flag `count` of the operating suppliers, each as likely as any other.

    Only `outside_suppliers` are drawn. A network of suppliers alone cannot tell which those are, so
    its caller gives them as `outside`.
    """
    shuffled = rng.permutation(len(network.suppliers))
    return _first_operating(network, shuffled, count, outside)


def targeted(
    network: SupplyNetwork, count: int, rng: np.random.Generator, outside: Flags | None = None
) -> Flags:
    """Flag the `count` operating suppliers with the most supply edges. Ties are drawn.

    See `at_random` for `outside`.
    """
    shuffled = rng.permutation(len(network.suppliers))
    edges = np.diff(network.supplies.indptr)
    largest_first = shuffled[np.argsort(-edges[shuffled], kind="stable")]
    return _first_operating(network, largest_first, count, outside)


def _first_operating(
    network: SupplyNetwork, order: Indices, count: int, outside: Flags | None
) -> Flags:
    """Flag the first `count` outside suppliers in `order` that are not disrupted yet."""
    if outside is None:
        outside = outside_suppliers(network)
    can_stop = outside & ~network.disrupted
    operating = order[can_stop[order]]
    if not 0 <= count <= len(operating):
        raise UsageError(messages.too_many_to_disrupt(count, len(operating)))
    flags = np.zeros(len(network.suppliers), bool)
    flags[operating[:count]] = True
    return flags
