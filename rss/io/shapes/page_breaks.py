"""Printed lists repeat their title and header on each page, and SAP's mark totals with stars."""

import re
from collections.abc import Iterator, Sequence

from rss.io.checks.cells import text_of
from rss.io.formats.grid import Block, Chunk, Grid, Row, as_rows
from rss.io.notes import KEPT, Notes

_PAGE = re.compile(
    r"\d{1,4}[./-]\d\d?[./-]\d{2,4}|\b(page|seite|p[aá]gina|strona|стр)\W*\d", re.IGNORECASE
)
_STARS = re.compile(r"\*{1,9}")


def drop_page_breaks(grid: Grid, titles: Sequence[Row], header: Row, notes: Notes) -> None:
    """Leave in the grid only what is not like the header or the `titles` above it."""
    paged = [cells for cells in map(_texts, titles) if is_page_title(cells)]
    is_framed = grid.separator == "|" and not text_of(header[0])
    if not paged and not is_framed:
        return
    changing = set(map(_without_numbers, paged))
    fixed = set(map(_texts, [*titles, header]))
    longest = max(map(len, changing), default=0)
    first = next((i for i, cell in enumerate(header) if text_of(cell).strip()), 0)
    heading = text_of(header[first]).strip()

    def is_plain(block: Block) -> bool:
        """A page break shows in the first column, where the header comes again."""
        if first >= block.width:
            return False
        cells = block.columns([first])[0].str.strip_chars()
        return not (cells.str.starts_with("*") | (cells == heading)).any()

    def kept(chunks: Iterator[Chunk]) -> Iterator[Chunk]:
        totals = []
        for rows, numbers in chunks:
            if isinstance(rows, Block) and is_plain(rows):
                yield rows, numbers
                continue
            data = []
            for row, number in zip(as_rows(rows), numbers, strict=True):
                cells = _texts(row)
                if cells and _STARS.fullmatch(cells[0]) and len(cells) < len(_texts(header)):
                    totals.append(number)
                elif cells not in fixed and (
                    len(cells) > longest or _without_numbers(cells) not in changing
                ):
                    data.append((row, number))
            yield [row for row, _ in data], [number for _, number in data]
        if totals:
            entry = {"source": grid.place.label, "reason": "a total", "count": len(totals)}
            notes.skipped.append(entry | {"lines": totals[:KEPT]})

    grid.chunks = kept(grid.chunks)


def _texts(row: Row) -> tuple[str, ...]:
    return tuple(filter(None, (text_of(cell).strip() for cell in row)))


def is_page_title(cells: Sequence[str]) -> bool:
    text = " ".join(cells)[:1_000]
    return bool(_PAGE.search(text)) and any(map(str.isalpha, text))


def _without_numbers(cells: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(" ".join(re.sub(r"\d+", "0", cell).split()) for cell in cells)
