"""The suppliers, or groups of them, whose failure would cost most."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rss.analysis.failure_masks import Masks, failures
from rss.analysis.firms.shared_sources import SharedSource, shared_sources
from rss.analysis.groups import groups_by
from rss.analysis.knock_on import Chain, causes_between, longest_chains
from rss.arguments import DEFAULT_THETA
from rss.model.damage import Damage
from rss.model.network import Indices, Numbers, SupplyNetwork
from rss.model.objective import Objective
from rss.model.plan import Missing
from rss.model.result import DECIMALS, Firm, Record, Result, horizon_field, supplier_at
from rss.progress import Progress, silent

_SCENARIOS_PER_PASS = 16_384  # bounds the memory: 2 kB for each node that fails
_MASKS_PER_SUM = 8  # unpacked, they still fit the processor's cache
_CHAINS_TRACED = 3


@dataclass(frozen=True)
class Exposure(Firm):
    """What would be lost if this supplier, or this whole group, failed now."""

    loss: float
    products: int
    manufacturers: int
    # The parts of those three that come from other suppliers stopping in turn:
    knock_on_loss: float
    knock_on_products: int
    knock_on_manufacturers: int
    chain: Chain | None  # traced for the first few only
    survive_days: float | None = horizon_field(None)
    recovery_days: float | None = horizon_field(None)
    lost_days: float | None = horizon_field(None)
    lost_value: float | None = horizon_field(None)


@dataclass(frozen=True, kw_only=True)
class Group(Exposure):
    suppliers: int  # its operating members


@dataclass(frozen=True)
class SingleSource(Record):
    """A product with exactly one operating supplier. Firms are given by id."""

    manufacturer: str
    product: str
    supplier: str


@dataclass(frozen=True)
class Criticality(Result):
    objective: float  # now
    theta: float
    cascade: bool
    suppliers: list[Exposure]  # all with a loss, highest first
    single_sourced: list[SingleSource]  # in the order of their suppliers
    by: str | None
    groups: list[Group]  # highest loss first
    ungrouped: int  # operating suppliers without a value for `by`
    # Keyword-only, so that the fields of a subclass need no defaults.
    shared_sources: list[SharedSource] = field(default_factory=list, kw_only=True)
    horizon: float | None = horizon_field(None)
    lost_days: float | None = horizon_field(None)
    lost_value: float | None = horizon_field(None)
    missing: tuple[Missing, ...] = horizon_field(())
    notes: tuple[str, ...] = horizon_field(())


class TimedCriticality(Criticality):
    """A ranking over a horizon."""

    horizon: float
    lost_days: float


def critical(
    network: SupplyNetwork,
    *,
    by: str | None = None,
    theta: float = DEFAULT_THETA,
    cascade: bool = False,
    horizon: float | None = None,
    progress: Progress = silent,
) -> Criticality:
    """Rank suppliers by the loss if each alone failed now, on top of the present disruption.

    Args:
        network: The network, with its disruption.
        by: An attribute, such as "country". Suppliers that share a value are ranked as groups too.
        theta: The weight of product availability against manufacturer filling, from 0 to 1. With
            a horizon and values per day, the default is 0.
        cascade: Whether a supplier that lacks its own inputs stops too.
        horizon: Days to look ahead. Each supplier then fails for its `recovery_days`, the ranking
            is by money, and each has its time to survive.
        progress: Called with a message and the share done.
    """
    objective = Objective.of(network, theta, cascade, horizon)
    progress("Weighing each failure", None)
    today = _today(network, replace(objective, horizon=None), by)
    if horizon is None:
        return today
    from rss.analysis.horizon.criticality import over_horizon

    return over_horizon(network, objective, today, progress)


def _today(network: SupplyNetwork, objective: Objective, by: str | None) -> Criticality:
    now = objective.damage(network)
    operating = now.operating.astype(np.int64)
    single = np.flatnonzero(network.sources @ operating == 1)
    source = (network.sources @ (operating * np.arange(len(operating))))[single]

    # Any loss starts at a product with one source, so no other supplier needs a scenario.
    sole = np.unique(source)
    scenario = np.full(len(operating), -1)
    scenario[sole] = np.arange(len(sole))
    ranked = _rank(network, now, scenario, len(sole), objective)
    suppliers = [
        Exposure(*supplier_at(network, sole[place]), **figures)
        for place, figures in ranked.items()
        if figures["loss"] > 0
    ]
    in_order = np.argsort(np.argsort(list(ranked))[scenario[source]], kind="stable")
    single_sourced = [
        SingleSource(
            network.manufacturers[network.required_by[p]], network.products[p], network.suppliers[s]
        )
        for p, s in zip(single[in_order].tolist(), source[in_order].tolist(), strict=True)
    ]

    groups, ungrouped = [], 0
    if by is not None:
        values, member_of = groups_by(network, by)
        ungrouped = int((now.operating & (member_of < 0)).sum())
        member_of[~now.operating] = -1
        sizes = np.bincount(member_of[member_of >= 0], minlength=len(values))
        groups = [
            Group(values[place], values[place], **figures, suppliers=int(sizes[place]))
            for place, figures in _rank(network, now, member_of, len(values), objective).items()
        ]
    return Criticality(
        objective.score(network, now).objective,
        objective.theta,
        objective.cascade,
        suppliers,
        single_sourced,
        by,
        groups,
        ungrouped,
        shared_sources=shared_sources(network, now.operating),
    )


def _rank(
    network: SupplyNetwork, now: Damage, scenario: Indices, count: int, objective: Objective
) -> dict[int, dict[str, Any]]:
    """The figures of each scenario, worst first. `scenario` says in which each supplier fails."""
    direct = _losses(network, now, scenario, count, objective.direct)
    total = _losses(network, now, scenario, count, objective) if objective.cascade else direct
    order = np.argsort(-total[:, 0].round(DECIMALS), kind="stable")
    rows = np.hstack([total, (total - direct).round(DECIMALS).clip(0)]).tolist()
    ranked: dict[int, dict[str, Any]] = {}
    for place in order.tolist():
        loss, products, manufacturers, *knock_on = rows[place]
        chain = None
        if knock_on[2] and len(ranked) < _CHAINS_TRACED:
            down = scenario == place
            worse = objective.damage(network, network.disrupted | down)
            chains = longest_chains(network, causes_between(network, now, worse, down), 1)
            chain = next(iter(chains.values()), None)
        ranked[place] = {
            "loss": loss,
            "products": round(products),
            "manufacturers": round(manufacturers),
            "knock_on_loss": knock_on[0],
            "knock_on_products": round(knock_on[1]),
            "knock_on_manufacturers": round(knock_on[2]),
            "chain": chain,
        }
    return ranked


def _losses(
    network: SupplyNetwork, now: Damage, scenario: Indices, count: int, objective: Objective
) -> Numbers:
    """A row for each scenario: the objective, the products and the manufacturers that it loses."""
    totals = np.zeros((count, 3))
    worths = objective.worth(network)
    for first in range(0, count, _SCENARIOS_PER_PASS):
        block = totals[first : first + _SCENARIOS_PER_PASS]
        members = np.flatnonzero((scenario >= first) & (scenario < first + len(block)))
        bits = (1 << bit for bit in (scenario[members] - first).tolist())
        down = dict(zip(members.tolist(), bits, strict=True))
        _add_up(block, failures(network, now, down, objective), worths)
    return totals


def _add_up(totals: Numbers, failed: tuple[Masks, Masks], worths: tuple[Numbers, Numbers]) -> None:
    shared: dict[bytes, list[float]] = defaultdict(lambda: [0.0, 0.0, 0.0])
    width = (len(totals) + 7) // 8
    for column, (masks, worth) in enumerate(zip(failed, worths, strict=True), start=1):
        for node, mask in masks.items():
            if mask.bit_count() == 1:
                row = totals[mask.bit_length() - 1]
            else:
                row = shared[mask.to_bytes(width, "little")]
            row[0] += worth[node]
            row[column] += 1
    packed, rows = list(shared), np.array(list(shared.values()))
    sums = np.zeros(totals.T.shape)
    for first in range(0, len(packed), _MASKS_PER_SUM):
        batch = slice(first, first + _MASKS_PER_SUM)
        octets = np.frombuffer(b"".join(packed[batch]), np.uint8).reshape(-1, width)
        bits = np.unpackbits(octets, axis=1, count=len(totals), bitorder="little")
        sums += rows[batch].T @ bits.astype(float)
    totals += sums.T
