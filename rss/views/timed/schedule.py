"""Which team goes where when, and what that saves."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from rss.views import conditions
from rss.views.alternatives import after_plan
from rss.views.blocks import GAP, Cell, Options, Table, Text, View, more
from rss.views.phrases import listed
from rss.views.timed.words import (
    day_cells,
    days,
    duration,
    first_stop,
    loss,
    money,
    money_column,
    on_day,
    small_print,
    stops_table,
)
from rss.wording import amount, counted, labelled

if TYPE_CHECKING:
    from rss.analysis.horizon.outlook import Stop
    from rss.analysis.horizon.schedule_reasons import ScheduleReasons, VisitReason
    from rss.model.plan import Schedule, Visit

_VISITS_SHOWN = 20
_STOPS_SHOWN = 5
_SAVINGS_SHOWN = 10
_FIRST_STOP = "First stop on day"
_FOR_ALL = "--explain, or --json"


def view(plan: Schedule, options: Options) -> View:
    reasons, in_full = options.reasons, options.in_full
    yield from (Text(headline(plan), strong=True), GAP, before_and_after(plan, reasons), GAP)
    if plan.suppliers:
        visits = visits_table(plan, reasons, None if in_full else _VISITS_SHOWN)
        yield from (visits, Text(how_to_read(visits)), GAP)
    yield from map(Text, conditions.sentences(plan))
    search = f"{plan.method}, seed {plan.seed}, {plan.solve_seconds:.2f} s"
    yield from map(Text, (f"{conditions.proof(plan)} ({search}).", *limits(plan)))
    if reasons and in_full:
        for visit, reason in zip(plan.suppliers, reasons.suppliers, strict=True):
            yield from (GAP, *_in_detail(visit, reason))
    if reasons and reasons.outlook:
        yield from (GAP, Text(still_stopping(reasons.outlook), strong=True))
        yield stops_table(reasons.outlook, None if in_full else _STOPS_SHOWN, _FOR_ALL)
    yield from after_plan(options.leads)
    yield from small_print(plan.missing, conditions.notes(plan))


def reasons_view(reasons: ScheduleReasons, options: Options) -> View:
    yield Text(f"Reasons for {counted(len(reasons.suppliers), 'visit')}", strong=True)
    if shown := reasons.suppliers[: options.top or _SAVINGS_SHOWN]:
        columns = {
            "Supplier": [reason.label for reason in shown],
            "Helps": [helps(reason) for reason in shown],
            **money_column("Money lost without it", (r.value_without for r in shown)),
            "Days lost without it": day_cells(reason.days_without for reason in shown),
        }
        yield from (GAP, Table.of(columns, len(reasons.suppliers)))
    yield from (GAP, Text(still_stopping(reasons.outlook)))
    if reasons.outlook:
        yield stops_table(reasons.outlook, _STOPS_SHOWN)


def headline(plan: Schedule) -> str:
    before, after, within = plan.before, plan.after, f"within {duration(plan.horizon)}"
    if not plan.suppliers:
        if not before.lost_days:
            return f"No manufacturer stops {within}"
        lost = loss(before.lost_value, before.lost_days)
        return f"This plan helps no supplier, and leaves a loss of {lost} {within}"
    teams = f" with {counted(teams_used(plan), 'team')}" if plan.teams else " at once"
    if before.lost_value:
        saved = before.lost_value - (after.lost_value or 0)
        part, whole = money(saved), money(before.lost_value)
    else:
        part, whole = days(before.lost_days - after.lost_days), duration(before.lost_days)
        whole += " of standstill"
    helped = counted(len(plan.suppliers), "supplier")
    share = f"{part} of" if after.lost_days else "all of"
    return f"Help {helped}{teams} to save {share} the {whole} at risk {within}"


def teams_used(plan: Schedule) -> int:
    return len({visit.team for visit in plan.suppliers})


def figures(
    plan: Schedule, reasons: ScheduleReasons | None
) -> dict[str, tuple[float | None, float | None]]:
    """Each with no help, and with the plan."""
    before, after = plan.before, plan.after
    pairs = (
        {} if before.lost_value is None else {"Money lost": (before.lost_value, after.lost_value)}
    )
    totals: dict[str, Any] = pairs | {"Days lost": (before.lost_days, after.lost_days)}
    if reasons:
        outlooks = reasons.outlook_before, reasons.outlook
        totals["Manufacturers stopped"] = tuple(map(len, outlooks))
        totals[_FIRST_STOP] = tuple(min((s.stops_on for s in o), default=None) for o in outlooks)
    return totals


def before_and_after(plan: Schedule, reasons: ScheduleReasons | None) -> Table:
    columns = {"": ["With no help", "With the plan", "Saved"]}
    for title, (before, after) in figures(plan, reasons).items():
        form = money if title == "Money lost" else days
        saved = "" if title == _FIRST_STOP else form((before or 0) - (after or 0))
        columns[title] = [*("-" if n is None else form(n) for n in (before, after)), saved]
    return Table.of(columns)


def first_stops(reasons: ScheduleReasons) -> list[str]:
    if not reasons.outlook_before:
        return []
    unaided = f"With no help, {first_stop(reasons.outlook_before)}"
    if not reasons.suppliers:
        return [unaided]
    if not reasons.outlook:
        return [unaided, still_stopping(reasons.outlook)]
    day = on_day(min(stop.stops_on for stop in reasons.outlook))
    return [unaided, f"{still_stopping(reasons.outlook)}, starting {day}."]


def paired_stops(reasons: ScheduleReasons) -> list[tuple[Stop, Stop | None]]:
    """Each stop with no help, worst first, and what the plan leaves of it."""
    left = {stop.id: stop for stop in reasons.outlook}
    return [(stop, left.get(stop.id)) for stop in reasons.outlook_before]


def stops_compared(reasons: ScheduleReasons, top: int) -> Table:
    pairs = paired_stops(reasons)[:top]

    def change(field: str, form: Callable[[Any], str], gone: str | None) -> list[str]:
        cells = []
        for before, after in pairs:
            was = "-" if getattr(before, field) is None else form(getattr(before, field))
            now = was if was == "-" else form(getattr(after, field)) if after else gone or was
            cells.append(was if now == was else f"{was} → {now}")
        return cells

    columns = {"Manufacturer": [before.label for before, _ in pairs]}
    if any(before.lost_value is not None for before, _ in pairs):
        columns["Money lost"] = change("lost_value", money, "0")
    columns["Days lost"] = change("lost_days", days, "0")
    columns["Stops on day"] = change("stops_on", days, "no stop")
    columns["For lack of"] = change("product", str, None)
    return Table.of(columns, len(reasons.outlook_before))


def visits_table(
    plan: Schedule, reasons: ScheduleReasons | None, top: int | None, wide: bool = False
) -> Table:
    shown = plan.suppliers[:top]
    columns: dict[str, list[str]] = {
        "Rank": [str(visit.rank) for visit in shown],
        "Supplier": [
            Cell(labelled(v.id, v.name), notes=[conditions.mark(plan, v.id)]) for v in shown
        ],
        **({"Team": [str(visit.team) for visit in shown]} if plan.teams else {}),
        "Start": day_cells(visit.start for visit in shown),
        "Finish": day_cells(visit.finish for visit in shown),
    }
    if plan.budget is not None or any(visit.cost != 1 for visit in plan.suppliers):
        columns["Cost"] = [amount(visit.cost) for visit in shown]
    columns |= money_column("Money saved", (visit.saved_value for visit in shown))
    columns["Days saved"] = day_cells(visit.saved_days for visit in shown)
    # A visit that saves nothing until a later one looks useless without these.
    if reasons and (wide or not all(visit.saved_days for visit in shown)):
        why = reasons.suppliers[:top]
        in_days = {"Days lost without it": day_cells(reason.days_without for reason in why)}
        columns |= money_column("Lost without it", (r.value_without for r in why)) or in_days
        if wide:
            columns["Helps"] = [helps(reason) for reason in why]
    return Table.of(columns, len(plan.suppliers), flags=_FOR_ALL)


def how_to_read(visits: Table) -> str:
    has_without = any(header.endswith("without it") for header in visits.headers)
    alone = ", and the loss without it drops that visit alone" if has_without else ""
    return f"Each saving counts after the rows above{alone}."


def helps(reason: VisitReason) -> str:
    return listed([saving.label for saving in reason.saves], 1) or "only with later visits"


def still_stopping(outlook: Sequence[Stop]) -> str:
    if not outlook:
        return "With the plan, no manufacturer stops."
    who = counted(len(outlook), "manufacturer still stops", "manufacturers still stop")
    return f"With the plan, {who}"


def quality(plan: Schedule) -> str:
    """Any conditions with their cost, and then the proof, which has no full stop."""
    return " ".join([*conditions.sentences(plan), conditions.proof(plan)])


def limits(plan: Schedule) -> list[str]:
    """A sentence, if there are any."""
    given = [counted(plan.teams, "team")] if plan.teams else []
    if plan.k is not None:
        given.append(f"at most {counted(plan.k, 'supplier')}")
    if plan.budget is not None:
        given.append(f"a budget of {amount(plan.budget)}, of which it spends {amount(plan.cost)}")
    return [f"Limits: {'; '.join(given)}."] if given else []


def _in_detail(visit: Visit, reason: VisitReason) -> View:
    yield Text(f"{visit.rank}. {reason.label}", strong=True)
    unaided = reason.recovery_days
    instead = "with no known day otherwise" if unaided is None else f"not on day {days(unaided)}"
    if unaided is not None and unaided <= visit.finish:
        yield Text(f"Back on day {days(unaided)} with no help", indent=1)
    else:
        yield Text(f"Back on day {days(visit.finish)}, {instead}", indent=1)
    for saving in reason.saves[:_SAVINGS_SHOWN]:
        yield Text(f"Saves {saving.label} {loss(saving.value, saving.days)}", indent=1)
    yield from more(len(reason.saves) - _SAVINGS_SHOWN, indent=1)
    yield Text(f"Lost without it: {loss(reason.value_without, reason.days_without)}", indent=1)
