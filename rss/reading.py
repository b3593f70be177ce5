"""What a loader hands to the graph: a network, and which of its values the input really gave."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rss.network import Flags, SupplyNetwork


@dataclass(frozen=True)
class Reading:
    """The result of `rss.read`."""

    network: SupplyNetwork
    # For `disrupted`, `recovery_cost`, `product_weight` and `manufacturer_weight`: where the input
    # gave a value. A reload writes only those, so flags and costs set in the graph survive it.
    stated: dict[str, Flags] = field(default_factory=dict)
    # The input only describes suppliers (no products), so it updates a stored network by name.
    attributes_only: bool = False
    skipped_rows: int = 0
    warnings: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)  # further keys of `rss load --json`

    @classmethod
    def of(cls, network: SupplyNetwork) -> "Reading":
        """A network made in Python states each column in which a value is not the default."""
        defaults = {
            "disrupted": 0,
            "recovery_cost": 1,
            "product_weight": 1,
            "manufacturer_weight": 1,
        }
        stated = {
            name: np.ones(len(values), bool)
            for name, default in defaults.items()
            if ((values := getattr(network, name)) != default).any()
        }
        return cls(network, stated)

    def to_dict(self) -> dict[str, Any]:
        summary = {"skipped_rows": self.skipped_rows, "warnings": list(self.warnings)}
        return self.network.counts() | summary | self.details
