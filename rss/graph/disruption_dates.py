"""What `disrupt` and `restore` do to the suppliers' dates. `model/stop_dates.py` has the rules."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from rss.graph.disruption_orders import ChangedSupplier, DisruptionOrder, flags_after
from rss.graph.events.entries import Values
from rss.messages import calendar as messages
from rss.model.columns import DATE_COLUMNS
from rss.model.dates import date_of
from rss.model.network import (
    Flags,
    SupplyNetwork,
    as_of,
    changed_dates,
    has_calendar,
    stop_dates_of,
    supplier_positions,
)
from rss.model.stop_dates import StopDates


class DatesChange(NamedTuple):
    """One supplier's dates on both sides of a change."""

    before: StopDates
    after: StopDates

    @property
    def day(self) -> float | None:
        """The day of the stop if it is down afterwards, or else that of the restart."""
        return self.after.stopped_on if self.after.is_down else self.after.back_on


class Dating:
    """Works out the dates that one order changes."""

    def __init__(
        self, order: DisruptionOrder, suppliers: SupplyNetwork, warn: Callable[[str], None]
    ) -> None:
        """Take the order, and all suppliers with the flags and the dates that they have so far."""
        self._order = order
        self._network = as_of(suppliers, order.today)
        self._position = supplier_positions(suppliers)
        self._warn = warn

    def changes(
        self,
        chosen: Sequence[str],
        changed: Sequence[ChangedSupplier],
        values: Mapping[str, Values],
    ) -> dict[str, DatesChange]:
        """Return the changes by the supplier's id. Raise InputError if a date cannot be true.

        Args:
            chosen: The ids that the order means.
            changed: The suppliers whose flag changes.
            values: What the order and its survey set, by id.
        """
        network, position = self._network, self._position
        down = flags_after(network, changed)
        news = {position[key]: own for key, own in values.items() if key in position}
        if not self._order.stop:
            news = self._restarts([position[key] for key in chosen if key in position], news)
        after = (
            self._afresh(down, news)
            if self._starts_afresh(down)
            else changed_dates(network, down, news)
        )
        changes = {
            at: DatesChange(stop_dates_of(network, at), dates) for at, dates in after.items()
        }
        self._warn_of_surprises(changes, news)
        return {network.suppliers[at]: change for at, change in changes.items()}

    def _restarts(self, chosen: list[int], listed: Mapping[int, Values]) -> dict[int, Values]:
        """Give the day of the restart to those whose stop has a date and has not ended before."""
        network = self._network
        dates = {supplier: stop_dates_of(network, supplier) for supplier in chosen}
        undated = [at for at, own in dates.items() if own.is_down and own.stopped_on is None]
        if undated and self._order.on:
            self._warn(messages.restart_has_no_stop([network.supplier_names[at] for at in undated]))
        restarts = {}
        for at, own in dates.items():
            # A suspect that is restored with no day has never stopped.
            has_stopped = network.chance[at] == 1 or self._order.on or at in listed
            if own.stopped_on and not own.ended_stop and has_stopped:
                restarts[at] = {"back_on": self._day_of_restart(listed.get(at, {}))}
        return restarts

    def _day_of_restart(self, listed: Values) -> float:
        """Return the order's day, or else the list's. One after today was only an expectation."""
        order = self._order
        if order.on:
            return float(order.on.toordinal())
        today = float(order.today.toordinal())
        return min(listed.get("back_on", today), today)

    def _starts_afresh(self, down: Flags) -> bool:
        """Tell whether `clear` ends the event. It does not if a stop that has a date goes on."""
        network, order = self._network, self._order
        goes_on = down & network.disrupted & network.is_given("stopped_on")
        return order.clear and not order.keeps_gone and not (goes_on.any() and order.on is None)

    def _afresh(self, down: Flags, news: Mapping[int, Values]) -> dict[int, StopDates]:
        """Take all dates away, and give only those that the order brings."""
        network = self._network
        if has_calendar(network):
            self._warn(messages.clear_forgets_the_dates())
        has_dates = network.is_given("stopped_on") | network.is_given("back_on")
        has_dates |= np.array([key in network.history.stops for key in network.suppliers], bool)
        cleared = {at: StopDates(bool(down[at])) for at in np.flatnonzero(has_dates).tolist()}
        blank = network.replace(history=None, **dict.fromkeys(["disrupted", *DATE_COLUMNS]))
        return cleared | changed_dates(blank, down, news)

    def _warn_of_surprises(
        self, changes: Mapping[int, DatesChange], news: Mapping[int, Values]
    ) -> None:
        """Name the stops that get another date, and say from when new `recovery_days` count."""
        network, order = self._network, self._order
        names = network.supplier_names
        moved = [
            names[at]
            for at, (before, after) in changes.items()
            if before.is_down and before.stopped_on not in (None, after.stopped_on)
        ]
        if moved and order.on and not order.clear:
            self._warn(messages.stop_gets_another_date(moved, str(order.on)))
        for at, own in news.items():
            stopped_on = (
                changes[at].after if at in changes else stop_dates_of(network, at)
            ).stopped_on
            is_an_answer = "recovery_days" in own and not own.keys() & DATE_COLUMNS
            if is_an_answer and stopped_on and stopped_on < order.today.toordinal():
                back_on = date_of(min(stopped_on + own["recovery_days"], date.max.toordinal()))
                self._warn(
                    messages.recovery_days_count_from_the_stop(
                        names[at], str(date_of(stopped_on)), str(back_on)
                    )
                )
                return
