"""The damage report of `rss status`, and how to get it from arrays."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rss.analysis.one_manufacturer import Manufacturer, describe, own_lists
from rss.analysis.outlook import Stop, outlook
from rss.arguments import DEFAULT_THETA
from rss.errors import InputError
from rss.model.chains import trace
from rss.model.damage import Damage, direct_damage, recovery_degrees
from rss.model.missing import missing_values, share_notes
from rss.model.network import SupplyNetwork
from rss.model.objective import Objective
from rss.model.outage import back_days
from rss.model.plan import Missing
from rss.model.result import Record, Result, horizon_field


@dataclass(frozen=True)
class Figures(Record):
    """The damage in short."""

    orphaned_products: int
    unfilled_manufacturers: int
    availability: float
    filling: float
    objective: float
    lost_days: float | None = None  # over a horizon
    lost_value: float | None = None


@dataclass(frozen=True)
class Status(Result):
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
    # On a network with tiers, whichever of the two the figures above are not:
    with_cascade: Figures | None = None
    without_cascade: Figures | None = None
    manufacturer: Manufacturer | None = None  # if one was asked for; the lists are then its own
    # Of the whole network: what availability and filling are shares of.
    total_product_weight: float = field(default=0.0, kw_only=True)
    total_manufacturer_weight: float = field(default=0.0, kw_only=True)

    horizon: float | None = horizon_field(None)
    theta: float | None = horizon_field(None)
    lost_days: float | None = horizon_field(None)
    lost_value: float | None = horizon_field(None)
    outlook: Sequence[Stop] = horizon_field(())
    missing: tuple[Missing, ...] = horizon_field(())
    notes: tuple[str, ...] = horizon_field(())


class TimedStatus(Status):
    """A status over a horizon."""

    horizon: float
    theta: float
    lost_days: float


def status(
    network: SupplyNetwork,
    *,
    theta: float = DEFAULT_THETA,
    cascade: bool = False,
    horizon: float | None = None,
    manufacturer: str | None = None,
) -> Status:
    """The size of a network, and the damage that its disruption does.

    Args:
        network: The network, with its disruption.
        theta: The weight of product availability against manufacturer filling, from 0 to 1. With
            a horizon and values per day, the default is 0.
        cascade: Whether a supplier that lacks its own inputs stops too.
        horizon: Days to look ahead. The result then says who stops when, and what that costs.
        manufacturer: An id or name. The result then says what that one lacks and from whom, and
            its lists are about it alone. The counts and shares stay the network's.
    """
    return status_of(network, Objective.of(network, theta, cascade, horizon), manufacturer)


def status_of(network: SupplyNetwork, objective: Objective, name: str | None = None) -> Status:
    result = _whole(network, objective)
    more: dict[str, Any] = {}
    if network.has_tiers:
        other = replace(objective, cascade=not objective.cascade)
        with suppress(InputError):  # a cycle that does not settle must not stop the plain status
            more["with_cascade" if other.cascade else "without_cascade"] = figures(network, other)
    if name is not None:
        firm = more["manufacturer"] = describe(network, objective, name)
        more |= own_lists(firm, vars(result))
    return replace(result, **more)


def figures(network: SupplyNetwork, objective: Objective) -> Figures:
    damage = objective.damage(network)
    counts = int(damage.orphaned.sum()), int(damage.unfilled.sum())
    if objective.horizon is None:
        return Figures(*counts, **vars(objective.score(network, damage)))
    return Figures(*counts, **vars(objective.score_days(network, objective.outage(network))))


def _whole(network: SupplyNetwork, objective: Objective) -> Status:
    today = _today(network, replace(objective, horizon=None))
    if objective.horizon is None:
        return today
    return TimedStatus(
        **vars(today)
        | vars(objective.score_days(network, objective.outage(network)))
        | dict(
            horizon=objective.horizon,
            theta=objective.theta,
            outlook=outlook(network, objective, back_days(network)),
            missing=missing_values(network, {"recovery_days": network.disrupted}),
            notes=share_notes(network),
        )
    )


def _today(network: SupplyNetwork, objective: Objective) -> Status:
    damage = objective.damage(network)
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
        **objective.score(network, damage).to_dict(),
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
        total_product_weight=float(network.product_weight.sum()) + network.omitted_weight,
        total_manufacturer_weight=float(network.manufacturer_weight.sum()),
        **(_knock_on(network, damage) if objective.cascade else {}),
    )


def _knock_on(network: SupplyNetwork, damage: Damage) -> dict[str, Any]:
    direct = direct_damage(network)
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
