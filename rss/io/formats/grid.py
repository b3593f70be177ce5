"""What every file format is turned into: numbered rows of cells, handed over in chunks."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

Row = Sequence[Any]
Chunk = tuple[Sequence[Row], Sequence[int]]  # rows, and the line on which each starts
HeaderScore = Callable[[Row], int]  # how much a row looks like the header that is sought

CHUNK_ROWS = 10_000
HEAD_ROWS = 100  # the header must be among this many rows that are not empty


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

    def head(self) -> Chunk:
        """The first rows, which stay in `chunks`."""
        rows: list[Row] = []
        numbers: list[int] = []
        for more_rows, more_numbers in self.chunks:
            rows += more_rows
            numbers += more_numbers
            if len(rows) >= HEAD_ROWS:
                break
        self.chunks = chain([(rows, numbers)], self.chunks)
        return rows[:HEAD_ROWS], numbers[:HEAD_ROWS]

    def drop(self, count: int) -> None:
        """Leave out the first rows of the head."""
        rows, numbers = next(self.chunks)
        self.chunks = chain([(rows[count:], numbers[count:])], self.chunks)


def in_chunks(numbered: Iterable[tuple[Row, int]]) -> Iterator[Chunk]:
    remaining = iter(numbered)
    while batch := list(islice(remaining, CHUNK_ROWS)):
        yield [row for row, _ in batch], [number for _, number in batch]
