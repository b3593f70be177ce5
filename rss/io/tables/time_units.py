"""The unit of a time may stand apart from its number, so that 3 weeks would pass for 3 days."""

import re
from dataclasses import replace

from rss.io.cells.text import text_of
from rss.io.detect.units import time_unit_in
from rss.io.findings import WithFindings
from rss.io.options import ReadOptions
from rss.io.rows import CELLS, packed, unpacked
from rss.io.table import SourceTable

_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
_BARE = re.compile(rf"{_NUMBER}(?: ?(?:[-–~]|to|bis) ?{_NUMBER})?")  # a number or a range


def add_time_units(
    tables: list[SourceTable], options: ReadOptions
) -> WithFindings[list[SourceTable]]:
    """Write each row's unit after its bare number, so that the cell is read as "3 weeks"."""
    return WithFindings([_with_units(table) for table in tables])


def _with_units(table: SourceTable) -> SourceTable:
    """Return one table with the units in its cells of times."""
    cells = dict(table.cells)
    for role, unit_position in table.layout.time_units.items():
        position = table.layout.columns.get(role)
        if position is None:
            continue
        pairs = zip(unpacked(cells[position]), unpacked(cells[unit_position]), strict=True)
        times = [_with_unit(time, text_of(unit)) for time, unit in pairs]
        cells[position] = packed(times).cast(CELLS)
    return replace(table, cells=cells)


def _with_unit(time: object, unit: str) -> object:
    """Return a number or a range with its unit. An unknown unit is added too, to be refused."""
    text = text_of(time).strip()
    if not _BARE.fullmatch(text) or not unit.strip():
        return time
    return f"{text} {time_unit_in(unit) or unit.strip()}"
