"""Messages about whole tables of the input: opening them, their rows' lengths, and their columns.

The three parts of a doubt follow each other: what was seen, what was assumed, and the fix.
"""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.findings import AllNames, AllRows, option_with_value
from rss.messages.message import message
from rss.wording import numbered, quoted, some, some_quoted

_SOURCES_SHOWN = 5


def _listed(sources: Sequence[str]) -> str:
    """List sources by their names. A database has none, since its address may hold a password."""
    return some_quoted([name or "the database" for name in sources], _SOURCES_SHOWN)


# Opening the sources


@message
def sources_hold_no_table(to: Audience, sources: Sequence[str]) -> str:
    return f"There is no table in {_listed(sources)}. Check the source."


@message
def option_has_nothing_to_choose(to: Audience, sources: Sequence[str], option: str) -> str:
    return f"{_listed(sources)} has nothing for {to.option(option)} to choose. Omit it."


@message
def files_not_named_like_tables(to: Audience, paths: Sequence[str]) -> str:
    return f"Left out {some_quoted(paths)}: not named like a table. Give one by its path."


@message
def table_of_loader_has_no_rows(to: Audience, table: str) -> str:
    return f"The loader's table {quoted(table)} has no rows. Check its source."


@message
def loader_lacks_its_file(to: Audience, file: str, sources: Sequence[str]) -> str:
    return (
        f"The loader needs a file named {quoted(file)}, but got {_listed(sources)}. "
        "Give the folder that holds all of its files."
    )


@message
def loader_lacks_its_tables(to: Audience, tables: Sequence[str], sources: Sequence[str]) -> str:
    return (
        f"The loader needs the tables {some_quoted(tables)}, but got only "
        f"{_listed(sources)}. Give the folder that holds all of its files."
    )


@message
def source_cannot_give_value(to: Audience, place: str, header: str, cause: str) -> str:
    return (
        f"{place}: the column {quoted(header)} holds a value that cannot be read: "
        f"{quoted(cause)}. Mend it, or turn that column into text at the source."
    )


# The lengths of rows


@message
def row_has_extra_cells(to: Audience, place: str, cells: int, columns: int, separator: str) -> str:
    return (
        f"{place} has {cells:,} cells, too many for the table's {columns:,} columns. "
        f"Put quotes around the cell that holds a {separator!r}, or add "
        f"{to.option('ignore_extra_cells', True)} if that cell comes after the columns in use."
    )


@message
def rows_have_fewer_cells(to: Audience, source: str, lines: Sequence[int]) -> str:
    return (
        f"{source}, {numbered('line', lines)}: fewer cells than the header, so the "
        "last columns count as empty. Check that the file is whole."
    )


@message
def rows_have_empty_extra_cells(
    to: Audience, source: str, lines: Sequence[int], separator: str
) -> str:
    return (
        f"{source}, {numbered('line', lines)}: more cells than the header, the last "
        f"ones empty. Check that no name there holds an unquoted {separator!r}."
    )


@message
def separator_splits_a_cell(to: Audience, separator: str) -> str:
    return f"An unquoted {separator!r} splits a cell before the columns in use end."


@message
def split_cell_was_joined(to: Audience) -> str:
    return "The pieces were joined where a space follows it."


@message
def separator_moved_cells(to: Audience, separator: str) -> str:
    return (
        f"An unquoted {separator!r} seems to have moved cells that are in use: "
        "they look unlike those above."
    )


@message
def moved_values_were_left_out(to: Audience) -> str:
    return "Names were read as they stand, and the moved values were left out."


@message
def quote_cells_with_separator(to: Audience) -> str:
    return "Put quotes around the cells that hold one."


# Errors in a sheet


@message
def rows_hold_only_errors(to: Audience, rows: AllRows) -> str:
    return f"nothing but errors such as '#N/A' in {rows}."


@message
def error_rows_were_left_out(to: Audience) -> str:
    return "Each was left out."


@message
def mend_or_confirm_error_rows(to: Audience) -> str:
    return f"Mend the formulas, or confirm that with {option_with_value(to, 'missing', '#N/A')}."


@message
def column_holds_errors(
    to: Audience,
    column: str,
    is_header: bool,
    errors: Sequence[str],
    has_uncomputed: bool,
    rows: AllRows,
    suppliers: AllNames | None,
) -> str:
    """Name the column by its role, or with `is_header` by its header."""
    name = quoted(column) if is_header else column
    held = [quoted(error) for error in errors]
    if has_uncomputed:
        held.append("a formula that was never computed")
    text = f"the {name} column holds an error in {rows}: {some(held)}."
    if suppliers is not None:
        text += f" It is about {suppliers}."
    return text


@message
def error_cells_were_emptied(to: Audience, is_about_disruption: bool) -> str:
    if is_about_disruption:
        return "Each was read as an empty cell, so not as disrupted."
    return "Each was read as an empty cell."


@message
def save_workbook_to_compute(to: Audience) -> str:
    return "Open the workbook and save it, to compute it."


@message
def mend_or_confirm_error_cells(to: Audience) -> str:
    return f"Mend the formula, or confirm that with {to.option('missing')}."


# Bills of materials


@message
def column_holds_the_same_parts(to: Audience, header: str) -> str:
    return f"The column {quoted(header)} holds the same parts as the other table."


@message
def column_was_read_as_product(to: Audience, table_kind: str) -> str:
    return f"It was read as the product of this {table_kind}."


@message
def name_each_product_column(to: Audience) -> str:
    return (
        f"If that is wrong, give {to.option('product')} once for each table's column, or name "
        f"each table's columns in a {to.option('loader')} file."
    )


@message
def level_has_no_part(to: Audience, place: str) -> str:
    return (
        f"{place} has a level but no part. Name the part, or choose another "
        f"column with {to.option('product')}."
    )


@message
def cell_is_no_level(to: Audience, place: str, cell: str, part: str) -> str:
    return (
        f"{place}: {quoted(cell)} is not a level of the indented bill. "
        f"Give {quoted(part)} one, or remove the row."
    )


@message
def bill_names_only_makers(to: Audience, header: str) -> str:
    return f"The bill names no supplier, but a maker in {quoted(header)}."


@message
def makers_count_as_suppliers(to: Audience) -> str:
    return "Each maker counts as the supplier of its part."


@message
def choose_supplier_or_vendor_list(to: Audience) -> str:
    return f"Choose another column with {to.option('supplier')}, or give a vendor list too."


@message
def assemblies_have_a_supplier(to: Audience, assemblies: AllNames) -> str:
    return f"The assemblies {assemblies} have both a supplier and components of their own."


@message
def assemblies_count_as_bought(to: Audience) -> str:
    return "They count as bought, so a missing component does not stop the assembly above them."


@message
def mark_assemblies_as_made(to: Audience) -> str:
    return "If you make them yourself, write 'In-house' as their supplier."


@message
def assemblies_count_as_made_and_bought(to: Audience) -> str:
    return "They count as both made and bought, so they stop only if both ways fail."


@message
def remove_vendor_or_components(to: Audience) -> str:
    return "If you only buy one, remove its lines from the bill. If you only make it, its vendor."


@message
def lines_stand_in_for_each_other(to: Audience, header: str, parts: AllNames) -> str:
    return f"The column {quoted(header)} marks parts that stand in for each other: {parts}."


@message
def column_may_mark_alternatives(to: Audience, header: str) -> str:
    return f"The column {quoted(header)} may mark parts that stand in for others."


@message
def alternatives_are_one_need(to: Audience) -> str:
    return "Each group is one need, which any of its suppliers can meet."


@message
def alternatives_are_each_needed(to: Audience) -> str:
    return "Each counts as essential, so a stop may look worse than it is."


@message
def give_alternatives_one_name(to: Audience) -> str:
    return "To count a group as one need, give its parts one name in all tables."


# Columns that may have the wrong role, or none


@message
def other_column_was_chosen(to: Audience, header: str, role: str) -> str:
    return f"So {quoted(header)} was read as the {role}."


@message
def option_chooses_another_column(to: Audience, role: str) -> str:
    return f"{to.column_option(role)} chooses another column."


@message
def column_looks_meant_as(to: Audience, header: str, role: str) -> str:
    return f"The column {quoted(header)} looks meant as {role}."


@message
def column_was_not_read(to: Audience, is_attribute: bool) -> str:
    return "It was read only as an attribute." if is_attribute else "It was not read."


@message
def name_the_unused_column(to: Audience, role: str, unnamed_entity: str | None) -> str:
    """Also say what the column is about, if its table does not name that."""
    advice = f"If it is, give {to.column_option(role)}"
    if unnamed_entity is None:
        return f"{advice}."
    return f"{advice}, in a table that names the {unnamed_entity}."


@message
def product_column_counts_lines(to: Audience, header: str) -> str:
    return f"The column {quoted(header)} counts up and starts again, as line numbers do."


@message
def line_numbers_were_read_as_products(to: Audience) -> str:
    return "It was read as the product, so the suppliers of one number back each other up."


@message
def name_the_column_of_the_part(to: Audience) -> str:
    return f"Name the column of the part with {to.option('product')}, even if it is this one."
