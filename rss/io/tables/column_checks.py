"""Checks of a table's columns: those that may have the wrong role, and those that go unused.

They look only at the headers and the first rows. `stages.py` lists them.
"""

from collections import Counter
from collections.abc import Iterator

from rss.io.detect.column_roles import ROW_KIND, ColumnRoles, TableKind
from rss.io.detect.headers import role_meant_by
from rss.io.findings import Finding, Suspicion
from rss.io.options import ATTRIBUTE
from rss.io.shapes.line_numbers import counts_lines, is_line_header, starts_again
from rss.io.table import SourceTable
from rss.messages import header_meanings as meaning_messages
from rss.messages import input_tables as messages
from rss.model.columns import COLUMNS, ITEM_ROLES


def check_column_choices(table: SourceTable) -> Iterator[Finding]:
    """Report each role for which the obvious column was ruled out by its cells."""
    layout = table.layout
    for seen, role in layout.choices:
        if role not in layout.columns:  # the table has turned out to be of another kind
            continue
        yield Suspicion(
            kind="column_choice",
            seen=seen,
            assumed=messages.other_column_was_chosen(layout.title(layout.columns[role]), role),
            fix=messages.option_chooses_another_column(role),
            effect="none",
            source=layout.place.label,
        )


def _guessed_column(layout: ColumnRoles, role: str) -> int | None:
    """Return the position of a role's column, if it was chosen by its header alone."""
    position = layout.columns.get(role)
    if position is None or role in layout.named or not layout.sample:
        return None
    is_added_by_a_repair = position >= len(layout.sample[0])
    return None if is_added_by_a_repair else position


def check_further_sources(table: SourceTable) -> Iterator[Finding]:
    """Say that columns such as "Alternate supplier" were read, if the user did not ask for that."""
    layout = table.layout
    if layout.more_suppliers and "supplier" not in layout.named:
        headers = [layout.title(position) for position in layout.more_suppliers]
        yield Suspicion(
            kind="column_choice",
            seen=meaning_messages.columns_name_further_sources(headers),
            assumed=meaning_messages.further_sources_can_deliver(),
            fix=meaning_messages.read_only_first_source(layout.title(layout.columns["supplier"])),
            effect="none",
            source=layout.place.label,
        )


def check_unclear_places(table: SourceTable) -> Iterator[Finding]:
    """Report the columns such as "Country" that were not read, since they may be the plant's."""
    layout = table.layout
    if layout.unclear_places:
        headers = {role: layout.title(at) for role, at in layout.unclear_places.items()}
        yield Suspicion(
            kind="unused_column",
            seen=meaning_messages.place_may_not_be_the_suppliers(list(headers.values())),
            assumed=messages.column_was_not_read(is_attribute=False),
            fix=meaning_messages.name_the_place_of_the_supplier(headers),
            effect="none",
            source=layout.place.label,
        )


def check_unused_columns(table: SourceTable) -> Iterator[Finding]:
    """Report each column that was not read, though its header is near one of ours."""
    layout = table.layout
    if ROW_KIND in layout.columns:
        return
    attributes = set()
    used = {*layout.filters.values(), *layout.more_suppliers, *layout.joined.values()}
    used.update(at for role, at in layout.item_columns.items() if role in ITEM_ROLES)
    for role, position in layout.columns.items():
        if role.startswith(ATTRIBUTE) and role not in layout.named:
            attributes.add(position)
        else:
            used.add(position)
    for position, header in enumerate(layout.headers):
        meant = None if position in used else role_meant_by(header)
        if meant is None or layout.has(meant) or meant in layout.undecided:
            continue
        unnamed_entity = None if layout.identifies(meant) else COLUMNS[meant].of
        yield Suspicion(
            kind="unused_column",
            seen=messages.column_looks_meant_as(header, meant),
            assumed=messages.column_was_not_read(is_attribute=position in attributes),
            fix=messages.name_the_unused_column(meant, unnamed_entity),
            effect="disruption" if meant == "disrupted" else "values",
            source=layout.place.label,
        )


def check_line_numbers(tables: list[SourceTable]) -> Iterator[Finding]:
    """Report a column of products that counts lines, where one number stands for several parts.

    It does if the count starts again within a table, or if one buyer has several such tables.
    """
    layouts = [table.layout for table in tables if _products_count_lines(table.layout)]
    tables_by_buyer = Counter(buyer for layout in layouts for buyer in _first_buyers(layout))
    for layout in layouts:
        product = layout.columns["product"]
        is_in_other_tables = any(tables_by_buyer[buyer] > 1 for buyer in _first_buyers(layout))
        recurs = starts_again(layout.cells(product)) and not layout.has_one_text_for(product)
        if is_in_other_tables or recurs:
            yield Suspicion(
                kind="line_numbers",
                seen=messages.product_column_counts_lines(layout.headers[product]),
                assumed=messages.line_numbers_were_read_as_products(),
                fix=messages.name_the_column_of_the_part(),
                effect="whole_network",
                source=layout.place.label,
            )


def _products_count_lines(layout: ColumnRoles) -> bool:
    """Tell whether the column that was guessed to hold the products looks like line numbers."""
    product = _guessed_column(layout, "product")
    if product is None or layout.kind not in (TableKind.SUPPLY, TableKind.BILL):
        return False
    return is_line_header(layout.headers[product]) and counts_lines(layout.cells(product))


def _first_buyers(layout: ColumnRoles) -> set[str]:
    """Return the buyers in a table's first rows."""
    buyer = layout.columns.get("manufacturer")
    if buyer is None:
        return {layout.constants.get("manufacturer", "")}
    return set(layout.cells(buyer))
