"""Reading back a table of matched names. Only a row that is marked names a supplier."""

from collections.abc import Callable
from typing import Any

from rss.errors import InputError
from rss.io.checks.cells import as_flag, as_name, text_of, tidy_name, unguard_formula
from rss.io.detect.column_roles import ColumnRoles
from rss.io.formats.grid import Row
from rss.io.notes import Notes
from rss.model.names import LISTED_NAME
from rss.wording import counted, quoted, some_quoted

Cell = Callable[[str, Callable[[Any], Any], Row, int], Any]  # role, conversion, row, line


def reviewed_suppliers(
    rows: list[tuple[Row, int]], layout: ColumnRoles, cell: Cell, notes: Notes
) -> list[str]:
    """A listed name is reviewed once one of its rows says yes, or all of them say no."""
    place, listed_at = layout.place, layout.headers.index(LISTED_NAME)
    if "disrupted" not in layout.columns:
        raise InputError(
            f"{place.label} holds candidates, but no column 'disrupted' to say which are meant. "
            "Put it back, with yes beside each stopped supplier."
        )
    suppliers, settled, open_names = [], set(), []
    for row, line in rows:
        name = unguard_formula(text_of(row[listed_at]))
        mark = cell("disrupted", as_flag, row, line)
        if mark is None:
            open_names.append(name)
        elif mark and (supplier := cell("supplier", as_name, row, line)):
            suppliers.append(tidy_name(supplier))
            settled.add(name)
        elif mark:
            raise InputError(
                f"{place.at(line)}: {quoted(name)} is marked, but has no supplier. Write the "
                "supplier's id in the column 'supplier', or write no under 'disrupted'."
            )
    if left := [name for name in dict.fromkeys(open_names) if name and name not in settled]:
        notes.warn(
            f"{place.label}: left out {counted(len(left), 'name')} not yet reviewed: "
            f"{some_quoted(left)}. Write yes or no under 'disrupted'."
        )
    return suppliers
