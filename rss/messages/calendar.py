"""Messages about dates: of stops, restarts, counts and the horizon."""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message
from rss.wording import counted, duration, quoted, some, some_quoted

_HOW_TO_WRITE = "Write one whole date, such as 2027-03-15 or 15 March 2027."


@message
def option_is_no_date(to: Audience, option: str, text: str) -> str:
    return f"{to.option(option)}: {quoted(text)} is not a date. {_HOW_TO_WRITE}"


@message
def option_may_be_two_dates(to: Audience, option: str, text: str, one: str, other: str) -> str:
    return f"{to.option(option)}: {quoted(text)} may be {one} or {other}. Write the one you mean."


@message
def option_is_in_the_future(to: Audience, option: str, day: str, today: str) -> str:
    return (
        f"{to.option(option, day)} lies in the future, since today is {today}. Correct it. To see "
        f"what that day would bring, add {to.option('today', day)}."
    )


@message
def restore_is_in_the_future(to: Audience, day: str, today: str) -> str:
    how = to.choose(
        terminal=f"rss disrupt NAME --back-on {day}", python=f"disrupt(back_on={day!r})"
    )
    return (
        f"A restart on {day} lies in the future, since today is {today}. "
        f"If that is when the supplier is expected back, say so: {how}"
    )


@message
def both_horizon_and_until(to: Audience) -> str:
    return f"Give {to.option('horizon')} or {to.option('until')}, not both."


@message
def both_back_on_and_recovery_days(to: Audience) -> str:
    return f"Give {to.option('back_on')} or {to.option('recovery_days')}, not both."


@message
def until_has_passed(to: Audience, until: str, today: str) -> str:
    return f"{to.option('until', until)} is not after today, {today}. Give a later day."


@message
def kept_plan_has_ended(to: Audience, until: str) -> str:
    return (
        f"The plan to keep looked ahead until {until}. Give a later day with {to.option('until')}."
    )


@message
def stop_is_in_the_future(to: Audience, name: str, stop: str, today: str) -> str:
    return (
        f"The stop of {quoted(name)} on {stop} lies in the future, since today is {today}. "
        f"Correct the date. To see what that day would bring, ask with {to.option('today', stop)}."
    )


@message
def restart_is_before_its_stop(to: Audience, name: str, restart: str, stop: str) -> str:
    return (
        f"{quoted(name)} would be back on {restart}, which is before its stop on {stop}. "
        "Correct one of the two dates."
    )


@message
def restart_is_after_today(to: Audience, name: str, restart: str, today: str) -> str:
    return (
        f"{quoted(name)} is marked as operating, but is back only on {restart}, and today is "
        f"{today}. Mark it as disrupted, or ask with {to.option('today', restart)}."
    )


@message
def stops_overlap(to: Audience, name: str, stop: str, start: str, end: str) -> str:
    return (
        f"{quoted(name)} was down from {start} to {end}, so its next stop cannot be on {stop}. "
        f"Give {end} or a later day. To take that restart back, give {start}."
    )


@message
def cell_is_no_whole_date(to: Audience, role: str, cell: str) -> str:
    return f"the {role} {quoted(cell)} is not a date. {_HOW_TO_WRITE}"


@message
def count_is_in_the_future(to: Audience, day: str, today: str) -> str:
    return (
        f"the count of {day} lies in the future, since today is {today}. Correct the date, or "
        f"ask with {to.option('today', day)}."
    )


@message
def row_has_impossible_dates(to: Audience, place: str, problem: str) -> str:
    return f"{place}: {problem}"


@message
def recovery_days_hold_dates(to: Audience, place: str, cell: str, day: str) -> str:
    return (
        f"{place}: the recovery_days {quoted(cell)} were read as a spreadsheet's date, so the "
        f"supplier is expected back on {day}. So were others like it."
    )


@message
def date_property_is_no_date(to: Audience, name: str, suppliers: Sequence[str]) -> str:
    return (
        f"The {name} of {some_quoted(suppliers)} is not a Neo4j date, so it is left "
        f"out. If it is meant for rss, set it with date(), as in s.{name} = date('2027-03-15')."
    )


@message
def restart_has_no_stop(to: Audience, names: Sequence[str]) -> str:
    return f"The stop of {some(names)} has no date, so the day of the restart is not kept."


@message
def recovery_days_count_from_the_stop(to: Audience, name: str, stop: str, back_on: str) -> str:
    return (
        f"recovery_days count from the stop. {name} stopped on {stop}, so it is now expected "
        f"back on {back_on}. To give the day itself, use {to.option('back_on')}."
    )


@message
def clear_forgets_the_dates(to: Audience) -> str:
    how = to.choose(terminal="'rss restore'", python="Graph.restore()")
    return (
        f"{to.option('clear', True)} starts afresh, so the earlier stops and their loss are "
        f"forgotten. {how} ends a stop and keeps them."
    )


@message
def stop_dates_of_operating_suppliers(to: Audience, names: Sequence[str]) -> str:
    return (
        f"Left out: the stopped_on of {some(names)}. A stop counts only for a supplier that is "
        "marked as disrupted, or whose back_on says when it came back."
    )


@message
def stops_have_no_date(to: Audience, names: Sequence[str]) -> str:
    return (
        f"The stop of {some(names)} has no date, so it counts from today, on whichever day you "
        f"ask. Give it one with {to.option('on')} or in the column stopped_on."
    )


@message
def loss_so_far_is_unknown(to: Audience) -> str:
    return (
        "The graph holds only its latest stock, so what was lost before today is not known. "
        "That needs a table whose counted_on is no later than the stop."
    )


@message
def stock_was_counted_after_the_stop(to: Audience, parts: Sequence[str]) -> str:
    return (
        f"The stock of {some(parts)} was first counted after its deliveries stopped, and is taken "
        f"to have lasted until then. If the count is older, load it with {to.option('counted_on')}."
    )


@message
def shipments_are_taken_to_have_arrived(to: Audience, count: int) -> str:
    shipments = counted(
        count, "shipment of a stopped supplier was", "shipments of stopped suppliers were"
    )
    return f"{shipments} due before today. What was due is taken to have arrived."


@message
def teams_have_worked(to: Audience, worked: Sequence[tuple[str, float]]) -> str:
    listed = some([f"{duration(days)} at {name}" for name, days in worked])
    return f"The work that the earlier plan has done counts: {listed}."


@message
def help_is_overdue(to: Audience, names: Sequence[str], days: float) -> str:
    return (
        f"The help for {some(names)} should have ended, but the stop is still marked. It counts "
        f"as needing its help_days again, but at most {duration(days)}. "
        "Restore a supplier once it is back."
    )


@message
def since_needs_a_horizon(to: Audience) -> str:
    either = f"{to.option('until')} or {to.option('horizon')}"
    return f"{to.option('since')} compares losses, so it needs {either}."


@message
def since_needs_a_calendar(to: Audience) -> str:
    return (
        f"{to.option('since')} needs an event with dates, and no stop has one. "
        f"Give the stops their days with {to.option('on')} or in the column stopped_on."
    )


@message
def since_goes_by_the_dates(to: Audience, day: str) -> str:
    return (
        f"No earlier state is kept for {day}, so the changes are the stops, restarts and counts "
        "that are dated after it. A changed answer is not among them."
    )


@message
def loss_with_the_picks_from_today(to: Audience, until: str, before: str, after: str) -> str:
    return f"From today until {until}, the same picks would take the loss from {before} to {after}."


@message
def suppliers_are_overdue(to: Audience, names: Sequence[str], days: float) -> str:
    return (
        f"Overdue, and still marked as stopped: {some(names)}. "
        f"That counts as {duration(days)} more from today. Ask for a new date, or restore."
    )


@message
def stop_gets_another_date(to: Audience, names: Sequence[str], day: str) -> str:
    return f"The stop of {some(names)} had another date, and is now dated {day}."


@message
def dates_changed_since(to: Audience, column: str, changed: Sequence[tuple[str, str, str]]) -> str:
    listed = some([f"{name} from {old} to {new}" for name, old, new in changed])
    return f"The {column} has changed: {listed}."


@message
def stock_was_counted_since(to: Audience) -> str:
    return "The stock has been counted again."


@message
def ready_query_is_not_for_dates(to: Audience, name: str) -> str:
    run = to.choose(terminal=f"'rss query {name}'", python=f"Graph.query({name!r})")
    return (
        f"This event has dates, which the Cypher of {name!r} does not count, so Browser cannot "
        f"run it. {run} gives the right rows, and the query 'stops' shows those of the plan."
    )


# What has changed since a day. Each follows the name of a supplier or of a part.


def _expected(day: str | None) -> str:
    """Say when a supplier is expected back, to follow "is" or "was"."""
    return f"expected back on {day}" if day else "not expected back by any day"


@message
def since_it_stopped(to: Audience, stop: str, expected: str | None, is_again: bool) -> str:
    return f"stopped {'again ' if is_again else ''}on {stop}, and is {_expected(expected)}"


@message
def since_it_came_back(to: Audience, restart: str | None, expected: str | None) -> str:
    if restart is None:
        return "is no longer marked as stopped, and its stop is forgotten"
    return f"came back on {restart}, and was {_expected(expected)}"


@message
def since_it_was_down(to: Audience, stop: str, restart: str) -> str:
    return f"was down from {stop} to {restart}"


@message
def since_it_is_overdue(to: Audience, expected: str | None) -> str:
    return f"is overdue: it was {_expected(expected)}"


@message
def since_it_has_answered(to: Audience, expected: str | None, before: str | None) -> str:
    earlier = f", and not on {before}" if before else ""
    return f"is now {_expected(expected)}{earlier}"


@message
def since_its_dates_changed(to: Audience) -> str:
    return "has other dates for its stops"


@message
def since_its_range_has_shrunk(to: Audience) -> str:
    return "is still down after the middle of its range"


@message
def since_its_output_changed(to: Audience, share: float, before: float) -> str:
    return f"runs at {share:.0%}, and not at {before:.0%}"


@message
def since_it_has_no_date(to: Audience) -> str:
    return "has no stopped_on, so its days count from today again"


@message
def since_it_was_counted(to: Audience, day: str | None) -> str:
    return f"was counted on {day}" if day else "has another stock"


@message
def since_shipments_changed(to: Audience) -> str:
    return "have a newer list"


@message
def since_more_changed(to: Audience, changes_nothing: bool) -> str:
    return "counted again, with the same loss" if changes_nothing else "changed too"


@message
def since_network_changed(to: Audience) -> str:
    return "has other sources, demand or values"


@message
def since_days_passed(to: Audience) -> str:
    return "have shown when a firm further down the tiers really stood still"
