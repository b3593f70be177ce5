"""What is said about a list of suppliers, and about a table of matches that was reviewed."""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.findings import AllNames
from rss.messages.message import message, worded
from rss.messages.table_headers import HeaderListing
from rss.wording import counted, numbered, quoted, some, some_quoted


@message
def name_list_is_not_one_file(to: Audience) -> str:
    return "A list of suppliers must be one file. Give its path."


@message
def name_list_is_empty(to: Audience, label: str) -> str:
    return f"{label} gives no supplier. Check that it is the right file, and whole."


@message
def name_list_has_several_sheets(to: Audience, label: str) -> str:
    return f"{label} has several sheets. Head the list with 'supplier'."


@message
def name_list_lacks_supplier_column(to: Audience, label: str, columns: HeaderListing) -> str:
    return (
        f"{label} has no supplier column. {columns} "
        "Rename one to 'supplier', or give one name a line."
    )


@message
def name_list_has_several_supplier_columns(to: Audience, label: str, headers: Sequence[str]) -> str:
    return (
        f"{label}: several columns could be the supplier: {some_quoted(headers)}. "
        "Rename one to 'supplier'."
    )


@message
def listed_rows_name_nobody(to: Audience, label: str, unit: str, lines: Sequence[int]) -> str:
    return f"{label}: no supplier is named in {numbered(unit, lines)}."


@message
def listed_rows_not_marked(to: Audience, label: str, rows: int) -> str:
    return f"{label}: left out {counted(rows, 'row')} not marked disrupted."


@message
def list_has_status_column(
    to: Audience, header: str, values: tuple[str, ...], suppliers: AllNames
) -> str:
    return f"{quoted(header)} holds {some_quoted(values)} for {suppliers}."


@message
def operating_rows_were_left_out(to: Audience) -> str:
    return "They were left out, since they operate."


@message
def all_rows_count_as_listed(to: Audience) -> str:
    return "They all count as listed."


@message
def choose_the_listed_rows(to: Audience, header: str) -> str:
    option = to.choose(
        terminal=to.option("only", quoted(f"{header}=VALUE")), python=f"only={{{header!r}: VALUE}}"
    )
    return f"{option} chooses the rows that count."


@message
def listed_stops_are_not_today(
    to: Audience, header: str, values: tuple[str, ...], suppliers: AllNames, have_ended: bool
) -> str:
    state = "is over" if have_ended else "has not begun"
    return f"{quoted(header)} holds {some_quoted(values)} for {suppliers}, so that stop {state}."


@message
def rows_of_other_days_were_left_out(to: Audience) -> str:
    return "These rows were left out."


@message
def listed_rows_are_totals(to: Audience, label: str, unit: str, lines: Sequence[int]) -> str:
    return f"{label}: left out {numbered(unit, lines)} as a total of other rows."


@message
def list_ids_may_number_the_rows(to: Audience, label: str, others: Sequence[str]) -> str:
    return (
        f"{label}: 'id' runs 1, 2, 3 and so on, and was taken for the suppliers' ids. If it only "
        f"numbers the rows, rename the suppliers' column to 'supplier': {some_quoted(others)}."
    )


@message
def listed_numbers_have_other_names(
    to: Audience, entries: Sequence[tuple[str, str, str]], names_count: bool
) -> str:
    """Each entry is a listed number, the name beside it, and the name of the number's supplier."""
    pairs = [
        f"{quoted(number)} stands beside {quoted(name)}, but "
        + ("has no name in the network" if owner == number else f"is the id of {quoted(owner)}")
        for number, name, owner in entries
    ]
    counts = "name" if names_count else "number"
    return f"In the list, {some(pairs, joint='; ')}. The {counts} counts. Correct the wrong one."


@message
def title_gives_the_unit(to: Audience, label: str, header: str, unit: str) -> str:
    return f"{label}: the numbers under {quoted(header)} were read as {unit}, as the title says."


@message
def list_column_was_taken_for(to: Audience, label: str, header: str, column: str) -> str:
    meaning = {
        "stopped_on": "the day on which a supplier stopped",
        "back_on": "the day on which a supplier is expected back",
    }.get(column, "the time until a supplier is back")
    return f"{label}: {quoted(header)} was read as {meaning}. If it is not, rename the column."


@message
def listed_time_is_no_date(to: Audience, text: str) -> str:
    return f"{quoted(text)} is not one clear date. Write it like 2027-03-15 or 15 March 2027."


@message
def listed_times_are_unreadable(
    to: Audience,
    *,
    label: str,
    unit: str,
    lines: Sequence[int],
    header: str,
    suppliers: Sequence[str],
    problem: str,
) -> str:
    return (
        f"{label}, {numbered(unit, lines)}: {quoted(header)} was left out for "
        f"{some_quoted(suppliers)}. {worded(problem, to)}"
    )


@message
def listed_returns_have_passed(
    to: Audience, label: str, header: str, suppliers: Sequence[str]
) -> str:
    return (
        f"{label}: the day under {quoted(header)} has passed for {some_quoted(suppliers)}. "
        "They count as stopped, and that day was left out. Give a new day, or take out those that "
        "are back."
    )


@message
def review_lacks_its_marks(to: Audience, label: str) -> str:
    return (
        f"{label} holds candidates, but no column 'disrupted' to say which are meant. "
        "Put it back, with yes beside each stopped supplier."
    )


@message
def reviewed_name_has_no_supplier(to: Audience, place: str, name: str) -> str:
    return (
        f"{place}: {quoted(name)} is marked, but has no supplier. Write the "
        "supplier's id in the column 'supplier', or write no under 'disrupted'."
    )


@message
def names_not_yet_reviewed(to: Audience, label: str, names: Sequence[str]) -> str:
    return (
        f"{label}: left out {counted(len(names), 'name')} not yet reviewed: "
        f"{some_quoted(names)}. Write yes or no under 'disrupted'."
    )
