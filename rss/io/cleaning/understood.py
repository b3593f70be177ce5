"""What a table was understood to say, in a sentence made from its own first row.

"Anna Verrill needs Gear, and buys it from Kettle Gears" shows a misreading at a glance, in any
language and format. So every load prints such a sentence, and so does each doubt about a header.
"""

from collections.abc import Iterator

from rss.io.cells.bill_lines import hints_at_alternatives
from rss.io.cells.text import text_of, tidy_text
from rss.io.cleaning.table_rows import TableRows
from rss.io.detect.column_roles import ROW_KIND, ColumnRoles, OtherMeaning, TableKind
from rss.io.detect.headers import (
    header_key,
    is_description,
    is_makers_detail,
    is_part_text,
    role_of,
    words,
)
from rss.io.detect.item_headers import means
from rss.io.detect.samples import determines, filled_cells, has_digit, share_of
from rss.io.findings import Finding, Suspicion, TableUnderstood
from rss.io.formats.grid import unpack
from rss.io.options import ATTRIBUTE, NAME_ROLES, attribute_name
from rss.io.rows import ITEM
from rss.io.shapes.line_numbers import counts_lines, stands_for_several
from rss.messages import header_meanings as messages
from rss.model.columns import COLUMNS, DATE_COLUMNS, ITEM_ROLES, SPREAD_OF
from rss.model.dates import date_of

_ROWS_SEARCHED = 100  # for one that has all its names
_VALUES_SHOWN = 3
_STATEMENTS = (TableKind.SUPPLY, TableKind.EDGES, TableKind.BILL, TableKind.VENDORS)


def say_what_was_understood(rows: TableRows) -> Iterator[Finding]:
    """Yield the sentence of a table that has any row."""
    sentence = _sentence(rows)
    if sentence:
        yield TableUnderstood(rows.place.label, sentence)


def _sentence(rows: TableRows) -> str:
    """Put into words the first row that has all its names, or else the first row."""
    first_rows = rows.frame.head(_ROWS_SEARCHED)
    roles = [role for role in NAME_ROLES if role in first_rows]
    complete = first_rows.drop_nulls(roles)
    if first_rows.is_empty() or not roles:
        return ""
    row = (first_rows if complete.is_empty() else complete).row(0, named=True)
    names = [_text(row.get(f"{role}_name") or row.get(role)) for role in NAME_ROLES]
    buyer, part, supplier = names
    layout = rows.table.layout
    if layout.kind in _STATEMENTS:
        return messages.row_states_supply(buyer, part, supplier)
    return messages.row_gives_values(buyer, part, supplier, _values_of(row, layout))


def _text(cell: object) -> str:
    """Return a cell of the frame as a tidy text."""
    return tidy_text(text_of(unpack(cell) if isinstance(cell, str) else cell))


def _values_of(row: dict[str, object], layout: ColumnRoles) -> dict[str, str]:
    """Return a row's first values as they were read, with rss's own columns before attributes."""
    values = {}
    attributes = {}
    told = {at for role, at in layout.columns.items() if role in (*COLUMNS, "supplier_name")}
    for role, cell in row.items():
        if cell is None or role in SPREAD_OF.values():
            continue
        if role in DATE_COLUMNS and isinstance(cell, float):
            values[role] = str(date_of(cell))
        elif role == "disrupted":
            values[role] = "yes" if cell else "no"
        elif role in COLUMNS and isinstance(cell, float):
            values[role] = _text(round(cell, 2))
        elif role.startswith(ITEM) and role.removeprefix(ITEM) in ITEM_ROLES:
            # It is still as it was written, so its header gives the unit.
            name = role.removeprefix(ITEM)
            position = layout.item_columns.get(name)
            values[name if position is None else layout.title(position)] = _text(cell)
        elif role.startswith(ATTRIBUTE) and layout.columns.get(role) not in told:
            attributes[attribute_name(role)] = _text(cell)
    filled = [(name, text) for name, text in (values | attributes).items() if text]
    return dict(filled[:_VALUES_SHOWN])


def check_other_meanings(rows: TableRows) -> Iterator[Finding]:
    """Report each header that has several meanings, with how it was read and the other way."""
    layout = rows.table.layout
    reported = set()
    for other in layout.other_meanings:
        has_role = layout.columns.get(other.role) == other.position
        is_needed = other.role != "manufacturer" or layout.kind in _STATEMENTS
        is_told = other.is_sure and (is_needed or other.meaning == "owner")
        if (has_role or is_told) and other.meaning not in reported:
            reported.add(other.meaning)  # a number and a name make one doubt
            yield _doubt_about_meaning(rows, other)


def _doubt_about_meaning(rows: TableRows, other: OtherMeaning) -> Suspicion:
    """Return the doubt about one column, whether or not it has kept its role."""
    layout = rows.table.layout
    header = layout.title(other.position)
    if other.is_sure:
        kind = "column_choice"
        is_unnamed = other.role == "manufacturer" and other.role in layout.constants
        fix = messages.take_column_all_the_same(header, other.role, other.meaning, is_unnamed)
    else:
        kind = "maker_as_buyer" if other.meaning == "maker" else "ambiguous_header"
        rival = None if other.rival is None else layout.title(other.rival)
        fix = messages.confirm_or_replace_column(header, other.role, other.meaning, rival)
    return Suspicion(
        kind=kind,
        seen=other.seen,
        assumed=messages.table_was_understood_as(_sentence(rows)),
        fix=fix,
        effect="none" if other.is_sure else "whole_network",
        source=rows.place.label,
    )


def check_rival_columns(rows: TableRows) -> Iterator[Finding]:
    """Report an unread column that could have had one of the three roles, with another result."""
    layout = rows.table.layout
    if layout.kind not in _STATEMENTS or ROW_KIND in layout.columns or not layout.sample:
        return
    explained = {*layout.positions(), *layout.item_columns.values()}
    explained.update(other.position for other in layout.other_meanings)
    doubted_roles = {other.role for other in layout.other_meanings if not other.is_sure}
    width = len(layout.sample[0])  # a repair may have added columns
    unread = [at for at in range(width) if at not in explained and filled_cells(layout, at)]
    for role in NAME_ROLES:
        chosen = layout.columns.get(role, width)
        if chosen >= width or role in layout.named or role in doubted_roles:
            continue
        rivals = [at for at in unread if _is_rival(layout, role, chosen, at)]
        if rivals:
            header = layout.title(chosen)
            rival = layout.title(rivals[0])
            yield Suspicion(
                kind="ambiguous_header",
                seen=messages.two_columns_fit_role(header, rival, role),
                assumed=messages.table_was_understood_as(_sentence(rows)),
                fix=messages.choose_between_columns(header, rival, role),
                effect="whole_network",
                source=rows.place.label,
            )


def _is_rival(layout: ColumnRoles, role: str, chosen: int, other: int) -> bool:
    """Tell whether a column's header fits a role, and it tells apart rows that share their name."""
    header = layout.headers[other]
    if role != "product":
        is_candidate = role_of(header) == role and not (layout.has_parents and role != "supplier")
        return is_candidate and not determines(layout, chosen, other)
    if header_key(header) in ("comment", "libref"):
        return False
    if is_makers_detail(header) or counts_lines(layout.cells(other), from_anywhere=True):
        return False
    if means(header, "component") and not is_description(header):
        return not means(layout.headers[chosen], "component")
    if is_part_text(header) or is_description(header):
        # Each vendor may describe a numbered part in its own words.
        is_word = share_of(filled_cells(layout, chosen), has_digit) < 0.5
        is_candidate = is_word and (is_part_text(header) or role_of(header) == "product")
    else:
        last_word = "".join(words(header)[-1:])  # as in "Packaging material"
        is_candidate = "product" in (role_of(header), role_of(last_word)) or last_word == "input"
        is_candidate &= not hints_at_alternatives(header) and not means(header, "parent", "version")
    return is_candidate and stands_for_several(layout.cells(chosen), layout.cells(other))
