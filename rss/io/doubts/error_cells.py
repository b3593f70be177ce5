"""Cells of a sheet that hold an error, or a formula that was never computed."""

from collections.abc import Iterable
from dataclasses import replace

import polars as pl

from rss.arguments import argument
from rss.io.checks.cells import cell_key, is_error
from rss.io.detect.column_roles import ROW_KIND
from rss.io.formats.grid import Grid, Place
from rss.io.formats.workbook_display import UNCOMPUTED
from rss.io.notes import Notes
from rss.io.options import ReadOptions
from rss.io.rows import LINE, among, distinct, packed, renamed, unpacked
from rss.io.table import Table
from rss.model.columns import COLUMNS
from rss.model.doubt import Effect
from rss.wording import quoted, some

_EFFECTS: dict[str, Effect] = {
    **dict.fromkeys([*COLUMNS, "spend"], "values"),
    **dict.fromkeys(["supplier", "also", "mark", "filter", "column"], "rows"),
    "disrupted": "disruption",
}


def without_errors(
    rows: pl.DataFrame, roles: Iterable[str], table: Table, notes: Notes
) -> pl.DataFrame:
    """Such cells become empty. In a text file they are texts like any other."""
    layout = table.layout
    for role in roles if table.is_sheet and ROW_KIND not in rows else ():
        cells = distinct(rows[role])
        errors = list(filter(is_error, unpacked(cells.filter(cells.str.contains("^(#|Err:)")))))
        if errors:
            found = rows.filter(among(rows[role], packed(errors)))
            sellers = unpacked(distinct(found["supplier"])) if "supplier" in found else []
            names = [name for name in sellers if isinstance(name, str) and role == "disrupted"]
            report_errors(role, errors, layout.place, found[LINE].to_list(), names, notes)
            rows = rows.with_columns(renamed(rows[role], dict.fromkeys(errors)).alias(role))
    return rows


def table_without_errors(table: Table, notes: Notes) -> Table:
    """For a table whose columns have no roles yet."""
    roles = {f"column {table.layout.title(position)}": position for position in table.cells}
    rows = pl.DataFrame({LINE: table.lines} | {role: table.cells[i] for role, i in roles.items()})
    rows = without_errors(rows, roles, table, notes)
    return replace(table, cells=table.cells | {i: rows[role] for role, i in roles.items()})


def report_error_rows(
    grid: Grid, header_line: int, last_line: int, options: ReadOptions, notes: Notes
) -> None:
    """Below the table they are mostly a look-up that was filled down too far."""
    lines = [line for line in grid.error_rows if line > header_line]
    if lines and cell_key("#N/A") not in map(cell_key, options.missing):
        notes.doubt(
            "error_cell",
            "nothing but errors such as '#N/A' in {rows}.",
            "Each was left out.",
            f"Mend the formulas, or confirm that with {argument('missing', '#N/A')}.",
            effect="rows" if lines[0] < last_line else "none",
            source=grid.place.label,
            unit=grid.place.unit,
            lines=lines,
        )


def report_errors(
    role: str, errors: list[str], place: Place, lines: list[int], names: list[str], notes: Notes
) -> None:
    kind, _, rest = role.partition(" ")
    what = {
        "filter": quoted(rest),
        "column": quoted(rest),
        "also": "supplier",
        "mark": "supplier",
    }.get(kind, role)
    held = [quoted(error) for error in sorted(errors) if error != UNCOMPUTED]
    held += ["a formula that was never computed"] * (UNCOMPUTED in errors)
    effect = _EFFECTS.get(kind, "none")  # a row that loses its product is reported as skipped
    fix = "Open the workbook and save it, to compute it."
    if errors != [UNCOMPUTED]:
        fix = f"Mend the formula, or confirm that with {argument('missing')}."
    notes.doubt(
        "error_cell",
        f"the {what} column holds an error in {{rows}}: {some(held)}."
        + " It is about {names}." * bool(names),
        "Each was read as an empty cell" + (", so not as disrupted." if names else "."),
        fix,
        effect=effect,
        source=place.label,
        unit=place.unit,
        lines=lines,
        names=names,
    )
