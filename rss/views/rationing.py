"""The loss at best, if scarce parts go to what earns most, and what gives way for that.

It is a second figure for a director, and not a production plan. So the view sums: by period, and by
item over the whole horizon. The JSON has each item in each period.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from rss.model.result import sum_of_known
from rss.views.blocks import GAP, Text, View, ViewOptions
from rss.views.phrases import listed, percent
from rss.views.tables import (
    DAYS,
    NAME,
    TEXT,
    AnyColumn,
    TableColumn,
    TypedTable,
    if_known,
    units_column,
)
from rss.wording import counted, days, money, units

if TYPE_CHECKING:
    from rss.analysis.rationing import Amount, RationPeriod
    from rss.analysis.status import Status

_ROWS = 8
_PARTS_SHOWN = 3
_UNRATIONED = "if every line runs until its parts are gone"


def rationing_blocks(status: Status, options: ViewOptions) -> View:
    """Give the rationed loss beside the usual one, and say what to pause for it.

    It begins like this:

        At best, with scarce parts going to what earns most: 3,000 USD (30 units) lost
        That is 4,500 USD (60.0%) less than if every line runs until its parts are gone.
    """
    if not status.lost_value and not status.lost_units:
        yield Text("Nothing is lost, so there is no need to ration.")
        return
    goal = "sells" if status.lost_value is None else "earns"
    at_best = _loss(status.rationed_lost_value, status.rationed_lost_units, status.currency)
    yield Text(f"At best, with scarce parts going to what {goal} most: {at_best}", strong=True)
    gain = _gain(status)
    if gain is None:
        yield Text(f"Rationing gains nothing here: as much is lost {_UNRATIONED}.")
        return
    yield Text(f"That is {gain} less than {_UNRATIONED}.")
    more_units = (status.rationed_lost_units or 0) - (status.lost_units or 0)
    if more_units > 0:
        yield Text(f"It sells {units(more_units)} fewer, to keep the sales that earn more.")

    periods = status.rationing or ()
    if not any(period.pause or period.unsold for period in periods):
        yield Text("Nothing has to pause, if the parts go to where they are needed.")
        return
    top = options.top or _ROWS
    yield GAP
    yield _gives_way_table(periods, top)
    if any(amount.kind == "finished" for period in periods for amount in period.pause):
        yield GAP
        yield _periods_table(periods, top)
    yield Text("This is a best case, not a production plan: it knows no batches or changeovers.")


def _loss(value: float | None, lost_units: float | None, currency: str | None) -> str:
    """Say what is lost, in money, in units or in both."""
    if not value and not lost_units:
        return "nothing is lost"
    if value is None:
        return f"{units(lost_units or 0)} lost"
    if lost_units is None:
        return f"{money(value, currency)} lost"
    return f"{money(value, currency)} ({units(lost_units)}) lost"


def _gain(status: Status) -> str | None:
    """Write what rationing saves, in money or else in units, or return None if that is nothing."""
    saved_value = (status.lost_value or 0) - (status.rationed_lost_value or 0)
    if status.lost_value and saved_value > 0:
        return f"{money(saved_value, status.currency)} ({percent(saved_value / status.lost_value)})"
    saved_units = (status.lost_units or 0) - (status.rationed_lost_units or 0)
    if status.lost_units and saved_units > 0:
        return f"{units(saved_units)} ({percent(saved_units / status.lost_units)})"
    return None


@dataclass
class _ItemTotals:
    """All amounts of one item, or of one group, over the periods."""

    pause: list[Amount] = field(default_factory=list)
    from_stock: list[Amount] = field(default_factory=list)
    unsold: list[Amount] = field(default_factory=list)
    spans: list[tuple[float, float]] = field(default_factory=list)  # in which it gives way

    @property
    def named(self) -> Amount:
        """One of the amounts, which says what all are about."""
        return (self.pause or self.unsold)[0]

    def add_span(self, start: float, end: float) -> None:
        """Add a period, and join it to the last if it follows at once."""
        if self.spans and self.spans[-1][1] >= start:
            start = self.spans.pop()[0]
        self.spans.append((start, end))


def _totals_by_item(periods: Sequence[RationPeriod]) -> list[_ItemTotals]:
    """Gather what gives way. What customers miss comes first, and the own assemblies last."""
    totals: dict[tuple[str, str], _ItemTotals] = defaultdict(_ItemTotals)
    for period in periods:
        for amount in period.pause:
            totals[amount.item, amount.kind].pause.append(amount)
        for amount in period.from_stock:
            totals[amount.item, amount.kind].from_stock.append(amount)
        for amount in period.unsold:
            totals[amount.item, amount.kind].unsold.append(amount)
        for amount in (*period.pause, *period.unsold):
            totals[amount.item, amount.kind].add_span(period.from_day, period.to_day)

    def order(item: _ItemTotals) -> tuple[bool, float, float, float]:
        """Sort by the units unsold, then by those paused, and plants by their days."""
        is_assembly = item.named.kind == "assembly"
        paused_days = sum(amount.days for amount in item.pause)
        return is_assembly, -(_units(item.unsold) or 0), -(_units(item.pause) or 0), -paused_days

    return sorted(totals.values(), key=order)


def _units(amounts: Iterable[Amount]) -> float | None:
    """Add up the units of some amounts, or return None if none has any."""
    return sum_of_known(amount.units for amount in amounts)


def _gives_way_table(periods: Sequence[RationPeriod], top: int) -> TypedTable:
    """List what gives way, summed over the horizon."""
    totals = _totals_by_item(periods)
    shown = totals[:top]
    names = [_name(item.named) for item in shown]
    remarks = [[_remark(item.named)] for item in shown]
    when = [", ".join(_span(*span) for span in item.spans) for item in shown]
    paused_days = [sum(amount.days for amount in item.pause) or None for item in shown]
    columns: list[AnyColumn] = [
        TableColumn("Gives way", NAME, names, remarks),
        TableColumn("In days", TEXT, when),
        *if_known(TableColumn("Days paused", DAYS, paused_days)),
        *units_column("Not built", [_units(item.pause) for item in shown]),
        *units_column("Sold from stock", [_units(item.from_stock) for item in shown]),
        *units_column("Not sold", [_units(item.unsold) for item in shown]),
    ]
    return TypedTable(columns, total=len(totals))


def _name(amount: Amount) -> str:
    """Name an item, or a group by its size and its scarce parts."""
    if amount.items == 1:
        return amount.item
    return f"{counted(amount.items, 'item')} with {listed(amount.parts or [], _PARTS_SHOWN)}"


def _remark(amount: Amount) -> str:
    """Say what a row is about, unless that is one finished item or a plant."""
    if amount.items > 1:
        return f"such as {amount.item}"
    return {"assembly": "assembly", "spare": "as a spare part"}.get(amount.kind, "")


def _span(start: float, end: float) -> str:
    """Write a period as "0-90"."""
    return f"{days(start)}-{days(end)}"


def _periods_table(periods: Sequence[RationPeriod], top: int) -> TypedTable:
    """Sum each period over the finished items, and over the plants."""
    shown = periods[:top]
    built = [_sum_of(period.build, "finished") for period in shown]
    paused = [_sum_of(period.pause, "finished") for period in shown]
    plant_days = [_sum_of(period.pause, "plant") for period in shown]
    from_stock = [_units(period.from_stock) for period in shown]
    columns: list[AnyColumn] = [
        TableColumn("Days", NAME, [_span(period.from_day, period.to_day) for period in shown]),
        *units_column("Finished items built", built),
        *units_column("Not built", paused),
        *units_column("Sold from stock", from_stock),
        *units_column("Not sold", [_units(period.unsold) for period in shown]),
        *if_known(TableColumn("Plant days paused", DAYS, plant_days)),
    ]
    return TypedTable(columns, total=len(periods))


def _sum_of(amounts: Sequence[Amount], kind: str) -> float | None:
    """Add up the amounts of one kind: plants by their days, and others by their units."""
    chosen = [amount for amount in amounts if amount.kind == kind]
    if kind == "plant":
        return sum(amount.days for amount in chosen) or None
    return _units(chosen)
