"""What is said about a list of suppliers, and about a table of matches that was reviewed."""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.findings import AllNames
from rss.messages.message import message
from rss.messages.table_headers import HeaderListing
from rss.wording import counted, numbered, quoted, some_quoted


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
