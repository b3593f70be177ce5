"""Messages about named events, surveys, and what an answer about the flags leaves out."""

import shlex
from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message, worded
from rss.wording import counted, labelled, some

_SHOWN = 5


def _some(texts: Sequence[str]) -> str:
    """List the first few texts, and count the others."""
    return some(texts, _SHOWN)


def _quoted(names: Sequence[str]) -> str:
    """List the first few names of events, each in quotes."""
    return _some([f"'{name}'" for name in names])


def _event_option(to: Audience, name: str | None = None) -> str:
    """Say how to name an event: this one, or any."""
    if name is None:
        page = "a named event, from the menu beside “Network”"
        return to.choose(terminal="--event NAME", python="rss.connect(event=NAME)", page=page)
    return to.choose(
        terminal=f"--event {shlex.quote(name)}",
        python=f"rss.connect(event={name!r})",
        page=f"{name!r}, under “Event” in the header",
    )


def _command(to: Audience, name: str) -> str:
    """Name a command, or the method of `Graph` that does the same."""
    return to.choose(terminal=f"'rss {name}'", python=f"Graph.{name}()")


# Which event is meant.


@message
def event_is_unknown(
    to: Audience, name: str, network: str, guesses: Sequence[str], known: Sequence[str]
) -> str:
    problem = f"Network {network} has no event '{name}'."
    if guesses:
        return f"{problem} Did you mean {' or '.join(repr(guess) for guess in guesses)}?"
    has = f" It has {_quoted(known)}." if known else ""
    return f"{problem}{has} {_command(to, 'disrupt')} opens an event."


@message
def new_event_is_named_like_another(to: Audience, name: str, others: Sequence[str]) -> str:
    return f"The event '{name}' is new. It is not the same as {_quoted(others)}."


@message
def several_events_cannot_change(to: Audience, names: Sequence[str]) -> str:
    return f"Only one event can be changed at a time. Choose one of {_quoted(names)}."


@message
def event_is_closed(to: Audience, name: str) -> str:
    return f"The event '{name}' is closed. It is shown as it ended, on today's network."


@message
def closed_event_takes_no_change(to: Audience, name: str) -> str:
    return (
        f"The event '{name}' is closed, so it takes no change and no new stored plan. "
        f"You can still ask about it, or open one with another name."
    )


@message
def event_is_not_for_this(to: Audience, what: str) -> str:
    return f"{what} concerns the whole network, not one event. Leave out {to.option('event')}."


@message
def supply_rows_take_no_event(to: Audience) -> str:
    return (
        "An event takes only a table of suppliers, such as a survey, and this input describes "
        f"more of the network. Load it without {to.option('event')}."
    )


# What is stored.


@message
def event_memory_is_damaged(to: Audience, name: str) -> str:
    return (
        f"The property 'entries' of the event '{name}' is not as rss wrote it. Load a backup, or "
        "set it to '{}' in Cypher, which leaves what the event's STOPS links say."
    )


@message
def event_link_is_unusable(
    to: Audience, name: str, supplier: str, column: str, allowed: str
) -> str:
    return (
        f"In the event '{name}', the STOPS link to {supplier} has a {column} that is not "
        f"{allowed}. Correct or remove it in Cypher."
    )


@message
def event_stops_gone_suppliers(to: Audience, name: str, gone: Sequence[tuple[str, str]]) -> str:
    suppliers = _some([labelled(key, supplier_name) for key, supplier_name in gone])
    return (
        f"The event '{name}' stops {counted(len(gone), 'supplier')} that the network no longer "
        f"has: {suppliers}. Such a stop counts again if its key comes back. If the firm has a new "
        f"key, disrupt that. {_command(to, 'restore')} takes the old one out of the event."
    )


# The unnamed event.


@message
def open_events_are_left_out(to: Audience, names: Sequence[str]) -> str:
    return (
        f"This goes by the suppliers' disrupted flags, and leaves out "
        f"{counted(len(names), 'open event')}: {_quoted(names)}. "
        f"Ask with {_event_option(to, names[0])}."
    )


@message
def other_events_have_plans(to: Audience, names: Sequence[str]) -> str:
    return (
        f"Each event has its own plans, and there are some for {_quoted(names)}. "
        f"Ask with {_event_option(to)}."
    )


@message
def events_have_their_own_logs(to: Audience, names: Sequence[str]) -> str:
    return (
        f"This log leaves out what happened in {_quoted(names)}. "
        f"Ask with {_event_option(to, names[0])}."
    )


@message
def flags_have_vanished(to: Audience, count: int, ids: Sequence[str]) -> str:
    who = f": {_some(ids)}" if ids else ""
    return (
        f"The disrupted flag has vanished from {counted(count, 'supplier')} that the log has as "
        f"disrupted and never restored{who}. They count as operating. Something other than rss, "
        f"such as a nightly job, has changed the graph. To end this warning, name them to "
        f"{_command(to, 'disrupt')} or to {_command(to, 'restore')}. An event that is kept with "
        f"{_event_option(to)} outlives such a job."
    )


@message
def own_assembly_has_no_flag(to: Audience, names: Sequence[str]) -> str:
    return (
        f"The company makes {_quoted(names)} itself, so there is no supplier node to flag. "
        f"An event can stop such a line: add {_event_option(to)}."
    )


@message
def days_overwrite_own_values(
    to: Audience, column: str, key: str, old: Sequence[tuple[str, str]]
) -> str:
    values = _some([f"{value} for {supplier}" for supplier, value in old])
    return (
        f"{to.option(column)} overwrites the graph's own property '{key}', and restoring does not "
        f"bring it back. It was {values}. With {_event_option(to)}, the days are kept in the event "
        "and your properties stay as they are."
    )


# Surveys.


@message
def survey_values_are_left_out(to: Audience, columns: Sequence[str]) -> str:
    return (
        f"The list's {' and '.join(columns)} were left out, so that they overwrite none of the "
        f"graph's own properties. With {_event_option(to)} they are kept in the event."
    )


@message
def values_need_a_named_event(to: Audience, columns: Sequence[str]) -> str:
    times = [to.option(column) for column in columns if not column.endswith("_spread")]
    return (
        f"Nothing was saved, because {' and '.join(times)} would overwrite your graph's own "
        f"properties. Enter that with {_event_option(to)}, or give a date in place of days."
    )


@message
def list_values_are_unreadable(to: Audience, column: str, reason: str) -> str:
    return f"The list's {column} were all left out. {worded(reason, to)}"


@message
def list_has_a_column_twice(to: Audience, label: str, column: str) -> str:
    return f"{label}: several columns may be the {column}, so all were left out. Keep one."


@message
def list_column_may_be_misspelt(to: Audience, label: str, header: str, column: str) -> str:
    return f"{label}: the column {header!r} was not read. If it is the {column}, call it that."


@message
def survey_lists_a_supplier_twice(to: Audience, name: str, column: str) -> str:
    return f"The list gives {name} under two names, with different {column}. The worse counts."


@message
def survey_gives_values_to_operating(to: Audience, event: str, keys: Sequence[str]) -> str:
    return (
        f"The event '{event}' does not stop {_some(keys)}, so the survey's values for them change "
        f"nothing yet. To stop all that a list names, give it to {_command(to, 'disrupt')}."
    )


@message
def survey_columns_are_left_out(to: Audience, columns: Sequence[str]) -> str:
    return (
        f"An event holds no attributes of suppliers, so these columns were left out: "
        f"{_some(columns)}."
    )


@message
def survey_says_nothing(to: Audience, columns: Sequence[str]) -> str:
    return f"The table has no value for an event. It needs one of the columns {', '.join(columns)}."


@message
def supplier_value_is_unknown(to: Audience, column: str, known: Sequence[str]) -> str:
    return f"A supplier has no value called {column!r}. There are {', '.join(known)}."


@message
def survey_has_another_currency(to: Audience, its: str | None, wanted: str, goes_on: bool) -> str:
    outcome = " They were left out." if goes_on else ""
    return f"The list's costs are in {its}, and the others in {wanted}.{outcome} Convert them."


@message
def days_win_over_the_list(to: Audience, column: str) -> str:
    return f"{to.option(column)} is set on all of these suppliers, in place of the list's {column}."
