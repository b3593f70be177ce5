"""What every file format is turned into: numbered rows of cells, handed over in chunks.

A `Grid` is one table of a source, of which nothing is known yet, not even where its header is. Its
cells keep the type that the source gave them. To be held in a Polars column they are *packed*: text
stays as it is, and any other value becomes a text that starts with `TYPED` and a letter for its
type.
"""

import datetime
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, NamedTuple

from rss.io.cells.text import SURROGATE, text_of
from rss.io.findings import Finding, WithFindings, items_of
from rss.io.formats.workbook_process import NESTED_DATA

if TYPE_CHECKING:
    import polars as pl

CHUNK_ROWS = 10_000
HEAD_ROWS = 100  # the header must be among this many rows that are not empty

TYPED = "\ufdd0"  # starts a packed cell that is not text; Unicode keeps it for such use
BYTES = f"{TYPED}x"
UNREADABLE = f"{TYPED}u"  # a ValueError, in place of a value that the source could not give

Cell = Any  # whatever a file, a database driver or a data frame holds
Row = Sequence[Cell]
HeaderScore = Callable[[Row], int]  # how much a row looks like the header that is sought


@dataclass(frozen=True)
class Block:
    """Rows of one length that never become Python objects, which is far quicker.

    Attributes:
        width: The number of cells in each row.
        columns: Takes positions, and returns the packed cells of those columns.
        head: The first rows, where the block is a whole table.
    """

    width: int
    columns: Callable[[list[int]], list["pl.Series"]]
    head: Sequence[Row] = ()

    def without_first(self, count: int) -> "Block":
        """Return the block without its first rows."""

        def columns(positions: list[int]) -> list["pl.Series"]:
            """Return the remaining cells of some columns."""
            return [cells[count:] for cells in self.columns(positions)]

        return Block(self.width, columns, self.head[count:])


class RowChunk(NamedTuple):
    """Some rows of a grid, and the line on which each starts."""

    rows: Sequence[Row] | Block
    lines: Sequence[int]


class FirstRows(NamedTuple):
    """The first rows of a grid, and the line on which each starts."""

    rows: Sequence[Row]
    lines: Sequence[int]


@dataclass(frozen=True)
class Place:
    """A table as messages name it, and what its rows are called: lines, rows, records or edges."""

    label: str
    unit: str = "line"

    def at(self, number: int) -> str:
        """Name one row, as in "orders.csv, line 7"."""
        return f"{self.label}, {self.unit} {number}"


@dataclass
class Grid:
    """One table of a source. Its rows can be read once, before the next grid is asked for.

    Attributes:
        place: How messages name it.
        chunks: Its rows, with what the reader notices between them.
        headers: The headers, where the format has them apart. Else they are one of the rows.
        separator: What separates the cells, if it is delimited text.
        sheet: The name of its sheet or database table.
        stem: The name of its file or database, without a suffix.
        from_database: It is a table or a query of a SQL database.
        incidental: It is one of several sheets or files that came unasked, so it may be no data.
        has_siblings: It is one of several sheets.
        nested: Further columns of a JSON file, which are read only if they are named.
        currencies: By position and row, the sign or code that a cell's number format shows. It is
            known once the rows are read.
        error_rows: The rows of a sheet that hold nothing but errors. They are not in `chunks`.
        hidden_rows: The rows of a sheet that a filter or its user has hidden. They are in `chunks`.
        struck_cells: By position, the rows of a sheet whose cell is struck through.
    """

    place: Place
    chunks: Iterator[RowChunk | Finding]
    headers: Sequence[str] | None = None
    separator: str | None = None
    sheet: str | None = None
    stem: str = ""
    from_database: bool = False
    incidental: bool = False
    has_siblings: bool = False
    nested: Sequence[str] = ()
    currencies: dict[int, dict[int, str]] = field(default_factory=dict)
    error_rows: list[int] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    struck_cells: dict[int, list[int]] = field(default_factory=dict)

    def head(self) -> WithFindings[FirstRows]:
        """Return the first `HEAD_ROWS` rows. They stay in `chunks`, where they become one chunk."""
        findings: list[Finding] = []
        rows: list[Row] = []
        lines: list[int] = []
        for more_rows, more_lines in items_of(self.chunks, findings):
            rows += as_rows(more_rows)
            lines += more_lines
            if len(rows) >= HEAD_ROWS:
                break
        self.chunks = chain([RowChunk(rows, lines)], self.chunks)
        return WithFindings(FirstRows(rows[:HEAD_ROWS], lines[:HEAD_ROWS]), findings)

    def sample(self) -> WithFindings[FirstRows]:
        """Return the first rows, as `head` does, but leave a data frame's block as it is.

        `head` would turn that block, which is the whole table, into Python objects.
        """
        first = next(self.chunks, RowChunk((), ()))
        self.chunks = chain([first], self.chunks)
        if not isinstance(first, Finding):
            rows, lines = first
            if isinstance(rows, Block) and rows.head:
                return WithFindings(FirstRows(rows.head, lines))
        return self.head()

    def put_back(self, findings: Sequence[Finding]) -> None:
        """Leave the findings of `head` or `sample` to whoever reads the rows."""
        first = next(self.chunks)
        self.chunks = chain([first], findings, self.chunks)

    def drop(self, count: int) -> None:
        """Leave out the first of the rows that `head` or `sample` has just returned."""
        first = next(self.chunks)
        assert not isinstance(first, Finding)
        rows, lines = first
        rest = rows.without_first(count) if isinstance(rows, Block) else rows[count:]
        self.chunks = chain([RowChunk(rest, lines[count:])], self.chunks)


def in_chunks(numbered_rows: Iterable[tuple[Row, int]]) -> Iterator[RowChunk]:
    """Gather rows, each given with its number, into chunks."""
    remaining = iter(numbered_rows)
    while batch := list(islice(remaining, CHUNK_ROWS)):
        rows = [row for row, _ in batch]
        lines = [line for _, line in batch]
        yield RowChunk(rows, lines)


def as_rows(rows: Sequence[Row] | Block) -> Sequence[Row]:
    """Return a chunk's rows as Python objects, also if they are a block."""
    if not isinstance(rows, Block):
        return rows
    packed_columns = rows.columns(list(range(rows.width)))
    columns = [map(unpack, cells) for cells in packed_columns]
    return list(zip(*columns, strict=True))


def hashable(cell: Cell) -> Cell:
    """Turn a library's value into a plain one. A list becomes a tuple, and a dict `NESTED_DATA`."""
    if type(cell).__module__ == "numpy":
        cell = _from_numpy(cell)
    if isinstance(cell, list | set | frozenset | tuple):
        return tuple(map(hashable, cell))
    if isinstance(cell, dict):
        return NESTED_DATA
    if isinstance(cell, bytearray | memoryview):
        return bytes(cell)
    return cell


def _from_numpy(value: Cell) -> Cell:
    """Convert a NumPy value or array. Its times give plain numbers unless in microseconds."""
    if value.dtype.kind == "m":
        value = value.astype("timedelta64[us]")
    elif value.dtype.kind == "M":
        value = value.astype("datetime64[us]")
    return value.tolist()


def python_cell(cell: Cell) -> Cell:
    """Return a plain value for one from a frame or a graph. NaN, NA and NaT become None."""
    cell = hashable(cell)
    if isinstance(cell, tuple):
        return tuple(map(python_cell, cell))
    is_nan = type(cell) is float and cell != cell
    if is_nan or type(cell).__name__ in ("NAType", "NaTType"):  # pandas need not be installed
        return None
    return cell


# The letters of the types whose `str` is all that is needed to read them back.
_LETTER_BY_TYPE = {bool: "b", int: "i", float: "f", Decimal: "d", ValueError: "u"}


def pack(cell: object) -> str | None:
    """Write a cell as text that keeps its type. A sheet's column mixes types, a frame's cannot.

    The text "7" stays "7", and the number 7 becomes `TYPED` followed by "i7". A type with no letter
    of its own, such as a date, becomes the text that its user saw.
    """
    if cell is None:
        return None
    if isinstance(cell, str):
        return _pack_text(cell)
    if isinstance(cell, tuple):
        items = [pack(item) for item in cell]
        return f"{TYPED}l{json.dumps(items)}"
    if isinstance(cell, datetime.timedelta):
        return f"{TYPED}t{cell.days} {cell.seconds} {cell.microseconds}"
    if isinstance(cell, bytes):
        return BYTES + cell.hex()
    letter = _LETTER_BY_TYPE.get(type(cell))
    return f"{TYPED}{letter}{cell}" if letter else _pack_text(text_of(cell))


def _pack_text(text: str) -> str:
    """Return a text as it is, unless Polars cannot hold it or it could pass for a packed value."""
    if SURROGATE.search(text):
        return f"{TYPED}j{json.dumps(text)}"
    if text.startswith(TYPED):
        return f"{TYPED}s{text}"
    return str(text)  # of a subclass, the plain text


def unpack(text: str | None) -> Cell:
    """Return the cell that `pack` made a text of."""
    if text and text[0] == TYPED:
        return _READER_BY_LETTER[text[1]](text[2:])
    return text


def _unpack_list(text: str) -> tuple[Cell, ...]:
    """Read a JSON list of packed cells."""
    return tuple(map(unpack, json.loads(text)))


def _unpack_duration(text: str) -> datetime.timedelta:
    """Read a duration from its days, seconds and microseconds."""
    days, seconds, microseconds = map(int, text.split())
    return datetime.timedelta(days, seconds, microseconds)


_READER_BY_LETTER: dict[str, Callable[[str], Cell]] = {
    "b": lambda text: text == "True",
    "i": int,
    "f": float,
    "d": Decimal,
    "u": ValueError,
    "s": str,
    "x": bytes.fromhex,
    "j": json.loads,
    "l": _unpack_list,
    "t": _unpack_duration,
}
