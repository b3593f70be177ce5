"""What every answer over a horizon says: who stops when, and which values were assumed.

An outlook is a list of stops, worst first, with one for each manufacturer that loses any time. A
status has one outlook. The reasons of a schedule have two: with no help, and with the plan.

Where items are sold, a stop has two days: that on which its line stops, and that on which its
finished stock is gone and its customers go short.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from rss.model.columns import COLUMNS
from rss.model.result import sum_of_known
from rss.views.blocks import GAP, Text, View, texts
from rss.views.tables import (
    COUNT,
    DAYS,
    NAME,
    TEXT,
    AnyColumn,
    TableColumn,
    TypedTable,
    money_column,
    units_column,
)
from rss.wording import counted, on_day

if TYPE_CHECKING:
    from rss.analysis.outlook import Stop
    from rss.analysis.reasons.results import Reasons
    from rss.model.plan import Missing

LINE_STOPS = "Line stops on day"
CUSTOMERS_SHORT = "Customers short on day"
WAITING_FOR = "Waiting longest for"
ITEMS_STOPPED = "Items stopped"
MOST_ITEMS_LISTED = 10  # more finished items are summed
_COUNTED_BY_ITEM = ("on_hand", "unit_value")  # the gaps in these columns


class PairedStop(NamedTuple):
    """A manufacturer's stop with no help, and what a plan leaves of it, if anything."""

    before: Stop
    after: Stop | None


class SummedStop(NamedTuple):
    """The stops that wait longest for the same part, as one row."""

    product: str
    items: int
    stops_on: float | None  # the first of their days, as is the next
    customers_short_on: float | None
    lost_value: float | None
    lost_units: float | None


def counts_sales(outlook: Sequence[Stop]) -> bool:
    """Tell whether any of the stops is an item that is sold."""
    return any(stop.lost_units is not None for stop in outlook)


def is_summed(outlook: Sequence[Stop], most_listed: int = MOST_ITEMS_LISTED) -> bool:
    """Tell whether the stops are finished items, and too many to list."""
    return len(outlook) > most_listed and counts_sales(outlook)


def count_short(outlook: Sequence[Stop]) -> int:
    """Count the items whose customers go short."""
    return sum(1 for stop in outlook if stop.lost_units)


def stock_lasts(outlook: Sequence[Stop]) -> bool:
    """Tell whether lines of sold items stop, and yet no sale and no money is lost."""
    loses_anything = any(stop.lost_units or stop.lost_value for stop in outlook)
    return counts_sales(outlook) and not loses_anything


def stops_table(
    outlook: Sequence[Stop],
    top: int | None,
    currency: str | None,
    flags: str = TypedTable.flags,
) -> TypedTable:
    """List the first manufacturers that stop, with the day, the loss and the part that is lacking.

    Many finished items are summed by that part instead.

    Args:
        outlook: The stops, worst first.
        top: How many rows to list. None lists all.
        currency: That of the money, if it is known.
        flags: The terminal's ways to see the others.
    """
    if is_summed(outlook):
        return _summed_table(outlook, top, currency, flags)
    shown = outlook[:top]
    labels = [stop.label for stop in shown]
    columns: list[AnyColumn]
    if counts_sales(outlook):
        rows = [summed(stop.product, [stop]) for stop in shown]
        columns = [TableColumn("Item", NAME, labels), *_days_and_sales_lost(rows, currency)]
    else:
        columns = [
            TableColumn("Manufacturer", NAME, labels),
            TableColumn("Stops on day", DAYS, [stop.stops_on for stop in shown]),
            TableColumn("Days lost", DAYS, [stop.lost_days for stop in shown]),
            *money_column("Money lost", [stop.lost_value for stop in shown], currency),
        ]
    columns.append(TableColumn("For lack of", TEXT, [stop.product for stop in shown]))
    if any(stop.longest_product != stop.product for stop in shown):
        longest = [stop.longest_product for stop in shown]
        columns.append(TableColumn("Waits longest for", TEXT, longest))
    return TypedTable(columns, [stop.id for stop in shown], len(outlook), flags)


def _summed_table(
    outlook: Sequence[Stop], top: int | None, currency: str | None, flags: str
) -> TypedTable:
    """List the first parts that finished items wait for, each with the sum of those items.

    The parts that cost nothing are left out, unless all are such.
    """
    rows = [pair.before for pair in summed_pairs([PairedStop(stop, None) for stop in outlook])]
    rows = [row for row in rows if row.lost_value or row.lost_units] or rows
    shown = rows[:top]
    columns: list[AnyColumn] = [
        TableColumn(WAITING_FOR, NAME, [row.product for row in shown]),
        TableColumn(ITEMS_STOPPED, COUNT, [row.items for row in shown]),
        *_days_and_sales_lost(shown, currency),
    ]
    return TypedTable(columns, total=len(rows), flags=flags)


def _days_and_sales_lost(rows: Sequence[SummedStop], currency: str | None) -> list[AnyColumn]:
    """Give the days on which each row's line stops and its customers go short, and the loss."""
    return [
        TableColumn(LINE_STOPS, DAYS, [row.stops_on for row in rows]),
        TableColumn(CUSTOMERS_SHORT, DAYS, [row.customers_short_on for row in rows]),
        *money_column("Money lost", [row.lost_value for row in rows], currency),
        *units_column("Units lost", [row.lost_units for row in rows]),
    ]


def summed(product: str, stops: Sequence[Stop]) -> SummedStop:
    """Sum stops into one row, under the name of a part."""
    return SummedStop(
        product=product,
        items=len(stops),
        stops_on=first_stop_day(stops),
        customers_short_on=first_short_day(stops),
        lost_value=sum_of_known([stop.lost_value for stop in stops]),
        lost_units=sum_of_known([stop.lost_units for stop in stops]),
    )


class SummedPair(NamedTuple):
    """The stops for lack of one part with no help, and what a plan leaves of those same stops."""

    before: SummedStop
    after: SummedStop


def summed_pairs(pairs: Iterable[PairedStop]) -> list[SummedPair]:
    """Sum stops by the part that they wait longest for with no help, the greatest loss first."""
    by_part: dict[str, list[PairedStop]] = defaultdict(list)
    for pair in pairs:
        by_part[pair.before.longest_product].append(pair)
    rows = []
    for part, group in by_part.items():
        before = summed(part, [pair.before for pair in group])
        after = summed(part, [pair.after for pair in group if pair.after])
        rows.append(SummedPair(before, after))
    return sorted(
        rows, key=lambda row: (-(row.before.lost_value or 0), -(row.before.lost_units or 0))
    )


def paired_stops(reasons: Reasons) -> list[PairedStop]:
    """Pair each stop with no help, worst first, with what the plan leaves of it."""
    left_by_plan = {stop.id: stop for stop in reasons.outlook}
    return [PairedStop(stop, left_by_plan.get(stop.id)) for stop in reasons.outlook_before]


def first_stop_day(outlook: Sequence[Stop]) -> float | None:
    """Return the day on which the first manufacturer stops, or None if none does."""
    # A spare part that is only bought has no line, and so loses no days.
    return min((stop.stops_on for stop in outlook if stop.lost_days), default=None)


def first_short_day(outlook: Sequence[Stop]) -> float | None:
    """Return the day on which the first customers go short, or None if none do."""
    short_days = [stop.customers_short_on for stop in outlook]
    return min((day for day in short_days if day is not None), default=None)


def first_days(outlook: Sequence[Stop]) -> str:
    """Say when the first line stops and when customers first go short, to follow "the".

    The outlook must not be empty.
    """
    stop_day, short_day = first_stop_day(outlook), first_short_day(outlook)
    if stop_day is None:
        return f"lines keep running, but customers first go short {on_day(short_day or 0)}"
    line_stops = f"first line stops {on_day(stop_day)}"
    if short_day is not None:
        return f"{line_stops}, and customers first go short {on_day(short_day)}"
    return f"{line_stops}, but no customer goes short" if counts_sales(outlook) else line_stops


def first_stop(outlook: Sequence[Stop]) -> str:
    """Say who stops first, when, and for lack of what. The outlook must not be empty."""
    first = min(outlook, key=lambda stop: stop.stops_on)
    verb = "stops" if len(outlook) == 1 else "is the first to stop,"
    return f"{first.label} {verb} {on_day(first.stops_on)}, for lack of {first.product}."


def still_stopping(outlook: Sequence[Stop]) -> str:
    """Say how many stop in spite of a plan. If any do, this is a heading, with no full stop."""
    if not outlook:
        return "With the plan, no manufacturer stops."
    if stock_lasts(outlook):
        lines = counted(len(outlook), "line still stops", "lines still stop")
        return f"With the plan, {lines}, but finished stock lasts"
    if count_short(outlook):
        short = counted(count_short(outlook), "item")
        return f"With the plan, the customers of {short} still go short"
    who = counted(len(outlook), "manufacturer still stops", "manufacturers still stop")
    return f"With the plan, {who}"


def first_stops(reasons: Reasons) -> list[str]:
    """Say when the first manufacturer stops with no help, and when with the plan."""
    if not reasons.outlook_before:
        return []
    if counts_sales(reasons.outlook_before):
        return _first_stops_of_sales(reasons)
    unaided = f"With no help, {first_stop(reasons.outlook_before)}"
    if not reasons.suppliers:
        return [unaided]
    first_day = first_stop_day(reasons.outlook)
    if first_day is None:
        return [unaided, still_stopping(reasons.outlook)]
    return [unaided, f"{still_stopping(reasons.outlook)}, starting {on_day(first_day)}."]


def _first_stops_of_sales(reasons: Reasons) -> list[str]:
    """Say when the first line stops and customers first go short, with and without the plan."""
    unaided = first_days(reasons.outlook_before)
    sentences = [f"With no help, the {unaided}."]
    if reasons.suppliers and reasons.outlook:
        aided = first_days(reasons.outlook)
        is_same = aided == unaided
        sentences.append(
            "The plan does not delay that." if is_same else f"With the plan, the {aided}."
        )
    elif reasons.suppliers:
        sentences.append("With the plan, no customer goes short.")
    return sentences


def main_gaps(missing: Sequence[Missing]) -> list[Missing]:
    """Return the gaps that shape an answer. Capacities are left out, as hardly anyone has them."""
    return [entry for entry in missing if entry.column != "capacity_share"]


def assumptions(missing: Sequence[Missing]) -> Iterator[Text]:
    """Say which values nobody gave, and what stood in for them.

    For example:

        Not given, and what stood in:
          stock_days for 1 of 15 products: 0
    """
    yield Text("Not given, and what stood in:" if missing else "No value was missing.")
    for entry in missing:
        kind = "item" if entry.column in _COUNTED_BY_ITEM else COLUMNS[entry.column].of
        among = counted(entry.of, kind)
        yield Text(f"{entry.column} for {entry.count:,} of {among}: {entry.stand_in}", indent=1)


def day_zero(today: str | None) -> list[str]:
    """Say in one sentence from which date the days count, or in none if no date matters."""
    return [f"Day 0 is {today}."] if today else []


def small_print(missing: Sequence[Missing], notes: Iterable[str]) -> View:
    """Close an answer over a horizon with its notes and its assumptions."""
    yield GAP
    yield from texts(notes)
    yield from assumptions(missing)
