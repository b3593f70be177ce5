"""The rows that a sheet holds, but does not show as data: filtered, hidden or struck through.

A filter on a list of stopped suppliers is how its user chose them, so a list loses such rows. On
any other table a filter is mostly left over from earlier work, so that table keeps them.
"""

from collections.abc import Iterable, Iterator
from typing import Protocol, TypeVar

from rss.io.findings import Finding, Suspicion, WithFindings
from rss.io.formats.grid import Grid
from rss.messages import file_formats as messages
from rss.messages.findings import AllRows


class _HasLine(Protocol):
    """A row that knows its number."""

    @property
    def line(self) -> int:
        """The row's number in its sheet."""


_Listed = TypeVar("_Listed", bound=_HasLine)


def shown_rows(rows: list[_Listed], grid: Grid, name_column: int) -> WithFindings[list[_Listed]]:
    """Return the rows of a list that are not hidden, and whose name is not struck through."""
    findings: list[Finding] = []
    for is_hidden, lines in _unseen_lines(grid, [row.line for row in rows], [name_column]):
        findings.append(
            Suspicion(
                kind="unseen_rows_left_out",
                seen=messages.sheet_has_unseen_rows(AllRows(), is_hidden),
                assumed=messages.unseen_rows_were_left_out(),
                fix=messages.show_rows_to_include_them(is_hidden),
                effect="disruption",
                source=grid.place.label,
                unit=grid.place.unit,
                lines=lines,
            )
        )
        left_out = set(lines)
        rows = [row for row in rows if row.line not in left_out]
    return WithFindings(rows, findings)


def check_unseen_rows(
    grid: Grid, lines: Iterable[int], name_columns: list[int]
) -> Iterator[Finding]:
    """Report those of a table's lines that are hidden, or in which a name is struck through."""
    for is_hidden, unseen in _unseen_lines(grid, lines, name_columns):
        yield Suspicion(
            kind="unseen_rows_read",
            seen=messages.sheet_has_unseen_rows(AllRows(), is_hidden),
            assumed=messages.unseen_rows_were_read(),
            fix=messages.delete_rows_to_leave_them_out(),
            effect="rows",
            source=grid.place.label,
            unit=grid.place.unit,
            lines=unseen,
        )


def _unseen_lines(
    grid: Grid, lines: Iterable[int], name_columns: list[int]
) -> Iterator[tuple[bool, list[int]]]:
    """Yield True with the hidden ones of some lines, and False with those that are struck."""
    struck = {line for position in name_columns for line in grid.struck_cells.get(position, ())}
    if not grid.hidden_rows and not struck:
        return
    in_table = set(lines)
    for is_hidden, unseen in ((True, grid.hidden_rows), (False, struck - grid.hidden_rows)):
        if not in_table.isdisjoint(unseen):
            yield is_hidden, sorted(in_table & unseen)
