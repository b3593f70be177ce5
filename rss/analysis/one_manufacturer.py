"""What one manufacturer lacks, and from whom: the answer to `rss status --manufacturer`."""

from dataclasses import dataclass

import numpy as np

from rss.model.damage import Damage
from rss.model.dated_answer import cover_today
from rss.model.names import find_manufacturer
from rss.model.network import SupplyNetwork, manufacturer_at, supplier_at
from rss.model.objective import Objective
from rss.model.outage import Outage
from rss.model.result import Firm, Record


@dataclass(frozen=True)
class SourceState(Firm):
    """A supplier of a lacking product, and whether it delivers today."""

    state: str  # "disrupted", "knock-on" or "operating"


@dataclass(frozen=True)
class Lack(Record):
    """A product that is orphaned today, or late within the horizon."""

    product: str
    suppliers: list[SourceState]
    stock_days: float | None  # None where none is known
    late_days: float | None  # None without a horizon


@dataclass(frozen=True)
class Manufacturer(Firm):
    """One manufacturer's state."""

    products: int  # how many it needs
    lacks: list[Lack]  # the longest lack first; without a horizon, that with the fewest sources


def describe(
    network: SupplyNetwork, objective: Objective, name: str, today: Damage, outage: Outage | None
) -> Manufacturer:
    """Say what a manufacturer lacks.

    Args:
        network: The network, with its disruption.
        objective: With a horizon and a calendar, the stock is today's.
        name: The manufacturer's id or name.
        today: Who has no supply today.
        outage: The days that are lost, if there is a horizon.
    """
    manufacturer = find_manufacturer(name, network.manufacturers, network.manufacturer_names)
    is_own = network.required_by == manufacturer
    is_lacking = today.orphaned
    if outage is not None:
        is_lacking = is_lacking | (outage.late > 0)

    lacks = []
    for product in np.flatnonzero(is_own & is_lacking).tolist():
        lack = Lack(
            product=network.products[product],
            suppliers=_sources_of(network, product, today),
            stock_days=cover_today(network, objective, product),
            late_days=None if outage is None else float(outage.late[product]),
        )
        lacks.append(lack)
    lacks.sort(key=lambda lack: (-(lack.late_days or 0), len(lack.suppliers)))
    return Manufacturer(*manufacturer_at(network, manufacturer), int(is_own.sum()), lacks)


def _sources_of(network: SupplyNetwork, product: int, today: Damage) -> list[SourceState]:
    """List a product's suppliers in the order of their ids, each with its state."""
    edges = slice(network.sources.indptr[product], network.sources.indptr[product + 1])
    sources = []
    for supplier in sorted(network.sources.indices[edges].tolist()):
        if today.operating[supplier]:
            state = "operating"
        elif network.disrupted[supplier]:
            state = "disrupted"
        else:
            state = "knock-on"
        sources.append(SourceState(*supplier_at(network, supplier), state))
    return sources
