"""Messages about headers that have several meanings, and about what a table was understood to say.

The three parts of a doubt follow each other: what was seen, what was assumed, and the fix.
"""

import shlex
from collections.abc import Mapping, Sequence

from rss.messages.audiences import Audience
from rss.messages.findings import AllNames, option_with_value
from rss.messages.message import message, worded
from rss.wording import counted, quoted, some_quoted

_ROLE_IN_WORDS = {"manufacturer": "buyer", "product": "part", "supplier": "supplier"}
_LONGEST_NAME = 60  # characters of a name in a sentence


def _shown(name: str) -> str:
    """Cut a long name, and leave out what a terminal would not show as text."""
    printable = "".join(letter if letter.isprintable() else "?" for letter in name)
    if len(printable) > _LONGEST_NAME:
        return printable[: _LONGEST_NAME - 1] + "…"
    return printable


def _naming(to: Audience, role: str, header: str) -> str:
    """Return the option that gives a column a role, ready to be typed."""
    if role in (*_ROLE_IN_WORDS, "site"):
        typed = to.option(role, shlex.quote(header))
        page = option_with_value(to, role, header)
        return to.choose(terminal=typed, python=to.option(role, header), page=page)
    pattern = to.column_option(role)
    typed = to.option("columns", shlex.quote(f"{role}={header}"))
    return to.choose(terminal=typed, python=pattern.replace("COL", repr(header)), page=pattern)


# What was understood


@message
def row_states_supply(to: Audience, buyer: str, part: str, supplier: str) -> str:
    """Leave out the names that the row lacks."""
    buyer, part, supplier = map(_shown, (buyer, part, supplier))
    if not buyer:
        return f"{supplier or 'Nobody'} sells {part}."
    if not part:
        return f"{buyer} buys from {supplier or 'nobody'}."
    if not supplier:
        return f"{buyer} needs {part}."
    if supplier == part:
        return f"{buyer} needs {part}, which is made from parts of its own."
    return f"{buyer} needs {part}, and buys it from {supplier}."


@message
def row_gives_values(
    to: Audience, buyer: str, part: str, supplier: str, values: Mapping[str, str]
) -> str:
    """Name what the row is about, as in "Gear from Kettle Gears at Ashgrove", and its values."""
    subject = _shown(part or supplier or buyer)
    if part and supplier:
        subject += f" from {_shown(supplier)}"
    if part and buyer:
        subject += f" at {_shown(buyer)}"
    if not values:
        return f"{subject} is listed."
    listed = ", ".join(f"{_shown(name)} {_shown(value)}" for name, value in values.items())
    return f"{subject} has {listed}."


@message
def table_was_understood_as(to: Audience, sentence: str) -> str:
    return f"It was read as: {worded(sentence, to)}" if sentence else "No row was read."


# What the cells show


@message
def column_holds_people(to: Audience, header: str) -> str:
    return f"The column {quoted(header)} holds the names of people, such as purchasing clerks."


@message
def column_may_hold_clerks(to: Audience, header: str) -> str:
    return f"The column {quoted(header)} may hold purchasing clerks, and not firms."


@message
def column_holds_sites_of_suppliers(to: Audience, header: str) -> str:
    return f"The column {quoted(header)} holds the suppliers' own sites: each has one supplier."


@message
def column_names_the_maker(to: Audience, header: str, detail: str) -> str:
    return f"Beside {quoted(detail)}, the column {quoted(header)} is who makes the part."


@message
def column_may_hold_makers(to: Audience, header: str, detail: str | None, plant: str | None) -> str:
    """Give as the reason a header that parts lists have, or else that of a column of plants."""
    if detail is not None:
        reason = f"It stands beside {quoted(detail)}, as in a parts list."
    else:
        reason = f"One {quoted(plant)} stands beside several of them."
    return f"The column {quoted(header)} may hold who makes each part, not who buys it. {reason}"


@message
def column_holds_owners(to: Audience, header: str) -> str:
    return f"The column {quoted(header)} holds who owns each supplier, not who buys from it."


@message
def column_may_hold_owners(to: Audience, header: str) -> str:
    return f"The column {quoted(header)} may hold who owns each supplier: none has two."


@message
def column_holds_catalogue_numbers(to: Audience, header: str) -> str:
    return f"The column {quoted(header)} changes with the part, so it is a catalogue number."


@message
def column_may_hold_catalogue_numbers(to: Audience, header: str) -> str:
    return f"The column {quoted(header)} changes with the part, as a catalogue number does."


@message
def column_holds_finished_goods(to: Audience, header: str, part: str) -> str:
    return f"The column {quoted(header)} holds finished goods: each has several {quoted(part)}."


@message
def column_holds_substances(to: Audience, header: str) -> str:
    return f"The column {quoted(header)} holds what the parts are made of."


@message
def two_columns_fit_role(to: Audience, header: str, rival: str, role: str) -> str:
    what = _ROLE_IN_WORDS[role]
    return f"The column {quoted(rival)} could be the {what} as well as {quoted(header)}."


@message
def table_names_no_buyer(to: Audience) -> str:
    return "No column names the buyer."


@message
def one_company_buys_all(to: Audience, name: str) -> str:
    return f"So one company buys all of it, under the name {quoted(name)}."


@message
def columns_name_further_sources(to: Audience, headers: Sequence[str]) -> str:
    return f"There are further sources under {some_quoted(headers)}."


@message
def further_sources_can_deliver(to: Audience) -> str:
    return "Each counts as able to deliver its row's part."


@message
def place_changes_with_supplier(to: Audience, header: str) -> str:
    return f"The place under {quoted(header)} changes with the supplier, and not with the buyer."


@message
def place_may_not_be_the_suppliers(to: Audience, headers: Sequence[str]) -> str:
    return (
        f"The cells do not show whether the place under {some_quoted(headers)} is the supplier's."
    )


@message
def column_holds_known_names(to: Audience, header: str, role: str) -> str:
    return f"The column {quoted(header)} holds the {_ROLE_IN_WORDS[role]}s of the other tables."


@message
def column_is_a_bare_name(to: Audience, header: str) -> str:
    return f"The header {quoted(header)} does not say what it lists."


@message
def column_was_read_as(to: Audience, role: str) -> str:
    return f"It was read as the {_ROLE_IN_WORDS[role]}."


@message
def column_may_hold_plants(to: Audience, header: str) -> str:
    return f"The column {quoted(header)} may say which plant each row is about."


@message
def values_hold_at_every_plant(to: Audience) -> str:
    return "It was not read, so each part's values hold at every plant."


@message
def column_gives_the_unit(to: Audience, label: str, header: str, units: str) -> str:
    return (
        f"{label}: the numbers under {quoted(header)} were read in the unit under {quoted(units)}."
    )


# What the network shows


@message
def firms_supply_themselves(to: Audience, firms: AllNames) -> str:
    return f"Some firms are listed as their own supplier: {firms}."


@message
def own_supply_counts_as_a_source(to: Audience) -> str:
    return "That counts as a source, so it can hide the stop of a real one."


@message
def each_buyer_has_one_supplier(to: Audience, header: str) -> str:
    return f"Nearly every {quoted(header)} has just one supplier, as a supplier's own site has."


@message
def each_part_has_one_buyer(to: Audience, header: str) -> str:
    return f"Each part has just one {quoted(header)}, as it has one maker."


@message
def no_buyer_has_a_second_source(to: Audience, header: str, parts: int) -> str:
    return f"{counted(parts, 'part')} have several suppliers, but never for one {quoted(header)}."


@message
def each_supplier_has_one_part(to: Audience, header: str) -> str:
    return f"Every {quoted(header)} stands beside just one part, as a catalogue number does."


@message
def own_make_is_a_supplier(to: Audience, names: AllNames) -> str:
    return f"The supplier {names} seems to mean that you make the part yourself."


@message
def own_make_never_fails(to: Audience) -> str:
    return (
        "No table lists the components of such a part, so it counts as a source that never fails."
    )


# The fixes


@message
def check_columns_of_buyer_and_supplier(to: Audience) -> str:
    return "Remove those rows, or check the columns of the buyer and the supplier."


@message
def list_the_components(to: Audience) -> str:
    return "To follow a stop through it, list its components with the part as their buyer."


@message
def take_column_all_the_same(
    to: Audience, header: str, role: str, meaning: str, lacks_buyer: bool
) -> str:
    advice = f"If it is the {_ROLE_IN_WORDS[role]}, give {_naming(to, role, header)}."
    if meaning == "site":
        advice += f" To stop one site at a time, give {_naming(to, 'site', header)}."
    if lacks_buyer:
        advice += f" To name your company, give {to.only_buyer_option()}."
    return advice


@message
def confirm_or_replace_column(
    to: Audience, header: str, role: str, meaning: str, rival: str | None
) -> str:
    """Name the option for the other meaning first, and then the one that confirms the reading."""
    if meaning == "owner":
        other = _naming(to, "supplier_parent", header)
    elif meaning == "site":
        other = _naming(to, "site", header)
    elif rival is not None:
        other = _naming(to, role, rival)
    elif role == "manufacturer":
        other = to.only_buyer_option()
    else:
        other = to.column_option(role)
    return f"If it is the {meaning}, give {other}. If not, give {_naming(to, role, header)}."


@message
def choose_between_columns(to: Audience, header: str, rival: str, role: str) -> str:
    return f"Choose with {_naming(to, role, rival)} or {_naming(to, role, header)}."


@message
def name_the_buyer(to: Audience) -> str:
    return f"To name it, give {to.only_buyer_option()}."


@message
def read_only_first_source(to: Audience, header: str) -> str:
    return f"To leave them out, give {_naming(to, 'supplier', header)}."


@message
def name_the_place_of_the_supplier(to: Audience, headers: Mapping[str, str]) -> str:
    options = " ".join(_naming(to, role, header) for role, header in headers.items())
    return f"If it is, give {options}."


@message
def name_the_column_of_plants(to: Audience, header: str) -> str:
    return f"If it does, rename {quoted(header)} to 'Plant', and use the supply rows' names in it."


@message
def stops_leave_every_part_a_source(
    to: Audience, buyer: str, part: str, stopped: str, operating: str
) -> str:
    return (
        f"Each part of the stopped suppliers has another source. For example, {buyer} gets {part} "
        f"from {operating} as well as from {stopped}."
    )
