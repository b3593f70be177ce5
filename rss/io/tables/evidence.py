"""Columns with no role that are read all the same, because they can expose a doubt.

A status can show that a source is dead, a tick that a line of a bill is no need, a column of
currencies that amounts cannot be added, and any amount that a row is a total. They are chosen by
their headers and the first rows, so that a large table pays for no other column.
"""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from rss.io.cells.amounts import is_currency
from rss.io.cells.answers import asks_for_a_status
from rss.io.cells.bill_lines import groups_alternatives, is_not_fitted, mark_of_no_need
from rss.io.cells.statuses import (
    MARKS_IN_WORDS,
    dead_marks,
    is_barred,
    is_unavailable,
    may_be_barred,
)
from rss.io.cells.text import cell_key
from rss.io.cells.totals import ROUNDING, as_summand, is_total, summed_name
from rss.io.detect.column_roles import ColumnRoles, TableKind
from rss.io.detect.headers import header_key
from rss.io.detect.item_tables import lists_assemblies
from rss.io.formats.grid import HEAD_ROWS, Block, Row
from rss.io.options import AMOUNT_ROLES, ATTRIBUTE, NAME_ROLES
from rss.io.table import EvidenceKind

_COLUMNS_SEARCHED = 300
_MOST_COLUMNS = 8  # of statuses, and of currencies
_MOST_AMOUNT_COLUMNS = 4
_CURRENCY_HEADER = re.compile(
    r"currenc|^(curr?|ccy|crcy|curr?code)$|währ|waehr|waer|devise|monnaie|moneda|moeda|divisa|"
    r"valuta|waluta|^měna$|parabirimi|валют|通貨|币种|货币|幣別|貨幣|통화"
)


def evidence_columns(
    layout: ColumnRoles, first_chunk: Sequence[Row] | Block
) -> dict[int, EvidenceKind]:
    """Choose the further columns to read, and return each one's position and what it can show."""
    if layout.kind == TableKind.OTHER and not layout.levels:
        return {}
    rows = [] if isinstance(first_chunk, Block) else first_chunk[:HEAD_ROWS]
    attributes = {at for role, at in layout.columns.items() if role.startswith(ATTRIBUTE)}
    attributes -= {layout.columns.get("supplier_name")}
    taken = {*layout.columns.values(), *layout.more_suppliers, *layout.supplier_columns}
    taken -= attributes  # an attribute may be a status as well
    has_amounts = not AMOUNT_ROLES.isdisjoint(layout.columns)
    has_totals = _names_a_total(layout, rows)
    seller = layout.columns.get("supplier")
    sellers = ["?" if seller is None else row[seller] for row in rows]

    evidence: dict[int, EvidenceKind] = {}
    statuses, currencies, amounts = [], [], []
    for position, header in enumerate(layout.headers[:_COLUMNS_SEARCHED]):
        if position in taken:
            continue
        sample = [row[position] if position < len(row) else None for row in rows]
        filled = [cell for cell in sample if cell not in ("", None)]
        of_line = _evidence_about_lines(layout, header, filled)
        if of_line:
            evidence[position] = of_line
        elif _holds_currencies(header, filled):
            if has_amounts:
                currencies.append(position)
        elif layout.has("supplier") and _may_hold_status(layout.title(position), filled):
            statuses.append(position)
        elif position not in attributes and _holds_numbers(filled):
            may_be_summed = has_totals or _holds_sums(sample, sellers)
            if may_be_summed:
                amounts.append(position)

    evidence |= dict.fromkeys(statuses[:_MOST_COLUMNS], "status")
    evidence |= dict.fromkeys(currencies[:_MOST_COLUMNS], "currency")
    # Amounts mostly stand last, after line numbers and codes.
    evidence |= dict.fromkeys(amounts[-_MOST_AMOUNT_COLUMNS:], "amount")
    return evidence


def _evidence_about_lines(
    layout: ColumnRoles, header: str, cells: list[object]
) -> EvidenceKind | None:
    """Tell whether a column groups alternative lines, or marks those that are no need."""
    is_parts_list = layout.kind == TableKind.VENDORS and not layout.optional()
    is_bill = is_parts_list or layout.kind == TableKind.BILL or bool(layout.levels)
    if not is_bill and layout.kind != TableKind.SUPPLY:
        return None
    if groups_alternatives(header):
        return "alternatives"
    is_bill |= lists_assemblies(layout) or "manufacturer" not in layout.columns
    if mark_of_no_need(header, is_bill) or any(map(is_not_fitted, cells)):
        return "no need"
    return None


def _names_a_total(layout: ColumnRoles, rows: Sequence[Row]) -> bool:
    """Tell whether one of the names in the first rows has a word for a total."""
    positions = [layout.columns[role] for role in NAME_ROLES if role in layout.columns]
    names = {row[position] for row in rows for position in positions if position < len(row)}
    return any(is_total(name) or summed_name(name) for name in names)


def _holds_currencies(header: str, cells: list[object]) -> bool:
    """Tell a column of currencies from any other, such as "Amount in local currency"."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    if len(texts) < len(cells):
        return False
    if _CURRENCY_HEADER.search(header_key(header)):
        return not any(re.search("[0-9]", text) for text in texts)
    return bool(texts) and all(is_currency(text) for text in texts)


def _may_hold_status(header: str, cells: list[object]) -> bool:
    """Tell whether a column may mark dead sources, by its header or by its first cells."""
    marks = dead_marks(header)
    if marks != MARKS_IN_WORDS:
        return bool(marks)
    if asks_for_a_status(header):
        return True
    texts = {cell for cell in cells if isinstance(cell, str)}
    if {is_unavailable(text) for text in texts} >= {True, False}:
        return True
    return any(is_barred(text) is not None or may_be_barred(text) for text in texts)


def _holds_numbers(cells: list[object]) -> bool:
    """Tell whether there is a number among the first three cells."""
    return any(as_summand(cell) is not None for cell in cells[:3])


def _holds_sums(cells: Sequence[object], suppliers: Sequence[object]) -> bool:
    """Tell whether a row with no supplier, or every row of one supplier, sums up rows above it."""
    numbers = np.array([as_summand(cell) or 0 for cell in cells])
    sum_above = np.cumsum(numbers) - numbers
    is_sum_by_supplier = defaultdict(list)
    for row, supplier in enumerate(suppliers):
        sums_from_each_row = sum_above[row] - sum_above[:row]
        differences = abs(sums_from_each_row - numbers[row])
        is_sum = numbers[row] != 0 and (differences < ROUNDING).any()
        is_sum_by_supplier[cell_key(supplier)].append(is_sum)
    if any(is_sum_by_supplier.pop("", ())):
        return True
    return any(len(own) > 1 and all(own) for own in is_sum_by_supplier.values())
