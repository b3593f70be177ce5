"""Printed lists repeat their title and header on each page, and SAP's mark totals with stars."""

import re
from collections.abc import Iterable, Iterator, Sequence

from rss.io.cells.text import text_of
from rss.io.findings import Finding, RowsSkipped
from rss.io.formats.grid import Block, Grid, Row, RowChunk, as_rows

# A page's title has a date or the page's number.
_PAGE = re.compile(
    r"\d{1,4}[./-]\d\d?[./-]\d{2,4}|\b(page|seite|p[aá]gina|strona|стр)\W*\d", re.IGNORECASE
)
_STARS = re.compile(r"\*{1,9}")
_LONGEST = 1_000  # characters of a title that are looked at


def is_page_title(cells: Sequence[str]) -> bool:
    """Tell whether a row has words, and a date or the number of a page."""
    text = " ".join(cells)[:_LONGEST]
    return bool(_PAGE.search(text)) and any(map(str.isalpha, text))


def without_page_breaks(
    grid: Grid, titles: Sequence[Row], header: Row
) -> Iterator[RowChunk | Finding]:
    """Return a grid's chunks without the rows that are like its header or the titles above it.

    The chunks stay as they are unless the grid is a printed list: one with a page title, or with
    a frame of bars.
    """
    page_top = _PageTop(titles, header)
    is_framed = grid.separator == "|" and not text_of(header[0])
    if not page_top.has_page_title and not is_framed:
        return grid.chunks
    return _data_chunks(grid.chunks, page_top, grid.place.label)


class _PageTop:
    """The titles and the header of a list's first page, by which those of the others are known."""

    def __init__(self, titles: Sequence[Row], header: Row) -> None:
        """Take the rows above the data. Titles with a date or a number change on each page."""
        self._fixed = {_texts(row) for row in [*titles, header]}
        page_titles = [_texts(row) for row in titles if is_page_title(_texts(row))]
        self._changing = {_without_numbers(cells) for cells in page_titles}
        self._longest_changing = max(map(len, self._changing), default=0)
        self._header_cells = len(_texts(header))
        filled = [position for position, cell in enumerate(header) if text_of(cell).strip()]
        self._first_column = filled[0] if filled else 0
        self._first_heading = text_of(header[filled[0]]).strip() if filled else ""
        self.has_page_title = bool(page_titles)

    def may_be_in(self, block: Block) -> bool:
        """Tell whether a block's first column shows a page break or a total."""
        if self._first_column >= block.width:
            return True
        cells = block.columns([self._first_column])[0].str.strip_chars()
        return (cells.str.starts_with("*") | (cells == self._first_heading)).any()

    def is_total(self, cells: tuple[str, ...]) -> bool:
        """Tell whether a row starts with stars, and has fewer cells than the header."""
        return 0 < len(cells) < self._header_cells and bool(_STARS.fullmatch(cells[0]))

    def is_repeated_by(self, cells: tuple[str, ...]) -> bool:
        """Tell whether a row is the header or a title again, perhaps with other numbers."""
        if cells in self._fixed:
            return True
        return len(cells) <= self._longest_changing and _without_numbers(cells) in self._changing


def _data_chunks(
    chunks: Iterable[RowChunk | Finding], page_top: _PageTop, label: str
) -> Iterator[RowChunk | Finding]:
    """Yield the chunks with only their rows of data, and at the end the totals left out."""
    totals = []
    for chunk in chunks:
        if isinstance(chunk, Finding):
            yield chunk
            continue
        rows, lines = chunk
        if isinstance(rows, Block) and not page_top.may_be_in(rows):
            yield chunk
            continue
        data_rows = []
        data_lines = []
        for row, line in zip(as_rows(rows), lines, strict=True):
            cells = _texts(row)
            if page_top.is_total(cells):
                totals.append(line)
            elif not page_top.is_repeated_by(cells):
                data_rows.append(row)
                data_lines.append(line)
        yield RowChunk(data_rows, data_lines)
    if totals:
        yield RowsSkipped(label, "a total", totals)


def _texts(row: Row) -> tuple[str, ...]:
    """Return the cells of a row that are not empty, stripped."""
    texts = [text_of(cell).strip() for cell in row]
    return tuple(text for text in texts if text)


def _without_numbers(cells: tuple[str, ...]) -> tuple[str, ...]:
    """Write each number as 0, so that "Page 1" and "Page 12" are equal."""
    zeroed = [re.sub(r"\d+", "0", cell) for cell in cells]
    return tuple(" ".join(cell.split()) for cell in zeroed)
