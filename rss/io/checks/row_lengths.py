"""The length of a text file's rows: a separator inside a name moves every later cell."""

from collections.abc import Iterator, Sequence

from rss.arguments import argument
from rss.errors import InputError
from rss.io import limits
from rss.io.checks.cells import text_of
from rss.io.detect.column_roles import ColumnRoles
from rss.io.formats.grid import Block, Chunk, Grid, Row, as_rows
from rss.io.notes import Notes
from rss.io.options import ReadOptions
from rss.io.shapes.extra_cells import ExtraCells
from rss.wording import numbered


def checked_chunks(
    grid: Grid, layout: ColumnRoles, options: ReadOptions, notes: Notes
) -> Iterator[Chunk]:
    """The grid's rows, each long enough for the columns in use."""
    lengths, count = _RowLengths(grid, layout, options), 0
    width = max(layout.collected(), default=-1) + 1
    extra = (
        ExtraCells(layout, grid.separator, notes) if grid.separator and lengths.lenient else None
    )
    for rows, numbers in grid.chunks:
        count += len(numbers)
        limits.check_shape(grid.place.label, count, len(layout.collected()))
        if isinstance(rows, Block) and width <= rows.width <= lengths.width:
            lengths.regular |= rows.width == lengths.width
        else:
            rows = extra.mended(as_rows(rows), numbers) if extra else as_rows(rows)
            if lengths.check(rows, numbers) < width:
                rows = [[*row, *[None] * (width - len(row))] for row in rows]
        yield rows, numbers
        if grid.separator is None:
            notes.progress(f"Reading {grid.place.label}: {count:,} rows", None)
    lengths.report(notes)
    if extra:
        extra.report()


class _RowLengths:
    def __init__(self, grid: Grid, layout: ColumnRoles, options: ReadOptions) -> None:
        self.grid, self.lenient = grid, options.ignore_extra_cells
        self.width = self.named = len(layout.headers)
        self.needed = max(layout.positions(), default=-1) + 1
        while (
            layout.header_line and self.named > self.needed and not layout.headers[self.named - 1]
        ):
            self.named -= 1
        self.short: list[int] = []
        self.padded: list[int] = []
        self.regular = False

    def accepts(self, length: int) -> bool:
        return self.needed <= length and (length <= self.width or self.lenient)

    def check(self, rows: Sequence[Row], numbers: Sequence[int]) -> int:
        """The length of the shortest row."""
        lengths = set(map(len, rows))
        if self.grid.separator is None or not rows:
            return min(lengths, default=0)
        self.regular |= self.width in lengths
        if not all(map(self.accepts, lengths)):
            for row, number in zip(rows, numbers, strict=True):
                if 1 < len(row) < self.needed:
                    self.short.append(number)
                elif len(row) > self.width and not self.lenient:
                    self._long(row, number)
        return min(lengths)

    def _long(self, row: Row, number: int) -> None:
        if any(text_of(cell).strip() for cell in row[self.named :]):
            raise InputError(
                f"{self.grid.place.at(number)} has {len(row):,} cells, too many for the table's "
                f"{self.width:,} columns. Put quotes around the cell that holds a "
                f"{self.grid.separator!r}, or add {argument('ignore_extra_cells', True)} if that "
                "cell comes after the columns in use."
            )
        self.padded.append(number)

    def report(self, notes: Notes) -> None:
        label = self.grid.place.label
        if self.short:
            notes.not_read(label, "lines that are cut short")
            notes.warn(
                f"{label}, {numbered('line', self.short)}: fewer cells than the header, so the "
                "last columns count as empty. Check that the file is whole."
            )
        if self.padded and self.regular:
            notes.warn(
                f"{label}, {numbered('line', self.padded)}: more cells than the header, the last "
                f"ones empty. Check that no name there holds an unquoted {self.grid.separator!r}."
            )
