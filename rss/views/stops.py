"""What every answer over a horizon says: who stops when, and which values were assumed.

An outlook is a list of stops, worst first, with one for each manufacturer that loses any time. A
status has one outlook. The reasons of a schedule have two: with no help, and with the plan.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from rss.model.columns import COLUMNS
from rss.views.blocks import GAP, Text, View, texts
from rss.views.phrases import days
from rss.views.tables import DAYS, MONEY, NAME, TEXT, AnyColumn, TableColumn, TypedTable, if_known
from rss.wording import counted

if TYPE_CHECKING:
    from rss.analysis.outlook import Stop
    from rss.analysis.reasons.results import Reasons
    from rss.model.plan import Missing


class PairedStop(NamedTuple):
    """A manufacturer's stop with no help, and what a plan leaves of it, if anything."""

    before: Stop
    after: Stop | None


def stops_table(
    outlook: Sequence[Stop],
    top: int | None,
    flags: str = TypedTable.flags,
    in_short: bool = False,
) -> TypedTable:
    """List the first manufacturers that stop, with the day, the loss and the part that is lacking.

    Args:
        outlook: The stops, worst first.
        top: How many to list. None lists all.
        flags: The terminal's ways to see the others.
        in_short: Whether to leave out the part that a manufacturer waits for longest.
    """
    shown = outlook[:top]
    columns: list[AnyColumn] = [
        TableColumn("Manufacturer", NAME, [stop.label for stop in shown]),
        TableColumn("Stops on day", DAYS, [stop.stops_on for stop in shown]),
        TableColumn("Days lost", DAYS, [stop.lost_days for stop in shown]),
        *if_known(TableColumn("Money lost", MONEY, [stop.lost_value for stop in shown])),
        TableColumn("For lack of", TEXT, [stop.product for stop in shown]),
    ]
    if not in_short and any(stop.longest_product != stop.product for stop in shown):
        longest = [stop.longest_product for stop in shown]
        columns.append(TableColumn("Waits longest for", TEXT, longest))
    return TypedTable(columns, [stop.id for stop in shown], len(outlook), flags)


def paired_stops(reasons: Reasons) -> list[PairedStop]:
    """Pair each stop with no help, worst first, with what the plan leaves of it."""
    left_by_plan = {stop.id: stop for stop in reasons.outlook}
    return [PairedStop(stop, left_by_plan.get(stop.id)) for stop in reasons.outlook_before]


def first_stop_day(outlook: Sequence[Stop]) -> float | None:
    """Return the day on which the first manufacturer stops, or None if none does."""
    return min((stop.stops_on for stop in outlook), default=None)


def first_stop(outlook: Sequence[Stop]) -> str:
    """Say who stops first, when, and for lack of what. The outlook must not be empty."""
    first = min(outlook, key=lambda stop: stop.stops_on)
    verb = "stops" if len(outlook) == 1 else "is the first to stop,"
    return f"{first.label} {verb} {_on_day(first.stops_on)}, for lack of {first.product}."


def still_stopping(outlook: Sequence[Stop]) -> str:
    """Say how many stop in spite of a plan. If any do, this is a heading, with no full stop."""
    if not outlook:
        return "With the plan, no manufacturer stops."
    who = counted(len(outlook), "manufacturer still stops", "manufacturers still stop")
    return f"With the plan, {who}"


def first_stops(reasons: Reasons) -> list[str]:
    """Say when the first manufacturer stops with no help, and when with the plan."""
    if not reasons.outlook_before:
        return []
    unaided = f"With no help, {first_stop(reasons.outlook_before)}"
    if not reasons.suppliers:
        return [unaided]
    first_day = first_stop_day(reasons.outlook)
    if first_day is None:
        return [unaided, still_stopping(reasons.outlook)]
    return [unaided, f"{still_stopping(reasons.outlook)}, starting {_on_day(first_day)}."]


def assumptions(missing: Sequence[Missing]) -> Iterator[Text]:
    """Say which values nobody gave, and what stood in for them.

    For example:

        Not given, and what stood in:
          stock_days for 1 of 15 products: 0
    """
    yield Text("Not given, and what stood in:" if missing else "No value was missing.")
    for entry in missing:
        among = counted(entry.of, COLUMNS[entry.column].of)
        yield Text(f"{entry.column} for {entry.count:,} of {among}: {entry.stand_in}", indent=1)


def small_print(missing: Sequence[Missing], notes: Iterable[str]) -> View:
    """Close an answer over a horizon with its notes and its assumptions."""
    yield GAP
    yield from texts(notes)
    yield from assumptions(missing)


def _on_day(day: float) -> str:
    """Write "on day 12", or "at once" for day 0."""
    return f"on day {days(day)}" if day else "at once"
