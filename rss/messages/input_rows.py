"""Messages about the rows of one table of the input: those that were left out, and their values.

The three parts of a doubt follow each other: what was seen, what was assumed, and the fix.
"""

import shlex
from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.findings import AllLines, AllNames, AllRows, option_with_gap, option_with_value
from rss.messages.message import message
from rss.wording import quoted, some_quoted

_FILTER_VALUES_SHOWN = 5
_DATES_BY_FILTER = {"<today": "a past date", ">today": "a future date"}

# Rows that are no data


@message
def rows_were_skipped(to: Audience, reason: str, rows: AllRows, lines: AllLines) -> str:
    return f"skipped {rows} with {reason} ({lines})."


@message
def try_filling_down(to: Audience) -> str:
    return f"If an empty cell means the same as above, add {to.option('fill_down', True)}."


@message
def header_in_another_order(to: Audience, place: str) -> str:
    return (
        f"{place} is a second header, with the columns in "
        "another order. Put the rows below it in a file of their own."
    )


@message
def names_may_stand_for_a_total(to: Audience, role: str, names: AllNames) -> str:
    return f"{names} in the {role} column may stand for a total."


@message
def possible_total_counts_as_real(to: Audience, role: str) -> str:
    return f"Each counts as a real {role}."


@message
def drop_the_totals(to: Audience) -> str:
    return f"If it is a total, leave its rows out with {to.option('drop')}."


@message
def rows_name_no_supplier(to: Audience, rows: AllRows, lines: AllLines) -> str:
    return f"{rows} with no supplier ({lines}), read as a need."


@message
def unsupplied_need_is_orphaned(to: Audience) -> str:
    return "A need that no other row supplies is always orphaned."


@message
def supplier_is_written_once(to: Audience, rows: AllRows, lines: AllLines) -> str:
    return f"The supplier is written once for each group, and not in {rows} ({lines})."


@message
def supplier_above_was_taken(to: Audience) -> str:
    return "Each has the supplier above it."


# Several names in one cell


@message
def cells_list_several(to: Audience, role: str, cells: AllNames) -> str:
    return f"Some cells seem to name several {role}s: {cells}."


@message
def lists_were_split(to: Audience) -> str:
    return "Each name in them got a row of its own."


@message
def keep_lists_whole(to: Audience) -> str:
    return f"{to.option('exact_names', True)} keeps them whole."


# Lines of a bill that are no need


@message
def keep_marked_lines(to: Audience, header: str) -> str:
    return f"To choose the rows yourself, give {to.option('drop')} for the column {quoted(header)}."


@message
def lines_have_quantity_zero(to: Audience, rows: AllRows) -> str:
    return f"The quantity is 0 in {rows}."


@message
def lines_count_as_needs(to: Audience) -> str:
    return "Each counts as a need all the same, since 0 may mean 'as required'."


@message
def drop_lines_of_zero(to: Audience, header: str, cell: str) -> str:
    value = to.choose(terminal=shlex.quote(f"{header}={cell}"), python="")
    option = to.option("drop", value or {header: cell})
    return f"If such a part is not built in, give {option}."


@message
def owners_are_no_firms(to: Audience, source: str, attribute: str, texts: Sequence[str]) -> str:
    return (
        f"{source}: as a supplier's {attribute}, {some_quoted(texts)} names no firm. "
        "It was read as an empty cell."
    )


# Numbers


@message
def point_read_as_decimal_mark(to: Audience, place: str, role: str, number: str) -> str:
    return (
        f"{place}: read the point in the {role} {quoted(number)} as a "
        f"decimal mark. If it separates thousands, add {option_with_value(to, 'decimal', ',')}"
    )


@message
def percentages_read_as_fractions(to: Audience, source: str, header: str) -> str:
    return (
        f"{source}: no number under {quoted(header)} is "
        "above 1, so 1 was read as 100%. If it means 1%, write the sign in each cell."
    )


# Statuses


@message
def status_marks_stopped_suppliers(to: Audience, header: str, suppliers: AllNames) -> str:
    return f"{quoted(header)} seems to mark suppliers as stopped: {suppliers}."


@message
def stopped_suppliers_count_as_operating(to: Audience) -> str:
    return "They count as operating."


@message
def read_status_as_disrupted(to: Audience, header: str) -> str:
    option = to.choose(
        terminal=to.option("columns", quoted(f"disrupted={header}")),
        python=to.option("columns", {"disrupted": header}),
    )
    return f"{option} reads it."


@message
def column_marks_dead_sources(
    to: Audience, header: str, values: Sequence[str], date_filter: str, rows: AllRows
) -> str:
    """List the marks. For a column of dates, `date_filter` is "<today" or ">today"."""
    held = _DATES_BY_FILTER[date_filter] if date_filter else some_quoted(values)
    return f"{quoted(header)} holds {held} in {rows}, so these may not be live sources."


@message
def dead_sources_count_as_live(to: Audience) -> str:
    return "They count as live."


@message
def take_supplier_out_as_missing(to: Audience) -> str:
    return f"{option_with_gap(to, 'missing', 'NAME')} takes a supplier out of the network."


@message
def drop_the_dead_sources(
    to: Audience, header: str, values: Sequence[str], date_filter: str
) -> str:
    if date_filter:
        dropped = [date_filter]
        tests = [header + date_filter]
    else:
        dropped = list(values[:_FILTER_VALUES_SHOWN])
        tests = [f"{header}={value}" for value in dropped]
    flags = " ".join(to.option("drop", quoted(test)) for test in tests)
    option = to.choose(terminal=flags, python=to.option("drop", {header: dropped}))
    return f"{option} leaves them out."


@message
def filter_left_no_source(to: Audience, column: str, products: AllNames) -> str:
    return f"the filter on {quoted(column)} left no source for {products}."


@message
def filtered_need_is_not_orphaned(to: Audience) -> str:
    return "Such a product is not in the network, so it does not count as orphaned."


@message
def give_need_a_row_of_its_own(to: Audience) -> str:
    return "If it is still needed, give it a row with no supplier."
