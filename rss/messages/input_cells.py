"""Why one cell cannot be read. A message follows the cell's place, so it starts in lower case."""

from rss.messages.audiences import Audience
from rss.messages.findings import option_with_value
from rss.messages.message import message, worded
from rss.wording import quoted


@message
def cell_cannot_be_read(to: Audience, place: str, problem: str) -> str:
    return f"{place}: {worded(problem, to)}"


@message
def list_in_place_of_a_name(to: Audience) -> str:
    return "a list or an object stands where one name belongs. Flatten it."


@message
def name_in_cell_too_long(to: Audience, name: str, limit: int) -> str:
    return (
        f"the name {quoted(name)} has more than {limit:,} characters, "
        "which is the limit. Shorten it, or choose another column."
    )


@message
def attribute_cell_too_long(to: Audience, limit: int) -> str:
    return f"a cell has more than {limit:,} characters, which is the limit."


@message
def cell_has_half_a_character(to: Audience, text: str) -> str:
    return f"{quoted(text)} holds half of a Unicode character. Retype it."


@message
def cell_is_neither_yes_nor_no(to: Audience, text: str, role: str) -> str:
    question = "a supplier is disrupted" if role == "disrupted" else f"{role} holds"
    return (
        f"{quoted(text)} does not say whether {question}. "
        "Write yes or no, true or false, 1 or 0, or x."
    )


@message
def amount_is_no_number(to: Audience, role: str, text: str) -> str:
    return (
        f"the {role} {quoted(text)} is not a number. Correct it, or say that it stands for an "
        f"empty cell with {to.option('missing')}."
    )


@message
def amount_out_of_range(to: Audience, role: str, text: str) -> str:
    return f"the {role} {quoted(text)} is not a finite number of 0 or more. Correct it."


@message
def amount_in_another_currency(
    to: Audience, role: str, text: str, currency: str, usual: str
) -> str:
    rate = to.choose(terminal=to.option("rates", f"{currency}=RATE"), python="rates")
    return (
        f"the {role} {quoted(text)} is in {currency}, but others are in {usual}. "
        f"Use one currency, or convert with {rate}."
    )


@message
def amount_has_another_mark(to: Audience, role: str, text: str, mark: str) -> str:
    return f"the {role} {quoted(text)} does not fit the decimal mark {mark!r}. Correct it."


@message
def amount_is_ambiguous(
    to: Audience, role: str, text: str, with_point: float, with_comma: float
) -> str:
    point = option_with_value(to, "decimal", ".")
    comma = option_with_value(to, "decimal", ",")
    return (
        f"the {role} {quoted(text)} is ambiguous: it could be {with_point:g} or {with_comma:g}. "
        f"Name the decimal mark: {point} for the first, {comma} for the second."
    )


@message
def cell_is_no_duration(to: Audience, role: str, problem: str, may_mean_empty: bool) -> str:
    text = f"the {role} {worded(problem, to)}"
    if may_mean_empty:
        text += f" If it stands for an empty cell, say so with {to.option('missing')}."
    return text


@message
def share_above_the_whole_need(to: Audience, role: str, text: str) -> str:
    return (
        f"the {role} {quoted(text)} is more than the whole need. Write "
        f"half as 0.5 or 50%, or head a column of percentages '{role} (%)'."
    )
