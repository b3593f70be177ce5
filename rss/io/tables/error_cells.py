"""Cells of a sheet that hold an error such as #REF!, or a formula that was never computed.

They are read as empty cells, with a doubt. In a text file they are texts like any other.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import polars as pl

from rss.io.cells.text import cell_key, is_error
from rss.io.detect.column_roles import ROW_KIND
from rss.io.findings import Finding, Suspicion, WithFindings
from rss.io.formats.grid import Grid, Place
from rss.io.formats.workbook_display import UNCOMPUTED
from rss.io.options import ReadOptions
from rss.io.rows import (
    ALSO,
    FILTER,
    LINE,
    MARK,
    UNASSIGNED,
    among,
    distinct,
    distinct_values,
    emptied,
    packed,
    unpacked,
)
from rss.io.table import SourceTable
from rss.messages import input_tables as messages
from rss.messages.findings import AllNames, AllRows
from rss.model.columns import COLUMNS
from rss.model.reading import Effect


def without_errors(
    rows: pl.DataFrame, roles: Iterable[str], table: SourceTable
) -> WithFindings[pl.DataFrame]:
    """Empty the cells that hold an error, in those columns of a table's rows that have a role."""
    if not table.is_sheet or ROW_KIND in rows:  # what `rss export` wrote is taken as it stands
        return WithFindings(rows)
    findings = []
    for role in roles:
        cells = distinct(rows[role])
        candidates = unpacked(cells.filter(cells.str.contains("^(#|Err:)")))
        errors = [cell for cell in candidates if is_error(cell)]
        if not errors:
            continue
        broken = rows.filter(among(rows[role], packed(errors)))
        suppliers = []
        if role == "disrupted" and "supplier" in broken:
            names = distinct_values(broken["supplier"])
            suppliers = [name for name in names if isinstance(name, str)]
        lines = broken[LINE].to_list()
        findings.append(error_cells_doubt(role, errors, table.layout.place, lines, suppliers))
        rows = rows.with_columns(emptied(rows[role], errors))
    return WithFindings(rows, findings)


def table_without_errors(table: SourceTable) -> WithFindings[SourceTable]:
    """Empty the cells that hold an error, in a table whose columns have no roles yet."""
    positions = {UNASSIGNED + table.layout.title(position): position for position in table.cells}
    columns = {name: table.cells[position] for name, position in positions.items()}
    findings: list[Finding] = []
    rows = pl.DataFrame({LINE: table.lines} | columns)
    rows = without_errors(rows, positions, table).into(findings)
    mended = {position: rows[name] for name, position in positions.items()}
    return WithFindings(replace(table, cells=dict(table.cells) | mended), findings)


def check_error_rows(
    grid: Grid, header_line: int, last_line: int, options: ReadOptions
) -> Iterator[Finding]:
    """Report the rows that hold nothing but errors, which the grid has left out.

    Below the table's last line they do no harm: mostly a look-up was filled down too far.
    """
    lines = [line for line in grid.error_rows if line > header_line]
    is_expected = any(cell_key(text) == cell_key("#N/A") for text in options.missing)
    if not lines or is_expected:
        return
    yield Suspicion(
        kind="error_cell",
        seen=messages.rows_hold_only_errors(AllRows()),
        assumed=messages.error_rows_were_left_out(),
        fix=messages.mend_or_confirm_error_rows(),
        effect="rows" if lines[0] < last_line else "none",
        source=grid.place.label,
        unit=grid.place.unit,
        lines=lines,
    )


def error_cells_doubt(
    role: str, errors: list[str], place: Place, lines: Sequence[int], suppliers: Sequence[str]
) -> Suspicion:
    """Return the doubt about the errors in one column.

    Args:
        role: The column's name in the frame of rows.
        errors: The distinct errors in it.
        place: Its table.
        lines: The lines on which they stand.
        suppliers: For the disrupted column, whose state is unknown because of them.
    """
    column = role
    is_header = role.startswith((FILTER, UNASSIGNED))
    if is_header:
        column = role.partition(" ")[2]
    elif role.startswith((ALSO, MARK)):
        column = "supplier"
    seen = messages.column_holds_errors(
        column=column,
        is_header=is_header,
        errors=sorted(error for error in errors if error != UNCOMPUTED),
        has_uncomputed=UNCOMPUTED in errors,
        rows=AllRows(),
        suppliers=AllNames() if suppliers else None,
    )
    if errors == [UNCOMPUTED]:
        fix = messages.save_workbook_to_compute()
    else:
        fix = messages.mend_or_confirm_error_cells()
    return Suspicion(
        kind="error_cell",
        seen=seen,
        assumed=messages.error_cells_were_emptied(is_about_disruption=bool(suppliers)),
        fix=fix,
        effect=_effect_of_errors(role),
        source=place.label,
        unit=place.unit,
        lines=lines,
        names=suppliers,
    )


def _effect_of_errors(role: str) -> Effect:
    """Return what goes wrong if the cells of a column are read as empty."""
    if role == "disrupted":
        return "disruption"
    if role in COLUMNS or role == "spend":
        return "values"
    if role == "supplier" or role.startswith((ALSO, MARK, FILTER, UNASSIGNED)):
        return "rows"
    return "none"  # a row that loses its product is reported when it is skipped
