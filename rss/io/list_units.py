"""Joining a list's times with a unit that stands apart from them, for `name_lists.py`.

The unit may have a column of its own, stand in a row under the header, or stand in a title such as
"All figures in weeks". Each bare number then gets it, so that 3 becomes "3 weeks".
"""

import re
from collections.abc import Sequence

from rss.io.cells.dates import looks_like_a_date
from rss.io.cells.text import cell_key, text_of
from rss.io.detect.column_roles import ColumnRoles
from rss.io.findings import Finding, Remark, WithFindings
from rss.io.formats.grid import Row
from rss.io.list_columns import unit_in
from rss.io.list_status import ListedRow
from rss.messages import name_lists as messages
from rss.model.durations import UNITS, WORKING_TIME
from rss.model.today import current_day

_BARE_NUMBER = re.compile(
    r"[^a-z]*[0-9]|.*[0-9] (to|bis|à) [0-9.,]+|(up to|bis zu|max\.?) [0-9.,]+"
)
_AROUND_A_UNIT = re.compile(r"^[(\[]?((in|en) )?(calendar |kalender)?|(\(s\)|\(n\))?\.?[)\]]?$")
_UNIT_IN_A_TITLE = re.compile(
    r"(?:\b(?:figures|times?|durations?|values|numbers|all|angaben|zeiten|dauer|durées?|délais|"
    r"tiempos?|recovery|ttr|downtime)(?: are| given| sind)* \(?(?:in|en) |"
    r"\b(?:units?|einheit|unité) ?: ?)"
    r"((?:working |business |calendar )?[^\W\d_]{3,})"
)
_UNIT_HEADER = re.compile(r"unit|uom|einheit|unidad|unità|単位|单位")


def with_units(
    rows: list[ListedRow], layout: ColumnRoles, durations: Sequence[int], above: Sequence[Row]
) -> WithFindings[list[ListedRow]]:
    """Return the rows with a unit in each bare duration that has one elsewhere.

    Args:
        rows: The list's rows. One that holds only units is left out.
        layout: Its columns.
        durations: The positions of the columns that may hold durations.
        above: The rows above the header.
    """
    if not rows or not durations:
        return WithFindings(rows)
    findings: list[Finding] = []
    under_header = {at: _unit_of(rows[0].cell(at)) for at in durations}
    has_row_of_units = any(under_header.values()) and not _has_digits(rows[0])
    if has_row_of_units:
        rows = rows[1:]
    for position in durations:
        header = layout.headers[position]
        beside = _column_of_units(rows, layout, position, durations)
        usual = under_header[position] if has_row_of_units else None
        if not usual and not unit_in(header):
            usual = _unit_in_titles(above)
            if usual:
                findings.append(
                    Remark(messages.title_gives_the_unit(layout.place.label, header, usual))
                )
        units = [cell_key(row.cell(beside)) if beside is not None else "" for row in rows]
        rows = [
            _with_unit(row, position, _unit_of(unit) or unit or usual)
            for row, unit in zip(rows, units, strict=True)
        ]
    return WithFindings(rows, findings)


def _unit_of(cell: object) -> str | None:
    """Return the unit of time in a cell such as "WK" or "(in weeks)" that holds nothing else.

    Working days count as one, so that they are refused aloud.
    """
    word = _AROUND_A_UNIT.sub("", cell_key(cell))
    is_working_time = WORKING_TIME.search(word) and len(word.split()) <= 2
    return word if word in UNITS or (is_working_time and not re.search("[0-9]", word)) else None


def _has_digits(row: ListedRow) -> bool:
    """Tell whether any cell of a row has a digit."""
    return any(re.search("[0-9]", text_of(cell)) for cell in row.cells)


def _unit_in_titles(above: Sequence[Row]) -> str | None:
    """Return the unit that the rows above the header state, if they state just one."""
    titles = [" ".join(filter(None, map(cell_key, row))) for row in above]
    units = {_unit_of(word) for title in titles for word in _UNIT_IN_A_TITLE.findall(title)} - {
        None
    }
    return units.pop() if len(units) == 1 else None


def _column_of_units(
    rows: list[ListedRow], layout: ColumnRoles, position: int, durations: Sequence[int]
) -> int | None:
    """Find the column that holds the units of one column of durations.

    It is the next one, or else the only one that does not follow some other column of numbers.
    """
    candidates = [
        at
        for at in range(len(layout.headers))
        if at not in layout.columns.values() and _holds_units(rows, layout, at)
    ]
    if position + 1 in candidates:
        return position + 1
    free = [
        at for at in candidates if at - 1 in durations or not _holds_numbers(rows, layout, at - 1)
    ]
    return free[0] if len(free) == 1 and not unit_in(layout.headers[position]) else None


def _holds_units(rows: list[ListedRow], layout: ColumnRoles, position: int) -> bool:
    """Tell whether a column holds units of time. Single letters such as "Y" need a header too."""
    cells = {cell_key(row.cell(position)) for row in rows} - {""}
    units = [cell for cell in cells if _unit_of(cell)]
    if _UNIT_HEADER.search(cell_key(layout.headers[position])):
        return bool(units)
    return 2 * len(units) > len(cells) and any(len(unit) > 1 for unit in units)


def _holds_numbers(rows: list[ListedRow], layout: ColumnRoles, position: int) -> bool:
    """Tell whether a column without a role holds numbers, which a unit after it would belong to."""
    if position < 0 or position in layout.columns.values():
        return False
    return any(_is_bare(row.cell(position)) for row in rows)


def _is_bare(cell: object) -> bool:
    """Tell whether a cell is a number, or a range of numbers, with no unit."""
    if not isinstance(cell, str | int | float) or not _BARE_NUMBER.fullmatch(cell_key(cell)):
        return False
    return not looks_like_a_date(cell, current_day())


def _with_unit(row: ListedRow, position: int, unit: str | None) -> ListedRow:
    """Put a unit after the bare number in one of a row's cells."""
    if not unit or not _is_bare(row.cell(position)):
        return row
    return row.with_cell(position, f"{text_of(row.cell(position)).strip()} {unit}")
