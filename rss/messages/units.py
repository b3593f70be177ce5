"""Messages about items, their use and their stock, and about the day from which days count."""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message
from rss.wording import counted, did_you_mean, quoted, some_quoted

_NAMES_SHOWN = 5

# What a program hands to a network.


@message
def unknown_item_column(to: Audience, name: str, columns: Sequence[str]) -> str:
    return f"An item has no column {name!r}. Its columns are {', '.join(columns)}."


@message
def item_list_has_wrong_length(to: Audience, name: str, count: int) -> str:
    return f"{name} needs {count} values, one for each item."


@message
def shipment_units_invalid(to: Audience, part: str, units: float) -> str:
    return f"A shipment of {quoted(part)} has {units} units. Give a number that is 0 or more."


@message
def today_is_no_date(to: Audience, text: str) -> str:
    return f"{to.option('today')} must be a date such as 2027-03-01, not {quoted(text)}."


@message
def today_variable_is_no_date(to: Audience, variable: str, text: str) -> str:
    return f"{variable} must be a date such as 2027-03-01, not {quoted(text)}."


@message
def network_bill_contains_itself(to: Audience, items: Sequence[str]) -> str:
    return (
        f"The bill contains itself through {some_quoted(items, _NAMES_SHOWN)}, so the use of these "
        "items cannot be worked out. Remove the line that closes the circle."
    )


# What a status is asked.


@message
def unknown_grouping(
    to: Audience, name: str, guesses: Sequence[str], attributes: Sequence[str]
) -> str:
    unknown = f"The items have no attribute {quoted(name)}{did_you_mean(guesses)}."
    if not attributes:
        return f"{unknown} Sum by 'part', or load a column of that name beside the sales."
    return f"{unknown} Sum by 'part', or by one of {some_quoted(attributes)}."


@message
def loss_needs_a_horizon(to: Audience, option: str) -> str:
    return (
        f"{to.option(option)} is about the loss over some days, so give {to.option('horizon')} too."
    )


# Notes on an answer over a horizon.


@message
def stock_has_no_use(to: Audience, parts: Sequence[str]) -> str:
    return (
        f"The stock of {counted(len(parts), 'part')} counts for no days, because the use is not "
        f"known: {some_quoted(parts, _NAMES_SHOWN)}. Load sales, or a use_per_day."
    )


@message
def shipments_have_no_use(to: Audience, parts: Sequence[str]) -> str:
    return (
        f"The shipments of {counted(len(parts), 'part')} count for no days, because the use is not "
        f"known: {some_quoted(parts, _NAMES_SHOWN)}. Load sales, or a use_per_day."
    )


@message
def shipments_match_no_source(to: Audience, parts: Sequence[str]) -> str:
    return (
        f"The shipments of {counted(len(parts), 'part')} are not counted, because their supplier "
        f"does not supply the part: {some_quoted(parts, _NAMES_SHOWN)}."
    )


@message
def shipments_are_overdue(to: Audience, count: int, today: str) -> str:
    return (
        f"Today is {today}, and {counted(count, 'shipment')} from stopped suppliers should have "
        f"arrived before. That counts as arriving today. Load newer stock and shipments, or set "
        f"{to.option('today')} to the day of the tables."
    )


@message
def items_without_demand_stop(to: Audience, items: Sequence[str]) -> str:
    return (
        f"Parts run out for {counted(len(items), 'finished item')} with no demand: "
        f"{some_quoted(items, _NAMES_SHOWN)}. That counts for nothing until a demand_per_day "
        "is loaded."
    )


@message
def lost_sales_have_no_value(to: Audience, items: Sequence[str]) -> str:
    return (
        f"Sales are lost of {counted(len(items), 'item')} with no unit_value: "
        f"{some_quoted(items, _NAMES_SHOWN)}. They count as lost units, but not as money."
    )


@message
def sales_match_no_item(to: Audience, items: Sequence[str]) -> str:
    return (
        f"The demand for {counted(len(items), 'item')} is not counted, because no bill or supplier "
        f"provides them: {some_quoted(items, _NAMES_SHOWN)}."
    )


@message
def money_is_sales_and_days(to: Audience, manufacturers: Sequence[str]) -> str:
    return (
        "The loss adds lost sales to the value_per_day of "
        f"{some_quoted(manufacturers, _NAMES_SHOWN)}. If that value stands for the same sales, "
        "they count twice."
    )
