"""Messages about a mapping file, and about the ready queries."""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message
from rss.wording import did_you_mean


@message
def mapping_section_beside_cypher(to: Audience, section: str) -> str:
    return f"with cypher, [{section}] is not used. Remove one of them"


@message
def mapping_section_missing(to: Audience, section: str) -> str:
    return f"[{section}] is missing. Add it, or give your own cypher"


@message
def mapping_property_unknown(
    to: Audience, section: str, key: str, name: str, guesses: Sequence[str]
) -> str:
    holder = "supply relationship" if section == "relationships" else f"{section} node"
    return (
        f"No {holder} has the property {name!r}{did_you_mean(guesses)}. "
        f"Correct or remove {key} under [{section}] in the mapping file."
    )


@message
def mapping_tries_to_write(to: Audience) -> str:
    return "The mapping's cypher must only read. Take out what writes."


@message
def ready_query_unknown(to: Audience, name: str, guesses: Sequence[str]) -> str:
    command = to.choose(terminal="'rss query'", python="rss.ready_queries()")
    return f"There is no query {name!r}{did_you_mean(guesses)}. {command} lists them."


@message
def ready_query_needs_standard_labels(to: Audience, name: str, usable: Sequence[str]) -> str:
    status = to.choose(terminal="rss status", python="Graph.status")
    return (
        f"The query {name!r} is written for the standard labels. On a mapped graph, use "
        f"{' or '.join(usable)}, or {status!r}."
    )


@message
def ready_query_takes_no_option(to: Audience, name: str, option: str) -> str:
    return f"The query {name!r} takes no {to.option(option)}."


@message
def ready_query_needs_manufacturer(to: Audience, name: str) -> str:
    return f"The query {name!r} is about one manufacturer. Give {to.option('manufacturer')}."


@message
def ready_query_needs_horizon(to: Audience, name: str) -> str:
    return f"The query {name!r} counts days. Give {to.option('horizon', 60)}."
