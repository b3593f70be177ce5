"""What is said about a table's header row, the roles of its columns, and whether it can be used."""

from collections.abc import Sequence
from typing import NamedTuple

from rss.messages.audiences import Audience
from rss.messages.findings import AllNames
from rss.messages.message import message, worded
from rss.wording import did_you_mean, quoted, some, some_quoted

_HEADERS_SHOWN = 60
_POSITIONS_SHOWN = 5


class HeaderListing(NamedTuple):
    """A table's columns, for a message that asks the user to choose among them.

    Attributes:
        headers: The header of each column. It is empty for a column that has none.
        unit: What the source's rows are called, such as "line".
        line: The number of the header's row, if it is one of the rows.
        nested: Further columns in the lists of a JSON file.
    """

    headers: Sequence[str]
    unit: str
    line: int | None
    nested: Sequence[str]

    def __str__(self) -> str:
        """List the columns, as in "Its columns (line 1) are 'Plant', 'Part'."."""
        named = [header for header in self.headers if header]
        if not named:
            return f"It has {len(self.headers):,} columns without headers, named '#1', '#2', ..."
        where = f" ({self.unit} {self.line})" if self.line else ""
        text = f"Its columns{where} are {some_quoted(named, _HEADERS_SHOWN)}."
        if self.nested:
            text += f" Its lists hold {some_quoted(self.nested, _HEADERS_SHOWN)}."
        return text


# The header row


@message
def full_rows_above_header(to: Audience, place: str, lines: Sequence[int]) -> str:
    return (
        f"{place} was taken as the header, so the full rows above it "
        f"({some(lines)}) were not read. If they are data, move the header to the top."
    )


@message
def header_may_be_data(to: Audience, place: str) -> str:
    return f"{place} was taken as the header. If it is data, add {to.option('no_header', True)}."


@message
def further_headers_seen(to: Audience, examples: AllNames) -> str:
    return f"Under the header stand further names, types, rules or examples, such as {examples}."


@message
def further_headers_were_skipped(to: Audience) -> str:
    return "They were skipped."


@message
def move_data_below_further_headers(to: Audience) -> str:
    return "If they are data, move them further down."


@message
def first_row_looks_like_header(to: Audience, cells: AllNames) -> str:
    return f"The first row, with {cells}, looks more like a header than like the rows below."


@message
def first_row_was_read_as_data(to: Audience) -> str:
    return "It was read as data."


@message
def delete_the_second_header(to: Audience) -> str:
    return "If it is a second header, delete it."


# The roles of the columns


@message
def header_is_repeated(to: Audience, label: str, header: str, positions: Sequence[int]) -> str:
    """`positions` count from 0."""
    choices = " or ".join(f"'#{position + 1}'" for position in positions[:_POSITIONS_SHOWN])
    return (
        f"{label} has several columns named {quoted(header)}. "
        f"Choose one by its position: {choices}."
    )


@message
def named_column_is_absent(
    to: Audience,
    label: str,
    wanted: str,
    guesses: Sequence[str],
    columns: HeaderListing,
    may_be_constant: bool,
) -> str:
    text = f"{label} has no column {quoted(wanted)}{did_you_mean(guesses)}. {columns}"
    if may_be_constant:
        text += f" For a constant, write {quoted('=' + wanted)}."
    return text


@message
def own_products_among_several(to: Audience) -> str:
    return "@supplier cannot be one of several product columns."


@message
def constant_among_supplier_columns(to: Audience, constant: str) -> str:
    return f"{quoted(constant)} cannot be one of several supplier columns."


@message
def table_has_no_such_name(to: Audience, label: str, spec: str) -> str:
    """`spec` is "@file" or "@sheet"."""
    return f"{label} has no {spec[1:]} name for {spec}. Use =TEXT."


@message
def several_columns_fit_role(to: Audience, label: str, role: str, headers: dict[int, str]) -> str:
    """`headers` are those that fit, by position from 0."""
    listed = some([f"{quoted(header)} (#{position + 1})" for position, header in headers.items()])
    how = to.column_option(role)
    if role == "supplier":
        each = to.choose(terminal="once for each column", python="or list each column")
        how += f", {each} that holds other suppliers"
    return f"{label}: several columns could be the {role}: {listed}. Choose with {how}."


@message
def problems_with_columns(to: Audience, problems: Sequence[str]) -> str:
    return " ".join(worded(problem, to) for problem in problems)


@message
def column_holds_line_numbers(to: Audience, header: str) -> str:
    return f"{quoted(header)} holds line numbers."


@message
def header_has_no_calendar_unit(to: Audience, header: str) -> str:
    return (
        f"the header {quoted(header)} has no unit of calendar time. Give calendar days, "
        "weeks or months, and say so in the header."
    )


# Whether a table can be used


def _no_column_for(roles: Sequence[str]) -> str:
    """Name what a table lacks, as in "no column for the product or supplier"."""
    return "no column for the " + " or ".join(roles)


def _then(to: Audience, hints: Sequence[str]) -> str:
    """Word the hints that end a message, each after a space."""
    return "".join(f" {worded(hint, to)}" for hint in hints)


@message
def table_is_empty(to: Audience, label: str) -> str:
    return f"{label} is empty. Export it again."


@message
def table_lacks_roles(
    to: Audience,
    label: str,
    roles: Sequence[str],
    columns: HeaderListing,
    to_choose: Sequence[str],
    hints: Sequence[str],
) -> str:
    joint = to.choose(terminal=" ", python=", ", page=", ")
    options = joint.join(to.column_option(role) for role in to_choose)
    return (
        f"{label} has {_no_column_for(roles)}. {columns} Choose with {options}.{_then(to, hints)}"
    )


@message
def table_left_out_for_roles(
    to: Audience, label: str, roles: Sequence[str], hints: Sequence[str]
) -> str:
    return f"Left out {label}: it has {_no_column_for(roles)}.{_then(to, hints)}"


@message
def hint_table_gives_values(to: Audience, role: str) -> str:
    return f"If it only gives values: {to.column_option(role)}."


@message
def hint_bill_needs_vendor_list(to: Audience) -> str:
    return (
        "If it is a bill of materials, give a vendor list with it. If that calls the part by "
        f"another header, give {to.option('product')} once for each header, or name each table's "
        f"columns in a {to.option('loader')} file."
    )


@message
def hint_maker_is_supplier(to: Audience, header: str) -> str:
    return f"If {quoted(header)} makes the parts, it is the supplier."


@message
def hint_indented_bill(to: Audience) -> str:
    return "It is an indented bill of materials, so a vendor list will do too."


@message
def hint_one_buyer(to: Audience) -> str:
    return f"If one firm buys it all: {to.only_buyer_option()}."


@message
def hint_sellers_as_products(to: Audience) -> str:
    return f"If each seller is its own product: {to.option('product', '@supplier')}."


@message
def hint_table_describes_suppliers(to: Audience) -> str:
    return f"If it only describes suppliers: {to.column_option('supplier_<attribute>')}."


@message
def hint_no_header_row(to: Audience) -> str:
    return f"Without a header row: {to.option('no_header', True)}, and '#1' for the first column."


@message
def side_table_read_as_bill(to: Audience, label: str) -> str:
    return (
        f"{label} was read as a bill of materials, because a vendor list "
        "came with it. If it only gives values, load it without that list."
    )


@message
def sellers_read_as_products(to: Audience, label: str, unused: Sequence[str]) -> str:
    return (
        f"{label} has no product column, so each seller is its own product. If one of "
        f"{some_quoted(unused)} is the product, name it with {to.option('product')}."
    )


@message
def further_supplier_columns_unread(to: Audience, label: str, headers: Sequence[str]) -> str:
    option = to.option("supplier")
    fix = to.choose(
        terminal=f"Give {option} once for each column of suppliers.",
        python=f"Give {option} a list of all the columns of suppliers.",
    )
    return f"{label}: {some_quoted(headers)} may hold further suppliers, but was not read. {fix}"


@message
def column_only_in_other_tables(to: Audience, label: str, column: str) -> str:
    return f"{label} has no column {quoted(column)}, unlike the other tables."


@message
def table_has_only_a_header(to: Audience, label: str) -> str:
    return f"{label} has a header but no rows."


@message
def side_table_repeats_its_rows(to: Audience, label: str, unread: Sequence[str]) -> str:
    return (
        f"{label} was read only for its values, which repeat for each {some_quoted(unread)}. "
        f"If such a column holds suppliers, give {to.column_option('supplier')}."
    )
