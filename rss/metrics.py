"""Who operates, what is orphaned, and the figures of Eq. 1 to 7 and 10."""

from dataclasses import dataclass

import numpy as np

from rss.errors import UsageError
from rss.network import Flags, Indices, Numbers, SupplyNetwork
from rss.plan import Metrics


@dataclass(frozen=True)
class Damage:
    """The state of a network under a disruption."""

    operating: Flags  # per supplier
    orphaned: Flags  # per product
    unfilled: Flags  # per manufacturer


def assess(network: SupplyNetwork, down: Flags | None = None, *, cascade: bool = False) -> Damage:
    """The damage when the suppliers in `down` (by default the disrupted ones) have stopped."""
    operating = ~(network.disrupted if down is None else down)
    live_sources = network.sources @ operating.astype(np.int32)
    unfilled = np.zeros(len(network.manufacturers), bool)
    unfilled[network.required_by[live_sources == 0]] = True
    if cascade:
        _spread(network, operating, live_sources, unfilled)
    return Damage(operating, live_sources == 0, unfilled)


def _spread(
    network: SupplyNetwork, operating: Flags, live_sources: Indices, unfilled: Flags
) -> None:
    """Stop each supplier whose own inputs are missing, in place. Each edge is seen at most once."""
    selling: dict[int, list[int]] = {}
    for supplier in np.flatnonzero(operating & (network.same_firm >= 0)).tolist():
        selling.setdefault(int(network.same_firm[supplier]), []).append(supplier)
    starts, products = network.supplies.indptr, network.supplies.indices
    stopped = np.flatnonzero(unfilled).tolist()
    while stopped:
        for supplier in selling.pop(stopped.pop(), ()):
            operating[supplier] = False
            sold = products[starts[supplier] : starts[supplier + 1]]
            live_sources[sold] -= 1
            starved = network.required_by[sold[live_sources[sold] == 0]]
            unfilled[starved] = True
            stopped.extend(starved.tolist())


def check_theta(theta: float) -> None:
    if not 0 <= theta <= 1:
        raise UsageError(f"--theta must lie between 0 and 1, not {theta}.")


def score(network: SupplyNetwork, damage: Damage, theta: float = 0.5) -> Metrics:
    """r_A, r_F and H."""
    check_theta(theta)
    availability = _share_kept(network.product_weight, damage.orphaned, network.omitted_weight)
    filling = _share_kept(network.manufacturer_weight, damage.unfilled)
    return Metrics(availability, filling, theta * availability + (1 - theta) * filling)


def _share_kept(weights: Numbers, lost: Flags, omitted: float = 0.0) -> float:
    total = float(weights.sum()) + omitted
    return (float(weights[~lost].sum()) + omitted) / total if total else 1.0


def objective_worth(network: SupplyNetwork, theta: float = 0.5) -> tuple[Numbers, Numbers]:
    """What each product, and each manufacturer, adds to H while it is supplied or filled."""
    product_total = float(network.product_weight.sum()) + network.omitted_weight
    manufacturer_total = float(network.manufacturer_weight.sum())
    return (
        network.product_weight * (theta / (product_total or 1)),
        network.manufacturer_weight * ((1 - theta) / (manufacturer_total or 1)),
    )


def recovery_degrees(network: SupplyNetwork, damage: Damage) -> Indices:
    """How many orphaned products each supplier supplies (Eq. 10)."""
    return (network.supplies @ damage.orphaned.astype(np.int32)).astype(np.int64)
