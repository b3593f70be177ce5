"""Undoing what a spreadsheet does to a CSV file whose separator it does not know.

It takes each line for one cell. When it saves the file again, it puts quotes around some lines or
all, as in `"A;""gear"";Acme"`. If a line holds the spreadsheet's own separator, that line becomes
several cells, and all other lines are padded to match, as in `A;gear;Acme,`. If it saves a
workbook, the lines stand in the first column.
"""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from rss.io.findings import Finding
from rss.io.formats.grid import Grid, HeaderScore, Row, RowChunk, as_rows

_SEPARATORS_OF_SPREADSHEETS = ",;\t"
_SEPARATORS_IN_A_CELL = "\t;,|"


def unwrapped(rows: Sequence[Row], separator: str, known_width: int = 0) -> Sequence[Row]:
    """Split each row that is a whole line of the table in its first cell.

    Args:
        rows: Rows of texts.
        separator: What stands between the cells of the table.
        known_width: The number of cells in the rows before these, or 0 at the file's start.
    """
    lines = {
        index: _cells_of(row[0], separator)
        for index, row in enumerate(rows)
        if row and separator in row[0] and not any(row[1:])
    }
    if not lines or (len(rows) < 2 and not known_width):
        return rows
    widths = Counter(len(row) for index, row in enumerate(rows) if index not in lines)
    widths.update(map(len, lines.values()))
    width = known_width if known_width > 1 else widths.most_common(1)[0][0]
    has_plain_rows = any(len(row) > 1 for index, row in enumerate(rows) if index not in lines)
    are_all_wrapped = len(lines) == len(rows) or (not has_plain_rows and width > 2)
    mended = list(rows)
    for index, cells in lines.items():
        is_sure = are_all_wrapped or _is_no_single_name(rows[index][0], cells, separator)
        if len(cells) == width and width > 1 and is_sure:
            mended[index] = cells
    return mended


def _cells_of(line: str, separator: str) -> list[str]:
    """Read a text as one line of CSV. One that breaks the rules is a single cell."""
    try:
        return next(csv.reader([line], delimiter=separator, strict=True), [line])
    except csv.Error:
        return [line]


def _is_no_single_name(text: str, cells: list[str], separator: str) -> bool:
    """Tell a wrapped line from a lone cell such as "Acme, Inc." or "Acme Co.,Ltd."."""
    if any(cell.startswith(" ") for cell in cells):
        return False
    needed_quotes = '"' in text or ("," in text and separator != ",")
    return needed_quotes or len(cells) > 2


def padding_of(lines: Sequence[str], separator: str) -> str | None:
    """Return the spreadsheet's own separator, if it has padded a file's first lines with it."""
    for padding in _SEPARATORS_OF_SPREADSHEETS.replace(separator, ""):
        if lines and lines[0].rstrip("\r\n").endswith(padding):
            # The last line of a file's start may be cut short.
            widths = {len(_cells_of(line, padding)) for line in lines[:-1] or lines}
            if len(widths) == 1 and 1 not in widths:
                return padding
    return None


def unpadded(text: str, padding: str) -> str:
    """Return the lines of a padded text as they were before the spreadsheet read them."""
    lines = []
    for line in io.StringIO(text, newline=""):
        cells = _cells_of(line.rstrip("\r\n"), padding)
        lines.append(padding.join(cells).rstrip(padding) + "\n")
    return "".join(lines)


def split_lines_of_sheet(sheet: Grid, score: HeaderScore) -> None:
    """Split a sheet's cells, if it has one column, and that holds the lines of a CSV file."""
    rows = sheet.head().value.rows  # a workbook's reader makes no findings
    are_lines = all(isinstance(row[0], str) and not any(row[1:]) for row in rows)
    if len(rows) < 2 or not are_lines:
        return
    for separator in _SEPARATORS_IN_A_CELL:
        split_rows = [_cells_of(row[0], separator) for row in rows]
        header = max(split_rows, key=score)
        rows_like_it = sum(len(cells) == len(header) for cells in split_rows)
        if len(header) > 1 and score(header) > 1 and rows_like_it * 2 > len(rows):
            sheet.chunks = _split_chunks(sheet.chunks, separator)
            sheet.separator = separator
            return


def _split_chunks(
    chunks: Iterable[RowChunk | Finding], separator: str
) -> Iterator[RowChunk | Finding]:
    """Yield a sheet's chunks, with each row read as a line of CSV."""
    for chunk in chunks:
        if isinstance(chunk, Finding):
            yield chunk
            continue
        lines = [
            separator.join(str(cell) for cell in row if cell != "") for row in as_rows(chunk.rows)
        ]
        yield RowChunk([_cells_of(line, separator) for line in lines], chunk.lines)
