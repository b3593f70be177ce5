"""`rss.status`: the size of a network, and the damage that its disruption does.

The counts and lists are always those of today. The three shares are over the horizon, if there is
one, and the status then also says who stops when.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NotRequired, TypedDict

import numpy as np

from rss.analysis.calls import Call, range_alone, range_and_calls
from rss.analysis.changes import LossChange, changes_since, day_to_compare_with
from rss.analysis.knock_on import supplier_name
from rss.analysis.loss_groups import LossGroup, checked_grouping, loss_groups
from rss.analysis.one_manufacturer import Manufacturer, SourceState, describe
from rss.analysis.outlook import Stop, outlook
from rss.analysis.rationing import RationPeriod, check_can_ration, ration
from rss.analysis.shortages import Shortage, ShortParts
from rss.analysis.timeline import Timeline
from rss.analysis.working import PartWorking, working_of
from rss.arguments import DEFAULT_THETA
from rss.errors import UsageError
from rss.messages import calendar as calendar_messages
from rss.messages import units as messages
from rss.messages.uncertainty import option_needs_a_horizon
from rss.model.damage import Damage, direct_damage, recovery_degrees, trace
from rss.model.dated_answer import calendar_fields, calendar_notes
from rss.model.days import Days, missing_values, share_notes
from rss.model.evaluation import Evaluation, evaluate
from rss.model.names import find_manufacturer
from rss.model.network import SupplyNetwork, as_of, today_of
from rss.model.objective import Objective
from rss.model.outage import Outage
from rss.model.plan import LossRange, Metrics, Missing, Overdue, with_calendar_keys
from rss.model.ranges import typed_share
from rss.model.result import JsonObject, Record, Result, horizon_field, optional_field, with_dates
from rss.model.stakes import stakes_of
from rss.model.uncertainty_notes import uncertainty_notes
from rss.model.unit_gaps import unit_notes


class RecoveryDegree(TypedDict):
    """A disrupted supplier, and how many orphaned products it supplies."""

    id: str
    name: str
    degree: int


class UnfilledManufacturer(TypedDict):
    """A manufacturer, and how many of its products are orphaned."""

    id: str
    name: str
    orphaned: int
    own: NotRequired[bool]  # with units: it is an own assembly that is not sold


class FirstLink(TypedDict):
    """Why a manufacturer has stopped: it lacks `product` from `supplier`."""

    id: str
    manufacturer: str  # its name
    direct: bool  # it would have stopped with no cascade too
    product: str
    supplier: str | None  # a name; None if nobody supplies the product
    via: str | None  # that supplier's id as a manufacturer, whose own link comes next
    cause: str | None  # the name of the disrupted supplier at the chain's end
    depth: int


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
    lost_units: float | None = optional_field()


@dataclass(frozen=True)
class Status(Result):
    """The size of a network and its damage. The fields are the keys of `rss status --json`."""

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
    recovery_degrees: list[RecoveryDegree]  # the highest first
    unfilled: list[UnfilledManufacturer]  # the one that is nearest to being filled first

    cascade: bool = False
    knock_on_suppliers: list[str] = field(default_factory=list)  # ids
    knock_on_products: int = 0
    knock_on_manufacturers: int = 0
    chains: list[FirstLink] = field(default_factory=list)  # the deepest first
    # On a network with tiers, whichever of the two the figures above are not:
    with_cascade: Figures | None = None
    without_cascade: Figures | None = None

    manufacturer: Manufacturer | None = None  # if one was asked for; the lists are then its own
    # Of the whole network: what availability and filling are shares of.
    total_product_weight: float = field(default=0.0, kw_only=True)
    total_manufacturer_weight: float = field(default=0.0, kw_only=True)

    horizon: float | None = horizon_field(None)
    theta: float | None = horizon_field(None)  # as used
    lost_days: float | None = horizon_field(None)  # summed over the manufacturers
    lost_value: float | None = horizon_field(None)  # None where nothing has a value in money
    outlook: Sequence[Stop] = horizon_field(())  # each manufacturer that loses time, worst first
    missing: tuple[Missing, ...] = horizon_field(())
    notes: tuple[str, ...] = horizon_field(())
    currency: str | None = horizon_field(None)  # of all the money, if it is known
    lost_units: float | None = horizon_field(None)  # of sales; None where nothing has a demand
    shortages: Sequence[Shortage] = horizon_field(())  # each bought part that runs out
    range: LossRange | None = horizon_field(None)  # of the whole loss; None if nothing is uncertain
    calls: Sequence[Call] = horizon_field(())  # the overdue, and then the most at stake

    has_units: bool | None = optional_field()  # True where a demand or a use is given
    today: str | None = optional_field()  # ISO 8601: day 0, where there are dates or shipments
    until: str | None = optional_field()  # the horizon's date, where the days have dates
    # The money and the units that were lost before today. None if not counted, or not known.
    lost_so_far: float | None = optional_field()
    lost_units_so_far: float | None = optional_field()
    overdue: tuple[Overdue, ...] | None = optional_field()  # None if the event has no dates
    event: str | None = optional_field()  # the named events that say who is down
    warnings: tuple[str, ...] | None = optional_field(compare=False)  # about the stored network
    # Each of these is filled only if it was asked for.
    since_day: str | None = optional_field()  # ISO 8601: the day at whose end `since` begins
    since: Sequence[LossChange] | None = optional_field()  # the most money first
    by: str | None = optional_field()
    losses: Sequence[LossGroup] | None = optional_field()  # summed by `by`
    part: PartWorking | None = optional_field()
    rationed_lost_value: float | None = optional_field()
    rationed_lost_units: float | None = optional_field()
    rationing: Sequence[RationPeriod] | None = optional_field()

    def to_dict(self) -> JsonObject:
        """Return the status as `rss status --json` prints it."""
        values = with_calendar_keys(super().to_dict())
        if self.rationing is not None:  # both figures are keys, though one may be None
            values["rationed_lost_value"] = self.rationed_lost_value
            values["rationed_lost_units"] = self.rationed_lost_units
        return values


class TimedStatus(Status):
    """A status over a horizon."""

    horizon: float
    theta: float
    lost_days: float


@dataclass(frozen=True)
class StatusDetails:
    """What a status is asked to add to its figures. `status` explains each of them."""

    manufacturer: str | None = None
    part: str | None = None
    by: str | None = None
    ration: bool = False
    since: date | None = None  # as `day_to_compare_with` gives it
    earlier: SupplyNetwork | None = None  # the network as it was at the end of that day, if known
    spread: float | str | None = None
    has_calls: bool = True  # whoever shows none can save their time
    has_chains: bool = True  # likewise; an order book has tens of thousands

    def checked(self, network: SupplyNetwork, objective: Objective) -> "StatusDetails":
        """Check that all can be answered, and give `by` the network's spelling."""
        if self.ration:
            check_can_ration(network, objective)
        if self.since and objective.horizon is None:
            raise UsageError(calendar_messages.since_needs_a_horizon())
        if self.spread is not None and objective.horizon is None:
            raise UsageError(option_needs_a_horizon("spread"))
        if self.by is None:
            return self
        if objective.horizon is None:
            raise UsageError(messages.loss_needs_a_horizon("by"))
        return replace(self, by=checked_grouping(network, self.by))


def status(  # noqa: PLR0913 (one for each flag of the command)
    network: SupplyNetwork,
    *,
    theta: float = DEFAULT_THETA,
    cascade: bool = False,
    horizon: float | None = None,
    until: date | str | None = None,
    since: date | str | None = None,
    manufacturer: str | None = None,
    part: str | None = None,
    by: str | None = None,
    ration: bool = False,
    spread: float | str | None = None,
    today: date | str | None = None,
) -> Status:
    """Report the size of a network, and the damage that its disruption does.

    Args:
        network: The network, with its disruption.
        theta: The weight of product availability against manufacturer filling, from 0 to 1. With
            a horizon and money or sales, the default is 0.
        cascade: Whether a supplier that lacks its own inputs stops too. With units it always does.
        horizon: Days to look ahead. The result then says who stops when, and what that costs.
        until: The day until which to look ahead, in place of `horizon`.
        since: A day. The result then says what has changed after it, and what that did to the loss.
        manufacturer: An id or name. The result then says what that one lacks and from whom, and
            its lists are about it alone. The counts and shares stay the network's.
        part: The name of any item. The result then shows how its use and cover were derived.
        by: "part", or an attribute of the items. The loss over the horizon is then summed by it.
        ration: Whether to add the least loss if scarce parts go to what earns most.
        spread: For the range and the calls: the share, such as 0.5 or "50%", by which each single
            time may be off.
        today: Day 0, such as "2027-03-01". By default it is RSS_TODAY, or else the machine's date.
    """
    network = as_of(network, today)
    objective = Objective.of(network, theta, cascade, horizon, until)
    since_day = day_to_compare_with(since, today_of(network))
    details = StatusDetails(manufacturer, part, by, ration, since_day, spread=spread)
    return status_of(network, objective, details)


def status_of(
    network: SupplyNetwork, objective: Objective, details: StatusDetails | None = None
) -> Status:
    """Return the status for an objective that is settled already. The network may be a part."""
    details = (details or StatusDetails()).checked(network, objective)
    timed = objective.network_for(network)  # what the days are worked out on
    days = objective.days(timed)
    now = evaluate(timed, objective, days)
    today = _today(network, objective, now)
    result = _counts_and_shares(network, objective, today, now.metrics)
    if objective.cascade:
        result = _with_knock_on(result, network, today)
    if objective.cascade and details.has_chains:
        result = replace(result, chains=_first_links(network, today))
    if now.outage is not None:
        result = replace(result, horizon=objective.horizon, theta=objective.theta)
        result = _with_forecast(result, timed, days, now.outage, details)
        result = replace(
            result, missing=missing_values(network, {"recovery_days": network.disrupted})
        )
        result = _with_calendar(result, network, objective, details)
        result = _with_range(result, timed, objective, days, details)
    if network.has_tiers and not network.has_units:  # units have no figures without the cascade
        result = _with_other_figures(result, network, objective)
    if details.part is not None:
        result = replace(result, part=working_of(timed, days, now.outage, details.part))
    if details.manufacturer is not None:
        lacks = describe(network, objective, details.manufacturer, today, now.outage)
        result = _narrowed_to(result, lacks)
    return with_dates(result, today_of(network)) if result.until else result


def _with_range(
    result: Status,
    network: SupplyNetwork,
    objective: Objective,
    days: Days,
    details: StatusDetails,
) -> Status:
    """Add how sure the loss is, and whom to call."""
    spread = None if details.spread is None else typed_share("spread", details.spread)
    if not details.has_calls:
        return replace(result, range=range_alone(network, objective, days, spread))
    loss_range, calls = range_and_calls(network, objective, days, spread)
    return replace(result, range=loss_range, calls=calls)


def _with_calendar(
    result: Status, network: SupplyNetwork, objective: Objective, details: StatusDetails
) -> Status:
    """Add the dates, the loss so far and the overdue, and the changes if they were asked for."""
    timed = objective.network_for(network)
    notes = [*result.notes, *calendar_notes(timed, objective), *uncertainty_notes(network)]
    if details.since:
        changes = changes_since(network, objective, details.since, details.earlier)
        result = replace(result, since_day=details.since.isoformat(), since=changes)
        if details.earlier is None:
            notes.append(calendar_messages.since_goes_by_the_dates(str(details.since)))
    return replace(result, notes=tuple(notes), **calendar_fields(timed, objective))


def _with_forecast(
    result: Status, network: SupplyNetwork, days: Days, outage: Outage, details: StatusDetails
) -> Status:
    """Add what runs out and who stops within the horizon, and the sums that were asked for."""
    timeline = Timeline.of(network, days, outage)
    parts = ShortParts(network, days, outage, timeline)
    result = replace(
        result,
        outlook=outlook(network, days, outage, timeline),
        shortages=parts.shortages,
        currency=network.currency,
        notes=(*share_notes(network), *unit_notes(network, outage.lost, outage.unsold)),
    )
    if details.manufacturer is not None:
        names = network.manufacturers, network.manufacturer_names
        manufacturer = find_manufacturer(details.manufacturer, *names)
        result = replace(result, shortages=parts.shortages_that_stop(manufacturer))
    if details.by is not None:
        result = replace(result, by=details.by, losses=loss_groups(network, parts, details.by))
    if details.ration:
        rationed = ration(network, days, outage)
        result = replace(
            result,
            rationed_lost_value=rationed.lost_value,
            rationed_lost_units=rationed.lost_units,
            rationing=rationed.periods,
        )
    return result


def figures(network: SupplyNetwork, objective: Objective) -> Figures:
    """Return the damage in short."""
    now = evaluate(objective.network_for(network), objective)
    today = _today(network, objective, now)
    return Figures(
        orphaned_products=int(today.orphaned.sum()),
        unfilled_manufacturers=int(today.unfilled.sum()),
        availability=now.metrics.availability,
        filling=now.metrics.filling,
        objective=now.metrics.objective,
        lost_days=now.metrics.lost_days,
        lost_value=now.metrics.lost_value,
        lost_units=now.metrics.lost_units,
    )


def _today(network: SupplyNetwork, objective: Objective, now: Evaluation) -> Damage:
    """Return who has no supply today. Over a horizon that differs from who loses days."""
    if objective.horizon is None:
        return now.hit
    return objective.damage(network)


def _counts_and_shares(
    network: SupplyNetwork, objective: Objective, today: Damage, metrics: Metrics
) -> Status:
    """Make a status with the fields that every status has."""
    totals = network.totals
    kind = Status if objective.horizon is None else TimedStatus
    return kind(
        manufacturers=totals.manufacturers,
        products=totals.products,
        suppliers=totals.suppliers,
        supply_edges=totals.supply_edges,
        disrupted=int(network.disrupted.sum()),
        linked_suppliers=int((network.same_firm >= 0).sum()),
        orphaned_products=int(today.orphaned.sum()),
        unfilled_manufacturers=int(today.unfilled.sum()),
        availability=metrics.availability,
        filling=metrics.filling,
        objective=metrics.objective,
        lost_days=metrics.lost_days,
        lost_value=metrics.lost_value,
        lost_units=metrics.lost_units,
        has_units=network.has_units or None,
        recovery_degrees=_recovery_degrees(network, today),
        unfilled=_unfilled(network, today),
        total_product_weight=totals.product_weight,
        total_manufacturer_weight=totals.manufacturer_weight,
    )


def _recovery_degrees(network: SupplyNetwork, today: Damage) -> list[RecoveryDegree]:
    """List the disrupted suppliers of orphaned products, the one with the most of them first."""
    degrees = np.where(network.disrupted, recovery_degrees(network, today), 0)
    highest_first = np.argsort(-degrees, kind="stable")[: np.count_nonzero(degrees)]
    return [
        RecoveryDegree(
            id=network.suppliers[supplier],
            name=network.supplier_names[supplier],
            degree=int(degrees[supplier]),
        )
        for supplier in highest_first.tolist()
    ]


def _unfilled(network: SupplyNetwork, today: Damage) -> list[UnfilledManufacturer]:
    """List the manufacturers with orphaned products, the one with the fewest first."""
    orphaned = np.bincount(network.required_by[today.orphaned], minlength=len(today.unfilled))
    fewest_first = np.argsort(orphaned, kind="stable")
    unfilled = fewest_first[orphaned[fewest_first] > 0]
    rows = [
        UnfilledManufacturer(
            id=network.manufacturers[manufacturer],
            name=network.manufacturer_names[manufacturer],
            orphaned=count,
        )
        for manufacturer, count in zip(unfilled.tolist(), orphaned[unfilled].tolist(), strict=True)
    ]
    if network.has_units:
        for row, is_own in zip(rows, stakes_of(network).is_inner[unfilled].tolist(), strict=True):
            row["own"] = is_own
    return rows


def _first_links(network: SupplyNetwork, today: Damage) -> list[FirstLink]:
    """Say why each manufacturer has stopped, the one with the deepest chain first."""
    direct = direct_damage(network)
    links = []
    for manufacturer, cause in trace(network, today).items():
        via = None
        if cause.depth > 1:
            via = network.manufacturers[network.same_firm[cause.supplier]]
        link = FirstLink(
            id=network.manufacturers[manufacturer],
            manufacturer=network.manufacturer_names[manufacturer],
            direct=bool(direct.unfilled[manufacturer]),
            product=network.products[cause.product],
            supplier=supplier_name(network, cause.supplier),
            via=via,
            cause=supplier_name(network, cause.root),
            depth=cause.depth,
        )
        links.append(link)
    return sorted(links, key=lambda link: (-link["depth"], link["id"]))


def _with_knock_on(result: Status, network: SupplyNetwork, today: Damage) -> Status:
    """Add what only the cascade stops."""
    direct = direct_damage(network)
    stopped = np.flatnonzero(direct.operating & ~today.operating)
    return replace(
        result,
        cascade=True,
        knock_on_suppliers=[network.suppliers[supplier] for supplier in stopped],
        knock_on_products=int((today.orphaned & ~direct.orphaned).sum()),
        knock_on_manufacturers=int((today.unfilled & ~direct.unfilled).sum()),
    )


def _with_other_figures(result: Status, network: SupplyNetwork, objective: Objective) -> Status:
    """Add the figures with the cascade to a status without it, and the other way round."""
    if objective.cascade:
        return replace(result, without_cascade=figures(network, objective.direct))
    return replace(result, with_cascade=figures(network, replace(objective, cascade=True)))


def _narrowed_to(result: Status, manufacturer: Manufacturer) -> Status:
    """Cut the lists of a status down to what concerns one manufacturer."""
    result = replace(
        result,
        manufacturer=manufacturer,
        recovery_degrees=_own_recovery_degrees(manufacturer),
        unfilled=[entry for entry in result.unfilled if entry["id"] == manufacturer.id],
        chains=_chain_from(manufacturer, result.chains),
    )
    if result.horizon is None:
        return result
    return replace(result, outlook=[stop for stop in result.outlook if stop.id == manufacturer.id])


def _own_recovery_degrees(manufacturer: Manufacturer) -> list[RecoveryDegree]:
    """List the recovery degrees that count only this manufacturer's orphaned products."""
    degrees = Counter[SourceState]()
    for lack in manufacturer.lacks:
        is_orphaned = all(source.state != "operating" for source in lack.suppliers)
        if is_orphaned:
            degrees.update(source for source in lack.suppliers if source.state == "disrupted")
    highest_first = sorted(degrees, key=lambda source: (-degrees[source], source.id))
    return [
        RecoveryDegree(id=source.id, name=source.name, degree=degrees[source])
        for source in highest_first
    ]


def _chain_from(manufacturer: Manufacturer, links: list[FirstLink]) -> list[FirstLink]:
    """Follow the links from one manufacturer down to the cause."""
    link_of = {link["id"]: link for link in links}
    chain = []
    stopped: str | None = manufacturer.id
    while stopped is not None and stopped in link_of:
        link = link_of.pop(stopped)
        chain.append(link)
        stopped = link["via"]
    return chain
