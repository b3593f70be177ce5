"""What every file format is turned into: numbered rows of cells, handed over in chunks."""

import datetime
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

from rss.io.checks.cells import SURROGATE, text_of

if TYPE_CHECKING:
    import polars as pl

Row = Sequence[Any]
Chunk = tuple["Sequence[Row] | Block", Sequence[int]]  # rows, and the line on which each starts
HeaderScore = Callable[[Row], int]  # how much a row looks like the header that is sought

CHUNK_ROWS = 10_000
HEAD_ROWS = 100  # the header must be among this many rows that are not empty
TYPED = "\ufdd0"  # starts a packed cell that is not text; Unicode keeps it for such use
BYTES, UNREADABLE = f"{TYPED}x", f"{TYPED}u"  # see checks/raw_cells.py


@dataclass(frozen=True)
class Block:
    """Rows of one length that never become Python objects."""

    width: int
    columns: Callable[[list[int]], list["pl.Series"]]  # positions -> their packed cells
    head: Sequence[Row] = ()  # the first rows, where the block is a whole table

    def without_first(self, count: int) -> "Block":
        def columns(positions: list[int]) -> list["pl.Series"]:
            return [cells[count:] for cells in self.columns(positions)]

        return Block(self.width, columns, self.head[count:])


@dataclass(frozen=True)
class Place:
    """A table, as messages name it."""

    label: str
    unit: str = "line"

    def at(self, number: int) -> str:
        return f"{self.label}, {self.unit} {number}"


@dataclass
class Grid:
    """One table of a source. Its rows can be read once, before the next grid is asked for."""

    place: Place
    chunks: Iterator[Chunk]
    headers: Sequence[str] | None = None  # None: the header is one of the rows
    separator: str | None = None  # set for delimited text
    sheet: str | None = None
    stem: str = ""
    from_database: bool = False
    # One of several that came unasked (a sheet, a file of a folder), so it may be something else.
    incidental: bool = False
    has_siblings: bool = False  # it is one of several sheets
    nested: Sequence[str] = ()  # further columns of a JSON file, which are read only if named
    # By position and row, the sign or code that a number format shows. Known once rows are read.
    currencies: dict[int, dict[int, str]] = field(default_factory=dict)
    error_rows: list[int] = field(default_factory=list)  # hold nothing else, and are not in chunks

    def head(self) -> tuple[list[Row], list[int]]:
        """The first rows, which stay in `chunks`."""
        rows: list[Row] = []
        numbers: list[int] = []
        for more_rows, more_numbers in self.chunks:
            rows += as_rows(more_rows)
            numbers += more_numbers
            if len(rows) >= HEAD_ROWS:
                break
        self.chunks = chain([(rows, numbers)], self.chunks)
        return rows[:HEAD_ROWS], numbers[:HEAD_ROWS]

    def sample(self) -> tuple[Sequence[Row], Sequence[int]]:
        """As `head`, but a data frame is not turned into rows."""
        first = next(self.chunks, ((), ()))
        self.chunks = chain([first], self.chunks)
        return (
            (first[0].head, first[1])
            if isinstance(first[0], Block) and first[0].head
            else self.head()
        )

    def drop(self, count: int) -> None:
        """Leave out the first rows of the head."""
        rows, numbers = next(self.chunks)
        rest = rows.without_first(count) if isinstance(rows, Block) else rows[count:]
        self.chunks = chain([(rest, numbers[count:])], self.chunks)


def in_chunks(numbered: Iterable[tuple[Row, int]]) -> Iterator[Chunk]:
    remaining = iter(numbered)
    while batch := list(islice(remaining, CHUNK_ROWS)):
        yield [row for row, _ in batch], [number for _, number in batch]


def as_rows(rows: Sequence[Row] | Block) -> Sequence[Row]:
    if not isinstance(rows, Block):
        return rows
    columns = rows.columns(list(range(rows.width)))
    return list(zip(*(map(unpack, cells) for cells in columns), strict=True))


def hashable(cell: Any) -> Any:
    """A plain value. A list becomes a tuple, and an object a tuple that no role accepts."""
    if type(cell).__module__ == "numpy":  # its times give plain numbers unless in microseconds
        coarse = {"m": "timedelta64[us]", "M": "datetime64[us]"}.get(cell.dtype.kind)
        cell = (cell.astype(coarse) if coarse else cell).tolist()
    if isinstance(cell, list | set | frozenset | tuple):
        return tuple(map(hashable, cell))
    if isinstance(cell, dict):
        return (("nested data",),)
    return bytes(cell) if isinstance(cell, bytearray | memoryview) else cell


def python_cell(cell: Any) -> Any:
    """A value from a frame or a graph, where NaN and pandas' NA and NaT stand for none."""
    cell = hashable(cell)
    is_gap = type(cell).__name__ in ("NAType", "NaTType") or (type(cell) is float and cell != cell)
    return None if is_gap else tuple(map(python_cell, cell)) if isinstance(cell, tuple) else cell


def pack(cell: Any) -> str | None:
    """A cell as text that keeps its type: a sheet's column mixes types, and a frame's cannot."""
    if cell is None:
        return None
    if isinstance(cell, str):
        if SURROGATE.search(cell):  # Polars cannot hold these
            return f"{TYPED}j{json.dumps(cell)}"
        return f"{TYPED}s{cell}" if cell.startswith(TYPED) else str(cell)
    if isinstance(cell, tuple):
        return f"{TYPED}l{json.dumps(list(map(pack, cell)))}"
    if isinstance(cell, datetime.timedelta):
        return f"{TYPED}t{cell.days} {cell.seconds} {cell.microseconds}"
    if isinstance(cell, bytes):
        return BYTES + cell.hex()
    tag = _TAGS.get(type(cell))
    return f"{TYPED}{tag}{cell}" if tag else pack(text_of(cell))


def unpack(text: str | None) -> Any:
    return _READERS[text[1]](text[2:]) if text and text[0] == TYPED else text


_TAGS = {bool: "b", int: "i", float: "f", Decimal: "d", ValueError: "u"}
_READERS: dict[str, Callable[[str], Any]] = {
    **{tag: kind for kind, tag in _TAGS.items()},
    "b": "True".__eq__,
    "s": str,
    "x": bytes.fromhex,
    "j": json.loads,
    "l": lambda text: tuple(map(unpack, json.loads(text))),
    "t": lambda text: datetime.timedelta(*map(int, text.split())),
}
