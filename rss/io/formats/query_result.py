"""The rows that one query on a graph returned, as a source of a reading."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rss.io import limits
from rss.io.formats.grid import HEAD_ROWS, Block, Grid, Place, RowChunk, unpack

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True, eq=False)
class QueryResult:
    """One table of a mapping.

    Attributes:
        name: The table's name, which counts as a file's name does.
        label: What messages call it.
        columns: The packed cells under each header.
    """

    name: str
    label: str
    columns: Mapping[str, pl.Series]

    def grid(self) -> Grid:
        """Return the table as a grid of one block."""
        columns = list(self.columns.values())
        height = len(columns[0])
        limits.check_shape(self.label, height, len(columns))
        head = list(zip(*(map(unpack, cells[:HEAD_ROWS]) for cells in columns), strict=True))
        block = Block(len(columns), lambda wanted: [columns[at].clone() for at in wanted], head)
        chunks = iter([RowChunk(block, range(1, height + 1))])
        return Grid(Place(self.label, "row"), chunks, list(self.columns), stem=self.name)
