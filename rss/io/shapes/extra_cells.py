"""Rows that are longer than the header: their extra cells may have moved the columns in use."""

from collections.abc import Sequence

from rss.io.detect.column_roles import ColumnRoles
from rss.io.formats.grid import Row
from rss.io.notes import Notes
from rss.io.options import NAME_ROLES


class ExtraCells:
    def __init__(self, layout: ColumnRoles, separator: str, notes: Notes) -> None:
        self.layout, self.separator, self.notes = layout, separator, notes
        self.width, self.used = len(layout.headers), layout.positions()
        self.names = {layout.columns.get(role) for role in NAME_ROLES}
        self.has_digits: dict[int, set[bool]] = {i: set() for i in self.used}  # in regular rows
        self.is_padded = False
        self.rejoined: list[int] = []
        self.shifted: list[int] = []

    def mended(self, rows: Sequence[Row], numbers: Sequence[int]) -> list[Row]:
        for row in [row for row in rows if len(row) == self.width][:100]:
            self.is_padded |= any(cell[:1] == " " and cell.strip() for cell in row)
            for position in self.used:
                self.has_digits[position] |= (
                    {_has_digits(row[position])} if row[position] else set()
                )
        return [
            self._mended(row, number) if any(row[self.width :]) else row
            for row, number in zip(rows, numbers, strict=True)
        ]

    def _mended(self, row: Row, number: int) -> Row:
        # In running text a space follows the comma, and between cells none does.
        breaks = [i for i, cell in enumerate(row) if i and cell[:1] == " " and not self.is_padded]
        if len(breaks) == len(row) - self.width:
            if breaks[0] > max(self.used, default=0):
                return row
            cells: list[str] = []
            for position, cell in enumerate(row):
                cells.append(cells.pop() + self.separator + cell if position in breaks else cell)
            self.rejoined.append(number)
            return cells
        seen = [i for i in self.used if self.has_digits[i] and row[i]]
        if odd := [i for i in seen if _has_digits(row[i]) not in self.has_digits[i]]:
            self.shifted.append(number)
            return [cell if i < odd[0] or i in self.names else "" for i, cell in enumerate(row)]
        return row

    def report(self) -> None:
        label, seen = self.layout.place.label, f"An unquoted {self.separator!r}"
        fix = "Put quotes around the cells that hold one."
        if self.rejoined:
            self.notes.doubt(
                "split_cells",
                f"{seen} splits a cell before the columns in use end.",
                "The pieces were joined where a space follows it.",
                fix,
                effect="none",
                source=label,
                lines=self.rejoined,
            )
        if self.shifted:
            self.notes.doubt(
                "shifted_cells",
                f"{seen} seems to have moved cells that are in use: they look unlike those above.",
                "Names were read as they stand, and the moved values were left out.",
                fix,
                effect="rows",
                source=label,
                lines=self.shifted,
            )


def _has_digits(cell: str) -> bool:
    return any(map(str.isdigit, cell))
