"""Checks of a table's columns: those that may have the wrong role, and those that go unused.

They look only at the headers and the first rows. `stages.py` lists them.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from rss.io.detect.column_roles import ROW_KIND, ColumnRoles, TableKind
from rss.io.detect.headers import header_key, is_maker, is_makers_detail, role_meant_by, role_of
from rss.io.findings import Finding, Suspicion
from rss.io.options import ATTRIBUTE
from rss.io.shapes.line_numbers import counts_lines, is_line_header, starts_again
from rss.io.table import SourceTable
from rss.messages import input_tables as messages
from rss.model.columns import COLUMNS, ITEM_ROLES

_QUANTITY_KEYS = ("qty", "quantity")
_ORDER_CODE = re.compile("(supplier|distributor|digikey|mouser|lcsc)(part(number|no)?|pn)1?")


def check_column_choices(table: SourceTable) -> Iterator[Finding]:
    """Report each role for which the obvious column was ruled out by its cells."""
    layout = table.layout
    for seen, role in layout.choices:
        yield Suspicion(
            kind="column_choice",
            seen=seen,
            assumed=messages.other_column_was_chosen(layout.title(layout.columns[role]), role),
            fix=messages.option_chooses_another_column(role),
            effect="none",
            source=layout.place.label,
        )


def check_maker_as_buyer(table: SourceTable) -> Iterator[Finding]:
    """Report a column "Manufacturer" that seems to say who makes a part, and not who buys it."""
    layout = table.layout
    lists_parts = layout.kind in (TableKind.SUPPLY, TableKind.BILL, TableKind.VENDORS)
    buyer = _guessed_column(layout, "manufacturer")
    if not lists_parts or ROW_KIND in layout.columns or buyer is None:
        return
    header = layout.headers[buyer]
    if not is_maker(header):
        return
    detail = _header_of_a_parts_list(layout)
    plant = _header_of_the_likelier_buyer(layout, buyer)
    if detail is None and plant is None:
        return
    yield Suspicion(
        kind="maker_as_buyer",
        seen=messages.column_may_hold_makers(header, detail, plant),
        assumed=messages.makers_were_read_as_buyers(),
        fix=messages.confirm_or_replace_buyer(header, plant),
        effect="whole_network",
        source=layout.place.label,
    )


def _guessed_column(layout: ColumnRoles, role: str) -> int | None:
    """Return the position of a role's column, if it was chosen by its header alone."""
    position = layout.columns.get(role)
    if position is None or role in layout.named or not layout.sample:
        return None
    is_added_by_a_repair = position >= len(layout.sample[0])
    return None if is_added_by_a_repair else position


def _header_of_a_parts_list(layout: ColumnRoles) -> str | None:
    """Return a header that is typical of a parts list, such as the maker's part number."""
    for header in layout.headers:
        if is_makers_detail(header):
            return header
    if any(header_key(header) in _QUANTITY_KEYS for header in layout.headers):
        for header in layout.headers:
            if _ORDER_CODE.fullmatch(header_key(header)):
                return header
    return None


def _header_of_the_likelier_buyer(layout: ColumnRoles, maker: int) -> str | None:
    """Return the header of a column such as "Plant", if each plant has several of the makers."""
    for position, header in enumerate(layout.headers):
        is_buyer = role_of(header) == "manufacturer" and not is_maker(header)
        if is_buyer and _buys_from_several(layout, position, maker):
            return header
    return None


def _buys_from_several(layout: ColumnRoles, plant: int, maker: int) -> bool:
    """Tell whether most plants stand beside several makers.

    A site belongs to one company, but uses the parts of many.
    """
    makers_by_plant = defaultdict(set)
    for row in layout.sample:
        if row[plant].strip() and row[maker].strip():
            makers_by_plant[row[plant]].add(row[maker])
    with_several = [makers for makers in makers_by_plant.values() if len(makers) > 1]
    return 2 * len(with_several) > len(makers_by_plant)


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
