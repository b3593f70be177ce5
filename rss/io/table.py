"""A table: the columns in use of one grid, with the cells as the source has them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import polars as pl

from rss.io.detect.column_roles import ColumnRoles

# What a column with no role can show: that a source is dead or a supplier stopped, which currency
# an amount is in, that a row is a total, or that a bill's line is no need or has an alternative.
EvidenceKind = Literal["status", "currency", "amount", "no need", "alternatives"]


@dataclass(frozen=True)
class SourceTable:
    """One table of a source, held in memory. `tables/collecting.py` makes it from a grid.

    Attributes:
        layout: Its headers, the role of each column, and its kind.
        cells: The packed cells of the columns in use, by the column's position.
        lines: The line of the source on which each row starts.
        separator: What separates its cells, if it is from a text file.
        incidental: It came unasked, as one of several sheets or files, so it may be something else.
        is_sheet: It is a workbook's sheet or a database's table.
        currencies: By position and line, the sign or code that a cell's number format shows.
        evidence: The positions among `cells` that have no role, and that only checks look at.
    """

    layout: ColumnRoles
    cells: Mapping[int, pl.Series]
    lines: pl.Series
    separator: str | None
    incidental: bool
    is_sheet: bool
    currencies: Mapping[int, Mapping[int, str]]
    evidence: Mapping[int, EvidenceKind]
