"""What a planner reads first: which bought parts run out, and which sales that stops.

For example:

    Within 60 days, 1 part runs out
    brake runs out on day 6.

    Part   Runs out on day  Units short  From  Stops       Money lost (USD)  Units lost
    brake                6          480  Acme  road; trek            90,000         180

    The first line stops on day 6, and customers first go short on day 21.
    Lost in all: 90,000 USD (180 units)
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rss.views.blocks import GAP, Text, View
from rss.views.phrases import listed, loss_in
from rss.views.stops import count_short, first_days, is_summed, stock_lasts
from rss.views.tables import (
    COUNT,
    DAYS,
    NAME,
    NUMBER,
    TEXT,
    AnyColumn,
    TableColumn,
    TypedTable,
    if_known,
    money_column,
    names_up_to,
    units_column,
)
from rss.wording import counted, duration, on_day, quantity, units

if TYPE_CHECKING:
    from rss.analysis.loss_groups import LossGroup
    from rss.analysis.outlook import Stop
    from rss.analysis.shortages import Shortage
    from rss.analysis.status import Status

ROWS_OVERLAP = "Each row's loss is what that part alone would cost, so the rows do not add up."
_SUPPLIERS_SHOWN = 2


def opening(status: Status, horizon: float) -> View:
    """Say how many parts run out within the horizon, and which is the first."""
    shortages = status.shortages
    how_many = counted(len(shortages), "part runs", "parts run") if shortages else "no part runs"
    for_whom = f" for {status.manufacturer.label}" if status.manufacturer else ""
    yield Text(f"Within {duration(horizon)}, {how_many} out{for_whom}", strong=True)
    if shortages:
        first = min(shortages, key=lambda shortage: shortage.runs_out_on)
        verb = "runs out" if len(shortages) == 1 else "is the first to run out,"
        yield Text(f"{first.part} {verb} {on_day(first.runs_out_on)}.")
    elif status.disrupted:
        yield Text("Stock, goods under way and other suppliers cover the disruption.")


def shortages_table(
    shortages: Sequence[Shortage], top: int | None, currency: str | None, in_short: bool = False
) -> TypedTable:
    """List the first shortages: the part, its day, the units short, its suppliers, and the loss.

    `in_short` is for a narrow screen. It names fewer sales, and gives no units beside the money.
    """
    shown = shortages[:top]
    in_money = money_column("Money lost", [shortage.lost_value for shortage in shown], currency)
    in_units = units_column("Units lost", [shortage.lost_units for shortage in shown])
    suppliers = [shortage.supplier_names or None for shortage in shown]
    columns: list[AnyColumn] = [
        TableColumn("Part", NAME, [shortage.part for shortage in shown]),
        TableColumn("Runs out on day", DAYS, [shortage.runs_out_on for shortage in shown]),
        *if_known(TableColumn("Units short", NUMBER, [_short(shortage) for shortage in shown])),
        TableColumn("From", names_up_to(_SUPPLIERS_SHOWN), suppliers, missing="(nobody)"),
        TableColumn("Stops", TEXT, [_what_it_stops(shortage, in_short) for shortage in shown]),
        *in_money,
        *([] if in_short and in_money else in_units),
    ]
    return TypedTable(columns, total=len(shortages))


def _short(shortage: Shortage) -> str | None:
    """Write the units that are missing, with their measure if that is known."""
    if shortage.units_short is None:
        return None
    if shortage.unit:
        return units(shortage.units_short, shortage.unit)
    return quantity(shortage.units_short)


def _what_it_stops(shortage: Shortage, in_short: bool) -> str:
    """Name the sales or plants that a part stops, or count them and name the worst hit."""
    names = shortage.stops
    if shortage.sales:
        count, noun = shortage.sales, "item"
    elif names or shortage.lost_units is None:
        count, noun = shortage.manufacturers, "manufacturer"
    else:
        return "no sale"
    if not names or (in_short and count > 1):
        return counted(count, noun)
    if count <= len(names):
        return listed(names, len(names))
    return f"{counted(count, noun)}, such as {names[0]}"


def how_to_read(shortages: Sequence[Shortage]) -> list[Text]:
    """Warn against adding up the rows, if more than one of them has a loss."""
    with_loss = sum(1 for shortage in shortages if shortage.lost_value or shortage.lost_units)
    return [Text(ROWS_OVERLAP)] if with_loss > 1 else []


def total(status: Status) -> View:
    """Say when lines stop and when customers go short, and what is lost in all."""
    if not status.shortages and not status.outlook:
        return
    if status.outlook:
        yield Text(f"The {first_days(status.outlook)}.")
    if status.manufacturer:
        yield from _own_total(status.manufacturer.label, status.outlook, status.currency)
        return
    if status.lost_units == 0 and not status.lost_value:
        yield Text(f"No sale is lost{_why_no_sale_is_lost(status.outlook)}", strong=True)
        return
    is_in_days = status.lost_value is None and status.lost_units is None
    of_what = " of standstill" if is_in_days else ""
    yield Text(f"Lost in all: {loss_in(status, status.currency)}{of_what}", strong=True)
    if is_summed(status.outlook) and status.lost_units:
        worst = next(stop for stop in status.outlook if stop.lost_units)
        yield Text(
            f"The customers of {counted(count_short(status.outlook), 'item')} go short. "
            f"{worst.label} loses most: {loss_in(worst, status.currency)}."
        )


def _own_total(firm: str, outlook: Sequence[Stop], currency: str | None) -> View:
    """Say what the one manufacturer that was asked for loses."""
    if not outlook:
        yield Text(f"{firm} loses nothing", strong=True)
    elif stock_lasts(outlook):
        yield Text(f"{firm} loses no sale, because its finished stock lasts", strong=True)
    else:
        yield Text(f"{firm} loses {loss_in(outlook[0], currency)}", strong=True)


def _why_no_sale_is_lost(outlook: Sequence[Stop]) -> str:
    """Write the clause that says which stock bridges the shortages."""
    if stock_lasts(outlook):
        return ", because finished stock lasts"
    return ", because no line that makes a sold item stops"


def loss_groups(
    groups: Sequence[LossGroup], by: str, top: int | None, currency: str | None
) -> View:
    """List the loss by part, or by an attribute of the items. These rows add up to the total."""
    if not groups:
        return
    shown = groups[:top]
    columns: list[AnyColumn] = [
        TableColumn(f"By {by}", NAME, [group.name for group in shown], missing="(not given)"),
        TableColumn("Items", COUNT, [group.items for group in shown]),
        TableColumn("Short on day", DAYS, [group.short_on for group in shown]),
        *money_column("Money lost", [group.lost_value for group in shown], currency),
        *units_column("Units lost", [group.lost_units for group in shown]),
    ]
    yield GAP
    yield TypedTable(columns, total=len(groups))
    if by == "part":
        yield Text("Each item counts under the part that stops it longest, so these rows add up.")
