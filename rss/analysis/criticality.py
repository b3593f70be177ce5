"""`rss.critical`: rank the suppliers, or groups of them, by what their failure would cost.

Without a horizon a failure lasts for good, and `failure_masks` weighs all of them in one pass. Over
a horizon it lasts for the supplier's time to recover, and `survival` weighs them one by one.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple, TypeVar

import numpy as np

from rss.analysis import failure_masks
from rss.analysis.groups import NO_GROUP, groups_by
from rss.analysis.knock_on import Chain, added_chains
from rss.analysis.need_table import AddedLoss
from rss.analysis.reported import notes_on_what_ifs
from rss.analysis.shared_sources import SharedSource, shared_sources
from rss.analysis.survival import Survival
from rss.arguments import DEFAULT_THETA
from rss.model.bill import outside_suppliers, own_assemblies
from rss.model.damage import Damage
from rss.model.days import missing_values
from rss.model.evaluation import evaluate
from rss.model.network import Indices, SupplyNetwork, as_of, supplier_at
from rss.model.objective import Objective
from rss.model.plan import Missing
from rss.model.result import (
    DECIMALS,
    MONEY_DECIMALS,
    Firm,
    Record,
    Result,
    horizon_field,
    optional_field,
)
from rss.progress import Progress, silent

_CHAINS_TRACED = 3
_WEIGHING = "Weighing each failure"


@dataclass(frozen=True)
class Exposure(Firm):
    """What would be lost if this supplier failed now, on top of the present loss."""

    loss: float  # of the objective; below 0 where the supplier's shipments would ease a shortage
    products: int
    manufacturers: int
    # The parts of those three that come from other suppliers stopping in turn:
    knock_on_loss: float
    knock_on_products: int
    knock_on_manufacturers: int
    chain: Chain | None  # traced for the first few only, and not over a horizon

    # The longest outage that adds no loss. None if none adds any.
    survive_days: float | None = horizon_field(None)
    # How long it is out. Of a group, the longest. None if one is not given.
    recovery_days: float | None = horizon_field(None)
    lost_days: float | None = horizon_field(None)
    lost_value: float | None = horizon_field(None)
    lost_units: float | None = horizon_field(None)
    own: bool | None = optional_field()  # it is the company's own assembly; None for a group


@dataclass(frozen=True)
class Group(Exposure):
    """What would be lost if all suppliers with one value of an attribute failed together."""

    suppliers: int = 0  # how many of its members can still fail


@dataclass(frozen=True)
class SingleSource(Record):
    """A product with exactly one operating supplier. Firms are given by id.

    With units, a product that the company makes itself is none.
    """

    manufacturer: str
    product: str
    supplier: str


@dataclass(frozen=True)
class Criticality(Result):
    """Whose failure would hurt most, and which products rest on one supplier or one place."""

    objective: float  # now
    theta: float
    cascade: bool
    # The costliest first. Those with a loss, or over a horizon all that are not disrupted.
    suppliers: list[Exposure]
    single_sourced: list[SingleSource]  # those of the costliest supplier first
    by: str | None  # the attribute that makes the groups
    groups: list[Group]  # the costliest first
    ungrouped: int  # suppliers that can still fail, and have no value for `by`
    shared_sources: list[SharedSource] = field(default_factory=list, kw_only=True)

    horizon: float | None = horizon_field(None)
    lost_days: float | None = horizon_field(None)  # now
    lost_value: float | None = horizon_field(None)
    missing: tuple[Missing, ...] = horizon_field(())
    notes: tuple[str, ...] = horizon_field(())
    lost_units: float | None = horizon_field(None)  # now
    currency: str | None = horizon_field(None)  # of the losses, if it is known
    has_units: bool | None = optional_field()  # True where a demand or a use is given


class TimedCriticality(Criticality):
    """A ranking over a horizon."""

    horizon: float
    lost_days: float


class _FailureCost(NamedTuple):
    """What it costs if some suppliers fail together: an `Exposure` with no id or name yet."""

    total: AddedLoss
    direct: AddedLoss  # the same with no further cascade
    chain: Chain | None = None
    survive_days: float | None = None
    recovery_days: float | None = None


class _SingleSources(NamedTuple):
    """The products with exactly one operating supplier, and that supplier for each of them."""

    products: Indices
    suppliers: Indices


ExposureKind = TypeVar("ExposureKind", bound=Exposure)


def critical(  # noqa: PLR0913 (one for each flag of the command)
    network: SupplyNetwork,
    *,
    by: str | None = None,
    theta: float = DEFAULT_THETA,
    cascade: bool = False,
    horizon: float | None = None,
    until: date | str | None = None,
    today: date | str | None = None,
    progress: Progress = silent,
) -> Criticality:
    """Rank suppliers by the loss if each alone failed now, on top of the present disruption.

    Args:
        network: The network, with its disruption.
        by: An attribute, such as "country". Suppliers that share a value are ranked as groups too.
        theta: The weight of product availability against manufacturer filling, from 0 to 1. With
            a horizon and money or sales, the default is 0.
        cascade: Whether a supplier that lacks its own inputs stops too. With units it does.
        horizon: Days to look ahead. Each supplier then fails for its `recovery_days`, the ranking
            is by money or else by units, and each has its time to survive.
        until: The day until which to look ahead, in place of `horizon`.
        today: Day 0, such as "2027-03-01". By default it is RSS_TODAY, or else the machine's date.
        progress: Called with a message and the share done.
    """
    network = as_of(network, today)
    objective = Objective.of(network, theta, cascade, horizon, until)
    network = objective.network_for(network)
    progress(_WEIGHING, None)
    now = evaluate(network, objective)
    present = objective.damage(network)
    single = _single_sources(network, present)
    # This ranking orders the single sources, so it is needed over a horizon too.
    lasting = _LastingFailures(network, objective.without_horizon, present)
    sole_suppliers = lasting.of_suppliers(np.unique(single.suppliers))

    failures: _LastingFailures | _PassingFailures
    if objective.horizon is None:
        failures = lasting
        costs = {each: cost for each, cost in sole_suppliers.items() if cost.total.objective > 0}
    else:
        failures = _PassingFailures(network, objective)
        costs = failures.of_every_supplier(progress)
    is_own = own_assemblies(network).tolist()
    suppliers = [
        _exposure(Exposure, *supplier_at(network, supplier), cost, own=is_own[supplier])
        for supplier, cost in costs.items()
    ]
    groups, ungrouped = _rank_groups(network, by, failures)

    kind = Criticality if objective.horizon is None else TimedCriticality
    result = kind(
        objective=now.metrics.objective,
        theta=objective.theta,
        cascade=objective.cascade,
        suppliers=suppliers,
        single_sourced=_list_single_sources(network, single, ranking=list(sole_suppliers)),
        by=by,
        groups=groups,
        ungrouped=ungrouped,
        shared_sources=shared_sources(network, present.operating),
        has_units=network.has_units or None,
    )
    if now.outage is None:
        return result
    return replace(
        result,
        horizon=objective.horizon,
        lost_days=now.metrics.lost_days,
        lost_value=now.metrics.lost_value,
        missing=missing_values(network, {"recovery_days": outside_suppliers(network)}),
        notes=notes_on_what_ifs(network, now.outage),
        lost_units=now.metrics.lost_units,
        currency=network.currency,
    )


class _LastingFailures:
    """Weighs failures that last for good. Each answer holds the costliest first."""

    def __init__(self, network: SupplyNetwork, objective: Objective, present: Damage) -> None:
        """Start from the present damage."""
        self.can_fail = present.operating
        self._network = network
        self._objective = objective
        self._present = present

    def of_suppliers(self, suppliers: Indices) -> dict[int, _FailureCost]:
        """Weigh the failure of each of these suppliers alone."""
        group_of = np.full(len(self.can_fail), NO_GROUP)
        group_of[suppliers] = np.arange(len(suppliers))
        costs = self.of_groups(group_of, len(suppliers))
        return {int(suppliers[group]): cost for group, cost in costs.items()}

    def of_groups(self, group_of: Indices, count: int) -> dict[int, _FailureCost]:
        """Weigh the failure of each of `count` groups, given each supplier's group."""
        direct = self._losses(group_of, count, self._objective.direct)
        total = direct
        if self._objective.cascade:
            total = self._losses(group_of, count, self._objective)
        falls = np.array([loss.objective for loss in total]).round(DECIMALS)
        costs: dict[int, _FailureCost] = {}
        for group in np.argsort(-falls, kind="stable").tolist():
            chain = None
            spreads = total[group].manufacturers > direct[group].manufacturers
            if spreads and len(costs) < _CHAINS_TRACED:
                chain = self._longest_chain(group_of, group)
            costs[group] = _FailureCost(total[group], direct[group], chain)
        return costs

    def _losses(self, group_of: Indices, count: int, objective: Objective) -> list[AddedLoss]:
        """Return each group's loss."""
        table = failure_masks.losses(self._network, self._present, group_of, count, objective)
        return [
            AddedLoss(fall, round(products), round(manufacturers))
            for fall, products, manufacturers in table.tolist()
        ]

    def _longest_chain(self, group_of: Indices, group: int) -> Chain | None:
        """Trace the longest chain of knock-on failures that one group sets off."""
        failing = group_of == group
        worse = self._objective.damage(self._network, self._network.disrupted | failing)
        chains = added_chains(self._network, self._present, worse, failing, most=1)
        return chains[0] if chains else None


class _PassingFailures:
    """Weighs failures that end on a supplier's recovery. Each answer holds the worst first."""

    def __init__(self, network: SupplyNetwork, objective: Objective) -> None:
        """Start from the present outage."""
        # One that a cascade stops today is back some day, so its own failure may still add days.
        self.can_fail = ~network.disrupted
        self._cascade = objective.cascade
        self._survival = Survival(network, objective)

    def of_every_supplier(self, progress: Progress) -> dict[int, _FailureCost]:
        """Weigh the failure of each supplier alone, also of those that would not be missed."""
        may_matter = self._survival.may_matter_alone()
        no_loss = self._survival.no_loss
        costs = {}
        for supplier in np.flatnonzero(self.can_fail).tolist():
            if may_matter[supplier]:
                progress(_WEIGHING, supplier / len(self.can_fail))
                costs[supplier] = self._cost([supplier])
            else:
                recovery_days = self._survival.recovery_days([supplier])
                costs[supplier] = _FailureCost(no_loss, no_loss, recovery_days=recovery_days)
        return _most_urgent_first(costs)

    def of_groups(self, group_of: Indices, count: int) -> dict[int, _FailureCost]:
        """Weigh the failure of each of `count` groups, given each supplier's group."""
        members = defaultdict(list)
        for supplier, group in enumerate(group_of.tolist()):
            members[group].append(supplier)
        return _most_urgent_first({group: self._cost(members[group]) for group in range(count)})

    def _cost(self, failing: list[int]) -> _FailureCost:
        """Weigh the failure of these suppliers together."""
        total = self._survival.loss(failing)
        direct = total
        if self._cascade and total != self._survival.no_loss:
            direct = self._survival.loss(failing, knock_on=False)
        return _FailureCost(
            total,
            direct,
            survive_days=self._survival.survive_days(failing),
            recovery_days=self._survival.recovery_days(failing),
        )


def _most_urgent_first(costs: dict[int, _FailureCost]) -> dict[int, _FailureCost]:
    """Order failures by money, then units, then the objective, then the shortest survival."""

    def urgency(key: int) -> tuple[float, float, float, float]:
        """Return what to sort one failure by."""
        cost = costs[key]
        money = round(cost.total.value or 0, MONEY_DECIMALS)
        units = round(cost.total.units or 0, MONEY_DECIMALS)
        survive_days = math.inf if cost.survive_days is None else cost.survive_days
        return -money, -units, -round(cost.total.objective, DECIMALS), survive_days

    return {key: costs[key] for key in sorted(costs, key=urgency)}


def _rank_groups(
    network: SupplyNetwork, by: str | None, failures: _LastingFailures | _PassingFailures
) -> tuple[list[Group], int]:
    """Rank the groups of the attribute `by`, and count the suppliers that belong to none."""
    if by is None:
        return [], 0
    names, group_of = groups_by(network, by)
    can_fail = failures.can_fail & outside_suppliers(network)
    ungrouped = int((can_fail & (group_of == NO_GROUP)).sum())
    group_of[~can_fail] = NO_GROUP
    sizes = np.bincount(group_of[group_of != NO_GROUP], minlength=len(names))
    groups = []
    for group, cost in failures.of_groups(group_of, len(names)).items():
        entry = _exposure(Group, names[group], names[group], cost)
        groups.append(replace(entry, suppliers=int(sizes[group])))
    return groups, ungrouped


def _exposure(
    kind: type[ExposureKind], key: str, name: str, cost: _FailureCost, own: bool | None = None
) -> ExposureKind:
    """Make the row of a supplier or a group."""
    total, direct = cost.total, cost.direct
    knock_on_loss = round(total.objective - direct.objective, DECIMALS)
    return kind(
        id=key,
        name=name,
        loss=total.objective,
        products=total.products,
        manufacturers=total.manufacturers,
        knock_on_loss=max(0.0, knock_on_loss),
        knock_on_products=max(0, total.products - direct.products),
        knock_on_manufacturers=max(0, total.manufacturers - direct.manufacturers),
        chain=cost.chain,
        survive_days=cost.survive_days,
        recovery_days=cost.recovery_days,
        lost_days=total.days,
        lost_value=total.value,
        lost_units=total.units,
        own=own,
    )


def _single_sources(network: SupplyNetwork, present: Damage) -> _SingleSources:
    """Find the products with one operating supplier.

    Without a horizon any loss starts at such a product, so no other supplier needs to be weighed.
    """
    operating = present.operating.astype(np.int64)
    products = np.flatnonzero(network.sources @ operating == 1)
    # Where one source operates, the sum of the operating sources' positions is its position.
    sum_of_positions = network.sources @ (operating * np.arange(len(operating)))
    return _SingleSources(products, sum_of_positions[products])


def _list_single_sources(
    network: SupplyNetwork, single: _SingleSources, ranking: list[int]
) -> list[SingleSource]:
    """List the bought single-sourced products, with their suppliers in the order of `ranking`."""
    rank = np.zeros(len(network.suppliers), np.int64)
    rank[ranking] = np.arange(len(ranking))
    order = np.argsort(rank[single.suppliers], kind="stable")
    order = order[outside_suppliers(network)[single.suppliers[order]]]
    products = single.products[order].tolist()
    suppliers = single.suppliers[order].tolist()
    return [
        SingleSource(
            manufacturer=network.manufacturers[network.required_by[product]],
            product=network.products[product],
            supplier=network.suppliers[supplier],
        )
        for product, supplier in zip(products, suppliers, strict=True)
    ]
