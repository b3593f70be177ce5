"""How days, money, stops and missing values are written."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from rss.model.columns import COLUMNS
from rss.views.blocks import GAP, Table, Text, View
from rss.wording import amount, counted

if TYPE_CHECKING:
    from rss.analysis.horizon.outlook import Stop
    from rss.model.missing import Missing

_NOISE = 1e-9  # what sums of floats leave over


def days(count: float) -> str:
    """'12', '1,200.5', '0.04'."""
    if _NOISE < abs(count) < 0.1:
        return f"{count:.1g}"
    return f"{round(count, 1) + 0:,.1f}".removesuffix(".0")


def duration(count: float) -> str:
    return f"{days(count)} {'day' if days(count) == '1' else 'days'}"


def money(value: float) -> str:
    """In the data's own currency, which rss does not know."""
    if abs(value) >= 100:
        return f"{value:,.0f}"
    return "0" if abs(value) < _NOISE else "-" * (value < 0) + amount(abs(value))


def loss(value: float | None, lost_days: float) -> str:
    """'1,500 (3 days)', or the days alone."""
    return duration(lost_days) if value is None else f"{money(value)} ({duration(lost_days)})"


def day_cells(counts: Iterable[float | None], unset: str = "-") -> list[str]:
    """A column in which the decimal points line up."""
    texts = [None if count is None else days(count) for count in counts]
    zero = ".0" * any("." in text for text in texts if text)
    return [unset if text is None else text if "." in text else text + zero for text in texts]


def money_column(header: str, values: Iterable[float | None]) -> dict[str, list[str]]:
    """No column at all where there is no money."""
    cells = ["-" if value is None else money(value) for value in values]
    return {header: cells} if set(cells) - {"-"} else {}


def on_day(day: float) -> str:
    return f"on day {days(day)}" if day else "at once"


def first_stop(outlook: Sequence[Stop]) -> str:
    first = min(outlook, key=lambda stop: stop.stops_on)
    verb = "stops" if len(outlook) == 1 else "is the first to stop,"
    return f"{first.label} {verb} {on_day(first.stops_on)}, for lack of {first.product}."


def stops_table(outlook: Sequence[Stop], top: int | None, flags: str = Table.flags) -> Table:
    shown = outlook[:top]
    columns = {
        "Manufacturer": [stop.label for stop in shown],
        "Stops on day": day_cells(stop.stops_on for stop in shown),
        "Days lost": day_cells(stop.lost_days for stop in shown),
        **money_column("Money lost", (stop.lost_value for stop in shown)),
        "For lack of": [stop.product for stop in shown],
    }
    if any(stop.longest_product != stop.product for stop in shown):
        columns["Waits longest for"] = [stop.longest_product for stop in shown]
    return Table.of(columns, len(outlook), flags=flags)


def assumptions(missing: Sequence[Missing]) -> Iterator[Text]:
    """Which values nobody gave, and what stood in for them."""
    yield Text("Not given, and what stood in:" if missing else "No value was missing.")
    for entry in missing:
        among = counted(entry.of, COLUMNS[entry.column].of)
        yield Text(f"{entry.column} for {entry.count:,} of {among}: {entry.stand_in}", indent=1)


def small_print(missing: Sequence[Missing], notes: Iterable[str]) -> View:
    yield from (GAP, *map(Text, notes), *assumptions(missing))
