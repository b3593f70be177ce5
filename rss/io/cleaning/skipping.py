"""Repairs that leave rows out: repeated headers, filtered rows, and rows that lack a name."""

import polars as pl

from rss.errors import InputError
from rss.io.cells.bill_lines import is_not_fitted, mark_of_no_need
from rss.io.cells.dates import matcher
from rss.io.cells.text import cell_key
from rss.io.cleaning.dead_sources import check_lost_needs
from rss.io.cleaning.table_rows import TableRows
from rss.io.detect.column_roles import ITEM_TABLES, ROW_KIND, VALUE_TABLES, TableKind
from rss.io.findings import Finding, NotRead, RowsFiltered, RowsSkipped, Suspicion, WithFindings
from rss.io.formats.grid import unpack
from rss.io.options import NAME_ROLES
from rss.io.rows import FILTER, LINE, PLACE, column, only, where
from rss.io.table import SourceTable
from rss.io.tables.error_cells import without_errors
from rss.messages import input_rows as messages
from rss.messages.findings import AllLines, AllRows
from rss.model.names import fold
from rss.model.reading import Effect
from rss.wording import quoted

# The names that a row must have, by the kind of its table. In a kind that is not listed, a row
# must have every name that the table has a column for.
_REQUIRED_NAMES = {
    TableKind.SUPPLY: ("manufacturer", "product"),
    TableKind.BILL: ("manufacturer", "product"),
    TableKind.EDGES: ("manufacturer", "supplier"),
    TableKind.VENDORS: ("product",),
    TableKind.SUPPLIERS: ("supplier",),
    **dict.fromkeys(ITEM_TABLES, ("product",)),
}


def skip_rows(
    rows: TableRows, chosen: pl.Series, reason: str, *, effect: Effect = "none", fix: str = ""
) -> WithFindings[TableRows]:
    """Leave out the chosen rows, and say so.

    Args:
        rows: The rows of a table.
        chosen: Whether each is to be left out.
        reason: The released words for what they have, such as "a total" or "no product".
        effect: What is wrong with the answer if they were data after all.
        fix: A message that says how to keep them.
    """
    if not chosen.any():
        return WithFindings(rows)
    lines = rows.frame[LINE].filter(chosen).to_list()
    doubt = Suspicion(
        kind="skipped_rows",
        seen=messages.rows_were_skipped(reason, AllRows(), AllLines()),
        fix=fix,
        effect=effect,
        source=rows.place.label,
        unit=rows.place.unit,
        lines=lines,
    )
    kept = rows.with_frame(rows.frame.filter(~chosen))
    return WithFindings(kept, [RowsSkipped(rows.place.label, reason, lines), doubt])


def skip_repeated_headers(rows: TableRows) -> WithFindings[TableRows]:
    """Leave out rows that repeat the header, as in files that were pasted together.

    It compares the table's own cells, so it must come before any repair that leaves out a row.
    """
    table = rows.table
    layout = table.layout
    if not layout.header_line or ROW_KIND in layout.columns:
        return WithFindings(rows)
    name_positions = [layout.columns[role] for role in NAME_ROLES if role in layout.columns]
    headers = {fold(header) for header in layout.headers} - {""}
    is_repeat = pl.repeat(True, len(table.lines), eager=True)
    for position in name_positions or table.cells:
        if is_repeat.any():
            is_repeat &= where(table.cells[position], lambda cell: cell_key(cell) in headers)
    for row in is_repeat.arg_true():
        if _has_own_headers(table, row, name_positions):
            continue
        if len(name_positions) > 1:
            raise InputError(messages.header_in_another_order(layout.place.at(table.lines[row])))
        is_repeat[row] = False  # one name may equal another column's header by chance
    return skip_rows(rows, is_repeat, "a repeat of the header")


def _has_own_headers(table: SourceTable, row: int, positions: list[int]) -> bool:
    """Tell whether a row's cell at each of the positions is the header of that very column."""
    for position in positions:
        cell = unpack(table.cells[position][row])
        if cell_key(cell) != fold(table.layout.headers[position]):
            return False
    return True


def apply_filters(rows: TableRows) -> WithFindings[TableRows]:
    """Leave out the rows that `keep` and `drop` rule out, and then the filters' columns.

    It comes after filling down, so that a row which is left out still passes on its names.
    """
    findings: list[Finding] = []
    frame = rows.frame
    for filters, keeps_matches in ((rows.options.keep, True), (rows.options.drop, False)):
        for spec, values in filters.items():
            name = FILTER + spec
            if name not in frame:
                continue
            frame = without_errors(frame, [name], rows.table).into(findings)
            matches = where(frame[name].fill_null(""), matcher(values, rows.options.today))
            kept = frame.filter(matches == keeps_matches)
            findings += check_lost_needs(rows.with_frame(frame), kept, spec)
            frame = kept
    findings.append(RowsFiltered(len(rows.frame) - len(frame)))
    frame = only(frame, [name for name in frame.columns if not name.startswith(FILTER)])
    return WithFindings(rows.with_frame(frame), findings)


def skip_lines_that_are_no_need(rows: TableRows) -> WithFindings[TableRows]:
    """Leave out the lines that are marked as optional or not fitted, unless a filter decides."""
    findings: list[Finding] = []
    layout = rows.table.layout
    filtered = {layout.title(position) for position in layout.filters.values()}
    for name, header in rows.evidence("no need").items():
        if header in filtered:
            continue
        is_marked = where(rows.frame[name], is_not_fitted)
        mark = mark_of_no_need(header, is_bill=True)  # else the column is no evidence
        if mark:
            is_marked |= where(rows.frame[name], mark)
        reason = f"a mark under {quoted(header)} that the part is not needed"
        fix = messages.keep_marked_lines(header)
        rows = skip_rows(rows, is_marked, reason, effect="rows", fix=fix).into(findings)
    return WithFindings(rows, findings)


def empty_error_cells(rows: TableRows) -> WithFindings[TableRows]:
    """Empty the cells of a sheet that hold an error such as #REF!, in the columns with a role."""
    findings: list[Finding] = []
    without_role = {PLACE, LINE, *rows.evidence(), *rows.item_columns}
    roles = [name for name in rows.frame.columns if name not in without_role]
    frame = without_errors(rows.frame, roles, rows.table).into(findings)
    return WithFindings(rows.with_frame(frame), findings)


def skip_unsupplied_rows(rows: TableRows) -> WithFindings[TableRows]:
    """Leave out the rows with no supplier, if a loader file asks for that."""
    if not rows.options.skip_unsupplied or not rows.supplier_columns:
        return WithFindings(rows)
    kept = rows.frame.filter(rows.has_supplier())
    return WithFindings(rows.with_frame(kept), [RowsFiltered(len(rows.frame) - len(kept))])


def skip_incomplete_rows(rows: TableRows) -> WithFindings[TableRows]:
    """Leave out the rows that lack a name which their kind of table needs.

    A supply table's row with no supplier is complete: it states a need that nobody supplies.
    """
    layout = rows.table.layout
    kind = TableKind.EDGES if layout.own_products else layout.kind
    required = _REQUIRED_NAMES.get(kind) or [role for role in NAME_ROLES if role in rows.frame]
    is_side_table = kind in (TableKind.SUPPLIERS, *VALUE_TABLES, *ITEM_TABLES)
    findings: list[Finding] = []
    for role in required:
        lacking = _lacks_name(rows, role)
        if lacking.any() and not is_side_table:
            findings.append(NotRead(rows.place.label, f"rows with no {role}"))
        fix = messages.try_filling_down() if _may_mean_ditto(rows, role, lacking) else ""
        rows = skip_rows(rows, lacking, f"no {role}", effect="rows", fix=fix).into(findings)
    return WithFindings(rows, findings)


def _lacks_name(rows: TableRows, role: str) -> pl.Series:
    """Tell for each row whether it should have a name in a role, but has none."""
    frame = rows.frame
    lacking = ~rows.has_supplier() if role == "supplier" else column(frame, role).is_null()
    if ROW_KIND in frame:  # `rss export` gives an entity with no supply edge a row of its own
        lacking &= ~where(frame[ROW_KIND], lambda cell: cell in NAME_ROLES)
    return lacking


def _may_mean_ditto(rows: TableRows, role: str, lacking: pl.Series) -> bool:
    """Tell whether so many names are empty, over a fifth, that each may mean the one above."""
    if role == "supplier" or rows.options.fill_down or rows.options.keys:
        return False
    return 5 * lacking.sum() > len(rows.frame) + 5
