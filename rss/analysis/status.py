"""The damage report of `rss status`, and how to get it from arrays."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from rss.metrics import Damage, assess, recovery_degrees, score
from rss.model.chains import trace
from rss.model.network import SupplyNetwork


@dataclass(frozen=True)
class Status:
    """The fields are the keys of `rss status --json`."""

    manufacturers: int
    products: int
    suppliers: int
    supply_edges: int
    disrupted: int
    linked_suppliers: int  # those that are manufacturers too
    orphaned_products: int
    unfilled_manufacturers: int
    availability: float
    filling: float
    objective: float
    recovery_degrees: list[dict[str, Any]]  # id, name, degree; highest first
    unfilled: list[dict[str, Any]]  # id, name, orphaned; nearest to being filled first
    cascade: bool = False
    knock_on_suppliers: list[str] = field(default_factory=list)
    knock_on_products: int = 0
    knock_on_manufacturers: int = 0
    # Per stopped manufacturer: lacks `product` from `supplier`, which is the manufacturer `via`.
    chains: list[dict[str, Any]] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        return dict(vars(self))


def status_of(network: SupplyNetwork, theta: float = 0.5, *, cascade: bool = False) -> Status:
    damage = assess(network, cascade=cascade)
    degrees = recovery_degrees(network, damage) * network.disrupted
    lacking = np.bincount(network.required_by[damage.orphaned], minlength=len(damage.unfilled))
    ids, names = network.suppliers, network.supplier_names
    counts: dict[str, Any] = network.counts()
    return Status(
        **counts,
        disrupted=int(network.disrupted.sum()),
        linked_suppliers=int((network.same_firm >= 0).sum()),
        orphaned_products=int(damage.orphaned.sum()),
        unfilled_manufacturers=int(damage.unfilled.sum()),
        **asdict(score(network, damage, theta)),
        recovery_degrees=[
            {"id": ids[s], "name": names[s], "degree": int(degrees[s])}
            for s in np.argsort(-degrees, kind="stable")[: np.count_nonzero(degrees)]
        ],
        unfilled=[
            {
                "id": network.manufacturers[m],
                "name": network.manufacturer_names[m],
                "orphaned": int(lacking[m]),
            }
            for m in np.argsort(lacking, kind="stable")
            if lacking[m]
        ],
        **(_knock_on(network, damage) if cascade else {}),
    )


def _knock_on(network: SupplyNetwork, damage: Damage) -> dict[str, Any]:
    direct = assess(network)
    stopped = np.flatnonzero(direct.operating & ~damage.operating)

    def name(supplier: int) -> str | None:
        return network.supplier_names[supplier] if supplier >= 0 else None

    chains = [
        {
            "id": network.manufacturers[m],
            "manufacturer": network.manufacturer_names[m],
            "direct": bool(direct.unfilled[m]),
            "product": network.products[cause.product],
            "supplier": name(cause.supplier),
            "via": network.manufacturers[network.same_firm[cause.supplier]]
            if cause.depth > 1
            else None,
            "cause": name(cause.root),
            "depth": cause.depth,
        }
        for m, cause in trace(network, damage).items()
    ]
    return {
        "cascade": True,
        "knock_on_suppliers": [network.suppliers[s] for s in stopped],
        "knock_on_products": int((damage.orphaned & ~direct.orphaned).sum()),
        "knock_on_manufacturers": int((damage.unfilled & ~direct.unfilled).sum()),
        "chains": sorted(chains, key=lambda link: (-link["depth"], link["id"])),
    }
