"""Reading CSV, TSV and their kin.

The file is read in pieces that end at a line's end. Python's csv module reads the first rows, and
any piece that is irregular, since it can say what is wrong. Where many pieces in a row are regular,
they become one `Block`, of which Polars reads only the columns in use.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, compress, islice, repeat
from typing import TYPE_CHECKING, NamedTuple, TextIO

from rss.errors import InputError
from rss.io import limits
from rss.io.cells.text import SURROGATE
from rss.io.detect.encoding import TextFile
from rss.io.findings import Finding, Remark, WithFindings
from rss.io.formats.grid import HEAD_ROWS, TYPED, Block, Grid, HeaderScore, Place, Row, RowChunk
from rss.io.formats.resaved import padding_of, unpadded, unwrapped
from rss.messages import file_formats as messages
from rss.progress import Progress

if TYPE_CHECKING:
    from _csv import Reader

    import polars as pl

RULING = " \t\r\n\xa0\u3000\ufeff\x00\x1a-=+`"  # a row of only these is empty, or a ruled line

_USUAL_SEPARATORS = "\t;,|"  # of two that fit equally well, the earlier is taken
_RARE_SEPARATORS = "~^\x1f:"
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*(\r|\n|$)', re.IGNORECASE)  # a first line "sep=;"
_PIECE_CHARACTERS = 2**16
_PIECES_IN_A_BLOCK = 32
_WIDEST_BLOCK = 300  # columns; the pattern that checks a block grows with them


def read_delimited(
    text: TextFile, separator: str | None, score: HeaderScore, progress: Progress
) -> Grid:
    """Return a text file's grid. Without a separator, take the file's own hint or else guess.

    Args:
        text: The file. Only its start is read before the grid's chunks are asked for.
        separator: What the user says stands between the cells, if anything.
        score: Tells how much a row looks like the header, by which a separator is judged.
        progress: Is told the share of the file that has been read.
    """
    csv.field_size_limit(max(csv.field_size_limit(), limits.CELL_CHARACTERS))
    start = text.start()
    hinted = _hinted_separator(start)
    first_lines = list(islice(filter(str.strip, io.StringIO(start, newline="")), HEAD_ROWS))
    separator = separator or hinted or _guess_separator(start, first_lines, score)
    reader = _ChunkReader(text, separator, padding_of(first_lines, separator))
    chunks = reader.chunks(hinted is not None, progress)
    return Grid(Place(text.label), chunks, separator=separator)


def _hinted_separator(start: str) -> str | None:
    """Return the separator that the first line names for Excel, if it names a possible one."""
    hint = _EXCEL_HINT.match(start)
    if hint and hint[1] not in '"\r\0':
        return hint[1]
    return None


class _SeparatorFit(NamedTuple):
    """How well a separator splits the first lines. The greater fit is the better one."""

    header_score: int  # of the row that looks most like the header
    even_rows: int  # how many rows have the commonest length


_NO_FIT = _SeparatorFit(0, 0)


def _guess_separator(start: str, lines: list[str], score: HeaderScore) -> str:
    """Return the separator that shows the header sought, or else the one that gives even rows."""
    best = ","
    best_fit = _NO_FIT
    for separator in _USUAL_SEPARATORS + _RARE_SEPARATORS:
        fit = _fit_of(separator, lines, score) if separator in start else _NO_FIT
        if fit > best_fit:
            best = separator
            best_fit = fit
    if not best_fit.header_score and " " in start and _fit_of(" ", lines, score).header_score:
        return " "
    return best


def _fit_of(separator: str, lines: list[str], score: HeaderScore) -> _SeparatorFit:
    """Split the first lines at a separator, and judge the result."""
    padding = padding_of(lines, separator)
    if padding:
        lines = [unpadded(line, padding) for line in lines]
    rows: Sequence[Row] = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    if separator in _USUAL_SEPARATORS:
        rows = unwrapped(rows, separator)
    split_rows = [row for row in rows if len(row) > 1]
    rows_by_length = Counter(map(len, split_rows))
    fit = _SeparatorFit(
        header_score=max(map(score, split_rows), default=0),
        even_rows=max(rows_by_length.values(), default=0),
    )
    # Rare separators are common inside cells, so they need a header of several known names.
    is_convincing = fit.header_score > 1 and fit.even_rows * 2 > len(rows)
    return fit if separator in _USUAL_SEPARATORS or is_convincing else _NO_FIT


class _ChunkReader:
    """Goes through one file, and hands each piece to Polars or to Python's reader."""

    def __init__(self, text: TextFile, separator: str, padding: str | None) -> None:
        """Start before the file's first line. `padding_of` explains the last argument."""
        self._padding = padding
        self._text = text
        self._separator = separator
        self._spaces_before_quote = re.compile(re.escape(separator) + ' +"')
        self._next_line = 1  # the number of the first line that is in no chunk yet
        self._unfinished: list[str] = []  # the lines of a row whose quote is still open
        self._rows_parsed = 0
        self._width = 0  # of the latest row; 0 until the rows that may hold the header are read

    def chunks(self, skip_first_line: bool, progress: Progress) -> Iterator[RowChunk | Finding]:
        """Yield the file's rows that are not empty, and what is noticed about their quotes."""
        size = self._text.path.stat().st_size
        with self._text.open() as file:
            if skip_first_line and file.readline():
                self._next_line += 1
            while True:
                pieces = _read_pieces(file, _PIECES_IN_A_BLOCK if self._width else 1)
                if self._padding:
                    pieces = [unpadded(piece, self._padding) for piece in pieces]
                if pieces:
                    yield from self._chunks_of(pieces)
                elif self._unfinished:
                    yield from self._parse("")
                else:
                    return
                progress(f"Reading {self._text.label}", min(1.0, file.buffer.tell() / size))

    def _chunks_of(self, pieces: list[str]) -> Iterator[RowChunk | Finding]:
        """Yield the pieces as one block if they are regular, and else parse each."""
        has_short_lines = max(map(len, pieces)) < limits.CELL_CHARACTERS
        if self._width > 1 and has_short_lines and not self._unfinished:
            text = "".join(pieces)
            if not text.endswith("\n"):
                text += "\n"
            if not self._is_padded(text) and _is_regular(text, self._separator, self._width):
                first_line = self._next_line
                self._next_line += text.count("\n")
                block = _block_of(text, self._separator, self._width)
                yield RowChunk(block, range(first_line, self._next_line))
                return
        for piece in pieces:
            yield from self._parse(piece)

    def _is_padded(self, text: str) -> bool:
        """Tell whether spaces after a separator are no part of the cell, as in `a, "b"`."""
        if self._separator == " ":
            return True
        return '"' in text and bool(self._spaces_before_quote.search(text))

    def _parse(self, piece: str) -> Iterator[RowChunk | Finding]:
        """Yield the rows of one piece, read by Python. An empty piece is the file's end."""
        lines = [*self._unfinished, *io.StringIO(piece, newline="")]
        text = "".join(lines)
        if len(text) > limits.LINE_CHARACTERS + _PIECE_CHARACTERS:
            where = f"{self._text.label}, a row from line {self._next_line} on,"
            raise limits.over_limit(where, limits.LINE_CHARACTERS, "characters")
        parser = _LineParser(Place(self._text.label), self._separator, self._is_padded(text))
        parsed = parser.parse(lines, self._next_line, more_follow=bool(piece))
        yield from parsed.findings
        rows, numbers, lines_used = parsed.value
        # For each row, its text without the ruling. `map` keeps this loop out of Python.
        contents = list(map(str.strip, map("".join, rows), repeat(RULING)))
        if not all(contents):
            rows = list(compress(rows, contents))
            numbers = list(compress(numbers, contents))
        rows = unwrapped(rows, self._separator, self._width)
        yield RowChunk(rows, numbers)
        self._unfinished = lines[lines_used:]
        self._next_line += lines_used
        self._rows_parsed += len(rows)
        if rows and self._rows_parsed >= HEAD_ROWS:
            self._width = len(rows[-1])


def _read_pieces(file: TextIO, count: int) -> list[str]:
    """Read up to `count` pieces of a file, each of which ends at the end of a line."""
    pieces = []
    for _ in range(count):
        piece = file.read(_PIECE_CHARACTERS) + file.readline()
        if not piece:
            break
        pieces.append(piece)
    return pieces


def _is_regular(text: str, separator: str, width: int) -> bool:
    """Tell whether each line is one row of `width` well-quoted cells, none blank or wrapped."""
    import polars as pl

    if not separator.isascii() or width > _WIDEST_BLOCK:
        return False
    if not text.isascii() and SURROGATE.search(text):
        return False
    mark = _escaped(separator)
    barred = _escaped(f'"\r\n\0\ufeff{TYPED}')
    ruling = _escaped(RULING.replace("\n", ""))
    cell = f'(?:[^{mark}{barred}]*|"(?:[^{barred}]|"")*")'
    only_regular_rows = rf"\A\n(?:{cell}(?:{mark}{cell}){{{width - 1}}}\r?\n)*\z"
    blank_row = rf'\n[{mark}"{ruling}]*\n'
    wrapped_row = rf'\n"(?:[^"{mark}\n]|"")*{mark}(?:[^"\n]|"")*"{mark}*\r?\n'
    whole = pl.Series(["\n" + text])  # Polars's patterns run in linear time, unlike Python's
    if not whole.str.contains(only_regular_rows)[0]:
        return False
    return not whole.str.contains(blank_row)[0] and not whole.str.contains(wrapped_row)[0]


def _escaped(characters: str) -> str:
    """Write characters by their codes, so that none has a meaning in one of Polars's patterns."""
    return "".join(f"\\x{{{ord(character):x}}}" for character in characters)


def _block_of(text: str, separator: str, width: int) -> Block:
    """Return the block of a regular text."""
    import polars as pl

    def columns(positions: list[int]) -> list["pl.Series"]:
        """Read only these columns of the text."""
        rows = pl.scan_csv(
            b"\n" + text.encode(),  # so that its first bytes cannot pass for a packed file's
            separator=separator,
            has_header=False,
            skip_lines=1,
            schema={str(position): pl.String for position in range(width)},
        )
        return rows.select(pl.nth(positions).fill_null("")).collect().get_columns()

    return Block(width, columns)


class _ParsedLines(NamedTuple):
    """Rows, the line on which each starts, and how many lines they took."""

    rows: Sequence[Row]
    numbers: Sequence[int]
    lines_used: int


class _LineParser:
    """Reads lines as strict CSV, because a lenient reader lets one stray quote swallow many rows.

    Only a line that strict CSV refuses is read by other rules.
    """

    def __init__(self, place: Place, separator: str, is_padded: bool) -> None:
        """Take the file's name for messages, its separator, and whether spaces follow that."""
        self._place = place
        self._separator = separator
        self._is_padded = is_padded

    def parse(
        self, lines: list[str], first_number: int, more_follow: bool
    ) -> WithFindings[_ParsedLines]:
        """Read lines as rows. If more lines follow, a last row that is unfinished is left."""
        with suppress(csv.Error):
            rows = list(self._reader(lines))
            if len(rows) == len(lines):
                numbers = range(first_number, first_number + len(rows))
                return WithFindings(_ParsedLines(rows, numbers, len(lines)))
        return self._parse_row_by_row(lines, first_number, more_follow)

    def _parse_row_by_row(
        self, lines: list[str], first_number: int, more_follow: bool
    ) -> WithFindings[_ParsedLines]:
        """Do as `parse` does, where a row spans several lines or breaks the rules."""
        findings: list[Finding] = []
        rows = []
        numbers = []
        used = 0
        while used < len(lines):
            number = first_number + used
            lines_left = (lines[index] for index in range(used, len(lines)))
            # The reader gets to this empty line only if a quote is still open after the last one.
            reader = self._reader(chain(lines_left, [""]))
            try:
                row = next(reader)
                span = reader.line_num
            except csv.Error:
                end = used + reader.line_num
                is_unclosed = end > len(lines)
                if is_unclosed and more_follow:
                    break
                row = self._mend(lines[used:end], number, is_unclosed)
                span = 1
            if span > 1 and self._look_like_rows(lines[used : used + span], len(row)):
                findings.append(Remark(messages.quotes_join_lines(self._place.at(number), span)))
            rows.append(row)
            numbers.append(number)
            used += span
        return WithFindings(_ParsedLines(rows, numbers, used), findings)

    def _reader(
        self, lines: Iterable[str], strict: bool = True, escape: str | None = None
    ) -> "Reader":
        """Return a csv reader for this file's separator."""
        return csv.reader(
            lines,
            delimiter=self._separator,
            skipinitialspace=self._is_padded,
            strict=strict,
            escapechar=escape,
        )

    def _mend(self, lines: list[str], number: int, is_unclosed: bool) -> list[str]:
        """Read the first of some lines as a row, if it breaks the rules in a known way, or raise.

        Args:
            lines: The lines that strict CSV read for one row, until it gave up.
            number: The number of the first of them in the file.
            is_unclosed: It gave up because the file ended inside quotes.
        """
        where = self._place.at(number)
        line = lines[0]
        ends_in_its_line = len(lines) == 1 and not is_unclosed
        cell_is_too_long = self._has_too_long_cell(lines)
        if cell_is_too_long and len(line) > limits.CELL_CHARACTERS:
            raise limits.over_limit(where, limits.CELL_CHARACTERS, "characters in one cell")
        if '\\"' in line and self._separator != "\\":  # as MySQL and PHP write a quote
            with suppress(csv.Error):
                return next(self._reader([line], escape="\\"))
        if ends_in_its_line and line.count('"') % 2 == 0:  # "Acme" Ltd, or a space after a quote
            return next(self._reader([line], strict=False))
        if self._separator == "\t":  # such files mostly have no quoting at all
            return line.rstrip("\r\n").split("\t")
        cell_limit = limits.CELL_CHARACTERS if cell_is_too_long else None
        raise InputError(messages.quote_never_closes(where, cell_limit))

    def _has_too_long_cell(self, lines: list[str]) -> bool:
        """Tell whether a row is over the csv module's limit, which even a lenient reader keeps."""
        if sum(map(len, lines)) <= limits.CELL_CHARACTERS:
            return False
        try:
            next(self._reader(lines, strict=False))
        except csv.Error:
            return True
        return False

    def _look_like_rows(self, lines: list[str], width: int) -> bool:
        """Tell whether each line of one row has as many cells as that whole row."""
        return width > 1 and all(line.count(self._separator) == width - 1 for line in lines)
