"""Messages about a network's names, columns and values."""

from collections.abc import Mapping, Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message
from rss.wording import counted, did_you_mean

# What a program hands to a network.


@message
def unknown_column(to: Audience, name: str, guesses: Sequence[str], columns: Sequence[str]) -> str:
    return (
        f"There is no column {name!r}{did_you_mean(guesses)}. The columns are {', '.join(columns)}."
    )


@message
def unknown_network_field(
    to: Audience, name: str, guesses: Sequence[str], columns: Sequence[str]
) -> str:
    return (
        f"A network has no {name!r}{did_you_mean(guesses)}. Its columns are {', '.join(columns)}."
    )


@message
def column_holds_text(to: Audience, column: str, allowed: str) -> str:
    return f"Every {column} must be {allowed}, not text."


@message
def column_has_wrong_length(to: Audience, column: str, count: int, entity: str) -> str:
    return f"{column} needs {count} values, one for each {entity}."


@message
def column_value_invalid(
    to: Audience, column: str, allowed: str, position: int, value: float
) -> str:
    return f"Every {column} must be {allowed}, but the one at position {position} is {value:g}."


@message
def names_have_wrong_length(to: Audience, field: str, count: int) -> str:
    return f"{field} needs a list of {count} names, in the network's order."


@message
def id_given_twice(to: Audience, field: str, repeated: str) -> str:
    return f"{field} holds the id {repeated!r} twice. Give each an id of its own."


@message
def attribute_has_wrong_length(to: Audience, name: str, suppliers: int) -> str:
    return (
        f"The attribute {name!r} needs {suppliers:,} values, one for each supplier, in the order "
        "of `suppliers`."
    )


@message
def owners_invalid(to: Audience, products: int) -> str:
    return f"required_by needs {products:,} values, each a position in `manufacturers`."


@message
def row_is_no_triple(to: Audience, number: int, row: str) -> str:
    return (
        f"Row {number} is {row:.80}, not (manufacturer, product, supplier). "
        "For a data frame or a table with other columns, use rss.read."
    )


@message
def row_lacks_a_name(to: Audience, number: int, role: str) -> str:
    return f"Row {number} has no {role}. Fill it in, or leave the row out."


@message
def tiers_do_not_fit_scale(to: Audience, tiers: object, most: int, scale: float) -> str:
    return (
        f"{to.option('tiers')} must lie between 2 and {most:,} at scale {scale:g}, not {tiers}. "
        f"A larger {to.option('scale')} allows more."
    )


# Names that a user gives.


@message
def unknown_manufacturer(to: Audience, name: str, guesses: Sequence[str]) -> str:
    return f"Unknown manufacturer {name!r}{did_you_mean(guesses)}. Check the spelling."


@message
def unknown_suppliers(to: Audience, guesses: Mapping[str, Sequence[str]], count: int) -> str:
    """`guesses` holds the first few of the `count` unknown names, each with what it may mean."""
    names = ", ".join(f"{name!r}{did_you_mean(meant)}" for name, meant in guesses.items())
    if count > len(guesses):
        names += f" and {count - len(guesses):,} more"
    noun = "supplier" if count == 1 else "suppliers"
    return f"Unknown {noun} {names}. Check the spelling and the network."


@message
def name_fits_several_suppliers(to: Audience, name: str, ids: Sequence[str]) -> str:
    return f"{name!r} fits several suppliers; give one of their ids: {', '.join(map(repr, ids))}."


@message
def unknown_attribute(to: Audience, name: str, known: Sequence[str]) -> str:
    return (
        f"No supplier has the attribute {name!r}; they have {', '.join(known)}. "
        f"A column named 'supplier_{name}' in the table would load it."
    )


@message
def too_many_to_disrupt(to: Audience, count: int, operating: int) -> str:
    return (
        f"Cannot disrupt {count:,} suppliers: give a number from 0 to {operating:,}, "
        "which is how many operate."
    )


# Days and shares.


@message
def column_is_only_an_attribute(to: Audience, column: str, stand_in: str) -> str:
    return f"{stand_in} (load the table again to use its supplier_{column})"


@message
def shares_fall_short(
    to: Audience, count: int, product: str, manufacturer: str, total: float
) -> str:
    return (
        f"The capacity shares of {counted(count, 'product')} add up to less than 1, which is a "
        f"shortage even with no disruption: {product!r} of {manufacturer!r} has {total:g}. "
        "Give what each supplier can deliver, not its present quota."
    )


# Durations as people type them.


@message
def duration_unreadable(to: Audience, text: str) -> str:
    return f"{text!r} is not a duration. Write days, or a number and a unit such as '3 weeks'."


@message
def duration_is_negative(to: Audience, text: str) -> str:
    return f"{text!r} is negative. Give a duration of 0 or more."


@message
def duration_is_working_time(to: Audience, text: str) -> str:
    return f"{text!r} counts working time, which depends on the calendar. Give calendar days."


@message
def duration_is_a_date(to: Audience, text: str) -> str:
    return f"{text!r} is a date, not a duration. Give a number of days."


@message
def duration_is_a_range(to: Audience, text: str) -> str:
    return (
        f"{text!r} is a range or a guess. Give one duration. Only recovery_days and help_days may "
        "be a range, with both its ends, such as '2-4 weeks'."
    )


@message
def duration_has_unclear_unit(to: Audience, text: str) -> str:
    return f"{text!r} could be months or minutes. Write the unit out."


@message
def duration_has_unclear_comma(to: Audience, text: str) -> str:
    return f"{text!r} is ambiguous. Write a point for decimals, and no mark for thousands."
