"""Today's network with the facts of an earlier day, all of them or only some.

`changes.py` weighs a change by the difference between two such networks.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from rss.messages import calendar as messages
from rss.model.counts import (
    Counted,
    latest_counts,
    latest_rows,
    possible_keys,
    product_keys,
    stock_left_out,
)
from rss.model.dates import date_of
from rss.model.event import Event, are_overdue, expected_days
from rss.model.gaps import stops_of
from rss.model.history import BEFORE_ANY_EVENT, STOCK_COLUMNS, History, Span, StockCount, StockKey
from rss.model.items import Items
from rss.model.network import (
    Flags,
    SupplyNetwork,
    given_with,
    stop_dates_of,
    supplier_at,
    supplier_positions,
    today_of,
)
from rss.model.stop_dates import StopDates


class Fact(NamedTuple):
    """Something that differs between two days. The fields are those of a `LossChange`."""

    kind: str
    id: str | None
    name: str
    what: str


def rewound(network: SupplyNetwork, day: date) -> SupplyNetwork:
    """Return a network without the stops, restarts and counts that are dated after a day.

    A supplier that has come back since is expected after its `recovery_days`, if it has any.
    """
    last = day.toordinal()
    states = {}
    for supplier, spans in stops_of(network).items():
        dates = stop_dates_of(network, supplier)
        begun = [span for span in spans if span.start <= last]
        if dates.is_down and (dates.stopped_on is None or dates.stopped_on <= last):
            states[supplier] = dates
        elif begun and begun[-1].end > last:
            has_days = network.is_given("recovery_days")[supplier]
            *earlier, (start, end) = begun
            states[supplier] = StopDates(True, start, None if has_days else end, tuple(earlier))
        else:
            states[supplier] = StopDates(earlier=tuple(begun))

    counts = _all_counts(network)
    first_days: dict[tuple[str, StockKey], int] = {}
    for count in counts:
        for key, counted_on in zip(count.keys, count.days.tolist(), strict=True):
            first_days[count.column, key] = min(
                counted_on, first_days.get((count.column, key), counted_on)
            )
    known = []
    for count in counts:  # stock that was first counted later has no other value
        firsts = np.array([first_days[count.column, key] for key in count.keys])
        known.append(count.only((count.days <= last) | (count.days == firsts)))
    return _with_counts(_with_states(network, states), known)


def _all_counts(network: SupplyNetwork) -> list[StockCount]:
    """Return a network's counts, and last of all its present stock with its days."""
    return [*network.history.counts, *latest_counts(network)]


def _with_states(network: SupplyNetwork, states: dict[int, StopDates]) -> SupplyNetwork:
    """Return a network in which some suppliers have other flags and dates."""
    values = {
        supplier: {"disrupted": float(dates.is_down), **dates.values}
        for supplier, dates in states.items()
    }
    earlier = {network.suppliers[supplier]: dates.earlier for supplier, dates in states.items()}
    stops = {key: spans for key, spans in {**network.history.stops, **earlier}.items() if spans}
    history = replace(network.history, stops=stops)
    return network.replace(given=given_with(network, values), history=history)


def _with_counts(network: SupplyNetwork, counts: Sequence[StockCount]) -> SupplyNetwork:
    """Return a network with other counts, and with the stock that the latest of them found."""
    latest = {stock: row.value for stock, row in latest_rows(counts).items()}
    with_stock = [key for (_, key), value in latest.items() if not math.isnan(value)]
    items = _with_rows_for(network.items, [part for part, plant in with_stock if plant is None])
    keys = product_keys(network)
    given = dict(network.given)
    of_items = dict(items.given)
    for column in STOCK_COLUMNS:
        given[column] = np.array([latest.get((column, key), np.nan) for key in keys])
        of_items[column] = np.array(
            [latest.get((column, (key, None)), np.nan) for key in items.ids]
        )
    history = replace(network.history, counts=tuple(counts))
    return network.replace(given=given, items=replace(items, given=of_items), history=history)


def _with_rows_for(items: Items, ids: Sequence[str]) -> Items:
    """Return the items with an empty row for each of the ids that has none."""
    all_ids = tuple(dict.fromkeys([*items.ids, *ids]))
    added = len(all_ids) - len(items)
    nothing = (None,) * added
    return Items(
        all_ids,
        {name: np.append(values, [np.nan] * added) for name, values in items.given.items()},
        items.units + nothing,
        {name: (*values, *nothing) for name, values in items.attributes.items()},
    )


class FactMixer:
    """Makes today's network with the first facts as they are now, and the others as they were.

    Attributes:
        facts: All that differ: the suppliers, then the shipments, then the parts that were counted.
    """

    def __init__(self, then: SupplyNetwork, now: SupplyNetwork) -> None:
        """Compare two networks, each of which is seen on its own day."""
        self._then = then
        self._now = now
        self.facts: list[Fact] = []
        self._foreseen: list[tuple[int, StopDates]] = []  # one for each supplier's fact
        self._shares_then: list[dict[str, float | None]] = []  # and its `output_share`
        self._compare_suppliers()
        self._shipments_at = -1
        if self._have_other_shipments():
            self._shipments_at = len(self.facts)
            self.facts.append(
                Fact("shipments", None, "The shipments", messages.since_shipments_changed())
            )
        self._old_counts = _all_counts(then)
        self._new_counts = _all_counts(now)
        if now.history.is_live:  # the graph has forgotten its earlier stock
            left_out = stock_left_out(self._old_counts, now, today_of(now).toordinal())
            self._new_counts = [*self._old_counts, *left_out, *self._new_counts]
        self._count_at: dict[tuple[str, StockKey], int] = {}  # the position of its part's fact
        self._compare_counts()

    def with_the_first(self, applied: int) -> SupplyNetwork:
        """Return today's network with so many of the facts as they are now."""
        states = dict(self._foreseen[applied:])
        network = _with_states(self._now, states)
        # Each of these has its expected day as a date, or has none.
        unknown = dict.fromkeys(["recovery_days", "recovery_days_spread", "back_on_spread"])
        shares = self._shares_then[applied:]
        values = {supplier: unknown | share for supplier, share in zip(states, shares, strict=True)}
        network = network.replace(given=given_with(network, values))
        if applied <= self._shipments_at:
            history = replace(network.history, shipment_lists=self._then.history.shipment_lists)
            network = network.replace(shipments=self._then.shipments, history=history)

        def is_old(count: StockCount) -> Flags:
            """Flag the rows of a count that are about stock whose fact is not applied yet."""
            at = [self._count_at.get((count.column, key), -1) for key in count.keys]
            return np.array(at, np.int64) >= applied

        if not self._count_at:
            return network.replace(history=replace(network.history, counts=tuple(self._new_counts)))
        old = [count.only(is_old(count)) for count in self._old_counts]
        return _with_counts(
            network, old + [count.only(~is_old(count)) for count in self._new_counts]
        )

    def _compare_suppliers(self) -> None:
        """Add a fact for each supplier whose stops are not as they were foreseen."""
        then, now = self._then, self._now
        position = supplier_positions(now)
        stopped_then = [each for each in stops_of(then) if then.suppliers[each] in position]
        position_then = {position[then.suppliers[each]]: each for each in stopped_then}
        day_then = today_of(then).toordinal()
        today = today_of(now).toordinal()
        said = expected_days(then), expected_days(now)
        assumed_then = Event.of(then).recovery_days + day_then
        is_overdue = are_overdue(now)
        for supplier in sorted({*stops_of(now), *position_then}):
            old = StopDates()
            foreseen = old
            old_share = 0.0
            if supplier in position_then:
                at = position_then[supplier]
                old_share = then.output_share.item(at)
                old = _with_expected_day(stop_dates_of(then, at), said[0].item(at))
                foreseen = _as_foreseen(old, day_then, assumed_then.item(at), today)
            new = _with_expected_day(stop_dates_of(now, supplier), said[1].item(supplier))
            what = _what_changed(old, new, today, bool(is_overdue[supplier]))
            if what is None and now.output_share[supplier] != old_share:
                what = messages.since_its_output_changed(now.output_share.item(supplier), old_share)
            if what:
                self.facts.append(Fact("supplier", *supplier_at(now, supplier), what))
                self._foreseen.append((supplier, foreseen))
                self._shares_then.append({"output_share": old_share or None})

    def _have_other_shipments(self) -> bool:
        """Tell whether the shipments, or the day of their list, differ."""
        then, now = self._then, self._now
        if Counter(then.shipments) != Counter(now.shipments):
            return True
        return bool(now.shipments) and _day_listed(then.history) != _day_listed(now.history)

    def _compare_counts(self) -> None:
        """Add a fact for each part of which some stock has another latest count."""
        old = latest_rows(self._old_counts)
        in_both = possible_keys(self._then) & possible_keys(self._now)
        by_part: dict[str, list[tuple[str, StockKey]]] = {}
        day_of: dict[str, int] = {}
        for place, new in latest_rows(self._new_counts).items():
            _, key = place
            if key in in_both and _is_another_count(old.get(place), new):
                part, _ = key
                by_part.setdefault(part, []).append(place)
                day_of[part] = max(new.day, day_of.get(part, new.day))
        for part, places in by_part.items():
            self._count_at |= dict.fromkeys(places, len(self.facts))
            has_a_day = day_of[part] > BEFORE_ANY_EVENT
            what = messages.since_it_was_counted(_written(day_of[part]) if has_a_day else None)
            self.facts.append(Fact("count", part, part, what))


def _day_listed(history: History) -> date | None:
    """Return the day of the latest list of shipments, if there is one."""
    return history.shipment_lists[-1].day if history.shipment_lists else None


def _is_another_count(old: Counted | None, new: Counted) -> bool:
    """Tell whether a stock's latest count differs from the one that it had, if it had any."""
    if old is None or math.isnan(old.value):
        return not math.isnan(new.value)
    return old != new


def _with_expected_day(dates: StopDates, expected: float) -> StopDates:
    """Bring dates into one form: a stop that is over is an earlier one, and a return is a date."""
    if dates.is_down:
        return replace(dates, back_on=expected if math.isfinite(expected) else None)
    return StopDates(earlier=(*dates.earlier, *filter(None, [dates.ended_stop])))


def _as_foreseen(old: StopDates, day_then: int, assumed_back: float, today: int) -> StopDates:
    """Return the dates that a supplier would have today, had all gone as was assumed then."""
    if not old.is_down:
        return old
    stopped_on = old.stopped_on or day_then
    if assumed_back < today:
        return StopDates(earlier=(*old.earlier, Span(stopped_on, assumed_back)))
    back_on = assumed_back if math.isfinite(assumed_back) else None
    return StopDates(True, stopped_on, back_on, old.earlier)


def _what_changed(old: StopDates, new: StopDates, today: int, is_overdue: bool) -> str | None:
    """Say how a supplier's stops differ from the earlier ones, or return None if they do not."""
    if not new.is_down:
        return _what_ended(old, new)
    is_again = len(new.earlier) > len(old.earlier) or (bool(new.earlier) and not old.is_down)
    if is_again or not old.is_down:
        stop = str(date_of(new.stopped_on or today))
        return messages.since_it_stopped(stop, _written(new.back_on), is_again)
    if new.stopped_on is None:
        return messages.since_it_has_no_date()
    if is_overdue:
        return messages.since_it_is_overdue(_written(new.back_on))
    if new.back_on is not None and new.back_on < today:
        return messages.since_its_range_has_shrunk()
    if new.back_on != old.back_on:
        return messages.since_it_has_answered(_written(new.back_on), _written(old.back_on))
    return None if new == old else messages.since_its_dates_changed()


def _what_ended(old: StopDates, new: StopDates) -> str | None:
    """Do as `_what_changed` for a supplier that operates today."""
    latest = new.earlier[-1] if len(new.earlier) > len(old.earlier) else None
    if old.is_down:
        return messages.since_it_came_back(
            _written(latest.end if latest else None), _written(old.back_on)
        )
    if latest:
        return messages.since_it_was_down(*(str(date_of(day)) for day in latest))
    return None if new == old else messages.since_its_dates_changed()


def _written(day_number: float | None) -> str | None:
    """Write a day number as its date. One beyond any calendar is no date."""
    if day_number is None or day_number > date.max.toordinal():
        return None
    return str(date_of(day_number))
