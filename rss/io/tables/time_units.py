"""The repair that joins times to the units which `detect/time_units.py` has found apart."""

from dataclasses import replace

from rss.io.findings import Finding, Remark, RowsSkipped, WithFindings
from rss.io.options import ReadOptions
from rss.io.rows import CELLS, packed, unpacked
from rss.io.table import SourceTable
from rss.messages.header_meanings import column_gives_the_unit
from rss.messages.name_lists import title_gives_the_unit


def add_time_units(
    tables: list[SourceTable], options: ReadOptions
) -> WithFindings[list[SourceTable]]:
    """Write each row's unit after its bare number, so that the cell is read as "3 weeks"."""
    findings: list[Finding] = []
    repaired = [_with_units(table).into(findings) for table in tables]
    return WithFindings(repaired, findings)


def _with_units(table: SourceTable) -> WithFindings[SourceTable]:
    """Return one table with the units in its cells of times, and without its row of units."""
    layout = table.layout
    units = layout.time_units
    label = layout.place.label
    if table.lines.is_empty():
        return WithFindings(table)
    findings: list[Finding] = []
    if units.under_header:
        findings.append(RowsSkipped(label, "a row of units", [table.lines[0]]))
        below = {position: cells[1:] for position, cells in table.cells.items()}
        table = replace(table, cells=below, lines=table.lines[1:])
    for position, unit in units.in_title.items():
        findings.append(Remark(title_gives_the_unit(label, layout.title(position), unit)))
    for position, beside_at in units.columns.items():
        headers = (layout.title(position), layout.title(beside_at))
        findings.append(Remark(column_gives_the_unit(label, *headers)))

    cells = dict(table.cells)
    for position in units.positions():
        times = unpacked(cells[position])
        beside = [""] * len(times)
        if position in units.columns:
            beside = unpacked(cells[units.columns[position]])
        pairs = zip(times, beside, strict=True)
        cells[position] = packed([units.applied(position, *pair) for pair in pairs]).cast(CELLS)
    return WithFindings(replace(table, cells=cells), findings)
