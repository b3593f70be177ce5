"""The rows of one table while they are being cleaned."""

from __future__ import annotations

from dataclasses import dataclass, replace

import polars as pl

from rss.io.cells.text import cell_key
from rss.io.detect.column_roles import VALUE_TABLES, TableKind
from rss.io.formats.grid import Place, pack
from rss.io.options import NAME_ROLES, ReadOptions
from rss.io.rows import (
    ALSO,
    CELLS,
    EVIDENCE,
    FILTER,
    ITEM,
    LINE,
    MARK,
    PLACE,
    constant,
    distinct_values,
    emptied,
    no_rows,
)
from rss.io.table import EvidenceKind, SourceTable
from rss.model.columns import ITEM_ROLES


@dataclass(frozen=True)
class UnconvertedAmounts:
    """The amounts of one column that are in one currency, and were left as they stand.

    Attributes:
        role: The column, such as "recovery_cost".
        currency: Its code, such as "EUR".
        place: The table.
        lines: The lines that have such an amount.
        is_main: The user gave this currency the rate 1. If not, it has no rate.
    """

    role: str
    currency: str
    place: Place
    lines: pl.Series
    is_main: bool


@dataclass(frozen=True)
class TableRows:
    """What the repairs and checks of this stage work on.

    Attributes:
        frame: The rows so far, with a column for each role. See `rss.io.rows`.
        table: The table that they came from, which stays as it was.
        options: The options of the reading.
        unconverted: The currencies in the frame. They are compared once all tables are read.
    """

    frame: pl.DataFrame
    table: SourceTable
    options: ReadOptions
    unconverted: tuple[UnconvertedAmounts, ...] = ()

    @classmethod
    def of(cls, table: SourceTable, options: ReadOptions) -> TableRows:
        """Name a table's columns by their roles, and empty the cells that mean "missing"."""
        layout = table.layout
        positions = {**layout.columns, **layout.joined}
        positions |= {f"{ALSO}{position}": position for position in layout.more_suppliers}
        positions |= {f"{MARK}{position}": position for position in layout.supplier_columns}
        positions |= {ITEM + role: at for role, at in layout.item_columns.items()}
        columns = {LINE: table.lines}
        for role, position in positions.items():
            columns[role] = _without_missing(table.cells[position], options)
        for position in table.evidence:
            columns[f"{EVIDENCE}{position}"] = table.cells[position]
        for spec, position in layout.filters.items():
            columns[FILTER + spec] = table.cells[position]
        # A constant such as the only buyer is not meant for a vendor list or a supplier table.
        takes_constant_names = layout.kind in (TableKind.SUPPLY, *VALUE_TABLES)
        for role, value in layout.constants.items():
            if role in ITEM_ROLES:
                columns[ITEM + role] = constant(value, len(table.lines))
            elif takes_constant_names or role not in NAME_ROLES:
                columns[role] = constant(value, len(table.lines))
        # A literal is held once, however many rows there are.
        place = pl.lit(pack(f"{layout.place.label}, {layout.place.unit}"), CELLS)
        return cls(pl.DataFrame(columns).with_columns(place.alias(PLACE)), table, options)

    def with_frame(self, frame: pl.DataFrame) -> TableRows:
        """Return these rows with another frame."""
        return replace(self, frame=frame)

    @property
    def place(self) -> Place:
        """The table, as messages name it."""
        return self.table.layout.place

    @property
    def supplier_columns(self) -> list[str]:
        """The names of the frame's columns that hold suppliers."""
        names = self.frame.columns
        return [name for name in names if name == "supplier" or name.startswith((ALSO, MARK))]

    @property
    def item_columns(self) -> list[str]:
        """The names of the frame's columns that `items/` reads, once all tables are clean."""
        return [name for name in self.frame.columns if name.startswith(ITEM)]

    def has_supplier(self) -> pl.Series:
        """Tell for each row whether it names a supplier, in any column."""
        found = no_rows(self.frame)
        for name in self.supplier_columns:
            found |= self.frame[name].is_not_null()
        return found

    def evidence(self, kind: EvidenceKind | None = None) -> dict[str, str]:
        """Return the name in the frame and the header of each column of evidence, or of a kind."""
        return {
            f"{EVIDENCE}{position}": self.table.layout.title(position)
            for position, own_kind in self.table.evidence.items()
            if kind in (None, own_kind)
        }


def _without_missing(cells: pl.Series, options: ReadOptions) -> pl.Series:
    """Empty the cells that hold one of the user's texts for an empty cell."""
    if not options.missing:
        return cells
    missing = {cell_key(text) for text in options.missing}
    return emptied(cells, [cell for cell in distinct_values(cells) if cell_key(cell) in missing])
