"""The report's table of what stops with no help, and what a plan changes about that.

A cell such as "18 → 2" gives the value with no help and with the plan. What no longer stops loses
0, and has "no stop" for its day.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rss.views.stops import (
    CUSTOMERS_SHORT,
    ITEMS_STOPPED,
    LINE_STOPS,
    WAITING_FOR,
    PairedStop,
    SummedPair,
    counts_sales,
    is_summed,
    paired_stops,
    summed,
    summed_pairs,
)
from rss.views.tables import (
    COUNT,
    MONEY,
    NAME,
    SHORT_DAYS,
    TEXT,
    UNITS,
    AnyColumn,
    BeforeAndAfter,
    TableColumn,
    TypedTable,
    change_in,
    if_known,
    with_currency,
)

if TYPE_CHECKING:
    from rss.analysis.reasons.results import Reasons

_Change = BeforeAndAfter[float] | None


def stops_compared(reasons: Reasons, top: int, currency: str | None) -> TypedTable | None:
    """List the worst stops with no help, or sum many finished items. None if nothing stops."""
    pairs = paired_stops(reasons)
    if not pairs:
        return None
    if is_summed(reasons.outlook_before):
        return _summed_table(summed_pairs(pairs), top, currency)

    shown = pairs[:top]
    labels = [pair.before.label for pair in shown]
    rows = [_as_sum(pair) for pair in shown]
    columns: list[AnyColumn]
    if counts_sales(reasons.outlook_before):
        columns = [TableColumn("Item", NAME, labels), *_sales_columns(rows, currency)]
    else:
        lost_days = [
            _loss(before.lost_days, after.lost_days if after else 0) for before, after in shown
        ]
        columns = [
            TableColumn("Manufacturer", NAME, labels),
            *_money_column(rows, currency),
            TableColumn("Days lost", change_in(SHORT_DAYS), lost_days),
            _stop_day_column("Stops on day", rows),
        ]
    parts = [
        BeforeAndAfter(before.product, after.product if after else None) for before, after in shown
    ]
    columns.append(TableColumn("For lack of", change_in(TEXT), parts))
    return TypedTable(columns, [pair.before.id for pair in shown], len(pairs))


def _summed_table(rows: Sequence[SummedPair], top: int, currency: str | None) -> TypedTable:
    """List the first parts that finished items wait for, each with the sum of those items."""
    shown = rows[:top]
    items = [BeforeAndAfter(row.before.items, row.after.items) for row in shown]
    columns: list[AnyColumn] = [
        TableColumn(WAITING_FOR, NAME, [row.before.product for row in shown]),
        TableColumn(ITEMS_STOPPED, change_in(COUNT), items),
        *_sales_columns(shown, currency),
    ]
    return TypedTable(columns, total=len(rows))


def _as_sum(pair: PairedStop) -> SummedPair:
    """Turn one stop into a sum of itself alone, so that both kinds of table share their columns."""
    part = pair.before.product
    return SummedPair(summed(part, [pair.before]), summed(part, [pair.after] if pair.after else []))


def _sales_columns(rows: Sequence[SummedPair], currency: str | None) -> list[AnyColumn]:
    """Give the money and units lost, and the days on which lines stop and customers go short."""
    lost_units = [_loss(before.lost_units, after.lost_units) for before, after in rows]
    short_days = [
        _day(before.customers_short_on, after.customers_short_on) for before, after in rows
    ]
    return [
        *_money_column(rows, currency),
        TableColumn("Units lost", change_in(UNITS), lost_units),
        _stop_day_column(LINE_STOPS, rows),
        TableColumn(CUSTOMERS_SHORT, change_in(SHORT_DAYS, gone="never"), short_days),
    ]


def _money_column(rows: Sequence[SummedPair], currency: str | None) -> list[AnyColumn]:
    """Give the money lost, if any is known."""
    lost_values = [_loss(before.lost_value, after.lost_value) for before, after in rows]
    header = with_currency("Money lost", currency)
    return if_known(TableColumn(header, change_in(MONEY), lost_values))


def _stop_day_column(header: str, rows: Sequence[SummedPair]) -> AnyColumn:
    """Give the day on which each row's first line stops."""
    stop_days = [_day(before.stops_on, after.stops_on) for before, after in rows]
    return TableColumn(header, change_in(SHORT_DAYS, gone="no stop"), stop_days)


def _loss(before: float | None, after: float | None) -> _Change:
    """Pair two losses, if they are counted. What no longer stops loses 0."""
    return None if before is None else BeforeAndAfter(before, after or 0)


def _day(before: float | None, after: float | None) -> _Change:
    """Pair two days, if there is one with no help."""
    return None if before is None else BeforeAndAfter(before, after)
