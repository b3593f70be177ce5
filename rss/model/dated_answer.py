"""What the calendar adds to an answer: its dates, the loss so far, the overdue, and notes."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import TypedDict

import numpy as np

from rss.messages import calendar as messages
from rss.messages.message import Message
from rss.model.event import overdue_suppliers
from rss.model.needs import all_deliveries
from rss.model.network import Flags, SupplyNetwork, today_of
from rss.model.objective import Objective
from rss.model.plan import Overdue, Plan
from rss.model.result import Value, with_dates
from rss.model.stakes import stakes_of
from rss.model.usage import known_cover


class CalendarFields(TypedDict, total=False):
    """The fields that a `Status` and a `Plan` have for the calendar."""

    today: str
    until: str
    lost_so_far: float | None
    lost_units_so_far: float | None
    overdue: tuple[Overdue, ...]


def calendar_fields(network: SupplyNetwork, objective: Objective) -> CalendarFields:
    """Return those of the fields that apply. With no horizon and no dates, none does."""
    if objective.horizon is None:
        return {}
    today = today_of(network)
    past = objective.past(network)
    fields = CalendarFields()
    if past or objective.wants_dates or network.shipments:
        fields["today"] = today.isoformat()
    if past or objective.wants_dates:
        fields["until"] = (today + timedelta(days=int(objective.horizon))).isoformat()
    if past:
        fields["overdue"] = overdue_suppliers(network)
    if past and past.is_known:
        stakes = stakes_of(network)
        fields["lost_so_far"] = stakes.lost_value(past.lost, past.unsold)
        fields["lost_units_so_far"] = stakes.lost_units(past.unsold)
    return fields


def calendar_notes(network: SupplyNetwork, objective: Objective) -> Iterator[Message]:
    """Say which dates an answer over a horizon lacks or leaves out, and what it assumes instead."""
    if objective.horizon is None:
        return
    has_stop = network.is_given("stopped_on")
    without_restart = has_stop & ~network.disrupted & ~network.is_given("back_on")
    if without_restart.any():
        yield messages.stop_dates_of_operating_suppliers(_names(network, without_restart))
    past = objective.past(network)
    if past is None:
        return
    undated = network.disrupted & ~has_stop
    if undated.any():
        yield messages.stops_have_no_date(_names(network, undated))
    if not past.is_known:
        yield messages.loss_so_far_is_unknown()
    elif past.counted_late.any():
        parts = {network.products[product] for product in np.flatnonzero(past.counted_late)}
        yield messages.stock_was_counted_after_the_stop(sorted(parts))
    awaited = set(network.shipments)
    arrived = [
        delivery
        for delivery in all_deliveries(network)
        if delivery.day < 0
        and delivery.shipment in awaited
        and network.disrupted[delivery.supplier]
    ]
    if arrived:
        yield messages.shipments_are_taken_to_have_arrived(len(arrived))


def _names(network: SupplyNetwork, suppliers: Flags) -> list[str]:
    """Name the flagged suppliers."""
    return [network.supplier_names[supplier] for supplier in np.flatnonzero(suppliers).tolist()]


def cover_today(network: SupplyNetwork, objective: Objective, product: int) -> float | None:
    """Return what `known_cover` does, but brought forward to today if the answer is."""
    cover = known_cover(network, product)
    past = objective.past(network)
    if cover is None or past is None:
        return cover
    return past.needs.products.cover.item(product)


def with_dates_of(plan: Plan, value: Value) -> Value:
    """Return a plan, or something that was worked out for it, with dates if the plan has them."""
    if plan.today is None or plan.until is None:
        return value
    return with_dates(value, date.fromisoformat(plan.today))


def days_passed(plan: Plan, today: date) -> int:
    """Count the days since a plan was made. For one without dates, every day is its day 0."""
    if plan.today is None or plan.until is None:
        return 0
    return max((today - date.fromisoformat(plan.today)).days, 0)
