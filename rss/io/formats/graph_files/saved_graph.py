"""The nodes and relationships of a graph that was saved as files, and the rows made of them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from rss.io import limits
from rss.io.formats.grid import Cell, Grid, in_chunks

CellsByName = dict[str, Cell]  # without the empty ones


class RowOrigin(NamedTuple):
    """The table and the line in which something stands."""

    grid: Grid
    line: int

    def __str__(self) -> str:
        """Name the place, as in "parts.csv, line 7"."""
        return self.grid.place.at(self.line)


@dataclass(eq=False, slots=True)
class SavedNode:
    """One node.

    Attributes:
        key: What the relationships call it.
        labels: What it is. They may come from a property, or from the name of its file.
        properties: Its other cells.
        origin: Its row, or else that of its first relationship.
        is_key_internal: The key is a counter of the program that saved it, and means nothing.
    """

    key: str
    labels: tuple[str, ...]
    properties: CellsByName
    origin: RowOrigin
    is_key_internal: bool = False


@dataclass(eq=False, slots=True)
class SavedLink:
    """One relationship. Its type is empty if the files give none."""

    start: SavedNode
    end: SavedNode
    type: str
    properties: CellsByName
    origin: RowOrigin
    is_directed: bool = True


class SavedGraph(NamedTuple):
    """A whole graph, and what messages call it."""

    label: str
    nodes: list[SavedNode]
    links: list[SavedLink]


class MadeRow(NamedTuple):
    """A row of an ordinary table, and the row of the graph's files that messages name for it."""

    cells: CellsByName
    origin: RowOrigin


def grids_of(rows: Iterable[MadeRow], name: str, keys: Iterable[str]) -> Iterator[Grid]:
    """Yield a grid for each file or sheet that some rows come from.

    Args:
        rows: The rows.
        name: What the table lists, such as "stock". It counts as a file's name does.
        keys: The headers that each grid must have, even above empty cells.
    """
    by_source: dict[int, list[MadeRow]] = defaultdict(list)
    for count, row in enumerate(rows, 1):
        limits.check_shape(row.origin.grid.place.label, count, len(row.cells))
        by_source[id(row.origin.grid)].append(row)
    for own_rows in by_source.values():
        source = own_rows[0].origin.grid
        own_rows.sort(key=lambda row: row.origin.line)
        headers = list(dict.fromkeys([*keys, *(key for row in own_rows for key in row.cells)]))
        limits.check_shape(source.place.label, len(own_rows), len(headers))
        numbered = [(list(map(row.cells.get, headers)), row.origin.line) for row in own_rows]
        yield Grid(
            source.place,
            in_chunks(numbered),
            headers,
            sheet=name if source.sheet else None,
            stem=name,
            from_database=source.from_database,
        )
