"""How one item's use, cover and shortage were derived, in steps that a calculator can repeat."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

from rss.model.result import sum_of_known
from rss.views.blocks import GAP, Text, View, ViewOptions
from rss.views.tables import (
    COUNT,
    NAME,
    SHARE,
    TEXT,
    AnyColumn,
    ColumnType,
    TableCell,
    TableColumn,
    TypedTable,
    if_known,
)
from rss.wording import counted, with_date

if TYPE_CHECKING:
    from rss.analysis.working import PartShipment, PartSource, PartUser, PartWorking

_ROWS = 8
_DIGITS = 4  # enough to repeat a product or a quotient to about a thousandth


def _figure(value: float) -> str:
    """Write units or a quantity to four digits, as in "111.6", "0.0375" and "24,000"."""
    if value == 0:
        return "0"
    decimals = max(_DIGITS - 1 - math.floor(math.log10(value)), 0)
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def _day(value: float) -> str:
    """Write days to two decimals, as in "6.48" and "90"."""
    return with_date(f"{value:,.2f}".rstrip("0").rstrip("."), value)


def _duration(value: float) -> str:
    """Write days to two decimals with their unit, as in "6.48 days" and "1 day"."""
    return "1 day" if _day(value) == "1" else f"{_day(value)} days"


def _numbers(write: Callable[[float], str]) -> ColumnType[float]:
    """Make a type of numbers that are written by one of the functions above."""
    return ColumnType("number", lambda values: [TableCell(write(value)) for value in values])


_FIGURE = _numbers(_figure)
_DAY = _numbers(_day)


def working_blocks(working: PartWorking, options: ViewOptions) -> View:
    """Show an item's users, its stock, its sources and its shortage.

    It begins like this:

        Wheel: 25 used a day, and the stock covers 4 days

        Used by    Quantity  x its use a day  = Use a day
        Bicycle           2               10           20
        Customers                                       5
        Total                                          25

        Cover: 100 on hand / 25 a day = 4 days.
    """
    top = options.top or _ROWS
    yield Text(_headline(working), strong=True)
    if working.users:
        yield GAP
        yield _users_table(working, top)
    yield GAP
    yield from map(Text, _about_use(working))
    yield from map(Text, _about_cover(working))
    yield GAP
    if working.sources:
        yield _sources_table(working.sources, len(working.users), top)
    else:
        yield Text("It has no source.")
    if working.shipments:
        yield GAP
        yield _shipments_table(working.shipments, top)
    if working.horizon is not None and working.cover is not None:
        yield GAP
        yield from _shortage(working, working.horizon, top)


def _amount(working: PartWorking, units: float) -> str:
    """Write units of the item, with its unit of measure if that is known."""
    return f"{_figure(units)} {working.unit}" if working.unit else _figure(units)


def _differ(values: Sequence[float | None]) -> bool:
    """Tell whether days would not all be written alike."""
    return len({None if value is None else _day(value) for value in set(values)}) > 1


def _headline(working: PartWorking) -> str:
    """Say an item's use and its cover."""
    if working.use is None:
        use = "its use is not known"
    elif working.use == 0:
        use = "it is not used"
    else:
        use = f"{_amount(working, working.use)} used a day"
    if working.cover is None:
        return f"{working.part}: {use}, so it cannot run out"
    covers = [user.cover for user in working.users if user.cover is not None]
    at_least = "at least " if _differ(covers) else ""
    return f"{working.part}: {use}, and the stock covers {at_least}{_duration(working.cover)}"


def _users_table(working: PartWorking, top: int) -> TypedTable:
    """List the users with their use and their own stock. After the largest, the rest are summed."""
    makers = [user for user in working.users if user.kind != "customers"]
    customers = [user for user in working.users if user.kind == "customers"]
    if len(makers) == top + 1:
        top += 1
    # Each row stands for some users.
    rows = [(user.label, [user]) for user in makers[:top]]
    if makers[top:]:
        rows.append((counted(len(makers[top:]), "other"), makers[top:]))
    rows += [(user.name, [user]) for user in customers]
    if len(rows) > 1 and working.use is not None:
        rows.append(("Total", working.users))

    def column(header: str, field: str, kind: ColumnType[float] = _FIGURE) -> list[AnyColumn]:
        """Make a column of a field that only a row for one user has."""
        values = [getattr(users[0], field) if len(users) == 1 else None for _, users in rows]
        return if_known(TableColumn(header, kind, values, missing=""))

    def sums(header: str, field: str) -> list[AnyColumn]:
        """Make a column of a field that adds up."""
        values = [sum_of_known([getattr(user, field) for user in users]) for _, users in rows]
        return if_known(TableColumn(header, _FIGURE, values))

    parent_use = column("x its use a day", "parent_use")
    columns: list[AnyColumn] = [
        TableColumn("Used by", NAME, [label for label, _ in rows]),
        *column("Quantity", "quantity"),
        *parent_use,
        *sums("= Use a day" if parent_use else "Use a day", "stated_use"),
    ]
    if working.given_use is not None:
        columns += sums("Share of the given use", "use")
    columns += sums("Own stock", "on_hand")
    columns += column("Given stock days", "stock_days", _DAY)
    if _differ([user.cover for user in working.users]):
        columns += column("Days of cover", "cover", _DAY)
    return TypedTable(columns)


def _about_use(working: PartWorking) -> Iterator[str]:
    """Say where a given use wins, and where a use is missing."""
    if working.given_use is not None:
        given = f"Use: a use_per_day of {_amount(working, working.given_use)} is given"
        if working.stated_use is None:
            yield f"{given}."
        else:
            yield f"{given}, and wins over the {_figure(working.stated_use)} that its users need."
    elif working.use is None:
        yield "Use: no sales and no use_per_day lead to it."
    elif not working.is_use_complete:
        yield "Use: it leaves out those that use it at a rate that is not known."
    elif working.use == 0:
        yield "Use: it is not sold, and goes into nothing that is."


def _about_cover(working: PartWorking) -> Iterator[str]:
    """Show how the stock becomes days."""
    with_given_days = sum(user.stock_days is not None for user in working.users)
    has_units_in_stock = bool(working.on_hand or working.plant_stock)
    in_stock = _amount(working, (working.on_hand or 0) + (working.plant_stock or 0))
    and_win = f", and win over the {in_stock} on hand" if has_units_in_stock else ""
    makers = sum(user.kind != "customers" for user in working.users)
    if 0 < with_given_days == makers:
        yield f"Cover: the stock_days are given{and_win}."
        return
    if working.stock_days is not None:
        yield f"Cover: stock_days of {_day(working.stock_days)} are given{and_win}."
    elif working.use == 0:
        yield f"Cover: unlimited, with {in_stock} on hand."
    elif working.use is None and has_units_in_stock:
        yield f"Cover: without a use, the {in_stock} on hand cannot be turned into days."
    elif working.use:
        yield from _stock_over_use(working, working.use)
    elif not with_given_days:
        yield "Cover: no stock is given."
    if with_given_days:
        yield "Where stock_days are given, they win."


def _stock_over_use(working: PartWorking, use: float) -> Iterator[str]:
    """Divide the shared stock by the use, and say what a plant's own stock adds."""
    if working.on_hand is not None:
        quotient = f"{_amount(working, working.on_hand)} on hand / {_figure(use)} a day"
        shared = " for every user" if working.plant_stock else ""
        yield f"Cover: {quotient} = {_duration(working.on_hand / use)}{shared}."
        if working.plant_stock:
            yield "To that a plant adds its own stock / its own use."
    elif working.plant_stock is not None:
        yield "Cover: each plant's own stock / its own use."
    else:
        yield "Cover: no stock is given."


def _sources_table(sources: Sequence[PartSource], users: int, top: int) -> TypedTable:
    """List the sources with their shares and their days."""
    shown = sources[:top]
    names = ["Own line" if source.own else source.label for source in shown]
    columns: list[AnyColumn] = [
        TableColumn("Source", NAME, names),
        TableColumn("Share", SHARE, [source.share for source in shown]),
        TableColumn("State", TEXT, [_state(source) for source in shown]),
        *if_known(TableColumn("Back on day", _DAY, [source.back_on for source in shown])),
    ]
    if any(source.lead_days for source in shown):
        columns.append(TableColumn("Lead days", _DAY, [source.lead_days for source in shown]))
        gaps = [_gap(source) for source in shown]
        columns += if_known(TableColumn("Flow stops in days", TEXT, gaps))
    if any(source.waits_for for source in shown):
        columns.append(TableColumn("Days out", _DAY, [source.out_days for source in shown]))
    if any(source.users != users for source in shown):
        columns.append(TableColumn("Users", COUNT, [source.users for source in shown]))
    return TypedTable(columns, total=len(sources))


def _gap(source: PartSource) -> str | None:
    """Write the days in which a source's goods do not arrive, as in "19-109"."""
    if source.stops_on is None or source.resumes_on is None:
        return None
    return f"{_day(source.stops_on)}-{_day(source.resumes_on)}"


def _state(source: PartSource) -> str:
    """Say whether a source is disrupted, and which of its own parts it lacks."""
    if source.disrupted:
        state = "disrupted" if source.back_on is not None else "disrupted, with no day back"
        return f"{state}, then lacks {source.waits_for}" if source.waits_for else state
    return f"lacks {source.waits_for}" if source.waits_for else "operating"


def _shipments_table(shipments: Sequence[PartShipment], top: int) -> TypedTable:
    """List the shipments, each with the days of use that it brings."""
    shown = shipments[:top]
    remarks = [() if shipment.counts else ("its usual flow",) for shipment in shown]
    days_of_use = [shipment.days_of_use for shipment in shown]
    columns: list[AnyColumn] = [
        TableColumn("Shipment from", NAME, [each.supplier_name for each in shown], remarks),
        *if_known(TableColumn("For", TEXT, [each.plant for each in shown], missing="all")),
        *if_known(TableColumn("Arrives", TEXT, [each.arrives_on for each in shown])),
        TableColumn("On day", _DAY, [each.day for each in shown]),
        TableColumn("Units", _FIGURE, [each.units for each in shown]),
        TableColumn("/ Use a day", _FIGURE, [each.use or None for each in shown]),
        TableColumn("= Days of use", _DAY, days_of_use),
    ]
    return TypedTable(columns, total=len(shipments))


def _shortage(working: PartWorking, horizon: float, top: int) -> View:
    """Go from the days that are not delivered to the units that are short."""
    within = f"Within {_duration(horizon)}"
    users = [user for user in working.users if user.cover is not None]
    if not working.undelivered_days:
        yield Text(f"{within}, all that is needed of {working.part} is delivered.")
        return
    if working.runs_out_on is None:
        yield Text(f"{within}, the stock does not run out", strong=True)
    else:
        verdict = f"{within}, the stock runs out on day {_day(working.runs_out_on)}"
        if working.units_short:
            verdict += f", with {_figure(working.units_short)} {working.unit or 'units'} short"
        yield Text(verdict, strong=True)

    fields = ("undelivered_days", "behind_days", "cover")
    if any(_differ([getattr(user, field) for user in users]) for field in fields):
        yield _delays_table(users, top)
    else:
        yield from (Text(step, indent=1) for step in _steps_to_shortage(working, users[0]))


def _steps_to_shortage(working: PartWorking, user: PartUser) -> Iterator[str]:
    """Show the sums that lead to the units short, where all users fare like this one."""
    undelivered = user.undelivered_days or 0.0
    behind = user.behind_days or 0.0
    cover = _duration(user.cover or 0.0)
    yield f"Not delivered: {_duration(undelivered)} of use."
    if _differ([undelivered, behind]):
        yield f"With the shipments, it is at most {_duration(behind)} behind."
    if not user.late_days:
        yield f"The cover of {cover} bridges that."
        return
    late = _duration(user.late_days)
    yield f"Late: {_duration(behind)} - {cover} of cover = {late}."
    use = sum_of_known([user.use for user in working.users])
    if use and working.units_short:
        yield f"Short: {late} x {_figure(use)} a day = {_amount(working, working.units_short)}."


def _delays_table(users: Sequence[PartUser], top: int) -> TypedTable:
    """List the same sums for each user, the one that is short of most first."""
    worst_first = sorted(users, key=lambda user: (-(user.units_short or 0), -(user.late_days or 0)))
    shown = worst_first[:top]
    names = [user.name if user.kind == "customers" else user.label for user in shown]
    columns: list[AnyColumn] = [
        TableColumn("Used by", NAME, names),
        TableColumn("Days not delivered", _DAY, [user.undelivered_days for user in shown]),
    ]
    if any(_differ([user.undelivered_days, user.behind_days]) for user in shown):
        columns.append(TableColumn("With shipments", _DAY, [user.behind_days for user in shown]))
    columns += [
        TableColumn("- Cover", _DAY, [user.cover for user in shown]),
        TableColumn("= Days late", _DAY, [user.late_days for user in shown]),
        *if_known(TableColumn("Units short", _FIGURE, [user.units_short for user in shown])),
        *if_known(TableColumn("Runs out on day", _DAY, [user.runs_out_on for user in shown])),
    ]
    return TypedTable(columns, total=len(users))
