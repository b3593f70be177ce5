"""Messages about the ready queries."""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message
from rss.wording import did_you_mean


@message
def ready_query_unknown(to: Audience, name: str, guesses: Sequence[str]) -> str:
    command = to.choose(terminal="'rss query'", python="rss.ready_queries()")
    return f"There is no query {name!r}{did_you_mean(guesses)}. {command} lists them."


@message
def ready_table_is_not_for_browser(to: Audience, name: str, is_mapped: bool) -> str:
    run = to.choose(terminal=f"'rss query {name}'", python=f"Graph.query({name!r})")
    unknown = "this graph's labels" if is_mapped else "a named event"
    return (
        f"The Cypher of {name!r} does not know {unknown}, so Browser cannot run it. {run} gives "
        "its rows. Browser can show every picture, such as 'stops' and 'depends'."
    )


@message
def outlook_leaves_out_tiers(to: Audience) -> str:
    return (
        "This outlook does not follow a stop from one tier to the next, so more may be hit. "
        f"The query 'outlook' with {to.option('cascade', True)} does."
    )


@message
def ready_query_takes_no_option(to: Audience, name: str, option: str) -> str:
    nor_until = f" or {to.option('until')}" if option == "horizon" else ""
    return f"The query {name!r} takes no {to.option(option)}{nor_until}."


@message
def ready_query_needs_manufacturer(to: Audience, name: str) -> str:
    return f"The query {name!r} is about one manufacturer. Give {to.option('manufacturer')}."


@message
def ready_query_needs_horizon(to: Audience, name: str) -> str:
    return f"The query {name!r} counts days. Give {to.option('horizon', 60)}."
