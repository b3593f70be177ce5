"""Columns with no role that are read all the same, because they can expose a doubt."""

from rss.io.detect.column_roles import ColumnRoles, TableKind
from rss.io.doubts.currencies import AMOUNT_ROLES, names_currencies
from rss.io.doubts.dead_sources import may_mark
from rss.io.doubts.totals import as_number, holds_sums, is_total, summed_name
from rss.io.formats.grid import HEAD_ROWS, Block, Chunk
from rss.io.options import ATTRIBUTE, NAME_ROLES
from rss.io.table import Use

_MOST = 4  # columns for each use
_SEARCHED = 300  # columns


def evidence_columns(layout: ColumnRoles, first: Chunk) -> dict[int, Use]:
    """By their headers and the first rows, so that a large table pays for no other column."""
    if layout.kind == TableKind.OTHER:
        return {}
    rows = [] if isinstance(first[0], Block) else first[0][:HEAD_ROWS]
    attributes = {i for role, i in layout.columns.items() if role.startswith(ATTRIBUTE)}
    attributes -= {layout.columns.get("supplier_name")}
    taken = {
        *layout.columns.values(),
        *layout.more_suppliers,
        *layout.supplier_columns,
    } - attributes
    named = [layout.columns[role] for role in NAME_ROLES if role in layout.columns]
    names = {row[i] for row in rows for i in named if i < len(row)}
    has_totals = any(is_total(name) or summed_name(name) for name in names)
    seller = layout.columns.get("supplier")
    sellers = ["?" if seller is None else row[seller] for row in rows]
    found: dict[Use, list[int]] = {"status": [], "currency": [], "amount": []}
    for position, header in enumerate(layout.headers[:_SEARCHED]):
        if position in taken:
            continue
        sample = [row[position] if position < len(row) else None for row in rows]
        filled = [cell for cell in sample if cell not in ("", None)]
        is_number = any(as_number(cell) is not None for cell in filled[:3])
        if names_currencies(header, filled):
            if not AMOUNT_ROLES.isdisjoint(layout.columns):
                found["currency"].append(position)
        elif layout.has("supplier") and may_mark(layout.title(position), filled):
            found["status"].append(position)
        elif (
            is_number and position not in attributes and (has_totals or holds_sums(sample, sellers))
        ):
            found["amount"].append(position)
    # Amounts mostly stand last, after line numbers and codes.
    found["amount"] = found["amount"][-_MOST:]
    return {position: use for use, some in found.items() for position in some[: 2 * _MOST]}
