"""Messages about finding suppliers by pattern, attribute, place or a loosely spelt name."""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message, worded
from rss.wording import counted, did_you_mean

EXAMPLES = 3  # the suppliers that a message names


def _examples(first: Sequence[str], count: int) -> str:
    """Name the first suppliers and count the others, as in "Elm; Fir; Oak and 4 more"."""
    named = "; ".join(first)
    if count == len(first):
        return named
    return f"{named} and {count - len(first):,} more"


def _may_be_hit(lack: str, first: Sequence[str], count: int, listing_call: str) -> str:
    """Warn of suppliers that lack something, and say how to list them if not all are named."""
    subject = counted(count, "supplier has", "suppliers have")
    warning = f"{subject} {lack}, and may be hit too: {_examples(first, count)}."
    if count == len(first):
        return warning
    return f"{warning} To list them: {listing_call}"


def _undecided(count: int) -> str:
    """Write a further sentence on the suppliers that may or may not meet a condition, if any."""
    if not count:
        return ""
    return f" Of {counted(count, 'supplier')} it is not known."


@message
def pattern_is_no_text(to: Audience, given: str) -> str:
    return f"The pattern must be a text, not {given}."


@message
def pattern_fits_no_supplier(to: Audience, pattern: str, guesses: Sequence[str]) -> str:
    return f"No supplier's id or name is like {pattern!r}{did_you_mean(guesses)}."


@message
def where_is_no_condition(to: Audience, given: str) -> str:
    return (
        f"{to.option('where')} needs KEY=VALUE, such as country=JP, or a comparison, such "
        f"as 'spend>=1000'; not {given}."
    )


@message
def where_value_fits_no_supplier(to: Audience, key: str, value: str, guesses: Sequence[str]) -> str:
    return f"No supplier has {key} = {value!r}{did_you_mean(guesses)}."


@message
def where_limit_is_no_number(to: Audience, sign: str, limit: str) -> str:
    return (
        f"{to.option('where')} compares numbers with {sign}, and {limit!r} is none. "
        "Write one such as 1000, 0.25 or 25%."
    )


@message
def where_attribute_holds_no_number(to: Audience, key: str, sign: str) -> str:
    return f"No supplier's {key} is a number, so {sign} cannot compare it. Use {key}=VALUE."


@message
def selector_may_be_misspelt(to: Audience, nobody_found: str, undecided: int) -> str:
    return f"{worded(nobody_found, to)} Check the spelling.{_undecided(undecided)}"


@message
def selectors_in_words(
    to: Audience, phrases: Sequence[str], attributes: Sequence[str], unplaced: bool
) -> str:
    """Complete "suppliers ...". A view shows the `attributes` first, since conditions name them."""
    listed = ", ".join(phrases)
    if not unplaced:
        return listed
    return f"without a place that may be {listed}" if listed else "without a place"


@message
def where_selects_nobody(to: Audience, selected_by: str, undecided: int) -> str:
    return f"There is no supplier {selected_by}.{_undecided(undecided)}"


@message
def where_conditions_exclude_each_other(to: Audience) -> str:
    return f"No supplier meets all the {to.option('where')} conditions at once. Drop one of them."


@message
def suppliers_without_value_may_be_hit(
    to: Audience, key: str, is_country: bool, first: Sequence[str], count: int
) -> str:
    lack = f"no known {key}" if is_country else f"no usable {key}"
    call = to.choose(terminal=f"rss suppliers --where {key}=", python=f"suppliers(where='{key}=')")
    return _may_be_hit(lack, first, count, call)


@message
def suppliers_without_place_may_be_hit(to: Audience, first: Sequence[str], count: int) -> str:
    call = to.choose(terminal="rss suppliers --unplaced", python="suppliers(unplaced=True)")
    return _may_be_hit("no known place", first, count, call)


@message
def no_supplier_has_a_place(to: Audience) -> str:
    return (
        "No supplier has a place, so none can be selected by one. Load the columns "
        "supplier_latitude and supplier_longitude, or supplier_city and supplier_country."
    )


@message
def most_coordinates_are_wrong(to: Audience, count: int, example: str, fault: str) -> str:
    return (
        f"Most coordinates cannot be right: those of {counted(count, 'supplier')}, such "
        f"as {example} ({worded(fault, to)}). A latitude is from -90 to 90, and a "
        "longitude from -180 to 180. Correct the two columns, and load them again."
    )


@message
def area_is_hit_only_if_swapped(to: Audience, area: str, count: int, latitude_first: bool) -> str:
    first = "latitude" if latitude_first else "longitude"
    return (
        f"No supplier is {worded(area, to)}, but {count:,} would be with latitude and longitude "
        f"swapped. If you expected a hit, check their order there ({first} first), and in the "
        "suppliers' columns."
    )


@message
def suppliers_just_left_out(
    to: Audience, reason: str, choice: tuple[str, str], first: Sequence[str], count: int
) -> str:
    """Name the suppliers that another `choice`, an option with its value, would select."""
    return (
        f"{counted(count, 'supplier is', 'suppliers are')} left out, but {worded(reason, to)}: "
        f"{_examples(first, count)}. To select by that, give {to.option(*choice)}."
    )


@message
def suppliers_have_faulty_coordinates(
    to: Audience, fault: str, first: Sequence[str], count: int
) -> str:
    return (
        f"{worded(fault, to).capitalize()} at {counted(count, 'supplier')}: "
        f"{_examples(first, count)}. Correct them, and load again."
    )


@message
def suppliers_have_doubtful_towns(
    to: Audience, doubt: str, first: Sequence[str], count: int
) -> str:
    return (
        f"The town of {counted(count, 'supplier')} may be the wrong one: "
        f"{_examples(first, count)}. For the first: {worded(doubt, to)} Give each a town with its "
        "state, or coordinates, and load again."
    )


@message
def name_to_match_is_no_text(to: Audience, number: int, given: str) -> str:
    return f"Name {number} of the list is {given}. Give each as a text."


@message
def among_holds_no_supplier_id(to: Audience, given: str) -> str:
    # Only Python has this argument, so it has one name for all audiences.
    return f"among takes the ids of suppliers, and {given} is none."


@message
def candidate_is_like_the_accepted_match(to: Audience) -> str:
    return "like the accepted supplier"
