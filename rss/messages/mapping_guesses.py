"""What `rss mapping` says: the guesses that it marks in its file, and why it may give up."""

import shlex
from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message

_BY_HAND = "Write the mapping by hand, as the manual's page on your own graph shows."
_MOST_NAMED = 12


def _first(names: Sequence[str]) -> str:
    """List the first few names."""
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


@message
def graph_shows_no_suppliers(to: Audience, labels: Sequence[str]) -> str:
    if not labels:
        return (
            "The database holds no nodes but those that rss has loaded, which need no mapping. "
            f"If your graph is in another one, name it with {to.option('database')}."
        )
    return f"None of the labels {_first(labels)} looks like joined suppliers. {_BY_HAND}"


@message
def graph_shows_no_supply(to: Audience, label: str) -> str:
    return f"No relationship leads from :{label} to anything that it could supply. {_BY_HAND}"


@message
def label_has_no_key(to: Audience, label: str, properties: Sequence[str]) -> str:
    return (
        f"No property of :{label} tells its nodes apart (it has {_first(properties) or 'none'}). "
        "Give each node an id that stays the same, and try again."
    )


@message
def guessed_mapping_does_not_work(to: Audience, path: str, reason: str) -> str:
    return f"{path} does not work yet. {reason}"


@message
def step_after_guessing(to: Audience, path: str, command: str) -> str:
    return f"Correct what is wrong in {shlex.quote(path)}, then: {command}"


@message
def guessed_mapping_heading(to: Audience) -> str:
    return "Drafted by rss mapping. Check each guess, and correct the line below it."


@message
def guessed_suppliers(to: Audience, label: str) -> str:
    return f"The :{label} nodes are the suppliers."


@message
def guessed_firms_stop_whole(to: Audience, label: str, site: str) -> str:
    return (
        f"A :{label} stops as a whole. To stop one :{site} alone, make that the supplier, here "
        "and in the queries."
    )


@message
def guessed_key(to: Audience, label: str, key: str) -> str:
    return f"{key} tells the :{label} nodes apart, and stays the same when they are made anew."


@message
def guessed_column(to: Audience, holder: str, name: str, column: str, meaning: str) -> str:
    return f"{holder}.{name} gives {column}: {meaning}."


@message
def guessed_filter(to: Audience, holder: str, name: str) -> str:
    return f"{holder}.{name} says which rows count."


@message
def guessed_bill(to: Audience, pattern: str) -> str:
    return f"In {pattern}, the part goes into the parent."


@message
def guessed_supply(to: Audience, pattern: str) -> str:
    return f"{pattern} says who supplies what."


@message
def guessed_needs(to: Audience, pattern: str) -> str:
    return f"{pattern} says who needs what."


@message
def guessed_one_buyer(to: Audience, name: str) -> str:
    return f"No buyer was found, so '{name}' needs all that is supplied."


@message
def guessed_one_product_for_each_seller(to: Audience) -> str:
    return "The graph names no parts, so each seller is the only source of what it sells."


@message
def guessed_place(to: Audience, pattern: str) -> str:
    return f"{pattern} says where a supplier is."


@message
def suppliers_have_several_places(to: Audience, label: str) -> str:
    return f"A supplier with more than one :{label} gets no place from them."


@message
def guessed_labels_of_no_use(to: Audience, labels: Sequence[str]) -> str:
    return f"These labels are not needed: {_first(labels)}."


@message
def guessed_to_be_of_no_use(to: Audience, properties: Sequence[str]) -> str:
    return (
        f"These numbers are not needed: {_first(properties)}. To use one, return it as a column "
        "such as stock_days or value_per_day."
    )
